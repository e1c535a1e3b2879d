"""Tests the forecast on a case's own log: forecasts each past period from the log before it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

import numpy as np

from netrel import evaluators
from netrel.insights.forecast.next_period import NoForecast, forecast
from netrel.insights.forecast.outage_model import OutageModel
from netrel.insights.forecast.services import NOT_BY_STATE
from netrel.insights.forecast.sla import NOT_A_RECORD, budget_for
from netrel.insights.history.periods import LoggedPeriods, logged_periods, period_name
from netrel.insights.history.replay import replay_service
from netrel.insights.history.service import Service, site_target
from netrel.model.case import Analysis, Case, Period
from netrel.model.log import History, OutageLog
from netrel.model.network import Network
from netrel.model.problems import SourceLocation, input_error
from netrel.model.results.forecast import Backtest, BacktestResult, BacktestScores, ReplayedPeriod
from netrel.model.time_intervals import inside, seconds_in
from netrel.outages.estimators import downtime_estimate
from netrel.outages.pooling import LOGGED_SOURCES
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

MOST_PERIODS = 36  # the latest, at effort 1
WHOLE = 0.9  # a period is tested if this share of it was observed, and as much time before it


@dataclass(frozen=True)
class _Trial:
    """One forecast of one service, and what then happened."""

    outcome: ReplayedPeriod
    p90_minutes: float
    breach_probability: float
    face_value_probability: float


def backtest(case: Case, default_period: Period) -> BacktestResult:
    """Of each analysis that can be tested. Raises CaseError if none can."""
    place = SourceLocation(case.path)
    if case.log is None:
        raise input_error(place, "a back-test needs an outage log; add one under 'outages'")
    if case.log.estimator == "longest-outage":
        raise input_error(place, NOT_A_RECORD)
    result: BacktestResult = {"netrel": 1, "analyses": {}, "omitted": {}}
    for name, analysis in case.analyses.items():
        try:
            with progress.task(name):
                period = analysis.period or default_period
                result["analyses"][name] = _backtest(case, case.log, analysis, period)
        except NoForecast as reason:
            result["omitted"][name] = str(reason)
    if not result["analyses"]:
        reasons = "; ".join(f"for '{name}', {reason}" for name, reason in result["omitted"].items())
        raise input_error(place, f"there is nothing to back-test: {reasons or 'add an analysis'}")
    return result


def log_before(log: OutageLog, moment: float) -> OutageLog:
    """The log as it stood at a moment inside its window. An outage then under way is still open."""
    assert log.window is not None
    window = log.window[0], moment
    gaps = tuple(inside(window, log.unobserved))
    observed = moment - window[0] - seconds_in(gaps)
    histories = {}
    for name, history in log.histories.items():
        down, own_gaps = tuple(inside(window, history.down)), tuple(inside(window, history.unobserved))
        # An outage's length is the sum of its parts, so the lengths are cut where the down time runs out.
        ends = np.minimum(np.cumsum(history.lengths), seconds_in(down))
        lengths = tuple(length for length in np.diff(ends, prepend=0.0).round(6).tolist() if length > 1e-3)
        own_observed = observed - seconds_in(own_gaps)
        data = downtime_estimate(lengths, own_observed) if own_observed > 0 else downtime_estimate((), 0)
        histories[name] = History(data, down, lengths, own_gaps)
    return replace(log, window=window, unobserved=gaps, observed_seconds=observed, histories=histories)


def _backtest(case: Case, log: OutageLog, analysis: Analysis, period: Period) -> Backtest:
    periods = logged_periods(log, period)
    whole = WHOLE * (periods.spans[:, 1] - periods.spans[:, 0])
    before = np.cumsum(periods.observed) - periods.observed
    tested = np.flatnonzero((periods.observed >= whole) & (before >= WHOLE * period.seconds)).tolist()
    tested = tested[-math.ceil(MOST_PERIODS * analysis.effort) :]
    if not tested:
        raise NoForecast(
            f"the log must cover two whole periods ({period_name(period)}), one to learn from and one to "
            "forecast; use a longer log, or a shorter 'period'"
        )
    services, sites = _services(case, log, analysis)
    outcomes = [_outcomes(case, analysis, service, periods) for service in services]
    jobs = [(periods.spans[number].tolist(), [own[number] for own in outcomes]) for number in tested]
    asked = replace(analysis, period=period)
    found = parallel_map(partial(_trials, case.network, log, asked, services, len(jobs)), jobs)
    if not (trials := [own for own in found if own]):
        raise NoForecast("the log watched its elements for no whole period after the first; use a longer log")
    return {
        "accuracy": "sampled",
        "period": period_name(period),
        "sites": sites,
        **_scores([trial for own in trials for trial in own]),
        "periods": [
            {
                "label": own[0].outcome["label"],
                "downtime_minutes": fmean(trial.outcome["downtime_minutes"] for trial in own),
                "p90_minutes": fmean(trial.p90_minutes for trial in own),
                **_scores(own),
            }
            for own in trials
        ],
        "periods_skipped": len(periods.labels) + periods.omitted - len(trials),
        "unlogged": [name for name in case.network.elements if _is_unlogged(case.network, log, name)],
    }


def _is_unlogged(network: Network, log: OutageLog, name: str) -> bool:
    data = network.failure_data[name]
    return 0 < data.unavailability < 1 and name not in log.histories and data.source not in LOGGED_SOURCES


def _services(case: Case, log: OutageLog, analysis: Analysis) -> tuple[list[Service], int]:
    """The analysis or its sites, without the elements of which the log says nothing, and how many sites."""
    answer = evaluators.answer(case.network, analysis.figure_only())
    if answer.is_down is None:
        raise NoForecast(NOT_BY_STATE)

    def logged(network: Network) -> tuple[str, ...]:
        return tuple(name for name in network.elements if not _is_unlogged(network, log, name))

    sites = [
        Service(logged(site.network), site.is_down, site_target(name, site, analysis))
        for name, site in answer.sites.items()
    ]
    return sites or [Service(logged(case.network), answer.is_down, analysis.target)], len(sites)


def _outcomes(
    case: Case, analysis: Analysis, service: Service, periods: LoggedPeriods
) -> list[ReplayedPeriod]:
    replayed = replay_service(case, service, 0.0, budget_for(analysis, service).states, periods)
    if replayed is None or not replayed["complete"]:
        raise NoForecast("the effort did not reach the whole replay; raise 'effort'")
    return replayed["periods"]


def _trials(
    network: Network,
    log: OutageLog,
    analysis: Analysis,
    services: Sequence[Service],
    origins: int,
    job: tuple[Sequence[float], Sequence[ReplayedPeriod]],
) -> list[_Trial]:
    """Forecasts one period for every service, both by netrel's method and at face value."""
    (start, end), outcomes = job
    earlier = log_before(log, start)
    model = OutageModel(network, earlier, end - start, analysis.seed)
    face_value = OutageModel(_at_face_value(network, earlier), None, end - start, analysis.seed)
    trials = []
    for service, outcome in zip(services, outcomes, strict=True):
        # Its own elements must have been watched both in the period and before it.
        if outcome["observed_share"] < WHOLE or not all(map(earlier.observed_seconds_of, service.elements)):
            continue
        with progress.task(outcome["label"]):
            budget = budget_for(analysis, service, 2 * origins * len(services))
            ours, plain = (forecast(own, service, analysis, budget) for own in (model, face_value))
        chances = (own.get("breach_probability", 0.0) for own in (ours, plain))
        trials.append(_Trial(outcome, ours["p90_minutes"], *chances))
    return trials


def _at_face_value(network: Network, log: OutageLog) -> Network:
    """Each logged element with its own rate and mean repair time, and perfect if it had no outage."""
    elements = dict(network.elements)
    for name, element in elements.items():
        if element.failure_data.source in LOGGED_SOURCES:
            data = log.histories[name].failure_data if name in log.histories else downtime_estimate((), 0)
            elements[name] = replace(element, failure_data=data)
    return replace(network, elements=elements)


def _scores(trials: Sequence[_Trial]) -> BacktestScores:
    scores: BacktestScores = {
        "forecasts": len(trials),
        "under_p90": fmean(trial.outcome["downtime_minutes"] <= trial.p90_minutes for trial in trials),
    }
    if judged := [(trial, trial.outcome["breached"]) for trial in trials if "breached" in trial.outcome]:
        scores["breaches"] = sum(breached for _, breached in judged)
        scores["expected_breaches"] = math.fsum(trial.breach_probability for trial, _ in judged)
        scores["brier"] = fmean((trial.breach_probability - breached) ** 2 for trial, breached in judged)
        scores["face_value_brier"] = fmean(
            (trial.face_value_probability - breached) ** 2 for trial, breached in judged
        )
    return scores
