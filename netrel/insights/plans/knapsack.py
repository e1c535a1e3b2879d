"""The multiple-choice knapsack problem: one option from each row, for the least loss within a budget.

Dynamic programming keeps only the partial choices that no other beats on both cost and loss (Nemhauser and
Ullmann). A price on money, from the linear relaxation, gives each option a reduced loss. A choice can beat
the greedy one only if those sum to less than the gap to the relaxation, which rules out most at once.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.insights.plans.offers import TIE, WholeCosts

MAX_STATES = 20_000_000  # partial choices over all the rows, for the sake of memory
BISECTIONS = 40  # of the price's logarithm; a rough price only prunes less
FEW_CHOICES = 2_000  # for so few, finding a price takes longer than it saves


@dataclass(frozen=True)
class Packing:
    """The option chosen in each row."""

    options: Indices
    proven: bool
    work: int  # partial choices examined


def pack(costs: WholeCosts, losses: Floats, budget: int) -> Packing:
    """Each row's first option must cost nothing. A row is padded with infinite losses."""
    losses = np.where(costs <= budget, losses, np.inf)
    rows = np.arange(len(costs))
    reduced, gap = np.where(np.isfinite(losses), 0.0, np.inf), 0.0
    greedy = np.zeros(len(costs), np.intp)
    if np.log(np.isfinite(losses).sum(axis=1)).sum() > np.log(FEW_CHOICES):
        price = _price(costs, losses, budget)
        priced = losses + price * costs.astype(float)
        greedy = _filled(costs, losses, budget, priced.argmin(axis=1))
        reduced = priced - priced.min(axis=1, keepdims=True)
        gap = losses[rows, greedy].sum() - priced.min(axis=1).sum() + price * budget
        gap += TIE * (priced[rows, greedy].sum() + price * budget)  # for rounding

    # A row with one option left is settled.
    open_options = reduced <= gap
    options, settled = open_options.argmax(axis=1), open_options.sum(axis=1) == 1
    spent = np.array([costs[rows, options][settled].sum()], costs.dtype)
    lost, excess = np.array([losses[rows, options][settled].sum()]), np.zeros(1)
    trail, work = [], 0
    for row in np.flatnonzero(~settled):
        own = np.flatnonzero(open_options[row])
        if (work := work + len(spent) * len(own)) > MAX_STATES:
            return Packing(greedy, False, work)
        spent, lost, excess = (
            np.add.outer(so_far, table[row, own]).ravel()
            for so_far, table in ((spent, costs), (lost, losses), (excess, reduced))
        )
        kept = _undominated(spent, lost, np.flatnonzero((spent <= budget) & (excess <= gap)))
        spent, lost, excess = spent[kept], lost[kept], excess[kept]
        trail.append((row, own, kept))
    state = int(np.argmax(lost <= lost.min() * (1 + TIE)))  # the cheapest of those that tie
    for row, own, kept in reversed(trail):
        state, option = divmod(int(kept[state]), len(own))
        options[row] = own[option]
    return Packing(options, True, work)


def _undominated(spent: WholeCosts, lost: Floats, states: Indices) -> Indices:
    """By rising cost, those of the states that lose less than every cheaper one."""
    states = states[np.argsort(lost[states], kind="stable")]
    states = states[np.argsort(spent[states], kind="stable")]
    return states[lost[states] < np.append(np.inf, np.minimum.accumulate(lost[states])[:-1])]


def _price(costs: WholeCosts, losses: Floats, budget: int) -> float:
    """About the lowest price on money at which each row's own best choice keeps within the budget."""
    rows, amounts = np.arange(len(costs)), costs.astype(float)
    high = 2 * float(losses[:, 0].max())  # no whole unit of money is then worth spending
    low = high * 1e-40
    for _ in range(BISECTIONS):
        middle = float(np.sqrt(low) * np.sqrt(high))
        fits = costs[rows, (losses + middle * amounts).argmin(axis=1)].sum() <= budget
        low, high = (low, middle) if fits else (middle, high)
    return high


def _filled(costs: WholeCosts, losses: Floats, budget: int, options: Indices) -> Indices:
    """The choice, with what is left of the budget spent on the best value first."""
    rows = np.arange(len(costs))
    left = budget - costs[rows, options].sum()
    extra = (costs - costs[rows, options][:, None]).astype(float)
    gains = losses[rows, options][:, None] - losses
    upgrades = np.argwhere((gains > 0) & (extra <= left))
    value = gains[tuple(upgrades.T)] / np.maximum(extra[tuple(upgrades.T)], 0.5)
    for row, option in upgrades[np.argsort(-value, kind="stable")].tolist():
        more = costs[row, option] - costs[row, options[row]]
        if more <= left and losses[row, option] < losses[row, options[row]]:
            left, options[row] = left - more, option
    return options
