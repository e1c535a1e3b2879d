"""What the first screen says must follow from the figures."""

import pytest

from netrel.model.result import Result
from netrel.report.advice import advice, main_cause
from netrel.report.outline import twins
from netrel.report.pages.render import render
from tests.support import netrel_command, run_case, write_case

TWO_LINKS = """
    netrel: 1
    topology:
      nodes: [A, B, C]
      links: {a: {ends: [A, B], %s}, b: {ends: [B, C], availability: 0.99, capacity: 10}}
    demands: {bulk: {from: A, to: B, amount: 10}}
    analyses: {main: {%s}}
    """


def test_reduced_capacity_can_be_the_main_cause(tmp_path):
    result = run_case(
        tmp_path, TWO_LINKS % ("states: {0: 0.001, 5: 0.099, 10: 0.9}", "evaluator: capacity, demand: bulk")
    )
    assert result["analyses"]["main"]["other_causes"][0]["criticality"] == pytest.approx(0.99)
    assert advice("main", result) == [
        "Start with the largest cause, reduced capacity on a. Without it, 99% of the failures would go."
    ]


def test_reduced_capacity_blames_no_bundle_by_name_where_there_are_many(tmp_path):
    # Only the last bundle is on the way. It is short of a member 18% of the time and down 1%: 0.18 / 0.19.
    case = """
    netrel: 1
    topology:
      defaults: {link: {members: 2, availability: 0.9, capacity: 5}}
      nodes: [A, B, C]
      links: {x: {ends: [B, C]}, y: {ends: [B, C]}, z: {ends: [B, C]}, used: {ends: [A, B]}}
    demands: {bulk: {from: A, to: B, amount: 10}}
    analyses: {main: {evaluator: capacity, demand: bulk}}
    """
    html = render(Result.from_dict(run_case(tmp_path, case)))["report.html"]
    assert "not one element being down: reduced capacity on any of 4 links (95%)." in html


def test_a_rings_ports_can_be_the_main_cause(tmp_path):
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology:
          defaults: {link: {availability: 1}, node: {availability: 0.999}}
          nodes: [A, B]
          links: {east: {ends: [A, B]}, west: {ends: [A, B]}}
        analyses: {main: {evaluator: dual-ring, ring: [A, B], terminals: [A], port: {availability: 0.9}}}
        """,
    )
    main = result["analyses"]["main"]
    assert main["other_causes"][0]["criticality"] == pytest.approx(1 - 0.001 / (1 - 0.999 * 0.81))
    assert [other["cause"] for other in main["other_causes"]] == ["all the ports", "all the stations"]
    assert main_cause(main) == "all the ports"


def test_advice_on_pairs_names_the_pair_and_the_next_worst(tmp_path):
    (step,) = advice(
        "main", run_case(tmp_path, TWO_LINKS % ("availability: 0.9", "evaluator: connectivity, pairs: all"))
    )
    assert "of the failures between A and C would go. The next worst pair is at 90" in step


def test_an_element_that_is_always_down_is_named(tmp_path):
    result = run_case(tmp_path, TWO_LINKS % ("availability: 0", "evaluator: connectivity, terminals: all"))
    assert "always down: a. For planned work" in advice("main", result)[0]


def test_a_scenario_that_asks_for_less_says_so(tmp_path):
    text = TWO_LINKS % ("availability: 0.9", "evaluator: connectivity, terminals: all, target: 0.99")
    case = write_case(
        tmp_path, text + "scenarios: {less: {analyses: {main: {terminals: [B, C], target: 0.5}}}}"
    )
    netrel_command("report", case, "--out", tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    for words in ("whether B reaches C", "a target of its own: 50%", "analyses.main.terminals: [B, C]"):
        assert words in page


def test_a_scenario_that_falls_short_of_the_target_says_so(tmp_path):
    text = TWO_LINKS % ("availability: 0.9", "evaluator: connectivity, terminals: all, target: 0.99")
    result = run_case(tmp_path, text + "scenarios: {better: {topology: {links: {a: {availability: 0.95}}}}}")
    improve, scenario = advice("main", result)
    assert improve.endswith("raising 89.10% to 99.00%.")  # b alone
    assert scenario.endswith("it gives 94.05%, which still misses the target.")  # 0.95 × 0.99


PAIRS = "evaluator: connectivity, pairs: [[A, B]]"
CLASSES = "evaluator: survivability, classes: [web]"


@pytest.mark.parametrize(
    ("analysis", "change", "advised"),
    [
        (PAIRS, "analyses: {main: {pairs: [[B, C]]}}", False),
        (PAIRS, "topology: {links: {a: {states: {0: 0.001, 10: 0.949}}}}", True),
        (CLASSES, "demands: {web: {share: 0.5}}", False),
        (CLASSES, "topology: {links: {a: {states: {0: 0.001, 10: 0.949}}}}", True),
    ],
)
def test_only_a_scenario_that_asks_the_same_is_advice(tmp_path, analysis, change, advised):
    text = TWO_LINKS % ("states: {0: 0.05, 5: 0.05, 10: 0.9}", analysis)
    text = text.replace("bulk: {from: A, to: B, amount: 10}", "web: {matrix: [[A, B, 10]]}")
    result = run_case(tmp_path, text + f"scenarios: {{other: {{{change}}}}}")
    assert (
        result["scenarios"]["other"]["analyses"]["main"]["reliability"]
        > result["analyses"]["main"]["reliability"]
    )
    assert any("Consider the scenario" in step for step in advice("main", result)) == advised


@pytest.mark.parametrize(("pair", "found"), [("[A, B]", {"main": "other"}), ("[B, C]", {})])
def test_only_the_same_pairs_are_compared_with_independent_risks(tmp_path, pair, found):
    other = f"evaluator: connectivity, pairs: [{pair}], shared_risks: independent"
    result = run_case(tmp_path, TWO_LINKS % ("availability: 0.9", f"{PAIRS}}}, other: {{{other}"))
    assert twins(result["analyses"]) == found
