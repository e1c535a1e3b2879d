"""Frontier states for connectivity: a partition of the frontier nodes, with the terminals' groups marked.

Invariant: a group's label is the slot of its member that leaves the frontier last. So equal partitions have
equal columns with no relabelling, and a group is closed for good just when a node leaves under its own label.

A table has a row for each frontier node and a column for each state. An entry is 2 × slot + mark.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Indices
from netrel.engines.frontier.graph_reduction import Link, ReducedGraph
from netrel.engines.frontier.series_parallel import FATAL

Table = NDArray[Any]
UNDECIDED = -1


@dataclass(frozen=True)
class FrontierStep:
    """What one link does to the frontier."""

    nodes: tuple[int, ...]  # the frontier while the link is taken; those that enter come last
    slots: tuple[int, ...]
    entering: int
    ends: tuple[int, int]  # positions in `nodes`
    leaving: tuple[int, ...]
    exit_order: Indices  # by label: when the label's node leaves
    all_entered: bool  # every terminal has been on the frontier, or inside a link already taken


class Partitions:
    """StateRules for connectivity."""

    def __init__(self, graph: ReducedGraph, order: Sequence[Link]) -> None:
        self.terminals = set(graph.terminals)
        self.moves = _frontier_steps(graph, order)
        self.slots = max((max(move.slots) + 1 for move in self.moves), default=0)
        self.dtype = np.min_scalar_type(2 * self.slots + 1)

    def cells(self, index: int) -> int:
        """The entries of one state while link `index` is taken."""
        return len(self.moves[index].nodes)

    def start(self) -> Table:
        """The table of the empty frontier."""
        return np.zeros((0, 1), self.dtype)

    def finish(self, table: Table) -> Table:
        """Only a graph with no links gets this far undecided."""
        return np.full(table.shape[1], int(len(self.terminals) < 2))

    def merged_labels(self, index: int, table: Table, capacity: Table) -> Table:
        """The labels with the link taken, before any node leaves."""
        move = self.moves[index]
        labels = np.empty((len(move.nodes), table.shape[1]), self.dtype)
        labels[: len(table)] = table
        for row in range(len(table), len(labels)):
            labels[row] = 2 * move.slots[row] + (move.nodes[row] in self.terminals)
        first, second = labels[move.ends[0]].copy(), labels[move.ends[1]].copy()
        later = np.where(move.exit_order.take(first) > move.exit_order.take(second), first, second)
        label = later | ((first | second) & 1)
        up = capacity > 0
        labels ^= (labels == first) * ((first ^ label) * up) | (labels == second) * ((second ^ label) * up)
        return labels

    def take_link(self, index: int, table: Table, capacity: Table) -> tuple[Table, Table]:
        """The next table, and for each state 1 if it works, 0 if it fails, or UNDECIDED."""
        move = self.moves[index]
        labels = self.merged_labels(index, table, capacity)
        verdict = np.full(labels.shape[1], UNDECIDED, np.int8)
        for row in move.leaving:
            verdict[labels[row] == 2 * move.slots[row] + 1] = 0
        if move.all_entered and self.terminals:
            marked = labels == np.array([2 * slot + 1 for slot in move.slots], self.dtype)[:, None]
            verdict[marked.sum(axis=0, dtype=self.dtype) == 1] = 1
        return (np.delete(labels, move.leaving, axis=0) if move.leaving else labels), verdict


def _frontier_steps(graph: ReducedGraph, order: Sequence[Link]) -> list[FrontierStep]:
    last = {
        node: 2 * index + end
        for index, link in enumerate(order)
        for end, node in enumerate((link.tail, link.head))
    }
    slot_of: dict[int, int] = {}
    pending = set(graph.terminals)
    # A link that can be fatal holds terminals of its own, so nothing has succeeded before it is taken.
    last_fatal = max(
        (i for i, link in enumerate(order) if FATAL in graph.blocks.values(link.block)), default=0
    )
    moves = []
    for index, link in enumerate(order):
        entering = [node for node in (link.tail, link.head) if node not in slot_of]
        for node in entering:
            slot_of[node] = min(set(range(len(slot_of) + 1)).difference(slot_of.values()))
            pending.discard(node)
        nodes, slots = tuple(slot_of), tuple(slot_of.values())
        exit_order = np.zeros(max(slots) + 1, np.intp)
        exit_order[list(slots)] = [last[node] for node in nodes]
        ends = nodes.index(link.tail), nodes.index(link.head)
        leaving = tuple(row for row in ends if last[nodes[row]] // 2 == index)
        moves.append(
            FrontierStep(
                nodes=nodes,
                slots=slots,
                entering=len(entering),
                ends=ends,
                leaving=leaving,
                exit_order=exit_order.repeat(2),
                all_entered=not pending and index >= last_fatal,
            )
        )
        for row in leaving:
            del slot_of[nodes[row]]
    return moves
