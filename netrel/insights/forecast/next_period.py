"""The forecast of one service: simulates its next period, and sums the draws up as the result's fields."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.insights.forecast.likely_cuts import Cut, likely_cuts
from netrel.insights.forecast.outage_model import OutageModel
from netrel.insights.forecast.processes import OngoingOutage, Process
from netrel.insights.forecast.simulation import FORCED_SHARE, DowntimeSample, ProcessCut, simulate
from netrel.insights.history.periods import period_name
from netrel.insights.history.service import Service
from netrel.model.case import Analysis
from netrel.model.network import FailureData
from netrel.model.problems import listing
from netrel.model.results.figures import Bounds, Verdict
from netrel.model.results.forecast import Forecast
from netrel.model.rounding import significant

MOST_DRAWS = 100_000  # at effort 1; the breach probability then has about two digits, however small it is
FEWEST_DRAWS = 1000  # are made whatever the work, up to MOST_OUTAGES
USABLE_DRAWS = 100  # with fewer, no forecast is given
MOST_OUTAGES = 5_000_000  # in all the draws of one service, to bound the memory
PROCESS_WORK = 0.25  # to draw a process that has no outage, in units of one outage
STATE_WORK = 20  # to judge one state, in the same units
CUT_SEARCH_SHARE = 0.25  # of the states that may be judged
FEWEST_SEARCHED = 300
Z_99 = 2.576
DIGITS = 4  # more would only be sampling noise


class NoForecast(Exception):
    """Its text says why a service cannot be forecast, and what to do."""


@dataclass(frozen=True)
class Budget:
    """The work that one service's forecast may take."""

    outages: float  # simulated, over all draws
    states: int  # judged by the structure function


def forecast(model: OutageModel, service: Service, analysis: Analysis, budget: Budget) -> Forecast:
    """The down time of the period that follows the log. Raises NoForecast if an input is missing."""
    assert analysis.period is not None
    figures = service.own_events or model.network.failure_data
    data = {name: figures[name] for name in service.elements}
    always_down = [name for name, own in data.items() if name not in model.logged and own.availability == 0]
    data = {
        name: own
        for name, own in data.items()
        if name in model.logged or (own.unavailability and own.availability)
    }
    _check_repair_times(
        {name: own for name, own in data.items() if name not in model.logged and name not in model.borrowed}
    )

    def is_down(sets: Sequence[Collection[str]]) -> list[bool]:
        return service.is_down([frozenset((*always_down, *own)) for own in sets] if always_down else sets)

    unavailability = {name: model.unavailability(name, own) for name, own in data.items()}
    searched = min(CUT_SEARCH_SHARE * budget.states, max(FEWEST_SEARCHED, budget.outages / STATE_WORK))
    cuts = likely_cuts(unavailability, is_down, service.cuts, int(searched))
    processes = model.processes(data, cuts)
    work = 1 + sum(PROCESS_WORK + process.outages for process in processes)
    draws = max(FEWEST_DRAWS, min(MOST_DRAWS * analysis.effort, budget.outages / work))
    draws = int(min(draws, MOST_OUTAGES / work))
    if draws < USABLE_DRAWS:
        raise NoForecast("a period holds too many outages to simulate; shorten 'period'")
    random = np.random.default_rng(analysis.seed)
    sample = simulate(processes, _process_cuts(processes, cuts), is_down, draws, budget.states, random)
    if len(sample.shares) < USABLE_DRAWS:
        raise NoForecast(
            "a period holds too many different failures to simulate; raise 'effort', or shorten 'period'"
        )

    minutes = model.seconds / 60
    p50, p90, p99 = (significant(share * minutes, DIGITS) for share in sample.quantiles([0.5, 0.9, 0.99]))
    fields: Forecast = {
        "accuracy": "sampled",
        "period": period_name(analysis.period),
        "period_minutes": minutes,
        "mean_minutes": significant(sample.mean * minutes, DIGITS),
        "p50_minutes": p50,
        "p90_minutes": p90,
        "p99_minutes": p99,
        "basis": _basis(model, data, processes),
        "draws": len(sample.shares),
    }
    if service.target is not None:
        allowed = 1 - service.target
        probability, bounds = _breach(
            sample, float(allowed), can_breach=bool(cuts or sample.mean) and allowed < 1
        )
        fields["allowed_minutes"] = float(allowed * Fraction(minutes))
        fields["breach_probability"], fields["breach_probability_bounds"] = probability, bounds
        if (limit := analysis.max_breach_probability) is not None:
            fields["max_breach_probability"], fields["verdict"] = float(limit), _verdict(bounds, float(limit))
    if still_open := [name for name in data if name in model.open_since]:
        fields["down_at_start"] = still_open
    return fields


