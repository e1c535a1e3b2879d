"""Column generation, trust-region search and spatial branch and bound, to minimise one loss in one state.

Invariant: `high` is the loss of a feasible routing, and `low` is proven for every routing. Where queues make
the problem non-convex, a trust-region search around the last solution improves the routing, and branching on
the range of one queue at a time improves the proof.
"""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Floats, sums
from netrel.engines.multicommodity.column_generation import Duals, max_own_utilization
from netrel.engines.multicommodity.feasibility import feasible_routing, loads_of, path_shares
from netrel.engines.multicommodity.lower_bounds import BendersCut
from netrel.engines.multicommodity.master_lp import LOSS_COST, Breakpoints, MasterLP
from netrel.engines.multicommodity.queueing_delay import max_higher_utilization, queue_length, utilizations
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.traffic import SOME_LOSS, TIE

EXACT = 1e-9  # bounds on a loss that are this close count as one figure
PRIORITY_SLACK = 1e-6  # under priority, how close to its best share a higher class must be kept
MAX_PRICING_ROUNDS = 200  # a guard: column generation normally ends within a few dozen
TINY_LOSS = 1e-6  # a smaller loss may come from pairs too small for the LP's tolerances

# Pricing stops once the gain that it promises is small beside the relaxation's own error.
MIN_GAIN_SHARE = 0.03  # of that error
MIN_HEADROOM_GAIN, MIN_MARGIN_GAIN = 1.0, 0.2  # in the LP's costs, where only the band costs would improve
CLOSE_BOUND_SHARE = 0.1  # of that error; a bound this close is not worth a run without the band costs

# The trust region's radius, in utilization. A last step at 0 only overstates queues, so its routing passes.
FIRST_RADIUS, LAST_RADIUS, RADIUS_DIVISOR = 0.12, 0.005, 4
TRUST_REGION_STEPS = 12  # the radius reaches 0 in five, which leaves seven for moving the region
MIN_PROGRESS = 0.02  # loss saved for each unit of radius; with less, the region shrinks

# Branch and bound.
TRIAL_LOAD = 0.97  # a queue is measured again at this share of its load, to see how much shedding helps
ON_TIME_WEIGHT = 1e-6  # a class within its delay limit is branched on last
MIN_RANGE = 1e-7  # a narrower range of utilization is not split again
EDGE_DIVISOR = 5  # a split stays a fifth of the range from its ends, so that both halves shrink
FIRST_RESTART = 8  # the trust-region search runs again after 8, 16, 32 … branchings
BREAKPOINT_GROWTH, SPARE_BREAKPOINTS = 1.5, 300  # past this growth, unused breakpoints slow the LP


@dataclass(frozen=True, eq=False)
class Goal:
    """When a solve may stop."""

    allowed: Floats  # the loss that each level allows; none may lie between the bounds
    precision: float = 1.0  # how far apart the bounds may stay besides
    splits: int = 0
    max_work: float = np.inf  # for those splits


@dataclass(frozen=True, eq=False)
class _Branch:
    """Ranges for the higher utilization of each queue, and what the program made of them."""

    lower: Floats
    upper: Floats
    low: float  # proven
    loss: float  # in its solution
    higher: Floats  # the utilizations in that solution
    own: Floats
    understated: Floats  # how far each queue's mix falls short of the true queue, as shedding


