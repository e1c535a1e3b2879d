"""The memory that the compiled kernel works in, laid out from a RoutingProblem.

Traffic and delay are whole numbers of small units. Sums of whole numbers do not depend on their order,
so a state has exactly the same loads whichever states were routed before it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Indices
from netrel.engines.igp.problem import MAX_METRIC, MAX_NODES, SLACK, RoutingProblem

Array = NDArray[Any]

NODE_BITS = (MAX_NODES - 1).bit_length()
UNREACHABLE = 2 * (MAX_METRIC + 1) * MAX_NODES  # longer than any path
DOWN = 4 * UNREACHABLE  # the cost of an arc that has failed
TRAFFIC_BITS = 61  # all the traffic together is at most 2 ** this many units
LATENCY_UNITS = 2**44  # in the longest latency limit
NO_LIMIT = 2**62
MAX_LEVELS = 24  # failures kept applied for the next state; any more are applied afresh for each state
SPARE_UNDO = 1 << 16  # undo records beyond the fewest that are safe, so that small networks use every level

# One router's route to one destination. The next hops are `hops` arcs, none of them before `first`.
ROUTE = np.dtype(
    [("distance", "i8"), ("traffic", "i8"), ("latency", "i8"), ("first", "u4"), ("hops", "u4")], align=True
)
# A router during one repair. The other fields hold only while `stamp` is that repair's.
MARK = np.dtype([("stamp", "i8"), ("pending", "i8"), ("hops_left", "i8")], align=True)
ARC = np.dtype([("tail", "u4"), ("head", "u4"), ("link", "u4"), ("delay", "i8")], align=True)
ARC_IN = np.dtype([("arc", "u4"), ("tail", "u4")], align=True)
FLOW = np.dtype([("number", "u4"), ("share", "f8"), ("max_latency", "i8")], align=True)
COUNTS = np.dtype([(name, "i8") for name in ("stamp", "undo", "suspects", "work")], align=True)


class Graph(NamedTuple):
    """Arcs are sorted by tail, and flows by route. Each `first_…` array gives where a group starts."""

    arcs: Array
    first_out: Array
    arcs_in: Array
    first_in: Array
    destinations: Array
    flows: Array
    first_flow: Array
    strictest_latency: int  # NO_LIMIT where no flow has one


class Failures(NamedTuple):
    """How an event spreads: from gate to gate, and from a link's gate to its arcs."""

    event_gates: Array
    event_scales: Array  # the utilization that one unit of traffic gives the degraded link; else 0
    dependents: Array
    first_dependent: Array
    gate_arcs: Array
    first_gate_arc: Array


class Routes(NamedTuple):
    """The routes of the current state, with the records that undo each change."""

    table: Array  # a ROUTE at destination × nodes + router
    undo_routes: Array
    undo_places: Array
    suspects: Array  # places in the table that have had no path, or a slow one, on the way to this state
    counts: Array  # one COUNTS
    marks: Array
    changed: Array  # this and the next two are scratch lists of routers
    orphans: Array
    queue: Array


class Levels(NamedTuple):
    """Row 0 is the intact network, and each further row has more failures applied."""

    cost: Array  # by arc
    load: Array
    scale: Array  # by arc: the utilization that one unit of traffic gives it
    spare: Array  # by gate; below 0 it is down
    counts: Array  # the COUNTS from before the level was applied
    arc_list: Array  # this and the next two are scratch
    gate_list: Array
    seen: Array  # by flow: the stamp of the last state that left it unserved


class Tables(NamedTuple):
    graph: Graph
    failures: Failures
    routes: Routes
    levels: Levels
    arc_order: Indices  # the problem's number for each arc here


