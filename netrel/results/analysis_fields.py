"""An answer as it stands in a result: its figure, its verdict, and what a reader must be warned of."""

from netrel.evaluators.common.answer import Answer
from netrel.model.case import Analysis, Case
from netrel.model.estimate import worst_verdict
from netrel.model.network import MINUTES_PER_YEAR
from netrel.model.results.analysis import AnalysisResult, Downtime, Headline, Insights, Settings, Title

_MISSION = (
    "Some elements are not repaired, so this is a probability at the mission's end, not a share of time."
)
_WORST_PERIOD = "Each logged element is taken at its worst period, as if all those periods fell together."


def analysis_fields(case: Case, analysis: Analysis, answer: Answer) -> AnalysisResult:
    """An analysis's headline and its evaluator's details. The insights are added later."""
    fields: AnalysisResult = {**_headline(case, analysis, answer), **answer.details, **Insights()}
    if answer.levels:
        fields["levels"] = answer.judged_levels(analysis.level_targets)
        if verdicts := {level["verdict"] for level in fields["levels"].values() if "verdict" in level}:
            fields["verdict"] = worst_verdict(verdicts)
    return fields


def _headline(case: Case, analysis: Analysis, answer: Answer) -> Headline:
    title: Title = {"title": analysis.title} if analysis.title else {}
    settings: Settings = {
        **answer.settings,
        "tolerance": analysis.tolerance,
        "effort": analysis.effort,
        "seed": analysis.seed,
        "shared_risks": analysis.shared_risks,
    }
    estimates = [answer.estimate, *(level.estimate for level in answer.levels.values())]
    assumptions = list(answer.assumptions)
    downtime: Downtime = {}
    if all(each.repaired for each in (answer.events or case.network).failure_data.values()):
        downtime["downtime_minutes_per_year"] = answer.estimate.unreliability * MINUTES_PER_YEAR
    else:
        assumptions.append(_MISSION)
    if case.log and case.log.estimator == "longest-outage":
        assumptions.append(_WORST_PERIOD)
    return {
        "evaluator": analysis.evaluator,
        **title,
        "question": answer.question,
        "settings": settings,
        "method": answer.method,
        **answer.estimate.judged(analysis.target),
        "tolerance_met": all(estimate.gap <= analysis.tolerance for estimate in estimates),
        "assumptions": assumptions,
        **downtime,
    }


def accuracy_warnings(analysis: Analysis, answer: Answer) -> list[str]:
    """A warning where the bounds are wider than the tolerance, or do not settle a target."""
    figures = {
        f" at level {name}": (level.estimate, analysis.level_targets.get(name))
        for name, level in answer.levels.items()
    }
    figures = figures or {"": (answer.estimate, analysis.target)}

    def bounds(where: str) -> str:
        estimate = figures[where][0]
        confidence = " with 99% confidence" if estimate.accuracy == "sampled" else ""
        return f"the unreliability{where} lies between {estimate.low:.6g} and {estimate.high:.6g}{confidence}"

    widest = max(figures, key=lambda where: figures[where][0].gap)
    if (gap := figures[widest][0].gap) > analysis.tolerance:
        remedy = answer.gap_remedy or f"raise 'effort' (now {analysis.effort:g})"
        missed = f"a gap of {gap:.2g} against a tolerance of {analysis.tolerance:g}"
        return [f"{bounds(widest)}, {missed}; {remedy}, or raise 'tolerance'"]
    return [
        f"{bounds(where)}, on both sides of the target; lower 'tolerance'"
        for where, (estimate, target) in figures.items()
        if target is not None and estimate.verdict(target) == "undecided"
    ]
