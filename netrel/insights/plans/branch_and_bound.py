"""Plans from one structure: greedy by gain over cost, then exchanges, then branch and bound.

Buying an offer lowers its unavailability by some d. A set of offers is scored by its shortfall: the
largest, over the goals, of the failure probability divided by what the goal allows. A target is met at 1.

Two bounds cut the search, both from "a repair never hurts". No subset of the remaining offers beats
all of them together. And where failure is linear in each element, buying e removes at most
d × (failure now, given e down − failure with all bought, given e up), which a fractional knapsack sums.
Neither cuts among sets that tie, as on a uniform ring, so a search that drags on is finished by scoring
every set in one batch, if they are few enough. The search is proof only if it ends within its work.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.engines.arrays import Flags, Floats, chunks
from netrel.evaluators.common.answer import Structure
from netrel.insights.plans.offers import TIE, Chosen, Offers, members, per_cost, sets_within
from netrel.model.estimate import ROUNDING
from netrel.model.rounding import significant
from netrel.runtime import progress

WORK = 1e9  # at effort 1, in the structures' own multiply-adds
CALL_WORK = 6000  # what one call costs for each element, beside those
COLUMN_WORK = 20  # what one more set in a call costs for each element
HEAD_START = 0.25  # of a batch's work: given first to branch and bound, which is usually far quicker
BATCH = 4096  # sets in one call, for the sake of memory


@dataclass(frozen=True)
class Goal:
    """A figure that a plan must bring down."""

    structure: Structure
    allowed: float  # the failure probability that meets it


class Planner:
    """Chooses among the offers that its goals' structures know."""

    def __init__(self, goals: Sequence[Goal], offers: Offers, effort: float) -> None:
        self.goals = goals
        known = {name for goal in goals for name in goal.structure.elements}
        self.costs = {name: cost for name, cost in offers.costs.items() if name in known}
        names = [*offers.network.elements, *offers.links]
        self.before = {name: offers.down(name, bought=False) for name in names}
        self.after = {name: offers.down(name, bought=True) for name in names}
        self.work = WORK * effort
        self.scores: dict[Chosen, float] = {}

    def cost(self, chosen: Iterable[str]) -> Fraction:
        """The price of some offers together."""
        return sum((self.costs[name] for name in chosen), Fraction(0))

    def meets(self, chosen: Chosen) -> bool:
        """Whether a set meets every goal."""
        return self.shortfalls([chosen])[0] <= 1 + ROUNDING

    def shortfalls(self, sets: Sequence[Chosen]) -> list[float]:
        """Each set's score, from the upper bounds on failure."""
        if fresh := [chosen for chosen in dict.fromkeys(sets) if chosen not in self.scores]:
            worst = np.max([self.failures(goal, fresh)[1] / goal.allowed for goal in self.goals], axis=0)
            self.scores.update(zip(fresh, worst.tolist(), strict=True))
        return [self.scores[chosen] for chosen in sets]

    def failures(self, goal: Goal, sets: Sequence[Chosen]) -> tuple[Floats, Floats]:
        """The lower and upper bounds on one goal's failure, for each set."""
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
            chosen, proven = self._proven(chosen, budget)
        return (chosen if budget is None else self._without_waste(chosen)), proven

    def in_order(self, chosen: Chosen) -> list[str]:
        """The order in which to buy them: the most gain for the money first."""
        order: list[str] = []
        while left := sorted(chosen.difference(order)):
            ranked = self._ranked(frozenset(order), left)
            # A long plan is ordered in strides, since each step costs a pass.
            order += ranked[: max(1, len(left) // 20)]
        return order

    def next_purchases(self, chosen: Chosen, count: int) -> list[str]:
        """What to buy after a set, for as long as that helps."""
        order: list[str] = []
        while len(order) < count and (left := [name for name in self.costs if name not in chosen]):
            name = self._ranked(chosen, left)[0]
            new, old = self.shortfalls([chosen | {name}, chosen])
            if new >= old * (1 - TIE):
                break
            order.append(name)
            chosen |= {name}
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
                    gains[name] += birnbaum * (self.before[name] - self.after[name]) / goal.allowed
        return sorted(gains, key=lambda name: (-significant(self._per_cost(gains[name], name), 11), name))

    def _per_cost(self, gain: float, name: str) -> float:
        return per_cost(gain, self.costs[name])

    def _greedy(self, chosen: Chosen, budget: Fraction | None, without: str | None = None) -> Chosen:
        while budget is not None or not self.meets(chosen):
            progress.note(f"plan, {len(chosen)} purchases")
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
        """Drops each purchase in turn and fills up again without it, for as long as that helps."""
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

    def _proven(self, best: Chosen, budget: Fraction | None) -> tuple[Chosen, bool]:
        names = self._ranked(frozenset(), list(self.costs))
        set_work = sum(
            goal.structure.work + COLUMN_WORK * len(goal.structure.elements) for goal in self.goals
        )
        limit = self.cost(best) if budget is None else budget
        sets = sets_within([self.costs[name] for name in names], limit, self.work / 2 / set_work)
        work_to_leave = 0 if sets is None else self.work - HEAD_START * len(sets) * set_work
        best, proven = self._searched(best, budget, names, work_to_leave)
        if proven or sets is None:
            return best, proven
        return self._best_of(best, budget, names, sets), True

    def _best_of(self, best: Chosen, budget: Fraction | None, names: Sequence[str], sets: Flags) -> Chosen:
        scores = np.concatenate([self._batch(names, sets[rows]) for rows in chunks(len(sets), BATCH)])
        if budget is None:
            meeting = (members(names, row) for row in sets[scores <= 1 + ROUNDING])
            return min([best, *meeting], key=self.cost)
        other = members(names, sets[np.argmax(scores <= scores.min() * (1 + TIE))])
        return other if self._better(other, best, budget) else best

    def _batch(self, names: Sequence[str], sets: Flags) -> Floats:
        bought, worst = dict(zip(names, sets.T, strict=True)), np.zeros(len(sets))
        never = np.zeros(len(sets), np.bool_)
        for goal in self.goals:
            rows = [
                np.where(bought.get(name, never), self.after[name], self.before[name])
                for name in goal.structure.elements
            ]
            down = np.array(rows).reshape(len(rows), len(sets))
            worst = np.maximum(worst, goal.structure.failure(down)[1] / goal.allowed)
        return worst

    def _searched(
        self, best: Chosen, budget: Fraction | None, names: list[str], work_to_leave: float
    ) -> tuple[Chosen, bool]:
        waiting = [(frozenset[str](), names)]
        while waiting:
            if self.work < work_to_leave:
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
        gains = {name: spans[name] * (self.before[name] - self.after[name]) for name in rest if name in spans}
        least = float(self.failures(goal, [chosen])[0][0])
        for name in sorted(gains, key=lambda name: -self._per_cost(gains[name], name)):
            share = Fraction(1) if self.costs[name] <= room else room / self.costs[name]
            least -= gains[name] * float(share)
            room -= share * self.costs[name]
        return least

    def _down(self, goal: Goal, chosen: Chosen) -> Floats:
        return np.array(
            [(self.after if name in chosen else self.before)[name] for name in goal.structure.elements],
            np.float64,
        )

    def _spend(self, goal: Goal, columns: int) -> None:
        structure = goal.structure
        self.work -= columns * structure.work + CALL_WORK * (5 + len(structure.elements))
