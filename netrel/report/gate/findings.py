"""The verdicts of an analysis and of its levels, sites and forecasts, as `netrel check` states them."""

from collections.abc import Iterator
from dataclasses import dataclass

from netrel.model.problems import SourceLocation
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.sites import SiteResult
from netrel.report import advice, forecast, numbers, outline, sites
from netrel.report.types import AnyFigure, optional_field


@dataclass(frozen=True)
class Finding:
    """One target with its verdict. All but `location` is text that is ready to print."""

    name: str
    verdict: str
    found: str
    target: str
    accuracy: str
    main_cause: str
    message: str
    location: SourceLocation
    site_of: str | None = None  # the analysis, if this is about one of its sites
    is_forecast: bool = False  # about the chance of a breach, not the availability


def findings(name: str, analysis: AnalysisResult, location: SourceLocation) -> Iterator[Finding]:
    """With `sites`, each site's targets stand in place of the analysis's."""
    if reason := outline.unchecked_breach_limit(analysis):
        limit = numbers.share_in_full(optional_field(analysis, "settings", "max_breach_probability"))
        message = f"the target is undecided: 'max_breach_probability' could not be checked, as {reason}"
        yield Finding(
            f"{name}, next period", "undecided", "no forecast", f"≤ {limit}", "", "", message, location
        )
    if by_site := sites.of(analysis):
        for site, figure in by_site.items():
            label = f"{name}, site {site}"
            if "verdict" in figure:
                yield _availability(label, figure, sites.main_cause(figure), analysis, location, name)
            yield from _breach(label, figure, location, name)
        return
    for target in outline.targets({name: analysis}):
        explained = target.figure["unreliability"] == analysis["unreliability"]  # a lower level is not
        cause = advice.main_cause(analysis) if explained else ""
        yield _availability(target.name, target.figure, cause, analysis, location, None)
    yield from _breach(name, analysis, location, None)


def _availability(
    name: str,
    figure: AnyFigure,
    cause: str,
    analysis: AnalysisResult,
    location: SourceLocation,
    site_of: str | None,
) -> Finding:
    verdict, accuracy = figure["verdict"], figure["accuracy"]
    found, target = numbers.percent(figure), numbers.share_in_full(figure["target"])
    message = f"the target is {verdict}: {found} ({accuracy}) against {target}"
    if verdict == "undecided":
        message += (
            f". The probability of failure is {numbers.interval(*numbers.bounds(figure))}, on both sides of "
            f"what the target allows. {advice.how_to_narrow(analysis)} to settle it"
        )
    elif verdict == "missed" and cause:
        message += f". Main cause: {cause}"
    return Finding(name, verdict, found, target, accuracy, cause, message, location, site_of)


def _breach(
    name: str, fields: AnalysisResult | SiteResult, location: SourceLocation, site_of: str | None
) -> Iterator[Finding]:
    """The finding for `max_breach_probability`, if the case sets one.

    It names no cause, since what breaches a period need not be the main cause in the long run.
    """
    own = fields.get("forecast")
    if not own or "verdict" not in own:
        return
    verdict, chance, when = own["verdict"], forecast.chance(own), f"next {own['period']}"
    limit = numbers.share_in_full(own["max_breach_probability"])
    message = (
        f"the target is {verdict}: the chance of a breach in the {when} is {chance} ({own['accuracy']}) "
        f"against a limit of {limit}"
    )
    if verdict == "undecided":
        message += ". The sample is too small to tell them apart. Raise 'effort' to settle it"
    found = f"{chance} chance of a breach"
    name, accuracy = f"{name}, {when}", own["accuracy"]
    yield Finding(name, verdict, found, f"≤ {limit}", accuracy, "", message, location, site_of, True)
