"""Incremental shortest-path first (Ramalingam and Reps), with ECMP loads, for one destination at a time.

When arcs fail, only an *orphan*, a router that has lost every next hop, gets a longer distance. So
Dijkstra's algorithm runs over the orphans alone. The change in traffic is then passed downstream until
the old and the new paths meet. Every route is saved before it changes, so that the caller can undo it.
"""

from typing import Any, cast

import numpy as np

from netrel.engines.igp.compiler import inlined
from netrel.engines.igp.tables import NO_LIMIT, NODE_BITS, UNREACHABLE, Array, Graph, Routes

# A 64-bit 0. numba would compile a function once more for a literal argument, or for a narrower one.
ZERO = cast(int, np.int64(0))
NODE_MASK = (1 << NODE_BITS) - 1
KEEPS_ITS_HOPS = -1  # in `hops_left`: only the router's traffic changes


@inlined
def repair(
    graph: Graph,
    routes: Routes,
    rank: int,
    failed: Array,
    old_cost: Array,
    cost: Array,
    load: Array,
    final: bool,
) -> None:
    """Mends the routes to one destination after the arcs in `failed` went down.

    With no arc in `failed`, it computes them for the first time. If no further failure will be applied
    on top (`final`), the routes that carry no traffic may be left out of date.
    """
    nodes, counts = len(routes.marks), routes.counts[0]
    base = rank * nodes
    table = routes.table[base : base + nodes]
    losers = ZERO
    matters = not len(failed)
    for arc in failed:
        tail = graph.arcs[arc].tail
        is_hop = table[tail].distance == table[graph.arcs[arc].head].distance + old_cost[arc]
        routes.queue[losers] = tail
        losers += is_hop
        matters |= is_hop & ((table[tail].traffic > 0) | (not final))
    if not matters:
        return
    counts.stamp += 1
    destination = graph.destinations[rank]
    routes.marks[destination].stamp = counts.stamp  # so that it is never queued
    changed, orphans = _withdraw(graph, routes, table, base, losers, old_cost, cost, load)
    if not losers:
        for node in range(nodes):
            if node != destination:
                _mark(routes, table, base, node).hops_left = 0
                routes.changed[changed] = routes.orphans[changed] = node
                changed = orphans = changed + 1
    reached = _dijkstra(graph, routes, table, orphans, cost)
    _forward(graph, routes, table, base, changed, reached, cost, load)
    if graph.strictest_latency != NO_LIMIT:
        _update_latencies(graph, routes, table, base, changed, cost)


@inlined
def _mark(routes: Routes, table: Array, base: int, node: int) -> Any:
    """Saves a router's route, and gives its fresh mark."""
    counts, mark = routes.counts[0], routes.marks[node]
    routes.undo_routes[counts.undo] = table[node]
    routes.undo_places[counts.undo] = base + node
    counts.undo += 1
    mark.stamp, mark.pending, mark.hops_left = counts.stamp, 0, KEEPS_ITS_HOPS
    return mark


@inlined
def _share(traffic: int, hops: int) -> int:
    """Rounded up, so that every next hop of a router with traffic carries some."""
    return traffic if hops <= 1 else (traffic + hops - 1) // hops


@inlined
def _insert(queue: Array, first: int, end: int, key: int) -> int:
    """Adds a key to the rising run from `first` to `end`, and gives its new end. Such runs are short."""
    place = end
    while place > first and queue[place - 1] > key:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = key
    return end + 1


@inlined
def _withdraw(
    graph: Graph, routes: Routes, table: Array, base: int, losers: int, old: Array, cost: Array, load: Array
) -> tuple[int, int]:
    """Takes the traffic of each router that loses a next hop off all its old ones.

    The queue holds a router once for each hop that it loses. Gives how many are changed and orphaned.
    """
    marks, stamp = routes.marks, routes.counts[0].stamp
    changed = orphans = 0
    while losers:
        losers -= 1
        node = routes.queue[losers]
        route, mark = table[node], marks[node]
        if mark.stamp != stamp:
            _mark(routes, table, base, node)
            routes.changed[changed] = node
            changed += 1
        if mark.hops_left == KEEPS_ITS_HOPS:
            mark.hops_left = left = route.hops
            share, arc = _share(route.traffic, left), route.first
            while left:
                head = graph.arcs[arc].head
                if route.distance == table[head].distance + old[arc]:
                    if marks[head].stamp != stamp:
                        _mark(routes, table, base, ZERO + head)
                        routes.changed[changed] = head
                        changed += 1
                    marks[head].pending -= share
                    load[arc] -= share
                    left -= 1
                arc += 1
        mark.hops_left -= 1
        if not mark.hops_left:
            routes.orphans[orphans] = node
            orphans += 1
            for entry in range(graph.first_in[node], graph.first_in[node + 1]):
                into = graph.arcs_in[entry]
                routes.queue[losers] = into.tail
                losers += table[into.tail].distance == route.distance + cost[into.arc]
    return changed, orphans


