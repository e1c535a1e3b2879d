"""The fields that an `application` analysis adds."""

from typing import NotRequired, TypedDict

Hop = TypedDict("Hop", {"from": str, "to": str, "share": float, "traffic": float})
FlowResult = TypedDict(
    "FlowResult", {"from": dict[str, float], "hops": list[Hop], "completes": dict[str, float]}
)


class ApplicationSettings(TypedDict, total=False):
    applications: list[str]


class Flows(TypedDict):
    request: FlowResult
    response: FlowResult


class RankedElement(TypedDict):
    element: str
    birnbaum: float
    criticality: float | None


class ApplicationResult(TypedDict):
    request: float
    response: float
    reliability: float
    unreliability: NotRequired[float]
    weight: float
    mirrored: NotRequired[bool]
    flows: NotRequired[Flows]
    flows_omitted: NotRequired[str]
    ranking: NotRequired[list[RankedElement]]


class ApplicationDetails(TypedDict, total=False):
    applications: dict[str, ApplicationResult]
