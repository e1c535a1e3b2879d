import pytest

import netrel
from tests.support import write_case


def load(tmp_path, link="", risks="", analysis=""):
    return netrel.load(
        write_case(
            tmp_path,
            f"""
            netrel: 1
            topology:
              nodes: [A, B]
              risks: {{{risks}}}
              links:
                AB: {{ends: [A, B], availability: 0.9}}
                lag: {{ends: [A, B], {link or "availability: 0.9"}}}
            analyses: {{main: {{evaluator: connectivity, terminals: all, {analysis}}}}}
            """,
        )
    )


def test_a_metric_is_one_number_or_one_each_way(tmp_path):
    assert load(tmp_path, "availability: 1, metric: 10").network.links["lag"].metric == (10, 10)
    link = load(tmp_path, "availability: 1, metric: [10, 20], delay: 3 ms").network.links["lag"]
    assert (link.metric, link.delay_seconds) == ((10, 20), 0.003)


def test_varying_a_bundle_varies_each_member(tmp_path):
    vary = "vary: {parameter: topology.links.lag.availability, values: [0.5]}"
    result = netrel.evaluate(load(tmp_path, "availability: 0.9, members: 3", analysis=vary))
    assert result.analyses["main"]["vary"][0]["points"][0]["unreliability"] == pytest.approx(0.1 * 0.5**3)


@pytest.mark.parametrize(
    ("link", "risks", "words"),
    [
        ("availability: 1, metric: 0", "", "positive whole number"),
        ("availability: 1, metric: 2.5", "", "positive whole number"),
        ("availability: 1, metric: [1, fast]", "", "positive whole number"),
        ("availability: 1, members: 2, min_members: 3", "", "never up"),
        ("availability: 1, members: 257", "", "up to 256"),
        ("availability: 1, candidate: true", "", "no 'cost'"),
        ("cost: 5, candidate: true", "", "no figure"),
        ("", "a: {availability: 0.9}, p: {of: [a]}", "'at_least' and 'of' together"),
        ("", "a: {availability: 0.9}, p: {at_least: 2, of: [a]}", "names only 1"),
        ("", "p: {at_least: 1, of: [q]}, q: {at_least: 1, of: [p]}", "in a circle (p → q → p)"),
        ("", "p: {at_least: 1, of: [p]}", "in a circle"),
        ("", "p: {at_least: 1, of: [AB]}", "there is no risk 'AB'"),
    ],
)
def test_a_bad_value_typed_in_the_case_is_an_error(tmp_path, link, risks, words):
    with pytest.raises(netrel.CaseError) as error:
        load(tmp_path, link, risks)
    (problem,) = error.value.problems
    assert words in problem.message
    assert problem.place.line == (7 if link else 4)


IMPORTED = """
    netrel: 1
    topology: {file: links.csv}
    analyses: {main: {evaluator: connectivity, terminals: all, %s}}
"""


def test_a_bad_value_in_an_imported_column_is_left_out_with_one_warning(tmp_path):
    rows = "from,to,availability,members,metric\nA,B,0.9,xe-0/0/0,low\nA,B,0.9,xe-0/0/1,10\n"
    case = netrel.load(write_case(tmp_path, IMPORTED % "", **{"links.csv": rows}))
    assert netrel.evaluate(case).analyses["main"]["unreliability"] == pytest.approx(0.01)
    assert (
        sum("'members' is left out here and in 1 more" in warning.message for warning in case.warnings) == 1
    )


def test_an_imported_candidate_with_no_cost_is_refused_only_by_a_plan(tmp_path):
    files = {"links.csv": "from,to,availability,candidate\nA,B,0.9,no\nA,B,0.9,yes\n"}
    case = netrel.load(write_case(tmp_path, IMPORTED % "", **files))
    assert len(case.network.links) == 1
    assert any("no 'cost'" in warning.message for warning in case.warnings)
    with pytest.raises(netrel.CaseError, match=r"links\.csv:3.*no 'cost'"):
        netrel.load(write_case(tmp_path, IMPORTED % "plan: {budget: 1}", **files))


RELAY = """
    netrel: 1
    topology:
      defaults: {link: {availability: 0.9}}
      nodes: {A: {}, host: {transit: false}, X: {}, Y: {}, B: {transit: false}}
      links: {1: {ends: [A, host]}, 2: {ends: [host, B]}, 3: {ends: [A, X]}, 4: {ends: [X, Y]}, 5: {ends: [Y, B]}}
    applications: {web: {request: {from: A, %s}}}
    analyses: {main: {evaluator: application}}
"""


def test_an_application_goes_round_a_non_transit_node(tmp_path):
    result = netrel.evaluate(netrel.load(write_case(tmp_path, RELAY % "to: B")))
    assert result.analyses["main"]["applications"]["web"]["request"] == pytest.approx(0.9**3)


def test_typed_hops_through_a_non_transit_node_are_an_error(tmp_path):
    with pytest.raises(netrel.CaseError, match="passes through host"):
        netrel.load(write_case(tmp_path, RELAY % "hops: {A: {host: 1}, host: {B: 1}}"))
