"""Sorted, disjoint spans of time as arrays: a row for each, with its start and its end."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from netrel.engines.arrays import Floats
from netrel.model.log import Interval


def as_spans(intervals: Sequence[Interval]) -> Floats:
    """Without those of no length."""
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


def joined(spans: Floats, pause: float) -> Floats:
    """Spans with at most this pause between them become one."""
    if not len(spans):
        return spans
    apart = spans[1:, 0] - spans[:-1, 1] > pause
    return np.column_stack([spans[np.append(True, apart), 0], spans[np.append(apart, True), 1]])
