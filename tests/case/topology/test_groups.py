from fractions import Fraction

import pytest

import netrel
from tests.support import write_case

WAN = """
    netrel: 1
    topology:
      groups:
        large: {match: BR1, users: 200}
        branches: {match: ["BR?"], transit: false, users: 10}
        lte: {match: ["*-lte"], mtbf: 99 h}
        access: {match: ["BR*"], availability: 0.9, capacity: 5}
      defaults: {link: {availability: 0.999, mttr: 1 h, capacity: 100}}
      nodes: {hub: {}, lte: {}, BR1: {}, BR2: {transit: true}}
      links:
        BR1-hub: {ends: [BR1, hub]}
        BR2-hub: {ends: [BR2, hub], availability: 0.5}
        BR1-lte: {ends: [BR1, lte]}
        core: {ends: [hub, lte]}
    analyses:
      main: {evaluator: connectivity, terminals: [access], any_of: [hub, lte]}
"""


def load(tmp_path, text, **files):
    return netrel.load(write_case(tmp_path, text, **files))


def test_own_keys_come_first_then_the_first_group_then_defaults(tmp_path):
    network = load(tmp_path, WAN).network
    assert [(node.transit, node.users) for node in network.nodes.values()] == [
        (True, None),
        (True, None),
        (False, 200),
        (True, 10),
    ]
    assert {
        name: (link.failure_data.availability, link.capacity) for name, link in network.links.items()
    } == {
        "BR1-hub": (0.9, 5),
        "BR2-hub": (0.5, 5),
        "BR1-lte": (0.99, 5),  # the first group's mtbf, with the default mttr
        "core": (0.999, 100),
    }


def test_a_group_stands_for_its_members_of_the_kind_that_a_list_takes(tmp_path):
    question = load(tmp_path, WAN).analyses["main"].question
    assert (question.terminals, question.servers) == (("BR1", "BR2"), ("hub", "lte"))


def test_groups_serve_in_pairs_demands_and_maintenance(tmp_path):
    case = load(
        tmp_path,
        WAN
        + """
      star: {evaluator: connectivity, pairs: [[hub, branches]]}
      backup: {evaluator: capacity, demand: backup}
    demands: {backup: {from: branches, to: hub, amount: 1}}
    maintenance: {all_branches: {out: [branches, core], duration: 2 h}}
    """,
    )
    assert case.analyses["star"].question.pairs == (("hub", "BR1"), ("hub", "BR2"))
    assert list(case.analyses["backup"].question.demand.sources) == ["BR1", "BR2"]
    window = case.maintenance["all_branches"]
    assert (window.out, window.duration_seconds) == (("BR1", "BR2", "core"), 7200)


def test_the_log_comes_before_a_group(tmp_path):
    log = """
    outages:
      window: {from: 2026-01-01, to: 2026-01-02}
      records: [{element: BR1-hub, start: 2026-01-01 00:00, duration: 6 h}]
    """
    assert load(tmp_path, WAN + log).network.links["BR1-hub"].failure_data.availability == 0.75


def test_a_scenario_may_delete_all_that_a_pattern_matched(tmp_path):
    case = load(tmp_path, WAN + "    scenarios: {no_lte: {topology: {links: {BR1-lte: null}}}}")
    assert case.scenarios["no_lte"].network.groups["lte"] == ()


def test_a_key_that_fits_no_member_gets_a_warning(tmp_path):
    case = load(tmp_path, WAN.replace("mtbf: 99 h", "transit: false"))
    assert ["holds only links" in warning.message for warning in case.warnings] == [True]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('"BR?"', '"br?"', 5, "capitals count"),
        ('["*-lte"]', '["*-lte", "*-dsl"]', 6, "'*-dsl' of the group 'lte' matches no element"),
        ("large:", "all:", 4, "already means every node"),
        ("large:", "hub:", 16, "both a node and a group"),
        ('{match: ["BR*"]', '{match: ["BR*-hub"]', 16, "has no node"),
        ("any_of: [hub, lte]", "any_of: [hub, lte], at_least: 3", 16, "names only 2"),
        ("any_of: [hub, lte]", "at_least: 2", 16, "add 'any_of'"),
        ("terminals: [access], any_of: [hub, lte]", "sites: branches", 16, "needs 'any_of'"),
        ("terminals: [access]", "terminals: [access], sites: branches", 16, "two analyses"),
        ("terminals: [access]", "terminals: [access], period: fortnight", 16, "month, quarter, year"),
        ("terminals: [access]", "terminals: [access], max_breach_probability: 5%", 16, "'period'"),
    ],
)
def test_bad_input_is_refused_at_its_line(tmp_path, old, new, line, words):
    with pytest.raises(netrel.CaseError) as error:
        load(tmp_path, WAN.replace(old, new))
    problem = error.value.problems[0]
    assert words in problem.message
    assert problem.place.line == line


def test_one_rule_offers_a_candidate_to_every_site_of_a_group(tmp_path):
    rule = "      candidates: {dsl: {from: branches, to: hub, cost: 40}}\n      links:\n        BR2-dsl: {cost: 55}\n"
    network = load(tmp_path, WAN.replace("      links:\n", rule)).network
    assert {name: (link.ends, link.cost) for name, link in network.candidates.items()} == {
        "BR1-dsl": (("BR1", "hub"), Fraction(40)),
        "BR2-dsl": (("BR2", "hub"), Fraction(55)),
    }
    assert network.elements.keys().isdisjoint(network.candidates)
    built = network.with_candidates(["BR2-dsl"])
    assert (list(built.links)[-1], list(built.candidates)) == ("BR2-dsl", ["BR1-dsl"])
