"""Non-transit nodes, quorums and k-of-n risks, mixed at random and checked by listing every state."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations

import pytest

from netrel.evaluators import answer
from netrel.model.case import Analysis
from netrel.model.network import Element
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


@pytest.mark.parametrize("seed", range(120))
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


@pytest.mark.parametrize("seed", range(20))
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


@pytest.mark.parametrize("seed", range(16))
def test_pairs_of_hosts_that_are_wired_alike(seed):
    rng = random.Random(seed)
    directed = seed % 4 == 0
    network = brute.with_rules(
        seed, brute.random_network(seed, nodes=(3, 3), directed=directed, trials=1), closed=0.2
    )
    elements = dict(network.elements)
    for host in ("h0", "h1", "h2"):
        elements[host] = Element(host, "node", brute.figure(0.1 * (host == "h1")), transit=False, via=("k0",))
        for ends in ((host, "n0"), ("n1", host)):
            elements["-".join(ends)] = Element(
                "-".join(ends), "link", brute.figure(rng.choice([0, 0, 0.2, 0.3, 1])), ends=ends
            )
    network = replace(network, elements=elements)
    pairs = tuple((permutations if directed else combinations)(["n2", "h0", "h1", "h2", "n0"], 2))
    found = answer(network, Analysis("main", "connectivity", ConnectivityQuestion(pairs=pairs))).details[
        "pairs"
    ]
    for first, second in pairs:
        truth = brute.failure(network, partial(brute.connected, network, terminals=(first, second)))
        assert found[first][second]["unreliability"] == pytest.approx(truth, rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_with_independent_risks_each_user_has_its_own_copy_of_a_k_of_n_risk(seed):
    network, question, _ = random_connectivity(2 * seed)
    network = replace(
        network, elements={name: replace(each, via=each.via[-1:]) for name, each in network.elements.items()}
    )
    changes = {}
    for element in (*network.nodes.values(), *network.links.values()):
        down = brute.failure(
            replace(network, elements=network.risks),
            lambda down, via=element.via: all(brute.risk_works(network, down, risk) for risk in via),
        )
        changes[element.name] = 1 - (1 - down) * element.failure_data.availability
    folded = replace(
        network, elements={name: replace(network.elements[name], via=()) for name in changes}
    ).with_unavailability(changes)
    analysis = Analysis("main", "connectivity", question)
    expected = answer(folded, analysis).estimate.unreliability
    assert answer(
        network, replace(analysis, shared_risks="independent")
    ).estimate.unreliability == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(80))
def test_relaying_is_noted_just_when_the_figure_rests_on_it(seed):
    rng = random.Random(seed)
    network = brute.with_rules(
        seed, brute.random_network(seed, nodes=(4, 7), links=(4, 8), trials=0), closed=0.15, feeds=0
    )
    network = network.with_unavailability(dict.fromkeys(network.links, 0.1))
    nodes = rng.sample(list(network.nodes), 4)
    pairs = [(nodes[0], nodes[3]), (nodes[1], nodes[3]), (nodes[2], nodes[1])]
    question = (
        ConnectivityQuestion(pairs=tuple(pairs))
        if seed % 2
        else ConnectivityQuestion(tuple(nodes[:2]), tuple(nodes[2:]))
    )
    closed = replace(
        network,
        elements={
            **network.elements,
            **{name: replace(network.nodes[name], transit=False) for name in nodes},
        },
    )
    parts = [(pair, ()) for pair in pairs] if seed % 2 else [([name], nodes[2:]) for name in nodes[:2]]
    rests_on_it = any(
        brute.connected(network, down, *part) != brute.connected(closed, down, *part)
        for _, down, _ in brute.states(network)
        for part in parts
    )
    found = answer(network, Analysis("main", "connectivity", question))
    assert any("transit: false" in sentence for sentence in found.assumptions) == rests_on_it


def test_a_fabric_of_many_hosts_agrees_with_arithmetic():
    """Forty hosts, each on two switches that are not joined. Two hosts need a switch in common."""
    hosts = [f"h{index}" for index in range(40)]
    network = brute.from_ends([*hosts, "x", "y"], [(host, switch) for host in hosts for switch in "xy"], 0.1)
    down = {name: 0.001 * (1 + index % 7) for index, name in enumerate(network.links)}
    closed = {host: replace(network.nodes[host], transit=False) for host in hosts}
    network = replace(network, elements={**network.elements, **closed}).with_unavailability(down)

    def all_on(group, *switches):
        return math.prod(1 - down[f"{host}-{switch}"] for host in group for switch in switches)

    def apart(group):
        return 1 - all_on(group, "x") - all_on(group, "y") + all_on(group, "x", "y")

    together = answer(network, Analysis("main", "connectivity", ConnectivityQuestion(tuple(hosts))))
    assert together.estimate.unreliability == pytest.approx(apart(hosts), rel=1e-9)
    pairs = tuple(combinations(hosts, 2))
    matrix = answer(network, Analysis("main", "connectivity", ConnectivityQuestion(pairs=pairs))).details[
        "pairs"
    ]
    assert [matrix[a][b]["unreliability"] for a, b in pairs] == pytest.approx(
        [apart(pair) for pair in pairs], rel=1e-8
    )


@pytest.mark.parametrize("seed", range(40))
def test_hosts_among_terminals_that_are_every_node(seed):
    plain = brute.random_network(seed, nodes=(4, 6), links=(7, 11), trials=8)
    network = brute.with_rules(seed, plain, closed=0.3, feeds=0)
    nodes = tuple(network.nodes)
    terminals, servers = (nodes[2:], nodes[:2]) if seed % 2 else (nodes, ())
    found = answer(network, Analysis("main", "connectivity", ConnectivityQuestion(terminals, servers)))
    assert_exact(
        found.estimate,
        brute.failure(network, partial(brute.connected, network, terminals=terminals, servers=servers)),
    )
