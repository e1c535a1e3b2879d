"""Column generation: use the LP's duals to bound the optimum and to find paths worth adding.

Invariant: the lower bound is a Lagrangian one, so it holds even if the duals are not optimal.

Give each class a penalty w for what it loses, each arc a length for each class, and each delay limit a weight
v. A unit of demand either pays the penalty or pays at least its shortest path. What the paths pay is at most
what the arcs can earn, plus v × (1 − loss) for the queues. So for every routing

    Σ min(penalty, shortest path) − Σ earnings − Σ v ≤ Σ (w − v) × loss

whatever the duals, as long as none is negative. The solver only suggests good ones.
"""

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.multicommodity.lower_bounds import BendersCut
from netrel.engines.multicommodity.master_lp import Breakpoints, MasterLP, Paths
from netrel.engines.multicommodity.queueing_delay import queue_length, surplus
from netrel.engines.multicommodity.shortest_paths import shortest_trees, walk_back
from netrel.engines.multicommodity.traffic import ROUNDING, SOME_LOSS, TIE

MIN_REDUCED_COST = 1e-6  # in the LP's costs; above the solver's own tolerance, so no column is added twice
LONGEST_QUEUE = 1e3  # in budgets; a breakpoint nearer to saturation only harms the solver
MIN_IDLE_SHARE = 1e-11  # nearer to saturation, rounding would swamp a breakpoint's queue length
HOP_LENGTH = 1e-14  # relative to the penalties; just enough to break ties


