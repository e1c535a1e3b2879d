"""One window: planned loss, missing rates, and what is special to each evaluator."""

import json
import math

import pytest

import netrel
from netrel.insights.maintenance.window import assess
from tests.insights.maintenance.whole_chain import interruption
from tests.support import run_case, write_case

LINK = {"mtbf": "1000 h", "mttr": "5 h", "capacity": 10}
ONE_LINK = -math.expm1(-4 / 1000)  # the chance that a link fails in the window


def case(links, analysis, out, topology=None, **more):
    """A link's name is its two ends. The work lasts 4 h."""
    links = {name: {"ends": [name[0], name[1]], **keys} for name, keys in links.items()}
    nodes = {end: {} for link in links.values() for end in link["ends"]}
    topology = {"links": links, **(topology or {}), "nodes": nodes | (topology or {}).get("nodes", {})}
    work = {"work": {"out": out, "duration": "4 h"}}
    return json.dumps(
        {"netrel": 1, "topology": topology, "analyses": {"main": analysis}, "maintenance": work, **more}
    )


def during(folder, *arguments, **more):
    return run_case(folder, case(*arguments, **more))["maintenance"]["work"]["analyses"]["main"]


def links(names, keys=LINK):
    return dict.fromkeys(names.split(), keys)


def joins(*terminals, **more):
    return {"evaluator": "connectivity", "terminals": terminals, **more}


POWERED = {"risks": {"power": {"availability": 1}}, "nodes": {"C": {"via": ["power"]}}}


@pytest.mark.parametrize(
    ("analysis", "down"),
    [
        (joins("A", "B", "C"), "C"),
        ({"evaluator": "connectivity", "sites": ["B", "C"], "any_of": ["A"]}, "C"),
        ({"evaluator": "routing", "classes": ["load"]}, "A to C"),
        ({"evaluator": "routing", "classes": ["load"], "endpoints": "count"}, "A to C"),
        ({"evaluator": "survivability", "classes": ["load"], "endpoints": "ignore"}, "A to C"),
    ],
)
def test_an_end_that_a_risk_takes_down_is_no_planned_loss_until_it_is_named(tmp_path, analysis, down):
    demands = {"load": {"matrix": [["A", "B", 1], ["A", "C", 1]]}}
    found = during(tmp_path, links("AB BC CA"), analysis, ["power"], POWERED, demands=demands)
    assert (found["outcome"], found["down"]) == ("interrupted", [down])
    assert (found["planned_loss"], found["ends_taken_down"]) == ([], ["C"])
    found = during(tmp_path, links("AB BC CA"), analysis, ["power", "C"], POWERED, demands=demands)
    assert (found["planned_loss"], found["down"], found["exposed"]) == (["C"], [], ["AB"])
    assert found["interruption_probability"] == pytest.approx(ONE_LINK)


def test_an_application_whose_start_a_risk_takes_down_is_interrupted(tmp_path):
    more = {"services": {"web": "A"}, "applications": {"c": {"request": {"from": "C", "to": {"web": 1}}}}}
    arguments = tmp_path, links("CA"), {"evaluator": "application"}
    assert during(*arguments, ["power"], POWERED, **more)["down"] == ["c"]
    assert during(*arguments, ["power", "C"], POWERED, **more)["down"] == []


def test_a_server_is_no_planned_loss_and_the_quorum_stays(tmp_path):
    quorum = joins("A", any_of=["X", "Y", "Z"], at_least=2)
    found = during(tmp_path, links("AX AY AZ"), quorum, ["X"])
    assert (found["planned_loss"], found["exposed"]) == ([], ["AY", "AZ"])
    found = during(tmp_path, links("AX AY AZ"), quorum, ["X", "Y"])
    assert (found["outcome"], found["down"], found["interruption_probability"]) == ("interrupted", ["A"], 1)


def test_nothing_is_left_to_interrupt(tmp_path):
    found = during(tmp_path, links("AB"), joins("A", "B"), ["A", "B"])
    assert (found["outcome"], found["interruption_probability"]) == ("not exposed", 0)


def test_a_site_that_was_down_before_is_listed_and_left_out(tmp_path):
    network = links("AX BX BY") | {"AX": {"availability": 0}}
    found = during(
        tmp_path, network, {"evaluator": "connectivity", "sites": ["A", "B"], "any_of": ["X", "Y"]}, ["Y"]
    )
    assert (found["outcome"], found["already_down"], found["worst"]) == ("exposed", ["A"], "B")
    assert found["interruption_probability"] == pytest.approx(ONE_LINK)


