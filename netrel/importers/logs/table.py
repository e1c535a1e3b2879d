"""A table of outages, or of up and down events. Zabbix and LibreNMS export such tables."""

import math
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from netrel.importers.clock import Clock
from netrel.importers.headings import BLANKS, heading, is_blank, is_total, squeezed
from netrel.importers.logs.columns import BARE_TIME, layout_of
from netrel.importers.logs.durations import Durations
from netrel.importers.logs.records import OPEN, Event, LogRecords, LogRules, Subject, ignoring
from netrel.importers.logs.zabbix import warn_of_other_problems
from netrel.importers.tables import Table
from netrel.runtime import progress

_DOWN = (
    "down problem fail failed failure fault offline unreachable unavailable outage critical alarm firing "
    "raised triggered start linkdown hostdown nodedown interfacedown lowerlayerdown admindown "
    "administrativelydown disconnected lost 0 2 false no"
)
_UP = (
    "up ok resolved recovered recovery restored repaired online reachable available normal clear cleared "
    "end linkup hostup nodeup interfaceup operational connected 1 true yes"
)
_IS_DOWN = dict.fromkeys(_DOWN.split(), True) | dict.fromkeys(_UP.split(), False)
_STILL_OPEN = {"ongoing", "open", "active", "now", "present", "still down", "still open", "unresolved"}
_STILL_OPEN |= {"problem", "in progress", "tbd"}
_NO_TIME = BLANKS | {"0", "0000-00-00", "0000-00-00 00:00:00"}  # as databases write one that is not set
_NOT_TIMES = _NO_TIME | _STILL_OPEN
_A_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b")
_STATUS_MESSAGE = re.compile(r"status changed to (up|down)\b", re.IGNORECASE)  # in LibreNMS's event log


def is_log_header(header: list[str], rules: LogRules) -> bool:
    if len(header) < 2 or any(map(_A_DATE.match, header)):  # as in a title: Start, 2026-01-01, End, ...
        return False
    layout = layout_of(header, rules.columns)
    return layout.has_outages or layout.has_events


def read_tables(tables: list[Table], rules: LogRules) -> LogRecords:
    """The tables are those of one file, such as a sheet for each month, and share its clock."""

    def every_time() -> Iterator[str]:
        for table in tables:
            layout = layout_of(table.header, rules.columns)
            times = [cell for cell in (layout.start or layout.time, layout.end) if cell]
            yield from (time(cells) for _, cells in table.rows() for time in times)

    records = LogRecords(tables[0].file, _format_of(tables[0]))
    clock = Clock(rules.times, every_time)
    for table in tables:
        _TableReader(table, rules, records, clock).read()
    warn_of_other_problems(records, "Problem")
    return records


def _format_of(table: Table) -> str:
    keys = {squeezed(name) for name in table.header}
    if {"recoverytime", "host", "problem"} <= keys:
        return "Zabbix export"
    return "LibreNMS export" if keys & {"devicehostname", "goingdown"} else table.format


