"""Random small cases with every rule, against networkx and the whole Markov chain."""

import json
import math
import random
from functools import cache, partial
from itertools import combinations

import networkx as nx
import pytest

from netrel.insights.maintenance import routed_exposure
from tests.insights.maintenance.whole_chain import interruption
from tests.support import run_case

HOURS = 9
NODES = "ABCDE"


class RandomCase:
    """Five nodes, a bundle, a duct, a k-of-n power supply and perhaps a non-transit node."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        ends = [
            *zip(NODES, NODES[1:] + NODES[0], strict=True),
            *rng.sample([("A", "C"), ("B", "D"), ("C", "E")], 2),
        ]
        self.links = {one + other: (one, other) for one, other in ends}
        self.bundle, *self.in_duct = rng.sample(sorted(self.links), 3)
        self.min_members = rng.choice((1, 2))
        self.powered, self.closed = rng.choice(NODES), rng.choice([None, *NODES])
        plain = [name for name in self.links if name != self.bundle]
        fallible = [*rng.sample(plain, 2), rng.choice(NODES), "duct", "feed1", "feed2", self.bundle]
        self.rates = {name: (rng.randint(50, 900), rng.randint(1, 12)) for name in fallible}
        self.out = rng.sample([*NODES, *self.links, "duct", "feed1", "power"], rng.choice((1, 1, 2)))

    def run(self, folder, analysis, **more):
        def figure(name):
            if name not in self.rates:
                return {"availability": 1}
            return {"mtbf": f"{self.rates[name][0]} h", "mttr": f"{self.rates[name][1]} h"}

        links = {name: {"ends": ends, "capacity": 10, **figure(name)} for name, ends in self.links.items()}
        links[self.bundle] |= {"members": 3, "min_members": self.min_members, "capacity": 4}
        for name in self.in_duct:
            links[name]["via"] = ["duct"]
        nodes = {name: {**figure(name), "transit": name != self.closed} for name in NODES}
        nodes[self.powered]["via"] = ["power"]
        risks = {name: figure(name) for name in ("duct", "feed1", "feed2")}
        risks["power"] = {"at_least": 1, "of": ["feed1", "feed2"]}
        case = {
            "netrel": 1,
            "topology": {"nodes": nodes, "links": links, "risks": risks},
            "analyses": {"main": {**analysis, "explain": False}},
            "maintenance": {"work": {"out": self.out, "duration": f"{HOURS} h"}},
        }
        return run_case(folder, json.dumps(case | more))

    def graph(self, down):
        """What works. `down` has names, and the numbers of the bundle's failed members."""
        no_power = "power" in down or {"feed1", "feed2"} <= down
        graph = nx.DiGraph()
        graph.add_nodes_from(n for n in NODES if n not in down and not (no_power and n == self.powered))
        members = 3 - len(down & {0, 1, 2})
        for name, (one, other) in self.links.items():
            is_cut = name in down or ("duct" in down and name in self.in_duct)
            if (
                one in graph
                and other in graph
                and not is_cut
                and (name != self.bundle or members >= self.min_members)
            ):
                capacity = 4 * members if name == self.bundle else 10
                graph.add_edges_from([(one, other), (other, one)], capacity=capacity)
        return graph

    def between(self, down, *ends):
        """The graph without a non-transit node that is none of these ends."""
        graph = self.graph(down)
        graph.remove_nodes_from({self.closed} - set(ends))
        return graph

    def reaches(self, down, start, end):
        graph = self.between(down, start, end)
        return start in graph and end in graph and nx.has_path(graph, start, end)

    def up(self, names, out):
        return [name for name in names if name not in out]

    def expected(self, fails_before, fails_now, out=None):
        """The chance of an interruption, and the exposed elements."""
        out = frozenset(self.out if out is None else out)
        rates = {name: own for name, own in self.rates.items() if name != self.bundle}
        rates |= dict.fromkeys(range(3), self.rates[self.bundle])
        chance = interruption(rates, cache(lambda down: fails_now(down | out)), HOURS)
        return chance, self.exposed(fails_before, fails_now, out)

    def exposed(self, fails_before, fails_now, out):
        if fails_now(out):
            return []
        return sorted(
            name for name in self.rates if fails_now(out | {name}) and not fails_before(frozenset([name]))
        )


def check(found, chance, exposed):
    assert found["interruption_probability"] == pytest.approx(chance, rel=2e-3, abs=1e-15)
    low, high = found["interruption_bounds"]
    assert low * (1 - 1e-8) - 1e-15 <= chance <= high * (1 + 1e-8) + 1e-15
    assert found["exposed"] == exposed


def during(result):
    return result["maintenance"]["work"]["analyses"]["main"]


@pytest.mark.parametrize("seed", range(4))
def test_terminals_and_their_table(tmp_path, seed):
    case, terminals = RandomCase(seed), ["A", "C", "D"]

    def fails(names):
        return lambda down: not all(case.reaches(down, one, other) for one in names for other in names)

    result = case.run(tmp_path, {"evaluator": "connectivity", "terminals": terminals})
    left = case.up(terminals, case.out)
    check(during(result), *case.expected(fails(terminals), fails(left)))
    assert during(result)["planned_loss"] == sorted(set(terminals) - set(left))
    for name, row in result["removal_safety"]["elements"].items():
        now, out = fails(case.up(terminals, [name])), frozenset([name])
        exposed, own = case.exposed(fails(terminals), now, out), row["analyses"]["main"]
        assert (row["outcome"] == "interrupted") == now(out)
        assert own.get("exposed", []) == exposed
        if exposed and case.bundle not in exposed:
            hazard = sum(HOURS / case.rates[each][0] for each in exposed)
            assert own["exposure_probability"] == pytest.approx(1 - math.exp(-hazard))


