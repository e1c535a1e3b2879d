"""Parts: events, and what series and parallel reductions make of them.

A part has a few outcomes, each with a value: the capacity that it offers, or FATAL if it fails the whole
network by itself. A basic event goes into one part and a part into one gate, so the parts form a forest and
the two inputs of a gate are independent. That makes every pass over the forest exact.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.graph import BasicEvent

FATAL = -1

# A set of events that are down, as a bit mask, after the product of their probabilities.
CutSet = tuple[float, int]


@dataclass(frozen=True)
class Leaf:
    values: tuple[int, ...]  # 0, then one for each up state; a constant has a single value
    event: int | None


@dataclass(frozen=True)
class Gate:
    values: tuple[int, ...]  # rising
    first: int
    second: int
    table: Indices  # the outcome for each pair of the inputs' outcomes


@dataclass
class Parts:
    """A part is its index here. Its last outcome is the one with every event at its best."""

    events: Sequence[BasicEvent]
    all: list[Leaf | Gate] = field(default_factory=list)

    def leaf(self, event: int | None, capacities: Iterable[int]) -> int:
        self.all.append(Leaf(tuple(capacities) if event is None else (0, *capacities), event))
        return len(self.all) - 1

    def gate(self, first: int, second: int, rule: Callable[[int, int], int]) -> int:
        results = [
            [FATAL if FATAL in (a, b) else rule(a, b) for b in self.values(second)]
            for a in self.values(first)
        ]
        values = tuple(sorted({value for row in results for value in row}))
        table = np.array([[values.index(value) for value in row] for row in results])
        self.all.append(Gate(values, first, second, table))
        return len(self.all) - 1

    def values(self, part: int) -> tuple[int, ...]:
        return self.all[part].values

    def own_chances(self) -> list[Floats]:
        """The probability of each outcome of each part."""
        down = np.array([event.down for event in self.events]).reshape(-1, 1)
        up = np.array([event.up for event in self.events]).reshape(-1, 1)
        return [chance[:, 0] for chance in self.chances(down, up)]

    def chances(self, down: Floats, up: Floats) -> list[Floats]:
        """The same for other probabilities of the events, with a column for each set of them."""
        chances: list[Floats] = []
        for part in self.all:
            chance = np.zeros((len(part.values), down.shape[1]))
            if isinstance(part, Gate):
                np.add.at(chance, part.table, chances[part.first][:, None] * chances[part.second])
            elif part.event is None:
                chance[0] = 1
            else:
                chance[0] = down[part.event]
                chance[1:] = np.multiply.outer(self.events[part.event].shares, up[part.event])
            chances.append(chance)
        return chances

    def given_events(
        self,
        given: dict[int | None, Floats],
        chances: Sequence[Floats],
        overall: float,
        *,
        relative: bool = False,
    ) -> tuple[Floats, Floats]:
        """An event's probability given each event down and up, from that given each top part's outcomes.

        With `relative`, each figure is what an outcome adds to the part's best one.
        """
        given = dict(given)
        if_down, if_up = np.full((2, len(self.events)), overall)
        for index in reversed(range(len(self.all))):
            part = self.all[index]
            if index not in given:
                continue
            if isinstance(part, Gate):
                by_pair = given[index][part.table]
                for own, other, rows in (
                    (part.first, part.second, by_pair),
                    (part.second, part.first, by_pair.T),
                ):
                    given[own] = ((rows - rows[-1] if relative else rows) * chances[other]).sum(axis=1)
            elif part.event is not None:
                if_down[part.event] = given[index][0]
                if_up[part.event] = (given[index][1:] * self.events[part.event].shares).sum()
        return if_down, if_up

    def cut_sets(self, down: Floats, most: int) -> tuple[list[list[list[CutSet]]], float]:
        """For each outcome of each part, the `most` likeliest minimal sets of down events that give it.

        Also returns the probability of the likeliest set that was left out.
        """
        cut_sets: list[list[list[CutSet]]] = []
        left_out = 0.0
        for part in self.all:
            found: list[list[CutSet]] = [[] for _ in part.values]
            if isinstance(part, Gate):
                table = part.table
                for (a, b), outcome in np.ndenumerate(table):
                    first_idle = a < len(table) - 1 and table[-1, b] == outcome
                    second_idle = b < len(table[0]) - 1 and table[a, -1] == outcome
                    if not (first_idle or second_idle):
                        found[outcome] += [
                            (p * q, s | t)
                            for p, s in cut_sets[part.first][a]
                            for q, t in cut_sets[part.second][b]
                        ]
                for sets in found:
                    sets.sort(reverse=True)
                    left_out = max(left_out, sets[most][0] if len(sets) > most else 0.0)
                    del sets[most:]
            else:
                found[-1] = [(1.0, 0)]
                if part.event is not None and down[part.event] > 0:
                    found[0] = [(float(down[part.event]), 1 << part.event)]
            cut_sets.append(found)
        return cut_sets, left_out
