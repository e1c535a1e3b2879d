"""Installed from a wheel or a git URL, and run outside the checkout. The dependencies are those at hand."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
ROUTED_TRIANGLE = """
netrel: 1
topology:
  defaults: {link: {availability: 0.9, capacity: 10}}
  nodes: [A, B, C]
  links: {AB: {ends: [A, B]}, AC: {ends: [A, C]}, CB: {ends: [C, B]}}
demands: {all: {matrix: [[A, B, 5]]}}
analyses: {main: {evaluator: routing, classes: [all]}}
"""


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_example_is_reported_outside_the_checkout(tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this copy of the source is not a git checkout")
    site = tmp_path / "site"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        site,
        package,
    )
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = run(
        sys.executable, "-c", "from netrel.runtime.shipped import shipped; print(shipped('cases'))", **outside
    )
    assert where.startswith(str(site))
    run(site / "bin/netrel", "init", "demo", "--example", "twaren_two_source", **outside)
    run(site / "bin/netrel", "report", "demo/case.yaml", **outside)
    for page in ("report.html", "report.md"):
        text = (tmp_path / "reports/demo" / page).read_text("utf-8")
        assert "41.40%" in text and "54.73%" in text
    # Routing compiles its kernel from the installed source.
    (tmp_path / "routed.yaml").write_text(ROUTED_TRIANGLE)
    result = json.loads(run(site / "bin/netrel", "run", "routed.yaml", "--json", **outside))
    assert result["analyses"]["main"]["reliability"] == pytest.approx(1 - 0.1 * (1 - 0.9**2))
