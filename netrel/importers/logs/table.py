"""A table of outages, or of up and down events. Zabbix and LibreNMS export such tables."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

from netrel.importers.clock import Clock
from netrel.importers.headings import folded, heading, is_blank, squeezed
from netrel.importers.logs.columns import Cell, Layout, layout_of
from netrel.importers.logs.records import OPEN, Event, LogRecords, LogRules, Subject, ignoring
from netrel.importers.quantities import DAY, TIME_UNITS, decimal_mark_of, parse_duration, with_decimal_point
from netrel.importers.tables import Table
from netrel.model.problems import listing
from netrel.runtime import progress

_DOWN = "down problem fail failed failure fault offline unreachable unavailable outage critical alarm firing"
_DOWN += (
    " raised triggered open opened start linkdown hostdown nodedown interfacedown lowerlayerdown admindown"
)
_DOWN += " administrativelydown disconnected lost 0 2 false no"
_UP = "up ok resolved recovered recovery restored repaired online reachable available normal clear cleared"
_UP += " closed end linkup hostup nodeup interfaceup operational connected 1 true yes"
_STATES = dict.fromkeys(_DOWN.split(), True) | dict.fromkeys(_UP.split(), False)
_STILL_OPEN = {
    "ongoing",
    "open",
    "active",
    "now",
    "present",
    "still down",
    "still open",
    "unresolved",
    "problem",
}
_NO_TIME = {"0", "0000-00-00", "0000-00-00 00:00:00"}  # how databases write a time that is not set
_STATUS_MESSAGE = re.compile(r"status changed to (up|down)\b", re.IGNORECASE)  # in LibreNMS's event log
_ABOUT_AN_OUTAGE = re.compile(
    r"unavailable|unreachable|not available|\bdown\b|offline|no snmp|outage", re.IGNORECASE
)


def is_log_header(header: list[str], rules: LogRules) -> bool:
    if len(header) < 2:
        return False
    layout = layout_of(header, rules.columns)
    return layout.has_outages or layout.has_events


def format_of(table: Table) -> str:
    keys = {squeezed(name) for name in table.header}
    if {"recoverytime", "host", "problem"} <= keys:
        return "Zabbix export"
    return "LibreNMS export" if keys & {"devicehostname", "goingdown"} else table.format


class TableReader:
    def __init__(self, table: Table, rules: LogRules, records: LogRecords, every_table: list[Table]) -> None:
        self.table = table
        self.rules = rules
        self.records = records
        self.every_table = every_table  # a spreadsheet's sheets settle day and month together
        self.layout = self._layout(table)
        self.clock = Clock(rules.times, self._every_time)
        self.subjects: dict[object, Subject] = {}
        self.previous = -math.inf
        self.seconds_in = lru_cache(maxsize=100_000)(self._seconds_in)
        self.mark: str | None = None

    def read(self) -> None:
        layout, records, clock = self.layout, self.records, self.clock
        records.columns += self.table.header
        records.name_column = "" if layout.name is None else self.table.header[layout.name]
        is_ignored = ignoring(self.rules, self.table.header)
        read_row = self._event if self._holds_events() else self._outage
        for line, cells in self.table.rows():
            try:
                read_row(line, cells, self._subject(line, cells), bool(is_ignored and is_ignored(cells)))
            except ValueError as error:
                records.unreadable(line, error)
            if clock.doubts:
                records.take_doubts(clock, line)
            if not line % 100_000:
                progress.note(f"reading line {line:,} of {self.table.file.name}")
        others = [
            subject
            for subject in records.outages
            if subject.detail and not _ABOUT_AN_OUTAGE.search(subject.detail)
        ]
        if others:
            names = listing(dict.fromkeys(f"'{subject.detail}'" for subject in others), 3)
            message = f"every problem counts as an outage, {names} too; leave some out with `ignore: {{Problem: [...]}}`"
            records.warn("problems", records.lines[others[0]], message)

    def _layout(self, table: Table) -> Layout:
        return layout_of(table.header, self.rules.columns)

    def _every_time(self) -> Iterator[str]:
        for table in self.every_table:
            layout = self._layout(table)
            times = [cell for cell in (layout.start or layout.time, layout.end) if cell]
            for _, cells in table.rows():
                yield from (cell(cells) for cell in times)

    def _holds_events(self) -> bool:
        """With a duration but no end, rows that say "up" are events: their duration is no outage's."""
        layout = self.layout
        if not layout.has_outages or {"time", "state"} <= self.rules.columns.keys():
            return layout.has_events
        if layout.state is None or layout.end or layout.start:
            return False
        states = {cells[layout.state].lower() for _, cells in self.table.rows()}
        return {"up", "down"} <= states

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

    def _outage(self, line: int, cells: list[str], subject: Subject, ignored: bool) -> None:
        records = self.records
        try:
            times = self._times(cells)
        except ValueError:
            is_sum = folded(next(filter(None, cells))).rstrip(":") in (
                "total",
                "totals",
                "sum",
                "grand total",
            )
            if not (ignored or is_sum):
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
            if self.layout.state is not None and cells[self.layout.state].lower() == "up":
                message = (
                    "this row says 'up', and still counts as an outage; if it is none, leave such rows out"
                )
                records.warn(
                    "up", line, f"{message} with `ignore: {{{self.table.header[self.layout.state]}: [up]}}`"
                )

    def _times(self, cells: list[str]) -> tuple[float, float] | None:
        layout, read = self.layout, self.clock.read
        start_text, end_text = _text(layout.start or layout.time, cells), _text(layout.end, cells)
        is_open = end_text.lower() in _STILL_OPEN
        if start_text and end_text and not is_open:
            start = read(start_text)
            end = read(end_text, start)
            if (
                end < start
                and layout.end_shares_date
                and end_text.partition(" ")[0] == start_text.partition(" ")[0]
            ):
                end = self.clock.next_day(end)  # one date column, and an outage past midnight
            if end < start:
                raise ValueError(
                    f"this outage ends ({end_text}) before it starts ({start_text}); correct one of them"
                )
            return start, end
        duration = (
            "" if layout.duration is None or is_blank(cells[layout.duration]) else cells[layout.duration]
        )
        if not start_text:
            if end_text and duration and not is_open:
                end = read(end_text)
                return end - self.seconds_in(duration), end
            if end_text or (duration.strip("0:.,") and self.seconds_in(duration)):
                raise ValueError("this outage has no start; fill it in")
            return None
        # Beside an empty end, the duration of a problem that is still open is only its age at the export.
        is_open |= (
            bool(layout.end) and layout.state is not None and cells[layout.state or 0].lower() in _STILL_OPEN
        )
        start = read(start_text)
        if is_open or not duration or duration.lower() in _STILL_OPEN:
            return start, OPEN
        return start, start + self.seconds_in(duration)

    def _seconds_in(self, text: str) -> float:
        column = self.layout.duration
        assert column is not None
        title = heading(self.table.header[column])
        unit = next(
            (unit for unit in (title.unit.lower(), title.key.removesuffix("down")) if unit in TIME_UNITS), ""
        )
        if text.count(":") == 1 and title.unit.lower() in ("h:mm", "hh:mm", "mm:ss", "m:ss"):
            text = f"{text}:00" if "h" in title.unit.lower() else f"0:{text}"
        elif ":" not in text:
            if re.match(r"[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9])", text):
                if self.mark is None:
                    self.mark = decimal_mark_of(cells[column] for _, cells in self.table.rows()) or ""
                text = with_decimal_point(text, self.mark or None)
            if text[-1].isdigit() and text.strip("0.,") and not unit and not re.search("[a-z]", text):
                name = self.table.header[column]
                raise ValueError(
                    f"the duration {text} has no unit; put one in the header, as in '{name} (min)'"
                )
            text += f" {unit or 's'}" if not re.search("[^\\W\\deE]", text) else ""
        seconds = float(parse_duration(text))
        if seconds > 36_500 * DAY:
            raise ValueError(f"the duration {text} is past the limit of 100 years; correct it")
        return seconds

    def _event(self, line: int, cells: list[str], subject: Subject, ignored: bool) -> None:
        layout, records = self.layout, self.records
        if layout.state is not None:
            state = cells[layout.state]
        elif change := _STATUS_MESSAGE.search(cells[layout.message or 0]):
            state = change[1]
        else:
            records.ignored[None] += 1
            return
        down = _is_down(state)
        text = _text(layout.time or layout.start, cells)
        if ignored and (down is None or not text):
            records.ignored[subject] += 1
        elif not text and not down:
            records.quiet[subject] += 1
        elif down is None:
            column = self.table.header[layout.state or 0]
            remedy = f"correct it, or leave such rows out with `ignore: {{{column}: ['{state}']}}`"
            raise ValueError(f"the state '{state}' is neither up nor down; {remedy}")
        else:
            if (
                state.isdigit()
                and "digits" not in records.warnings
                and "oper" not in self.table.header[layout.state or 0].lower()
            ):
                records.warn(
                    "digits",
                    line,
                    "the state 1 is read as up, and 0 or 2 as down; write up and down to be sure",
                )
            self.previous = self.clock.read(text, self.previous)
            records.add_event(subject, subject.detail, Event(self.previous, down, line), ignored)


def _text(cell: Cell | None, cells: list[str]) -> str:
    text = cell(cells) if cell else ""
    return "" if text in _NO_TIME or (len(text) < 5 and is_blank(text)) else text


@lru_cache(maxsize=256)
def _is_down(state: str) -> bool | None:
    return None if state.startswith("-") else _STATES.get(heading(state).stem)
