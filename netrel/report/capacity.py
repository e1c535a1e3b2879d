"""What a capacity curve means to an operator: how much traffic can be counted on."""

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.capacity import CurvePoint
from netrel.report import numbers, outline
from netrel.report.types import ResultData

# With no target, an amount counts as dependable if it fails at most this many times as much as the smallest.
_DEPENDABLE_RATIO = 2


def dependable(analysis: AnalysisResult) -> CurvePoint | None:
    """The largest amount that meets the target or, with no target, is nearly as available as the smallest.

    None if there is no such amount, or if it is the whole demand and so needs no separate mention.
    """
    curve = [point for point in analysis.get("curve", ()) if point["amount"] > 0]
    if not curve:
        return None
    if "target" in analysis:
        limit = (1 - analysis["target"]) * (1 + 1e-9)
    else:
        limit = _DEPENDABLE_RATIO * min(numbers.bounds(point)[1] for point in curve)
    within = [point for point in curve if numbers.bounds(point)[1] <= limit and point["reliability"] > 0]
    best = max(within, key=lambda point: point["amount"], default=None)
    return best if best and best["amount"] < analysis["settings"]["amount"] else None


def without_a_target(analysis: AnalysisResult, unit: numbers.Unit) -> tuple[str, str] | None:
    """A headline on how much of the demand is dependable, and a sentence on what that means."""
    if (point := dependable(analysis)) is None:
        return None
    part, whole = (
        numbers.amount(amount, unit) for amount in (point["amount"], analysis["settings"]["amount"])
    )
    return (
        f"Of a demand of {whole}, {part} is dependable.",
        f"At {numbers.percent(point)}, that much gets through nearly as often as the smallest demand. "
        + _above(point, analysis),
    )


def findings(name: str, result: ResultData) -> list[str]:
    """Say how much of the demand meets the target, and what happens above that."""
    analysis = result["analyses"][name]
    if "target" not in analysis or (point := dependable(analysis)) is None:
        return []
    amount = numbers.amount(point["amount"], outline.capacity_unit(result["topology"]))
    return [
        f"A demand of up to {amount} meets the target ({numbers.percent(point)}). {_above(point, analysis)}"
    ]


def _above(point: CurvePoint, analysis: AnalysisResult) -> str:
    above = [other for other in analysis["curve"] if other["amount"] > point["amount"]]
    following = min(above, key=lambda other: other["amount"], default=analysis)
    return f"Above that, the figure falls to {numbers.percent(following)} or less."
