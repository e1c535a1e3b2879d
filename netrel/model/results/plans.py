"""The fields of a `plan`."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Accuracy, Figure


class PlanStep(TypedDict):
    """The figure after one more purchase. The first step is the network as it is, and has no element."""

    element: str | None
    cost: float
    accuracy: Accuracy
    reliability: float
    unreliability: float


class Plan(Figure):
    """Its figure is that of the planned network."""

    duplicate: list[str]
    cost: float
    optimal: bool
    budget: NotRequired[float]
    reached: NotRequired[bool]
    levels: NotRequired[dict[str, Figure]]
    steps: NotRequired[list[PlanStep]]
