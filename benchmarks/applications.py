"""Many applications with derived hops, and one very large flow. The networks are invented."""

import json
import sys
import time
from itertools import pairwise
from pathlib import Path
from random import Random

from benchmarks.harness import Row, fastest, netrel, scratch, timed
from netrel.evaluators.application.evaluator import evaluate
from netrel.model.application import Application, Flow, Route
from netrel.model.case import Analysis
from netrel.model.network import Element, FailureData, Network
from netrel.model.questions import ApplicationQuestion


def measure() -> list[Row]:
    with scratch() as folder:
        case = write_many_applications(folder / "many.yaml")
        run = fastest(*(netrel("run", case, "--json") for _ in range(2)))
    rows = [Row("1,000 applications on a 500-node grid, explained", str(run), "under 5 s", run.seconds < 5)]
    for shape, name in [("line", "in a line"), ("grid", "in a grid")]:
        run = timed([sys.executable, "-m", "benchmarks.applications", shape])
        seconds = float(run.stdout)
        rows.append(
            Row(
                f"Solving a looping flow of 100,000 nodes {name}",
                f"{seconds:.2f} s, {run.megabytes:.0f} MB",
                "under 2 s and 1 GB",
                seconds < 2 and run.megabytes < 1000,
            )
        )
    return rows


def grid(rows: int, columns: int) -> list[tuple[str, str]]:
    names = [[f"n{row * columns + column}" for column in range(columns)] for row in range(rows)]
    return [pair for line in (*names, *zip(*names, strict=True)) for pair in pairwise(line)]


def write_many_applications(path: Path, count: int = 1000) -> Path:
    """A grid is a hard case, since a route spreads over the whole rectangle between its ends."""
    random = Random(1)
    applications = {}
    for number in range(count):
        first, second = random.sample(range(100), 2)
        request = {"from": f"n{random.randrange(500)}", "to": {f"s{first}": 0.8, f"s{second}": 0.2}}
        applications[f"a{number}"] = {"users": random.randint(1, 100), "request": request}
    case = {
        "netrel": 1,
        "topology": {
            "defaults": {"node": {"availability": 0.9999}, "link": {"availability": 0.999}},
            "nodes": [f"n{number}" for number in range(500)],
            "links": {f"{tail}--{head}": {"ends": [tail, head]} for tail, head in grid(20, 25)},
        },
        "services": {f"s{number}": f"n{node}" for number, node in enumerate(random.sample(range(500), 100))},
        "applications": applications,
        "analyses": {"main": {"evaluator": "application"}},
    }
    path.write_text(json.dumps(case, indent=1), encoding="utf-8")
    return path


def solve_large_flow(shape: str) -> float:
    """The seconds from a loaded case to its answer. Each node sends some of its traffic back."""
    pairs = grid(1, 100_000) if shape == "line" else grid(250, 400)
    figure, last = FailureData(1 - 1e-7, 1e-7, "given", ""), "n99999"
    elements = {f"n{number}": Element(f"n{number}", "node", figure) for number in range(100_000)}
    sizes: dict[str, dict[str, float]] = {name: {} for name in elements}
    for tail, head in pairs:
        elements[f"{tail}--{head}"] = Element(f"{tail}--{head}", "link", figure, ends=(tail, head))
        sizes[tail][head], sizes[head][tail] = 4, 1
    del sizes[last]
    hops = {
        tail: {head: size / sum(row.values()) for head, size in row.items()} for tail, row in sizes.items()
    }
    application = Application("large", 1.0, Flow((Route({"n0": 1.0}, hops, {last: 1.0}),)))
    start = time.perf_counter()
    evaluate(
        Network(elements), Analysis("main", "application", ApplicationQuestion((application,)), explain=False)
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    print(solve_large_flow(sys.argv[1]))