@inlined
def _dijkstra(graph: Graph, routes: Routes, table: Array, orphans: int, cost: Array) -> int:
    """Gives the orphans their new distances and next hops, and lists those with a path, the nearest first."""
    queue = routes.queue
    for index in range(orphans):
        table[routes.orphans[index]].distance = UNREACHABLE
    end = ZERO
    for index in range(orphans):  # each one's best ways straight out of the orphaned region
        node, best, lowest, hops = routes.orphans[index], UNREACHABLE, ZERO, ZERO
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            through = table[graph.arcs[arc].head].distance + cost[arc]
            lowest = arc if through < best else lowest
            hops = 1 if through < best else hops + (through == best)
            best = min(best, through)
        table[node].first, table[node].hops = lowest, hops
        if best < UNREACHABLE:
            end = _insert(queue, ZERO, end, best << NODE_BITS | node)
    for index in range(end):
        table[queue[index] & NODE_MASK].distance = queue[index] >> NODE_BITS
    first = reached = ZERO
    while first < end:
        distance, nearest = queue[first] >> NODE_BITS, queue[first] & NODE_MASK
        first += 1
        if distance == table[nearest].distance:
            routes.orphans[reached] = nearest
            reached += 1
            for entry in range(graph.first_in[nearest], graph.first_in[nearest + 1]):
                into = graph.arcs_in[entry]
                route, through = table[into.tail], distance + cost[into.arc]
                if through < route.distance:
                    route.distance, route.first, route.hops = through, into.arc, 1
                    end = _insert(queue, first, end, through << NODE_BITS | into.tail)
                elif through == route.distance:
                    route.first, route.hops = min(route.first, into.arc), route.hops + 1
    return reached


@inlined
def _forward(
    graph: Graph,
    routes: Routes,
    table: Array,
    base: int,
    changed: int,
    reached: int,
    cost: Array,
    load: Array,
) -> None:
    """Passes the changes in traffic downstream. Orphans go first, since no other router sends to one."""
    marks, queue, counts = routes.marks, routes.queue, routes.counts[0]
    end = ZERO
    for index in range(changed):
        node = routes.changed[index]
        if marks[node].hops_left:
            end = _insert(queue, ZERO, end, table[node].distance << NODE_BITS | node)
        elif table[node].distance == UNREACHABLE:
            table[node].hops = 0
            routes.suspects[counts.suspects] = base + node
            counts.suspects += 1
    while reached or end:
        if reached:
            reached -= 1
            node = routes.orphans[reached]
        else:
            end -= 1
            node = queue[end] & NODE_MASK
        route, hops_left = table[node], marks[node].hops_left
        sent = _share(route.traffic, route.hops) if hops_left == KEEPS_ITS_HOPS else 0
        route.hops = hops_left if hops_left > 0 else route.hops
        route.traffic += marks[node].pending
        more = _share(route.traffic, route.hops) - sent
        left, arc = route.hops if more else 0, route.first
        while left:
            head = graph.arcs[arc].head
            if route.distance == table[head].distance + cost[arc]:
                if marks[head].stamp != counts.stamp:
                    _mark(routes, table, base, ZERO + head)
                    end = _insert(queue, ZERO, end, table[head].distance << NODE_BITS | head)
                marks[head].pending += more
                load[arc] += more
                left -= 1
            arc += 1


@inlined
def _update_latencies(
    graph: Graph, routes: Routes, table: Array, base: int, changed: int, cost: Array
) -> None:
    """Passes the delay of each slowest path upstream from the routers whose next hops changed."""
    marks, queue, counts = routes.marks, routes.queue, routes.counts[0]
    counts.stamp += 1
    first = end = ZERO
    for index in range(changed):
        node = routes.changed[index]
        if marks[node].hops_left != KEEPS_ITS_HOPS and table[node].hops:
            marks[node].stamp = counts.stamp
            end = _insert(queue, ZERO, end, table[node].distance << NODE_BITS | node)
    while first < end:
        node = queue[first] & NODE_MASK
        first += 1
        route, slowest = table[node], 0
        for out in range(route.first, graph.first_out[node + 1]):
            arc = graph.arcs[out]
            if route.distance == table[arc.head].distance + cost[out]:
                slowest = max(slowest, table[arc.head].latency + arc.delay)
        if slowest == route.latency:
            continue
        if route.latency <= graph.strictest_latency < slowest:
            routes.suspects[counts.suspects] = base + node
            counts.suspects += 1
        route.latency = slowest
        for entry in range(graph.first_in[node], graph.first_in[node + 1]):
            into = graph.arcs_in[entry]
            distance = table[into.tail].distance
            if distance == route.distance + cost[into.arc] and marks[into.tail].stamp != counts.stamp:
                _mark(routes, table, base, ZERO + into.tail)
                end = _insert(queue, first, end, distance << NODE_BITS | into.tail)
