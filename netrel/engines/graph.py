"""The stochastic graph that the connectivity and capacity engines take.

Everything that can fail is a basic event, and basic events are independent. A node that can fail, or a shared
risk, is an event on which several edges depend, so the engines treat the two alike.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class BasicEvent:
    """Something that fails by itself. `down` and `up` are both given, so that each keeps its digits."""

    down: float
    up: float
    shares: tuple[float, ...] = (1.0,)  # of each up state, given that it is up


@dataclass(frozen=True)
class Edge:
    """A link between two numbered nodes. With no event and no dependencies, it never fails."""

    tail: int
    head: int
    capacities: tuple[int, ...]  # one for each up state of its own event, rising
    event: int | None = None
    dependencies: frozenset[int] = frozenset()  # other events that must be up
    one_way: bool = False


@dataclass(frozen=True)
class Graph:
    """It works if every required event is up and the terminals are connected.

    With `is_flow`, the terminals are a source and a sink, and `goal` units must be able to flow between them.
    """

    events: tuple[BasicEvent, ...]
    edges: tuple[Edge, ...]
    terminals: tuple[int, ...]
    required: frozenset[int] = frozenset()
    is_flow: bool = False
    goal: int = 1
