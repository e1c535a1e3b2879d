"""Reliability-preserving graph reductions: contraction, irrelevant links, pendant, series and parallel.

Invariant: in every state of the events, the reduced graph carries the same flow as the original, or connects
its terminals just when the original does. Each rule replaces two blocks by a gate over them and keeps the
events, so importance can still be traced back to each one.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from netrel.engines.frontier.contraction import contracted
from netrel.engines.frontier.series_parallel import FATAL, BlockForest
from netrel.engines.frontier.votes import DependencyBlocks, SharedVote, without_required
from netrel.engines.graph import Graph

MAX_GATE_OUTCOMES = 64  # pairs of outcomes; past that, the sweep merges them more cheaply
BICONNECTED_FROM_EDGES = 60  # edges; a smaller graph does not repay importing networkx


@dataclass(frozen=True)
class Link:
    """An edge of the reduced graph. Its capacity is its block's value while its dependencies are up."""

    tail: int
    head: int
    block: int
    dependencies: frozenset[int]  # blocks that it shares with other links
    one_way: bool

    def other(self, node: int) -> int:
        """The end that is not `node`."""
        return self.head if node == self.tail else self.tail


@dataclass(frozen=True)
class ReducedGraph:
    """What is left to sweep after the reductions."""

    blocks: BlockForest
    links: tuple[Link, ...]
    terminals: tuple[int, ...]
    required: int  # a block that must be up
    is_flow: bool
    flow_cap: int  # capacities are capped at this
    votes: Mapping[int, SharedVote]  # by the block that stands for each among the dependencies
    servers: tuple[int, ...]  # these three are as in the Graph
    at_least: int
    non_transit: frozenset[int]

    @property
    def needs_reach_sets(self) -> bool:
        """As for a Graph."""
        return bool(self.servers or self.non_transit)


def reduced(graph: Graph, flow_cap: int | None = None, *, simplify: bool = True) -> ReducedGraph:
    """The graph as blocks and links, with capacities capped at `flow_cap` (by default, its goal)."""
    reducer = _Reducer(graph, graph.goal if flow_cap is None else flow_cap, simplify)
    if simplify:
        reducer.simplify()
    reducer.fold_dependencies()
    terminals = graph.terminals if graph.is_flow else tuple(sorted(reducer.terminals))
    return ReducedGraph(
        reducer.blocks,
        tuple(reducer.links.values()),
        terminals,
        reducer.required,
        graph.is_flow,
        reducer.flow_cap,
        reducer.votes,
        graph.servers,
        graph.at_least,
        graph.non_transit,
    )


def as_connectivity(graph: Graph) -> Graph:
    """The same question as connectivity, which is far cheaper to sweep, if any one route carries the flow."""
    if not graph.is_flow or any(edge.capacities[0] < graph.goal for edge in graph.edges):
        return graph
    source, sink = graph.terminals
    starts = {
        source,
        *(
            edge.head
            for edge in graph.edges
            if edge.tail == source and edge.event is None and not edge.dependencies
        ),
    }
    # No route gains by going back into where it could have started, or on from the sink.
    if any(edge.one_way and edge.tail not in starts and edge.head != sink for edge in graph.edges):
        return graph
    edges = tuple(
        replace(edge, capacities=(1,) * len(edge.capacities), one_way=False) for edge in graph.edges
    )
    return replace(graph, edges=edges, is_flow=False, goal=1)


