"""Plans of candidate links, duplicates and metrics, each beside a greedy plan.

Greedy takes the best gain for the money at each step, and never goes back. Its figure, like the plan's,
comes from evaluating its network afresh. All the networks but germany50 are invented.
"""

import json
import random
import shutil
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import netrel
from benchmarks.harness import ROOT, Row, Run, scratch
from benchmarks.networks import evaluated
from netrel import evaluators
from netrel.evaluators.routing.routed_network import RoutedNetwork, metric_of
from netrel.insights.plans.likely_states import judge, likely_states, routing_scorer
from netrel.insights.plans.metrics import with_metrics
from netrel.insights.plans.offers import Chosen, Offers
from netrel.model.case import Analysis
from netrel.model.network import Network

GREEDY_FACTORS = (0.25, 0.5, 0.8, 1.25, 1.5, 2, 4)  # by which greedy may multiply a metric
GREEDY_STATES = 5000


def measure() -> Iterator[Row]:
    with scratch() as folder:
        yield sites(folder)
        yield germany50(folder)
        yield metrics(folder)
        yield ring(folder)


def sites(folder: Path) -> Row:
    """200 branches on one circuit each, with an LTE backup on offer at a price of its own."""
    draw, names = random.Random(1), [f"BR{number:03}" for number in range(200)]
    nodes: dict[str, Any] = {"DC1": {}, "DC2": {}, "mpls": {"availability": 0.9999}, "mobile": {}}
    links: dict[str, Any] = {
        f"{centre}-{cloud}": {"ends": [centre, cloud], "availability": 0.999}
        for centre in ("DC1", "DC2")
        for cloud in ("mpls", "mobile")
    }
    for name in names:
        nodes[name] = {"transit": False, "users": draw.randint(5, 200)}
        links[f"{name}-mpls"] = {"ends": [name, "mpls"], "mtbf": f"{draw.randint(30, 700)} d", "mttr": "8 h"}
        backup = {"availability": 0.99, "candidate": True, "cost": draw.randint(30_000, 150_000) / 100}
        links[f"{name}-lte"] = {"ends": [name, "mobile"], **backup}
    main = {"evaluator": "connectivity", "sites": names, "any_of": ["DC1", "DC2"], "plan": {"budget": 40_000}}
    path = _write(folder, {"nodes": nodes, "links": links}, main)
    run, found = _run(path)

    network, analysis, offers = _loaded(path)
    users = {name: float(network.nodes[name].users or 1) for name in names}

    def lost(chosen: Chosen) -> dict[str, float]:
        by_site = evaluators.answer(offers.planned(chosen), analysis.figure_only()).sites
        return {name: users[name] * by_site[name].estimate.unreliability for name in names}

    before, after = lost(frozenset()), lost(frozenset(offers.costs))
    gains = {f"{name}-lte": before[name] - after[name] for name in names}
    chosen = _greedy(offers, 40_000, lambda sets: [-sum(gains[name] for name in each) for each in sets])
    greedy, plan = sum(lost(chosen).values()) / sum(users.values()), found["plan"]
    figure = f"{run}; {_change(found, 'mean_unreliability', greedy)}"
    return Row(
        "200 sites with a candidate each", figure, "proven in 10 s", plan["optimal"] and run.seconds <= 10
    )


def germany50(folder: Path) -> Row:
    """SNDlib's network and demands, with lengths as metrics: 25 upgrades and 25 new links on offer."""
    topology: dict[str, Any] = {"catalog": "sndlib/germany50"}
    topology["defaults"] = {"link": {"availability": 0.999, "capacity": 400}}
    main: dict[str, Any] = {"evaluator": "routing", "classes": ["all"]}
    nearby = {"plan": {"budget": 1, "new_links": {"cost_per_km": 1}}}
    network, analysis, offers = _loaded(_write(folder, topology, main | nearby, "catalog"))
    links: dict[str, Any] = {
        name: {"metric": round(link.length_km or 1)} for name, link in network.links.items()
    }
    routed = _routed(
        with_metrics(network, {name: (own["metric"],) * 2 for name, own in links.items()}), analysis
    )
    worst = routed.loads([[name] for name in routed.links]).utilization.max(axis=0)
    busiest = [network.links[routed.links[number]] for number in (-worst).argsort(kind="stable")[:25]]
    new = random.Random(1).sample(list(offers.network.candidates.values()), 25)
    for link in (*busiest, *new):
        km = round(link.length_km or 1)
        links[f"new-{link.name}"] = {"ends": link.ends, "metric": km, "candidate": True, "cost": 50 + km}
    path = _write(folder, topology | {"links": links}, main | {"plan": {"budget": 600}}, "catalog")
    run, found = _run(path, jobs=2)

    network, analysis, offers = _loaded(path)
    assert analysis.plan
    scorer = routing_scorer(
        _routed(network, analysis), offers, analysis, analysis.plan, found["unreliability"]
    )
    chosen = _greedy(offers, 600, lambda sets: [score.shortfall for score in scorer.scores(sets)])
    figure = f"{run}; {_change(found, 'unreliability', _failure(offers.planned(chosen), analysis))}"
    return Row("50 candidates on germany50 under routing, two cores", figure, "120 s", run.seconds <= 120)


