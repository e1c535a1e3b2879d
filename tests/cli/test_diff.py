import json
import re
from pathlib import Path

import pytest

from tests.report import samples
from tests.report.samples import on_github, two_links, words
from tests.support import netrel_command, run_case, write_case


def diff(old, new, *options):
    outcome = netrel_command("diff", old, new, *options)
    return outcome.exit_code, words(on_github(outcome.stdout))


def stored(folder, name, change=lambda result: None):
    result = run_case(folder, two_links())
    change(result)
    (folder / name).write_text(json.dumps(result))
    return folder / name


def bounded(low, high):
    middle = (low + high) / 2
    fields = {"accuracy": "bounded", "reliability": 1 - middle, "unreliability": middle}
    return lambda result: result["analyses"]["main"].update(fields, unreliability_bounds=[low, high])


def test_it_shows_the_inputs_and_figures_that_changed(tmp_path):
    old, new = (
        write_case(tmp_path, two_links(0.9), "old.yaml"),
        write_case(tmp_path, two_links(0.8), "new.yaml"),
    )
    status, text = diff(old, new)
    assert status == 0
    assert "main 99.00% 96.00% 🔻 worse: fails 4 times as much 3.65 d → 14.6 d met → missed" in text
    assert "Link east availability 90.00% → 80.00%" in text
    assert diff(old, new, "--fail-on-regression")[0] == 1
    assert diff(new, old, "--fail-on-regression")[0] == 0


def test_a_case_equals_its_own_report(tmp_path):
    case = write_case(tmp_path, two_links())
    netrel_command("report", case, "--out", tmp_path / "out")
    status, text = diff(tmp_path / "out", case, "--fail-on-regression")
    assert status == 0 and "No figure changed." in text and "Inputs that changed None." in text


@pytest.mark.parametrize(("low", "high", "status"), [(0.019, 0.5, 0), (0.02, 0.5, 0), (0.021, 0.022, 1)])
def test_only_a_change_beyond_the_bounds_is_a_regression(tmp_path, low, high, status):
    old, new = (
        stored(tmp_path, "old.json", bounded(0.01, 0.02)),
        stored(tmp_path, "new.json", bounded(low, high)),
    )
    assert diff(old, new, "--fail-on-regression")[0] == status


def test_a_lower_level_can_regress_alone(tmp_path):
    def levels(down):
        def change(result):
            main = result["analyses"]["main"]
            half = main | {
                "reliability": 1 - down,
                "unreliability": down,
                "unreliability_bounds": [down, down],
            }
            main["levels"] = {"100": dict(main), "50": half}

        return change

    old, new = stored(tmp_path, "old.json", levels(0.001)), stored(tmp_path, "new.json", levels(0.002))
    status, text = diff(old, new, "--fail-on-regression")
    assert status == 1 and "main, 50% of traffic 99.90% 99.80%" in text


def test_moved_targets_and_removed_analyses_are_listed_and_do_not_fail(tmp_path):
    old = write_case(tmp_path, two_links(more="  pairs: {evaluator: connectivity, pairs: all}"), "old.yaml")
    new = write_case(tmp_path, two_links(analysis="target: 0.9"), "new.yaml")
    status, text = diff(old, new, "--fail-on-regression")
    assert status == 0 and "target 98% → 90%" in text and "pairs 99.00% – removed" in text


def test_unknown_fields_are_tolerated(tmp_path):
    def later(result):
        result["novelty"] = result["analyses"]["main"]["novelty"] = result["elements"]["A"]["novelty"] = [1]

    assert "No figure changed." in diff(stored(tmp_path, "old.json"), stored(tmp_path, "new.json", later))[1]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "cut short"),
        (lambda text: "", "not JSON"),
        (lambda text: "[1, 2]", "not a netrel result"),
        (lambda text: '{"name": "a package"}', "not a netrel result"),
        (lambda text: text.replace('"netrel": 1', '"netrel": 2'), "format 2"),
        (lambda text: text.replace('"unreliability_bounds"', '"x"'), "damaged at analyses.main"),
        (lambda text: text.replace('"availability": 0.9', '"availability": "high"'), "elements.east"),
        (lambda text: text.replace('"availability": 0.9', '"availability": NaN'), "not a finite number"),
    ],
)
def test_a_damaged_or_foreign_file_is_bad_input(tmp_path, damage, message):
    good = stored(tmp_path, "good.json")
    (tmp_path / "bad.json").write_text(damage(good.read_text()))
    outcome = netrel_command("diff", good, tmp_path / "bad.json")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "bad.json:1:" in outcome.stderr and message in outcome.stderr