class _Reducer:
    def __init__(self, graph: Graph, flow_cap: int, contract: bool) -> None:
        self.flow_cap = flow_cap
        self.is_flow = graph.is_flow
        self.blocks = BlockForest(graph.events)
        self.links: dict[int, Link] = {}
        self.at: dict[int, dict[int, None]] = defaultdict(dict)  # a node's links, as an ordered set
        self.added = 0
        dependencies = DependencyBlocks(graph, self.blocks, flow_cap)
        block_of, self.votes, self.pinned = (
            dependencies.block_of,
            dependencies.shared_votes,
            dependencies.pinned,
        )
        graph = without_required(graph, [number for number in block_of if block_of[number] in self.votes])
        # These nodes differ in what they need or offer, so none may stand in for another.
        self.distinct = {*graph.terminals, *graph.servers} if graph.needs_reach_sets else set()
        self.required = self.blocks.leaf(None, [flow_cap])
        for event in sorted(graph.required):
            self.required = self.blocks.gate(self.required, block_of[event], min)
        node_of = contracted(graph, flow_cap) if contract else {}
        self.terminals = {node_of.get(node, node) for node in graph.terminals}
        for edge in graph.edges:
            tail, head = node_of.get(edge.tail, edge.tail), node_of.get(edge.head, edge.head)
            one_way = edge.one_way
            if graph.is_flow and (head == graph.terminals[0] or tail == graph.terminals[1]) and one_way:
                continue  # no cut counts an arc into the source or out of the sink
            if tail != head and edge.capacities[-1] > 0:
                block = self.blocks.leaf(
                    edge.event, (min(flow_cap, capacity) for capacity in edge.capacities)
                )
                self.add(
                    Link(
                        tail, head, block, frozenset(block_of[event] for event in edge.dependencies), one_way
                    )
                )

    def add(self, link: Link) -> None:
        self.added += 1
        self.links[self.added] = link
        self.at[link.tail][self.added] = self.at[link.head][self.added] = None

    def remove(self, key: int) -> Link:
        link = self.links.pop(key)
        del self.at[link.tail][key], self.at[link.head][key]
        return link

    def simplify(self) -> None:
        """Apply the reductions until none removes a link."""
        if self.distinct:
            self.keep_only(
                self.nodes_between(self.distinct) if all(map(self.at.get, self.terminals)) else set()
            )
        else:
            self.drop_irrelevant()
        count = len(self.links) + 1
        while len(self.links) < count:
            count = len(self.links)
            self.fold_dependencies()
            waiting = list(self.at)
            while waiting:
                node = waiting.pop()
                waiting += self.reduce_parallel(node) + self.reduce_node(node)
            if len(self.terminals) < 2 and not self.distinct:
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
        else:
            keep &= self.nodes_between(self.terminals)
        self.keep_only(keep)

    def nodes_between(self, ends: set[int]) -> set[int]:
        """At least the nodes that lie on a simple path between two of the ends."""
        if len(self.links) < BICONNECTED_FROM_EDGES or ends.issuperset(self.at):
            return set(self.at)
        import networkx as nx

        # With a hub joined to every end, those paths close into cycles through the hub.
        hub = -1
        closed = nx.Graph(
            [(link.tail, link.head) for link in self.links.values()] + [(hub, end) for end in ends]
        )
        return set().union(*(nodes for nodes in nx.biconnected_components(closed) if hub in nodes))

    def keep_only(self, keep: set[int]) -> None:
        for key in [key for key, link in self.links.items() if not keep >= {link.tail, link.head}]:
            self.remove(key)

    def fold_dependencies(self) -> None:
        """Merge dependencies that have the same users, and move one with a single user into that link."""
        users: dict[int, list[int]] = defaultdict(list)
        for key, link in self.links.items():
            for dependency in sorted(link.dependencies - self.pinned):
                users[dependency].append(key)
        alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for dependency, keys in users.items():
            alike[tuple(keys)].append(dependency)
        for group, dependencies in alike.items():
            combined = dependencies[0]
            for dependency in dependencies[1:]:
                combined = self.blocks.gate(combined, dependency, min)
            for key in group:
                link = self.links[key]
                others = link.dependencies.difference(dependencies)
                if len(group) == 1:
                    self.links[key] = replace(
                        link, block=self.blocks.gate(link.block, combined, min), dependencies=others
                    )
                else:
                    self.links[key] = replace(link, dependencies=others | {combined})

    def reduce_parallel(self, node: int) -> list[int]:
        """Merge the parallel links at a node. Returns the nodes that may now reduce further."""
        first_of: dict[object, int] = {}
        changed = []
        for key in list(self.at[node]):
            link = self.links[key]
            kind = (link.other(node), link.dependencies, link.tail if link.one_way else None)
            twin = first_of.setdefault(kind, key)
            if twin != key and self.can_combine(link, self.links[twin]):
                block = self.blocks.gate(
                    self.links[twin].block, link.block, lambda a, b: min(self.flow_cap, a + b)
                )
                self.links[twin] = replace(self.links[twin], block=block)
                changed.append(self.remove(key).other(node))
        return changed

    def reduce_node(self, node: int) -> list[int]:
        """Remove a node with one or two neighbours, if a rule allows. Returns those neighbours."""
        keys = list(self.at[node])
        links = [self.links[key] for key in keys]
        neighbours = list(dict.fromkeys(link.other(node) for link in links))
        if node in self.distinct:
            return []
        if node not in self.terminals:
            if len(neighbours) == 2 and len(links) == 2 and self.can_combine(*links):
                self.reduce_series(node, *links)
            elif len(neighbours) != 1:
                return []
        elif self.is_flow or len(self.terminals) < 2:
            return []
        elif len(links) == 1 and self.pinned.isdisjoint(links[0].dependencies):
            self.require(links[0])
            self.terminals.remove(node)
            self.terminals.update(neighbours)
        elif (
            len(links) == 2 == len(neighbours)
            and self.terminals.issuperset(neighbours)
            and not any(link.dependencies for link in links)
        ):
            # With one link down the node still hangs on a terminal; with both down it is cut off.
            block = self.blocks.gate(
                links[0].block, links[1].block, lambda a, b: min(a, b) if a or b else FATAL
            )
            self.add(Link(neighbours[0], neighbours[1], block, frozenset(), one_way=False))
            self.terminals.remove(node)
        else:
            return []
        for key in keys:
            self.remove(key)
        return neighbours

    def reduce_series(self, node: int, first: Link, second: Link) -> None:
        directions = [
            (into.other(node), onward.other(node))
            for into, onward in ((first, second), (second, first))
            if (not into.one_way or into.head == node) and (not onward.one_way or onward.tail == node)
        ]
        if directions:
            block = self.blocks.gate(first.block, second.block, min)
            self.add(
                Link(
                    *directions[0],
                    block,
                    first.dependencies | second.dependencies,
                    one_way=len(directions) == 1,
                )
            )

    def require(self, link: Link) -> None:
        """Move a terminal's only link into the required block, with its dependencies."""
        for block in (link.block, *sorted(link.dependencies)):
            self.required = self.blocks.gate(self.required, block, min)
        if link.dependencies:
            for key, other in self.links.items():
                if other.dependencies & link.dependencies:
                    self.links[key] = replace(other, dependencies=other.dependencies - link.dependencies)

    def can_combine(self, first: Link, second: Link) -> bool:
        return (
            len(self.blocks.values(first.block)) * len(self.blocks.values(second.block)) <= MAX_GATE_OUTCOMES
        )
