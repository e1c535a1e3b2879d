"""A table's column of durations. Its header may give the unit, and its other cells the decimal mark."""

import re
from functools import cached_property, lru_cache

from netrel.importers.headings import heading
from netrel.importers.quantities import TIME_UNITS, YEAR, decimal_mark_of, parse_duration, with_decimal_point
from netrel.importers.tables import Table

MAX_YEARS = 100

_PLAIN = re.compile(r"[-+]?[0-9.,'’\s]+(?:[eE][-+]?[0-9]+)?")
_EITHER_MARK = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9])")


class Durations:
    """`seconds(text)` reads one cell of the column."""

    def __init__(self, table: Table, column: int) -> None:
        self.table = table
        self.column = column
        title = heading(table.header[column])
        self.shape = title.unit.lower()
        units = (self.shape, title.key.removesuffix("down"))
        self.unit = next((unit for unit in units if unit in TIME_UNITS), "")
        self.seconds = lru_cache(maxsize=100_000)(self._seconds)

    @cached_property
    def _mark(self) -> str | None:
        return decimal_mark_of(cells[self.column] for _, cells in self.table.rows())

    def _seconds(self, text: str) -> float:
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
