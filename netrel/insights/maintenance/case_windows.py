"""Planned work for a whole case: its windows, and the table of what is safe to take out."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from netrel.insights.maintenance.removal_safety import removal_rows
from netrel.insights.maintenance.window import assess, certain_loss
from netrel.model.case import Analysis, Case, MaintenanceWindow
from netrel.model.estimate import Estimate
from netrel.model.network import Network
from netrel.model.problems import Problem, listing
from netrel.model.results.maintenance import (
    OUTCOMES,
    Outcome,
    Removal,
    RemovalAnalysis,
    RemovalSafety,
    WindowAnalysis,
    WindowResult,
)
from netrel.model.rounding import significant
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map


def window_results(case: Case, max_risk: Fraction | None = None) -> dict[str, WindowResult]:
    """Every analysis during every window, with a verdict if there is a limit on the chance."""
    windows, analyses = case.maintenance.values(), case.analyses.values()
    found = iter(parallel_map(_assess, [(case.network, each, own) for own in windows for each in analyses]))
    results: dict[str, WindowResult] = {}
    for window in windows:
        by_analysis = {name: next(found) for name in case.analyses}
        result: WindowResult = {
            "out": list(window.out),
            "duration_minutes": window.duration_seconds / 60,
            "outcome": _worst(fields["outcome"] for fields in by_analysis.values()),
            "analyses": by_analysis,
        }
        results[window.name] = result
        if window.title is not None:
            result["title"] = window.title
        if max_risk is not None:
            result["max_risk"] = float(max_risk)
            for fields in by_analysis.values():
                fields["verdict"] = Estimate.between(*fields["interruption_bounds"]).verdict(1 - max_risk)
    return results


def removal_safety(case: Case, seconds: float) -> RemovalSafety:
    """Every node and link by what taking it out for so long would do, the least safe first."""
    network = case.network
    jobs = [(network, analysis, seconds / 3600) for analysis in case.analyses.values()]
    columns = dict(zip(case.analyses, parallel_map(_rows, jobs), strict=True))
    rows: dict[str, Removal] = {}
    for name in (*network.nodes, *network.links):
        analyses = {analysis: column[name] for analysis, column in columns.items()}
        rows[name] = {
            "kind": "node" if name in network.nodes else "link",
            "outcome": _worst(fields["outcome"] for fields in analyses.values()),
            "analyses": analyses,
        }
    return {"duration_minutes": seconds / 60, "elements": dict(sorted(rows.items(), key=_least_safe_first))}


def case_removal_safety(case: Case) -> RemovalSafety | None:
    """The table for a case that has windows, for as long as the longest of them."""
    if not (case.maintenance and case.analyses):
        return None
    return removal_safety(case, max(window.duration_seconds for window in case.maintenance.values()))


def with_interruption_warnings(case: Case) -> Case:
    """The case with a warning for each window that interrupts a service for certain. It is quick."""
    problems = [
        Problem(
            window.location,
            f"the maintenance window '{window.name}' interrupts '{analysis.name}' for certain"
            + (f" ({listing(lost, 5)})" if lost else "")
            + "; `netrel what-if` with --window gives the details, and fails on it",
        )
        for window in case.maintenance.values()
        for analysis in case.analyses.values()
        if (lost := certain_loss(case.network, analysis, window.out)) is not None
    ]
    return replace(case, warnings=(*case.warnings, *problems))


def _assess(job: tuple[Network, Analysis, MaintenanceWindow]) -> WindowAnalysis:
    with progress.task(f"{job[1].name} during {job[2].name}"):
        return assess(*job)


def _rows(job: tuple[Network, Analysis, float]) -> Mapping[str, RemovalAnalysis]:
    with progress.task(job[1].name):
        return removal_rows(*job)


def _worst(outcomes: Iterable[Outcome]) -> Outcome:
    return min(outcomes, key=OUTCOMES.index, default="unchecked")


def _least_safe_first(entry: tuple[str, Removal]) -> tuple[float, ...]:
    analyses = entry[1]["analyses"].values()
    # An unknown chance ranks as the highest.
    chances = [1 if (own := each.get("exposure_probability", 0)) is None else own for each in analyses]
    return (
        OUTCOMES.index(entry[1]["outcome"]),
        -sum(each.get("down_count", 0) for each in analyses),
        -significant(max(chances), 9),
        -sum(each.get("exposed_count", 0) for each in analyses),
        -sum(each.get("exposed_without_figure_count", 0) for each in analyses),
        -any("planned_loss" in each for each in analyses),
        -max(each.get("utilization", 0) for each in analyses),
    )
