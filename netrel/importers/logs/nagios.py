"""The log of Nagios, Naemon, Icinga or Checkmk. A soft problem is being rechecked, and does not count."""

import math
import re
from collections.abc import Sequence

import numpy as np

from netrel.importers.clock import TimeParser
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.logs.rows import (
    DOWN,
    IGNORED,
    QUALIFIED,
    SNAPSHOT,
    STANDING,
    STATE,
    UNOBSERVED,
    UP,
    concatenated,
    new_rows,
)
from netrel.importers.logs.state_words import Meaning, StateWords
from netrel.importers.logs.syslog_times import STAMP_PATTERN
from netrel.importers.quantities import HOUR
from netrel.importers.tables import Source, chunks_of
from netrel.importers.time_columns import TimeColumns
from netrel.model.log import iso_time

CHUNK_CHARACTERS = 2**19
LONG_STOP = HOUR  # a monitor that is stopped for less was only restarted

_KINDS = r"(?:HOST|SERVICE)(?: DOWNTIME)? ALERT|(?:CURRENT|INITIAL) (?:HOST|SERVICE) STATE"
# The time is in brackets; or, where the log went to syslog, it is followed by a host and a program.
_TIME = rf"[ \t]*(?:\[([^\]\n]{{5,40}})\]|({STAMP_PATTERN}) \S+ \S+:(?: \[[0-9]+\])?)[ \t]*"
# The time in either form; a line's kind with its fields up to the attempt; and the rest.
_LINE = re.compile(
    rf"^(?:{_TIME}((?:HOST ALERT|(?:CURRENT|INITIAL) HOST STATE):(?:[^;\n]*+;){{0,4}}"
    rf"|(?:{_KINDS}):(?:[^;\n]*+;){{0,5}}|)|)(.*+)\n",
    re.MULTILINE,
)
_SIGN = re.compile(rf"^{_TIME}(?:{_KINDS}|LOG ROTATION):", re.MULTILINE)
_COLUMNS = ["host", "service", "state", "type", "attempt", "output"]
_HOST_STATES = {"UP": UP, "DOWN": DOWN, "UNREACHABLE": DOWN | QUALIFIED, "PENDING": UNOBSERVED}
_SERVICE_STATES = {"OK": UP, "WARNING": UP | QUALIFIED | STANDING, "CRITICAL": DOWN}
_SERVICE_STATES |= {"UNKNOWN": UNOBSERVED, "PENDING": UNOBSERVED}
_GIVEN = {Meaning.UP: UP | QUALIFIED, Meaning.DOWN: DOWN | QUALIFIED, Meaning.UNOBSERVED: UNOBSERVED}

# In place of a series.
_OTHER, _BLANK, _UNREADABLE, _SCHEDULED, _STOP, _START = -1, -2, -3, -4, -5, -6


def is_nagios(text: str) -> bool:
    """Whether the text has a line that only a Nagios log has."""
    has_words = any(words in text for words in (" ALERT:", " STATE:", "LOG ROTATION:"))
    return has_words and _SIGN.search(text) is not None


def read_nagios(source: Source, rules: LogRules) -> LogRecords:
    """Read the states of hosts and services as events, and their scheduled down time."""
    records = LogRecords(source.path, "Nagios log", rules.skip_unreadable, only_changes=True)
    records.columns = [*_COLUMNS, "scheduled"]
    reader, line = _NagiosReader(source.text, rules, records), 1
    for chunk in chunks_of(source.text, CHUNK_CHARACTERS):
        parts = _LINE.findall(chunk if chunk.endswith("\n") else f"{chunk}\n")
        reader.read_batch(parts, line)
        line += len(parts)
    reader.finish()
    return records


