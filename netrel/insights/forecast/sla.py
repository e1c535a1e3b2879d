"""Everything that `period` adds to an analysis and to its sites: the log's periods, and the next one."""

import math
from collections.abc import Mapping

from netrel.evaluators.common.answer import Answer, SiteAnswer
from netrel.evaluators.registry import evaluator_of
from netrel.insights.forecast.next_period import DIGITS, Budget, NoForecast, forecast
from netrel.insights.forecast.outage_model import OutageModel
from netrel.insights.forecast.services import site_service, whole_service
from netrel.insights.history.periods import LoggedPeriods, logged_periods, period_name
from netrel.insights.history.replay import replay_service
from netrel.insights.history.service import Service, site_target
from netrel.model.case import Analysis, Case
from netrel.model.estimate import worst_verdict
from netrel.model.problems import listing
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.forecast import Forecast
from netrel.model.results.insights import Replay
from netrel.model.rounding import significant
from netrel.runtime import progress

# At effort 1. The outages are simulated ones, and an analysis's sites share them.
OUTAGES_IN_ALL, OUTAGES_FOR_ONE = 3e6, 1e6
STATE_WORK = 5e7  # distinct states × elements, for an evaluator that does not set its own limit
MOST_STATES = 200_000

NOT_A_RECORD = (
    "'longest-outage' does not treat the log as a complete record; use 'estimator: pooled' or 'downtime'"
)


def add_periods(fields: AnalysisResult, case: Case, analysis: Analysis, answer: Answer) -> list[str]:
    """Adds `replay.periods` and `forecast`, and returns a warning for a forecast that cannot be made."""
    if analysis.period is None:
        return []
    settings = fields.setdefault("settings", {})
    settings["period"] = period_name(analysis.period)
    if analysis.max_breach_probability is not None:
        settings["max_breach_probability"] = float(analysis.max_breach_probability)
    progress.note("forecast")
    try:
        if case.log and case.log.estimator == "longest-outage":
            raise NoForecast(NOT_A_RECORD)
        model = OutageModel(case.network, case.log, analysis.period.seconds, analysis.seed)
        periods = logged_periods(case.log, analysis.period) if case.log and case.log.window else None
        if periods and (replayed := _replay(case, analysis, answer, periods)):
            fields["replay"] = replayed
        if answer.sites:
            _add_sites(fields, case, analysis, answer, model, periods)
        else:
            service = whole_service(case, analysis, answer)
            fields["forecast"] = forecast(model, service, analysis, budget_for(analysis, service))
    except NoForecast as reason:
        fields.setdefault("omitted", {})["forecast"] = str(reason)
        return [f"there is no forecast: {reason}"]
    return []


def budget_for(analysis: Analysis, service: Service, services: int = 1) -> Budget:
    """The work for one of an analysis's services."""
    limit = service.most_states or evaluator_of(analysis).replay_states
    states = limit or min(MOST_STATES, STATE_WORK / (1 + len(service.elements)))
    outages = min(OUTAGES_FOR_ONE, OUTAGES_IN_ALL / services)
    return Budget(outages * analysis.effort, math.ceil(states * analysis.effort))


def _replay(case: Case, analysis: Analysis, answer: Answer, periods: LoggedPeriods) -> Replay | None:
    """Of the headline figure, which with `sites` is the least available site's."""
    if answer.is_down is None:
        return None
    service = Service(tuple(case.network.elements), answer.is_down, analysis.target)
    if worst := next(iter(answer.sites), None):
        service = _logged_site(worst, answer.sites[worst], analysis)
    states = budget_for(analysis, service).states
    return replay_service(case, service, answer.estimate.unreliability, states, periods)


def _logged_site(name: str, site: SiteAnswer, analysis: Analysis) -> Service:
    """With every element, since the log may show an outage of one that is stated never to fail."""
    return Service(tuple(site.network.elements), site.is_down, site_target(name, site, analysis))


def _add_sites(
    fields: AnalysisResult,
    case: Case,
    analysis: Analysis,
    answer: Answer,
    model: OutageModel,
    periods: LoggedPeriods | None,
) -> None:
    """Each site's periods and forecast. The analysis gets a forecast only if every site has one."""
    forecasts: dict[str, Forecast] = {}
    lacking: dict[str, NoForecast] = {}
    for name, site in answer.sites.items():
        with progress.task(name):
            whole = _logged_site(name, site, analysis)
            states = budget_for(analysis, whole).states
            if replayed := replay_service(case, whole, site.estimate.unreliability, states, periods):
                fields["sites"][name]["replay"] = replayed
            try:
                service = site_service(name, site, analysis)
                budget = budget_for(analysis, service, len(answer.sites))
                forecasts[name] = forecast(model, service, analysis, budget)
                fields["sites"][name]["forecast"] = forecasts[name]
            except NoForecast as reason:
                lacking[name] = reason
    if lacking:
        first, *others = lacking
        more = f" ({listing(others, 3)} cannot be forecast either)" if others else ""
        raise NoForecast(f"for the site {first}, {lacking[first]}{more}")
    fields["forecast"] = _likeliest_to_breach(forecasts)


def _likeliest_to_breach(forecasts: Mapping[str, Forecast]) -> Forecast:
    """That site's forecast, with the worst verdict of any site."""
    chances = {name: own.get("breach_probability", -1.0) for name, own in forecasts.items()}
    site = max(forecasts, key=lambda name: (chances[name], forecasts[name]["mean_minutes"]))
    fields: Forecast = {**forecasts[site], "site": site}
    if "breach_probability" in fields:
        expected = math.fsum(chance for chance in chances.values() if chance > 0)
        fields["expected_site_breaches"] = significant(expected, DIGITS)
    if verdicts := {own["verdict"] for own in forecasts.values() if "verdict" in own}:
        fields["verdict"] = worst_verdict(verdicts)
    return fields
