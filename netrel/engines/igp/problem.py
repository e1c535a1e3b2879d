"""A routed network, its traffic and what can fail in it, as arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags, Floats, Indices

# Failure states, one to a row: the numbers of its events, and then NO_EVENT up to the common width.
States = NDArray[np.int32]
NO_EVENT = -1

MAX_METRIC = 2**32 - 1  # with MAX_NODES, a distance and a node's number fit in one 64-bit word
MAX_NODES = 2**13
SLACK = 1e-9  # relative; a load or a latency that equals its limit but for rounding is within it


@dataclass(frozen=True)
class Gates:
    """What takes what down, as k-of-n gates. The nodes come first, then the links, then any others."""

    spare: Indices  # by gate: how many of its inputs may be down while it still works
    inputs: Indices  # with `outputs`: pairs of a gate and a gate that depends on it
    outputs: Indices


@dataclass(frozen=True)
class RoutingProblem:
    """An arc is one direction of a link."""

    transit: Flags  # by node
    capacities: Floats  # by link, at its best
    tails: Indices  # by arc
    heads: Indices
    arc_links: Indices
    metrics: Indices  # 0 only on the way out of a LAN, to a node that is not one
    delays: Floats
    sources: Indices  # by flow
    targets: Indices
    amounts: Floats
    max_latencies: Floats  # infinite for a flow with no limit
    gates: Gates
    event_gates: Indices  # by event: the gate that it takes down, or the link's that it degrades
    event_capacities: Floats  # what it leaves of that link; 0 where it takes the gate down
    max_utilization: float = 1.0
    count_endpoints: bool = False  # whether a flow with an end that is down fails the network

    @property
    def overload_threshold(self) -> float:
        """A link is overloaded when its utilization is above this."""
        return self.max_utilization * (1 + SLACK)


def as_states(event_lists: list[list[int]]) -> States:
    """Lists of events of any lengths, as padded rows."""
    states = np.full((len(event_lists), max(map(len, event_lists), default=0)), NO_EVENT, np.int32)
    for row, events in zip(states, event_lists, strict=True):
        row[: len(events)] = events
    return states


def stacked(parts: list[States]) -> States:
    """The rows of all the parts, padded to the widest."""
    width = max((part.shape[1] for part in parts), default=0)
    states = np.full((sum(map(len, parts)), width), NO_EVENT, np.int32)
    first = 0
    for part in parts:
        states[first : first + len(part), : part.shape[1]] = part
        first += len(part)
    return states
