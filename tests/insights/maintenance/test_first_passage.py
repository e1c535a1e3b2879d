"""The chance of an interruption, against the whole Markov chain and against closed forms."""

import math
import random

import numpy as np
import pytest

from netrel.insights.maintenance.first_passage import first_passage
from netrel.insights.maintenance.markov_chain import Components
from tests.insights.maintenance.whole_chain import interruption


def solve(members, mtbfs, mttrs, hours, rules, work=1e6, seed=0):
    components = Components(tuple(members), hours / np.array(mtbfs, float), hours / np.array(mttrs, float))

    def judge(states):
        return np.array([[rule(state) for rule in rules] for state in states], bool).reshape(-1, len(rules))

    return first_passage(components, judge, 1.0, work, seed)


@pytest.mark.parametrize("seed", range(8))
def test_any_rule_on_a_small_case_is_exact_even_where_a_failure_helps(seed):
    rng = random.Random(seed)
    members = [rng.choice((1, 1, 2, 3)) for _ in range(4)]
    mtbfs, mttrs = [rng.uniform(20, 500) for _ in members], [rng.uniform(0.5, 9) for _ in members]
    verdicts = {(): False}

    def rule(state):
        return verdicts.setdefault(tuple(state), random.Random(f"{seed}{state}").random() < 0.3)

    rates = {
        (at, member): (mtbfs[at], mttrs[at]) for at, count in enumerate(members) for member in range(count)
    }
    expected = interruption(rates, lambda down: rule(tuple(sorted(at for at, _ in down))), 12)
    (found,) = solve(members, mtbfs, mttrs, 12, [rule])
    assert found.accuracy == "exact"
    assert found.value == pytest.approx(expected, rel=1e-9)


def test_a_tiny_chance_keeps_its_digits():
    (found,) = solve([1] * 3, [1e9] * 3, [math.inf] * 3, 2, [lambda state: len(state) == 3])
    assert found.value == pytest.approx(math.expm1(-2e-9) ** 2 * -math.expm1(-2e-9), rel=1e-9)


def test_repairs_of_a_second_in_a_window_of_a_year():
    mtbf, mttr, hours = 100, 1 / 3600, 8760
    (found,) = solve([1, 1], [mtbf] * 2, [mttr] * 2, hours, [lambda state: len(state) == 2])
    mean_time_to_failure = (3 / mtbf + 1 / mttr) / (2 / mtbf**2)  # of a repairable pair
    assert found.accuracy == "exact"
    assert found.value == pytest.approx(-math.expm1(-hours / mean_time_to_failure), rel=1e-6)


def pairs_in_series(state):
    return any(number % 2 == 0 and number + 1 in state for number in state)


def expected_of_pairs(count, mtbf, mttr, hours):
    one = interruption({0: (mtbf, mttr), 1: (mtbf, mttr)}, lambda down: len(down) == 2, hours)
    return 1 - (1 - one) ** count


def test_a_truncated_chain_proves_its_bounds():
    (found,) = solve([1] * 20, [5000] * 20, [4] * 20, 4, [pairs_in_series])
    assert found.accuracy == "bounded"
    assert found.low <= expected_of_pairs(10, 5000, 4, 4) <= found.high <= found.low * 1.003


@pytest.mark.parametrize("hours", [4, 100])
def test_the_sampled_interval_holds_the_truth(hours):
    expected = expected_of_pairs(30, 300, 4, hours)
    found = [
        solve([1] * 60, [300] * 60, [4] * 60, hours, [pairs_in_series], 4e4, seed)[0] for seed in range(12)
    ]
    assert {each.accuracy for each in found} == {"sampled"}
    assert sum(each.low <= expected <= each.high for each in found) >= 11
    assert np.mean([each.value for each in found]) == pytest.approx(expected, rel=0.06)


def test_each_column_has_a_chance_of_its_own():
    rules = [lambda state: 0 in state, lambda state: False, lambda state: True, lambda state: 0 in state]
    found = [each.value for each in solve([1, 1], [50, 70], [2, 3], 5, rules)]
    assert found == pytest.approx([-math.expm1(-0.1), 0, 1, -math.expm1(-0.1)])
