"""Syslog, from a device or a server. link_messages.py lists the vendors' messages that are read."""

import math
import re
from itertools import compress, count, islice
from operator import itemgetter, not_

import numpy as np

from netrel.importers.logs.link_messages import LinkMessages
from netrel.importers.logs.message_cache import MessageCache
from netrel.importers.logs.message_events import COLUMNS, CUT_SHORT, UNRELATED, Message, MessageEvents
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.logs.syslog_times import (
    MONTH,
    STAMP,
    STAMP_PATTERN,
    SyslogTimes,
    best_stamp,
    best_stamps,
    has_year,
)
from netrel.importers.tables import Source, chunks_of, lines_of
from netrel.runtime import progress

CHUNK_CHARACTERS = 2**19  # about 5,000 lines
LINES_TRIED = 2000  # to recognise a file that has no message in Cisco's or Juniper's style

_TAG = re.compile(r"%([A-Z][A-Z0-9_-]*?)-[0-7]-([A-Z0-9_]+) ?:|SNMP_TRAP_LINK_")
# Splits any line. Times and counters are kept apart from the rest, which then repeats and is read only once.
_LINE = re.compile(
    r"^(?:(?:<[0-9]++>(?:1 |)|)(?:[0-9]++:? (?![A-Z][a-z]{2} )|)(?:[0-9]++: |)"
    rf"(%?[^%\n]{{0,200}}?)({STAMP_PATTERN})"  # what comes before the first time, and that time
    rf"(?: (?![0-9]++:|{MONTH} )([^\s%]++)|)(?: [0-9]++:)*+"  # the host, as a server writes it
    rf"(?: (?!%)((?:[^\s%:]++: ?){{0,3}})[*.]?({STAMP_PATTERN})|)"  # the device's own header, and its time
    r"|)(.*+)\n",
    re.MULTILINE,
)
_HEADER = re.compile(
    rf"\W{{0,2}}(?:[0-9]+>1? ?|[A-Z] |[A-Z][a-z]{{2}} |[0-9]+:? )?{STAMP_PATTERN}\]?:? +[^\s,;|]"
)
# A terminal's prompt, with the command that prints the device's own log.
_PROMPT = re.compile(
    r"[*<\[ ]{0,2}(?:RP/[\w/]+:|[AB]:|[\w.-]+@)?([^\W_][\w.-]{0,63}?)(?:\.[0-9]+(?= #))?"
    r"(?:\([\w./-]+\))?\]? ?[#>] *"
    r"(?:(?:do |run )?sh(?:ow?)? +|dis[a-z]* +|/ ?)(?:log|trapbuffer|events)",
    re.IGNORECASE,
)
_UPTIME = re.compile(r"[0-9][wdy][0-9]|[0-9]{2}:[0-9]{2}:[0-9]{2}")
_ZONE = re.compile(r'\btz="?([-+][0-9]{4})')  # as FortiGate writes it

_Parts = tuple[str, str, str, str, str, str]  # the groups of _LINE


def is_syslog(text: str, rules: LogRules) -> bool:
    """Whether the text has a link message that is known, or its lines start as syslog's do."""
    if _TAG.search(text, 0, CHUNK_CHARACTERS):
        return True
    lines = [line for line in islice(lines_of(text), LINES_TRIED) if not line.isspace()]
    if 2 * sum(1 for line in lines if _HEADER.match(line)) > len(lines):
        return True
    messages = LinkMessages(rules.messages)
    return any(map(messages.change_in, lines)) or _TAG.search(text) is not None


def read_syslog(source: Source, rules: LogRules) -> LogRecords:
    """Read the link messages as up and down events, and count the other lines as ignored."""
    name = "Cisco-style syslog" if _TAG.search(source.text, 0, CHUNK_CHARACTERS) else "syslog"
    records = LogRecords(source.path, name, rules.skip_unreadable, columns=COLUMNS, only_changes=True)
    reader, line = _SyslogReader(source.text, rules, records), 1
    for chunk in chunks_of(source.text, CHUNK_CHARACTERS):
        parts = _LINE.findall(chunk if chunk.endswith("\n") else f"{chunk}\n")
        reader.read_chunk(parts, line)
        line += len(parts)
        progress.note(f"reading line {line:,} of {source.path.name}")
    reader.events.finish()
    return records


