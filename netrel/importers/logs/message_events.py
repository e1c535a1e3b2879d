"""Turns messages, from a syslog file or a table's column, into up and down events."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.link_messages import (
    HINTS,
    LINK,
    PROTOCOL,
    LinkMessages,
    is_of_another_layer,
    looks_like_a_link_message,
)
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.logs.rows import (
    DOWN,
    IGNORED,
    NOT_A_ROW,
    QUALIFIED,
    STANDING,
    STATE,
    UP,
    as_lines,
    new_rows,
)
from netrel.importers.logs.syslog_times import MONTH
from netrel.model.time_intervals import Floats

COLUMNS = ["host", "interface", "state", "message"]  # that `ignore` can name
PROTOCOL_DELAY = 60  # seconds in which the line protocol follows its link
# A device often tells of one change in several messages, this many lines and seconds apart at most.
ECHO_LINES, ECHO_SECONDS = 20, 5

# In place of a series.
OTHER, UNREAD, UNREAD_OF_ANOTHER_LAYER, CUT_SHORT, LOST_MESSAGES = -1, -2, -3, -4, -5

_HINT = re.compile("|".join((*HINTS, "dropped", "rate-limit")))
_LOST = re.compile(
    r"\b[1-9][0-9]* messages (?:dropped|lost|rate-limited|suppressed)"
    r"|\b(?:dropped|lost|suppressed) [1-9][0-9]* messages"
)
_PORT_EVENT = re.compile(r"ifOperStatus: up -> ")  # LibreNMS names the port only by an internal number
_NOT_A_HOST = re.compile(
    r"<.*|[0-9]+|[-*.\[\]]*|.|(?:RP|LC)/.*|.*\[[0-9]+\]|(?:local[0-7]|daemon|user|kern)\.\w+|.*[=/|].*|\[?[0-9]+\.[0-9]+\]?"
    r"|kernel|ports|interface|system|port|info|notice|warning|error|err|minor|major|critical|slot-[0-9]+|snmp"
    # A server's time, where it is in a form that is not read.
    rf"|[0-9]{{1,2}}(?::[0-9]{{2}}){{1,2}}(?:\.[0-9]+)?|[0-9]{{1,4}}[-.](?:[0-9]{{1,2}}|{MONTH})[-.][0-9]{{1,4}}"
    rf"|(?-i:{MONTH}|[AP]M)",
    re.IGNORECASE,
)
_AS_SPACES = str.maketrans(",;", "  ")
_NAMED_HOST = re.compile(r'\bdevname="?([^\s",]+)')  # as FortiGate writes it


class Message(NamedTuple):
    """A message's series and code; or in place of the series, why it is no event."""

    series: int
    code: int = 0
    text: str = ""  # the interface, or the start of a message that is not read
    host: str = ""


UNRELATED = Message(OTHER)
_SILENCED = Message(OTHER, IGNORED)  # by `ignore`, which may tell it from one with other digits


