"""The fields of a `plan`."""

from typing import Literal, NotRequired, TypedDict

from netrel.model.results.figures import Accuracy, Bounds, Figure


class PlanStep(TypedDict):
    """The figure after one more step. The first is the network as it is, and has no element or action."""

    element: str | None
    cost: float  # so far
    accuracy: Accuracy
    reliability: float
    unreliability: float  # with `sites`, the worst site's
    unreliability_bounds: NotRequired[Bounds]
    action: NotRequired[Literal["build", "duplicate", "metrics"]]  # all the metrics change in one step
    mean_unreliability: NotRequired[float]
    mean_unreliability_bounds: NotRequired[Bounds]


class MetricChange(TypedDict):
    """A link's metric there and back."""

    old: list[int]
    new: list[int]


class NewLink(TypedDict):
    """A link that `new_links` proposed and the plan builds."""

    ends: list[str]
    length_km: float
    cost: float
    keys: dict[str, str]  # its other keys, each as JSON


class SiteOutOfReach(Figure):
    """A site that no plan brings to its target. The figure is with everything on offer bought."""

    causes: list[str]  # of the failures that then remain, the greatest first


class Plan(Figure):
    """Its figure is that of the planned network."""

    duplicate: list[str]  # in the order to buy them
    build: NotRequired[list[str]]  # sorted
    cost: float
    optimal: bool
    budget: NotRequired[float]
    reached: NotRequired[bool]
    levels: NotRequired[dict[str, Figure]]
    steps: NotRequired[list[PlanStep]]
    next_steps: NotRequired[list[PlanStep]]  # what more than the budget would buy
    offered: NotRequired[int]
    untried: NotRequired[int]  # offers that the effort did not reach
    max_metric_changes: NotRequired[int]
    metrics: NotRequired[dict[str, MetricChange]]
    new_links: NotRequired[dict[str, NewLink]]
    sites: NotRequired[dict[str, Figure]]
    mean_unreliability: NotRequired[float]
    mean_unreliability_bounds: NotRequired[Bounds]
    out_of_reach: NotRequired[dict[str, SiteOutOfReach]]
