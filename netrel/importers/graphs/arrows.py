"""The edges of a drawing, whose arrowheads say which way traffic flows.

Drawing tools store every edge with a source and a target, even a plain line. Only an edge with an arrowhead
at exactly one end is one-way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from netrel.importers.graphs.builder import TopologyBuilder


@dataclass(frozen=True)
class DrawnEdge:
    """An edge between two node ids, and whether each end has an arrowhead."""

    source: str
    target: str
    line: int
    attributes: Mapping[str, str]
    at_source: bool
    at_target: bool
    id: str = ""


def add_drawn_edges(builder: TopologyBuilder, edges: Sequence[DrawnEdge]) -> None:
    """Add the links. The topology is directed if any edge is one-way, and the others then go both ways."""
    if edges:
        builder.directed = any(edge.at_source != edge.at_target for edge in edges)
    for edge in edges:
        is_reversed = edge.at_source and not edge.at_target
        a, b = (edge.target, edge.source) if is_reversed else (edge.source, edge.target)
        builder.add_edge(a, b, edge.line, edge.attributes, edge.id)
        if edge.at_source == edge.at_target and builder.directed:
            builder.add_way_back(edge.line)
            message = (
                "some edges are one-way, so a two-way edge is one link each way, and these fail "
                "separately ({}); "
                "if every link is two-way, set `directed: false`"
            )
            names = (builder.nodes[end].name if end in builder.nodes else end for end in (a, b))
            builder.note(edge.line, message, "--".join(names))
