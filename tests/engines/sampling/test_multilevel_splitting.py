import math
from fractions import Fraction
from itertools import combinations

import pytest

from netrel.engines.sampling.multilevel_splitting import sample
from netrel.evaluators.capacity.flow_graph import flow_graph
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.connectivity.reachability import reachability_graph
from tests import brute_force as brute


def test_the_interval_covers_a_rare_failure_as_often_as_it_claims():
    """Four nodes, fully meshed: disconnected by 4 sets of three links, 15 of four, 6 of five, 1 of six."""
    q, p = 1e-2, 1 - 1e-2
    truth = 4 * q**3 * p**3 + 15 * q**4 * p**2 + 6 * q**5 * p + q**6
    graph = reachability_graph(
        "abcd", (), BasicEventIndex(brute.from_ends("abcd", combinations("abcd", 2), q))
    )
    samples = [sample(graph, seed, effort=1e-6) for seed in range(60)]
    # At 99%, four or more misses in 60 would happen three times in a thousand.
    assert sum(not drawn.low <= truth <= drawn.high for drawn in samples) <= 3
    assert sum(drawn.failure for drawn in samples) / 60 == pytest.approx(truth, rel=0.04)
    assert max(drawn.high / drawn.low for drawn in samples) < 2.5


@pytest.mark.parametrize("seed", range(8))
def test_a_sampled_flow_agrees_with_brute_force(seed):
    network = brute.random_network(seed, nodes=(4, 5), links=(7, 9), capacities=True, trials=6)
    demand = brute.random_demand(seed, network)
    truth = sum(p for flow, p in brute.flow_distribution(network, demand).items() if flow < demand.amount)
    drawn = sample(flow_graph(demand, Fraction(1), math.floor, BasicEventIndex(network)), seed, effort=1e-3)
    assert drawn.low - 1e-12 <= truth <= drawn.high + 1e-12
    assert drawn.high - drawn.low < 0.3 * truth + 1e-12


def test_the_seed_decides_the_sample():
    graph = reachability_graph(
        "abc", (), BasicEventIndex(brute.from_ends("abc", combinations("abc", 2), 0.1))
    )
    first, again, other = (sample(graph, seed, 1e-6).failure for seed in (1, 1, 2))
    assert first == again != other


def test_effort_narrows_the_interval_even_once_each_replica_is_full(monkeypatch):
    monkeypatch.setattr("netrel.engines.sampling.multilevel_splitting.PARTICLES", (64, 64))
    graph = reachability_graph(
        "abc", (), BasicEventIndex(brute.from_ends("abc", combinations("abc", 2), 0.1))
    )
    few, many = (sample(graph, 0, effort) for effort in (1e-6, 5e-3))
    assert many.low < 3 * 0.1**2 * 0.9 + 0.1**3 < many.high
    assert many.high - many.low < (few.high - few.low) / 3
    assert many.weights.sum() == pytest.approx(many.failure)
