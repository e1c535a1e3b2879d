"""netrel beside Graphillion and PyRBD3, as whole processes, checking that the answers agree."""

import json
import sys
from pathlib import Path
from typing import Any

import netrel
from benchmarks.harness import Row, Run, UnsupportedProcessor, fastest, scratch, timed
from benchmarks.networks import Ends, described, evaluated, grid, inline, links_at, write
from netrel.engines.frontier.graph_reduction import reduced
from netrel.engines.frontier.link_ordering import quick_orders, searched_orders
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.connectivity.reachability import reachability_graph
from netrel.model.network import Network

LIMIT_SECONDS = 30  # by then Graphillion holds about 5 GB


def measure() -> list[Row]:
    every = {"terminals": "all", "tolerance": 1e-6}
    rows = []
    with scratch() as folder:
        for name, topology, times in (
            ("germany50", {"catalog": "sndlib/germany50"}, None),
            ("gabriel/100/0", {"catalog": "gabriel/100/0"}, None),
            ("13 × 13 grid", inline(grid(13)), 10),
            ("gabriel/200/0", {"catalog": "gabriel/200/0"}, None),
            ("gabriel/500/0", {"catalog": "gabriel/500/0"}, None),
        ):
            case = write(folder, topology | links_at(0.99), every)
            network = netrel.load(case).network
            problem = {"link": 0.99, "terminals": list(network.nodes)}
            best: Run | None = None
            for order in _orders(network):
                run = _peer(
                    "graphillion", folder, problem | {"ends": order}, best.seconds if best else LIMIT_SECONDS
                )
                best = run if best is None or run.finished else best
            assert best is not None
            rows.append(_row(f"{name}, all nodes", case, "Graphillion", best, times))
        terminals = ["Madrid", "Stockholm"]
        topology = {"catalog": "sndlib/nobel-eu"} | links_at(0.99, nodes=0.999)
        case = write(folder, topology, every | {"terminals": terminals})
        ends = [link.ends for link in netrel.load(case).network.links.values()]
        problem = {"ends": ends, "link": 0.99, "node": 0.999, "terminals": terminals}
        name = "nobel-eu, a pair, failing nodes"
        try:
            rows.append(_row(name, case, "PyRBD3", _peer("pyrbd3", folder, problem, 300), 25))
        except UnsupportedProcessor:
            rows.append(Row(name, "not measured: PyRBD3's build does not run on this processor"))
    return rows


def _orders(network: Network) -> list[Ends]:
    """Our narrowest orders of the whole graph. The peer gets them for free, and keeps its best time."""
    graph = reduced(reachability_graph([], (), BasicEventIndex(network)), simplify=False)
    names = list(network.nodes)
    orders = dict.fromkeys([searched_orders(graph, 2e6)[0], quick_orders(graph)[0]])
    return [[(names[link.tail], names[link.head]) for link in order] for order in orders]


def _peer(name: str, folder: Path, problem: dict[str, Any], limit: float) -> Run:
    (folder / "problem.json").write_text(json.dumps(problem))
    return timed([sys.executable, "-m", "benchmarks.peer_programs", name, folder / "problem.json"], limit)


def _row(name: str, case: Path, peer: str, theirs: Run, times: int | None) -> Row:
    runs = [evaluated(case) for _ in range(3)]
    ours, main = fastest(*(run for run, _ in runs)), runs[0][1]
    ratio = theirs.seconds / ours.seconds
    over = "" if theirs.finished else "over "
    figure = f"netrel {described(ours, main)}. {peer} {theirs}. Ratio {over}{ratio:.1f}"
    if not theirs.finished:
        return Row(name, figure, f"{times} × faster" if times else "", ratio >= times if times else None)
    low, high = main["unreliability_bounds"]
    agree = low - 1e-12 <= float(theirs.stdout.split()[-1]) <= high + 1e-12  # a peer gives only 1 − R
    return Row(
        name,
        figure,
        f"same answer, {times} × faster" if times else "same answer",
        agree and ratio >= (times or 0),
    )
