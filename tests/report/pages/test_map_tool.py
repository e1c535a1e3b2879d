"""The map in a browser. What it says of a failure state is compared with netrel's own answer."""

import json
import random

import pytest

import netrel
from netrel import evaluators
from netrel.model.dependencies import taken_down
from netrel.report.pages.render import render
from netrel.runtime.shipped import shipped
from tests.report import samples
from tests.report.pages.test_browser import browser, show  # noqa: F401

# Fails each set by the map's own controls, and reads what the page then shows.
TRY_STATES = """([title, sets]) => {
  const names = JSON.parse(document.getElementById("map-data").textContent).elements.map(each => each.name);
  const menu = document.querySelector(".map-bar select");
  menu.value = title;
  menu.dispatchEvent(new Event("change"));
  const search = document.querySelector(".map-bar input");
  const marked = (selector) => [...document.querySelectorAll(`.world ${selector}`)].map(mark => names[mark.dataset.n]).sort();
  return sets.map((failed) => {
    document.querySelector(".network").dispatchEvent(new KeyboardEvent("keydown", {key: "Escape", bubbles: true}));
    for (const name of failed) {
      search.value = name;
      search.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
      document.querySelector(".map-details .action").click();
    }
    const verdict = document.querySelector(".map-status [data-verdict]").dataset.verdict;
    const loads = [...document.querySelectorAll(".world [data-n]")].flatMap(mark => {
      const load = mark.dataset.tip.match(/Utilization ([\\d.]+)%/);
      return load ? [[names[mark.dataset.n], load[1] / 100]] : [];
    });
    return {verdict, dark: marked(".dark"), over: marked(".over"), unknown: marked(".unknown"), loads: Object.fromEntries(loads)};
  });
}"""


@pytest.fixture
def opened(show, tmp_path):  # noqa: F811
    """A case, given as a shipped one's name or as its keys, and its report's page."""

    def case_and_page(source):
        path = shipped("cases") / f"{source}.yaml" if isinstance(source, str) else tmp_path / "case.yaml"
        if not isinstance(source, str):
            path.write_text(json.dumps(source), encoding="utf-8")
        case = netrel.load(path)
        return case, show(render(netrel.evaluate(case)))

    return case_and_page


def shown(page, case, name, sets):
    return page.evaluate(TRY_STATES, [case.analyses[name].title or name, sets])


def mark(page, name):
    return page.locator(f'.network [data-tip^="{name}"]').first


def random_case(seed):
    """Every rule at once: hosts that do not relay, nested k-of-n risks, a quorum, and one-way links."""
    draw = random.Random(seed)
    directed = seed % 2 == 1
    nodes = [f"n{number}" for number in range(7)]
    risks = {f"r{number}": {"availability": 0.99} for number in range(3)}
    risks["two"] = {"at_least": 2, "of": ["r0", "r1", "r2"]}
    risks["nested"] = {"at_least": 1, "of": ["two", "r0"], "availability": 0.999}

    def via():
        return draw.sample(list(risks), draw.choice([0, 0, 0, 1]))

    links = {f"l{n}": {"ends": draw.sample(nodes, 2), "via": via()} for n in range(22 if directed else 14)}
    links["l0"] |= {"via": ["nested"]}
    links["l1"] |= {"availability": 0}
    hosts = draw.sample(nodes, 3)
    questions = {
        "two": {"terminals": ["n0", "n6"]},
        "servers": {"terminals": nodes[:3], "any_of": nodes[5:]},
        "sites": {"sites": nodes[:5], "any_of": nodes[4:], "at_least": 2},
        "pairs": {"pairs": nodes[2:5]},
    } | ({} if directed else {"all": {"terminals": "all"}, "hosts": {"terminals": hosts}})
    return {
        "netrel": 1,
        "topology": {
            "directed": directed,
            "defaults": {"node": {"availability": 0.999}, "link": {"availability": 0.99}},
            "risks": risks,
            "nodes": {name: {"transit": name not in hosts, "via": via()} for name in nodes},
            "links": links,
        },
        "analyses": {
            name: {"evaluator": "connectivity", "explain": False, **keys} for name, keys in questions.items()
        },
    }


def answer_in_state(case, name, failed):
    """netrel's answer where these elements are down for certain, and all the others are at their best."""
    network = case.network
    certain = {
        element: float(element in failed or not data.availability)
        for element, data in network.failure_data.items()
    }
    return evaluators.answer(network.with_unavailability(certain), case.analyses[name].figure_only())


@pytest.mark.parametrize("seed", range(3))
def test_connectivity_in_the_page_agrees_with_netrel(opened, seed):
    case, page = opened(random_case(seed))
    draw = random.Random(seed)
    sets = [draw.sample(list(case.network.elements), draw.randrange(5)) for _ in range(14)]
    sets += [["r0", "r1"], ["r1", "r2"]]
    verdicts = set()
    for name in case.analyses:
        for failed, seen in zip(sets, shown(page, case, name, sets), strict=True):
            answer = answer_in_state(case, name, failed)
            assert seen["verdict"] == ("fails" if answer.estimate.unreliability else "works"), (name, failed)
            verdicts.add(seen["verdict"])
            if name == "sites":
                assert seen["dark"] == sorted(
                    site for site, at in answer.sites.items() if at.estimate.unreliability
                )
    assert verdicts == {"works", "fails"}


