"""What the map says of a failure state, compared with netrel's own answer."""

import random
import re
from dataclasses import replace

import pytest

from netrel import evaluators
from netrel.evaluators.routing.routed_network import RoutedNetwork
from netrel.model.dependencies import taken_down
from tests.report.pages.map_pages import opened, shown  # noqa: F401
from tests.report.pages.test_browser import browser, show  # noqa: F401

# ruff: noqa: F811
NODES = [f"n{number}" for number in range(7)]
HOSTS = ["n0", "n3", "n5"]


def random_case(seed, analyses, demands=None):
    """Every rule at once: hosts that do not relay, nested k-of-n risks, bundles, and one-way links."""
    draw = random.Random(seed)
    directed = seed % 2 == 1
    risks = {f"r{number}": {"availability": 0.9999} for number in range(3)}
    risks["two"] = {"at_least": 2, "of": ["r0", "r1", "r2"]}
    risks["nested"] = {"at_least": 1, "of": ["two", "r0"], "availability": 0.9999}

    def via():
        return draw.sample(list(risks), draw.choice([0, 0, 0, 1]))

    core = [node for node in NODES if node not in HOSTS]
    ends = [[core[index - 1], node] for index, node in enumerate(core)]
    ends += [[host, router] for host in HOSTS for router in draw.sample(core, 2)]
    ends += [pair[::-1] for pair in ends[len(core) :]] if directed else []
    ends += [draw.sample(NODES, 2) for _ in range(5)]
    links = {
        f"l{number}": {
            "ends": pair,
            "via": via(),
            "capacity": draw.choice([4, 7.5, 10]),
            "length": f"{draw.choice([200, 400])} km",
        }
        | ({"metric": [draw.randint(1, 2), draw.randint(1, 2)]} if number % 2 and not directed else {})
        for number, pair in enumerate(ends)
    }
    links["l0"] |= {"via": ["nested"]}
    links["l1"] |= {"members": 3, "min_members": 2, "capacity": 3}
    links[f"l{len(ends) - 1}"] |= {"availability": 0}
    links[f"l{len(ends) - 2}"] |= {"capacity": 0}
    return {
        "netrel": 1,
        "topology": {
            "directed": directed,
            "reference_bandwidth": 15,
            "defaults": {"node": {"availability": 0.9999}, "link": {"availability": 0.9999}},
            "risks": risks,
            "nodes": {name: {"transit": name not in HOSTS, "via": via()} for name in NODES},
            "links": links,
        },
        "analyses": analyses,
    } | ({"demands": demands} if demands else {})


def random_sets(case, seed, count):
    draw = random.Random(seed)
    return [
        [],
        ["r0", "r1"],
        *(draw.sample(list(case.network.elements), draw.randint(1, 4)) for _ in range(count)),
    ]


def answer_in_state(case, name, failed):
    """netrel's answer where these elements are down for certain, and all the others are at their best."""
    network = case.network
    certain = {
        element: float(element in failed or not data.availability)
        for element, data in network.failure_data.items()
    }
    return evaluators.answer(network.with_unavailability(certain), case.analyses[name].figure_only())


@pytest.mark.parametrize("seed", range(3))
def test_connectivity_and_sites(opened, seed):
    questions = {
        "two": {"terminals": ["n0", "n6"]},
        "servers": {"terminals": NODES[:3], "any_of": NODES[5:]},
        "sites": {"sites": NODES[:5], "any_of": NODES[4:], "at_least": 2},
        "pairs": {"pairs": NODES[2:5]},
    } | ({} if seed % 2 else {"all": {"terminals": "all"}, "hosts": {"terminals": HOSTS}})
    analyses = {
        name: {"evaluator": "connectivity", "explain": False, **keys} for name, keys in questions.items()
    }
    case, page = opened(random_case(seed, analyses))
    sets = random_sets(case, seed, 12)
    verdicts = set()
    for name in case.analyses:
        for failed, seen in zip(sets, shown(page, case, name, sets), strict=True):
            answer = answer_in_state(case, name, failed)
            assert seen["verdict"] == ("fails" if answer.estimate.unreliability else "works"), (name, failed)
            verdicts.add(seen["verdict"])
            if name == "sites":
                assert seen["dark"] == sorted(
                    site for site, at in answer.sites.items() if at.estimate.unreliability
                )
    assert verdicts == {"works", "fails"}


@pytest.mark.parametrize("seed", range(2))
def test_capacity(opened, seed):
    demands = {
        "one": {"from": "n0", "to": "n3", "amount": 7.5},
        "either": {"from": ["n0", "n1"], "to": ["n5", "n6"], "amount": 11.5, "transit": False},
        "fixed": {"from": {"n3": 4, "n2": 3}, "to": "n5"},
    }
    analyses = {name: {"evaluator": "capacity", "demand": name, "explain": False} for name in demands}
    case, page = opened(random_case(seed, analyses, demands))
    sets, verdicts = random_sets(case, seed, 15), set()
    for name in demands:
        for failed, seen in zip(sets, shown(page, case, name, sets), strict=True):
            fails = answer_in_state(case, name, failed).estimate.unreliability
            assert seen["verdict"] == ("fails" if fails else "works"), (name, failed)
            assert max(seen["loads"].values(), default=0) <= 1
            verdicts.add(seen["verdict"])
    assert verdicts == {"works", "fails"}


