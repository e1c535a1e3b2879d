"""The sweep's promises: its bounds hold at any width, and neither order nor reductions change an answer."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from netrel.engines.frontier import state_tables as tables
from netrel.engines.frontier.adaptive_sweep import Sweeper, solve
from netrel.engines.frontier.decision_diagram import Diagram
from netrel.engines.frontier.graph_reduction import reduced
from netrel.engines.frontier.link_ordering import frontier_sizes, quick_orders, searched_orders
from netrel.engines.frontier.sweep import SweepLimits
from netrel.evaluators.capacity.flow_graph import flow_graph
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.connectivity.reachability import reachability_graph
from tests import brute_force as brute

UNLIMITED = 1e12


def random_problem(seed):
    """A graph and its true probability of failure."""
    if seed % 3 == 0:
        network = brute.random_network(seed, nodes=(4, 5), links=(6, 9), capacities=True, trials=6)
        demand = brute.random_demand(seed, network)
        truth = sum(p for flow, p in brute.flow_distribution(network, demand).items() if flow < demand.amount)
        return flow_graph(demand, Fraction(1), math.floor, BasicEventIndex(network)), truth
    network = brute.random_network(seed, nodes=(5, 7), links=(8, 12), trials=10)
    terminals = list(network.nodes)[:: seed % 3]
    truth = brute.failure(network, lambda down: brute.connected(network, down, terminals))
    return reachability_graph(terminals, (), BasicEventIndex(network)), truth


@pytest.mark.parametrize("seed", range(45))
def test_bounds_hold_at_every_width_in_every_order_with_and_without_reductions(seed):
    graph, truth = random_problem(seed)
    rng = random.Random(seed)
    for simplify in (True, False):
        sweeper = Sweeper(reduced(graph, simplify=simplify), graph.goal)
        shuffled = tuple(rng.sample(sweeper.graph.links, len(sweeper.graph.links)))
        for order in (sweeper.orders[0], shuffled):
            for work in (0, 60, 120, 250, 500, UNLIMITED):
                result = sweeper.run(SweepLimits(work), order)
                working, failing, gap = result.split_at(graph.goal)
                assert working + failing + gap == pytest.approx(1)
                assert failing - 1e-12 <= truth <= failing + gap + 1e-12
                assert work or result.widest == 1
            assert (gap, failing) == (0, pytest.approx(truth, rel=1e-10, abs=0))


@pytest.mark.parametrize("seed", range(1, 20, 3))
def test_a_pruned_diagram_bounds_other_probabilities_too(seed):
    network = brute.random_network(seed, nodes=(6, 6), links=(11, 12), trials=10)
    terminals = list(network.nodes)[::2]
    event_index = BasicEventIndex(network)
    sweeper = Sweeper(reduced(reachability_graph(terminals, (), event_index), simplify=False), 1)
    diagram = Diagram(sweeper.graph.blocks, sweeper.run(SweepLimits(60, keep_diagram=True)).levels)
    down = np.random.default_rng(seed).uniform(0, 0.6, len(event_index.events))
    changed = network.with_unavailability(dict(zip(event_index.owners, down, strict=True)))
    low, high = diagram.failure(down[:, None])
    assert (high[0] > low[0]) == diagram.is_pruned
    assert (
        low[0] - 1e-12
        <= brute.failure(changed, lambda down: brute.connected(changed, down, terminals))
        <= high[0] + 1e-12
    )


def test_widening_meets_the_tolerance_on_a_grid_too_wide_for_the_first_pass():
    network = brute.grid(12, 0.01)
    result = solve(
        reachability_graph(list(network.nodes), (), BasicEventIndex(network)), 1e-11, 1, keep_diagram=False
    )
    truth = 0.00044928000357037623  # by an exact decision diagram, in another program
    assert 0 < result.gap <= 1e-11 * result.failing
    assert result.failing * (1 - 1e-12) <= truth <= (result.failing + result.gap) * (1 + 1e-12)


def test_a_hash_collision_never_merges_different_states(monkeypatch):
    monkeypatch.setattr(tables, "_MIXER", np.uint64(0))
    table = np.array([[1, 2, 1, 1], [3, 4, 3, 5]], np.uint8)
    states, group = tables.group_equal(table, np.zeros((0, 4), bool), np.arange(4))
    assert (table[:, states[group]] == table).all()


def test_a_ring_with_trees_on_it_reduces_to_nothing():
    nodes = [f"n{index}" for index in range(60)]
    ends = [(nodes[i], nodes[(i + 1) % 40]) for i in range(40)] + [
        (nodes[i - 7], nodes[i]) for i in range(40, 60)
    ]
    graph = reachability_graph(nodes, (), BasicEventIndex(brute.from_ends(nodes, ends, 0.01)))
    assert reduced(graph).links == ()
    assert solve(graph, 0, 1, keep_diagram=False).working == pytest.approx(
        0.99**20 * (0.99**40 + 40 * 0.01 * 0.99**39)
    )


def test_a_mesh_behind_a_cut_node_is_left_out_when_it_holds_no_terminal():
    mesh = brute.grid(7, 0.1)
    ends = [link.ends for link in mesh.links.values()] + [("a", "0_0"), ("b", "0_0"), ("a", "b")]
    graph = reachability_graph(
        ["a", "b"], (), BasicEventIndex(brute.from_ends([*mesh.nodes, "a", "b"], ends, 0.1))
    )
    assert reduced(graph).links == ()
    assert solve(graph, 0, 1, keep_diagram=False).failing == pytest.approx(0.1 * (1 - 0.9**2))


def test_orders_are_as_narrow_as_a_grid_and_a_fabric_allow():
    spines, leaves = [f"s{i}" for i in range(6)], [f"l{i}" for i in range(20)]
    fabric = brute.from_ends(leaves + spines, [(leaf, spine) for leaf in leaves for spine in spines], 0.1)
    for network, width in ((brute.grid(8, 0.1), 9), (fabric, 7)):
        graph = reduced(reachability_graph([], (), BasicEventIndex(network)), simplify=False)
        assert max(nodes for nodes, _ in frontier_sizes(graph, quick_orders(graph)[0])) <= width
        assert set(searched_orders(graph, 1e4)[0]) == set(graph.links)


@pytest.mark.parametrize("seed", range(40))
def test_reductions_change_nothing_on_sparse_networks_full_of_chains(seed):
    """Terminals folded into a link must still count after all the others are joined."""
    network = brute.random_network(seed, nodes=(9, 14), links=(16, 22), trials=30 if seed % 2 else 18)
    terminals = list(network.nodes)[: -(seed % 4) or None]
    graph = reachability_graph(terminals, (), BasicEventIndex(network))
    short, full = (
        Sweeper(reduced(graph, simplify=s), 1).run(SweepLimits(UNLIMITED)).split_at(1) for s in (True, False)
    )
    assert short == pytest.approx(full, rel=1e-10, abs=0)
