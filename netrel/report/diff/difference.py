"""What changed between two results: the inputs, and each figure."""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from netrel.model.result import Json, Result
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.figures import Figure
from netrel.model.rounding import significant
from netrel.report import numbers, outline, sites
from netrel.report.diff import maintenance
from netrel.report.diff.changes import (
    COSMETIC_FIELDS,
    ORIGINAL_FIELDS,
    Change,
    caveats,
    change,
    element_change,
)
from netrel.report.diff.figures import (
    Figures,
    class_figures,
    curve_figures,
    flow_figures,
    main_figures,
    measures,
    part_figures,
    unlisted_flow,
)
from netrel.report.diff.pool_drift import drift_caveats, pool_drift
from netrel.report.diff.result_schema import element_properties
from netrel.report.element_keys import field_name
from netrel.report.templating import markdown_environment
from netrel.report.text import joined, shortened
from netrel.report.types import AnyFigure, optional_field

Entry = TypeVar("Entry")

_DIRECTIONS = ("worse", "removed", "better", "added", "within bounds", "same")


@dataclass(frozen=True)
class Row:
    """One figure before and after. A side is None if the figure was added or removed."""

    name: str
    old: AnyFigure | None
    new: AnyFigure | None

    @cached_property
    def change(self) -> Change | None:
        """How the figure changed, if both sides have it."""
        return change(self.old, self.new) if self.old and self.new else None

    @property
    def direction(self) -> str:
        """The change's direction, or `added` or `removed`."""
        return self.change.direction if self.change else "added" if self.new else "removed"


@dataclass(frozen=True)
class Difference:
    """Everything that `netrel diff` prints. Each list of rows runs worst first."""

    title: str
    figures: list[Row]  # every analysis, or each of its levels
    parts: list[Row]  # the sites, pairs, applications, flows and classes that changed
    curves: list[Row]  # the points of capacity curves that changed
    scenarios: list[Row]
    measures: list[tuple[str, str, str]]  # any other number that changed: its name, before and after
    inputs: list[tuple[str, str]]  # what, and how it changed
    caveats: list[str]  # reasons to doubt a change
    warnings: list[str]  # those that are new
    yearly: bool  # whether every figure is a share of a typical year

    @property
    def regressions(self) -> list[Row]:
        """The figures that got worse beyond their bounds. Curves and scenarios do not count."""
        return [row for row in self.figures + self.parts if row.direction == "worse"]

    def count(self, direction: str) -> int:
        """How many of the figures and parts changed in this direction."""
        return sum(row.direction == direction for row in self.figures + self.parts)

    def markdown(self) -> str:
        """The difference as a comment for a pull request."""
        return markdown_environment(None).get_template("diff.md.j2").render(difference=self)


def compare(old: Result, new: Result) -> Difference:
    """Compare two results' figures and inputs."""
    unit = outline.capacity_unit(new.topology)
    curves = _rows(curve_figures(old.analyses, unit), curve_figures(new.analyses, unit))
    drift = pool_drift(old.elements, new.elements)
    return Difference(
        title=new.case.get("title", ""),
        figures=_main_rows(old, new),
        parts=_changed(_part_rows(old, new)),
        curves=_changed([row for row in curves if row.change]),
        scenarios=_changed(_rows(_scenario_figures(old, new), _scenario_figures(new, old))),
        measures=[
            (", ".join(key), before, after)
            for key, before, after in _side_by_side(
                *(measures(side.analyses) | maintenance.measures(side.maintenance) for side in (old, new))
            )
            if before and after and before != after
        ],
        inputs=[
            *_question_changes(old, new),
            *maintenance.window_changes(old.maintenance, new.maintenance),
            *_element_changes(old, new, drift),
            *_file_changes(old, new),
        ],
        caveats=[*drift_caveats(drift), *_unlisted_flows(new), *caveats(old.analyses, new.analyses)],
        warnings=[warning for warning in new.warnings if warning not in old.warnings],
        yearly=all(
            outline.is_yearly(analysis, side.outage_log)
            for side in (old, new)
            for analysis in side.analyses.values()
        ),
    )


def _side_by_side(
    old: Mapping[Any, Entry], new: Mapping[Any, Entry]
) -> Iterator[tuple[Any, Entry | None, Entry | None]]:
    for key in {**new, **old}:
        yield key, old.get(key), new.get(key)


def _rows(old: Figures, new: Figures) -> list[Row]:
    rows = [Row(", ".join(key), before, after) for key, before, after in _side_by_side(old, new)]
    return sorted(rows, key=_worst_first)


