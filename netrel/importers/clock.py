"""Parses one file's times to seconds since 1970 UTC, with one order of day and month for them all."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

from netrel.importers.dates import FIRST_YEAR, LAST_YEAR, Stamp, midnight, split_stamp
from netrel.importers.quantities import DAY, HOUR, YEAR
from netrel.importers.zones import abbreviated_offset, named_zone

_EPOCH = datetime(1970, 1, 1)
SERIAL_OF_1970 = 25569  # spreadsheets count days from 1899-12-30
_LAST_MOMENT = (LAST_YEAR - FIRST_YEAR) * YEAR
_NUMBER = re.compile(r"([0-9]{5}|[0-9]{9,19})(?:[.,]([0-9]{1,20}))?")
_COMPACT = re.compile(r"(?:19[7-9]|20[0-9])[0-9]{9}(?:[0-9]{2})?")
_EITHER_WAY = re.compile(r"(?<![0-9/.:-])([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?[0-9]{2}")
_MINUTES = re.compile(r"([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?![:0-9])")
_AN_HOUR = re.compile(r"[ T][0-9]{1,2}$")
_SCIENTIFIC = re.compile(r"[0-9][.,][0-9]+[eE]\+[0-9]+")


class NeedsKey(ValueError):
    """Only a key of the case settles this, and it would be the same on every other row."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class TimeRules:
    """The case's `timezone`, `day_first` and `year`."""

    zone: tzinfo = UTC
    day_first: bool | None = None
    year: int | None = None  # of the first row
    window: tuple[float, float] | None = None  # set where `year` is that of an earlier file's first row


