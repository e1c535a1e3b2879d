"""The order in which to buy for many sites, and their figures after each purchase."""

import heapq
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from netrel.engines.arrays import Floats
from netrel.insights.plans.offers import TIE, per_cost
from netrel.insights.plans.site_tables import SiteTables
from netrel.model.estimate import Estimate
from netrel.model.rounding import significant


class SiteCurve:
    """Buys one offer at a time, by the user-minutes that it saves for its cost."""

    def __init__(self, tables: SiteTables, weights: Floats, sampled: bool) -> None:
        self.tables, self.weights, self.sampled = tables, weights, sampled
        self.bought = frozenset[str]()
        self.low, self.high = tables.failures([(site, self.bought) for site in range(len(weights))])
        self.worst: list[Estimate] = []  # after each purchase: the worst site's figure
        self.means: list[Estimate] = []

    def buy(self, names: Collection[str], most: int, only_gains: bool) -> list[str]:
        """Buys up to `most` of these, the best value first, and returns them in that order."""
        left, order = set(names), list[str]()
        values: dict[str, float] = {}
        queue: list[tuple[float, int, str]] = []
        stale = sorted(left)
        while left and len(order) < most:
            for name, value in self._values(stale).items():
                values[name] = value
                # Where nothing helps alone, a shared offer goes first, since the others may need it.
                heapq.heappush(queue, (-value, -len(self.tables.bears_on[name]), name))
            value, _, name = heapq.heappop(queue)
            stale = []
            if name not in left or -value != values[name]:
                continue
            # A shared offer's value shifts with every purchase, so it is checked only when its turn comes.
            if len(self.tables.bears_on[name]) > 1 and self._values([name])[name] != values[name]:
                stale = [name]
                continue
            if only_gains and values[name] <= 0:
                if (needed := self._most_needed(left)) is None:
                    break
                name = needed
            left.remove(name)
            order.append(name)
            self._add(name)
            sites = self.tables.bears_on[name]
            stale = sorted(left if len(sites) > 1 else left.intersection(self.tables.own[sites[0]]))
        return order

    def _most_needed(self, left: set[str]) -> str | None:
        """The shared offer, such as a gateway, without which the others would gain least."""
        everything, losses = self.bought | left, {}
        for name in sorted(left):
            if len(sites := self.tables.bears_on[name]) > 1:
                having, lacking = (
                    self.tables.failures([(site, chosen) for site in sites])[1]
                    for chosen in (everything, everything - {name})
                )
                lost = np.where(lacking - having > TIE * lacking, lacking - having, 0)
                losses[name] = significant(float(self.weights[sites] @ lost), 9)
        return max(losses, key=losses.__getitem__) if any(losses.values()) else None

    def _values(self, names: list[str]) -> dict[str, float]:
        asked = []
        for name in names:
            sites = self.tables.bears_on[name]
            # A site's own offer needs only the purchases that its structure knows, which saves copying all.
            known = (
                self.bought.intersection(self.tables.structures[sites[0]].elements)
                if len(sites) == 1
                else self.bought
            )
            chosen = known | {name}
            asked += [(site, chosen) for site in sites]
        highs, first, values = self.tables.failures(asked)[1], 0, {}
        for name in names:
            sites = self.tables.bears_on[name]
            saved = self.high[sites] - highs[first : first + len(sites)]
            gain = float(self.weights[sites] @ np.where(saved > TIE * self.high[sites], saved, 0))
            values[name] = significant(per_cost(gain, self.tables.offers.costs[name]), 9)
            first += len(sites)
        return values

    def _add(self, name: str) -> None:
        self.bought |= {name}
        sites = self.tables.bears_on[name]
        self.low[sites], self.high[sites] = self.tables.failures([(site, self.bought) for site in sites])
        self.worst.append(self._estimate(self.low.max(), self.high.max()))
        self.means.append(self._estimate((self.weights * self.low).sum(), (self.weights * self.high).sum()))

    def _estimate(self, low: float, high: float) -> Estimate:
        estimate = Estimate.between(low, high)
        return replace(estimate, accuracy="sampled") if self.sampled else estimate
