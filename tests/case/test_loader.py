import pytest

import netrel
from tests.support import run_case, write_case

SOUND = """\
netrel: 1
topology:
  nodes: [A, B, Chicago]
  links:
    AB: {ends: [A, B], availability: 0.9, capacity: 1}
    BC: {ends: [B, Chicago], availability: 0.9, capacity: 1}
demands: {bulk: {from: A, to: Chicago, amount: 1}}
analyses: {main: {evaluator: capacity, demand: bulk}}
"""


def problems(tmp_path, text):
    with pytest.raises(netrel.CaseError) as caught:
        netrel.load(write_case(tmp_path, text))
    return [(problem.location.line, problem.message) for problem in caught.value.problems]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("netrel: 1", "netrel: 2", 1, "reads format 1"),
        ("netrel: 1", "title: x", 1, "netrel: 1"),
        ("[A, B], availability", "[A, B], availabilty", 5, "did you mean 'availability'"),
        ("    BC:", "    AB:", 6, "already on line 5"),
        ("    BC:", "\tBC:", 6, "tab"),
        ("    BC:", "    B:", 6, "both a node and a link"),
        ("[B, Chicago],", "[B, Chicgo],", 6, "did you mean 'Chicago'"),
        ("[B, Chicago],", "[B],", 6, "at least 2"),
        ("ends: [B, Chicago], ", "", 6, "no 'ends'"),
        ("    BC:", "    ab: {availability: 0.9, capacity: 2}\n    BC:", 6, "did you mean 'AB'"),
        ("[A, B, Chicago]", "[A, B, Chicago, B]", 3, "twice"),
        ("0.9, capacity: 1}\ndemands", "0.9}\ndemands", 6, "no capacity"),
        ("amount: 1", "amount: 1 Gb/s", 7, "unit"),
        ("amount: 1", "amount: -1", 7, "-1"),
        (", amount: 1", "", 7, "no 'amount'"),
        ("from: A", "from: {A: 1, B: 1}", 7, "make them agree"),
        ("from: A", "from: [A, Chicago]", 7, "both 'from' and 'to'"),
        ("amount: 1", "amount: 1, max_delay: 1 ms", 7, "needs 'matrix'"),
        ("demand: bulk", "demand: blk", 8, "did you mean 'bulk'"),
        ("demand: bulk", "demand: bulk, terminals: all", 8, "'terminals' is not a key"),
        ("demand: bulk", "demand: bulk, target: {100: 0.9}", 8, "only survivability"),
        ("demand: bulk", "demand: bulk, effort: 0", 8, "above 0"),
        ("demand: bulk", "demand: bulk, explain: no", 8, "true or false"),
        ("demand: bulk", "demand: bulk, plan: {}", 8, "nothing to aim at"),
        ("evaluator: capacity, ", "", 8, "no 'evaluator'"),
        ("capacity, demand: bulk", "flow", 8, "use one of"),
        ("capacity, demand: bulk", "connectivity", 8, "'terminals' or 'pairs'"),
        ("capacity, demand: bulk", "connectivity, terminals: all, method: paths", 8, "no method 'paths'"),
        ("demands:", "outages: {file: nowhere.csv}\ndemands:", 7, "nowhere.csv"),
    ],
)
def test_one_fault_gives_one_error_with_its_line_and_remedy(tmp_path, old, new, line, words):
    assert SOUND.count(old) == 1
    ((found_line, message),) = problems(tmp_path, SOUND.replace(old, new))
    assert found_line == line
    assert words in message


def test_every_fault_is_listed_at_once(tmp_path):
    text = SOUND.replace("[A, B], availability: 0.9", "[A, B], availability: 9").replace(
        "[B, Chicago],", "[B, X],"
    )
    assert [line for line, _ in problems(tmp_path, text.replace("demand: bulk", "demand: blk"))] == [5, 6, 8]


def test_a_directed_topology_says_what_is_not_defined(tmp_path):
    text = SOUND.replace("topology:", "topology:\n  directed: true").replace(
        "capacity, demand: bulk", "connectivity, terminals: all"
    )
    assert "not defined" in problems(tmp_path, text)[0][1]


