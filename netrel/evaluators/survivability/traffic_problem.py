"""A network and its classes as the arrays of the traffic engines, and the way back to names."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.multicommodity.traffic import Traffic
from netrel.evaluators.survivability.fault_tree import FaultTree
from netrel.model.network import Network
from netrel.model.questions import SurvivabilityQuestion

# An amount this far from the total is as good as none or as endless, and stays clear of overflow.
_RANGE = Fraction(10**100)


class TrafficProblem:
    """A non-transit node becomes two: its arcs leave one and enter the other, so no path passes through."""

    def __init__(self, network: Network, question: SurvivabilityQuestion, independent_risks: bool) -> None:
        self.total = sum((sum(each.matrix.values()) for each in question.classes), Fraction(0))
        sender = {name: row for row, name in enumerate(network.nodes)}
        non_transit = [name for name, node in network.nodes.items() if not node.transit]
        receiver = sender | {name: row for row, name in enumerate(non_transit, len(sender))}
        links = [link for link in network.links.values() if link.capacity and len(set(link.ends)) == 2]
        ways = ((0, 1),) if network.directed else ((0, 1), (1, 0))
        arcs = [(link, link.ends[tail], link.ends[head]) for link in links for tail, head in ways]
        self.arc_links = [link.name for link, _, _ in arcs]
        self._arcs_at: dict[str, list[int]] = {name: [] for name in network.elements}  # of a node or a link
        for arc, (link, tail, head) in enumerate(arcs):
            for name in link.name, tail, head:
                self._arcs_at[name].append(arc)
        named = (end for each in question.classes for pair in each.matrix for end in pair)
        self.ends = {end: (sender[end], receiver[end]) for end in named}  # the numbers of each flow's ends
        self._left_out_when_down = self.ends if question.endpoints == "ignore" else {}
        self._tree = FaultTree(network, set(self.arc_links), self._left_out_when_down, independent_risks)
        self.causes = self._tree.causes
        self.always_down = [name for name, data in network.failure_data.items() if not data.availability]
        pairs = [
            (rank, sender[source], receiver[target], amount)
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
            nodes=len(sender) + len(non_transit),
            # With no link at all, a loop that leads nowhere keeps the arrays from being empty.
            tails=np.array([sender[tail] for _, tail, _ in arcs] or [0], dtype=np.intp),
            heads=np.array([receiver[head] for _, _, head in arcs] or [0], dtype=np.intp),
            capacity=np.array([self._share(link.capacity or Fraction(0)) for link, _, _ in arcs] or [1.0]),
            classes=np.array([pair[0] for pair in pairs], dtype=np.intp),
            sources=np.array([pair[1] for pair in pairs], dtype=np.intp),
            targets=np.array([pair[2] for pair in pairs], dtype=np.intp),
            amounts=np.array([self._share(pair[3]) for pair in pairs]),
            budgets=np.array(budgets),
            priority=question.shedding == "priority" and len(question.classes) > 1,
            limits=self._limits(),
            down=np.array([cause.failure_data.unavailability for cause in self.causes], dtype=np.float64),
            up=np.array([cause.failure_data.availability for cause in self.causes], dtype=np.float64),
            gates=self._tree.gates,
            endpoint_faults={
                fault: tuple(sorted(ends))
                for fault, names in enumerate(self._tree.hits)
                if (ends := self._ends_among(names))
            },
        )

    def _share(self, amount: Fraction) -> float:
        return float(min(max(amount / self.total, 1 / _RANGE), _RANGE)) if amount else 0.0

    def _limits(self) -> Floats:
        """Faults × arcs: the capacity that each fault leaves."""
        limits = np.full((len(self._tree.hits), max(1, len(self.arc_links))), np.inf)
        for fault, names in enumerate(self._tree.hits):
            left = self._share(self.causes[fault].capacity) if fault < len(self.causes) else 0.0
            limits[fault, [arc for name in names for arc in self._arcs_at[name]]] = left
        return limits

    def _ends_among(self, names: Iterable[str]) -> frozenset[int]:
        return frozenset(node for name in names for node in self._left_out_when_down.get(name, ()))

    @property
    def groups(self) -> list[int]:
        """By event: the first event of the same link, which differs only for a step."""
        first: dict[tuple[str, str], int] = {}
        return [first.setdefault((cause.element, cause.name), row) for row, cause in enumerate(self.causes)]

    @property
    def step_events(self) -> dict[str, list[int]]:
        """Of each multi-state link that can go down: that event, and then its steps from the worst."""
        events: dict[str, list[int]] = {cause.name: [] for cause in self.causes if cause.capacity}
        for row, cause in enumerate(self.causes):
            if cause.name in events:
                events[cause.name].append(row)
        return {name: rows for name, rows in events.items() if not self.causes[rows[0]].capacity}

    def states(self, down_sets: Sequence[Collection[str]]) -> tuple[Floats, list[frozenset[int]]]:
        """For each set of failed elements: the arcs' capacities, and the nodes whose traffic is left out.

        It knows every element, even one that never fails, since a log may say otherwise.
        """
        capacities = np.tile(self.traffic.capacity, (len(down_sets), 1))
        ends_down = []
        for row, failed in enumerate(down_sets):
            down = self._tree.taken_down(failed)
            capacities[row, [arc for name in down for arc in self._arcs_at.get(name, ())]] = 0
            ends_down.append(self._ends_among(down))
        return capacities, ends_down
