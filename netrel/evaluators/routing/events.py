"""What can happen to a network's elements, as the gates and events of the routing engine."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from netrel.engines.igp.problem import Gates
from netrel.engines.igp.search import Events
from netrel.model.dependencies import dependencies, requirements
from netrel.model.network import Element, FailureData, Network


@dataclass(frozen=True)
class Cause:
    """What one event stands for."""

    element: str
    name: str  # the element's own, unless each use of a risk fails by itself
    failure_data: FailureData
    gate: int
    capacity: Fraction = Fraction(0)  # above 0 where the event only reduces a link to this


class Causes:
    """Every element has an event, even one that never fails, since a log or a plan may take it down."""

    def __init__(self, network: Network, independent_risks: bool) -> None:
        self.all: list[Cause] = []
        self.of_element: dict[str, list[int]] = defaultdict(list)  # the events that take it wholly down
        shared = [*network.nodes, *network.links, *(() if independent_risks else network.risks)]
        # A gate goes by its element and, for a risk that fails apart in each use, by that user.
        gates = {(name, ""): gate for gate, name in enumerate(shared)}
        if independent_risks:
            for user in shared:
                for risk in network.elements[user].via:
                    for name in (risk, *dependencies(network, risk)):
                        gates.setdefault((name, user), len(gates))
        spare, wires = [0] * len(gates), []
        for (name, user), gate in gates.items():
            element = network.elements[name]
            for requirement in requirements(element):
                # Each requirement is a gate of its own, which its element cannot do without.
                wires.append((len(spare), gate))
                for member in requirement.members:
                    apart = independent_risks and member in network.risks
                    wires.append((gates[member, (user or name) if apart else ""], len(spare)))
                spare.append(len(requirement.members) - requirement.at_least)
            self.of_element[name].append(len(self.all))
            self.all.append(
                Cause(name, f"{name} (under {user})" if user else name, element.failure_data, gate)
            )
            self.all += _reduced_capacities(element, gate)
        inputs, outputs = np.array(wires, np.intp).reshape(-1, 2).T
        self.gates = Gates(np.array(spare, np.intp), inputs, outputs)

    @cached_property
    def events(self) -> Events:
        """Their probabilities."""
        return Events(
            down=np.array([cause.failure_data.unavailability for cause in self.all], np.float64),
            up=np.array([cause.failure_data.availability for cause in self.all], np.float64),
            chains=np.array([2 * cause.gate + bool(cause.capacity) for cause in self.all], np.intp),
        )

    def effective(self, state: Sequence[int]) -> tuple[int, ...]:
        """A state without the events that make no difference, since their link has fallen further."""
        lowest = {self.all[event].gate: event for event in sorted(state, reverse=True)}
        return tuple(sorted(lowest.values()))

    def probability(self, state: Sequence[int]) -> float:
        """That these effective events happen, and that everything else is at its best."""
        factors = self.events.up.copy()
        for event in state:
            factors[event] = self.events.down[event]
            for hidden in range(event + 1, len(self.all)):
                if self.all[hidden].gate != self.all[event].gate:
                    break
                factors[hidden] = 1
        return float(factors.prod())


def _reduced_capacities(link: Element, gate: int) -> list[Cause]:
    """Independent events, each the chance of stopping at a capacity given at least that much."""
    causes = []
    for step, (capacity, share) in enumerate(link.up_states):
        above = sum(chance for _, chance in link.up_states[step + 1 :])
        if share and capacity != link.capacity:
            stops = FailureData(
                above / (share + above), share / (share + above), "given", "a reduced capacity"
            )
            causes.append(Cause(link.name, link.name, stops, gate, capacity))
    return causes
