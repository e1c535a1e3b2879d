"""Importance, cuts and frequency, against brute force and a simulation."""

import heapq
import random
from dataclasses import replace
from pathlib import Path

import pytest

from netrel.evaluators import answer
from netrel.insights.explain import explain
from netrel.model.case import Analysis, Case
from netrel.model.network import FailureData
from netrel.model.questions import CapacityQuestion, ConnectivityQuestion
from tests import brute_force as brute
from tests.support import run_case


def explained(network, question, **options):
    evaluator = "capacity" if isinstance(question, CapacityQuestion) else "connectivity"
    analysis = Analysis("main", evaluator, question, **options)
    return explain(Case(Path("case.yaml"), "", None, network, {}), analysis, answer(network, analysis))


def random_question(seed):
    """A network, a question, whether it works in a state, and the failure probability of any such network."""
    if seed % 4 == 0:
        network = brute.random_network(seed, nodes=(3, 4), links=(5, 7), capacities=True, trials=4)
        demand = brute.random_demand(seed, network)

        def failure(changed):
            return sum(
                p for flow, p in brute.flow_distribution(changed, demand).items() if flow < demand.amount
            )

        return (
            network,
            CapacityQuestion(demand),
            lambda down: brute.max_flow(network, down, demand) >= demand.amount,
            failure,
        )
    network = brute.random_network(seed, nodes=(4, 6), links=(6, 9), trials=7)
    terminals = tuple(network.nodes)[:: seed % 4]

    def works(down):
        return brute.connected(network, down, terminals)

    return network, ConnectivityQuestion(terminals), works, lambda changed: brute.failure(changed, works)


@pytest.mark.parametrize("seed", range(48))
def test_importance_and_cuts_agree_with_brute_force(seed):
    network, question, works, failure = random_question(seed)
    found, overall = explained(network, question), failure(network)
    failing = {
        name: e.failure_data.unavailability
        for name, e in network.elements.items()
        if e.failure_data.unavailability
    }
    for name, down in failing.items():
        if_down, if_up = (failure(network.with_unavailability({name: forced})) for forced in (1.0, 0.0))
        row = found["importance"].get(name, {"birnbaum": 0, "criticality": 0, "raw": 1, "rrw": 1})
        assert row["birnbaum"] == pytest.approx(if_down - if_up, abs=1e-12)
        if overall:
            assert row["criticality"] == pytest.approx((if_down - if_up) * down / overall, abs=1e-10)
            assert row["raw"] == pytest.approx(if_down / overall)
            assert row["rrw"] == (pytest.approx(overall / if_up) if if_up else None)
    if overall > 1 - 1e-12:
        assert "cuts" in found["omitted"]
        return
    cuts = brute.minimal_cuts(network, works)
    assert found["cuts_complete"]
    assert [cut["probability"] for cut in found["cuts"]] == pytest.approx([chance for chance, _ in cuts[:10]])
    assert {frozenset(cut["elements"]) for cut in found["cuts"]} <= {cut for _, cut in cuts}
    dead = {name for name, down in failing.items() if down == 1}
    assert set(found["single_points_of_failure"]) == {
        name for name in failing.keys() - dead if not works({name} | dead)
    }


def test_a_pruned_sweep_bounds_each_importance_and_finds_the_corners_of_a_grid():
    network = brute.grid(6, 0.01)
    question = ConnectivityQuestion(tuple(network.nodes))
    exact, rough = (explained(network, question, effort=effort, method="sweep") for effort in (1, 1e-4))
    assert (exact["importance_accuracy"], rough["importance_accuracy"]) == ("exact", "bounded")
    for name, row in rough["importance"].items():
        low, high = row["birnbaum_bounds"]
        assert low - 1e-15 <= exact["importance"][name]["birnbaum"] <= high + 1e-15
    assert [len(cut["elements"]) for cut in exact["cuts"]] == [2] * 4 + [3] * 6


def test_a_sample_finds_the_same_causes():
    network = brute.grid(3, 0.01)
    question = ConnectivityQuestion(tuple(network.nodes))
    exact, sampled = explained(network, question), explained(network, question, method="sample", effort=0.01)
    assert (sampled["importance_accuracy"], sampled["cuts_complete"]) == ("sampled", False)
    assert sampled["cuts"][:4] == exact["cuts"][:4]
    for name, row in exact["importance"].items():
        assert sampled["importance"][name]["criticality"] == pytest.approx(row["criticality"], abs=0.06)


