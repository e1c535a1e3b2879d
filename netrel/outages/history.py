"""Builds each element's outage history from the logs' records and the case's `outages` settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from fractions import Fraction

import numpy as np

from netrel.importers.logs.records import LogRecords, RepeatedWarning
from netrel.importers.logs.rows import OPEN
from netrel.importers.quantities import DAY
from netrel.model.log import Estimator, History, Interval, LogFile, OutageLog
from netrel.model.network import FailureData
from netrel.model.problems import Problem, SourceLocation, input_error, listing
from netrel.model.time_intervals import (
    Floats,
    IntervalArray,
    as_intervals,
    as_spans,
    clip_spans,
    complement_of_spans,
    inside,
    merged,
    seconds_in,
    without,
)
from netrel.outages.estimators import downtime_estimate, duration_text, longest_outage_estimate, minutes_text
from netrel.outages.names import Names
from netrel.outages.reported_outages import Reported, reported_outages, scheduled_time
from netrel.outages.row_matching import Matched, match_rows
from netrel.outages.timeline import RARE_OUTCOMES, ROW_OUTCOMES, Timeline
from netrel.outages.window_coverage import uncovered_end_warnings, utc_text

LONG_OUTAGE = 90 * DAY  # likelier to be a mistyped date


@dataclass(frozen=True)
class EstimatorSettings:
    """The observed window and the estimator. With a `period`, the estimator is the longest outage."""

    location: SourceLocation
    window: Interval | None = None
    unobserved: Sequence[Interval] = ()
    period: Fraction | None = None
    decimals: int | None = None
    estimator: Estimator = "downtime"
    timezone: tzinfo = UTC
    ignores_scheduled: bool = False  # the down time that falls in a monitor's scheduled down time


def build_log(
    logs: Sequence[LogRecords],
    names: Names,
    sole_element: str | None,
    settings: EstimatorSettings,
    warnings: list[Problem],
) -> OutageLog:
    """Match rows to elements, clip them to the window, and estimate each element's failure data."""
    matched = match_rows(logs, names, sole_element)
    window = settings.window or _own_window(logs, settings, warnings)
    gaps = inside(window, merged(settings.unobserved)) if window else []
    observed = without(window, gaps) if window else []
    if window and not observed:
        raise input_error(settings.location, "`unobserved` covers the whole window; leave some time observed")
    timeline = Timeline(as_spans(observed))
    observed_seconds = seconds_in(observed)
    reported = reported_outages(matched, window or (0.0, 0.0), timeline)
    _warn_of_long_outages(matched, reported, window or (0.0, 0.0))
    histories = _histories(matched, reported, timeline, names, settings, warnings)
    rows = timeline.rows
    rows.update(no_outage=matched.quiet, unknown_element=matched.unknown.total(), ignored=matched.ignored)
    rows.update(unreadable=sum(log.skipped for log in logs))
    if not any(history.lengths for history in histories.values()):
        _warn_of_no_outages(logs, rows["outside_window"], rows["no_outage"], warnings)
    elif all(history.unobserved for history in histories.values()):
        pass  # the log shows what it covers, and the rest is not counted as up
    elif settings.window and settings.period is None and (span := span_of(logs)):
        texts = uncovered_end_warnings(span, observed, histories.values())
        warnings += [Problem(settings.location, text) for text in texts]
    warnings += merged_warnings(logs) + matched.warnings
    return OutageLog(
        estimator=settings.estimator,
        window=window,
        unobserved=tuple(gaps),
        observed_seconds=observed_seconds,
        histories=histories,
        files=tuple(
            LogFile(log.file, log.format, log.rows, log.columns_read, tuple(log.columns_left_out), log.states)
            for log in logs
        ),
        rows={
            outcome: rows[outcome]
            for outcome in ROW_OUTCOMES
            if rows[outcome] or outcome not in RARE_OUTCOMES
        },
        unknown_names=matched.unknown_names,
        timezone=settings.timezone,
    )


def span_of(logs: Sequence[LogRecords]) -> Interval | None:
    """From the earliest time in any row to the latest."""
    spans = [log.span() for log in logs]
    first = min((start for start, _ in spans), default=math.inf)
    last = max((end for _, end in spans), default=-math.inf)
    return (first, last) if first <= last else None


def merged_warnings(logs: Sequence[LogRecords]) -> list[Problem]:
    """One warning for each kind, however many files and rows have it."""
    kinds: dict[str, RepeatedWarning] = {}
    for log in logs:
        for kind, warning in log.warnings.items():
            kinds.setdefault(kind, RepeatedWarning(warning.first)).add(warning.count, *warning.examples)
    return [warning.summary() for warning in kinds.values()]