def _main_rows(old: Result, new: Result) -> list[Row]:
    """With `sites`, an analysis's figure is its worst site's, which need not be the same on both sides."""
    by_site = {name for name, analysis in {**old.analyses, **new.analyses}.items() if sites.of(analysis)}
    return [
        replace(row, name=f"{row.name}, worst site") if row.name in by_site else row
        for row in _rows(main_figures(old.analyses), main_figures(new.analyses))
    ]


def _worst_first(row: Row) -> tuple[int, float]:
    """By direction, and then by how much down time is gained or lost."""
    size = 0.0
    if row.old and row.new and row.direction in ("worse", "better"):
        size = significant(abs(numbers.bounds(row.new)[1] - numbers.bounds(row.old)[1]), 9)
    return _DIRECTIONS.index(row.direction), -size


def _changed(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.direction != "same"]


def _part_rows(old: Result, new: Result) -> list[Row]:
    """The parts of the analyses that both results have. An analysis that only one has gets a single row."""
    directed = any(side.topology.get("directed") for side in (old, new))
    common = [name for name in new.analyses if name in old.analyses]
    sides = [{name: side.analyses[name] for name in common} for side in (old, new)]
    before, after = (part_figures(analyses, directed) for analyses in sides)
    # A flow that joins or leaves the list of the worst is compared with the bounds on the unlisted ones.
    for name in common:
        for parts, own, other in ((before, old, new), (after, new, old)):
            if unlisted := unlisted_flow(own.analyses[name]):
                parts |= {
                    key: unlisted for key in flow_figures(name, other.analyses[name]) if key not in parts
                }
    # Unless traffic is shed by priority, a class's figure only repeats that of its level.
    classes = [(class_figures(analyses), main_figures(analyses)) for analyses in sides]
    distinct = {
        key
        for by_class, by_level in classes
        for key, figure in by_class.items()
        if (level := by_level.get((key[0], key[-1]))) is None
        or numbers.bounds(level) != numbers.bounds(figure)
    }
    for parts, (by_class, _) in zip((before, after), classes, strict=True):
        parts |= {key: figure for key, figure in by_class.items() if key in distinct}
    return _rows(before, after)


def _unlisted_flows(result: Result) -> list[str]:
    return [
        f"{name}: only the worst flows are compared, not the other {count:,}."
        for name, analysis in result.analyses.items()
        if (count := analysis.get("flows_omitted"))
    ]


def _scenario_figures(result: Result, other: Result) -> Figures:
    """Each scenario's figures, with their parts only if the other result has that scenario too."""
    directed = any(side.topology.get("directed") for side in (result, other))
    found: Figures = {}
    for name, scenario in result.scenarios.items():
        figures = main_figures(scenario["analyses"])
        if name in other.scenarios:
            figures |= part_figures(scenario["analyses"], directed)
        found |= {(name, *key): figure for key, figure in figures.items()}
    return found


def _question_changes(old: Result, new: Result) -> Iterator[tuple[str, str]]:
    if old.topology.get("directed") != new.topology.get("directed"):
        yield "Topology", "now directed" if new.topology.get("directed") else "no longer directed"
    if (sizes := [optional_field(side.topology, "unit", "bits_per_second") for side in (old, new)])[
        0
    ] != sizes[1]:
        yield (
            "Topology",
            "unit " + " → ".join(numbers.amount(size, "bit/s") if size else "none" for size in sizes),
        )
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


def _element_changes(old: Result, new: Result, drifted: Collection[str]) -> Iterator[tuple[str, str]]:
    unit, unrecorded = outline.capacity_unit(new.topology), _unrecorded_fields(old, new)
    if unrecorded:
        yield "Elements", f"only one result records {joined([field_name(key) for key in unrecorded], 10)}"
    candidates = [side.topology.get("candidates", {}) for side in (old, new)]
    for name, before, after in _side_by_side(old.elements, new.elements):
        if not before and name in candidates[0]:
            yield f"Link {name}", "built; it was a candidate"
        elif name not in drifted and (text := element_change(before, after, unit, unrecorded)):
            yield f"{(after or old.elements[name])['kind'].capitalize()} {name}", text
    for name, before, after in _side_by_side(*candidates):
        if (after or name not in new.elements) and (text := element_change(before, after, unit)):
            yield f"Candidate {name}", text


def _unrecorded_fields(old: Result, new: Result) -> list[str]:
    """Fields that one result lacks altogether, where an earlier release may not have written them.

    An earlier release passed over a `metric` column, say. That every link now has a metric is no change.
    """
    same_files = bool(old.inputs) and sorted(old.inputs.values()) == sorted(new.inputs.values())
    if old.version == new.version and not same_files:
        return []
    before, after = ({key for element in side.elements.values() for key in element} for side in (old, new))
    later_fields = element_properties().keys() - COSMETIC_FIELDS - set(ORIGINAL_FIELDS)
    return sorted((before ^ after) & later_fields)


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
