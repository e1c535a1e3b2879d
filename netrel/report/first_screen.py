"""What the first screen and the terminal both say of the leading analysis, and which warnings they show."""

from collections.abc import Callable

from netrel.model.results.analysis import AnalysisResult
from netrel.report import advice, capacity, forecast, numbers, outline, plans, routing, sites
from netrel.report.diff.figures import part_figures
from netrel.report.text import joined
from netrel.report.types import Analyses, AnyFigure, ResultData

Sentences = Callable[[str, ResultData], list[str]]  # given an analysis's name

# What each feature has to say of an analysis. A function returns nothing where its feature is not in use.
_FINDINGS: dict[str, Sentences] = {
    "Traffic": capacity.findings,
    "Link loads": routing.findings,
    "Breaches": forecast.findings,
}
_ADVICE: tuple[Sentences, ...] = (routing.advice, advice.advice, plans.advice, forecast.advice)

MOST_STEPS = 3  # of advice on the report's first screen
_MOST_NAMED = 3  # in one sentence
_VISIBLE_GAP = 1e-6  # 32 seconds a year; bounds that are closer than this change no decision


def qualifications(analysis: AnalysisResult, result: ResultData) -> list[str]:
    """How accurate an analysis's figure is, and the assumptions without which it would be misread."""
    proven = "to lie in that range" if numbers.is_range(analysis) else "to within its last digit"
    accuracy = {
        "exact": "exact",
        "sampled": "sampled, with 99% confidence",
        "bounded": f"bounded: proven {proven}",
    }[analysis["accuracy"]]
    said = [f"The figure is {accuracy}{'' if outline.verdict(analysis) else ', and has no target'}."]
    if "downtime_minutes_per_year" not in analysis:
        said.append("Some elements are never repaired, so it is for the end of their mission time.")
    elif not outline.is_yearly(analysis, result["outage_log"]):
        said.append("Each element is rated by its longest logged outage, so it is no yearly average.")
    if analysis["evaluator"] == "survivability":
        said.append("It assumes ideal routing, and a real IGP may do worse.")
    return said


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


def findings(name: str, result: ResultData) -> dict[str, str]:
    """What each feature and the outage log have to say of an analysis, by topic."""
    found = {topic: feature(name, result) for topic, feature in _FINDINGS.items()}
    found["Shared risks"] = _without_sharing(name, result["analyses"])
    found["Evidence"] = _log_evidence(result["analyses"][name], result)
    return {topic: " ".join(sentences) for topic, sentences in found.items() if sentences}


def _without_sharing(name: str, analyses: Analyses) -> list[str]:
    if not (twin := outline.twins(analyses).get(name)):
        return []
    return [
        f"“{outline.title(twin, analyses[twin])}” gives {numbers.percent(analyses[twin])} in place of "
        f"{numbers.percent(analyses[name])}, as it lets elements that share a risk fail independently."
    ]


def _log_evidence(analysis: AnalysisResult, result: ResultData) -> list[str]:
    sentences = []
    # The table of sites has their histories.
    if (replay := analysis.get("replay")) and not sites.of(analysis):
        complete, minutes = replay.get("complete", True), replay["downtime_minutes"]
        was = f"down for {'' if complete else 'at least '}{numbers.duration(minutes)}"
        predicted = numbers.duration(replay["predicted_downtime_minutes"])
        was = was if minutes or not complete else "never down"
        sentences.append(f"In the log, this service was {was}, against {predicted} predicted.")
    if "uncertainty" in analysis:
        sentences += filter(None, [short_log(analysis), interval_caveat(analysis, result)])
    return sentences


def short_log(analysis: AnalysisResult) -> str:
    """Say how far the figure may be off because the log holds few outages."""
    interval = numbers.percent_range(*analysis["uncertainty"]["unreliability_interval"])
    extent = f"anywhere from {interval}" if " to " in interval else interval.replace("≥ ", "as low as ")
    whose = " for the worst site" if sites.of(analysis) else ""
    return f"The log is short, so the true figure{whose} could be {extent}."


def interval_caveat(analysis: AnalysisResult, result: ResultData) -> str:
    """The interval takes failures as independent. Say so where the log shows that they are not."""
    if not (pair := advice.suspect_pair(analysis, result)):
        return ""
    # With sites the interval is the worst site's, and the pair may serve another.
    if sites.of(analysis) and not set(pair["elements"]) <= analysis.get("importance", {}).keys():
        return ""
    return f"The figure could be lower still, since {joined(pair['elements'])} fail together."


def steps(name: str, result: ResultData) -> list[str]:
    """What to do about an analysis, the most urgent first."""
    features = _ADVICE
    if "plan" in result["analyses"][name]:  # a costed plan comes before routing's rule of thumb
        features = tuple(sorted(_ADVICE, key=lambda feature: feature is routing.advice))
    return [step for feature in features for step in feature(name, result)]


def warnings(result: ResultData) -> list[str]:
    """The warnings that matter, less one that the first screen's advice has already put in words."""
    shown = split_warnings(result["warnings"], result["analyses"])[0]
    name = outline.lead(result["analyses"])
    if name is None or not (pair := advice.suspect_pair(result["analyses"][name], result)):
        return shown
    first, second = pair["elements"]
    if not any(f"{first} and {second} share" in step for step in steps(name, result)[:MOST_STEPS]):
        return shown
    return [warning for warning in shown if not warning.startswith(f"'{first}' and '{second}' were down")]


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
