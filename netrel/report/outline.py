"""What a report leads with, the order of its tables, and the words and units that it uses throughout."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import ScenarioResult, TopologySummary
from netrel.model.results.figures import Figure
from netrel.model.results.outage_log import OutageLogResult
from netrel.model.rounding import significant
from netrel.report import numbers, sites

# Templates call these as `outline.twins(...)` and so on.
from netrel.report.comparisons import asked as asked
from netrel.report.comparisons import asks_otherwise as asks_otherwise
from netrel.report.comparisons import comparisons as comparisons
from netrel.report.comparisons import curve_is_compared as curve_is_compared
from netrel.report.comparisons import is_independent as is_independent
from netrel.report.comparisons import twins as twins
from netrel.report.element_words import data_source as data_source
from netrel.report.element_words import description as description
from netrel.report.element_words import labelled as labelled
from netrel.report.element_words import repeats_repair_times as repeats_repair_times
from netrel.report.text import joined
from netrel.report.types import Analyses, AnyFigure, Criticality, Elements, optional_field

WORST_FIRST = ("missed", "undecided", "met", None)
_RELAY_NOTICE = "This figure lets one terminal relay"  # how the connectivity evaluator starts that assumption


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

    def urgency(name: str) -> tuple[int, bool, bool, bool, bool, float]:
        analysis = analyses[name]
        return (
            WORST_FIRST.index(verdict(analysis)),
            is_independent(analysis),
            "plan" not in analysis,
            verdict(analysis) is None and "growth" not in analysis,  # routing asks more than connectivity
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


def repeated_sites(analyses: Analyses) -> dict[str, str]:
    """Map each analysis whose table of sites would repeat an earlier one's to that analysis."""
    order = [name for name in worst_first(analyses) if sites.of(analyses[name])]
    found = {}
    for place, name in enumerate(order):
        if same := [other for other in order[:place] if sites.says_no_more(analyses[name], analyses[other])]:
            found[name] = same[0]
    return found


def rows(analyses: Analyses) -> list[Target]:
    """A table row for each analysis, or for each of its levels that has a target, worst first."""
    found = [
        row
        for name, analysis in analyses.items()
        for row in targets({name: analysis}) or [Target(name, None, analysis)]
    ]
    return sorted(
        found,
        key=lambda row: (
            WORST_FIRST.index(row.figure.get("verdict")),
            -significant(row.figure["unreliability"], 9),
        ),
    )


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
