"""Planned work: one window, and the table of what is safe to take out."""

import json
from pathlib import Path

from benchmarks.harness import ROOT, Row, netrel, scratch
from benchmarks.sites import write_sites


def write_torus(path: Path, side: int) -> Path:
    """Every router has four links, so it takes three failures to cut one off while a link is out."""
    links = {
        f"{way}{row}-{column}": {
            "ends": [f"r{row}-{column}", f"r{(row + down) % side}-{(column + 1 - down) % side}"]
        }
        for row in range(side)
        for column in range(side)
        for down, way in enumerate("hv")
    }
    topology = {
        "defaults": {"link": {"mtbf": "180 d", "mttr": "8 h"}},
        "nodes": [f"r{row}-{column}" for row in range(side) for column in range(side)],
        "links": links,
    }
    analyses = {"all": {"evaluator": "connectivity", "terminals": "all"}}
    path.write_text(json.dumps({"netrel": 1, "topology": topology, "analyses": analyses}))
    return path


def _rows(name: str, case: Path, out: str, seconds: int | None) -> list[Row]:
    window = netrel("what-if", case, "--out", out, "--for", "4h", "--json")
    table = netrel("what-if", case, "--json")
    (found, *_) = json.loads(window.stdout)["maintenance"]["what-if"]["analyses"].values()
    low, high = found["interruption_bounds"]
    rows = json.loads(table.stdout)["removal_safety"]["elements"].values()
    checked = sum(row["outcome"] != "unchecked" for row in rows)
    target = f"under {seconds} s" if seconds else ""
    return [
        Row(
            f"{name}, {out} out for 4 h",
            f"{window}; {low:.3g} to {high:.3g}, {found['accuracy']}",
            target,
            window.seconds < seconds if seconds else None,
        ),
        Row(
            f"{name}, the table",
            f"{table}; {checked:,} of {len(rows):,} rows in full",
            target,
            table.seconds < seconds if seconds else None,
        ),
    ]


def measure() -> list[Row]:
    backbone = ROOT / "cases/isis_backbone.yaml"
    netrel("what-if", backbone)  # compiles the routing kernel, which is then cached
    rows = _rows("The IS-IS example under routing", backbone, "ams--lon", 3)
    with scratch() as folder:
        for sites, core, seconds in ((60, 4, 3), (1000, 20, None)):
            case = write_sites(folder / "sites.yaml", sites, core)
            rows += _rows(f"{sites:,} dual-homed sites on {core} core routers", case, "core1", seconds)
        for side in (5, 15):
            case = write_torus(folder / "torus.yaml", side)
            rows += _rows(f"A torus of {side * side} routers", case, "h0-0", None)
    return rows
