"""Settles the likeliest states first, until the bounds are close enough or the work is spent.

Invariant: the cores of all boxes and the fringes of those not yet split hold every state once. A core meets
a level if its routing does, and misses it if its proof does; a fringe misses it if the whole box is certain
to. The rest is the gap. Each round takes the tasks that could close the most gap for their work. Which
tasks share a batch never depends on the number of workers.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, batches_by
from netrel.engines.multicommodity.lower_bounds import Bound
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.solver import EXACT, Goal, Solver
from netrel.engines.multicommodity.traffic import Traffic, straddles
from netrel.engines.state_space.batches import Context, PaperKinds, Solving, Splitting, adopt, split_work
from netrel.engines.state_space.boxes import Boxes, sizes
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

WORK = 3e7  # at effort 1
ROUND_WORK = (5e4, 4e6)  # the least and the most
BATCHES = 28  # in a round
SPLITS = (0, 10, 80, 640)  # of branch and bound, at each attempt on a state
MOST_BOUNDS = 600
# A case with this few events goes on past its tolerance, toward the exact figure, for this share of the work.
FINISHING = ((16, 1.0), (26, 0.15))
TINY = 12  # events; the expected share is then exact too, unless there are delay limits


@dataclass(frozen=True, eq=False)
class Tally:
    """Probabilities, as curves × levels."""

    met: Floats
    missed: Floats
    undecided: Floats
    least_loss: Floats  # by curve: bounds on the expected loss
    most_loss: Floats


class Search:
    def __init__(self, traffic: Traffic, allowed: Floats, paper: PaperKinds | None, effort: float) -> None:
        self.traffic, self.allowed, self.paper, self.budget = traffic, allowed, paper, WORK * effort
        self.attempts = len(SPLITS) if traffic.has_delay else 2
        solver = Solver(traffic)
        self.intact = solver.solve(
            traffic.capacity, Goal(allowed, 1e-5 if traffic.has_delay else EXACT, SPLITS[1])
        )
        self.work = solver.program.work
        self.context = Context(
            traffic, paper, solver.program.start(), Bound.joined(traffic, self.intact.bounds)
        )
        self.first_work, self.first_solves = self.work / 4, 1  # for the mean work of a first attempt
        self.routings = [self.intact.routing]
        self.boxes = Boxes.whole(len(traffic.down), traffic.curves)
        adopt(self.context, self.boxes, self.intact, traffic.capacity, allowed)

    def run(self, tolerance: float, refine_mean: bool) -> None:
        """`refine_mean` also solves states whose levels are known, if they weigh on the expected share."""
        events = len(self.traffic.down)
        finishing = next((share for most, share in FINISHING if events <= most), 0.0) * self.budget
        while self.work < self.budget:
            tally = self.tally()
            wanted = self._open_levels(tally, 0.0 if self.paper or self.work < finishing else tolerance)
            progress.note(f"{len(self.boxes):,} boxes of states, gap {tally.undecided.max():.1e}")
            if not self._round(wanted, self._grain(tally, refine_mean)):
                return

    def _grain(self, tally: Tally, refine_mean: bool) -> float:
        """The doubt in the expected loss that one box may keep."""
        if len(self.traffic.down) <= TINY and not self.traffic.has_delay:
            return 0.0
        if not refine_mean:
            return 1.0
        return (1e-3 if self.traffic.has_delay else 1e-4) * float(tally.most_loss[0])

    def floor(self) -> Floats:
        """The loss that counts for each fringe. The paper's sum knows nothing of states left out."""
        return self.boxes.certain * (self.paper is None)

    def tally(self) -> Tally:
        boxes, floor = self.boxes, self.floor()
        core, fringe = boxes.core, np.where(boxes.is_split, 0.0, boxes.fringe)
        assert abs(core.sum() + fringe.sum() - 1) < 1e-9, "the boxes must hold every state once"
        met, missed, undecided = np.zeros((3, self.traffic.curves, len(self.allowed)))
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
        spent = self.boxes.rows(np.flatnonzero(self.boxes.solves >= self.attempts))
        stuck = (spent.core[:, None, None] * straddles(spent.low, spent.high, self.allowed)).sum(axis=0)
        too_wide = tally.undecided > tolerance * (tally.missed + tally.undecided)
        return np.asarray(too_wide & (tally.undecided > stuck * (1.02 if tolerance else 1)))

    def _gains(self, wanted: Flags, grain: float) -> tuple[Floats, Floats]:
        """The probability at stake in solving each box, and in splitting it."""
        boxes, floor = self.boxes, self.floor()
        undecided, spared = np.zeros((2, len(boxes)), dtype=bool)
        for curve, level in zip(*np.nonzero(wanted), strict=True):
            allowed = self.allowed[level]
            undecided |= (boxes.low[:, curve] <= allowed) & (boxes.high[:, curve] > allowed)
            spared |= floor[:, curve] <= allowed
        width = (boxes.high - boxes.low).max(axis=1)
        untried = (boxes.solves == 0) & ~boxes.is_split
        # Under delay limits a second attempt can still narrow the share, at several times the cost.
        again = (boxes.solves == 1) * self.traffic.has_delay * (width > 1e-3) / SPLITS[1]
        vague = boxes.core * width * np.where(untried, width > EXACT, again)
        # A first solve also opens the way to the fringe, which matters where the best state is unlikely.
        stake = boxes.core + boxes.fringe * untried
        solving = np.where(undecided, stake, np.where(vague > grain, vague, 0))
        solving *= boxes.counted & (boxes.solves < self.attempts)
        unknown = boxes.fringe * (1 - floor.min(axis=1))
        splitting = np.where(spared, boxes.fringe, np.where(unknown > grain, unknown, 0))
        # Children take after their parent's routing, so a box that wants a better one waits for it.
        splitting *= boxes.may_split & ~boxes.is_split & ~((solving > 0) & (boxes.solves == 0))
        return solving, splitting

    def _round(self, wanted: Flags, grain: float) -> bool:
        boxes = self.boxes
        solving, splitting = self._gains(wanted, grain)
        to_solve, to_split = np.flatnonzero(solving), np.flatnonzero(splitting)
        each_solve = self.first_work / self.first_solves * (1 + np.array(SPLITS)[boxes.solves[to_solve]])
        children = sizes(boxes.needed[to_split])
        costs: Floats = np.concatenate([each_solve, (1 + children) * split_work(self.traffic)])
        if not len(costs):
            return False
        order = np.argsort(-np.concatenate([solving[to_solve], splitting[to_split]]) / costs, kind="stable")
        allowance = min(float(np.clip(self.work / 3, *ROUND_WORK)), self.budget - self.work)
        chosen = np.sort(order[: 1 + np.searchsorted(np.cumsum(costs[order]), allowance)])
        solves, splits = chosen[chosen < len(to_solve)], chosen[chosen >= len(to_solve)]
        # A solve changes what a box needs, so it cannot be split in the same round.
        splits = splits[~np.isin(to_split[splits - len(to_solve)], to_solve[solves])]
        size = max(allowance / BATCHES, 2 * ROUND_WORK[0])
        solve_rows = _in_batches(to_solve[solves], costs[solves], size)
        split_rows = _in_batches(to_split[splits - len(to_solve)], costs[splits], size)
        batches: list[Solving | Splitting] = [
            self._solving(rows, wanted, grain, 3 * size) for rows in solve_rows
        ]
        batches += [self._splitting(rows) for rows in split_rows]
        outcomes = parallel_map(_run, batches)
        self.work += costs[splits].sum() + 5e3 * len(batches) + 0.05 * len(boxes) * wanted.size
        for rows, outcome in zip(solve_rows, outcomes, strict=False):
            self._take_solved(rows, *outcome)
        new = [
            self._take_split(rows, *outcome)
            for rows, outcome in zip(split_rows, outcomes[len(solve_rows) :], strict=True)
        ]
        self.boxes = Boxes.joined([boxes, *new])
        if boxes.is_split[to_solve[solves]].any():
            self._hand_down()
        return True

    def _solving(self, rows: Indices, wanted: Flags, grain: float, most_work: float) -> Solving:
        boxes = self.boxes.rows(rows)
        finest = 1e-4 if self.traffic.has_delay else EXACT
        with np.errstate(over="ignore"):
            precisions = np.clip(grain / np.maximum(boxes.core, 1e-300), finest, 1.0)
        allowed, left = self.allowed[wanted.any(axis=0)], (self.budget - self.work) / 2
        goals = [
            Goal(allowed, precision if solves < 2 else 1.0, SPLITS[solves], left)
            for solves, precision in zip(boxes.solves.tolist(), precisions.tolist(), strict=True)
        ]
        return Solving(self.context, boxes, goals, most_work)

    def _splitting(self, rows: Indices) -> Splitting:
        boxes = self.boxes.rows(rows)
        kept = [self.routings[number] for number in boxes.routing.tolist()]
        routings = Routing(np.stack([each.loads for each in kept]), np.stack([each.lost for each in kept]))
        return Splitting(replace(self.context, start=None), boxes, routings)

    def _take_solved(
        self, rows: Indices, solved: Boxes, routings: list[Routing | None], bounds: list[Bound], work: float
    ) -> None:
        rows = rows[: len(solved)]
        self.work += work
        if not self.boxes.solves[rows].any():
            self.first_work += work
            self.first_solves += max(1, len(rows))
        for row, routing in enumerate(routings):
            if routing:
                solved.routing[row] = len(self.routings)
                self.routings.append(routing)
        for name, column in vars(self.boxes).items():
            column[rows] = vars(solved)[name]
        if bounds and len(self.context.pool.constant) < MOST_BOUNDS:
            pool = Bound.joined(self.traffic, [self.context.pool, *bounds])
            self.context = replace(self.context, pool=pool)

    def _take_split(self, rows: Indices, routings: Routing, children: Boxes) -> Boxes:
        self.boxes.is_split[rows] = True
        children.routing = children.parent + len(self.routings)
        children.parent = rows[children.parent]
        self.routings += [Routing(*each) for each in zip(routings.loads, routings.lost, strict=True)]
        return children

    def _hand_down(self) -> None:
        """A better proof for a box that is already split holds for its descendants too."""
        boxes = self.boxes
        depths = boxes.depths
        for depth in range(1, int(depths.max()) + 1):
            rows = np.flatnonzero((depths == depth) & boxes.counted)
            inherited = np.minimum(boxes.certain[boxes.parent[rows]], boxes.high[rows])
            boxes.certain[rows] = np.maximum(boxes.certain[rows], inherited)
            boxes.low[rows] = np.maximum(boxes.low[rows], inherited)


def _run(batch: Solving | Splitting) -> Any:
    return batch.run()


def _in_batches(rows: Indices, costs: Floats, size: float) -> list[Indices]:
    return batches_by((np.cumsum(costs) - costs) // size, rows)
