"""What a report leads with, which analyses belong side by side, and what each one's targets are."""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import cast

from netrel.model.result import Json
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.capacity import CurvePoint
from netrel.model.results.case import ScenarioResult, TopologySummary
from netrel.model.results.elements import ElementResult
from netrel.model.results.figures import Figure
from netrel.model.results.outage_log import OutageLogResult
from netrel.model.rounding import significant
from netrel.report import numbers, sites
from netrel.report.text import joined
from netrel.report.types import Analyses, AnyFigure, Criticality, Elements, optional_field

WORST_FIRST = ("missed", "undecided", "met", None)
_SOURCES = {
    "given": "the case",
    "outages": "the log",
    "outage-free": "no outage in the log",
    "never-fails": "no data: never fails",
}
_RELAY_NOTICE = "This figure lets one terminal relay"  # how the connectivity evaluator starts that assumption
# How a figure was reached, as opposed to what was asked.
_NOT_THE_QUESTION = {"shared_risks", "tolerance", "effort", "seed", "method", "demand"}


@dataclass(frozen=True)
class Target:
    """A figure that has a `target` and a `verdict`."""

    analysis: str
    level: str | None
    figure: Figure

    @property
    def name(self) -> str:
        """The analysis's name, with the traffic level if there is one."""
        return self.analysis if self.level is None else f"{self.analysis}, {self.level}% of traffic"

    def title(self, analyses: Analyses) -> str:
        """Like `name`, with the analysis's title."""
        return title(self.analysis, analyses[self.analysis]) + self.name.removeprefix(self.analysis)

    @property
    def verdict(self) -> str:
        """`met`, `missed` or `undecided`."""
        return self.figure["verdict"]


@dataclass(frozen=True)
class Comparison:
    """Pairs of analyses, (a risk fails as one, its uses fail independently), that differ only in amount."""

    pairs: list[tuple[str, str]]
    curves: dict[str, list[CurvePoint]]


def title(name: str, entry: AnalysisResult | ScenarioResult) -> str:
    """The title to show: the one that the case gives, or else the name."""
    return entry.get("title") or name


def targets(analyses: Analyses) -> list[Target]:
    """Every figure that has a target: one for each analysis, or for each of its traffic levels."""
    found = []
    for name, analysis in analyses.items():
        levels = [
            Target(name, level, at) for level, at in analysis.get("levels", {}).items() if "verdict" in at
        ]
        found += levels or ([Target(name, None, analysis)] if "verdict" in analysis else [])
    return found


def verdict(analysis: AnalysisResult) -> str | None:
    """The worst verdict: `met`, `missed` or `undecided`, or None if there is no target."""
    return min((target.verdict for target in targets({"": analysis})), key=WORST_FIRST.index, default=None)


def unchecked_breach_limit(analysis: AnalysisResult) -> str | None:
    """Why `max_breach_probability` has no verdict for the analysis or for a site, if that is so."""
    if optional_field(analysis, "settings", "max_breach_probability") is None:
        return None
    judged = [fields for name, fields in sites.services(analysis).items() if not name or "target" in fields]
    if all(optional_field(fields, "forecast", "verdict") for fields in judged):
        return None
    return analysis.get("omitted", {}).get("forecast", "there is no forecast").rstrip(".")


def lead(analyses: Analyses) -> str | None:
    """The analysis that the report opens with: the one with the worst verdict."""

    def urgency(name: str) -> tuple[int, bool, bool, bool, float]:
        analysis = analyses[name]
        return (
            WORST_FIRST.index(verdict(analysis)),
            is_independent(analysis),
            "plan" not in analysis,
            not analysis.get("importance") and not sites.of(analysis),
            -shortfall(analysis) if verdict(analysis) == "missed" else 0,
        )

    return min(analyses, key=urgency, default=None)


def shortfall(figure: AnyFigure) -> float:
    """How many times the failure that its target allows a figure has; 0 if it has no target."""
    allowed = max(1 - figure["target"], 1e-300) if "target" in figure else math.inf
    return significant(min(figure["unreliability"] / allowed, 1e300), 9)


def least_available_first(figures: Mapping[str, AnyFigure]) -> list[str]:
    """The figures' names, worst first. Those that differ only by rounding keep their order."""
    return sorted(figures, key=lambda name: -significant(sum(numbers.bounds(figures[name])), 9))


def worst_first(analyses: Analyses) -> list[str]:
    """The analyses' names: the leading one, then by verdict, then from the least available."""
    first = lead(analyses)
    return sorted(
        least_available_first(analyses),
        key=lambda name: (name != first, WORST_FIRST.index(verdict(analyses[name]))),
    )


