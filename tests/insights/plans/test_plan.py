import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from netrel.evaluators import answer
from netrel.insights.plans.plan import plan
from netrel.model.case import Analysis, PlanRequest
from netrel.model.questions import ConnectivityQuestion
from tests import brute_force as brute
from tests.support import run_case

CHAIN = """
    netrel: 1
    topology:
      nodes: [A, B, C, D, E]
      links:
        AB: {ends: [A, B], availability: 0.98, cost: 1}
        BC: {ends: [B, C], availability: 0.92, cost: 5}
        CD: {ends: [C, D], availability: 0.925, cost: 5}
        DE: {ends: [D, E], availability: 0.999}
    analyses: {main: {evaluator: connectivity, terminals: [A, E], %s}}
    """


def planned(network, question, request, **options):
    analysis = Analysis("main", "connectivity", question, plan=request, **options)
    return plan(network, analysis, request, answer(network, analysis))


def every_plan(network, failure):
    """The cost and the failure probability of each set of duplicates."""
    offered = {name: element for name, element in network.elements.items() if element.cost is not None}
    for size in range(len(offered) + 1):
        for chosen in combinations(offered, size):
            changed = network.with_unavailability(
                {name: offered[name].failure_data.unavailability ** 2 for name in chosen}
            )
            yield sum(offered[name].cost for name in chosen), failure(changed)


@pytest.mark.parametrize("seed", range(18))
def test_plans_are_the_optimum_that_brute_force_finds(seed):
    rng = random.Random(seed)
    network = brute.random_network(seed, nodes=(3, 4), links=(6, 7), trials=6)
    costs = {
        name: Fraction(rng.randint(0, 6))
        for name, e in network.elements.items()
        if e.failure_data.unavailability
    }
    network = replace(
        network, elements={name: replace(e, cost=costs.get(name)) for name, e in network.elements.items()}
    )
    nodes = tuple(network.nodes)
    groups = list(combinations(nodes, 2)) if seed % 3 == 0 else [nodes]
    question = ConnectivityQuestion(pairs=tuple(groups)) if seed % 3 == 0 else ConnectivityQuestion(nodes)
    works = {
        (group, down): brute.connected(network, down, group)
        for group in groups
        for _, down, _ in brute.states(network)
    }
    plans = list(
        every_plan(network, lambda n: max(brute.failure(n, lambda down, g=g: works[g, down]) for g in groups))
    )

    budget = rng.randint(2, 10)
    found = planned(network, question, PlanRequest(budget=Fraction(budget)))
    assert found["optimal"] and found["cost"] <= budget
    assert found["unreliability"] == pytest.approx(min(failure for cost, failure in plans if cost <= budget))

    allowed = Fraction(f"{(plans[0][1] + 2 * plans[-1][1]) / 3:.6f}")
    found = planned(network, question, PlanRequest(target=1 - allowed))
    within = [cost for cost, failure in plans if failure <= allowed + 1e-15]
    assert found["optimal"] and found["reached"] == bool(within)
    assert not within or found["cost"] == min(within)


def test_the_best_gain_over_cost_first_is_not_the_best_plan(tmp_path):
    found = run_case(tmp_path, CHAIN % "plan: {budget: 10}")["analyses"]["main"]["plan"]
    assert (found["duplicate"], found["cost"], found["optimal"]) == (["BC", "CD"], 10, True)
    assert [step["cost"] for step in found["steps"]] == [0, 5, 10]
    stages = [0.92 * 0.925, (1 - 0.08**2) * 0.925, (1 - 0.08**2) * (1 - 0.075**2)]
    assert [step["reliability"] for step in found["steps"]] == pytest.approx(
        [0.98 * 0.999 * stage for stage in stages]
    )


def test_a_target_out_of_reach_says_so_with_the_best_there_is(tmp_path):
    result = run_case(tmp_path, CHAIN % "target: 99.9%, plan: {}")
    found = result["analyses"]["main"]["plan"]
    assert (found["reached"], sorted(found["duplicate"])) == (False, ["AB", "BC", "CD"])  # DE has no cost
    assert "out of reach" in result["warnings"][0]


def test_a_target_already_met_needs_nothing(tmp_path):
    found = run_case(tmp_path, CHAIN % "plan: {target: 0.5}")["analyses"]["main"]["plan"]
    assert (found["duplicate"], found["cost"], found["reached"], found["optimal"]) == ([], 0, True, True)


def test_without_costs_everything_is_offered_at_one_and_an_unfinished_search_claims_no_optimum():
    network = brute.grid(4, 0.05)
    found = planned(
        network, ConnectivityQuestion(tuple(network.nodes)), PlanRequest(budget=Fraction(6)), effort=0.001
    )
    assert (found["cost"], len(found["duplicate"]), found["optimal"]) == (6, 6, False)
