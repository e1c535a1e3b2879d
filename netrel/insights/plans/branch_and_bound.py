"""Which elements to duplicate: greedy by gain over cost, then exchanges, then branch and bound.

Duplicating turns an unavailability q into q². A set of duplicates is scored by its shortfall: the
largest, over the goals, of the failure probability divided by what the goal allows. A target is met at 1.

Two bounds cut the search, both from "a repair never hurts". No subset of the remaining elements beats
all of them together. And where failure is linear in each element, duplicating e removes at most
(q − q²) × (failure now, given e down − failure with all duplicated, given e up), which a fractional
knapsack sums. The search is proof only if it ends within its work.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Structure
from netrel.model.estimate import ROUNDING
from netrel.model.rounding import significant
from netrel.runtime import progress

WORK = 1e9  # at effort 1, in the structures' own multiply-adds
CALL_WORK = 6000  # what one call costs for each element, beside those
TIE = 1e-12
FREE = 1e-30  # stands for a cost of 0, where gain is divided by it

Chosen = frozenset[str]


@dataclass(frozen=True)
class Goal:
    structure: Structure
    allowed: float  # the failure probability that meets it


class Planner:
    def __init__(
        self, goals: Sequence[Goal], down: Mapping[str, float], costs: Mapping[str, Fraction], effort: float
    ) -> None:
        self.goals = goals
        self.down = down
        known = {name for goal in goals for name in goal.structure.elements}
        self.costs = {name: cost for name, cost in costs.items() if name in known and 0 < down[name] < 1}
        self.work = WORK * effort
        self.scores: dict[Chosen, float] = {}

    def cost(self, chosen: Iterable[str]) -> Fraction:
        return sum((self.costs[name] for name in chosen), Fraction(0))

    def meets(self, chosen: Chosen) -> bool:
        return self.shortfalls([chosen])[0] <= 1 + ROUNDING

    def shortfalls(self, sets: Sequence[Chosen]) -> list[float]:
        if fresh := [chosen for chosen in dict.fromkeys(sets) if chosen not in self.scores]:
            worst = np.max([self.failures(goal, fresh)[1] / goal.allowed for goal in self.goals], axis=0)
            self.scores.update(zip(fresh, worst.tolist(), strict=True))
        return [self.scores[chosen] for chosen in sets]

    def failures(self, goal: Goal, sets: Sequence[Chosen]) -> tuple[Floats, Floats]:
        self._spend(goal, len(sets))
        return goal.structure.failure(np.stack([self._down(goal, chosen) for chosen in sets], axis=1))

    def best(self, budget: Fraction | None) -> tuple[Chosen, bool]:
        """The best set within the budget, or else the cheapest that meets the goals; and if it is proven."""
        everything = frozenset(self.costs)
        takes_everything = not self.meets(everything) if budget is None else self.cost(everything) <= budget
        if takes_everything:
            return self._without_waste(everything), self._monotone()
        chosen, proven = self._exchanged(self._greedy(frozenset(), budget), budget), False
        if self._monotone():
            chosen, proven = self._searched(chosen, budget)
        return (chosen if budget is None else self._without_waste(chosen)), proven

    def in_order(self, chosen: Chosen) -> list[str]:
        """The order in which to buy them: the most gain for the money first."""
        order: list[str] = []
        while left := sorted(chosen.difference(order)):
            ranked = self._ranked(frozenset(order), left)
            # A long plan is ordered in strides, since each step costs a pass.
            order += ranked[: max(1, len(left) // 20)]
        return order

    def _monotone(self) -> bool:
        return all(goal.structure.monotone for goal in self.goals)

    def _ranked(self, chosen: Chosen, candidates: Sequence[str]) -> list[str]:
        """By first-order gain over cost, on the goals that are still missed."""
        gains = dict.fromkeys(candidates, 0.0)
        goals = self.goals
        if len(goals) > 1:
            goals = [goal for goal in goals if self.failures(goal, [chosen])[1][0] > goal.allowed] or goals
        for goal in goals:
            self._spend(goal, 3)
            birnbaums = goal.structure.sensitivity(self._down(goal, chosen)).birnbaum.tolist()
            for name, birnbaum in zip(goal.structure.elements, birnbaums, strict=True):
                if name in gains:
                    gains[name] += birnbaum * self.down[name] * (1 - self.down[name]) / goal.allowed
        return sorted(gains, key=lambda name: (-significant(self._per_cost(gains[name], name), 11), name))

    def _per_cost(self, gain: float, name: str) -> float:
        return gain / max(float(self.costs[name]), FREE)

    def _greedy(self, chosen: Chosen, budget: Fraction | None, without: str | None = None) -> Chosen:
        while budget is not None or not self.meets(chosen):
            progress.note(f"plan, {len(chosen)} duplicates")
            spent = self.cost(chosen)
            open_to = [
                name
                for name, cost in self.costs.items()
                if name not in chosen and name != without and (budget is None or spent + cost <= budget)
            ]
            if not open_to:
                break
            ranked = self._ranked(chosen, open_to)
            if budget is None and self.work < 0:
                chosen = chosen.union(ranked[: 1 + len(chosen) // 10])
            else:
                chosen |= {ranked[0]}
        return chosen if budget is not None else self._trimmed(chosen, 1.0)

    def _without_waste(self, chosen: Chosen) -> Chosen:
        return self._trimmed(chosen, self.shortfalls([chosen])[0])

    def _trimmed(self, chosen: Chosen, shortfall: float) -> Chosen:
        """Without whatever is not needed to reach `shortfall`, the dearest first."""
        limit = shortfall * (1 + TIE)
        dearest = sorted(chosen, key=lambda name: (-self.costs[name], name))
        scores = self.shortfalls([chosen - {name} for name in dearest])
        for name in (name for name, score in zip(dearest, scores, strict=True) if score <= limit):
            if self.shortfalls([chosen - {name}])[0] <= limit:
                chosen -= {name}
        return chosen

    def _exchanged(self, chosen: Chosen, budget: Fraction | None) -> Chosen:
        """Drops each duplicate in turn and fills up again without it, for as long as that helps."""
        waiting = sorted(chosen)
        reserve = self.work / 2
        while waiting and self.work > reserve:
            name = waiting.pop()
            other = self._greedy(chosen - {name}, budget, without=name)
            if self._better(other, chosen, budget):
                chosen, waiting = other, sorted(other)
        return chosen

    def _better(self, other: Chosen, chosen: Chosen, budget: Fraction | None) -> bool:
        if budget is None:
            return self.cost(other) < self.cost(chosen) and self.meets(other)
        new, old = self.shortfalls([other, chosen])
        return new < old * (1 - TIE)

    def _searched(self, best: Chosen, budget: Fraction | None) -> tuple[Chosen, bool]:
        waiting = [(frozenset[str](), self._ranked(frozenset(), list(self.costs)))]
        while waiting:
            if self.work < 0:
                return best, False
            progress.note(f"plan, proving a cost of {float(self.cost(best)):g}")
            chosen, rest = waiting.pop()
            if (budget is None or self.cost(chosen) <= budget) and self._better(chosen, best, budget):
                best = chosen
            room = (self.cost(best) if budget is None else budget) - self.cost(chosen)
            rest = [
                name
                for name in rest
                if self.costs[name] < room or (budget is not None and self.costs[name] == room)
            ]
            wanted = 1 + ROUNDING if budget is None else self.shortfalls([best])[0] * (1 - TIE)
            if rest and self._may_reach(chosen, rest, room, wanted):
                waiting += [(chosen, rest[1:]), (chosen | {rest[0]}, rest[1:])]
        return best, True

    def _may_reach(self, chosen: Chosen, rest: Sequence[str], room: Fraction, wanted: float) -> bool:
        everything = chosen.union(rest)
        if self.shortfalls([chosen, everything])[1] > wanted:
            return False
        return self.cost(rest) <= room or all(
            self._least_failure(goal, chosen, rest, room) <= wanted * goal.allowed
            for goal in self.goals
            if goal.structure.multilinear
        )

    def _least_failure(self, goal: Goal, chosen: Chosen, rest: Sequence[str], room: Fraction) -> float:
        structure = goal.structure
        self._spend(goal, 6)
        now = structure.sensitivity(self._down(goal, chosen))
        at_best = structure.sensitivity(self._down(goal, chosen.union(rest)))
        spans = dict(zip(structure.elements, (now.if_down - at_best.if_up).tolist(), strict=True))
        gains = {
            name: spans[name] * self.down[name] * (1 - self.down[name]) for name in rest if name in spans
        }
        least = float(self.failures(goal, [chosen])[0][0])
        for name in sorted(gains, key=lambda name: -self._per_cost(gains[name], name)):
            share = Fraction(1) if self.costs[name] <= room else room / self.costs[name]
            least -= gains[name] * float(share)
            room -= share * self.costs[name]
        return least

    def _down(self, goal: Goal, chosen: Chosen) -> Floats:
        return np.array(
            [self.down[name] ** (2 if name in chosen else 1) for name in goal.structure.elements], np.float64
        )

    def _spend(self, goal: Goal, columns: int) -> None:
        structure = goal.structure
        self.work -= columns * structure.work + CALL_WORK * (5 + len(structure.elements))
