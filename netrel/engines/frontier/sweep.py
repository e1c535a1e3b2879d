"""One pass of the sweep: branch every state on the next part, merge equal states, drop the least likely.

Invariant: the table, the decided masses and the gap always sum to 1, and all the outcomes that share a
state have the same future. So the failure probability lies between the failed mass and that plus the
gap, at any width. Masses are only ever added, so a small one keeps all its digits.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from netrel.engines.arrays import Floats, sums
from netrel.engines.frontier.decision_diagram import FAILS, FIRST_STATE, OPEN, WORKS, Level
from netrel.engines.frontier.graph_reduction import Link, Reduced
from netrel.engines.frontier.partitions import UNDECIDED, Table
from netrel.engines.frontier.series_parallel import FATAL
from netrel.engines.frontier.state_tables import group_equal, likeliest
from netrel.runtime import progress

MAX_TABLE_BYTES = 1 << 26  # of the branched states; a step holds a few copies
MAX_KEPT_BRANCHES = 60_000_000  # 4 bytes each
STATE_BYTES = 48  # a state's mass and indices, beside its cells; also the unit of work


class Rules(Protocol):
    """What a state is: netrel.engines.frontier.partitions or netrel.engines.frontier.cut_tables."""

    def cells(self, index: int) -> int: ...
    def start(self) -> Table: ...
    def cross(self, index: int, table: Table, capacity: Table) -> tuple[Table, Table]: ...
    def finish(self, table: Table) -> Table: ...


@dataclass(frozen=True)
class Step:
    part: int
    link: int | None  # its place in the order; None where the part is a need, which becomes a flag
    flags_read: tuple[int, ...] = ()
    flags_done: tuple[int, ...] = ()


@dataclass(frozen=True)
class Limits:
    work: float  # branches of small states, over the whole pass
    least: int = 1  # a table this small is left whole, if the work allows
    allowance: float = 0.0  # the gap that may be spent to save work
    keep: bool = False  # the transitions, as a diagram


@dataclass
class Pass:
    flows: dict[int, float] = field(default_factory=lambda: defaultdict(float))  # decided mass; joined is 1
    gap: float = 0.0
    widest: int = 1
    levels: list[Level] | None = None

    def split_at(self, goal: int) -> tuple[float, float, float]:
        """The mass that carries `goal`, that does not, and that is undecided."""
        working = sum(mass for flow, mass in self.flows.items() if flow >= goal)
        return working, sum(mass for flow, mass in self.flows.items() if flow < goal), self.gap


def steps_of(order: Sequence[Link]) -> list[Step]:
    last = {need: index for index, link in enumerate(order) for need in link.needs}
    flags: list[int] = []
    steps = []
    for index, link in enumerate(order):
        for need in sorted(link.needs.difference(flags)):
            flags.append(need)
            steps.append(Step(need, None))
        read = tuple(row for row, need in enumerate(flags) if need in link.needs)
        steps.append(Step(link.part, index, read, tuple(row for row in read if last[flags[row]] == index)))
        flags = [need for need in flags if last[need] != index]
    return steps


def sweep(
    graph: Reduced, steps: Sequence[Step], rules: Rules, chances: Sequence[Floats], limits: Limits
) -> Pass:
    result = Pass(levels=[] if limits.keep else None)
    required = np.array(graph.parts.values(graph.required)) > 0
    result.flows[0] += float(chances[graph.required][~required].sum())
    if result.levels is not None:
        result.levels.append(Level(graph.required, np.where(required, FIRST_STATE, FAILS)[:, None]))
    table, flags = rules.start(), np.zeros((0, 1), bool)
    mass = chances[graph.required][required].sum(keepdims=True)
    costs = _costs(graph, steps, rules)
    work, kept_branches = limits.work, 0
    for number, step in enumerate(steps):
        if not len(mass):
            break
        progress.note(f"sweep at step {number + 1} of {len(steps)}, {len(mass):,} states")
        work -= len(mass) * costs[number]
        table, flags, verdict = _branch(np.array(graph.parts.values(step.part)), step, rules, table, flags)
        mass = np.multiply.outer(chances[step.part], mass).ravel()
        _settle(result, verdict, mass)
        live = np.flatnonzero(verdict == UNDECIDED)
        states, group = group_equal(table, flags, live)
        mass = sums(group, mass[live], len(states))
        steps_left = max(1, len(steps) - number - 1)
        cost = costs[min(number + 1, len(steps) - 1)]
        most = max(1, int(min(work / steps_left, MAX_TABLE_BYTES / STATE_BYTES * 4) / cost))
        target = np.arange(FIRST_STATE, FIRST_STATE + len(states), dtype=np.int32)
        if len(states) > (min(most, limits.least) if limits.allowance else most):
            kept = likeliest(mass, limits.least, most, max(0.0, limits.allowance - result.gap) / steps_left)
            target[:] = OPEN
            target[kept] = np.arange(FIRST_STATE, FIRST_STATE + len(kept))
            result.gap += float(mass[target == OPEN].sum())
            states, mass = states[kept], mass[kept]
        table, flags = table.take(states, axis=1), flags.take(states, axis=1)
        result.widest = max(result.widest, len(states))
        kept_branches += len(verdict)
        if kept_branches > MAX_KEPT_BRANCHES:
            result.levels = None
        if result.levels is not None:
            children = np.where(verdict >= graph.top, np.int32(WORKS), np.int32(FAILS))
            children[live] = target[group]
            result.levels.append(Level(step.part, children.reshape(len(chances[step.part]), -1)))
    if len(mass):
        verdict = rules.finish(table)
        _settle(result, verdict, mass)
        if result.levels is not None:
            result.levels.append(Level(None, np.where(verdict >= graph.top, WORKS, FAILS)[None, :]))
    return result


def _branch(
    values: Table, step: Step, rules: Rules, table: Table, flags: Table
) -> tuple[Table, Table, Table]:
    """Every state under every outcome of the step's part, with each one's verdict."""
    offered = values.repeat(table.shape[1])
    table, flags = (np.concatenate([both] * len(values), axis=1) for both in (table, flags))
    if step.link is None:
        return table, np.concatenate([flags, (offered <= 0)[None, :]]), np.full(len(offered), UNDECIDED)
    capacity = offered
    if step.flags_read:
        capacity = offered * ~flags[list(step.flags_read)].any(axis=0)
    table, verdict = rules.cross(step.link, table, capacity)
    if values[0] == FATAL:
        verdict[offered == FATAL] = 0
    return table, np.delete(flags, step.flags_done, axis=0) if step.flags_done else flags, verdict


def _settle(result: Pass, verdict: Table, mass: Floats) -> None:
    decided = np.flatnonzero(verdict != UNDECIDED)
    flows, mass = verdict[decided], mass[decided]
    if not len(flows):
        return
    # Counting by flow is quickest, but the flows of a large demand are too far apart for that.
    values, group = (np.arange(256), flows) if flows.max() < 256 else np.unique(flows, return_inverse=True)
    totals = np.bincount(group, mass)
    for index in np.flatnonzero(totals).tolist():
        result.flows[int(values[index])] += float(totals[index])


def _costs(graph: Reduced, steps: Sequence[Step], rules: Rules) -> list[float]:
    """The work that one state takes at each step."""
    costs = []
    cells = flags = 0
    for step in steps:
        if step.link is None:
            flags += 1
        else:
            cells = rules.cells(step.link)
        costs.append(len(graph.parts.values(step.part)) * (1 + (cells + flags) / STATE_BYTES))
        flags -= len(step.flags_done)
    return costs
