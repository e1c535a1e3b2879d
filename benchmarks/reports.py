"""How long reports take, and how large they get."""

import json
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
        for element in data["elements"].values():
            element.pop("position", None)
        return [*rows, _rendering("laid out from its links", data, folder / "laid-out")]


def _rendering(kind: str, data: dict, folder: Path) -> Row:
    start = time.perf_counter()
    page = write_report(Result.from_dict(data), folder)[0]
    seconds, megabytes = time.perf_counter() - start, page.stat().st_size / 1e6
    figure = f"{seconds:.2f} s, a page of {megabytes:.2f} MB"
    return Row(f"Rendering 500 nodes, {kind}", figure, "under 10 s and 5 MB", seconds < 10 and megabytes < 5)
