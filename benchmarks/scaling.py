"""All pairs, two cores against one, and ten times the usual size."""

from benchmarks.harness import Row, scratch
from benchmarks.networks import described, evaluated, fat_tree, grid, inline, links_at, speed_up, write


def measure() -> list[Row]:
    rows = []
    with scratch() as folder:
        germany = {"catalog": "sndlib/germany50"} | links_at(0.99, nodes=0.999)
        run, main = evaluated(write(folder, germany, {"pairs": "all", "explain": True}))
        rows.append(
            Row("all 1,225 pairs of germany50, failing nodes", described(run, main), "10 s", run.seconds < 10)
        )

        scenarios = {f"s{n}": {"topology": links_at(0.99 - n / 2000)} for n in range(1, 24)}
        for name, topology, analysis, sections in (
            (
                "24 scenarios of gabriel/500/0",
                {"catalog": "gabriel/500/0"} | links_at(0.99),
                {"tolerance": 1e-6},
                {"scenarios": scenarios},
            ),
            (
                "sampling a fat tree",
                inline(fat_tree(8)) | links_at(0.999),
                {"method": "sample", "effort": 30},
                {},
            ),
        ):
            case = write(folder, topology, {"terminals": "all"} | analysis, **sections)
            rows.append(speed_up(name, case))

        for name, ends in (
            ("a backbone 10 nodes wide, 1,000 links", grid(53, 10)),
            ("a backbone 10 nodes wide, 10,000 links", grid(527, 10)),
            ("a 23 × 23 grid, 1,000 links", grid(23)),
            ("a 71 × 71 grid, 10,000 links", grid(71)),
        ):
            run, main = evaluated(write(folder, inline(ends) | links_at(0.999), {"terminals": "all"}))
            rows.append(Row(name, described(run, main)))
    return rows
