"""`dual-ring`: does a counter-rotating, self-healing ring join the terminals?

It does if the whole primary ring is up, or if an arc that holds every terminal is up on both fibres.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, combinations

import numpy as np

from netrel.engines.frontier.decision_diagram import Diagram
from netrel.engines.frontier.dual_ring import any_circuit, arcs
from netrel.evaluators.common.answer import Answer, Counterfactual
from netrel.evaluators.common.basic_events import BasicEventIndex, present
from netrel.evaluators.common.graph_problem import INDEPENDENT_RISKS
from netrel.evaluators.common.graph_structure import ModelStructure, separate_events
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.network import NEVER_FAILS, Network
from netrel.model.problems import input_error, listing
from netrel.model.questions import RingQuestion
from netrel.model.results.analysis import Details, Settings
from netrel.model.results.dual_ring import TerminalCurve

CURVE_POINTS = 24
KINDS = ("stations", "fibres", "ports")

_ASSUMPTION = (
    "A span's two fibres fail independently, each as often as the link; a risk in its 'via' cuts both."
)


@dataclass(frozen=True)
class Circuit:
    """One way for the ring to work, and the events that must be up for it."""

    name: str
    stations: tuple[str, ...]
    spans: tuple[str, ...]
    needs: frozenset[int]


class Ring:
    """The events of a ring's stations, fibres and ports."""

    def __init__(self, question: RingQuestion, event_index: BasicEventIndex) -> None:
        self.question = question
        self.event_index = event_index
        self.kinds: dict[str, set[int]] = {kind: set() for kind in KINDS}
        self.stations, self.primary, self.secondary = [], [], []
        for station, span in zip(question.stations, question.spans, strict=True):
            self.stations.append(self._station(station, ports=2))
            self.primary.append(self._fibre(span, "(primary fibre)"))
            self.secondary.append(self._fibre(span, "(secondary fibre)"))
        self.drops = {
            name: self._station(name, ports=1) | self._fibre(link)
            for name, (link, _) in question.drops.items()
        }

    @cached_property
    def own_circuits(self) -> list[Circuit]:
        """The circuits of the question's own terminals."""
        return self.circuits(self.question.terminals)

    def circuits(self, terminals: Collection[str]) -> list[Circuit]:
        """Every circuit that would join these terminals."""
        stations, spans, drops = self.question.stations, self.question.spans, self.question.drops
        stops = {stations.index(drops[name][1] if name in drops else name) for name in terminals}
        always = frozenset[int]().union(*(self.drops[name] for name in terminals if name in drops))
        if len(stops) == 1:
            (stop,) = stops
            return [Circuit(f"{stations[stop]} alone", (stations[stop],), (), always | self.stations[stop])]
        circuits = [Circuit("primary ring", stations, spans, always.union(*self.stations, *self.primary))]
        # An arc needs all but what lies only in its gap, which for many terminals is far less to list.
        uses = Counter(chain(always, *self.stations, *self.primary, *self.secondary))
        everything = frozenset(uses)
        for arc in arcs(len(stations), stops):
            gap = [(arc[-1] + step) % len(stations) for step in range(len(stations) - len(arc) + 1)]
            in_gap = Counter(
                chain(
                    *(self.stations[i] for i in gap[1:]),
                    *(self.primary[i] for i in gap),
                    *(self.secondary[i] for i in gap),
                )
            )
            needs = everything.difference(number for number, count in in_gap.items() if count == uses[number])
            name = f"wrapped at {stations[arc[0]]} and {stations[arc[-1]]}"
            span = slice(arc[0], arc[0] + len(arc))
            circuits.append(Circuit(name, (stations * 2)[span], (spans * 2)[span][:-1], needs))
        return circuits

    def reliability(self, circuit: Circuit) -> float:
        """The probability that all of one circuit is up."""
        if min(circuit.needs, default=0) < 0:  # k-of-n risks may share members, so no product will do
            return self.diagram([circuit]).own_masses()[0]
        return math.prod((self.event_index.events[event].up for event in sorted(circuit.needs)), start=1.0)

    def diagram(self, circuits: Sequence[Circuit]) -> Diagram:
        """The decision diagram of "some circuit is up"."""
        return any_circuit(
            self.event_index.events, [circuit.needs for circuit in circuits], list(self.event_index.votes)
        )

    def _station(self, name: str, ports: int) -> frozenset[int]:
        own = self.event_index.needs_of(name)
        its_ports = present(
            [self.event_index.event(None, self.question.port, f"{name} (port {n + 1})") for n in range(ports)]
        )
        self.kinds["stations"] |= own
        self.kinds["ports"] |= its_ports
        return own | its_ports

    def _fibre(self, name: str, *side: str) -> frozenset[int]:
        link = self.event_index.network.links[name]
        needs = present(
            [self.event_index.event(name, link.failure_data, *side)]
        ) | self.event_index.risks_under(link)
        self.kinds["fibres"] |= needs
        return needs


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """The probability that some circuit of the ring joins the terminals."""
    question = analysis.question
    assert isinstance(question, RingQuestion)
    _require_transit(network, analysis, question)
    event_index = BasicEventIndex(network, analysis.independent_risks)
    ring = Ring(question, event_index)
    circuits = ring.own_circuits
    diagram = ring.diagram(circuits)
    settings: Settings = {
        "ring": list(question.stations),
        "terminals": list(question.terminals),
        "port": {"availability": question.port.availability, "basis": question.port.basis},
    }
    details: Details = {
        "circuits": [
            {
                "name": circuit.name,
                "stations": list(circuit.stations),
                "spans": list(circuit.spans),
                "reliability": ring.reliability(circuit),
            }
            for circuit in circuits
        ],
    }
    if analysis.explain:
        details["terminal_curves"] = _terminal_curves(ring)
    whole = Ring(question, BasicEventIndex(network, everything=True))
    terminals = question.terminals
    asked = (
        f"{terminals[0]} is up on the ring" if len(terminals) == 1 else f"the ring joins {listing(terminals)}"
    )
    return Answer(
        question=asked,
        method="sweep",
        estimate=Estimate.from_masses(*diagram.own_masses()),
        structure=ModelStructure.of(diagram, event_index, event_index.owners),
        is_down=partial(_is_down, whole, whole.event_index.owners),
        settings=settings,
        own_traffic_only=partial(_own_traffic_only, ring),
        details=details,
        counterfactuals=_counterfactuals(network, question) if analysis.explain else (),
        assumptions=(_ASSUMPTION, INDEPENDENT_RISKS) if event_index.independent_risks else (_ASSUMPTION,),
        events=separate_events(diagram, event_index, partial(_is_down, ring, list(event_index.failure_data))),
    )


