"""Seeded random plans that mix candidate links and duplicates, against trying every subset."""

import copy
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain, combinations

import pytest

from netrel.evaluators import answer
from netrel.insights.plans.plan import plan
from netrel.model.case import Analysis, PlanRequest
from netrel.model.network import NEVER_FAILS, Element, Network
from netrel.model.questions import CapacityQuestion, ConnectivityQuestion
from tests import brute_force as brute
from tests.evaluators.routing.reference_router import ReferenceRouter, as_yaml, random_case
from tests.support import run_case


def subsets(names):
    return chain.from_iterable(combinations(names, size) for size in range(len(names) + 1))


def with_offers(rng, network, candidates, duplicates):
    """Some links become candidates, and some of what can fail gets a cost."""

    def priced(name):
        return replace(network.elements[name], cost=Fraction(rng.randint(0, 12), 2))

    offered = {name: priced(name) for name in rng.sample(list(network.links), candidates)}
    elements = {name: element for name, element in network.elements.items() if name not in offered}
    failing = [name for name, element in elements.items() if element.failure_data.unavailability]
    elements |= {name: priced(name) for name in rng.sample(failing, min(duplicates, len(failing)))}
    return replace(network, elements=elements, candidates=offered)


def every_plan(network):
    """Each subset of the offers, with its cost and the network that it leads to."""
    known = {**network.elements, **network.candidates}
    for chosen in subsets([name for name, element in known.items() if element.cost is not None]):
        elements = dict(network.elements)
        for name in chosen:
            squared = brute.figure(known[name].failure_data.unavailability ** 2)
            elements[name] = network.candidates.get(name) or replace(known[name], failure_data=squared)
        yield frozenset(chosen), sum(known[name].cost for name in chosen), Network(elements, network.directed)


def planned(network, evaluator, question, request):
    analysis = Analysis("main", evaluator, question, plan=request, target=request.target, tolerance=0.0)
    return plan(network, analysis, request, answer(network, analysis))


def bought(found):
    return frozenset(found["build"] + found["duplicate"])


def check_curve(found, failures, field="unreliability"):
    so_far = set()
    for step in found["steps"] + found.get("next_steps", []):
        so_far |= {step["element"]} - {None}
        assert step[field] == pytest.approx(failures[frozenset(so_far)], abs=1e-13)


def check_budget_and_target(rng, costs, failures, plan_for):
    budget = Fraction(rng.randint(0, 16), 2)
    found = plan_for(PlanRequest(budget=budget))
    least = min(failure for chosen, failure in failures.items() if costs[chosen] <= budget)
    assert found["optimal"] and found["cost"] == costs[bought(found)] <= budget
    assert found["unreliability"] == pytest.approx(least) == failures[bought(found)]
    assert found["build"] == sorted(found["build"])
    check_curve(found, failures)

    allowed = Fraction(f"{(failures[frozenset()] + 2 * min(failures.values())) / 3:.6f}")
    found = plan_for(PlanRequest(target=1 - allowed))
    within = [costs[chosen] for chosen, failure in failures.items() if failure <= allowed + 1e-15]
    assert found["optimal"] and found["reached"] == bool(within)
    assert not within or found["cost"] == min(within)


@pytest.mark.parametrize("seed", range(24))
def test_connectivity_pairs_and_capacity(seed):
    rng = random.Random(seed)
    whole = brute.random_network(
        seed, nodes=(3, 4), links=(7, 8), capacities=True, directed=seed % 8 == 2, trials=6
    )
    network, nodes = with_offers(rng, whole, 3, 2), tuple(whole.nodes)
    groups = list(combinations(nodes, 2)) if seed % 4 == 0 else [nodes]
    question = ConnectivityQuestion(pairs=tuple(groups)) if seed % 4 == 0 else ConnectivityQuestion(nodes)
    if seed % 2:
        question = CapacityQuestion(demand := brute.random_demand(seed, whole))
    elif whole.directed:
        question = ConnectivityQuestion(*(groups := [nodes[:2]]))

    def failure(built):
        if seed % 2:
            return sum(
                p for flow, p in brute.flow_distribution(built, demand).items() if flow < demand.amount
            )
        return max(brute.failure(built, lambda down, g=g: brute.connected(built, down, g)) for g in groups)

    plans = list(every_plan(network))
    check_budget_and_target(
        rng,
        {chosen: cost for chosen, cost, _ in plans},
        {chosen: failure(built) for chosen, _, built in plans},
        lambda request: planned(network, "capacity" if seed % 2 else "connectivity", question, request),
    )


def random_wan(rng):
    """Three sites on a core of three. One may relay, and two may share a duct."""
    elements = [Element(f"c{n}", "node", NEVER_FAILS) for n in range(3)]
    elements += [
        Element(f"s{n}", "node", NEVER_FAILS, transit=rng.random() < 0.15, users=Fraction(rng.randint(1, 9)))
        for n in range(3)
    ]
    ends = [("c0", "c1"), ("c1", "c2"), ("c0", "c2")]
    ends += [(f"s{n}", f"c{rng.randrange(3)}") for n in (0, 0, 1, 1, 2, 2)]
    for number, pair in enumerate(ends):
        down = round(rng.uniform(0.01, 0.3), 3) if rng.random() < 0.7 else 0.0
        via = ("duct",) if rng.random() < 0.2 else ()
        elements.append(Element(f"l{number}", "link", brute.figure(down), ends=pair, via=via))
    elements.append(Element("duct", "risk", brute.figure(0.05)))
    return with_offers(rng, Network({element.name: element for element in elements}), 4, 2)


