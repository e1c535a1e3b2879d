"""Frontier states for non-transit terminals and for quorums: who reaches which frontier nodes.

Invariant: a terminal reaches a server just when, at some step, a frontier node is both reached by the
terminal and reaches the server. So both can be forgotten except for those sets of frontier nodes.

A partition cannot hold this: two hosts may each reach a third and yet not reach each other. A non-transit
node has one slot that its paths start from and another that they end in, so no path passes through it. Sets
of slots are bit masks. The states are Python values, and a table holds their numbers.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netrel.engines.frontier.graph_reduction import Link, ReducedGraph
from netrel.engines.frontier.partitions import UNDECIDED, Table

# What a state costs, in the bytes of an array state that takes as long. Measured on fabrics and backbones.
LOOKUP_CELLS, TRANSITION_CELLS = 1200, 5000  # the second for the state, and again for each of its needs
REMEMBERED = 50_000  # transitions; hosts that are wired alike repeat the same few

Pool = tuple[tuple[int, int], ...]  # servers: the slots that reach them, and how many have just those slots


class Need(NamedTuple):
    """A terminal that must still reach `missing` servers, from its `pool` or among those still to come."""

    reached: int
    missing: int
    pool: Pool


class State(NamedTuple):
    reach: tuple[int, ...]  # by slot: the slots that it reaches
    needs: frozenset[Need]
    pool: Pool  # for the terminals still to come


class Arrival(NamedTuple):
    """A node that enters the frontier. A transit node starts and ends paths in the same slot."""

    start: int
    end: int
    is_terminal: bool
    is_server: bool


class Move(NamedTuple):
    """What one link does to the frontier."""

    arrivals: tuple[Arrival, ...]
    arcs: tuple[tuple[int, int], ...]  # from slot, to slot
    leaving: int
    terminals_to_come: bool
    servers_to_come: int  # counted up to the quorum


class ReachSets:
    """StateRules for a graph with servers or non-transit nodes.

    With no servers, every two terminals need a path. Each is then the one server of a Need of each later one.
    """

    def __init__(self, graph: ReducedGraph, order: Sequence[Link]) -> None:
        self.quorum = graph.at_least if graph.servers else 0
        self.moves, slots = _moves(graph, order)
        self.states = [State((0,) * slots, frozenset(), ())]
        self.remembered: dict[tuple[Move, State, bool], State | bool] = {}
        self.cost = float(TRANSITION_CELLS)

    def cells(self, index: int) -> int:
        """The recent cost of one branch. It is low where states differ only in their flags, or recur."""
        return int(self.cost)

    def start(self) -> Table:
        """The table of the empty frontier."""
        return np.zeros((1, 1), np.int32)

    def finish(self, table: Table) -> Table:
        """A state is undecided at the end only if some terminal has no link."""
        return np.zeros(table.shape[1], np.int8)

    def take_link(self, index: int, table: Table, capacity: Table) -> tuple[Table, Table]:
        """The next table, and for each state 1 if it works, 0 if it fails, or UNDECIDED."""
        move = self.moves[index]
        branches, place = np.unique(2 * table[0] + (capacity > 0), return_inverse=True)
        if len(self.remembered) > REMEMBERED:
            self.remembered.clear()
        spent = LOOKUP_CELLS * len(branches)
        number_of: dict[State, int] = {}
        numbers, verdicts = [], []
        for branch in branches.tolist():
            key = move, self.states[branch >> 1], bool(branch & 1)
            if (after := self.remembered.get(key)) is None:
                after = self.remembered[key] = self._after(*key)
                spent += TRANSITION_CELLS * (1 + len(key[1].needs))
            numbers.append(0 if isinstance(after, bool) else number_of.setdefault(after, len(number_of)))
            verdicts.append(int(after) if isinstance(after, bool) else UNDECIDED)
        self.states = list(number_of)
        self.cost += (spent / len(place) - self.cost) / 8  # a moving average
        return np.array(numbers, np.int32)[None, place], np.array(verdicts, np.int8)[place]

    def _after(self, move: Move, state: State, is_up: bool) -> State | bool:
        """The next state, or whether the graph works if that is now settled."""
        for arrival in move.arrivals:
            state = self._arrived(state, arrival)
        for tail, head in move.arcs if is_up else ():
            state = _with_arc(state, tail, head)
        staying = ~move.leaving
        needs = []
        for reached, missing, servers in state.needs:
            missing -= sum(count for slots, count in servers if slots & reached)
            if missing > 0:
                pool = _pool(((slots & staying, n) for slots, n in servers if not slots & reached), missing)
                if not reached & staying or _size(pool) + move.servers_to_come < missing:
                    return False
                needs.append(Need(reached & staying, missing, pool))
        if not move.terminals_to_come and not needs:
            return True
        pool = ()
        if move.terminals_to_come and self.quorum:
            pool = _pool(((slots & staying, count) for slots, count in state.pool), self.quorum)
            if _size(pool) + move.servers_to_come < self.quorum:
                return False
        elif move.terminals_to_come:
            pool = _hardest_to_reach({slots & staying for slots, _ in state.pool})
            if pool and not pool[0][0]:
                return False
        reach = tuple(row & staying if staying >> slot & 1 else 0 for slot, row in enumerate(state.reach))
        return State(reach, _strictest(needs), pool)

    def _arrived(self, state: State, arrival: Arrival) -> State:
        reach, needs, pool = list(state.reach), state.needs, state.pool
        start, end = 1 << arrival.start, 1 << arrival.end
        reach[arrival.start], reach[arrival.end] = start, end
        if arrival.is_server:
            needs = frozenset(Need(reached, missing, (*own, (end, 1))) for reached, missing, own in needs)
            pool = (*pool, (end, 1))
        if arrival.is_terminal and self.quorum:
            needs |= {Need(start | end * arrival.is_server, self.quorum, pool)}
        elif arrival.is_terminal:
            needs |= {Need(start, 1, (earlier,)) for earlier in pool}
            pool = (*pool, (end, 1))
        return State(tuple(reach), needs, pool)


def _with_arc(state: State, tail: int, head: int) -> State:
    """Whatever reached the tail now reaches whatever the head reaches."""
    if state.reach[tail] >> head & 1:
        return state
    onward = state.reach[head]
    behind = sum(1 << slot for slot, row in enumerate(state.reach) if row >> tail & 1)

    def widened(pool: Pool) -> Pool:
        return tuple((slots | behind if slots >> head & 1 else slots, count) for slots, count in pool)

    return State(
        tuple(row | onward if row >> tail & 1 else row for row in state.reach),
        frozenset(
            Need(reached | onward if reached >> tail & 1 else reached, missing, widened(pool))
            for reached, missing, pool in state.needs
        ),
        widened(state.pool),
    )


def _pool(servers: Iterable[tuple[int, int]], enough: int) -> Pool:
    """In one order, without the servers that nothing can reach any more, and with no count above `enough`."""
    counts: dict[int, int] = {}
    for slots, count in servers:
        if slots:
            counts[slots] = min(enough, counts.get(slots, 0) + count)
    return tuple(sorted(counts.items()))


def _size(pool: Pool) -> int:
    return sum(count for _, count in pool)


def _hardest_to_reach(terminals: set[int]) -> Pool:
    """Whoever reaches a terminal also reaches each one that has all its slots, so those can be left out."""
    return tuple(
        (slots, 1)
        for slots in sorted(terminals)
        if not any(other != slots and other & slots == other for other in terminals)
    )


def _strictest(needs: Sequence[Need]) -> frozenset[Need]:
    """Without each need that is met whenever another one is."""
    return frozenset(
        need
        for need in needs
        if not any(
            other.reached != need.reached
            and other.reached & need.reached == other.reached
            and other[1:] == need[1:]
            for other in needs
        )
    )


def _moves(graph: ReducedGraph, order: Sequence[Link]) -> tuple[list[Move], int]:
    """The moves, and how many slots they use."""
    links_left = Counter(node for link in order for node in (link.tail, link.head))
    terminals, servers = set(graph.terminals), set(graph.servers) & links_left.keys()
    open_nodes: dict[int, Arrival] = {}
    used: set[int] = set()
    width = 0

    def free_slot() -> int:
        slot = min(set(range(len(used) + 1)) - used)
        used.add(slot)
        return slot

    moves = []
    for link in order:
        ends = link.tail, link.head
        entering = [node for node in ends if node not in open_nodes]
        for node in entering:
            start = free_slot()
            end = free_slot() if node in graph.non_transit else start
            open_nodes[node] = Arrival(start, end, node in terminals, node in servers)
        terminals.difference_update(entering)
        servers.difference_update(entering)
        width = max(width, len(used))
        arrivals = tuple(open_nodes[node] for node in entering)
        arcs = tuple(
            (open_nodes[tail].start, open_nodes[head].end)
            for tail, head in ([ends] if link.one_way else [ends, ends[::-1]])
        )
        links_left.subtract(ends)
        leaving = {slot for node in ends if not links_left[node] for slot in open_nodes.pop(node)[:2]}
        used.difference_update(leaving)
        to_come = min(len(servers), graph.at_least)
        moves.append(Move(arrivals, arcs, sum(1 << slot for slot in leaving), bool(terminals), to_come))
    return moves, width
