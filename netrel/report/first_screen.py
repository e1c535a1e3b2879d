"""What the report's first screen and the terminal both say: the verdict, who is affected, why, what to do."""

from collections.abc import Callable
from dataclasses import dataclass

from netrel.model.results.analysis import AnalysisResult
from netrel.report import (
    advice,
    capacity,
    forecast,
    maintenance_text,
    numbers,
    outline,
    plans,
    routing,
    sites,
)
from netrel.report.diff.figures import part_figures
from netrel.report.text import joined
from netrel.report.types import Analyses, AnyFigure, ResultData

Sentences = Callable[[str, ResultData], list[str]]  # given an analysis's name

# What each feature has to say of an analysis. A function returns nothing where its feature is not in use.
_FINDINGS: tuple[Sentences, ...] = (capacity.findings, routing.findings, forecast.findings)
_ADVICE: tuple[Sentences, ...] = (routing.advice, advice.advice, plans.advice, forecast.advice)

_MOST_NAMED = 3  # in one sentence
_IDEAL_ROUTING = ("survivability", "capacity")  # evaluators that let traffic take any path
_VISIBLE_GAP = 1e-6  # 32 seconds a year; bounds that are closer than this change no decision


@dataclass(frozen=True)
class Alert:
    """A statement above the figures. Its `tone` is a verdict's word, and picks the colour."""

    tone: str
    headline: str
    detail: str = ""


def alerts(result: ResultData) -> list[Alert]:
    """The verdicts, and anything that should change how a reader takes them."""
    analyses = result["analyses"]
    misfits = [
        Alert(
            "missed",
            advice.misfit(analysis),
            f"In {outline.title(name, analysis)}, the share that fits is {advice.fitting_share(analysis)}.",
        )
        for name, analysis in analyses.items()
        if "intact" in analysis and not analysis["intact"]["fits"]
    ]
    verdicts = [*_site_verdicts(analyses), *_verdicts(analyses), *_breach_verdicts(analyses)]
    verdicts.sort(key=lambda alert: outline.WORST_FIRST.index(alert.tone))
    return [
        *misfits,
        *verdicts,
        *_ideal_routing(result),
        *_missed_in_the_log(result),
        *_interruptions(result),
    ]


def _site_verdicts(analyses: Analyses) -> list[Alert]:
    """Count each analysis's sites that miss. Those of the leading analysis are named in its card instead."""
    by_site = {name: analysis for name, analysis in analyses.items() if sites.of(analysis)}
    found = []
    for name, analysis in by_site.items():
        if verdict := outline.verdict(analysis):
            details = [f"Analysis: {outline.title(name, analysis)}."] if len(by_site) > 1 else []
            if name != outline.lead(analyses) and (missed := sites.with_verdict(analysis, "missed")):
                details.append(f"Worst first: {joined(missed, 2 * _MOST_NAMED)}.")
            found.append(Alert(verdict, f"{sites.tally(analysis)}.", " ".join(details)))
    return found


def _verdicts(analyses: Analyses) -> list[Alert]:
    """Count the targets of the analyses that have no sites, and name those that are not met."""
    others = {name: analysis for name, analysis in analyses.items() if not sites.of(analysis)}
    targets = sorted(outline.targets(others), key=lambda target: -outline.shortfall(target.figure))
    noun = "other target" if _site_verdicts(analyses) else "target"

    def against(target: outline.Target) -> str:
        return f"{numbers.percent(target.figure)} against {numbers.share_in_full(target.figure['target'])}"

    if len(targets) == 1:
        (only,) = targets
        return [
            Alert(only.verdict, f"The {noun} is {only.verdict}.", f"{only.title(analyses)}: {against(only)}.")
        ]
    found = []
    for verdict in ("missed", "undecided"):
        if group := [target for target in targets if target.verdict == verdict]:
            headline = (
                f"{len(group)} of {len(targets)} {noun}s {'is' if len(group) == 1 else 'are'} {verdict}:"
            )
            named = [f"{target.title(analyses)} ({against(target)})" for target in group[:_MOST_NAMED]]
            named += [f"and {len(group) - _MOST_NAMED} more"] if group[_MOST_NAMED:] else []
            found.append(Alert(verdict, headline, f"{'; '.join(named)}."))
    if targets and not found:
        return [Alert("met", f"{'Both' if len(targets) == 2 else f'All {len(targets)}'} {noun}s are met.")]
    return found


def _breach_verdicts(analyses: Analyses) -> list[Alert]:
    """Forecasts that fail the gate on `max_breach_probability`."""
    forecasts = [
        (name or outline.title(key, analysis), fields["forecast"])
        for key, analysis in analyses.items()
        for name, fields in sites.services(analysis).items()
        if "forecast" in fields
    ]
    forecasts.sort(key=lambda entry: -entry[1].get("breach_probability", 0))
    found = []
    for verdict, words in (("missed", "is over"), ("undecided", "may be over")):
        group = [(name, own) for name, own in forecasts if own.get("verdict") == verdict]
        named = [
            f"{name} ({forecast.chance(own)} against {numbers.share_in_full(own['max_breach_probability'])})"
            for name, own in group
        ]
        if named:
            headline = f"The chance of a breach in the next {group[0][1]['period']} {words} its limit:"
            found.append(Alert(verdict, headline, f"{joined(named, _MOST_NAMED)}."))
    if unchecked := [
        outline.title(*named) for named in analyses.items() if outline.unchecked_breach_limit(named[1])
    ]:
        detail = f"A forecast is missing in {joined(unchecked, _MOST_NAMED)}; the warnings say why."
        found.append(Alert("undecided", "The chance of a breach was not checked.", detail))
    return found