class _TableReader:
    def __init__(self, table: Table, rules: LogRules, records: LogRecords, clock: Clock) -> None:
        self.table = table
        self.rules = rules
        self.records = records
        self.clock = clock
        self.layout = layout_of(table.header, rules.columns)
        self.start_of = self.layout.start or self.layout.time or _nothing
        self.end_of = self.layout.end or _nothing
        self.subjects: dict[object, Subject] = {}
        self.previous = -math.inf  # the time of the last event

    def read(self) -> None:
        table, records, clock = self.table, self.records, self.clock
        records.columns += table.header
        records.name_column = "" if self.layout.name is None else table.header[self.layout.name]
        is_ignored = ignoring(self.rules, table.header)
        read_row = self._event if self._holds_events() else self._outage
        for line, cells in table.rows():
            try:
                read_row(line, cells, self._subject(line, cells), bool(is_ignored and is_ignored(cells)))
            except ValueError as error:
                records.unreadable(line, error, f"on the sheet '{table.sheet}', " if table.sheet else "")
            if clock.doubts:
                records.take_doubts(clock, line)
            if not line % 100_000:
                progress.note(f"reading line {line:,} of {table.file.name}")

    def _holds_events(self) -> bool:
        """With a duration but no end, rows that say up and down are events, whatever the duration."""
        layout = self.layout
        if not layout.has_outages or {"time", "state"} <= self.rules.columns.keys():
            return layout.has_events
        if layout.state is None or layout.end or layout.start:
            return False
        return {"up", "down"} <= {self._state(cells).lower() for _, cells in self.table.rows()}

    def _subject(self, line: int, cells: list[str]) -> Subject:
        layout = self.layout
        name = "" if layout.name is None else cells[layout.name]
        other = layout.problem if layout.device is None else layout.device
        key = name if other is None else (name, cells[other])
        if (subject := self.subjects.get(key)) is None:
            if other is None:
                subject = Subject(name)
            elif layout.device is None:
                subject = Subject(name, detail=cells[other])
            else:
                subject = Subject(cells[other]) if is_blank(name) else Subject(name, cells[other])
            self.subjects[key] = subject
            self.records.lines.setdefault(subject, line)
        return subject

    def _state(self, cells: list[str]) -> str:
        return "" if self.layout.state is None else cells[self.layout.state]

    def _to_ignore(self, state: str) -> str:
        return (
            f"leave such rows out with `ignore: {{{self.table.header[self.layout.state or 0]}: ['{state}']}}`"
        )

    def _outage(self, line: int, cells: list[str], subject: Subject, ignored: bool) -> None:
        records = self.records
        try:
            times = self._times(cells)
        except ValueError:
            if not (ignored or is_total(next(filter(None, cells), ""))):
                raise
            ignored, times = True, None
        if ignored:
            records.ignored[subject] += 1
            for time in times or ():
                if time != OPEN:
                    records.saw(time)
        elif times is None:
            records.quiet[subject] += 1
        else:
            records.outages[subject].append((*times, line))
            if self.layout.state is not None and (state := self._state(cells)).lower() == "up":
                message = f"this row says '{state}', and still counts as an outage"
                records.warn("up", line, f"{message}; if it is none, {self._to_ignore(state)}")

    def _times(self, cells: list[str]) -> tuple[float, float] | None:
        layout, read = self.layout, self.clock.read
        start_text, end_text = self.start_of(cells), self.end_of(cells)
        is_open = False
        if start_text.lower() in _NOT_TIMES or end_text.lower() in _NOT_TIMES:
            start_text, end_text = _unless_blank(start_text), _unless_blank(end_text)
            is_open = end_text.lower() in _STILL_OPEN
        if start_text and end_text and not is_open:
            start = read(start_text)
            end = read(end_text, start)
            return (start, end) if start < end else self._not_forward(start, end, start_text, end_text, cells)
        duration = self._duration(cells)
        if not start_text:
            if end_text and duration and not is_open:
                end = read(end_text)
                return end - self._durations.seconds(duration), end
            if end_text or (duration and self._durations.seconds(duration)):
                raise ValueError("this outage has no start; fill it in")
            return None
        # Beside an empty end, the duration of a problem that is still open is only its age at the export.
        is_open |= layout.end is not None and self._state(cells).lower() in _STILL_OPEN
        start = read(start_text)
        if is_open or not duration or duration.lower() in _STILL_OPEN:
            return start, OPEN
        return start, start + self._durations.seconds(duration)

    def _not_forward(
        self, start: float, end: float, start_text: str, end_text: str, cells: list[str]
    ) -> tuple[float, float]:
        if end == start:
            # The times are too coarse for so short an outage, as where they are bare dates.
            duration = self._duration(cells)
            if duration[:1].isdigit():
                return start, start + self._durations.seconds(duration)
            if (
                ":" not in start_text
                and len(start_text) < 12
                and not start_text.replace(".", "", 1).isdigit()
            ):
                self.clock.doubts.append(
                    (
                        "dates",
                        f"this outage starts and ends on {start_text}, so it counts as none; add the times",
                    )
                )
        elif self.layout.end_time is not None and BARE_TIME.match(cells[self.layout.end_time]):
            end = self.clock.next_day(end)  # one date column, and an outage past midnight
        else:
            raise ValueError(
                f"this outage ends ({end_text}) before it starts ({start_text}); correct one of them"
            )
        return start, end

    def _duration(self, cells: list[str]) -> str:
        text = "" if self.layout.duration is None else cells[self.layout.duration]
        return "" if is_blank(text) else text

    @cached_property
    def _durations(self) -> Durations:
        return Durations(self.table, self.layout.duration or 0)

    def _event(self, line: int, cells: list[str], subject: Subject, ignored: bool) -> None:
        layout, records = self.layout, self.records
        if layout.state is not None:
            state = cells[layout.state]
        elif change := _STATUS_MESSAGE.search(cells[layout.message or 0]):
            state = change[1]
        else:
            records.ignored[None] += 1
            return
        down, text = _is_down(state), _unless_blank((layout.time or self.start_of)(cells))
        if ignored and (down is None or not text):
            records.ignored[subject] += 1
        elif not text and is_blank(state):
            records.quiet[subject] += 1
        elif down is None:
            raise ValueError(
                f"the state '{state}' is neither up nor down; correct it, or {self._to_ignore(state)}"
            )
        else:
            if state.isdigit() and "digits" not in records.warnings:
                records.warn(
                    "digits",
                    line,
                    "the state 1 is read as up, and 0 or 2 as down; write up and down to be sure",
                )
            self.previous = self.clock.read(text, self.previous)
            records.add_event(subject, subject.detail, Event(self.previous, down, line), ignored)


def _nothing(cells: list[str]) -> str:
    return ""


def _unless_blank(text: str) -> str:
    return "" if text.lower() in _NO_TIME else text


@lru_cache(maxsize=256)
def _is_down(state: str) -> bool | None:
    return None if state.startswith("-") else _IS_DOWN.get(heading(state).stem)
