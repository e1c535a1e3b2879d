"""Bounds on the loss of one state.

The upper bound is always a checked routing, and the lower bound always a proof from prices. Without delay
limits, or with one on the top class alone, adding paths and points closes the two. Otherwise a gap remains.
A search in narrow ranges around the last solution then improves the routing, and splitting the range of
one queue at a time (branch and bound) improves the proof.
"""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Floats, sums
from netrel.engines.multicommodity.column_generation import Prices, most_own_fill
from netrel.engines.multicommodity.feasibility import checked, loads_of, path_shares
from netrel.engines.multicommodity.lower_bounds import Bound, cut_off
from netrel.engines.multicommodity.master_lp import LOSS_COST, Points, Program, Start
from netrel.engines.multicommodity.queueing_delay import fills, most_higher_fill, queue
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.traffic import SOME_LOSS, TIE, Traffic

EXACT = 1e-9  # bounds on a loss that are this close count as one figure
HELD_TO = 1e-6  # under priority, how close to its best share a higher class must be kept
ROUNDS = 200
# Of the ranges around a solution. A last step at 0 can only overstate the queues, so its routing passes.
FIRST_RADIUS, LAST_RADIUS, NEAR_STEPS = 0.12, 0.005, 12
FIRST_FILLS = np.array([0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.98, 0.995, 1])


@dataclass(frozen=True, eq=False)
class Goal:
    allowed: Floats  # the loss that each level allows; none may lie between the bounds
    precision: float = 1.0  # how far apart the bounds may stay besides
    splits: int = 0
    most_work: float = np.inf  # for those splits


@dataclass(frozen=True, eq=False)
class Solution:
    routing: Routing
    low: Floats  # by curve
    high: Floats
    bounds: list[Bound]  # what it proves of other states
    worth: Floats  # by arc: how much loss its capacity saves, at the margin


class Solver:
    def __init__(self, traffic: Traffic, start: Start | None = None) -> None:
        self.traffic = traffic
        self.program = Program(traffic, start)
        # The arcs that have their first points, by capacity. A start brings those of the intact network.
        self.gridded = set(enumerate(traffic.capacity.tolist())) if start else set()

    def solve(self, capacities: Floats, goal: Goal, known_loss: float = 0.0) -> Solution:
        """`known_loss` is a proven lower bound: under priority, on the loss of the top class."""
        traffic = self.traffic
        self.program.set_capacities(capacities)
        self._add_first_points(capacities)
        apart = cut_off(traffic, capacities[None])[0]
        routing = Routing(np.zeros((len(apart), len(capacities))), np.ones(len(apart)))
        if traffic.priority:
            apart[0] = max(apart[0], known_loss)
            return self._solve_in_turn(capacities, goal, apart, routing)
        stage = _Stage(
            self.program, capacities, goal, np.array([np.nan]), max(apart.max(), known_loss), routing
        )
        stage.close()
        return Solution(
            stage.routing, np.array([stage.low]), np.array([stage.high]), stage.bounds, stage.worth
        )

    def _solve_in_turn(self, capacities: Floats, goal: Goal, low: Floats, routing: Routing) -> Solution:
        """Each class in turn gets the most that it can while the higher ones keep theirs."""
        high, fixed, worth = np.ones(len(low)), np.ones(len(low)), np.zeros(len(capacities))
        tight = replace(goal, precision=HELD_TO / 4 if self.traffic.has_delay else EXACT)
        sure = True
        for number in range(len(low)):
            fixed[number] = np.nan
            own_goal = tight if sure and number < len(low) - 1 else goal
            stage = _Stage(self.program, capacities, own_goal, fixed.copy(), low[number], routing)
            stage.close()
            # A higher class that might get more would leave less, so the routing then proves nothing.
            routing, low[number], high[number] = stage.routing, stage.low, stage.high if sure else 1.0
            sure = sure and stage.high - stage.low <= HELD_TO / 2
            worth = np.maximum(worth, stage.worth)
            slack = HELD_TO / 4 if stage.high - stage.low > EXACT and stage.high > 0 else 0.0
            fixed[number] = min(1.0, stage.high + slack)
        return Solution(routing, np.append(low.max(), low), np.append(high.max(), high), [], worth)

    def _add_first_points(self, capacities: Floats) -> None:
        traffic = self.traffic
        sizes = [(arc, size) for arc, size in enumerate(capacities.tolist()) if size]
        new = [arc for arc, size in sizes if (arc, size) not in self.gridded]
        if not (new and traffic.has_delay):
            return
        self.gridded.update(sizes)
        most = most_higher_fill(traffic, capacities)[traffic.limited].ravel()
        higher = np.stack([0 * most, most])[None].repeat(len(FIRST_FILLS), axis=0)
        own = FIRST_FILLS[:, None, None] * most_own_fill(self.program, capacities, higher)
        wanted = np.tile(np.isin(np.arange(len(capacities)), new), len(traffic.limited)) & (own + higher > 0)
        wanted[:, 1] &= most > 0
        queues = np.nonzero(wanted)[2]
        self.program.add_points(
            Points(queues, higher[wanted], own[wanted], capacities[queues % len(capacities)])
        )


