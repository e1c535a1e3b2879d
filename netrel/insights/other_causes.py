"""Causes of failure that are not one element going down, and that importance therefore cannot show."""

from collections.abc import Iterator
from dataclasses import replace

from netrel import evaluators
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate, least_accurate
from netrel.model.network import NEVER_FAILS, Network
from netrel.model.problems import listing
from netrel.model.questions import CapacityQuestion, RingQuestion, SurvivabilityQuestion
from netrel.model.result import Json

MAX_GAP = 0.05  # past this, a difference of two figures says too little


def other_causes(network: Network, analysis: Analysis, estimate: Estimate) -> list[Json]:
    """Each with the share of the failures that would go without it, which takes one more evaluation."""
    rows = []
    if estimate.unreliability and estimate.gap <= MAX_GAP:
        for cause, changed, asked in _without_each(network, analysis.figure_only()):
            left = evaluators.answer(changed, asked).estimate
            if left.high < estimate.low * (1 - 1e-9):
                share = max(0.0, 1 - left.unreliability / estimate.unreliability)
                accuracy = least_accurate([estimate, left])
                rows.append({"cause": cause, "criticality": share, "accuracy": accuracy})
    return rows


def _without_each(network: Network, analysis: Analysis) -> Iterator[tuple[str, Network, Analysis]]:
    question = analysis.question
    if isinstance(question, RingQuestion) and question.port.unavailability:
        # The ports count as one cause, so the fibres and the stations are set beside them in the same way.
        yield "all the ports", network, replace(analysis, question=replace(question, port=NEVER_FAILS))
        for cause, names in (("all the fibres", network.links), ("all the stations", network.nodes)):
            yield cause, network.with_unavailability(dict.fromkeys(names, 0.0)), analysis
    steady = {
        name: replace(link, up_states=()) for name, link in network.links.items() if len(link.up_states) > 1
    }
    if steady and isinstance(question, CapacityQuestion | SurvivabilityQuestion):
        yield (
            f"reduced capacity on {listing(steady, 3)}",
            replace(network, elements={**network.elements, **steady}),
            analysis,
        )
