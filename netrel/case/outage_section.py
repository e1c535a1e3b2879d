"""The case's `outages`: its logs and inline records, read by the rules beside them."""

import gc
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from typing import cast

from netrel.case.reading.reader import Reader, entries_of, known_name, parsed
from netrel.importers.clock import TimeParser, TimeRules
from netrel.importers.headings import folded, squeezed
from netrel.importers.logs.columns import column_named
from netrel.importers.logs.message_patterns import MessagePattern
from netrel.importers.logs.records import INLINE, LogRecords, LogRules
from netrel.importers.logs.table import read_tables
from netrel.importers.outage_log import read_log
from netrel.importers.quantities import parse_duration
from netrel.importers.tables import Table
from netrel.importers.yaml_tree import Value
from netrel.importers.zones import parse_zone
from netrel.model.log import Estimator, Interval, OutageLog
from netrel.model.problems import Problem, input_error, listing, nearest
from netrel.outages.history import EstimatorSettings, build_log, span_of
from netrel.outages.names import Names

MAX_SUGGESTED_FROM = 2000

_RECORD_KEYS = ["element", "start", "end", "duration", "cause"]


def read_outage_section(section: Value, names: Collection[str], reader: Reader) -> OutageLog:
    """Read the logs that `outages` lists. `names` are the case's elements."""
    own = Reader(files=reader.files)  # its errors stop this section, and no earlier one's do
    rules = _rules(section)
    settings, sole_element, aliases = EstimatorSettings(section.head), None, {}
    with own.gathering():
        settings = _estimator_settings(section, rules.times, own)
    with own.gathering():
        sole_element = known_name(section["element"], names, "element") if section.get("element") else None
    for pattern, target in entries_of(section, "aliases").items():
        with own.gathering():
            aliases[pattern] = known_name(target, names, "element")
    with _without_cycle_collection():
        logs = _logs(section, rules, settings.window, own)
        own.stop_on_errors()
        _check_columns(section, logs, own)
        _check_ignored_values(section, logs, own)
        own.stop_on_errors()
        log = build_log(logs, Names(names, aliases), sole_element, settings, own.warnings)
        del logs
    reader.warnings += own.warnings
    return log


def _rules(section: Value) -> LogRules:
    zone, day_first, year = (section.get(key) for key in ("timezone", "day_first", "year"))
    times = TimeRules(
        zone=parsed(parse_zone, zone) if zone else UTC,
        day_first=day_first.plain() if day_first else None,
        year=int(year.plain()) if year else None,
    )
    columns = {}
    for role, value in entries_of(section, "columns").items():
        *first, columns[role] = (item.text for item in value.one_or_many())
        if first:
            columns["device"] = first[0]
    for value in entries_of(section, "messages").values():
        for pattern in value.one_or_many():
            parsed(MessagePattern, pattern)
    _check_states(section)
    skips = section.get("skip_unreadable")
    ignore, states, messages = (_lists(section, key) for key in ("ignore", "states", "messages"))
    return LogRules(times, columns, ignore, states, messages, bool(skips and skips.plain()))


def _lists(section: Value, key: str) -> dict[str, list[str]]:
    return {
        name: [item.text for item in value.one_or_many()] for name, value in entries_of(section, key).items()
    }


def _check_states(section: Value) -> None:
    state_of: dict[str, str] = {}
    for state, words in entries_of(section, "states").items():
        for word in words.one_or_many():
            if (other := state_of.setdefault(folded(word.text), state)) != state:
                raise input_error(
                    word.location, f"'{word.text}' is under both `{other}` and `{state}`; remove one"
                )


def _estimator_settings(section: Value, times: TimeRules, reader: Reader) -> EstimatorSettings:
    gaps = section["unobserved"].items if section.get("unobserved") else ()
    periods = [*filter(None, [section.get("window")]), *gaps]
    clock = TimeParser(times, lambda: (period[key].text for period in periods for key in ("from", "to")))
    intervals = [_interval(period, clock, reader) for period in periods]
    window = intervals.pop(0) if section.get("window") else None
    for gap, (start, end) in zip(gaps, intervals, strict=True):
        if window and not (start < window[1] and window[0] < end):
            reader.warn(gap.location, "this gap is outside the window, so it changes nothing")
    decimals = int(section["decimals"].plain()) if section.get("decimals") else None
    estimator = cast(Estimator, section["estimator"].text) if section.get("estimator") else "downtime"
    period = _period(section, reader)
    ignored = [
        folded(value)
        for name, values in _lists(section, "ignore").items()
        if squeezed(name) == "scheduled"
        for value in values
    ]
    ignores_scheduled = not {"true", "yes", "1"}.isdisjoint(ignored)
    return EstimatorSettings(
        section.head, window, intervals, period, decimals, estimator, times.zone, ignores_scheduled
    )


