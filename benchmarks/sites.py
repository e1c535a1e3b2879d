"""Many non-transit sites, each explained: a branch WAN, and dual-homed sites on a meshed core."""

import json
import random
from pathlib import Path

from benchmarks.harness import Row, netrel, scratch
from benchmarks.networks import speed_up


def write_sites(path: Path, sites: int, core: int) -> Path:
    """A ring of core routers with chords. Each site has links of its own quality to two random routers."""
    rng = random.Random(1)
    routers = [f"core{number}" for number in range(core)]
    ends = {tuple(sorted((number, (number + step) % core))) for number in range(core) for step in (1, 5)}
    links = {f"trunk{one}-{other}": {"ends": [routers[one], routers[other]]} for one, other in sorted(ends)}
    names = [f"site{number}" for number in range(sites)]
    for name in names:
        for router in rng.sample(routers, 2):
            links[f"to-{name}-{router}"] = {"ends": [name, router], "mtbf": f"{rng.randint(20, 400)} d"}
    topology = {
        "groups": {"sites": {"match": "site*", "transit": False, "users": 20}},
        "defaults": {"link": {"mtbf": "1 y", "mttr": "8 h"}, "node": {"mtbf": "10 y", "mttr": "4 h"}},
        "nodes": routers + names,
        "links": links,
    }
    servers = [routers[0], routers[core // 2]]
    analysis = {"evaluator": "connectivity", "sites": "sites", "any_of": servers, "target": "99.99%"}
    path.write_text(json.dumps({"netrel": 1, "topology": topology, "analyses": {"sla": analysis}}))
    return path


def measure() -> list[Row]:
    rows = []
    with scratch() as folder:
        for sites, core, seconds in ((60, 4, 2), (1000, 20, 10), (10_000, 20, None)):
            run = netrel("run", write_sites(folder / "sites.yaml", sites, core), "--json")
            name = f"{sites:,} dual-homed sites on {core} core routers, explained"
            target = f"under {seconds} s and 1 GB" if seconds else ""
            rows.append(
                Row(name, str(run), target, seconds and run.seconds < seconds and run.megabytes < 1024)
            )
        rows.append(
            speed_up("3,000 sites on one core and on all", write_sites(folder / "sites.yaml", 3000, 20))
        )
    return rows
