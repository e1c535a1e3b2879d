"""Arithmetic on intervals of time, as lists of (start, end) or, for many at once, as arrays of two columns.

An interval holds its start but not its end, so two that touch leave no moment between them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from netrel.model.log import Interval

Floats = NDArray[np.float64]


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """The same moments, as sorted intervals that neither overlap nor touch."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], end)
        elif start < end:
            result.append((start, end))
    return result


def inside(interval: Interval, periods: Sequence[Interval]) -> list[Interval]:
    """The parts of an interval that lie in sorted, disjoint periods."""
    start, end = interval
    parts = []
    for index in range(max(0, bisect_right(periods, (start, math.inf)) - 1), len(periods)):
        low, high = periods[index]
        if low >= end:
            break
        if max(low, start) < min(high, end):
            parts.append((max(low, start), min(high, end)))
    return parts


def without(interval: Interval, gaps: Sequence[Interval]) -> list[Interval]:
    """The parts of an interval that lie outside sorted, disjoint gaps."""
    edges = [interval[0], *(edge for gap in inside(interval, gaps) for edge in gap), interval[1]]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def length_of(interval: Interval) -> float:
    """An interval's seconds, rounded to the microsecond: a float keeps no more of a time since 1970."""
    return round((interval[1] - interval[0]) * 1e6) / 1e6


def seconds_in(intervals: Iterable[Interval]) -> float:
    """The total length of the intervals."""
    return math.fsum(map(length_of, intervals))


def as_spans(intervals: Sequence[Interval]) -> Floats:
    """Sorted, disjoint intervals as an array with a row for each. Those of no length are dropped."""
    spans = np.fromiter(chain.from_iterable(intervals), np.float64, 2 * len(intervals)).reshape(-1, 2)
    lasting: Floats = spans[spans[:, 1] > spans[:, 0]]
    return lasting


def time_before(spans: Floats, moments: Floats) -> Floats:
    """How much of the spans has passed by each moment."""
    if not len(spans):
        return np.zeros_like(moments)
    passed = np.cumsum(spans[:, 1] - spans[:, 0])
    last = np.maximum(np.searchsorted(spans[:, 0], moments, side="right") - 1, 0)
    start, end = spans[last, 0], spans[last, 1]
    before: Floats = passed[last] - (end - np.clip(moments, start, end))
    return before


def shared_time(spans: Floats, others: Floats) -> Floats:
    """How much of each span lies in the others."""
    before = time_before(others, spans)
    shared: Floats = before[:, 1] - before[:, 0]
    return shared


def merge_close_spans(spans: Floats, pause: float) -> Floats:
    """Merge the spans that have at most `pause` seconds between them."""
    if not len(spans):
        return spans
    apart = spans[1:, 0] - spans[:-1, 1] > pause
    return np.column_stack([spans[np.append(True, apart), 0], spans[np.append(apart, True), 1]])
