"""How long reports take, how large they get, and how quickly the map answers a click."""

import json
import random
import shutil
import time
from pathlib import Path

from benchmarks.harness import ROOT, Row, fastest, netrel, scratch
from netrel.model.result import Result
from netrel.report.pages.files import write_report

LARGE = """
netrel: 1
topology:
  catalog: gabriel/500/0
  defaults: {link: {availability: 0.99}}
analyses:
  everything: {evaluator: connectivity, terminals: all}
"""
FLOWS = 2500  # the most that the map routes itself

# Clicks marks all over the map, so that the failures add up. Each time runs until the new state is laid out.
CLICKS = """() => {
  const marks = [...document.querySelectorAll(".network [data-n]")];
  return Array.from({length: 21}, (_, turn) => {
    const start = performance.now();
    marks[turn * 137 % marks.length].dispatchEvent(new MouseEvent("click", {bubbles: true}));
    document.querySelector(".network").getBoundingClientRect();
    return performance.now() - start;
  });
}"""


def measure() -> list[Row]:
    with scratch() as folder:
        twaren = ROOT / "cases" / "twaren_two_source.yaml"
        run = fastest(*(netrel("report", twaren, "--out", folder / "twaren") for _ in range(3)))
        rows = [Row("netrel report on TWAREN", str(run), "under 3 s", run.seconds < 3)]

        (folder / "large.yaml").write_text(LARGE)
        whole = netrel("report", folder / "large.yaml", "--out", folder / "large")
        rows.append(Row("netrel report on gabriel/500/0, evaluation included", str(whole)))
        data = json.loads((folder / "large" / "result.json").read_text(encoding="utf-8"))
        rows.append(_rendering("with coordinates", data, folder / "placed"))
        rows.append(_clicks("connectivity", folder / "placed" / "report.html"))
        for kind, case in _other_cases(data).items():
            (folder / f"{kind}.yaml").write_text(json.dumps(case))
            netrel("report", folder / f"{kind}.yaml", "--out", folder / kind)
            rows.append(_clicks(kind, folder / kind / "report.html"))
        for element in data["elements"].values():
            element.pop("position", None)
        return [*rows, _rendering("laid out from its links", data, folder / "laid-out")]


def _other_cases(data: dict) -> dict[str, dict]:
    """The same network with invented traffic. The effort is low, since only the page is timed."""
    nodes = [name for name, element in data["elements"].items() if element["kind"] == "node"]
    draw = random.Random(0)
    pairs = draw.sample([(first, second) for first in nodes for second in nodes if first != second], FLOWS)
    common = {
        "netrel": 1,
        "topology": {
            "catalog": "gabriel/500/0",
            "defaults": {"link": {"availability": 0.9999, "capacity": 300}},
        },
        "demands": {"data": {"matrix": [[*pair, 1] for pair in pairs]}},
    }
    analyses = {
        "sites": {"evaluator": "connectivity", "sites": nodes[2:], "any_of": nodes[:2]},
        "routing": {"evaluator": "routing", "classes": ["data"]},
    }
    return {kind: common | {"analyses": {kind: keys | {"effort": 0.01}}} for kind, keys in analyses.items()}


def _clicks(kind: str, file: Path) -> Row:
    name = f"A click on a map of 500 nodes, {kind}"
    path = next(filter(None, map(shutil.which, ("google-chrome", "chromium", "chromium-browser"))), None)
    if path is None:
        return Row(name, "not measured: put chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=path).new_page(offline=True)
        page.goto(file.as_uri())
        page.locator("figure.map").scroll_into_view_if_needed()
        times = sorted(page.evaluate(CLICKS))
    megabytes = file.stat().st_size / 1e6
    figure = (
        f"median {times[len(times) // 2]:.0f} ms, slowest {times[-1]:.0f} ms, a page of {megabytes:.2f} MB"
    )
    return Row(name, figure, "under 100 ms and 5 MB", times[-1] < 100 and megabytes < 5)


def _rendering(kind: str, data: dict, folder: Path) -> Row:
    start = time.perf_counter()
    page = write_report(Result.from_dict(data), folder)[0]
    seconds, megabytes = time.perf_counter() - start, page.stat().st_size / 1e6
    figure = f"{seconds:.2f} s, a page of {megabytes:.2f} MB"
    return Row(f"Rendering 500 nodes, {kind}", figure, "under 10 s and 5 MB", seconds < 10 and megabytes < 5)
