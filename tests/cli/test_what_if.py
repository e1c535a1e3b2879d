"""`netrel what-if`, and planned work in the other commands."""

import json
import math
from pathlib import Path

import jsonschema
import pytest

from tests.support import netrel_command, run_case, write_case

SCHEMA = json.loads((Path(__file__).parents[2] / "schemas/result.schema.json").read_text())
CASE = """
netrel: 1
topology:
  groups: {routers: {match: [B, C]}}
  defaults: {link: {mtbf: 1000 h, mttr: 5 h}}
  nodes: [A, B, C, D]
  links: {AB: {ends: [A, B]}, BD: {ends: [B, D]}, AC: {ends: [A, C]}, CD: {ends: [C, D]}}
analyses:
  main: {evaluator: connectivity, terminals: [A, D], target: 99.9%}
"""
WINDOWS = """maintenance:
  one: {out: [B], duration: 4 h, title: "<b>Upgrade</b> *B*"}
  both: {out: routers, duration: 1 h}
"""


def what_if(folder, *arguments, text=CASE):
    return netrel_command("what-if", write_case(folder, text), *arguments, "-j", 1)


def test_the_json_is_a_result_with_the_one_window(tmp_path):
    run = what_if(tmp_path, "--out", "B", "--for", "4h", "--json", text=CASE + WINDOWS)
    result = json.loads(run.stdout)
    jsonschema.validate(result, SCHEMA)
    assert (run.exit_code, list(result["maintenance"])) == (0, ["what-if"])
    found = result["maintenance"]["what-if"]["analyses"]["main"]
    assert found["exposed"] == ["AC", "CD"]
    assert found["interruption_probability"] == pytest.approx(-math.expm1(-8 / 1000))


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--out B --for 4h", 0, "0.8% (exact)"),
        ("--out B --for 4h --max-risk 0.8%", 0, "Passed"),
        ("--out B --for 4h --max-risk 0.5", 0, "The limit is 50%."),
        ("--out B --for 4h --max-risk 0.79%", 1, "over the limit of 0.79%"),
        ("--out A --for 4h", 0, "Planned loss, left out of the question: A."),
        ("--out B --out AC --for 4h", 1, "interrupts main (D) for certain"),
        ("--out B,AC --for 4h", 1, "B and AC out for 4 h"),
        ("--out routers --for 90min", 1, "B and C out for 90 min"),
        ("--window one", 0, "B out for 4 h"),
        ("--window one --window both", 1, "Failed"),
        ("--for 8h", 0, "6 would expose one to a single failure; 2 would expose nothing new"),
    ],
)
def test_the_exit_status(tmp_path, arguments, status, words):
    run = what_if(tmp_path, *arguments.split(), text=CASE + WINDOWS)
    assert run.exit_code == status and words in run.stdout


@pytest.mark.parametrize(("limit", "warns"), [("1", True), ("0.5", True), ("50%", False), ("0.01", False)])
def test_a_lax_limit_with_no_percent_sign_gets_a_warning(tmp_path, limit, warns):
    run = what_if(tmp_path, "--out", "B", "--for", "4h", "--max-risk", limit)
    assert (f"write {limit}% if you mean that" in run.stderr) == warns


def test_an_unknown_chance_fails_only_a_limit(tmp_path):
    text = CASE.replace("mtbf: 1000 h, mttr: 5 h", "availability: 99.5%")
    assert what_if(tmp_path, "--out", "B", "--for", "4h", text=text).exit_code == 0
    run = what_if(tmp_path, "--out", "B", "--for", "4h", "--max-risk", "50%", text=text)
    assert run.exit_code == 1 and "AC, CD fail; give each an 'mttr'" in run.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--out ruoters --for 4h", "did you mean 'routers'"),
        ("--out D--C --for 4h", "did you mean 'CD'?"),
        ("--out B", "add --for"),
        ("--out B --for 4", "has no unit"),
        ("--out B --for 0h", "more than 0"),
        ("--out B --for 2y", "at most 1 y"),
        ("--out B --for 4h --max-risk 5", "write 5%"),
        ("--max-risk 1%", "add --out"),
        ("--window one", "the case has none"),
        ("--window one --out B", "leave out --out"),
        ("--analysis mian", "did you mean 'main'"),
    ],
)
def test_bad_input(tmp_path, arguments, words):
    run = what_if(tmp_path, *arguments.split())
    assert (run.exit_code, run.stdout) == (2, "") and words in run.stderr


def test_a_case_with_no_analyses_cannot_pass(tmp_path):
    run = what_if(tmp_path, "--out", "B", "--for", "4h", text=CASE.partition("analyses")[0])
    assert run.exit_code == 2 and "no analyses" in run.stderr


def test_a_case_without_windows_has_no_such_fields(tmp_path):
    assert not {"maintenance", "removal_safety"} & run_case(tmp_path, CASE).keys()


