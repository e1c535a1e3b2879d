import pickle
import textwrap

import pytest

import netrel
from netrel.case.traffic import application_flows as flows
from netrel.model.problems import CaseError
from tests.support import write_case

TOPOLOGY = """\
netrel: 1
topology:
  directed: {directed}
  defaults: {{link: {{availability: 0.99}}}}
  nodes: [lan, core, east, west, island]
  links: {{a: {{ends: [lan, core]}}, b: {{ends: [core, east]}}, c: {{ends: [core, west]}}}}
services: {{video: east, backup: island}}
"""
MAIN = "analyses: {main: {evaluator: application}}\n"


def load(tmp_path, applications, directed="false", analyses=MAIN):
    body = textwrap.indent(textwrap.dedent(applications).strip(), "  ")
    text = f"{TOPOLOGY.format(directed=directed)}applications:\n{body}\n{analyses}"
    return netrel.load(write_case(tmp_path, text))


def applications_of(case):
    return case.analyses["main"].question.applications


def route(tmp_path, request):
    return applications_of(load(tmp_path, f"app: {{request: {request}}}"))[0].request.routes[0]


def pointed_at(problem):
    return problem.location.file.read_text().splitlines()[problem.location.line - 1][
        problem.location.column - 1 :
    ]


@pytest.mark.parametrize(
    ("flow", "at", "words"),
    [
        ("{from: lan, hops: {lan: {east: 1}}}", "east: 1", "from 'lan' to 'east', but no link"),
        ("{from: lan, hops: {lan: {lan: 1}}}", "lan: 1", "no link"),
        ("{from: lan, hops: {lan: {cor: 1}}}", "cor: 1", "did you mean 'core'"),
        ("{from: core, hops: {cor: {lan: 1}}}", "cor: {", "did you mean 'core'"),
        (
            "{from: lan, hops: {lan: {core: 1}, core: {east: 1}, east: {core: 1}}}",
            "core: {e",
            "through core, east",
        ),
        ("{from: lan, hops: {lan: {core: 1}, core: {lan: 1, east: 0}}}", "lan: {c", "never completes"),
        (
            "{from: lan, hops: {lan: {core: 1}, core: {lan: 1}}, served: {core: 0}}",
            "lan: {c",
            "never completes",
        ),
        (
            "{from: lan, to: {video: 0.5, backup: 0.5}}",
            "backup",
            "cannot reach the service 'backup' on 'island'",
        ),
        ("{from: lan, to: vidoe}", "vidoe", "did you mean 'video'"),
        ("{from: lan, hops: {lan: {core: 0}}}", "lan: {c", "sum to zero"),
        ("{from: {lan: 0}, to: video}", "from", "sum to zero"),
        ("{from: core, hops: {core: {east: 20 kB, west: 0.5}}}", "core: {", "mixes shares and traffic sizes"),
        ("{from: core, hops: {core: {east: -1}}}", "-1", "negative"),
        ("{from: lan, hops: {lan: {core: 1}}, served: {core: 0.5}}", "core: 0.5", "has no row"),
        ("{from: lan, hops: {lan: {core: 1}}, served: {lan: 1.5}}", "1.5", "1.5"),
        ("{from: lan, to: video, served: {east: 1}}", "served", "goes with 'hops'"),
        ("{from: lan}", "request", "either 'to' or 'hops'"),
        ("{from: lan, to: video, hops: {lan: {core: 1}}}", "request", "either 'to' or 'hops'"),
    ],
)
def test_a_faulty_flow_is_refused_at_its_place(tmp_path, flow, at, words):
    with pytest.raises(CaseError) as raised:
        route(tmp_path, flow)
    [problem] = raised.value.problems
    assert words in problem.message
    assert pointed_at(problem).startswith(at)


def test_every_faulty_application_is_listed(tmp_path):
    with pytest.raises(CaseError) as raised:
        load(
            tmp_path,
            """
            one: {request: {from: lan, to: backup}, response: {from: east, hops: {east: {lan: 1}}}}
            two: {users: 1, weight: 1, request: {from: lan, to: video}}
            """,
        )
    assert [pointed_at(problem)[:6] for problem in raised.value.problems] == ["backup", "lan: 1", "weight"]


