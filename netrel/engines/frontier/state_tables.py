"""Node merging and pruning for the decision diagram's tables of states.

Invariant: two states are merged only if they are equal in every entry.
"""

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Floats, Indices
from netrel.engines.frontier.partitions import Table

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing: 2⁶⁴ over the golden ratio


def group_equal(table: Table, flags: Table, among: Indices) -> tuple[Indices, Indices]:
    """Of the columns `among`: one column from each group of equal ones, and each column's group.

    A hash only brings equal columns together. They are then compared in full, so a collision can cost
    time but never merges two different states.
    """
    words = _as_words(table, flags).take(among, axis=0)
    key = np.zeros(len(among), np.uint64)
    for column in words.T:
        key ^= column
        key *= _MIXER
        key ^= key >> np.uint64(29)
    key *= _MIXER
    # With each column's number in the low bits, a plain sort does the work of the slower argsort.
    low_bits = np.uint64((1 << len(among).bit_length()) - 1)
    key = (key & ~low_bits) | np.arange(len(among), dtype=np.uint64)
    key.sort()
    order = (key & low_bits).astype(np.intp)
    words = words.take(order, axis=0)
    first = np.zeros(len(among), bool)
    first[:1] = True
    for column in words.T:
        first[1:] |= column[1:] != column[:-1]
    group = np.empty(len(among), np.intp)
    group[order] = first.cumsum() - 1
    return among[order[first]], group


def likeliest(mass: Floats, min_width: int, max_width: int, gap_budget: float) -> Indices:
    """The states to keep, within the two widths. It drops at most `gap_budget` of mass if it can."""
    rising = np.sort(mass)
    affordable = int(np.searchsorted(rising.cumsum(), gap_budget, side="right")) if gap_budget else 0
    count = min(max_width, max(min_width, len(mass) - affordable), len(mass))
    threshold = rising[-count]
    keep = mass > threshold
    keep[np.flatnonzero(mass == threshold)[: count - np.count_nonzero(keep)]] = True
    return np.flatnonzero(keep)


def _as_words(table: Table, flags: Table) -> NDArray[np.uint64]:
    packed = np.packbits(flags, axis=0) if len(flags) > 4 else flags
    per_word = 8 // table.itemsize
    cells = len(table) + len(packed)
    rows = np.zeros((table.shape[1], max(1, -(-cells // per_word)) * per_word), table.dtype)
    rows[:, : len(table)] = table.T
    rows[:, len(table) : cells] = packed.T
    return rows.view(np.uint64)
