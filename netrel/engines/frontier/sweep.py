"""Frontier-based search: one pass over the links, which builds a decision diagram of limited width.

Invariant: the states in the table, the decided mass and the gap always sum to 1, and all the outcomes that
share a state have the same future. So at any width, the failure probability lies between the failed mass and
that mass plus the gap. Masses are only ever added, so a small one keeps all its digits.

Each step branches every state on the next block, merges equal states, and prunes the least likely.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from netrel.engines.arrays import Floats, sums
from netrel.engines.frontier.decision_diagram import FAILS, FIRST_STATE, PRUNED, WORKS, Level
from netrel.engines.frontier.graph_reduction import Link, ReducedGraph
from netrel.engines.frontier.partitions import UNDECIDED, Table
from netrel.engines.frontier.series_parallel import FATAL
from netrel.engines.frontier.state_tables import group_equal, likeliest
from netrel.engines.frontier.votes import SharedVote
from netrel.runtime import progress

MAX_TABLE_BYTES = 1 << 26  # of the branched states; a step holds a few copies
MAX_KEPT_BRANCHES = 60_000_000  # 4 bytes each
STATE_BYTES = 48  # a state's mass and indices, beside its cells; also the unit of work
MAX_STEP_WORK = MAX_TABLE_BYTES / STATE_BYTES * 4  # keeps the arrays of one step to about 256 MB
SMALL_FLOW = 256  # flows below this are counted directly, which is quicker than sorting them


class StateRules(Protocol):
    """How a state is represented: by Partitions or ReachSets for connectivity, or CutTables for capacity."""

    def cells(self, index: int) -> int:
        """The size of one state while link `index` is taken."""

    def start(self) -> Table:
        """The table that holds only the initial state."""

    def take_link(self, index: int, table: Table, capacity: Table) -> tuple[Table, Table]:
        """The next table, and each state's flow if that is decided, else UNDECIDED."""

    def finish(self, table: Table) -> Table:
        """The flow of each state that is left after the last link."""


@dataclass(frozen=True)
class Step:
    """One level of the diagram: a link, or a dependency that several links share."""

    block: int
    link: int | None  # its place in the order; None where the block is a shared dependency
    flags_read: tuple[int, ...] = ()  # a state has a flag for each dependency that a later link uses
    flags_done: tuple[int, ...] = ()  # those that this step is the last to use
    spare: int | None = None  # of a shared vote: how many of the flags that it reads may be down


@dataclass(frozen=True)
class SweepLimits:
    """How much one pass may spend, and how much it may prune."""

    work: float  # branches of small states, over the whole pass
    min_width: int = 1  # a table this small is left whole, if the work allows
    gap_budget: float = 0.0  # the gap that may be spent to save work
    keep_diagram: bool = False  # whether to record the transitions


@dataclass
class SweepResult:
    """The probability of each decided flow, and the probability that was pruned."""

    flows: dict[int, float] = field(default_factory=lambda: defaultdict(float))  # connected counts as 1
    gap: float = 0.0
    widest: int = 1
    work: float = 0.0  # that was spent
    levels: list[Level] | None = None

    def split_at(self, goal: int) -> tuple[float, float, float]:
        """The mass that carries `goal`, that does not, and that is undecided."""
        working = sum(mass for flow, mass in self.flows.items() if flow >= goal)
        return working, sum(mass for flow, mass in self.flows.items() if flow < goal), self.gap


def sweep_steps(order: Sequence[Link], votes: Mapping[int, SharedVote]) -> list[Step]:
    """The links in order, with each shared dependency just before its first user."""
    inputs: dict[tuple[int, int | None], Sequence[int]] = {}  # the blocks that each step reads

    def add(block: int, link: int | None, reads: Sequence[int]) -> None:
        for dependency in reads:
            if (dependency, None) not in inputs:
                add(dependency, None, votes[dependency].members if dependency in votes else ())
        inputs[block, link] = reads

    for index, each in enumerate(order):
        add(each.block, index, sorted(each.dependencies))
    last = {dependency: number for number, reads in enumerate(inputs.values()) for dependency in reads}
    flags: list[int] = []
    steps = []
    for number, ((block, link), reads) in enumerate(inputs.items()):
        read = tuple(sorted(flags.index(dependency) for dependency in reads))
        done = tuple(row for row in dict.fromkeys(read) if last[flags[row]] == number)
        steps.append(Step(block, link, read, done, votes[block].spare if block in votes else None))
        flags = [dependency for dependency in flags if last[dependency] != number]
        flags += [block] if link is None else []
    return steps