def test_names_stay_text(tmp_path):
    old = write_case(tmp_path, samples.AWKWARD, "old.yaml")
    new = write_case(tmp_path, samples.AWKWARD.replace("12:00", "13:00"), "new.yaml")
    markdown = netrel_command("diff", old, new).stdout
    assert f"Link {samples.LINK} availability" in words(on_github(markdown))
    assert "<script" not in markdown and "@team" not in markdown


def test_a_figure_without_repair_has_no_down_time_a_year(tmp_path):
    case = write_case(tmp_path, two_links().replace("availability: 0.9", "mtbf: 10 y, mission: 1 y"))
    assert "Down a year" not in diff(case, case)[1]


@pytest.mark.parametrize(
    ("value", "shown"), [(False, "false"), (3, "3"), (0.5, "0.5"), ([1, 2], "1, 2"), ({"a": 1}, '{"a": 1}')]
)
def test_an_element_field_that_is_added_later_is_compared(tmp_path, value, shown):
    new = stored(tmp_path, "new.json", lambda result: result["elements"]["A"].update(novelty=value))
    assert f"Node A novelty none → {shown}" in diff(stored(tmp_path, "old.json"), new)[1]


def test_cosmetic_fields_are_no_change(tmp_path):
    new = stored(
        tmp_path, "new.json", lambda result: result["elements"]["A"].update(label="a", position=[1, 2])
    )
    assert "Inputs that changed None." in diff(stored(tmp_path, "old.json"), new)[1]


def test_a_field_that_an_older_result_lacks_is_no_change_at_its_default(tmp_path, monkeypatch):
    monkeypatch.setattr("netrel.report.diff.changes.element_defaults", lambda: {"novelty": 1})
    old = stored(tmp_path, "old.json")
    for value, shown in ((1, "Inputs that changed None."), (2, "Node A novelty 1 → 2")):
        new = stored(
            tmp_path, "new.json", lambda result, at=value: result["elements"]["A"].update(novelty=at)
        )
        assert shown in diff(old, new)[1]


@pytest.mark.parametrize("name", ["case", "others"])
def test_a_result_of_the_first_release_has_the_same_elements_as_its_case(name):
    frozen = Path(__file__).parent.parent / "format_1"
    status, text = diff(frozen / f"{name}.result.json", frozen / f"{name}.yaml", "--fail-on-regression")
    assert status == 0 and not re.search(r"\b(Node|Link|Risk|Analysis) ", text)


def test_a_result_opens_without_the_fields_that_are_not_compared(tmp_path):
    def bare(result):
        del result["scenarios"], result["warnings"], result["elements"]["A"]["source"]
        main = result["analyses"]["main"]
        del main["method"], main["evaluator"]
        main.update(accuracy="a later word", importance="a later shape")

    assert "No figure changed." in diff(stored(tmp_path, "old.json", bare), stored(tmp_path, "new.json"))[1]


HUB = """
netrel: 1
topology:
  directed: %s
  nodes: [hub, a, b]
  links:
    a1: {ends: [hub, a], availability: 0.9}
    b1: {ends: [hub, b], availability: 0.99}
    b2: {ends: [b, hub], availability: 0.99}
analyses:
  main: {evaluator: connectivity, pairs: [[hub, a], [hub, b], [b, hub]]}
"""


@pytest.mark.parametrize(
    ("directed", "row"),
    [("false", "main, b to hub 99.990% 99.950%"), ("true", "main, b to hub 99.00% 95.00%")],
)
def test_a_pair_that_is_not_the_worst_can_regress(tmp_path, directed, row):
    old = write_case(tmp_path, HUB % directed, "old.yaml")
    new = write_case(
        tmp_path, (HUB % directed).replace("hub], availability: 0.99", "hub], availability: 0.95")
    )
    status, text = diff(old, new, "--fail-on-regression")
    assert status == 1 and "1 figure got worse" in text and row in text
    status, text = diff(new, old, "--fail-on-regression")
    assert status == 0 and "1 figure got better" in text


