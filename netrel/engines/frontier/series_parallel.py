"""Series-parallel reduction: basic events combined into blocks, as in a reliability block diagram.

Invariant: each basic event belongs to one block, and each block feeds at most one gate. The blocks therefore
form a forest, the two inputs of a gate are independent, and every pass over the forest is exact.

A block has a few outcomes. Each has a value: the capacity that the block offers, or FATAL if that outcome
fails the whole network by itself.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.graph import BasicEvent

FATAL = -1

# The probability that a set of events are all down, and that set as a bit mask.
CutSet = tuple[float, int]


@dataclass(frozen=True)
class Leaf:
    """A block that is one basic event, or a constant."""

    values: tuple[int, ...]  # 0, then one for each up state; a constant has a single value
    event: int | None


@dataclass(frozen=True)
class Gate:
    """A block that combines two others, for example in series or in parallel."""

    values: tuple[int, ...]  # rising
    first: int
    second: int
    table: Indices  # the outcome for each pair of the inputs' outcomes


@dataclass
class BlockForest:
    """All the blocks of a graph. A block is an index into `nodes`; its last outcome is its best."""

    events: Sequence[BasicEvent]
    nodes: list[Leaf | Gate] = field(default_factory=list)

    def leaf(self, event: int | None, capacities: Iterable[int]) -> int:
        """Add a block for an event with these capacities when up, or a constant if `event` is None."""
        self.nodes.append(Leaf(tuple(capacities) if event is None else (0, *capacities), event))
        return len(self.nodes) - 1

    def gate(self, first: int, second: int, rule: Callable[[int, int], int]) -> int:
        """Add a block whose value is `rule` applied to the values of two others."""
        results = [
            [FATAL if FATAL in (a, b) else rule(a, b) for b in self.values(second)]
            for a in self.values(first)
        ]
        values = tuple(sorted({value for row in results for value in row}))
        table = np.array([[values.index(value) for value in row] for row in results])
        self.nodes.append(Gate(values, first, second, table))
        return len(self.nodes) - 1

    def values(self, block: int) -> tuple[int, ...]:
        """The value of each outcome of a block."""
        return self.nodes[block].values

    def nominal_probabilities(self) -> list[Floats]:
        """The probability of each outcome of each block, from the events' own unavailabilities."""
        down = np.array([event.down for event in self.events]).reshape(-1, 1)
        up = np.array([event.up for event in self.events]).reshape(-1, 1)
        return [probability[:, 0] for probability in self.probabilities(down, up)]

    def probabilities(self, down: Floats, up: Floats) -> list[Floats]:
        """The probability of each outcome of each block, for each column of `down` and `up`."""
        probabilities: list[Floats] = []
        for block in self.nodes:
            probability = np.zeros((len(block.values), down.shape[1]))
            if isinstance(block, Gate):
                np.add.at(
                    probability,
                    block.table,
                    probabilities[block.first][:, None] * probabilities[block.second],
                )
            elif block.event is None:
                probability[0] = 1
            else:
                probability[0] = down[block.event]
                probability[1:] = np.multiply.outer(self.events[block.event].shares, up[block.event])
            probabilities.append(probability)
        return probabilities

    def condition_on_leaves(
        self, given: dict[int | None, Floats], probabilities: Sequence[Floats], *, relative: bool = False
    ) -> dict[int, Floats]:
        """The probability of some result given each outcome of each event that has an effect on it.

        `given` holds that probability for each outcome of each root block. With `relative`, each figure is
        what an outcome adds to the block's best one.
        """
        given = dict(given)
        by_event = {}
        for index in reversed(range(len(self.nodes))):
            block = self.nodes[index]
            if index not in given:
                continue
            if isinstance(block, Gate):
                by_pair = given[index][block.table]
                for own, other, rows in (
                    (block.first, block.second, by_pair),
                    (block.second, block.first, by_pair.T),
                ):
                    given[own] = ((rows - rows[-1] if relative else rows) * probabilities[other]).sum(axis=1)
            elif block.event is not None:
                by_event[block.event] = given[index]
        return by_event

    def if_down_and_up(self, by_event: dict[int, Floats], overall: float) -> tuple[Floats, Floats]:
        """From `condition_on_leaves`, with the up states as one. An event with no effect gets `overall`."""
        if_down, if_up = np.full((2, len(self.events)), overall)
        for event, given in by_event.items():
            if_down[event] = given[0]
            if_up[event] = (given[1:] * self.events[event].shares).sum()
        return if_down, if_up

    def cut_sets(self, down: Floats, max_sets: int) -> tuple[list[list[list[CutSet]]], float]:
        """For each outcome of each block, the likeliest minimal sets of down events that cause it.

        Also returns the probability of the likeliest set that `max_sets` left out.
        """
        cut_sets: list[list[list[CutSet]]] = []
        left_out = 0.0
        for block in self.nodes:
            found: list[list[CutSet]] = [[] for _ in block.values]
            if isinstance(block, Gate):
                table = block.table
                for (a, b), outcome in np.ndenumerate(table):
                    first_irrelevant = a < len(table) - 1 and table[-1, b] == outcome
                    second_irrelevant = b < len(table[0]) - 1 and table[a, -1] == outcome
                    if not (first_irrelevant or second_irrelevant):
                        found[outcome] += [
                            (p * q, s | t)
                            for p, s in cut_sets[block.first][a]
                            for q, t in cut_sets[block.second][b]
                        ]
                for sets in found:
                    sets.sort(reverse=True)
                    left_out = max(left_out, sets[max_sets][0] if len(sets) > max_sets else 0.0)
                    del sets[max_sets:]
            else:
                found[-1] = [(1.0, 0)]
                if block.event is not None and down[block.event] > 0:
                    found[0] = [(float(down[block.event]), 1 << block.event)]
            cut_sets.append(found)
        return cut_sets, left_out