class TimeParser:
    """`every_time` gives all the file's times. It is called only if a date could be read both ways."""

    def __init__(self, rules: TimeRules, every_time: Callable[[], Iterable[str]] = tuple) -> None:
        self.rules = rules
        self.every_time = every_time
        self.warnings: list[tuple[str, str]] = []  # kind and message, for the caller to place and clear
        self.day_first = rules.day_first
        self.used_case_zone = False  # whether any time had no zone of its own
        self.month_first_by_default = False  # for a format that is known to write it so
        self.settled_by = f"`day_first` is {str(rules.day_first).lower()}"
        self.latest: tuple[int, int] | None = None  # the year and the midnight of the last date with no year
        self.hours: dict[tuple[str, str], float] = {}  # by the text before and after the minutes
        self.offsets: dict[float, float | None] = {}  # by day; None near a clock change

    def read(self, text: str, not_before: float = -math.inf) -> float:
        """`not_before` picks the second pass through an hour that a clock change repeats."""
        if text[4:5] == "-" and text[13:14] == ":" and "1971" <= text < "2200":
            try:
                moment = datetime.fromisoformat(text)
            except ValueError:
                pass
            else:
                if moment.tzinfo:
                    return moment.timestamp()
                return self._local((moment - _EPOCH).total_seconds(), text, not_before)
        # Times in the same hour differ only in their minutes and seconds, so each hour is worked out once.
        head, colon, tail = text.partition(":")
        if minutes := colon and _minutes(tail):
            seconds, hour = minutes[0], (head, minutes[1])
            if (start := self.hours.get(hour)) is not None:
                return start + seconds
        elif (number := _NUMBER.fullmatch(text)) and not _COMPACT.fullmatch(text):
            return self._number(number[1], float(f"{number[1]}.{number[2] or 0}"), text, not_before)
        elif _SCIENTIFIC.fullmatch(text):
            raise ValueError(
                f"a spreadsheet has cut the digits of '{text}'; export the times as dates or text"
            )
        stamp = split_stamp(text)
        wall = self._midnight(stamp, text) + stamp.seconds
        time = self._zoned(wall, stamp.zone, text) if stamp.zone else self._local(wall, text, not_before)
        is_steady = self.offsets.get(wall // DAY, 0) is not None and stamp.seconds < DAY
        # The first colon may be another one, as in 02/Jan/2026:10:10 or 10.00+01:00.
        if (
            minutes
            and is_steady
            and _AN_HOUR.search(head)
            and math.isclose(stamp.seconds % HOUR, seconds, abs_tol=1e-6)
        ):
            self.hours[hour] = round(time - seconds, 0)
        return time

    def would_settle_order(self, text: str) -> bool:
        """Whether reading this date would decide, for the whole file, if the day or the month is first."""
        return self.day_first is None and _EITHER_WAY.search(text) is not None

    def rewind(self, latest: tuple[int, int] | None) -> None:
        """Go back to an earlier value of `latest`, to read dates with no year again."""
        self.latest = latest
        self.hours.clear()

    def continue_from(self, time: float) -> None:
        """Take the year of the next date that has none from this time."""
        day = datetime.fromtimestamp(time, self.rules.zone)
        self.rewind((day.year, midnight(day.year, day.month, day.day, "")))

    def next_day(self, time: float) -> float:
        """The same time on the wall, a day later."""
        return (datetime.fromtimestamp(time, self.rules.zone) + timedelta(days=1)).timestamp()

    def _number(self, digits: str, value: float, text: str, not_before: float) -> float:
        if len(digits) == 5 and value >= SERIAL_OF_1970:
            return self._local(round((value - SERIAL_OF_1970) * DAY, 0), text, not_before)
        for per_second in (1, 10**3, 10**6, 10**9):
            if 10**8 <= value / per_second < _LAST_MOMENT:
                return value / per_second
        raise ValueError(
            f"{text} is neither an epoch time nor a spreadsheet date; write it like 2026-01-31 14:05"
        )

    def _midnight(self, stamp: Stamp, text: str) -> int:
        month, day = stamp.month, stamp.day
        if stamp.either_way and month != day and not self._is_day_first(stamp, text):
            month, day = day, month
        if stamp.year is None:
            return self._yearless(month, day, text)
        return midnight(stamp.year, month, day, text)

    def _is_day_first(self, stamp: Stamp, text: str) -> bool:
        shown = _shown_order(stamp.day, stamp.month)
        if self.day_first is None:
            self._settle(stamp, text)
        if shown is not None and shown != self.day_first:
            first = "day" if shown else "month"
            remedy = "write all the dates one way, and check `day_first`"
            raise ValueError(f"'{text}' has the {first} first, but {self.settled_by}; {remedy}")
        return bool(self.day_first)

    def _settle(self, stamp: Stamp, text: str) -> None:
        for times in ([text], self.every_time()):
            for other in times:
                match = _EITHER_WAY.search(other)
                if match and (shown := _shown_order(int(match[1]), int(match[3]))) is not None:
                    self.day_first, self.settled_by = shown, f"'{other}' in this file does not"
                    return
        if self.month_first_by_default:
            self.day_first, self.settled_by = False, "this format has the month first"
            return
        if stamp.either_way != ".":
            message = f"'{text}' could have its day or its month first, and no other date shows which"
            raise NeedsKey(
                "day_first", f"{message}; set `day_first: true` or `day_first: false` under `outages`"
            )
        self.day_first = True  # nobody writes the month first with dots
        self.warnings.append(("order", f"'{text}' is read with the day first; set `day_first` to confirm it"))

    def _yearless(self, month: int, day: int, text: str) -> int:
        """The rows are taken to run forward, so January after December is in the next year."""
        year, previous = self.latest or (self.rules.year, None)
        if year is None:
            raise NeedsKey(
                "year", f"'{text}' has no year; set `year` under `outages` to that of the first row"
            )
        about = midnight(year, month, 1, text) + (day - 1) * DAY
        if previous is None:
            if (window := self.rules.window) and not window[0] - DAY <= about <= window[1]:
                fitting = (step for step in (1, -1) if window[0] - DAY <= about + step * YEAR <= window[1])
                year += next(fitting, 0)
            doubtful = year != self.rules.year
        else:
            days = (about - previous) / DAY
            year += 1 if days < -120 else -1 if days > 334 else 0
            doubtful = -300 < days < -2 or 334 < days < 362
        if doubtful:
            remedy = "if that is wrong, sort the log with its oldest row first, or log the year"
            self.warnings.append(
                ("year", f"'{text}' does not follow from the row before, and is read as in {year}; {remedy}")
            )
        if about != previous:
            self.hours.clear()  # the same text may now be in another year
        self.latest = year, midnight(year, month, day, text)
        return self.latest[1]

    def _zoned(self, wall: float, name: str, text: str) -> float:
        # The zone may be in brackets, or have its name after it, as Java and JavaScript write it.
        name = re.split(r"[()\[\]]", name.lstrip("([ "))[0].strip()
        if name in ("Z", "UTC"):
            return wall
        moment = _EPOCH + timedelta(seconds=wall)
        for fold in (0, 1):
            if (local := moment.replace(tzinfo=self.rules.zone, fold=fold)).tzname() == name.upper():
                return local.timestamp()
        if (offset := abbreviated_offset(name)) is not None:
            return wall - offset
        if zone := named_zone(name):
            return moment.replace(tzinfo=zone).timestamp()
        if not (name.isalpha() and name.isupper()):
            raise ValueError(f"'{name}' in '{text}' is not a time zone; write it like 2026-01-31 14:05")
        if self.rules.zone is UTC:
            raise NeedsKey(
                "timezone", f"the zone {name} in '{text}' is not known; set `timezone` under `outages`"
            )
        self.warnings.append(
            ("zone", f"the zone {name} in '{text}' is not known, and is read as {self.rules.zone}")
        )
        return moment.replace(tzinfo=self.rules.zone).timestamp()

    def _local(self, wall: float, text: str, not_before: float) -> float:
        zone, self.used_case_zone = self.rules.zone, True
        if zone is UTC:
            return wall
        day = wall // DAY
        if day not in self.offsets:
            before, after = (_offset(zone, (day + step) * DAY, 0) for step in (-1, 2))
            self.offsets[day] = before if before == after else None
        if (offset := self.offsets[day]) is not None:
            return wall - offset
        first, second = (wall - _offset(zone, wall, fold) for fold in (0, 1))
        if first == second:
            return first
        later = first < not_before <= second
        if first > second:
            kind, reading = "skips", "on the old clock"
        else:
            kind, reading = "repeats", f"as the {'second' if later else 'first'} such time"
        message = f"a clock change in {zone} {kind} '{text}', which is read {reading}"
        self.warnings.append((kind, f"{message}; add its offset, such as +01:00, to be exact"))
        return second if later else first


@lru_cache(maxsize=50_000)
def _minutes(text: str) -> tuple[float, str] | None:
    """The seconds past the hour in what follows a time's first colon, and the rest of it."""
    match = _MINUTES.match(text)
    return (60 * int(match[1]) + float(match[2] or 0), text[match.end() :]) if match else None


def _offset(zone: tzinfo, wall: float, fold: int) -> float:
    offset = zone.utcoffset((_EPOCH + timedelta(seconds=wall)).replace(fold=fold))
    return offset.total_seconds() if offset else 0.0


def _shown_order(first: int, second: int) -> bool | None:
    """Whether the day is first, where only one order gives a date."""
    return first > 12 if (first > 12) != (second > 12) else None