def test_an_application_can_regress_while_the_mean_improves(tmp_path):
    case = """
        netrel: 1
        topology:
          nodes: [A, B, C]
          links: {b: {ends: [A, B], availability: %s}, c: {ends: [A, C], availability: %s}}
        applications:
          web: {users: 9, request: {from: A, hops: {A: {B: 1}}}}
          mail: {users: 1, request: {from: A, hops: {A: {C: 1}}}}
        analyses: {main: {evaluator: application}}
    """
    old, new = write_case(tmp_path, case % (0.9, 0.9), "old.yaml"), write_case(tmp_path, case % (0.99, 0.8))
    status, text = diff(old, new, "--fail-on-regression")
    assert status == 1 and "1 figure got worse, and 2 better" in text and "main, mail 81.00% 64.00%" in text


def test_a_class_can_regress_while_its_level_stays(tmp_path):
    case = """
        netrel: 1
        topology:
          defaults: {link: {availability: 0.9, capacity: 10}}
          nodes: [A, B]
          links: {east: {ends: [A, B]}, west: {ends: [A, B]}}
        demands: {gold: {matrix: [[A, B, %s]]}, bulk: {matrix: [[A, B, %s]]}}
        analyses: {main: {evaluator: survivability, classes: [gold, bulk], shedding: priority, levels: [100]}}
    """
    old, new = write_case(tmp_path, case % (10, 10), "old.yaml"), write_case(tmp_path, case % (15, 5))
    status, text = diff(old, new, "--fail-on-regression")
    assert status == 1 and "main, gold, 100% of traffic 99.00% 81.00%" in text  # it needs both links now


def test_a_change_in_the_outages_a_year_alone_is_shown(tmp_path):
    old, new = (
        write_case(tmp_path, two_links().replace("availability: 0.9", data), name)
        for name, data in (("old.yaml", "mtbf: 9 d, mttr: 1 d"), ("new.yaml", "mtbf: 90 d, mttr: 10 d"))
    )
    status, text = diff(old, new, "--fail-on-regression")
    # Each link fails 36.5 times a year, and the other is down a tenth of the time.
    assert status == 0 and "No figure changed" not in text and "main, outages a year 7.3 0.73" in text


def flows(omitted, **unreliabilities):
    listed = {end: samples.figure(down, accuracy="exact", amount=1) for end, down in unreliabilities.items()}
    return lambda result: result["analyses"]["main"].update(
        flows={"data": {"A": listed}}, flows_omitted=omitted
    )


@pytest.mark.parametrize(
    ("before", "after", "status"),
    [
        (flows(0, B=0.02, C=0.01), flows(0, B=0.02, C=0.015), 1),
        (flows(0, B=0.02), flows(0, B=0.02, C=0.015), 0),  # a new flow
        (
            flows(5, B=0.02, C=0.01),
            flows(5, B=0.02, D=0.015),
            1,
        ),  # D was better than C, or it would be listed
        (flows(5, B=0.02, C=0.01), flows(5, B=0.02, D=0.009), 0),
    ],
)
def test_a_routed_flow_can_regress_even_from_outside_the_list_of_the_worst(tmp_path, before, after, status):
    old, new = stored(tmp_path, "old.json", before), stored(tmp_path, "new.json", after)
    assert diff(old, new, "--fail-on-regression")[0] == status


def test_a_routed_flow_can_regress_while_the_network_improves(tmp_path):
    case = """
        netrel: 1
        topology:
          defaults: {link: {capacity: 10}}
          nodes: [A, B, C]
          links: {b: {ends: [A, B], availability: %s}, c: {ends: [A, C], availability: %s}}
        demands: {data: {matrix: [[A, B, 1], [A, C, 1]]}}
        analyses: {main: {evaluator: routing, classes: [data]}}
    """
    old, new = write_case(tmp_path, case % (0.8, 0.99), "old.yaml"), write_case(tmp_path, case % (0.99, 0.9))
    status, text = diff(old, new, "--fail-on-regression")
    assert status == 1 and "main, data from A to C 99.00% 90.00%" in text and "main 79.20% 89.10%" in text
