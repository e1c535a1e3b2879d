"""Sum of disjoint products over boxes: the probability that a level is missed, for any unavailabilities.

Invariant: what a routing or a proof says of a state does not depend on how likely the state is. So the boxes
of a search serve for other probabilities too, and only the size of the gap changes.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, chunks
from netrel.engines.frontier.decision_diagram import Conditionals
from netrel.engines.state_space.boxes import (
    Bits,
    Boxes,
    packed,
    probability_of_any,
    product,
    sizes,
    sums_by_event,
    unpacked,
)

CELLS = 1 << 20  # at one time, which keeps each array to 8 MB
COLUMNS = 64  # sets of probabilities at one time
NOISE = 1e-13  # a difference this small beside its terms is rounding
SAME_PROBABILITY = 1e-9  # relative; products in a different order differ by rounding
SIZE_PENALTY = 1e-12  # for each event; just enough to put the smaller of two equally likely sets first


@dataclass(frozen=True, eq=False)
class Region:
    """Disjoint boxes. With `any_of`, only the part of each where one of those events is down."""

    down: Bits
    up: Bits
    any_of: Bits | None = None

    def mass(self, down: Floats) -> Floats:
        """The region's probability, for each column of `down`."""
        total = np.zeros(down.shape[1])
        for batch in chunks(down.shape[1], COLUMNS):
            some = down[:, batch]
            for rows in _chunks(len(self.down), COLUMNS * 4):
                masses = product(self.down[rows], some) * product(self.up[rows], 1 - some)
                if self.any_of is not None:
                    masses *= probability_of_any(self.any_of[rows], some)
                total[batch] += np.ascontiguousarray(masses.T).sum(axis=1)
        return total

    def conditionals(self, down: Floats) -> tuple[Floats, Floats, Floats]:
        """By event: the mass given that it is down, given that it is up, and their difference.

        With `any_of`, the second is only an upper bound. An unavailability may be exactly 0 or 1.
        """
        events, up = len(down), 1 - down
        # A factor of 0 is counted and not multiplied in, so that it can be taken out again.
        down_factors, up_factors = np.where(down > 0, down, 1.0), np.where(up > 0, up, 1.0)
        zeros = sizes(self.down & packed(down == 0)) + sizes(self.up & packed(up == 0))
        whole = product(self.down, down_factors) * product(self.up, up_factors)
        masses = whole if self.any_of is None else whole * probability_of_any(self.any_of, down)

        def fixed(bits: Bits, factors: Floats, is_zero: Flags) -> Floats:
            given = sums_by_event(bits, masses * (zeros == 0), events) / factors
            if is_zero.any():
                given[is_zero] = sums_by_event(bits, masses * (zeros == 1), events)[is_zero]
            return given

        fixed_down, fixed_up = fixed(self.down, down_factors, down == 0), fixed(self.up, up_factors, up == 0)
        if self.any_of is not None:
            fixed_down += sums_by_event(self.any_of, (whole - masses) * (zeros == 0), events)
        free = sums_by_event(~(self.down | self.up), masses * (zeros == 0), events)
        birnbaum = fixed_down - fixed_up
        birnbaum[np.abs(birnbaum) <= NOISE * fixed_down] = 0
        return fixed_down + free, fixed_up + free, birnbaum


@dataclass(frozen=True, eq=False)
class Regions:
    """The states that are proven to miss one level, and the two kinds that make up the gap."""

    missed: Region
    undecided: Region  # cores that neither a routing nor a proof settled
    unexplored: Region  # fringes

    @classmethod
    def at(cls, boxes: Boxes, floor: Floats, allowed: float) -> "Regions":
        """For curve 0. `floor` is the loss throughout each box."""
        lost = floor > allowed
        inside = (boxes.parent >= 0) & lost[boxes.parent]  # a box that its parent already stands for
        whole, rest = lost & ~inside, ~lost & ~inside
        misses, meets = boxes.low[:, 0] > allowed, boxes.high[:, 0] <= allowed
        missed, undecided = whole | (rest & misses), rest & ~misses & ~meets
        unexplored = rest & ~boxes.is_split & boxes.needed.any(axis=1)
        up = np.where(whole[:, None], boxes.up, boxes.up | boxes.needed)
        return cls(
            Region(boxes.down[missed], up[missed]),
            Region(boxes.down[undecided], up[undecided]),
            Region(boxes.down[unexplored], boxes.up[unexplored], boxes.needed[unexplored]),
        )

    @property
    def work(self) -> int:
        """Multiply-adds for one column."""
        return 3 * (self.missed.down.size + self.undecided.down.size + self.unexplored.down.size)

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds on the probability of missing the level, for each column of `down`."""
        low = self.missed.mass(down)
        return np.minimum(low, 1.0), np.minimum(
            low + self.undecided.mass(down) + self.unexplored.mass(down), 1.0
        )

    def conditionals(self, down: Floats) -> Conditionals:
        """The lower bound given that each event is down and up, and the gaps above those."""
        cores, fringes = self.undecided.conditionals(down), self.unexplored.conditionals(down)
        return Conditionals(*self.missed.conditionals(down), cores[0] + fringes[0], cores[1] + fringes[1])

    def cuts(self, down: Floats, usable: Flags, count: int) -> tuple[list[Indices], bool]:
        """The likeliest minimal sets of `usable` events that miss, and whether it is sure that they are.

        Each state that misses lies in a missed box, whose own down set misses too. So every minimal cut is
        the down set of a missed box, unless it lies in the gap.
        """
        weights = np.where(usable, down, 0.0)
        likelihoods = product(self.missed.down, weights)
        found: list[int] = []
        fewest_first = 1 - SIZE_PENALTY * sizes(self.missed.down)
        for row in np.argsort(-likelihoods * fewest_first, kind="stable"):
            if len(found) == count or not likelihoods[row]:
                break
            if (self.missed.down[found] & ~self.missed.down[row]).any(axis=1).all():
                found.append(int(row))
        assert self.unexplored.any_of is not None
        further = np.zeros(len(self.unexplored.down))
        for rows in _chunks(len(further), len(down)):
            any_of = unpacked(self.unexplored.any_of[rows], len(down))
            further[rows] = (any_of * weights).max(axis=1, initial=0)
        undecided = np.concatenate(
            [product(self.undecided.down, weights), product(self.unexplored.down, weights) * further]
        )
        likeliest_undecided = undecided.max(initial=0)
        complete = likeliest_undecided == 0 or (
            len(found) == count and likeliest_undecided <= likelihoods[found[-1]] * (1 + SAME_PROBABILITY)
        )
        return [np.flatnonzero(unpacked(self.missed.down[row], len(down))) for row in found], bool(complete)


def _chunks(rows: int, width: int) -> list[slice]:
    return chunks(rows, 1 + CELLS // (1 + width))
