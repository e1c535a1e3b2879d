"""The structure function: whether a graph works in given states of its events.

Invariant: it uses no reduction and no probability, so it is an independent check on the other engines.

A state gives each event a level: 0 is down, and 1 and above count its up states.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags
from netrel.engines.graph import Graph

Levels = NDArray[np.uint16]  # a row for each event, a column for each state

COMMON_NODES_TRIED = 8  # more than the switches that are likely to be down at once


def best_levels(graph: Graph, states: int) -> Levels:
    """That many copies of the state with every event at its best."""
    best = np.array([len(event.shares) for event in graph.events], np.uint16)
    return np.repeat(best[:, None], states, axis=1)


def fails(graph: Graph, levels: Levels) -> Flags:
    """Whether the graph fails, for each column of `levels`."""
    with_votes = _with_votes(graph, levels)
    simple = graph.goal == 1 and all(edge.capacities[0] > 0 for edge in graph.edges)
    if graph.servers:
        connected = _reaches_quorum(graph, levels)
    else:
        connected = _reaches(graph, levels) if simple else _carries(graph, with_votes)
    works: Flags = connected & with_votes[sorted(graph.required)].all(axis=0)
    return ~works


def _with_votes(graph: Graph, levels: Levels) -> Levels:
    """With a row for each vote. They run from the last row up, so that a vote's number is its index."""
    if graph.votes:
        levels = np.concatenate([levels, np.zeros((len(graph.votes), levels.shape[1]), np.uint16)])
    for index, vote in enumerate(graph.votes):
        levels[~index] = (levels[list(vote.members)] > 0).sum(axis=0) >= vote.at_least
    return levels


class ParallelSearch:
    """Breadth-first search in all the states at once, as the bits of Python integers."""

    def __init__(self, graph: Graph, levels: Levels, backwards: bool = False) -> None:
        self.non_transit = graph.non_transit
        self.count = levels.shape[1]
        self.every = (1 << self.count) - 1
        packed = np.packbits(_with_votes(graph, levels) > 0, axis=1, bitorder="little")
        up = [int.from_bytes(row.tobytes(), "little") for row in packed]
        self.arcs: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for edge in graph.edges:
            usable = self.every if edge.event is None else up[edge.event]
            for dependency in edge.dependencies:
                usable &= up[dependency]
            tail, head = (edge.head, edge.tail) if backwards else (edge.tail, edge.head)
            self.arcs[tail].append((head, usable))
            if not edge.one_way:
                self.arcs[head].append((tail, usable))

    def reached(self, start: int, states: int) -> dict[int, int]:
        """For each node, those of the states in which `start` reaches it."""
        reached = defaultdict(int, {start: states})
        changed = {start: None}
        while changed:
            nodes, changed = changed, {}
            for node in nodes:
                for other, usable in self.arcs[node]:
                    if fresh := reached[node] & usable & ~reached[other]:
                        reached[other] |= fresh
                        if other not in self.non_transit:
                            changed[other] = None
        return reached

    def reaches_all(self, start: int, ends: Iterable[int], states: int) -> int:
        """Those of the states in which `start` reaches every end."""
        reached = self.reached(start, states)
        for end in ends:
            states &= reached[end]
        return states

    def reached_among(self, start: int, ends: Iterable[int]) -> Flags:
        """By end and state: whether `start` reaches it."""
        reached = self.reached(start, self.every)
        return self.unpacked([reached[end] for end in ends])

    def unpacked(self, rows: Sequence[int]) -> Flags:
        """Each set of states as a row of flags."""
        size = -(-self.count // 8)
        packed = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8)
        return np.unpackbits(
            packed.reshape(len(rows), size), axis=1, count=self.count, bitorder="little"
        ).view(bool)


def _reaches(graph: Graph, levels: Levels) -> Flags:
    """Whether every two terminals have a path."""
    search = ParallelSearch(graph, levels)
    first, *others = graph.terminals
    works = search.reaches_all(first, others, search.every)
    if first in graph.non_transit:
        # A transit node that reaches them all joins every two, which settles nearly all the states.
        unsure = works
        transit = [node for node in search.arcs if node not in graph.non_transit]
        for node in sorted(transit, key=lambda node: -len(search.arcs[node]))[:COMMON_NODES_TRIED]:
            unsure &= ~search.reaches_all(node, graph.terminals, unsure)
        works &= ~unsure
        for terminal in others:
            unsure = search.reaches_all(terminal, others, unsure)
        works |= unsure
    connected: Flags = search.unpacked([works])[0]
    return connected


