"""A node, link or risk as it stands in a result."""

from typing import Required, TypedDict

from netrel.model.network import Kind, Source
from netrel.model.results.figures import Bounds


class CapacityState(TypedDict):
    capacity: float
    probability: float


class ElementResult(TypedDict, total=False):
    kind: Required[Kind]
    availability: Required[float]
    unavailability: Required[float]
    source: Required[Source]
    basis: str
    label: str
    cost: float
    via: list[str]
    position: list[float]
    ends: list[str]
    capacity: float
    states: list[CapacityState]
    length_km: float
    members: int
    min_members: int
    metric: list[int]  # there and back
    delay_seconds: float
    transit: bool
    users: float
    target: float
    of: list[str]
    at_least: int
    stated_unavailability: float  # where pooled: the stated figure, which the log updated
    mtbf_hours: float
    mttr_hours: float
    outages: int
    downtime_minutes: float
    observed_minutes: float  # only where the log watched it for less than the whole window
    unavailability_interval: Bounds
