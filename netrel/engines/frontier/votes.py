"""k-of-n votes as blocks, by modularisation as in fault tree analysis.

Invariant: each basic event is still in one block. A vote whose members are used nowhere else is a module, and
becomes a block like any other. Any other vote is shared: the sweep works it out from its members' flags.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from netrel.engines.frontier.series_parallel import BlockForest
from netrel.engines.graph import Edge, Graph


@dataclass(frozen=True)
class SharedVote:
    """It is down if more than `spare` of these blocks are."""

    spare: int
    members: tuple[int, ...]


class DependencyBlocks:
    """A block for each event and vote that a graph requires, or that an edge depends on."""

    def __init__(self, graph: Graph, blocks: BlockForest, up_value: int) -> None:
        self._graph, self._blocks, self._up_value = graph, blocks, up_value
        direct = sorted(graph.required.union(*(edge.dependencies for edge in graph.edges)))
        self._uses = Counter(direct)
        waiting = list(direct)
        for number in waiting:
            for member in self._members(number):
                self._uses[member] += 1
                waiting += [member] if self._uses[member] == 1 else []
        self.block_of: dict[int, int] = {}
        self.shared_votes: dict[int, SharedVote] = {}  # by the constant block that stands for each
        for number in direct:
            self._add(number)

    @property
    def pinned(self) -> frozenset[int]:
        """The blocks that must stay flags of the sweep, so that no reduction may absorb them."""
        return frozenset(self.shared_votes).union(*(vote.members for vote in self.shared_votes.values()))

    def _members(self, number: int) -> list[int]:
        """A required member counts as up, since the graph fails anyway where it is not."""
        members = self._graph.votes[~number].members if number < 0 else ()
        return [member for member in members if member not in self._graph.required]

    def _add(self, number: int) -> int:
        if number not in self.block_of:
            self.block_of[number] = (
                self._vote(number) if number < 0 else self._blocks.leaf(number, [self._up_value])
            )
        return self.block_of[number]

    def _vote(self, number: int) -> int:
        vote, members, blocks = self._graph.votes[~number], self._members(number), self._blocks
        inputs = tuple(self._add(member) for member in members)
        always_up = blocks.leaf(None, [self._up_value])
        if any(self._uses[member] > 1 for member in members) or self.shared_votes.keys() & inputs:
            self.shared_votes[always_up] = SharedVote(vote.spare, inputs)
            return always_up
        margin = blocks.leaf(None, [vote.spare + 1])  # the further failures that would take it down
        for block in inputs:
            margin = blocks.gate(margin, block, lambda left, up: left if up else max(0, left - 1))
        return blocks.gate(margin, always_up, lambda left, value: value if left else 0)


def without_required(graph: Graph, shared_votes: Collection[int]) -> Graph:
    """The same question, with no edge depending on what is required anyway.

    A shared vote cannot be part of the required block. It goes on every edge of one terminal instead, which
    cuts that terminal off just when the vote is down.
    """
    moved = graph.required.intersection(shared_votes)
    edges, terminals = graph.edges, graph.terminals
    if moved and len(terminals) == 1 and not graph.servers:
        extra = 1 + max([*terminals, *(max(edge.tail, edge.head) for edge in edges)])
        edges, terminals = (*edges, Edge(terminals[0], extra, (1,))), (*terminals, extra)
    carried = _carried_by_terminals(graph, moved)
    edges = tuple(
        replace(
            edge,
            dependencies=(edge.dependencies - graph.required).union(
                carried.get(edge.tail, ()), carried.get(edge.head, ())
            ),
        )
        for edge in edges
    )
    return replace(graph, edges=edges, terminals=terminals, required=graph.required - moved)


def _carried_by_terminals(graph: Graph, votes: frozenset[int]) -> Mapping[int, list[int]]:
    """Each vote goes to a terminal that it lies under, if there is one, so that its flags close early."""
    terminals = set(graph.terminals)
    under = dict.fromkeys(graph.terminals, votes)
    for edge in graph.edges if votes else ():
        for end in terminals.intersection((edge.tail, edge.head)):
            under[end] &= edge.dependencies
    home = {vote: terminal for terminal, its_votes in under.items() for vote in its_votes}
    carried = defaultdict(list)
    for vote in votes:
        carried[home.get(vote, graph.terminals[0])].append(vote)
    return carried
