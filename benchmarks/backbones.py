"""Backbones and grids, as whole processes: each under 5 s and 1 GB, within its tolerance."""

from benchmarks.harness import Row, scratch
from benchmarks.networks import described, evaluated, gap, grid, inline, links_at, write

CATALOG = (
    "sndlib/dfn-bwin",
    "sndlib/germany50",
    "sndlib/ta2",
    "gabriel/100/0",
    "gabriel/200/0",
    "backbone/europe_nosc",
    "gabriel/500/0",
)
THREE_STATES = {"defaults": {"link": {"states": {"0": 0.01, "1": 0.04, "2": 0.95}}}}


def measure() -> list[Row]:
    every = {"terminals": "all", "tolerance": 1e-6}
    germany, nobel = {"catalog": "sndlib/germany50"}, {"catalog": "sndlib/nobel-eu"}
    cases = [(f"{key}, all nodes", {"catalog": key} | links_at(0.99), every, {}) for key in CATALOG]
    cases += [(f"{n} × {n} grid, all nodes", inline(grid(n)) | links_at(0.99), every, {}) for n in (12, 16)]
    for name, topology, terminals in (
        (
            "germany50, five cities",
            germany | links_at(0.95),
            ["Berlin", "Hamburg", "Muenchen", "Koeln", "Frankfurt"],
        ),
        (
            "germany50, a pair, failing nodes",
            germany | links_at(1, nodes=0.999),
            ["Hamburg", "Muenchen"],
        ),
        (
            "nobel-eu, a pair, failing nodes",
            nobel | links_at(0.99, nodes=0.999),
            ["Madrid", "Stockholm"],
        ),
    ):
        cases.append((name, topology, every | {"terminals": terminals}, {}))
    for key, source, sink in (("cost266", "Lisbon", "Helsinki"), ("germany50", "Hamburg", "Muenchen")):
        analysis = {"evaluator": "capacity", "demand": "bulk", "tolerance": 1e-3}
        demands = {"demands": {"bulk": {"from": source, "to": sink, "amount": 4}}}
        cases.append(
            (
                f"{key}, a flow over three-state links",
                {"catalog": f"sndlib/{key}"} | THREE_STATES,
                analysis,
                demands,
            )
        )
    rows = []
    with scratch() as folder:
        for name, topology, analysis, sections in cases:
            run, main = evaluated(write(folder, topology, analysis, **sections))
            holds = run.seconds < 5 and run.megabytes < 1024 and gap(main) <= analysis["tolerance"]
            rows.append(Row(name, described(run, main), f"5 s, 1 GB, gap {analysis['tolerance']:g}", holds))
    return rows
