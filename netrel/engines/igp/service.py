"""Which flows a routed state leaves unserved: those with no path, a slow path or an overloaded link."""

from typing import NamedTuple

from netrel.engines.igp.compiler import inlined
from netrel.engines.igp.tables import UNREACHABLE, Array, Graph, Levels, Routes


class Findings(NamedTuple):
    """What the kernel writes. An array with no rows is not wanted."""

    peak: Array  # by state: the highest utilization
    broken: Array  # by state: a flow that counts has no path, or is too slow
    lost: Array  # by state: the share of the traffic that is not served
    overload_mass: Array  # by link: the weight of the states that overload it
    unserved_mass: Array  # by flow: the weight of the states that do not serve it
    utilization: Array  # states × arcs
    unserved: Array  # states × flows


@inlined
def judge(
    graph: Graph,
    routes: Routes,
    levels: Levels,
    level: int,
    threshold: float,
    count_endpoints: bool,
    found: Findings,
    state: int,
    weight: float,
) -> None:
    """Writes the findings of the state that is routed at `level`."""
    load, scale, spare = levels.load[level], levels.scale[level], levels.spare[level]
    nodes, counts = len(routes.marks), routes.counts[0]
    counts.stamp += 1
    peak = 0.0
    for arc in range(len(load)):
        peak = max(peak, load[arc] * scale[arc])
    found.peak[state] = peak
    if len(found.utilization):
        for arc in range(len(load)):
            found.utilization[state, arc] = load[arc] * scale[arc]

    for index in range(counts.suspects):
        place = routes.suspects[index]
        route = routes.table[place]
        for entry in range(graph.first_flow[place], graph.first_flow[place + 1]):
            if route.distance == UNREACHABLE or route.latency > graph.flows[entry].max_latency:
                ends_work = spare[place % nodes] >= 0 and spare[graph.destinations[place // nodes]] >= 0
                found.broken[state] |= ends_work or count_endpoints
                _lose(graph, levels, counts.stamp, entry, found, state, weight)
    counts.work += counts.suspects // 8
    if peak > threshold and len(found.unserved_mass):
        _trace_overloads(graph, routes, levels, level, threshold, found, state, weight)


@inlined
def _lose(
    graph: Graph, levels: Levels, stamp: int, entry: int, found: Findings, state: int, weight: float
) -> None:
    """Counts a flow as unserved, once in each state."""
    if levels.seen[entry] != stamp and len(found.unserved_mass):
        levels.seen[entry] = stamp
        flow = graph.flows[entry]
        found.lost[state] += flow.share
        found.unserved_mass[flow.number] += weight
        if len(found.unserved):
            found.unserved[state, flow.number] = True


@inlined
def _trace_overloads(
    graph: Graph,
    routes: Routes,
    levels: Levels,
    level: int,
    threshold: float,
    found: Findings,
    state: int,
    weight: float,
) -> None:
    """Walks upstream from each overloaded arc, to the source of every flow that crosses it."""
    load, scale, cost = levels.load[level], levels.scale[level], levels.cost[level]
    nodes, counts, marks, stack = len(routes.marks), routes.counts[0], routes.marks, routes.queue
    state_stamp, overloaded = counts.stamp, 0
    for arc in range(len(load)):
        if load[arc] * scale[arc] > threshold:
            link, is_new = graph.arcs[arc].link, True
            for index in range(overloaded):
                is_new &= graph.arcs[levels.arc_list[index]].link != link
            found.overload_mass[link] += weight * is_new
            levels.arc_list[overloaded] = arc
            overloaded += 1
    visited = 0
    for rank in range(len(graph.destinations)):
        base = rank * nodes
        table = routes.table[base : base + nodes]
        counts.stamp += 1
        size = 0
        for index in range(overloaded):
            hot = levels.arc_list[index]
            stack[size] = tail = graph.arcs[hot].tail
            size += table[tail].distance == table[graph.arcs[hot].head].distance + cost[hot]
        while size:
            size -= 1
            node = stack[size]
            if marks[node].stamp == counts.stamp:
                continue
            marks[node].stamp = counts.stamp
            visited += 1
            for entry in range(graph.first_flow[base + node], graph.first_flow[base + node + 1]):
                _lose(graph, levels, state_stamp, entry, found, state, weight)
            for entry in range(graph.first_in[node], graph.first_in[node + 1]):
                into = graph.arcs_in[entry]
                stack[size] = into.tail
                size += table[into.tail].distance == table[node].distance + cost[into.arc]
    counts.work += visited // 2
