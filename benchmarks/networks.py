"""Networks for the benchmarks, and a way to run a case on one."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.harness import Row, Run, netrel

Ends = list[tuple[str, str]]
TWO_CORE_SHARE = 0.9  # of the gain that two separate runs get


def grid(length: int, width: int | None = None) -> Ends:
    width = width or length
    along = [(f"{x}_{y}", f"{x + 1}_{y}") for x, y in product(range(length - 1), range(width))]
    return along + [(f"{x}_{y}", f"{x}_{y + 1}") for x, y in product(range(length), range(width - 1))]


def leaf_spine(spines: int, leaves: int) -> Ends:
    return [(f"leaf{leaf}", f"spine{spine}") for leaf, spine in product(range(leaves), range(spines))]


def fat_tree(k: int) -> Ends:
    """The switches alone."""
    half = range(k // 2)
    down = [(f"edge{pod}_{e}", f"agg{pod}_{a}") for pod, e, a in product(range(k), half, half)]
    return down + [(f"agg{pod}_{a}", f"core{a}_{c}") for pod, a, c in product(range(k), half, half)]


def inline(ends: Ends) -> dict[str, Any]:
    nodes = list(dict.fromkeys(node for pair in ends for node in pair))
    return {"nodes": nodes, "links": {f"{a}--{b}": {"ends": [a, b]} for a, b in ends}}


def write(folder: Path, topology: dict[str, Any], analysis: dict[str, Any], **sections: Any) -> Path:
    """A case with one analysis, `main`. JSON is YAML too."""
    path = folder / "case.yaml"
    main = {"evaluator": "connectivity", "explain": False} | analysis
    path.write_text(json.dumps({"netrel": 1, "topology": topology, "analyses": {"main": main}} | sections))
    return path


def evaluated(case: Path, *flags: object) -> tuple[Run, dict[str, Any]]:
    """A timed run, with the case's first analysis."""
    run = netrel("run", case, "--json", *flags)
    return run, next(iter(json.loads(run.stdout)["analyses"].values()))


def gap(analysis: dict[str, Any]) -> float:
    low, high = analysis["unreliability_bounds"]
    return (high - low) / high if high else 0.0


def described(run: Run, analysis: dict[str, Any]) -> str:
    width = f", gap {gap(analysis):.1e}" if analysis["accuracy"] != "exact" else ""
    return f"{run}; {analysis['unreliability']:.4g}, {analysis['accuracy']}{width}"


def links_at(availability: float, nodes: float | None = None) -> dict[str, Any]:
    return {
        "defaults": {"link": {"availability": availability}}
        | ({"node": {"availability": nodes}} if nodes else {})
    }


def speed_up(name: str, case: Path) -> Row:
    """Beside what this machine gives two separate runs at once, which no sharing of one run can beat."""
    one, every = evaluated(case, "--jobs", 1)[0], evaluated(case)[0]
    with ThreadPoolExecutor(2) as threads:
        both = max(run.seconds for run, _ in threads.map(lambda _: evaluated(case, "--jobs", 1), range(2)))
    ratio = one.seconds / every.seconds
    figure = f"{one.seconds:.1f} s on one core, {every.seconds:.1f} s on all: {ratio:.2f} ×"
    most = 2 * one.seconds / both
    figure += f". Two separate runs: {most:.2f} ×. Share: {ratio / most:.2f}"
    holds = ratio / most >= TWO_CORE_SHARE and one.stdout == every.stdout
    return Row(name, figure, f"a share of {TWO_CORE_SHARE}, same bytes", holds)
