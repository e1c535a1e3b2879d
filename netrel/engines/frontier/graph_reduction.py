"""Shrinks a graph before the sweep: perfect edges, dead ends, and pendant, series and parallel parts.

Invariant: in every state of the events, the reduced graph carries the same flow as the original, or
joins its terminals just when the original does. Each rule replaces two parts by a gate over them and
keeps the events, so importance can still be traced back to each one.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from netrel.engines.frontier.series_parallel import FATAL, Parts
from netrel.engines.graph import Edge, Graph

MAX_GATE = 64  # pairs of outcomes; past that, the sweep merges them more cheaply
BLOCK_SEARCH_FROM = 60  # edges; a smaller graph does not repay importing networkx


@dataclass(frozen=True)
class Link:
    tail: int
    head: int
    part: int
    needs: frozenset[int]  # parts that it shares with other links
    one_way: bool

    def other(self, node: int) -> int:
        return self.head if node == self.tail else self.tail


@dataclass(frozen=True)
class Reduced:
    parts: Parts
    links: tuple[Link, ...]
    terminals: tuple[int, ...]
    required: int  # a part that must be up
    is_flow: bool
    top: int  # capacities are capped at this


def reduced(graph: Graph, top: int | None = None, *, simplify: bool = True) -> Reduced:
    reducer = _Reducer(graph, graph.goal if top is None else top, simplify)
    if simplify:
        reducer.simplify()
    reducer.fold_needs()
    terminals = graph.terminals if graph.is_flow else tuple(sorted(reducer.terminals))
    return Reduced(
        reducer.parts, tuple(reducer.links.values()), terminals, reducer.required, graph.is_flow, reducer.top
    )


def as_connectivity(graph: Graph) -> Graph:
    """A flow that any one working route can carry only asks for a route, which is far cheaper to sweep."""
    if not graph.is_flow or any(edge.capacities[0] < graph.goal for edge in graph.edges):
        return graph
    source, sink = graph.terminals
    starts = {
        source,
        *(edge.head for edge in graph.edges if edge.tail == source and edge.event is None and not edge.needs),
    }
    # No route gains by going back into where it could have started, or on from the sink.
    if any(edge.one_way and edge.tail not in starts and edge.head != sink for edge in graph.edges):
        return graph
    edges = tuple(
        replace(edge, capacities=(1,) * len(edge.capacities), one_way=False) for edge in graph.edges
    )
    return replace(graph, edges=edges, is_flow=False, goal=1)


class _Reducer:
    def __init__(self, graph: Graph, top: int, contract: bool) -> None:
        self.top = top
        self.is_flow = graph.is_flow
        self.parts = Parts(graph.events)
        self.links: dict[int, Link] = {}
        self.at: dict[int, dict[int, None]] = defaultdict(dict)  # a node's links, as an ordered set
        self.added = 0
        shared = sorted(graph.required.union(*(edge.needs for edge in graph.edges)))
        part_of = {event: self.parts.leaf(event, [top]) for event in shared}
        self.required = self.parts.leaf(None, [top])
        for event in sorted(graph.required):
            self.required = self.parts.gate(self.required, part_of[event], min)
        edges = [replace(edge, needs=edge.needs - graph.required) for edge in graph.edges]
        node_of = _contracted(graph, edges, top) if contract else {}
        self.terminals = {node_of.get(node, node) for node in graph.terminals}
        for edge in edges:
            tail, head = node_of.get(edge.tail, edge.tail), node_of.get(edge.head, edge.head)
            one_way = edge.one_way
            if graph.is_flow and (head == graph.terminals[0] or tail == graph.terminals[1]) and one_way:
                continue  # no cut counts an arc into the source or out of the sink
            if tail != head and edge.capacities[-1] > 0:
                part = self.parts.leaf(edge.event, (min(top, capacity) for capacity in edge.capacities))
                self.add(Link(tail, head, part, frozenset(part_of[event] for event in edge.needs), one_way))

    def add(self, link: Link) -> None:
        self.added += 1
        self.links[self.added] = link
        self.at[link.tail][self.added] = self.at[link.head][self.added] = None

    def remove(self, key: int) -> Link:
        link = self.links.pop(key)
        del self.at[link.tail][key], self.at[link.head][key]
        return link

    def simplify(self) -> None:
        self.drop_irrelevant()
        count = len(self.links) + 1
        while len(self.links) < count:
            count = len(self.links)
            self.fold_needs()
            waiting = list(self.at)
            while waiting:
                node = waiting.pop()
                waiting += self.join_parallel(node) + self.strip(node)
            if len(self.terminals) < 2:
                self.links.clear()
                return

    def drop_irrelevant(self) -> None:
        """Keeps only what lies on a simple path between two terminals."""
        keep = {min(self.terminals)}
        waiting = list(keep)
        while waiting:
            node = waiting.pop()
            fresh = {self.links[key].other(node) for key in self.at[node]} - keep
            keep |= fresh
            waiting += fresh
        if not keep >= self.terminals or len(self.terminals) < 2:
            keep = set()
        elif len(self.links) >= BLOCK_SEARCH_FROM and keep != self.terminals:
            import networkx as nx

            # With a hub joined to every terminal, those paths close into cycles, all in the hub's block.
            hub = -1
            ends = [(link.tail, link.head) for link in self.links.values()]
            closed = nx.Graph(ends + [(hub, terminal) for terminal in self.terminals])
            keep = next(block for block in nx.biconnected_components(closed) if hub in block)
        for key in [key for key, link in self.links.items() if not keep >= {link.tail, link.head}]:
            self.remove(key)

    def fold_needs(self) -> None:
        """Needs with the same users become one, and a need with a single user goes into that link."""
        users: dict[int, list[int]] = defaultdict(list)
        for key, link in self.links.items():
            for need in sorted(link.needs):
                users[need].append(key)
        alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for need, keys in users.items():
            alike[tuple(keys)].append(need)
        for group, needs in alike.items():
            joined = needs[0]
            for need in needs[1:]:
                joined = self.parts.gate(joined, need, min)
            for key in group:
                link = self.links[key]
                others = link.needs.difference(needs)
                if len(group) == 1:
                    self.links[key] = replace(
                        link, part=self.parts.gate(link.part, joined, min), needs=others
                    )
                else:
                    self.links[key] = replace(link, needs=others | {joined})

    def join_parallel(self, node: int) -> list[int]:
        """Returns the nodes that may now reduce further, as `strip` does."""
        first_of: dict[object, int] = {}
        changed = []
        for key in list(self.at[node]):
            link = self.links[key]
            kind = (link.other(node), link.needs, link.tail if link.one_way else None)
            twin = first_of.setdefault(kind, key)
            if twin != key and self.fits(link, self.links[twin]):
                part = self.parts.gate(self.links[twin].part, link.part, lambda a, b: min(self.top, a + b))
                self.links[twin] = replace(self.links[twin], part=part)
                changed.append(self.remove(key).other(node))
        return changed

    def strip(self, node: int) -> list[int]:
        keys = list(self.at[node])
        links = [self.links[key] for key in keys]
        neighbours = list(dict.fromkeys(link.other(node) for link in links))
        if node not in self.terminals:
            if len(neighbours) == 2 and len(links) == 2 and self.fits(*links):
                self.join_series(node, *links)
            elif len(neighbours) != 1:
                return []
        elif self.is_flow or len(self.terminals) < 2:
            return []
        elif len(links) == 1:
            self.require(links[0])
            self.terminals.remove(node)
            self.terminals.update(neighbours)
        elif (
            len(links) == 2 == len(neighbours)
            and self.terminals.issuperset(neighbours)
            and not any(link.needs for link in links)
        ):
            # With one link down the node still hangs on a terminal; with both down it is cut off.
            part = self.parts.gate(links[0].part, links[1].part, lambda a, b: min(a, b) if a or b else FATAL)
            self.add(Link(neighbours[0], neighbours[1], part, frozenset(), one_way=False))
            self.terminals.remove(node)
        else:
            return []
        for key in keys:
            self.remove(key)
        return neighbours

    def join_series(self, node: int, first: Link, second: Link) -> None:
        directions = [
            (into.other(node), onward.other(node))
            for into, onward in ((first, second), (second, first))
            if (not into.one_way or into.head == node) and (not onward.one_way or onward.tail == node)
        ]
        if directions:
            part = self.parts.gate(first.part, second.part, min)
            self.add(Link(*directions[0], part, first.needs | second.needs, one_way=len(directions) == 1))

    def require(self, link: Link) -> None:
        """What a bridge to a terminal needs must be up, so no other link has to ask for it."""
        for part in (link.part, *sorted(link.needs)):
            self.required = self.parts.gate(self.required, part, min)
        if link.needs:
            for key, other in self.links.items():
                if other.needs & link.needs:
                    self.links[key] = replace(other, needs=other.needs - link.needs)

    def fits(self, first: Link, second: Link) -> bool:
        return len(self.parts.values(first.part)) * len(self.parts.values(second.part)) <= MAX_GATE


def _contracted(graph: Graph, edges: list[Edge], top: int) -> dict[int, int]:
    """Merges the ends of each edge that never fails and never limits. A source or a sink keeps its number."""
    leader: dict[int, int] = {}
    fixed = graph.terminals if graph.is_flow else ()

    def find(node: int) -> int:
        while node in leader:
            leader[node] = leader.get(leader[node], leader[node])
            node = leader[node]
        return node

    for edge in edges:
        if edge.event is not None or edge.needs or edge.capacities[0] < top:
            continue
        tail, head = find(edge.tail), find(edge.head)
        if tail == head or (tail in fixed and head in fixed):
            continue
        if not edge.one_way or tail == graph.terminals[0] or head == graph.terminals[1]:
            kept, merged = (head, tail) if head in fixed else (tail, head)
            leader[merged] = kept
    return {node: find(node) for node in list(leader)}