class LossMinimizer:
    """Bounds one loss: the common one, or under priority that of one class."""

    def __init__(
        self, master: MasterLP, capacities: Floats, goal: Goal, fixed: Floats, low: float, routing: Routing
    ) -> None:
        self.master, self.traffic = master, master.traffic
        self.capacities, self.goal, self.fixed = capacities, goal, fixed
        self.low, self.high, self.routing = float(low), 1.0, routing
        self.bounds: list[BendersCut] = []
        self.shadow_prices = np.zeros(len(capacities))
        self.sought = np.broadcast_to(np.isnan(fixed), routing.lost.shape)

    def minimize(self) -> None:
        """Narrow `low` and `high` until the goal is met or its branchings are spent."""
        master, traffic = self.master, self.traffic
        master.set_goal(self.fixed)
        upper = max_higher_utilization(traffic, self.capacities)[traffic.limited].ravel()
        root = self._relax(0 * upper, upper, whole=True)
        if not self._done(self.low) and self.low == 0 and self.high < TINY_LOSS:
            # Pairs too small to show in the loss: let each count alike.
            master.set_costs(master.unmet, LOSS_COST * self.sought[traffic.classes])
            self._relax(0 * upper, upper, whole=True)
            master.set_costs(master.unmet, 0.0)
        if root is not None and upper.any():
            self._trust_region_search(root, root)
            self._branch_and_bound(root)
        self.low = min(self.low, self.high)

    def _done(self, low: float) -> bool:
        undecided = ((low <= self.goal.allowed) & (self.high > self.goal.allowed)).any()
        return not undecided and self.high - low <= self.goal.precision

    def _relax(self, lower: Floats, upper: Floats, whole: bool = False, low: float = 0.0) -> _Branch | None:
        """Adds columns until the program settles. `whole` says that the ranges leave no routing out."""
        master = self.master
        master.set_ranges(self.capacities, lower, upper)
        with_headroom = True
        master.prefer_headroom(with_headroom)
        duals, best = None, None
        for _ in range(MAX_PRICING_ROUNDS):
            if duals is not None:
                master.add_paths(duals.paths())
                master.add_breakpoints(duals.breakpoints)
            if not master.run():
                return None
            stalled = duals is not None and not master.steps
            duals = Duals(master, self.capacities, lower, upper)
            if (proven := duals.loss(self.fixed)) > low:
                low, best = proven, duals
            if whole:
                self.low = max(self.low, low)
            loss = float(master.values[master.losses][np.isnan(self.fixed)][0])
            if loss < self.high:
                self._update_incumbent(feasible_routing(master, self.capacities, self.fixed))
            if self._done(max(low, self.low)):
                break
            # More rounds are pointless once their gain is small beside the LP's own error.
            error = max(0.0, self.high - loss) if upper.any() else 0.0
            enough = MIN_MARGIN_GAIN * (error > 0)
            if loss > TIE:
                enough = max(MIN_GAIN_SHARE * LOSS_COST * error, MIN_HEADROOM_GAIN * with_headroom)
            if duals.gain > enough and not stalled:
                continue
            if not with_headroom or loss <= TIE or loss - low < CLOSE_BOUND_SHARE * error:
                break
            with_headroom = False
            master.prefer_headroom(with_headroom)
        if whole and best is not None:
            self._keep_benders_cut(best)
        return self._branch(lower, upper, low, loss)

    def _update_incumbent(self, routing: Routing) -> None:
        loss = float(routing.lost[self.sought].max())
        promised = np.where(
            self.fixed > 0, self.fixed + (PRIORITY_SLACK / 4 if self.traffic.has_delay else TIE), 0
        )
        # A routing that is better only by rounding would replace one that leaves more room.
        better = loss < self.high * (1 - TIE)
        if better and (self.sought | (routing.lost <= promised)).all():
            self.high, self.routing = loss, routing

    def _keep_benders_cut(self, duals: Duals) -> None:
        rate = float((duals.penalties - duals.weights)[self.sought].sum())
        self.shadow_prices = duals.earnings / (rate if rate > 0 else LOSS_COST)
        if not self.traffic.priority and (bound := duals.benders_cut()):
            self.bounds = [bound]

    def _branch(self, lower: Floats, upper: Floats, low: float, loss: float) -> _Branch | None:
        master, traffic = self.master, self.traffic
        if not upper.any():
            return None
        higher, own = self._utilizations(loads_of(master, path_shares(master)))
        higher = higher.clip(lower, upper)
        own = np.minimum(own, max_own_utilization(master, self.capacities, higher))
        mix = master.values[master.breakpoint_columns] * master.breakpoint_queue_lengths
        shape = len(traffic.limited), -1
        mixed = sums(master.breakpoints.queues, mix, len(own)).reshape(shape)
        true = queue_length(higher, own).reshape(shape)
        # Near saturation a little shedding cures a long queue, so weigh each class by the shedding it needs.
        eased = queue_length(TRIAL_LOAD * higher, TRIAL_LOAD * own).reshape(shape).sum(axis=1) / TRIAL_LOAD
        carried = 1 - np.broadcast_to(master.values[master.losses], traffic.totals.shape)
        late = true.sum(axis=1) > traffic.budgets[traffic.limited] * carried[traffic.limited]
        weights = np.where(late, 1, ON_TIME_WEIGHT) / (true.sum(axis=1) - eased + SOME_LOSS)
        understated = ((true - mixed).clip(0) * (true > 0) * weights[:, None]).ravel()
        return _Branch(
            lower, upper, low, loss, higher, own, np.where(upper - lower > MIN_RANGE, understated, 0)
        )

    def _utilizations(self, loads: Floats) -> tuple[Floats, Floats]:
        higher, own = utilizations(loads, self.capacities)
        return higher[self.traffic.limited].ravel(), own[self.traffic.limited].ravel()

    def _narrowed(self, branch: _Branch, lower: Floats, upper: Floats, low: float) -> _Branch | None:
        """Relaxes new ranges, with breakpoints at their ends that keep the branch's solution in reach."""
        higher = np.stack([lower, upper, upper, branch.higher.clip(lower, upper)])
        own = np.stack([branch.own, branch.own, 0 * upper, branch.own])
        own = np.minimum(own, max_own_utilization(self.master, self.capacities, higher))
        capacities = np.tile(self.capacities, len(self.traffic.limited))
        wanted = ((lower != branch.lower) | (upper != branch.upper)) & (capacities > 0) & (higher + own > 0)
        queues = np.nonzero(wanted)[1]
        self.master.add_breakpoints(Breakpoints(queues, higher[wanted], own[wanted], capacities[queues]))
        return self._relax(lower, upper, low=low)

    def _trust_region_search(self, branch: _Branch, root: _Branch) -> None:
        """Narrow ranges around a solution make the program nearly exact there. They shrink as it settles."""
        radius = FIRST_RADIUS
        for _ in range(TRUST_REGION_STEPS):
            if self._done(self.low):
                return
            lower, upper = (np.clip(branch.higher + way * radius, 0, root.upper) for way in (-1, 1))
            found = self._narrowed(branch, lower, upper, 0.0)
            if found is None or not radius:
                return
            at_edge = ((found.higher >= upper) & (upper < root.upper)) | (
                (found.higher <= lower) & (lower > 0)
            )
            if found.loss > self.high + EXACT and branch.loss < self.high:  # a false trail: go back
                higher, own = self._utilizations(self.routing.loads)
                branch = replace(found, loss=self.high, higher=higher.clip(0, root.upper), own=own)
                continue
            moving = at_edge.any() and self.high < branch.loss - MIN_PROGRESS * radius
            if not moving and self._done(found.low):  # nothing nearby is better by enough to matter
                return
            branch = found
            if not moving:
                radius = radius / RADIUS_DIVISOR if radius > LAST_RADIUS else 0.0

    def _branch_and_bound(self, root: _Branch) -> None:
        """Every routing lies in one of the open branches, so the least of their bounds holds."""
        master, first_low, first_work = self.master, self.low, self.master.work
        initial_breakpoints = len(master.breakpoint_columns)
        max_breakpoints = BREAKPOINT_GROWTH * initial_breakpoints + SPARE_BREAKPOINTS
        branches = [(max(root.low, self.low), 0, root)]
        for number in range(1, self.goal.splits + 1):
            low, _, branch = branches[0]
            spent = master.work - first_work > self.goal.max_work
            if self._done(low) or branch.understated.max() <= 0 or spent:
                break
            if master.is_solved and len(master.breakpoint_columns) > max_breakpoints:
                master.drop_breakpoints(initial_breakpoints)
            heapq.heappop(branches)
            if number >= FIRST_RESTART and number.bit_count() == 1:
                self._trust_region_search(branch, root)
            worst = int(branch.understated.argmax())
            width = branch.upper[worst] - branch.lower[worst]
            split_at = np.clip(
                branch.higher[worst],
                branch.lower[worst] + width / EDGE_DIVISOR,
                branch.upper[worst] - width / EDGE_DIVISOR,
            )
            for side in range(2):
                ranges = np.stack([branch.lower, branch.upper])
                ranges[side, worst] = split_at
                child = self._narrowed(branch, ranges[0], ranges[1], low)
                if child is None:  # the solver gave up
                    return
                heapq.heappush(branches, (child.low, 2 * number + side, child))
            self.low = max(self.low, branches[0][0])
        dead = self.capacities == 0
        degraded = (~dead & (self.capacities < self.traffic.capacity)).any()
        if self.low > max(first_low, SOME_LOSS) and not degraded and not self.traffic.priority:
            # It holds wherever the same arcs are dead.
            self.bounds.append(BendersCut(np.array(min(self.low, self.high) - dead.sum()), 1.0 * dead))
