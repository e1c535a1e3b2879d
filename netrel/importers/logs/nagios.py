"""The log of Nagios, Naemon or Icinga 1. Only hard host states count: a soft one is still being rechecked."""

import re

from netrel.importers.clock import TimeParser
from netrel.importers.logs.records import Event, LogRecords, LogRules, Subject, ignore_filter
from netrel.importers.tables import Source, lines_of

_LINE = re.compile(r"\[([^\]]{5,40})\]\s*(?:(HOST ALERT|(?:CURRENT|INITIAL) HOST STATE):(.*))?")
_SIGN = re.compile(
    r"^[ \t]*\[[^\]\n]{5,40}\]\s*(?:(?:HOST|SERVICE) ALERT|(?:CURRENT|INITIAL) HOST STATE|LOG ROTATION):",
    re.MULTILINE,
)
_COLUMNS = ["host", "state", "type", "attempt", "output"]


def is_nagios(text: str) -> bool:
    """Whether the text has a line that only a Nagios log has."""
    return _SIGN.search(text) is not None


def read_nagios(source: Source, rules: LogRules) -> LogRecords:
    """Read the hard changes of state as up and down events."""
    records = LogRecords(source.path, "Nagios log", columns=_COLUMNS)
    matches = (_LINE.match(row.strip()) for row in lines_of(source.text))
    clock = TimeParser(rules.times, lambda: (match[1] for match in matches if match))
    is_ignored = ignore_filter(rules, _COLUMNS, records)
    for line, row in enumerate(lines_of(source.text), 1):
        if not (row := row.strip()):
            continue
        match = _LINE.match(row)
        try:
            if not (match and match[2]):
                if not match and "HOST ALERT:" in row:
                    raise ValueError("this alert has no time; start the line like [1767225600]")
                if match and match[1].isdigit():
                    records.note_times(clock.read(match[1]))
                records.ignored[None] += 1
                continue
            cells = [cell.strip() for cell in (match[3] + ";;;;").split(";", 4)]
            cells[4] = cells[4].rstrip(";")
            state, kind = cells[1].upper(), cells[2].upper()
            if state not in ("UP", "DOWN", "UNREACHABLE", "PENDING") or kind not in ("HARD", "SOFT"):
                raise ValueError("this host state cannot be read; it should be like host;DOWN;HARD;3;output")
            time, subject = clock.read(match[1]), Subject(cells[0])
            records.take_time_warnings(clock, line)
        except ValueError as error:
            records.unreadable(line, error)
            continue
        if kind == "SOFT" or state == "PENDING":
            records.lines.setdefault(subject, line)
            records.ignored[subject] += 1
            records.note_times(time)
            continue
        ignored = bool(is_ignored and is_ignored(cells))
        records.add_event(
            subject, "", Event(time, state != "UP", line, True, match[2] == "HOST ALERT"), ignored
        )
        if state == "UNREACHABLE" and not ignored:
            message = "UNREACHABLE counts as down, though the fault may be a parent's"
            records.warn(
                "unreachable", line, f"{message}; to leave it out, use `ignore: {{state: [unreachable]}}`"
            )
    return records
