"""Plans of candidate links and metrics on cases small enough to work out by hand."""

import itertools

import pytest

import netrel
from netrel.insights.plans import by_structure, likely_states
from netrel.model.problems import CaseError
from tests.evaluators.routing.reference_router import ReferenceRouter, as_yaml, random_case
from tests.support import run_case, write_case

BRANCHES = """
    netrel: 1
    topology:
      groups: {branches: {match: "BR?", transit: false}}
      nodes: {DC: {}, mpls: {}, BR1: {users: 1}, BR2: {users: 10}, BR3: {users: 5, availability: 0.999}}
      defaults: {link: {availability: 0.99}}
      links:
        uplink: {ends: [DC, mpls], availability: 1}
        a1: {ends: [BR1, mpls]}
        a2: {ends: [BR2, mpls]}
        a3: {ends: [BR3, mpls]}
      candidates: {lte: {from: branches, to: DC, availability: 0.9, cost: 2}}
    analyses: {main: {evaluator: connectivity, sites: branches, any_of: [DC], %s}}
    """

# Both ways from A to D cost 20, and half of the flow overloads the thin one.
SQUARE = """
    netrel: 1
    topology:
      defaults: {link: {capacity: 10, availability: 0.99, metric: 10}}
      nodes: [A, B, C, D]
      links:
        AB: {ends: [A, B]}
        BD: {ends: [B, D]}
        AC: {ends: [A, C], capacity: 2}
        CD: {ends: [C, D]}
        short: {ends: [A, D], capacity: 1, candidate: true, cost: 1}
        long: {ends: [A, D], metric: 15, candidate: true, cost: 5}
    demands: {data: {matrix: [[A, D, 6]]}}
    analyses: {main: {evaluator: routing, classes: [data], %s}}
    """

# On the equator, where a degree is 111.2 km.
LINE = """
    netrel: 1
    topology:
      nodes: {A: {position: [0, 0]}, B: {position: [1, 0]}, C: {position: [2, 0]}, D: {position: [9, 0]}}
      defaults: {link: {availability: 0.9}}
      links: {AB: {ends: [A, B]}, BC: {ends: [B, C]}, CD: {ends: [C, D]}}
    analyses: {main: {evaluator: connectivity, terminals: [A, C], plan: {budget: 600, new_links: {%s}}}}
    """


def main(folder, text):
    return run_case(folder, text)["analyses"]["main"]


def test_a_budget_goes_to_the_sites_with_the_most_users_and_the_curve_goes_past_it(tmp_path):
    found = main(tmp_path, BRANCHES % "plan: {budget: 5}")
    plan = found["plan"]
    assert (plan["build"], plan["duplicate"], plan["cost"]) == (["BR2-lte", "BR3-lte"], [], 4)
    assert plan["mean_unreliability"] == pytest.approx((0.01 + 10 * 0.001 + 5 * (1 - 0.999**2)) / 16)
    assert [step["element"] for step in plan["steps"] + plan["next_steps"]] == [
        None,
        "BR2-lte",
        "BR3-lte",
        "BR1-lte",
    ]
    assert found["sites"]["BR2"]["unreliability"] == pytest.approx(0.01)  # no candidate counts today
    assert set(found["sites"]["BR2"]["single_points_of_failure"]) >= {"a2"}


def test_a_site_out_of_reach_is_named_with_its_cause(tmp_path):
    result = run_case(tmp_path, BRANCHES % "target: 99.85%, plan: {}")
    plan = result["analyses"]["main"]["plan"]
    assert list(plan["out_of_reach"]) == ["BR3"] and not plan["reached"]
    assert plan["out_of_reach"]["BR3"]["reliability"] == pytest.approx(0.999**2)
    assert plan["out_of_reach"]["BR3"]["causes"] == ["BR3", "BR3-lte", "a3"]
    assert [plan["sites"][site]["verdict"] for site in ("BR1", "BR2")] == ["met", "met"]
    assert "out of reach for BR3" in result["warnings"][0]


def test_a_link_that_draws_more_than_it_carries_is_not_built(tmp_path):
    assert main(tmp_path, SQUARE % "plan: {budget: 4}")["plan"]["build"] == []
    plan = main(tmp_path, SQUARE % "plan: {budget: 6}")["plan"]
    assert (plan["build"], plan["optimal"]) == (["long"], True)
    # Without `long`, the flow is served only if the wide way is up and the thin one is not.
    assert plan["reliability"] == pytest.approx(0.99 + 0.01 * 0.99**2 * (1 - 0.99**2))


def test_metrics_alone_buy_nothing_and_claim_no_optimum(tmp_path):
    plan = main(tmp_path, SQUARE % "plan: {metrics: 3}")["plan"]
    assert (plan["build"], plan["cost"], plan["optimal"], len(plan["metrics"])) == ([], 0, False, 1)
    assert plan["reliability"] == pytest.approx(0.99**2)
    assert [step.get("action") for step in plan["steps"]] == [None, "metrics"]


