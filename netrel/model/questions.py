"""What each evaluator is asked."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from netrel.model.application import Application
from netrel.model.network import FailureData

# Whether a flow with an end that is down counts against the network.
Endpoints = Literal["count", "ignore"]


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
    max_delay_seconds: float | None = None  # on the mean queueing delay, for survivability
    max_latency_seconds: float | None = None  # on the slowest path, for routing


@dataclass(frozen=True)
class CapacityQuestion:
    """Can one demand be carried?"""

    demand: Demand


@dataclass(frozen=True)
class ConnectivityQuestion:
    """Are the terminals joined, to each other or to servers? Or is each site, or each pair?"""

    terminals: tuple[str, ...] = ()
    servers: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    sites: tuple[str, ...] = ()
    at_least: int = 1  # working servers that each terminal or site must reach


@dataclass(frozen=True)
class RingQuestion:
    """Does a self-healing dual ring join the terminals?"""

    stations: tuple[str, ...]
    spans: tuple[str, ...]  # spans[i] is the link from stations[i] to the next station
    terminals: tuple[str, ...]
    drops: Mapping[str, tuple[str, str]]  # single-attached station: its link and its ring station
    port: FailureData


@dataclass(frozen=True)
class SurvivabilityQuestion:
    """How much of the traffic can ideal routing carry?"""

    classes: tuple[TrafficClass, ...]  # highest priority first
    levels: Mapping[str, Fraction]  # rising; "80": 4/5
    packet_bits: float
    shedding: str  # proportional or priority
    failures: str  # likeliest or paper
    endpoints: Endpoints = "count"


@dataclass(frozen=True)
class RoutingQuestion:
    """Is every flow served by shortest-path routing with ECMP?"""

    classes: tuple[TrafficClass, ...]
    max_utilization: Fraction = Fraction(1)
    endpoints: Endpoints = "ignore"


@dataclass(frozen=True)
class ApplicationQuestion:
    """Do the applications' requests and responses succeed?"""

    applications: tuple[Application, ...]


Question = (
    CapacityQuestion
    | ConnectivityQuestion
    | RingQuestion
    | SurvivabilityQuestion
    | RoutingQuestion
    | ApplicationQuestion
)
