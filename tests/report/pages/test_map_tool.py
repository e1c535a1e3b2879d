"""The map's controls in a browser: clicks, table rows, keys and gestures."""

import json

from tests.report import samples
from tests.report.pages.map_pages import mark, opened  # noqa: F401
from tests.report.pages.test_browser import browser, show  # noqa: F401

# ruff: noqa: F811


def test_a_click_fails_a_link_and_a_site_or_a_row_shows_its_details(show, example):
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


def test_a_row_that_lists_elements_selects_them_all(show, example):
    page = show(example("leaf_spine")[1])
    page.locator("tbody tr", has_text="Each of app1").first.dispatch_event("click")
    tips = page.locator(".network .selected").evaluate_all("all => all.map(one => one.dataset.tip)")
    assert [tip.split()[0] for tip in tips] == ["app1", "app2", "app3"]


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
    page.get_by_label("Find on the map").fill("a -> d")
    page.keyboard.press("Enter")
    details = page.locator(".map-details").inner_text()
    assert "Not served in this state: a link on its way is overloaded" in details
    assert "besides its ends\nAB, BD, AC, CD" in details.replace("\n\n", "\n")  # any of them leaves 12 on 10


def test_a_bundle_can_lose_a_member_and_the_demand_shows_what_is_left(opened):
    _, page = opened(
        {
            "netrel": 1,
            "topology": {
                "defaults": {"link": {"availability": 0.99, "capacity": "10 Gb/s"}},
                "nodes": list("AB"),
                "links": {"lag": {"ends": ["A", "B"], "members": 4}, "spare": {"ends": ["A", "B"]}},
            },
            "demands": {"copy": {"from": "A", "to": "B", "amount": "35 Gb/s"}},
            "analyses": {"copy": {"evaluator": "capacity", "demand": "copy"}},
        }
    )
    status = page.locator(".map-status")
    assert "Up to 50 Gb/s can be carried, and 35 Gb/s is needed" in status.inner_text()
    mark(page, "lag").dispatch_event("click")
    assert "Fails" in status.inner_text() and "Up to 10 Gb/s" in status.inner_text()
    page.get_by_role("button", name="Reduce to 30 Gb/s").click()
    assert "Works" in status.inner_text() and "Up to 40 Gb/s" in status.inner_text()
    mark(page, "spare").dispatch_event("click")
    assert "Up to 30 Gb/s" in status.inner_text() and "Limited by lag" in status.inner_text()


def test_a_node_that_the_drawing_leaves_unnamed_is_named_once_it_is_picked(show, example):
    page = show(example("retail_wan")[1])
    for name in ("Northfibre", "BR08"):  # a hub, with links all round it, and a branch in the open
        page.get_by_label("Find on the map").fill(name)
        page.keyboard.press("Enter")
        assert page.locator(".network text:visible", has_text=name).count() == 1


def test_a_finger_fails_a_link_on_a_phone_and_the_picture_needs_no_script(browser, example):
    html = example("branch_wan")[1]["report.html"]
    for script in (True, False):
        phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "offline": True}
        with browser.new_context(java_script_enabled=script, **phone) as context:
            page = context.new_page()
            page.set_content(html)
            if script:
                mark(page, "norwich-b").tap()
                assert "cut off: norwich" in page.locator(".map-status").inner_text()
            else:
                assert page.locator(".network .key:visible").text_content().count("Share of failures") == 1
                assert page.locator(".network .labels:visible").text_content().count("Norwich") == 1
                assert page.locator(".network [data-n] title", has_text="norwich-b").count() == 1


def test_the_view_follows_keys_a_drag_and_a_pinch_and_a_drag_fails_nothing(show, example):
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
