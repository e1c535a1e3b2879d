"""What each evaluator is asked."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from netrel.model.application import Application
from netrel.model.network import FailureData


@dataclass(frozen=True)
class Demand:
    """One commodity. An end's value is its fixed part of the amount, or None where any split will do."""

    name: str
    sources: Mapping[str, Fraction | None]
    sinks: Mapping[str, Fraction | None]
    amount: Fraction
    transit: bool = True  # whether traffic may pass through a source


@dataclass(frozen=True)
class TrafficClass:
    """A demand matrix."""

    name: str
    matrix: Mapping[tuple[str, str], Fraction]  # from, to: an amount above 0
    max_delay_seconds: float | None = None


@dataclass(frozen=True)
class CapacityQuestion:
    demand: Demand


@dataclass(frozen=True)
class ConnectivityQuestion:
    terminals: tuple[str, ...] = ()
    servers: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class RingQuestion:
    stations: tuple[str, ...]
    spans: tuple[str, ...]  # spans[i] is the link from stations[i] to the next station
    terminals: tuple[str, ...]
    drops: Mapping[str, tuple[str, str]]  # single-attached station: its link and its ring station
    port: FailureData


@dataclass(frozen=True)
class SurvivabilityQuestion:
    classes: tuple[TrafficClass, ...]  # highest priority first
    levels: Mapping[str, Fraction]  # rising; "80": 4/5
    packet_bits: float
    shedding: str  # proportional or priority
    failures: str  # likeliest or paper


@dataclass(frozen=True)
class ApplicationQuestion:
    applications: tuple[Application, ...]


Question = (
    CapacityQuestion | ConnectivityQuestion | RingQuestion | SurvivabilityQuestion | ApplicationQuestion
)
