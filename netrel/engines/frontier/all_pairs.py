"""All-pairs two-terminal reliability, from one forward and one backward pass over a decision diagram.

Invariant: pruned states count as connected, so each pair's figure is a lower bound on its probability of
disconnection, and one gap applies to all pairs.

The forward pass builds the partitions of the frontier with no terminal marked. The backward pass then holds,
for each state and each frontier node, the probability that the node ends up disconnected from each other
frontier node and from each node still to come. A pair is read off where its first node enters.
"""

from collections.abc import Sequence

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.frontier.adaptive_sweep import Sweeper
from netrel.engines.frontier.decision_diagram import FIRST_STATE, Diagram
from netrel.engines.frontier.graph_reduction import Link, ReducedGraph, reduced
from netrel.engines.frontier.partitions import FrontierStep, Partitions, Table
from netrel.engines.frontier.sweep import MAX_KEPT_BRANCHES, SweepLimits, sweep, sweep_steps
from netrel.engines.graph import Graph
from netrel.runtime import progress

WORK = 6e8  # entries of the backward tables, at effort 1
MAX_ENTRIES = 2e7  # at one step, on average; it bounds the memory


class _RecordingPartitions(Partitions):
    """Keeps the labels of every branch, for the backward pass."""

    def __init__(self, graph: ReducedGraph, order: Sequence[Link]) -> None:
        super().__init__(graph, order)
        self.labels: dict[int, Table] = {}

    def merged_labels(self, index: int, table: Table, capacity: Table) -> Table:
        self.labels[index] = super().merged_labels(index, table, capacity)
        return self.labels[index]


def disconnection_probabilities(graph: Graph, nodes: Sequence[int], effort: float) -> tuple[Floats, float]:
    """A lower bound on the probability that each two of `nodes` are disconnected, and the common gap."""
    sweeper = Sweeper(reduced(graph, simplify=False), 1)
    order = sweeper.orders[0]
    rules = _RecordingPartitions(sweeper.graph, order)
    steps = sweep_steps(order, sweeper.graph.votes)
    entries = (rules.slots + 1) * (rules.slots + 1 + len(nodes) / 2)
    work = min(WORK * effort, MAX_ENTRIES * len(steps) / 4) / entries
    limits = SweepLimits(min(work, MAX_KEPT_BRANCHES / 2), keep_diagram=True)
    forward = sweep(sweeper.graph, steps, rules, sweeper.probabilities, limits)
    assert forward.levels is not None
    levels = forward.levels[1 : len(steps) + 1]
    probabilities = [sweeper.probabilities[step.block] for step in steps]
    masses = Diagram(sweeper.graph.blocks, levels).forward(sweeper.probabilities)[0]

    row_of = {node: row for row, node in enumerate(nodes)}
    result = 1 - np.eye(len(nodes))  # a node with no link is disconnected from all
    closed = rules.slots  # one more slot, for a group that has left the frontier
    later: list[int] = []  # the rows of the nodes still to come; their columns follow the slots'
    values = np.ones((1, closed + 1, closed + 1))
    for number in reversed(range(len(steps))):
        progress.note(f"all pairs, {number + 1} steps to go")
        link = steps[number].link
        children = levels[number].children
        if link is None:
            values = _step_back(values, children, probabilities[number], None, None)
            continue
        move = rules.moves[link]
        groups = _groups(move, rules.labels.pop(link), closed).reshape(*children.shape, -1)
        values = _step_back(values, children, probabilities[number], move, groups)
        for node, slot in list(zip(move.nodes, move.slots, strict=True))[len(move.nodes) - move.entering :]:
            if node in row_of:
                figures = np.einsum("s,st->t", masses[number], values[:, slot, closed + 1 :])
                result[row_of[node], later] = result[later, row_of[node]] = figures
                values = np.concatenate([values, values[:, :, slot : slot + 1]], axis=2)
                later.append(row_of[node])
    return np.minimum(result, 1), forward.gap


def _groups(move: FrontierStep, labels: Table, closed: int) -> Table:
    """By branch and slot: the slot that stands for its group once the link is taken."""
    groups = np.full((labels.shape[1], closed + 1), closed)
    groups[:, list(move.slots)] = labels.T >> 1
    return groups


def _step_back(
    values: Floats, children: Table, probability: Floats, move: FrontierStep | None, groups: Table | None
) -> Floats:
    """One step back: each state's table is the mean of its children's, seen through the new groups."""
    slots = values.shape[1]
    total = np.zeros((children.shape[1], *values.shape[1:]))
    for outcome, child in enumerate(children):
        kept = np.flatnonzero(child >= FIRST_STATE)
        states = child[kept] - FIRST_STATE
        if move is None or groups is None:
            total[kept] += probability[outcome] * values[states]
            continue
        group = groups[outcome, kept]
        representative = np.where(np.isin(group, [move.slots[row] for row in move.leaving]), slots - 1, group)
        seen = values[states[:, None], representative]
        between = np.take_along_axis(seen[:, :, :slots], representative[:, None, :], axis=2)
        between[(representative == slots - 1)[:, :, None] | (representative == slots - 1)[:, None, :]] = 1
        between[group[:, :, None] == group[:, None, :]] = 0
        seen[representative == slots - 1] = 1
        seen[:, :, :slots] = between
        seen *= probability[outcome]
        total[kept] += seen
    return total
