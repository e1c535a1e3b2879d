from dataclasses import replace
from xml.etree import ElementTree

import pytest

import netrel.evaluators
from netrel.model.estimate import Estimate
from tests.report import samples
from tests.report.samples import on_github, two_links, words
from tests.support import netrel_command, write_case


@pytest.fixture(autouse=True)
def cases(tmp_path, monkeypatch):
    for name in ("GITHUB_ACTIONS", "GITHUB_STEP_SUMMARY", "GITHUB_WORKSPACE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    worse = "scenarios: {worse: {topology: {links: {east: null}}}}"
    write_case(tmp_path, two_links(analysis="target: 0.99", more=worse), "met.yaml")
    write_case(tmp_path, two_links(analysis="target: 0.995"), "missed.yaml")
    write_case(tmp_path, two_links(analysis=""), "aimless.yaml")
    write_case(tmp_path, two_links(availability=1.5), "bad.yaml")


@pytest.mark.parametrize(
    ("arguments", "status", "last_line"),
    [
        ("met.yaml", 0, "Passed: 1 target met."),
        ("met.yaml missed.yaml", 1, "Failed: 1 target missed, 1 target met."),
        ("bad.yaml absent.yaml missed.yaml", 2, "Failed: 1 target missed, 2 cases with bad input."),
        ("aimless.yaml", 0, "Nothing was checked: 1 case with no target."),
        ("aimless.yaml met.yaml --require-target", 1, "Failed: 1 target met, 1 case with no target."),
    ],
)
def test_exit_status(arguments, status, last_line):
    outcome = netrel_command("check", *arguments.split())
    assert (outcome.exit_code, outcome.stdout.splitlines()[-1]) == (status, last_line)
    assert "::" not in outcome.stdout
    assert ("aimless.yaml has no target" in outcome.stdout) == ("aimless" in arguments)


def test_bounds_that_straddle_the_target_do_not_pass_even_if_their_middle_would(monkeypatch):
    exact = netrel.evaluators.answer
    loose = Estimate.between(0.001, 0.011)
    monkeypatch.setattr(netrel.evaluators, "answer", lambda *given: replace(exact(*given), estimate=loose))
    outcome = netrel_command("check", "met.yaml", "--jobs", 1)
    assert outcome.exit_code == 1
    assert "the target is undecided" in outcome.stdout and "0.001 to 0.011" in outcome.stdout


def test_each_levels_target_counts(tmp_path):
    case = """
        netrel: 1
        topology:
          defaults: {link: {availability: 0.9, capacity: 10}}
          nodes: [A, B]
          links: {east: {ends: [A, B]}, west: {ends: [A, B]}}
        demands: {all: {matrix: [[A, B, 20]]}}
        analyses:
          traffic: {evaluator: survivability, classes: [all], target: {100: 0.8, 50: 0.999}}
    """
    outcome = netrel_command("check", write_case(tmp_path, case))
    assert outcome.exit_code == 1 and "1 target missed, 1 target met" in outcome.stdout
    assert "traffic, 50% of traffic: the target is missed: 99.00%" in outcome.stdout


def test_junit(tmp_path):
    netrel_command("check", "met.yaml", "missed.yaml", "bad.yaml", "aimless.yaml", "--junit", "new/junit.xml")
    root = ElementTree.parse(tmp_path / "new" / "junit.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["4", "1", "1"]
    assert root.find("testsuite[@name='aimless.yaml']").get("skipped") == "1"
    missed = root.find("testsuite[@name='missed.yaml']/testcase")
    assert missed.get("name") == "main"
    assert missed.find("failure").get("message") == (
        "missed.yaml:7: the target is missed: 99.00% (exact) against 99.5%. Main cause: east and west"
    )


def test_junit_has_only_what_jenkins_schema_allows(tmp_path):
    """The required and the optional attributes of each element, as in the xUnit plugin's junit-10.xsd."""
    outcome = (set(), {"type", "message"})
    allowed = {
        "testsuites": (set(), {"name", "time", "tests", "failures", "errors"}),
        "testsuite": ({"name", "tests", "failures", "errors"}, {"skipped", "time", "file"}),
        "testcase": ({"name"}, {"time", "classname", "group"}),
        "system-out": (set(), set()),
    } | dict.fromkeys(("failure", "error", "skipped"), outcome)
    netrel_command("check", "met.yaml", "missed.yaml", "bad.yaml", "aimless.yaml", "--junit", "junit.xml")
    elements = list(ElementTree.parse(tmp_path / "junit.xml").iter())
    assert {element.tag for element in elements} == set(allowed)
    for element in elements:
        required, optional = allowed[element.tag]
        assert required <= set(element.attrib) <= required | optional


def test_under_github_actions_it_annotates_and_adds_to_the_summary(tmp_path, monkeypatch):
    (tmp_path / "summary.md").write_text("An earlier command's words")
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path.parent))
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))
    outcome = netrel_command("check", "met.yaml", "missed.yaml", "bad.yaml", "aimless.yaml")
    missed, bad, aimless = (line for line in outcome.stdout.splitlines() if line.startswith("::"))
    assert missed.startswith(f"::error file={tmp_path.name}/missed.yaml,line=7,col=")
    assert "::main: the target is missed: 99.00%25 (exact) against 99.5%25" in missed
    assert bad.startswith(f"::error file={tmp_path.name}/bad.yaml,line=3,")
    assert aimless.startswith("::warning ")
    summary = on_github((tmp_path / "summary.md").read_text(encoding="utf-8"))
    assert "<p>An earlier command's words</p>" in summary
    assert "missed missed.yaml main 99.00% 99.5%" in words(summary)
    assert "::" not in netrel_command("check", "missed.yaml", "--no-github").stdout


