"""The tree of likely states and the strata of the rest, against a list of every state."""

import itertools
import math

import numpy as np
import pytest

from netrel.engines.igp.state_space import Children, StateSpace
from netrel.engines.igp.strata import Strata, gamma_interval


def space_and_chances(down):
    space = StateSpace.likeliest_first(down, 1 - down)
    down, positions = down[space.events], range(len(down))
    states = (state for size in range(len(down) + 1) for state in itertools.combinations(positions, size))
    return space, {
        state: math.prod(down[i] if i in state else 1 - down[i] for i in positions) for state in states
    }


def as_tuples(states):
    return [tuple(row[row >= 0].tolist()) for row in states]


def states_of(tree):
    return {(), *as_tuples(Children(tree.parents, tree.first, tree.end).states())}


@pytest.mark.parametrize("seed", range(8))
def test_a_tree_and_its_gap_account_for_every_state(seed):
    space, chances = space_and_chances(np.random.default_rng(seed).choice([1e-7, 1e-3, 0.02, 0.3, 0.8], 10))
    small = space.grown(space.singles(), 0, 60)
    large = space.grown(small, 0, 300)
    assert small.count <= 60 < large.count <= 300
    added = as_tuples(space.added(small, large).states())
    assert sorted([*states_of(small), *added]) == sorted(states_of(large))
    for tree in small, large:
        listed = states_of(tree)
        lacking = [chance for state, chance in chances.items() if state not in listed]
        assert tree.count == len(listed)
        assert tree.unreached(space.odds) == pytest.approx(math.fsum(lacking), rel=1e-11, abs=0)
        assert tree.likeliest_unreached(space.odds) >= max(lacking) * (1 - 1e-9)
        assert all(
            subset in listed
            for state in listed
            if state
            for subset in itertools.combinations(state, len(state) - 1)
        )


def test_a_limit_can_fall_among_states_that_are_equally_likely():
    space = StateSpace.likeliest_first(np.full(88, 1e-3), np.full(88, 1 - 1e-3))
    up_to_three = sum(math.comb(88, size) for size in range(4))
    tree = space.grown(space.singles(), 1e-6, 1e9)
    assert up_to_three < tree.count < up_to_three + 0.6 * math.comb(88, 4)
    assert 0.97e-6 < tree.unreached(space.odds) <= 1e-6


def test_each_unreached_state_is_drawn_as_often_as_it_should_be():
    space, chances = space_and_chances(np.array([0.5, 0.3, 0.3, 0.2, 0.1, 0.1, 0.7]))
    tree = space.grown(space.singles(), 0, 30)
    lacking = {state: chance for state, chance in chances.items() if state not in states_of(tree)}
    strata = Strata(tree, space.odds, np.ones(len(tree.parents), np.bool_))
    for size, mass in enumerate(strata.masses):
        assert mass == pytest.approx(sum(chance for state, chance in lacking.items() if len(state) == size))
    draw = strata.draw(200_000, np.random.default_rng(1))
    drawn = dict(zip(as_tuples(draw.states), draw.weights, strict=True))
    assert drawn.keys() == lacking.keys()
    for state, chance in lacking.items():
        assert abs(drawn[state] - chance) < 4.5 * math.sqrt(chance * draw.unit_weights[len(state)])


def test_equal_weights_give_the_exact_poisson_interval():
    """The 99% limits for counts of 0 and 10 are half of the chi-squared table's 10.597, 7.434 and 42.796."""
    low, high = gamma_interval(np.array([0, 10e-9]), np.array([0, 10e-18]), 1e-9)
    assert [*(low * 1e9), *(high * 1e9)] == pytest.approx([0, 3.717, 5.298, 21.398], abs=1e-3)
