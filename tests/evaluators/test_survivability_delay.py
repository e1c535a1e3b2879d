"""Delay limits on meshes, against SLSQP on the paper's formula."""

import random

import numpy as np
import pytest

import netrel
from netrel.engines.traffic.model import allowed_losses
from netrel.engines.traffic.solver import Goal, Solver
from netrel.evaluators.survivability_model import Posed
from tests.evaluators.traffic_reference import (
    LEVELS,
    answer_of,
    as_yaml,
    random_case,
    share_within_delays,
    states,
)
from tests.support import write_case


def mesh(seed, links=None):
    rng = random.Random(seed)
    size = rng.randint(5, 6)
    return rng, random_case(rng, links=links or size, classes=rng.randint(2, 3), extras=False, delay=True)


@pytest.mark.parametrize("seed", [0, 1, 5, 9, 11, 17])
def test_the_bounds_of_a_state_close_on_the_optimisers_share(tmp_path, seed):
    rng, case = mesh(seed)
    loaded = netrel.load(write_case(tmp_path, as_yaml(case)))
    posed = Posed(loaded.network, loaded.analyses["main"].question, False)
    solver, goal = Solver(posed.traffic), Goal(allowed_losses(np.ones(1)), 0.005, 300)
    solved = []
    for _, arcs, down in rng.sample([state for state in states(case) if len(state[2]) <= 2], 4):
        solution = solver.solve(posed.capacities([down])[0], goal)
        share = share_within_delays(arcs, case, rng)
        assert 1 - solution.high[0] - 1e-4 <= share <= 1 - solution.low[0] + 1e-6
        assert solution.high[0] - solution.low[0] <= 0.005
        solved.append(share)
    assert max(solved) > 0


# In 22 a box is due for a second solve and for splitting in the same round.
@pytest.mark.parametrize("seed", [1, 9, 22])
def test_the_curve_agrees_with_the_optimiser_on_every_state(tmp_path, seed):
    rng, case = mesh(seed)
    shares = [(chance, share_within_delays(arcs, case, rng, 2)) for chance, arcs, _ in states(case)]
    for level, found in zip(LEVELS, answer_of(tmp_path, case).levels.values(), strict=True):
        expected = sum(chance for chance, share in shares if share < level / 100 - 1e-7)
        assert [found.estimate.low, found.estimate.high] == pytest.approx([expected] * 2, abs=1e-12)


def test_a_state_that_nothing_settles_is_gap(tmp_path):
    # With nothing down this mesh carries 0.81791, and ten splits prove no less than 0.82.
    rng, case = mesh(17)
    case["analyses"]["main"] |= {"levels": [81.8], "effort": 1e-6, "explain": False}
    assert (
        0.817 < share_within_delays(max(states(case), key=lambda state: len(state[1]))[1], case, rng) < 0.818
    )
    answer = answer_of(tmp_path, case)
    assert (answer.estimate.low, answer.estimate.high) == (0, 1)
    assert answer.is_down is None