class Duals:
    """One LP solution's duals, and the columns that they price out.

    `lower` and `upper` give the range of the higher utilization at each queue.
    """

    def __init__(self, master: MasterLP, capacities: Floats, lower: Floats, upper: Floats) -> None:
        self.master, self.capacities = master, capacities
        self.traffic = traffic = master.traffic
        duals = np.maximum(-master.duals, 0)
        self.penalties = duals[master.class_rows]
        self.weights = np.zeros(len(traffic.totals))
        self.weights[traffic.limited] = duals[master.delay_rows]
        self.lengths = np.tile(duals[master.arc_rows] / traffic.scale, (len(traffic.totals), 1))
        self.earnings = self.lengths[0] * np.minimum(capacities, 1)
        self.breakpoints, self.gain = Breakpoints(), 0.0  # the gain is the most that new columns could save
        if traffic.has_delay:
            self._price_queues(duals, lower, upper)
        self._price_paths()

    def _price_queues(self, duals: Floats, lower: Floats, upper: Floats) -> None:
        traffic, master = self.traffic, self.master
        count = len(traffic.limited)
        own_price = duals[master.own_rows].reshape(count, -1) / traffic.scale
        higher_price = duals[master.higher_rows].reshape(count, -1) / traffic.scale
        for number, limited in enumerate(traffic.limited):
            self.lengths[limited] += own_price[number]
            self.lengths[:limited] += higher_price[number]
        own_price = (own_price * self.capacities).ravel()
        higher_price = (higher_price * self.capacities).ravel()
        weight = np.repeat((self.weights / traffic.budgets)[traffic.limited], len(traffic.tails))
        ends = np.stack([lower, upper])
        best, own = surplus(ends, own_price, weight)
        self.earnings += (best + higher_price * ends).max(axis=0).reshape(count, -1).sum(axis=0)

        own = np.minimum(own, max_own_utilization(master, self.capacities, ends))
        gains = (
            own_price * own + higher_price * ends - weight * queue_length(ends, own) - duals[master.mix_rows]
        )
        gains[1, lower == upper] = 0
        sides, queues = np.nonzero(gains > MIN_REDUCED_COST)
        self.breakpoints = Breakpoints(
            queues, ends[sides, queues], own[sides, queues], self.capacities[queues % len(traffic.tails)]
        )
        self.gain += float(gains.max(axis=0).clip(0).sum())

    def _price_paths(self) -> None:
        traffic = self.traffic
        # Classes have lengths of their own only through their queues.
        keys = traffic.sources + traffic.nodes * traffic.classes * traffic.has_delay
        keys, self.trees = np.unique(keys, return_inverse=True)
        self.tree_classes, roots = np.divmod(keys, traffic.nodes)
        lengths = np.where(self.capacities > 0, self.lengths, np.inf)
        # Among equal paths take the one with the fewest hops. The bound is told what this adds.
        hop = HOP_LENGTH * (1 + self.penalties.max())
        self.distances, self.last_arcs = shortest_trees(
            traffic, (lengths + hop).T[:, self.tree_classes], roots
        )
        self.earnings += hop * np.minimum(self.capacities, 1)
        self.lengths += hop
        distances = self.distances[traffic.targets, self.trees]
        self.costs = traffic.amounts * np.where(traffic.amounts > 0, distances, 0)
        gains = np.where(traffic.amounts > 0, self.master.duals[self.master.pair_rows] - self.costs, 0)
        self.improvable_pairs: Indices = np.flatnonzero(gains > MIN_REDUCED_COST)
        self.gain += float(gains[self.improvable_pairs].sum())

    def paths(self) -> Paths:
        """The shortest path of each pair for which it has a negative reduced cost."""
        pairs = self.improvable_pairs
        steps = walk_back(self.traffic, self.last_arcs, self.trees[pairs], self.traffic.targets[pairs])
        return Paths(pairs, *steps)

    def _paid(self) -> float:
        traffic = self.traffic
        penalties = (self.penalties / traffic.totals)[traffic.classes] * traffic.amounts
        return float(np.minimum(penalties, self.costs).sum())

    def loss(self, fixed: Floats) -> float:
        """A lower bound on the loss whose entry is NaN, while the other classes lose what theirs say."""
        traffic = self.traffic
        fixed = np.broadcast_to(fixed, traffic.totals.shape)
        sought, net = np.isnan(fixed), self.penalties - self.weights
        paid, earned = self._paid(), float(self.earnings.sum() + self.weights.sum())
        given = float((net * fixed)[~sought].sum())
        excess = paid - earned - given - ROUNDING * (paid + earned + abs(given))
        rate = float(net[sought].sum())
        if excess > 0 and rate > 0:
            return min(1.0, excess / rate)
        # With no penalty at all to pay instead, the same sum shows a loss too small for the one above.
        in_full = self.costs[(sought | (fixed == 0))[traffic.classes]].sum()
        reachable = np.isfinite(self.costs[(fixed == 0)[traffic.classes]]).all()
        return SOME_LOSS if reachable and in_full > earned * (1 + TIE) else 0.0

    def benders_cut(self) -> BendersCut | None:
        """The same bound as a function of any state's capacities, under proportional shedding.

        A dead arc gets the least length that opens no shorter path.
        """
        traffic = self.traffic
        rate = float((self.penalties - self.weights).sum())
        if rate <= 0:
            return None
        unit_penalties = self.penalties / traffic.totals
        ceiling = unit_penalties[self.tree_classes] if traffic.has_delay else unit_penalties.max()
        heights = np.minimum(self.distances, ceiling)
        rises = (heights[traffic.heads] - heights[traffic.tails]).max(axis=1).clip(0)
        lengths = np.where(self.capacities > 0, self.lengths.max(axis=0), rises)
        earnings = np.where(self.capacities == traffic.capacity, self.earnings, lengths * traffic.scale)
        paid, earned = self._paid(), float(earnings.sum() + self.weights.sum())
        return BendersCut(np.array((paid - earned - ROUNDING * (paid + earned)) / rate), earnings / rate)


def max_own_utilization(master: MasterLP, capacities: Floats, higher: Floats) -> Floats:
    """For each queue (the last axis): beyond this, it is too near saturation or has more than all traffic."""
    traffic = master.traffic
    budgets = np.repeat(np.maximum(traffic.budgets[traffic.limited], 1), len(capacities))
    all_traffic = np.tile(2 / np.where(capacities > 0, capacities, np.inf), len(traffic.limited))
    fullest = 1 - np.maximum(1 / (LONGEST_QUEUE * budgets), MIN_IDLE_SHARE)
    return np.asarray(np.minimum((1 - higher) * fullest, all_traffic))
