"""Contingency analysis: whether given failure states miss a level, and which states lose most.

Invariant: a state is passed over only when an upper bound on its loss shows that it cannot matter.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats, chunks
from netrel.engines.multicommodity.loss_minimizer import EXACT, Goal
from netrel.engines.multicommodity.lower_bounds import disconnected_share
from netrel.engines.multicommodity.rerouting import Routing, proven_loss, repaired
from netrel.engines.multicommodity.solver import Solver
from netrel.engines.multicommodity.traffic import Traffic
from netrel.engines.state_space.boxes import Bits, Boxes, packed, unpacked
from netrel.engines.state_space.traffic_solver import BRANCHINGS, TrafficSolver
from netrel.model.rounding import significant

SHOWN = 10  # failures in each list
MAX_SOLVES = 150  # for one ranking; past that, the list is marked incomplete
BOTTLENECK = 0.05  # an arc counts as one from this share of the highest shadow price
MIN_SHADOW_PRICE = 1e-4  # as a share of the loss; less is the LP's preference for headroom
RANKING_BRANCHINGS = 3  # a ranking needs only rough bounds
DELAY_PRECISION = 1e-3  # of a loss under delay limits, where closing the gap is costly
SCORE_DIGITS, SAME_SCORE = 9, 1e-7  # scores that agree this far differ only by the solver's rounding
AT_ONCE = 500  # states rerouted together, which bounds the memory


@dataclass(frozen=True, eq=False)
class Failure:
    """One failure state and its loss."""

    down: Flags
    probability: float  # that just these events are down
    low: float  # bounds on the share of all traffic that is lost
    high: float
    bottlenecks: Flags  # by arc

    @property
    def lost(self) -> float:
        """The best estimate of the lost share."""
        return self.high if self.high - self.low <= EXACT else (self.low + self.high) / 2


def loss_after_rerouting(traffic: Traffic, intact: Routing, capacities: Floats) -> Floats:
    """An upper bound for each state, by repair of the intact routing. Under priority it is 0 or 1."""
    losses = [np.zeros(0)]
    for part in chunks(len(capacities), AT_ONCE):
        some = capacities[part]
        routings = Routing(
            np.repeat(intact.loads[None], len(some), 0), np.repeat(intact.lost[None], len(some), 0)
        )
        losses.append(proven_loss(traffic, repaired(traffic, routings, some), some))
    loss = np.concatenate(losses)
    return np.where(loss > 0, 1.0, 0.0) if traffic.priority else loss


def not_met(
    solver: TrafficSolver, capacities: Floats, ends_down: Sequence[frozenset[int]], allowed: float
) -> list[bool]:
    """For each state, whether no routing was found that meets the level.

    A state is a row of `capacities`, and the nodes whose traffic is left out of the demand.
    """
    verdicts = loss_after_rerouting(solver.traffic, solver.intact.routing, capacities) > allowed
    rows_by_demand: dict[frozenset[int], list[int]] = defaultdict(list)
    for row, ends in enumerate(ends_down):
        if ends or verdicts[row]:
            rows_by_demand[ends].append(row)
    goal = Goal(np.array([allowed]), 1.0, BRANCHINGS[2])
    for ends, rows in rows_by_demand.items():
        traffic = solver.traffic.without_ends(ends)
        exact = Solver(traffic, solver.start)
        cut_off = disconnected_share(traffic, capacities[rows]).max(axis=1) > allowed
        for row, is_cut_off in zip(rows, cut_off, strict=True):
            verdicts[row] = is_cut_off or exact.solve(capacities[row], goal).high[0] > allowed
    return [bool(verdict) for verdict in verdicts]


class Ranking:
    """Solves candidates in the order of their upper bounds, until no other can reach the list."""

    def __init__(self, solver: TrafficSolver, boxes: Boxes, groups: list[int]) -> None:
        self.solver, self.traffic, self.boxes = solver, solver.traffic, boxes
        self.groups = np.array(groups, dtype=np.intp)
        self.full_demand = Solver(self.traffic, solver.start)
        self.precision = DELAY_PRECISION if self.traffic.has_delay else EXACT
        self.known: dict[bytes, Failure] = {}
        self.complete = True
        self.intact = self._failure(np.zeros(len(groups), dtype=bool))

    def worst_singles(self) -> list[Failure]:
        """The single failures that lose most."""
        down = np.eye(len(self.groups), dtype=bool)
        most = loss_after_rerouting(self.traffic, self.solver.intact.routing, self.traffic.capacities(down))
        most[self.traffic.endpoint_events] = 1  # the intact routing says nothing of another demand
        boxes = self.boxes
        singles = np.flatnonzero(boxes.depths == 1)
        events = np.nonzero(unpacked(boxes.down[singles], len(down)))[1]
        most[events] = np.minimum(most[events], self._most_lost(boxes.high[singles]))
        return self._ranked(packed(down), np.ones(len(down)), most, by_cost=False)

    def costliest(self) -> list[Failure]:
        """The failure states with the highest probability × loss."""
        boxes = self.boxes
        rows = np.flatnonzero(boxes.counted & (boxes.parent >= 0))
        # A state's own probability is at most its core's.
        found = self._ranked(
            boxes.down[rows], boxes.core[rows], self._most_lost(boxes.high[rows]), by_cost=True
        )
        unexplored = boxes.fringe[~boxes.is_split & (self.solver.certain_loss(boxes).min(axis=1) < 1)].max(
            initial=0
        )
        if unexplored > (found[-1].probability * found[-1].lost if len(found) == SHOWN else 0):
            self.complete = False
        return found

    def _ranked(self, down: Bits, weights: Floats, most: Floats, by_cost: bool) -> list[Failure]:
        def score(failure: Failure) -> float:
            # Equal but for the solver's rounding counts as equal, so that the order of the events decides.
            return significant(failure.lost * (failure.probability if by_cost else 1), SCORE_DIGITS)

        rows = np.flatnonzero(most > self.intact.high + self.precision * (self.intact.high > 0))
        rows = rows[np.argsort(-weights[rows] * most[rows], kind="stable")]
        found: list[Failure] = []
        most_known = len(self.known) + MAX_SOLVES
        for row in rows:
            if len(found) == SHOWN and weights[row] * most[row] <= score(found[-1]) * (1 + SAME_SCORE):
                break
            if len(self.known) >= most_known:
                self.complete = False
                break
            failure = self._failure(unpacked(down[row], len(self.groups)))
            if failure.probability or not by_cost:
                if self._needs_all(failure):
                    found.append(failure)
                found = sorted(found, key=lambda each: (-score(each), (~each.down).tobytes()))[:SHOWN]
        return found

    def _needs_all(self, failure: Failure) -> bool:
        """Whether it loses more than it would with any one of its events up."""
        for event in np.flatnonzero(failure.down):
            fewer = self._failure(failure.down & (np.arange(len(self.groups)) != event))
            if failure.lost <= fewer.lost + self.precision * (fewer.high > 0):
                return False
        return True

    def _failure(self, down: Flags) -> Failure:
        if down.tobytes() not in self.known:
            self.known[down.tobytes()] = self._solved(down)
        return self.known[down.tobytes()]

    def _solved(self, down: Flags) -> Failure:
        traffic, boxes = self.traffic.without_ends(self.traffic.ends_down(down)), self.boxes
        capacities = traffic.capacities(down[None])[0]
        solution = self.solver.intact
        if down.any():
            exact = self.full_demand if traffic is self.traffic else Solver(traffic, self.solver.start)
            solution = exact.solve(capacities, Goal(np.zeros(1), self.precision, RANKING_BRANCHINGS))
        own = boxes.rows(np.flatnonzero((boxes.down == packed(down)).all(axis=1)))
        high = float(_overall(traffic, np.vstack([solution.high, own.high])).min())
        low = min(high, float(_overall(traffic, np.vstack([solution.low, own.low])).max()))
        shadow_prices = np.where(capacities > 0, solution.shadow_prices, 0)
        bottlenecks = shadow_prices > max(MIN_SHADOW_PRICE * high, BOTTLENECK * shadow_prices.max())
        # Where all that is lost is cut off, more capacity would save nothing.
        disconnected = disconnected_share(traffic, capacities[None])[0]
        bottlenecks &= (
            low
            > _overall(traffic, np.append(disconnected.max(), disconnected)[None])[0]
            + EXACT * disconnected.any()
        )
        return Failure(down, self._probability(down), low, high, bottlenecks)

    def _probability(self, down: Flags) -> float:
        probabilities = np.where(down, self.traffic.down, self.traffic.up)
        for event in np.flatnonzero(down):  # the milder steps of the same link make no difference
            probabilities[event + 1 :][self.groups[event + 1 :] == self.groups[event]] = 1
        return math.prod(probabilities.tolist())

    def _most_lost(self, high: Floats) -> Floats:
        """Where the demand varies, so do the classes' weights, and only the worst class is a safe bound."""
        return high[:, 0] if self.traffic.endpoint_faults else _overall(self.traffic, high)


def _overall(traffic: Traffic, by_curve: Floats) -> Floats:
    """The share of all the demand that is lost."""
    if not traffic.priority:
        return by_curve[:, 0]
    weights = traffic.by_class(traffic.amounts)
    return np.asarray((by_curve[:, 1:] * weights).sum(axis=1) / (weights.sum() or 1.0))