def _interval(period: Value, clock: TimeParser, reader: Reader) -> Interval:
    start, end = (parsed(clock.read, period[key]) for key in ("from", "to"))
    reader.warnings += [Problem(period.location, message) for _, message in clock.warnings]
    clock.warnings.clear()
    if end <= start:
        remedy = "`to` is the first moment after the period, so a whole day ends on the next date"
        raise input_error(
            period["to"].location, f"{period['to'].text} is not after {period['from'].text}; {remedy}"
        )
    return start, end


def _period(section: Value, reader: Reader) -> Fraction | None:
    estimator = section.get("estimator")
    if estimator is None:
        for key in ("period", "decimals"):
            if value := section.get(key):
                reader.warn(
                    value.head, f"`{key}` does nothing without `estimator: longest-outage`; remove it"
                )
        return None
    if estimator.text != "longest-outage":
        return None  # a scenario that sets another inherits those keys, and means nothing by them
    if not section.get("period"):
        raise input_error(
            estimator.location, "`longest-outage` divides by a period; add one, such as `period: 1 w`"
        )
    if not (period := parsed(parse_duration, section["period"])):
        raise input_error(section["period"].location, "`period` is 0; give one such as 1 w")
    return period


def _logs(section: Value, rules: LogRules, window: Interval | None, reader: Reader) -> list[LogRecords]:
    if not (section.get("file") or section.get("records")):
        raise input_error(section.head, "`outages` has no log; add `file` or `records`")
    logs, seen = [], set()
    for value in section["file"].one_or_many() if section.get("file") else ():
        with reader.gathering():
            path = reader.file(value)
            if path.resolve() in seen:
                raise input_error(value.location, f"'{value.text}' is listed twice; remove one")
            seen.add(path.resolve())
            log = read_log(path, rules, reader.warnings)
            if (year := rules.times.year) and window and _turns_after(log, year, window):
                earlier = replace(rules, times=replace(rules.times, year=year - 1))
                if span_of([again := read_log(path, earlier, [])]) != span_of([log]):
                    log, message = again, f"this log crosses a new year, and is read as ending in {year}"
                    log.warn("last year", 1, f"{message}; set `year: {year - 1}`, that of its first row")
            logs.append(log)
        rules = replace(rules, times=replace(rules.times, window=window))
    if records := section.get("records"):
        with reader.gathering():
            rows = [
                (item.location.line, [_cell(item.get(key)) for key in _RECORD_KEYS]) for item in records.items
            ]
            table = Table(
                records.location.file,
                INLINE,
                _RECORD_KEYS,
                records.location.line,
                lambda: iter(rows),
            )
            logs.append(read_tables([table], replace(rules, columns={}, skip_unreadable=False)))
            logs[-1].name_column, logs[-1].columns_read, logs[-1].columns_left_out = "", {}, []
            logs[-1].errors.stop()
    return logs


def _turns_after(log: LogRecords, year: int, window: Interval) -> bool:
    """Whether it runs from `year` into the next and misses the window, as when `year` is its last row's."""
    span = span_of([log])
    if span is None or span[0] < window[1]:
        return False
    return [datetime.fromtimestamp(time, UTC).year for time in span] == [year, year + 1]


def _cell(value: Value | None) -> str:
    return value.text.strip() if value and value.text != "~" else ""


def _check_columns(section: Value, logs: list[LogRecords], reader: Reader) -> None:
    """A misspelt column would leave maintenance in, or read another column, without a word."""
    columns = list(dict.fromkeys(column for log in logs for column in log.columns if squeezed(column)))
    named = [(name, value.head) for name, value in entries_of(section, "ignore").items()]
    given = entries_of(section, "columns").values()
    named += [(item.text, item.location) for value in given for item in value.one_or_many()]
    for name, location in named:
        if columns and column_named(columns, name) is None:
            close = nearest(name, columns, 1)
            remedy = f"did you mean '{close[0]}'?" if close else f"use one of {listing(columns, 20)}"
            reader.error(location, f"the log has no column '{name}'; {remedy}")


def _check_ignored_values(section: Value, logs: list[LogRecords], reader: Reader) -> None:
    """A value that no row has is harmless, unless it is a slip for one that some row has."""
    for column, values in entries_of(section, "ignore").items():
        seen = {cell: left_out for log in logs for cell, left_out in log.values.get(column, {}).items()}
        found = {folded(cell) for cell, left_out in seen.items() if left_out}
        kept = [cell for cell, left_out in seen.items() if not left_out][:MAX_SUGGESTED_FROM]
        for value in values.one_or_many():
            is_unused = folded(value.text) not in found and not {"*", "?"} & set(value.text)
            if is_unused and (close := nearest(value.text, kept, 1)):
                reader.warn(
                    value.location, f"no row has the {column} '{value.text}'; did you mean '{close[0]}'?"
                )


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """A log is millions of tuples and no cycles, and the collector would walk them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