def routing_case(seed):
    draw = random.Random(seed)
    pairs = [[first, second] for first in NODES for second in NODES if first != second]
    demands = {
        "voice": {"matrix": [[*pair, 0.1] for pair in draw.sample(pairs, 4)], "max_latency": "6 ms"},
        "data": {"matrix": [[*pair, draw.uniform(0.2, 1.2)] for pair in draw.sample(pairs, 12)]},
    }
    keys = {"evaluator": "routing", "classes": list(demands), "max_utilization": 0.9}
    return random_case(seed, {"igp": keys | {"endpoints": "count" if seed == 2 else "ignore"}}, demands)


def with_lan(case):
    """Makes n1 a LAN, as a link-state database would: each way out of it costs nothing."""
    elements = dict(case.network.elements)
    for name, link in case.network.links.items():
        if "n1" in link.ends:
            elements[name] = replace(link, metric=(0, 1) if link.ends[0] == "n1" else (1, 0))
    return replace(case, network=replace(case.network, elements=elements))


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_routing_of_any_set(opened, seed):
    case, page = opened(routing_case(seed), *([with_lan] if seed == 4 else []))
    routed = RoutedNetwork(case.network, case.analyses["igp"].question)
    sets = random_sets(case, seed, 30)
    loads = routed.loads([[*failed, routed.links[-1]] for failed in sets])  # the last link is always down
    for row, (failed, seen) in enumerate(zip(sets, shown(page, case, "igp", sets), strict=True)):
        down = taken_down(case.network, [*failed, routed.links[-1]])
        true = {
            link: load
            for link, load in zip(routed.links, loads.utilization[row], strict=True)
            if link not in down
        }
        assert seen["loads"] == pytest.approx(true, abs=0.0051), failed
        assert seen["over"] == sorted(link for link in true if true[link] > 0.9)
        assert seen["verdict"] == ("fails" if loads.fails[row] else "works"), failed
        lost = re.search(r"([\d.]+)% of the traffic", seen["status"])
        assert (float(lost[1]) / 100 if lost else 0) == pytest.approx(loads.unserved_share[row], abs=0.0051)
    assert loads.fails.any()


def test_routing_without_every_flow_has_the_single_failures_and_never_guesses(opened):
    case, page = opened(
        "isis_backbone", change_result=lambda data: data["analyses"]["igp"].update(flows_omitted=1)
    )
    routed = RoutedNetwork(case.network, case.analyses["igp"].question)
    draw = random.Random(1)
    singles = [[], *([name] for name in case.network.elements)]
    sets = singles + [draw.sample(list(case.network.links), 2) for _ in range(20)]
    loads = routed.loads(sets)
    unknown = 0
    for row, (failed, seen) in enumerate(zip(sets, shown(page, case, "igp", sets), strict=True)):
        true = dict(zip(routed.links, loads.utilization[row], strict=True))
        working = sorted(set(true) - taken_down(case.network, failed))
        assert seen["loads"] == pytest.approx({link: true[link] for link in seen["loads"]}, abs=0.0051)
        assert sorted([*seen["loads"], *seen["unknown"]]) == working
        if failed in singles:
            assert seen["over"] == sorted(link for link in true if true[link] > 0.9) and not seen["unknown"]
        if seen["verdict"] == "unknown" and failed not in singles:
            unknown += 1
        else:
            assert seen["verdict"] == ("fails" if loads.fails[row] else "works"), failed
    assert unknown > 5


def test_a_dual_ring_uses_only_its_spans_and_drops(opened):
    ends = [
        "AB",
        "BC",
        "CD",
        "DE",
        "EA",
        "AC",
        "BS",
        "ST",
        "TD",
    ]  # a ring, a chord, two drops and a back door
    ring = {"evaluator": "dual-ring", "ring": list("ABCDE"), "explain": False}
    case, page = opened(
        {
            "netrel": 1,
            "topology": {
                "defaults": {"node": {"availability": 0.99}, "link": {"availability": 0.99}},
                "nodes": list("ABCDEST"),
                "links": {name: {"ends": list(name)} for name in ends},
            },
            "analyses": {name: ring | {"terminals": list(name)} for name in ("AC", "STE", "SB", "S")},
        }
    )
    draw = random.Random(0)
    sets = [
        ["AB", "CD"],
        ["BS"],
        *(draw.sample(list(case.network.elements), draw.randint(1, 3)) for _ in range(15)),
    ]
    for name, analysis in case.analyses.items():
        true = [
            "fails" if fails else "works" for fails in evaluators.answer(case.network, analysis).is_down(sets)
        ]
        assert [seen["verdict"] for seen in shown(page, case, name, sets)] == true, name


def test_survivability_settles_each_single_failure_and_never_guesses(opened):
    capacities = {"AB": 10, "BC": 10, "CD": 4, "DA": 10, "AC": 3, "DE": 5, "EA": 5}
    case, page = opened(
        {
            "netrel": 1,
            "topology": {
                "defaults": {"node": {"availability": 0.999}, "link": {"availability": 0.99}},
                "nodes": list("ABCDE"),
                "links": {name: {"ends": list(name), "capacity": size} for name, size in capacities.items()},
            },
            "demands": {"data": {"matrix": [["A", "C", 8], ["B", "D", 2]]}},
            "analyses": {"all": {"evaluator": "survivability", "classes": ["data"], "levels": ["100%"]}},
        }
    )
    elements, draw = list(case.network.elements), random.Random(3)
    sets = [[element] for element in elements] + [draw.sample(elements, 2) for _ in range(15)]
    is_down = evaluators.answer(case.network, case.analyses["all"]).is_down(sets)
    for failed, fails, seen in zip(sets, is_down, shown(page, case, "all", sets), strict=True):
        assert seen["verdict"] in ("fails" if fails else "works", "unknown" if failed[1:] else None), failed
    assert set(is_down[: len(elements)]) == {True, False}
