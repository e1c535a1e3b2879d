"""The random processes that start outages in one period. Times are in periods, so each runs from 0 to 1.

A process can be *forced* to be down at a given moment of a draw, which is how rare cuts are sampled.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, run_numbers


class DrawnOutages(NamedTuple):
    """Outages that start in [0, 1) and last at most 1, so that an end may lie past the period's."""

    draws: Indices
    starts: Floats
    ends: Floats


class Process(Protocol):
    """A basic event that comes and goes, independently of all others."""

    @property
    def elements(self) -> frozenset[str]:
        """What it takes down."""

    @property
    def outages(self) -> float:
        """The expected number in a period."""

    @property
    def load(self) -> float:
        """The expected number in progress at a moment, with those that overrun wrapped round to 0."""

    def draw(self, random: np.random.Generator, moments: Floats, forced: Flags) -> DrawnOutages:
        """One period for each of `moments`. Where `forced`, an outage covers that moment."""


@dataclass(frozen=True)
class RepairableProcess:
    """Exponential up and repair times, in the steady state: what a stated MTBF and MTTR mean."""

    elements: frozenset[str]
    mean_up: float
    mean_down: float

    @property
    def outages(self) -> float:
        return 1 / (self.mean_up + self.mean_down) + self.load

    @property
    def load(self) -> float:
        return self.mean_down / (self.mean_up + self.mean_down)

    def draw(self, random: np.random.Generator, moments: Floats, forced: Flags) -> DrawnOutages:
        # The process is reversible, so from its state at a moment it runs backwards as it does forwards.
        is_down = forced | (random.random(len(moments)) < self.load)
        later, earlier = self._run(random, is_down, 1 - moments), self._run(random, is_down, moments)
        ahead, back = moments[later.draws], moments[earlier.draws]
        return DrawnOutages(
            np.concatenate([later.draws, earlier.draws]),
            np.concatenate([ahead + later.starts, back - earlier.ends]),
            np.concatenate([np.minimum(ahead + later.ends, 1.0), back - earlier.starts]),
        )

    def _run(self, random: np.random.Generator, is_down: Flags, horizons: Floats) -> DrawnOutages:
        """The outages from time 0 to each draw's horizon."""
        draws = np.arange(len(horizons))
        starts = np.where(is_down, 0.0, random.exponential(self.mean_up, len(draws)))
        found = [(draws[:0], starts[:0], starts[:0])]
        while (inside := starts < horizons[draws]).any():
            draws, starts = draws[inside], starts[inside]
            ends = starts + random.exponential(self.mean_down, len(draws))
            found.append((draws, starts, np.minimum(ends, horizons[draws])))
            starts = ends + random.exponential(self.mean_up, len(draws))
        return DrawnOutages(*(np.concatenate(column) for column in zip(*found, strict=True)))


@dataclass(frozen=True)
class LoggedProcess:
    """Outages that arrive as a Poisson process whose rate is itself uncertain, with a gamma distribution."""

    elements: frozenset[str]
    outages: float
    shape: float  # of the rate's distribution
    lengths: Floats  # equally likely, and at most 1

    @cached_property
    def load(self) -> float:
        return self.outages * float(self.lengths.mean())

    def draw(self, random: np.random.Generator, moments: Floats, forced: Flags) -> DrawnOutages:
        # Seen from an outage in progress, the rate has one more unit of shape and the outage's length is
        # size-biased; the other outages are as ever (the Palm distribution of a mixed Poisson process).
        shapes = self.shape + forced
        draws = run_numbers(random.negative_binomial(shapes, self.shape / (self.shape + self.outages)))
        starts, lengths = random.random(len(draws)), random.choice(self.lengths, len(draws))
        if len(extra := np.flatnonzero(forced)):
            long = random.choice(self.lengths, len(extra), p=self.lengths / self.lengths.sum())
            begun = (moments[extra] - long * random.random(len(extra))) % 1.0
            draws, starts, lengths = (
                np.append(draws, extra),
                np.append(starts, begun),
                np.append(lengths, long),
            )
        return DrawnOutages(draws, starts, starts + lengths)


@dataclass(frozen=True)
class OngoingOutage:
    """An outage that is still open when the period begins."""

    elements: frozenset[str]
    age: float
    outages: float = 1.0
    load: float = 0.0  # it is never forced

    def draw(self, random: np.random.Generator, moments: Floats, forced: Flags) -> DrawnOutages:
        # With nothing else known, the share of the outage that is still to come is uniform.
        to_come = random.random(len(moments))
        ends = np.minimum(self.age * to_come / (1 - to_come), 1.0)
        return DrawnOutages(np.arange(len(moments)), np.zeros(len(moments)), ends)