def test_names_stay_text_in_every_output(tmp_path):
    case = samples.AWKWARD.replace(samples.ANALYSIS, "::warning::a|<b>\\n::error::\\u0001")
    write_case(tmp_path, case, "a,b.yaml")
    outcome = netrel_command(
        "check", "a,b.yaml", "--github", "--junit", "junit.xml", "--summary", "summary.md"
    )
    (command,) = (line for line in outcome.stdout.splitlines() if line.lstrip().startswith("::"))
    assert command.startswith("::error file=a%2Cb.yaml,") and "%0A" in command
    assert (
        ElementTree.parse(tmp_path / "junit.xml")
        .find(".//testcase")
        .get("name")
        .startswith("::warning::a|<b>")
    )
    assert "::warning::a|<b>" in words(on_github((tmp_path / "summary.md").read_text(encoding="utf-8")))


ONE_LINK = """
netrel: 1
topology:
  nodes: [A, B]
  links: {only: {ends: [A, B], %s}}
analyses:
  main: {evaluator: connectivity, terminals: all, target: 0.995, period: month, max_breach_probability: %s}
"""


@pytest.mark.parametrize(
    ("data", "limit", "status", "said"),
    [
        # A failure in a month has a chance of 8%, and 70% of repairs take over the 3.65 h allowed.
        ("mtbf: 1 y, mttr: 10 h", 0.01, 1, "main, next month: the target is missed: the chance of a breach"),
        ("mtbf: 1 y, mttr: 10 h", 0.2, 0, "Passed: 2 targets met."),
        ("availability: 0.999", 0.2, 1, "'max_breach_probability' could not be checked"),
    ],
)
def test_the_chance_of_a_breach_is_a_target_too(tmp_path, data, limit, status, said):
    outcome = netrel_command("check", write_case(tmp_path, ONE_LINK % (data, limit)))
    assert outcome.exit_code == status and said in outcome.stdout


def test_a_warning_at_a_line_of_the_case_names_the_file_once(tmp_path):
    (tmp_path / "net").mkdir()
    write_case(tmp_path / "net", two_links(analysis="target: 0.1%"), "slip.yaml")
    (warning,) = netrel_command("check", "net/slip.yaml").stderr.splitlines()
    assert warning.startswith("warning: net/slip.yaml:") and warning.count("slip.yaml") == 1