def test_an_element_that_has_not_failed_yet_still_has_an_importance():
    network = brute.from_ends("abc", [("a", "b"), ("b", "c")], 0.1).with_unavailability({"a-b": 0.0})
    found = explained(network, ConnectivityQuestion(("a", "c")))
    assert found["importance"]["a-b"] == pytest.approx(
        {"birnbaum": 0.9, "criticality": 0, "raw": 10, "rrw": 1}
    )
    assert found["single_points_of_failure"] == ["b-c", "a-b"]
    assert found["cuts"] == [{"elements": ["b-c"], "probability": 0.1}]


def test_with_independent_risks_cuts_name_each_use_and_importance_the_whole_risk(tmp_path):
    main = run_case(
        tmp_path,
        """
        netrel: 1
        topology:
          nodes: [A, B]
          risks: {duct: {mtbf: 9 h, mttr: 1 h}}
          links: {one: {ends: [A, B], via: [duct]}, two: {ends: [A, B], via: [duct]}}
        analyses: {main: {evaluator: connectivity, terminals: all, shared_risks: independent}}
        """,
    )["analyses"]["main"]
    assert main["cuts"][0]["elements"] == ["duct (under one)", "duct (under two)"]
    assert main["importance"]["duct"] == pytest.approx(
        {"birnbaum": 0.2, "criticality": 2, "raw": 100, "rrw": None}
    )
    assert main["frequency"]["mean_outage_minutes"] == pytest.approx(30)


def test_frequency_agrees_with_a_simulation_of_failures_and_repairs():
    rng = random.Random(5)
    network = brute.from_ends("sabt", ["sa", "sb", "ab", "at", "bt"], 0)
    times = {name: (rng.uniform(20, 60), rng.uniform(3, 12)) for name in network.links}
    figures = {
        name: FailureData(up / (up + fix), fix / (up + fix), "given", "", up, fix)
        for name, (up, fix) in times.items()
    }
    network = replace(
        network,
        elements=network.elements
        | {n: replace(network.links[n], failure_data=f) for n, f in figures.items()},
    )
    events = sorted((rng.expovariate(1 / up), name) for name, (up, _) in times.items())
    down, outages, hours_down, clock, works = set(), 0, 0.0, 0.0, True
    while clock < 60 * 8760:
        now, name = heapq.heappop(events)
        hours_down += (now - clock) * (not works)
        down ^= {name}
        up, fix = times[name]
        heapq.heappush(
            events, (now + (rng.uniform(0, 2 * fix) if name in down else rng.expovariate(1 / up)), name)
        )
        clock, worked, works = now, works, brute.connected(network, down, "st")
        outages += worked and not works
    found = explained(network, ConnectivityQuestion(("s", "t")))["frequency"]
    assert found["outages_per_year"] == pytest.approx(outages / 60, rel=0.03)
    assert found["mean_outage_minutes"] == pytest.approx(60 * hours_down / outages, rel=0.03)


def test_frequency_is_withheld_with_its_reason_when_a_repair_time_is_unknown():
    found = explained(brute.from_ends("ab", ["ab"], 0.1), ConnectivityQuestion(("a", "b")))
    assert "frequency" not in found
    assert "a-b" in found["omitted"]["frequency"]


def test_sites_for_one_more_server_are_ranked_as_brute_force_ranks_them():
    network = brute.from_ends("abcde", ["ab", "bc", "cd", "de", "bd"], 0.1)
    sites = explained(network, ConnectivityQuestion(("c", "e"), ("a",)))["server_sites"]
    truth = {
        site: brute.failure(
            network, lambda down, site=site: brute.connected(network, down, "ce", ("a", site))
        )
        for site in "bcde"
    }
    assert [site["node"] for site in sites] == sorted(truth, key=truth.get)
    assert [site["unreliability"] for site in sites] == pytest.approx(sorted(truth.values()))


def test_a_small_importance_keeps_its_digits_beside_a_large_one(tmp_path):
    spare = ", ".join(f"p{n}: {{ends: [B, C], unavailability: 1e-9}}" for n in range(3))
    text = f"""
        netrel: 1
        topology: {{nodes: [A, B, C], links: {{weak: {{ends: [A, B], availability: 0.99}}, {spare}}}}}
        analyses: {{main: {{evaluator: connectivity, terminals: all}}}}
        """
    importance = run_case(tmp_path, text)["analyses"]["main"]["importance"]
    for name in ("p0", "p1", "p2"):
        assert importance[name]["birnbaum"] == pytest.approx(0.99e-18, rel=1e-12, abs=0)
        assert importance[name]["rrw"] >= 1
