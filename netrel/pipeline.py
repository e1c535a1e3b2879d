"""load → estimate → evaluate → explain → Result.

The code for sites, logs, plans, periods and maintenance is imported when needed, to keep a small run short.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from netrel import evaluators
from netrel.case.loader import load_case
from netrel.insights.explain import explain
from netrel.insights.vary import vary
from netrel.model.case import Case
from netrel.model.result import Result
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import CaseSummary, Description, ScenarioResult
from netrel.results.analysis_fields import accuracy_warnings, analysis_fields
from netrel.results.input_fields import element_fields, log_fields, topology_fields
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

_Analysed = tuple[AnalysisResult, list[str]]  # an analysis's fields, and its warnings


def load(path: str | os.PathLike[str]) -> Case:
    """Reads and checks a case, with its topology and its outage log. Raises CaseError for bad input."""
    return load_case(Path(path))


def evaluate(case: Case) -> Result:
    """Answers every analysis of the case and of its scenarios."""
    return evaluate_all([case])[0]


def evaluate_all(cases: Sequence[Case]) -> list[Result]:
    """The analyses of all the cases and scenarios are spread over the workers as one batch."""
    variants = [variant for case in cases for variant in _variants(case)]
    jobs = [(variant, name) for variant in variants for name in variant.analyses]
    outcomes = iter(parallel_map(_analyse, jobs))
    progress.done()

    results = []
    for case in cases:
        base, *scenarios = [
            _result(variant, {name: next(outcomes) for name in variant.analyses})
            for variant in _variants(case)
        ]
        fields = {
            name: _scenario_fields(scenario, result, base)
            for (name, scenario), result in zip(case.scenarios.items(), scenarios, strict=True)
        }
        if case.maintenance:
            from netrel.insights.maintenance.case_windows import case_removal_safety

            base = replace(base, removal_safety=case_removal_safety(case))
        results.append(replace(base, scenarios=fields))
    progress.done()
    return results


def _variants(case: Case) -> list[Case]:
    """The base case and its scenarios, each alone, so that a worker is sent no more than it needs."""
    return [replace(case, scenarios={}), *case.scenarios.values()]


def _analyse(job: tuple[Case, str]) -> _Analysed:
    case, name = job
    analysis = case.analyses[name]
    with progress.task(name):
        answer = evaluators.answer(case.network, analysis)
        fields = analysis_fields(case, analysis, answer)
        warnings = [*answer.warnings]
        if answer.sites:
            from netrel.results.site_fields import add_sites, site_warnings

            add_sites(fields, case, analysis, answer)
            warnings += site_warnings(fields, analysis)
        else:
            warnings += accuracy_warnings(analysis, answer)
        if analysis.explain:
            fields = {**fields, **explain(case, analysis, answer)}
        if analysis.period:
            from netrel.insights.forecast.sla import add_periods

            warnings += add_periods(fields, case, analysis, answer)
        if case.log:
            from netrel.insights.forecast.outage_free import add_outage_free

            warnings += add_outage_free(fields, case, analysis, answer)
        if analysis.plan:
            from netrel.insights.plans.plan import plan, plan_warnings

            planned = plan(case.network, analysis, analysis.plan, answer)
            if planned:
                fields["plan"] = planned
            warnings += plan_warnings(planned, analysis)
        if analysis.vary:
            fields["vary"] = [vary(case.network, analysis, variation, answer) for variation in analysis.vary]
    return fields, [f"{name}: {warning}" for warning in warnings]


def _result(case: Case, analysed: dict[str, _Analysed]) -> Result:
    warnings = [warning.seen_from(case.path.parent) for warning in case.warnings]
    log = None
    intervals = {}
    if case.log:
        from netrel.insights.history.coincident_outages import coincidences
        from netrel.insights.history.uncertainty import element_intervals

        explained = any(analysis.explain for analysis in case.analyses.values())
        intervals = element_intervals(case) if explained else {}
        found, suspicions = coincidences(case) if explained else ([], [])
        log = log_fields(case, case.log, found)
        warnings += suspicions
    windows = {}
    if case.maintenance:
        from netrel.insights.maintenance.case_windows import window_results

        windows = window_results(case)
    about: CaseSummary = {"name": case.name, "title": case.title}
    if case.description is not None:
        about["description"] = case.description
    return Result(
        case=about,
        inputs=dict(case.inputs),
        topology=topology_fields(case.network),
        elements=element_fields(case, intervals),
        outage_log=log,
        analyses={name: fields for name, (fields, _) in analysed.items()},
        warnings=warnings + [warning for _, its_warnings in analysed.values() for warning in its_warnings],
        maintenance=windows,
    )


def _scenario_fields(scenario: Case, result: Result, base: Result) -> ScenarioResult:
    """A scenario's analyses, and whatever else differs from the base case."""
    about = Description()
    for key in ("title", "description"):
        if key in result.case and result.case[key] != base.case.get(key):
            about[key] = result.case[key]
    names = dict.fromkeys([*base.elements, *result.elements])
    changed = [name for name in names if result.elements.get(name) != base.elements.get(name)]
    fields: ScenarioResult = {
        **about,
        "edits": [{"key": key, "value": text} for key, text in scenario.edits.items()],
        "changes": {name: result.elements.get(name) for name in changed},
        "analyses": result.analyses,
        "warnings": [warning for warning in result.warnings if warning not in base.warnings],
        "maintenance": result.maintenance,
    }
    if not result.maintenance:
        del fields["maintenance"]
    return fields
