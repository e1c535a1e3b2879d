"""Nodes, links and risks, each with the data that says how often it is down."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from netrel.model.problems import Problem, SourceLocation

HOURS_PER_YEAR = 365 * 24
MINUTES_PER_YEAR = HOURS_PER_YEAR * 60

_RATE_UNITS = ((10**12, "Tb/s"), (10**9, "Gb/s"), (10**6, "Mb/s"), (10**3, "kb/s"))

Kind = Literal["node", "link", "risk"]
Source = Literal["given", "outages", "defaults", "outage-free", "never-fails", "pooled"]


def unit_for_rate(rate: Fraction | float) -> tuple[int, str]:
    """The largest unit that a rate in bit/s fills: its size and its name."""
    return next((unit for unit in _RATE_UNITS if rate >= unit[0]), (1, "b/s"))


@dataclass(frozen=True)
class FailureData:
    """How often something is down. Both probabilities are kept, since 1 minus the other would lose digits."""

    availability: float
    unavailability: float
    source: Source
    basis: str  # how it was stated, for the report: "mtbf 5 y, mttr 4 h"
    mtbf_hours: float | None = None  # the mean up time
    mttr_hours: float | None = None
    repaired: bool = True  # False for a mission, whose figure is no share of time
    stated: "FailureData | None" = None  # where pooled: the stated data, which the log updated


NEVER_FAILS = FailureData(1.0, 0.0, "never-fails", "no figure, so it never fails by itself")


@dataclass(frozen=True)
class Bundle:
    """The members of a link aggregation group, which are alike and fail independently."""

    members: int
    min_members: int  # with fewer working, the whole link is down
    member: FailureData
    # One member's capacities above 0, rising, each with its probability given that the member is up.
    member_states: tuple[tuple[Fraction, float], ...] = ()


@dataclass(frozen=True)
class Element:
    """A node, a link or a risk."""

    name: str
    kind: Kind
    failure_data: FailureData
    location: SourceLocation | None = field(default=None, compare=False)
    label: str | None = None
    cost: Fraction | None = None
    via: tuple[str, ...] = ()
    position: tuple[float, float] | None = None  # of a node: longitude, latitude
    ends: tuple[str, ...] = ()  # of a link: two nodes
    length_km: float | None = None
    capacity: Fraction | None = None  # of a link at its best; in bit/s where the case has units
    # Of a multi-state link: each capacity above 0, rising, with its probability given that the link is up.
    up_states: tuple[tuple[Fraction, float], ...] = ()
    # Of a bundled link. Its `failure_data`, `capacity` and `up_states` are those of the whole bundle.
    bundle: Bundle | None = None
    metric: tuple[int, int] | None = None  # of a link: its IGP metric there and back, if stated
    delay_seconds: float | None = None  # of a link, if stated
    transit: bool = True  # of a node: whether a path may pass through it
    users: Fraction | None = None  # of a node: its weight among the sites
    target: Fraction | None = None  # of a node: its own target as a site
    # Of a k-of-n risk: it works when `at_least` of the risks in `of` work, and it has not failed itself.
    of: tuple[str, ...] = ()
    at_least: int = 0

    @property
    def states(self) -> tuple[tuple[Fraction, float], ...]:
        """Each capacity of a link with its probability, rising from 0."""
        up_states = self.up_states or ((self.capacity or Fraction(0), 1.0),)
        up = ((capacity, share * self.failure_data.availability) for capacity, share in up_states)
        return ((Fraction(0), self.failure_data.unavailability), *up)


@dataclass(frozen=True)
class Network:
    """The elements that exist today, and the candidate links that a plan may build."""

    elements: Mapping[str, Element]  # nodes, then links, then risks
    directed: bool = False
    has_units: bool = False  # capacities and amounts are in bit/s
    unit_bits_per_second: Fraction | None = None  # what a plain capacity of 1 stands for, if stated
    reference_bandwidth: Fraction | None = None  # over a link's capacity, gives the metric that it lacks
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each one's members
    candidates: Mapping[str, Element] = field(default_factory=dict)  # links that are not in `elements`
    duplicated: frozenset[str] = frozenset()  # elements whose failure data already counts a duplicate
    geographic: bool = True  # False where positions are only places in a drawing
    # Bad values in imported files, by key. They are errors only for an analysis that uses that key.
    unusable: Mapping[str, tuple[Problem, ...]] = field(default_factory=dict, compare=False)

    @cached_property
    def nodes(self) -> Mapping[str, Element]:
        """The nodes, by name."""
        return self._of_kind("node")

    @cached_property
    def links(self) -> Mapping[str, Element]:
        """The links, by name, without the candidates."""
        return self._of_kind("link")

    @cached_property
    def risks(self) -> Mapping[str, Element]:
        """The risks, by name."""
        return self._of_kind("risk")

    @cached_property
    def failure_data(self) -> Mapping[str, FailureData]:
        """Each element's failure data, by its name."""
        return {name: element.failure_data for name, element in self.elements.items()}

    def _of_kind(self, kind: Kind) -> dict[str, Element]:
        return {name: element for name, element in self.elements.items() if element.kind == kind}

    def with_unavailability(self, changes: Mapping[str, float]) -> "Network":
        """A copy in which the named elements are down with other probabilities."""
        elements = dict(self.elements)
        for name, down in changes.items():
            failure_data = replace(elements[name].failure_data, availability=1 - down, unavailability=down)
            elements[name] = replace(elements[name], failure_data=failure_data)
        return replace(self, elements=elements)

    def with_candidates(self, built: Collection[str]) -> "Network":
        """A copy in which the named candidate links exist."""
        links = {**self.links, **{name: link for name, link in self.candidates.items() if name in built}}
        left = {name: link for name, link in self.candidates.items() if name not in built}
        return replace(self, elements={**self.nodes, **links, **self.risks}, candidates=left)
