import copy
import re
from xml.etree import ElementTree

import pytest

from netrel.model.result import Result
from netrel.report.advice import advice
from netrel.report.pages.render import render
from netrel.runtime.shipped import shipped
from tests.report import samples
from tests.report.samples import on_github, two_links, words
from tests.support import run_case

EXAMPLES = sorted(path.stem for path in shipped("cases").glob("*.yaml"))


def pages(folder, text):
    return render(Result.from_dict(run_case(folder, text)))


def first_screen(files):
    return words(files["report.html"].split('<section id="map">')[0])


def test_the_everyday_example_tells_its_story_on_the_first_screen(example):
    text = first_screen(example("branch_wan")[1])
    # The two single-homed circuits have 860 and 426 minutes of tickets; with the carriers' 75 and
    # six routers at 4 h in 15 y, that is 1,457 minutes. No site relays, so the data centre's two circuits
    # add their 135, and the total is 26.5 h.
    for answer in ("2 of 5 sites miss their target", "Availability 99.70%", "Down time a year 26.5 h"):
        assert answer in text
    assert "swansea-a (link swansea – carrier-a, single point of failure) 54%" in text
    assert "Find what hq-a and hq-b share" in text
    assert re.search(
        r"Duplicate swansea-a, norwich-b and dc-b, at a cost of 21,300\. .* target, unless a", text
    )
    assert "Met in the model, but not in the log: “Head office" in text
    assert "data centre” and site hq (down for 6.38 h, where the target allows 52.6 min)" in text
    # Head office's 90% interval allows 35 minutes a year, and the log has 383 of them.
    assert "The figure could be lower still, since hq-a and hq-b fail together" in text
    assert text.count("were down together") == 1  # the advice, and no warning that says it again


def test_twaren_sets_the_two_models_side_by_side_without_a_wall_of_sections(example):
    _, files = example("twaren_two_source")
    for html in (files["report.html"], on_github(files["report.md"])):
        assert "54.73% 41.40%" in words(html)
        assert re.search(r"97\.63% 99\.99\d*% ▼ fails 31\d times as much", words(html))
    _, eight_analyses = example("twaren_single_source")
    for html in (eight_analyses["report.html"], on_github(eight_analyses["report.md"])):
        assert len(re.findall(r"<details[^>]* open>\s*<summary>\s*<h3", html)) == 1
    assert files["report-images/shared-risks.svg"].count('<g class="series') == 4  # two curves and their keys
    assert re.search(
        r"TP: 1.24 Gb/s, HC: 1.86 Gb/s 24 8 .* TP: 1.86 Gb/s, HC: 1.24 Gb/s 30 9 ",
        words(files["report.html"]),
    )


def test_twaren_leads_with_its_dependable_traffic_in_real_units(example):
    files = example("twaren_two_source")[1]
    text = first_screen(files)
    assert (
        "Dependable traffic 1.24 Gb/s Availability of 1.24 Gb/s 97.39% Availability of all 3.1 Gb/s 54.73%"
        in text
    )
    assert "P8 (submarine cable to Los Angeles, single point of failure) 25%" in text
    assert "Of a demand of 3.1 Gb/s, 1.24 Gb/s is dependable." in text
    assert "25% of the failures would go, raising 54.73% to 65.94%" in text  # 0.5473 / 0.83
    assert "so it is no yearly average" in text
    assert not re.search("units|Birnbaum", text) and "Nines" not in files["report.md"]
    analyses, method = files["report.md"].split("## Method")
    assert "Not given" not in analyses and method.count("Not given (outages a year") == 1
    assert not re.search("time a year|0\\.5473", words(files["report.html"]).lower())


