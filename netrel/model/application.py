"""An application: its request and its response, as flows over the topology."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from netrel.model.problems import SourceLocation


@dataclass(frozen=True)
class Route:
    """Traffic that picks its next node by where it is, whatever came before.

    Only nodes that the traffic reaches appear, every share is above 0, and the traffic can complete from
    each of them. At a node, the shares in `hops` and the one in `completes` sum to 1.
    """

    starts: Mapping[str, float]  # shares of the whole flow
    hops: Mapping[str, Mapping[str, float]]
    completes: Mapping[str, float]


@dataclass(frozen=True)
class Flow:
    """Typed hops make one route. Derived hops make one for each destination, which a packet keeps to."""

    routes: tuple[Route, ...]
    derived: bool = False
    location: SourceLocation | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Application:
    """A request and its response, with their weight among the applications."""

    name: str
    weight: float  # as typed; an analysis scales the weights of its applications to sum to 1
    request: Flow
    response: Flow | None = None  # None: the request, mirrored
    location: SourceLocation | None = field(default=None, compare=False)  # of the weight
