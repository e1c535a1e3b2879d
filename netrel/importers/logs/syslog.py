"""Link messages of Cisco IOS, IOS XR and NX-OS, Arista EOS and Junos, from a device or a syslog server.

An interface is down while its link or its line protocol is.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from netrel.importers.clock import TimeParser
from netrel.importers.logs.records import Event, LogRecords, LogRules, Subject, ignore_filter
from netrel.importers.tables import Source, lines_of

_TAG = re.compile(r"%([A-Z][A-Z0-9_-]*?)-[0-7]-([A-Z0-9_]+) ?:")
_CHANGE = re.compile(
    r"Interface\s+([^\s,]+)(?:\s+\(.*\))?,?\s+(?:changed state to|is)\s+"
    r"((?:administratively |admin )?down|up|reset)\b",
    re.IGNORECASE,
)
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_STAMP = re.compile(
    rf"((?:[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}[T ]|(?:\b20[0-9]{{2}} )?{_MONTH} +[0-9]{{1,2}} +(?:[0-9]{{4}} )?)"
    r"[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z| [A-Z]{3,5}(?= ?:)| ?[-+][0-9]{2}(?::?[0-9]{2})?\b)?)"
)
_NOT_A_HOST = re.compile(
    r"<[0-9]+>.*|[0-9]+|[-*.]*|(?:RP|LC)/.*|.*\[[0-9]+\]|(?:local[0-7]|daemon|user)\.\w+", re.IGNORECASE
)
_YEAR = re.compile(r"(?:^| )[0-9]{4}[ -]")
_UPTIME = re.compile(r"[0-9][wdy][0-9]|[0-9]{2}:[0-9]{2}:[0-9]{2}")
_JUNOS = "SNMP_TRAP_LINK_"
_JUNOS_CHANGE = re.compile(rf"{_JUNOS}(UP|DOWN)\b(?:.*ifName[ =]\"?([^\s,\"\]]+))?")
_OTHER_VENDOR = re.compile(r"\b(?:link|port|interface)\b.{0,80}\bdown\b|link_?down", re.IGNORECASE)
_COLUMNS = ["host", "interface", "state", "message"]
_PROTOCOL_DELAY = 60  # seconds in which the line protocol follows its link
_LONGEST = 500  # characters that are looked at, before the message and in it


class _Change(NamedTuple):
    watched: str
    interface: str  # empty in a message that is cut short
    state: str


def is_syslog(text: str) -> bool:
    """Whether the text has a message in a known vendor's style."""
    return _TAG.search(text) is not None or _JUNOS in text


def read_syslog(source: Source, rules: LogRules) -> LogRecords:
    """Read the link messages as up and down events, and count the other lines as ignored."""
    records = LogRecords(source.path, "Cisco-style syslog", columns=_COLUMNS)
    clock = TimeParser(rules.times)
    is_ignored = ignore_filter(rules, _COLUMNS, records)
    time, after_banner = -math.inf, False
    for line, row in enumerate(lines_of(source.text), 1):
        if row.isspace():
            continue
        prefix, mark, message = row.partition(_JUNOS if _JUNOS in row else "%")
        # A device's buffer wraps in the middle of a line, and so may a copy of a file.
        may_be_cut = after_banner or (line == 1 and not _UPTIME.search(prefix))
        after_banner = row.startswith("Log Buffer")
        change = _change(mark + message[:_LONGEST])
        pieces = _STAMP.split(prefix[:_LONGEST])
        try:
            if len(pieces) > 1 and (mark or not pieces[0]):  # other messages, too, show where the year turns
                time = clock.read(pieces[1] if len(pieces) == 3 else _best_stamp(pieces[1::2]), time)
            elif change and may_be_cut:
                records.warn("cut", line, "the start of this message is cut off, so it is left out")
                change = None
            elif change:
                raise ValueError("this link message has no date; set `service timestamps log datetime`")
            if change and not change.interface:
                raise ValueError("this link message is cut short; complete it or remove it")
        except ValueError as error:
            if change:
                records.unreadable(line, error)
                continue
        if clock.warnings:
            records.take_time_warnings(clock, line)
        if change is None:
            records.ignored[None] += 1
            if "down" in row.lower() and _OTHER_VENDOR.search(row, 0, _LONGEST) and not _TAG.search(row):
                records.warn(
                    "vendor",
                    line,
                    "this looks like a link message that is not read; list such outages in a table",
                )
            if time > -math.inf:
                records.note_times(time)
            continue
        subject = _subject(change.interface, " ".join(pieces[::2]))
        ignored = bool(
            is_ignored and is_ignored([subject.device, subject.name, change.state, mark + message])
        )
        records.add_event(subject, change.watched, Event(time, change.state != "up", line), ignored)
    _follow_links(records, max(records.last, time))
    return records


@lru_cache(maxsize=50_000)
def _change(message: str) -> _Change | None:
    if junos := _JUNOS_CHANGE.match(message):
        return _Change("link", junos[2] or "", junos[1].lower())
    tag = _TAG.search(message)
    if not tag or not (watched := _watched(tag[1], tag[2])):
        return None
    if change := _CHANGE.search(message, tag.end()):
        state = change[2].lower()
        return None if state == "reset" else _Change(watched, change[1], state)
    return _Change(watched, "", "") if tag[2] == "UPDOWN" else None


def _best_stamp(stamps: list[str]) -> str:
    """The first with a year, or else the first: a server's clock, unlike a device's, never resets."""
    return next((stamp for stamp in stamps if _YEAR.search(stamp)), stamps[0])


@lru_cache(maxsize=50_000)
def _subject(interface: str, prefix: str) -> Subject:
    return Subject(interface, _host(prefix))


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
    words = (word.strip(':"') for word in re.sub(r"^<[0-9]+>|^\S*#", "", prefix).replace(",", " ").split())
    return next((word for word in words if not _NOT_A_HOST.fullmatch(word.strip(":*."))), "")


def _follow_links(records: LogRecords, end: float) -> None:
    """Ties the two kinds of message together where one of them is missing."""
    for (subject, watched), protocol in list(records.events.items()):
        link = records.events.get((subject, "link"))
        if watched == "link" or not link:
            continue
        records.note_down(subject, min((event.time for event in link if event.down), default=math.inf))
        # The log may end between a link's return and its protocol's.
        if (
            protocol[-1].down
            and not link[-1].down
            and protocol[-1].time <= link[-1].time > end - _PROTOCOL_DELAY
        ):
            protocol.append(link[-1]._replace(is_row=False))
        # A protocol that is up proves that its link is, though a virtual interface may not log that.
        link += [event._replace(is_row=False, is_change=False) for event in protocol if not event.down]
        link.sort(key=lambda event: event.line)
