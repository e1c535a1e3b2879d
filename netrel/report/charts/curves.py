"""The curves of a result, as line charts."""

import re
from collections.abc import Mapping, Sequence

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.capacity import CurvePoint
from netrel.model.results.dual_ring import TerminalCurve
from netrel.model.results.figures import Figure
from netrel.model.results.variations import VariationResult
from netrel.report import numbers, text
from netrel.report.charts.line_chart import MOST_SERIES, Point, Series, line_chart
from netrel.report.types import AnyFigure, Drawing


def capacity_chart(
    curves: Mapping[str, Sequence[CurvePoint]], unit: numbers.Unit, target: float | None = None
) -> Drawing:
    """Reliability against the amount carried, with a line for each curve."""
    series = [
        Series(name, [Point(at["amount"], numbers.amount(at["amount"], unit), at) for at in curve])
        for name, curve in curves.items()
    ]
    return line_chart("Amount carried, at least", series, target, steps="before")


def class_curves(analysis: AnalysisResult) -> dict[str, dict[str, Figure]]:
    """Each traffic class's levels, or just one curve where all would lie on top of each other."""
    curves = {name: entry["levels"] for name, entry in analysis["classes"].items()}
    shapes = {tuple(numbers.bounds(figure) for figure in levels.values()) for levels in curves.values()}
    return curves if len(shapes) > 1 else {"": analysis["levels"]}


def levels_chart(curves: Mapping[str, Mapping[str, Figure]]) -> Drawing:
    """Reliability against the share of the traffic carried."""
    series = [
        Series(name, [Point(float(level), f"{level}%", figure) for level, figure in levels.items()])
        for name, levels in curves.items()
    ]
    return line_chart("Share of the traffic carried, at least", series[:MOST_SERIES])


def terminals_chart(curves: list[TerminalCurve]) -> Drawing:
    """A dual ring's reliability against its number of terminals."""
    series = [
        Series(
            f"Perfect {text.joined(curve['perfect'])}" if curve["perfect"] else "As built",
            [Point(at["terminals"], str(at["terminals"]), at) for at in curve["points"]],
        )
        for curve in curves
    ]
    return line_chart("Number of terminals", series)


def plan_chart(analysis: AnalysisResult) -> Drawing:
    """Reliability against the cost of a plan's purchases so far."""
    plan = analysis["plan"]
    points = [
        Point(at["cost"], numbers.amount(at["cost"]), numbers.as_accurate(at, analysis), at["element"] or "")
        for at in plan["steps"]
    ]
    return line_chart("Cost", [Series("", points)], plan.get("target"), steps="after")


def parameter_name(variation: VariationResult) -> str:
    """`topology.links.*.availability` as `availability of every link`; other paths stay as typed."""
    parameter: str = variation["parameter"]
    if hop := re.fullmatch(r"applications\.([^.]+)\.(request|response)\.hops\.([^.]+)\.([^.]+)", parameter):
        return "hop from {2} to {3} in the {1} of {0}".format(*hop.groups())
    found = re.fullmatch(r"(?:topology\.(node|link|risk)s|demands)\.(.+)\.([a-z_]+)", parameter)
    if not found or (not found[1] and found[3] not in ("amount", "max_delay")):
        return parameter
    kind, name, key = found.groups()
    whose = f"every {kind or 'demand'}" if name == "*" else name
    return f"{key.replace('max_delay', 'delay limit')} of {whose}"


def value_labels(variation: VariationResult) -> list[str]:
    """A sweep's values as typed, but an availability as a percentage, like every other in the report."""
    if variation["parameter"].endswith(".availability"):
        return [numbers.share_in_full(at["value"]) for at in variation["points"]]
    return [at["label"] for at in variation["points"]]


def variation_columns(
    variation: VariationResult, measure: str = "Reliability"
) -> Mapping[str, Sequence[AnyFigure]]:
    """The figures of a sweep: the analysis's own, then those of its levels or applications."""
    points = variation["points"]
    levels, applications = points[0].get("levels", {}), points[0].get("applications", {})
    if levels:
        highest_first = sorted(levels, key=float, reverse=True)
        return {f"{level}% carried": [at["levels"][level] for at in points] for level in highest_first}
    if len(applications) < 2:
        return {measure: points}
    return {"Weighted mean": points} | {
        name: [at["applications"][name] for at in points] for name in applications
    }


def variation_chart(variation: VariationResult, target: float | None) -> Drawing:
    """Reliability against the parameter that `vary` changes."""
    series = [
        Series(
            name,
            [
                Point(at["value"], label, one)
                for at, label, one in zip(variation["points"], value_labels(variation), figures, strict=True)
            ],
        )
        for name, figures in variation_columns(variation).items()
    ]
    return line_chart(parameter_name(variation), series[:MOST_SERIES], target, even=False)
