"""IGP routing beside NetGraph and pyNTM, and on an invented backbone of 300 routers.

The peers need an environment of their own, since pyNTM pins an old networkx. `make bench` installs
`ngraph` and `pyNTM` in .venv/routing-peers. ROUTING_PEERS names the Python of another environment.

`python -m benchmarks.routing CASE…` times the first analysis of your own cases beside NetGraph.
"""

import json
import math
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import netrel
from benchmarks.harness import ROOT, Row, Run, fastest, scratch, timed
from benchmarks.networks import evaluated, speed_up
from netrel.evaluators.routing.routed_network import RoutedNetwork, metric_of

PEERS = Path(os.environ.get("ROUTING_PEERS", ROOT / ".venv/routing-peers/bin/python"))
NO_PEERS = "The peers are not installed; run `make bench`"
PEER_STATES = 20  # a peer's time is measured on this many states, and multiplied up
PYNTM_ROUNDING = 1e-6  # relative; it rounds each flow's share of a link, so the amounts are scaled up
PYNTM_SCALE = 10**6


def measure() -> Iterator[Row]:
    with scratch() as folder:
        small = _invented(folder, 20, 36, {"availability": 0.999}, {})
        cold = timed(["env", f"NUMBA_CACHE_DIR={folder}", sys.executable, "-m", "netrel", "run", small])
        _run(small)  # fills the usual cache
        yield Row(
            "20 routers: the first run, which compiles, and a later one", f"{cold}, then {_run(small)[0]}"
        )

        yield _beside_netgraph(
            "Invented, 87 routers, 161 links, 7,482 flows",
            _invented(folder, 87, 161, {"availability": 0.9999}, {"tolerance": 0.001}),
        )
        germany = _germany50(folder)
        run, main = _run(germany, jobs=2)
        yield Row(
            "germany50 to a gap of 1%, two cores",
            _described(run, main),
            "20 s",
            run.seconds <= 20 and main["tolerance_met"],
        )
        yield speed_up("germany50 to a gap of 1%", germany)
        yield _beside_netgraph("germany50", germany)
        yield _beside_pyntm("germany50, 1 to 3 links or a router down", germany)
        yield _beside_pyntm("Invented, 20 routers, many equal paths", small)

        link = {"mtbf": "1 y", "mttr": "8 h"}
        run, main = _run(_invented(folder, 300, 1000, link, {"effort": 1e-3}), jobs=2)
        singles = f"{run}, {len(main['single_failures']):,} failures"
        yield Row(
            "300 routers, 1,000 links, 89,700 flows: every single failure", singles, "10 s", run.seconds <= 10
        )
        run, main = _run(_invented(folder, 300, 1000, link, {"method": "sample", "tolerance": 0.1}), jobs=2)
        holds = main["tolerance_met"] and run.seconds <= 60 and run.megabytes <= 2048
        yield Row("The same, sampled to 10%", _described(run, main), "60 s, 2 GB", holds)


def _run(case: Path, jobs: int = 1) -> tuple[Run, dict[str, Any]]:
    return evaluated(case, "--jobs", jobs)


def _described(run: Run, main: dict[str, Any]) -> str:
    low, high = main["unreliability_bounds"]
    states = main["states_examined"] + main.get("states_sampled", 0)
    return f"{run}, {states:,} states, {low:.4g} to {high:.4g}"


def _case(path: Path, topology: dict[str, Any], matrix: str, keys: dict[str, Any]) -> Path:
    analysis = {"evaluator": "routing", "classes": ["all"], **keys}
    case = {
        "netrel": 1,
        "topology": topology,
        "demands": {"all": {"matrix": matrix}},
        "analyses": {"main": analysis},
    }
    path.write_text(json.dumps(case, indent=1))
    return path


def _germany50(folder: Path) -> Path:
    """SNDlib's network and demands, with each link's length as its metric."""
    topology: dict[str, Any] = {"catalog": "sndlib/germany50"}
    topology["defaults"] = {"link": {"availability": 0.999, "capacity": 400}}
    links = netrel.load(_case(folder / "germany50.yaml", topology, "catalog", {})).network.links
    topology["links"] = {name: {"metric": round(link.length_km or 1)} for name, link in links.items()}
    return _case(folder / "germany50.yaml", topology, "catalog", {"tolerance": 0.01, "effort": 10})


