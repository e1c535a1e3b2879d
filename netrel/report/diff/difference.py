"""What changed between two results: the inputs, and each figure."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from netrel.model.result import Json, Result
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.figures import Figure
from netrel.report import numbers
from netrel.report.diff.changes import Change, change, element_change
from netrel.report.templating import markdown_environment
from netrel.report.text import shortened
from netrel.report.types import Analyses, AnyFigure

Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Row:
    """One figure before and after. A side is None if the figure was added or removed."""

    name: str
    old: AnyFigure | None
    new: AnyFigure | None

    @property
    def change(self) -> Change | None:
        """How the figure changed, if both sides have it."""
        return change(self.old, self.new) if self.old and self.new else None

    @property
    def direction(self) -> str:
        """The change's direction, or `added` or `removed`."""
        return self.change.direction if self.change else "added" if self.new else "removed"


@dataclass(frozen=True)
class Difference:
    """Everything that `netrel diff` prints."""

    title: str
    figures: list[Row]  # the analyses and their levels, which alone count as regressions
    parts: list[Row]  # the pairs and applications that changed, the worse first
    scenarios: list[Row]
    inputs: list[tuple[str, str]]  # what, and how it changed
    warnings: list[str]  # those that are new
    yearly: bool  # whether every figure is a share of time

    @property
    def regressions(self) -> list[Row]:
        """The figures that got worse beyond their bounds."""
        return [row for row in self.figures if row.direction == "worse"]

    def markdown(self) -> str:
        """The difference as a comment for a pull request."""
        return markdown_environment(None).get_template("diff.md.j2").render(difference=self)


def compare(old: Result, new: Result) -> Difference:
    """Compare two results' figures and inputs."""
    parts = [row for row in _rows(_parts(old.analyses), _parts(new.analyses)) if row.direction != "same"]
    scenarios = _rows(_scenario_figures(old), _scenario_figures(new))
    return Difference(
        title=new.case.get("title", ""),
        figures=_rows(_figures(old.analyses), _figures(new.analyses)),
        parts=sorted(parts, key=lambda row: row.direction != "worse"),
        scenarios=[row for row in scenarios if row.direction != "same"],
        inputs=[*_question_changes(old, new), *_element_changes(old, new), *_file_changes(old, new)],
        warnings=[warning for warning in new.warnings if warning not in old.warnings],
        yearly=all(
            "downtime_minutes_per_year" in one for side in (old, new) for one in side.analyses.values()
        ),
    )


def _side_by_side(
    old: Mapping[Any, Entry], new: Mapping[Any, Entry]
) -> Iterator[tuple[Any, Entry | None, Entry | None]]:
    for key in {**new, **old}:
        yield key, old.get(key), new.get(key)


Figures = dict[tuple[str, ...], AnyFigure]


def _rows(old: Figures, new: Figures) -> list[Row]:
    return [Row(", ".join(key), before, after) for key, before, after in _side_by_side(old, new)]


def _figures(analyses: Analyses) -> Figures:
    figures: Figures = {}
    for name, analysis in analyses.items():
        levels = analysis.get("levels", {})
        figures |= {(name, f"{level}% of traffic"): at for level, at in levels.items()}
        if not levels:
            figures[(name,)] = analysis
    return figures


def _parts(analyses: Analyses) -> Figures:
    parts: Figures = {}
    for name, analysis in analyses.items():
        parts |= {(name, key): entry for key, entry in analysis.get("applications", {}).items()}
        pairs = analysis.get("pairs", {})
        for first, row in pairs.items():
            for second, figure in row.items():
                if first < second or figure != pairs.get(second, {}).get(first):
                    parts[name, f"{first} to {second}"] = figure
    return parts


def _scenario_figures(result: Result) -> Figures:
    return {
        (name, *key): figure
        for name, scenario in result.scenarios.items()
        for key, figure in _figures(scenario["analyses"]).items()
    }


def _question_changes(old: Result, new: Result) -> Iterator[tuple[str, str]]:
    if old.topology.get("directed") != new.topology.get("directed"):
        yield "Topology", "now directed" if new.topology.get("directed") else "no longer directed"
    for name, before, after in _side_by_side(old.analyses, new.analyses):
        if before and after:
            for key, was, now in _side_by_side(_asked(before), _asked(after)):
                if was != now:
                    yield f"Analysis {name}", f"{key} {_setting(was)} → {_setting(now)}"


def _asked(analysis: AnalysisResult) -> Json:
    targets: dict[str, Figure] = {"target": analysis}
    targets |= {f"target at {key}%": at for key, at in analysis.get("levels", {}).items()}
    return (
        {"evaluator": analysis.get("evaluator")}
        | dict(analysis.get("settings", {}))
        | {key: numbers.share_in_full(at["target"]) for key, at in targets.items() if "target" in at}
    )


def _setting(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.12g}"
    if value is None:
        return "none"
    return shortened(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False), 120)


def _element_changes(old: Result, new: Result) -> Iterator[tuple[str, str]]:
    for name, before, after in _side_by_side(old.elements, new.elements):
        if text := element_change(before, after, new.topology.get("capacity_unit")):
            kind = (after or old.elements[name])["kind"]
            yield f"{kind.capitalize()} {name}", text


def _file_changes(old: Result, new: Result) -> Iterator[tuple[str, str]]:
    """A file that only has another name has not changed."""
    for name, before, after in _side_by_side(old.inputs, new.inputs):
        if before and after and before != after:
            yield f"File {name}", f"changed (SHA-256 {before[:8]} → {after[:8]})"
        elif not before and after not in old.inputs.values():
            yield f"File {name}", "now read"
        elif not after and before not in new.inputs.values():
            yield f"File {name}", "no longer read"
    if old.version != new.version:
        yield "netrel", f"{old.version} → {new.version}"
