"""The state-space solver for multicommodity traffic: local rerouting, then column generation where needed.

Invariant: a routing or a lower bound passes only between states with the same demand. Where pairs with an end
that is down are left out, a failure can help, since it can remove demand. So every routing needs all the
events that can take an end down, and those are numbered first. A box in which they are all fixed has one
demand, and more failures within it never help; only there does a lower bound hold beyond the core.
"""

from dataclasses import replace

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.multicommodity.loss_minimizer import EXACT, Goal
from netrel.engines.multicommodity.lower_bounds import BendersCut
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.solver import Solver
from netrel.engines.multicommodity.traffic import SOME_LOSS, Traffic
from netrel.engines.state_space.boxes import Boxes, packed, sizes, unpacked
from netrel.engines.state_space.solver import SolveRequest
from netrel.engines.state_space.traffic_batches import (
    NO_ROUTING,
    Context,
    PaperKinds,
    SolveBatch,
    SplitBatch,
    adopt,
    split_work,
)

WORK = 3e7  # of a whole search at effort 1, in steps of about a microsecond
WARM_START_DIVISOR = 4  # a first guess at how much quicker a solve is than that of the intact network
BRANCHINGS = (0, 10, 80, 640)  # of branch and bound, at each attempt on a state
MAX_BENDERS_CUTS = 600  # every new box is checked against them all
# Under delay limits a loss is costly to pin down: the precision for the intact state, and for others.
INTACT_DELAY_PRECISION, DELAY_PRECISION = 1e-5, 1e-4
RETRY_WIDTH = 1e-3  # bounds on a loss that are closer than this get no second attempt
# The share of the expected loss that one box may leave uncertain, without and with delay limits.
MEAN_RESOLUTION, DELAY_MEAN_RESOLUTION = 1e-4, 1e-3
EXACT_MEAN_EVENTS = 12  # up to here the expected share is exact too, unless there are delay limits
LINEAR_SOLVES = 2  # attempts that aim at a precise loss; later ones only decide levels


