import itertools
import math
import random

import numpy as np
import pytest

from netrel.engines.state_space import search
from netrel.runtime.workers import using_workers
from tests.evaluators.survivability.traffic_reference import (
    LEVELS,
    answer_of,
    as_yaml,
    failure_at,
    linear_shares,
    matrices_of,
    random_case,
    states,
)
from tests.support import run_case

CHAIN = "x: {ends: [A, B], capacity: %s}, y: {ends: [B, C], capacity: %s}"
PARALLEL = "x: {ends: [A, B], capacity: %s}, y: {ends: [A, B], capacity: %s}"


def run(folder, links, demands, keys=""):
    """Links are up nine times in ten. Gives the analysis and the warnings."""
    matrices = ", ".join(f"{name}: {{{demand}}}" for name, demand in demands.items())
    result = run_case(
        folder,
        f"""
        netrel: 1
        topology: {{defaults: {{link: {{availability: 0.9}}}}, nodes: [A, B, C], links: {{{links}}}}}
        demands: {{{matrices}}}
        analyses: {{main: {{evaluator: survivability, classes: [{", ".join(demands)}], {keys}}}}}
        """,
    )
    return result["analyses"]["main"], result["warnings"]


def curve(fields):
    assert {level["accuracy"] for level in fields["levels"].values()} == {"exact"}
    return pytest.approx([level["reliability"] for level in fields["levels"].values()], abs=1e-12)


def grid_case(**analysis):
    """Twelve links and three failing nodes: enough for several rounds and batches."""
    nodes = [f"n{x}{y}" for x in range(3) for y in range(3)]
    ends = [
        (a, b)
        for a, b in itertools.combinations(nodes, 2)
        if math.dist(map(int, a[1:]), map(int, b[1:])) == 1
    ]
    links = {f"{a}-{b}": {"ends": [a, b], "capacity": 5, "availability": 0.99} for a, b in ends}
    topology = {
        "nodes": {node: {"availability": 0.999} if node[2] == "1" else {} for node in nodes},
        "links": links,
    }
    rows = [["n00", "n22", 4], ["n02", "n20", 3], ["n10", "n12", 2], ["n22", "n01", 3]]
    main = {"evaluator": "survivability", "classes": ["all"]} | analysis
    return {
        "netrel": 1,
        "topology": topology,
        "demands": {"all": {"matrix": rows}},
        "analyses": {"main": main},
    }


