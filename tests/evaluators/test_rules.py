"""Non-transit nodes, quorums and k-of-n risks, mixed at random and checked by listing every state."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from netrel.evaluators import answer
from netrel.model.case import Analysis
from netrel.model.questions import CapacityQuestion, ConnectivityQuestion
from tests import brute_force as brute


def random_connectivity(seed):
    rng = random.Random(seed)
    directed = seed % 5 == 0
    plain = brute.random_network(
        seed, nodes=(4, 7), links=(9, 15), directed=directed, trials=5 + 3 * (seed % 2)
    )
    network = brute.with_rules(seed, plain, feeds=0 if seed % 2 else 3)
    nodes = list(network.nodes)
    servers = tuple(rng.sample(nodes, rng.randint(1, 4))) if seed % 3 else ()
    count = 2 if directed and not servers else rng.choice([1, 2, 3, 3, 4])
    at_least = rng.randint(1, len(servers)) if servers else 1
    question = ConnectivityQuestion(tuple(rng.sample(nodes, count)), servers, at_least=at_least)
    return (
        network,
        question,
        lambda down: brute.connected(network, down, question.terminals, servers, at_least),
    )


def random_capacity(seed):
    plain = brute.random_network(
        seed, nodes=(3, 5), links=(5, 8), capacities=True, directed=seed % 5 == 0, trials=2
    )
    network = brute.with_rules(seed, plain, closed=0.3)
    demand = brute.random_demand(seed, network)
    return network, demand


def assert_exact(estimate, truth):
    assert estimate.accuracy == "exact"
    assert estimate.unreliability == pytest.approx(truth, rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", range(200))
def test_connectivity(seed):
    network, question, works = random_connectivity(seed)
    found = answer(network, Analysis("main", "connectivity", question))
    assert_exact(found.estimate, brute.failure(network, works))
    rng = random.Random(seed)
    sets = [frozenset(rng.sample(list(network.elements), rng.randint(0, 3))) for _ in range(30)]
    assert found.is_down(sets) == [not works(down) for down in sets]


@pytest.mark.parametrize("seed", range(20))
def test_samples_and_pruned_sweeps_hold_the_truth(seed):
    network, question, works = random_connectivity(seed)
    truth = brute.failure(network, works)
    for method, effort in (("sample", 1e-4), ("sweep", 3e-5)):
        estimate = answer(
            network, Analysis("main", "connectivity", question, method=method, effort=effort)
        ).estimate
        assert estimate.low - 1e-12 <= truth <= estimate.high + 1e-12


@pytest.mark.parametrize("seed", range(30))
def test_capacity_by_each_method(seed):
    network, demand = random_capacity(seed)
    flows = brute.flow_distribution(network, demand)
    analysis = Analysis("main", "capacity", CapacityQuestion(demand))
    truth = sum(chance for flow, chance in flows.items() if flow < demand.amount)
    found = answer(network, analysis)
    assert_exact(found.estimate, truth)
    for point in found.details.get("curve", []):
        short = sum(chance for flow, chance in flows.items() if flow < Fraction(point["amount"]))
        assert point["unreliability"] == pytest.approx(short)
    assert_exact(answer(network, replace(analysis, method="paths")).estimate, truth)
    sampled = answer(network, replace(analysis, method="sample", effort=1e-4)).estimate
    assert sampled.low - 1e-12 <= truth <= sampled.high + 1e-12
