"""Which nodes a flow can hop between, and the hops that lead to a destination soonest."""

from collections.abc import Iterable, Mapping

from netrel.model.application import Route
from netrel.model.network import Network


class Router:
    """Searches once for each destination, however many applications use it."""

    def __init__(self, network: Network) -> None:
        # Dicts serve as sets that keep their order.
        self.after: dict[str, dict[str, None]] = {node: {} for node in network.nodes}
        self.before = {node: {} for node in network.nodes} if network.directed else self.after
        for link in network.links.values():
            tail, head = link.ends
            self.after[tail][head] = self.before[head][tail] = None
        self.non_transit = {name for name, node in network.nodes.items() if not node.transit}
        self._distances: dict[str, dict[str, int]] = {}
        self._rows: dict[str, dict[str, dict[str, float]]] = {}

    def joins(self, tail: str, head: str) -> bool:
        """Whether a link leads from `tail` to `head`."""
        return head in self.after[tail]

    def distances_to(self, destination: str) -> Mapping[str, int]:
        """The fewest hops from each node that can reach it."""
        if destination not in self._distances:
            before: Mapping[str, Iterable[str]] = self.before
            if closed := self.non_transit - {destination}:
                before = {**self.before, **dict.fromkeys(closed, ())}
            self._distances[destination] = reached([destination], before)
        return self._distances[destination]

    def route(self, starts: Mapping[str, float], destination: str) -> Route:
        """Each node splits its traffic evenly among its neighbours that are one hop nearer."""
        distances = self.distances_to(destination)
        rows = self._rows.setdefault(destination, {})
        hops: dict[str, dict[str, float]] = {}
        waiting = list(starts)
        for node in waiting:
            if node in hops or node == destination:
                continue
            if node not in rows:
                wanted = distances[node] - 1
                nearer = [head for head in self.after[node] if distances.get(head) == wanted]
                nearer = [head for head in nearer if head == destination or head not in self.non_transit]
                rows[node] = dict.fromkeys(nearer, 1 / len(nearer))
            hops[node] = rows[node]
            waiting += rows[node]
        return Route(starts, hops, {destination: 1.0})


def reached(starts: Iterable[str], after: Mapping[str, Iterable[str]]) -> dict[str, int]:
    """Each node that can be reached, nearest first, with its number of hops."""
    distances = dict.fromkeys(starts, 0)
    waiting = list(distances)
    for node in waiting:
        distance = distances[node] + 1
        for head in after.get(node, ()):
            if head not in distances:
                distances[head] = distance
                waiting.append(head)
    return distances


def endless_loop(route: Route) -> list[str]:
    """The nodes of a loop from which the traffic can never complete, in order; empty if there is none."""
    before: dict[str, list[str]] = {}
    for tail, row in route.hops.items():
        for head in row:
            before.setdefault(head, []).append(tail)
    can_complete = reached(route.completes, before)
    node = next((node for node in route.hops if node not in can_complete), None)
    if node is None:
        return []
    # Every hop from such a node leads to another, so following any of them closes a loop.
    path: dict[str, int] = {}
    while node not in path:
        path[node] = len(path)
        node = next(iter(route.hops[node]))
    return list(path)[path[node] :]