def test_a_service_that_was_down_before_is_not_blamed_on_the_work(tmp_path):
    found = during(tmp_path, {"AB": {"availability": 0}, "BC": LINK}, joins("A", "B"), ["BC"])
    assert (found["outcome"], found["down"], found["interruption_probability"]) == ("already down", [], 1)


def test_a_missing_repair_time_is_named_and_not_guessed(tmp_path):
    found = during(tmp_path, links("AB AC") | {"CB": {"availability": 0.99}}, joins("A", "B"), ["AB"])
    assert (found["interruption_probability"], found["missing_rates"]) == (None, ["CB"])
    assert found["interruption_bounds"] == pytest.approx([ONE_LINK, 1])
    assert "CB" in found["reason"] and "'mttr'" in found["reason"]
    assert found["exposed"] == ["AC", "CB"]


def test_a_missing_repair_time_that_cannot_matter_is_passed_over(tmp_path):
    found = during(tmp_path, links("AB AB2") | {"BC": {"availability": 0.99}}, joins("A", "B"), ["AB"])
    assert found["interruption_probability"] == pytest.approx(ONE_LINK)
    assert "missing_rates" not in found


def test_a_mission_is_never_repaired(tmp_path):
    network = links("AB AB2 AB3", {"mtbf": "1000 h", "mission": "1 y"})
    assert during(tmp_path, network, joins("A", "B"), ["AB"])["interruption_probability"] == pytest.approx(
        ONE_LINK**2
    )


def test_an_element_with_no_outage_is_exposed_and_the_figure_says_what_it_rests_on(tmp_path):
    outages = {
        "window": {"from": "2026-01-01", "to": "2026-02-01"},
        "records": [{"element": "AB", "start": "2026-01-05 10:00", "end": "2026-01-05 12:00"}],
    }
    result = run_case(tmp_path, case(links("AB AB2", {}), joins("A", "B"), ["AB"], outages=outages))
    found = result["maintenance"]["work"]["analyses"]["main"]
    assert (found["exposed"], found["outage_free"], found["interruption_probability"]) == (
        ["AB2"],
        ["AB2"],
        0,
    )
    assert result["removal_safety"]["elements"]["AB"]["analyses"]["main"]["rests_on_outage_free"]


def test_a_source_takes_its_fixed_part_with_it_but_a_free_split_falls_on_the_others(tmp_path):
    analysis = {"evaluator": "capacity", "demand": "load"}
    fixed = {"load": {"from": {"A": 8, "B": 8}, "to": "C"}}
    found = during(tmp_path, links("AC BC"), analysis, ["A"], demands=fixed)
    assert (found["planned_loss"], found["interruption_probability"]) == (["A"], pytest.approx(ONE_LINK))
    free = {"load": {"from": ["A", "B"], "to": "C", "amount": 16}}
    assert during(tmp_path, links("AC BC"), analysis, ["A"], demands=free)["outcome"] == "interrupted"


def test_one_member_of_a_bundle_can_be_exposed(tmp_path):
    network = {"AB": LINK | {"capacity": 4}, "AB2": LINK | {"members": 2}}
    demands = {"load": {"from": "A", "to": "B", "amount": 12}}
    result = run_case(
        tmp_path, case(network, {"evaluator": "capacity", "demand": "load"}, ["AB"], demands=demands)
    )
    found = result["maintenance"]["work"]["analyses"]["main"]
    assert (found["exposed"], found["exposed_parts"]) == ([], ["AB2 (one member)"])
    row = result["removal_safety"]["elements"]["AB"]["analyses"]["main"]
    either_member = pytest.approx(-math.expm1(-8 / 1000))
    assert found["interruption_probability"] == either_member and row["exposure_probability"] == either_member


def test_states_say_nothing_of_how_often_a_capacity_changes(tmp_path):
    network = {"AB": LINK, "AB2": {"states": {"0": 0.01, "5": 0.04, "10": 0.95}, "mttr": "2 h"}}
    demands = {"load": {"from": "A", "to": "B", "amount": 8}}
    found = during(tmp_path, network, {"evaluator": "capacity", "demand": "load"}, ["AB"], demands=demands)
    assert (found["interruption_probability"], found["missing_rates"]) == (None, ["AB2"])
    assert "'states'" in found["reason"]


