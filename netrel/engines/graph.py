"""The question that the connectivity and capacity engines answer.

Everything that can fail is a *event*, and events are independent. A failing node or a shared risk is a
event that several edges need, so the engines know no difference between the two.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class BasicEvent:
    down: float
    up: float
    shares: tuple[float, ...] = (1.0,)  # of each up state, given that it is up


@dataclass(frozen=True)
class Edge:
    tail: int
    head: int
    capacities: tuple[int, ...]  # one for each up state of its own event, rising
    event: int | None = None
    needs: frozenset[int] = frozenset()
    one_way: bool = False


@dataclass(frozen=True)
class Graph:
    """It works if every required event is up and the terminals are joined.

    With `is_flow`, the terminals are a source and a sink, and joined means that `goal` units can flow.
    """

    events: tuple[BasicEvent, ...]
    edges: tuple[Edge, ...]
    terminals: tuple[int, ...]
    required: frozenset[int] = frozenset()
    is_flow: bool = False
    goal: int = 1