def test_a_scenario_that_only_rereads_the_log_is_not_offered_as_a_fix(tmp_path):
    week = "{title: Real week, outages: {period: 1 w, decimals: null}}"
    result = run_case(
        tmp_path, f"extends: {shipped('cases') / 'twaren_two_source.yaml'}\nscenarios: {{week: {week}}}"
    )
    assert (
        result["scenarios"]["week"]["analyses"]["d20"]["reliability"]
        > result["scenarios"]["backup_line"]["analyses"]["d20"]["reliability"]
    )
    assert "backup line" in advice("d20", result)[-1]


@pytest.mark.parametrize("name", EXAMPLES)
def test_markdown_has_the_same_tables_and_pictures_as_html(example, name):
    _, files = example(name)
    html, markdown = files["report.html"], on_github(files["report.md"])

    def cells(page):
        return [words(cell) for cell in re.findall(r"<td\b[^>]*>(.*?)</td>", page, re.DOTALL)]

    assert cells(markdown) == cells(html)
    images = re.findall(r'<img src="([^"]+)"', markdown)
    assert len(images) == html.count("<svg ")
    assert sorted(images) == sorted(path for path in files if path.endswith(".svg"))
    for image in images:
        assert ElementTree.fromstring(files[image]).find("{*}rect").get("class") == "paper"
    assert not re.search(r"\b(None|nan|inf|Undefined)\b", words(html))


def test_a_users_text_stays_text(tmp_path):
    files = pages(tmp_path, samples.AWKWARD)
    markdown = on_github(files["report.md"])
    for page in (files["report.html"], markdown):
        for name in (samples.NODE, samples.LINK, samples.RISK, samples.ANALYSIS, "# </title><b>T</b> _u_"):
            assert name in words(page)
        assert "<b>" not in page and "<img src=x" not in page and "<script>alert" not in page
        assert "\x1b" not in page
    assert "- not a list 1. nor this <!-- nor a comment -->" in words(markdown)
    assert not re.search(r"<(a|em|code)\b", markdown)
    assert not re.search(r"@team|#12|http://|www\.|:smile:|(?<!\\)\$", files["report.md"])
    for path, content in files.items():
        assert re.fullmatch(r"report\.(md|html)|report-images/[a-z0-9-]+\.svg", path)
        if path.endswith(".svg"):
            assert not ElementTree.fromstring(content).findall(".//{*}script")
    labels = ElementTree.fromstring(files["report-images/map.svg"]).findall(".//{*}title")
    assert samples.NODE in [label.text.split("\n")[0] for label in labels]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (two_links(1), ["Availability 100%", "it cannot fail"]),
        (two_links(0), ["Availability 0%", "target is missed"]),
        (two_links("0.99999999999999"), ["Availability > 99.9999999%"]),
        (two_links(analysis="explain: false"), ["has no target", "explain: false"]),
        (two_links(analysis="target: 0.99999, plan: {target: 0.995}"), ["meets the plan's target of 99.5%"]),
        (two_links(analysis="plan: {target: 0.9999999}"), ["gives 99.990%, but no plan reaches"]),
        ("netrel: 1\ntopology: {nodes: [A]}", ["no analyses"]),
        (
            "netrel: 1\ntopology: {nodes: [A, B]}\nanalyses: {main: {evaluator: connectivity, pairs: all}}",
            ["Availability 0%", "this never works"],
        ),
    ],
)
def test_extreme_results(tmp_path, case, expected):
    text = first_screen(pages(tmp_path, case))
    for phrase in expected:
        assert phrase in text


def test_wide_bounds_are_shown_as_a_range_and_worded_apart_from_doubt_about_the_data(example):
    data = copy.deepcopy(example("branch_wan")[0].to_dict())
    for analyses in (data["analyses"], data["scenarios"]["shared_duct"]["analyses"]):
        del analyses["each_site"]
    data["analyses"]["all_sites"] |= {
        "accuracy": "bounded",
        "unreliability_bounds": [0.0002, 0.008],
        "verdict": "undecided",
        "tolerance_met": False,
    }
    files = render(Result.from_dict(data))
    assert "1 of 2 targets is undecided" in first_screen(files)
    assert "Availability 99.20–99.98%" in first_screen(files)
    assert "so some are ranges. Raise effort" in words(files["report.html"])
    assert "The log is short, so the true figure could be anywhere from 99." in words(files["report.html"])