def test_a_ring_wraps_round_a_station_and_then_needs_every_fibre_and_port(tmp_path):
    ring = {"evaluator": "dual-ring", "ring": ["A", "B", "C"], "terminals": "all"}
    ring["port"] = {"mtbf": "4000 h", "mttr": "1 h"}
    found = during(tmp_path, links("AB BC CA"), ring, ["C"])
    assert (found["planned_loss"], found["exposed"]) == (["C"], ["AB"])
    assert found["interruption_probability"] == pytest.approx(-math.expm1(-2 * 4 / 1000 - 4 * 4 / 4000))
    found = during(tmp_path, links("AB BC CA CD"), ring, ["C"])
    assert (found["planned_loss"], found["down"]) == (["C"], ["D"])


def test_each_use_of_an_independent_risk_fails_by_itself(tmp_path):
    network = links("AB") | links("AB2 AB3", {"via": ["duct"]})
    topology = {"risks": {"duct": {"mtbf": "1000 h", "mttr": "5 h"}}}
    together = during(tmp_path, network, joins("A", "B"), ["AB"], topology)
    apart = during(tmp_path, network, joins("A", "B", shared_risks="independent"), ["AB"], topology)
    both = interruption({1: (1000, 5), 2: (1000, 5)}, lambda down: len(down) == 2, 4)
    assert [each["interruption_probability"] for each in (together, apart)] == pytest.approx([ONE_LINK, both])


def test_routing_names_the_hot_links_and_the_flows_and_work_can_help(tmp_path):
    network = {"AB": LINK, "AC": LINK | {"capacity": 8}, "CB": LINK, "BD": LINK}
    routing = {"evaluator": "routing", "classes": ["load"]}
    demands = {"load": {"matrix": [["A", "B", 9], ["B", "D", 1]]}}
    found = during(tmp_path, network, routing, ["AB"], demands=demands)
    assert found["down"] == ["A to B"]
    assert found["hot_links"] == {
        "AC": {"utilization": 1.125, "before": 0, "overloaded": True},
        "CB": {"utilization": 0.9, "before": 0, "overloaded": False},
    }
    network |= {"AB": LINK | {"capacity": 1}, "AC": LINK}
    found = during(tmp_path, network, routing, ["AB"], demands=demands)
    assert (found["baseline"]["interruption_probability"], found["down"]) == (1, [])
    assert found["interruption_probability"] == pytest.approx(-math.expm1(-3 * 4 / 1000))


def test_applications_do_not_reroute_and_have_no_chance_of_an_interruption(tmp_path):
    applications = {name: {"request": {"from": name.upper(), "to": {"web": 1}}} for name in "ab"}
    more = {"services": {"web": "S"}, "applications": applications}
    network, analysis = links("AR BR RS AS"), {"evaluator": "application"}
    assert during(tmp_path, network, analysis, ["R"], **more)["down"] == ["b"]
    found = during(tmp_path, network, analysis, ["B"], **more)
    assert (found["outcome"], found["planned_loss"], found["interruption_probability"]) == (
        "unchecked",
        ["B"],
        None,
    )
    assert "by chance" in found["reason"]


def test_two_digits_where_it_takes_three_failures_among_many(tmp_path):
    hops = 60  # each of three parallel links, and the first of four
    network = {
        f"l{hop}-{n}": LINK | {"ends": [f"n{hop}", f"n{hop + 1}"]} for hop in range(hops) for n in range(3)
    }
    network["spare"] = LINK | {"ends": ["n0", "n1"]}
    found = during(tmp_path, network, joins("n0", f"n{hops}", explain=False), ["spare"])
    one = interruption(dict.fromkeys(range(3), (1000, 5)), lambda down: len(down) == 3, 4)
    expected, (low, high) = 1 - (1 - one) ** hops, found["interruption_bounds"]
    assert found["interruption_probability"] == pytest.approx(expected, rel=5e-3)
    assert low <= expected <= high < 4 * low