def test_names_stay_as_typed(tmp_path):
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology:
          defaults: {link: {availability: 0.9}}
          nodes: [NO, on, 007, 7, 1.10, 1.1, true, null]
          links: {1:10: {ends: [NO, 007]}, b: {ends: [007, 1.10]}, c: {ends: [1.10, null]}, d: {ends: [7, 1.1]}}
        analyses: {main: {evaluator: connectivity, terminals: [NO, null]}}
        """,
    )
    assert list(result["elements"])[:9] == ["NO", "on", "007", "7", "1.10", "1.1", "true", "null", "1:10"]
    assert result["analyses"]["main"]["reliability"] == pytest.approx(0.729)


def test_a_node_with_nothing_after_its_colon_is_declared(tmp_path):
    result = run_case(
        tmp_path, SOUND.replace("[A, B, Chicago]", "\n    A:\n    B: {availability: 0.5}\n    Chicago:")
    )
    assert result["analyses"]["main"]["reliability"] == pytest.approx(0.405)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_as_windows_saves_it_gives_the_same_figures(tmp_path, encoding):
    path = tmp_path / "saved.yaml"
    path.write_bytes(SOUND.replace("Chicago", "Zürich").replace("\n", "\r\n").encode(encoding))
    result = netrel.evaluate(netrel.load(path))
    assert "Zürich" in result.elements
    assert result.analyses["main"]["reliability"] == pytest.approx(0.81)


@pytest.mark.parametrize(("target", "verdict"), [("81%", "met"), ("0.8100001", "missed")])
def test_a_figure_that_equals_its_target_meets_it(tmp_path, target, verdict):
    result = run_case(tmp_path, SOUND.replace("demand: bulk", f"demand: bulk, target: {target}"))
    assert result["analyses"]["main"]["verdict"] == verdict


def test_the_version_may_be_quoted(tmp_path):
    assert "main" in run_case(tmp_path, SOUND.replace("netrel: 1", 'netrel: "1"'))["analyses"]


def test_a_fault_in_one_of_many_like_links_is_found(tmp_path):
    links = "".join(
        f"    L{n}: {{ends: [A, B], availability: {'[1]' if n == 30 else 0.9}, capacity: 1}}\n"
        for n in range(50)
    )
    assert [line for line, _ in problems(tmp_path, SOUND.replace("  links:\n", f"  links:\n{links}"))] == [35]


def test_a_stray_key_does_not_hide_the_other_faults(tmp_path):
    text = SOUND.replace("[A, B], availability", "[A, B], availabilty").replace(
        "Chicago], availability: 0.9", "X], availability: 9"
    )
    found = problems(tmp_path, text.replace("demand: bulk", "demand: blk") + "titel: x\n")
    assert sorted(line for line, _ in found) == [5, 6, 6, 8, 9]


def test_a_misspelt_section_is_not_followed_by_an_error_for_all_that_it_held(tmp_path):
    assert [line for line, _ in problems(tmp_path, SOUND.replace("  nodes:", "  node:"))] == [3]


def test_a_case_that_names_ends_with_their_ports_keeps_them_as_nodes(tmp_path):
    (tmp_path / "links.csv").write_text("from,to\nr1:Gi0/1,r2:Gi0/1\nr2:Gi0/1,r3:Gi0/1\n")
    text = """
        netrel: 1
        topology: {file: links.csv, defaults: {link: {availability: 0.9}}}
        analyses: {main: {evaluator: connectivity, terminals: ["r1:Gi0/1", "%s"]}}
    """
    result = netrel.evaluate(netrel.load(write_case(tmp_path, text % "r3:Gi0/1")))
    assert result.analyses["main"]["reliability"] == pytest.approx(0.9**2)
    assert "is a node of its own" in " ".join(result.warnings)
    with pytest.raises(netrel.CaseError, match="no node 'r4:Gi0/1'") as refusal:
        netrel.load(write_case(tmp_path, text % "r4:Gi0/1"))
    assert len(refusal.value.problems) == 1
