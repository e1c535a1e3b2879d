"""The insights of cases that mix non-transit nodes, quorums, k-of-n risks and bundles, against brute force."""

import math
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import pytest

from netrel.model.case import Analysis, Case, PlanRequest, Point, Variation
from netrel.pipeline import evaluate
from tests import brute_force as brute
from tests.evaluators.test_rules import random_connectivity
from tests.support import run_case

# Those whose service sometimes works and sometimes fails.
SEEDS = [
    seed
    for seed in range(60)
    if (case := random_connectivity(seed))[2](frozenset())
    and all(data.availability for data in case[0].failure_data.values())
]


def analysed(network, question, **options):
    analysis = Analysis("main", "connectivity", question, **options)
    return evaluate(Case(Path("case.yaml"), "", None, network, {"main": analysis})).analyses["main"]


def with_repair_times(network):
    """Each element that fails is repaired in one hour."""
    elements = dict(network.elements)
    for name, data in network.failure_data.items():
        if data.unavailability:
            timed = replace(data, mttr_hours=1.0, mtbf_hours=data.availability / data.unavailability)
            elements[name] = replace(elements[name], failure_data=timed)
    return replace(network, elements=elements)


@pytest.mark.parametrize("seed", SEEDS)
def test_importance_cuts_frequency_plans_and_vary(seed):
    network, question, uncached = random_connectivity(seed)
    network = with_repair_times(network)
    states = list(brute.states(network))
    works = {down: uncached(down) for _, down, _ in states}.__getitem__
    failing = {
        name: data.unavailability for name, data in network.failure_data.items() if data.unavailability
    }

    def failure(changes):
        return brute.failure(network.with_unavailability(changes), works)

    halved = {name: down / 2 for name, down in failing.items()}
    variation = Variation("p", None, (Point("half", 0.5, network.with_unavailability(halved), question),))
    found = analysed(network, question, plan=PlanRequest(budget=1), vary=(variation,))
    for name in failing:
        birnbaum = found["importance"].get(name, {"birnbaum": 0})["birnbaum"]
        assert birnbaum == pytest.approx(failure({name: 1.0}) - failure({name: 0.0}), abs=1e-12)
    cuts = brute.minimal_cuts(network, works)
    assert found["cuts_complete"]
    assert [cut["probability"] for cut in found["cuts"]] == pytest.approx([chance for chance, _ in cuts[:10]])
    assert set(found["single_points_of_failure"]) == {min(cut) for _, cut in cuts if len(cut) == 1}
    # Outages end as often as they start, and each repair has a rate of 1 an hour.
    ends_per_hour = sum(
        chance for chance, down, _ in states if not works(down) for name in down if works(down - {name})
    )
    assert found["frequency"]["outages_per_year"] == pytest.approx(8760 * ends_per_hour)
    assert found["plan"]["unreliability"] == pytest.approx(
        min(failure({name: down**2}) for name, down in failing.items())
    )
    assert found["vary"][0]["points"][0]["unreliability"] == pytest.approx(failure(halved))

    def others_served(name):
        rest = [terminal for terminal in question.terminals if terminal != name]
        return brute.connected(network, frozenset([name]), rest, question.servers, question.at_least)

    own = [
        name
        for name in found["single_points_of_failure"]
        if name in question.terminals and others_served(name)
    ]
    assert found.get("own_traffic_only", []) == own
    for row in found.get("server_sites", [])[:1]:
        servers = (*question.servers, row["node"])
        truth = brute.failure(
            network,
            lambda down, servers=servers: brute.connected(
                network, down, question.terminals, servers, question.at_least
            ),
        )
        assert row["unreliability"] == pytest.approx(truth)