def test_sites_of_one_shape_keep_their_own_names_and_rates_in_the_table(tmp_path):
    network = links("AX AY BX") | {"BY": LINK | {"mtbf": "500 h"}}
    topology = {"nodes": {"A": {"transit": False}, "B": {"transit": False}}}
    analysis = {"evaluator": "connectivity", "sites": ["A", "B"], "any_of": ["X", "Y"]}
    table = run_case(tmp_path, case(network, analysis, ["X"], topology))["removal_safety"]["elements"]
    rows = {name: row["analyses"]["main"] for name, row in table.items()}
    assert list(rows)[:2] == ["X", "BX"]
    assert (rows["X"]["exposed"], rows["BX"]["exposed"], rows["AY"]["exposed"]) == (
        ["AY", "BY"],
        ["BY"],
        ["AX"],
    )
    assert rows["X"]["exposure_probability"] == pytest.approx(-math.expm1(-4 / 500))
    assert rows["AY"]["exposure_probability"] == pytest.approx(ONE_LINK)
    assert rows["B"] == {"outcome": "not exposed", "planned_loss": ["B"]}


def test_a_server_with_no_figure_is_exposed_but_one_stated_never_to_fail_is_not(tmp_path):
    network, analysis = links("AX AY", {"availability": 1}), joins("A", any_of=["X", "Y"])
    result = run_case(tmp_path, case(network, analysis, ["X"]))
    found = result["maintenance"]["work"]["analyses"]["main"]
    assert (found["outcome"], found["exposed"], found["exposed_without_figure"]) == ("exposed", [], ["Y"])
    row = result["removal_safety"]["elements"]["X"]["analyses"]["main"]
    assert (row["outcome"], row["exposed_without_figure"]) == ("exposed", ["Y"])
    found = during(tmp_path, network, analysis, ["X"], {"nodes": {"Y": {"availability": 1}}})
    assert found["outcome"] == "not exposed" and "exposed_without_figure" not in found


def test_each_site_is_exposed_to_a_server_with_no_figure(tmp_path):
    network = links("AX AY BX BY")
    topology = {"nodes": {"A": {"transit": False}, "B": {"transit": False}}}
    analysis = {"evaluator": "connectivity", "sites": ["A", "B"], "any_of": ["X", "Y"]}
    result = run_case(tmp_path, case(network, analysis, ["X"], topology))
    sites = result["maintenance"]["work"]["analyses"]["main"]["sites"]
    assert (sites["B"]["exposed"], sites["B"]["exposed_without_figure"]) == (["BY"], ["Y"])
    row = result["removal_safety"]["elements"]["X"]["analyses"]["main"]
    assert (row["exposed"], row["exposed_without_figure"]) == (["AY", "BY"], ["Y"])


def test_routing_tells_overloaded_flows_from_those_that_are_cut_off(tmp_path):
    network = {"AB": LINK, "AC": LINK | {"capacity": 8}, "CB": LINK, "BD": LINK}
    routing = {"evaluator": "routing", "classes": ["load"]}
    demands = {"load": {"matrix": [["A", "B", 9], ["B", "D", 1]]}}
    result = run_case(tmp_path, case(network, routing, ["AB", "BD"], demands=demands))
    found = result["maintenance"]["work"]["analyses"]["main"]
    assert (found["down"], found["down_by_overload"]) == (["A to B", "B to D"], 1)
    rows = {name: row["analyses"]["main"] for name, row in result["removal_safety"]["elements"].items()}
    assert (rows["AB"]["down_by_overload"], rows["BD"].get("down_by_overload")) == (1, None)


def test_two_digits_under_routing_with_too_many_pairs_of_failures_for_a_first_try(tmp_path):
    hops = 100  # each of two parallel links, and the first of one while the spare is out
    network = {
        f"l{hop}-{n}": LINK | {"ends": [f"n{hop}", f"n{hop + 1}"]} for hop in range(hops) for n in range(2)
    }
    demands = {"load": {"matrix": [["n0", f"n{hops}", 1]]}}
    routing = {"evaluator": "routing", "classes": ["load"]}
    loaded = netrel.load(write_case(tmp_path, case(network, routing, ["l0-0"], demands=demands)))
    found = assess(loaded.network, loaded.analyses["main"], loaded.maintenance["work"])
    one = interruption(dict.fromkeys(range(2), (1000, 5)), lambda down: len(down) == 2, 4)
    expected, (low, high) = 1 - (1 - ONE_LINK) * (1 - one) ** (hops - 1), found["interruption_bounds"]
    assert found["interruption_probability"] == pytest.approx(expected, rel=0.03)
    assert high < 1.05 * low
