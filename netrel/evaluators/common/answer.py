"""What an evaluator hands back: a figure, and the means for the insights to explain it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Protocol

from netrel.engines.arrays import Floats
from netrel.model.estimate import Estimate
from netrel.model.network import FailureData, Network
from netrel.model.questions import Question
from netrel.model.results.analysis import Details, Settings
from netrel.model.results.figures import Figure
from netrel.model.results.insights import Frequency
from netrel.model.results.variations import ExtraFigures

# For each set of elements that are down, with all the rest at their best: is the service down?
StructureFunction = Callable[[Sequence[Collection[str]]], list[bool]]


@dataclass(frozen=True)
class Sensitivity:
    """For each element, from the lower bound on failure. Each is summed directly, never a difference."""

    if_down: Floats  # the probability of failure given that the element is down
    if_up: Floats
    birnbaum: Floats  # the derivative of failure in the element's unavailability
    birnbaum_bounds: tuple[Floats, Floats] | None = None  # where states were left undecided
    # By multi-state link, if known: how much failure rises as it drops from each up state to the one below.
    state_steps: Mapping[str, Floats] | None = None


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

    def sensitivity(self, down: Floats) -> Sensitivity:
        """How failure depends on each element, at one set of unavailabilities."""

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        """The `count` likeliest minimal cuts, and whether it is sure that none was missed."""


@dataclass(frozen=True)
class Level:
    """The figure for one share of the traffic."""

    estimate: Estimate
    structure: Structure


@dataclass(frozen=True)
class SiteAnswer:
    """The figure for one of the `sites`, with the means to explain it."""

    network: Network  # only the elements that can matter to this site
    question: Question  # for this site alone
    estimate: Estimate
    structure: Structure | None
    is_down: StructureFunction


@dataclass(frozen=True)
class BasicEventModel:
    """Everything that fails by itself, each under a name of its own, such as one fibre of a span."""

    structure: Structure
    failure_data: Mapping[str, FailureData]
    is_down: StructureFunction


@dataclass(frozen=True)
class Counterfactual:
    """The same analysis without one cause of failure that is no single element, such as all the ports."""

    cause: str
    network: Network
    question: Question


@dataclass(frozen=True)
class Answer:
    """A `structure` brings importance, uncertainty and plans. `is_down` adds cuts, frequency and replay."""

    question: str  # completes "the probability that …"
    method: str
    estimate: Estimate
    structure: Structure | None
    is_down: StructureFunction | None  # None where a state of the elements does not settle the outcome
    settings: Settings = field(default_factory=Settings)  # the question's keys, with their defaults
    details: Details = field(default_factory=Details)  # the evaluator's own fields in the result
    assumptions: tuple[str, ...] = ()  # sentences that a reader needs beside the figure
    warnings: tuple[str, ...] = ()
    levels: Mapping[str, Level] = field(default_factory=dict)  # by percentage of the traffic
    sites: Mapping[str, SiteAnswer] = field(default_factory=dict)  # the least available first
    events: BasicEventModel | None = None  # where the basic events are not simply the elements
    # Where the figure is the worst of several pairs or sites: the one question that `structure` answers.
    worst_pair: Question | None = None
    # Figures that `vary` repeats at each point. The structure cannot give them, so each point is evaluated.
    extra_figures: ExtraFigures = field(default_factory=ExtraFigures)
    sweep_work: float = 0.0  # spent on it; an insight that asks many like questions budgets by this
    gap_remedy: str | None = None  # what would narrow the bounds, where more effort would not
    # Picks, from single points of failure, the ends of the traffic whose failure stops no other end's.
    own_traffic_only: Callable[[Sequence[str]], list[str]] | None = None
    # The outage frequency, or why there is none, where Birnbaum importance cannot give it.
    own_frequency: Callable[[], Frequency | str] | None = None
    # These two are needed only where the analysis has `explain`.
    counterfactuals: tuple[Counterfactual, ...] = ()
    with_server_at: Mapping[str, Question] | None = None  # the question with one more server, by its node

    def judged_levels(self, targets: Mapping[str, Fraction]) -> dict[str, Figure]:
        """Each level's figure, with its verdict where it has a target."""
        return {name: level.estimate.judged(targets.get(name)) for name, level in self.levels.items()}
