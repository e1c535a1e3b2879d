"""A whole run on TWAREN, against the time that the core libraries take to import."""

import sys

from benchmarks.harness import ROOT, Row, fastest, netrel, timed


def measure() -> list[Row]:
    imports = [sys.executable, "-c", "import yaml, jsonschema, numpy, networkx, jinja2, typer"]
    pairs = [(timed(imports), netrel("run", ROOT / "cases/twaren_two_source.yaml")) for _ in range(7)]
    floor, run = (fastest(*runs) for runs in zip(*pairs, strict=True))
    ratio = run.seconds / floor.seconds
    figure = f"{run.seconds:.2f} s against {floor.seconds:.2f} s: {ratio:.2f} ×"
    return [Row("`netrel run` on TWAREN, against importing six libraries", figure, "1.5 ×", ratio <= 1.5)]
