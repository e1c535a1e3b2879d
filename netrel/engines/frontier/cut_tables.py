"""Frontier states for maximum flow: a table of the smallest cut so far, for each split of the frontier.

Invariant: by the max-flow min-cut theorem, the flow is the minimum of past(S) + future(S) over the splits S
of the frontier, and no step changes that minimum for any future.

A state is the vector past(S), with an axis for each frontier node (1 is the source's side). Two clamps lower
its entries, so that more states become equal:

- no entry needs to exceed the flow that the state would carry with every remaining link at its best;
- moving one node across changes future(S) by no more than that node's remaining capacity.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.frontier.graph_reduction import Link, ReducedGraph
from netrel.engines.frontier.partitions import UNDECIDED, Table

MAX_FRONTIER = 14  # a state has 2 ** frontier entries


@dataclass(frozen=True)
class FrontierStep:
    """What one link does to the frontier."""

    size: int  # of the frontier while the link is taken; nodes that enter come first
    entering: int
    crossings: tuple[tuple[int | slice, ...], ...]  # the splits that the link crosses
    leaving: tuple[int, ...]
    best: int
    # For each axis of the next table: the capacity left into and out of its node.
    remaining: tuple[tuple[int, int], ...]


class CutTables:
    """StateRules for capacity. Flows from `min_flow` to the graph's cap are told apart; less counts as 0."""

    def __init__(self, graph: ReducedGraph, order: Sequence[Link], min_flow: int) -> None:
        self.flow_cap = graph.flow_cap
        self.min_flow = min_flow
        self.dtype = np.min_scalar_type(2 * graph.flow_cap)
        self.moves = _frontier_steps(graph, order)
        self.futures = self._best_futures()

    def cells(self, index: int) -> int:
        """The bytes of one state while link `index` is taken."""
        return int(self.dtype.itemsize) << self.moves[index].size

    def start(self) -> Table:
        """The table of the empty frontier, whose only cut is 0."""
        return np.zeros((1, 1), self.dtype)

    def finish(self, table: Table) -> Table:
        """Each state's flow, once the frontier is empty again."""
        flow: Table = table[0]
        return flow

    def take_link(self, index: int, table: Table, capacity: Table) -> tuple[Table, Table]:
        """The next table, and each state's flow if that is settled, else UNDECIDED."""
        move = self.moves[index]
        cuts = np.tile(table, (1 << move.entering, 1)).reshape((2,) * move.size + (-1,))
        added = np.maximum(capacity, 0).astype(self.dtype)
        for split in move.crossings:
            cuts[split] += added
        if move.leaving:
            cuts = cuts.min(axis=move.leaving)
        flat = np.minimum(cuts, self.dtype.type(self.flow_cap)).reshape(-1, len(added))
        best_flow = np.minimum((flat + self.futures[index]).min(axis=0), self.dtype.type(self.flow_cap))
        np.minimum(flat, best_flow, out=flat)
        for axis, (into, out_of) in enumerate(move.remaining):
            sides = flat.reshape(1 << axis, 2, -1)
            if into < self.flow_cap:
                np.minimum(sides[:, 1], sides[:, 0] + self.dtype.type(into), out=sides[:, 1])
            if out_of < self.flow_cap:
                np.minimum(sides[:, 0], sides[:, 1] + self.dtype.type(out_of), out=sides[:, 0])
        verdict = np.where(flat.min(axis=0) == best_flow, best_flow.astype(np.int64), UNDECIDED)
        verdict[best_flow < self.min_flow] = 0
        return flat, verdict

    def _best_futures(self) -> list[Table]:
        """future(S) after each link with all the rest at their best: the same sweep, run backwards."""
        futures = []
        future = np.zeros((1,), self.dtype)
        for move in reversed(self.moves):
            futures.append(future.reshape(-1, 1))
            shape = (2,) * move.size + (1,)
            cuts = np.broadcast_to(np.expand_dims(future, move.leaving), shape).copy()
            for split in move.crossings:
                cuts[split] += self.dtype.type(move.best)
            future = np.minimum(cuts.min(axis=tuple(range(move.entering))), self.dtype.type(self.flow_cap))
        return futures[::-1]


def _frontier_steps(graph: ReducedGraph, order: Sequence[Link]) -> list[FrontierStep]:
    side_of = dict(zip(graph.terminals, (1, 0), strict=True))
    last = {node: index for index, link in enumerate(order) for node in (link.tail, link.head)}
    into: Counter[int] = Counter()
    out_of: Counter[int] = Counter()
    for link in order:
        for tail, head in _arcs(link):
            out_of[tail] += graph.blocks.values(link.block)[-1]
            into[head] += graph.blocks.values(link.block)[-1]
    frontier: list[int] = []
    moves = []
    for index, link in enumerate(order):
        best = graph.blocks.values(link.block)[-1]
        entering = [node for node in (link.tail, link.head) if node not in side_of and node not in frontier]
        nodes = entering + frontier
        crossings = []
        for tail, head in _arcs(link):
            out_of[tail] -= best
            into[head] -= best
            if side_of.get(tail, 1) == 1 and side_of.get(head, 0) == 0:
                crossings.append(tuple({tail: 1, head: 0}.get(node, slice(None)) for node in nodes))
        leaving = tuple(axis for axis, node in enumerate(nodes) if last[node] == index)
        frontier = [node for node in nodes if last[node] != index]
        remaining = tuple((into[node], out_of[node]) for node in frontier)
        moves.append(FrontierStep(len(nodes), len(entering), tuple(crossings), leaving, best, remaining))
    return moves


def _arcs(link: Link) -> list[tuple[int, int]]:
    return [(link.tail, link.head)] if link.one_way else [(link.tail, link.head), (link.head, link.tail)]