def test_a_scenario_has_its_own_figures_for_each_window(tmp_path):
    scenario = "scenarios: {bypass: {topology: {links: {AD: {ends: [A, D]}}}}}\n"
    result = run_case(tmp_path, CASE + WINDOWS + scenario)
    jsonschema.validate(result, SCHEMA)
    assert result["maintenance"]["both"]["outcome"] == "interrupted"
    assert result["scenarios"]["bypass"]["maintenance"]["both"]["analyses"]["main"]["exposed"] == ["AD"]


def test_run_and_the_reports_show_the_windows_and_keep_a_title_as_text(tmp_path):
    path = write_case(tmp_path, CASE + WINDOWS)
    assert "interrupts main (D) for certain" in netrel_command("run", path, "-j", 1).stdout
    netrel_command("report", path, "--out", tmp_path / "out", "-j", 1)
    for name in ("report.html", "report.md"):
        page = (tmp_path / "out" / name).read_text("utf-8")
        assert "What is safe to take out" in page and "0.8%" in page
        assert "&lt;b&gt;Upgrade" in page and "<b>Upgrade" not in page


def test_check_warns_of_a_certain_interruption_and_still_passes(tmp_path):
    run = netrel_command("check", write_case(tmp_path, CASE + WINDOWS), "-j", 1)
    assert run.exit_code == 0
    assert "'both' interrupts 'main' for certain (D)" in run.stderr and "'one'" not in run.stderr


def test_diff_compares_a_stored_window(tmp_path):
    stored = tmp_path / "old.json"
    stored.write_text(json.dumps(run_case(tmp_path, CASE + WINDOWS)))
    new = write_case(tmp_path, CASE + WINDOWS.replace("4 h", "8 h"), "new.yaml")
    run = netrel_command("diff", stored, new, "--fail-on-regression", "-j", 1)
    assert run.exit_code == 0
    assert (
        "chance of an interruption | 0.8% | 1.6% |" in run.stdout
        and "B out for 4 h → B out for 8 h" in run.stdout
    )


@pytest.mark.parametrize("analysis", ["connectivity, terminals: [A, D]", "routing, classes: [load]"])
def test_advice_never_proposes_to_improve_what_is_out(tmp_path, analysis):
    text = CASE.replace("[A, B, C, D]", "{A: {}, B: {availability: 0}, C: {}, D: {}}")
    text = text.replace("connectivity, terminals: [A, D]", analysis).replace(
        "mttr: 5 h", "mttr: 5 h, capacity: 9"
    )
    run = netrel_command(
        "run", write_case(tmp_path, text + "demands: {load: {matrix: [[A, D, 4]]}}"), "-j", 1
    )
    advice = (
        run.stdout.partition("Main causes")[2].partition("\n")[2].replace(",", " ").replace(".", " ").split()
    )
    assert "AC" in advice and "B" not in advice


def test_a_pass_says_what_it_takes_as_never_failing(tmp_path):
    text = CASE.replace("  defaults: {link: {mtbf: 1000 h, mttr: 5 h}}\n", "") + (
        "outages:\n  window: {from: 2026-01-01, to: 2026-02-01}\n  covers: [AC, CD]\n"
        "  records: [{element: AB, start: 2026-01-05 10:00, end: 2026-01-05 12:00}]\n"
    )
    arguments = ("--out", "B", "--for", "4h", "--max-risk", "1%")
    conclusion = what_if(tmp_path, *arguments, text=text).stdout.partition("Passed")[2]
    for said in (conclusion, what_if(tmp_path, *arguments, "--json", text=text).stderr):
        assert "leaves out failures of C, for which the case has no figure" in said
        assert "AC" in said and "CD" in said and "estimator: pooled" in said


def test_a_chance_below_that_without_the_work_is_explained(tmp_path):
    run = what_if(tmp_path, "--out", "A", "--for", "4h")
    assert "lower than without the work, since the planned loss no longer counts" in run.stdout


def test_an_end_that_a_power_feed_takes_down_is_named_in_the_conclusion(tmp_path):
    case = """
    netrel: 1
    topology:
      risks: {feed: {mtbf: 1 y, mttr: 2 h}}
      nodes: {A: {}, B: {via: [feed]}}
      links: {ab: {ends: [A, B], mtbf: 1 y, mttr: 2 h, capacity: 10}}
    demands: {bulk: {from: A, to: B, amount: 10}}
    analyses: {main: {evaluator: capacity, demand: bulk}}
    """
    run = what_if(tmp_path, "--out", "feed", "--for", "2h", text=case)
    assert run.exit_code == 1 and "takes down B. If that is intended, name it as out too" in run.stdout
    text = what_if(tmp_path, "--out", "feed,B", "--for", "2h", text=case).stdout
    assert "not exposed, with a planned loss" in text and "only the planned loss (B) goes down" in text
