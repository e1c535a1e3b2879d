"""A question reduced to what planned work needs of it: whether it fails in given states, and for whom."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

from netrel.engines.arrays import Flags
from netrel.model.network import Bundle, Element, FailureData, Network

WHOLE = ("",)  # the parts of a service that has only one figure


class Fault(NamedTuple):
    """An element or a basic event that is down, or a link that is at a lower capacity."""

    name: str
    level: int = 0  # 0 is down, and 1 and above count the link's `up_states`


State = Sequence[Fault]


def all_down(names: Iterable[str]) -> list[Fault]:
    """The state in which just these are down."""
    return [Fault(name) for name in names]


@dataclass(frozen=True)
class Event:
    """Something that fails by itself: usually an element, but also one fibre of a span, or a port."""

    name: str
    element: str | None
    failure_data: FailureData


class Service:
    """Knows every element, even one that never fails, since planned work may take it out."""

    parts: tuple[str, ...] = WHOLE  # the sites or pairs that each have a figure of their own
    kind = "terminal"  # what `parts` or `lost` lists
    monotone = True  # a failure can never help
    uses_capacity = False
    overload_threshold = 1.0  # a link is overloaded when its utilization is above this
    assumptions: tuple[str, ...] = ()
    network: Network
    events: list[Event]
    work_per_state: float  # in units of about a microsecond

    def fails(self, base: State, states: Sequence[State]) -> Flags:
        """States × parts: whether each part is down with the faults of `base` and those of the state."""
        raise NotImplementedError

    def lost(self, state: State) -> list[str]:
        """The terminals or flows that are not served. Empty where the failure is no one's in particular."""
        return []

    def flows_at(self, ends: Set[str]) -> list[str]:
        """The flows that start or end at these nodes. They go down with them, even if `fails` excuses it."""
        return []

    def overloaded(self, state: State) -> set[str]:
        """Those of `lost` that would be served but for the load on a link."""
        return set()

    def utilization(self, state: State) -> dict[str, float]:
        """Each link's in its busier direction, where routing settles it."""
        return {}

    def bundle_of(self, event: Event) -> Bundle | None:
        """The bundle whose members fail one by one, if the event is a bundle's."""
        element = self.network.elements.get(event.element or "")
        return element.bundle if element else None

    def without_members(self, event: Event, failed: int) -> Fault | None:
        """What the loss of some of an event's members comes to. None if it makes no difference."""
        bundle = self.bundle_of(event)
        if bundle is None or (spare := bundle.members - failed - bundle.min_members) < 0:
            return Fault(event.name)
        return Fault(event.name, spare + 1) if self.uses_capacity and len(bundle.member_states) == 1 else None


def with_every_capacity(network: Network) -> Network:
    """A copy in which a bundle has a state for each count of members, even if no member has failed yet."""

    def completed(link: Element) -> Element:
        if link.bundle is None or len(link.bundle.member_states) != 1:
            return link
        counts = range(link.bundle.min_members, link.bundle.members + 1)
        each = link.bundle.member_states[0][0]
        states = tuple((count * each, 1 / len(counts)) for count in counts)  # their shares are never read
        return replace(link, up_states=states if len(states) > 1 else ())

    return replace(network, elements={name: completed(each) for name, each in network.elements.items()})
