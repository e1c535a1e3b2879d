"""Builds the graph for "this demand can be carried": a flow from one source to one sink, in whole units."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from netrel.engines.graph import Edge, Graph
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.model.network import Element, Network
from netrel.model.questions import Demand

SOURCE, SINK = 0, 1


def common_unit(amounts: Iterable[Fraction | None]) -> Fraction:
    """The largest amount of which all are whole multiples."""
    given = {amount for amount in amounts if amount}
    denominator = math.lcm(*(amount.denominator for amount in given))
    return Fraction(math.gcd(*(int(amount * denominator) for amount in given)) or 1, denominator)


def fixed_parts(demand: Demand) -> list[Fraction | None]:
    """Each end's fixed part of the amount, or None where it has none."""
    return [*demand.sources.values(), *demand.sinks.values()]


def exact_unit(network: Network, demand: Demand) -> Fraction:
    """Every flow is a multiple of it, so rounding the amount up to one changes nothing."""
    capacities = [capacity for link in network.links.values() for capacity, _ in link.states]
    return common_unit(capacities + fixed_parts(demand))


def usable_links(network: Network, demand: Demand) -> list[tuple[Element, str, str, bool]]:
    """Each link, its tail, its head and whether it is one-way.

    Flow leaves a non-transit node only if it is a source, and enters one only if it is a sink. A sole source
    or sink is left open, since no flow gains by passing through it and two-way links are quicker to sweep.
    """
    closed = {name for name, node in network.nodes.items() if not node.transit}
    closed.difference_update(*(side for side in (demand.sources, demand.sinks) if len(side) == 1))
    never_left = closed.difference(demand.sources)
    never_entered = closed.difference(demand.sinks).union(() if demand.transit else demand.sources)
    usable = []
    for link in network.links.values():
        tail, head = link.ends
        ways = [(tail, head)] if network.directed else [(tail, head), (head, tail)]
        if open_ways := [way for way in ways if way[0] not in never_left and way[1] not in never_entered]:
            usable.append((link, *open_ways[0], len(open_ways) == 1))
    return usable


def flow_graph(
    demand: Demand, unit: Fraction, rounded: Callable[[Fraction], int], event_index: BasicEventIndex
) -> Graph:
    """Its edges are the usable links in order, then one for each source, then one for each sink."""
    network = event_index.network
    number = {name: index for index, name in enumerate(network.nodes, 2)}
    edges = [
        event_index.edge(
            link, number[tail], number[head], tuple(rounded(c / unit) for c, _ in link.states[1:]), one_way
        )
        for link, tail, head, one_way in usable_links(network, demand)
    ]
    goal = math.ceil(demand.amount / unit)
    unlimited = goal + sum(edge.capacities[-1] for edge in edges)

    def limit(part: Fraction | None) -> tuple[int]:
        return (unlimited if part is None else int(part / unit),)

    edges += [Edge(SOURCE, number[name], limit(part), one_way=True) for name, part in demand.sources.items()]
    edges += [Edge(number[name], SINK, limit(part), one_way=True) for name, part in demand.sinks.items()]
    sole_ends = [name for side in (demand.sources, demand.sinks) if len(side) == 1 and goal for name in side]
    required = frozenset().union(*map(event_index.needs_of, sole_ends))
    return replace(event_index.graph(edges, (SOURCE, SINK), required), is_flow=True, goal=goal)
