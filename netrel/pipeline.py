"""load → estimate → evaluate → explain → Result."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from netrel import evaluators
from netrel.case.loader import load_case
from netrel.evaluators.answer import Answer
from netrel.insights.coincidence import coincidences
from netrel.insights.explain import explain
from netrel.insights.inputs import element_fields, log_fields
from netrel.insights.plan import level_fields, plan
from netrel.insights.uncertainty import element_intervals
from netrel.insights.vary import vary
from netrel.model.case import Analysis, Case
from netrel.model.network import MINUTES_PER_YEAR
from netrel.model.result import Json, Result
from netrel.runtime import progress
from netrel.runtime.workers import spread

_Analysed = tuple[Json, list[str]]  # an analysis's fields, and its warnings

_MISSION = (
    "Some figures are for a mission without repair, so this is a probability at its end, not a share of time."
)
_WORST_PERIOD = (
    "Each logged figure is that of the element's worst period, as if all those periods fell together."
)


def load(path: str | os.PathLike[str]) -> Case:
    """Reads and checks a case, with its topology and its outage log. Raises CaseError for bad input."""
    return load_case(Path(path))


def evaluate(case: Case) -> Result:
    """Answers every analysis of the case and of its scenarios."""
    return evaluate_all([case])[0]


def evaluate_all(cases: Sequence[Case]) -> list[Result]:
    variants = [
        replace(variant, scenarios={}) for case in cases for variant in (case, *case.scenarios.values())
    ]
    analysed = iter(spread(_analyse, [(variant, name) for variant in variants for name in variant.analyses]))
    progress.done()
    results = iter(
        [_result(variant, {name: next(analysed) for name in variant.analyses}) for variant in variants]
    )
    return [
        _with_scenarios(next(results), {name: next(results) for name in case.scenarios}) for case in cases
    ]


def _analyse(job: tuple[Case, str]) -> _Analysed:
    case, name = job
    analysis = case.analyses[name]
    with progress.task(name):
        answer = evaluators.answer(case.network, analysis)
        fields = _headline(case, analysis, answer)
        warnings = [*answer.warnings, *_accuracy_warnings(analysis, answer)]
        if analysis.explain:
            fields |= explain(case, analysis, answer)
        if analysis.plan:
            if planned := plan(case.network, analysis, analysis.plan, answer):
                fields["plan"] = planned
                if planned.get("reached") is False:
                    warnings.append("the plan's target is out of reach; the plan shown is the best there is")
            else:
                warnings.append("there is no plan, since this answer kept no diagram; lower 'effort'")
        if analysis.vary:
            fields["vary"] = [vary(case.network, analysis, variation, answer) for variation in analysis.vary]
    return fields, [f"{name}: {warning}" for warning in warnings]


def _headline(case: Case, analysis: Analysis, answer: Answer) -> Json:
    details = dict(answer.details)
    options = {key: getattr(analysis, key) for key in ("tolerance", "effort", "seed", "shared_risks")}
    fields: Json = {"evaluator": analysis.evaluator} | ({"title": analysis.title} if analysis.title else {})
    fields |= {
        "question": answer.question,
        "settings": details.pop("settings", {}) | options,
        "method": answer.method,
    }
    fields |= answer.estimate.judged(analysis.target)
    fields["tolerance_met"] = _widest_gap(answer) <= analysis.tolerance
    fields["assumptions"] = list(answer.assumptions)
    figures = (
        answer.trials.figures.values()
        if answer.trials
        else (e.figure for e in case.network.elements.values())
    )
    if all(figure.repaired for figure in figures):
        fields["downtime_minutes_per_year"] = answer.estimate.unreliability * MINUTES_PER_YEAR
    else:
        fields["assumptions"].append(_MISSION)
    if case.log and case.log.estimator == "longest-outage":
        fields["assumptions"].append(_WORST_PERIOD)
    fields |= details
    if answer.levels:
        fields["levels"] = level_fields(answer, analysis.level_targets)
        if verdicts := {level["verdict"] for level in fields["levels"].values() if "verdict" in level}:
            fields["verdict"] = next(
                verdict for verdict in ("missed", "undecided", "met") if verdict in verdicts
            )
    return fields


def _widest_gap(answer: Answer) -> float:
    return max(
        estimate.gap for estimate in (answer.estimate, *(level.estimate for level in answer.levels.values()))
    )


def _accuracy_warnings(analysis: Analysis, answer: Answer) -> list[str]:
    estimate, gap = answer.estimate, _widest_gap(answer)
    bounds = f"between {estimate.low:.6g} and {estimate.high:.6g}"
    if estimate.accuracy == "sampled":
        bounds += " with 99% confidence"
    if gap > analysis.tolerance:
        paper = answer.details.get("state_kinds")
        remedy = "remove 'failures: paper'" if paper else f"raise 'effort' (now {analysis.effort:g})"
        missed = f"the gap is {gap:.2g}, over the tolerance of {analysis.tolerance:g}"
        return [f"{missed}, and the unreliability lies {bounds}; {remedy}, or raise 'tolerance'"]
    if analysis.target is not None and estimate.verdict(analysis.target) == "undecided":
        return [f"the unreliability lies {bounds}, on both sides of the target; lower 'tolerance'"]
    return []


def _result(case: Case, analysed: dict[str, _Analysed]) -> Result:
    warnings = [warning.seen_from(case.path.parent) for warning in case.warnings]
    log = None
    explained = any(analysis.explain for analysis in case.analyses.values())
    if case.log:
        found, suspicions = coincidences(case) if explained else ([], [])
        log = log_fields(case, case.log) | {"coincidences": found}
        warnings += suspicions
    about = {"name": case.name, "title": case.title, "description": case.description}
    return Result(
        case={key: value for key, value in about.items() if value is not None},
        inputs=dict(case.inputs),
        topology={
            "directed": case.network.directed,
            "capacity_unit": "bit/s" if case.network.has_units else None,
        },
        elements=element_fields(case, element_intervals(case) if explained else {}),
        outage_log=log,
        analyses={name: fields for name, (fields, _) in analysed.items()},
        warnings=warnings + [warning for _, its_warnings in analysed.values() for warning in its_warnings],
    )


def _with_scenarios(base: Result, variants: dict[str, Result]) -> Result:
    scenarios = {}
    for name, variant in variants.items():
        names = dict.fromkeys([*base.elements, *variant.elements])
        scenarios[name] = {key: text for key, text in variant.case.items() if text != base.case.get(key)} | {
            "changes": {
                key: variant.elements.get(key)
                for key in names
                if variant.elements.get(key) != base.elements.get(key)
            },
            "analyses": variant.analyses,
            "warnings": [warning for warning in variant.warnings if warning not in base.warnings],
        }
    return replace(base, scenarios=scenarios)
