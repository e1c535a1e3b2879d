"""Every figure in a result's analyses, keyed so that two results can be set side by side."""

from collections.abc import Callable, Iterator, Mapping

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.figures import Figure
from netrel.report import numbers, plans, sites
from netrel.report.types import Analyses, AnyFigure, optional_field

Key = tuple[str, ...]  # the analysis's name, then the words that tell the figure from its others
Figures = dict[Key, AnyFigure]
Formatter = Callable[[float], str]


def main_figures(analyses: Analyses) -> Figures:
    """Each analysis's figure, or that of each of its traffic levels."""
    figures: Figures = {}
    for name, analysis in analyses.items():
        levels = analysis.get("levels", {})
        figures |= {(name, f"{level}% of traffic"): figure for level, figure in levels.items()}
        if not levels:
            figures[(name,)] = analysis
    return figures


def part_figures(analyses: Analyses, directed: bool) -> Figures:
    """The figure of each site, application, pair and routed flow. Unless `directed`, a pair counts once."""
    parts: Figures = {}
    for name, analysis in analyses.items():
        parts |= {(name, f"site {site}"): figure for site, figure in sites.of(analysis).items()}
        parts |= {(name, key): entry for key, entry in analysis.get("applications", {}).items()}
        pairs = analysis.get("pairs", {})
        for first, second, figure in _cells(pairs):
            if directed or first <= second or first not in pairs.get(second, {}):
                parts[name, f"{first} to {second}"] = figure
        parts |= flow_figures(name, analysis)
    return parts


def flow_figures(name: str, analysis: AnalysisResult) -> Figures:
    """The figure of each routed flow that an analysis lists."""
    return {
        (name, f"{traffic_class} from {first} to {second}"): figure
        for traffic_class, flows in analysis.get("flows", {}).items()
        for first, second, figure in _cells(flows)
    }


def unlisted_flow(analysis: AnalysisResult) -> Figure | None:
    """Bounds on any flow that is left out because only the worst are listed. None if all are listed."""
    listed = flow_figures("", analysis).values()
    if not listed or not analysis.get("flows_omitted"):
        return None
    widest = max(high - low for low, high in map(numbers.bounds, listed))
    most = min(1.0, min(flow["unreliability"] for flow in listed) + widest)
    return {
        "accuracy": "bounded",
        "reliability": 1 - most / 2,
        "unreliability": most / 2,
        "unreliability_bounds": [0, most],
    }


def class_figures(analyses: Analyses) -> Figures:
    """The figure of each traffic class at each level. The last word of a key is that of its level."""
    return {
        (name, traffic_class, f"{level}% of traffic"): figure
        for name, analysis in analyses.items()
        for traffic_class, entry in analysis.get("classes", {}).items()
        for level, figure in entry.get("levels", {}).items()
    }


def curve_figures(analyses: Analyses, unit: numbers.Unit) -> Figures:
    """The points of each capacity curve, but for the amount that the analysis asks for."""
    return {
        (name, f"at least {numbers.amount(point['amount'], unit)}"): point
        for name, analysis in analyses.items()
        for point in analysis.get("curve", ())
        if "amount" in point and point["amount"] != optional_field(analysis, "settings", "amount")
    }


def _cells(matrix: Mapping[str, Mapping[str, AnyFigure]]) -> Iterator[tuple[str, str, AnyFigure]]:
    return ((first, second, figure) for first, row in matrix.items() for second, figure in row.items())


def _percentage(value: float) -> str:
    return f"{numbers.number(100 * value)}%"


# Numbers that are not the probability of a service working: what to call each, its path, and how to print it.
# An analysis, a site or a link has whichever of them apply to it.
_MEASURES: tuple[tuple[str, Key, Formatter], ...] = (
    (
        "mean availability",
        ("mean_unreliability",),
        lambda value: numbers.percent({"unreliability": value, "reliability": 1 - value}),
    ),
    ("outages a year", ("frequency", "outages_per_year"), numbers.number),
    ("down time in the log", ("replay", "downtime_minutes"), numbers.duration),
    ("chance of a breach in the next period", ("forecast", "breach_probability"), _percentage),
    ("share of traffic not served", ("unserved_share",), _percentage),
    ("utilization", ("utilization",), _percentage),
    ("utilization after the worst single failure", ("worst_utilization",), _percentage),
    ("probability of overload", ("overload_probability",), numbers.number),
    ("growth that meets the target", ("growth", "max_factor"), lambda value: f"× {numbers.number(value)}"),
    (
        "mean availability with the plan",
        ("plan", "mean_unreliability"),
        lambda value: numbers.percent({"unreliability": value, "reliability": 1 - value}),
    ),
    ("cost of the plan", ("plan", "cost"), numbers.amount),
    (
        "availability with the plan",
        ("plan", "reliability"),
        lambda value: numbers.percent({"reliability": value}),
    ),
)
_OF_EACH_SITE = ("frequency", "replay", "forecast")  # the analysis's own only repeat its worst site's


def measures(analyses: Analyses) -> dict[Key, str]:
    """The other numbers of each analysis, site and link, as printed. A change that no digit shows is none."""
    found: dict[Key, str] = {}
    for name, analysis in analyses.items():
        subjects: dict[Key, Mapping[str, object]] = {(name,): analysis}
        subjects |= {(name, f"site {site}"): entry for site, entry in sites.of(analysis).items()}
        links = analysis.get("links", {})
        subjects |= {(name, f"link {link}"): entry for link, entry in links.items()}
        for key, fields in subjects.items():
            for words, path, formatter in _MEASURES:
                if fields is analysis and sites.of(analysis) and path[0] in _OF_EACH_SITE:
                    continue
                if isinstance(value := optional_field(fields, *path), int | float):
                    sampled = optional_field(fields, *path[:-1], "accuracy") == "sampled"
                    found[*key, words] = formatter(value) + (" (sampled)" if sampled else "")
    return found | plans.compared(analyses)
