"""Routing as a user meets it, on cases small enough to work out by arithmetic."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import netrel
from netrel.engines.igp import search, tally
from netrel.evaluators.routing import details
from netrel.evaluators.routing.evaluator import evaluate
from netrel.evaluators.routing.routed_network import RoutedNetwork
from netrel.runtime import progress
from netrel.runtime.workers import using_workers
from tests.support import netrel_command, run_case, write_case

CASES = Path(__file__).parents[3] / "cases"
UP, DOWN = 0.99, 0.01


def square(amount=6, keys="", more="", link="mtbf: 99 h, mttr: 1 h"):
    """Two equal paths from A to D. The one through C has a capacity of 4."""
    return f"""
netrel: 1
topology:
  defaults: {{link: {{capacity: 10, metric: 10, {link}}}}}
  nodes: [A, B, C, D]
  links:
    AB: {{ends: [A, B]}}
    BD: {{ends: [B, D]}}
    AC: {{ends: [A, C], capacity: 4}}
    CD: {{ends: [C, D]}}
demands: {{data: {{matrix: [[A, D, {amount}]]}}}}
analyses: {{main: {{evaluator: routing, classes: [data], {keys}}}}}
{more}"""


def main(folder, text, **files):
    return run_case(folder, text, **files)["analyses"]["main"]


def test_a_failure_that_helps_has_negative_importance_and_its_repair_starts_an_outage(tmp_path):
    result = run_case(tmp_path, square(9))
    found = result["analyses"]["main"]
    assert found["reliability"] == pytest.approx(UP**2 * (1 - UP**2))
    assert found["importance"]["AC"]["birnbaum"] == pytest.approx(-(UP**3))
    # Each link changes state once in 100 h, and decides the outcome in these states of the others.
    assert found["frequency"]["outages_per_year"] == pytest.approx(87.6 * (2 * UP**3 + 2 * UP * (1 - UP**2)))
    assert found["failing_states"][0]["elements"] == []
    assert "cuts" not in found
    assert "AC at 112.5%" in result["warnings"][0]


def test_failing_states_name_the_links_that_they_overload(tmp_path):
    found = main(tmp_path, square())
    assert found["failing_states"][0] == {
        "elements": ["AB"],
        "probability": pytest.approx(DOWN * UP**3),
        "utilization": 1.5,
        "overloaded": {"AC": 1.5},
        "unserved_share": 1,
        "broken": False,
        "unserved_traffic": 6,
        "unserved_flows": 1,
        "degraded": {},
    }
    assert found["single_points_of_failure"] == ["AB", "BD"]
    assert found["single_failures"]["AB"]["down"] == ["AB"]
    assert found["single_failures"]["AB"]["links"] == {"AC": 1.5, "CD": 0.6, "BD": 0}
    assert found["links"]["AC"]["capacity_needed"] == 6


@pytest.mark.parametrize(
    ("target", "factor"), [("98%", 4 / 3), ("99.9%", 2 / 3), ("99.99%", 0), ("1%", 5 / 3), ("0%", None)]
)
def test_the_largest_factor_that_meets_the_target(tmp_path, target, factor):
    growth = main(tmp_path, square(keys=f"target: {target}"))["growth"]
    assert growth["max_factor"] == growth["max_factor_limit"] == pytest.approx(factor)
    assert (growth["intact_factor"], growth["single_failure_factor"]) == pytest.approx((4 / 3, 2 / 3))


def test_a_load_of_exactly_the_limit_fits_although_thirds_are_rounded(tmp_path):
    links = {name: {"ends": ["A", "B"], "capacity": 0.1, "availability": 0.9} for name in "xyz"}
    case = {
        "netrel": 1,
        "topology": {"nodes": ["A", "B"], "links": links},
        "demands": {"data": {"matrix": [["A", "B", 0.3]]}},
        "analyses": {"main": {"evaluator": "routing", "classes": "data"}},
    }
    assert main(tmp_path, json.dumps(case))["reliability"] == pytest.approx(0.9**3)


def test_vary_and_scenarios_route_afresh(tmp_path):
    vary = """vary: [{parameter: topology.links.AC.metric, values: [10, 11]},
        {parameter: topology.links.AC.capacity, values: [4, 6]}, {parameter: demands.data.share, values: [50%, 150%]},
        {parameter: topology.links.AB.availability, values: [0, 0.5, 1]}]"""
    result = run_case(
        tmp_path, square(9, vary, "scenarios: {steer: {topology: {links: {AC: {metric: 11}}}}}")
    )
    metric, capacity, share, availability = (
        [point["reliability"] for point in each["points"]] for each in result["analyses"]["main"]["vary"]
    )
    only_b = UP**2 * (1 - UP**2)
    assert metric == pytest.approx([only_b, UP**2])
    assert capacity == pytest.approx([only_b, UP**2])
    assert share == pytest.approx([UP**2, 0])
    assert availability == pytest.approx([0, 0.5 * only_b / UP, only_b / UP])
    assert result["scenarios"]["steer"]["analyses"]["main"]["reliability"] == pytest.approx(UP**2)


def test_the_log_is_replayed_through_the_routing(tmp_path):
    outages = """outages:
  window: {from: 2026-01-01, to: 2026-02-01}
  records:
    - {element: AB, start: 2026-01-05 10:00, end: 2026-01-05 12:00}
    - {element: AC, start: 2026-01-09 10:00, end: 2026-01-09 15:00}"""
    found = main(tmp_path, square(more=outages, link=""))
    assert (found["replay"]["downtime_minutes"], found["replay"]["outages"]) == (120, 1)
    assert found["unreliability"] == pytest.approx(2 / 744)
    low, high = found["uncertainty"]["unreliability_interval"]
    assert low < 2 / 744 < high
    assert found["single_failures"]["BD"]["fails"]  # the log has not seen it fail, but it can
    assert found["importance"]["BD"]["birnbaum"] == pytest.approx(1 - 2 / 744)


def test_each_use_of_a_risk_can_fail_by_itself(tmp_path):
    text = square(4, "shared_risks: independent", link="via: [duct]")
    found = main(tmp_path, text.replace("  nodes:", "  risks: {duct: {mtbf: 99 h, mttr: 1 h}}\n  nodes:"))
    assert found["unreliability"] == pytest.approx((1 - UP**2) ** 2)
    assert found["frequency"]["outages_per_year"] == pytest.approx(87.6 * 4 * UP * (1 - UP**2))
    assert found["failing_states"][0]["elements"] == ["duct (under AB)", "duct (under AC)"]


def test_traffic_crosses_a_lan_whose_way_out_costs_nothing(tmp_path):
    """A, B and C share a LAN, and A is as near to D through B as through C."""
    case = netrel.load(
        write_case(
            tmp_path,
            square(8)
            .replace("[A, B, C, D]", "[A, B, C, D, LAN]")
            .replace("[A, B]", "[LAN, B]")
            .replace("[A, C]", "[LAN, C]")
            .replace("  links:", "  links:\n    up: {ends: [A, LAN]}"),
        )
    )
    routed = RoutedNetwork(case.network, case.analyses["main"].question)
    lan = routed.with_metrics({"up": (10, 0), "AB": (0, 10), "AC": (0, 10)})
    assert lan.loads([[], ["CD"]]).utilization.tolist() == [[0.8, 0.4, 0.4, 1, 0.4], [0.8, 0.8, 0.8, 0, 0]]


def test_given_states_can_be_routed_with_other_metrics(tmp_path):
    case = netrel.load(write_case(tmp_path, square(9)))
    routed = RoutedNetwork(case.network, case.analyses["main"].question)
    assert routed.is_down([[], ["C"]]) == [True, False]
    loads = routed.with_metrics({"AC": (11, 10)}).loads([[], ["B"]], with_flows=True)
    assert loads.utilization.tolist() == [[0.9, 0.9, 0, 0], [0, 0, 2.25, 0.9]]
    assert loads.unserved.tolist() == [[False], [True]]
    assert routed.is_down([[]]) == [True]


def test_only_the_worst_flows_are_kept_and_the_rest_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(details, "MOST_FLOWS", 1)
    found = main(tmp_path, square().replace("[[A, D, 6]]", "[[B, A, 1], [A, D, 6], [D, B, 1]]"))
    assert (list(found["flows"]["data"]), found["flows_omitted"]) == (["A"], 2)


def test_a_network_with_no_links_or_nothing_that_fails(tmp_path):
    assert main(tmp_path, square(link="availability: 1"))["unreliability_bounds"] == [0, 0]
    text = square(keys="target: 99%")
    result = run_case(tmp_path, text[: text.index("  links:")] + text[text.index("demands") :])
    assert result["analyses"]["main"]["reliability"] == 0
    assert "A to D" in result["warnings"][0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("capacity: 4", "capacity: 4, metric: 0", "positive whole number"),
        ("capacity: 4", "capacity: 4, metric: 1.5", "positive whole number"),
        ("capacity: 10, ", "", "no capacity"),
        ("[[A, D, 6]]", "[[A, E, 6]]", "'E'"),
        ("[[A, D, 6]]", "[[A, D, 6]], max_latency: 9 ms", "neither 'delay' nor 'length'"),
        ("[data], ", "[data], max_utilization: 90", "write 90%"),
        ("[data], ", "[data], max_utilization: 0", "such as 90%"),
        ("[data], ", "[data], method: sweep", "auto or sample"),
    ],
)
def test_bad_input_is_refused_at_its_line(tmp_path, old, new, words):
    outcome = netrel_command("run", write_case(tmp_path, square().replace(old, new)))
    assert outcome.exit_code == 2
    assert words in " ".join(outcome.output.split())
    assert "case.yaml:" in outcome.output


def test_a_bad_metric_in_a_file_is_refused_only_for_routing(tmp_path):
    text = """
        netrel: 1
        topology: {file: links.csv, defaults: {link: {availability: 0.99}}}
        demands: {data: {matrix: [[A, B, 1]]}}
        analyses: {main: {evaluator: routing, classes: data}}
        """
    path = write_case(tmp_path, text, **{"links.csv": "from,to,metric,capacity\nA,B,10,5\nA,B,high,5\n"})
    assert "links.csv:3" in netrel_command("run", path).output
    assert netrel.load(write_case(tmp_path, text.replace("routing", "survivability"))).analyses


def test_a_metric_for_the_way_back_of_a_directed_link_is_warned_of(tmp_path):
    text = square().replace("topology:", "topology:\n  directed: true")
    assert not run_case(tmp_path, text)["warnings"]
    (warning,) = run_case(tmp_path, text.replace("[A, B]", "[A, B], metric: [10, 20]"))["warnings"]
    assert "the metric for the way back is not used (AB)" in warning


@pytest.mark.parametrize(("target", "status"), [("98%", 0), ("99%", 1)])
def test_the_gate(tmp_path, target, status):
    assert netrel_command("check", write_case(tmp_path, square(keys=f"target: {target}"))).exit_code == status


def backbone(folder, keys):
    text = f"netrel: 1\nextends: {json.dumps(str(CASES / 'isis_backbone.yaml'))}\nscenarios: null\nanalyses: {{igp: {{{keys}}}}}"
    return netrel.load(write_case(folder, text))


def test_the_search_goes_past_the_tolerance_to_settle_a_target(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "CHEAP_WORK", 0)
    low, high = netrel.evaluate(backbone(tmp_path, "tolerance: 1e-6, explain: false")).analyses["igp"][
        "unreliability_bounds"
    ]
    notes = []
    with progress.listening(notes.append):
        found = netrel.evaluate(backbone(tmp_path, f"tolerance: 50%, target: {1 - 1.001 * high}")).analyses[
            "igp"
        ]
    assert found["verdict"] == "met"
    assert found["unreliability_bounds"][0] <= low
    assert any("gap" in note for note in notes)


@pytest.mark.parametrize("keys", ["tolerance: 1e-4", "method: sample, tolerance: 5%"])
def test_workers_do_not_change_the_bytes(tmp_path, monkeypatch, keys):
    monkeypatch.setattr(tally, "BATCH_WORK", 0)
    monkeypatch.setattr(tally, "SETUP_WORK", 10)
    case = backbone(tmp_path, keys)
    alone = netrel.evaluate(case).to_json()
    with using_workers(2):
        assert netrel.evaluate(case).to_json() == alone


def test_a_cluster_does_not_change_the_bytes(tmp_path, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(tally, "BATCH_WORK", 1e5)
    case = backbone(tmp_path, "tolerance: 1e-4")
    network, analysis = case.network, case.analyses["igp"]
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster,
        using_workers(None, cluster.scheduler_address),
    ):
        spread = evaluate(network, analysis)
        assert cluster.scheduler.n_tasks > 10
    alone = evaluate(network, analysis)
    assert (spread.estimate, spread.details) == (alone.estimate, alone.details)


def test_other_evaluators_do_not_import_numba():
    program = (
        "import netrel, sys; netrel.evaluate(netrel.load(sys.argv[1])); sys.exit('numba' in sys.modules)"
    )
    assert (
        subprocess.run(
            [sys.executable, "-c", program, CASES / "campus_dual_ring.yaml"], check=False
        ).returncode
        == 0
    )


@pytest.mark.parametrize("amount", [1, 100])
def test_a_sample_that_shows_one_outcome_only_claims_no_certainty(tmp_path, amount):
    """Thirty parallel links of 1: the small demand needs any one, and the large one never fits."""
    links = {f"l{number}": {"ends": ["A", "B"], "capacity": 1, "availability": 0.99} for number in range(30)}
    case = {
        "netrel": 1,
        "topology": {"nodes": ["A", "B"], "links": links},
        "demands": {"data": {"matrix": [["A", "B", amount]]}},
        "analyses": {"main": {"evaluator": "routing", "classes": "data", "effort": 1e-4}},
    }
    found = main(tmp_path, json.dumps(case))
    low, high = found["unreliability_bounds"]
    assert found["accuracy"] == "bounded"
    assert low < found["unreliability"] < high
    assert found["reliability"] + found["unreliability"] == pytest.approx(1, abs=1e-12)
    assert 0 < found["reliability"] < 1


def test_loads_that_take_a_dead_link_as_up_come_with_a_warning(tmp_path):
    text = square().replace("AB: {ends: [A, B]}", "AB: {ends: [A, B], availability: 0}")
    assert any("always down as up (AB)" in warning for warning in run_case(tmp_path, text)["warnings"])


def test_with_no_targets_the_terminal_explains_routing_before_connectivity(tmp_path):
    text = square().replace("analyses: {", "analyses: {joined: {evaluator: connectivity, terminals: all}, ")
    assert "takes AC from 75% to 150%" in netrel_command("run", write_case(tmp_path, text), "-j", 1).stdout


def test_a_link_named_from_its_other_end_is_suggested(tmp_path):
    text = square().replace("AB: {ends: [A, B]}", "A--B: {ends: [A, B]}\n    B--A: {metric: 5}")
    with pytest.raises(netrel.CaseError, match="did you mean 'A--B'"):
        netrel.load(write_case(tmp_path, text))
