import numpy as np
import pytest

from netrel.engines.multicommodity.queueing_delay import queue_length, surplus


def test_the_queue_is_the_papers_term():
    # f F / ((μ − F before) (μ − F)) with μ = 10, 2 before and f = 3
    assert queue_length(np.array([0.2]), np.array([0.3])) == pytest.approx(3 * 5 / (8 * 5))
    assert queue_length(np.array([1.0, 0.5]), np.array([0.0, 0.5])).tolist() == [0, np.inf]


@pytest.mark.parametrize("seed", range(20))
def test_the_best_surplus_over_a_range_is_at_one_of_its_ends(seed):
    rng = np.random.default_rng(seed)
    price, higher_price, weight = 10 ** rng.uniform(-1.5, 1.5, 3)
    higher = np.linspace(*np.sort(rng.random(2)), 101)[:, None]
    own = (1 - higher) * np.linspace(0, 1, 4001)[:-1]
    on_grid = price * own + higher_price * higher - weight * queue_length(higher, own)
    ends = higher[[0, -1], 0]
    best, at = surplus(ends, np.full(2, price), np.full(2, weight))
    assert on_grid.max() <= (best + higher_price * ends).max() + 1e-12
    assert best == pytest.approx(price * at - weight * queue_length(ends, at))