def test_a_target_that_metrics_reach_costs_nothing_and_a_higher_one_takes_both(tmp_path):
    plan = main(tmp_path, SQUARE % "plan: {metrics: 1, target: 98%}")["plan"]
    assert (plan["cost"], plan["reached"], len(plan["metrics"])) == (0, True, 1)
    plan = main(tmp_path, SQUARE % "plan: {metrics: 1, target: 99.9%}")["plan"]
    assert (plan["build"], plan["reached"]) == (["long"], True)
    assert plan["reliability"] == pytest.approx(1 - 0.01 * (1 - 0.99**2))


def test_metrics_are_tuned_for_the_network_that_the_plan_builds(tmp_path):
    text = SQUARE.replace("capacity: 2}", "capacity: 4}").replace("[[A, D, 6]]", "[[A, D, 6], [A, C, 1.5]]")
    text = text.replace("short: {ends: [A, D], capacity: 1", "AC2: {ends: [A, C], capacity: 4")
    text = text.replace("cost: 5", "cost: 50") % "effort: 0.1, plan: {metrics: 1, budget: 1}"
    plan = main(tmp_path, text)["plan"]
    # With AC2 and one metric that keeps A to D off C, it takes two failures to lose a flow.
    assert plan["build"] == ["AC2"] and len(plan["metrics"]) == 1 and plan["unreliability"] < 15 * 0.01**2


def test_a_metric_that_would_do_harm_by_itself_changes_last(tmp_path):
    text = """
        netrel: 1
        topology:
          defaults: {link: {capacity: 10, availability: 1, metric: 10}}
          nodes: [A, B, C]
          links:
            AB: {ends: [A, B], availability: 0.9, metric: 30}
            AC: {ends: [A, C], capacity: 4, metric: 25}
            CB: {ends: [C, B]}
            AC2: {ends: [A, C], capacity: 4, metric: 26, candidate: true, cost: 1}
        demands: {data: {matrix: [[A, B, 6]]}}
        analyses: {main: {evaluator: routing, classes: [data], effort: 0.1, plan: {budget: 1, metrics: 1}}}
        """
    # AC2 takes no traffic until AC's metric ties with it.
    plan = main(tmp_path, text)["plan"]
    assert (plan["build"], plan["metrics"]["AC"]["new"], plan["unreliability"]) == (["AC2"], [26, 26], 0)

    # Here AC must come down to tie with AC2, and so draws the whole flow while AC2 is not there.
    text = text.replace("metric: 26", "metric: 15")
    plan = main(tmp_path, text)["plan"]
    assert (plan["build"], plan["metrics"]["AC"]["new"], plan["unreliability"]) == (["AC2"], [15, 15], 0)
    assert [step.get("action") for step in plan["steps"]] == [None, "build", "metrics"]


def test_a_site_with_too_many_offers_to_list_still_gets_the_cheapest_plan(tmp_path):
    nodes = [f"n{number}" for number in range(14)]
    links = {
        f"l{number}": {"ends": list(ends), "availability": 0.99, "cost": 1 + number}
        for number, ends in enumerate(itertools.pairwise(nodes))
    }
    analysis = {"evaluator": "connectivity", "sites": ["n0"], "any_of": ["n13"], "plan": {"target": 0.94}}
    case = {"netrel": 1, "topology": {"nodes": nodes, "links": links}, "analyses": {"main": analysis}}
    plan = main(tmp_path, as_yaml(case))["plan"]
    # 0.99^6 × 0.9999^7 is 0.9408, and one duplicate fewer gives 0.9315.
    assert (plan["cost"], plan["reached"], plan["optimal"]) == (sum(range(1, 8)), True, True)


@pytest.mark.parametrize("seed", range(12))
def test_new_metrics_give_the_reference_routers_figure_and_are_never_worse(tmp_path, seed):
    case = random_case(seed, 32)
    case["analyses"]["main"] |= {"plan": {"metrics": 2}, "explain": False, "effort": 0.05}
    found = main(tmp_path, as_yaml(case))
    for name, change in found["plan"]["metrics"].items():
        case["topology"]["links"][name]["metric"] = change["new"]
    router = ReferenceRouter(case)
    truth = sum(chance for state, chance in router.states() if router.route(state)[0])
    assert found["plan"]["unreliability"] == pytest.approx(truth, abs=1e-13)
    assert len(found["plan"]["metrics"]) <= 2
    assert (found["plan"]["unreliability"] < found["unreliability"]) == bool(found["plan"]["metrics"])


def test_a_list_of_likely_states_finds_the_same_plan_and_claims_no_proof(tmp_path, monkeypatch):
    text = SQUARE.replace("[A, B]}", "[A, B], cost: 1}") % "plan: {budget: 6}"
    exact = main(tmp_path, text)["plan"]
    monkeypatch.setattr(likely_states, "_exact_sets", lambda *_: None)
    rough = main(tmp_path, text)["plan"]
    assert rough["build"] == exact["build"] == ["long"] and not rough["optimal"]
    assert rough["unreliability"] == pytest.approx(exact["unreliability"], rel=0.01)


