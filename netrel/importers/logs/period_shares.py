"""Rows that give a period's down time or up time in percent, as PRTG and uptime reports do."""

import math
import re
from collections import defaultdict
from datetime import datetime
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from netrel.importers.clock import TimeParser
from netrel.importers.dates import split_time
from netrel.importers.headings import heading, is_blank
from netrel.importers.logs import column_names
from netrel.importers.logs.columns import Layout
from netrel.importers.logs.records import LogRecords
from netrel.importers.logs.rows import DOWN, NOT_A_ROW, UNOBSERVED, UP
from netrel.importers.table_rows import Table

MAX_STRETCH = 1.5  # of a period over the usual one, as months and days with a clock change vary

_RANGE = re.compile(r"(.*[0-9]:[0-9]{2}.*?) [-–] (.*[0-9]:[0-9]{2}.*)")
_PERCENT = re.compile(r"([<>]?)\s*([0-9]{1,3}(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?)\s*%?")


class _Period(NamedTuple):
    start: float
    end: float  # NaN where only the next row's start shows it
    down: float  # the share of the covered time
    covered: float  # the share of the period
    line: int


class PeriodShares:
    """Collects one table's periods, and then lays each one's down time out as an outage."""

    def __init__(self, table: Table, layout: Layout, parser: TimeParser) -> None:
        self.layout, self.parser = layout, parser
        self.begin = layout.start or layout.time
        self.column = layout.share or 0
        self.title = table.header[self.column]
        self.is_up_time = heading(self.title).stem in column_names.UP_SHARE
        self.periods: defaultdict[int, list[_Period]] = defaultdict(list)
        self.has_only_dates = True

    def read(self, line: int, cells: list[str], series: int) -> None:
        """Keep one row. Raises ValueError if it cannot be read."""
        start, end = self._times(cells)
        coverage = self.layout.coverage
        covered = 1.0 if coverage is None or is_blank(cells[coverage]) else _share(cells[coverage])
        if is_blank(cells[self.column]):
            down = covered = 0.0
        else:
            down = 1 - _share(cells[self.column]) if self.is_up_time else _share(cells[self.column])
        self.periods[series].append(_Period(start, end, down, covered, line))

    def add_periods(self, records: LogRecords) -> None:
        """Add each period as its down time, its up time and the time that it did not cover."""
        for series, periods in self.periods.items():
            periods.sort(key=lambda period: period.start)
            was_down = False
            for period, end, after in zip(periods, self._ends(periods), [*periods[1:], None], strict=True):
                if math.isnan(end):
                    records.unreadable(
                        period.line, "this period has no end, and no other row shows its length"
                    )
                    continue
                covered = (end - period.start) * period.covered
                down = round(covered * period.down, 3)
                parts = [(DOWN, down), (UP, covered - down), (UNOBSERVED, end - period.start - covered)]
                parts = [(state, seconds) for state, seconds in parts if seconds > 0] or [(UP, 0.0)]
                main = parts[0][0]
                # Down time in neighbouring periods is likeliest to be one outage across their boundary.
                if after and after.down and not was_down:
                    parts.reverse()
                was_down, time = parts[-1][0] == DOWN, period.start
                for number, (state, seconds) in enumerate(parts, 1):
                    stop = end if number == len(parts) else time + seconds
                    records.periods.add(
                        series, time, stop, state if state == main else state | NOT_A_ROW, period.line
                    )
                    time = stop
                if 0 < period.down < 1:
                    message = f"'{self.title}' gives a period's down time, but not when or how often"
                    effect = "so the count of outages and their overlap with others are estimates"
                    records.warn("shares", period.line, f"{message}, {effect}")

    def _times(self, cells: list[str]) -> tuple[float, float]:
        text = self.begin.of(cells) if self.begin else ""
        self.has_only_dates &= ":" not in text and not text.isdigit()
        both = _RANGE.fullmatch(text[:200])
        start = self.parser.read(both[1] if both else text)
        if not both:
            end = self.parser.read(self.layout.end.of(cells), start) if self.layout.end else math.nan
        elif split_time(both[2]) and (
            time := re.search(r"[0-9]{1,2}:", both[1])
        ):  # it has no date of its own
            end = self.parser.read(both[1][: time.start()] + both[2], start)
            end = end if end > start else self.parser.next_day(end)
        else:
            end = self.parser.read(both[2], start)
        if end < start:
            raise ValueError(f"this period ends before it starts ({text}); correct it")
        return start, end

    def _ends(self, periods: list[_Period]) -> list[float]:
        """A period with no end lasts until the next, unless rows are missing there."""
        starts = sorted({period.start for period in periods})
        steps = [later - earlier for earlier, later in pairwise(starts)]
        usual = median_low(steps) if steps else math.nan
        following = dict(pairwise(starts))
        zone = self.parser.rules.zone
        is_weekly = usual % (7 * 86400) == 0 and len(set(steps)) == 1 and len(steps) > 1
        is_monthly = len(starts) > 1 and all(datetime.fromtimestamp(start, zone).day == 1 for start in starts)
        ends = []
        for start, end, *_ in periods:
            if not math.isnan(end):
                ends.append(end)
            elif self.has_only_dates and not (is_weekly or is_monthly):  # perhaps only the bad days
                ends.append(self.parser.next_day(start))
            elif is_monthly and self.has_only_dates:
                day = datetime.fromtimestamp(start, zone)
                ends.append(
                    day.replace(year=day.year + day.month // 12, month=day.month % 12 + 1).timestamp()
                )
            else:
                after = following.get(start, math.inf)
                ends.append(after if after - start <= MAX_STRETCH * usual else start + usual)
        return ends


def _share(text: str) -> float:
    """PRTG's "<1 %" is taken at its bound."""
    match = _PERCENT.fullmatch(text)
    if not match or (percent := float(match[2].replace(",", "."))) > 100:
        raise ValueError(f"'{text[:40]}' is not a percentage from 0 to 100; correct it")
    return percent / 100
