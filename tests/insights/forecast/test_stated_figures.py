"""Forecasts from stated figures, against closed forms and a plain event-by-event simulation."""

import json
import math
import random

import numpy as np
import pytest
from scipy.stats import gamma, poisson

from tests.support import netrel_command, run_case, write_case

MONTH = 720.0  # hours, as `period: 30 d`


def case_text(
    links, analysis="", nodes="[A, B]", question="evaluator: connectivity, terminals: [A, B]", rest=""
):
    return f"""
    netrel: 1
    topology: {{nodes: {nodes}, links: {{{links}}}}}
    analyses: {{main: {{{question}, period: 30 d, effort: 0.2, {analysis}}}}}
    {rest}
    """


def parallel(count, figure):
    return ", ".join(f"l{number}: {{ends: [A, B], {figure}}}" for number in range(count))


def main_of(folder, *arguments, **keys):
    return run_case(folder, case_text(*arguments, **keys))["analyses"]["main"]


def compound_poisson_tail(outages, mean, allowed):
    """That a Poisson number of exponential outages add up to more than `allowed`."""
    counts = np.arange(1, 200)
    return float((poisson.pmf(counts, outages) * gamma.sf(allowed, counts, scale=mean)).sum())


def simulated_down_hours(means, is_down, periods):
    """One long history, a change at a time. `means` has each element's mean up and repair time."""
    chance, down = random.Random(5), [False] * len(means)
    due = [chance.expovariate(1 / up) for up, _ in means]
    hours, now = [0.0] * periods, 0.0
    while (period := int(now // MONTH)) < periods:
        until = min(*due, (period + 1) * MONTH)
        hours[period] += (until - now) * is_down(down)
        if (now := until) in due:
            changed = due.index(now)
            down[changed] = not down[changed]
            due[changed] = now + chance.expovariate(1 / means[changed][down[changed]])
    return np.array(hours)


def test_one_link_gives_the_compound_poisson_distribution(tmp_path):
    found = main_of(tmp_path, parallel(1, "mtbf: 719 h, mttr: 1 h"), "target: 99.9%")["forecast"]
    assert found["accuracy"] == "sampled"
    assert found["allowed_minutes"] == pytest.approx(43.2)
    assert found["mean_minutes"] == pytest.approx(60, rel=0.03)
    assert found["breach_probability"] == pytest.approx(compound_poisson_tail(1, 60, 43.2), rel=0.03)
    for key, tail in (("p50_minutes", 0.5), ("p90_minutes", 0.1), ("p99_minutes", 0.01)):
        assert compound_poisson_tail(1, 60, found[key]) == pytest.approx(tail, rel=0.07)


@pytest.mark.parametrize("count", [2, 3, 6])
def test_a_rare_breach_is_not_a_flat_zero(tmp_path, count):
    # All are down for a share q^n of the time, in spells that end at the first of n repairs.
    down, spell = 1e-4**count, 4 / count
    found = main_of(tmp_path, parallel(count, "unavailability: 1e-4, mttr: 4 h"), "target: 99.9%")["forecast"]
    expected = down * MONTH / spell * math.exp(-0.72 / spell)
    assert found["breach_probability"] == pytest.approx(expected, rel=0.05)
    assert found["mean_minutes"] == pytest.approx(down * MONTH * 60, rel=0.05)
    assert found["p99_minutes"] == 0


def test_outages_that_cluster_during_a_long_repair(tmp_path):
    """The backup fails many times in one repair of the primary, so the outages are far from Poisson."""
    links = "slow: {ends: [A, B], mtbf: 2000 h, mttr: 200 h}, flaky: {ends: [A, B], mtbf: 48 h, mttr: 1 h}"
    found = main_of(tmp_path, links, "target: 99.5%")["forecast"]
    hours = simulated_down_hours([(2000, 200), (48, 1)], all, 12_000)
    assert found["breach_probability"] == pytest.approx(np.mean(hours > 3.6), rel=0.08)
    assert found["p90_minutes"] == pytest.approx(60 * np.quantile(hours, 0.9), rel=0.1)
    assert found["mean_minutes"] == pytest.approx(MONTH * 60 / 11 / 49, rel=0.04)


DEMAND = "demands: {d: {from: A, to: B, amount: 20}}"
MATRIX = "demands: {d: {matrix: [[A, B, 20]]}}"


@pytest.mark.parametrize(
    ("question", "rest"),
    [("evaluator: capacity, demand: d", DEMAND), ("evaluator: survivability, classes: [d]", MATRIX)],
)
def test_two_of_three_links_must_carry_the_demand(tmp_path, question, rest):
    links = parallel(3, "mtbf: 300 h, mttr: 10 h, capacity: 10")
    found = main_of(tmp_path, links, "target: 99.5%", question=question, rest=rest)["forecast"]
    hours = simulated_down_hours([(300, 10)] * 3, lambda down: sum(down) >= 2, 12_000)
    assert found["breach_probability"] == pytest.approx(np.mean(hours > 3.6), rel=0.07)


def test_the_fibres_and_ports_of_a_ring_fail_by_themselves(tmp_path):
    links = ", ".join(f"{a}{b}: {{ends: [{a}, {b}], mtbf: 500 h, mttr: 10 h}}" for a, b in ("AB", "BC", "CA"))
    question = "evaluator: dual-ring, ring: [A, B, C], terminals: all, port: {mtbf: 9000 h, mttr: 2 h}"
    main = main_of(tmp_path, links, nodes="[A, B, C]", question=question)
    assert main["forecast"]["mean_minutes"] == pytest.approx(main["unreliability"] * MONTH * 60, rel=0.04)
    assert "breach_probability" not in main["forecast"]


def test_a_link_that_is_always_down_leaves_the_other_alone(tmp_path):
    links = "gone: {ends: [A, B], availability: 0}, left: {ends: [A, B], mtbf: 719 h, mttr: 1 h}"
    assert main_of(tmp_path, links)["forecast"]["mean_minutes"] == pytest.approx(60, rel=0.03)


@pytest.mark.parametrize(("availability", "chance", "minutes"), [(1, 0, 0), (0, 1, MONTH * 60)])
def test_a_service_that_is_always_up_or_always_down(tmp_path, availability, chance, minutes):
    found = main_of(tmp_path, parallel(1, f"availability: {availability}"), "target: 99%")["forecast"]
    assert (found["breach_probability"], found["p50_minutes"], found["mean_minutes"]) == (
        chance,
        minutes,
        minutes,
    )


def test_a_breach_that_no_draw_shows_is_given_as_an_upper_limit(tmp_path):
    found = main_of(tmp_path, parallel(1, "mtbf: 30 d, mttr: 1 min"), "target: 90%")["forecast"]
    assert found["breach_probability_bounds"] == [0, found["breach_probability"]]
    assert 0 < found["breach_probability"] < 1e-3


@pytest.mark.parametrize(
    ("figure", "words"),
    [("availability: 99.9%", "l0, and an availability"), ("mtbf: 9 y, mission: 1 y", "mission")],
)
def test_a_missing_repair_time_is_named(tmp_path, figure, words):
    result = run_case(tmp_path, case_text(parallel(1, figure), "target: 99%"))
    assert "forecast" not in result["analyses"]["main"]
    assert words in result["analyses"]["main"]["omitted"]["forecast"]
    assert "'mttr'" in result["warnings"][0]


def test_an_element_that_cannot_matter_needs_no_repair_time(tmp_path):
    links = parallel(1, "mtbf: 719 h, mttr: 1 h") + ", spur: {ends: [B, C], availability: 99%}"
    assert main_of(tmp_path, links, nodes="[A, B, C]")["forecast"]["mean_minutes"] == pytest.approx(
        60, rel=0.03
    )


@pytest.mark.parametrize(("amount", "is_forecast"), [(20, False), (10, True)])
def test_reduced_capacity_stops_the_forecast_only_where_it_matters(tmp_path, amount, is_forecast):
    links = parallel(1, "states: {0: 0.001, 10: 0.1, 20: 0.899}, mttr: 1 h")
    rest = DEMAND.replace("20", str(amount))
    main = main_of(tmp_path, links, question="evaluator: capacity, demand: d", rest=rest)
    assert ("forecast" in main) == is_forecast
    assert is_forecast or "reduced capacity on l0" in main["omitted"]["forecast"]


def test_the_seed_repeats_the_forecast(tmp_path):
    links = parallel(2, "mtbf: 10 d, mttr: 5 h")
    first, again, other = (main_of(tmp_path, links, f"seed: {seed}")["forecast"] for seed in (1, 1, 2))
    assert json.dumps(first) == json.dumps(again) != json.dumps(other)


@pytest.mark.parametrize(("limit", "verdict", "status"), [("30%", "missed", 1), ("50%", "met", 0)])
def test_the_gate_judges_the_chance_of_a_breach(tmp_path, limit, verdict, status):
    assert 0.3 < compound_poisson_tail(1, 40, 43.2) < 0.4
    text = case_text(
        parallel(1, "mtbf: 720 h, mttr: 40 min"), f"target: 99.9%, max_breach_probability: {limit}"
    )
    main = run_case(tmp_path, text)["analyses"]["main"]
    assert (main["verdict"], main["forecast"]["verdict"]) == ("met", verdict)
    assert netrel_command("check", write_case(tmp_path, text), "-j", 1).exit_code == status


SITES = """
netrel: 1
topology:
  nodes: {hub: {}, one: {transit: false}, two: {transit: false, target: 99.99%}}
  links:
    only: {ends: [one, hub], mtbf: 719 h, mttr: 1 h}
    first: {ends: [two, hub], unavailability: 0.001, mttr: 2 h}
    second: {ends: [two, hub], unavailability: 0.001, mttr: 2 h}
analyses:
  main: {evaluator: connectivity, sites: [one, two], any_of: [hub], target: 99.9%, period: 30 d,
         max_breach_probability: 5%, effort: 0.2}
"""


def test_each_site_is_forecast_against_its_own_target(tmp_path):
    main = run_case(tmp_path, SITES)["analyses"]["main"]
    one, two = (main["sites"][name]["forecast"] for name in ("one", "two"))
    assert one["breach_probability"] == pytest.approx(compound_poisson_tail(1, 60, 43.2), rel=0.03)
    assert two["breach_probability"] == pytest.approx(compound_poisson_tail(720e-6, 60, 4.32), rel=0.08)
    assert (one["verdict"], two["verdict"], main["forecast"]["verdict"]) == ("missed", "met", "missed")
    assert main["forecast"]["site"] == "one"
    total = one["breach_probability"] + two["breach_probability"]
    assert main["forecast"]["expected_site_breaches"] == pytest.approx(total, rel=1e-3)


def test_a_site_with_no_repair_time_leaves_the_analysis_without_a_forecast(tmp_path):
    main = run_case(tmp_path, SITES.replace("mtbf: 719 h, mttr: 1 h", "availability: 99%"))["analyses"][
        "main"
    ]
    assert "forecast" not in main
    assert "forecast" in main["sites"]["two"]
    assert main["omitted"]["forecast"].startswith("for the site one, no repair time is known for only")


@pytest.mark.parametrize(
    ("question", "rest"),
    [
        ("evaluator: capacity, demand: d", DEMAND),
        ("evaluator: survivability, classes: [d]", MATRIX),
        ("evaluator: routing, classes: [d]", MATRIX),
    ],
)
def test_a_bundle_that_must_keep_two_of_its_three_members(tmp_path, question, rest):
    links = parallel(1, "members: 3, mtbf: 300 h, mttr: 10 h, capacity: 10")
    found = main_of(tmp_path, links, "target: 99.5%", question=question, rest=rest)["forecast"]
    hours = simulated_down_hours([(300, 10)] * 3, lambda down: sum(down) >= 2, 12_000)
    assert found["breach_probability"] == pytest.approx(np.mean(hours > 3.6), rel=0.07)


def test_a_degraded_bundle_keeps_its_metric(tmp_path):
    """With a metric of 10 it would share the traffic with the other link, and the service would survive."""
    text = """
    netrel: 1
    topology:
      reference_bandwidth: 100
      nodes: [A, B]
      links:
        lag: {ends: [A, B], members: 2, capacity: 10, mtbf: 990 h, mttr: 10 h}
        other: {ends: [A, B], capacity: 100, metric: 10, availability: 1}
    demands: {d: {matrix: [[A, B, 15]]}}
    analyses: {main: {evaluator: routing, classes: [d], period: 30 d, effort: 0.2}}
    """
    found = run_case(tmp_path, text)["analyses"]["main"]["forecast"]
    assert found["mean_minutes"] == pytest.approx(2 * 0.01 * 0.99 * MONTH * 60, rel=0.03)


@pytest.mark.parametrize("question", ["terminals: [A, B]", "sites: [A], any_of: [B]"])
def test_independent_uses_of_a_risk_are_never_forecast_as_one(tmp_path, question):
    text = f"""
    netrel: 1
    topology: {{nodes: [A, B], risks: {{duct: {{mtbf: 99 h, mttr: 1 h}}}}, links: {{{parallel(2, "via: [duct]")}}}}}
    analyses: {{main: {{evaluator: connectivity, {question}, shared_risks: independent, period: 30 d, effort: 0.2}}}}
    """
    main = run_case(tmp_path, text)["analyses"]["main"]
    if "sites" in question:
        assert "shared_risks: together" in main["omitted"]["forecast"]
    else:
        assert main["forecast"]["mean_minutes"] == pytest.approx(0.01**2 * MONTH * 60, rel=0.04)
