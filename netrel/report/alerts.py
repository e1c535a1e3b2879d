"""The statements above the figures: the verdicts, and what should change how a reader takes them."""

from dataclasses import dataclass

from netrel.report import advice, capacity, forecast, maintenance_text, numbers, outline, sites
from netrel.report.text import joined
from netrel.report.types import Analyses, ResultData

_MOST_NAMED = 3  # in one sentence
_IDEAL_ROUTING = ("survivability", "capacity")  # evaluators that let traffic take any path


@dataclass(frozen=True)
class Alert:
    """A statement above the figures. Its `tone` is a verdict's word or `neutral`, and picks the colour."""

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
        *_dependable_traffic(result),
        *_ideal_routing(result),
        *_missed_in_the_log(result),
        *_interruptions(result),
    ]


def _dependable_traffic(result: ResultData) -> list[Alert]:
    """What stands for a verdict where the leading analysis is about capacity and has no target."""
    name = outline.lead(result["analyses"])
    if name is None or "target" in (analysis := result["analyses"][name]):
        return []
    said = capacity.without_a_target(analysis, outline.capacity_unit(result["topology"]))
    return [Alert("neutral", *said)] if said else []


def _site_verdicts(analyses: Analyses) -> list[Alert]:
    """Count each analysis's sites that miss. Those of the leading analysis are named in its card instead."""
    repeats = outline.repeated_sites(analyses)
    by_site = {name: own for name, own in analyses.items() if sites.of(own) and name not in repeats}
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
    missed = {
        f"“{outline.title(name, analyses[name])}”": (analyses[name]["replay"]["downtime_minutes"], allowed)
        for name, allowed in advice.missed_in_the_log(result)
    }
    for analysis in analyses.values():
        for site, allowed in sites.missed_in_the_log(analysis, result).items():
            down = analysis["sites"][site]["replay"]["downtime_minutes"]
            missed.setdefault(f"site {site}", (down, allowed))
    alike: dict[str, list[str]] = {}
    for name, (down, allowed) in missed.items():
        times = f"down for {numbers.duration(down)}, where the target allows {numbers.duration(allowed)}"
        alike.setdefault(times, []).append(name)
    named = [f"{joined(names, _MOST_NAMED)} ({times})" for times, names in alike.items()]
    named[_MOST_NAMED:] = [name for names in list(alike.values())[_MOST_NAMED:] for name in names]
    headline = "Met in the model, but not in the log:"
    return [Alert("undecided", headline, f"{joined(named, _MOST_NAMED)}.")] if named else []
