"""The gate of `netrel check`: it passes only if every case can be read and every target is met."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from netrel.model.case import Analysis, Case
from netrel.model.problems import CaseError, Problem, SourceLocation
from netrel.model.questions import ConnectivityQuestion
from netrel.model.result import Result
from netrel.report import numbers, outline
from netrel.report.first_screen import split_warnings
from netrel.report.gate.findings import Finding, findings

Load = Callable[[Path], Case]
Evaluate = Callable[[Sequence[Case]], list[Result]]

_WORST_FIRST = ("missed", "undecided", "met")
NO_TARGET = "has no target, so nothing was checked; give an analysis a 'target', such as 99.9%"


@dataclass(frozen=True)
class CheckedCase:
    """One case file's findings, or the problems that kept it from being evaluated."""

    path: Path
    findings: tuple[Finding, ...] = ()
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def has_no_target(self) -> bool:
        """Whether the case is valid but gave nothing to check."""
        return not self.findings and not self.problems


@dataclass(frozen=True)
class Gate:
    """The outcome of `netrel check` over all its cases."""

    cases: tuple[CheckedCase, ...]
    require_target: bool

    def count(self, verdict: str) -> int:
        """How many targets have this verdict."""
        return sum(finding.verdict == verdict for case in self.cases for finding in case.findings)

    @property
    def rows(self) -> list[tuple[Path, Finding]]:
        """The findings for a table, worst first. An analysis's sites that meet their targets share a row."""
        rows = []
        for case in self.cases:
            passing: dict[str, list[Finding]] = {}
            for finding in case.findings:
                if finding.site_of is not None and finding.verdict == "met":
                    passing.setdefault(finding.site_of, []).append(finding)
                else:
                    rows.append((case.path, finding))
            rows += [(case.path, _as_one(name, group)) for name, group in passing.items()]
        return sorted(rows, key=lambda row: _WORST_FIRST.index(row[1].verdict))

    @property
    def status(self) -> int:
        """The exit status: 2 for bad input, 1 for a target that is not met, else 0."""
        if any(case.problems for case in self.cases):
            return 2
        lacking = self.require_target and any(case.has_no_target for case in self.cases)
        return int(lacking or self.count("missed") + self.count("undecided") > 0)

    @property
    def conclusion(self) -> str:
        """The last line of the output."""
        parts = [
            f"{numbers.counted(self.count(verdict), 'target')} {verdict}"
            for verdict in _WORST_FIRST
            if self.count(verdict)
        ]
        for count, what in (
            (sum(bool(case.problems) for case in self.cases), "with bad input"),
            (sum(case.has_no_target for case in self.cases), "with no target"),
        ):
            parts += [f"{numbers.counted(count, 'case')} {what}"] if count else []
        outcome = "Failed" if self.status else "Passed" if self.count("met") else "Nothing was checked"
        return f"{outcome}: {', '.join(parts)}."


def _as_one(analysis: str, group: list[Finding]) -> Finding:
    """One row for sites that meet their targets. They are in order, so the first figure is the lowest."""
    if len(group) == 1:
        return group[0]
    count = f"{len(group):,} site targets"
    if lowest := next((finding for finding in group if not finding.is_forecast), None):
        return replace(lowest, name=f"{analysis}, lowest of {count}", main_cause="")
    accuracy = " or ".join(dict.fromkeys(finding.accuracy for finding in group))
    return replace(group[0], name=f"{analysis}, {count}", found="", target="", accuracy=accuracy)


def check_cases(paths: Sequence[Path], load: Load, evaluate: Evaluate, require_target: bool) -> Gate:
    """Check every case's targets. Bad input in one does not keep the others from being checked."""
    checked: dict[Path, CheckedCase] = {}
    cases: dict[Path, Case] = {}
    for path in dict.fromkeys(paths):
        try:
            cases[path] = _targets_only(load(path))
        except CaseError as error:
            checked[path] = CheckedCase(path, problems=error.problems)
    try:
        for (path, case), result in zip(cases.items(), evaluate(list(cases.values())), strict=True):
            checked[path] = _checked(path, case, result)
    except CaseError:  # evaluate the cases one by one, to find which is at fault
        for path, case in cases.items():
            try:
                checked[path] = _checked(path, case, evaluate([case])[0])
            except CaseError as error:
                checked[path] = CheckedCase(path, problems=error.problems)
    return Gate(tuple(checked[path] for path in dict.fromkeys(paths)), require_target)


def _targets_only(case: Case) -> Case:
    """Scenarios, maintenance windows, plans and sweeps are what-ifs, and no verdict rests on them."""
    analyses = {
        name: replace(analysis, plan=None, vary=())
        for name, analysis in case.analyses.items()
        if analysis.target is not None or analysis.level_targets or _has_site_targets(case, analysis)
    }
    return replace(case, analyses=analyses, scenarios={}, maintenance={})


def _has_site_targets(case: Case, analysis: Analysis) -> bool:
    sites = analysis.question.sites if isinstance(analysis.question, ConnectivityQuestion) else ()
    return any(case.network.nodes[site].target is not None for site in sites)


def _checked(path: Path, case: Case, result: Result) -> CheckedCase:
    found = (
        finding
        for name, analysis in result.analyses.items()
        for finding in findings(name, analysis, case.analyses[name].location or SourceLocation(path))
    )
    return CheckedCase(
        path,
        tuple(found),
        warnings=(
            *split_warnings(result.warnings, result.analyses)[0],
            *outline.relay_notices(result.analyses),
        ),
    )
