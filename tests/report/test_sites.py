"""Each site is named in the terminal, the report, the gate, the CSV tables and `diff`."""

import csv
import re
from xml.etree import ElementTree

import pytest

from tests.report.samples import on_github, words
from tests.support import netrel_command, write_case

# leeds has one circuit (99%), york has two (1 − 0.005 × 0.04 = 99.98%) and hull has one (99.5%).
WAN = """
netrel: 1
topology:
  nodes: {dc: {}, leeds: {users: 10}, york: {users: 40}, hull: {users: 50, target: %(hull)s}}
  links:
    leeds-a: {ends: [leeds, dc], availability: 0.99}
    hull-a: {ends: [hull, dc], availability: 0.995}
    york-a: {ends: [york, dc], availability: 0.995}
    york-b: {ends: [york, dc], availability: 0.96}
analyses:
  sla: {evaluator: connectivity, sites: [leeds, york, hull], any_of: [dc], %(target)s}
"""


def wan(hull=0.999, target="target: 0.999"):
    return WAN % {"hull": hull, "target": target}


def report(folder, case):
    assert netrel_command("report", write_case(folder, case), "--out", folder / "out").exit_code == 0
    html, markdown = ((folder / "out" / f"report.{kind}").read_text("utf-8") for kind in ("html", "md"))
    return words(html), words(on_github(markdown))


def test_the_terminal_counts_the_sites_that_miss_and_lists_them_worst_first(tmp_path):
    text = netrel_command("run", write_case(tmp_path, wan())).stdout
    assert "2 of 3 sites miss their target (60 of 100 users)." in text
    assert re.findall(r"^ +(\w+) +\d+ +([\d.]+%)", text, re.MULTILINE) == [
        ("leeds", "99.00%"),
        ("hull", "99.50%"),
        ("york", "99.980%"),
    ]


