"""Fabrics of non-transit hosts, a long dual ring, and all the pairs of a large backbone."""

import random
from typing import Any

from benchmarks.harness import Row, scratch
from benchmarks.networks import described, evaluated, gap, inline, links_at, write

RACKS, HOSTS_PER_RACK, SPINES = 8, 40, 4
TOLERANCE = 1e-4


def fabric() -> dict[str, Any]:
    """Each host has links of its own quality to its rack's two leaves, which are on different feeds."""
    rng = random.Random(0)
    either = {"via": ["either"]}
    nodes: dict[str, Any] = {f"spine{n}": either | {"availability": 0.9998} for n in range(SPINES)}
    ends = []
    for rack in range(RACKS):
        hosts = [f"host{rack}_{n}" for n in range(HOSTS_PER_RACK)]
        nodes |= {host: either | {"transit": False} for host in hosts}
        for side in "ab":
            nodes[f"leaf{rack}{side}"] = {"availability": 0.9997, "via": [side]}
            ends += [(f"leaf{rack}{side}", other) for other in (*hosts, *list(nodes)[:SPINES])]
    links = {f"{a}--{b}": {"ends": [a, b], "unavailability": rng.uniform(2e-4, 1e-3)} for a, b in ends}
    risks = {side: {"availability": 0.999} for side in "ab"} | {"either": {"at_least": 1, "of": ["a", "b"]}}
    return {"groups": {"hosts": {"match": ["host*"]}}, "nodes": nodes, "links": links, "risks": risks}


def measure() -> list[Row]:
    rows = []
    quorum = {"any_of": [f"host{rack}_1" for rack in range(5)], "at_least": 3}
    with scratch() as folder:
        for name, analysis in (
            ("every two have a path, explained", {"terminals": ["hosts"], "explain": True}),
            ("one reaches 3 of 5 servers, explained", {"terminals": ["host7_0"], "explain": True} | quorum),
            ("all reach 3 of 5 servers", {"terminals": ["hosts"]} | quorum),
        ):
            run, main = evaluated(write(folder, fabric(), analysis))
            holds = run.seconds < 5 and main["tolerance_met"]
            rows.append(Row(f"320 dual-homed hosts: {name}", described(run, main), "5 s", holds))

        stations = [f"D{n}" for n in range(200)]
        ring = inline(list(zip(stations, [*stations[1:], stations[0]], strict=True))) | links_at(0.9999)
        analysis = {"evaluator": "dual-ring", "ring": stations, "terminals": "all", "explain": True}
        run, main = evaluated(write(folder, ring, analysis))
        holds = run.seconds < 2 and main["cuts_complete"]
        rows.append(
            Row("a dual ring of 200 stations, all terminals, explained", described(run, main), "2 s", holds)
        )

        for name, defaults in (("links", links_at(0.999)), ("links and nodes", links_at(0.99, nodes=0.999))):
            run, main = evaluated(write(folder, {"catalog": "gabriel/200/0"} | defaults, {"pairs": "all"}))
            widest = max(gap(figure) for row in main["pairs"].values() for figure in row.values())
            figure, holds = f"{run}; widest gap {widest:.1e}", run.seconds < 60 and widest <= TOLERANCE
            rows.append(
                Row(f"all 19,900 pairs of 200 nodes, failing {name}", figure, "60 s, gap 1e-4", holds)
            )
    return rows
