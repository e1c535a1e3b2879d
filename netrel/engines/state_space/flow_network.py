"""A flow graph as flat arrays over two-state events, for the compiled flow solver.

Invariant: the network carries its goal in just the same states as the graph. An event with several up states
becomes a chain of two-state *steps*, and the required events guard one more edge ahead of the source.

A *fault* is an event, a step or a vote, numbered in that order. While it is down it limits some edges.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags, Floats, Indices
from netrel.engines.graph import Edge, Graph

Amounts = NDArray[np.int64]


class Lists(NamedTuple):
    """A list of numbers for each row: those of row r are `items[starts[r] : starts[r + 1]]`."""

    starts: Indices
    items: Indices


class FlowNetwork(NamedTuple):
    """Arc 2e runs along edge e, and arc 2e + 1 against it."""

    source: int
    sink: int
    goal: int
    arc_heads: Indices
    arcs_from: Lists  # by node
    one_way: Flags  # by edge
    capacity: Amounts
    guards: Lists  # by edge: the events and steps whose failure can have a part in limiting it
    limited_edges: Lists  # by fault
    limits: Amounts  # by fault: the capacity that it leaves those edges
    vote_members: Lists  # by vote
    vote_at_least: Indices
    down: Floats  # by event or step
    up: Floats


def flow_network(graph: Graph) -> FlowNetwork:
    """The arrays for a graph with `is_flow`. The graph's events keep their numbers."""
    source, sink = graph.terminals
    start = 1 + max(source, sink, *(max(edge.tail, edge.head) for edge in graph.edges))
    edges = [*graph.edges, Edge(start, source, (graph.goal,), None, graph.required, one_way=True)]
    down, up = [event.down for event in graph.events], [event.up for event in graph.events]
    limits = [0] * len(down)
    guards: list[list[int]] = [[] if edge.event is None else [edge.event] for edge in edges]
    for edge, own in zip(edges, guards, strict=True):
        shares = () if edge.event is None else graph.events[edge.event].shares
        # A step is the chance of stopping at a capacity, given that the edge has at least that much.
        for step, share in enumerate(shares[:-1]):
            if share and edge.capacities[step] < graph.goal:
                above = sum(shares[step + 1 :])
                own.append(len(down))
                down.append(share / (share + above))
                up.append(above / (share + above))
                limits.append(edge.capacities[step])

    def fault(dependency: int) -> int:
        return dependency if dependency >= 0 else len(down) + ~dependency

    events_under: dict[int, set[int]] = {event: {event} for event in range(len(graph.events))}
    for number, vote in enumerate(graph.votes):
        events_under[~number] = set().union(*(events_under[member] for member in vote.members))
    limited_edges: dict[int, list[int]] = defaultdict(list)
    arcs_from: dict[int, list[int]] = defaultdict(list)
    for number, (edge, own) in enumerate(zip(edges, guards, strict=True)):
        for each in (*own, *map(fault, edge.dependencies)):
            limited_edges[each].append(number)
        own += sorted(set().union(*(events_under[dependency] for dependency in edge.dependencies)))
        arcs_from[edge.tail].append(2 * number)
        arcs_from[edge.head].append(2 * number + 1)
    return FlowNetwork(
        source=start,
        sink=sink,
        goal=graph.goal,
        arc_heads=np.array([node for edge in edges for node in (edge.head, edge.tail)], np.intp),
        arcs_from=_lists([arcs_from[node] for node in range(start + 1)]),
        one_way=np.array([edge.one_way for edge in edges]),
        capacity=np.array([min(graph.goal, edge.capacities[-1]) for edge in edges], np.int64),
        guards=_lists(guards),
        limited_edges=_lists([limited_edges[each] for each in range(len(down) + len(graph.votes))]),
        limits=np.array(limits + [0] * len(graph.votes), np.int64),
        vote_members=_lists([list(map(fault, vote.members)) for vote in graph.votes]),
        vote_at_least=np.array([vote.at_least for vote in graph.votes], np.intp),
        down=np.array(down, np.float64),
        up=np.array(up, np.float64),
    )


def _lists(rows: Sequence[Iterable[int]]) -> Lists:
    lists = [list(row) for row in rows]
    starts = np.cumsum([0, *map(len, lists)], dtype=np.intp)
    return Lists(starts, np.array([item for row in lists for item in row], np.intp))
