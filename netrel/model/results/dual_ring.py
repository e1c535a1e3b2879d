"""The fields that a `dual-ring` analysis adds."""

from typing import TypedDict


class PortSettings(TypedDict):
    availability: float
    basis: str


class RingSettings(TypedDict, total=False):
    ring: list[str]
    terminals: list[str]
    port: PortSettings


class CircuitResult(TypedDict):
    name: str
    stations: list[str]
    spans: list[str]
    reliability: float


class TerminalCurvePoint(TypedDict):
    terminals: int
    reliability: float
    unreliability: float


class TerminalCurve(TypedDict):
    """Reliability against the number of terminals, with some kinds of part taken as perfect."""

    perfect: list[str]
    points: list[TerminalCurvePoint]


class RingDetails(TypedDict, total=False):
    circuits: list[CircuitResult]
    terminal_curves: list[TerminalCurve]