class _SyslogReader:
    def __init__(self, text: str, rules: LogRules, records: LogRecords) -> None:
        self.records = records
        self.events = MessageEvents(rules, LinkMessages(rules.messages), records, COLUMNS)
        self.times = SyslogTimes(text, rules.times, records)
        self.cache = MessageCache(self._read, rules)
        self.last_parts: _Parts = ("",) * 6  # of the batch before
        self.device = ""  # that the last prompt names

    def read_chunk(self, parts: list[_Parts], first_line: int) -> None:
        """A device's own log does not name it, so each prompt starts the lines of another host."""
        start = 0
        for index in compress(count(), map(not_, map(itemgetter(1), parts))):
            if (prompt := _PROMPT.match(parts[index][5])) and prompt[1] != self.device:
                self._read_batch(parts[start:index], first_line + start)
                start, self.device = index, prompt[1]
                self.cache.clear()
                self.times.start_again()
        self._read_batch(parts[start:], first_line + start)

    def _read_batch(self, parts: list[_Parts], first_line: int) -> None:
        lines: range | list[int] = range(first_line, first_line + len(parts))
        if not all(map(itemgetter(1), parts)):
            is_filled = [bool(each[1] or each[5].strip()) for each in parts]
            parts, lines = list(compress(parts, is_filled)), list(compress(lines, is_filled))
        if not parts:
            return
        befores, firsts, hosts, middles, seconds, rests = zip(*parts, strict=True)
        messages = self.cache.read_all(list(zip(befores, hosts, middles, rests, strict=True)), lines)
        stamps = best_stamps(firsts, seconds)
        if any(befores) or not all(stamps) or not self._can_be_read(stamps[0]):
            for index, message in enumerate(messages):
                if befores[index] or not stamps[index] or not self._can_be_read(stamps[index]):
                    above = parts[index - 1] if index else self.last_parts
                    stamps[index], messages[index] = self._odd_line(
                        parts[index], above, stamps[index], message, lines[index]
                    )
        self.last_parts = parts[-1]
        needed = [message.series >= 0 for message in messages]
        if all(stamps):
            times = self.times.read(stamps, befores, needed, lines)
        else:
            times = np.full(len(parts), math.nan)
            times[np.flatnonzero(list(map(bool, stamps)))] = self.times.read(
                list(filter(None, stamps)),
                list(compress(befores, stamps)),
                list(compress(needed, stamps)),
                list(compress(lines, stamps)),
            )
        self.events.add(messages, times, lines)

    def _can_be_read(self, stamp: str) -> bool:
        """Whether the time needs nothing from the rest of its line: a year or a zone."""
        return not stamp.startswith("date=") and (self.times.parser.rules.year is not None or has_year(stamp))

    def _read(self, key: tuple[str, str, str, str], line: int) -> Message:
        before, host, middle, rest = key
        text = f"{host} {middle}{rest}" if middle else host + rest
        if not self.events.may_matter(text):
            return UNRELATED
        return self.events.read(STAMP.sub(" ", text, 1).strip(), line, header=before, device=self.device)

    def _odd_line(
        self, parts: _Parts, above: _Parts, stamp: str, message: Message, line: int
    ) -> tuple[str, Message]:
        """The time and the message of a line that does not simply start with its time."""
        before, rest = parts[0], parts[5]
        if stamp:
            if stamp.startswith("date=") and (zone := _ZONE.search(rest)):
                return stamp + zone[1], message
            if not self._can_be_read(stamp) and (later := STAMP.search(rest.partition("%")[0])):
                return best_stamp(stamp, later[0]), message
            # A date inside a sentence, as in the preamble of `show logging`, is not the line's time.
            is_sentence = message.series < 0 and len(before.split()) > 1 and "%" not in rest
            return "" if is_sentence else stamp, message
        if message.series < 0 and message.series != CUT_SHORT:
            return "", message
        if rest.startswith('"') and above[1]:  # Nokia writes the message on a line below its header
            return above[1], message
        # A device's buffer wraps in the middle of a line, and so may a copy of a file.
        if above[5].startswith("Log Buffer") or (line == 1 and not _UPTIME.search(rest.partition("%")[0])):
            self.records.warn("cut", line, "the start of this message is cut off, so it is left out")
            return "", UNRELATED
        if message.series >= 0:
            remedy = "log the date, as `service timestamps log datetime` does, or use a syslog server's log"
            self.records.unreadable(line, f"this link message has no date; {remedy}")
        return "", message