def metrics(folder: Path) -> Row:
    """Greedy tries each link at a few multiples of its metric, five times over."""
    for name in ("links", "traffic"):
        shutil.copy(ROOT / f"benchmarks/data/backbone-{name}.csv", folder)
    topology = {"file": "backbone-links.csv", "defaults": {"link": {"mtbf": "1 y", "mttr": "8 h"}}}
    main = {"evaluator": "routing", "classes": ["all"], "plan": {"metrics": 5}}
    path = _write(folder, topology, main, "backbone-traffic.csv")
    run, found = _run(path)

    network, analysis, _ = _loaded(path)
    routed = _routed(network, analysis)
    listed = likely_states(routed.causes, GREEDY_STATES, found["unreliability"], 0)
    moves = [
        {name: (metric := max(1, round(metric_of(network, link)[0] * factor)), metric)}
        for name, link in network.links.items()
        for factor in GREEDY_FACTORS
    ]
    changed: dict[str, tuple[int, int]] = {}
    for _ in range(5):
        tried = [changed, *(changed | move for move in moves)]
        changed = min(tried, key=lambda each: judge(routed.with_metrics(each).problem, listed).failure)
    greedy = _failure(with_metrics(network, changed), analysis)
    figure = f"{run}; {len(found['plan']['metrics'])} changed; {_change(found, 'unreliability', greedy)}"
    return Row("Five metrics on a backbone of 20 routers", figure)


def ring(folder: Path) -> Row:
    """Every set of five ties, which no bound can cut short."""
    links = {f"l{n}": {"ends": [f"n{n}", f"n{(n + 1) % 20}"], "availability": 0.99} for n in range(20)}
    main = {"evaluator": "connectivity", "terminals": "all", "plan": {"budget": 5}}
    path = _write(folder, {"nodes": [f"n{n}" for n in range(20)], "links": links}, main)
    run, found = min((_run(path) for _ in range(3)), key=lambda each: each[0].seconds)
    _, analysis, offers = _loaded(path)
    chosen = _greedy(offers, 5, lambda sets: [_failure(offers.planned(each), analysis) for each in sets])
    figure = f"{run}; {_change(found, 'unreliability', _failure(offers.planned(chosen), analysis))}"
    holds = found["plan"]["optimal"] and run.seconds <= 1
    return Row("A budget of 5 on a uniform ring of 20 links", figure, "proven in 1 s", holds)


def _greedy(offers: Offers, budget: int, failures: Callable[[list[Chosen]], list[float]]) -> Chosen:
    chosen, left = frozenset[str](), Fraction(budget)
    while names := [name for name, cost in offers.costs.items() if name not in chosen and cost <= left]:
        now, *after = failures([chosen, *(chosen | {name} for name in names)])
        values = {name: (now - each) / offers.costs[name] for name, each in zip(names, after, strict=True)}
        best = max(names, key=values.__getitem__)
        if values[best] <= 0:
            break
        chosen, left = chosen | {best}, left - offers.costs[best]
    return chosen


def _write(folder: Path, topology: dict[str, Any], main: dict[str, Any], matrix: str | None = None) -> Path:
    case = {"netrel": 1, "topology": topology, "analyses": {"main": main}}
    demands = {"demands": {"all": {"matrix": matrix}}} if matrix else {}
    (path := folder / "case.yaml").write_text(json.dumps(case | demands, indent=1))
    return path


def _run(case: Path, jobs: int = 1) -> tuple[Run, dict[str, Any]]:
    return evaluated(case, "--jobs", jobs)


def _loaded(path: Path) -> tuple[Network, Analysis, Offers]:
    case = netrel.load(path)
    analysis = case.analyses["main"]
    assert analysis.plan
    return case.network, analysis, Offers.of(case.network, analysis.plan)


def _routed(network: Network, analysis: Analysis) -> RoutedNetwork:
    return RoutedNetwork(network, analysis.question)  # type: ignore[arg-type]


def _failure(network: Network, analysis: Analysis) -> float:
    return evaluators.answer(network, analysis.figure_only()).estimate.unreliability


def _change(found: dict[str, Any], field: str, greedy: float) -> str:
    proven = ", proven" if found["plan"]["optimal"] else ""
    return f"{found[field]:.5g} to {found['plan'][field]:.5g}{proven}; greedy {greedy:.5g}"
