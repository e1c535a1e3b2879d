"""A link-state database in the terms that IS-IS and OSPF share."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

DEFAULT_INSTANCE = "default"  # where the router prints no name
STANDARD_TOPOLOGY = "ipv4"

Protocol = Literal["isis", "ospf"]
Notes = list[tuple[int, str]]  # lines of the capture, each with an example for a warning


class Vertex(NamedTuple):
    """A router, or a LAN: an IS-IS pseudonode or an OSPF transit network."""

    name: str
    is_lan: bool = False


@dataclass
class Interface:
    """What tells one of several parallel links from the others: addresses, and interface numbers."""

    local: set[str] = field(default_factory=set)
    remote: set[str] = field(default_factory=set)


@dataclass
class Adjacency:
    """One direction of a link, as the vertex at its start advertises it."""

    neighbour: Vertex
    metric: int
    line: int
    interface: Interface = field(default_factory=Interface)
    bandwidth: Fraction | None = None  # in bit/s
    delay: int | None = None  # in microseconds
    srlgs: set[int] = field(default_factory=set)


@dataclass
class Advertisement:
    """All that one vertex says of itself in one area."""

    line: int
    adjacencies: list[Adjacency] = field(default_factory=list)
    overloaded: bool = False


Area = dict[Vertex, Advertisement]


@dataclass
class Database:
    """One topology of one instance of a protocol."""

    protocol: Protocol
    instance: str
    topology: str
    areas: dict[str, Area]  # by a name such as "area 0" or "level 2", with the backbone first
    # Warnings that matter only if this database is the one that is read: the notes for each message.
    notes: dict[str, Notes] = field(default_factory=dict)

    @property
    def line(self) -> int:
        """Where its first advertisement is."""
        return min((each.line for area in self.areas.values() for each in area.values()), default=1)


CUT_OFF = "this capture seems to be cut off ({}); turn paging off and capture the whole database"
NOT_UNDERSTOOD = "lines about links were not understood, and are left out ({}); add what they say to the case"
