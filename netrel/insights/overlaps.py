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

from netrel.evaluators.answer import Floats
from netrel.insights.spans import Ints, ranges

FALSE_ALARMS = 0.01  # for a whole log
HORIZONS = (60.0, 600.0, np.inf)  # seconds between two starts
EXCESS = 5  # a long log makes slight dependence significant; only this many times chance is reported
MOST_CROWDING = 10.0
MOST_OVERLAPS = 30_000_000
_CHUNK = 500_000
_CLOCK_STEPS = (86400, 3600, 1800, 900, 600, 300, 60)


@dataclass(frozen=True)
class Suspects:
    """Pairs of element numbers, the most surprising first."""

    first: Ints
    second: Ints
    expected: Floats  # a row for each pair, with the chance count for each of HORIZONS
    complete: bool


def p_values(times: Floats | Ints, expected: Floats, elements: int) -> Floats:
    """For rows of counts by horizon: a bound on the chance that any independent pair looks as striking."""
    from scipy.special import gammainc

    # One overlap is no pattern, unless the two outages also began together.
    striking = (times >= np.where(np.isinf(HORIZONS), 2, 1)) & (times >= EXCESS * expected)
    tails = np.ones(expected.shape)
    tails[striking] = gammainc(times[striking], expected[striking])
    least: Floats = tails.min(axis=-1)
    return np.minimum(1.0, least * len(HORIZONS) * elements * (elements - 1) / 2)


def suspects(outages: Sequence[Floats], begun: Sequence[NDArray[np.bool_]], observed: float) -> Suspects:
    """`begun` is false where the start of an outage was not seen, as at the start of the window."""
    count = len(outages)
    spans = np.concatenate(outages)
    order = np.argsort(spans[:, 0], kind="stable")
    start, end = spans[order, 0], spans[order, 1]
    numbers = np.array([len(own) for own in outages], dtype=np.float64)
    narrow = np.int32 if count**2 < 2**31 else np.int64  # sorts twice as fast
    owner = np.repeat(np.arange(count), numbers.astype(int))[order].astype(narrow)
    seen = np.concatenate(begun)[order]
    # Each outage overlaps those that follow it in this order, up to its reach.
    reach = np.searchsorted(start, end) - np.arange(1, len(start) + 1)
    depth = _affordable_depth(reach)
    complete, reach = depth >= reach.max(), np.minimum(reach, depth)
    pairs, overlaps = _count_pairs(owner, reach, count)
    times = np.zeros((len(pairs), len(HORIZONS)))
    times[:, -1] = overlaps
    for column, horizon in enumerate(HORIZONS[:-1]):
        near = np.searchsorted(start, start + horizon, side="right") - np.arange(1, len(start) + 1)
        close, counts = _count_pairs(owner, np.minimum(reach, near) * seen, count)
        times[np.searchsorted(pairs, close), column] = counts

    first, second = np.divmod(pairs.astype(np.intp), count)
    seconds = np.array([(own[:, 1] - own[:, 0]).sum() for own in outages])
    step = _clock_step(start[seen])

    def by_chance(meetings: Floats, exposure: Floats) -> Floats:
        within = np.minimum(exposure[:, None], meetings[:, None] * 2 * np.array(HORIZONS))
        counts: Floats = (within + meetings[:, None] * step) / observed
        return counts

    expected = by_chance(
        numbers[first] * numbers[second], numbers[first] * seconds[second] + numbers[second] * seconds[first]
    )
    others = numbers.sum() - numbers
    in_all = by_chance((numbers * others).sum(keepdims=True) / 2, (seconds * others).sum(keepdims=True))
    # Office hours and maintenance nights crowd all outages together. The other pairs show by how much.
    crowding = (times.sum(axis=0) - times + 10) / (np.maximum(in_all - expected, 0) + 10)
    expected *= np.clip(crowding, 1.0, MOST_CROWDING)
    chance = p_values(times, expected, count) if len(pairs) else np.empty(0)
    found = np.flatnonzero(chance <= FALSE_ALARMS)
    found = found[np.argsort(chance[found], kind="stable")]
    return Suspects(first[found], second[found], expected[found], bool(complete))


def _affordable_depth(reach: Ints) -> int:
    """How many later outages each one can be compared with, within MOST_OVERLAPS."""
    at_least = np.cumsum(np.bincount(reach)[:0:-1])[::-1]  # how many reach 1 or more, 2 or more, …
    return max(1, int(np.searchsorted(np.cumsum(at_least), MOST_OVERLAPS, side="right")))


def _count_pairs(
    owner: NDArray[np.signedinteger], reach: Ints, count: int
) -> tuple[NDArray[np.signedinteger], Ints]:
    """Each pair of owners that meets, as lower × count + higher, and how often."""
    offsets = np.append(0, np.cumsum(reach))
    pairs = np.empty(offsets[-1], dtype=owner.dtype)
    cuts = np.unique([0, *np.searchsorted(offsets, np.arange(0, offsets[-1], _CHUNK)), len(reach)])
    for low, high in pairwise(cuts):
        earlier = np.repeat(owner[low:high], reach[low:high])
        later = owner[ranges(np.arange(low + 1, high + 1), reach[low:high])]
        pairs[offsets[low] : offsets[high]] = np.minimum(earlier, later) * count + np.maximum(earlier, later)
    pairs.sort()
    firsts = np.flatnonzero(np.append(len(pairs) > 0, pairs[1:] != pairs[:-1]))
    return pairs[firsts], np.diff(firsts, append=len(pairs))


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
