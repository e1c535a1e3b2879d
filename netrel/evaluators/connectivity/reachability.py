"""Builds the graph for "these nodes reach each other, or a server"."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from functools import partial

from netrel.engines.graph import Edge, Graph
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.common.graph_problem import graph_problem, swept_or_sampled
from netrel.model.case import Analysis
from netrel.model.network import Element, Network
from netrel.model.problems import listing


def reachability(
    network: Network,
    analysis: Analysis,
    terminals: Sequence[str],
    servers: Sequence[str] = (),
    at_least: int = 1,
) -> Answer:
    """Whether every two terminals have a path or, given servers, each reaches `at_least` of those."""
    build_graph = partial(reachability_graph, terminals, servers, at_least=at_least)
    question = _in_words(network, terminals, servers, at_least)
    return swept_or_sampled(graph_problem(network, analysis, question, build_graph), analysis)


def reachability_graph(
    terminals: Sequence[str], servers: Sequence[str], event_index: BasicEventIndex, at_least: int = 1
) -> Graph:
    """The question in the form that is quickest to sweep. The nodes keep their numbers in the network."""
    network = event_index.network
    graph = unreduced_graph(terminals, servers, at_least, event_index)
    if at_least > 1:
        return graph
    # The servers hang on a hub that never fails. A path may pass through one, as it could have ended there.
    server_hub, source = len(network.nodes), len(network.nodes) + 1
    closed = graph.non_transit.difference(graph.servers)
    edges, ends, goal = graph.edges, graph.terminals, 1
    if network.directed and servers and len(ends) > 1:
        # As a flow, each terminal sends one unit, and no link limits them.
        goal = len(ends)
        edges = tuple(replace(edge, capacities=(goal,)) for edge in edges)
        edges += tuple(Edge(source, end, (1,), one_way=True) for end in ends)
        ends = (source,)
    edges += tuple(Edge(server, server_hub, (goal,), one_way=network.directed) for server in graph.servers)
    hub = (server_hub,) if servers else ()
    if closed and len(ends + hub) > 2:  # with two, no simple path passes through its own ends
        served = {*ends, *graph.servers} - closed
        pendant = _as_pendants(edges, closed, served, dict.fromkeys(graph.servers, server_hub))
        if pendant is None:
            return replace(graph, edges=edges, servers=hub, non_transit=closed)
        edges = pendant
    is_flow = network.directed and len(ends + hub) == 2
    return replace(event_index.graph(edges, ends + hub, graph.required), is_flow=is_flow, goal=goal)


def _as_pendants(
    edges: Sequence[Edge], hosts: Set[int], served: Set[int], hub_of: Mapping[int, int]
) -> tuple[Edge, ...] | None:
    """The edges with each host hung on one node, so that it cannot relay. None if some host cannot be.

    A host with only `served` neighbours, which are servers or must be connected anyway, needs just any one of
    its links. Each link keeps its dependencies, so it still fails with the node that it really leads to.
    """
    neighbours = defaultdict(set)
    for edge in edges:
        neighbours[edge.tail].add(edge.head)
        neighbours[edge.head].add(edge.tail)
    moved = [host for host in hosts if len(neighbours[host]) > 1]
    if not all(neighbours[host] <= served for host in moved):
        return None
    anchor = {host: hub_of.get(min(neighbours[host]), min(neighbours[host])) for host in moved}
    return tuple(
        replace(edge, tail=anchor.get(edge.head, edge.tail), head=anchor.get(edge.tail, edge.head))
        for edge in edges
    )


def unreduced_graph(
    terminals: Sequence[str], servers: Sequence[str], at_least: int, event_index: BasicEventIndex
) -> Graph:
    """The question just as it is asked. A server that is down has no working link."""
    network = event_index.network
    number = {name: index for index, name in enumerate(network.nodes)}
    required = frozenset().union(*map(event_index.needs_of, terminals))
    edges = [
        event_index.edge(link, number[link.ends[0]], number[link.ends[1]], (1,), network.directed)
        for link in _usable_links(network, terminals, servers)
    ]
    return replace(
        event_index.graph(edges, (number[name] for name in terminals), required),
        servers=tuple(number[name] for name in servers),
        at_least=at_least,
        non_transit=frozenset(
            number[name] for name in (*terminals, *servers) if not network.nodes[name].transit
        ),
    )


def _usable_links(network: Network, terminals: Sequence[str], servers: Sequence[str]) -> list[Element]:
    """Without the links of non-transit nodes that no path starts or ends at."""
    closed = {name for name, node in network.nodes.items() if not node.transit}.difference(servers)
    unused = closed.difference(terminals)
    never_entered = closed if network.directed and servers else unused
    return [
        link
        for link in network.links.values()
        if link.ends[0] not in unused and link.ends[1] not in never_entered
    ]


def _in_words(network: Network, terminals: Sequence[str], servers: Sequence[str], at_least: int) -> str:
    everyone = len(terminals) == len(network.nodes) > 2
    if servers:
        who = terminals[0] if len(terminals) == 1 else f"each of {listing(terminals)}"
        quorum = "a working server" if at_least == 1 else f"at least {at_least} working servers"
        return f"{'every node' if everyone else who} reaches {quorum} ({listing(servers)})"
    if len(terminals) == 1:
        return f"{terminals[0]} is up"
    if len(terminals) == 2:
        return f"{terminals[0]} reaches {terminals[1]}"
    who = f"all {len(terminals)} nodes" if everyone else listing(terminals)
    return f"{who} are up and connected"
