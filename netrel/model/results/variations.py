"""The fields of `vary`."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Figure


class ApplicationAtPoint(TypedDict):
    reliability: float


class PointFigures(Figure):
    levels: NotRequired[dict[str, Figure]]
    applications: NotRequired[dict[str, ApplicationAtPoint]]


class VariationPoint(PointFigures):
    label: str
    value: float


class VariationResult(TypedDict):
    parameter: str
    unit: str | None
    points: list[VariationPoint]