def test_scenarios_stand_beside_the_base(tmp_path):
    better = "scenarios: {better: {topology: {links: {east: {availability: 0.99}}}}}"
    text = words(pages(tmp_path, two_links(analysis="target: 0.995", more=better))["report.html"])
    assert re.search(
        r"main 99\.00% 99\.90% ▲ fails (10 times|90%) less 3\.65 d → 8\.76 h ✓ met \(was missed\)", text
    )
    assert "east: availability 90.00% → 99.00%" in text


def test_every_row_of_the_log_and_every_source_is_accounted_for(example):
    result, files = example("branch_wan")
    text = words(files["report.html"])
    assert "Used 36 Ignored: left out by the case, or not about an outage 2 Read in all 38" in text
    assert "group or defaults – – 15 y 4 h" in text and "the log 6 14.3 h" in text
    assert all(digest in text for digest in result.inputs.values())


def test_a_ring_shows_its_circuits_and_curves(example):
    _, files = example("campus_dual_ring")
    assert "wrapped at D4 and D1" in words(files["report.html"])
    assert all(f"Perfect {kind}<" in files["report.html"] for kind in ("stations", "fibres", "ports"))


SURVIVABILITY = """
netrel: 1
topology:
  defaults: {link: {availability: 0.9, capacity: 10}}
  nodes: [A, B]
  links: {east: {ends: [A, B]}, west: {ends: [A, B]}}
demands:
  gold: {matrix: [[A, B, 10]]}
  bulk: {matrix: [[A, B, %s]]}
analyses:
  traffic: {evaluator: survivability, classes: [gold, bulk], target: {100: 0.9, 50: 0.5}, %s}
"""


def test_traffic_that_does_not_fit_comes_first(tmp_path):
    text = first_screen(pages(tmp_path, SURVIVABILITY % (15, "failures: paper")))
    assert "the share that fits is 80%" in text
    assert text.index("does not fit") < text.index("targets")


def test_each_level_and_class_has_its_figures(tmp_path):
    files = pages(tmp_path, SURVIVABILITY % (10, "shedding: priority"))
    assert "traffic, 100% of traffic (81.00% against 90%)" in first_screen(files)
    assert "traffic, 50% of traffic ✓ met" in first_screen(files)
    assert ">gold<" in files["report-images/traffic-levels.svg"]
    assert "It assumes ideal routing, and a real IGP may do worse" in first_screen(files)


def test_a_figure_without_repair_says_so_on_the_first_screen(example):
    assert "the end of their mission time" in first_screen(example("campus_dual_ring")[1])


def test_the_combinations_do_not_repeat_the_single_points_of_failure(example):
    markdown = example("twaren_two_source")[1]["report.md"]
    assert "| P4 + P5 | 0.6% |" in markdown and "| P8 | 17% |" not in markdown  # 0.06 × 0.1
    assert "| LP1 | – | 100% | none: fails only with its risks |" in markdown


def test_levels_carry_through_plans_sweeps_and_scenarios(tmp_path):
    more = (
        "plan: {target: {100: 0.95}}, vary: {parameter: topology.links.*.availability, values: [0.8, 0.99]}"
    )
    case = SURVIVABILITY % (10, more) + "scenarios: {spare: {topology: {links: {north: {ends: [A, B]}}}}}"
    text = words(pages(tmp_path, case)["report.html"])
    assert "100% 98.01% 95% ✓ met" in text  # 0.99², with both links duplicated
    assert "Varying the availability of every link" in text and "80% 64.00%" in text
    assert "traffic, 100% of traffic 81.00% 97.20%" in text  # two of three links
