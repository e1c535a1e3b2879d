"""What a topology file or a demand matrix holds, before the case gives it meaning."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from netrel.model.problems import Problem, SourceLocation


@dataclass(frozen=True)
class ElementRecord:
    """`keys` are those of an element in a case file, with clean text: {"capacity": "10 Gb/s"}.

    `ends`, `via` and `position` hold tuples, and so does a `metric` that differs each way. A risk with the
    key `stands_for` is a node or a link of the file that several paths share, such as a trunk cable. It takes
    the failure data of that kind of element.
    """

    name: str
    location: SourceLocation
    keys: Mapping[str, str | tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class ColumnUse:
    """A column or an attribute of a file, and what it was read as. The meaning is None if it was left out."""

    name: str
    meaning: str | None


@dataclass(frozen=True)
class DemandRecord:
    """Traffic from one node to another."""

    source: str
    target: str
    amount: str  # clean text, with its unit if it has one
    location: SourceLocation


@dataclass(frozen=True)
class MatrixRecords:
    """A demand matrix as it was read."""

    format: str
    demands: tuple[DemandRecord, ...]
    columns: tuple[ColumnUse, ...]


@dataclass(frozen=True)
class TopologyRecords:
    """A topology file as it was read."""

    format: str
    nodes: tuple[ElementRecord, ...]
    links: tuple[ElementRecord, ...]
    risks: tuple[ElementRecord, ...] = ()
    directed: bool | None = None  # None where the file does not say
    demands: tuple[DemandRecord, ...] = ()
    geographic: bool = True  # positions are degrees, not points on a drawing
    warnings: tuple[Problem, ...] = ()
    if_undirected: tuple[Problem, ...] = ()  # warnings that a directed case does not need
    reverse_links: tuple[ElementRecord, ...] = ()  # the way back of two-way links, for a directed case
    columns: tuple[ColumnUse, ...] = ()
    has_split_ends: bool = False  # ends such as r1:Gi0/1 were read as a device and its port

    def as_directed(self) -> "TopologyRecords":
        """The records for a directed case, in which a two-way link is one link each way."""
        return replace(self, links=self.links + self.reverse_links, reverse_links=())