def test_a_list_of_likely_states_gives_no_credit_to_a_link_that_carries_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(likely_states, "_exact_sets", lambda *_: None)
    text = SQUARE.replace("[A, B, C, D]", "[A, B, C, D, E]").replace("0.99", "0.9")
    text = text.replace("short: {ends: [A, D]", "spur: {ends: [A, E]") % "plan: {budget: 6}"
    assert main(tmp_path, text)["plan"]["build"] == ["long"]


def test_new_links_are_priced_by_length(tmp_path):
    plan = main(tmp_path, LINE % "cost_per_km: 2, fixed_cost: 10, availability: 0.8")["plan"]
    assert (plan["offered"], plan["build"], plan["cost"]) == (3, ["A--C"], 10 + 2 * 222)
    assert plan["unreliability"] == pytest.approx(0.2 * (1 - 0.9**2))
    assert main(tmp_path, LINE % "cost_per_km: 2, max_length: 900 km")["plan"]["offered"] == 2
    assert main(tmp_path, LINE % "cost_per_km: 2, between: [A, D]")["plan"]["offered"] == 1


def test_without_one_structure_the_search_still_finds_links_that_help_only_together(tmp_path, monkeypatch):
    monkeypatch.setattr(by_structure, "_is_loose", lambda *_: True)
    text = """
        netrel: 1
        topology:
          nodes: [A, B, X]
          defaults: {link: {availability: 0.9}}
          groups: {new: {match: ["*X*"], candidate: true}}
          links: {AB: {ends: [A, B]}, AX: {ends: [A, X], cost: 1}, XB: {ends: [X, B], cost: 1}}
        analyses: {main: {evaluator: connectivity, terminals: [A, B], plan: {target: 0.95}}}
        """
    plan = main(tmp_path, text)["plan"]
    assert (plan["build"], plan["optimal"]) == (["AX", "XB"], False)
    assert plan["unreliability"] == pytest.approx(0.1 * (1 - 0.81))


def test_sets_that_all_tie_are_proven(tmp_path):
    nodes = [f"n{number}" for number in range(20)]
    links = {
        f"{a}-{b}": {"ends": [a, b], "availability": 0.99} for a, b in itertools.pairwise([*nodes, "n0"])
    }
    analysis = {"evaluator": "connectivity", "terminals": "all", "plan": {"budget": 5}, "effort": 0.1}
    case = {"netrel": 1, "topology": {"nodes": nodes, "links": links}, "analyses": {"main": analysis}}
    plan = main(tmp_path, as_yaml(case))["plan"]
    assert plan["optimal"]
    assert plan["reliability"] == pytest.approx(0.99**15 * 0.9999**5 * (1 + 15 / 99 + 5 / 9999))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BRANCHES % "plan: {metrics: 2}", "only routing follows metrics"),
        (SQUARE % "plan: {metrics: 0}", "positive whole number"),
        (SQUARE % "plan: {budget: 1, new_links: {cost_per_km: 1}}", "two nodes with a position"),
        (LINE % "nearest: 2", "cost_per_km"),
        (LINE % "cost_per_km: 1, between: [A, Z]", "'Z'"),
        (
            LINE.replace("defaults: {link:", "groups: {old: {match: '??',").replace(
                "{availability: 0.9}}", "availability: 0.9}}"
            )
            % "cost_per_km: 1",
            "no figure",
        ),
        (
            BRANCHES.replace("links:", "links:\n        BR1-lte: {duplicated: true}") % "",
            "cannot be duplicated",
        ),
    ],
)
def test_bad_plans_are_refused(tmp_path, text, message):
    with pytest.raises(CaseError, match=message):
        netrel.load(write_case(tmp_path, text))


def test_a_gateway_that_every_backup_needs_is_bought_first(tmp_path):
    text = BRANCHES.replace("mpls: {},", "mpls: {}, mobile: {},").replace("to: DC", "to: mobile")
    text = text.replace("links:", "links:\n        gateway: {ends: [DC, mobile], candidate: true, cost: 9}")
    plan = main(tmp_path, text % "plan: {budget: 13}")["plan"]
    assert [step["element"] for step in plan["steps"]] == [None, "gateway", "BR2-lte", "BR3-lte"]


def test_a_circuit_table_prices_its_candidates_under_cost(tmp_path):
    (tmp_path / "wan.csv").write_text(
        "Circuit,Site,Carrier,SLA,Candidate,Cost\nM1,York,North,99%,,\nM2,DC,North,100%,,\n"
        'L1,York,North,90%,yes,"$1,200"\n'
    )
    text = """
    netrel: 1
    topology: {file: wan.csv}
    analyses: {main: {evaluator: connectivity, sites: [York], any_of: [DC], plan: {target: 99.8%}}}
    """
    plan = run_case(tmp_path, text)["analyses"]["main"]["plan"]
    assert (plan["build"], plan["cost"], plan["unreliability"]) == (["L1"], 1200, pytest.approx(0.001))
