"""Multi-valued decision diagram: a sweep's transitions, kept so that other probabilities need no new sweep.

Invariant: each level branches on a different block, so the probability of a path is the product of its
branches, whatever the events' probabilities are. Paths that the sweep dropped end in PRUNED. Their mass is
the gap, which is summed anew for every set of probabilities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Floats, chunks, sums
from netrel.engines.frontier.series_parallel import BlockForest

FAILS, WORKS, PRUNED, FIRST_STATE = range(4)
MAX_CELLS = 1 << 21  # states × columns in one array, which is then 16 MB


@dataclass(frozen=True)
class Level:
    """The transitions from one level's states, under each outcome of its block."""

    block: int | None  # None where nothing is left to chance
    # By outcome and state: FAILS, WORKS, PRUNED, or FIRST_STATE + a state of the next level.
    children: NDArray[Any]


@dataclass(frozen=True)
class Conditionals:
    """For each event: the lower bound on failure given that it is down and up, and the gaps above those."""

    if_down: Floats
    if_up: Floats
    birnbaum: Floats  # their difference, summed directly so that it keeps its digits
    gap_if_down: Floats
    gap_if_up: Floats
    # By multi-state event, if known: how much failure rises as it drops from each up state to the one below.
    state_steps: dict[int, Floats] | None = None


@dataclass(frozen=True)
class Diagram:
    """The failure of a graph, as a function of its events' probabilities."""

    blocks: BlockForest
    levels: Sequence[Level]

    @property
    def work(self) -> int:
        """Multiply-adds for each column that `failure` is given."""
        return sum(level.children.size for level in self.levels) * (2 if self.is_pruned else 1)

    @cached_property
    def is_pruned(self) -> bool:
        """Whether any state was dropped, so that the diagram gives bounds and not one figure."""
        return any((level.children == PRUNED).any() for level in self.levels)

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds for each column of event unavailabilities."""
        widest = max(len(self.blocks.nodes), *(level.children.size for level in self.levels))
        masses = np.zeros((2, down.shape[1]))
        ends = (FAILS, PRUNED) if self.is_pruned else (FAILS,)
        for batch in chunks(down.shape[1], max(1, MAX_CELLS // widest)):
            columns = down[:, batch]
            probabilities = self.blocks.probabilities(columns, 1 - columns)
            for row, end in enumerate(ends):
                for _, values in self._backward(probabilities, end, columns.shape[1]):
                    masses[row, batch] = values[0]
        return np.minimum(masses[0], 1), np.minimum(masses.sum(axis=0), 1)

    def conditionals(self, down: Floats) -> Conditionals:
        """Failure given that each event is down and up, from one forward and one backward pass."""
        columns = self.blocks.probabilities(down[:, None], 1 - down[:, None])
        probabilities = [probability[:, 0] for probability in columns]
        masses, ended = self.forward(probabilities)
        failed, pruned, added = {}, {}, {}  # given each outcome of each level's block
        for index, branches in self._branches(columns, FAILS):
            block = self.levels[index].block
            failed[block] = ended[index][FAILS] + (branches * masses[index]).sum(axis=1)
            # State by state, so that failures which the block has no hand in cost no digits.
            added[block] = ((branches - branches[-1]) * masses[index]).sum(axis=1)
        for index, branches in self._branches(columns, PRUNED) if self.is_pruned else ():
            pruned[self.levels[index].block] = ended[index][PRUNED] + (branches * masses[index]).sum(axis=1)
        blocks = self.blocks
        rises = blocks.condition_on_leaves(added, probabilities, relative=True)
        return Conditionals(
            *blocks.if_down_and_up(
                blocks.condition_on_leaves(failed, probabilities), float(ended[-1][FAILS])
            ),
            np.subtract(*blocks.if_down_and_up(rises, 0.0)),
            *blocks.if_down_and_up(
                blocks.condition_on_leaves(pruned, probabilities), float(ended[-1][PRUNED])
            ),
            {event: np.maximum(-np.diff(rise), 0) for event, rise in rises.items() if len(rise) > 2},
        )

    def own_masses(self) -> tuple[float, float, float]:
        """The mass that works, that fails and that was pruned, with the events' own probabilities."""
        ended = self.forward(self.blocks.nominal_probabilities())[1][-1]
        return float(ended[WORKS]), float(ended[FAILS]), float(ended[PRUNED])

    def forward(self, probabilities: Sequence[Floats]) -> tuple[list[Floats], list[Floats]]:
        """Before each level and after the last: the mass of each state, and that of each end so far."""
        masses, ended = [np.ones(1)], [np.zeros(FIRST_STATE)]
        for level in self.levels:
            flow = (
                masses[-1]
                if level.block is None
                else np.multiply.outer(probabilities[level.block], masses[-1])
            )
            reached = sums(level.children.ravel(), flow.ravel(), FIRST_STATE)
            masses.append(reached[FIRST_STATE:])
            ended.append(ended[-1] + reached[:FIRST_STATE])
        return masses, ended

    def _branches(self, probabilities: Sequence[Floats], end: int) -> Iterator[tuple[int, Floats]]:
        """Each level's index, with the probability of reaching `end` by outcome and state."""
        for steps_up, (branches, _) in enumerate(self._backward(probabilities, end, 1), 1):
            yield len(self.levels) - steps_up, branches[:, :, 0]

    def _backward(
        self, probabilities: Sequence[Floats], end: int, columns: int
    ) -> Iterator[tuple[Floats, Floats]]:
        """From the last level up: the probability of reaching `end` from each branch, and from each state."""
        ends = np.zeros((FIRST_STATE, columns))
        ends[end] = 1
        values = ends[:0]
        for level in reversed(self.levels):
            branches = np.concatenate([ends, values]).take(level.children, axis=0)
            values = (
                branches[0]
                if level.block is None
                else np.einsum("osc,oc->sc", branches, probabilities[level.block])
            )
            yield branches, values
