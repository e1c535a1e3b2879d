"""Pairs events into outages and gaps, for all series at once. An outage runs from a down to the next up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.importers.logs.rows import (
    DOWN,
    IGNORED,
    NOT_A_ROW,
    OPEN,
    QUALIFIED,
    SNAPSHOT,
    STANDING,
    STATE,
    UNOBSERVED,
    UP,
    Rows,
    picked,
)
from netrel.model.log import Interval
from netrel.model.time_intervals import Indices
from netrel.outages.estimators import duration_text
from netrel.outages.row_matching import Matched

Mask = NDArray[np.bool_]

ECHO_SECONDS = 60  # within which a second down is the same one, told again


class Paired(NamedTuple):
    """Each outage and gap is the event that starts it, with the `end` filled in."""

    outages: Rows
    rows: Indices  # of each outage: how many of its down and its up are rows
    repeats: Indices
    gaps: Rows
    idle: Rows  # the ups that end no outage


def in_time_order(events: Rows) -> Rows:
    """By series, then by time. Events at one time keep their order."""
    order = np.argsort(events["start"], kind="stable")
    return picked(events, order[stable_order(events["series"][order])])


def stable_order(numbers: NDArray[np.integer]) -> Indices:
    """The order that sorts numbers of 0 or more. numpy sorts 16 bits by radix, which is far quicker."""
    return np.argsort(numbers.astype(np.min_scalar_type(numbers.max(initial=0))), kind="stable")


def starts_of_series(rows: Rows) -> Mask:
    """Whether each of these sorted rows is the first of its series."""
    first: Mask = np.diff(rows["series"], prepend=-1) != 0
    return first


def pair_events(events: Rows) -> Paired:
    """Pair sorted events. An outage ends where monitoring does, unless it is still down when that resumes."""
    events = picked(events, (events["code"] & IGNORED == 0) | (events["code"] & STATE == UP))
    state, is_first = events["code"] & STATE, starts_of_series(events)
    is_row = (events["code"] & (NOT_A_ROW | IGNORED) == 0) & (state != UNOBSERVED)
    gaps, gap_first, gap_stop = _runs(events, state == UNOBSERVED, is_first)
    is_down = state == DOWN
    is_bridged = ~is_first[gap_first] & is_down[gap_first - 1] & (gaps["end"] < OPEN)
    is_bridged[is_bridged] = is_down[gap_stop[is_bridged]]
    if is_bridged.any():
        edges = np.zeros(len(events) + 1, dtype=np.int8)
        edges[gap_first[is_bridged]], edges[gap_stop[is_bridged]] = 1, -1
        is_down |= np.cumsum(edges[:-1]) > 0
    outages, first, stop = _runs(events, is_down, is_first)
    has_ended = outages["end"] < OPEN
    rows = is_row[first].astype(np.intp)
    rows[has_ended] += is_row[stop[has_ended]]
    rows_before = np.append(0, np.cumsum(is_row))
    is_idle = is_row & ~is_down
    is_idle[stop[has_ended]] = False
    return Paired(outages, rows, rows_before[stop] - rows_before[first + 1], gaps, picked(events, is_idle))


def _runs(events: Rows, holds: Mask, is_first: Mask) -> tuple[Rows, Indices, Indices]:
    """Each run of a series' events where something holds: its span, its first index, and the one after."""
    is_last = np.append(is_first[1:], True)[: len(events)]
    first = np.flatnonzero(holds & (is_first | ~np.roll(holds, 1)))
    last = np.flatnonzero(holds & (is_last | ~np.roll(holds, -1)))
    spans = picked(events, first)
    spans["end"] = np.where(is_last[last], OPEN, events["start"][np.minimum(last + 1, len(events) - 1)])
    return spans, first, last + 1


def warn_of_lost_events(events: Rows, matched: Matched, window: Interval) -> None:
    """Warn where the order of the events shows that one is missing."""
    code, time, is_first = events["code"], events["start"], starts_of_series(events)
    is_inside = (window[0] < time) & (time <= window[1])
    is_plain = code & (STANDING | QUALIFIED | IGNORED) == 0
    is_down, is_up = code & STATE == DOWN, code & STATE == UP

    first_down = np.full(len(matched.subject_of_series), np.inf)
    np.minimum.at(first_down, matched.subject_of_series[events["series"][is_down]], time[is_down])
    ups = picked(events, is_first & is_up & (code & (STANDING | IGNORED) == 0) & is_inside)
    ups = ups[~(first_down[matched.subject_of_series[ups["series"]]] < ups["start"])]
    message = "{name} comes up here with no down before it; if it was down, that time is not counted"
    matched.warn("first up", ups, message)

    waited = np.diff(time, prepend=-np.inf)
    follows = ~is_first & (waited > ECHO_SECONDS) & (window[0] < time) & (time - waited < window[1])
    only_changes = np.array([log.only_changes for log in matched.logs])[events["file"]]
    again = is_down & is_plain
    found_up = is_up & (code & (SNAPSHOT | QUALIFIED) == SNAPSHOT)
    lost_up = np.flatnonzero(follows & np.roll(again, 1) & (again | found_up))
    if len(lost_up):
        first = lost_up[np.lexsort((events["line"][lost_up], events["file"][lost_up]))[0]]
        what = "goes down again here" if again[first] else "is listed as up here"
        message = (
            f"{{name}} {what}, with no recovery since it went down {duration_text(waited[first])} before"
        )
        matched.warn(
            "lost up", events[lost_up], f"{message}; all that time counts as down, but an up may be lost"
        )
    rises = is_up & is_plain & only_changes
    message = "{name} comes up again here, with no down since its last up"
    message += "; if a down is lost, that outage is not counted"
    matched.warn("lost down", picked(events, follows & is_inside & rises & np.roll(rises, 1)), message)
