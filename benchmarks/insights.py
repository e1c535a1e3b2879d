"""What the insights cost on gabriel/200/0, against one evaluation in the same process."""

import random
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import netrel
from benchmarks.harness import Row, scratch
from benchmarks.networks import evaluated, links_at, write
from netrel import evaluators
from netrel.insights.importance import importance, unavailabilities

CATALOG = {"catalog": "gabriel/200/0"}


def measure() -> list[Row]:
    rows = []
    with scratch() as folder:
        topology = CATALOG | {"defaults": {"link": {"mtbf": "990 h", "mttr": "10 h"}}}
        case = netrel.load(write(folder, topology, {"terminals": "all"}))
        ratio = _seconds(lambda: _importance(case)) / _seconds(lambda: netrel.evaluate(case))
        rows.append(
            Row(
                "importance of 396 links, with the evaluation",
                f"{ratio:.1f} × one evaluation",
                "3 ×",
                ratio <= 3,
            )
        )
        log = {
            "outages": {
                "file": _invented_log(folder, case).name,
                "window": {"from": "2025-01-01", "to": "2026-01-01"},
            }
        }
        for name, network, sections in (("given figures", topology, {}), ("a year's log", CATALOG, log)):
            plain, full = (
                netrel.load(write(folder, network, {"terminals": "all", "explain": on}, **sections))
                for on in (False, True)
            )
            ratio = _seconds(lambda case=full: netrel.evaluate(case)) / _seconds(
                lambda case=plain: netrel.evaluate(case)
            )
            rows.append(
                Row(
                    f"everything on by default, from {name}",
                    f"{ratio:.1f} × one evaluation",
                    "10 ×",
                    ratio <= 10,
                )
            )
        run, main = evaluated(
            write(folder, CATALOG | links_at(0.99), {"terminals": "all", "plan": {"budget": 10}})
        )
        figure = f"{run}; {main['unreliability']:.3g} to {main['plan']['unreliability']:.3g}"
        rows.append(
            Row(
                "a plan of 10 duplications",
                figure,
                "30 s",
                run.seconds < 30 and len(main["plan"]["duplicate"]) == 10,
            )
        )
    return rows


def _importance(case: netrel.Case) -> None:
    answer = evaluators.answer(case.network, case.analyses["main"].figure_only(keep_structure=True))
    assert answer.structure is not None
    down = unavailabilities(answer.structure, case.network.failure_data)
    assert (
        len(importance(answer.structure, down, answer.structure.sensitivity(down), answer.estimate.low))
        == 396
    )


def _invented_log(folder: Path, case: netrel.Case) -> Path:
    rng = random.Random(0)
    lines = ["element,start,end"]
    for link in case.network.links:
        for _ in range(rng.randint(0, 16)):
            start = datetime(2025, 1, 1) + timedelta(minutes=rng.randrange(520_000))
            lines.append(f"{link},{start},{start + timedelta(minutes=int(rng.expovariate(1 / 600)) + 1)}")
    (folder / "outages.csv").write_text("\n".join(lines))
    return folder / "outages.csv"


def _seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
