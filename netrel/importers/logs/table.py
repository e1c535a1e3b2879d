"""A table of outages, or of up and down events. Zabbix and LibreNMS export such tables."""

import math
import re
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from operator import itemgetter

from netrel.importers.clock import TimeParser
from netrel.importers.headings import heading, is_blank, is_total, squeezed
from netrel.importers.logs.columns import layout_of
from netrel.importers.logs.outage_times import OutageTimes, unless_blank
from netrel.importers.logs.records import Event, LogRecords, LogRules, Subject, ignore_filter
from netrel.importers.logs.zabbix import warn_of_other_problems
from netrel.importers.tables import Table
from netrel.model.problems import listing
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
_UP_PERIOD = {"up", "ok", "online", "available", "operational"}
_DOWN_PERIOD = {"down", "offline", "unavailable", "unreachable"}
_A_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b")
_STATUS_MESSAGE = re.compile(r"status changed to (up|down)\b", re.IGNORECASE)  # in LibreNMS's event log
_PORT_MESSAGE = re.compile(r"ifOperStatus: up -> ")


def is_log_header(header: list[str], rules: LogRules) -> bool:
    """Whether this row names the columns of outages or of events."""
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
    clock = TimeParser(rules.times, every_time)
    for table in tables:
        _TableReader(table, rules, records, clock).read()
    return records


def _format_of(table: Table) -> str:
    keys = {squeezed(name) for name in table.header}
    if {"recoverytime", "host", "problem"} <= keys:
        return "Zabbix export"
    return "LibreNMS export" if keys & {"devicehostname", "goingdown"} else table.format


class _TableReader:
    def __init__(self, table: Table, rules: LogRules, records: LogRecords, clock: TimeParser) -> None:
        self.table = table
        self.rules = rules
        self.records = records
        self.clock = clock
        self.layout = layout_of(table.header, rules.columns)
        self.times = OutageTimes(table, self.layout, clock)
        columns = [column for column in self.layout.subject if column is not None]
        self.key_of: Callable[[list[str]], object] = itemgetter(*columns) if columns else bool
        self.subjects: dict[object, Subject] = {}
        self.previous = -math.inf  # the time of the last event

    def read(self) -> None:
        table, records, clock = self.table, self.records, self.clock
        records.columns += table.header
        records.name_column = "" if self.layout.name is None else table.header[self.layout.name]
        is_ignored = ignore_filter(self.rules, table.header, records)
        read_row = self._event if self._holds_events() else self._outage
        for line, cells in table.rows():
            try:
                read_row(line, cells, self._subject(line, cells), bool(is_ignored and is_ignored(cells)))
            except ValueError as error:
                records.unreadable(line, error, f"on the sheet '{table.sheet}', " if table.sheet else "")
            if clock.warnings:
                records.take_time_warnings(clock, line)
            if not line % 100_000:
                progress.note(f"reading line {line:,} of {table.file.name}")
        if read_row == self._outage:
            self._warn_of_split_durations()
        if self.layout.problem is not None:
            warn_of_other_problems(records, table.header[self.layout.problem])

    def _warn_of_split_durations(self) -> None:
        """Hours and Minutes may be the parts of one duration, or the same one twice."""
        header, column = self.table.header, self.layout.duration
        units = [name for name in header if squeezed(name) in ("days", "hours", "minutes", "mins", "seconds")]
        if column is None or self.layout.end or "duration" in self.rules.columns:
            return
        if len(units) > 1 and header[column] in units:
            message = f"of the columns {listing(units)}, only '{header[column]}' is read"
            remedy = "add them up in one column, or name the whole duration under `columns`"
            self.records.warn("units", self.table.line, f"{message}; {remedy}")

    def _holds_events(self) -> bool:
        """With a duration but no end, rows that say up and down are events, whatever the duration."""
        layout = self.layout
        if not layout.has_outages or {"time", "state"} <= self.rules.columns.keys():
            return layout.has_events
        if layout.state is None or layout.end or layout.start:
            return False
        return {"up", "down"} <= {self._state(cells).lower() for _, cells in self.table.rows()}

    def _subject(self, line: int, cells: list[str]) -> Subject:
        key = self.key_of(cells)
        if (subject := self.subjects.get(key)) is None:
            subject = Subject(*("" if column is None else cells[column] for column in self.layout.subject))
            if subject.device and is_blank(subject.name):  # about the device itself
                subject = subject._replace(name=subject.device, device="")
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
            times = self.times.read(cells)
        except ValueError:
            if not (ignored or is_total(next(filter(None, cells), ""))):
                raise
            ignored, times = True, None
        if ignored:
            records.ignored[subject] += 1
            records.note_times(*times or ())
        elif times is None and is_total(subject.name):
            records.ignored[None] += 1
        elif times is None:
            records.quiet[subject] += 1
        elif self.layout.state is not None and cells[self.layout.state].lower() in _UP_PERIOD:
            self._row_that_says_up(line, cells[self.layout.state], subject, times)
        else:
            records.outages[subject].add(*times, line)

    def _row_that_says_up(self, line: int, state: str, subject: Subject, times: tuple[float, float]) -> None:
        if self._lists_periods:
            self.records.quiet[subject] += 1
            self.records.note_times(*times)
            return
        self.records.outages[subject].add(*times, line)
        if state.lower() != "ok":  # which is how monitors mark a problem that is over
            message = f"this row says '{state}', and still counts as an outage"
            self.records.warn("up", line, f"{message}; if it is none, {self._to_ignore(state)}")

    @cached_property
    def _lists_periods(self) -> bool:
        """Whether the state is that of each period. Were it today's, no row that is down would have ended."""
        return any(
            self._state(cells).lower() in _DOWN_PERIOD and self.times.has_ended(cells)
            for _, cells in self.table.rows()
        )

    def _event(self, line: int, cells: list[str], subject: Subject, ignored: bool) -> None:
        layout, records = self.layout, self.records
        if layout.state is not None:
            state = cells[layout.state]
        elif change := _STATUS_MESSAGE.search(cells[layout.message or 0]):
            state = change[1]
        else:
            records.ignored[None] += 1
            if _PORT_MESSAGE.match(cells[layout.message or 0]):
                message = "a port's change of state is not read, only a device's"
                records.warn("port", line, f"{message}; list the outages of links in a table")
            return
        down, text = _is_down(state), unless_blank((layout.time or self.times.start_of)(cells))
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
                message = "the state 1 is read as up, and 0 or 2 as down; write up and down to be sure"
                records.warn("digits", line, message)
            self.previous = self.clock.read(text, self.previous)
            records.add_event(subject, subject.detail.lower(), Event(self.previous, down, line), ignored)


@lru_cache(maxsize=256)
def _is_down(state: str) -> bool | None:
    return None if state.startswith("-") else _IS_DOWN.get(heading(state).stem)