@pytest.mark.parametrize("seed", range(10, 14))
def test_sites_with_a_quorum(tmp_path, seed):
    case, sites, servers, at_least = RandomCase(seed), ["A", "B"], ["C", "D", "E"], 1 + seed % 2

    def fails(site):
        return lambda down: sum(case.reaches(down, site, server) for server in servers) < at_least

    analysis = {"evaluator": "connectivity", "sites": sites, "any_of": servers, "at_least": at_least}
    result = case.run(tmp_path, analysis)
    expected = {site: case.expected(fails(site), fails(site)) for site in case.up(sites, case.out)}
    assert during(result).get("sites", {}).keys() == expected.keys()
    for site, own in expected.items():
        check(during(result)["sites"][site], *own)
    worst = max((chance for chance, _ in expected.values()), default=0)
    check(during(result), worst, sorted({name for _, names in expected.values() for name in names}))
    assert sorted(during(result)["down"]) == [site for site in expected if expected[site][0] == 1]
    for name, row in result["removal_safety"]["elements"].items():
        left, out = case.up(sites, [name]), frozenset([name])
        exposed = {each for site in left for each in case.exposed(fails(site), fails(site), out)}
        assert row["analyses"]["main"].get("exposed", []) == sorted(exposed)
        assert sorted(row["analyses"]["main"].get("down", [])) == [site for site in left if fails(site)(out)]


@pytest.mark.parametrize("seed", range(20, 22))
def test_pairs(tmp_path, seed):
    case = RandomCase(seed)

    def fails(pair):
        return lambda down: not case.reaches(down, *pair)

    found = during(case.run(tmp_path, {"evaluator": "connectivity", "pairs": ["A", "B", "D"]}))
    expected = [case.expected(fails(pair), fails(pair)) for pair in combinations(case.up("ABD", case.out), 2)]
    worst = max((chance for chance, _ in expected), default=0)
    check(found, worst, sorted({name for _, names in expected for name in names}))


@pytest.mark.parametrize("evaluator", ["capacity", "survivability"])
@pytest.mark.parametrize("seed", range(30, 33))
def test_a_demand_that_a_bundle_can_fail_while_it_is_up(tmp_path, seed, evaluator):
    case, amount = RandomCase(seed), 9

    def fails(down):
        graph = case.between(down, "A", "D")
        return not {"A", "D"} <= set(graph) or nx.maximum_flow_value(graph, "A", "D") < amount

    if evaluator == "capacity":
        analysis, demand = {"demand": "load"}, {"from": "A", "to": "D", "amount": amount}
    else:
        analysis, demand = {"classes": ["load"], "levels": [100]}, {"matrix": [["A", "D", amount]]}
    found = during(case.run(tmp_path, {"evaluator": evaluator, **analysis}, demands={"load": demand}))
    check(found, *case.expected(fails, fails if len(case.up("AD", case.out)) == 2 else lambda down: False))


@pytest.mark.parametrize("endpoints", ["ignore", "count"])
@pytest.mark.parametrize("seed", range(40, 46))
def test_routing_and_its_table(tmp_path, seed, endpoints, monkeypatch):
    monkeypatch.setattr(routed_exposure, "ROWS_AT_ONCE", 5)
    case, flows = RandomCase(seed), [("A", "D", 5), ("B", "E", 4), ("C", "A", 3)]

    def fails(down, out=()):
        whole, loads = case.graph(down), {}
        for start, end, amount in flows:
            if start in out or end in out:
                continue
            if start not in whole or end not in whole:
                if endpoints == "count" or not {start, end} <= set(case.graph(frozenset(out))):
                    return True
            else:
                graph = case.between(down, start, end)
                hops = nx.single_target_shortest_path_length(graph, end)
                hops, arriving = dict(hops), {start: amount}
                if start not in hops:
                    return True
                for node in sorted(hops, key=hops.get, reverse=True)[:-1]:
                    closer = [other for other in graph[node] if hops[other] < hops[node]]
                    for other in closer:
                        share = arriving.get(node, 0) / len(closer)
                        loads[node, other] = loads.get((node, other), 0) + share
                        arriving[other] = arriving.get(other, 0) + share
        return any(load > whole.edges[arc]["capacity"] + 1e-9 for arc, load in loads.items())

    analysis = {"evaluator": "routing", "classes": ["load"], "endpoints": endpoints}
    result = case.run(tmp_path, analysis, demands={"load": {"matrix": flows}})
    check(during(result), *case.expected(fails, partial(fails, out=case.out)))
    for name, row in result["removal_safety"]["elements"].items():
        now, out = partial(fails, out=[name]), frozenset([name])
        assert (row["outcome"] in ("interrupted", "already down")) == now(out)
        whole = [each for each in row["analyses"]["main"].get("exposed", []) if each in case.rates]
        assert whole == case.exposed(fails, now, out)
