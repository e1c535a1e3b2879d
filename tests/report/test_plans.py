"""A plan in words, and as a case that gives the plan's figure when it is run."""

import json

import pytest

import netrel
from tests.insights.plans.test_candidates import BRANCHES, LINE, SQUARE
from tests.support import netrel_command, write_case

MIXED = """
    netrel: 1
    topology:
      nodes: {A: {}, "B: #1": {mtbf: 1 y, mttr: 2 d, cost: 1}, C: {}}
      risks: {duct: {availability: 0.99, cost: 1}}
      links:
        lag: {ends: [A, "B: #1"], members: 3, min_members: 2, capacity: 2, availability: 0.9, cost: 1}
        "no": {ends: ["B: #1", C], states: {0: 0.1, 3: 0.2, 6: 0.7}, via: [duct], cost: 1}
        "1e3": {ends: [A, C], capacity: 2, availability: 0.8, candidate: true, cost: 1}
    demands: {d: {from: A, to: C, amount: 5}}
    analyses: {main: {evaluator: capacity, demand: d, plan: {budget: 9}}}
    """
LOGGED = """
    netrel: 1
    topology:
      nodes: [A, B, C]
      defaults: {link: {mtbf: 100 d, mttr: 8 h}}
      links:
        AB: {ends: [A, B], cost: 1}
        BC: {ends: [B, C]}
        AC: {ends: [A, C], candidate: true, cost: 1}
    outages: {file: log.csv, window: {from: 2025-01-01, to: 2026-01-01}, %s}
    analyses: {main: {evaluator: connectivity, terminals: [A, C], plan: {budget: 9}}}
    """
LOG = """
    element,start,end
    AB,2025-03-01 10:00,2025-03-02 10:00
    BC,2025-05-01 10:00,2025-05-01 18:00
    """


def reported(folder, text):
    """The plan, and the file of its case."""
    case = write_case(folder, text, **{"log.csv": LOG})
    done = netrel_command("report", case, "--out", folder / "out", "-j", 1)
    assert done.exit_code == 0, done.output
    result = json.loads((folder / "out/result.json").read_text("utf-8"))
    return result["analyses"]["main"]["plan"], folder / "out/plans/main.yaml"


@pytest.mark.parametrize(
    "text",
    [
        MIXED,
        LOGGED % "estimator: downtime",
        LOGGED % "estimator: pooled",
        LOGGED % "estimator: pooled, covers: ['*']",
        BRANCHES % "plan: {budget: 6}",
        SQUARE % "plan: {metrics: 1, target: 99.9%}",
        LINE % "cost_per_km: 1, mtbf: 1 y, mttr: 9 h, members: 2",
    ],
    ids=["mixed", "logged", "pooled", "covered", "sites", "metrics", "new links"],
)
def test_the_written_case_gives_the_plans_figure(tmp_path, text):
    plan, written = reported(tmp_path, text)
    again = netrel.evaluate(netrel.load(written)).analyses["main"]
    assert again["unreliability"] == pytest.approx(plan["unreliability"], rel=1e-12) and "plan" not in again
    assert "better" in netrel_command("diff", tmp_path / "case.yaml", written, "-j", 1).output


def test_a_candidate_keeps_its_stated_figure_where_the_log_covers_everything(tmp_path):
    plan, _ = reported(tmp_path, LOGGED.replace("[A, B], cost: 1", "[A, B]") % "covers: ['*']")
    in_series = 1 - (1 - 24 / 8760) * (1 - 8 / 8760)
    assert plan["unreliability"] == pytest.approx(in_series * 8 / 2408)


def test_an_element_that_is_duplicated_is_not_offered_again(tmp_path):
    _, written = reported(tmp_path, MIXED)
    again = write_case(
        tmp_path, f"netrel: 1\nextends: {written}\nanalyses: {{main: {{plan: {{budget: 9}}}}}}", "again.yaml"
    )
    assert netrel.evaluate(netrel.load(again)).analyses["main"]["plan"]["duplicate"] == ["1e3"]


