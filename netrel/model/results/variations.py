"""The fields of `vary`."""

from typing import TypedDict

from netrel.model.results.figures import Figure


class ApplicationAtPoint(TypedDict):
    reliability: float


class ExtraFigures(TypedDict, total=False):
    """The figures that each point has beside its own."""

    levels: dict[str, Figure]
    applications: dict[str, ApplicationAtPoint]


class PointFigures(Figure, ExtraFigures):
    pass


class VariationPoint(PointFigures):
    label: str
    value: float


class VariationResult(TypedDict):
    parameter: str
    unit: str | None
    points: list[VariationPoint]
