"""What a topology file or a demand matrix holds, before the case gives it meaning."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from netrel.model.problems import Problem, SourceLocation


@dataclass(frozen=True)
class ElementRecord:
    """`keys` are those of an element in a case file, with clean text: {"capacity": "10 Gb/s"}.

    `ends`, `via` and `position` hold tuples, and so does a `metric` that differs each way.
    """

    name: str
    location: SourceLocation
    keys: Mapping[str, str | tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class DemandRecord:
    source: str
    target: str
    amount: str  # clean text, with its unit if it has one
    location: SourceLocation


@dataclass(frozen=True)
class TopologyRecords:
    format: str
    nodes: tuple[ElementRecord, ...]
    links: tuple[ElementRecord, ...]
    risks: tuple[ElementRecord, ...] = ()
    directed: bool | None = None  # None where the file does not say
    demands: tuple[DemandRecord, ...] = ()
    geographic: bool = True  # positions are degrees, not points on a drawing
    warnings: tuple[Problem, ...] = ()
    if_undirected: tuple[Problem, ...] = ()  # warnings that a directed case does not need
