import os
import shutil

import pytest

from netrel.model.result import Result
from netrel.report.pages.render import render
from netrel.runtime.shipped import shipped
from tests.report import samples
from tests.support import run_case

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
EXAMPLES = sorted(path.stem for path in shipped("cases").glob("*.yaml"))


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("google-chrome", "chromium", "chromium-browser"))), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("NETREL_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("the reports were not opened in a browser: put chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. The test fails if the page logs an error, raises a dialog or asks for anything."""
    context = browser.new_context(viewport={"width": 1280, "height": 800}, offline=True)
    file = tmp_path / "report.html"
    faults = []

    def opened(files):
        file.write_text(files["report.html"], encoding="utf-8")
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
        page.goto(file.as_uri())
        return page

    yield opened
    context.close()
    assert faults == []


def width_on_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    return page.evaluate("document.documentElement.scrollWidth")


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_answers_on_the_first_screen_and_fits_a_phone(show, example, name):
    page = show(example(name)[1])
    card = page.locator(".card").bounding_box()
    assert card["y"] + card["height"] < 800
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    clipped = "frames => frames.filter(frame => frame.scrollWidth > frame.clientWidth + 1).map(frame => frame.innerText)"
    assert page.locator(".scroll").evaluate_all(clipped) == []
    assert width_on_a_phone(page) <= 375


def test_a_phone_shows_the_overloaded_end_of_the_chart_of_link_loads(show, example):
    page = show(example("isis_backbone")[1])
    width_on_a_phone(page)
    chart = page.locator(".link_loads .chart").bounding_box()
    assert chart["x"] + chart["width"] <= 375


def test_awkward_and_long_names_run_nothing_and_fit_a_phone(show, tmp_path):
    page = show(
        render(Result.from_dict(run_case(tmp_path, samples.AWKWARD.replace('"B"', f'"{"W" * 150}"'))))
    )
    page.locator(".network .node").first.hover()
    assert page.locator("#tip").inner_text().startswith(samples.NODE)
    assert width_on_a_phone(page) <= 375


def test_the_elements_sort_by_value_and_by_name(show, example):
    page = show(example("branch_wan")[1])
    first = page.locator("#elements tbody td").first
    page.locator("#elements th", has_text="Cost").dblclick()
    assert first.inner_text() == "dc-a"  # 14,000, which as text would come before 9,000
    page.locator("#elements th", has_text="Availability").click()
    assert first.inner_text() == "swansea-a"
    page.locator("#elements th button").first.press("Enter")
    assert first.inner_text().startswith("bristol")


def test_hovering_over_a_link_shows_its_details(show, example):
    page = show(example("branch_wan")[1])
    assert page.locator("#tip").is_hidden()
    page.locator('.network [data-tip^="swansea-a"]').hover()
    assert "Share of failures 54%" in page.locator("#tip").inner_text()


def test_a_large_network_zooms_and_filters(show, tmp_path):
    links = ", ".join(f"l{n}: {{ends: [n{n}, n{(n + 1) % 40}]}}" for n in range(40))
    nodes = ", ".join(f"n{n}" for n in range(40))
    case = f"netrel: 1\ntopology: {{defaults: {{link: {{availability: 0.9}}}}, nodes: [{nodes}], links: {{{links}}}}}"
    page = show(render(Result.from_dict(run_case(tmp_path, case))))
    page.get_by_label("Zoom in").click()
    assert page.evaluate("document.querySelector('.network').viewBox.baseVal.width") == 500
    page.get_by_label("Filter").fill("l17")
    assert page.locator("#elements tbody tr:visible").count() == 1


def test_a_long_table_folds_again_after_sorting_and_unfolds_on_demand(show, example):
    page = show(example("campus_dual_ring")[1])
    rows = page.locator("#elements tbody tr:visible")
    page.locator("#elements th", has_text="Element").click()
    assert rows.count() == 10
    page.locator("#elements .unfold").click()
    assert rows.count() == len(example("campus_dual_ring")[0].elements)


def test_dark_mode_and_print(show, example):
    page = show(example("twaren_two_source")[1])
    background = "getComputedStyle(document.body).backgroundColor"
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(background) == "rgb(17, 22, 28)"
    page.emulate_media(media="print")
    assert page.evaluate(background) == "rgb(255, 255, 255)"
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
