"""`python -m benchmarks.run [NAME…]`: prints each benchmark's figures beside its targets, as Markdown."""

import compileall
import sys
from importlib import import_module

from benchmarks.harness import ROOT

NAMES = (
    "start_up",
    "backbones",
    "peers",
    "fabrics",
    "wide_flows",
    "rules",
    "sites",
    "forecasts",
    "maintenance",
    "routing",
    "plans",
    "insights",
    "survivability",
    "applications",
    "logs",
    "reports",
    "scaling",
    "growth",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"there is no benchmark {', '.join(sorted(unknown))}; use {', '.join(NAMES)}")
    compileall.compile_dir(ROOT / "netrel", quiet=1)  # as installing does, for netrel and its peers alike
    missed = 0
    for name in names or NAMES:
        print(f"\n### {name}\n\n| What | Measured | Target | Holds |\n|---|---|---|---|", flush=True)
        for row in import_module(f"benchmarks.{name}").measure():
            holds = {None: "", True: "yes", False: "NO"}[row.holds]
            print(f"| {row.name} | {row.figure} | {row.target} | {holds} |", flush=True)
            missed += holds == "NO"
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