def _invented(folder: Path, routers: int, links: int, link: dict[str, Any], keys: dict[str, Any]) -> Path:
    """A ring with chords between near routers, and a gravity matrix. Two links are short of capacity."""
    draw = random.Random(routers)
    places = sorted(
        ((draw.uniform(-1, 1), draw.uniform(-1, 1)) for _ in range(routers)), key=lambda at: math.atan2(*at)
    )
    pairs = {(min(a, b), max(a, b)) for a, b in enumerate([*range(1, routers), 0])}
    while len(pairs) < links:
        a, b = sorted(draw.sample(range(routers), 2))
        if math.dist(places[a], places[b]) < draw.expovariate(math.sqrt(routers) / 3):
            pairs.add((a, b))
    sizes = [draw.randint(1, 9) for _ in places]
    stem = folder / f"invented{routers}"
    flows = [f"r{a},r{b},{sizes[a] * sizes[b]}\n" for a in range(routers) for b in range(routers) if a != b]
    Path(f"{stem}-traffic.csv").write_text("from,to,amount\n" + "".join(flows))

    def written(capacities: list[float]) -> Path:
        rows = [
            f"r{a},r{b},{math.ceil(10 * math.dist(places[a], places[b]))},{math.ceil(capacity)}\n"
            for (a, b), capacity in zip(sorted(pairs), capacities, strict=True)
        ]
        Path(f"{stem}-links.csv").write_text("from,to,metric,capacity\n" + "".join(rows))
        defaults = {"link": link} | ({"node": {"mtbf": "10 y", "mttr": "4 h"}} if "mtbf" in link else {})
        topology = {"file": f"{stem.name}-links.csv", "defaults": defaults}
        return _case(Path(f"{stem}.yaml"), topology, f"{stem.name}-traffic.csv", keys)

    routed = _routed(written([1] * links))
    worst = routed.loads([[name] for name in routed.network.elements]).utilization.max(axis=0)
    margins = [0.98 if number in (links // 3, links // 2) else 1.5 for number in range(links)]
    return written([margin * load + 10 for margin, load in zip(margins, worst, strict=True)])


def _routed(case: Path) -> RoutedNetwork:
    loaded = netrel.load(case)
    return RoutedNetwork(loaded.network, next(iter(loaded.analyses.values())).question)  # type: ignore[arg-type]


def _peer(name: str, routed: RoutedNetwork, states: list[list[str]], scale: int = 1) -> dict[str, Any]:
    network = routed.network
    problem = {
        "nodes": list(network.nodes),
        "links": [
            [link.name, *link.ends, metric_of(network, link)[0], float(link.capacity or 0) * scale]
            for link in network.links.values()
        ],
        "flows": [
            [*flow[1:], amount * scale]
            for flow, amount in zip(routed.flows, routed.problem.amounts, strict=True)
        ],
        "states": states,
    }
    with scratch() as folder:
        (folder / "problem.json").write_text(json.dumps(problem))
        run = timed([PEERS, ROOT / "benchmarks/routing_peers.py", name, folder / "problem.json"])
    return json.loads(run.stdout.splitlines()[-1])


def _beside_netgraph(name: str, case: Path) -> Row:
    """Our whole process on one core, against the peer's placing alone, for as many states."""
    run, main = _run(case)
    run = fastest(run, *(_run(case)[0] for _ in range(2 if run.seconds < 5 else 0)))
    if not PEERS.exists():
        return Row(name, f"{_described(run, main)}. {NO_PEERS}", "200 × faster", False)
    routed, draw = _routed(case), random.Random(0)
    each = _peer("netgraph", routed, [draw.sample(routed.links, 2) for _ in range(PEER_STATES)])[
        "seconds_each"
    ]
    ratio = each * main["states_examined"] / run.seconds
    figure = f"netrel {_described(run, main)}. NetGraph {1000 * each:.0f} ms a state. Ratio {ratio:,.0f}"
    return Row(f"{name}, one core", figure, "200 × faster", ratio >= 200)


def _beside_pyntm(name: str, case: Path) -> Row:
    """Every link's load in each direction must agree."""
    if not PEERS.exists():
        return Row(name, NO_PEERS, "same loads", False)
    routed, draw = _routed(case), random.Random(0)
    states = [[], *(draw.sample(routed.links, 1 + count % 3) for count in range(PEER_STATES - 5))]
    states += [[node] for node in draw.sample(list(routed.network.nodes), 4)]
    theirs = _peer("pyntm", routed, states, PYNTM_SCALE)
    ours = routed.loads(states).arc_utilization * routed.problem.capacities[routed.problem.arc_links]
    error = float(np.abs(ours - np.array(theirs["loads"]) / PYNTM_SCALE).max() / ours.max())
    figure = f"{ours.size:,} loads in {len(states)} states differ by {error:.0e} at most"
    return Row(
        name,
        f"{figure}. pyNTM {1000 * theirs['seconds_each']:.0f} ms a state",
        "same loads",
        error <= PYNTM_ROUNDING,
    )


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        row = _beside_netgraph(argument, Path(argument).resolve())
        print(f"{row.name}: {row.figure}")
