"""Seeded random cases that mix every rule, against an independent brute force."""

from fractions import Fraction
from functools import cache

import pytest

from netrel.engines.igp import search
from tests.evaluators.routing.reference_router import ReferenceRouter, as_yaml, random_case
from tests.support import run_case


def close(expected):
    return pytest.approx(float(expected), rel=1e-9, abs=1e-14)


def within(bounds, truth):
    return bounds[0] * (1 - 1e-9) - 1e-14 <= truth <= bounds[1] * (1 + 1e-9) + 1e-14


@cache
def truth_of(seed):
    return ReferenceRouter(random_case(seed, 200)).figures()


def analysed(folder, seed, **keys):
    case = random_case(seed, 200)
    case["analyses"]["main"] |= keys
    return run_case(folder, as_yaml(case))["analyses"]["main"]


def check_figures(found, truth):
    assert found["unreliability"] == close(truth["unreliability"])
    assert found["unserved_share"] == close(truth["unserved_share"])
    for name, link in found["links"].items():
        assert link["overload_probability"] == close(truth["overload"][name])
    for (name, source, target), mass in truth["flows"].items():
        assert found["flows"][name][source][target]["unreliability"] == close(mass)
    listed = [state["probability"] for state in found["failing_states"]]
    assert listed == [close(each) for each in sorted(filter(None, truth["failing"]), reverse=True)[:20]]
    if truth["outages_per_year"] is not None and found["reliability"]:
        assert found["frequency"]["outages_per_year"] == close(truth["outages_per_year"])


@pytest.mark.parametrize("seed", range(40))
def test_a_small_case_is_exact(tmp_path, seed):
    reference, truth, found = (
        ReferenceRouter(random_case(seed, 200)),
        truth_of(seed),
        analysed(tmp_path, seed),
    )
    assert found["accuracy"] == "exact"
    check_figures(found, truth)

    intact = reference.route(reference.best)[1]
    singles = {
        name: reference.route(reference.best | {name: 0})
        for name, levels in reference.levels.items()
        if levels.get(0)
    }
    assert found["utilization"] == close(max(intact.values()))
    assert {name: each["fails"] for name, each in found["single_failures"].items()} == {
        name: routed[0] for name, routed in singles.items()
    }
    for name, link in found["links"].items():
        worst = max(intact[name], *(routed[1][name] for routed in singles.values()))
        assert link["utilization"] == close(intact[name])
        assert link["worst_utilization"] == close(worst)
        assert (singles[link["worst_failure"]][1] if link["worst_failure"] else intact)[name] == worst
    for name in singles:
        if reference.levels[name][0] < 1 or "members" not in reference.elements[name]:
            birnbaum = truth["given"][name, False] - truth["given"][name, True]
            assert found["importance"][name]["birnbaum"] == pytest.approx(birnbaum, rel=1e-9, abs=1e-12)
            if truth["unreliability"]:
                assert found["importance"][name]["raw"] == close(
                    truth["given"][name, False] / truth["unreliability"]
                )


@pytest.mark.parametrize("seed", range(20))
def test_the_likeliest_first_search_reaches_the_same_figures(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(search, "MOST_COMPLETE", 0)
    check_figures(analysed(tmp_path, seed, tolerance=1e-15), truth_of(seed))


@pytest.mark.parametrize("seed", range(20))
def test_bounds_hold_when_the_effort_runs_out(tmp_path, seed):
    truth, found = truth_of(seed), analysed(tmp_path, seed, effort=1e-7)
    assert found["accuracy"] == "bounded"
    assert within(found["unreliability_bounds"], truth["unreliability"])
    assert within(found["unreliability_bounds"], found["unreliability"])
    assert within(found["unserved_share_bounds"], truth["unserved_share"])
    for name, link in found["links"].items():
        assert within(link["overload_probability_bounds"], truth["overload"][name])
    for (name, source, target), mass in truth["flows"].items():
        assert within(found["flows"][name][source][target]["unreliability_bounds"], mass)
    for name, row in found["importance"].items():
        if name in ReferenceRouter(random_case(seed, 200)).elements and (name, False) in truth["given"]:
            low, high = row["birnbaum_bounds"]
            assert low - 1e-9 <= truth["given"][name, False] - truth["given"][name, True] <= high + 1e-9


def test_a_sample_is_unbiased_and_its_intervals_hold(tmp_path):
    misses = 0
    for seed in range(20):
        truth, found = truth_of(seed), analysed(tmp_path, seed, method="sample", tolerance=0.03, effort=0.01)
        assert found["accuracy"] == "sampled"
        assert within(found["proven_bounds"], truth["unreliability"])
        assert found["unreliability"] == pytest.approx(truth["unreliability"], rel=0.03, abs=1e-5)
        assert found["unserved_share"] == pytest.approx(truth["unserved_share"], rel=0.1)
        if "frequency" in found:
            assert found["frequency"]["outages_per_year"] == pytest.approx(truth["outages_per_year"], rel=0.3)
        misses += not within(found["unreliability_bounds"], truth["unreliability"])
    assert misses <= 1


@pytest.mark.parametrize("seed", range(8))
def test_growth_is_the_figure_of_the_scaled_traffic(tmp_path, seed):
    reference = ReferenceRouter(random_case(seed, 200))

    def unreliability(factor):
        return sum(chance for state, chance in reference.states() if reference.route(state, factor)[0])

    points = analysed(tmp_path, seed)["growth"]["points"]
    for point in points[len(points) // 3], points[-2]:
        assert point["unreliability"] == close(unreliability(Fraction(str(point["factor"]))))