def test_routing_shows_netrels_loads_and_calls_no_other_state_fine(opened):
    from netrel.evaluators.routing.routed_network import RoutedNetwork

    case, page = opened("isis_backbone")
    routed = RoutedNetwork(case.network, case.analyses["igp"].question)
    draw = random.Random(1)
    singles = [[], *([name] for name in case.network.elements)]
    sets = singles + [draw.sample(list(case.network.links), 2) for _ in range(30)]
    loads = routed.loads(sets)
    unknown = 0
    for row, (failed, seen) in enumerate(zip(sets, shown(page, case, "igp", sets), strict=True)):
        true = dict(zip(routed.links, loads.utilization[row], strict=True))
        working = sorted(set(true) - taken_down(case.network, failed))
        assert seen["loads"] == pytest.approx({link: true[link] for link in seen["loads"]}, abs=0.0051)
        assert sorted([*seen["loads"], *seen["unknown"]]) == working
        if failed in singles:
            assert seen["over"] == sorted(link for link in true if true[link] > 0.9) and not seen["unknown"]
        if seen["verdict"] == "unknown" and failed not in singles:
            unknown += 1
        else:
            assert seen["verdict"] == ("fails" if loads.fails[row] else "works"), failed
    assert unknown > 10


@pytest.mark.parametrize(
    ("example", "name"),
    [
        ("twaren_two_source", "d20"),
        ("twaren_two_source", "d20_published"),
    ],
)
def test_other_evaluators_settle_each_single_failure_and_never_guess(opened, example, name):
    case, page = opened(example)
    elements, draw = case.network.elements, random.Random(3)
    sets = [[element] for element in elements] + [draw.sample(list(elements), 2) for _ in range(15)]
    is_down = evaluators.answer(case.network, case.analyses[name]).is_down(sets)
    for failed, fails, seen in zip(sets, is_down, shown(page, case, name, sets), strict=True):
        must_know = len(failed) == 1 and elements[failed[0]].failure_data.unavailability
        assert seen["verdict"] in ("fails" if fails else "works", None if must_know else "unknown"), failed


def test_a_click_fails_a_link_and_a_site_or_a_row_shows_its_details(show, example):  # noqa: F811
    page = show(example("branch_wan")[1])
    mark(page, "swansea-a").click()
    assert "1 of 5" in page.locator(".map-status").inner_text()
    assert page.locator(".network .dark").get_attribute("data-tip").startswith("swansea")
    page.get_by_role("button", name="Restore all").click()
    mark(page, "hq (").click()
    details = page.locator(".map-details").inner_text()
    assert "hq-a › dc-a" in details and "hq-b › dc-b" in details and "Causes" in details
    assert "3 outages in the log" in details  # its two links were down together three times
    assert page.locator(".network .down").count() == 0

    row = page.locator("#elements tbody tr", has_text="norwich-b")
    row.click()
    assert page.locator(".network .selected").get_attribute("data-tip").startswith("norwich-b")
    page.keyboard.press("Enter")
    assert "cut off: norwich" in page.locator(".map-status").inner_text()
    page.get_by_role("button", name="Back to the table").click()
    assert row.evaluate("row => row === document.activeElement")


def test_a_flow_follows_the_metrics_and_moves_when_a_link_fails(opened):
    metrics = {"AB": 1, "BD": 2, "AC": 2, "CD": 1, "AD": 4}
    links = {name: {"ends": list(name), "metric": metric} for name, metric in metrics.items()}
    _, page = opened(
        {
            "netrel": 1,
            "topology": {
                "defaults": {"link": {"availability": 0.99, "capacity": 10}},
                "nodes": list("ABCD"),
                "links": links,
            },
            "demands": {"data": {"matrix": [["A", "D", 12]]}},
            "analyses": {"igp": {"evaluator": "routing", "classes": ["data"]}},
        }
    )

    def links_of_the_flow():
        page.locator("table", has_text="From").locator("tbody tr").first.click()
        return sorted(
            page.locator(".network .path:has(.link)").evaluate_all(
                "all => all.map(one => one.dataset.tip.slice(0, 2))"
            )
        )

    assert links_of_the_flow() == ["AB", "AC", "BD", "CD"]
    mark(page, "AB").dispatch_event("click")
    assert "AC 60% → 120%" in page.locator(".map-status").inner_text()
    assert links_of_the_flow() == ["AC", "CD"]


def test_the_view_follows_keys_a_drag_and_a_pinch_and_a_drag_fails_nothing(show, example):  # noqa: F811
    page = show(example("branch_wan")[1])
    svg = page.locator(".network")

    def view():
        left, _, width, _ = map(float, svg.get_attribute("viewBox").split())
        return left, width

    svg.press("+")
    assert view() == (250, 500)
    svg.press("ArrowRight")
    before = view()[0]
    assert before > 250
    box = mark(page, "carrier-b").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 60, box["y"], steps=3)
    page.mouse.up()
    assert view()[0] < before and page.locator(".network .down").count() == 0
    svg.press("0")
    for kind, finger, x in [("down", 7, 300), ("down", 8, 400), ("move", 8, 700)]:
        svg.dispatch_event(
            f"pointer{kind}", {"pointerId": finger, "clientX": x, "clientY": 300, "pointerType": "touch"}
        )
    assert view()[1] == 250


def test_awkward_names_stay_text_in_the_data_and_the_panel(opened):
    keys = json.loads(samples.AWKWARD)
    more = ["</script><!--<script>", "__proto__", "constructor"]
    keys["topology"]["links"] |= {
        name: {"ends": [samples.NODE, "B"], "availability": 0.9, "capacity": 1} for name in more
    }
    case, page = opened(keys)
    for name in case.network.elements:
        page.get_by_label("Find on the map").fill(name)
        page.keyboard.press("Enter")
        assert page.locator(".map-details h4").text_content() == name
        page.keyboard.press("Enter")
        assert name in page.locator(".map-status").text_content()
    assert page.locator(".map :is(script, img, b, a)").count() == 0
