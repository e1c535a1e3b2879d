"""A table's column of durations. Its header may give the unit, and its other cells the decimal mark."""

import math
import re
from collections.abc import Callable
from functools import cached_property, lru_cache

from netrel.importers.headings import heading
from netrel.importers.quantities import TIME_UNITS, YEAR, decimal_mark_of, parse_duration, with_decimal_point
from netrel.importers.table_rows import Table

MAX_YEARS = 100
ROUNDING = 0.25  # by which a duration may differ from its start and end, and still show its unit

_PLAIN = re.compile(r"[-+]?[0-9.,'’\s]+(?:[eE][-+]?[0-9]+)?")
_NUMBER = re.compile(r"[0-9]{1,15}(?:\.[0-9]+)?")
_SINCE_1970 = re.compile(r"1970-01-([0-9]{2}) ([0-9:]{8})")  # as ServiceNow stores a duration
_EITHER_MARK = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9])")


class Durations:
    """`seconds(text)` reads one cell of the column.

    `known_lengths` gives cells with their true seconds, which show the unit where the header does not.
    """

    def __init__(
        self, table: Table, column: int, known_lengths: Callable[[], list[tuple[str, float]]]
    ) -> None:
        self.known_lengths = known_lengths
        self.table = table
        self.column = column
        title = heading(table.header[column])
        self.shape = title.unit.lower().rstrip(".")
        units = (self.shape, title.key.removesuffix("down"), title.key.removesuffix("toresolve"))
        self.stated_unit = next((unit for unit in units if unit in TIME_UNITS), "")
        self.seconds = lru_cache(maxsize=100_000)(self._seconds)

    @cached_property
    def unit(self) -> str:
        """The header's, or else the one in which most plain numbers agree with their row's start and end."""
        if self.stated_unit:
            return self.stated_unit
        known = [(float(text), seconds) for text, seconds in self.known_lengths() if _NUMBER.fullmatch(text)]
        known = [(number, seconds) for number, seconds in known if seconds > 0]
        for unit in ("ms", "s", "min", "h", "d"):
            size = float(TIME_UNITS[unit])
            if 2 * sum(math.isclose(n * size, seconds, rel_tol=ROUNDING) for n, seconds in known) > len(
                known
            ):
                return unit
        return ""

    @cached_property
    def _mark(self) -> str | None:
        batches = self.table.batches(lambda line, message: None)
        return decimal_mark_of(cells[self.column] for batch in batches for _, cells in batch.rows())

    def _seconds(self, text: str) -> float:
        if since := _SINCE_1970.fullmatch(text):
            text = f"{int(since[1]) - 1}d {since[2]}"
        if text.count(":") == 1 and self.shape in ("h:mm", "hh:mm", "m:ss", "mm:ss"):
            text = f"{text}:00" if "h" in self.shape else f"0:{text}"
        if _EITHER_MARK.match(text):
            text = with_decimal_point(text, self._mark, self.table.delimiter)
        if _PLAIN.fullmatch(text):
            if text.strip("0.,") and not self.unit:
                example = f"{self.table.header[self.column]} (min)"
                raise ValueError(f"the duration {text} has no unit; add one, or name the column '{example}'")
            text += f" {self.unit or 's'}"
        seconds = parse_duration(text)
        if seconds > MAX_YEARS * YEAR:
            raise ValueError(f"the duration {text} is past the limit of {MAX_YEARS} years; correct it")
        return float(seconds)
