"""Forecasts from invented logs, against a plain simulation of the documented method and known truths."""

import math
from fractions import Fraction

import numpy as np
import pytest

from netrel.insights.forecast.burstiness import excess_dispersion, rate_variance
from netrel.insights.forecast.likely_cuts import likely_cuts
from netrel.insights.forecast.next_period import Budget, NoForecast, forecast
from netrel.insights.forecast.outage_model import OutageModel
from netrel.insights.forecast.processes import LoggedProcess
from netrel.insights.forecast.simulation import simulate
from netrel.insights.history.service import Service
from netrel.model.case import Analysis, Period
from netrel.model.questions import ConnectivityQuestion
from tests.insights.simulated_logs import DAY, HOUR, YEAR, independent_outages, logged_case, with_duct
from tests.support import run_case

MONTH = 30 * DAY
ANALYSIS = Analysis("main", "connectivity", ConnectivityQuestion(), period=Period(MONTH))


def all_of(*names):
    return lambda sets: [set(names) <= set(down) for down in sets]


def forecast_of(case, *names, target="0.999", outages=100_000, states=10_000):
    """Of the service that is down when all these elements are."""
    model = OutageModel(case.network, case.log, MONTH, 0)
    return forecast(
        model, Service(names, all_of(*names), Fraction(target)), ANALYSIS, Budget(outages, states)
    )


def test_one_element_follows_the_documented_steps():
    starts, lengths = np.array([40, 170, 300]) * DAY, np.array([0.5, 3, 1]) * HOUR
    found = forecast_of(logged_case({"e0": list(zip(starts, starts + lengths, strict=True))}), "e0")

    random, draws = np.random.default_rng(1), 200_000
    weights = 2 ** (-(YEAR - starts) / (90 * DAY))
    exposure = 90 * DAY / math.log(2) * (1 - 2 ** (-365 / 90))
    count = weights.sum()
    rate, shape = (1 + count) / (1 + 1 / (count + 0.5)) / exposure, 1 / (1 / (1 + count) + 1 / 4)
    outages = random.poisson(random.gamma(shape, rate / shape, draws) * MONTH)
    size = outages.sum()
    is_seen = (random.random(size) < count / (count + 5)) | (random.random(size) < count / (count + 1))
    drawn = np.where(
        is_seen, random.choice(lengths, size, p=weights / count), random.lognormal(0, 1.6, size) * HOUR
    )
    minutes = (
        np.bincount(np.repeat(np.arange(draws), outages), drawn * random.lognormal(0, 0.5, size), draws) / 60
    )

    assert found["breach_probability"] == pytest.approx(np.mean(minutes > 43.2), rel=0.04)
    assert found["p90_minutes"] == pytest.approx(np.quantile(minutes, 0.9), rel=0.08)
    assert "3 logged outages of 1 element" in found["basis"]


def test_forced_draws_leave_the_distribution_as_it_is():
    """Long outages overrun the period and overlap their own kind, which the weights must allow for."""
    lengths = np.array([0.01, 0.05, 0.9])
    processes = [
        LoggedProcess(frozenset(name), outages, 0.7, lengths) for name, outages in (("a", 1.5), ("b", 0.4))
    ]
    plain, forced = (
        simulate(processes, cuts, all_of("a", "b"), 60_000, 10**6, np.random.default_rng(2))
        for cuts in ([], [(0, 1), (1,)])
    )
    assert np.ptp(plain.weights) == 0 < np.ptp(forced.weights)
    assert forced.mean == pytest.approx(plain.mean, rel=0.07)
    for share in (0, 0.03, 0.3):
        assert forced.exceeds(share)[0] == pytest.approx(plain.exceeds(share)[0], rel=0.07)


def test_an_element_with_no_outage_can_still_fail():
    case = logged_case(independent_outages(np.random.default_rng(0), 30, 3) | {"quiet": []})
    # The others fail a quarter of a time a month, and two in three of those outages last over 43 minutes.
    assert 0.05 < forecast_of(case, "quiet")["breach_probability"] < 0.17


def test_recent_outages_count_more():
    def chance(first_day):
        spans = [(day * DAY, day * DAY + 2 * HOUR) for day in range(first_day, first_day + 120, 30)]
        return forecast_of(logged_case({"e0": spans}), "e0")["breach_probability"]

    assert chance(250) > 2 * chance(10)


def test_an_open_outage_goes_on_into_the_period():
    found = forecast_of(logged_case({"e0": [(YEAR - 10 * HOUR, YEAR)]}), "e0", target="0.99")
    # The rest is 10 h × U / (1 − U), which is over 7.2 h with probability 10 / 17.2. New outages add a little.
    assert 10 / 17.2 < found["breach_probability"] < 10 / 17.2 + 0.1
    assert found["down_at_start"] == ["e0"]


@pytest.mark.parametrize(
    ("ends_early", "gap", "is_open"), [(0, HOUR, True), (0, 20 * HOUR, False), (60, HOUR, False)]
)
def test_an_outage_stays_open_across_a_short_last_gap(ends_early, gap, is_open):
    outage = YEAR - gap - 10 * HOUR, YEAR - gap - ends_early
    case = logged_case({"e0": [outage]}, gaps=[(YEAR - gap, YEAR)])
    assert ("down_at_start" in forecast_of(case, "e0", outages=1000)) == is_open