class MessageEvents:
    """Reads the messages of one file."""

    def __init__(
        self, rules: LogRules, messages: LinkMessages, records: LogRecords, columns: list[str]
    ) -> None:
        self.messages, self.records = messages, records
        self.is_ignored = IgnoreFilter(rules, columns, records)
        self.columns = columns

    def may_matter(self, text: str) -> bool:
        """A quick test that most unrelated messages fail."""
        return bool(self.messages.given) or _HINT.search(text.lower()) is not None

    def read(
        self, text: str, line: int, host: str = "", header: str | None = None, device: str = ""
    ) -> Message:
        """What a message says.

        With no `host`, one is looked for in `header` and before the message; failing that, it is `device`.
        """
        change = self.messages.change_in(text)
        if change is None:
            return self._unread(text, host or device, header is not None and not host)
        if not change.state:
            return Message(CUT_SHORT)
        host = change.host or host or (host_in(header, text, change.position) if header is not None else "")
        host = host or device
        subject = Subject(change.interface, host) if change.interface else Subject(host)
        cells = {"host": host, "interface": change.interface, "state": change.state, "message": text}
        ignored = IGNORED * self.is_ignored([cells[column] for column in self.columns])
        self.records.states.setdefault(change.state, "up" if change.code == UP else "down")
        series = self.records.series_of(subject, change.watched, line)
        return Message(series, change.code | ignored, change.interface, host)

    def add(self, messages: Sequence[Message], times: Floats, lines: Sequence[int]) -> None:
        """Add a batch's events, and count its other messages. An event with a NaN time is passed over."""
        records = self.records
        series = np.array([message.series for message in messages], dtype=np.int32)
        is_event = (series >= 0) & ~np.isnan(times)
        rows = new_rows(int(is_event.sum()))
        rows["series"], rows["start"], rows["end"] = series[is_event], times[is_event], times[is_event]
        rows["code"] = np.array([message.code for message in messages], dtype=np.uint8)[is_event]
        rows["line"] = as_lines(lines)[is_event]
        records.events.extend(rows)
        records.ignored += int(np.count_nonzero((series < 0) & (series != CUT_SHORT)))
        if not np.isnan(times).all():
            records.note_times(float(np.nanmin(times)), float(np.nanmax(times)))
        for index in np.flatnonzero(series < OTHER).tolist():
            self._warn(messages, times, index, lines[index])

    def finish(self) -> None:
        """Call this after the last batch."""
        records = self.records
        if len(records.events.array):
            records.warnings.pop("other layer", None)
        _follow_links(records)

    def _unread(self, text: str, host: str, starts_with_host: bool) -> Message:
        lower = text.lower()
        if _LOST.search(lower):
            return Message(LOST_MESSAGES)
        if not looks_like_a_link_message(lower) and not _PORT_EVENT.match(text):
            return UNRELATED
        cells = {"host": host, "message": text}
        if self.is_ignored([cells.get(column, "") for column in self.columns]):
            return _SILENCED
        first, _, rest = lower.partition(" ")
        body = rest if starts_with_host and could_be_a_host(first) and "%" not in first else lower
        return Message(
            UNREAD_OF_ANOTHER_LAYER if is_of_another_layer(body) else UNREAD, 0, text.strip()[:200]
        )

    def _warn(self, messages: Sequence[Message], times: Floats, index: int, line: int) -> None:
        kind, _, text, _ = messages[index]
        if kind == CUT_SHORT:
            self.records.unreadable(line, "this link message is cut short; complete it or remove it")
        elif kind == LOST_MESSAGES:
            self.records.warn(
                "lost messages", line, "the log says that it lost messages, so outages may be missing"
            )
        elif _PORT_EVENT.match(text):
            message = "a port's change of state is not read, only a device's"
            self.records.warn("port", line, f"{message}; list the outages of links in a table")
        elif kind == UNREAD_OF_ANOTHER_LAYER or not _is_an_echo(messages, times, index):
            message = f"this looks like a link message, but matches no known form and is left out: '{text}'"
            remedy = "add its form under `outages.messages`, or name it under `ignore: {message: ...}`"
            self.records.warn("unread" if kind == UNREAD else "other layer", line, f"{message}; {remedy}")


def host_in(header: str, text: str, position: int) -> str:
    """The first word before the message that is not a counter, a priority, a severity or a process."""
    if named := _NAMED_HOST.search(text):
        return named[1]
    before = f"{header} {text[:position]}".lstrip("% ").partition("%")[0]
    words = (
        word.strip(':"') for word in re.sub(r"^<[0-9]+>|^\S*#", "", before).translate(_AS_SPACES).split()
    )
    return next((word for word in words if could_be_a_host(word)), "")


def could_be_a_host(word: str) -> bool:
    """Whether a word of a message's header is none of the other things that stand there."""
    return not _NOT_A_HOST.fullmatch(word.strip(":*."))


def _is_an_echo(messages: Sequence[Message], times: Floats, index: int) -> bool:
    """Whether a message that was read tells of the same interface at the same time."""
    words = set(re.split(r"[\s,\"'()=\[\]]+|[:.](?!\S)|(?<!\w):", messages[index].text))
    return any(
        messages[other].series >= 0
        and messages[other].text in words
        and messages[other].text
        and abs(times[other] - times[index]) <= ECHO_SECONDS
        for other in range(max(0, index - ECHO_LINES), min(len(messages), index + ECHO_LINES + 1))
    )


def _follow_links(records: LogRecords) -> None:
    """Tie an interface's link and its line protocol together where a message of one of them is missing."""
    link_of = np.full(len(records.series), -1)
    for (subject, watched), series in records.series.items():
        if watched == PROTOCOL:
            link_of[series] = records.series.get((subject, LINK), -1)
    if not (link_of >= 0).any():
        return
    rows = records.events.array
    numbers, from_end = np.unique(rows["series"][::-1], return_index=True)
    last = dict(zip(numbers.tolist(), rows[len(rows) - 1 - from_end], strict=True))
    # A protocol that is up proves that its link is, though a virtual interface may not log that.
    proves_link = (link_of[rows["series"]] >= 0) & (rows["code"] & STATE == UP)
    rows = np.repeat(rows, 1 + proves_link)
    copies = np.flatnonzero(proves_link) + np.arange(1, proves_link.sum() + 1)
    rows["series"][copies] = link_of[rows["series"][copies]]
    rows["code"][copies] = UP | NOT_A_ROW | STANDING | QUALIFIED
    records.events.replace(rows)
    # The log may end between a link's return and its protocol's.
    for protocol, row in last.items():
        link = last.get(int(link_of[protocol]))
        if link is None or (row["code"] & STATE, link["code"] & STATE) != (DOWN, UP):
            continue
        if row["start"] <= (time := link["start"]) > records.last - PROTOCOL_DELAY:
            records.events.add(protocol, time, time, UP | NOT_A_ROW | QUALIFIED, link["line"])
