"""Builds the graph for "these nodes reach each other, or a server"."""

from collections.abc import Sequence
from functools import partial

from netrel.engines.graph import Edge, Graph
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.common.graph_problem import graph_problem, swept_or_sampled
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.problems import listing


def reachability(
    network: Network, analysis: Analysis, terminals: Sequence[str], servers: Sequence[str] = ()
) -> Answer:
    """Whether the terminals reach each other or, given servers, each reaches one of those."""
    build_graph = partial(reachability_graph, terminals, servers)
    return swept_or_sampled(
        graph_problem(network, analysis, _in_words(network, terminals, servers), build_graph), analysis
    )


def reachability_graph(
    terminals: Sequence[str], servers: Sequence[str], event_index: BasicEventIndex
) -> Graph:
    """Servers hang on one more terminal that never fails. A server that is down has no working link."""
    network = event_index.network
    number = {name: index for index, name in enumerate(network.nodes)}
    required = frozenset().union(*map(event_index.needs_of, terminals))
    # On a directed topology, each of several terminals sends one unit, and no link limits them.
    goal = len(terminals) if network.directed and servers else 1
    edges = [
        event_index.edge(link, number[link.ends[0]], number[link.ends[1]], (goal,), network.directed)
        for link in network.links.values()
    ]
    ends = [number[name] for name in terminals]
    server_hub, source = len(number), len(number) + 1
    if goal > 1:
        edges += [Edge(source, end, (1,), one_way=True) for end in ends]
        ends = [source]
    if servers:
        edges += [Edge(number[name], server_hub, (goal,), one_way=network.directed) for name in servers]
        ends.append(server_hub)
    is_flow = network.directed and len(ends) == 2
    return Graph(tuple(event_index.events), tuple(edges), tuple(ends), required, is_flow=is_flow, goal=goal)


def _in_words(network: Network, terminals: Sequence[str], servers: Sequence[str]) -> str:
    everyone = len(terminals) == len(network.nodes) > 2
    if servers:
        who = terminals[0] if len(terminals) == 1 else f"each of {listing(terminals)}"
        return f"{'every node' if everyone else who} reaches a working server ({listing(servers)})"
    if len(terminals) == 1:
        return f"{terminals[0]} is up"
    if len(terminals) == 2:
        return f"{terminals[0]} reaches {terminals[1]}"
    who = f"all {len(terminals)} nodes" if everyone else listing(terminals)
    return f"{who} are up and connected"
