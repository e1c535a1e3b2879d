"""The chance that a service goes down at some moment of a window that starts with everything up.

The Markov chain takes in states with more and more failures until its bounds are close, or the work runs
out. What it then leaves undecided is sampled.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats
from netrel.insights.maintenance.markov_chain import (
    Components,
    absorption,
    solving_work,
    state_count,
    state_space,
)
from netrel.insights.maintenance.path_sampling import Judge, sample_remainder
from netrel.model.estimate import Accuracy

# Work is counted in units of about a microsecond.
LISTING_WORK = 8  # for each state: listing it, or drawing it
MULTIPLY_ADDS = 500  # in a unit
SMALL_WORK = 5e4  # a whole chain that takes no more is solved, so that a small case is exact
TOLERANCE = 2e-3  # the gap between the bounds over the upper one; two digits need no less


@dataclass(frozen=True)
class Chance:
    """A probability with its bounds."""

    value: float
    low: float
    high: float
    accuracy: Accuracy

    @classmethod
    def exactly(cls, value: float) -> "Chance":
        """A probability that is known."""
        return cls(value, value, value, "exact")


def first_passage(
    components: Components, judge: Judge, work_per_state: float, work: float, seed: int
) -> list[Chance]:
    """The chance of an interruption for each column that `judge` returns."""
    fails = judge([()])
    if not components.total_rate or fails.all():
        return [Chance.exactly(float(down)) for down in fails[0]]
    columns, most = fails.shape[1], sum(components.members)

    def cost(order: int) -> float:
        states = state_count(components.members, order)
        # States are judged for all the columns, but equal columns are solved only once.
        solving = solving_work(components, order, states, int(min(columns, states))) / MULTIPLY_ADDS
        return states * (LISTING_WORK + work_per_state) + solving

    is_small = most < 64 and cost(most) <= min(work, SMALL_WORK)  # 64 keeps the count of states finite
    order = most if is_small else int(cost(1) <= max(work, SMALL_WORK))
    while True:
        space = state_space(components.members, order)
        fails = np.concatenate([fails, judge(space.states[len(fails) :])])
        first, group = distinct_columns(fails)
        low, gap = (found[group] for found in absorption(components, space, fails[:, first]))
        if (gap <= TOLERANCE * (low + gap)).all():
            return [_bounded(*bounds) for bounds in zip(low.tolist(), gap.tolist(), strict=True)]
        if cost(order + 1) > work:
            break
        order += 1
    states = work / (LISTING_WORK + work_per_state)
    return _with_sample(components, order, judge, states, seed, low, gap)


def _with_sample(
    components: Components, order: int, judge: Judge, states: float, seed: int, low: Floats, gap: Floats
) -> list[Chance]:
    """Keeps the proven bounds wherever they are close, or the sample is hardly narrower."""
    drawn = sample_remainder(components, order, judge, states, seed)
    rest = np.minimum([drawn.estimate, drawn.low, drawn.high], gap)
    chances = []
    for proven, undecided, (value, least, most) in zip(
        low.tolist(), gap.tolist(), rest.T.tolist(), strict=True
    ):
        if undecided <= TOLERANCE * (proven + undecided) or 2 * (most - least) > undecided or least == most:
            chances.append(_bounded(proven, undecided, value))
        else:
            value, least, most = (min(1.0, proven + part) for part in (value, least, most))
            chances.append(Chance(value, least, most, "sampled"))
    return chances


def _bounded(low: float, gap: float, likely: float = 0.0) -> Chance:
    """Few of the undecided windows hold an interruption, so the figure stays near the lower bound."""
    high = min(1.0, low + gap)
    return Chance(min(high, low + likely), low, high, "bounded" if gap else "exact")


def distinct_columns(fails: Flags) -> tuple[list[int], list[int]]:
    """The first column of each kind, and each column's kind."""
    kinds: dict[bytes, int] = {}
    first: list[int] = []
    group: list[int] = []
    for column, packed in enumerate(np.packbits(fails, axis=0).T):
        group.append(kinds.setdefault(packed.tobytes(), len(kinds)))
        if group[-1] == len(first):
            first.append(column)
    return first, group
