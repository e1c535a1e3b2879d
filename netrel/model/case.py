"""A case: a network, its outage log, and the analyses to run on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.model.problems import Problem, SourceLocation
from netrel.model.questions import Question


@dataclass(frozen=True)
class PlanRequest:
    """The cheapest way to reach the targets, or the most that a budget buys."""

    budget: Fraction | None = None
    target: Fraction | None = None
    level_targets: Mapping[str, Fraction] = field(default_factory=dict)


@dataclass(frozen=True)
class Point:
    """One value of a varied parameter, and the network and question that it leads to."""

    label: str
    value: float
    network: Network
    question: Question


@dataclass(frozen=True)
class Variation:
    parameter: str
    unit: str | None  # of the points' values: "bit/s", "s", or None for a plain number
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Analysis:
    name: str
    evaluator: str
    question: Question
    location: SourceLocation | None = field(default=None, compare=False)
    title: str | None = None
    method: str = "auto"
    tolerance: float = 1e-4
    effort: float = 1.0  # a multiple of the default amount of work
    seed: int = 0
    shared_risks: str = "together"
    explain: bool = True
    target: Fraction | None = None
    level_targets: Mapping[str, Fraction] = field(default_factory=dict)  # survivability only
    plan: PlanRequest | None = None
    vary: tuple[Variation, ...] = ()
    keep_structure: bool = False  # set by insights, never by a case file

    @property
    def independent_risks(self) -> bool:
        """Whether each use of a risk is a trial of its own."""
        return self.shared_risks == "independent"

    @property
    def needs_structure(self) -> bool:
        return self.explain or self.keep_structure or self.plan is not None or bool(self.vary)

    def figure_only(self, keep_structure: bool = False) -> "Analysis":
        """The same question with nothing on top, for insights that ask it again."""
        method = "auto" if self.method == "paths" else self.method  # the same figure, without the working
        return replace(self, method=method, explain=False, plan=None, vary=(), keep_structure=keep_structure)


@dataclass(frozen=True)
class Case:
    path: Path
    title: str
    description: str | None
    network: Network
    analyses: Mapping[str, Analysis]
    log: OutageLog | None = None
    scenarios: Mapping[str, "Case"] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)  # file, from the case's folder: its SHA-256
    warnings: tuple[Problem, ...] = ()
    edits: Mapping[str, str | None] = field(default_factory=dict)  # of a scenario: each key, as typed

    @property
    def name(self) -> str:
        """The file's stem; a file called case.yaml goes by its folder."""
        folder = self.path.resolve().parent.name
        return folder if self.path.stem == "case" and folder else self.path.stem
