"""Survivability with non-transit nodes, k-of-n risks, bundles and `endpoints`."""

import itertools
import json
import math
import random

import pytest

from netrel.engines.state_space import search
from netrel.runtime.workers import using_workers
from tests.evaluators.survivability.test_survivability import grid_case
from tests.evaluators.survivability.traffic_reference import answer_of
from tests.evaluators.survivability.traffic_reference import random_case as random_traffic
from tests.state_enumeration import Enumeration
from tests.support import run_case


def random_case(seed):
    rng = random.Random(seed)

    def figure():
        return {"unavailability": rng.choice([0, 1, *[0.1, 0.2, 0.4] * 4])}

    names = list("ABCD")
    ends = [[names[i - 1], names[i]] for i in range(4)] + [rng.sample(names, 2)]
    links = {
        f"l{i}": {"ends": pair, "capacity": rng.randint(2, 8), "unavailability": 0}
        for i, pair in enumerate(ends)
    }
    for link in rng.sample(list(links.values()), 2):
        link |= figure()
    if rng.random() < 0.5:
        links["l0"] |= {"members": 3, "min_members": rng.randint(1, 2), "capacity": 2, "unavailability": 0.3}
    nodes = {name: {"transit": rng.random() < 0.75} for name in names}
    for node in rng.sample(list(nodes.values()), 2):
        node |= figure()
    independent = rng.random() < 0.25
    risks = {"a": figure(), "b": figure(), "power": {"at_least": 1, "of": ["a", "b"]}}
    if not independent and rng.random() < 0.6:
        own = figure() if rng.random() < 0.3 else {}
        risks |= {"c": figure(), "site": {"at_least": 2, "of": ["power", "a", "c"]} | own}
    rng.choice(list(nodes.values()))["via"] = [list(risks)[-1]]
    rng.choice(list(links.values()))["via"] = [rng.choice(["a", "power"])]
    demands = {
        f"c{number}": {
            "matrix": [
                [*pair, rng.randint(1, 4)] for pair in rng.sample(list(itertools.permutations(names, 2)), 2)
            ]
        }
        for number in range(rng.randint(1, 2))
    }
    main = {
        "evaluator": "survivability",
        "classes": list(demands),
        "endpoints": "ignore" if seed % 3 else "count",
        "shedding": rng.choice(["proportional", "priority"]),
        "shared_risks": "independent" if independent else "together",
    }
    topology = {"nodes": nodes, "links": links, "risks": risks, "directed": rng.random() < 0.15}
    return {"netrel": 1, "topology": topology, "demands": demands, "analyses": {"main": main}}


def main_of(folder, case):
    return run_case(folder, json.dumps(case))["analyses"]["main"]


def line(**keys):
    """A to C through B, and A to B, on links that are just large enough."""
    return {
        "netrel": 1,
        "topology": {
            "nodes": {"A": {}, "B": {"unavailability": 0.1}, "C": {"unavailability": 0.2}},
            "links": {
                "x": {"ends": ["A", "B"], "capacity": 2, "unavailability": 0},
                "y": {"ends": ["B", "C"], "capacity": 1, "unavailability": 0.3},
            },
        },
        "demands": {"d": {"matrix": [["A", "C", 1], ["A", "B", 1]]}},
        "analyses": {"main": {"evaluator": "survivability", "classes": ["d"], "levels": [50, 100]} | keys},
    }


@pytest.mark.parametrize("seed", range(12))
def test_figures_and_insights_agree_with_a_list_of_all_states(tmp_path, seed):
    case = random_case(seed)
    case["analyses"]["main"]["levels"] = levels = [40, 70, 100][: 2 + seed % 2]
    case["analyses"]["main"]["plan"] = {"budget": 1}
    case["analyses"]["main"]["vary"] = {"parameter": "topology.risks.a.unavailability", "values": [0, 0.5, 1]}
    truth, main = Enumeration(case), main_of(tmp_path, case)
    varied = [truth.failure({"a": value}, levels[-1]) for value in (0, 0.5, 1)]
    assert [point["unreliability"] for point in main["vary"][0]["points"]] == pytest.approx(varied, abs=1e-12)
    plans = [{}, *({truth.owner[event]: down**2} for event, down in truth.down.items())]
    best = min(truth.failure(plan, levels[-1]) for plan in plans)
    assert main["plan"]["unreliability"] == pytest.approx(best, abs=1e-12)
    for level in levels:
        expected = truth.failure(level=level)
        assert main["levels"][str(level)]["unreliability_bounds"] == pytest.approx([expected] * 2, abs=1e-12)
    assert main["importance_accuracy"] == "exact"
    for name, row in main["importance"].items():
        events = [event for event in truth.events if truth.owner[event] == name]
        birnbaum = sum(truth.birnbaum(event, levels[-1]) for event in events)
        assert row["birnbaum"] == pytest.approx(birnbaum, abs=1e-12), name
    for cut in main.get("cuts", []):
        assert truth.fails(cut["elements"], levels[-1])
        assert not any(truth.fails(set(cut["elements"]) - {name}, levels[-1]) for name in cut["elements"])
    for failure in main["worst_single_failures"] + main["costliest_failures"]:
        if len(case["demands"]) == 1:
            state = truth.best_but(failure["elements"]) | failure.get("degraded", {})
            assert failure["lost_share"] == pytest.approx(1 - truth.carried(state), abs=1e-8)


