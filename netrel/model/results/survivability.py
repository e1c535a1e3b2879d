"""The fields that a `survivability` analysis adds."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Bounds, Figure


class SurvivabilitySettings(TypedDict, total=False):
    classes: list[str]
    levels: list[str]
    packet_size_bytes: float
    shedding: str
    failures: str
    endpoints: str  # only where it is not the default


class DelayLimit(TypedDict, total=False):
    max_delay_seconds: float


class ClassResult(DelayLimit):
    total: float
    levels: dict[str, Figure]
    expected_share: float
    expected_share_bounds: Bounds


class Intact(TypedDict):
    """With nothing failed."""

    fits: bool | None
    share_bounds: Bounds


class FailureResult(TypedDict):
    elements: list[str]
    probability: float
    lost_share: float
    lost_share_bounds: Bounds
    expected_loss: float
    bottlenecks: list[str]
    degraded: NotRequired[dict[str, float]]  # the capacity left to a link that is not down


class StateKind(TypedDict):
    kind: str
    states: int
    probability: float
    levels: dict[str, float]


class SurvivabilityDetails(TypedDict, total=False):
    levels: dict[str, Figure]  # by percentage of the traffic
    classes: dict[str, ClassResult]
    intact: Intact
    states_solved: int
    states_examined: int
    worst_single_failures: list[FailureResult]
    costliest_failures: list[FailureResult]
    failure_lists_complete: bool
    state_kinds: list[StateKind]
