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
class Vote:
    """A k-of-n gate. Wherever an event may be depended on, a negative number n stands for `votes[~n]`."""

    at_least: int
    members: tuple[int, ...]  # events, and votes that come earlier

    @property
    def spare(self) -> int:
        """How many of its members may be down while it is up."""
        return len(self.members) - self.at_least


@dataclass(frozen=True)
class Edge:
    """A link between two numbered nodes. With no event and no dependencies, it never fails."""

    tail: int
    head: int
    capacities: tuple[int, ...]  # one for each up state of its own event, rising
    event: int | None = None
    dependencies: frozenset[int] = frozenset()  # other events, and votes, that must be up
    one_way: bool = False


@dataclass(frozen=True)
class Graph:
    """It works if every required event is up and the terminals are connected.

    With `is_flow`, the terminals are a source and a sink, and `goal` units must be able to flow between them.
    With `servers`, each terminal must reach `at_least` of them. Otherwise every two terminals need a path.
    """

    events: tuple[BasicEvent, ...]
    edges: tuple[Edge, ...]
    terminals: tuple[int, ...]
    required: frozenset[int] = frozenset()
    is_flow: bool = False
    goal: int = 1
    votes: tuple[Vote, ...] = ()
    # The rest is never set with `is_flow`, where one-way edges say the same.
    servers: tuple[int, ...] = ()
    at_least: int = 1
    non_transit: frozenset[int] = frozenset()  # terminals and servers that no path passes through

    def __post_init__(self) -> None:
        # Without its vote, a negative number would be read as some other event.
        lowest = min(self.required.union([0], *(edge.dependencies for edge in self.edges)))
        assert ~lowest < len(self.votes), "the graph depends on a vote that it does not have"

    @property
    def needs_reach_sets(self) -> bool:
        """Whether it takes more than the connected components to tell if the graph works."""
        return bool(self.servers or self.non_transit)
