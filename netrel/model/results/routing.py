"""The fields that a `routing` analysis adds. A utilization is load over capacity, in the busier direction."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Bounds, Figure


class RoutingSettings(TypedDict, total=False):
    classes: list[str]
    max_utilization: float
    endpoints: str


class LinkLoad(TypedDict):
    utilization: float  # with everything up
    metric: list[int]  # there and back, as routed: stated, or from the reference bandwidth
    overload_probability: float
    overload_probability_bounds: Bounds
    worst_utilization: float  # with at most one element down
    worst_failure: str | None  # None where no failure makes it busier
    capacity_needed: float  # to stay within `max_utilization` in that worst case


class FlowFigure(Figure):
    amount: float


class GrowthPoint(Figure):
    factor: float


class Growth(TypedDict):
    """What happens when all traffic is multiplied by a factor. A factor with no limit is None."""

    points: list[GrowthPoint]
    intact_factor: float | None  # the largest at which no link is overloaded with everything up
    single_failure_factor: float | None  # the same after any one failure
    max_factor: NotRequired[float | None]  # the largest that is sure to meet the target; 0 if none is
    max_factor_limit: NotRequired[float | None]  # any larger one is sure to miss it


class RoutedState(TypedDict):
    """What one failure state does."""

    probability: float  # of exactly this state
    utilization: float  # of the busiest link
    overloaded: dict[str, float]  # each link's utilization, the busiest first
    unserved_share: float  # of all the traffic, ends counted
    broken: bool  # a flow that counts has no path, or only a slow one


class FailingState(RoutedState):
    elements: list[str]
    degraded: dict[str, float]  # the capacity left to a link that is not down
    unserved_traffic: float
    unserved_flows: int


class SingleFailure(RoutedState):
    fails: bool
    down: list[str]  # the links that it takes down
    links: dict[str, float]  # the utilization of each other link that it changes, the busiest first
    links_omitted: int


class RoutingDetails(TypedDict, total=False):
    utilization: float
    links: dict[str, LinkLoad]
    traffic: float  # of all the flows together
    flows: dict[str, dict[str, dict[str, FlowFigure]]]  # by class, source and destination
    flows_omitted: int
    max_latency_seconds: dict[str, float]  # of each class that has a limit
    unserved_share: float
    unserved_share_bounds: Bounds
    growth: Growth
    failing_states: list[FailingState]
    failing_states_complete: bool
    single_failures: dict[str, SingleFailure]
    single_points_of_failure: list[str]
    own_traffic_only: list[str]
    states_examined: int
    states_sampled: int
