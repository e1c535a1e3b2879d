"""The keys for transit, sites, bundles, quorums and routing show in the element table and in `diff`."""

import json

import pytest

from netrel.model.result import Result
from netrel.report.pages.render import render
from tests.report.samples import on_github, words
from tests.support import netrel_command, run_case, write_case

CASE = """
netrel: 1
topology:
  nodes: {A: {transit: false, users: 20, target: 99.9%}, B: {}}
  risks: {f1: {availability: 0.9}, f2: {availability: 0.9}, power: {at_least: 1, of: [f1, f2]}}
  links:
    lag: {ends: [A, B], members: 4, min_members: 3, availability: 0.99, capacity: 10, metric: [10, 20], delay: 3 ms}
    lte: {ends: [A, B], candidate: true, cost: 40, availability: 0.95, capacity: 1}
demands: {bulk: {from: A, to: B, amount: 10}}
analyses: {main: {evaluator: capacity, demand: bulk}}
"""


def diff(old, new):
    return words(on_github(netrel_command("diff", old, new).stdout))


def test_the_report_shows_them_and_says_that_the_metrics_are_not_followed(tmp_path):
    text = words(render(Result.from_dict(run_case(tmp_path, CASE)))["report.html"])
    for phrase in (
        "no transit; 20 users; target 99.9%",
        "needs 1 of f1 and f2",
        "needs 3 of 4 members; metric 10 / 20; delay 3 ms",
        "lte A – B 40 95.00% capacity 1",
    ):
        assert phrase in text
    assert text.index("These figures assume ideal routing") < text.index("The probability that")


@pytest.mark.parametrize(
    ("before", "after", "row"),
    [
        ("transit: false", "transit: true", "Node A transit false → true"),
        ("users: 20", "users: 30", "Node A users 20 → 30"),
        ("99.9%", "99.95%", "Node A target 99.9% → 99.95%"),
        ("at_least: 1", "at_least: 2", "Risk power at_least 1 → 2"),
        ("min_members: 3", "min_members: 2", "min_members 3 → 2"),
        ("[10, 20]", "15", "Link lag metric 10 / 20 → 15"),
        ("3 ms", "5 ms", "Link lag delay 3 ms → 5 ms"),
        ("cost: 40", "cost: 50", "Candidate lte cost 40 → 50"),
        ("candidate: true, ", "", "Link lte built; it was a candidate"),
    ],
)
def test_diff_shows_a_change_in_each(tmp_path, before, after, row):
    assert row in diff(
        write_case(tmp_path, CASE, "old.yaml"), write_case(tmp_path, CASE.replace(before, after))
    )


def test_a_field_that_an_earlier_release_did_not_write_is_no_change_in_each_link(tmp_path):
    result = run_case(tmp_path, CASE) | {"version": "0.0.1"}
    del result["elements"]["lag"]["metric"]
    (tmp_path / "old.json").write_text(json.dumps(result))
    text = diff(tmp_path / "old.json", write_case(tmp_path, CASE))
    assert "Link lag" not in text and "only one result records metric" in text