class _NagiosReader:
    def __init__(self, text: str, rules: LogRules, records: LogRecords) -> None:
        self.records = records
        times = (match[1] or match[2] or "" for match in _LINE.finditer(text))
        self.parser = records.parser = TimeParser(rules.times, lambda: times)
        self.columns = TimeColumns(self.parser)
        self.is_ignored = IgnoreFilter(rules, _COLUMNS, records)
        self.reads_output = any(_COLUMNS[index] == "output" for index, _ in self.is_ignored.tests)
        self.words = StateWords(rules.states)
        self.known: dict[str, tuple[int, int]] = {}  # by a line's fields: its series and its code
        self.stopped = math.nan  # when the monitor last shut down

    def read_batch(self, parts: Sequence[tuple[str, str, str, str]], first_line: int) -> None:
        records, known = self.records, {} if self.reads_output else self.known
        meanings = [
            known.get(fields) or self._meaning(bool(stamp or other), fields, rest, line)
            for line, (stamp, other, fields, rest) in enumerate(parts, first_line)
        ]
        series, codes = np.array(meanings).T
        stamps = [stamp or other for stamp, other, _, _ in parts]
        times = self.columns.read(stamps)
        for index in np.flatnonzero(np.isnan(times) | (series < _OTHER)).tolist():
            if series[index] not in (_BLANK, _UNREADABLE):
                times[index] = self._time(stamps[index], times[index], first_line + index, series[index] >= 0)
            if series[index] in (_SCHEDULED, _STOP, _START) and not math.isnan(times[index]):
                self._note(int(series[index]), "".join(parts[index][2:]), times[index], first_line + index)
        records.ignored += int(np.count_nonzero((series < 0) & (series != _BLANK) & (series != _UNREADABLE)))
        if not np.isnan(times).all():
            records.note_times(float(np.nanmin(times)), float(np.nanmax(times)))
        kept = np.flatnonzero((series >= 0) & ~np.isnan(times))
        rows = new_rows(len(kept))
        rows["series"], rows["code"], rows["line"] = series[kept], codes[kept], first_line + kept
        rows["start"] = rows["end"] = times[kept]
        records.events.extend(rows)

    def finish(self) -> None:
        records = self.records
        rows, scheduled = records.events.array, records.scheduled.array
        lines = rows["line"][rows["code"] & (STATE | QUALIFIED | IGNORED) == DOWN | QUALIFIED]
        if len(lines) and "UNREACHABLE" in records.states and not self.words.given("UNREACHABLE"):
            message = "UNREACHABLE counts as down, though the fault may be a parent's"
            remedy = "to leave it out, use `ignore: {state: [unreachable]}`"
            records.warn("unreachable", int(lines[0]), f"{message}; {remedy}", count=len(lines))
        # A host's scheduled down time is also that of its services.
        hosts = {
            subject.name: series
            for (subject, watched), series in records.series.items()
            if watched == "scheduled" and not subject.kind
        }
        copies = [scheduled]
        for subject in dict.fromkeys(
            subject for subject, _ in records.series if subject.kind and subject.name in hosts
        ):
            copies.append(scheduled[scheduled["series"] == hosts[subject.name]])
            copies[-1]["series"] = records.series_of(subject, "its host's scheduled", 0)
        records.scheduled.replace(concatenated(copies))

    def _meaning(self, has_time: bool, fields: str, rest: str, line: int) -> tuple[int, int]:
        if not fields:
            if not has_time and "HOST ALERT:" in rest:
                self.records.unreadable(line, "this alert has no time; start the line like [1767225600]")
                return _UNREADABLE, 0
            if has_time and ("shutting down" in rest or " starting..." in rest):
                return _STOP if "shutting down" in rest else _START, 0
            return _OTHER if has_time or rest.strip() else _BLANK, 0
        kind, _, text = (fields + rest).partition(":")
        if "DOWNTIME" in kind:
            return _SCHEDULED, 0
        is_service = "SERVICE" in kind
        cells = [cell.strip() for cell in (text + ";;;;;").split(";", 4 + is_service)]
        cells[-1] = cells[-1].rstrip(";")
        if not is_service:
            cells.insert(1, "")
        meaning = self._state(kind, cells, line)
        if meaning[0] != _UNREADABLE and fields.count(";") == 4 + is_service:
            self.known[fields] = meaning
        return meaning

    def _state(self, kind: str, cells: list[str], line: int) -> tuple[int, int]:
        host, service, state, hardness = cells[0], cells[1], cells[2].upper(), cells[3].upper()
        given = self.words.given(state)
        code = _GIVEN[given] if given else (_SERVICE_STATES if service else _HOST_STATES).get(state)
        if code is None or hardness not in ("HARD", "SOFT"):
            if service:
                self.records.warn("service", line, "this service's state cannot be read, and is left out")
                return _OTHER, 0
            self.records.unreadable(
                line, "this host state cannot be read; it should be like host;DOWN;HARD;3;output"
            )
            return _UNREADABLE, 0
        subject = Subject(host, detail=service, kind="service" if service else "")
        series = self.records.series_of(subject, "", line)
        self.records.states.setdefault(state, ("up", "down", "not observed")[code & STATE])
        if "STATE" in kind:
            code |= STANDING | SNAPSHOT
        if hardness == "SOFT":  # a soft recovery still ends a hard problem, as an ignored up does
            code |= IGNORED | STANDING | QUALIFIED
        return series, code | IGNORED * self.is_ignored(cells)

    def _time(self, stamp: str, time: float, line: int, is_needed: bool) -> float:
        try:
            time = self.parser.read(stamp) if math.isnan(time) else time
        except ValueError as error:
            if is_needed:
                self.records.unreadable(line, error)
        self.records.take_time_warnings(self.parser, line)
        return time

    def _note(self, what: int, text: str, time: float, line: int) -> None:
        """Scheduled down time starts or is over; or the monitor itself stops or starts."""
        if what == _SCHEDULED:
            kind, _, fields = text.partition(":")
            host, *cells = (cell.strip() for cell in f"{fields};;".split(";"))
            service = cells.pop(0) if "SERVICE" in kind else ""
            subject = Subject(host, detail=service, kind="service" if service else "")
            series = self.records.series.setdefault((subject, "scheduled"), len(self.records.series))
            self.records.scheduled.add(series, time, time, DOWN if cells[0] == "STARTED" else UP, line)
            return
        if what == _START and time - self.stopped > LONG_STOP:
            gap = f"{{from: {iso_time(self.stopped)}, to: {iso_time(time)}}}"
            message = "the monitor was not running before this line, and each state is taken to have held"
            self.records.warn(
                "stopped", line, f"{message}; to leave that time out, add {gap} to `unobserved`"
            )
        self.stopped = time if what == _STOP else math.nan
