"""Everything that `period` adds to an analysis and to its sites: the log's periods, and the next one."""

import math

from netrel.evaluators.common.answer import Answer
from netrel.evaluators.registry import evaluator_of
from netrel.insights.forecast.next_period import Budget, NoForecast, forecast
from netrel.insights.forecast.outage_model import OutageModel
from netrel.insights.forecast.services import whole_service
from netrel.insights.history.periods import logged_periods, period_name
from netrel.insights.history.replay import replay_service
from netrel.insights.history.service import Service
from netrel.model.case import Analysis, Case
from netrel.model.results.analysis import AnalysisResult
from netrel.runtime import progress

# At effort 1. The outages are simulated ones, and an analysis's sites share them.
OUTAGES_IN_ALL, OUTAGES_FOR_ONE = 5e6, 1e6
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
        _add_replay(fields, case, analysis, answer)
        service = whole_service(case, analysis, answer)
        model = OutageModel(case.network, case.log, analysis.period.seconds, analysis.seed)
        fields["forecast"] = forecast(model, service, analysis, budget_for(analysis, service))
    except NoForecast as reason:
        fields.setdefault("omitted", {})["forecast"] = str(reason)
        return [f"there is no forecast: {reason}"]
    return []


def budget_for(analysis: Analysis, service: Service, services: int = 1) -> Budget:
    """The work for one of an analysis's services."""
    states = evaluator_of(analysis).replay_states or min(
        MOST_STATES, STATE_WORK / (1 + len(service.elements))
    )
    outages = min(OUTAGES_FOR_ONE, OUTAGES_IN_ALL / services)
    return Budget(outages * analysis.effort, math.ceil(states * analysis.effort))


def _add_replay(fields: AnalysisResult, case: Case, analysis: Analysis, answer: Answer) -> None:
    if not (case.log and case.log.window and analysis.period and answer.is_down):
        return
    service = Service(tuple(case.network.elements), answer.is_down, analysis.target)
    periods = logged_periods(case.log, analysis.period)
    states = budget_for(analysis, service).states
    if replayed := replay_service(case, service, answer.estimate.unreliability, states, periods):
        fields["replay"] = replayed
