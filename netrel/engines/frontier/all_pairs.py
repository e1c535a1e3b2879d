"""All-pairs two-terminal reliability, from one forward and one backward pass over a decision diagram.

Invariant: pruned states count as connected, so each pair's figure is a lower bound on its probability of
disconnection, and one gap applies to all pairs.

The forward pass builds the partitions of the frontier with no terminal marked. The backward pass then holds a
row for each group of each state: the probability that the group ends up disconnected from each frontier node,
and from each node that has not left the frontier yet. A pair is read off where its first node leaves.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats, Indices, chunks
from netrel.engines.frontier.adaptive_sweep import GAP_MARGIN, Sweeper
from netrel.engines.frontier.decision_diagram import FIRST_STATE, Diagram
from netrel.engines.frontier.graph_reduction import Link, ReducedGraph, reduced
from netrel.engines.frontier.partitions import Partitions, Table
from netrel.engines.frontier.sweep import SweepLimits, SweepResult, sweep, sweep_steps
from netrel.engines.graph import Graph
from netrel.runtime import progress

# Work is counted in entries of the backward tables, as if each frontier node were a group by itself.
FIRST_WORK = 6e8  # about two seconds, and enough to solve a backbone of 50 nodes exactly
FULL_WORK = 2e10  # at effort 1: under a minute
MAX_STEP_WORK = 2e8  # on average; it bounds the backward tables
MAX_BRANCHES = 4e7  # over the whole pass; each is kept, at about 20 bytes
CACHED_ROWS = 512  # worked on at one time, so that they stay in the processor's cache
CONNECTED, DISCONNECTED, FIRST_ROW = 0, 1, 2  # every table starts with a row of 0 and a row of 1


def disconnection_probabilities(
    graph: Graph, nodes: Sequence[int], tolerance: float, effort: float
) -> tuple[Floats, float]:
    """A lower bound on the probability that each two of `nodes` are disconnected, and the common gap."""
    sweeper = Sweeper(reduced(graph, simplify=False), 1)
    first = _Passes(sweeper, nodes, FIRST_WORK * min(1.0, effort), 0.0)
    lows = first.backward()
    allowed = GAP_MARGIN * tolerance * float(lows.min(initial=1.0, where=lows > 0))
    if first.forward.gap <= allowed or FULL_WORK * effort <= FIRST_WORK:
        return lows, first.forward.gap
    sweeper.improve_order(effort)
    second = _Passes(sweeper, nodes, FULL_WORK * effort, allowed)
    if second.forward.gap >= first.forward.gap:
        return lows, first.forward.gap
    return second.backward(), second.forward.gap


class _RecordingPartitions(Partitions):
    """Keeps each link's states, and whether the link is up in each branch, for the backward pass."""

    def __init__(self, graph: ReducedGraph, order: Sequence[Link]) -> None:
        super().__init__(graph, order)
        self.outcomes = [len(graph.blocks.values(link.block)) for link in order]
        self.taken: dict[int, tuple[Table, Table]] = {}

    def take_link(self, index: int, table: Table, capacity: Table) -> tuple[Table, Table]:
        states = table[:, : table.shape[1] // self.outcomes[index]]
        self.taken[index] = states.copy(), (capacity > 0).reshape(self.outcomes[index], -1)
        return super().take_link(index, table, capacity)


@dataclass(frozen=True)
class _Rows:
    """One level of the backward pass. The columns are the frontier's slots, then the nodes in `later`."""

    values: Floats
    row_of: Indices  # by child code and slot: the row of the group that the slot leads, or CONNECTED
    later: list[int]


class _Passes:
    def __init__(self, sweeper: Sweeper, nodes: Sequence[int], work: float, gap_budget: float) -> None:
        order = sweeper.orders[0]
        self.sweeper = sweeper
        self.index_of = {node: index for index, node in enumerate(nodes)}
        self.rules = _RecordingPartitions(sweeper.graph, order)
        self.steps = sweep_steps(order, sweeper.graph.votes)
        entries = (self.rules.slots + 1) * (self.rules.slots + 1 + len(nodes) / 2)
        branches = min(min(work, MAX_STEP_WORK * len(self.steps) / 4) / entries, MAX_BRANCHES)
        limits = SweepLimits(branches, gap_budget=gap_budget, keep_diagram=True)
        self.forward: SweepResult = sweep(
            sweeper.graph, self.steps, self.rules, sweeper.probabilities, limits
        )

    def backward(self) -> Floats:
        """The matrix of lower bounds."""
        assert self.forward.levels is not None
        levels, slots = self.forward.levels[1 : len(self.steps) + 1], self.rules.slots
        masses = Diagram(self.sweeper.graph.blocks, levels).forward(self.sweeper.probabilities)[0]
        result = np.ones((len(self.index_of),) * 2)  # a node with no link is disconnected from all
        rows = _Rows(_new_table(0, slots), np.full((FIRST_STATE + 1, slots), CONNECTED), [])
        for number, step in reversed(list(enumerate(self.steps))):
            progress.note(f"all pairs, {number + 1} steps to go")
            children, probability = levels[number].children, self.sweeper.probabilities[step.block]
            if step.link is None:
                rows = _before_dependency(rows, children, probability)
                continue
            link = _LinkStep(self.rules, step.link, rows, children, probability, self.index_of)
            states = np.arange(children.shape[1])
            for slot, index in link.leaving:
                parts = link.rows(states, np.full(len(states), slot))
                figures = sum(np.einsum("s,st->t", masses[number][part], own) for part, own in parts)
                result[index, link.later] = result[link.later, index] = np.asarray(figures)[slots:]
            rows = link.before()
        np.fill_diagonal(result, 0)
        return np.minimum(result, 1)


def _new_table(rows: int, columns: int) -> Floats:
    values = np.empty((FIRST_ROW + rows, columns))
    values[CONNECTED], values[DISCONNECTED] = 0, 1
    return values


def _numbered(leads: Table) -> Indices:
    """`row_of` for the groups that are marked by state and slot, in the order of `np.nonzero`."""
    row_of = np.full((FIRST_STATE + len(leads), leads.shape[1]), CONNECTED)
    row_of[FIRST_STATE:][leads] = FIRST_ROW + np.arange(np.count_nonzero(leads))
    return row_of


def _before_dependency(after: _Rows, children: Table, probability: Floats) -> _Rows:
    """A dependency changes no group, so each row is the mean of the same group's in the children."""
    child_rows = after.row_of[children]
    leads = (child_rows != CONNECTED).any(axis=0)
    sources = child_rows[:, leads]
    values = _new_table(sources.shape[1], after.values.shape[1])
    for part in chunks(sources.shape[1], CACHED_ROWS):
        np.einsum("o,ort->rt", probability, after.values[sources[:, part]], out=values[FIRST_ROW:][part])
    return _Rows(values, _numbered(leads), after.later)


class _LinkStep:
    """One step back over a link: a group's row is the mean of the rows of the groups that it becomes."""

    def __init__(
        self,
        rules: _RecordingPartitions,
        link: int,
        after: _Rows,
        children: Table,
        probability: Floats,
        index_of: dict[int, int],
    ) -> None:
        move = rules.moves[link]
        table, is_up = rules.taken.pop(link)
        self.after, self.children, self.probability = after, children, probability
        self.leaving = [
            (move.slots[row], index_of[move.nodes[row]])
            for row in move.leaving
            if move.nodes[row] in index_of
        ]
        self.later = after.later + [index for _, index in self.leaving]
        self.is_closed = np.isin(np.arange(rules.slots), [move.slots[row] for row in move.leaving])
        old_slots = np.array(move.slots[: len(table)], np.intp)
        self.leads = np.zeros((table.shape[1], rules.slots), bool)
        self.leads[:, old_slots] = old_slots == table.T >> 1
        # By outcome, state and slot: the slot that leads its group once the link is taken.
        self.leader = np.zeros((*children.shape, rules.slots), table.dtype)
        for leader, up in zip(self.leader, is_up, strict=True):
            leader[:, list(move.slots)] = rules.merged_labels(link, table, up).T >> 1

    def before(self) -> _Rows:
        """The rows of the states before the link."""
        states, slots = np.nonzero(self.leads)
        values = _new_table(len(states), len(self.is_closed) + len(self.later))
        for part, own in self.rows(states, slots):
            values[FIRST_ROW:][part] = own
        return _Rows(values, _numbered(self.leads), self.later)

    def rows(self, states: Indices, slots: Indices) -> Iterator[tuple[slice, Floats]]:
        """The row of the node in each of these slots, a few at a time."""
        width = len(self.is_closed)
        groups = self.leader[:, states, slots]
        sources = np.where(
            self.is_closed[groups], DISCONNECTED, self.after.row_of[self.children[:, states], groups]
        )
        flat, columns = self.after.values.ravel(), self.after.values.shape[1]
        for part in chunks(len(states), CACHED_ROWS):
            source, others = sources[:, part], self.leader[:, states[part]]
            between = flat.take(source[:, :, None] * columns + others)
            between[self.is_closed.take(others)] = 1
            between *= others != groups[:, part, None]
            own = np.empty((source.shape[1], width + len(self.later)))
            np.einsum(
                "o,ort->rt", self.probability, self.after.values.take(source, axis=0), out=own[:, :columns]
            )
            np.einsum("o,ort->rt", self.probability, between, out=own[:, :width])
            own[:, columns:] = own[:, [slot for slot, _ in self.leaving]]
            yield part, own