@pytest.mark.parametrize("seed", range(16))
def test_sites(seed):
    rng, sites = random.Random(seed), ("s0", "s1", "s2")
    network, question = random_wan(rng), ConnectivityQuestion(sites=sites, servers=("c0",))
    costs, failures = {}, {}
    for chosen, cost, built in every_plan(network):
        costs[chosen] = cost
        failures[chosen] = {
            site: brute.failure(built, lambda down, s=site, n=built: brute.connected(n, down, [s], ["c0"]))
            for site in sites
        }
    users = {site: network.nodes[site].users for site in sites}
    means = {
        chosen: sum(users[site] * own[site] for site in sites) / sum(users.values())
        for chosen, own in failures.items()
    }

    budget = Fraction(rng.randint(2, 18), 2)
    found = planned(network, "connectivity", question, PlanRequest(budget=budget))
    least = min(mean for chosen, mean in means.items() if costs[chosen] <= budget)
    assert found["optimal"] and found["cost"] == costs[bought(found)] <= budget
    assert found["mean_unreliability"] == pytest.approx(least) == means[bought(found)]
    check_curve(found, means, "mean_unreliability")
    check_curve(found, {chosen: max(own.values()) for chosen, own in failures.items()})

    best = {site: min(own[site] for own in failures.values()) for site in sites}
    allowed = {site: rng.uniform(0.9 * best[site], failures[frozenset()][site]) + 1e-6 for site in sites}
    nodes = {site: replace(network.nodes[site], target=1 - Fraction(allowed[site])) for site in sites}
    found = planned(
        replace(network, elements={**network.elements, **nodes}), "connectivity", question, PlanRequest()
    )
    beyond = {site for site in sites if best[site] > allowed[site]}
    assert set(found.get("out_of_reach", ())) == beyond and found["reached"] == (not beyond)
    allowed |= {site: 1.1 * best[site] for site in beyond}
    within = [costs[chosen] for chosen, own in failures.items() if all(own[s] <= allowed[s] for s in sites)]
    assert found["optimal"] and found["cost"] == min(within)


@cache
def routed_case(seed):
    """A case with three candidates, and the failure with each set of them."""
    case, rng = random_case(seed, 24), random.Random(seed)
    links = case["topology"]["links"]
    offered = {name: rng.randint(0, 5) for name in rng.sample(sorted(links), 3)}
    failures = {}
    for chosen in subsets(offered):
        built = copy.deepcopy(case)
        for name in offered.keys() - chosen:
            del built["topology"]["links"][name]
        router = ReferenceRouter(built)
        failures[frozenset(chosen)] = sum(p for state, p in router.states() if router.route(state)[0])
    for name, cost in offered.items():
        links[name] |= {"candidate": True, "cost": cost}
    return case, {chosen: sum(offered[name] for name in chosen) for chosen in failures}, failures


def plan_of(folder, case, request):
    aim = (
        {"budget": float(request.budget)}
        if request.target is None
        else {"target": f"{float(request.target):.6f}"}
    )
    case = copy.deepcopy(case)
    case["analyses"]["main"] |= {"plan": aim, "explain": False}
    return run_case(folder, as_yaml(case))["analyses"]["main"]["plan"]


@pytest.mark.parametrize("seed", range(24))
def test_routing(tmp_path, seed):
    case, costs, failures = routed_case(seed)
    check_budget_and_target(
        random.Random(seed), costs, failures, lambda request: plan_of(tmp_path, case, request)
    )


@pytest.mark.parametrize("seed", range(6))
def test_survivability(tmp_path, seed):
    """Each subset is written out as a case of its own."""
    rng = random.Random(seed)
    links = {
        f"l{n}": {
            "ends": list(ends),
            "capacity": rng.randint(3, 8),
            "unavailability": rng.randint(2, 20) / 100,
        }
        for n, ends in enumerate(["AB", "BC", "CD", "DA", "AC", "BD", "AB"])
    }
    costs = {name: rng.randint(1, 5) for name in ("l0", "l4", "l5", "l6")}
    main = {
        "evaluator": "survivability",
        "classes": ["x"],
        "tolerance": 1e-13,
        "levels": [80],
        "explain": False,
    }
    main |= {"endpoints": "ignore"} if seed % 2 else {}

    def case(links):
        topology = {"nodes": {"A": {}, "B": {"availability": 0.95}, "C": {}, "D": {}}, "links": links}
        demands = {"x": {"matrix": [["A", "C", 6], ["B", "D", 4]]}}
        return {"netrel": 1, "topology": topology, "demands": demands, "analyses": {"main": main}}

    failures = {}
    for chosen in subsets(costs):
        built = {name: link for name, link in links.items() if name < "l4" or name in chosen}
        built["l0"] = links["l0"] | {
            "unavailability": links["l0"]["unavailability"] ** (1 + ("l0" in chosen))
        }
        failures[frozenset(chosen)] = run_case(tmp_path, as_yaml(case(built)))["analyses"]["main"][
            "unreliability"
        ]
    offered = links | {
        name: links[name] | {"cost": cost, "candidate": name != "l0"} for name, cost in costs.items()
    }
    check_budget_and_target(
        rng,
        {chosen: sum(costs[name] for name in chosen) for chosen in failures},
        failures,
        lambda request: plan_of(tmp_path, case(offered), request),
    )
