"""Capacity across networks that are too wide for one sweep, with proven bounds."""

from typing import Any

from benchmarks.harness import Row, scratch
from benchmarks.networks import described, evaluated, fat_tree, gap, inline, write

FAR_APART = "R227", "R23"  # 29 hops: the farthest two nodes of gabriel/500/0 that have four links or more
TYPICAL = "R0", "R499"  # 13 hops


def measure() -> list[Row]:
    def mesh(**link: Any) -> dict[str, Any]:
        return {"catalog": "gabriel/500/0", "defaults": {"link": link}}

    fabric = inline(fat_tree(8)) | {"defaults": {"link": {"availability": 0.999, "capacity": 1}}}
    good, poor = mesh(availability=0.999, capacity=1), mesh(availability=0.99, capacity=1)
    multi_state = mesh(states={0: 0.01, 1: 0.04, 2: 0.95})
    rows = []
    with scratch() as folder:
        for name, topology, ends, amount, most_gap, seconds in (
            ("k = 8 fat tree, 3 units between two pods", fabric, ("edge0_0", "edge7_0"), 3, 1e-3, 5),
            ("500-node mesh at 0.999, 2 units over 29 hops", good, FAR_APART, 2, 1e-2, 20),
            ("500-node mesh at 0.99, 2 units over 29 hops", poor, FAR_APART, 2, 1e-2, 20),
            ("500-node mesh of three-state links, 4 units over 13 hops", multi_state, TYPICAL, 4, 1e-2, 20),
        ):
            demands = {"bulk": {"from": ends[0], "to": ends[1], "amount": amount}}
            case = write(folder, topology, {"evaluator": "capacity", "demand": "bulk"}, demands=demands)
            if not rows:  # the first run after an install also compiles the kernel
                rows.append(Row("the fat tree's first run", str(evaluated(case)[0])))
            run, main = evaluated(case)
            holds = main["accuracy"] != "sampled" and gap(main) <= most_gap and run.seconds < seconds
            rows.append(
                Row(name, described(run, main), f"a proven gap of {most_gap:g} in {seconds} s", holds)
            )
    return rows
