"""Which analyses ask the same question, and so belong side by side."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import cast

from netrel.model.result import Json
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.capacity import CurvePoint
from netrel.report import sites
from netrel.report.types import Analyses

# How a figure was reached, as opposed to what was asked.
_NOT_THE_QUESTION = {"shared_risks", "tolerance", "effort", "seed", "method", "demand"}


@dataclass(frozen=True)
class Comparison:
    """Pairs of analyses, (a risk fails as one, its uses fail independently), that differ only in amount."""

    pairs: list[tuple[str, str]]
    curves: dict[str, list[CurvePoint]]


def curve_is_compared(name: str, found: list[Comparison]) -> bool:
    """Whether a comparison shows this analysis's capacity curve, so that it need not be shown again."""
    return any(one.curves and name in pair for one in found for pair in one.pairs)


def is_independent(analysis: AnalysisResult) -> bool:
    """Whether the analysis lets each use of a shared risk fail independently."""
    return analysis.get("settings", {}).get("shared_risks") == "independent"


def twins(analyses: Analyses) -> dict[str, str]:
    """Map each analysis to the one that asks the same with `shared_risks: independent`, if any."""
    questions = {name: _question(analysis, _NOT_THE_QUESTION) for name, analysis in analyses.items()}
    free = [name for name, analysis in analyses.items() if not is_independent(analysis)]
    found = {}
    for name, analysis in analyses.items():
        alike = [other for other in free if questions[other] == questions[name]]
        if is_independent(analysis) and alike:
            twin = next(
                (other for other in alike if analyses[other]["method"] == analysis["method"]), alike[0]
            )
            free.remove(twin)
            found[twin] = name
    return {name: found[name] for name in analyses if name in found}


def comparisons(analyses: Analyses) -> list[Comparison]:
    """Group the analyses that differ only in `shared_risks`, to show them side by side."""
    families: dict[str, list[tuple[str, str]]] = {}
    for pair in twins(analyses).items():
        families.setdefault(_question(analyses[pair[0]], {*_NOT_THE_QUESTION, "amount"}), []).append(pair)
    found = []
    for pairs in families.values():
        together, independent = (
            _curve([analyses[name] for name in side]) for side in zip(*pairs, strict=True)
        )
        curves = {"Sharing counted": together, "Sharing ignored": independent}
        found.append(Comparison(pairs, curves if len(together) > 1 and len(independent) > 1 else {}))
    return found


def asked(analysis: AnalysisResult) -> Json:
    """What an analysis asks: its settings, its pairs, and each class's traffic and delay limit."""
    pairs = sorted((first, second) for first, row in analysis.get("pairs", {}).items() for second in row)
    traffic = {
        name: (entry["total"], entry.get("max_delay_seconds"))
        for name, entry in analysis.get("classes", {}).items()
    }
    return dict(analysis.get("settings", {}), pairs=pairs, traffic=traffic)


def asks_otherwise(base: AnalysisResult, other: AnalysisResult) -> bool:
    """Whether a scenario's question differs from the base's, in more than which site or pair is the worst."""
    if sites.of(base) or "pairs" in base:
        return asked(base) != asked(other) and base["question"] != other["question"]
    return base["question"] != other["question"]


def _question(analysis: AnalysisResult, without: Collection[str]) -> str:
    question = {key: value for key, value in asked(analysis).items() if key not in without}
    return json.dumps([analysis["evaluator"], question], sort_keys=True)


def _curve(analyses: list[AnalysisResult]) -> list[CurvePoint]:
    """One capacity curve from several analyses' own figures and curves."""
    points: dict[float, CurvePoint] = {}
    for analysis in analyses:
        points |= {point["amount"]: point for point in analysis.get("curve", ())}
    for analysis in analyses:
        if "amount" in analysis["settings"]:
            amount = analysis["settings"]["amount"]
            points[amount] = cast(CurvePoint, {**analysis, "amount": amount})
    return [points[amount] for amount in sorted(points)]
