"""A stratified sample of the states that were not enumerated, drawn until its interval is narrow enough.

The states are split in two *parts*: those with an event that fails the network by itself, which nearly
all fail, and the rest, which seldom do. Each part then varies little, and most draws go to the one whose
interval is wider. Within a part, the strata are the numbers of failures.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Flags, Floats
from netrel.engines.igp.problem import NO_EVENT, RoutingProblem
from netrel.engines.igp.state_space import StateSpace, Tree
from netrel.engines.igp.strata import Strata, gamma_interval
from netrel.engines.igp.tally import Tally, Weighted, listed_batches, summed, tally_of
from netrel.runtime import progress

FIRST_DRAWS = 300  # of each part
MOST_DRAWS = 2_000_000  # in one round, for the sake of memory
DRAW_WORK = 10  # of drawing one failure of one state
MOST_GROWTH = 3  # a round draws at most this many times its part's draws so far
MARGIN = 1.1  # on the draws that seem needed, which saves a last small round


@dataclass(frozen=True)
class Part:
    """The sample of one part: the mean of its rounds, weighted by their sizes."""

    strata: Strata
    tally: Tally
    draws: int
    heaviest: float  # the most that one draw stands for
    failing_variance: float
    working_variance: float

    @cached_property
    def margins(self) -> tuple[float, float]:
        """How far the failing mass may be below its estimate, and above, from the rarer outcome's count."""
        failing, working = self.tally.failing, self.tally.working
        rarer, variance = min((failing, self.failing_variance), (working, self.working_variance))
        low, high = gamma_interval(np.array([rarer]), np.array([variance]), self.heaviest)
        under, over = rarer - float(low[0]), float(high[0]) - rarer
        return (under, over) if rarer == failing else (over, under)

    @property
    def work_each(self) -> float:
        """Of one more draw, at most: repeated states are routed once."""
        return self.tally.work / self.draws + DRAW_WORK * self.strata.mean_failures


@dataclass(frozen=True)
class Sample:
    """An unbiased picture of the states that were not enumerated."""

    parts: tuple[Part, ...]

    @cached_property
    def tally(self) -> Tally:
        return summed([part.tally for part in self.parts])

    @property
    def draws(self) -> int:
        return sum(part.draws for part in self.parts)

    @property
    def undrawn(self) -> float:
        """The mass of the strata that are too slight to draw from."""
        return sum(part.strata.undrawn for part in self.parts)

    def interval(self, masses: Floats) -> tuple[Floats, Floats]:
        """A 99% interval around any masses that the sample estimates."""
        heaviest = max(part.heaviest for part in self.parts)
        low, high = gamma_interval(masses, masses * heaviest, heaviest)
        return low, high + self.undrawn

    def failing_interval(self) -> tuple[float, float]:
        """The same for the failing mass, but narrower. The parts' margins add in quadrature."""
        failing = sum(part.tally.failing for part in self.parts)
        under, over = (math.hypot(*side) for side in zip(*(part.margins for part in self.parts), strict=True))
        return max(0.0, failing - under), failing + over + self.undrawn


class Sampler:
    """Draws from the states that a tree lacks."""

    def __init__(self, problem: RoutingProblem, space: StateSpace, state_work: float, seed: int) -> None:
        self.problem, self.space, self.state_work = problem, space, state_work
        self.random = np.random.default_rng(seed)

    def first(self, tree: Tree, fails_alone: Flags) -> Sample:
        """A small sample. `fails_alone` has a flag for each event."""
        suspect = np.asarray(np.append(fails_alone, False)[tree.parents].any(axis=1))
        both = (Strata(tree, self.space.odds, chosen) for chosen in (suspect, ~suspect))
        return Sample(
            tuple(self._extended(strata, None, FIRST_DRAWS) for strata in both if strata.masses.any())
        )

    def narrowed(self, sample: Sample, listed_failing: float, tolerance: float, budget: float) -> Sample:
        """Draws on until the interval is within the tolerance, or the budget is spent."""
        while True:
            low, high = sample.failing_interval()
            gap = (high - low) / (listed_failing + high)
            # One more draw takes the most off the variance here.
            part = max(sample.parts, key=lambda each: sum(each.margins) / math.sqrt(each.draws))
            affordable = (budget - sum(each.draws * each.work_each for each in sample.parts)) / part.work_each
            if gap <= tolerance or affordable < part.draws / 10:
                return sample
            progress.note(f"{sample.draws:,} failure states sampled, gap {gap:.2g}")
            # A width falls with the square root of the draws.
            needed = part.draws * (MARGIN * (gap / max(tolerance, 1e-9)) ** 2 - 1)
            draws = math.ceil(min(needed, affordable, MOST_GROWTH * part.draws, MOST_DRAWS))
            larger = self._extended(part.strata, part, draws)
            sample = Sample(tuple(larger if each is part else each for each in sample.parts))

    def _extended(self, strata: Strata, old: Part | None, draws: int) -> Part:
        draw = strata.draw(draws, self.random)
        state_work = self.state_work * strata.mean_failures
        found = tally_of(
            self.problem,
            self.space,
            listed_batches(self.problem, Weighted(draw.states, draw.weights), state_work),
        )
        share = draws / (draws + (old.draws if old else 0))
        tally, units = found.scaled(share), draw.unit_weights * share
        failures = (tally.failing_states != NO_EVENT).sum(axis=1)
        failing = float((tally.failing_weights * units[failures]).sum())
        working = max(0.0, float((strata.masses * units).sum()) * share - failing)
        if old is None:
            return Part(strata, tally, draws, float(units.max()), failing, working)
        return Part(
            strata,
            summed([old.tally.scaled(1 - share), tally]),
            old.draws + draws,
            max(float(units.max()), old.heaviest * (1 - share)),
            failing + old.failing_variance * (1 - share) ** 2,
            working + old.working_variance * (1 - share) ** 2,
        )