class TrafficSolver:
    """A Splitter and a Refiner. `refine_mean` also solves states that weigh on the expected loss."""

    def __init__(
        self, traffic: Traffic, allowed: Floats, paper: PaperKinds | None, refine_mean: bool
    ) -> None:
        self.traffic, self.allowed, self.paper, self.refine_mean = traffic, allowed, paper, refine_mean
        self.events = len(traffic.down)
        self.max_solves = len(BRANCHINGS) if traffic.has_delay else LINEAR_SOLVES
        assert not (np.diff(traffic.endpoint_events.astype(int)) > 0).any(), "endpoint events come first"
        self._endpoint_events = packed(traffic.endpoint_events)
        solver = Solver(traffic)
        precision = INTACT_DELAY_PRECISION if traffic.has_delay else EXACT
        self.intact = solver.solve(traffic.capacity, Goal(allowed, precision, BRANCHINGS[1]))
        self.start = solver.master.start()
        self._intact_work = solver.master.work
        # For the mean work of a first attempt.
        self._first_work, self._first_solves = self._intact_work / WARM_START_DIVISOR, 1
        self._routings = [self.intact.routing]
        # The Benders cuts found so far, by the ends that are left out of the demand.
        self._cuts = {frozenset[int](): BendersCut.stacked(traffic, self.intact.bounds)}

    def first_box(self) -> tuple[Boxes, float]:
        """The box of all states, with the solution of the intact network."""
        box = Boxes.whole(self.events, self.traffic.curves)
        adopt(self._context(box), box, self.intact, self.traffic.capacity, self.allowed)
        return box, self._intact_work

    def certain_loss(self, boxes: Boxes) -> Floats:
        """The paper's sum knows nothing of states left out, and no bound outlasts a change of demand."""
        if self.paper:
            return np.zeros(boxes.certain.shape)
        if not self._endpoint_events.any():
            return boxes.certain
        demand_is_fixed = sizes(self._endpoint_events & ~(boxes.down | boxes.up)) == 0
        return np.where(demand_is_fixed[:, None], boxes.certain, 0.0)

    def batch_groups(self, boxes: Boxes, rows: Indices) -> Indices:
        """Boxes share a task only if they have the same demand."""
        if not self._endpoint_events.any():
            return np.zeros(len(rows), dtype=np.intp)
        return np.unique(boxes.down[rows] & self._endpoint_events, axis=0, return_inverse=True)[1].ravel()

    def child_work(self) -> float:
        """The work of rerouting around one more failure."""
        return split_work(self.traffic)

    def split_task(self, parents: Boxes) -> SplitBatch:
        """The task that splits these boxes, with the routing that each starts from."""
        nothing = Routing(np.zeros_like(self.intact.routing.loads), np.ones_like(self.intact.routing.lost))
        kept = [nothing if row == NO_ROUTING else self._routings[row] for row in parents.routing.tolist()]
        routings = Routing(np.stack([each.loads for each in kept]), np.stack([each.lost for each in kept]))
        return SplitBatch(replace(self._context(parents), start=None), parents, routings)

    def take_children(self, outcome: tuple[Routing, Boxes]) -> Boxes:
        """Keep the parents' routings, from which the children's can be repaired again."""
        routings, children = outcome
        children.routing[children.routing != NO_ROUTING] += len(self._routings)
        self._routings += [Routing(*each) for each in zip(routings.loads, routings.lost, strict=True)]
        return children

    def resolution(self, expected_loss: float) -> float:
        """The uncertainty in the expected loss that one box may keep."""
        if self.events <= EXACT_MEAN_EVENTS and not self.traffic.has_delay:
            return 0.0
        if not self.refine_mean:
            return 1.0
        return (DELAY_MEAN_RESOLUTION if self.traffic.has_delay else MEAN_RESOLUTION) * expected_loss

    def narrowable(self, boxes: Boxes) -> Floats:
        """The distance between each box's bounds, if a solve is likely to narrow it."""
        width = (boxes.high - boxes.low).max(axis=1)
        untried = (boxes.solves == 0) & ~boxes.is_split
        # Under delay limits a second attempt can still narrow the share, at several times the cost.
        again = (boxes.solves == 1) * self.traffic.has_delay * (width > RETRY_WIDTH) / BRANCHINGS[1]
        return np.asarray(width * np.where(untried, width > EXACT, again))

    def solve_work(self, solves: Indices) -> Floats:
        """The mean work of the first attempts so far, times the LPs that each attempt may take."""
        return np.asarray(self._first_work / self._first_solves * (1 + np.array(BRANCHINGS)[solves]))

    def solve_task(self, boxes: Boxes, request: SolveRequest) -> SolveBatch:
        """The task that solves these boxes, each as precisely as its probability warrants."""
        finest = DELAY_PRECISION if self.traffic.has_delay else EXACT
        with np.errstate(over="ignore"):
            precisions = np.clip(request.resolution / np.maximum(boxes.core, SOME_LOSS), finest, 1.0)
        precisions[boxes.solves >= LINEAR_SOLVES] = 1.0
        goals = [
            Goal(request.allowed, precision, BRANCHINGS[solves], request.work_left / 2)
            for solves, precision in zip(boxes.solves.tolist(), precisions.tolist(), strict=True)
        ]
        return SolveBatch(self._context(boxes), boxes, goals, request.batch_work)

    def take_solved(
        self, before: Boxes, outcome: tuple[Boxes, list[Routing | None], list[BendersCut], float]
    ) -> tuple[Boxes, float]:
        """Keep the new routings and Benders cuts."""
        solved, routings, cuts, work = outcome
        if not before.solves[: len(solved)].any():
            self._first_work += work
            self._first_solves += max(1, len(solved))
        for row, routing in enumerate(routings):
            if routing:
                solved.routing[row] = len(self._routings)
                self._routings.append(routing)
        known = self._context(before).pool
        if cuts and len(known.constant) < MAX_BENDERS_CUTS:
            self._cuts[self._ends_down(before)] = BendersCut.stacked(self.traffic, [known, *cuts])
        return solved, work

    def _ends_down(self, boxes: Boxes) -> frozenset[int]:
        return self.traffic.ends_down(unpacked(boxes.down[0], self.events))

    def _context(self, boxes: Boxes) -> Context:
        ends = self._ends_down(boxes)
        cuts = self._cuts.get(ends) or BendersCut.stacked(self.traffic, [])
        return Context(self.traffic.without_ends(ends), self.paper, self.start, cuts)
