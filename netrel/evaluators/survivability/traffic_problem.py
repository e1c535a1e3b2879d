"""A network and its classes as the arrays of the traffic engines, and the way back to names."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.multicommodity.traffic import Traffic
from netrel.model.dependencies import direct_users, supports
from netrel.model.network import Element, FailureData, Network
from netrel.model.questions import SurvivabilityQuestion

# An amount this far from the total is as good as none or as endless, and stays clear of overflow.
_RANGE = Fraction(10**100)


@dataclass(frozen=True)
class Cause:
    """What one event stands for."""

    element: str
    name: str  # the element's own, unless it has several events
    failure_data: FailureData
    arcs: tuple[int, ...]
    capacity: Fraction = Fraction(0)  # that it leaves them; above 0 for a step of a multi-state link


class TrafficProblem:
    """The events are nodes, then risks, then links: what takes most down is split off first."""

    def __init__(self, network: Network, question: SurvivabilityQuestion, independent_risks: bool) -> None:
        self.network = network
        self.total = sum((sum(each.matrix.values()) for each in question.classes), Fraction(0))
        number = {name: row for row, name in enumerate(network.nodes)}
        links = [link for link in network.links.values() if link.capacity and len(set(link.ends)) == 2]
        ways = ((0, 1),) if network.directed else ((0, 1), (1, 0))
        arcs = [(link, link.ends[tail], link.ends[head]) for link in links for tail, head in ways]
        self.arc_links = [link.name for link, _, _ in arcs]
        self.arcs_under: dict[str, list[int]] = {name: [] for name in network.elements}
        for arc, (link, _, _) in enumerate(arcs):
            for name in (link.name, *supports(network, link.name)):
                self.arcs_under[name].append(arc)
        self.causes = [
            cause
            for cause in self._causes(independent_risks)
            if cause.arcs and cause.failure_data.unavailability
        ]
        limits = np.full((len(self.causes), max(1, len(arcs))), np.inf)
        for row, cause in enumerate(self.causes):
            limits[row, list(cause.arcs)] = self._share(cause.capacity)
        pairs = [
            (rank, number[source], number[target], amount)
            for rank, each in enumerate(question.classes)
            for (source, target), amount in each.matrix.items()
        ]
        budgets = [
            each.max_delay_seconds * float(sum(each.matrix.values())) / question.packet_bits
            if each.max_delay_seconds
            else np.inf
            for each in question.classes
        ]
        self.traffic = Traffic(
            nodes=len(number),
            # With no link at all, a loop that leads nowhere keeps the arrays from being empty.
            tails=np.array([number[tail] for _, tail, _ in arcs] or [0], dtype=np.intp),
            heads=np.array([number[head] for _, _, head in arcs] or [0], dtype=np.intp),
            capacity=np.array([self._share(link.capacity or Fraction(0)) for link, _, _ in arcs] or [1.0]),
            classes=np.array([pair[0] for pair in pairs], dtype=np.intp),
            sources=np.array([pair[1] for pair in pairs], dtype=np.intp),
            targets=np.array([pair[2] for pair in pairs], dtype=np.intp),
            amounts=np.array([self._share(pair[3]) for pair in pairs]),
            budgets=np.array(budgets),
            priority=question.shedding == "priority" and len(question.classes) > 1,
            limits=limits,
            down=np.array([cause.failure_data.unavailability for cause in self.causes], dtype=np.float64),
            up=np.array([cause.failure_data.availability for cause in self.causes], dtype=np.float64),
        )

    def _share(self, amount: Fraction) -> float:
        return float(min(max(amount / self.total, 1 / _RANGE), _RANGE)) if amount else 0.0

    def _causes(self, independent_risks: bool) -> Iterator[Cause]:
        network = self.network
        for node in network.nodes.values():
            yield self._whole(node)
        for risk in network.risks.values():
            if not independent_risks:
                yield self._whole(risk)
                continue
            for user in direct_users(network, risk.name):
                name = f"{risk.name} (under {user})"
                yield Cause(risk.name, name, risk.failure_data, tuple(self.arcs_under[user]))
        for link in network.links.values():
            yield self._whole(link)
            # Each step is the chance of stopping at a capacity, given that the link has at least that much.
            for step, (capacity, share) in enumerate(link.up_states[:-1]):
                above = sum(chance for _, chance in link.up_states[step + 1 :])
                if share:
                    failure_data = FailureData(
                        above / (share + above), share / (share + above), "given", "a degraded state"
                    )
                    yield Cause(
                        link.name, link.name, failure_data, tuple(self.arcs_under[link.name]), capacity
                    )

    def _whole(self, element: Element) -> Cause:
        return Cause(element.name, element.name, element.failure_data, tuple(self.arcs_under[element.name]))

    @property
    def groups(self) -> list[int]:
        """By event: the first event of the same link, which differs only for a step."""
        first: dict[tuple[str, str], int] = {}
        return [first.setdefault((cause.element, cause.name), row) for row, cause in enumerate(self.causes)]

    def capacities(self, down_sets: Sequence[Collection[str]]) -> Floats:
        """States × arcs. It knows every element, even one that never fails, since a log may say otherwise."""
        arcs_under = {cause.name: list(cause.arcs) for cause in self.causes} | self.arcs_under
        capacities = np.tile(self.traffic.capacity, (len(down_sets), 1))
        for row, down in enumerate(down_sets):
            for name in down:
                capacities[row, arcs_under.get(name, [])] = 0
        return capacities
