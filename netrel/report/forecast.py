"""Sentences about SLA periods: those that breached, the next one, and the elements worse than stated."""

from collections.abc import Sequence
from dataclasses import dataclass

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.forecast import Forecast, ReplayedPeriod
from netrel.model.results.sites import SiteResult
from netrel.report import numbers
from netrel.report.text import joined
from netrel.report.types import ResultData

WORTH_SAYING = 0.05  # a chance of a breach that the reader should hear of even where the average is fine
CHANGES_A_COMPARISON = 1.25  # pooling that moves the ratio of two figures by less than this is not mentioned


@dataclass(frozen=True)
class Timeline:
    """One service's past periods and its next one."""

    name: str
    periods: Sequence[ReplayedPeriod]
    forecast: Forecast | None

    @property
    def breaches(self) -> list[ReplayedPeriod]:
        """The past periods that had more down time than the target allows."""
        return [period for period in self.periods if period.get("breached")]

    @property
    def breach_probability(self) -> float:
        """0 where there is no forecast, or no target."""
        return self.forecast.get("breach_probability", 0.0) if self.forecast else 0.0


@dataclass(frozen=True)
class WorseThanStated:
    """An element that was down for longer than its stated figure allows."""

    name: str
    stated: float  # unavailabilities, all three
    logged: float
    pooled: float
    outages: int
    excess_minutes: float


def timeline(name: str, fields: AnalysisResult | SiteResult) -> Timeline:
    """Of an analysis, or of a site."""
    periods = fields["replay"].get("periods", []) if "replay" in fields else []
    return Timeline(name, periods, fields.get("forecast"))


def site_timelines(analysis: AnalysisResult) -> list[Timeline]:
    """Those that breached most often first, and then those likeliest to."""
    sites = analysis.get("sites", {})
    found = [own for name, site in sites.items() if (own := timeline(name, site)).periods or own.forecast]
    return sorted(found, key=lambda own: (-len(own.breaches), -own.breach_probability))


def periods_word(analysis: AnalysisResult) -> str:
    """What to call one period in a count: "month", or "period" for a duration such as 30 days."""
    name = analysis.get("settings", {}).get("period", "period")
    return "period" if " " in name else name


def chance(forecast: Forecast) -> str:
    """The breach probability, as `12%`, `1 in 40,000` or `under 1 in 10,000`."""
    probability = forecast["breach_probability"]
    if probability == 0:
        return "nil"
    under = "under " if forecast["breach_probability_bounds"][0] == 0 else ""
    if probability < 0.001:
        return f"{under}1 in {numbers.number(1 / probability, 2)}"
    return "over 99%" if probability > 0.99 else under + numbers.share(probability)


def minutes(value: float) -> str:
    """A forecast down time, to the two digits that a sample supports."""
    return numbers.duration(value, 2) if value else "none"


def past(analysis: AnalysisResult) -> str | None:
    """Which of the log's periods breached."""
    noun, sites = periods_word(analysis), site_timelines(analysis)
    timelines = sites or [timeline("", analysis)]
    watched = {period["from"] for own in timelines for period in own.periods if period["observed_share"]}
    if not watched or not any("breached" in period for own in timelines for period in own.periods):
        return None
    span = f"the log's {numbers.counted(len(watched), noun)}" if len(watched) > 1 else f"the log's one {noun}"
    breached = [own for own in timelines if own.breaches]
    if not breached:
        is_whole = "replay" not in analysis or analysis["replay"].get("complete", True)
        return f"There was no breach in {span}{'' if is_whole else ', as far as the replay reached'}."
    if sites:
        named = [f"{own.name} ({numbers.counted(len(own.breaches), noun)})" for own in breached]
        count = f"{len(breached):,} of {numbers.counted(len(sites), 'site')}"
        return f"{count} breached in {span}: {joined(named, 3)}."
    worst_first = sorted(breached[0].breaches, key=lambda period: -period["downtime_minutes"])
    named = [f"{own['label']} ({numbers.duration(own['downtime_minutes'])})" for own in worst_first]
    count = f"{len(named):,} of " if len(watched) > 1 else ""
    return f"The target was breached in {count}{span}: {joined(named, 3)}."


