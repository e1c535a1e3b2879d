"""Numbers the basic events, the independent failures that a network's elements stand for."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from netrel.engines.arrays import chunks
from netrel.engines.graph import BasicEvent, Edge, Graph, Vote
from netrel.engines.structure_function import best_levels, fails
from netrel.model.dependencies import requirements, risks_under
from netrel.model.network import Element, FailureData, Network

BATCH_CELLS = 1 << 23  # events × states judged at one time, which bounds the memory


@dataclass
class BasicEventIndex:
    """Numbers the events as they are asked for. What cannot fail gets none, unless `everything` is set."""

    network: Network
    independent_risks: bool = False
    everything: bool = False
    events: list[BasicEvent] = field(default_factory=list)
    owners: list[str | None] = field(default_factory=list)  # the element behind each event
    failure_data: dict[str, FailureData] = field(default_factory=dict)  # by each event's own name
    votes: dict[Vote, int] = field(default_factory=dict)  # the k-of-n risks, each with its negative number
    _risks: dict[tuple[str, ...], frozenset[int]] = field(default_factory=dict)
    _numbers: dict[tuple[str, ...], int] = field(default_factory=dict)

    def event(
        self, owner: str | None, failure_data: FailureData, *use: str, shares: tuple[float, ...] = (1.0,)
    ) -> int | None:
        """`use` tells apart the several events of one element, or names one that is no element's."""
        if not (failure_data.unavailability or self.everything or len(shares) > 1):
            return None
        key = (owner or "", *use)
        if key not in self._numbers:
            self._numbers[key] = len(self.events)
            self.events.append(BasicEvent(failure_data.unavailability, failure_data.availability, shares))
            self.owners.append(owner)
            name = " ".join(filter(None, key))
            while name in self.failure_data or (use and name in self.network.elements):
                name += "'"
            self.failure_data[name] = failure_data
        return self._numbers[key]

    def risks_under(self, element: Element) -> frozenset[int]:
        """The events and votes that must be up for the risks in an element's `via`."""
        use = (f"(under {element.name})",) if self.independent_risks else ()
        return frozenset().union(*(self.risk(name, *use) for name in risks_under(self.network, element.name)))

    def risk(self, name: str, *use: str) -> frozenset[int]:
        """The events and votes that must be up for one risk."""
        if (name, *use) not in self._risks:
            risk = self.network.risks[name]
            needs = present([self.event(name, risk.failure_data, *use)])
            for requirement in requirements(risk):
                members = [self.risk(member, *use) for member in requirement.members]
                needs |= self._vote(len(members) - requirement.at_least, members)
            self._risks[name, *use] = needs
        return self._risks[name, *use]

    def _vote(self, spare: int, members: Sequence[frozenset[int]]) -> frozenset[int]:
        """What must be up so that at most `spare` members are down. A member needs all of its numbers."""
        members = [needs for needs in members if needs]
        if len(members) <= spare:
            return frozenset()
        if not spare:
            return frozenset().union(*members)
        numbers = [min(needs) if len(needs) == 1 else self._numbered(len(needs), needs) for needs in members]
        return frozenset([self._numbered(len(numbers) - spare, numbers)])

    def _numbered(self, at_least: int, members: Iterable[int]) -> int:
        return self.votes.setdefault(Vote(at_least, tuple(sorted(members))), ~len(self.votes))

    def events_under(self, numbers: Iterable[int]) -> list[int]:
        """The events among these numbers, and those under the votes among them."""
        found = set(numbers)
        for vote, number in reversed(self.votes.items()):
            found.update(vote.members if number in found else ())
        return sorted(number for number in found if number >= 0)

    def graph(self, edges: Iterable[Edge], terminals: Iterable[int], required: frozenset[int]) -> Graph:
        """A connectivity graph over the events and votes that have been numbered so far."""
        return Graph(tuple(self.events), tuple(edges), tuple(terminals), required, votes=tuple(self.votes))

    def needs_of(self, name: str) -> frozenset[int]:
        """The events and votes that must be up for a node, or for a link apart from its ends."""
        element = self.network.elements[name]
        return present([self.event(name, element.failure_data)]) | self.risks_under(element)

    def edge(self, link: Element, tail: int, head: int, capacities: tuple[int, ...], one_way: bool) -> Edge:
        """A link as an edge, which needs the link's own event, its risks and its ends."""
        shares = tuple(share for _, share in link.up_states) if len(capacities) > 1 else (1.0,)
        own = self.event(link.name, link.failure_data, shares=shares)
        needs = self.risks_under(link).union(*map(self.needs_of, link.ends))
        return Edge(tail, head, capacities, own, needs, one_way)


def present(events: Iterable[int | None]) -> frozenset[int]:
    """The events that exist, since what cannot fail has none."""
    return frozenset(event for event in events if event is not None)


def graph_is_down(
    graph: Graph, names: Sequence[str | None], down_sets: Sequence[Collection[str]]
) -> list[bool]:
    """The structure function of a graph whose events go by `names`."""
    row_of = {name: row for row, name in enumerate(names)}
    at_once = max(1, BATCH_CELLS // (1 + len(names) + len(graph.edges)))
    verdicts: list[bool] = []
    for part in chunks(len(down_sets), at_once):
        batch = down_sets[part]
        levels = best_levels(graph, len(batch))
        for column, down in enumerate(batch):
            for name in down:
                if name in row_of:
                    levels[row_of[name], column] = 0
        verdicts += fails(graph, levels).tolist()
    return verdicts


@dataclass(frozen=True)
class ElementStructureFunction:
    """Knows every element, even one that the figures say never fails, since a log may say otherwise."""

    network: Network
    build_graph: Callable[[BasicEventIndex], Graph]

    def __call__(self, down_sets: Sequence[Collection[str]]) -> list[bool]:
        graph, event_index = self._built
        return graph_is_down(graph, event_index.owners, down_sets)

    @cached_property
    def _built(self) -> tuple[Graph, BasicEventIndex]:
        event_index = BasicEventIndex(self.network, everything=True)
        return self.build_graph(event_index), event_index
