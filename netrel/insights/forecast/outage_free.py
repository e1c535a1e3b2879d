"""What rests on elements being perfect only because the log shows no outage of theirs.

The `downtime` estimator gives such an element an availability of 1. In real logs, some of them fail in the
very next month. So the question is asked again with their pooled figures, and the two are compared.
"""

from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import Answer
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis, Case
from netrel.model.network import MINUTES_PER_YEAR, Network
from netrel.model.problems import listing
from netrel.model.results.analysis import AnalysisResult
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
    perfect = perfect_elements(case)
    if not (case.log and perfect):
        return []
    network = pooled_network(case.network, case.log, set(perfect))
    asked = replace(analysis.figure_only(keep_structure=True), tolerance=max(analysis.tolerance, TOLERANCE))
    pooled = evaluators.answer(network, asked)
    stated, likelier = answer.estimate.unreliability, pooled.estimate.unreliability
    names = _that_matter(perfect, network, pooled)
    if not names or pooled.estimate.low <= answer.estimate.high * (1 + TOLERANCE):
        return []
    fields["outage_free"] = {
        "elements": names,
        "pooled_unreliability": likelier,
        "accuracy": pooled.estimate.accuracy,
    }
    before, after = _targets_met(analysis, answer), _targets_met(analysis, pooled)
    if not before or (before <= after and likelier < FAR_WORSE * stated):
        return []
    outcome = "the target would still be met" if before <= after else "the target would not be met"
    return [
        f"{_taken_as_perfect(names)} the down time would be {_yearly(likelier)}, and {outcome}; {_REMEDY}"
    ]


_REMEDY = "set 'estimator: pooled' under 'outages'"


def _taken_as_perfect(names: list[str]) -> str:
    subject, they = ("counts", "it") if len(names) == 1 else ("count", "they")
    return (
        f"{listing(names, 5)} {subject} as perfect, since the log shows no outage. "
        f"If {they} failed as similar elements do,"
    )


def _yearly(unreliability: float) -> str:
    return f"about {duration_text(significant(unreliability * MINUTES_PER_YEAR, 2) * 60)} a year"


def _targets_met(analysis: Analysis, answer: Answer) -> set[str]:
    """The levels whose targets are met; "" stands for the analysis's own."""
    figures = {
        name: (answer.levels[name].estimate, target) for name, target in analysis.level_targets.items()
    }
    if analysis.target is not None:
        figures[""] = answer.estimate, analysis.target
    return {name for name, (estimate, target) in figures.items() if estimate.verdict(target) == "met"}


def _that_matter(perfect: list[str], network: Network, pooled: Answer) -> list[str]:
    """Of the perfect elements, those with a part in the pooled figure, the most critical first."""
    if pooled.structure is None:
        return perfect
    down = unavailabilities(pooled.structure, network.failure_data)
    effects = abs(pooled.structure.sensitivity(down).birnbaum) * down
    effect = dict(zip(pooled.structure.elements, effects.tolist(), strict=True))
    ranked = sorted(
        (name for name in perfect if effect.get(name, 0) > 0), key=lambda n: -significant(effect[n], 9)
    )
    return [name for name in ranked if effect[name] >= MATTERS * effect[ranked[0]]]
