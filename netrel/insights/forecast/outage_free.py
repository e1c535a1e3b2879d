"""What rests on elements being perfect only because the log shows no outage of theirs.

The `downtime` estimator gives such an element an availability of 1. In real logs, some of them fail in the
very next month. So the question is asked again with their pooled figures, and the two are compared.
"""

from collections.abc import Sequence, Set
from dataclasses import replace
from fractions import Fraction

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, Structure
from netrel.insights.history.service import site_target
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis, Case
from netrel.model.estimate import Estimate
from netrel.model.network import MINUTES_PER_YEAR, Network
from netrel.model.problems import listing
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.forecast import OutageFree
from netrel.model.rounding import significant
from netrel.outages.estimators import duration_text
from netrel.outages.pooling import pooled_network

TOLERANCE = 1e-3  # the comparison needs few digits
MATTERS = 0.01  # an element is named if its criticality is at least this share of the largest
FAR_WORSE = 10.0  # times the down time; a verdict that still holds is then worth a warning all the same


def perfect_elements(case: Case) -> list[str]:
    """The elements that the `downtime` estimator takes as perfect for want of an outage."""
    if case.log is None or case.log.estimator != "downtime":
        return []
    return [
        name
        for name, data in case.network.failure_data.items()
        if data.source in ("outages", "outage-free") and not data.unavailability
    ]


def add_outage_free(fields: AnalysisResult, case: Case, analysis: Analysis, answer: Answer) -> list[str]:
    """Adds `outage_free` where such elements matter, and returns a warning if a verdict rests on them."""
    perfect = set(perfect_elements(case))
    if not (case.log and perfect):
        return []
    network = pooled_network(case.network, case.log, perfect)
    asked = replace(analysis.figure_only(keep_structure=True), tolerance=max(analysis.tolerance, TOLERANCE))
    pooled = evaluators.answer(network, asked)
    found = _compare(answer.estimate, pooled.estimate, pooled.structure, network, perfect)
    if found:
        fields["outage_free"] = found
    if answer.sites:
        return _add_to_sites(fields, analysis, answer, pooled, perfect)

    figures = [(answer.estimate, pooled.estimate, analysis.target)]
    figures += [
        (answer.levels[level].estimate, pooled.levels[level].estimate, target)
        for level, target in analysis.level_targets.items()
    ]
    is_lost = any(_is_lost(*figure) for figure in figures)
    is_far_worse = pooled.estimate.unreliability >= FAR_WORSE * answer.estimate.unreliability
    if not found or not (is_lost or (is_far_worse and fields.get("verdict") == "met")):
        return []
    yearly = duration_text(significant(pooled.estimate.unreliability * MINUTES_PER_YEAR, 2) * 60)
    outcome = "and the target would not be met" if is_lost else "though the target would still be met"
    return [_warning(found["elements"], f"the down time would be about {yearly} a year, {outcome}")]


def _add_to_sites(
    fields: AnalysisResult, analysis: Analysis, answer: Answer, pooled: Answer, perfect: Set[str]
) -> list[str]:
    lost: dict[str, list[str]] = {}
    far_worse: dict[str, list[str]] = {}
    for name, site in answer.sites.items():
        again = pooled.sites[name]
        if found := _compare(site.estimate, again.estimate, again.structure, again.network, perfect):
            fields["sites"][name]["outage_free"] = found
            if _is_lost(site.estimate, again.estimate, site_target(name, site, analysis)):
                lost[name] = found["elements"]
            elif again.estimate.unreliability >= FAR_WORSE * site.estimate.unreliability:
                far_worse[name] = found["elements"]
    sites = lost or {
        name: own for name, own in far_worse.items() if fields["sites"][name].get("verdict") == "met"
    }
    if not sites:
        return []
    outcome = "would not meet the target" if lost else "would be down far more, though within the target"
    names = list(dict.fromkeys(name for own in sites.values() for name in own))
    return [_warning(names, f"{listing(sites, 5)} {outcome}")]


def _is_lost(estimate: Estimate, pooled: Estimate, target: Fraction | None) -> bool:
    return target is not None and estimate.verdict(target) == "met" and pooled.verdict(target) != "met"


def _warning(names: Sequence[str], outcome: str) -> str:
    count, they = ("counts", "it") if len(names) == 1 else ("count", "they")
    return (
        f"{listing(names, 5)} {count} as perfect, since the log shows no outage. If {they} failed as similar "
        f"elements do, {outcome}; set 'estimator: pooled' under 'outages'"
    )


def _compare(
    estimate: Estimate, pooled: Estimate, structure: Structure | None, network: Network, perfect: Set[str]
) -> OutageFree | None:
    """None if the perfect elements make no difference. The structure and the network are the pooled ones."""
    if pooled.unreliability <= estimate.unreliability * (1 + TOLERANCE):
        return None
    names = [name for name in network.elements if name in perfect]
    if structure is not None:
        down = unavailabilities(structure, network.failure_data)
        effects = abs(structure.sensitivity(down).birnbaum) * down
        effect = dict(zip(structure.elements, effects.tolist(), strict=True))
        names = sorted(
            (name for name in names if effect.get(name, 0) > 0),
            key=lambda name: -significant(effect[name], 9),
        )
        names = [name for name in names if effect[name] >= MATTERS * effect[names[0]]]
    if not names:
        return None
    return {"elements": names, "pooled_unreliability": pooled.unreliability, "accuracy": pooled.accuracy}
