"""Forecasts for many sites from an invented log, and from stated figures on a meshed core."""

import json
import random
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.harness import Row, netrel, scratch
from benchmarks.sites import write_sites

START, DAYS = datetime(2026, 1, 1), 180


def write_logged_sites(folder: Path, elements: int, incidents: int) -> Path:
    """180 sites over logged risks: 60 on one, 60 on five in series and 60 on a redundant pair."""
    rng = random.Random(1)
    risks = [f"risk{number}" for number in range(elements)]
    rows = ["element,start,end"]
    for _ in range(incidents):
        start = START + timedelta(days=rng.uniform(0, DAYS))
        end = start + timedelta(hours=rng.lognormvariate(0, 1.2))
        struck = rng.sample(risks, rng.choice((1, 1, 1, 2, 5)))
        rows += [f"{name},{start:%Y-%m-%d %H:%M:%S},{end:%Y-%m-%d %H:%M:%S}" for name in struck]
    (folder / "log.csv").write_text("\n".join(rows))
    paths = {}
    for number in range(60):
        paths[f"one{number}"] = [rng.sample(risks, 1)]
        paths[f"series{number}"] = [rng.sample(risks, 5)]
        paths[f"pair{number}"] = [[name] for name in rng.sample(risks, 2)]
    links = {
        f"{site}-{number}": {"ends": [site, "hub"], "via": via}
        for site, own in paths.items()
        for number, via in enumerate(own)
    }
    nodes = {"hub": {}} | {site: {"transit": False} for site in paths}
    analysis = {"evaluator": "connectivity", "sites": list(paths), "any_of": ["hub"], "target": 0.999}
    case = {
        "netrel": 1,
        "topology": {"nodes": nodes, "risks": risks, "links": links},
        "outages": {"file": "log.csv", "window": {"from": str(START), "to": str(START + timedelta(DAYS))}},
        "analyses": {"sla": analysis | {"period": "30 d"}},
    }
    (folder / "logged.yaml").write_text(json.dumps(case))
    return folder / "logged.yaml"


def write_stated_sites(folder: Path, sites: int, core: int) -> Path:
    """The benchmark of many sites, with a monthly SLA."""
    path = write_sites(folder / "stated.yaml", sites, core)
    case = json.loads(path.read_text())
    case["analyses"]["sla"]["period"] = "month"
    path.write_text(json.dumps(case))
    return path


def measure() -> list[Row]:
    rows = []
    with scratch() as folder:
        for elements, incidents in ((10, 150), (4000, 3000)):
            run = netrel("run", write_logged_sites(folder, elements, incidents), "--json")
            name = f"180 sites forecast from a log of {elements:,} elements and {incidents:,} incidents"
            rows.append(Row(name, str(run), "under 10 s", run.seconds < 10))
        run = netrel("run", write_stated_sites(folder, 1000, 20), "--json")
        rows.append(Row("1,000 dual-homed sites on 20 core routers, forecast from stated figures", str(run)))
    return rows