def sweep(
    graph: ReducedGraph,
    steps: Sequence[Step],
    rules: StateRules,
    probabilities: Sequence[Floats],
    limits: SweepLimits,
) -> SweepResult:
    """Run one pass. `probabilities` holds the probability of each outcome of each block."""
    result = SweepResult(levels=[] if limits.keep_diagram else None)
    required = np.array(graph.blocks.values(graph.required)) > 0
    result.flows[0] += float(probabilities[graph.required][~required].sum())
    if result.levels is not None:
        result.levels.append(Level(graph.required, np.where(required, FIRST_STATE, FAILS)[:, None]))
    table, flags = rules.start(), np.zeros((0, 1), bool)
    mass = probabilities[graph.required][required].sum(keepdims=True)
    cost_of = _step_costs(graph, steps, rules)
    work, kept_branches = limits.work, 0
    for number, step in enumerate(steps):
        if not len(mass):
            break
        progress.note(f"sweep at step {number + 1} of {len(steps)}, {len(mass):,} states")
        work -= len(mass) * cost_of(number)
        table, flags, verdict = _branch(np.array(graph.blocks.values(step.block)), step, rules, table, flags)
        mass = np.multiply.outer(probabilities[step.block], mass).ravel()
        _record_decided(result, verdict, mass)
        live = np.flatnonzero(verdict == UNDECIDED)
        states, group = group_equal(table, flags, live)
        mass = sums(group, mass[live], len(states))
        steps_left = max(1, len(steps) - number - 1)
        cost = cost_of(min(number + 1, len(steps) - 1))
        max_width = max(1, int(min(work / steps_left, MAX_STEP_WORK) / cost))
        target = np.arange(FIRST_STATE, FIRST_STATE + len(states), dtype=np.int32)
        if len(states) > (min(max_width, limits.min_width) if limits.gap_budget else max_width):
            kept = likeliest(
                mass, limits.min_width, max_width, max(0.0, limits.gap_budget - result.gap) / steps_left
            )
            target[:] = PRUNED
            target[kept] = np.arange(FIRST_STATE, FIRST_STATE + len(kept))
            result.gap += float(mass[target == PRUNED].sum())
            states, mass = states[kept], mass[kept]
        table, flags = table.take(states, axis=1), flags.take(states, axis=1)
        result.widest = max(result.widest, len(states))
        kept_branches += len(verdict)
        if kept_branches > MAX_KEPT_BRANCHES:
            result.levels = None
        if result.levels is not None:
            children = np.where(verdict >= graph.flow_cap, np.int32(WORKS), np.int32(FAILS))
            children[live] = target[group]
            result.levels.append(Level(step.block, children.reshape(len(probabilities[step.block]), -1)))
    result.work = limits.work - work
    if len(mass):
        verdict = rules.finish(table)
        _record_decided(result, verdict, mass)
        if result.levels is not None:
            result.levels.append(Level(None, np.where(verdict >= graph.flow_cap, WORKS, FAILS)[None, :]))
    return result


def _branch(
    values: Table, step: Step, rules: StateRules, table: Table, flags: Table
) -> tuple[Table, Table, Table]:
    """Every state under every outcome of the step's block, with each one's verdict."""
    offered = values.repeat(table.shape[1])
    table, flags = (np.concatenate([both] * len(values), axis=1) for both in (table, flags))
    if step.link is None:
        is_down = offered <= 0
        if step.spare is not None:
            is_down = flags[list(step.flags_read)].sum(axis=0) > step.spare
            flags = np.delete(flags, step.flags_done, axis=0)
        return table, np.concatenate([flags, is_down[None, :]]), np.full(len(offered), UNDECIDED)
    capacity = offered
    if step.flags_read:
        capacity = offered * ~flags[list(step.flags_read)].any(axis=0)
    table, verdict = rules.take_link(step.link, table, capacity)
    if values[0] == FATAL:
        verdict[offered == FATAL] = 0
    return table, np.delete(flags, step.flags_done, axis=0) if step.flags_done else flags, verdict


def _record_decided(result: SweepResult, verdict: Table, mass: Floats) -> None:
    decided = np.flatnonzero(verdict != UNDECIDED)
    flows, mass = verdict[decided], mass[decided]
    if not len(flows):
        return
    is_small = flows.max() < SMALL_FLOW
    values, group = (np.arange(SMALL_FLOW), flows) if is_small else np.unique(flows, return_inverse=True)
    totals = np.bincount(group, mass)
    for index in np.flatnonzero(totals).tolist():
        result.flows[int(values[index])] += float(totals[index])


def _step_costs(graph: ReducedGraph, steps: Sequence[Step], rules: StateRules) -> Callable[[int], float]:
    """The work that one state takes at a step. The rules are asked late, as they may learn their cost."""
    sizes = []
    last_link, flags = None, 0
    for step in steps:
        if step.link is None:
            flags += 1
        else:
            last_link = step.link
        sizes.append((len(graph.blocks.values(step.block)), last_link, flags))
        flags -= len(step.flags_done)

    def cost_of(number: int) -> float:
        outcomes, link, flags = sizes[number]
        return outcomes * (1 + ((0 if link is None else rules.cells(link)) + flags) / STATE_BYTES)

    return cost_of
