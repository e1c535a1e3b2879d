import math
import random
from itertools import combinations, permutations

import pytest

from netrel.engines.frontier import all_pairs
from netrel.evaluators import answer
from netrel.model.case import Analysis
from netrel.model.questions import ConnectivityQuestion
from tests import brute_force as brute
from tests.support import run_case


def ask(network, terminals=(), servers=(), pairs=(), **options):
    question = ConnectivityQuestion(tuple(terminals), tuple(servers), tuple(pairs))
    return answer(network, Analysis("main", "connectivity", question, **options))


def assert_exact(estimate, truth):
    assert estimate.accuracy == "exact"
    assert estimate.unreliability == pytest.approx(truth, rel=1e-10, abs=0)
    assert estimate.reliability == pytest.approx(1 - truth, abs=1e-12)


@pytest.mark.parametrize("seed", range(150))
def test_terminals_and_servers_agree_with_brute_force(seed):
    network = brute.random_network(seed, nodes=(3, 7), links=(3, 11))
    rng = random.Random(seed)
    nodes = list(network.nodes)
    terminals = rng.sample(nodes, rng.choice([1, 2, 2, 3, len(nodes)]))
    servers = rng.sample(nodes, rng.randint(1, 2)) if seed % 3 == 0 else ()
    found = ask(network, terminals, servers)
    assert_exact(
        found.estimate,
        brute.failure(network, lambda down: brute.connected(network, down, terminals, servers)),
    )
    sets = [frozenset(rng.sample(list(network.elements), 2)) for _ in range(20)]
    assert found.is_down(sets) == [not brute.connected(network, down, terminals, servers) for down in sets]


@pytest.mark.parametrize("seed", range(40))
def test_a_directed_pair_means_first_to_second(seed):
    network = brute.random_network(seed, links=(5, 11), directed=True)
    nodes = list(network.nodes)
    terminals, servers = (nodes[: 1 + seed % 3], nodes[-2:]) if seed % 2 else ([nodes[0], nodes[-1]], ())
    truth = brute.failure(network, lambda down: brute.connected(network, down, terminals, servers))
    assert_exact(ask(network, terminals, servers).estimate, truth)


@pytest.mark.parametrize("seed", range(20))
def test_independent_risks_are_a_risk_for_each_use(seed):
    network = brute.random_network(seed, trials=6)
    separate, terminals = brute.with_separate_risks(network), list(network.nodes)[::2]
    truth = brute.failure(separate, lambda down: brute.connected(separate, down, terminals))
    assert_exact(ask(network, terminals, shared_risks="independent").estimate, truth)


@pytest.mark.parametrize("seed", range(24))
def test_every_pair_agrees_with_brute_force(seed):
    directed = seed % 6 == 0
    network = brute.random_network(seed, nodes=(5, 6), links=(4, 10), directed=directed, trials=7)
    pairs = list((permutations if directed else combinations)(network.nodes, 2))
    found = ask(network, pairs=pairs)
    truths = [
        brute.failure(network, lambda down, pair=pair: brute.connected(network, down, pair)) for pair in pairs
    ]
    matrix = found.details["pairs"]
    assert [matrix[a][b]["unreliability"] for a, b in pairs] == pytest.approx(truths, rel=1e-10, abs=0)
    assert directed or all(matrix[a][b] == matrix[b][a] for a, b in pairs)
    assert_exact(found.estimate, max(truths))


def test_pairs_keep_honest_bounds_when_the_effort_is_small():
    network = brute.grid(4, 0.1)
    pairs = list(combinations(network.nodes, 2))
    exact, rough = (ask(network, pairs=pairs, effort=effort) for effort in (1, 1e-5))
    assert rough.estimate.low <= exact.estimate.unreliability <= rough.estimate.high
    assert "raise 'effort'" in rough.warnings[0]
    for a, b in pairs:
        low, high = rough.details["pairs"][a][b]["unreliability_bounds"]
        assert low * (1 - 1e-12) <= exact.details["pairs"][a][b]["unreliability"] <= high * (1 + 1e-12)


