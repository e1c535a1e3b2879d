"""A row's start and end, from any two of its start, its end and its duration."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from netrel.importers.clock import TimeParser
from netrel.importers.headings import BLANKS, is_blank
from netrel.importers.logs.columns import BARE_TIME, Layout
from netrel.importers.logs.durations import Durations
from netrel.importers.logs.rows import OPEN
from netrel.importers.quantities import MINUTE
from netrel.importers.table_rows import Batch, Table
from netrel.importers.time_columns import TimeColumns
from netrel.model.time_intervals import Floats

_PLACEHOLDERS_UNTIL = 2 * 86400  # 1 January 1970, in any time zone
COMPARED_ROWS = 2000  # enough to show that the duration column measures something else

_STILL_OPEN = {"ongoing", "open", "active", "now", "present", "still down", "still open", "unresolved"}
_STILL_OPEN |= {"problem", "in progress", "tbd", "firing", "never", "not resolved", "infinity", "∞"}
_NOT_SET = BLANKS | {"0", "-1", "2147483647", "4294967295", "-62135596800", "253402300799"}
# The least or the greatest date of Go, .NET, Unix, spreadsheets and SQL, which they write for "not set".
_PLACEHOLDER = re.compile(
    r"(?:000[01]-0[01]-0[01]|1970-01-01|1969-12-31|1899-12-3[01]|1900-01-0[01]|1753-01-01|1601-01-01|[2-9]999-\d\d-\d\d"
    r"|0?1[/.]0?1[/.](?:0001|1970|1900|1753)|(?:12/31|31[/.]12)[/.](?:1969|[2-9]999))(?!\d)"
)


class OutageTimes:
    """Reads the start and end of each row of one table. `sample` is its first rows."""

    def __init__(self, table: Table, layout: Layout, parser: TimeParser, sample: Sequence[list[str]]) -> None:
        self.table = table
        self.layout = layout
        self.parser = parser
        self.sample = sample
        self.start = layout.start or layout.time
        self.start_of = self.start.of if self.start else _nothing
        self.end_of = layout.end.of if layout.end else _nothing
        self.to_compare = 0 if layout.duration is None or layout.end is None else COMPARED_ROWS
        self.midnights: set[float] = set()  # the starts that are only dates

    def read_ordinary(self, batch: Batch, columns: TimeColumns) -> tuple[Floats, Floats]:
        """The starts and ends of a batch. The end is NaN in each row that `read` has to read."""
        starts, ends = np.full((2, len(batch.lines)), np.nan)
        if self.start is None or self.to_compare >= len(starts):
            return starts, ends
        texts = self.start.of_batch(batch)
        if self.layout.end:
            starts, ends = columns.read_pairs(texts, self.layout.end.of_batch(batch))
            ends[: self.to_compare] = np.nan
        elif self.layout.duration is not None:
            cells = batch.columns[self.layout.duration]
            seconds = {text: self._seconds_or_nan(text) for text in set(cells)}
            starts = columns.read(texts)
            ends = starts + np.fromiter(map(seconds.__getitem__, cells), float, len(cells))
        ends[~((ends > starts) & (starts > _PLACEHOLDERS_UNTIL))] = np.nan
        return starts, ends

    def read(self, cells: list[str]) -> tuple[float, float] | None:
        """None for a row with no times, which says that there was no outage."""
        start_text, end_text = self.start_of(cells), self.end_of(cells)
        if is_no_time(start_text) or is_no_time(end_text):
            return self._with_a_gap(unless_blank(start_text), unless_blank(end_text), cells)
        start = self.parser.read(start_text)
        end = self.parser.read(end_text, start)
        if end == start:
            return start, start + self._too_short_to_show(start_text, start, cells)
        if end < start:
            if self.layout.end_time is None or not BARE_TIME.match(cells[self.layout.end_time]):
                raise ValueError(
                    f"this outage ends ({end_text}) before it starts ({start_text}); correct one"
                )
            end = self.parser.next_day(end)  # one date column, and an outage past midnight
        if self.to_compare:
            self.to_compare -= 1
            self._compare(end - start, self._duration(cells))
        return start, end

    def _with_a_gap(self, start_text: str, end_text: str, cells: list[str]) -> tuple[float, float] | None:
        duration, is_open = self._duration(cells), end_text.lower() in _STILL_OPEN
        if not start_text:
            if end_text and duration and not is_open:
                end = self.parser.read(end_text)
                return end - self._durations.seconds(duration), end
            if end_text or (duration and self._durations.seconds(duration)):
                raise ValueError("this outage has no start; fill it in")
            return None
        if self.layout.end and self.layout.state is not None:
            # The duration of a problem that is still open is only its age at the export.
            is_open |= cells[self.layout.state].lower() in _STILL_OPEN
        start = self.parser.read(start_text)
        if is_open or not duration or duration.lower() in _STILL_OPEN:
            return start, OPEN if is_open else self._later_end(start, cells)
        if ":" not in start_text and _is_a_bare_date(start_text):
            self._note_midnight(start, start_text)
        return start, start + self._durations.seconds(duration)

    def _later_end(self, start: float, cells: list[str]) -> float:
        """A ticket may be closed without being resolved."""
        later = self.layout.later_end
        with suppress(ValueError):  # "Closed" may hold anything, such as yes or no
            if later and (end := self.parser.read(later.of(cells), start)) >= start:
                column = self.table.header[later.columns[0]]
                message = f"this outage has no end, so it counts as down until its '{column}'"
                self.parser.warnings.append(("later end", f"{message}; fill in the end"))
                return end
        return OPEN

    def _note_midnight(self, start: float, date: str) -> None:
        if start in self.midnights:
            message = f"the outages on {date} have no times, so all start at midnight and overlap"
            self.parser.warnings.append(("midnight", f"{message}; add the times"))
        self.midnights.add(start)

    def _too_short_to_show(self, time: str, start: float, cells: list[str]) -> float:
        """The length of an outage that starts and ends at one time, as it does between bare dates."""
        if (duration := self._duration(cells))[:1].isdigit():
            if _is_a_bare_date(time):
                self._note_midnight(start, time)
                return self._durations.seconds(duration)
            if not math.isnan(seconds := self._seconds_or_nan(duration)):
                return seconds
            message = f"this outage ends when it starts, and its duration '{duration}' cannot be read"
            self.parser.warnings.append(("no length", f"{message}, so it counts as none"))
        if _is_a_bare_date(time):
            message = f"this outage starts and ends on {time}, so it counts as none; add the times"
            self.parser.warnings.append(("dates", message))
        return 0.0

    def _compare(self, seconds: float, duration: str) -> None:
        """A ticket is often open far longer than its circuit is down."""
        with suppress(ValueError):  # the duration is not needed, so it may be anything
            if abs(self._durations.seconds(duration) - seconds) > max(2 * MINUTE, seconds / 4):
                column = self.table.header[self.layout.duration or 0]
                message = f"start and end are {seconds / MINUTE:,.0f} min apart, but '{column}' is {duration}"
                remedy = f"they are used, unless you set `columns: {{duration: '{column}'}}`"
                self.parser.warnings.append(("duration", f"{message}; {remedy}"))

    def _seconds_or_nan(self, duration: str) -> float:
        try:
            return self._durations.seconds(duration)
        except ValueError:
            return math.nan

    def _duration(self, cells: list[str]) -> str:
        text = "" if self.layout.duration is None else cells[self.layout.duration]
        return "" if is_blank(text) else text

    @cached_property
    def _durations(self) -> Durations:
        return Durations(self.table, self.layout.duration or 0, self._known_lengths)

    def _known_lengths(self) -> list[tuple[str, float]]:
        """The duration cell and the true seconds of the first rows that have a start and an end."""
        parser, lengths = TimeParser(self.parser.rules), []
        parser.day_first = self.parser.day_first
        for cells in self.sample[:COMPARED_ROWS] if self.layout.end else ():
            with suppress(ValueError):
                start = parser.read(self.start_of(cells))
                lengths.append((self._duration(cells), parser.read(self.end_of(cells)) - start))
        return lengths


def is_no_time(text: str) -> bool:
    """Whether the cell is empty, a placeholder, or a word for an outage that has not ended."""
    return text.lower() in _STILL_OPEN or not unless_blank(text)


def unless_blank(text: str) -> str:
    """The text, or nothing if it is a placeholder for a time that is not set."""
    return "" if text.lower() in _NOT_SET or _PLACEHOLDER.match(text) else text


def _is_a_bare_date(time: str) -> bool:
    return ":" not in time and len(time) < 12 and not time.replace(".", "", 1).isdigit()


def _nothing(cells: list[str]) -> str:
    return ""
