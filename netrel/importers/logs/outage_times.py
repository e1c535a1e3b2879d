"""A row's start and end, from any two of its start, its end and its duration."""

from contextlib import suppress
from functools import cached_property

from netrel.importers.clock import TimeParser
from netrel.importers.headings import BLANKS, is_blank
from netrel.importers.logs.columns import BARE_TIME, Layout
from netrel.importers.logs.durations import Durations
from netrel.importers.logs.records import OPEN
from netrel.importers.quantities import MINUTE
from netrel.importers.tables import Table

COMPARED_ROWS = 2000  # enough to show that the duration column measures something else

_STILL_OPEN = {"ongoing", "open", "active", "now", "present", "still down", "still open", "unresolved"}
_STILL_OPEN |= {"problem", "in progress", "tbd"}
_NO_TIME = BLANKS | {"0", "0000-00-00", "0000-00-00 00:00:00"}  # as databases write one that is not set
_NOT_TIMES = _NO_TIME | _STILL_OPEN


class OutageTimes:
    """Reads the start and end of each row of one table."""

    def __init__(self, table: Table, layout: Layout, clock: TimeParser) -> None:
        self.table = table
        self.layout = layout
        self.clock = clock
        self.start_of = layout.start or layout.time or _nothing
        self.end_of = layout.end or _nothing
        self.to_compare = 0 if layout.duration is None else COMPARED_ROWS
        self.midnights: set[float] = set()  # the starts that are only dates

    def read(self, cells: list[str]) -> tuple[float, float] | None:
        """None for a row with no times, which says that there was no outage."""
        start_text, end_text = self.start_of(cells), self.end_of(cells)
        if start_text.lower() in _NOT_TIMES or end_text.lower() in _NOT_TIMES:
            return self._with_a_gap(unless_blank(start_text), unless_blank(end_text), cells)
        start = self.clock.read(start_text)
        end = self.clock.read(end_text, start)
        if end == start:
            return start, start + self._too_short_to_show(start_text, start, cells)
        if end < start:
            if self.layout.end_time is None or not BARE_TIME.match(cells[self.layout.end_time]):
                raise ValueError(
                    f"this outage ends ({end_text}) before it starts ({start_text}); correct one"
                )
            end = self.clock.next_day(end)  # one date column, and an outage past midnight
        if self.to_compare:
            self.to_compare -= 1
            self._compare(end - start, self._duration(cells))
        return start, end

    def has_ended(self, cells: list[str]) -> bool:
        """Whether the row gives an end time."""
        return self.end_of(cells).lower() not in _NOT_TIMES

    def _with_a_gap(self, start_text: str, end_text: str, cells: list[str]) -> tuple[float, float] | None:
        duration, is_open = self._duration(cells), end_text.lower() in _STILL_OPEN
        if not start_text:
            if end_text and duration and not is_open:
                end = self.clock.read(end_text)
                return end - self._durations.seconds(duration), end
            if end_text or (duration and self._durations.seconds(duration)):
                raise ValueError("this outage has no start; fill it in")
            return None
        if self.layout.end and self.layout.state is not None:
            # The duration of a problem that is still open is only its age at the export.
            is_open |= cells[self.layout.state].lower() in _STILL_OPEN
        start = self.clock.read(start_text)
        if is_open or not duration or duration.lower() in _STILL_OPEN:
            return start, OPEN
        if ":" not in start_text and _is_a_bare_date(start_text):
            self._note_midnight(start, start_text)
        return start, start + self._durations.seconds(duration)

    def _note_midnight(self, start: float, date: str) -> None:
        if start in self.midnights:
            message = f"the outages on {date} have no times, so all start at midnight and overlap"
            self.clock.warnings.append(("midnight", f"{message}; add the times"))
        self.midnights.add(start)

    def _too_short_to_show(self, time: str, start: float, cells: list[str]) -> float:
        """The length of an outage that starts and ends at one time, as it does between bare dates."""
        if (duration := self._duration(cells))[:1].isdigit():
            if _is_a_bare_date(time):
                self._note_midnight(start, time)
            return self._durations.seconds(duration)
        if _is_a_bare_date(time):
            message = f"this outage starts and ends on {time}, so it counts as none; add the times"
            self.clock.warnings.append(("dates", message))
        return 0.0

    def _compare(self, seconds: float, duration: str) -> None:
        """A ticket is often open far longer than its circuit is down."""
        with suppress(ValueError):  # the duration is not needed, so it may be anything
            if abs(self._durations.seconds(duration) - seconds) > max(2 * MINUTE, seconds / 4):
                column = self.table.header[self.layout.duration or 0]
                message = f"start and end are {seconds / MINUTE:,.0f} min apart, but '{column}' is {duration}"
                remedy = f"they are used, unless you set `columns: {{duration: '{column}'}}`"
                self.clock.warnings.append(("duration", f"{message}; {remedy}"))

    def _duration(self, cells: list[str]) -> str:
        text = "" if self.layout.duration is None else cells[self.layout.duration]
        return "" if is_blank(text) else text

    @cached_property
    def _durations(self) -> Durations:
        return Durations(self.table, self.layout.duration or 0)


def unless_blank(text: str) -> str:
    """The text, or nothing if it is a placeholder for a time that is not set."""
    return "" if text.lower() in _NO_TIME else text


def _is_a_bare_date(time: str) -> bool:
    return ":" not in time and len(time) < 12 and not time.replace(".", "", 1).isdigit()


def _nothing(cells: list[str]) -> str:
    return ""
