"""Multicommodity flow by column generation: bounds on the traffic that one failure state loses.

Invariant: the upper bound is always a routing that was checked, and the lower bound is always proven from the
duals. Without delay limits, or with one on the top class alone, column generation closes the gap. Otherwise
the problem is not convex, and `loss_minimizer` narrows the gap as far as the goal asks.
"""

from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.multicommodity.column_generation import max_own_utilization
from netrel.engines.multicommodity.loss_minimizer import EXACT, PRIORITY_SLACK, Goal, LossMinimizer
from netrel.engines.multicommodity.lower_bounds import BendersCut, disconnected_share
from netrel.engines.multicommodity.master_lp import Breakpoints, MasterLP, WarmStart
from netrel.engines.multicommodity.queueing_delay import max_higher_utilization
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.traffic import Traffic

# The initial breakpoints of a queue. They are denser near saturation, where its curve bends most.
INITIAL_UTILIZATIONS = np.array([0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.98, 0.995, 1])


@dataclass(frozen=True, eq=False)
class Solution:
    """A feasible routing of one state, and bounds on the least loss."""

    routing: Routing
    low: Floats  # by curve
    high: Floats
    bounds: list[BendersCut]  # what it proves of other states
    shadow_prices: Floats  # by arc: how much loss its capacity saves, at the margin


class Solver:
    """Solves the states of one network in turn, on one master LP."""

    def __init__(self, traffic: Traffic, start: WarmStart | None = None) -> None:
        self.traffic = traffic
        self.master = MasterLP(traffic, start)
        # The arcs that have their initial breakpoints, by capacity. A warm start brings the intact ones.
        self.has_breakpoints = set(enumerate(traffic.capacity.tolist())) if start else set()

    def solve(self, capacities: Floats, goal: Goal, known_loss: float = 0.0) -> Solution:
        """Bound a state's loss. `known_loss` is a proven lower bound: under priority, for the top class."""
        traffic = self.traffic
        self.master.set_capacities(capacities)
        self._add_initial_breakpoints(capacities)
        disconnected = disconnected_share(traffic, capacities[None])[0]
        routing = Routing(np.zeros((len(disconnected), len(capacities))), np.ones(len(disconnected)))
        if traffic.priority:
            disconnected[0] = max(disconnected[0], known_loss)
            return self._solve_by_priority(capacities, goal, disconnected, routing)
        minimizer = LossMinimizer(
            self.master, capacities, goal, np.array([np.nan]), max(disconnected.max(), known_loss), routing
        )
        minimizer.minimize()
        return Solution(
            minimizer.routing,
            np.array([minimizer.low]),
            np.array([minimizer.high]),
            minimizer.bounds,
            minimizer.shadow_prices,
        )

    def _solve_by_priority(self, capacities: Floats, goal: Goal, low: Floats, routing: Routing) -> Solution:
        """Each class in turn gets the most that it can while the higher ones keep theirs."""
        high, fixed, shadow_prices = np.ones(len(low)), np.ones(len(low)), np.zeros(len(capacities))
        tight = replace(goal, precision=PRIORITY_SLACK / 4 if self.traffic.has_delay else EXACT)
        is_proven = True
        for number in range(len(low)):
            fixed[number] = np.nan
            own_goal = tight if is_proven and number < len(low) - 1 else goal
            minimizer = LossMinimizer(self.master, capacities, own_goal, fixed.copy(), low[number], routing)
            minimizer.minimize()
            # A higher class that might get more would leave less, so the routing then proves nothing.
            routing, low[number], high[number] = (
                minimizer.routing,
                minimizer.low,
                minimizer.high if is_proven else 1.0,
            )
            is_proven = is_proven and minimizer.high - minimizer.low <= PRIORITY_SLACK / 2
            shadow_prices = np.maximum(shadow_prices, minimizer.shadow_prices)
            slack = (
                PRIORITY_SLACK / 4 if minimizer.high - minimizer.low > EXACT and minimizer.high > 0 else 0.0
            )
            fixed[number] = min(1.0, minimizer.high + slack)
        return Solution(routing, np.append(low.max(), low), np.append(high.max(), high), [], shadow_prices)

    def _add_initial_breakpoints(self, capacities: Floats) -> None:
        traffic = self.traffic
        sizes = [(arc, size) for arc, size in enumerate(capacities.tolist()) if size]
        new = [arc for arc, size in sizes if (arc, size) not in self.has_breakpoints]
        if not (new and traffic.has_delay):
            return
        self.has_breakpoints.update(sizes)
        upper = max_higher_utilization(traffic, capacities)[traffic.limited].ravel()
        higher = np.stack([0 * upper, upper])[None].repeat(len(INITIAL_UTILIZATIONS), axis=0)
        own = INITIAL_UTILIZATIONS[:, None, None] * max_own_utilization(self.master, capacities, higher)
        wanted = np.tile(np.isin(np.arange(len(capacities)), new), len(traffic.limited)) & (own + higher > 0)
        wanted[:, 1] &= upper > 0
        queues = np.nonzero(wanted)[2]
        self.master.add_breakpoints(
            Breakpoints(queues, higher[wanted], own[wanted], capacities[queues % len(capacities)])
        )
