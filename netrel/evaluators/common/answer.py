"""What an evaluator hands back: a figure, and the means for the insights to explain it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from netrel.engines.arrays import Floats
from netrel.model.estimate import Estimate
from netrel.model.network import FailureData
from netrel.model.result import Json

# For each set of elements that are down, with all the rest at their best: is the service down?
StructureFunction = Callable[[Sequence[Collection[str]]], list[bool]]


@dataclass(frozen=True)
class Sensitivity:
    """For each element, from the lower bound on failure. Each is summed directly, never a difference."""

    if_down: Floats  # the probability of failure given that the element is down
    if_up: Floats
    slope: Floats  # the derivative of failure in the element's unavailability
    birnbaum_bounds: tuple[Floats, Floats] | None = None  # where states were left undecided


class Structure(Protocol):
    """Failure as a function of the elements' unavailabilities, cheap to ask again.

    `down` has a row for each of `elements`. A multi-state link keeps its up states in proportion.
    """

    @property
    def elements(self) -> tuple[str, ...]:
        """At least every element that can fail and can matter."""

    @property
    def multilinear(self) -> bool:
        """Whether each element is a single event, so that failure is linear in each unavailability."""

    @property
    def monotone(self) -> bool:
        """Whether a failure can never help."""

    @property
    def work(self) -> int:
        """About how many multiply-adds `failure` takes for each column."""

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds for each column of `down`."""

    def sensitivity(self, down: Floats) -> Sensitivity: ...

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        """The `count` likeliest minimal cuts, and whether it is sure that none was missed."""


@dataclass(frozen=True)
class Level:
    estimate: Estimate
    structure: Structure


@dataclass(frozen=True)
class BasicEventModel:
    """Everything that fails by itself, each under a name of its own, such as one fibre of a span."""

    structure: Structure
    failure_data: Mapping[str, FailureData]
    is_down: StructureFunction


@dataclass(frozen=True)
class Answer:
    question: str  # completes "the probability that …"
    method: str
    estimate: Estimate
    structure: Structure | None
    is_down: StructureFunction | None  # None where a state of the elements does not settle the outcome
    details: Json = field(default_factory=dict)  # the evaluator's own fields in the result
    assumptions: tuple[str, ...] = ()  # sentences that a reader needs beside the figure
    warnings: tuple[str, ...] = ()
    levels: Mapping[str, Level] = field(default_factory=dict)  # survivability only
    events: BasicEventModel | None = None  # where the events are not simply the elements
    partial: bool = False  # the structure is that of the worst of several questions