@pytest.mark.parametrize("seed", range(12))
def test_each_class_agrees_with_one_linear_program_for_each_state(tmp_path, seed):
    rng = random.Random(seed)
    shedding, risks = ("proportional", "priority")[seed % 2], ("together", "independent")[seed % 3 == 0]
    case = random_case(rng, classes=rng.randint(1, 3), shedding=shedding, shared_risks=risks)
    answer = answer_of(tmp_path, case)
    assert curve(answer.details) == [1 - failure_at(case, level) for level in LEVELS]
    for rank, fields in enumerate(answer.details["classes"].values()):
        assert curve(fields) == [1 - failure_at(case, level, rank=rank) for level in LEVELS]
        mean = sum(
            chance * linear_shares(arcs, matrices_of(case), shedding == "priority")[rank]
            for chance, arcs, _ in states(case)
        )
        assert fields["expected_share_bounds"] == pytest.approx([mean, mean], abs=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_a_structure_answers_for_other_probabilities(tmp_path, seed):
    rng = random.Random(seed)
    shedding, risks = ("proportional", "priority")[seed % 2], ("together", "independent")[seed % 3 == 0]
    case = random_case(rng, classes=rng.randint(1, 3), shedding=shedding, shared_risks=risks)
    structure = answer_of(tmp_path, case).levels["70"].structure
    down = {name: rng.uniform(0.05, 0.6) for name in structure.elements}
    low, high = structure.failure(np.array([*down.values()])[:, None])
    assert [low[0], high[0]] == pytest.approx([failure_at(case, 70, down)] * 2, abs=1e-12)
    found = structure.sensitivity(np.array([*down.values()]))
    for row, name in enumerate(down):
        at = [failure_at(case, 70, down | {name: q}) for q in (0, 1, down[name] - 0.01, down[name] + 0.01)]
        assert [found.if_up[row], found.if_down[row]] == pytest.approx(at[:2], abs=1e-12)
        assert found.birnbaum[row] == pytest.approx((at[3] - at[2]) / 0.02, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_and_single_states_agree_with_enumeration(tmp_path, seed):
    case = random_case(random.Random(seed), links=6, extras=False, levels=[60])
    answer = answer_of(tmp_path, case)
    misses = {
        frozenset(down): linear_shares(arcs, matrices_of(case))[0] < 0.6 - 1e-8
        for _, arcs, down in states(case)
    }
    assert answer.is_down(list(misses)) == list(misses.values())
    minimal = {cut for cut, miss in misses.items() if miss and not any(misses[cut - {name}] for name in cut)}
    cuts, complete = answer.structure.cuts(np.full(6, 0.1), 100, 1.0)
    assert set(cuts) == minimal and complete


def test_the_failure_lists_agree_with_enumeration(tmp_path):
    case = random_case(random.Random(9), links=6, classes=3, extras=False)
    details = answer_of(tmp_path, case).details
    known = {
        frozenset(down): (p, 1 - linear_shares(arcs, matrices_of(case))[0]) for p, arcs, down in states(case)
    }
    needed = {
        down: figures
        for down, figures in known.items()
        if down and all(figures[1] > known[down - {name}][1] + 1e-8 for name in down)
    }
    costs = sorted((chance * lost for chance, lost in needed.values()), reverse=True)[:10]
    singles = sorted((lost for down, (_, lost) in needed.items() if len(down) == 1), reverse=True)
    assert costs and singles
    assert [row["expected_loss"] for row in details["costliest_failures"]] == pytest.approx(costs)
    assert [row["lost_share"] for row in details["worst_single_failures"]] == pytest.approx(singles)
    for row in details["costliest_failures"]:
        assert (row["probability"], row["lost_share"]) == pytest.approx(known[frozenset(row["elements"])])


def test_bottlenecks_are_the_links_whose_capacity_would_help(tmp_path):
    links = CHAIN % (6, 20) + ", z: {ends: [A, C], states: {0: 0.1, 2: 0.2, 10: 0.7}}"
    rows = run(tmp_path, links, {"a": "matrix: [[A, C, 10]]"})[0]["worst_single_failures"]
    assert [(row["elements"], row.get("degraded"), row["bottlenecks"]) for row in rows] == [
        (["z"], None, ["x"]),
        (["z"], {"z": 2}, ["x", "z"]),
    ]
    assert [row["probability"] for row in rows] == pytest.approx([0.081, 0.162])
    assert [row["lost_share"] for row in rows] == pytest.approx([0.4, 0.2])


@pytest.mark.parametrize(
    ("links", "demands", "expected"),
    [
        (CHAIN % ("8G", "1G"), ["[[A, B, 10G]]"], [0.9] * 4 + [0] * 2),
        (CHAIN % ("7999999900 b/s", "1G"), ["[[A, B, 10G]]"], [0.9] * 3 + [0] * 3),
        (CHAIN % ("9999999990 b/s", "1G"), ["[[A, B, 10G]]"], [0.9] * 5 + [0]),
        (CHAIN % ("100G", "100G"), ["[[A, B, 50G], [B, C, 0.001 b/s]]"], [0.9] * 5 + [0.81]),
        (CHAIN % ("1e30", "1e-10"), ["[[A, B, 1e20], [B, C, 2e-10]]"], [0.9] * 5 + [0]),
        (CHAIN % ("1e30", "2e-10"), ["[[A, B, 1e20], [B, C, 2e-10]]"], [0.9] * 5 + [0.81]),
        (CHAIN % ("100G", "4 b/s"), ["[[A, B, 50G]]", "[[B, C, 5 b/s]]"], [0.81] * 4 + [0] * 2),
        (
            CHAIN % ("1e20", "1e-10") + ", z: {ends: [A, C], capacity: 4e10}",
            ["[[A, C, 5e10]]"],
            [0.9] * 4 + [0] * 2,
        ),
        (CHAIN % (0, 0), ["[[A, B, 1]]"], [0] * 6),
        ("x: {ends: [A, B], capacity: 5, availability: 1}", ["[[A, B, 5], [B, A, 5]]"], [1] * 6),
        (PARALLEL % ("5, availability: 0", 0.6), ["[[A, B, 1]]"], [0.9] * 2 + [0] * 4),
    ],
)
def test_ties_and_extreme_scales(tmp_path, links, demands, expected):
    classes = {f"c{rank}": f"matrix: {rows}" for rank, rows in enumerate(demands)}
    assert curve(run(tmp_path, links, classes)[0]) == expected


@pytest.mark.parametrize(
    ("links", "demands", "expected"),
    [
        # 5 Mb/s on 10 Mb/s waits 12000 bit / 5 Mb/s × 25 / 50 = 1.2 ms.
        (CHAIN % ("10M", "1M"), {"a": "matrix: [[A, B, 6.25M]], max_delay: 1.2 ms"}, [0.9] * 4 + [0] * 2),
        (CHAIN % ("10M", "1M"), {"a": "matrix: [[A, B, 6.25M]], max_delay: 1.1999 ms"}, [0.9] * 3 + [0] * 3),
        (PARALLEL % ("10M", "10M"), {"a": "matrix: [[A, B, 10M]], max_delay: 1.2 ms"}, [0.99] + [0.81] * 5),
        # 3 Mb/s behind 2 Mb/s waits 12000 bit / 3 Mb/s × 15 / 40 = 1.5 ms.
        (
            CHAIN % ("10M", "1M"),
            {"a": "matrix: [[A, B, 2M]]", "b": "matrix: [[A, B, 3M]], max_delay: 1.5 ms"},
            [0.9] * 6,
        ),
        # A full link has an endless queue, however loose the limit.
        (
            PARALLEL % ("100G", "100G"),
            {"a": "matrix: [[A, B, 125G]], max_delay: 1 s"},
            [0.99] * 3 + [0.81] * 3,
        ),
    ],
)
def test_delay_limits_at_their_edge(tmp_path, links, demands, expected):
    assert curve(run(tmp_path, links, demands)[0]) == expected


def test_traffic_that_never_fits_is_warned_of(tmp_path):
    fields, warnings = run(tmp_path, PARALLEL % (3, 4), {"a": "matrix: [[A, B, 8]]"})
    assert fields["intact"] == {"fits": False, "share_bounds": pytest.approx([0.875, 0.875])}
    assert "does not fit even with nothing failed; the share that fits is 87.5%" in warnings[0]


def test_a_lower_class_can_gain_from_a_failure(tmp_path):
    # With x down the top class is cut off, and leaves y to the other.
    demands = {"top": "matrix: [[A, C, 10]]", "low": "matrix: [[B, C, 10]]"}
    classes = run(tmp_path, CHAIN % (10, 10), demands, "shedding: priority")[0]["classes"]
    assert curve(classes["top"]) == [0.81] * 6
    assert curve(classes["low"]) == [0.1 * 0.9] * 6


def test_under_priority_a_class_gets_what_a_delay_limit_leaves(tmp_path):
    # The top class stops at 5 of 10 Mb/s, which is 62.5% of its own, and leaves 5 of the other's 6.
    demands = {"top": "matrix: [[A, B, 8M]], max_delay: 1.2 ms", "low": "matrix: [[A, B, 6M]]"}
    classes = run(tmp_path, CHAIN % ("10M", "1M"), demands, "shedding: priority")[0]["classes"]
    assert curve(classes["top"]) == [0.9] * 2 + [0] * 4
    assert curve(classes["low"]) == [0.9] * 4 + [0] * 2


@pytest.mark.parametrize("seed", range(4))
def test_the_papers_kinds_are_summed_and_the_rest_is_gap(tmp_path, seed):
    case = random_case(random.Random(seed), failures="paper", levels=[60])
    case["topology"]["nodes"]["A"]["availability"] = case["topology"]["nodes"]["C"]["availability"] = 0.9
    answer = answer_of(tmp_path, case)
    kinds = {kind: np.zeros(3) for kind in [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (0, 3)]}
    for chance, arcs, down in states(case):
        nodes = sum(name in case["topology"]["nodes"] for name in down)
        if (kind := (nodes, len(down) - nodes)) in kinds:
            kinds[kind] += 1, chance, chance * (linear_shares(arcs, matrices_of(case))[0] > 0.6 - 1e-8)
    found = [
        [row["states"], row["probability"], row["levels"]["60"]] for row in answer.details["state_kinds"]
    ]
    assert np.array(found) == pytest.approx(np.array([*kinds.values()]), abs=1e-12)
    _, examined, met = sum(kinds.values())
    assert [answer.estimate.low, answer.estimate.high] == pytest.approx([examined - met, 1 - met], abs=1e-12)
    assert answer.estimate.reliability == pytest.approx(met, abs=1e-12)


def test_a_search_cut_short_still_bounds_the_truth(tmp_path):
    exact, rough = (answer_of(tmp_path, grid_case(effort=effort, explain=False)) for effort in (1, 0.004))
    assert exact.estimate.accuracy == "exact" and rough.estimate.accuracy == "bounded"
    down = np.tile([0.3, 0.001], (15, 1))
    for name, level in rough.levels.items():
        assert level.estimate.low <= exact.levels[name].estimate.low * (1 + 1e-12)
        assert exact.levels[name].estimate.low <= level.estimate.high * (1 + 1e-12)
        (low, high), truth = level.structure.failure(down), exact.levels[name].structure.failure(down)[0]
        assert (low <= truth * (1 + 1e-12)).all() and (truth <= high * (1 + 1e-12)).all()
    least, most = rough.structure.sensitivity(down[:, 1]).birnbaum_bounds
    slopes = exact.structure.sensitivity(down[:, 1]).birnbaum
    assert (least <= slopes + 1e-12).all() and (slopes <= most + 1e-12).all()


def test_the_search_stops_at_the_tolerance_of_every_level(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "FINISHING", ())
    gaps = [level.estimate.gap for level in answer_of(tmp_path, grid_case(tolerance=0.05)).levels.values()]
    assert 0 < max(gaps) <= 0.05


def test_workers_do_not_change_the_result(tmp_path):
    text = as_yaml(grid_case(effort=0.03))
    alone = run_case(tmp_path, text)
    with using_workers(2):
        assert run_case(tmp_path, text) == alone