def outlook(analysis: AnalysisResult) -> str | None:
    """The next period, in words that a manager can read."""
    if "forecast" not in analysis:
        return None
    forecast = analysis["forecast"]
    noun, site = periods_word(analysis), forecast.get("site")
    typical, bad, worst = forecast["p50_minutes"], forecast["p90_minutes"], forecast["p99_minutes"]
    usual = f"{minutes(typical)} of" if typical else "no"
    spread = f"A typical {noun}{' there' if site else ''} has {usual} down time"
    if bad:
        spread += f"; a bad one (1 in 10) has {minutes(bad)} or more"
    elif worst:
        spread += f"; a very bad one (1 in 100) has {minutes(worst)} or more"
    elif forecast["mean_minutes"]:
        spread += ", and fewer than 1 in 100 have any"
    if still_down := forecast.get("down_at_start"):
        verb = "is" if len(still_down) == 1 else "are"
        spread += f". {joined(still_down, 3)} {verb} still down where the log ends, which this counts"
    when = f"the next {forecast['period']}"
    if "breach_probability" not in forecast:
        return f"Forecast for {when}{f' at {site}' if site else ''} (sampled). {spread}."
    allowed = numbers.duration(forecast["allowed_minutes"])
    odds = f"(more than {allowed} down) is {chance(forecast)}"
    if site is None:
        return f"The chance of a breach in {when} {odds} (sampled). {spread}."
    expected = forecast["expected_site_breaches"]
    count = f"About {numbers.counted(round(expected), 'site')} can be expected to breach in {when}"
    if expected < 0.5:
        count = f"No site is likely to breach in {when}"
    return f"{count} (sampled). The likeliest is {site}, where the chance {odds}. {spread}."


def findings(name: str, result: ResultData) -> list[str]:
    """What the first screen and the terminal say of an analysis's periods."""
    analysis = result["analyses"][name]
    return [sentence for sentence in (past(analysis), outlook(analysis)) if sentence]


def advice(name: str, result: ResultData) -> list[str]:
    """Where the average hides the breaches, and which elements to take up with their supplier."""
    analysis, steps = result["analyses"][name], []
    own = timeline(name, analysis)
    if analysis.get("verdict") == "met" and (own.breaches or own.breach_probability >= WORTH_SAYING):
        steps.append(
            f"The target is met on average, but it is owed in each {periods_word(analysis)}, which one long "
            "outage can breach. Shorter repairs or a second path lower that chance."
        )
    if worse := worse_than_stated(result):
        verb, whose = ("was", "its") if len(worse) == 1 else ("were", "their")
        steps.append(
            f"{joined([element.name for element in worse], 3)} {verb} down for longer than {whose} stated "
            "availability allows. If that is a supplier's SLA, take the log to the supplier."
        )
    return steps


def worse_than_stated(result: ResultData) -> list[WorseThanStated]:
    """Under `estimator: pooled`, the elements that did worse than their SLA, by the largest excess."""
    log, found = result["outage_log"], []
    for name, element in result["elements"].items():
        if log and "stated_unavailability" in element:
            stated, down = element["stated_unavailability"], element.get("downtime_minutes", 0.0)
            observed = element.get("observed_minutes", log["observed_minutes"])
            if (excess := down - stated * observed) > 1e-9 * down:
                pooled, outages = element["unavailability"], element.get("outages", 0)
                found.append(
                    WorseThanStated(name, stated, min(1.0, down / observed), pooled, outages, excess)
                )
    return sorted(found, key=lambda element: -element.excess_minutes)


def outage_free_caveat(old: AnalysisResult | SiteResult, new: AnalysisResult | SiteResult) -> str | None:
    """A warning where the change between two figures rests on outage-free elements being perfect."""
    sides = [side["outage_free"] for side in (new, old) if "outage_free" in side]
    before, after = old["unreliability"], new["unreliability"]
    pooled_before, pooled_after = (
        side["outage_free"]["pooled_unreliability"] if "outage_free" in side else side["unreliability"]
        for side in (old, new)
    )
    # The two ratios are compared crosswise, since either figure may be 0.
    low, high = sorted((after * pooled_before, before * pooled_after))
    if not high:
        low, high = sorted((pooled_before, pooled_after))
    if not sides or high <= CHANGES_A_COMPARISON * low:
        return None
    names = list(dict.fromkeys(name for side in sides for name in side["elements"]))
    shown = [numbers.percent({"unreliability": down}) for down in (pooled_before, pooled_after)]
    return (
        f"This change rests on {joined(names, 5)} being perfect, only because the log shows no outage. "
        f"With the outage rate of similar elements, it is from {shown[0]} to {shown[1]}; "
        "set 'estimator: pooled' under 'outages'."
    )