def _interruptions(result: ResultData) -> list[Alert]:
    windows = {
        name: own for name, own in result.get("maintenance", {}).items() if own["outcome"] == "interrupted"
    }
    sentences = maintenance_text.summary(windows)[:_MOST_NAMED]
    return [Alert("undecided", "Planned work causes an outage.", sentence) for sentence in sentences]


def _ideal_routing(result: ResultData) -> list[Alert]:
    evaluators = {analysis["evaluator"] for analysis in result["analyses"].values()}
    has_metrics = outline.any_has(result["elements"], "metric")
    if not has_metrics or "routing" in evaluators or evaluators.isdisjoint(_IDEAL_ROUTING):
        return []
    detail = (
        "The links have IGP metrics, but here traffic may take any path, so the real network may do worse. "
        "Add an analysis with “evaluator: routing” to follow the metrics."
    )
    return [Alert("undecided", "These figures assume ideal routing.", detail)]


def _missed_in_the_log(result: ResultData) -> list[Alert]:
    analyses = result["analyses"]
    named = [
        f"{outline.title(name, analyses[name])} (down for "
        f"{numbers.duration(analyses[name]['replay']['downtime_minutes'])}, "
        f"where its target allows {numbers.duration(allowed)})"
        for name, allowed in advice.missed_in_the_log(result)
    ]
    in_sites = (site for analysis in analyses.values() for site in sites.missed_in_the_log(analysis, result))
    named += [f"site {site}" for site in dict.fromkeys(in_sites)]
    headline = "Met in the model, but not in the log:"
    return [Alert("undecided", headline, f"{joined(named, _MOST_NAMED)}.")] if named else []


def affected(name: str, result: ResultData) -> str:
    """Name the sites, pairs, applications or flows that do worst. Empty if the analysis has no such parts."""
    analysis = result["analyses"][name]
    parts: dict[str, AnyFigure]
    if parts := dict(sites.of(analysis)):
        missed = sites.with_verdict(analysis, "missed")
        named = [f"{site} ({numbers.percent(parts[site])})" for site in missed]
        if named:
            verb = "misses its" if len(named) == 1 else "miss their"
            return f"{joined(named, 2 * _MOST_NAMED)} {verb} target."
    else:
        figures = part_figures({name: analysis}, bool(result["topology"].get("directed")))
        parts = {", ".join(key[1:]): figure for key, figure in figures.items()}
    failing = [part for part in outline.least_available_first(parts) if numbers.bounds(parts[part])[1]]
    if len({numbers.percent(figure) for figure in parts.values()}) < 2 or not failing:
        return ""
    named = [
        f"{part} ({numbers.percent(parts[part])})" for part in failing[: min(_MOST_NAMED, len(parts) // 2)]
    ]
    return f"{joined(named)} {'does' if len(named) == 1 else 'do'} worst."


def findings(name: str, result: ResultData) -> list[str]:
    """What each feature has to say of an analysis, then what the outage log says."""
    found = [sentence for feature in _FINDINGS for sentence in feature(name, result)]
    analyses = result["analyses"]
    if twin := outline.twins(analyses).get(name):
        figure = numbers.percent(analyses[twin])
        found.append(f"If each use of a shared risk failed by itself, the figure would be {figure}.")
    return found + _log_evidence(analyses[name])


def _log_evidence(analysis: AnalysisResult) -> list[str]:
    sentences = []
    if (replay := analysis.get("replay")) and not sites.of(
        analysis
    ):  # the table of sites has their histories
        complete, minutes = replay.get("complete", True), replay["downtime_minutes"]
        was = f"down for {'' if complete else 'at least '}{numbers.duration(minutes)}"
        predicted = numbers.duration(replay["predicted_downtime_minutes"])
        was = was if minutes or not complete else "never down"
        sentences.append(f"In the log, this service was {was}, against {predicted} predicted.")
    if "uncertainty" in analysis:
        sentences.append(short_log(analysis))
    return sentences


def short_log(analysis: AnalysisResult) -> str:
    """Say how far the figure may be off because the log holds few outages."""
    interval = numbers.percent_range(*analysis["uncertainty"]["unreliability_interval"])
    extent = f"anywhere from {interval}" if " to " in interval else interval.replace("≥ ", "as low as ")
    return f"The log is short, so the true figure could be {extent}."


def steps(name: str, result: ResultData) -> list[str]:
    """What to do about an analysis, the most urgent first."""
    features = _ADVICE
    if "plan" in result["analyses"][name]:  # a costed plan comes before routing's rule of thumb
        features = tuple(sorted(_ADVICE, key=lambda feature: feature is routing.advice))
    return [step for feature in features for step in feature(name, result)]


def bounds_matter(analysis: AnalysisResult) -> bool:
    """Whether an analysis's bounds leave a verdict open, or are wide enough to show in a figure."""
    figures = [analysis, *analysis.get("levels", {}).values(), *part_figures({"": analysis}, True).values()]
    return any(
        figure.get("verdict") == "undecided"
        or (numbers.is_range(figure) and numbers.bounds(figure)[1] - numbers.bounds(figure)[0] > _VISIBLE_GAP)
        for figure in figures
    )


def split_warnings(warnings: list[str], analyses: Analyses) -> tuple[list[str], list[str]]:
    """The warnings that matter, and those about a tolerance that changes no verdict and no printed digit."""
    harmless = tuple(f"{name}: " for name, analysis in analyses.items() if not bounds_matter(analysis))
    minor = [warning for warning in warnings if warning.startswith(harmless) and "tolerance" in warning]
    return [warning for warning in warnings if warning not in minor], minor
