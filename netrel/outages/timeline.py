"""Merges one element's rows into its outages, and counts each row by what became of it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from netrel.importers.logs.records import OPEN, Event
from netrel.model.log import Interval
from netrel.model.time_intervals import inside, length_of, seconds_in

ROW_OUTCOMES = ("used", "merged", "clipped", "outside_window", "ignored", "no_outage", "unknown_element")

# An outage as one source tells it: start, end, the rows that give those, and the rows that only repeat them.
ReportedOutage = tuple[float, float, int, int]


@dataclass
class Timeline:
    """Clips outages to the observed time, and keeps the count of rows by outcome."""

    observed: Sequence[Interval]  # the window without its gaps
    rows: Counter[str] = field(default_factory=Counter)

    def outages(self, reports: list[ReportedOutage]) -> tuple[tuple[Interval, ...], tuple[float, ...]]:
        """The observed down intervals, and the observed length of each outage."""
        observed = self.observed
        low, high = observed[0]
        spans: list[Interval] = []
        used = merged = 0
        # The longest first among those that start together, so that the others are the merged ones.
        reports.sort(key=itemgetter(1), reverse=True)
        reports.sort(key=itemgetter(0))
        for start, end, rows, repeats in reports:
            if start == end:
                self.count_idle(start, rows + repeats)
                continue
            is_whole = low <= start and end <= high
            if not is_whole:
                parts = inside((start, end), observed)
                if not parts:
                    self.rows["outside_window"] += rows + repeats
                    continue
                is_whole = parts == [(start, end)]
            merged += repeats
            if spans and start <= spans[-1][1]:
                merged += rows
                spans[-1] = spans[-1][0], max(spans[-1][1], end)
                continue
            spans.append((start, end))
            if is_whole:
                used += rows
            else:
                self.rows["clipped"] += rows
        self.rows.update(used=used, merged=merged)
        down: list[Interval] = []
        lengths = []
        for span in spans:
            if low <= span[0] and span[1] <= high:
                down.append(span)
                lengths.append(length_of(span))
            else:
                parts = inside(span, observed)
                down += parts
                lengths.append(seconds_in(parts))
        return tuple(down), tuple(lengths)

    def reports(self, events: Iterable[Event]) -> Iterator[ReportedOutage]:
        """From one source's events, in time order. An outage runs from a down to the next up."""
        start, rows, repeats = None, 0, 0
        for time, down, _, is_row, _ in events:
            if start is None and down:
                start, rows, repeats = time, is_row, 0
            elif start is None:
                self.count_idle(time, is_row)
            elif down:
                repeats += is_row
            else:
                yield start, time, rows + is_row, repeats
                start = None
        if start is not None:
            yield start, OPEN, rows, repeats

    def count_idle(self, time: float, rows: int) -> None:
        """Rows at one moment that give no down time."""
        is_observed = any(start <= time <= end for start, end in self.observed)
        self.rows["no_outage" if is_observed else "outside_window"] += rows