def _check_repair_times(stated: Mapping[str, FailureData]) -> None:
    if missions := [name for name, own in stated.items() if not own.repaired]:
        raise NoForecast(
            f"a mission has no down time, so {listing(missions, 5)} cannot be forecast; "
            "give an 'mttr' in place of 'mission'"
        )
    if lacking := [name for name, own in stated.items() if not own.mttr_hours]:
        raise NoForecast(
            f"no repair time is known for {listing(lacking, 5)}, and an availability alone does not say "
            "whether the outages are many and short or few and long; give each an 'mttr'"
        )


def _process_cuts(processes: Sequence[Process], cuts: Sequence[Cut]) -> list[ProcessCut]:
    """The ways for processes to bring about each cut: each element alone, or some of them together."""
    alone: dict[str, int] = {}
    together: list[int] = []
    still_open: set[str] = set()
    for number, process in enumerate(processes):
        if isinstance(process, OngoingOutage):
            still_open |= process.elements
        elif len(process.elements) > 1:
            together.append(number)
        else:
            alone |= dict.fromkeys(process.elements, number)
    found: dict[ProcessCut, None] = {}
    for cut in cuts:
        ways: list[tuple[list[int], Cut]] = [([], cut), ([], cut - still_open)]
        ways += [([n], cut - processes[n].elements) for n in together if len(cut & processes[n].elements) > 1]
        for shared, rest in ways:
            if (shared or rest) and all(name in alone for name in rest):
                found[tuple(sorted([*shared, *(alone[name] for name in rest)]))] = None
    return [cut for cut in found if math.prod(processes[number].load for number in cut) > 0]


def _breach(sample: DowntimeSample, allowed: float, can_breach: bool) -> tuple[float, Bounds]:
    """The breach probability and its 99% interval. If no draw breached, it is the interval's upper limit."""
    probability, error = sample.exceeds(allowed)
    unseen = min(1.0, math.log(100) / (1 - FORCED_SHARE) / len(sample.shares))  # 99% sure, from plain draws
    if not sample.shares.max() > allowed:
        # Markov's inequality is the tighter bound where the service is hardly ever down at all.
        high = can_breach * (min(unseen, sample.mean / allowed) if sample.mean else unseen)
        probability, low = high, 0.0
    elif sample.shares.min() > allowed or probability == 1:
        probability, low, high = 1.0, 1 - unseen, 1.0
    else:
        # On the log-odds scale the interval stays inside (0, 1), and leans upwards where breaches are few.
        odds = probability / (1 - probability)
        factor = math.exp(min(50.0, Z_99 * error / probability / (1 - probability)))
        low, high = odds / (factor + odds), odds * factor / (1 + odds * factor)
    return significant(probability, DIGITS), [significant(low, DIGITS), significant(high, DIGITS)]


def _verdict(bounds: Bounds, limit: float) -> Verdict:
    return "met" if bounds[1] <= limit else "missed" if bounds[0] > limit else "undecided"


def _basis(model: OutageModel, data: Mapping[str, FailureData], processes: Sequence[Process]) -> str:
    def counted(number: int, thing: str) -> str:
        return f"{number:,} {thing}{'' if number == 1 else 's'}"

    logged = [model.logged[name] for name in data if name in model.logged]
    parts = []
    if logged:
        outages = sum(len(own.own.lengths) for own in logged)
        text = f"{counted(outages, 'logged outage')} of {counted(len(logged), 'element')}"
        text += ", with recent ones counting more" if outages else ""
        priors = ["stated availabilities"] if any(own.stated for own in logged) else []
        priors += ["similar elements"] if any(own.pool_size > 1 for own in logged) else []
        text += f", pooled with {' and '.join(priors)}" if priors else ""
        if any(len(process.elements) > 1 for process in processes):
            text += ", and allowing for elements that fail together as the log shows"
        parts.append(text)
    if borrowed := [name for name in data if name in model.borrowed]:
        parts.append(
            f"the stated availability of {listing(borrowed, 3)}, with the repair times of similar elements "
            "in the log"
        )
    if stated := len(data) - len(logged) - len(borrowed):
        parts.append(
            f"the stated failure data of {counted(stated, 'element')}, taken to fail independently "
            "with exponential up and repair times"
        )
    return "; ".join(parts) or "no element that can fail"
