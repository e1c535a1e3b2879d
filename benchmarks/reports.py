"""How long reports take, how large they get, and how quickly the map answers a click."""

import json
import random
import shutil
import time
from itertools import pairwise, permutations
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
CLICKS = 21

# The turns go all over the map, and their failures add up. A click ends when its frame has been drawn.
CLICK = """(turn) => {
  const marks = document.querySelectorAll(".network [data-n]");
  marks[turn * 137 % marks.length].dispatchEvent(new MouseEvent("click", {bubbles: true}));
  return new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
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
        for kind, case in {"sites": _branches(), "routing": _routed(data)}.items():
            (folder / f"{kind}.yaml").write_text(json.dumps(case))
            netrel("report", folder / f"{kind}.yaml", "--out", folder / kind)
            rows.append(_clicks(kind, folder / kind / "report.html"))
        for element in data["elements"].values():
            element.pop("position", None)
        return [*rows, _rendering("laid out from its links", data, folder / "laid-out")]


def _branches() -> dict:
    """An invented WAN: 490 branches, each on two of a ring of ten hubs."""
    hubs, sites = [f"hub{number}" for number in range(10)], [f"site{number}" for number in range(490)]
    ends = [(hubs[number - 1], hub) for number, hub in enumerate(hubs)]
    ends += [(site, hubs[number // 49 - step]) for number, site in enumerate(sites) for step in (0, 1)]
    return {
        "netrel": 1,
        "topology": {
            "defaults": {"link": {"availability": 0.999}, "node": {"availability": 0.9999}},
            "nodes": {name: {"transit": name in hubs} for name in hubs + sites},
            "links": {"-".join(pair): {"ends": pair} for pair in ends},
        },
        "analyses": {"sla": {"evaluator": "connectivity", "sites": sites, "any_of": hubs[::5]}},
    }


def _routed(data: dict) -> dict:
    """The large network with invented traffic. The effort is low, since only the page is timed."""
    nodes = [name for name, element in data["elements"].items() if element["kind"] == "node"]
    pairs = random.Random(0).sample(list(permutations(nodes, 2)), FLOWS)
    return {
        "netrel": 1,
        "topology": {
            "catalog": "gabriel/500/0",
            "defaults": {"link": {"availability": 0.9999, "capacity": 300}},
        },
        "demands": {"data": {"matrix": [[*pair, 1] for pair in pairs]}},
        "analyses": {"igp": {"evaluator": "routing", "classes": ["data"], "effort": 0.01}},
    }


def _clicks(kind: str, file: Path) -> Row:
    """The CPU time of the page's main thread: script, style, layout and paint."""
    name = f"A click on a map of 500 nodes, {kind}"
    path = next(filter(None, map(shutil.which, ("google-chrome", "chromium", "chromium-browser"))), None)
    if path is None:
        return Row(name, "not measured: put chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=path).new_page(offline=True)
        page.goto(file.as_uri())
        page.locator("figure.map").scroll_into_view_if_needed()
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        busy = []
        for turn in range(CLICKS + 1):
            metrics = session.send("Performance.getMetrics")["metrics"]
            busy += [1000 * metric["value"] for metric in metrics if metric["name"] == "TaskDuration"]
            page.evaluate(CLICK, turn)
    times = sorted(after - before for before, after in pairwise(busy))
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