@dataclass(frozen=True, eq=False)
class _Branch:
    """Ranges for the higher fill of each queue, and what the program made of them."""

    least: Floats
    most: Floats
    low: float  # proven
    loss: float  # in its solution
    higher: Floats  # the fills in that solution
    own: Floats
    understated: Floats  # how far each queue's mix falls short of the true queue, as shedding


class _Stage:
    """Closes in on one loss: the common one, or under priority that of one class."""

    def __init__(
        self, program: Program, capacities: Floats, goal: Goal, fixed: Floats, low: float, routing: Routing
    ) -> None:
        self.program, self.traffic = program, program.traffic
        self.capacities, self.goal, self.fixed = capacities, goal, fixed
        self.low, self.high, self.routing = float(low), 1.0, routing
        self.bounds: list[Bound] = []
        self.worth = np.zeros(len(capacities))
        self.sought = np.broadcast_to(np.isnan(fixed), routing.lost.shape)

    def close(self) -> None:
        program, traffic = self.program, self.traffic
        program.set_goal(self.fixed)
        most = most_higher_fill(traffic, self.capacities)[traffic.limited].ravel()
        root = self._relax(0 * most, most, whole=True)
        if not self._done(self.low) and self.low == 0 and self.high < 1e-6:
            # Pairs too small to show in the loss: let each count alike.
            program.set_costs(program.unmet, LOSS_COST * self.sought[traffic.classes])
            self._relax(0 * most, most, whole=True)
            program.set_costs(program.unmet, 0.0)
        if root is not None and most.any():
            self._search_near(root, root)
            self._split(root)
        self.low = min(self.low, self.high)

    def _done(self, low: float) -> bool:
        undecided = ((low <= self.goal.allowed) & (self.high > self.goal.allowed)).any()
        return not undecided and self.high - low <= self.goal.precision

    def _relax(self, least: Floats, most: Floats, whole: bool = False, low: float = 0.0) -> _Branch | None:
        """Adds columns until the program settles. `whole` says that the ranges leave no routing out."""
        program = self.program
        program.set_ranges(self.capacities, least, most)
        roomy = True
        program.prefer_room(roomy)
        prices, best = None, None
        for _ in range(ROUNDS):
            if prices is not None:
                program.add_paths(prices.paths())
                program.add_points(prices.points)
            if not program.run():
                return None
            stalled = prices is not None and not program.steps
            prices = Prices(program, self.capacities, least, most)
            if (proven := prices.loss(self.fixed)) > low:
                low, best = proven, prices
            if whole:
                self.low = max(self.low, low)
            loss = float(program.values[program.losses][np.isnan(self.fixed)][0])
            if loss < self.high:
                self._offer(checked(program, self.capacities, self.fixed))
            if self._done(max(low, self.low)):
                break
            # More rounds are pointless once their gain is small beside the program's own error.
            error = max(0.0, self.high - loss) if most.any() else 0.0
            enough = max(0.03 * LOSS_COST * error, 1.0 if roomy else 0.0) if loss > TIE else 0.2 * (error > 0)
            if prices.gain > enough and not stalled:
                continue
            if not roomy or loss <= TIE or loss - low < 0.1 * error:
                break
            roomy = False
            program.prefer_room(roomy)
        if whole and best is not None:
            self._keep_proof(best)
        return self._branch(least, most, low, loss)

    def _offer(self, routing: Routing) -> None:
        loss = float(routing.lost[self.sought].max())
        promised = np.where(self.fixed > 0, self.fixed + (HELD_TO / 4 if self.traffic.has_delay else TIE), 0)
        # A routing that is better only by rounding would replace one that leaves more room.
        better = loss < self.high * (1 - TIE)
        if better and (self.sought | (routing.lost <= promised)).all():
            self.high, self.routing = loss, routing

    def _keep_proof(self, prices: Prices) -> None:
        rate = float((prices.penalties - prices.weights)[self.sought].sum())
        self.worth = prices.earnings / (rate if rate > 0 else LOSS_COST)
        if not self.traffic.priority and (bound := prices.bound()):
            self.bounds = [bound]

    def _branch(self, least: Floats, most: Floats, low: float, loss: float) -> _Branch | None:
        program, traffic = self.program, self.traffic
        if not most.any():
            return None
        higher, own = self._fills(loads_of(program, path_shares(program)))
        higher = higher.clip(least, most)
        own = np.minimum(own, most_own_fill(program, self.capacities, higher))
        mix = program.values[program.point_columns] * program.point_queues
        shape = len(traffic.limited), -1
        mixed = sums(program.points.queues, mix, len(own)).reshape(shape)
        true = queue(higher, own).reshape(shape)
        # Near saturation a little shedding cures a long queue, so weigh each class by the shedding it needs.
        eased = queue(0.97 * higher, 0.97 * own).reshape(shape).sum(axis=1) / 0.97
        carried = 1 - np.broadcast_to(program.values[program.losses], traffic.totals.shape)
        late = true.sum(axis=1) > traffic.budgets[traffic.limited] * carried[traffic.limited]
        weights = np.where(late, 1, 1e-6) / (true.sum(axis=1) - eased + 1e-300)
        understated = ((true - mixed).clip(0) * (true > 0) * weights[:, None]).ravel()
        return _Branch(least, most, low, loss, higher, own, np.where(most - least > 1e-7, understated, 0))

    def _fills(self, loads: Floats) -> tuple[Floats, Floats]:
        higher, own = fills(loads, self.capacities)
        return higher[self.traffic.limited].ravel(), own[self.traffic.limited].ravel()

    def _narrowed(self, branch: _Branch, least: Floats, most: Floats, low: float) -> _Branch | None:
        """Relaxes new ranges, with points at their ends that keep the branch's solution in reach."""
        higher = np.stack([least, most, most, branch.higher.clip(least, most)])
        own = np.stack([branch.own, branch.own, 0 * most, branch.own])
        own = np.minimum(own, most_own_fill(self.program, self.capacities, higher))
        capacities = np.tile(self.capacities, len(self.traffic.limited))
        wanted = ((least != branch.least) | (most != branch.most)) & (capacities > 0) & (higher + own > 0)
        queues = np.nonzero(wanted)[1]
        self.program.add_points(Points(queues, higher[wanted], own[wanted], capacities[queues]))
        return self._relax(least, most, low=low)

    def _search_near(self, branch: _Branch, root: _Branch) -> None:
        """Narrow ranges around a solution make the program nearly exact there. They shrink as it settles."""
        radius = FIRST_RADIUS
        for _ in range(NEAR_STEPS):
            if self._done(self.low):
                return
            least, most = (np.clip(branch.higher + way * radius, 0, root.most) for way in (-1, 1))
            found = self._narrowed(branch, least, most, 0.0)
            if found is None or not radius:
                return
            at_edge = ((found.higher >= most) & (most < root.most)) | ((found.higher <= least) & (least > 0))
            if found.loss > self.high + EXACT and branch.loss < self.high:  # a false trail: go back
                higher, own = self._fills(self.routing.loads)
                branch = replace(found, loss=self.high, higher=higher.clip(0, root.most), own=own)
                continue
            moving = at_edge.any() and self.high < branch.loss - 0.02 * radius
            if not moving and self._done(found.low):  # nothing nearby is better by enough to matter
                return
            branch = found
            if not moving:
                radius = radius / 4 if radius > LAST_RADIUS else 0.0

    def _split(self, root: _Branch) -> None:
        """Every routing lies in one of the open branches, so the least of their bounds holds."""
        program, first_low, first_work = self.program, self.low, self.program.work
        first_points = len(program.point_columns)
        branches = [(max(root.low, self.low), 0, root)]
        for number in range(1, self.goal.splits + 1):
            low, _, branch = branches[0]
            spent = program.work - first_work > self.goal.most_work
            if self._done(low) or branch.understated.max() <= 0 or spent:
                break
            if program.is_solved and len(program.point_columns) > 1.5 * first_points + 300:
                program.forget_points(first_points)
            heapq.heappop(branches)
            if number >= 8 and number.bit_count() == 1:  # at 8, 16, 32 …
                self._search_near(branch, root)
            worst = int(branch.understated.argmax())
            width = branch.most[worst] - branch.least[worst]
            at = np.clip(
                branch.higher[worst], branch.least[worst] + width / 5, branch.most[worst] - width / 5
            )
            for side in range(2):
                ranges = np.stack([branch.least, branch.most])
                ranges[side, worst] = at
                child = self._narrowed(branch, ranges[0], ranges[1], low)
                if child is None:  # the solver gave up
                    return
                heapq.heappush(branches, (child.low, 2 * number + side, child))
            self.low = max(self.low, branches[0][0])
        dead = self.capacities == 0
        degraded = (~dead & (self.capacities < self.traffic.capacity)).any()
        if self.low > max(first_low, SOME_LOSS) and not degraded and not self.traffic.priority:
            # It holds wherever the same arcs are dead.
            self.bounds.append(Bound(np.array(min(self.low, self.high) - dead.sum()), 1.0 * dead))
