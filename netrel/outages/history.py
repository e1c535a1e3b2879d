"""Builds each element's outage history from the logs' records and the case's `outages` settings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from fractions import Fraction
from operator import itemgetter

from netrel.importers.logs.records import OPEN, Event, LogRecords
from netrel.importers.quantities import DAY
from netrel.model.log import Estimator, History, Interval, LogFile, OutageLog
from netrel.model.network import FailureData
from netrel.model.problems import Problem, SourceLocation, input_error
from netrel.model.time_intervals import inside, merged, seconds_in, without
from netrel.outages.estimators import downtime_estimate, duration_text, longest_outage_estimate, minutes_text
from netrel.outages.names import Names
from netrel.outages.row_matching import ElementRows, match_rows
from netrel.outages.timeline import ROW_OUTCOMES, ReportedOutage, Timeline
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
    timeline = Timeline(observed or [(0.0, 0.0)])
    observed_seconds = seconds_in(observed)
    histories = {}
    for name in names.elements:
        if name in matched.elements:
            down, lengths = timeline.outages(list(_reports(name, matched.elements[name], timeline)))
            histories[name] = History(_failure_data(name, lengths, observed_seconds, settings), down, lengths)
    rows = timeline.rows
    rows.update(no_outage=matched.quiet, unknown_element=matched.unknown.total())
    rows.update(ignored=sum(log.ignored.total() for log in logs))
    if not any(history.lengths for history in histories.values()):
        _warn_of_no_outages(logs, rows["outside_window"], rows["no_outage"], warnings)
    elif settings.window and settings.period is None and (span := span_of(logs)):
        warnings += [
            Problem(settings.location, text)
            for text in uncovered_end_warnings(span, observed, histories.values())
        ]
    for log in logs:
        for problem, count in log.warnings.values():
            more = f" ({count - 1:,} more like it)" if count > 1 else ""
            warnings.append(Problem(problem.location, problem.message + more))
    warnings += matched.warnings
    return OutageLog(
        estimator=settings.estimator,
        window=window,
        unobserved=tuple(gaps),
        observed_seconds=observed_seconds,
        histories=histories,
        files=tuple(LogFile(log.file, log.format, log.rows) for log in logs),
        rows={outcome: rows[outcome] for outcome in ROW_OUTCOMES},
        unknown_names=matched.unknown_names,
        timezone=settings.timezone,
    )


def span_of(logs: Sequence[LogRecords]) -> Interval | None:
    """From the earliest time in any row to the latest."""
    first, last = math.inf, -math.inf
    for log in logs:
        first, last = min(first, log.first), max(last, log.last)
        for outages in log.outages.values():
            first = min(first, min(outages.starts))
            latest = max(outages.ends)
            if latest == OPEN:
                latest = max(start if end == OPEN else end for start, end, _ in outages)
            last = max(last, latest)
        for events in log.events.values():
            first, last = min(first, min(events).time), max(last, max(events).time)
    return (first, last) if first <= last else None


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


def _reports(name: str, rows: ElementRows, timeline: Timeline) -> Iterator[ReportedOutage]:
    begin, end = timeline.observed[0][0], timeline.observed[-1][1]
    still_open = (
        f"'{name}' goes down here and never comes back, so it counts as down to the end of the window"
    )
    for log, outages in rows.outages:
        for start, stop, line in outages:
            if stop - start > LONG_OUTAGE and start < end and begin < stop:
                if stop == OPEN:
                    log.warn("open", line, f"{still_open}: {duration_text(end - max(start, begin))}")
                else:
                    log.warn(
                        "long",
                        line,
                        f"this outage of '{name}' lasts {duration_text(stop - start)}; check its dates",
                    )
            yield start, stop, 1, 0
    for (source, _), parts in rows.events.items():
        events = _in_time_order(parts)
        first = events[0]
        went_down = rows.first_down.get(source, OPEN) < first.time
        if not (first.down or went_down) and first.is_change and begin < first.time <= end:
            message = (
                f"'{name}' comes up here with no down before it; if it was down, that time is not counted"
            )
            _log_of(first, parts).warn("first up", first.line, message)
        for report in timeline.reports(events):
            if report[1] == OPEN and report[0] < end:
                opening = next(event for event in events if event.down and event.time == report[0])
                _log_of(opening, parts).warn(
                    "open", opening.line, f"{still_open}: {duration_text(end - max(report[0], begin))}"
                )
            yield report


def _in_time_order(parts: list[tuple[LogRecords, list[Event]]]) -> list[Event]:
    """Events of the same second keep their file's order, or its reverse where the newest row is first."""
    events: list[Event] = []
    for log in {id(log): log for log, _ in parts}.values():
        own = [event for other, part in parts if other is log for event in part]
        events += sorted(own, key=itemgetter(2), reverse=log.newest_first)
    events.sort(key=itemgetter(0))
    return events


def _log_of(event: Event, parts: list[tuple[LogRecords, list[Event]]]) -> LogRecords:
    return next(log for log, events in parts if event in events)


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