@pytest.mark.parametrize(("amount", "least"), list(product([5, 20, 30, 40], [1, 2, 3])))
def test_the_frequency_over_bundles_counts_each_members_failure(tmp_path, amount, least):
    main = run_case(
        tmp_path,
        f"""
        netrel: 1
        topology:
          nodes: [A, B, C]
          links:
            direct: {{ends: [A, B], members: 3, min_members: {least}, capacity: 10, mtbf: 9 h, mttr: 1 h}}
            out: {{ends: [A, C], members: 2, capacity: 10, mtbf: 8 h, mttr: 2 h}}
            back: {{ends: [C, B], capacity: 15, mtbf: 15 h, mttr: 5 h}}
        demands: {{d: {{from: A, to: B, amount: {amount}}}}}
        analyses: {{main: {{evaluator: capacity, demand: d}}}}
        """,
    )["analyses"]["main"]
    mtbf, up = [9] * 3 + [8] * 2 + [15], [0.9] * 3 + [0.8] * 2 + [0.75]

    def carries(working):
        direct = len(working & {0, 1, 2})
        return (
            10 * direct * (direct >= least) + min(10 * len(working & {3, 4}), 15 * (5 in working)) >= amount
        )

    states = [set(members) for count in range(7) for members in combinations(range(6), count)]
    per_hour = sum(
        math.prod(up[each] if each in state else 1 - up[each] for each in range(6)) / mtbf[member]
        for state in filter(carries, states)
        for member in state
        if not carries(state - {member})
    )
    assert main["frequency"]["outages_per_year"] == pytest.approx(8760 * per_hour)


def test_a_replay_follows_the_rules(tmp_path):
    main = run_case(
        tmp_path,
        """
        netrel: 1
        topology:
          groups: {servers: {match: ["s?"], transit: false}}
          nodes: {client: {}, s1: {via: [power]}, s2: {}, s3: {}}
          risks: {a: {}, b: {}, power: {at_least: 1, of: [a, b]}}
          links: {c1: {ends: [client, s1]}, c2: {ends: [client, s2]}, c3: {ends: [client, s3]}, s23: {ends: [s2, s3]}}
        outages: {file: log.csv, window: {from: 2024-01-01, to: 2024-01-02}}
        analyses: {main: {evaluator: connectivity, terminals: [client], any_of: [servers], at_least: 2}}
        """,
        **{
            "log.csv": """
            element,start,end
            a,2024-01-01 01:00,2024-01-01 05:00
            b,2024-01-01 03:00,2024-01-01 08:00
            c3,2024-01-01 04:30,2024-01-01 09:00
            """
        },
    )["analyses"]["main"]
    assert main["replay"]["intervals"] == [["2024-01-01T04:30:00Z", "2024-01-01T05:00:00Z"]]
    assert [cut["elements"] for cut in main["cuts"]] == [["a", "b", "c3"]]
    low, high = main["uncertainty"]["unreliability_interval"]
    assert low < main["unreliability"] == pytest.approx(4 * 5 * 4.5 / 24**3) and high > main["unreliability"]


def test_an_end_with_a_fixed_part_stops_only_its_own_traffic_unless_it_relays(tmp_path):
    main = run_case(
        tmp_path,
        """
        netrel: 1
        topology:
          defaults: {node: {availability: 0.9}, link: {capacity: 2, availability: 1}}
          nodes: [far, near, sink]
          links: {first: {ends: [far, near]}, second: {ends: [near, sink]}}
        demands: {d: {from: {far: 1, near: 1}, to: sink}}
        analyses: {main: {evaluator: capacity, demand: d}}
        """,
    )["analyses"]["main"]
    assert main["own_traffic_only"] == ["far", "sink"]


@pytest.mark.parametrize(("feeds_down", "suspected"), [(0.05, False), (0.0005, True)])
def test_a_k_of_n_risk_explains_coincident_outages_only_if_it_is_down_often_enough(
    tmp_path, feeds_down, suspected
):
    """Both links are down for 0.14% of the year. Either feed alone would cover that; both at once may not."""
    rows = [
        f"{link},2024-{month:02}-10 01:00,2024-{month:02}-10 02:00" for month in range(1, 13) for link in "xy"
    ]
    result = run_case(
        tmp_path,
        f"""
        netrel: 1
        topology:
          nodes: [A, B]
          risks:
            a: {{unavailability: {feeds_down}}}
            b: {{unavailability: {feeds_down}}}
            left: {{at_least: 1, of: [a, b]}}
            right: {{at_least: 1, of: [a, b]}}
          links: {{x: {{ends: [A, B], via: [left]}}, y: {{ends: [A, B], via: [right]}}}}
        outages: {{file: log.csv, window: {{from: 2024-01-01, to: 2025-01-01}}}}
        analyses: {{main: {{evaluator: connectivity, terminals: all}}}}
        """,
        **{"log.csv": "\n".join(["element,start,end", *rows])},
    )
    assert bool(result["outage_log"]["coincidences"]) == suspected
