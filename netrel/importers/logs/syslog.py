"""Link messages of Cisco IOS, IOS XE, IOS XR and NX-OS and of Arista EOS, from a device or a syslog server.

An interface is down while its link or its line protocol is.
"""

import math
import re

from netrel.importers.clock import Clock
from netrel.importers.logs.records import Event, LogRecords, LogRules, Subject, ignoring
from netrel.importers.tables import Source, lines_of

_TAG = re.compile(r"%([A-Z][A-Z0-9_-]*?)-[0-7]-([A-Z0-9_]+) ?:")
_CHANGE = re.compile(
    r"Interface\s+([^\s,]+)(?:\s+\(.*\))?,?\s+(?:changed state to|is)\s+"
    r"((?:administratively |admin )?down|up|reset)\b",
    re.IGNORECASE,
)
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_CLOCK = r"[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?"
_STAMP = re.compile(
    rf"(?:[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}[T ]{_CLOCK}(?:Z|[-+][0-9]{{2}}:?[0-9]{{2}})?"
    rf"|(?:\b(?:19|20)[0-9]{{2}} )?{_MONTH} +[0-9]{{1,2}} (?:[0-9]{{4}} )?{_CLOCK})"
    r"(?: [A-Z]{3,5}(?= ?:)| [-+][0-9]{2}(?::?[0-9]{2})?\b)?"
)
_NOT_A_HOST = re.compile(
    r"<[0-9]+>.*|[0-9]+|[-*.]*|(?:RP|LC)/.*|.*\[[0-9]+\]|(?:local[0-7]|daemon|user)\.\w+", re.IGNORECASE
)
_YEAR = re.compile(r"(?:^| )[0-9]{4}[ -]")
_UPTIME = re.compile(r"[0-9][wdy][0-9]|[0-9]{2}:[0-9]{2}:[0-9]{2}")
_COLUMNS = ["host", "interface", "state", "message"]
_PROTOCOL_DELAY = 60  # seconds in which the line protocol follows its link


def is_syslog(text: str) -> bool:
    return _TAG.search(text) is not None


def read_syslog(source: Source, rules: LogRules) -> LogRecords:
    records = LogRecords(source.path, "Cisco-style syslog", columns=_COLUMNS)
    clock = Clock(rules.times)
    is_ignored = ignoring(rules, _COLUMNS)
    time, after_banner = -math.inf, False
    for line, row in enumerate(lines_of(source.text), 1):
        if not (row := row.strip()):
            continue
        is_cut, after_banner = after_banner or line == 1, row.startswith("Log Buffer")
        tag = _TAG.search(row, 0, 500)
        watched = _watched(tag[1], tag[2]) if tag else ""
        prefix = row[: tag.start()] if tag else row[:60]
        stamp = _best_stamp(prefix) if tag else _STAMP.match(prefix)
        change = _CHANGE.search(row, tag.end(), tag.end() + 500) if tag and watched else None
        try:
            if stamp:  # other messages, too, show where the year turns
                time = clock.read(" ".join(stamp[0].split()), time)
                records.saw(time)
            if watched and not stamp and is_cut and not (_UPTIME.search(prefix) and line == 1):
                records.warn("cut", line, "the start of this message is cut off, so it is left out")
                change = None
            elif watched and not stamp:
                raise ValueError(
                    "this link message has no date; set `service timestamps log datetime` on the device"
                )
            elif watched and not change and tag and tag[2] == "UPDOWN":
                raise ValueError(
                    "this link message is cut short; it should end with 'changed state to up' or 'down'"
                )
        except ValueError as error:
            if watched:
                records.unreadable(line, error)
                continue
        if clock.doubts:
            records.take_doubts(clock, line)
        if not change or change[2].lower() == "reset":
            records.ignored[None] += 1
            continue
        host, state = _host(_STAMP.sub(" ", prefix)), change[2].lower()
        ignored = bool(is_ignored and is_ignored([host, change[1], state, row[len(prefix) :]]))
        records.add_event(Subject(change[1], host), watched, Event(time, state != "up", line), ignored)
    _follow_links(records)
    return records


def _best_stamp(prefix: str) -> re.Match[str] | None:
    """The first with a year, or else the first: a server's clock, unlike a device's, never resets."""
    stamps = list(_STAMP.finditer(prefix))
    return next((stamp for stamp in stamps if _YEAR.search(stamp[0])), stamps[0] if stamps else None)


def _watched(facility: str, mnemonic: str) -> str:
    if facility.endswith("LINEPROTO") and mnemonic == "UPDOWN":
        return "line protocol"
    if facility.endswith(("LINK", "LINK-SP")) and mnemonic in ("UPDOWN", "CHANGED"):
        return "link"
    if facility == "ETHPORT" and (mnemonic == "IF_UP" or mnemonic.startswith("IF_DOWN")):
        return "link"
    return ""


def _host(prefix: str) -> str:
    """The first word before the message that is not a counter, a priority or a process."""
    words = (word.strip(':,"') for word in re.sub(r"^<[0-9]+>|^\S*#", "", prefix).split())
    return next((word for word in words if not _NOT_A_HOST.fullmatch(word.strip(":*."))), "")


def _follow_links(records: LogRecords) -> None:
    """Ties the two kinds of message together where one of them is missing."""
    for (subject, watched), protocol in list(records.events.items()):
        link = records.events.get((subject, "link"))
        if watched == "link" or not link:
            continue
        # The log may end between a link's return and its protocol's.
        if (
            protocol[-1].down
            and not link[-1].down
            and protocol[-1].time <= link[-1].time > records.last - _PROTOCOL_DELAY
        ):
            protocol.append(link[-1]._replace(is_row=False))
        # A protocol that is up proves that its link is, though a virtual interface may not log that.
        link += [event._replace(is_row=False, is_change=False) for event in protocol if not event.down]
        link.sort(key=lambda event: event.line)
