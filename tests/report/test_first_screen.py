"""The first screen says who is affected and what to do, and leaves out what changes nothing."""

import pytest

from netrel.model.result import Result
from netrel.report import first_screen
from netrel.report.pages.render import render
from tests.report.samples import figure, on_github, two_links, words
from tests.support import netrel_command, run_case, write_case


def star(spokes, analyses):
    """Spoke n's link is down n% of the time."""
    links = ", ".join(f"l{n}: {{ends: [hub, s{n}], availability: {100 - n}%}}" for n in range(1, spokes + 1))
    nodes = ", ".join(f"s{n}" for n in range(1, spokes + 1))
    return f"netrel: 1\ntopology: {{nodes: [hub, {nodes}], links: {{{links}}}}}\nanalyses: {{{analyses}}}"


def hub_pairs(spokes):
    pairs = ", ".join(f"[hub, s{n}]" for n in range(1, spokes + 1))
    return star(spokes, f"main: {{evaluator: connectivity, pairs: [{pairs}]}}")


def test_a_hub_and_its_spokes_are_a_folded_table_and_no_heat_map(tmp_path):
    files = render(Result.from_dict(run_case(tmp_path, hub_pairs(20))))
    text = words(files["report.html"])
    assert (
        "Who is affected: hub to s20 (80.00%), hub to s19 (81.00%) and hub to s18 (82.00%) do worst" in text
    )
    assert text.index("hub and s20 80.00%") < text.index("hub and s1 99.00%")
    assert "report-images/main-pairs.svg" not in files
    assert "10 more rows Pair Availability Down time a year Accuracy hub and s10" in words(
        on_github(files["report.md"])
    )


def test_all_the_pairs_get_a_heat_map(tmp_path):
    case = star(4, "main: {evaluator: connectivity, pairs: all}")
    assert "report-images/main-pairs.svg" in render(Result.from_dict(run_case(tmp_path, case)))


def test_many_analyses_lead_with_the_worst_and_start_folded(tmp_path):
    analyses = ", ".join(
        f"a{n}: {{evaluator: connectivity, terminals: [hub, s{n}], target: 0.999}}" for n in range(1, 21)
    )
    html = render(Result.from_dict(run_case(tmp_path, star(20, analyses))))["report.html"]
    assert "20 of 20 targets are missed: a20 (80.00% against 99.9%); a19" in words(html)
    assert html.count('class="analysis"') == 20 and html.count('" open>\n<summary><h3>') == 3


def test_equal_causes_get_one_piece_of_advice_and_hide_no_others(tmp_path):
    case = star(5, "main: {evaluator: connectivity, terminals: all}").replace(
        "topology: {", "topology: {defaults: {node: {availability: 0.9}}, "
    )
    text = netrel_command("run", write_case(tmp_path, case)).stdout
    assert "Shorten the repair time of the 6 nodes" in text and "any of" not in text
    assert "; l5 " in text


def test_what_is_always_down_is_not_offered_for_improvement(tmp_path):
    case = two_links().replace("east: {ends: [A, B]", "east: {availability: 0, ends: [A, B]")
    (step,) = first_screen.steps("main", run_case(tmp_path, case))
    assert step.startswith("Improve or duplicate west")


@pytest.mark.parametrize(
    ("level", "matters"),
    [
        (figure(2.1e-9, 2.6e-9), False),
        (figure(0.01001, 0.01002), False),
        (figure(0.002, 0.008), True),
        (figure(2.1e-9, 2.6e-9, target=1 - 2.3e-9, verdict="undecided"), True),
    ],
)
def test_a_missed_tolerance_is_a_warning_only_if_it_shows(level, matters):
    analyses = {"main": figure(0.1, levels={"50": level})}
    warnings = ["main: the bounds at level 50 are wider than the tolerance", "a row was skipped"]
    assert first_screen.split_warnings(warnings, analyses)[0] == (warnings if matters else warnings[1:])


CAPACITY = """
netrel: 1
topology:
  defaults: {link: {availability: 0.9, capacity: 10G}}
  nodes: [A, B]
  links: {east: {ends: [A, B], metric: 5}, west: {ends: [A, B]}}
demands: {bulk: {from: A, to: B, amount: 20G}}
analyses: {main: {evaluator: capacity, demand: bulk, target: %s}}
"""


@pytest.mark.parametrize(("target", "said"), [(0.99, True), (0.995, False), (0.8, False)])
def test_the_traffic_that_meets_the_target_is_named(tmp_path, target, said):
    sentence = (
        "A demand of up to 10 Gb/s meets the target (99.00%). Above that, the figure falls to 81.00% or less."
    )
    findings = first_screen.findings("main", run_case(tmp_path, CAPACITY % target))
    assert findings == ({"Traffic": sentence} if said else {})


def test_a_node_that_loses_only_its_own_traffic_is_no_single_point_of_failure(tmp_path):
    case = star(2, "main: {evaluator: connectivity, terminals: all}").replace(
        "topology: {", "topology: {defaults: {node: {availability: 0.9}}, "
    )
    text = words(render(Result.from_dict(run_case(tmp_path, case)))["report.html"])
    assert "3 single points of failure: hub, l2 and l1." in text and "s1 and s2 each lose their own" in text
