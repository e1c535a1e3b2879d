"""Networks whose frontier is wide, at the default tolerance, to show what `auto` chooses."""

import random

import netrel
from benchmarks.harness import Row, scratch
from benchmarks.networks import described, evaluated, fat_tree, inline, leaf_spine, links_at, write


def measure() -> list[Row]:
    failing = links_at(0.999, nodes=0.9999)
    leaves = [f"leaf{number}" for number in range(32)]
    edges = [f"edge{pod}_{number}" for pod in range(8) for number in range(4)]
    units = {"defaults": {"link": {"availability": 0.999, "capacity": 1}}}
    flow = {"evaluator": "capacity", "demand": "bulk"}
    rows = []
    with scratch() as folder:
        germany = {"catalog": "sndlib/germany50"} | links_at(0.999)
        links = list(netrel.load(write(folder, germany, {"terminals": "all"})).network.links)
        random.Random(0).shuffle(links)
        risks = {f"risk{number}": {"availability": 0.999} for number in range(30)}
        via = {
            link: {"via": [f"risk{i % 30}" for i in range(at, 90, len(links))]}
            for at, link in enumerate(links)
        }
        for name, topology, analysis, demand in (
            (
                "leaf-spine 8 × 32, all switches",
                inline(leaf_spine(8, 32)) | links_at(0.999),
                {"terminals": "all"},
                None,
            ),
            (
                "leaf-spine 8 × 32, all leaves, failing switches",
                inline(leaf_spine(8, 32)) | failing,
                {"terminals": leaves},
                None,
            ),
            (
                "leaf-spine 8 × 32, 7 units between two leaves",
                inline(leaf_spine(8, 32)) | units,
                flow,
                ("leaf0", "leaf31", 7),
            ),
            (
                "k = 8 fat tree, all switches",
                inline(fat_tree(8)) | links_at(0.999),
                {"terminals": "all"},
                None,
            ),
            (
                "k = 8 fat tree, all edge switches, failing switches",
                inline(fat_tree(8)) | failing,
                {"terminals": edges},
                None,
            ),
            (
                "germany50, 30 risks of three scattered links each",
                germany | {"risks": risks, "links": via},
                {"terminals": "all"},
                None,
            ),
        ):
            sections = (
                {"demands": {"bulk": dict(zip(("from", "to", "amount"), demand, strict=True))}}
                if demand
                else {}
            )
            run, main = evaluated(write(folder, topology, analysis, **sections))
            rows.append(Row(name, f"{described(run, main)}, by {main['method']}"))
    return rows