def complete_graph_failure(size, down):
    """Gilbert's recurrence: sum over the size of the first node's piece."""
    failure = {1: 0.0}
    for n in range(2, size + 1):
        failure[n] = sum(
            math.comb(n - 1, k - 1) * (1 - failure[k]) * down ** (k * (n - k)) for k in range(1, n)
        )
    return failure[size]


@pytest.mark.parametrize(("size", "down"), [(7, 0.3), (10, 0.01)])
def test_a_complete_graph_follows_gilberts_recurrence(size, down):
    nodes = [f"n{index}" for index in range(size)]
    estimate = ask(brute.from_ends(nodes, combinations(nodes, 2), down), nodes, tolerance=1e-9).estimate
    assert estimate.unreliability == pytest.approx(complete_graph_failure(size, down), rel=1e-9, abs=0)


def test_a_dense_graph_falls_back_on_sampling_and_says_so():
    nodes = [f"n{index}" for index in range(16)]
    found = ask(brute.from_ends(nodes, combinations(nodes, 2), 0.3), nodes, effort=0.001)
    assert (found.method, found.estimate.accuracy) == ("sample", "sampled")
    assert found.estimate.low < complete_graph_failure(16, 0.3) < found.estimate.high
    low, high = found.details["proven_bounds"]
    assert low <= found.estimate.low < found.estimate.high <= high


def test_a_missed_tolerance_is_a_warning_with_the_bounds_and_the_remedy(tmp_path):
    rows = "\n".join(",".join(link.ends) for link in brute.grid(7, 0).links.values())
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology: {file: grid.csv, defaults: {link: {availability: 0.9}}}
        analyses: {main: {evaluator: connectivity, terminals: all, method: sweep, effort: 0.0001, target: 0.9}}
        """,
        **{"grid.csv": f"source,target\n{rows}\n"},
    )
    main = result["analyses"]["main"]
    assert (main["accuracy"], main["tolerance_met"]) == ("bounded", False)
    assert "raise 'effort'" in result["warnings"][0]
    assert f"{main['unreliability_bounds'][0]:.6g}" in result["warnings"][0]


def test_no_digit_is_lost_near_one():
    network = brute.from_ends(["a", "b", "c"], [("a", "b"), ("b", "c"), ("a", "c")], 1e-12)
    assert_exact(ask(network, ["a", "b", "c"]).estimate, 3e-24 - 2e-36)


def test_the_worst_pair_is_found_even_where_all_are_nearly_never_connected(tmp_path):
    text = """
        netrel: 1
        topology:
          defaults: {link: {availability: 1e-18}}
          nodes: [A, B, C]
          links: {a: {ends: [A, B]}, b: {ends: [B, C]}}
        analyses: {main: {evaluator: connectivity, pairs: all}}
        """
    assert run_case(tmp_path, text)["analyses"]["main"]["reliability"] == pytest.approx(
        1e-36, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("tolerance", [1e-1, 1e-2])
def test_a_second_pass_brings_every_pair_within_the_tolerance(monkeypatch, tolerance):
    monkeypatch.setattr(all_pairs, "FIRST_WORK", 2e4)
    network = brute.grid(4, 0.02)
    network = network.with_unavailability(dict.fromkeys(list(network.nodes)[::2], 0.01))
    pairs = list(combinations(network.nodes, 2))
    found = ask(network, pairs=pairs, tolerance=tolerance)
    assert not found.warnings
    for pair in pairs[::5]:
        low, high = found.details["pairs"][pair[0]][pair[1]]["unreliability_bounds"]
        assert low * (1 - 1e-12) <= ask(network, pair).estimate.unreliability <= high * (1 + 1e-12)
    assert found.details["pairs"]["1_1"]["2_2"]["accuracy"] == "bounded"
