"""A whole run on a small case, against the time that the core libraries take to import."""

import sys
from pathlib import Path

from benchmarks.harness import ROOT, Row, fastest, netrel, scratch, timed
from benchmarks.networks import grid, inline, links_at, write

TARGET = 0.7
IMPORTS = [sys.executable, "-c", "import yaml, jsonschema, numpy, networkx, jinja2, typer"]


def measure() -> list[Row]:
    with scratch() as folder:
        small = write(folder, inline(grid(3)) | links_at(0.99), {"terminals": "all", "explain": True})
        return [
            _against_imports("a 3 × 3 grid, explained", small),
            _against_imports("TWAREN, with its log and its scenario", ROOT / "cases/twaren_two_source.yaml"),
        ]


def _against_imports(name: str, case: Path) -> Row:
    pairs = [(timed(IMPORTS), netrel("run", case)) for _ in range(7)]
    floor, run = (fastest(*runs) for runs in zip(*pairs, strict=True))
    ratio = run.seconds / floor.seconds
    figure = f"{run.seconds:.2f} s against {floor.seconds:.2f} s: {ratio:.2f} ×"
    return Row(
        f"`netrel run` on {name}, against importing six libraries", figure, f"{TARGET} ×", ratio <= TARGET
    )