def _reaches_quorum(graph: Graph, levels: Levels) -> Flags:
    """It searches from the terminals or from the servers, whichever are fewer."""
    backwards = len(graph.servers) < len(graph.terminals)
    starts, ends = (graph.servers, graph.terminals) if backwards else (graph.terminals, graph.servers)
    search = ParallelSearch(graph, levels, backwards)
    counts = np.zeros((len(graph.terminals), search.count), np.int32)
    for row, start in enumerate(starts):
        found = search.reached_among(start, ends)
        if backwards:
            counts += found
        else:
            counts[row] = found.sum(axis=0)
    enough: Flags = np.min(counts, axis=0) >= graph.at_least
    return enough


def _carries(graph: Graph, levels: Levels) -> Flags:
    """Each maximum flow also settles the states that have room for that flow, or that share its cut."""
    capacity = np.empty((len(graph.edges), levels.shape[1]), np.int64)
    for row, edge in zip(capacity, graph.edges, strict=True):
        offered = np.array([0, *(min(graph.goal, amount) for amount in edge.capacities)])
        row[:] = offered[1] if edge.event is None else offered[levels[edge.event]]
        for dependency in edge.dependencies:
            row *= levels[dependency] > 0
    total_type = object if graph.goal * len(graph.edges) >= 1 << 62 else np.int64  # a cut must not overflow
    flows = MaxFlow(graph)
    carries = np.zeros(levels.shape[1], bool)
    waiting = np.arange(levels.shape[1])
    while len(waiting):
        total, loads, cut = flows.solve(capacity[:, waiting[0]].tolist(), graph.goal)
        if total >= graph.goal:
            used = [edge for edge, load in enumerate(loads) if load]
            settled = (capacity[used][:, waiting] >= np.array(loads)[used, None]).all(axis=0)
            carries[waiting[settled]] = True
        else:
            settled = capacity[cut][:, waiting].sum(axis=0, dtype=total_type) < graph.goal
        waiting = waiting[~settled]
    return carries


class MaxFlow:
    """Edmonds-Karp maximum flow. scipy's stops at 32 bits, and networkx's is too slow to sample with."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        # Arc 2e runs along edge e, and arc 2e + 1 back.
        self.arcs: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for index, edge in enumerate(graph.edges):
            self.arcs[edge.tail].append((edge.head, 2 * index))
            self.arcs[edge.head].append((edge.tail, 2 * index + 1))

    def solve(self, capacity: list[int], enough: int) -> tuple[int, list[int], list[int]]:
        """The flow, each edge's load and, if the flow is less than `enough`, the edges of a minimum cut."""
        edges = self.graph.edges
        source, sink = self.graph.terminals
        residual = [
            amount
            for edge, full in zip(edges, capacity, strict=True)
            for amount in (full, 0 if edge.one_way else full)
        ]
        total = 0
        cut: list[int] = []
        while total < enough:
            came_from = self._search(residual)
            if sink not in came_from:
                sides = [(edge.tail in came_from, edge.head in came_from, edge.one_way) for edge in edges]
                cut = [
                    index
                    for index, (tail, head, one_way) in enumerate(sides)
                    if tail != head and (tail or not one_way)
                ]
                break
            path, node = [], sink
            while node != source:
                node, arc = came_from[node]
                path.append(arc)
            pushed = min(enough - total, *(residual[arc] for arc in path))
            for arc in path:
                residual[arc] -= pushed
                residual[arc ^ 1] += pushed
            total += pushed
        return total, [abs(full - left) for full, left in zip(capacity, residual[::2], strict=True)], cut

    def _search(self, residual: list[int]) -> dict[int, tuple[int, int]]:
        source, sink = self.graph.terminals
        came_from = {source: (source, -1)}
        queue = [source]
        for node in queue:
            for other, arc in self.arcs[node]:
                if residual[arc] and other not in came_from:
                    came_from[other] = node, arc
                    if other == sink:
                        return came_from
                    queue.append(other)
        return came_from
