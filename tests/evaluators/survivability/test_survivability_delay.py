"""Delay limits on meshes, against SLSQP on the paper's formula."""

import random

import numpy as np
import pytest

import netrel
from netrel.engines.multicommodity.solver import Goal, Solver
from netrel.engines.multicommodity.traffic import allowed_losses
from netrel.evaluators.survivability.traffic_problem import TrafficProblem
from tests.evaluators.survivability.traffic_reference import (
    LEVELS,
    answer_of,
    as_yaml,
    random_case,
    share_within_delays,
    states,
)
from tests.support import write_case


def mesh(seed):
    rng = random.Random(seed)
    return rng, random_case(rng, links=rng.randint(5, 6), classes=rng.randint(2, 3), extras=False, delay=True)


@pytest.mark.parametrize("seed", [0, 1, 5, 9, 11, 17])
def test_the_bounds_of_a_state_close_on_the_optimisers_share(tmp_path, seed):
    rng, case = mesh(seed)
    loaded = netrel.load(write_case(tmp_path, as_yaml(case)))
    posed = TrafficProblem(loaded.network, loaded.analyses["main"].question, False)
    solver, goal = Solver(posed.traffic), Goal(allowed_losses(np.ones(1)), 0.005, 300)
    solved = []
    for _, arcs, down in rng.sample([state for state in states(case) if len(state[2]) <= 2], 4):
        solution = solver.solve(posed.states([down])[0][0], goal)
        share = share_within_delays(arcs, case, rng)
        assert 1 - solution.high[0] - 1e-4 <= share <= 1 - solution.low[0] + 1e-6
        assert solution.high[0] - solution.low[0] <= 0.005
        solved.append(share)
    assert max(solved) > 0


# In 22 a box is due for a second solve and for splitting in the same round.
@pytest.mark.parametrize("seed", [1, 22])
def test_the_curve_agrees_with_the_optimiser_on_every_state(tmp_path, seed):
    rng, case = mesh(seed)
    shares = [(chance, share_within_delays(arcs, case, rng, 2)) for chance, arcs, _ in states(case)]
    for level, found in zip(LEVELS, answer_of(tmp_path, case).levels.values(), strict=True):
        expected = sum(chance for chance, share in shares if share < level / 100 - 1e-7)
        assert [found.estimate.low, found.estimate.high] == pytest.approx([expected] * 2, abs=1e-12)


def test_a_state_that_nothing_settles_is_gap(tmp_path):
    # The level is a hair above this mesh's share, closer than a few splits can tell.
    rng, case = mesh(17)
    case["analyses"]["main"] |= {"levels": [81.8], "effort": 1e-6, "explain": False}
    intact = next(arcs for _, arcs, down in states(case) if not down)
    assert 0.817 < share_within_delays(intact, case, rng, 2) < 0.818
    answer = answer_of(tmp_path, case)
    assert (answer.estimate.low, answer.estimate.high) == (0, 1)
    assert answer.is_down is None


def test_a_routing_that_a_local_optimiser_misses_is_found(tmp_path):
    # SLSQP stops below 90%. But c0 can fill B to A, which c1 then avoids. Carrying 95%, c1 has 1.9 on B to C,
    # 5.7 on C to D, and 3.8 behind 1.65 on D to A.
    waiting = 1.9**2 / (8 * 6.1) + 5.7**2 / (11 * 5.3) + 3.8 * 5.45 / (7.35 * 3.55)
    assert 12000 / 5.7e6 * waiting < 0.00302
    sizes = {"AB": 2, "BC": 8, "CD": 11, "DA": 9}
    links = {name: {"ends": list(name), "capacity": size, "availability": 1} for name, size in sizes.items()}
    demands = {
        "c0": {"matrix": [["A", "D", 3], ["D", "A", 4]]},
        "c1": {"matrix": [["C", "A", 4], ["B", "D", 2]], "max_delay": 3.02},
    }
    main = {"evaluator": "survivability", "classes": ["c0", "c1"], "levels": [95]}
    case = {"netrel": 1, "topology": {"nodes": list("ABCD"), "links": links}, "demands": demands}
    assert answer_of(tmp_path, case | {"analyses": {"main": main}}).estimate.high == 0
