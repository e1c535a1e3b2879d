"""What a result says of planned work."""

from typing import Literal, Required, TypedDict

from netrel.model.results.figures import Accuracy, Bounds, Verdict

# "unchecked": nothing goes down for certain, and exposure was not worked out.
Outcome = Literal["interrupted", "already down", "exposed", "unchecked", "not exposed"]
OUTCOMES: tuple[Outcome, ...] = ("interrupted", "already down", "exposed", "unchecked", "not exposed")


class Interruption(TypedDict):
    """The chance that a service is down at some moment of a window."""

    interruption_probability: float | None  # None where it cannot be known; the bounds still hold
    interruption_bounds: Bounds
    accuracy: Accuracy


class Exposed(TypedDict, total=False):
    """What would alone stop a service during the work, and would not before."""

    exposed: Required[list[str]]
    exposed_parts: list[str]  # such as one member of a bundle
    exposed_without_figure: list[str]  # nodes that the chance takes as never failing


class SiteInterruption(Interruption, Exposed):
    pass


class HotLink(TypedDict):
    utilization: float
    before: float
    overloaded: bool


class WindowAnalysis(Interruption, Exposed, total=False):
    """One analysis during one window."""

    outcome: Required[Outcome]
    planned_loss: Required[list[str]]
    down: Required[list[str]]  # for certain, and not before
    down_kind: str  # what `down` and `already_down` list: "site", "pair", "terminal", "flow" or "application"
    down_count: int  # `down` may be cut short
    down_by_overload: int  # of those flows, how many have a good path, but cross an overloaded link
    ends_taken_down: list[str]  # terminals, sites and ends of traffic that go down with a risk that is out
    already_down: list[str]  # sites or pairs, which are left out of the figure
    single_points_of_failure: list[str]  # during the work, whether or not they were before
    baseline: Interruption  # for as long a time with nothing out
    worst: str  # the site or pair whose figure this is
    sites: dict[str, SiteInterruption]
    reason: str  # why the probability is not known
    missing_rates: list[str]
    outage_free: list[str]  # taken as never failing, for want of an outage in the log
    assumptions: list[str]
    utilization: float  # of the busiest link, under routing
    hot_links: dict[str, HotLink]
    verdict: Verdict  # against `max_risk`


class WindowResult(TypedDict, total=False):
    title: str
    out: Required[list[str]]
    duration_minutes: Required[float]
    max_risk: float
    outcome: Required[Outcome]  # the worst of its analyses'
    analyses: Required[dict[str, WindowAnalysis]]


class RemovalAnalysis(TypedDict, total=False):
    """One analysis while one element is out. The lists may be cut short, and the counts are whole."""

    outcome: Required[Outcome]
    planned_loss: list[str]
    down: list[str]
    down_kind: str
    down_count: int
    down_by_overload: int
    exposed: list[str]
    exposed_count: int
    exposed_without_figure: list[str]
    exposed_without_figure_count: int
    exposure_probability: float | None  # that something exposed fails in the time; None if a rate is missing
    rests_on_outage_free: bool
    utilization: float


class Removal(TypedDict):
    kind: Literal["node", "link"]
    outcome: Outcome  # the worst of its analyses'
    analyses: dict[str, RemovalAnalysis]


class RemovalSafety(TypedDict):
    """Every node and link, taken out alone."""

    duration_minutes: float
    elements: dict[str, Removal]  # the least safe first
