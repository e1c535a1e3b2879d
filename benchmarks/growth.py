"""Each evaluator and insight at its usual size and at ten times that, with defaults, up to its report."""

import json
import random
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.applications import write_many_applications
from benchmarks.harness import Row, netrel, scratch
from benchmarks.networks import Ends, grid, inline, write
from benchmarks.sites import write_sites

Writer = Callable[[Path, int], Path]

# How many times longer ten times the size may take: the work's own growth, with room for a logarithm.
LINEAR, QUADRATIC = 20, 200
WIDTH = 4  # of the backbone, in nodes
FLOWS_PER_NODE = 10
OUTAGES_PER_LINK = 4
FAILURES = {"link": {"mtbf": "1 y", "mttr": "8 h", "capacity": 100}, "node": {"mtbf": "10 y", "mttr": "4 h"}}


def measure() -> Iterator[Row]:
    for name, writer, size, most in (
        ("connectivity with a year's log, periods and a forecast, {} nodes", _logged, 48, LINEAR),
        ("connectivity with `vary` and a plan, {} nodes", _varied_and_planned, 48, LINEAR),
        ("sites with a forecast, {} sites", _sites(period="month"), 60, LINEAR),
        ("sites with a plan, {} sites", _sites(plan={"budget": 20}), 60, LINEAR),
        ("sites with planned work, {} sites", _sites(out=["core0"]), 60, LINEAR),
        ("capacity, {} nodes", _capacity, 48, LINEAR),
        ("a dual ring, {} stations", _dual_ring, 20, LINEAR),
        ("applications, {} of them", _applications, 100, LINEAR),
        # Each single failure is a state, and the work of a state grows with the network.
        ("survivability, {} nodes", _traffic("survivability"), 12, QUADRATIC),
        ("routing, {} nodes", _traffic("routing"), 20, QUADRATIC),
    ):
        with scratch() as folder:
            usual, tenfold = (netrel("report", writer(folder, n), "--out", folder) for n in (size, 10 * size))
        ratio = tenfold.seconds / usual.seconds
        figure = f"{usual}, then {tenfold}: {ratio:.1f} ×"
        yield Row(name.format(f"{size} and {10 * size:,}"), figure, f"{most} ×", ratio <= most)


def _backbone(nodes: int) -> tuple[Ends, dict[str, Any]]:
    ends = grid(nodes // WIDTH, WIDTH)
    return ends, inline(ends) | {"defaults": FAILURES}


def _logged(folder: Path, nodes: int) -> Path:
    ends, _ = _backbone(nodes)
    rng = random.Random(0)
    rows = ["element,start,duration"]
    for one, other in ends * OUTAGES_PER_LINK:
        start = datetime(2025, 1, 1) + timedelta(minutes=rng.randrange(520_000))
        rows.append(f"{one}--{other},{start},{rng.randint(5, 600)} min")
    (folder / "log.csv").write_text("\n".join(rows))
    log = {"file": "log.csv", "estimator": "pooled", "window": {"from": "2025-01-01", "to": "2026-01-01"}}
    analysis = {"terminals": "all", "explain": True, "period": "month", "target": "99.99%"}
    return write(folder, inline(ends), analysis, outages=log)


def _varied_and_planned(folder: Path, nodes: int) -> Path:
    vary = {"parameter": "topology.links.*.availability", "values": [0.99, 0.999, 0.9999]}
    analysis = {"terminals": "all", "explain": True, "vary": vary, "plan": {"budget": 3}}
    return write(folder, _backbone(nodes)[1], analysis)


def _sites(out: list[str] | None = None, **keys: Any) -> Writer:
    def writer(folder: Path, sites: int) -> Path:
        path = write_sites(folder / "case.yaml", sites, core=8)
        case = json.loads(path.read_text())
        case["analyses"]["sla"] |= keys
        if "plan" in keys:
            backup = {"from": "sites", "to": "core0", "mtbf": "30 d", "mttr": "2 h", "cost": 1}
            case["topology"]["candidates"] = {"backup": backup}
        if out:
            case["maintenance"] = {"tonight": {"out": out, "duration": "4 h"}}
        path.write_text(json.dumps(case))
        return path

    return writer


def _capacity(folder: Path, nodes: int) -> Path:
    demands = {"bulk": {"from": "0_1", "to": f"{nodes // WIDTH - 1}_2", "amount": 200}}
    analysis = {"evaluator": "capacity", "demand": "bulk", "explain": True}
    return write(folder, _backbone(nodes)[1], analysis, demands=demands)


def _dual_ring(folder: Path, stations: int) -> Path:
    names = [f"station{number}" for number in range(stations)]
    ring = inline(list(zip(names, [*names[1:], names[0]], strict=True))) | {"defaults": FAILURES}
    return write(folder, ring, {"evaluator": "dual-ring", "ring": names, "terminals": "all", "explain": True})


def _applications(folder: Path, count: int) -> Path:
    return write_many_applications(folder / "case.yaml", count)


def _traffic(evaluator: str) -> Writer:
    def writer(folder: Path, nodes: int) -> Path:
        _, topology = _backbone(nodes)
        rng = random.Random(0)
        # The middle of the backbone carries half of all flows, so each shrinks as their number grows.
        amount = 40 / nodes
        pairs = {tuple(rng.sample(topology["nodes"], 2)) for _ in range(FLOWS_PER_NODE * nodes)}
        demands = {"all": {"matrix": [[*pair, amount] for pair in sorted(pairs)]}}
        analysis = {"evaluator": evaluator, "classes": ["all"], "target": "99%", "explain": True}
        return write(folder, topology, analysis, demands=demands)

    return writer