def _counterfactuals(network: Network, question: RingQuestion) -> tuple[Counterfactual, ...]:
    """The ports count as one cause, so the fibres and the stations are set beside them in the same way."""
    if not question.port.unavailability:
        return ()
    return (
        Counterfactual("all the ports", network, replace(question, port=NEVER_FAILS)),
        Counterfactual(
            "all the fibres", network.with_unavailability(dict.fromkeys(network.links, 0.0)), question
        ),
        Counterfactual(
            "all the stations", network.with_unavailability(dict.fromkeys(network.nodes, 0.0)), question
        ),
    )


def _is_down(ring: Ring, names: Sequence[str | None], down_sets: Sequence[Collection[str]]) -> list[bool]:
    """The structure function of a ring whose events go by `names`."""
    events_of = defaultdict(list)
    for event, name in enumerate(names):
        events_of[name].append(event)
    verdicts = []
    for down in down_sets:
        numbers = {event for name in down for event in events_of[name]}
        for vote, number in ring.event_index.votes.items():
            if sum(member in numbers for member in vote.members) > vote.spare:
                numbers.add(number)
        verdicts.append(not any(circuit.needs.isdisjoint(numbers) for circuit in ring.own_circuits))
    return verdicts


def _own_traffic_only(ring: Ring, names: Sequence[str]) -> list[str]:
    """An intact ring wraps around any one station, which cuts off only the terminals that drop from it."""
    terminals, drops = ring.question.terminals, ring.question.drops
    is_intact = all(event.up for event in ring.event_index.events)
    carrying = {drops[name][1] for name in terminals if name in drops}
    return [
        name for name in names if name in terminals and name not in carrying and (is_intact or name in drops)
    ]


def _require_transit(network: Network, analysis: Analysis, question: RingQuestion) -> None:
    if closed := [name for name in question.stations if not network.nodes[name].transit]:
        message = f"a ring passes through its stations, so 'transit: false' cannot hold for {listing(closed)}"
        raise input_error(
            analysis.location, f"{message}; remove the key, or attach the station by a drop link"
        )


def _terminal_curves(ring: Ring) -> list[TerminalCurve]:
    """The analysis's own terminals are taken first, then the other ring stations in order."""
    terminals = list(dict.fromkeys([*ring.question.terminals, *ring.question.stations]))
    counts = sorted({round(count) for count in np.linspace(1, len(terminals), CURVE_POINTS).tolist()})
    perfect = [kinds for size in range(len(KINDS)) for kinds in combinations(KINDS, size)]
    down = np.repeat(
        np.array([event.down for event in ring.event_index.events])[:, None], len(perfect), axis=1
    )
    for column, kinds in enumerate(perfect):
        down[
            ring.event_index.events_under(number for kind in kinds for number in ring.kinds[kind]), column
        ] = 0
    failures = [ring.diagram(ring.circuits(terminals[:count])).failure(down)[0] for count in counts]
    return [
        {
            "perfect": list(kinds),
            "points": [
                {
                    "terminals": count,
                    "reliability": 1 - float(failure[column]),
                    "unreliability": float(failure[column]),
                }
                for count, failure in zip(counts, failures, strict=True)
            ],
        }
        for column, kinds in enumerate(perfect)
    ]
