"""Cuts a log's window into SLA periods, and gives a service's down time in each."""

import math
from dataclasses import dataclass
from datetime import datetime, tzinfo
from fractions import Fraction
from itertools import pairwise

import numpy as np

from netrel.engines.arrays import Floats
from netrel.importers.quantities import DAY, HOUR, MINUTE
from netrel.model.case import Period
from netrel.model.log import Interval, OutageLog, iso_time
from netrel.model.results.forecast import ReplayedPeriod
from netrel.model.time_intervals import as_spans, shared_time

MOST_PERIODS = 1000  # in a result; of more, the latest are kept
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_UNITS = ((7 * DAY, "week"), (DAY, "day"), (HOUR, "hour"), (MINUTE, "minute"), (1, "second"))


def period_name(period: Period) -> str:
    """Completes "the next …": "month", "week" or "30 days"."""
    if period.calendar:
        return period.calendar
    size, unit = next((unit for unit in _UNITS if period.seconds % unit[0] == 0), _UNITS[-1])
    count = period.seconds / size
    return unit if count == 1 else f"{count:g} {unit}s"


@dataclass(frozen=True)
class LoggedPeriods:
    """The SLA periods that a log's window touches. The first and the last may reach outside it."""

    spans: Floats
    labels: list[str]
    observed: Floats  # the seconds of each that the log watched
    omitted: int  # earlier periods, past MOST_PERIODS

    def rows(self, down: Floats, target: Fraction | None) -> list[ReplayedPeriod]:
        """From a service's outages. A partly observed period still allows a whole period's down time."""
        rows = []
        lost = shared_time(self.spans, down).round(3).tolist()
        for (start, end), label, observed, seconds in zip(
            self.spans.tolist(), self.labels, self.observed.tolist(), lost, strict=True
        ):
            row: ReplayedPeriod = {
                "from": iso_time(start),
                "to": iso_time(end),
                "label": label,
                "downtime_minutes": seconds / 60,
                "observed_share": round(observed / (end - start), 6),
            }
            if target is not None:
                allowed = float((1 - target) * Fraction(end - start))
                row["allowed_minutes"], row["breached"] = allowed / 60, seconds > allowed
            rows.append(row)
        return rows


def logged_periods(log: OutageLog, period: Period) -> LoggedPeriods:
    """By the calendar of the log's time zone; a duration is counted from the start of the window."""
    assert log.window is not None
    if period.calendar:
        edges = _calendar_edges(log.window, _MONTHS[period.calendar], log.timezone)
        omitted = max(0, len(edges) - 1 - MOST_PERIODS)
        edges = edges[omitted:]
    else:
        count = math.ceil((log.window[1] - log.window[0]) / period.seconds)
        omitted = max(0, count - MOST_PERIODS)
        edges = [log.window[0] + number * period.seconds for number in range(omitted, count + 1)]
    spans = np.array(list(pairwise(edges)))
    observed = shared_time(spans, as_spans([log.window])) - shared_time(spans, as_spans(log.unobserved))
    labels = [_label(datetime.fromtimestamp(start, log.timezone), period) for start in edges[:-1]]
    return LoggedPeriods(spans, labels, observed, omitted)


def _calendar_edges(window: Interval, months: int, zone: tzinfo) -> list[float]:
    first = datetime.fromtimestamp(window[0], zone)
    month = (first.year * 12 + first.month - 1) // months * months
    edges: list[float] = []
    while not edges or edges[-1] < window[1]:
        if month // 12 > datetime.max.year:
            return [*edges, window[1]]
        edges.append(datetime(month // 12, month % 12 + 1, 1, tzinfo=zone).timestamp())
        month += months
    return edges


def _label(start: datetime, period: Period) -> str:
    if period.calendar == "quarter":
        return f"{start.year} Q{(start.month + 2) // 3}"
    if period.calendar:
        return f"{start:%Y-%m}" if period.calendar == "month" else str(start.year)
    return f"{start:%Y-%m-%d}" if period.seconds >= DAY else f"{start:%Y-%m-%d %H:%M}"
