"""Finds the pairs of elements whose outages meet more often than independent ones would.

If two elements fail independently, the number of times that their outages overlap is at most Poisson,
with a mean that follows from their counts and lengths. A common cause also makes outages *begin* together,
which is far rarer by chance, so the overlaps are counted again for starts within ten minutes and within
one. The level is divided among all pairs and all three counts, so it bounds the chance of any false alarm.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags, Floats, Indices, chunks, ranges

Numbers = NDArray[np.signedinteger]

FALSE_ALARMS = 0.01  # for a whole log
HORIZONS = (60.0, 600.0, np.inf)  # seconds between two starts
EXCESS = 5  # a long log makes slight dependence significant; only this many times chance is reported
MOST_CROWDING = 10.0
MOST_OVERLAPS = 30_000_000
_FEWEST = (1, 1, 2)  # by horizon: one overlap is no pattern, unless the two outages also began together
_CHUNK = 100_000
_CLOCK_STEPS = (86400, 3600, 1800, 900, 600, 300, 60)


@dataclass(frozen=True)
class Suspects:
    """Pairs of element numbers, the most surprising first."""

    first: Indices
    second: Indices
    expected: Floats  # a row for each pair, with the chance count for each of HORIZONS
    complete: bool


def p_value(times: Floats, expected: Floats, elements: int) -> float:
    """From a pair's counts by horizon: a bound on the chance that any independent pair looks as striking."""
    return float(np.where(times >= _FEWEST, _tails(times, expected, elements), 1.0).min())


def suspects(outages: Sequence[Floats], begun: Sequence[Flags], observed: float) -> Suspects:
    """`begun` is false where the start of an outage was not seen, as at the start of the window."""
    count = len(outages)
    spans = np.concatenate(outages)
    order = np.argsort(spans[:, 0], kind="stable")
    start, end, seen = spans[order, 0], spans[order, 1], np.concatenate(begun)[order]
    numbers = np.array([len(own) for own in outages])
    narrow = np.int32 if count**2 < 2**31 else np.int64  # sorts twice as fast
    owner: Numbers = np.repeat(np.arange(count), numbers)[order].astype(narrow)
    seconds = np.array([(own[:, 1] - own[:, 0]).sum() for own in outages])
    chance = _Chance(numbers.astype(np.float64), seconds, observed, _clock_step(start[seen]))
    # Each outage overlaps those that follow it in this order, up to its reach.
    passed = np.arange(1, len(start) + 1)
    reach = np.searchsorted(start, end) - passed
    depth = _affordable_depth(reach)
    complete, reach = bool(depth >= reach.max()), np.minimum(reach, depth)

    tallies, striking, tails = [], [], []
    for horizon, fewest in zip(HORIZONS, _FEWEST, strict=True):
        near = reach
        if horizon < np.inf:
            near = np.minimum(reach, np.searchsorted(start, start + horizon, side="right") - passed) * seen
        pairs, times = _count_pairs(owner, near, count, fewest)
        total = int(near.sum())
        tallies.append((pairs, times, total))
        for part in chunks(len(pairs), _CHUNK):
            tail = _tails(times[part], chance.expected(pairs[part], times[part], total, horizon), count)
            striking.append(pairs[part][tail <= FALSE_ALARMS])
            tails.append(tail[tail <= FALSE_ALARMS])

    found = np.concatenate([owner[:0], *striking])
    found = found[np.lexsort((found, np.concatenate([[], *tails])))]
    found = found[np.sort(np.unique(found, return_index=True)[1])]
    expected = []
    for horizon, (pairs, times, total) in zip(HORIZONS, tallies, strict=True):
        at = np.searchsorted(pairs, found)
        own = np.append(times, 0)[at] * (np.append(pairs, -1)[at] == found)
        expected.append(chance.expected(found, own, total, horizon))
    return Suspects(*np.divmod(found.astype(np.intp), count), np.column_stack(expected), complete)


