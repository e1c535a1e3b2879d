"""The probability that any of some risks is down, where k-of-n risks among them may share members."""

from collections.abc import Iterable

from netrel.engines.frontier.dual_ring import any_circuit
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.common.graph_structure import ModelStructure
from netrel.model.network import Network


def any_risk_down(network: Network, risks: Iterable[str]) -> ModelStructure:
    """An exact structure over these risks and all that they depend on."""
    event_index = BasicEventIndex(network, everything=True)
    needs = frozenset[int]().union(*map(event_index.risk, risks))
    diagram = any_circuit(event_index.events, [needs], list(event_index.votes))
    return ModelStructure.of(diagram, event_index, event_index.owners)
