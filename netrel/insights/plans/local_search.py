"""Chooses among offers when each set must be scored by itself, and a purchase may even do harm.

Few sets are all scored, which is proof if the scores are exact. Otherwise the search is greedy, with
exchanges. The answer is the best of all the sets scored, and buying nothing is one of them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from netrel.insights.plans.offers import Chosen, members, per_cost, sets_within
from netrel.model.estimate import ROUNDING
from netrel.model.rounding import significant
from netrel.runtime import progress

SHORTLIST = 10  # offers scored again at each step: those that did best when they were last scored
PAIRED = 8  # where no offer helps alone, every two of this many are tried
EXACT_DIGITS = 11  # beyond these, exact scores differ only by rounding
ROUGH_DIGITS = 3  # a smaller gain in an approximate score is no reason to spend


class Score(NamedTuple):
    """Both are lower for a better set."""

    shortfall: float  # the failure, over what the target allows
    guide: float  # the same, but it may also reward a step that has not yet cured any failure


@dataclass(frozen=True)
class Scorer:
    """A way to score sets, and how many the effort allows."""

    scores: Callable[[Sequence[Chosen]], list[Score]]
    most: int
    exact: bool


class LocalSearch:
    """`costs` lists the most promising offers first, in case the effort does not reach them all."""

    def __init__(self, costs: Mapping[str, Fraction], budget: Fraction | None, scorer: Scorer) -> None:
        self.costs, self.budget, self.scorer = costs, budget, scorer
        self.aim = 1.0  # the shortfall that counts as meeting the target
        self._scores: dict[Chosen, Score] = {}
        self._gains: dict[str, float] = {}  # of each offer, when it was last scored
        self._digits = EXACT_DIGITS if scorer.exact else ROUGH_DIGITS

    @property
    def untried(self) -> int:
        """How many offers within the budget are in no set that was scored."""
        return len(set(self._open_to(frozenset())).difference(*self._scores))

    def best(self) -> tuple[Chosen, bool]:
        """The best set within the budget, or else the cheapest that meets the aim; and if it is proven."""
        self._score([frozenset()])
        if self.meets(frozenset()):
            return frozenset(), self.scorer.exact
        if self.budget is not None and self._score_all(self.budget):
            return self._best(), self.scorer.exact
        self._greedy(frozenset(), by_value=True)
        self._greedy(frozenset(), by_value=False)
        self._exchange()
        limit = self._cost(self._best()) if self.meets(self._best()) else None
        complete = self.budget is None and self._score_all(limit)
        return self._trimmed(), complete and self.scorer.exact

    def meets(self, chosen: Chosen) -> bool:
        """Whether there is a target, and this set meets it."""
        return self.budget is None and self._score([chosen])[0].shortfall <= self.aim * (1 + ROUNDING)

    def in_order(self, chosen: Chosen) -> list[str]:
        """The order in which to buy them: the most gain for the money first."""
        order: list[str] = []
        while len(left := sorted(chosen.difference(order))) > 1:
            # A long plan is ordered in strides, since each step scores all that are left.
            order += self._ranked(frozenset(order), left, by_value=True)[: 1 + len(left) // 8]
        return order + left

    def next_purchases(self, chosen: Chosen, count: int) -> list[str]:
        """What to buy after a set, whatever the budget, for as long as that helps."""
        order: list[str] = []
        while len(order) < count and (left := [name for name in self.costs if name not in chosen]):
            name = self._ranked(chosen, self._shortlist(left, by_value=True), by_value=True)[0]
            if self._rounded(chosen | {name}) >= self._rounded(chosen):
                break
            order.append(name)
            chosen |= {name}
        return order

    @property
    def _left(self) -> int:
        return self.scorer.most - len(self._scores)

    def _cost(self, chosen: Iterable[str]) -> Fraction:
        return sum((self.costs[name] for name in chosen), Fraction(0))

    def _score(self, sets: Sequence[Chosen]) -> list[Score]:
        if fresh := [chosen for chosen in dict.fromkeys(sets) if chosen not in self._scores]:
            progress.note(f"plan, {len(self._scores):,} sets of purchases tried")
            self._scores.update(zip(fresh, self.scorer.scores(fresh), strict=True))
        return [self._scores[chosen] for chosen in sets]

    def _score_all(self, limit: Fraction | None) -> bool:
        """Scores every set up to a cost, if they are few enough. Rough scores prove nothing, so get less."""
        most = self.scorer.most if self.scorer.exact else self.scorer.most / 4
        sets = sets_within(list(self.costs.values()), limit, most)
        if sets is not None:
            self._score([members(list(self.costs), row) for row in sets])
        return sets is not None

    def _rounded(self, chosen: Chosen) -> float:
        return significant(self._score([chosen])[0].shortfall, self._digits)

    def _best(self) -> Chosen:
        def rank(chosen: Chosen) -> tuple[float, Fraction, int, float]:
            shortfall = -1.0 if self.meets(chosen) else self._rounded(chosen)
            exactly = significant(self._scores[chosen].shortfall, EXACT_DIGITS)
            return shortfall, self._cost(chosen), len(chosen), exactly

        return min(filter(self._affordable, self._scores), key=rank)

    def _affordable(self, chosen: Chosen) -> bool:
        return self.budget is None or self._cost(chosen) <= self.budget

    def _open_to(self, chosen: Chosen) -> list[str]:
        room = None if self.budget is None else self.budget - self._cost(chosen)
        return [
            name for name, cost in self.costs.items() if name not in chosen and (room is None or cost <= room)
        ]

    def _worth(self, name: str, by_value: bool) -> float:
        gain = self._gains.get(name, 0.0)
        return significant(per_cost(gain, self.costs[name]) if by_value else gain, EXACT_DIGITS)

    def _shortlist(self, names: Sequence[str], by_value: bool) -> list[str]:
        return sorted(names, key=lambda name: -self._worth(name, by_value))[:SHORTLIST]

    def _ranked(self, chosen: Chosen, names: Sequence[str], by_value: bool) -> list[str]:
        """Scores each as the next purchase, and sorts them by gain for the money, or else by gain."""
        now, *scores = self._score([chosen, *(chosen | {name} for name in names)])
        for name, score in zip(names, scores, strict=True):
            gain = now.guide - score.guide
            self._gains[name] = gain if abs(gain) > now.guide * 10.0 ** -(self._digits + 1) else 0.0
        return sorted(names, key=lambda name: -self._worth(name, by_value))

    def _greedy(self, chosen: Chosen, by_value: bool, without: str | None = None) -> None:
        while not self.meets(chosen) and (names := [n for n in self._open_to(chosen) if n != without]):
            # The first step looks widely. A later one does so only while effort is plentiful.
            wide = not self._gains or (without is None and 3 * len(names) < self._left)
            tried = names[: max(SHORTLIST, self._left // 2)] if wide else self._shortlist(names, by_value)
            if self._left < 0:  # finish the plan, at the least work
                tried = tried[:2]
            ranked = self._ranked(chosen, tried, by_value)
            if self._gains[ranked[0]] > 0:
                chosen |= {ranked[0]}
            elif without is None and (larger := self._with_two_more(chosen, ranked[:PAIRED])):
                chosen = larger
            else:
                return

    def _with_two_more(self, chosen: Chosen, names: Sequence[str]) -> Chosen | None:
        """Two links in series, or two upgrades on one path, help only together."""
        sets = list(filter(self._affordable, (chosen.union(two) for two in combinations(names, 2))))
        if not sets or len(sets) > self._left:
            return None
        self._score(sets)
        best = min(sets, key=lambda each: (self._rounded(each), self._cost(each)))
        return best if self._rounded(best) < self._rounded(chosen) else None

    def _exchange(self) -> None:
        """Drops each purchase in turn and fills up again without it, for as long as that helps."""
        chosen = self._best()
        waiting = sorted(chosen)
        while waiting and self._left > 0:
            name = waiting.pop()
            self._score([chosen - {name}])
            self._greedy(chosen - {name}, by_value=True, without=name)
            if (other := self._best()) != chosen:
                chosen, waiting = other, sorted(other)

    def _trimmed(self) -> Chosen:
        """The best set, without whatever it does as well without."""
        chosen = self._best()
        for name in sorted(chosen, key=lambda name: (-self.costs[name], name)):
            self._score([chosen - {name}])
            chosen = self._best()
        return chosen
