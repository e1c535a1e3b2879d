"""The gate of `netrel check`: it opens only if every case can be read and every target is met."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from netrel.model.case import Case
from netrel.model.problems import CaseError, Problem, SourceLocation
from netrel.model.result import Result
from netrel.report import numbers, outline

Load = Callable[[Path], Case]
Evaluate = Callable[[Sequence[Case]], list[Result]]

NO_TARGET = "has no target, so nothing was checked; give an analysis a 'target', such as 99.9%"


@dataclass(frozen=True)
class Finding:
    target: outline.Target
    location: SourceLocation

    @property
    def message(self) -> str:
        figure = self.target.figure
        found, wanted = numbers.percent(figure), numbers.share_in_full(figure["target"])
        message = f"the target is {self.target.verdict}: {found} ({figure['accuracy']}) against {wanted}"
        if self.target.verdict != "undecided":
            return message
        return (
            f"{message}. The probability of failure is {numbers.interval(*numbers.bounds(figure))}, "
            "on both sides of what the target allows; raise 'effort' or lower 'tolerance'"
        )


@dataclass(frozen=True)
class Checked:
    path: Path
    findings: tuple[Finding, ...] = ()
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def has_no_target(self) -> bool:
        return not self.findings and not self.problems


@dataclass(frozen=True)
class Gate:
    cases: tuple[Checked, ...]
    require_target: bool

    def count(self, verdict: str) -> int:
        return sum(finding.target.verdict == verdict for case in self.cases for finding in case.findings)

    @property
    def status(self) -> int:
        if any(case.problems for case in self.cases):
            return 2
        lacking = self.require_target and any(case.has_no_target for case in self.cases)
        return int(lacking or self.count("missed") + self.count("undecided") > 0)

    @property
    def conclusion(self) -> str:
        parts = [
            f"{numbers.counted(self.count(verdict), 'target')} {verdict}"
            for verdict in ("missed", "undecided", "met")
            if self.count(verdict)
        ]
        for count, what in (
            (sum(bool(case.problems) for case in self.cases), "with bad input"),
            (sum(case.has_no_target for case in self.cases), "with no target"),
        ):
            parts += [f"{numbers.counted(count, 'case')} {what}"] if count else []
        outcome = "Failed" if self.status else "Passed" if self.count("met") else "Nothing was checked"
        return f"{outcome}: {', '.join(parts)}."


def check_cases(paths: Sequence[Path], load: Load, evaluate: Evaluate, require_target: bool) -> Gate:
    """One case's bad input does not keep the others from being checked."""
    checked: dict[Path, Checked] = {}
    cases: dict[Path, Case] = {}
    for path in dict.fromkeys(paths):
        try:
            cases[path] = _targets_only(load(path))
        except CaseError as error:
            checked[path] = Checked(path, problems=error.problems)
    try:
        for (path, case), result in zip(cases.items(), evaluate(list(cases.values())), strict=True):
            checked[path] = _checked(path, case, result)
    except CaseError:  # find out whose it is
        for path, case in cases.items():
            try:
                checked[path] = _checked(path, case, evaluate([case])[0])
            except CaseError as error:
                checked[path] = Checked(path, problems=error.problems)
    return Gate(tuple(checked[path] for path in dict.fromkeys(paths)), require_target)


def _targets_only(case: Case) -> Case:
    """Scenarios, plans and sweeps are what-ifs, and no verdict rests on them."""
    analyses = {
        name: replace(analysis, plan=None, vary=())
        for name, analysis in case.analyses.items()
        if analysis.target is not None or analysis.level_targets
    }
    return replace(case, analyses=analyses, scenarios={})


def _checked(path: Path, case: Case, result: Result) -> Checked:
    findings = (
        Finding(target, case.analyses[target.analysis].location or SourceLocation(path))
        for target in outline.targets(result.analyses)
    )
    return Checked(path, tuple(findings), warnings=tuple(result.warnings))
