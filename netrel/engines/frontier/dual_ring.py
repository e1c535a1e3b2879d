"""Decision diagram for a self-healing dual ring: the probability that at least one circuit is intact.

Invariant: a state is the set of circuits that no failure has broken yet. A failure breaks every wrapped arc
except the one that leaves out its own gap, so only about two states for each terminal ever arise, with or
without shared risks.
"""

from collections.abc import Collection, Sequence

import numpy as np

from netrel.engines.frontier.decision_diagram import FAILS, FIRST_STATE, WORKS, Diagram, Level
from netrel.engines.frontier.series_parallel import BlockForest
from netrel.engines.graph import BasicEvent


def arcs(size: int, terminals: Collection[int]) -> list[list[int]]:
    """The stations of each arc that holds every terminal: the ring without one gap between two of them."""
    stops = sorted(terminals)
    following = stops[1:] + stops[:1]
    return [
        [(start + step) % size for step in range((end - start) % size + 1)]
        for end, start in zip(stops, following, strict=True)
    ]


def any_circuit(events: Sequence[BasicEvent], circuits: Sequence[Collection[int]]) -> Diagram:
    """The diagram of "some circuit works", where a circuit is the events that must be up for it."""
    breaks = [0] * len(events)
    for number, circuit in enumerate(circuits):
        for event in circuit:
            breaks[event] |= 1 << number
    blocks = BlockForest(events)
    levels = []
    states = [(1 << len(circuits)) - 1]
    for event, broken in enumerate(breaks):
        if not broken:
            continue
        code_of: dict[int, int] = {}
        children = [
            [code_of.setdefault(whole, FIRST_STATE + len(code_of)) if whole else FAILS for whole in outcome]
            for outcome in ([state & ~broken for state in states], states)
        ]
        levels.append(Level(blocks.leaf(event, [1]), np.array(children, np.int32)))
        states = list(code_of)
    return Diagram(blocks, [*levels, Level(None, np.full((1, len(states)), WORKS))])
