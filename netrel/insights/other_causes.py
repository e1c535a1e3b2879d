"""Causes of failure that are not one element going down, and that importance therefore cannot show."""

from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, Counterfactual
from netrel.evaluators.registry import evaluator_of
from netrel.model.case import Analysis
from netrel.model.estimate import least_accurate
from netrel.model.network import Network
from netrel.model.results.insights import OtherCause

MAX_GAP = 0.05  # past this, a difference of two figures says too little


def other_causes(network: Network, analysis: Analysis, answer: Answer) -> list[OtherCause]:
    """Each with the share of the failures that would go without it, which takes one more evaluation."""
    estimate = answer.estimate
    rows: list[OtherCause] = []
    if estimate.unreliability and estimate.gap <= MAX_GAP:
        for without in (*answer.counterfactuals, *_without_reduced_capacity(network, analysis)):
            asked = replace(analysis.figure_only(), question=without.question)
            left = evaluators.answer(without.network, asked).estimate
            if left.high < estimate.low * (1 - 1e-9):
                share = max(0.0, 1 - left.unreliability / estimate.unreliability)
                accuracy = least_accurate([estimate, left])
                rows.append({"cause": without.cause, "criticality": share, "accuracy": accuracy})
    return rows


def _without_reduced_capacity(network: Network, analysis: Analysis) -> list[Counterfactual]:
    steady = {
        name: replace(link, up_states=()) for name, link in network.links.items() if len(link.up_states) > 1
    }
    if not steady or not evaluator_of(analysis).uses_capacity:
        return []
    changed = replace(network, elements={**network.elements, **steady})
    # The share is of them all together. To name the first few would blame links that may play no part.
    where = " or ".join(steady) if len(steady) <= 2 else f"any of {len(steady):,} links"
    return [Counterfactual(f"reduced capacity on {where}", changed, analysis.question)]
