"""A case: a network, its outage log, and the analyses to run on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Literal

from netrel.model.log import OutageLog
from netrel.model.network import Element, Network
from netrel.model.problems import Problem, SourceLocation
from netrel.model.questions import Question


@dataclass(frozen=True)
class PlanRequest:
    """The cheapest way to reach the targets, or the most that a budget buys."""

    budget: Fraction | None = None
    target: Fraction | None = None
    level_targets: Mapping[str, Fraction] = field(default_factory=dict)
    metrics: int = 0  # the most links whose IGP metric may change
    buys: bool = True  # False where only metrics may change
    builds: bool = True  # False where the question has no use for another link
    new_links: Mapping[str, Element] = field(default_factory=dict)  # candidates for this plan alone
    new_link_keys: Mapping[str, object] = field(default_factory=dict)  # the link keys typed for them


@dataclass(frozen=True)
class Period:
    """The time over which a target is owed."""

    seconds: float  # for a calendar period, its share of a year of 365 days
    calendar: Literal["month", "quarter", "year"] | None = None


@dataclass(frozen=True)
class MaintenanceWindow:
    """Planned work: what is out, and for how long."""

    name: str
    out: tuple[str, ...]
    duration_seconds: float
    title: str | None = None
    location: SourceLocation | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Point:
    """One value of a varied parameter, and the network and question that it leads to."""

    label: str
    value: float
    network: Network
    question: Question


@dataclass(frozen=True)
class Variation:
    """A parameter that `vary` sweeps."""

    parameter: str
    unit: str | None  # of the points' values: "bit/s", "s", or None for a plain number
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Analysis:
    """One question, with its target and the settings that say how to answer it."""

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
    period: Period | None = None
    max_breach_probability: Fraction | None = None
    plan: PlanRequest | None = None
    vary: tuple[Variation, ...] = ()
    keep_structure: bool = False  # set by insights, never by a case file

    @property
    def independent_risks(self) -> bool:
        """Whether each use of a risk is a basic event of its own."""
        return self.shared_risks == "independent"

    @property
    def needs_structure(self) -> bool:
        """Whether an insight will ask for the unreliability at other failure probabilities."""
        return bool(self.explain or self.keep_structure or self.plan or self.vary or self.period)

    def figure_only(self, keep_structure: bool = False) -> "Analysis":
        """The same question with nothing on top, for insights that ask it again."""
        method = "auto" if self.method == "paths" else self.method  # the same figure, without the working
        bare = replace(self, explain=False, period=None, max_breach_probability=None, plan=None, vary=())
        return replace(bare, method=method, keep_structure=keep_structure)


@dataclass(frozen=True)
class Case:
    """A checked case file. Only `name` and `title` are public."""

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
    maintenance: Mapping[str, MaintenanceWindow] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The file's stem; a file called case.yaml goes by its folder."""
        folder = self.path.resolve().parent.name
        return folder if self.path.stem == "case" and folder else self.path.stem