@dataclass(frozen=True)
class _Chance:
    numbers: Floats  # of each element's outages
    seconds: Floats
    observed: float
    step: float  # of the log's clock

    def expected(self, pairs: Numbers, times: Indices, total: int, horizon: float) -> Floats:
        """How often each pair would meet by chance. They met `times`, and all pairs together `total`."""
        numbers, seconds = self.numbers, self.seconds
        first, second = np.divmod(pairs.astype(np.intp), len(numbers))
        ours, theirs = numbers[first], numbers[second]
        evenly = self._evenly(ours * theirs, ours * seconds[second] + theirs * seconds[first], horizon)
        others = numbers.sum() - numbers
        in_all = self._evenly((numbers * others).sum() / 2, (seconds * others).sum(), horizon)
        # Office hours and maintenance nights crowd all outages together. The other pairs show by how much;
        # the 10 keeps a handful of chance meetings from deciding it.
        crowding = (total - times + 10) / (np.maximum(in_all - evenly, 0) + 10)
        expected: Floats = evenly * np.clip(crowding, 1.0, MOST_CROWDING)
        return expected

    def _evenly(self, couples: Floats, exposure: Floats, horizon: float) -> Floats:
        """If the starts were spread evenly. Two outages overlap if they start within their two lengths."""
        return (np.minimum(exposure, couples * 2 * horizon) + couples * self.step) / self.observed


def _tails(times: Floats | Indices, expected: Floats, elements: int) -> Floats:
    """The Poisson tail of each count, times the number of tests; 1 where it is plainly no alarm."""
    from scipy.special import gammainc

    tests = len(HORIZONS) * elements * (elements - 1) / 2
    tails = np.ones(len(times))
    # One meeting with a chance count above the level cannot pass, and most pairs are of that kind.
    worth = (times >= EXCESS * expected) & ((times > 1) | (expected * tests < 1))
    tails[worth] = np.minimum(1.0, gammainc(times[worth], expected[worth]) * tests)
    return tails


def _affordable_depth(reach: Indices) -> int:
    """How many later outages each one can be compared with, within MOST_OVERLAPS."""
    at_least = np.cumsum(np.bincount(reach)[:0:-1])[::-1]  # how many reach 1 or more, 2 or more, …
    return max(1, int(np.searchsorted(np.cumsum(at_least), MOST_OVERLAPS, side="right")))


def _count_pairs(owner: Numbers, reach: Indices, count: int, fewest: int) -> tuple[Numbers, Indices]:
    """Each pair of owners that meets at least `fewest` times, as lower × count + higher, and how often."""
    offsets = np.append(0, np.cumsum(reach))
    pairs = np.empty(offsets[-1], dtype=owner.dtype)
    cuts = np.unique([0, *np.searchsorted(offsets, np.arange(0, offsets[-1], _CHUNK)), len(reach)])
    for low, high in pairwise(cuts):
        earlier = np.repeat(owner[low:high], reach[low:high])
        later = owner[ranges(np.arange(low + 1, high + 1), reach[low:high])]
        pairs[offsets[low] : offsets[high]] = np.minimum(earlier, later) * count + np.maximum(earlier, later)
    pairs.sort()
    for _ in range(fewest - 1):
        pairs = pairs[1:][pairs[1:] == pairs[:-1]]
    firsts = np.flatnonzero(np.append(len(pairs) > 0, pairs[1:] != pairs[:-1]))
    return pairs[firsts], np.diff(firsts, append=len(pairs)) + fewest - 1


def _clock_step(starts: Floats) -> float:
    """A log kept by the day, or by a poller, makes unrelated outages begin at the same moment."""
    since = np.round(starts[:: 1 + len(starts) // 10_000]).astype(np.int64)
    for step in _CLOCK_STEPS:
        phases = np.bincount(since % step, minlength=1)
        # A local midnight has two phases in a year with summer time.
        if phases.max() >= 0.9 * len(since) or (
            len(since) >= 20 and np.sort(phases)[-2:].sum() == len(since)
        ):
            return float(step)
    return 1.0