def test_a_pair_that_shares_a_duct_is_forecast_to_fail_together():
    random = np.random.default_rng(3)
    chances = [
        forecast_of(
            logged_case(with_duct(random, independent_outages(random, 30, 3), 8)), "e0", "e1", outages=5000
        )
        for _ in range(10)
    ]
    # Eight cuts a year, of 4 h on average. Independence would give under 1%.
    truth = 1 - math.exp(-8 * 30 / 365 * math.exp(-0.72 / 4))
    assert 0.6 * truth < np.mean([own["breach_probability"] for own in chances]) < 1.1 * truth


def test_an_independent_log_keeps_a_pair_near_independence():
    random = np.random.default_rng(4)
    found = [
        forecast_of(logged_case(independent_outages(random, 30, 12)), "e0", "e1", outages=5000)
        for _ in range(20)
    ]
    truth = (12 * 2 * HOUR / YEAR) ** 2 * MONTH / 60
    assert 0.8 * truth < np.median([own["mean_minutes"] for own in found]) < 2.5 * truth


def test_a_pair_that_has_not_failed_together_learns_from_the_pairs_that_have():
    def chance(offset):
        outages = {"e0": [(100 * DAY, 100 * DAY + HOUR)], "e1": [(200 * DAY, 200 * DAY + HOUR)]}
        for number in range(2, 10):
            starts = [day * DAY + number * offset for day in (90, 180, 270)]
            outages[f"e{number}"] = [(start, start + HOUR) for start in starts]
        return forecast_of(logged_case(outages), "e0", "e1")["breach_probability"]

    assert chance(offset=0) > 0.02 > 0.001 > chance(offset=DAY)


def test_the_backup_links_of_one_site_learn_from_those_of_the_others(tmp_path):
    def chance(partner):
        links = ", ".join(f"{kind}{n}: {{ends: [s{n}, hub]}}" for n in range(20) for kind in "ab")
        rows = [
            f"{name},2026-0{1 + n % 3}-{n + 1:02} 10:00,2026-0{1 + n % 3}-{n + 1:02} 14:00"
            for n in range(1, 19)
            for name in (f"a{n}", f"b{n + partner}")
        ]
        text = f"""
        netrel: 1
        topology: {{nodes: [hub, {", ".join(f"s{n}" for n in range(20))}], links: {{{links}}}}}
        outages: {{file: log, window: {{from: 2026-01-01, to: 2026-04-01}}}}
        analyses: {{main: {{evaluator: connectivity, terminals: [s0, hub], target: 99.9%, period: month, effort: 0.1}}}}
        """
        result = run_case(tmp_path, text, log="\n".join(["element,start,end", *rows]))
        return result["analyses"]["main"]["forecast"]["breach_probability"]

    # Each outage took both links of a site, and a link has 0.3 outages a month.
    assert 0.15 < chance(partner=0) < 0.3
    assert chance(partner=1) < 0.03


def test_flapping_does_not_make_an_outage_look_certain():
    case = logged_case(independent_outages(np.random.default_rng(5), 30, 5, "flapping"))
    chances = [forecast_of(case, f"e{number}", target="1", outages=5000) for number in range(30)]
    # A third of months have an incident. As 40 independent outages a year, nine in ten would.
    assert np.mean([own["breach_probability"] for own in chances]) < 0.6


def test_bunching_is_measured_from_monthly_counts():
    log = logged_case({}, window=120 * DAY).log
    steady, bunched = np.arange(12) * 10 * DAY, 100 * DAY + np.arange(12.0)
    assert excess_dispersion(log, [steady], 0) == rate_variance(log, steady, np.ones(12)) == 0
    # Counts of 12, 0, 0, 0 have a mean of 3 and a variance of 36.
    assert excess_dispersion(log, [bunched], 0) == pytest.approx((36 - 3) / (3 + 10 / 4))
    assert rate_variance(log, bunched, np.ones(12)) == pytest.approx((36 - 3) / 9 * 12 / (12 + 10))


def test_too_many_states_for_the_effort_give_no_forecast():
    case = logged_case(independent_outages(np.random.default_rng(0), 30, 100))
    with pytest.raises(NoForecast, match="raise 'effort'"):
        forecast_of(case, *case.network.links, states=100)


def test_cuts_are_found_from_the_structure_function_alone():
    down = dict(zip("abcdefgh", np.geomspace(0.1, 0.01, 8), strict=True))

    def is_down(sets):
        return ["h" in own or {"a", "b"} <= set(own) or {"a", "c", "d"} <= set(own) for own in sets]

    assert likely_cuts(down, is_down, [], 1000) == [{"h"}, {"a", "b"}, {"a", "c", "d"}]
    assert likely_cuts(down, all_of(*"acdfgh"), [], 1000) == [set("acdfgh")]


def test_under_pooling_an_availability_borrows_the_logs_repair_times(tmp_path):
    text = """
    netrel: 1
    topology: {nodes: [A, B, C], links: {new: {ends: [A, B], availability: 99.5%}, old: {ends: [B, C]}}}
    outages:
      estimator: pooled
      window: {from: 2026-01-01, to: 2026-04-01}
      records: [{element: old, start: 2026-03-10 10:00, end: 2026-03-10 14:00}]
    analyses: {main: {evaluator: connectivity, terminals: [A, B], period: 30 d, effort: 0.3}}
    """
    found = run_case(tmp_path, text)["analyses"]["main"]["forecast"]
    assert found["mean_minutes"] == pytest.approx(0.005 * 43_200, rel=0.08)
    assert "new, with the repair times of similar elements" in found["basis"]
    assert (
        "new"
        in run_case(tmp_path, text.replace("pooled", "downtime"))["analyses"]["main"]["omitted"]["forecast"]
    )
