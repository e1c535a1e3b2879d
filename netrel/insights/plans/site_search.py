"""Chooses what to buy for many sites: a search over the shared offers, with the sites' own solved exactly.

Given the shared purchases, a budget is a multiple-choice knapsack, and a target takes each site's cheapest
option that meets it. The shared offers go by greedy, exchanges, and then branch and bound. The bound is the
best plan if every shared offer still open came free, which holds because a link or a duplicate never hurts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.engines.arrays import Floats
from netrel.insights.plans.knapsack import pack
from netrel.insights.plans.offers import Chosen, per_cost
from netrel.insights.plans.site_tables import SiteTables
from netrel.model.rounding import significant
from netrel.runtime import progress

WORK = 4e9  # at effort 1, in the structures' own multiply-adds
SOLVE_WORK = 1e5  # of settling the sites' own offers once
OPTION_WORK = 100  # and for each option or partial choice in that
DIGITS = 11  # beyond these, losses differ only by rounding


@dataclass(frozen=True)
class _Solution:
    shared: Chosen
    options: tuple[int, ...]  # each site's
    loss: float  # under a budget, the mean failure; under targets, how far the sites fall short, or 0
    cost: Fraction

    @property
    def rank(self) -> tuple[float, Fraction, int]:
        return significant(self.loss, DIGITS), self.cost, len(self.shared)


class SiteSearch:
    """With a `budget`, `aims` has each site's weight in the mean. Otherwise it has the failure allowed."""

    def __init__(self, tables: SiteTables, aims: Floats, budget: Fraction | None, effort: float) -> None:
        self.tables, self.aims, self.budget = tables, aims, budget
        self.costs = tables.offers.costs
        self._limit = tables.work + WORK * effort
        self._proven = tables.complete
        self._solved: dict[Chosen, _Solution] = {}

    def best(self) -> tuple[Chosen, bool]:
        """The best purchases, and whether that is proven."""
        best = self._greedy(self._solve([frozenset()])[0])
        if self.budget is None and best.loss:  # some shared offers help only together
            best = self._solve([frozenset(self.tables.shared)])[0]
        best = self._branch_and_bound(self._exchanged(self._trimmed(best)))
        own = (options[option] for options, option in zip(self.tables.options, best.options, strict=True))
        return best.shared.union(*own), self._proven

    @property
    def _work_left(self) -> float:
        return self._limit - self.tables.work

    def _solve(self, sets: Sequence[Chosen]) -> list[_Solution]:
        fresh = [shared for shared in dict.fromkeys(sets) if shared not in self._solved]
        for shared, table in zip(fresh, self.tables.tables(fresh), strict=True):
            self._solved[shared] = self._settled(shared, table)
        return [self._solved[shared] for shared in sets]

    def _settled(self, paid_for: Chosen, table: Floats) -> _Solution:
        """The best of the sites' own options, given their failures."""
        tables, spent = self.tables, self.tables.offers.cost(paid_for)
        sites, listed = np.arange(len(table)), np.isfinite(table)
        tables.work += SOLVE_WORK + OPTION_WORK * table.size
        if self.budget is None:
            meets = table <= self.aims[:, None]
            cheapest = np.where(meets, tables.costs, tables.costs.max() + 1).argmin(axis=1)
            options = np.where(meets.any(axis=1), cheapest, table.argmin(axis=1))
            loss = float(np.log(np.maximum(table[sites, options] / self.aims, 1)).sum())
        else:
            room = min(math.floor((self.budget - spent) * tables.scale), int(tables.costs.max(axis=1).sum()))
            losses = np.where(listed, np.where(listed, table, 0) * self.aims[:, None], np.inf)
            packing = pack(tables.costs, losses, room)
            tables.work += OPTION_WORK * packing.work
            self._proven &= packing.proven
            options, loss = packing.options, float(losses[sites, packing.options].sum())
        cost = spent + Fraction(int(tables.costs[sites, options].sum()), tables.scale)
        return _Solution(paid_for, tuple(options.tolist()), loss, cost)

    def _open_to(self, shared: Chosen, names: Sequence[str]) -> list[str]:
        room = None if self.budget is None else self.budget - self.tables.offers.cost(shared)
        return [name for name in names if name not in shared and (room is None or self.costs[name] <= room)]

    def _ranked(self, now: _Solution, names: Sequence[str]) -> list[str]:
        """Shared offers by what each would gain for its cost as the next purchase."""
        solved = dict(zip(names, self._solve([now.shared | {name} for name in names]), strict=True))
        gains = {name: now.rank[0] - solved[name].rank[0] for name in names}
        return sorted(names, key=lambda name: (-per_cost(gains[name], self.costs[name]), solved[name].cost))

    def _greedy(self, now: _Solution, without: str | None = None) -> _Solution:
        ranked = [name for name in self.tables.shared if name != without]
        while ranked := self._open_to(now.shared, ranked):
            progress.note(f"plan, {len(now.shared)} shared purchases")
            fresh = self._work_left > 0 or not now.shared  # otherwise the last ranking must do
            ranked = self._ranked(now, ranked) if fresh else ranked
            (other,) = self._solve([now.shared | {ranked.pop(0)}])
            if other.rank < now.rank:
                now = other
            elif fresh:
                break
        return now

    def _trimmed(self, now: _Solution) -> _Solution:
        for name in sorted(now.shared, key=lambda name: (-self.costs[name], name)):
            now = min(now, *self._solve([now.shared - {name}]), key=lambda solution: solution.rank)
        return now

    def _exchanged(self, now: _Solution) -> _Solution:
        """Drops each shared purchase in turn and fills up again without it, for as long as that helps."""
        waiting, reserve = sorted(now.shared), self._work_left / 2
        while waiting and self._work_left > max(0, reserve):
            name = waiting.pop()
            other = self._greedy(self._solve([now.shared - {name}])[0], without=name)
            if other.rank < now.rank:
                now, waiting = other, sorted(other.shared)
        return now

    def _branch_and_bound(self, best: _Solution) -> _Solution:
        (nothing,) = self._solve([frozenset()])
        # Deciding first on the offers that matter most tightens the bound soonest.
        names = self._open_to(nothing.shared, self.tables.shared)
        alone = dict(zip(names, self._solve([frozenset([name]) for name in names]), strict=True))
        waiting = [
            (nothing.shared, sorted(names, key=lambda name: (name not in best.shared, alone[name].rank)))
        ]
        while waiting:
            if self._work_left < 0:
                self._proven = False
                break
            progress.note(f"plan, proving a cost of {float(best.cost):g}")
            shared, rest = waiting.pop()
            best = min(best, *self._solve([shared]), key=lambda solution: solution.rank)
            rest = self._open_to(shared, rest)
            if self.budget is None and not best.loss:
                rest = [name for name in rest if self.tables.offers.cost([*shared, name]) < best.cost]
            if rest and self._bound(shared, rest).rank[:2] < best.rank[:2]:
                waiting += [(shared, rest[1:]), (shared | {rest[0]}, rest[1:])]
        return best

    def _bound(self, shared: Chosen, rest: Sequence[str]) -> _Solution:
        return self._settled(shared, next(self.tables.tables([shared.union(rest)])))
