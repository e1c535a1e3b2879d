"""Each element's outages and monitoring gaps, as the periods and events of its series tell them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce

import numpy as np

from netrel.importers.logs.rows import (
    DOWN,
    IGNORED,
    NOT_A_ROW,
    OPEN,
    STATE,
    UNOBSERVED,
    UP,
    Rows,
    concatenated,
    picked,
)
from netrel.importers.quantities import DAY
from netrel.model.log import Interval
from netrel.model.time_intervals import Floats, Indices, clip_spans, union_of_spans
from netrel.outages.event_pairing import in_time_order, pair_events, stable_order, warn_of_lost_events
from netrel.outages.monitoring_gaps import gaps_in_periods, series_slices, with_gap_events
from netrel.outages.row_matching import NO_ELEMENT, Matched
from netrel.outages.timeline import ElementOutages, Timeline

LONGEST_UNENDED_SCHEDULE = DAY  # a lost end must not excuse every later outage


@dataclass(frozen=True)
class Reported:
    """Every reported outage. Elements go by their numbers in `Matched.elements`."""

    rows: Rows
    row_counts: Indices
    repeats: Indices
    by_element: Indices  # the order that sorts the rows by element
    bounds: Indices  # where each element starts in that order
    gaps: dict[int, Floats]  # of each element that has any: when none of its series was watched

    def of_element(self, element: int) -> ElementOutages:
        """One element's outages."""
        own = self.by_element[self.bounds[element] : self.bounds[element + 1]]
        spans = np.column_stack([self.rows["start"][own], self.rows["end"][own]])
        return ElementOutages(spans, self.row_counts[own], self.repeats[own])


def reported_outages(matched: Matched, window: Interval, timeline: Timeline) -> Reported:
    """Also counts, in `timeline`, the rows that are part of no outage."""
    # Unknown hosts stay in until here, since they too show when a monitor listed its hosts.
    events = _of_elements(with_gap_events(in_time_order(matched.events), matched, window), matched)
    periods = _of_elements(matched.periods, matched)
    warn_of_lost_events(events, matched, window)
    paired = pair_events(events)
    timeline.count_idle(paired.idle["start"], np.ones(len(paired.idle), dtype=np.intp))
    timeline.rows["no_outage"] += _count(periods, UP)
    timeline.rows["unobserved"] += _count(periods, UNOBSERVED) + _count(events, UNOBSERVED)

    down = _closed_elsewhere(picked(periods, periods["code"] & (STATE | IGNORED) == DOWN), matched)
    rows = concatenated([down, paired.outages])
    element = matched.element_of_series[rows["series"]]
    order = stable_order(element)
    return Reported(
        rows=rows,
        row_counts=np.append(down["code"] & NOT_A_ROW == 0, paired.rows),
        repeats=np.append(np.zeros(len(down), dtype=np.intp), paired.repeats),
        by_element=order,
        bounds=np.searchsorted(element[order], np.arange(len(matched.elements) + 1)),
        gaps=_element_gaps(matched, events, paired.gaps, periods, window),
    )


def scheduled_time(matched: Matched) -> dict[int, Floats]:
    """The scheduled down time of each element that has any."""
    periods = pair_events(in_time_order(_of_elements(matched.scheduled, matched))).outages
    periods["end"] = np.where(
        periods["end"] == OPEN, periods["start"] + LONGEST_UNENDED_SCHEDULE, periods["end"]
    )
    spans = defaultdict(list)
    for own in series_slices(periods):
        spans[int(matched.element_of_series[own["series"][0]])].append(_spans(own))
    return {element: union_of_spans(np.concatenate(own)) for element, own in spans.items()}


def _of_elements(rows: Rows, matched: Matched) -> Rows:
    return picked(rows, matched.element_of_series[rows["series"]] != NO_ELEMENT)


def _count(rows: Rows, state: int) -> int:
    return int(np.count_nonzero(rows["code"] & (STATE | IGNORED | NOT_A_ROW) == state))


def _spans(rows: Rows) -> Floats:
    return np.column_stack([rows["start"], rows["end"]])


def _closed_elsewhere(down: Rows, matched: Matched) -> Rows:
    """An alert is often listed twice: with no end when it fires, and with the same start once resolved."""
    is_open = down["end"] == OPEN
    if is_open.any():
        down = down.copy()
        closed = down[~is_open & np.isin(down["start"], down["start"][is_open])]
        closed = closed[np.argsort(closed["end"], kind="stable")]
        ends = dict(zip(closed[["series", "start"]].tolist(), closed["end"].tolist(), strict=True))
        down["end"][is_open] = [ends.get(key, OPEN) for key in down[is_open][["series", "start"]].tolist()]
        has_no_states = np.array([not log.states for log in matched.logs])[down["file"]]
        message = "this outage of {name} has no end, and takes that of another row with the same start"
        matched.warn("closed elsewhere", down[is_open & (down["end"] < OPEN) & has_no_states], message)
    return down


def _element_gaps(
    matched: Matched, events: Rows, event_gaps: Rows, periods: Rows, window: Interval
) -> dict[int, Floats]:
    """An element is observed while any of its series is. A series with no sign of a gap always is."""
    gaps = {int(own["series"][0]): union_of_spans(_spans(own)) for own in series_slices(event_gaps)}
    with_states = np.unique(periods["series"][periods["code"] & STATE != DOWN])
    timelines = picked(periods, np.isin(periods["series"], with_states))
    period_gaps = {
        int(own["series"][0]): gaps_in_periods(own, window) for own in series_slices(in_time_order(timelines))
    }
    if not (gaps or period_gaps):
        return {}
    of_element = defaultdict(list)
    for rows, found in ((events, gaps), (periods, period_gaps)):
        for series in np.unique(rows["series"][rows["code"] & IGNORED == 0]).tolist():
            of_element[int(matched.element_of_series[series])].append(found.get(series, np.empty((0, 2))))
    common = {
        element: reduce(lambda one, other: clip_spans(one, other)[0], own)
        for element, own in of_element.items()
        if all(map(len, own))
    }
    return {element: spans for element, spans in common.items() if len(spans)}
