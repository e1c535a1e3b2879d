"""Whether a figure rests on one terminal relaying for another, which real branches and hosts seldom do.

A node lies on a simple path from a terminal to its goal just when one of the biconnected components between
the two holds it. One depth-first search from the goal finds all such nodes.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from netrel.model.dependencies import dependencies
from netrel.model.network import Element, Network

NAMED = 3  # relays in the sentence


def relay_assumptions(network: Network, terminals: Sequence[str], servers: Sequence[str]) -> tuple[str, ...]:
    """A sentence if some terminal or site can reach a server through another one."""
    candidates = {name for name in terminals if network.nodes[name].transit}.difference(servers)
    if not candidates or len(terminals) < 2:
        return ()
    relays = _on_paths(network, servers, terminals, candidates)
    return _sentence([name for name in terminals if name in relays])


def pair_relay_assumptions(network: Network, pairs: Sequence[tuple[str, str]]) -> tuple[str, ...]:
    """A sentence if some pair can be joined through an end of another. It stops at the first that can."""
    starts_of = defaultdict(list)
    for start, goal in pairs:
        starts_of[goal].append(start)
    ends = dict.fromkeys(name for pair in pairs for name in pair)
    candidates = {name for name in ends if network.nodes[name].transit}
    for goal, starts in starts_of.items() if candidates and len(ends) > 2 else ():
        if relays := _on_paths(network, [goal], starts, candidates - {goal}):
            return _sentence([name for name in ends if name in relays])
    return ()


def _sentence(relays: Sequence[str]) -> tuple[str, ...]:
    if not relays:
        return ()
    return (
        f"This figure lets one terminal relay traffic for another (such as {', '.join(relays[:NAMED])}). "
        "Give 'transit: false' to each node that does not, or the figure is too good.",
    )


def _on_paths(
    network: Network, goals: Sequence[str], starts: Collection[str], candidates: set[str]
) -> set[str]:
    """The candidates that lie on a simple path to a goal from a start other than themselves."""
    neighbours = _neighbours(network, goals, candidates)
    components = _biconnected_components(neighbours, goals[0])
    component_of = {node: index for index, (_, nodes) in enumerate(components) for node in nodes}
    starts_below: list[set[str]] = [set() for _ in components]  # two are as good as many
    for start in starts:
        # A non-transit node is in no component. Its paths begin at its neighbours.
        for node in [start] if network.nodes[start].transit else neighbours[start]:
            if node in component_of and len(starts_below[component_of[node]]) < 2:
                starts_below[component_of[node]].add(start)
    relays = set()
    for (top, nodes), below in zip(components, starts_below, strict=True):
        relays |= {node for node in nodes if node in candidates and below - {node}}
        if top in component_of and len(starts_below[component_of[top]]) < 2:
            starts_below[component_of[top]] |= below
    if network.directed:
        relays &= {link.ends[1] for link in network.links.values()}
    return relays


def _neighbours(network: Network, goals: Sequence[str], candidates: set[str]) -> dict[str, list[str]]:
    """The nodes that each node can pass traffic to. All that is as good as a goal goes by the first goal."""
    arcs: dict[str, list[tuple[str, Element]]] = defaultdict(list)
    for link in network.links.values():
        arcs[link.ends[0]].append((link.ends[1], link))
        arcs[link.ends[1]].append((link.ends[0], link))

    def never_fails(link: Element) -> bool:
        return not link.failure_data.unavailability and not any(
            network.failure_data[name].unavailability for name in dependencies(network, link.name)
        )

    # Behind a link that never fails, no other path can matter.
    at_goal, waiting = set(goals), list(goals)
    for node in waiting:
        for other, link in arcs[node]:
            if (
                other not in at_goal
                and other not in candidates
                and network.nodes[other].transit
                and never_fails(link)
            ):
                at_goal.add(other)
                waiting.append(other)
    neighbours: dict[str, list[str]] = defaultdict(list)
    for node, its_arcs in arcs.items():
        neighbours[goals[0] if node in at_goal else node] += [
            goals[0] if other in at_goal else other
            for other, _ in its_arcs
            if other in at_goal or network.nodes[other].transit
        ]
    return neighbours


def _biconnected_components(
    neighbours: Mapping[str, Iterable[str]], root: str
) -> list[tuple[str, list[str]]]:
    """Each component's node nearest the root, and its other nodes. A component comes after those below it.

    This is Hopcroft and Tarjan's search. networkx has it too, but takes longer to import than a small case.
    """
    depth, lowest = {root: 0}, {root: 0}
    path = [(root, iter(neighbours[root]), 0)]
    unplaced: list[str] = []
    components = []
    while path:
        node, others, first = path[-1]
        other = next(others, None)
        if other is None:
            path.pop()
            parent = path[-1][0] if path else root
            lowest[parent] = min(lowest[parent], lowest[node])
            if path and lowest[node] >= depth[parent]:
                components.append((parent, unplaced[first:]))
                del unplaced[first:]
        elif other in depth:
            lowest[node] = min(lowest[node], depth[other])
        else:
            depth[other] = lowest[other] = len(path)
            path.append((other, iter(neighbours[other]), len(unplaced)))
            unplaced.append(other)
    return components
