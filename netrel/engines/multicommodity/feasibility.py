"""Feasibility repair: turn the master LP's solution into a routing that satisfies the exact constraints.

Invariant: every routing returned is feasible. Paths conserve flow by construction; whatever breaks a demand,
a capacity or a delay limit is scaled down until it holds.
"""

import numpy as np

from netrel.engines.arrays import Flags, Floats, sums
from netrel.engines.multicommodity.master_lp import MasterLP
from netrel.engines.multicommodity.queueing_delay import delay_ratios, within_limits
from netrel.engines.multicommodity.rerouting import Routing
from netrel.engines.multicommodity.traffic import TIE, Traffic

NEARLY_ALL = 1e-3  # a solution this close to carrying everything is tried at full demand
MIN_PATH_SHARE = 1e-13  # a smaller value is the solver's rounding
ROOT_TOLERANCE = 1e-14  # of the search for a scale factor
ROOT_MARGIN = 1e-13  # taken off that factor, so that it lies on the feasible side


def feasible_routing(master: MasterLP, capacities: Floats, fixed: Floats) -> Routing:
    """The LP's solution, made feasible. `fixed` is as in `MasterLP.set_goal`; a loss of 1 drops a class."""
    traffic, pairs = master.traffic, master.paths.pairs
    shares = path_shares(master)
    shares[(np.broadcast_to(fixed, traffic.totals.shape) == 1)[traffic.classes[pairs]]] = 0
    shares[traffic.amounts[pairs] == 0] = 0
    carried = sums(pairs, shares, len(traffic.amounts))
    if ((carried > 1 - NEARLY_ALL) | (carried == 0)).all():
        full = _within_capacity(master, shares / np.where(carried > 0, carried, 1)[pairs], capacities)[0]
        all_fits = np.array_equal(full.lost, _lost(traffic, np.sign(carried)))
        if all_fits and _meets_delay_limits(traffic, full, capacities):
            return full
    routing, carried = _within_capacity(master, shares / np.maximum(carried, 1)[pairs], capacities)
    if not traffic.has_delay:
        return routing
    classes = np.arange(len(traffic.totals))
    if not traffic.priority:
        # A class that carries more than the others only lengthens the queues.
        even = np.divide(
            1 - routing.lost.max(), 1 - routing.lost, out=np.zeros(len(classes)), where=routing.lost < 1
        )
        return _scaled_to_delay_limits(
            traffic, _scaled(routing, even), capacities, classes >= 0, carried * even[traffic.classes]
        )
    for number in traffic.limited:
        routing = _scaled_to_delay_limits(
            traffic, routing, capacities, classes == number, carried if np.isnan(fixed[number]) else None
        )
    return routing


def path_shares(master: MasterLP) -> Floats:
    """The share of its pair's demand that each path carries in the LP's solution."""
    shares = master.values[master.path_columns]
    return np.where(shares > MIN_PATH_SHARE, shares, 0.0)


def loads_of(master: MasterLP, shares: Floats) -> Floats:
    """Classes × arcs: the loads when each path carries its share."""
    traffic, paths = master.traffic, master.paths
    pairs, arcs = paths.pairs[paths.owners], len(traffic.tails)
    amounts = shares[paths.owners] * traffic.amounts[pairs]
    loads = sums(traffic.classes[pairs] * arcs + paths.arcs, amounts, len(traffic.totals) * arcs)
    return loads.reshape(-1, arcs)


def _within_capacity(master: MasterLP, shares: Floats, capacities: Floats) -> tuple[Routing, Floats]:
    """The routing, and the share of each pair that it carries."""
    traffic, paths = master.traffic, master.paths
    loads = loads_of(master, shares)
    totals = loads.sum(axis=0)
    over = totals > capacities * (1 + TIE)
    if over.any():
        kept = np.ones(len(shares))
        fitting = np.divide(capacities, totals, out=np.ones(len(over)), where=over)
        np.minimum.at(kept, paths.owners, fitting[paths.arcs])
        shares = shares * kept
        loads = loads_of(master, shares)
    carried = sums(paths.pairs, shares, len(traffic.amounts))
    return Routing(loads, _lost(traffic, carried)), carried


def _lost(traffic: Traffic, carried: Floats) -> Floats:
    unmet = np.where(carried < 1 - TIE, 1 - carried, 0.0)
    return np.minimum(1.0, traffic.by_class(unmet * traffic.amounts) / traffic.totals)


def _scaled(routing: Routing, factors: Floats) -> Routing:
    lost = np.where(factors == 1, routing.lost, 1 - factors * (1 - routing.lost))
    return Routing(routing.loads * factors[:, None], lost.clip(0, 1))


def _meets_delay_limits(traffic: Traffic, routing: Routing, capacities: Floats) -> bool:
    return not traffic.has_delay or bool(
        within_limits(delay_ratios(traffic, routing.loads, capacities, 1 - routing.lost))
    )


def _scaled_to_delay_limits(
    traffic: Traffic, routing: Routing, capacities: Floats, chosen: Flags, carried: Floats | None
) -> Routing:
    """The chosen classes scaled to the most that their delay limits allow.

    The LP's breakpoints overstate a queue between them, so a solution may have a little to spare. Given
    `carried`, it is scaled up as far as demand and capacity allow, which settles an exact tie.
    """
    from scipy.optimize import brentq

    def spare(factor: float) -> float:
        factors = np.where(chosen, factor, 1.0)
        ratios = delay_ratios(
            traffic, routing.loads * factors[:, None], capacities, (1 - routing.lost) * factors
        )
        return float(1 / (1 + ratios[chosen].max()) - 1 / (2 + TIE / 2))

    max_factor = 1.0
    own = routing.loads[chosen].sum(axis=0)
    if carried is not None and own.any():
        headroom = (capacities - routing.loads[~chosen].sum(axis=0))[own > 0] / own[own > 0]
        max_factor = max(
            1.0, min(float(headroom.min()), 1 / float(carried[chosen[traffic.classes]].max(initial=TIE)))
        )
        max_factor = max_factor if max_factor > 1 + TIE else 1.0
    if spare(max_factor) < 0:
        max_factor = max(0.0, brentq(spare, 0, max_factor, xtol=ROOT_TOLERANCE, disp=False) - ROOT_MARGIN)
        max_factor = max_factor if spare(max_factor) >= 0 else 0.0
    return _scaled(routing, np.where(chosen, max_factor, 1.0))