def test_causes_are_ranked_by_users_and_not_by_the_worst_site(tmp_path):
    # Users down on average: 0.25 at hull, 0.1 at leeds and 0.008 at york.
    for text in report(tmp_path, wan()):
        assert "hull-a (link hull – dc) 70% leeds-a (link leeds – dc) 28%" in text
        assert "leeds ✗ missed 99.00% 99.9% 3.65 d 10 leeds-a (all) leeds-a" in text
        assert "Give hull and leeds a second path" in text and "Start with hull: hull-a causes 70%" in text
        assert "Improve or duplicate" not in text
    with (tmp_path / "out" / "report-tables" / "sites.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["site"] for row in rows] == ["leeds", "hull", "york"]
    assert float(rows[0]["downtime_minutes_per_year"]) == pytest.approx(5256)


@pytest.mark.parametrize(
    ("case", "verdict"),
    [
        (wan(target="target: 0.98"), "1 of 3 sites misses its target"),  # hull, which is not the worst
        (wan(hull=0.9).replace("users: 10", "target: 0.9"), "All 3 sites meet their target"),
    ],
)
def test_the_worst_sites_figure_is_not_bent_by_another_sites_verdict(tmp_path, case, verdict):
    text, _ = report(tmp_path, case)
    assert verdict in text and "of the worst site 99.00%" in text


def test_a_sites_main_cause_names_both_of_two_circuits_and_all_that_tie(tmp_path):
    # York fails only when both its circuits do. Leeds has two parts in series, each 0.01 × 0.99 / 0.0199.
    case = wan().replace("leeds: {users: 10}", "leeds: {users: 10, availability: 0.99}")
    for text in (*report(tmp_path, case), netrel_command("run", write_case(tmp_path, case)).stdout):
        assert "york-a + york-b (all)" in text and "leeds and leeds-a (50% each)" in text


def test_the_worst_sites_row_gives_that_sites_cause(tmp_path):
    # hull-a costs the most user-minutes, but leeds is the worst site and does not use it.
    case = wan() + "  york: {evaluator: connectivity, terminals: [york, dc]}"
    for text in report(tmp_path, case):
        assert "worst site ✗ missed 99.00% 99.9% 3.65 d leeds-a (all) exact" in text


def test_diff_labels_a_sampled_forecast(tmp_path):
    case = wan(target="target: 0.999, period: month").replace("availability:", "mttr: 4 h, availability:")
    old = write_case(tmp_path, case, "old.yaml")
    text = netrel_command("diff", old, write_case(tmp_path, re.sub(r" +york-b.*\n", "", case))).stdout
    assert re.search(r"site york, chance of a breach in the next period .*% \(sampled\) \|\n", text)


def test_the_gate_shows_the_lowest_of_the_sites_that_meet(tmp_path):
    outcome = netrel_command("check", write_case(tmp_path, wan(hull=0.9, target="target: 0.98")))
    assert re.search(r"sla, lowest of 3 site targets +99.00% +98% +met", outcome.stdout)


def test_the_gate_names_each_site_that_misses_with_its_main_cause(tmp_path):
    outcome = netrel_command("check", write_case(tmp_path, wan()), "--junit", tmp_path / "junit.xml")
    assert outcome.exit_code == 1 and "2 targets missed, 1 target met" in outcome.stdout
    assert (
        "site hull: the target is missed: 99.50% (exact) against 99.9%. Main cause: hull-a" in outcome.stdout
    )
    tests = ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
    assert {test.get("name"): test[0].tag for test in tests} == {
        "sla, site leeds": "failure",
        "sla, site hull": "failure",
        "sla, site york": "system-out",
    }


@pytest.mark.parametrize(("hull", "status"), [(0.999, 1), (0.99, 0)])
def test_a_sites_own_target_counts_where_the_analysis_has_none(tmp_path, hull, status):
    outcome = netrel_command("check", write_case(tmp_path, wan(hull, target="")), "--require-target")
    assert outcome.exit_code == status and "site hull" in outcome.stdout and "leeds" not in outcome.stdout


def test_removing_a_backup_is_a_regression_though_the_worst_site_stays(tmp_path):
    old = write_case(tmp_path, wan(), "old.yaml")
    new = write_case(tmp_path, re.sub(r" +york-b.*\n", "", wan()))
    outcome = netrel_command("diff", old, new, "--fail-on-regression")
    assert outcome.exit_code == 1 and "sla, site york" in outcome.stderr
    assert "| sla, worst site | 99.00% | 99.00% | no change" in outcome.stdout
    assert "sla, site york 99.980% 99.50% 🔻 worse: fails 25 times as much" in words(
        on_github(outcome.stdout)
    )


def test_a_scenario_shows_the_sites_that_it_changes(tmp_path):
    text, _ = report(tmp_path, wan() + "scenarios: {cheap: {topology: {links: {york-b: null}}}}")
    assert "site york 99.980% 99.50%" in text and "site hull 99" not in text
    assert "3 of 3 sites miss their target" in text


def test_a_site_that_relays_for_another_is_pointed_out_everywhere(tmp_path):
    case = wan().replace("york-b: {ends: [york, dc]", "york-b: {ends: [york, hull]")
    path = write_case(tmp_path, case)
    first_screen = report(tmp_path, case)[0].split("Heavier marks")[0]
    for text in (first_screen, netrel_command("run", path).stdout, netrel_command("check", path).stderr):
        assert "Give 'transit: false' to each node" in " ".join(text.split())


def test_the_same_sites_are_listed_once(tmp_path):
    case = wan() + "  again: {evaluator: connectivity, sites: [leeds, york, hull], any_of: [dc]}"
    terminal = netrel_command("run", write_case(tmp_path, case)).stdout
    assert terminal.count("The sites of") == 1 and re.search("again, worst site .* only hull", terminal)
    for text in report(tmp_path, case):
        assert "again , worst site 99.00%" in text.replace("again,", "again ,")  # and no verdict of hull's
        assert text.count("Each site, worst first") == 1 and "the same figures as in “sla”" in text


def test_sites_with_other_targets_are_listed_again(tmp_path):
    case = wan() + "  lax: {evaluator: connectivity, sites: [leeds, york, hull], any_of: [dc], target: 0.9}"
    assert report(tmp_path, case)[0].count("Each site, worst first") == 2


def many_sites(link):
    links = ", ".join(f"l{n}: {{ends: [dc, s{n}], availability: {link(n)}}}" for n in range(30))
    names = ", ".join(f"s{n}" for n in range(30))
    return f"""
    netrel: 1
    topology: {{nodes: [dc, {names}], links: {{{links}}}}}
    analyses: {{sla: {{evaluator: connectivity, sites: [{names}], any_of: [dc], target: 0.995}}}}
    """


def test_the_terminal_lists_every_miss_and_counts_most_of_the_sites_that_meet(tmp_path):
    case = many_sites(lambda n: 0.99 if n < 4 else 0.999)
    text = netrel_command("run", write_case(tmp_path, case)).stdout
    assert re.findall(r"^ +s\d+ .* (met|missed)", text, re.MULTILINE) == ["missed"] * 4 + ["met"] * 10
    assert "the other 16 sites, which all meet their target" in text
    assert not re.search(r" $", text, re.MULTILINE)


def test_where_the_sites_themselves_fail_most_the_network_is_not_blamed(tmp_path):
    case = wan(hull=0.5, target="target: 0.5").replace("users: 10", "availability: 0.8, users: 50")
    case = case.replace("users: 50, target", "availability: 0.8, users: 50, target")
    case = case.replace("availability: 0.99}", "availability: 0.995}")
    text, _ = report(tmp_path, case)
    # Each of two sites: 50 × 0.2 × 0.995 of 50 × 0.204 users, with 0.008 more at york.
    assert "What would help most Look at the sites themselves, not the network" in text
    assert "their own failures cause 98% of the down time" in text


def test_a_site_that_the_plan_connects_is_not_taken_for_a_mistake(tmp_path):
    case = wan(target="target: 0.9, plan: {target: 0.9}").replace(
        "[leeds, dc], availability", "[leeds, dc], candidate: true, cost: 5, availability"
    )
    text = netrel_command("run", write_case(tmp_path, case)).stdout
    assert "1. Build leeds-a" in text and "Check the links" not in text
