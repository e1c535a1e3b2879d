"""A log's rows as numpy records, so that a million of them take 30 MB and are sorted in one call."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

OPEN = math.inf  # the end of a period that has none

# A row's code is one state, plus any of the flags below it.
UP, DOWN, UNOBSERVED = 0, 1, 2
STATE = 3  # the mask of the state
NOT_A_ROW = 4  # it follows from a row that is counted elsewhere
IGNORED = 8  # left out by the case. An ignored up still ends an outage, which would otherwise run on.
STANDING = 16  # it reports a state, and does not say that the state changed
QUALIFIED = 32  # another kind of up or down, such as "administratively down", which may follow the plain one
SNAPSHOT = 64  # one of a list of everything that is monitored, as Nagios writes at midnight
STARTED = 128  # monitoring begins or resumes here

# An event's end is its start. `file` is filled in where the rows of several files are put together.
ROW = np.dtype(
    [("series", "i4"), ("start", "f8"), ("end", "f8"), ("code", "u1"), ("line", "i4"), ("file", "i4")],
    align=True,
)
Rows = NDArray[np.void]

_MAX_PENDING = 10_000  # rows held as tuples, which take five times the memory


class RowStore:
    """Collects rows in the file's order, singly or in batches."""

    def __init__(self) -> None:
        self._batches: list[Rows] = []
        self._pending: list[tuple[int, float, float, int, int, int]] = []

    def add(self, series: int, start: float, end: float, code: int, line: int) -> None:
        """Append one row."""
        self._pending.append((series, start, end, code, line, 0))
        if len(self._pending) == _MAX_PENDING:
            self._flush()

    def extend(self, rows: Rows) -> None:
        """Append a batch."""
        self._flush()
        self._batches.append(rows)

    def replace(self, rows: Rows) -> None:
        """Hold these rows in place of those so far."""
        self._batches, self._pending = [rows], []

    @property
    def array(self) -> Rows:
        """Every row so far."""
        self._flush()
        if len(self._batches) != 1:
            self._batches = [concatenated(self._batches)]
        return self._batches[0]

    def _flush(self) -> None:
        if self._pending:
            self._batches.append(np.array(self._pending, ROW))
            self._pending = []


def new_rows(count: int) -> Rows:
    """Rows of zeros, to be filled in by column."""
    return np.zeros(count, ROW)


def as_lines(lines: Sequence[int]) -> NDArray[np.intp]:
    """Line numbers as an array; at once, where they are consecutive."""
    return np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines, dtype=np.intp)


def concatenated(parts: list[Rows]) -> Rows:
    """The parts, one after another. They are copied as bytes, since numpy copies records field by field."""
    parts = [part for part in parts if len(part)]
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([np.empty(0, np.uint8), *(part.view(np.uint8) for part in parts)]).view(ROW)


def picked(rows: Rows, which: NDArray[np.bool_] | NDArray[np.intp]) -> Rows:
    """The same as rows[which], several times faster. A mask that keeps all gives the rows themselves."""
    if which.dtype == bool:
        if which.all():
            return rows
        which = np.flatnonzero(which)
    return np.ascontiguousarray(rows).view(f"V{ROW.itemsize}").take(which).view(ROW)
