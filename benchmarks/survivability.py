"""Survivability of a small backbone, of germany50 with its own demands, and the example with delay limits."""

from math import comb

from benchmarks.harness import ROOT, Row, netrel, scratch
from benchmarks.networks import described, evaluated, speed_up, write

LINKS, LINK_UP, NODES, NODE_UP = 88, 0.999, 50, 0.9999
CAPACITY = 150  # all 662 demands fit, and some single link failures lose traffic


def gap_of_the_paper() -> float:
    """The probability of every state but the 118,103 of its kinds."""

    def exactly(down: int, count: int, up: float) -> float:
        return comb(count, down) * (1 - up) ** down * up ** (count - down)

    kinds = (0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (0, 3)
    return 1 - sum(exactly(nodes, NODES, NODE_UP) * exactly(links, LINKS, LINK_UP) for nodes, links in kinds)


def backbone() -> Row:
    """An invented backbone of 20 routers and 36 links with a full matrix, at the default levels."""
    data = ROOT / "benchmarks" / "data"
    defaults = {"link": {"mtbf": "0.5 y", "mttr": "8 h"}, "node": {"mtbf": "10 y", "mttr": "4 h"}}
    with scratch() as folder:
        case = write(
            folder,
            {"file": str(data / "backbone-links.csv"), "defaults": defaults},
            {"evaluator": "survivability", "classes": ["all"], "target": "99.9%", "explain": True},
            demands={"all": {"matrix": str(data / "backbone-traffic.csv")}},
        )
        run, main = evaluated(case)
    return Row(
        "survivability of a 20-router backbone, explained", described(run, main), "5 s", run.seconds < 5
    )


def measure() -> list[Row]:
    defaults = {"link": {"availability": LINK_UP, "capacity": CAPACITY}, "node": {"availability": NODE_UP}}
    with scratch() as folder:
        case = write(
            folder,
            {"catalog": "sndlib/germany50", "defaults": defaults},
            {"evaluator": "survivability", "classes": ["all"], "explain": True},
            demands={"all": {"matrix": "topology"}},
        )
        every, main = evaluated(case)
        cores = speed_up("the same, on one core and on all", case)
    gap = max(
        high - low for low, high in (level["unreliability_bounds"] for level in main["levels"].values())
    )
    paper = gap_of_the_paper()
    solved = f"{main['states_solved']:,} of {main['states_examined']:,} states solved"
    example = netrel("run", ROOT / "cases" / "mpls_backbone.yaml", "--json")
    return [
        backbone(),
        Row(
            "survivability of germany50, 662 demands",
            f"{every}; widest gap {gap:.1e}, {solved}",
            f"60 s, 2 GB, the paper's gap of {paper:.1e}",
            every.seconds < 60 and every.megabytes < 2048 and gap <= paper,
        ),
        cores,
        Row("the MPLS example, with delay limits and its sweep", str(example), "20 s", example.seconds < 20),
    ]