def test_a_plan_that_no_longer_buys_anything_leaves_no_case_behind(tmp_path):
    _, written = reported(tmp_path, BRANCHES % "plan: {budget: 6}")
    assert written.exists()
    reported(tmp_path, BRANCHES % "plan: {budget: 1}")
    assert not written.exists()


def test_the_advice_gives_the_cost_the_time_saved_and_the_sites_out_of_reach(tmp_path):
    text = " ".join(
        netrel_command("run", write_case(tmp_path, BRANCHES % "plan: {budget: 2}")).output.split()
    )
    # 10 of 16 users each gain 0.9% of 8,760 hours.
    assert "Build BR2-lte, at a cost of 2. That saves the average user 49 h of down time a year" in text
    text = " ".join(
        netrel_command("run", write_case(tmp_path, BRANCHES % "target: 99.85%, plan: {}")).output.split()
    )
    assert "BR3 (at best 99.80%): no plan reaches its target" in text and "main cause left is BR3" in text


def test_a_budget_that_buys_nothing_says_what_more_would_buy(tmp_path):
    text = " ".join(
        netrel_command("run", write_case(tmp_path, BRANCHES % "plan: {budget: 1}")).output.split()
    )
    assert "Raise the budget" in text and "build BR2-lte, at a cost of 2." in text


def test_the_curve_past_a_budget_leads_through_a_gateway_that_gains_nothing_alone(tmp_path):
    case = BRANCHES.replace("to: DC", "to: mobile").replace("mpls: {}", "mpls: {}, mobile: {}")
    gateway = "gateway: {ends: [DC, mobile], availability: 1, candidate: true, cost: 7}"
    case = case.replace("uplink:", f"{gateway}\n        uplink:") % "plan: {budget: 8}"
    text = " ".join(netrel_command("run", write_case(tmp_path, case)).output.split())
    assert "Raise the budget" in text and "build gateway and build BR2-lte, at a cost of 9." in text


def test_a_plan_says_that_it_ignores_a_limit_on_breaches(tmp_path):
    keys = "target: 99.5%, period: month, max_breach_probability: 1%, plan: {}"
    output = netrel_command("run", write_case(tmp_path, BRANCHES % keys)).output
    assert "takes no account of 'max_breach_probability'" in " ".join(output.split())


@pytest.mark.parametrize(("name", "file"), [("for_8000", "for_8000.yaml"), ("'../My SLA'", "my-sla.yaml")])
def test_a_plan_is_named_after_its_analysis_where_that_is_safe(tmp_path, name, file):
    case = write_case(tmp_path, BRANCHES.replace("main:", f"{name}:") % "plan: {budget: 2}")
    assert netrel_command("report", case, "--out", tmp_path / "out", "-j", 1).exit_code == 0
    assert [path.name for path in (tmp_path / "out/plans").iterdir()] == [file]


def test_the_advice_says_where_the_gains_become_slight(tmp_path):
    text = BRANCHES.replace("a1: {ends: [BR1, mpls]", "a1: {availability: 0.99999, ends: [BR1, mpls]")
    said = " ".join(netrel_command("run", write_case(tmp_path, text % "plan: {budget: 6}")).output.split())
    assert "Stopping after 2 steps, at a cost of 4, does nearly as well." in said


def test_the_curve_is_of_down_time_against_cost(tmp_path):
    text = BRANCHES.replace("availability: 0.9,", "mtbf: 9 d, mttr: 1 d,") % "plan: {budget: 6}"
    reported(tmp_path, text)
    drawing = (tmp_path / "out/report-images/main-plan.svg").read_text("utf-8")
    # Today's mean is a little over 1% of a year, or 3.8 days.
    assert ">Down time a year<" in drawing and ">4 d<" in drawing and ">5 d<" not in drawing
