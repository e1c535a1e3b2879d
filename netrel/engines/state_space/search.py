"""Best-first state-space decomposition: settle the likeliest states until the bounds are close enough.

Invariant: the cores of all boxes and the fringes of those not yet split hold every state once. A core meets a
level if its upper bound on loss does, and misses it if its lower bound does; a fringe misses it if the whole
box is certain to. The rest is the gap.

Each round takes the tasks that could close the most gap for their work. Which tasks share a batch never
depends on the number of workers. The solvers are `traffic_solver` for multicommodity traffic and
`flow_solver` for a single flow.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, batches_by
from netrel.engines.state_space.boxes import Boxes, sizes, straddles
from netrel.engines.state_space.solver import Refiner, SolveRequest, Splitter, Task
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

# Work is counted in steps of about a microsecond.
ROUND_WORK = (5e4, 4e6)  # the least and the most in a round; short rounds choose their tasks better
ROUND_DIVISOR = 3  # within those limits, a round adds a third to the work done so far
BATCHES = 28  # in a round; enough to keep several workers evenly busy
MIN_BATCH_WORK = 1e5  # a smaller batch does not repay sending it to a worker
BATCH_OVERRUN = 3  # a batch of solves stops at this multiple of its estimated work
BATCH_WORK, TALLY_WORK = 5e3, 0.05  # overheads: for each batch, and for each box and level in a round
STUCK_MARGIN = 1.02  # a level is given up when nearly all of its gap has defied every attempt
# A case with this few events goes on past its tolerance, toward the exact figure, for this share of the work.
FINISHING = ((16, 1.0), (26, 0.15))
# A level that is neither the headline nor has a target is dropped after this share of the work, if its gap
# is by then under a second a year. Such a level can fail so rarely that no effort meets a relative tolerance.
MINOR_LEVEL_WORK = 0.1
NEGLIGIBLE_GAP = 3e-8


@dataclass(frozen=True, eq=False)
class Tally:
    """Probabilities, as curves × levels."""

    met: Floats
    missed: Floats
    undecided: Floats
    least_loss: Floats  # by curve: bounds on the expected loss
    most_loss: Floats


class Search:
    """The boxes of one problem. `allowed` is the loss that each level allows, and `budget` the work."""

    def __init__(self, splitter: Splitter, refiner: Refiner | None, allowed: Floats, budget: float) -> None:
        self.splitter, self.refiner, self.allowed, self.budget = splitter, refiner, allowed, budget
        self.boxes, self.work = splitter.first_box()

    def run(self, tolerance: float, minor_levels: Flags | None = None) -> None:
        """Work until every level's gap is within the tolerance or the budget is spent."""
        events = self.splitter.events
        finishing = next((share for most, share in FINISHING if events <= most), 0.0) * self.budget
        while self.work < self.budget:
            tally = self.tally()
            wanted = self._open_levels(tally, 0.0 if self.work < finishing else tolerance)
            if minor_levels is not None and self.work >= max(finishing, MINOR_LEVEL_WORK * self.budget):
                wanted &= ~(minor_levels & (tally.undecided <= NEGLIGIBLE_GAP))
            progress.note(f"{len(self.boxes):,} boxes of states, gap {tally.undecided.max():.1e}")
            resolution = self.refiner.resolution(float(tally.most_loss[0])) if self.refiner else 1.0
            if not self._round(wanted, resolution):
                return

    def floor(self) -> Floats:
        """Boxes × curves: the loss that is certain throughout each box."""
        return self.splitter.certain_loss(self.boxes)

    def tally(self) -> Tally:
        """The probability that is proven to meet each level, proven to miss it, and undecided."""
        boxes, floor = self.boxes, self.floor()
        core, fringe = boxes.core, np.where(boxes.is_split, 0.0, boxes.fringe)
        assert abs(core.sum() + fringe.sum() - 1) < 1e-9, "the boxes must hold every state once"
        met, missed, undecided = np.zeros((3, floor.shape[1], len(self.allowed)))
        for curve, level in np.ndindex(met.shape):
            allowed = self.allowed[level]
            meets, misses = boxes.high[:, curve] <= allowed, boxes.low[:, curve] > allowed
            lost = floor[:, curve] > allowed
            met[curve, level] = (core * meets).sum()
            missed[curve, level] = (core * misses + fringe * lost).sum()
            undecided[curve, level] = (core * ~(meets | misses) + fringe * ~lost).sum()
        least = [(core * boxes.low[:, curve] + fringe * floor[:, curve]).sum() for curve in range(len(met))]
        most = [(core * boxes.high[:, curve] + fringe).sum() for curve in range(len(met))]
        return Tally(met, missed, undecided, np.array(least), np.array(most))

    def _open_levels(self, tally: Tally, tolerance: float) -> Flags:
        """Curves × levels: those worth more work. One is not if most of its gap has defied every attempt."""
        max_solves = self.refiner.max_solves if self.refiner else 1
        spent = self.boxes.rows(np.flatnonzero(self.boxes.solves >= max_solves))
        stuck = (spent.core[:, None, None] * straddles(spent.low, spent.high, self.allowed)).sum(axis=0)
        too_wide = tally.undecided > tolerance * (tally.missed + tally.undecided)
        return np.asarray(too_wide & (tally.undecided > stuck * (STUCK_MARGIN if tolerance else 1)))

    def _gains(self, wanted: Flags, resolution: float) -> tuple[Floats, Floats]:
        """The probability at stake in solving each box, and in splitting it."""
        boxes, floor = self.boxes, self.floor()
        undecided, unproven = np.zeros((2, len(boxes)), dtype=bool)
        for curve, level in zip(*np.nonzero(wanted), strict=True):
            allowed = self.allowed[level]
            undecided |= (boxes.low[:, curve] <= allowed) & (boxes.high[:, curve] > allowed)
            unproven |= floor[:, curve] <= allowed
        solving = np.zeros(len(boxes))
        if self.refiner:
            loss_uncertainty = boxes.core * self.refiner.narrowable(boxes)
            # A first solve also opens the way to the fringe, which matters where the best state is unlikely.
            stake = boxes.core + boxes.fringe * ((boxes.solves == 0) & ~boxes.is_split)
            solving = np.where(undecided, stake, np.where(loss_uncertainty > resolution, loss_uncertainty, 0))
            solving *= boxes.counted & (boxes.solves < self.refiner.max_solves)
        unknown = boxes.fringe * (1 - floor.min(axis=1))
        splitting = np.where(unproven, boxes.fringe, np.where(unknown > resolution, unknown, 0))
        # Children take after their parent's routing, so a box that wants a better one waits for it.
        splitting *= boxes.may_split & ~boxes.is_split & ~((solving > 0) & (boxes.solves == 0))
        return solving, splitting

    def _round(self, wanted: Flags, resolution: float) -> bool:
        """Run the most rewarding tasks, and say whether there were any."""
        boxes, splitter, refiner = self.boxes, self.splitter, self.refiner
        allowance = min(float(np.clip(self.work / ROUND_DIVISOR, *ROUND_WORK)), self.budget - self.work)
        to_solve, to_split = self._choose(wanted, resolution, allowance)
        if not len(to_solve) and not len(to_split):
            return False
        size = max(allowance / BATCHES, MIN_BATCH_WORK)
        request = SolveRequest(
            self.allowed[wanted.any(axis=0)], resolution, BATCH_OVERRUN * size, self.budget - self.work
        )
        solve_batches = self._in_batches(to_solve, self._solve_work(to_solve), size)
        split_batches = self._in_batches(to_split, self._split_work(to_split), size)
        tasks = [refiner.solve_task(boxes.rows(rows), request) for rows in solve_batches if refiner]
        tasks += [splitter.split_task(boxes.rows(rows)) for rows in split_batches]
        outcomes = iter(parallel_map(_run, tasks))
        self.work += self._split_work(to_split).sum()
        self.work += BATCH_WORK * len(tasks) + TALLY_WORK * len(boxes) * wanted.size
        for rows in solve_batches:
            assert refiner is not None
            solved, work = refiner.take_solved(boxes.rows(rows), next(outcomes))
            boxes.set_rows(rows[: len(solved)], solved)
            self.work += work
        tables = [boxes]
        for rows in split_batches:
            children = splitter.take_children(next(outcomes))
            children.parent, boxes.is_split[rows] = rows[children.parent], True
            tables.append(children)
        self.boxes = Boxes.concatenated(tables)
        if boxes.is_split[to_solve].any():
            self._propagate_lower_bounds()
        return True

    def _choose(self, wanted: Flags, resolution: float, allowance: float) -> tuple[Indices, Indices]:
        """The boxes to solve and those to split: the most gain for the work, up to `allowance`."""
        solving, splitting = self._gains(wanted, resolution)
        to_solve, to_split = np.flatnonzero(solving), np.flatnonzero(splitting)
        costs = np.concatenate([self._solve_work(to_solve), self._split_work(to_split)])
        order = np.argsort(-np.concatenate([solving[to_solve], splitting[to_split]]) / costs, kind="stable")
        chosen = np.zeros(len(costs), dtype=bool)
        chosen[order[: 1 + np.searchsorted(np.cumsum(costs[order]), allowance)]] = True
        solves, splits = to_solve[chosen[: len(to_solve)]], to_split[chosen[len(to_solve) :]]
        # A solve changes what a box needs, so it cannot be split in the same round.
        return solves, splits[~np.isin(splits, solves)]

    def _solve_work(self, rows: Indices) -> Floats:
        return self.refiner.solve_work(self.boxes.solves[rows]) if self.refiner else np.zeros(0)

    def _split_work(self, rows: Indices) -> Floats:
        return (1.0 + sizes(self.boxes.needed[rows])) * self.splitter.child_work()

    def _in_batches(self, rows: Indices, costs: Floats, size: float) -> list[Indices]:
        groups = self.splitter.batch_groups(self.boxes, rows)
        batches = []
        for group in batches_by(np.sort(groups), np.argsort(groups, kind="stable")):
            batches += batches_by((np.cumsum(costs[group]) - costs[group]) // size, rows[group])
        return batches

    def _propagate_lower_bounds(self) -> None:
        """A better proof for a box that is already split holds for its descendants too."""
        boxes = self.boxes
        depths = boxes.depths
        for depth in range(1, int(depths.max()) + 1):
            rows = np.flatnonzero((depths == depth) & boxes.counted)
            inherited = np.minimum(self.floor()[boxes.parent[rows]], boxes.high[rows])
            boxes.certain[rows] = np.maximum(boxes.certain[rows], inherited)
            boxes.low[rows] = np.maximum(boxes.low[rows], inherited)


def _run(task: Task) -> Any:
    return task.run()