def lay_out(problem: RoutingProblem) -> Tables:
    """Fresh tables, in which no route has been computed yet."""
    nodes, order = len(problem.transit), np.argsort(problem.tails, kind="stable")
    total = float(problem.amounts.sum())
    unit = 2.0 ** (math.frexp(total)[1] - TRAFFIC_BITS)
    destinations, rank = np.unique(problem.targets, return_inverse=True)
    places = rank * nodes + problem.sources
    graph = _graph(problem, order, destinations, places)

    table = np.zeros(len(destinations) * nodes, ROUTE)
    table["distance"] = UNREACHABLE
    np.add.at(table["traffic"], places, np.maximum(1, np.rint(problem.amounts / unit)).astype(np.int64))
    # An arc into a non-transit node costs UNREACHABLE more, which only that node's own distance refunds.
    penalty = np.where(problem.transit, 0, UNREACHABLE)
    table["distance"][np.arange(len(destinations)) * nodes + destinations] = -penalty[destinations]
    undo = 6 * len(table) + SPARE_UNDO
    routes = Routes(
        table,
        np.empty(undo, ROUTE),
        np.empty(undo, np.uint32),
        np.empty(undo, np.uint32),
        np.zeros(1, COUNTS),
        np.zeros(nodes, MARK),
        np.empty(nodes + len(order), np.uint32),
        np.empty(nodes + len(order), np.uint32),
        np.empty(2 * (nodes + len(order)), np.int64),
    )
    gates = len(problem.gates.spare)
    levels = Levels(
        _rows((_positive_costs(problem) + penalty[problem.heads])[order], np.int64),
        _rows(np.zeros(len(order)), np.int64),
        _rows(unit / problem.capacities[problem.arc_links[order]], np.float64),
        _rows(problem.gates.spare, np.int32),
        np.zeros(MAX_LEVELS + 2, COUNTS),
        np.empty(len(order), np.uint32),
        np.empty(gates, np.uint32),
        np.zeros(len(places), np.int64),
    )
    return Tables(graph, _failures(problem, order, unit), routes, levels, order)


def _positive_costs(problem: RoutingProblem) -> Indices:
    """The metrics doubled, with 1 moved from each way into a LAN to each way out, whose metric is 0.

    The same paths are shortest, and every hop now comes strictly nearer to the destination.
    """
    is_lan = np.zeros(len(problem.transit), np.int64)
    is_lan[problem.tails[problem.metrics == 0]] = 1
    return 2 * problem.metrics + is_lan[problem.tails] - is_lan[problem.heads]


def _graph(problem: RoutingProblem, order: Indices, destinations: Indices, places: Indices) -> Graph:
    nodes = len(problem.transit)
    limited = np.isfinite(problem.max_latencies)
    longest = float(problem.max_latencies[limited].max(initial=0)) or 1.0
    arcs = np.zeros(len(order), ARC)
    arcs["tail"], arcs["head"] = problem.tails[order], problem.heads[order]
    arcs["link"] = problem.arc_links[order]
    arcs["delay"] = np.floor(np.minimum(problem.delays[order] / longest, 2) * LATENCY_UNITS)
    by_head, first_in = _grouped(problem.heads[order], nodes)
    arcs_in = np.zeros(len(order), ARC_IN)
    arcs_in["arc"], arcs_in["tail"] = by_head, arcs["tail"][by_head]

    by_place, first_flow = _grouped(places, len(destinations) * nodes)
    flows = np.zeros(len(places), FLOW)
    flows["number"], flows["share"] = by_place, problem.amounts[by_place] / problem.amounts.sum()
    limits = np.ceil(problem.max_latencies[by_place] / longest * LATENCY_UNITS * (1 + SLACK))
    flows["max_latency"] = np.minimum(limits, NO_LIMIT)
    return Graph(
        arcs,
        _grouped(problem.tails, nodes)[1],
        arcs_in,
        first_in,
        destinations.astype(np.uint32),
        flows,
        first_flow,
        int(flows["max_latency"].min(initial=NO_LIMIT)),
    )


def _failures(problem: RoutingProblem, order: Indices, unit: float) -> Failures:
    gates, left = problem.gates, problem.event_capacities
    by_input, first_dependent = _grouped(gates.inputs, len(gates.spare))
    return Failures(
        problem.event_gates.astype(np.uint32),
        np.divide(unit, left, out=np.zeros(len(left)), where=left > 0),
        gates.outputs[by_input].astype(np.uint32),
        first_dependent,
        *_grouped(len(problem.transit) + problem.arc_links[order], len(gates.spare)),
    )


def _grouped(groups: Indices, count: int) -> tuple[Array, Array]:
    """The items in the order of their groups, and where each group starts in that order."""
    first = np.append(0, np.cumsum(np.bincount(groups, minlength=count)))
    return np.argsort(groups, kind="stable").astype(np.uint32), first.astype(np.uint32)


def _rows(intact: Array, dtype: type) -> Array:
    rows: Array = np.zeros((MAX_LEVELS + 2, len(intact)), dtype)
    rows[0] = intact
    return rows
