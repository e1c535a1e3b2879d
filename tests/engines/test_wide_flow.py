"""Bounds on a flow by state-space decomposition, deletion and contraction, against a list of all states."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from netrel.engines.frontier.adaptive_sweep import solve
from netrel.engines.state_space import search, wide_flow
from netrel.engines.state_space.wide_flow import FlowBounds, bound_flow
from netrel.evaluators.capacity.flow_graph import flow_graph
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.model.questions import Demand
from tests import brute_force as brute


def random_problem(seed):
    """Half of them have k-of-n risks and non-transit nodes."""
    network = brute.random_network(
        seed, nodes=(4, 5), links=(6, 9), capacities=True, directed=seed % 5 == 0, trials=4 if seed % 2 else 6
    )
    if seed % 2:
        network = brute.with_rules(seed, network, closed=0.15)
    demand = brute.random_demand(seed, network)
    index = BasicEventIndex(network)
    return network, demand, index, flow_graph(demand, Fraction(1), math.floor, index)


def failure(network, demand):
    return sum(p for flow, p in brute.flow_distribution(network, demand).items() if flow < demand.amount)


@pytest.mark.parametrize("seed", range(24))
def test_the_boxes_of_a_small_flow_are_exact_at_any_probabilities(seed):
    network, demand, index, graph = random_problem(seed)
    bounds = bound_flow(graph, 0, 1, keep_model=True)
    assert [bounds.low, bounds.high] == pytest.approx([failure(network, demand)] * 2, abs=1e-12)
    down = np.random.default_rng(seed).uniform(0.1, 0.6, len(graph.events))
    low, high = bounds.model.failure(down[:, None])
    changed = network.with_unavailability(dict(zip(index.owners, down, strict=True)))
    assert low[0] - 1e-12 <= failure(changed, demand) <= high[0] + 1e-12
    assert high[0] == low[0] or any(0 in (event.up, event.down) for event in graph.events)


@pytest.mark.parametrize("seed", range(16))
def test_any_corridor_bounds_the_failure_and_the_conditionals(seed):
    network, demand, index, graph = random_problem(seed)
    usage = np.array([random.Random(f"{seed} {node}").choice([0, 1e-3, 1, 1]) for node in range(12)])
    bounds = wide_flow._by_corridors(graph, usage, FlowBounds(0, 1, None, None), 0, 1, keep_model=True)
    assert bounds.low - 1e-12 <= failure(network, demand) <= bounds.high + 1e-12
    if bounds.model:
        given = bounds.model.conditionals(np.array([event.down for event in graph.events]))
        truth = failure(network.with_unavailability({index.owners[0]: 1}), demand)
        assert given.if_down[0] - 1e-12 <= truth <= given.if_down[0] + given.gap_if_down[0] + 1e-12


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_boxes_that_stop_early_bound_each_conditional(monkeypatch, seed):
    monkeypatch.setattr(search, "ROUND_WORK", (1, 1))
    monkeypatch.setattr(wide_flow, "CORRIDOR_THRESHOLDS", ())
    network, demand, index, graph = random_problem(seed)
    model = bound_flow(graph, 0, 0.002, keep_model=True).model
    given = model.conditionals(np.array([event.down for event in graph.events]))
    for event, name in list(enumerate(index.owners))[:3]:
        for down, low, gap in (1, given.if_down, given.gap_if_down), (0, given.if_up, given.gap_if_up):
            truth = failure(network.with_unavailability({name: down}), demand)
            assert low[event] - 1e-12 <= truth <= low[event] + gap[event] + 1e-12


def test_a_corridor_through_a_grid_agrees_with_a_sweep_of_all_of_it():
    network = brute.grid(7, 0.02)
    demand = Demand("d", {"1_1": None}, {"5_3": None}, Fraction(2))
    graph = flow_graph(demand, Fraction(1), math.floor, BasicEventIndex(network))
    whole, bounds = solve(graph, 1e-7, 1, keep_diagram=False), bound_flow(graph, 1e-2, 0.1, keep_model=False)
    assert bounds.gap <= 1e-2
    assert bounds.low <= whole.failing + whole.gap and whole.failing <= bounds.high * (1 + 1e-12)
