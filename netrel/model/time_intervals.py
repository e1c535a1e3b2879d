"""Arithmetic on intervals of time, as lists of (start, end) or, for many at once, as arrays of two columns.

An interval holds its start but not its end, so two that touch leave no moment between them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import overload

import numpy as np
from numpy.typing import NDArray

from netrel.model.log import Interval

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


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


class IntervalArray(Sequence[Interval]):
    """Intervals kept as an array of spans, in a seventh of the memory. It equals the tuple of them."""

    def __init__(self, spans: Floats) -> None:
        self.spans = spans

    def __len__(self) -> int:
        return len(self.spans)

    @overload
    def __getitem__(self, index: int) -> Interval: ...
    @overload
    def __getitem__(self, index: slice) -> "IntervalArray": ...
    def __getitem__(self, index: int | slice) -> "Interval | IntervalArray":
        if isinstance(index, slice):
            return IntervalArray(self.spans[index])
        start, end = self.spans[index].tolist()
        return start, end

    def __iter__(self) -> Iterator[Interval]:
        return iter(as_intervals(self.spans))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | IntervalArray) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))


def as_spans(intervals: Sequence[Interval]) -> Floats:
    """Sorted, disjoint intervals as an array with a row for each. Those of no length are dropped."""
    if isinstance(intervals, IntervalArray):
        spans = intervals.spans
    else:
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


def union_of_spans(spans: Floats) -> Floats:
    """The same moments as spans in any order, as sorted spans that neither overlap nor touch."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    return merge_close_spans(np.column_stack([spans[:, 0], np.maximum.accumulate(spans[:, 1])]), 0.0)


def complement_of_spans(spans: Floats) -> Floats:
    """All the time outside sorted, disjoint spans, from minus to plus infinity."""
    gaps = np.concatenate([[-np.inf], spans.ravel(), [np.inf]]).reshape(-1, 2)
    lasting: Floats = gaps[gaps[:, 1] > gaps[:, 0]]
    return lasting


def overlapping_range(spans: Floats, periods: Floats) -> tuple[Indices, Indices]:
    """For each span, the first of the sorted, disjoint periods that it overlaps, and how many it does."""
    first = np.searchsorted(periods[:, 1], spans[:, 0], side="right")
    return first, np.searchsorted(periods[:, 0], spans[:, 1], side="left") - first


def clip_spans(spans: Floats, periods: Floats) -> tuple[Floats, Indices]:
    """The parts of the spans that lie in sorted, disjoint periods, and the span that each part is from."""
    first, count = overlapping_range(spans, periods)
    span = np.repeat(np.arange(len(spans)), count)
    period = first[span] + np.arange(len(span)) - (np.cumsum(count) - count)[span]
    starts = np.maximum(spans[span, 0], periods[period, 0])
    return np.column_stack([starts, np.minimum(spans[span, 1], periods[period, 1])]), span


def as_intervals(spans: Floats) -> tuple[Interval, ...]:
    """The reverse of `as_spans`."""
    return tuple(zip(spans[:, 0].tolist(), spans[:, 1].tolist(), strict=True))
