"""Reads a whole column of times at once, several times faster than one by one.

Times in the same hour differ only in their minutes and seconds. numpy takes those digits out, and
TimeParser reads each distinct hour once. A time that needs more care is left for the caller.
"""

import math
import re
from collections.abc import Sequence
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from netrel.importers.clock import SERIAL_OF_1970, TimeParser
from netrel.importers.quantities import DAY, MINUTE
from netrel.model.time_intervals import Floats

MAX_LENGTH = 80  # of a time's text; a longer cell would widen the array for every row
MAX_HOURS = 200_000  # that are remembered: over 20 years
MAX_YEARLESS_SPAN = 100 * DAY  # of one batch. Within it, a date with no year can be in only one year.

_FRACTION_DIGITS, _MICROSECOND_DIGITS = 9, 6
_ZERO, _COLON, _POINT = map(ord, "0:.")
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)
_EPOCH = re.compile(r"[12][0-9]{9}(?:(?:[0-9]{3}){1,3}|\.[0-9]{1,9})?")  # in seconds, or down to nanoseconds
_SERIAL = re.compile(r"[3-9][0-9]{4}\.[0-9]{1,15}")  # a spreadsheet's days, from 1982 on


class TimeColumns:
    """Reads batches of one file's times, in the file's order."""

    def __init__(self, parser: TimeParser) -> None:
        self.parser = parser
        self.hours: dict[str, float] = {}  # by the text of a full hour
        self.has_yearless = False

    def read(self, texts: Sequence[str]) -> Floats:
        """Each time in seconds since 1970, or NaN where `TimeParser.read` has to read it."""
        unread = np.full(len(texts), np.nan)
        if not texts or (width := max(map(len, texts))) > MAX_LENGTH:
            return unread
        if _EPOCH.fullmatch(texts[0]):
            are_like_the_first = len(shapes_of(texts)) == 1 and min(texts) >= "1" and max(texts) < "3"
            if are_like_the_first:
                numbers = np.fromiter(map(float, texts), float, len(texts))
            else:
                numbers = np.array([float(text) if _EPOCH.fullmatch(text) else math.nan for text in texts])
            numbers /= np.select([numbers < 1e12, numbers < 1e15, numbers < 1e18], [1, 1e3, 1e6], 1e9)
            return numbers
        if _SERIAL.fullmatch(texts[0]):
            days = np.array([float(text) if _SERIAL.fullmatch(text) else math.nan for text in texts])
            walls = np.round((days - SERIAL_OF_1970) * DAY).astype("datetime64[s]")
            return self.read(np.datetime_as_string(walls).tolist())
        hours, seconds, fractions = _split_off_minutes(texts, width)
        latest = self.parser.latest
        if len(self.hours) > MAX_HOURS:
            self.hours.clear()
        # A log in order of time has long runs of one hour.
        is_new = np.append(True, hours[1:] != hours[:-1])
        runs = hours[is_new].tolist()
        starts = {hour: self._start_of(hour) for hour in dict.fromkeys(runs)}
        times: Floats = np.fromiter(map(starts.__getitem__, runs), float, len(runs))[np.cumsum(is_new) - 1]
        times = times + seconds + fractions
        # Each year follows from the row before, so such a batch is read whole or not at all. NaN fails too.
        if self.parser.latest is not None and not np.ptp(times) < MAX_YEARLESS_SPAN:
            self.parser.rewind(latest)
            self.has_yearless = True
            return unread
        return times

    def read_pairs(self, starts: Sequence[str], ends: Sequence[str]) -> tuple[Floats, Floats]:
        """The same for two columns. Dates with no year are read row by row, as each follows from the last."""
        if self.parser.latest is None:
            times = self.read(starts), self.read(ends)
            if self.parser.latest is None and not self.has_yearless:
                return times
            self.parser.rewind(None)
        both = self.read(list(chain.from_iterable(zip(starts, ends, strict=True))))
        return both[::2], both[1::2]

    def _start_of(self, hour: str) -> float:
        """NaN unless the hour reads with no warning, and its last minute is 59 minutes later."""
        if hour in self.hours:
            return self.hours[hour]
        parser = self.parser
        if not hour or parser.would_settle_order(hour):
            return math.nan
        try:
            start = parser.read(hour)
            is_steady = parser.read(hour.replace(":00", ":59", 1)) - start == 59 * MINUTE
        except ValueError:
            start, is_steady = math.nan, False
        if parser.warnings or not is_steady:
            parser.warnings.clear()  # the caller gets them again, each with its line
            return math.nan
        if parser.latest is None:
            self.hours[hour] = start
        return start


def shapes_of(texts: Sequence[str]) -> set[str]:
    """The texts with every digit as 0. A file's times have few such shapes."""
    together = "\0".join(texts).translate(_DIGITS_AS_ZERO)
    first = together.partition("\0")[0]
    return {first} if f"{together}\0" == f"{first}\0" * len(texts) else set(together.split("\0"))


def _split_off_minutes(texts: Sequence[str], width: int) -> tuple[NDArray[np.str_], Floats, Floats]:
    """Each text as its full hour ("" if it has no minutes), the seconds past it, and their fraction."""
    width += len(":00:00.") + _FRACTION_DIGITS  # so that no look past a colon reaches the next text
    strings = np.array(texts, dtype=f"U{width}")
    characters = strings.view(np.uint32)
    colon = (characters.reshape(-1, width) == _COLON).argmax(axis=1) + np.arange(len(texts)) * width

    @cache
    def digit(offset: int) -> Floats:
        """Any other character gives more than 9."""
        return np.asarray(characters[colon + offset] - np.uint32(_ZERO), dtype=np.float64)

    has_minutes = (characters[colon] == _COLON) & (digit(1) <= 5) & (digit(2) <= 9)
    has_seconds = has_minutes & (characters[colon + 3] == _COLON) & (digit(4) <= 5) & (digit(5) <= 9)
    seconds = 600 * digit(1) + 60 * digit(2) + np.where(has_seconds, 10 * digit(4) + digit(5), 0)
    for offset, present in ((1, has_minutes), (2, has_minutes), (4, has_seconds), (5, has_seconds)):
        characters[colon[present] + offset] = _ZERO
    microseconds = np.zeros(len(texts))
    in_fraction = has_seconds & (characters[colon + 6] == _POINT)
    for place in range(1, _FRACTION_DIGITS + 1):
        if not in_fraction.any():
            break
        in_fraction &= digit(6 + place) <= 9
        if place <= _MICROSECOND_DIGITS:
            microseconds += np.where(in_fraction, digit(6 + place), 0) * 10 ** (_MICROSECOND_DIGITS - place)
        characters[colon[in_fraction] + 6 + place] = _ZERO
    strings[~has_minutes] = ""
    return strings, seconds, microseconds / 1e6
