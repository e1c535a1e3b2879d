"""The fields that a `capacity` analysis adds."""

from typing import TypedDict

from netrel.model.results.figures import Figure

CapacitySettings = TypedDict(
    "CapacitySettings",
    {
        "demand": str,
        "from": dict[str, float | None],  # each end's fixed part, or None where any split will do
        "to": dict[str, float | None],
        "amount": float,
        "transit": bool,
    },
    total=False,
)


class CurvePoint(Figure):
    """The probability of carrying at least this amount."""

    amount: float


class MinimalPath(TypedDict):
    source: str
    sink: str
    links: list[str]


class SplitWorking(TypedDict):
    split: dict[str, float]
    flow_vectors: int
    boundary_points: int
    reliability: float
    points: list[dict[str, float]]


class Working(TypedDict):
    """The steps of `method: paths`."""

    paths: list[MinimalPath]
    splits: list[SplitWorking]
    splits_omitted: int
    boundary_points: int


class CapacityDetails(TypedDict, total=False):
    curve: list[CurvePoint]
    working: Working