def test_weights_that_sum_to_zero_are_refused(tmp_path):
    applications = """
        idle: {users: 0, request: {from: lan, to: video}}
        busy: {users: 5, request: {from: lan, to: video}}
    """
    assert [entry.weight for entry in applications_of(load(tmp_path, applications))] == [0, 5]
    with pytest.raises(CaseError, match="sum to zero") as raised:
        load(
            tmp_path,
            applications,
            analyses="analyses: {main: {evaluator: application, applications: [idle]}}",
        )
    assert pointed_at(raised.value.problems[0]).startswith("0, request")


def test_an_analysis_needs_applications(tmp_path):
    with pytest.raises(CaseError, match="no 'applications'"):
        netrel.load(write_case(tmp_path, TOPOLOGY.format(directed="false") + MAIN))


def test_a_directed_topology_needs_a_way_back(tmp_path):
    with pytest.raises(CaseError, match="no link leads back from 'core' to 'lan'"):
        load(tmp_path, "app: {request: {from: lan, to: video}}", "true")
    with pytest.raises(CaseError, match="cannot reach 'lan' from 'east'"):
        load(tmp_path, "app: {request: {from: lan, to: video}, response: {from: video, to: lan}}", "true")


@pytest.mark.parametrize(
    ("row", "warned"),
    [
        ("east: 0.75, west: 25%", False),
        ("east: 3 MB, west: 1000 kB", False),
        ("east: 30 kB, west: 10 kB, lan: 0", False),
        ("east: 3, west: 1", True),
        ("east: 0.6, west: 0.2", True),
    ],
)
def test_a_row_is_taken_in_proportion(tmp_path, row, warned):
    case = load(tmp_path, f"app: {{request: {{from: core, hops: {{core: {{{row}}}}}}}}}")
    assert applications_of(case)[0].request.routes[0].hops["core"] == pytest.approx(
        {"east": 0.75, "west": 0.25}
    )
    assert ["shares sum to" in warning.message for warning in case.warnings] == [True] * warned


@pytest.mark.parametrize("share", [1, 0.4])
def test_a_row_shares_out_what_is_not_served(tmp_path, share):
    case = load(
        tmp_path, f"app: {{request: {{from: lan, hops: {{lan: {{core: {share}}}}}, served: {{lan: 0.6}}}}}}"
    )
    found = applications_of(case)[0].request.routes[0]
    assert (found.hops, found.completes) == ({"lan": {"core": 0.4}}, {"lan": 0.6, "core": 1})
    assert not case.warnings


def test_a_forgotten_row_is_warned_of(tmp_path):
    [warning] = load(
        tmp_path, "app: {request: {from: lan, hops: {lan: {core: 1}, east: {core: 1}}}}"
    ).warnings
    assert "never reaches east, and completes at core" in warning.message


def test_a_missing_weight_beside_given_ones_is_warned_of(tmp_path):
    case = load(tmp_path, "a: {users: 50, request: &r {from: lan, to: video}}\nb: {request: *r}")
    assert [entry.weight for entry in applications_of(case)] == [50, 1]
    assert "counts as 1 (b)" in case.warnings[0].message


def test_services_on_one_node_share_a_route(tmp_path):
    assert route(tmp_path, "{from: lan, to: {video: 0.5, east: 0.5}}").starts == {"lan": 1}


def test_too_many_derived_hops_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(flows, "MAX_DERIVED_NODES", 1)
    with pytest.raises(CaseError, match="past the limit"):
        route(tmp_path, "{from: lan, to: video}")


def test_applications_pickle_and_compare_without_their_places(tmp_path):
    first = applications_of(load(tmp_path, "app: {request: {from: lan, to: video}}"))
    second = applications_of(load(tmp_path, "app:\n  request: {from: lan, to: east}"))
    assert pickle.loads(pickle.dumps(first)) == second
