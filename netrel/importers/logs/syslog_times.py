"""The times in syslog lines: their forms, which of two to trust, and a device's clock that is not set."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from itertools import compress
from operator import itemgetter

import numpy as np

from netrel.importers.clock import TimeParser, TimeRules
from netrel.importers.dates import MONTHS, split_stamp
from netrel.importers.logs.records import LogRecords
from netrel.importers.time_columns import MAX_YEARLESS_SPAN, TimeColumns, shapes_of
from netrel.model.time_intervals import Floats

_DATE_LENGTH = len("Mar  1 1993")
LAST_FACTORY_YEAR = 2002  # clocks start in 1970, 1993, 2000 or 2002; later starts show by their date

MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
# These run on every line. The re module matches (?:a|) faster than (?:a)?, and a++ faster than a+.
_DATE = (
    rf"(?:{MONTH} +[0-9]{{1,2}}+,? +(?:[0-9]{{4}} |)"  # BSD syslog and Cisco
    rf"|[0-9]{{4}}(?:-[0-9]{{2}}-[0-9]{{2}}[T ]|/[0-9]{{2}}/[0-9]{{2}} | {MONTH} +[0-9]{{1,2}}+ +)"
    rf"|[0-9]{{2}}/[0-9]{{2}}/(?:[0-9]{{2}}){{1,2}} "  # Extreme and ProCurve
    rf"|{MONTH.lower()}/[0-9]{{2}}(?:/[0-9]{{4}}|) |{MONTH}/[0-9]{{2}}(?:/[0-9]{{4}}|) "  # RouterOS 6
    rf"|(?<![-0-9])[01][0-9]-[0-3][0-9] "  # RouterOS 7
    rf"|date=[0-9-]{{10}},? ?time=)"  # FortiGate
)
STAMP_PATTERN = (
    rf"(?:{_DATE}[0-9]{{1,2}}+:[0-9]{{2}}:[0-9]{{2}}(?:\.[0-9]++|:[0-9]{{3}}|)"
    r"(?:Z| (?:UTC|GMT)(?= )| [A-Z]{3,5}(?= ?:| 20[0-9]{2} )| ?[-+][0-9]{2}(?::?[0-9]{2}|)\b|)"
    r"(?: (?:20[0-9]{2}|19[79][03])(?=[ \t\]])|)"  # Junos and Comware put the year last
    r"|1(?<![0-9.]1)[0-9]{9}\.[0-9]{6,9}(?= ))"  # Meraki's epoch time
)
STAMP = re.compile(STAMP_PATTERN)

_YEAR = re.compile(r"(?<![-+.:0-9])[0-9]{4}(?![0-9])|/[0-9]{2}/[0-9]{2} |^[0-9]{10}")
_BOOT_DATE = re.compile(
    r"(?:Jan|Mar|jan)[ /]+0?1\b|[-/]01[-/]01[ T]|\b(?:19[79][03]|200[0-2])\b(?<![.:]....)"
)
_MONTH_FIRST = re.compile(r"<(?:Info|Noti|Warn|Erro|Crit):| ports: ")  # Extreme and ProCurve
_UNMARKED = re.compile(rf"^[^*\n]{{0,100}}{MONTH} +[0-9]", re.MULTILINE)
_MONTH_NAMES = {number: name for name, number in MONTHS.items() if len(name) == 3}
_ODD_FORMS: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    (re.compile("date="), ""),
    (re.compile(",? ?time="), " "),
    (re.compile(r":(?<=:[0-9]{2}:[0-9]{2}:)(?=[0-9]{3})"), "."),
    (
        re.compile(r"([0-9]{4}.*:.*) [0-9]{4}$", re.MULTILINE),
        r"\1",
    ),  # a counter after a time that has its year
    (
        re.compile(r"^([01][0-9])-", re.MULTILINE),
        lambda month: f"{_MONTH_NAMES.get(int(month[1]), month[1])} ",
    ),
)


def has_year(stamp: str) -> bool:
    """Whether the time says its year."""
    return _YEAR.search(stamp) is not None


def best_stamps(firsts: Sequence[str], seconds: Sequence[str]) -> list[str]:
    """`best_stamp` of each line."""
    is_choice = (
        any(seconds) and any(map(has_year, shapes_of(seconds))) and not all(map(has_year, shapes_of(firsts)))
    )
    return list(map(best_stamp, firsts, seconds) if is_choice else firsts)


def best_stamp(first: str, second: str) -> str:
    """Of a server's time and a device's: the first with a year, unless the device's is on another day."""
    first_hour, second_hour = first.partition(":")[0], second.partition(":")[0]
    is_better = second and _is_better(first_hour, _year_last(first), second_hour, _year_last(second))
    return second if is_better else first


def _year_last(stamp: str) -> str:
    return stamp[-5:] if stamp[-5:-4] == " " else ""


@lru_cache(maxsize=4096)
def _is_better(first_hour: str, first_year: str, second_hour: str, second_year: str) -> bool:
    """Time zones can put the two a day apart."""
    try:
        stamps = f"{first_hour}:00{first_year}", f"{second_hour}:00{second_year}"
        first, second = map(split_stamp, _usual_forms(stamps, set(stamps)))
        one, other = (
            datetime(2000, each.month, each.day).toordinal() for each in (first, second)
        )  # a leap year
    except ValueError:
        return False
    return first.year is None and (second.year or 0) > LAST_FACTORY_YEAR and abs(one - other) in (0, 1, 365)


def _usual_forms(stamps: Sequence[str], shapes: set[str]) -> Sequence[str]:
    """The forms that only devices write, as TimeParser reads them."""
    for pattern, replacement in _ODD_FORMS:
        if any(map(pattern.search, shapes)):
            stamps = pattern.sub(replacement, "\n".join(stamps)).split("\n")
    return stamps


