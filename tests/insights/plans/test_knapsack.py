import numpy as np
import pytest

from netrel.insights.plans.knapsack import pack


def least_loss(costs, losses, budget):
    """The textbook table, with a column for each whole amount of money."""
    best = np.zeros(budget + 1)
    for row_costs, row_losses in zip(costs, losses, strict=True):
        best = np.array(
            [
                min(
                    best[room - cost] + loss
                    for cost, loss in zip(row_costs, row_losses, strict=True)
                    if cost <= room
                )
                for room in range(budget + 1)
            ]
        )
    return best[budget]


@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_the_table_over_every_amount(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, 50))
    costs = rng.integers(0, 12, (rows, 4))
    costs[:, 0] = 0
    # Random losses, gains in proportion to cost, and many ties.
    losses = [rng.random((rows, 4)), 1 - costs / 12, rng.integers(0, 3, (rows, 4)) / 1e6][seed % 3]
    losses[rng.random(rows) < 0.3, 3] = np.inf
    budget = int(rng.integers(0, 4 * rows))
    packing = pack(costs, losses, budget)
    chosen = np.arange(rows), packing.options
    assert packing.proven and costs[chosen].sum() <= budget
    assert losses[chosen].sum() == pytest.approx(least_loss(costs, losses, budget), rel=1e-11)


def test_costs_past_64_bits_are_added_exactly():
    costs = np.array([[0, 10**30 + row] for row in range(14)], object)
    losses = np.array([[1 + row / 100, 0] for row in range(14)])
    assert np.flatnonzero(pack(costs, losses, 2 * 10**30 + 24).options).tolist() == [11, 13]
