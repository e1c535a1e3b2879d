"""Variable ordering for the decision diagram: breadth-first, greedy and beam search for a narrow frontier.

Invariant: the order never changes an exact answer, only its cost.

Nodes are placed one by one, and a link is taken when its second end is placed. No single heuristic suits
backbones, grids and fabrics alike, so several are tried.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from netrel.engines.frontier.graph_reduction import Link, ReducedGraph

Order = tuple[Link, ...]
Neighbours = dict[int, list[int]]
# Frontier size, cost so far, the nodes left, those of them beside a placed one, and the order so far.
_Placing = tuple[int, int, int, int, tuple[int, ...]]

# A hub stays on the frontier in any order. Its degree is above HUB_DEGREE, and HUB_RATIO times the mean.
HUB_DEGREE, HUB_RATIO = 12, 4
SPINE_RATIO = 1.5  # a spine has this many times the median node's neighbours, or more
HOST_DEGREE = 8  # a non-transit node with more neighbours is ordered like any other node
MAX_BEAM_WIDTH = 200  # keeps the search short on small graphs, where the work would allow far more
STATES_PER_NODE = 3  # about how many times more states each further frontier node brings
DISTANCE_WEIGHTS = (0.0, 0.5)  # a purely greedy order suits fabrics; one drawn to its start suits grids


def quick_orders(graph: ReducedGraph) -> list[Order]:
    """Cheap candidates, the narrowest first."""
    neighbours, first = _neighbours(graph)
    if not neighbours:
        return _ranked(graph, [first]) if graph.non_transit else [graph.links]
    orders = [first + order for order in _node_orders(graph, neighbours)]
    if graph.needs_reach_sets:
        # Links between paired leaves lead the greedy order astray, so it is also tried with the spines first.
        median = sorted(map(len, neighbours.values()))[len(neighbours) // 2]
        spines = [node for node, others in neighbours.items() if len(others) > SPINE_RATIO * median]
        rest = {
            node: [other for other in others if other not in spines]
            for node, others in neighbours.items()
            if node not in spines
        }
        orders += [first + spines + order for order in _node_orders(graph, rest)] if spines else []
    return _ranked(graph, orders)


def _node_orders(graph: ReducedGraph, neighbours: Neighbours) -> list[list[int]]:
    orders = []
    for start in _starts(graph, neighbours):
        distance = _distances(neighbours, start)
        orders += [list(distance), *(_greedy_order(neighbours, distance, w) for w in DISTANCE_WEIGHTS)]
    return orders


def searched_orders(graph: ReducedGraph, work: float) -> list[Order]:
    """Candidates from a beam search that weighs about `work` placements."""
    neighbours, first = _neighbours(graph)
    if not neighbours:
        return _ranked(graph, [first]) if graph.non_transit else [graph.links]
    starts = _starts(graph, neighbours)[:2]
    width = int(work / (len(neighbours) * len(neighbours) ** 0.5 * len(starts)))
    return _ranked(
        graph,
        [first + _beam_order(neighbours, start, min(width, MAX_BEAM_WIDTH)) for start in starts if width],
    )


def frontier_sizes(graph: ReducedGraph, order: Order) -> Iterator[tuple[int, int]]:
    """At each link: how many nodes are open, and how many shared dependencies."""
    fixed = set(graph.terminals) if graph.is_flow else set()
    last_node = {node: index for index, link in enumerate(order) for node in (link.tail, link.head)}
    last_use = {dependency: index for index, link in enumerate(order) for dependency in link.dependencies}
    nodes: set[int] = set()
    dependencies: set[int] = set()
    for index, link in enumerate(order):
        nodes |= {link.tail, link.head} - fixed
        dependencies |= link.dependencies
        yield len(nodes), len(dependencies)
        nodes -= {node for node in (link.tail, link.head) if last_node[node] == index}
        dependencies -= {dependency for dependency in link.dependencies if last_use[dependency] == index}


def order_cost(graph: ReducedGraph, order: Order) -> int:
    """About how many states a sweep in this order would meet, if it pruned none."""
    return sum(
        STATES_PER_NODE**nodes << (dependencies // 2) for nodes, dependencies in frontier_sizes(graph, order)
    )


def _ranked(graph: ReducedGraph, node_orders: Sequence[Sequence[int]]) -> list[Order]:
    hosts = _hosts(graph)
    orders = [_link_order(graph.links, nodes, hosts) for nodes in dict.fromkeys(map(tuple, node_orders))]
    return sorted(dict.fromkeys(orders), key=lambda order: order_cost(graph, order))


def _link_order(links: Sequence[Link], nodes: Sequence[int], hosts: Neighbours) -> Order:
    """Each host comes just after its last neighbour."""
    position = {node: (index, -1) for index, node in enumerate(nodes)}
    position |= {host: (max(position[node][0] for node in others), host) for host, others in hosts.items()}
    return tuple(
        sorted(links, key=lambda link: sorted((position[link.tail], position[link.head]), reverse=True))
    )


def _adjacent(graph: ReducedGraph) -> dict[int, set[int]]:
    adjacent: dict[int, set[int]] = defaultdict(set)
    for link in graph.links:
        adjacent[link.tail].add(link.head)
        adjacent[link.head].add(link.tail)
    return adjacent


def _hosts(graph: ReducedGraph) -> Neighbours:
    """The non-transit nodes that hang on a few transit ones. So many would make every switch look a hub."""
    return {
        node: sorted(others)
        for node, others in (_adjacent(graph) if graph.non_transit else {}).items()
        if node in graph.non_transit and len(others) <= HOST_DEGREE and graph.non_transit.isdisjoint(others)
    }


def _neighbours(graph: ReducedGraph) -> tuple[Neighbours, list[int]]:
    """Without the nodes that are placed first: a source, a sink, or a hub that stays open anyway.

    Hosts are left out too. Their neighbours must be open together, so those count as adjacent.
    """
    adjacent, hosts = _adjacent(graph), _hosts(graph)
    for host, others in hosts.items():
        del adjacent[host]
        for node in others:
            adjacent[node].update(others)
            adjacent[node] -= {host, node}
    link_ends = sum(map(len, adjacent.values())) if hosts else 2 * len(graph.links)
    mean_degree = link_ends / max(1, len(adjacent))
    hubs = [
        node for node, others in adjacent.items() if len(others) > max(HUB_DEGREE, HUB_RATIO * mean_degree)
    ]
    first = list(dict.fromkeys([*(graph.terminals if graph.is_flow else ()), *hubs]))
    rest = {node: sorted(adjacent[node].difference(first)) for node in sorted(adjacent) if node not in first}
    return rest, first


def _starts(graph: ReducedGraph, neighbours: Neighbours) -> list[int]:
    """Far corners of the graph; for a flow, also next to the source and the sink."""
    one = list(_distances(neighbours, min(neighbours)))[-1]
    from_one = _distances(neighbours, one)
    two = list(from_one)[-1]
    from_two = _distances(neighbours, two)
    three = max(neighbours, key=lambda node: (min(from_one[node], from_two[node]), -len(neighbours[node])))
    starts = [one, two, three]
    if graph.is_flow:
        for terminal in graph.terminals:
            beside = [link.other(terminal) for link in graph.links if terminal in (link.tail, link.head)]
            starts += [node for node in beside if node in neighbours][:1]
    return list(dict.fromkeys(starts))


def _distances(neighbours: Neighbours, start: int) -> dict[int, int]:
    """In breadth-first order. Other pieces of the graph follow, as if further away."""
    distance: dict[int, int] = {}
    for root in (start, *neighbours):
        if root in distance:
            continue
        distance[root] = len(distance)
        queue = [root]
        for node in queue:
            for other in neighbours[node]:
                if other not in distance:
                    distance[other] = distance[node] + 1
                    queue.append(other)
    return distance


def _greedy_order(neighbours: Neighbours, distance: dict[int, int], distance_weight: float) -> list[int]:
    """Finishes next the node with the fewest neighbours left to place. The weight favours near ones.

    On a leaf-spine fabric this places the spines once, and then one leaf at a time.
    """
    placed: dict[int, None] = {}
    missing = {node: len(others) + 1 for node, others in neighbours.items()}
    rank = {node: index for index, node in enumerate(distance)}
    for root in distance:
        waiting = [(0.0, 0, root)]
        while waiting:
            *_, node = heapq.heappop(waiting)
            for new in (*neighbours[node], node) if missing[node] else ():
                if new in placed:
                    continue
                placed[new] = None
                for other in (*neighbours[new], new):
                    missing[other] -= 1
                    cost = missing[other] - (other not in placed) + distance_weight * distance[other]
                    heapq.heappush(waiting, (cost, rank[other], other))
    return list(placed)


def _beam_order(neighbours: Neighbours, start: int, width: int) -> list[int]:
    """Keeps the `width` sets of placed nodes with the smallest frontier, then the least cost so far."""
    around = {node: sum(1 << other for other in others) for node, others in neighbours.items()}
    everything = sum(1 << node for node in neighbours)
    beam: list[_Placing] = [(0, 0, everything, 1 << start, ())]
    for _ in neighbours:
        reached: dict[int, _Placing] = {}
        for size, cost, left, beside, order in beam:
            for node in _members(beside or left & -left):
                rest = left ^ (1 << node)
                grown = size + bool(around[node] & rest)
                for other in neighbours[node]:
                    if not around[other] & rest and not rest >> other & 1:
                        grown -= 1
                total = cost + STATES_PER_NODE**grown
                if rest not in reached or total < reached[rest][1]:
                    reached[rest] = (grown, total, rest, (beside | around[node]) & rest, (*order, node))
        beam = heapq.nsmallest(
            width, reached.values(), key=lambda state: (state[0] + state[3].bit_count(), state[1])
        )
    return list(beam[0][4])


def _members(nodes: int) -> Iterator[int]:
    while nodes:
        lowest = nodes & -nodes
        yield lowest.bit_length() - 1
        nodes ^= lowest