def _histories(
    matched: Matched,
    reported: Reported,
    timeline: Timeline,
    names: Names,
    settings: EstimatorSettings,
    warnings: list[Problem],
) -> dict[str, History]:
    scheduled = scheduled_time(matched)
    histories, partly_observed, never_observed, in_scheduled = {}, [], [], {}
    whole = seconds_in(as_intervals(timeline.observed))
    for name in (name for name in names.elements if name in matched.elements):
        number = matched.elements[name]
        observed, seconds = timeline.observed, whole
        gaps: tuple[Interval, ...] = ()
        if number in reported.gaps:
            gaps = as_intervals(clip_spans(reported.gaps[number], observed)[0])
            observed = clip_spans(complement_of_spans(reported.gaps[number]), observed)[0]
            seconds = seconds_in(as_intervals(observed))
        excused = scheduled.get(number) if settings.ignores_scheduled else None
        down, lengths = timeline.outages(reported.of_element(number), observed, excused)
        if gaps and not seconds:
            never_observed.append(f"'{name}'")
            continue
        if gaps:
            partly_observed.append((seconds, name))
        if number in scheduled and len(overlap := clip_spans(down, scheduled[number])[0]):
            in_scheduled[name] = _seconds(overlap)
        histories[name] = History(
            _failure_data(name, lengths, seconds, settings), IntervalArray(down), lengths, gaps
        )
    messages = []
    if partly_observed and settings.period is None:
        each = listing(
            (f"'{name}' for {duration_text(seconds)}" for seconds, name in sorted(partly_observed)), 5
        )
        messages.append(
            f"of the {duration_text(whole)} in the window, the log observed {each}; for the rest, "
            "monitoring was paused, had not begun or has no data, so that time is neither up nor down"
        )
    if never_observed:
        messages.append(
            f"the log never observed {listing(never_observed, 5)} in the window, so it gives no figure; "
            "state an availability, since each otherwise takes `defaults` or counts as never failing"
        )
    if in_scheduled:
        each = listing(
            (f"'{name}' for {duration_text(seconds)}" for name, seconds in in_scheduled.items()), 5
        )
        messages.append(
            f"outages in scheduled down time count as down: {each}; to leave that time out, use "
            "`ignore: {scheduled: true}`"
        )
    warnings += [Problem(settings.location, message) for message in messages]
    return histories


def _seconds(spans: Floats) -> float:
    return float((spans[:, 1] - spans[:, 0]).sum())


def _own_window(
    logs: Sequence[LogRecords], settings: EstimatorSettings, warnings: list[Problem]
) -> Interval | None:
    span = span_of(logs)
    remedy = "set `window` to the period that was observed"
    if span is None and settings.period is not None:
        return None
    if span is None or span[0] == span[1]:
        raise input_error(settings.location, f"the log spans no time by itself; {remedy}")
    if settings.period is None:
        message = f"there is no `window`, so the log's own span is used: {_span_text(span)}"
        warnings.append(Problem(settings.location, f"{message}; that overstates the down time, so {remedy}"))
    return span


def _span_text(span: Interval) -> str:
    return f"{utc_text(span[0])} to {utc_text(span[1])} UTC"


def _warn_of_long_outages(matched: Matched, reported: Reported, window: Interval) -> None:
    rows = reported.rows
    rows = rows[
        (rows["end"] - rows["start"] > LONG_OUTAGE) & (rows["start"] < window[1]) & (rows["end"] > window[0])
    ]
    rows = rows[np.lexsort((rows["line"], rows["file"]))]
    if len(still_open := rows[rows["end"] == OPEN]):
        message = "{name} goes down here and never comes back, so it counts as down to the end of the window"
        length = duration_text(window[1] - max(still_open["start"][0], window[0]))
        matched.warn("open", still_open, f"{message}: {length}")
    if len(ended := rows[rows["end"] < OPEN]):
        length = duration_text(ended["end"][0] - ended["start"][0])
        matched.warn("long", ended, f"this outage of {{name}} lasts {length}; check its dates")


def _failure_data(
    name: str, lengths: Sequence[float], observed: float, settings: EstimatorSettings
) -> FailureData:
    if settings.period is None:
        return downtime_estimate(lengths, observed)
    if lengths and Fraction(repr(max(lengths))) > settings.period:
        message = f"'{name}' has an outage of {minutes_text(max(lengths))}, which is longer than `period`"
        raise input_error(settings.location, f"{message}; lengthen `period`, or use `estimator: downtime`")
    return longest_outage_estimate(lengths, settings.period, settings.decimals)


def _warn_of_no_outages(
    logs: Sequence[LogRecords], outside: int, quiet: int, warnings: list[Problem]
) -> None:
    """A wrong year or a wrong file makes a network look perfect."""
    if outside and (span := span_of(logs)):
        message = f"no outage is inside the window: the log runs from {_span_text(span)}"
        warnings.append(Problem(SourceLocation(logs[0].file), f"{message}; check `window` and the dates"))
    elif not quiet:
        warnings.append(
            Problem(SourceLocation(logs[0].file), "the log holds no outage; check that it is the right file")
        )
