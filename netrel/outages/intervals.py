"""Intervals of time. One holds its start but not its end, so two that touch leave no moment between them."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence

from netrel.model.log import Interval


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
    """To the microsecond, which is all that a float keeps of a time since 1970."""
    return round((interval[1] - interval[0]) * 1e6) / 1e6


def seconds_in(intervals: Iterable[Interval]) -> float:
    return math.fsum(map(length_of, intervals))
