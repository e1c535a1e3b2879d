"""The fields that `explain` adds to an analysis."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Accuracy, Bounds, Figure
from netrel.model.results.forecast import ReplayedPeriod


class Importance(TypedDict):
    """One element's importance measures. A ratio that is infinite or undefined is None."""

    birnbaum: float
    criticality: float | None
    raw: float | None
    rrw: float | None
    birnbaum_bounds: NotRequired[Bounds]


class OtherCause(TypedDict):
    cause: str
    criticality: float
    accuracy: Accuracy


class Cut(TypedDict):
    elements: list[str]
    probability: float


class Frequency(TypedDict):
    outages_per_year: float
    mean_outage_minutes: float | None
    accuracy: Accuracy


class Uncertainty(TypedDict):
    confidence: float
    unreliability_interval: Bounds
    matters_most: str
    draws: int
    accuracy: Accuracy
    method: str
    assumed_repair_minutes: NotRequired[float]


class Replay(TypedDict):
    downtime_minutes: float
    outages: int
    predicted_downtime_minutes: float
    complete: bool
    covered_share: float
    intervals: list[list[str]]
    intervals_omitted: int
    unlogged: list[str]
    partly_observed: NotRequired[list[str]]
    periods: NotRequired[list[ReplayedPeriod]]
    periods_omitted: NotRequired[int]


class ServerSite(Figure):
    """The figure with one more server at this node."""

    node: str


class Explanation(TypedDict, total=False):
    importance: dict[str, Importance]
    importance_accuracy: Accuracy
    other_causes: list[OtherCause]
    cuts: list[Cut]
    cuts_complete: bool
    single_points_of_failure: list[str]
    own_traffic_only: list[str]  # those of them that stop only their own traffic
    frequency: Frequency
    uncertainty: Uncertainty
    replay: Replay
    server_sites: list[ServerSite]
    server_sites_complete: bool
    omitted: dict[str, str]  # each insight that is not given, with the reason
