"""The records of every log, and the case's rules, become each element's history."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import itemgetter

from netrel.importers.logs.records import OPEN, Event, LogRecords
from netrel.importers.quantities import DAY
from netrel.model.log import History, Interval, LogFile, OutageLog
from netrel.model.network import FailureData
from netrel.model.problems import Problem, SourceLocation, input_error
from netrel.outages.coverage import quiet_ends, shown
from netrel.outages.estimators import downtime_figure, in_minutes, longest_outage_figure, spoken
from netrel.outages.intervals import inside, merged, seconds_in, without
from netrel.outages.matching import ElementRows, match
from netrel.outages.names import Names
from netrel.outages.timeline import FATES, Report, Timeline

LONG_OUTAGE = 90 * DAY  # likelier to be a mistyped date


@dataclass(frozen=True)
class Estimate:
    """How outages become figures. With a `period`, the estimator is the longest outage."""

    location: SourceLocation
    window: Interval | None = None
    unobserved: Sequence[Interval] = ()
    period: Fraction | None = None
    decimals: int | None = None


def build_log(
    logs: Sequence[LogRecords],
    names: Names,
    sole_element: str | None,
    estimate: Estimate,
    warnings: list[Problem],
) -> OutageLog:
    matched = match(logs, names, sole_element)
    window = estimate.window or _own_window(logs, estimate, warnings)
    gaps = inside(window, merged(estimate.unobserved)) if window else []
    observed = without(window, gaps) if window else []
    if window and not observed:
        raise input_error(estimate.location, "`unobserved` covers the whole window; leave some time observed")
    timeline = Timeline(observed or [(0.0, 0.0)])
    observed_seconds = seconds_in(observed)
    histories = {}
    for name in names.elements:
        if name in matched.elements:
            down, lengths = timeline.outages(list(_reports(name, matched.elements[name], timeline)))
            histories[name] = History(_figure(name, lengths, observed_seconds, estimate), down, lengths)
    rows = timeline.rows
    rows.update(no_outage=matched.quiet, unknown_element=matched.unknown.total())
    rows.update(ignored=sum(log.ignored.total() for log in logs))
    if not any(history.lengths for history in histories.values()):
        _tell_of_no_outages(logs, rows["outside_window"], rows["no_outage"], warnings)
    elif estimate.window and estimate.period is None and (span := span_of(logs)):
        warnings += [
            Problem(estimate.location, text) for text in quiet_ends(span, observed, histories.values())
        ]
    for log in logs:
        for problem, count in log.warnings.values():
            more = f" ({count - 1:,} more like it)" if count > 1 else ""
            warnings.append(Problem(problem.location, problem.message + more))
    warnings += matched.warnings
    return OutageLog(
        estimator="downtime" if estimate.period is None else "longest-outage",
        window=window,
        unobserved=tuple(gaps),
        observed_seconds=observed_seconds,
        histories=histories,
        files=tuple(LogFile(log.file, log.format, log.rows) for log in logs),
        rows={fate: rows[fate] for fate in FATES},
        unknown_names=matched.unknown_names,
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


def _own_window(logs: Sequence[LogRecords], estimate: Estimate, warnings: list[Problem]) -> Interval | None:
    span = span_of(logs)
    remedy = "set `window` to the period that was observed"
    if span is None and estimate.period is not None:
        return None
    if span is None or span[0] == span[1]:
        raise input_error(estimate.location, f"the log spans no time by itself; {remedy}")
    if estimate.period is None:
        message = (
            f"there is no `window`, so the log's own span is used: {shown(span[0])} to {shown(span[1])} UTC"
        )
        warnings.append(Problem(estimate.location, f"{message}; that overstates the down time, so {remedy}"))
    return span


def _reports(name: str, rows: ElementRows, timeline: Timeline) -> Iterator[Report]:
    begin, end = timeline.observed[0][0], timeline.observed[-1][1]
    still_open = (
        f"'{name}' goes down here and never comes back, so it counts as down to the end of the window"
    )
    for log, outages in rows.outages:
        for start, stop, line in outages:
            if stop - start > LONG_OUTAGE and start < end and begin < stop:
                if stop == OPEN:
                    log.warn("open", line, f"{still_open}: {spoken(end - max(start, begin))}")
                else:
                    log.warn(
                        "long", line, f"this outage of '{name}' lasts {spoken(stop - start)}; check its dates"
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
                    "open", opening.line, f"{still_open}: {spoken(end - max(report[0], begin))}"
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


def _figure(name: str, lengths: Sequence[float], observed: float, estimate: Estimate) -> FailureData:
    if estimate.period is None:
        return downtime_figure(lengths, observed)
    if lengths and Fraction(repr(max(lengths))) > estimate.period:
        message = f"'{name}' has an outage of {in_minutes(max(lengths))}, which is longer than `period`"
        raise input_error(estimate.location, f"{message}; lengthen `period`, or use `estimator: downtime`")
    return longest_outage_figure(lengths, estimate.period, estimate.decimals)


def _tell_of_no_outages(
    logs: Sequence[LogRecords], outside: int, quiet: int, warnings: list[Problem]
) -> None:
    """A wrong year or a wrong file makes a network look perfect."""
    if outside and (span := span_of(logs)):
        message = (
            f"no outage is inside the window: the log runs from {shown(span[0])} to {shown(span[1])} UTC"
        )
        warnings.append(Problem(SourceLocation(logs[0].file), f"{message}; check `window` and the dates"))
    elif not quiet:
        warnings.append(
            Problem(SourceLocation(logs[0].file), "the log holds no outage; check that it is the right file")
        )
