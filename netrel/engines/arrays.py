"""Array types, and the few operations on them that several modules share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def sums(groups: Indices, values: Floats, count: int) -> Floats:
    """The sum of each group's values. Unlike a bare bincount, it gives floats even for no values."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def ranges(first: Indices, lengths: Indices) -> Indices:
    """The runs first, first + 1, … of the given lengths, end to end."""
    runs: Indices = np.arange(lengths.sum()) + np.repeat(first - (np.cumsum(lengths) - lengths), lengths)
    return runs


def run_numbers(lengths: Indices | list[int]) -> Indices:
    """For runs of the given lengths, end to end: which run each place is in."""
    return np.repeat(np.arange(len(lengths)), lengths)


def ranks_in_runs(ordered: Indices) -> Indices:
    """0, 1, 2 … along each run of equal values."""
    return np.arange(len(ordered)) - np.searchsorted(ordered, ordered)


def batches_by(numbers: Indices | Floats, rows: Indices) -> list[Indices]:
    """The rows, cut wherever their batch number changes."""
    return np.split(rows, np.flatnonzero(np.diff(numbers)) + 1) if len(rows) else []


def chunks(count: int, size: int) -> list[slice]:
    """Slices that cover `count` items, `size` at a time."""
    return [slice(first, first + size) for first in range(0, count, size)]
