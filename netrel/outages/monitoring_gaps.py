"""Finds the time in which one series was not watched, though no row says so outright.

The evidence is a missing sample, a host's absence from a monitor's list of all hosts, a monitor's first
start, or a hole in a timeline of periods.
"""

from collections.abc import Iterator

import numpy as np

from netrel.importers.logs.rows import (
    IGNORED,
    NOT_A_ROW,
    QUALIFIED,
    SNAPSHOT,
    STANDING,
    STARTED,
    STATE,
    UNOBSERVED,
    UP,
    Rows,
    concatenated,
    picked,
)
from netrel.model.log import Interval
from netrel.model.time_intervals import (
    Floats,
    clip_spans,
    complement_of_spans,
    merge_close_spans,
    union_of_spans,
)
from netrel.outages.event_pairing import in_time_order, starts_of_series
from netrel.outages.row_matching import Matched

MISSED_SAMPLE = 1.75  # steps between two samples: well past jitter, and short of the 2 that one missing gives
# A table's events are samples if this many ups follow an up, and most come a steady step apart.
FEWEST_REPEATED_UPS, STEADY_SHARE, JITTER = 10, 0.8, 0.2
SNAPSHOT_SECONDS = 60  # a monitor writes its list of all states within this time
SLACK = 60  # seconds between periods that follow one another, as 23:59 and 00:00 do

_EVER = -1e9  # before any log's time, yet finite, so that times can be subtracted


def with_gap_events(events: Rows, matched: Matched, window: Interval) -> Rows:
    """The sorted events, with one more that says "not observed" wherever such time begins."""
    if not len(events):
        return events
    is_first = starts_of_series(events)
    started = events[is_first & (events["code"] & STARTED != 0)]
    gaps = [_gap_events(started, _EVER), *_missed_samples(events, matched, window), *_absences(events)]
    return in_time_order(concatenated([events, *gaps])) if any(map(len, gaps)) else events


def _gap_events(like: Rows, times: Floats | float) -> Rows:
    gaps = like.copy()
    gaps["start"], gaps["end"], gaps["code"] = times, times, UNOBSERVED | NOT_A_ROW
    return gaps


def series_slices(rows: Rows, fewest: int = 1) -> Iterator[Rows]:
    """The rows of each series that has at least so many. They are sorted by series."""
    bounds = np.append(np.flatnonzero(starts_of_series(rows)), len(rows))
    for index in np.flatnonzero(np.diff(bounds) >= fewest).tolist():
        yield rows[bounds[index] : bounds[index + 1]]


def _missed_samples(events: Rows, matched: Matched, window: Interval) -> Iterator[Rows]:
    """A sample holds for one step. Samples are also marked as STANDING, since they are not changes."""
    for own in series_slices(events, 1 if matched.steps else FEWEST_REPEATED_UPS):
        step = matched.steps.get(int(own["series"][0]))
        if step is None and not matched.logs[own["file"][0]].only_changes:
            step = _steady_step(own)
        if step is None:
            continue
        own["code"] |= STANDING
        times = own["start"]
        if times[0] - window[0] > (MISSED_SAMPLE - 1) * step:
            yield _gap_events(own[:1], _EVER)
        before_gap = own[np.diff(times, append=window[1]) > MISSED_SAMPLE * step]
        yield _gap_events(before_gap, before_gap["start"] + step)


def _steady_step(events: Rows) -> float | None:
    is_up = events["code"] & STATE == UP
    steps = np.diff(events["start"])
    if np.count_nonzero(is_up[1:] & is_up[:-1] & (steps > 0)) < max(FEWEST_REPEATED_UPS, len(events) / 4):
        return None
    steps = steps[steps > 0]
    step = float(np.quantile(steps, 0.5, method="lower"))
    return step if np.mean(abs(steps - step) <= JITTER * step) >= STEADY_SHARE else None


def _absences(events: Rows) -> Iterator[Rows]:
    """A series that joins a monitor's list of states was added then, and one that leaves it was removed.

    Only lists that share a member are compared, since the files may be from several monitors.
    """
    listed = picked(events, events["code"] & SNAPSHOT != 0)
    if not len(listed):
        return
    times = np.unique(listed["start"])
    list_times = times[np.diff(times, prepend=-np.inf) > SNAPSHOT_SECONDS]
    list_of_row = np.searchsorted(list_times, listed["start"], side="right") - 1
    is_first = starts_of_series(listed)
    member = np.cumsum(is_first) - 1
    first_list, last_list = list_of_row[is_first], list_of_row[np.roll(is_first, -1)]
    # For each list: the earliest that any of its members is in, and the next.
    earliest, following = np.full((2, len(list_times)), len(list_times))
    np.minimum.at(earliest, list_of_row, first_list[member])
    moves_on = np.flatnonzero(~is_first[1:] & (np.diff(list_of_row) > 0))
    np.minimum.at(following, list_of_row[moves_on], list_of_row[moves_on + 1])
    series = listed["series"][is_first]
    first_event = events[np.searchsorted(events["series"], series)]
    last_event = events[np.searchsorted(events["series"], series, side="right") - 1]
    missed_before = list_times[earliest[first_list]]
    yield _gap_events(
        first_event[(earliest[first_list] < first_list) & (missed_before < first_event["start"])], _EVER
    )
    missed_after = np.append(list_times, _EVER)[following[last_list]]
    was_removed = missed_after > last_event["start"]
    yield _gap_events(last_event[was_removed], missed_after[was_removed])


def gaps_in_periods(periods: Rows, window: Interval) -> Floats:
    """Of one series: its periods that say so, and, if its periods follow one another, the time in none."""
    spans, code = np.column_stack([periods["start"], periods["end"]]), periods["code"]
    is_gap = code & (STATE | IGNORED) == UNOBSERVED
    gaps = clip_spans(union_of_spans(spans[is_gap]), complement_of_spans(union_of_spans(spans[~is_gap])))[0]
    covered = merge_close_spans(union_of_spans(spans), SLACK)
    is_row = code & NOT_A_ROW == 0
    # A list of outages with a stray row that says OK is no timeline.
    if (code[is_row] & (STATE | QUALIFIED) == UP).any() and 0 < len(covered) <= (
        np.count_nonzero(is_row) + 1
    ) / 2:
        holes = clip_spans(complement_of_spans(covered), np.array([window]))[0]
        gaps = np.concatenate([gaps, holes[holes[:, 1] - holes[:, 0] > SLACK]])
    return union_of_spans(gaps)
