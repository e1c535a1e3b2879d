"""Best-first state-space decomposition: settle the likeliest states until the bounds are close enough.

Invariant: the cores of all boxes and the fringes of those not yet split hold every state once. A core meets a
level if its routing does, and misses it if its lower bound does; a fringe misses it if the whole box is
certain to. The rest is the gap.

Each round takes the tasks that could close the most gap for their work. Which tasks share a batch never
depends on the number of workers.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, batches_by
from netrel.engines.multicommodity.loss_minimizer import EXACT, Goal
from netrel.engines.multicommodity.lower_bounds import BendersCut
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.solver import Solver
from netrel.engines.multicommodity.traffic import Traffic, straddles
from netrel.engines.state_space.batches import Context, PaperKinds, SolveBatch, SplitBatch, adopt, split_work
from netrel.engines.state_space.boxes import Boxes, sizes
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

# Work is counted in steps of about a microsecond.
WORK = 3e7  # at effort 1
ROUND_WORK = (5e4, 4e6)  # the least and the most in a round; short rounds choose their tasks better
ROUND_DIVISOR = 3  # within those limits, a round adds a third to the work done so far
BATCHES = 28  # in a round; enough to keep several workers evenly busy
BATCH_OVERRUN = 3  # a batch of solves stops at this multiple of its estimated work
BATCH_WORK, TALLY_WORK = 5e3, 0.05  # overheads: for each batch, and for each box and level in a round
WARM_START_DIVISOR = 4  # a first guess at how much quicker a solve is than that of the intact network
BRANCHINGS = (0, 10, 80, 640)  # of branch and bound, at each attempt on a state
MAX_BENDERS_CUTS = 600  # every new box is checked against them all
STUCK_MARGIN = 1.02  # a level is given up when nearly all of its gap has defied every attempt
# Under delay limits a loss is costly to pin down: the precision for the intact state, and for others.
INTACT_DELAY_PRECISION, DELAY_PRECISION = 1e-5, 1e-4
RETRY_WIDTH = 1e-3  # bounds on a loss that are closer than this get no second attempt
# The share of the expected loss that one box may leave uncertain, without and with delay limits.
MEAN_RESOLUTION, DELAY_MEAN_RESOLUTION = 1e-4, 1e-3
# A case with this few events goes on past its tolerance, toward the exact figure, for this share of the work.
FINISHING = ((16, 1.0), (26, 0.15))
EXACT_MEAN_EVENTS = 12  # events; the expected share is then exact too, unless there are delay limits


@dataclass(frozen=True, eq=False)
class Tally:
    """Probabilities, as curves × levels."""

    met: Floats
    missed: Floats
    undecided: Floats
    least_loss: Floats  # by curve: bounds on the expected loss
    most_loss: Floats


class Search:
    """The boxes of one traffic problem. `allowed` is the loss that each level allows."""

    def __init__(self, traffic: Traffic, allowed: Floats, paper: PaperKinds | None, effort: float) -> None:
        self.traffic, self.allowed, self.paper, self.budget = traffic, allowed, paper, WORK * effort
        self.attempts = len(BRANCHINGS) if traffic.has_delay else 2
        solver = Solver(traffic)
        self.intact = solver.solve(
            traffic.capacity,
            Goal(allowed, INTACT_DELAY_PRECISION if traffic.has_delay else EXACT, BRANCHINGS[1]),
        )
        self.work = solver.master.work
        self.context = Context(
            traffic, paper, solver.master.start(), BendersCut.stacked(traffic, self.intact.bounds)
        )
        self.first_work, self.first_solves = (
            self.work / WARM_START_DIVISOR,
            1,
        )  # for the mean work of a first attempt
        self.routings = [self.intact.routing]
        self.boxes = Boxes.whole(len(traffic.down), traffic.curves)
        adopt(self.context, self.boxes, self.intact, traffic.capacity, allowed)

    def run(self, tolerance: float, refine_mean: bool) -> None:
        """Work until the gap is within the tolerance or the effort is spent.

        `refine_mean` also solves states whose levels are known, if they weigh on the expected share.
        """
        events = len(self.traffic.down)
        finishing = next((share for most, share in FINISHING if events <= most), 0.0) * self.budget
        while self.work < self.budget:
            tally = self.tally()
            wanted = self._open_levels(tally, 0.0 if self.paper or self.work < finishing else tolerance)
            progress.note(f"{len(self.boxes):,} boxes of states, gap {tally.undecided.max():.1e}")
            if not self._round(wanted, self._loss_resolution(tally, refine_mean)):
                return

    def _loss_resolution(self, tally: Tally, refine_mean: bool) -> float:
        """The uncertainty in the expected loss that one box may keep."""
        if len(self.traffic.down) <= EXACT_MEAN_EVENTS and not self.traffic.has_delay:
            return 0.0
        if not refine_mean:
            return 1.0
        return (DELAY_MEAN_RESOLUTION if self.traffic.has_delay else MEAN_RESOLUTION) * float(
            tally.most_loss[0]
        )

    def floor(self) -> Floats:
        """The loss that counts for each fringe. The paper's sum knows nothing of states left out."""
        return self.boxes.certain * (self.paper is None)

    def tally(self) -> Tally:
        """The probability that is proven to meet each level, proven to miss it, and undecided."""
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
        return np.asarray(too_wide & (tally.undecided > stuck * (STUCK_MARGIN if tolerance else 1)))

    def _gains(self, wanted: Flags, resolution: float) -> tuple[Floats, Floats]:
        """The probability at stake in solving each box, and in splitting it."""
        boxes, floor = self.boxes, self.floor()
        undecided, unproven = np.zeros((2, len(boxes)), dtype=bool)
        for curve, level in zip(*np.nonzero(wanted), strict=True):
            allowed = self.allowed[level]
            undecided |= (boxes.low[:, curve] <= allowed) & (boxes.high[:, curve] > allowed)
            unproven |= floor[:, curve] <= allowed
        width = (boxes.high - boxes.low).max(axis=1)
        untried = (boxes.solves == 0) & ~boxes.is_split
        # Under delay limits a second attempt can still narrow the share, at several times the cost.
        again = (boxes.solves == 1) * self.traffic.has_delay * (width > RETRY_WIDTH) / BRANCHINGS[1]
        loss_uncertainty = boxes.core * width * np.where(untried, width > EXACT, again)
        # A first solve also opens the way to the fringe, which matters where the best state is unlikely.
        stake = boxes.core + boxes.fringe * untried
        solving = np.where(undecided, stake, np.where(loss_uncertainty > resolution, loss_uncertainty, 0))
        solving *= boxes.counted & (boxes.solves < self.attempts)
        unknown = boxes.fringe * (1 - floor.min(axis=1))
        splitting = np.where(unproven, boxes.fringe, np.where(unknown > resolution, unknown, 0))
        # Children take after their parent's routing, so a box that wants a better one waits for it.
        splitting *= boxes.may_split & ~boxes.is_split & ~((solving > 0) & (boxes.solves == 0))
        return solving, splitting

    def _round(self, wanted: Flags, resolution: float) -> bool:
        boxes = self.boxes
        solving, splitting = self._gains(wanted, resolution)
        to_solve, to_split = np.flatnonzero(solving), np.flatnonzero(splitting)
        each_solve = self.first_work / self.first_solves * (1 + np.array(BRANCHINGS)[boxes.solves[to_solve]])
        children = sizes(boxes.needed[to_split])
        costs: Floats = np.concatenate([each_solve, (1 + children) * split_work(self.traffic)])
        if not len(costs):
            return False
        order = np.argsort(-np.concatenate([solving[to_solve], splitting[to_split]]) / costs, kind="stable")
        allowance = min(float(np.clip(self.work / ROUND_DIVISOR, *ROUND_WORK)), self.budget - self.work)
        chosen = np.sort(order[: 1 + np.searchsorted(np.cumsum(costs[order]), allowance)])
        solves, splits = chosen[chosen < len(to_solve)], chosen[chosen >= len(to_solve)]
        # A solve changes what a box needs, so it cannot be split in the same round.
        splits = splits[~np.isin(to_split[splits - len(to_solve)], to_solve[solves])]
        size = max(allowance / BATCHES, 2 * ROUND_WORK[0])
        solve_rows = _in_batches(to_solve[solves], costs[solves], size)
        split_rows = _in_batches(to_split[splits - len(to_solve)], costs[splits], size)
        batches: list[SolveBatch | SplitBatch] = [
            self._solving(rows, wanted, resolution, BATCH_OVERRUN * size) for rows in solve_rows
        ]
        batches += [self._splitting(rows) for rows in split_rows]
        outcomes = parallel_map(_run, batches)
        self.work += costs[splits].sum() + BATCH_WORK * len(batches) + TALLY_WORK * len(boxes) * wanted.size
        for rows, outcome in zip(solve_rows, outcomes, strict=False):
            self._take_solved(rows, *outcome)
        new = [
            self._take_split(rows, *outcome)
            for rows, outcome in zip(split_rows, outcomes[len(solve_rows) :], strict=True)
        ]
        self.boxes = Boxes.concatenated([boxes, *new])
        if boxes.is_split[to_solve[solves]].any():
            self._propagate_lower_bounds()
        return True

    def _solving(self, rows: Indices, wanted: Flags, resolution: float, max_work: float) -> SolveBatch:
        boxes = self.boxes.rows(rows)
        finest = DELAY_PRECISION if self.traffic.has_delay else EXACT
        with np.errstate(over="ignore"):
            precisions = np.clip(resolution / np.maximum(boxes.core, 1e-300), finest, 1.0)
        allowed, left = self.allowed[wanted.any(axis=0)], (self.budget - self.work) / 2
        goals = [
            Goal(allowed, precision if solves < 2 else 1.0, BRANCHINGS[solves], left)
            for solves, precision in zip(boxes.solves.tolist(), precisions.tolist(), strict=True)
        ]
        return SolveBatch(self.context, boxes, goals, max_work)

    def _splitting(self, rows: Indices) -> SplitBatch:
        boxes = self.boxes.rows(rows)
        kept = [self.routings[number] for number in boxes.routing.tolist()]
        routings = Routing(np.stack([each.loads for each in kept]), np.stack([each.lost for each in kept]))
        return SplitBatch(replace(self.context, start=None), boxes, routings)

    def _take_solved(
        self,
        rows: Indices,
        solved: Boxes,
        routings: list[Routing | None],
        bounds: list[BendersCut],
        work: float,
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
        if bounds and len(self.context.pool.constant) < MAX_BENDERS_CUTS:
            pool = BendersCut.stacked(self.traffic, [self.context.pool, *bounds])
            self.context = replace(self.context, pool=pool)

    def _take_split(self, rows: Indices, routings: Routing, children: Boxes) -> Boxes:
        self.boxes.is_split[rows] = True
        children.routing = children.parent + len(self.routings)
        children.parent = rows[children.parent]
        self.routings += [Routing(*each) for each in zip(routings.loads, routings.lost, strict=True)]
        return children

    def _propagate_lower_bounds(self) -> None:
        """A better proof for a box that is already split holds for its descendants too."""
        boxes = self.boxes
        depths = boxes.depths
        for depth in range(1, int(depths.max()) + 1):
            rows = np.flatnonzero((depths == depth) & boxes.counted)
            inherited = np.minimum(boxes.certain[boxes.parent[rows]], boxes.high[rows])
            boxes.certain[rows] = np.maximum(boxes.certain[rows], inherited)
            boxes.low[rows] = np.maximum(boxes.low[rows], inherited)


def _run(batch: SolveBatch | SplitBatch) -> Any:
    return batch.run()


def _in_batches(rows: Indices, costs: Floats, size: float) -> list[Indices]:
    return batches_by((np.cumsum(costs) - costs) // size, rows)
