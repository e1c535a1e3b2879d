"""The probability that any of some risks is down, where k-of-n risks among them may share members."""

from collections.abc import Iterable, Mapping

import numpy as np

from netrel.engines.frontier.dual_ring import any_circuit
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.common.graph_structure import ModelStructure
from netrel.model.dependencies import risks_under
from netrel.model.network import Network


def any_risk_down(network: Network, risks: Iterable[str]) -> ModelStructure:
    """An exact structure over these risks and all that they depend on."""
    event_index = BasicEventIndex(network, everything=True)
    needs = frozenset[int]().union(*map(event_index.risk, risks))
    diagram = any_circuit(event_index.events, [needs], list(event_index.votes))
    return ModelStructure.of(diagram, event_index, event_index.owners)


def down_together(network: Network, first: str, second: str, down: Mapping[str, float]) -> float:
    """The probability that risks take both elements down at once. A risk that `down` lacks never fails."""

    def probability(*names: str) -> float:
        ends = (end for name in names for end in network.elements[name].ends)
        risks = [risk for name in (*names, *ends) for risk in risks_under(network, name)]
        structure = any_risk_down(network, [*risks, *(name for name in names if name in network.risks)])
        column = np.array([down.get(name, 0.0) for name in structure.elements]).reshape(-1, 1)
        return float(structure.failure(column)[0][0])

    return max(0.0, probability(first) + probability(second) - probability(first, second))