def rows(analyses: Analyses) -> list[Target]:
    """A table row for each analysis, or for each of its levels that has a target, worst first."""
    found = [
        row
        for name in worst_first(analyses)
        for row in sorted(
            targets({name: analyses[name]}) or [Target(name, None, analyses[name])],
            key=lambda row: -row.figure["unreliability"],
        )
    ]
    return sorted(found, key=lambda row: WORST_FIRST.index(row.figure.get("verdict")))


def highest_first(levels: Collection[str]) -> list[str]:
    """Traffic levels from the highest, which is the least available."""
    return sorted(levels, key=float, reverse=True)


def pair_rows(analysis: AnalysisResult, directed: bool) -> list[tuple[str, str, Figure]]:
    """Every pair with its figure, worst first. Unless `directed`, a pair is listed once."""
    pairs: dict[tuple[str, str], Figure] = {}
    for first, row in analysis.get("pairs", {}).items():
        pairs |= {
            (first, second): at for second, at in row.items() if directed or (second, first) not in pairs
        }
    ranked = sorted(pairs, key=lambda pair: -significant(pairs[pair]["unreliability"], 9))
    return [(*pair, pairs[pair]) for pair in ranked]


def measure(analyses: Analyses) -> str:
    """The one word for every figure in a report: availability, or reliability if there is a mission."""
    repaired = all("downtime_minutes_per_year" in analysis for analysis in analyses.values())
    return "Availability" if repaired else "Reliability"


def labelled(name: str, elements: Elements) -> str:
    """An element's name, with its label if that says more: `P8 (submarine cable)`."""
    label = elements[name].get("label", name) if name in elements else name
    return name if _letters(label) == _letters(name) else f"{name} ({label})"


def data_source(element: ElementResult) -> str:
    """Where an element's failure data came from, in words."""
    return _SOURCES.get(element["source"], element["source"])


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def shares(analysis: AnalysisResult) -> Mapping[str, Criticality]:
    """Each element's share of the failures, as `criticality`. With `sites`, it is over all the users."""
    if causes := sites.causes(analysis):
        return {name: {"criticality": share} for name, share in causes}
    return analysis.get("importance", {})


def by_weight(elements: Elements, importance: Mapping[str, Criticality]) -> list[str]:
    """Element names, by their share of the failures and then by unavailability, highest first."""
    weights = {name: significant(entry["criticality"] or 0, 9) for name, entry in importance.items()}
    return sorted(elements, key=lambda name: (-weights.get(name, 0), -elements[name]["unavailability"]))


def assumptions(analyses: Analyses) -> dict[str, list[str]]:
    """Each assumption once, with the analyses that make it."""
    found: dict[str, list[str]] = {}
    for name, analysis in analyses.items():
        for assumption in analysis.get("assumptions", ()):
            found.setdefault(assumption, []).append(name)
    return found


def relay_notices(analyses: Analyses) -> list[str]:
    """The assumption that one terminal relays for another. It flatters a figure, so it is shown beside it."""
    return [
        f"{joined(names, 3)}: {assumption}" if len(analyses) > 1 else assumption
        for assumption, names in assumptions(analyses).items()
        if assumption.startswith(_RELAY_NOTICE)
    ]


def any_has(entries: Mapping[str, Mapping[str, object]], key: str) -> bool:
    """Whether a table of these analyses or elements needs a column for a field."""
    return any(key in entry for entry in entries.values())


def capacity_unit(topology: TopologySummary) -> numbers.Unit:
    """The unit in which to print capacities, for `numbers.amount`."""
    size: float | None = optional_field(topology, "unit", "bits_per_second")
    return topology.get("capacity_unit") or size


def is_yearly(analysis: AnalysisResult, log: OutageLogResult | None) -> bool:
    """Whether the analysis supports a down time a year. A mission does not, nor a log's worst periods."""
    worst_periods = optional_field(log or {}, "estimator") == "longest-outage"
    return "downtime_minutes_per_year" in analysis and not worst_periods


def any_yearly(analyses: Analyses, log: OutageLogResult | None) -> bool:
    """Whether a table of these analyses needs a column for the down time a year."""
    return any(is_yearly(analysis, log) for analysis in analyses.values())


def scenario_is_yearly(name: str, scenario: ScenarioResult, log: OutageLogResult | None) -> bool:
    """Like `is_yearly`, for one analysis of a scenario, which may have chosen another estimator."""
    edits = {edit["key"]: edit["value"] for edit in scenario.get("edits", ())}
    if "outages.estimator" in edits:
        return is_yearly(scenario["analyses"][name], None) and edits["outages.estimator"] != "longest-outage"
    return is_yearly(scenario["analyses"][name], log)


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
        curves = {"A risk fails as one": together, "Its uses fail independently": independent}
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
