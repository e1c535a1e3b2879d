"""Local rerouting (link restoration): repair a routing from a state with fewer failures.

Invariant: for each `Routing`, some real routing loads no arc by more, and loses no more of any class. Traffic
on a failed arc takes a detour from the arc's tail to its head, and what finds no headroom counts as lost.
Lost traffic keeps its loads elsewhere. Both only overstate, so the result is an upper bound on loss.

This takes microseconds where a linear program takes milliseconds, and it settles most states.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, ranks_in_runs
from netrel.engines.multicommodity.queueing_delay import delay_ratios, within_limits
from netrel.engines.multicommodity.shortest_paths import shortest_trees, walk_back
from netrel.engines.multicommodity.traffic import TIE, Traffic

DETOURS = 5  # for each arc that fails; what is left after these is a job for the LP
SHARE_OF_HEADROOM = 0.6  # that one detour takes under delay limits, where a full arc is of no use
KEPT_UTILIZATION = 0.9  # of an overloaded arc under delay limits, since a full one has an endless queue
BISECTION_STEPS = 8  # finds a scale factor to 1/256, which is enough for an upper bound


@dataclass(frozen=True, eq=False)
class Routing:
    """One routing, or many along a first axis."""

    loads: Floats  # classes × arcs
    lost: Floats  # the share of each class


def repaired(traffic: Traffic, routings: Routing, capacities: Floats) -> Routing:
    """Each routing, made to fit its row of capacities."""
    totals = routings.loads.sum(axis=1)
    states, arcs = np.nonzero(totals > capacities * (1 + 2 * TIE))
    kept = capacities[states, arcs] * (KEPT_UTILIZATION if traffic.has_delay else 1) / totals[states, arcs]
    loads = routings.loads.copy()
    stranded = loads[states, :, arcs] * (1 - kept[:, None])
    loads[states, :, arcs] *= kept[:, None]

    can_enter = _any_by_node(traffic, capacities > 0, traffic.heads)
    can_leave = _any_by_node(traffic, capacities > 0, traffic.tails)
    reroutable = np.flatnonzero(
        can_leave[states, traffic.tails[arcs]] & can_enter[states, traffic.heads[arcs]]
    )
    ranks = ranks_in_runs(states[reroutable])
    for rank in range(ranks.max(initial=-1) + 1):  # a state's arcs take turns, as they share its room
        jobs = reroutable[ranks == rank]
        for _ in range(DETOURS):
            if not len(jobs):
                break
            moved = _detour(traffic, loads, capacities, states[jobs], arcs[jobs], stranded[jobs])
            stranded[jobs] *= 1 - moved[:, None]
            jobs = jobs[(moved > 0) & (moved < 1)]

    lost = np.zeros((len(loads), traffic.nodes, len(traffic.totals)))
    np.add.at(lost, (states, traffic.tails[arcs]), stranded)
    # What passed through a node that nothing can enter was counted on its way in.
    starting = np.zeros(lost.shape[1:])
    np.add.at(starting, (traffic.sources, traffic.classes), traffic.amounts)
    lost = np.where(can_enter[:, :, None], lost, np.minimum(lost, starting))
    return Routing(loads, np.minimum(1.0, routings.lost + lost.sum(axis=1) / traffic.totals))


def _any_by_node(traffic: Traffic, live: Flags, ends: Indices) -> Flags:
    order = np.argsort(ends, kind="stable")
    nodes, starts = np.unique(ends[order], return_index=True)
    found = np.zeros((len(live), traffic.nodes), dtype=bool)
    found[:, nodes] = np.logical_or.reduceat(live[:, order], starts, axis=1)
    return found


def _detour(
    traffic: Traffic, loads: Floats, capacities: Floats, states: Indices, arcs: Indices, stranded: Floats
) -> Floats:
    """Adds one way round each arc to `loads`, and gives the share of the stranded traffic that took it."""
    amount = stranded.sum(axis=1)
    headroom = np.ascontiguousarray((capacities[states] - loads[states].sum(axis=1)).T)
    # Hop count, plus a penalty that grows as an arc's headroom falls below twice the amount.
    with np.errstate(divide="ignore", over="ignore"):
        lengths = np.where(headroom > TIE * traffic.scale[:, None], 1 + (2 * amount / headroom) ** 2, np.inf)
    _, last_arcs = shortest_trees(traffic, lengths, traffic.tails[arcs])
    paths, steps = walk_back(traffic, last_arcs, np.arange(len(arcs)), traffic.heads[arcs])
    narrowest = np.full(len(arcs), np.inf)
    np.minimum.at(narrowest, paths, headroom[steps, paths])
    taken = np.where(np.isfinite(narrowest), narrowest, 0) * (SHARE_OF_HEADROOM if traffic.has_delay else 1)
    moved: Floats = np.minimum(1.0, taken / amount)
    loads[states[paths], :, steps] += (stranded * moved[:, None])[paths]
    return moved


def proven_loss(traffic: Traffic, routings: Routing, capacities: Floats) -> Floats:
    """The most that any class loses, once each routing is scaled down to meet the delay limits."""
    loss: Floats = routings.lost.max(axis=1)
    if not traffic.has_delay:
        return loss
    carried = 1 - routings.lost
    slow = np.flatnonzero(~within_limits(delay_ratios(traffic, routings.loads, capacities, carried)))
    loads, capacities, carried = routings.loads[slow], capacities[slow], carried[slow]
    factor = np.zeros(len(slow))
    for halving in range(1, BISECTION_STEPS + 1):
        tried = factor + 0.5**halving
        ratios = delay_ratios(traffic, loads * tried[:, None, None], capacities, carried * tried[:, None])
        factor = np.where(within_limits(ratios), tried, factor)
    loss[slow] = 1 - factor * (1 - loss[slow])
    return loss