class SyslogTimes:
    """Reads the times of one file's lines, a batch at a time."""

    def __init__(self, text: str, rules: TimeRules, records: LogRecords) -> None:
        self.text, self.records = text, records
        self.parser = records.parser = TimeParser(rules, self._every_stamp)
        self.parser.month_first_by_default = _MONTH_FIRST.search(text, 0, 100_000) is not None
        self.columns = TimeColumns(self.parser)
        self.previous = -math.inf
        self.previous_has_year = False
        self.first = math.inf  # the time of the first line

    def start_again(self) -> None:
        """Another device's log follows. Its dates go back to about where the first began, in that year."""
        if self.first < math.inf and self.parser.latest is not None:
            self.parser.continue_from(self.first)
        self.previous, self.previous_has_year = -math.inf, False

    def read(
        self, stamps: Sequence[str], marked: Sequence[str], needed: Sequence[bool], lines: Sequence[int]
    ) -> Floats:
        """NaN for a time that cannot be read, which is an error where it is `needed`.

        `marked` ends in * where the device says that its clock may be wrong.
        """
        shapes = shapes_of(stamps)
        stamps = _usual_forms(stamps, shapes)
        if _may_be_unset(stamps):
            times = np.full(len(stamps), np.nan)
        elif len(set(map(has_year, shapes))) > 1:
            times = self._read_mixed(stamps)
        else:
            if stamps:
                self._carry_year(stamps[0])
            times = self.columns.read(stamps)
        unset = []
        for index in np.flatnonzero(np.isnan(times)).tolist():
            if index and not math.isnan(times[index - 1]):
                self.previous, self.previous_has_year = times[index - 1], has_year(stamps[index - 1])
            if self._is_unset(stamps[index], marked[index].endswith("*")):
                unset.append(index)
            else:
                times[index] = self._read_one(stamps[index], needed[index], lines[index])
        if len(times) and not math.isnan(times[-1]):
            self.previous, self.previous_has_year = times[-1], has_year(stamps[-1])
        self._place_unset(unset, times, stamps, needed, lines)
        if self.first == math.inf:
            self.first = next((float(time) for time in times if not math.isnan(time)), math.inf)
        return times

    def _read_mixed(self, stamps: Sequence[str]) -> Floats:
        """Some devices log the year, and the others' lines take it from theirs."""
        is_dated, times = np.array(list(map(has_year, stamps))), np.full(len(stamps), np.nan)
        dated = self.columns.read(list(compress(stamps, is_dated)))
        if np.ptp(dated) < MAX_YEARLESS_SPAN:  # and none is NaN
            self.parser.continue_from(dated[0])
            times[is_dated] = dated
            times[~is_dated] = self.columns.read(list(compress(stamps, ~is_dated)))
        return times

    def _carry_year(self, stamp: str) -> None:
        if self.previous_has_year and not has_year(stamp):
            self.parser.continue_from(self.previous)

    def _read_one(self, stamp: str, is_needed: bool, line: int) -> float:
        self._carry_year(stamp)
        try:
            self.previous = time = self.parser.read(stamp, self.previous)
            self.previous_has_year = has_year(stamp)
        except ValueError as error:
            time = math.nan
            if is_needed:
                self.records.unreadable(line, error)
        self.records.take_time_warnings(self.parser, line)
        return time

    def _is_unset(self, stamp: str, is_marked: bool) -> bool:
        """Whether it is the time since a restart, counted from the clock's factory date."""
        if not _BOOT_DATE.search(stamp):
            return False
        try:
            written = split_stamp(stamp)
        except ValueError:
            return False
        before = datetime.fromtimestamp(self.previous, UTC) if self.previous > 0 else None
        if written.year is not None:
            return written.year <= LAST_FACTORY_YEAR or bool(before and written.year < before.year - 1)
        if not is_marked or written.seconds >= 3600:
            return False
        if before is None:
            return self._has_a_set_clock
        return (written.month - before.month) % 12 > 1 or (written.month == before.month and before.day > 1)

    def _place_unset(
        self,
        unset: list[int],
        times: Floats,
        stamps: Sequence[str],
        needed: Sequence[bool],
        lines: Sequence[int],
    ) -> None:
        """Such a message came before the next one with a true time, which is the safe time for an up."""
        known = np.flatnonzero(~np.isnan(times))
        for index in (index for index in unset if needed[index]):
            after = np.searchsorted(known, index)
            if after < len(known) or self.previous > 0:
                times[index] = times[known[after]] if after < len(known) else self.previous
                reading = "it takes the time of the next line that has one, or else the last"
            else:
                times[index], reading = (
                    self._read_one(stamps[index], True, lines[index]),
                    "it is read as it stands",
                )
                self.previous = -math.inf
            message = f"the device's clock was not set at this link message ({stamps[index]}), so {reading}"
            self.records.warn(
                "unset clock", lines[index], f"{message}; use a syslog server's log, or correct it"
            )

    @cached_property
    def _has_a_set_clock(self) -> bool:
        return _UNMARKED.search(self.text) is not None

    def _every_stamp(self) -> Iterator[str]:
        return (match[0] for match in STAMP.finditer(self.text))


def _may_be_unset(stamps: Sequence[str]) -> bool:
    together = "\n".join(set(map(itemgetter(slice(_DATE_LENGTH)), stamps)))
    signs = ("Jan  1 ", "Jan 1 ", "Jan 01 ", "Mar  1 ", "Mar 1 ", "Mar 01 ", "jan/01", "-01-01", "/01/01")
    return any(sign in together for sign in (*signs, "1970-", "/1970", " 1970", " 1993"))
