"""A sweep's transitions, kept as a decision diagram, so that other probabilities need no new sweep.

Each level branches on a part of its own, so the probability of a path is the product of its branches
whatever the events' probabilities are. Paths that the sweep dropped end in OPEN; their mass is the gap,
and it is summed anew for every set of probabilities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Floats, chunks, sums
from netrel.engines.frontier.series_parallel import Parts

FAILS, WORKS, OPEN, FIRST_STATE = range(4)
MAX_CELLS = 1 << 21  # states × columns in one array


@dataclass(frozen=True)
class Level:
    part: int | None  # None where nothing is left to chance
    # By outcome and state: FAILS, WORKS, OPEN, or FIRST_STATE + a state of the next level.
    children: NDArray[Any]


@dataclass(frozen=True)
class Conditionals:
    """For each event: the lower bound on failure given that it is down and up, and the gaps above those."""

    if_down: Floats
    if_up: Floats
    slope: Floats  # their difference, with its digits
    gap_if_down: Floats
    gap_if_up: Floats


@dataclass(frozen=True)
class Diagram:
    parts: Parts
    levels: Sequence[Level]

    @property
    def work(self) -> int:
        """Multiply-adds for each column that `failure` is given."""
        return sum(level.children.size for level in self.levels) * (2 if self.is_pruned else 1)

    @cached_property
    def is_pruned(self) -> bool:
        return any((level.children == OPEN).any() for level in self.levels)

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds for each column of event unavailabilities."""
        widest = max(len(self.parts.all), *(level.children.size for level in self.levels))
        masses = np.zeros((2, down.shape[1]))
        ends = (FAILS, OPEN) if self.is_pruned else (FAILS,)
        for batch in chunks(down.shape[1], max(1, MAX_CELLS // widest)):
            columns = down[:, batch]
            chances = self.parts.chances(columns, 1 - columns)
            for row, end in enumerate(ends):
                for _, values in self._backward(chances, end, columns.shape[1]):
                    masses[row, batch] = values[0]
        return np.minimum(masses[0], 1), np.minimum(masses.sum(axis=0), 1)

    def conditionals(self, down: Floats) -> Conditionals:
        """One pass forward for the mass of each state, and one backward for what follows each branch."""
        columns = self.parts.chances(down[:, None], 1 - down[:, None])
        chances = [chance[:, 0] for chance in columns]
        masses, ended = self.forward(chances)
        failed, left_open, added = {}, {}, {}  # given each outcome of each level's part
        for index, branches in self._branches(columns, FAILS):
            part = self.levels[index].part
            failed[part] = ended[index][FAILS] + (branches * masses[index]).sum(axis=1)
            # State by state, so that failures which the part has no hand in cost no digits.
            added[part] = ((branches - branches[-1]) * masses[index]).sum(axis=1)
        for index, branches in self._branches(columns, OPEN) if self.is_pruned else ():
            left_open[self.levels[index].part] = ended[index][OPEN] + (branches * masses[index]).sum(axis=1)
        return Conditionals(
            *self.parts.given_events(failed, chances, float(ended[-1][FAILS])),
            np.subtract(*self.parts.given_events(added, chances, 0.0, relative=True)),
            *self.parts.given_events(left_open, chances, float(ended[-1][OPEN])),
        )

    def own_masses(self) -> tuple[float, float, float]:
        """The mass that works, that fails and that is open, with the events' own probabilities."""
        ended = self.forward(self.parts.own_chances())[1][-1]
        return float(ended[WORKS]), float(ended[FAILS]), float(ended[OPEN])

    def forward(self, chances: Sequence[Floats]) -> tuple[list[Floats], list[Floats]]:
        """Before each level and after the last: the mass of each state, and that of each end so far."""
        masses, ended = [np.ones(1)], [np.zeros(FIRST_STATE)]
        for level in self.levels:
            flow = masses[-1] if level.part is None else np.multiply.outer(chances[level.part], masses[-1])
            reached = sums(level.children.ravel(), flow.ravel(), FIRST_STATE)
            masses.append(reached[FIRST_STATE:])
            ended.append(ended[-1] + reached[:FIRST_STATE])
        return masses, ended

    def _branches(self, chances: Sequence[Floats], end: int) -> Iterator[tuple[int, Floats]]:
        """Each level's index, with the probability of reaching `end` by outcome and state."""
        for steps_up, (branches, _) in enumerate(self._backward(chances, end, 1), 1):
            yield len(self.levels) - steps_up, branches[:, :, 0]

    def _backward(self, chances: Sequence[Floats], end: int, columns: int) -> Iterator[tuple[Floats, Floats]]:
        """From the last level up: the probability of reaching `end` from each branch, and from each state."""
        ends = np.zeros((FIRST_STATE, columns))
        ends[end] = 1
        values = ends[:0]
        for level in reversed(self.levels):
            branches = np.concatenate([ends, values]).take(level.children, axis=0)
            values = (
                branches[0] if level.part is None else np.einsum("osc,oc->sc", branches, chances[level.part])
            )
            yield branches, values