@pytest.mark.parametrize("failures", ["likeliest", "paper"])
@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_a_search_cut_short_still_bounds_the_truth_where_a_failure_can_help(
    tmp_path, monkeypatch, seed, failures
):
    monkeypatch.setattr(search, "ROUND_WORK", (1, 1))
    case = random_case(seed)
    truth = Enumeration(case)
    for effort in 0.001, 0.003, 0.01:
        case["analyses"]["main"] |= {"effort": effort, "explain": False, "failures": failures}
        for level, figure in main_of(tmp_path, case)["levels"].items():
            low, high = figure["unreliability_bounds"]
            assert low - 1e-12 <= truth.failure(level=int(level)) <= high + 1e-12


def test_the_failure_of_an_end_is_left_out_and_can_help(tmp_path):
    counted, ignored = (main_of(tmp_path, line(endpoints=word)) for word in ("count", "ignore"))
    assert counted["unreliability"] == pytest.approx(1 - 0.9 * 0.8 * 0.7)
    assert ignored["unreliability"] == pytest.approx(0.8 * (1 - 0.9 * 0.7))
    # With B down, the only traffic left is A to C, and all of it is lost.
    assert ignored["levels"]["50"]["unreliability"] == pytest.approx(0.8 * 0.1)
    assert ignored["importance"]["C"]["birnbaum"] == pytest.approx(-(1 - 0.9 * 0.7))
    assert ignored["single_points_of_failure"] == ["y", "B", "x"]
    assert counted["own_traffic_only"] == ["C"]  # B also carries the traffic from A to C
    assert any("is left out" in sentence for sentence in ignored["assumptions"])
    assert ignored["settings"]["endpoints"] == "ignore" and "endpoints" not in counted["settings"]


def test_a_delay_limit_applies_to_the_traffic_that_remains(tmp_path):
    """One link at utilization u holds u² / (1 − u) packets, so 5 of 10 Mb/s wait 1.2 ms on average."""
    case = line(endpoints="ignore", levels=[100])
    case["topology"]["links"]["y"] = {"ends": ["A", "C"], "capacity": 10000, "unavailability": 0}
    case["topology"]["links"]["x"]["capacity"] = 10
    case["demands"]["d"] = {"matrix": [["A", "B", 5], ["A", "C", 5]], "max_delay": 1}
    # With both flows the mean is 0.6 ms. With C down, only the slow one is left.
    assert answer_of(tmp_path, case).estimate.unreliability == pytest.approx(0.9 * 0.2)


@pytest.mark.parametrize("seed", range(4))
def test_with_delay_limits_an_end_that_is_down_is_as_if_its_traffic_had_never_been(tmp_path, seed):
    shedding = ("proportional", "priority")[seed % 2]
    case = random_traffic(random.Random(seed), links=4, extras=False, delay=True, shedding=shedding)
    case["analyses"]["main"] |= {"explain": False, "effort": 0.05, "levels": [60, 100]}
    for demand in case["demands"].values():
        demand["matrix"] = [row for row in demand["matrix"] if row[:2] not in (["B", "C"], ["A", "C"])]
        demand["matrix"] += [["B", "C", 1], ["A", "C", 2]]
    up = answer_of(tmp_path, case)
    case["topology"]["nodes"]["A"], case["analyses"]["main"]["endpoints"] = {"availability": 0.7}, "ignore"
    either = answer_of(tmp_path, case)
    case["topology"]["nodes"]["A"], case["analyses"]["main"]["endpoints"] = {"availability": 0}, "count"
    for demand in case["demands"].values():
        demand["matrix"] = [row for row in demand["matrix"] if "A" not in row]
    down = answer_of(tmp_path, case)
    for level in "60", "100":
        found, if_up, if_down = (answer.levels[level].estimate for answer in (either, up, down))
        assert found.low <= 0.7 * if_up.high + 0.3 * if_down.high + 1e-12
        assert found.high >= 0.7 * if_up.low + 0.3 * if_down.low - 1e-12


def test_a_node_that_carries_no_transit_cuts_traffic_off(tmp_path):
    case = line()
    case["topology"]["nodes"]["B"]["transit"] = False
    main = main_of(tmp_path, case)
    assert main["intact"]["share_bounds"] == pytest.approx([0.5, 0.5])
    assert [main["levels"][level]["reliability"] for level in ("50", "100")] == pytest.approx([0.9, 0])


@pytest.mark.parametrize("amount", [1, 2, 3, 4, 5])
def test_an_outage_starts_whenever_a_bundle_loses_the_member_that_the_traffic_needs(tmp_path, amount):
    member = {"ends": ["A", "B"], "capacity": 1, "mtbf": "9 h", "mttr": "1 h"}
    case = line(levels=[100])
    case["topology"] = {"nodes": ["A", "B"], "links": {"lag": member | {"members": 4}, "spare": member}}
    case["demands"]["d"]["matrix"] = [["A", "B", amount]]
    # All five members are alike, so one fails while exactly `amount` of them are up.
    per_hour = math.comb(5, amount) * 0.9**amount * 0.1 ** (5 - amount) * amount / 9
    assert main_of(tmp_path, case)["frequency"]["outages_per_year"] == pytest.approx(8760 * per_hour)


def test_workers_do_not_change_the_result_when_ends_are_left_out(tmp_path):
    case = grid_case(effort=0.03, endpoints="ignore")
    case["topology"]["nodes"]["n00"] = case["topology"]["nodes"]["n22"] = {"availability": 0.99}
    alone = main_of(tmp_path, case)
    with using_workers(2):
        assert main_of(tmp_path, case) == alone
