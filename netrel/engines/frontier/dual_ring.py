"""Decision diagram for a self-healing dual ring: the probability that at least one circuit is intact.

Invariant: a state is the set of circuits that no failure has broken yet. A failure breaks every wrapped arc
except the one that leaves out its own gap, so only about two states for each terminal ever arise, with or
without shared risks.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from netrel.engines.frontier.decision_diagram import FAILS, FIRST_STATE, WORKS, Diagram, Level
from netrel.engines.frontier.series_parallel import BlockForest
from netrel.engines.graph import BasicEvent, Vote

# The circuits that are whole, as a bit mask, and the members that each unfinished vote has lost.
_State = tuple[int, tuple[tuple[int, int], ...]]


def arcs(size: int, terminals: Collection[int]) -> list[list[int]]:
    """The stations of each arc that holds every terminal: the ring without one gap between two of them."""
    stops = sorted(terminals)
    following = stops[1:] + stops[:1]
    twice_round = [*range(size)] * 2
    return [
        twice_round[start : start + (end - start) % size + 1]
        for end, start in zip(stops, following, strict=True)
    ]


def any_circuit(
    events: Sequence[BasicEvent], circuits: Sequence[Collection[int]], votes: Sequence[Vote] = ()
) -> Diagram:
    """The diagram of "some circuit works", where a circuit is the events and votes that must be up for it."""
    effects = _Effects(circuits, votes)
    blocks = BlockForest(events)
    levels = []
    code_of: dict[_State, int] = {((1 << len(circuits)) - 1, ()): FIRST_STATE}
    for event in sorted(number for number in effects.relevant if number >= 0):
        states = list(code_of)
        if event in effects.member_of:
            code_of = {}
            if_up = _codes(code_of, (effects.counted(state, event, is_down=False) for state in states))
            if_down = _codes(code_of, (effects.counted(state, event, is_down=True) for state in states))
        else:  # every state lives on under its code, and a failure leaves few of them any circuit
            unbroken = ~effects.breaks[event]
            if_up = np.arange(FIRST_STATE, FIRST_STATE + len(states), dtype=np.int32)
            if_down = np.full_like(if_up, FAILS)
            left = [index for index, state in enumerate(states) if state[0] & unbroken]
            if_down[left] = _codes(
                code_of, ((states[index][0] & unbroken, states[index][1]) for index in left)
            )
        levels.append(Level(blocks.leaf(event, [1]), np.stack([if_down, if_up])))
    return Diagram(blocks, [*levels, Level(None, np.full((1, len(code_of)), WORKS))])


def _codes(code_of: dict[_State, int], states: Iterable[_State]) -> NDArray[np.int32]:
    """Each state's code in the next level, where a new state gets the next free one."""
    codes = [code_of.setdefault(state, FIRST_STATE + len(code_of)) if state[0] else FAILS for state in states]
    return np.array(codes, np.int32)


class _Effects:
    """What each failure breaks: circuits, and through the votes perhaps more circuits."""

    def __init__(self, circuits: Sequence[Collection[int]], votes: Sequence[Vote]) -> None:
        self.votes = votes
        self.breaks: dict[int, int] = defaultdict(int)
        for index, circuit in enumerate(circuits):
            bit = 1 << index
            for number in circuit:
                self.breaks[number] |= bit
        self.relevant = set(self.breaks)
        self.member_of: dict[int, list[int]] = defaultdict(list)
        for index in reversed(range(len(votes))):
            for member in votes[index].members if ~index in self.relevant else ():
                self.relevant.add(member)
                self.member_of[member].append(~index)
        self.last_event: dict[int, int] = {}  # by vote: after this event, its count can be forgotten
        for index, vote in enumerate(votes):
            self.last_event[~index] = max(self.last_event.get(member, member) for member in vote.members)

    def counted(self, state: _State, event: int, is_down: bool) -> _State:
        """The state after an event that is a member of some vote."""
        whole, lost = state[0], dict(state[1])
        down = [event] if is_down else []
        for number in down:
            whole &= ~self.breaks[number]
            for vote in self.member_of.get(number, ()):
                needed = self.votes[~vote].spare + 1
                if lost.get(vote, 0) < needed:
                    lost[vote] = lost.get(vote, 0) + 1
                    down += [vote] if lost[vote] == needed else []
        return whole, tuple(sorted(entry for entry in lost.items() if self.last_event[entry[0]] > event))
