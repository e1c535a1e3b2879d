"""The case's own facts, as they stand in a result: the elements and the account of the outage log."""

import heapq
from collections.abc import Mapping
from typing import cast

import numpy as np

from netrel.model.case import Case
from netrel.model.log import Interval, LogFile, OutageLog, iso_time
from netrel.model.network import Element, Network
from netrel.model.problems import relative_name
from netrel.model.results.case import TopologySummary
from netrel.model.results.elements import ElementResult
from netrel.model.results.outage_log import (
    Coincidence,
    LogFileResult,
    OutageLogResult,
    Period,
    RowCounts,
    Window,
)
from netrel.model.time_intervals import as_spans

TIMELINE_OUTAGES = 2000  # the longest are listed; more would not show on a chart


def topology_fields(network: Network) -> TopologySummary:
    """What holds for the whole topology, with its unit and its candidate links where it has them."""
    fields: TopologySummary = {
        "directed": network.directed,
        "capacity_unit": "bit/s" if network.has_units else None,
    }
    if network.unit_bits_per_second:
        fields["unit"] = {"bits_per_second": float(network.unit_bits_per_second)}
    if network.candidates:
        fields["candidates"] = {name: _element(link, None, None) for name, link in network.candidates.items()}
    return fields


def element_fields(case: Case, intervals: Mapping[str, tuple[float, float]]) -> dict[str, ElementResult]:
    """Each element's fields, by name. `intervals` has the uncertainty of those that come from the log."""
    return {
        name: _element(element, case.log, intervals.get(name))
        for name, element in case.network.elements.items()
    }


def _element(element: Element, log: OutageLog | None, interval: tuple[float, float] | None) -> ElementResult:
    """`diff` and scenarios see an element only through this. A test fails if it misses a field of Element."""
    failure_data = element.failure_data
    row: ElementResult = {
        "kind": element.kind,
        "availability": failure_data.availability,
        "unavailability": failure_data.unavailability,
        "source": failure_data.source,
        "basis": failure_data.basis,
    }
    _add_stated(row, element)
    _add_rules(row, element)
    if failure_data.stated:
        row["stated_unavailability"] = failure_data.stated.unavailability
    if failure_data.mtbf_hours is not None:
        row["mtbf_hours"] = failure_data.mtbf_hours
    if failure_data.mttr_hours is not None:
        row["mttr_hours"] = failure_data.mttr_hours
    history = log.histories.get(element.name) if log else None
    if history or failure_data.source in ("outage-free", "pooled"):
        lengths = history.lengths if history else ()
        row["outages"] = len(lengths)
        row["downtime_minutes"] = sum(lengths) / 60
    if log and history and history.unobserved:
        row["observed_minutes"] = log.observed_seconds_of(element.name) / 60
    if interval:
        row["unavailability_interval"] = list(interval)
    return row


def _add_stated(row: ElementResult, element: Element) -> None:
    """The keys that a case may leave out, where it has them."""
    if element.label is not None:
        row["label"] = element.label
    if element.cost is not None:
        row["cost"] = float(element.cost)
    if element.via:
        row["via"] = list(element.via)
    if element.position:
        row["position"] = list(element.position)
    if element.ends:
        row["ends"] = list(element.ends)
    if element.capacity is not None:
        row["capacity"] = float(element.capacity)
    if element.up_states:
        row["states"] = [
            {"capacity": float(capacity), "probability": chance} for capacity, chance in element.states
        ]
    if element.length_km is not None:
        row["length_km"] = element.length_km


def _add_rules(row: ElementResult, element: Element) -> None:
    """The keys that say how an element takes part, where they are not the default."""
    if element.bundle:
        row["members"] = element.bundle.members
        row["min_members"] = element.bundle.min_members
    if element.metric:
        row["metric"] = list(element.metric)
    if element.delay_seconds is not None:
        row["delay_seconds"] = element.delay_seconds
    if not element.transit:
        row["transit"] = False
    if element.users is not None:
        row["users"] = float(element.users)
    if element.target is not None:
        row["target"] = float(element.target)
    if element.of:
        row["of"] = list(element.of)
    if element.at_least:
        row["at_least"] = element.at_least


def log_fields(case: Case, log: OutageLog, coincidences: list[Coincidence]) -> OutageLogResult:
    """The account of the log: its window, its files, what became of each row, and the longest outages."""
    histories = log.histories
    spans = {name: as_spans(history.down) for name, history in histories.items()}
    lengths = np.concatenate([np.empty(0), *(own[:, 1] - own[:, 0] for own in spans.values())])
    shortest = np.sort(lengths)[-TIMELINE_OUTAGES:].min(initial=np.inf)  # spares a loop over a million
    every = (
        (end - start, name, start, end)
        for name, own in spans.items()
        for start, end in own[own[:, 1] - own[:, 0] >= shortest].tolist()
    )
    timeline: dict[str, list[list[str]]] = {}
    longest = heapq.nlargest(TIMELINE_OUTAGES, every)
    for _, name, start, end in sorted(longest, key=lambda outage: outage[1:]):
        timeline.setdefault(name, []).append([iso_time(start), iso_time(end)])
    window: Window = {"window": _period(log.window)} if log.window else {}
    return {
        "estimator": log.estimator,
        **window,
        "observed_minutes": log.observed_seconds / 60,
        "unobserved": [_period(gap) for gap in log.unobserved],
        "files": [_log_file(file, case) for file in log.files],
        "rows": cast(RowCounts, {"total": sum(log.rows.values()), **log.rows}),
        "unknown_names": [
            {"name": u.name, "rows": u.rows, "nearest": list(u.nearest)} for u in log.unknown_names
        ],
        "timeline": timeline,
        "timeline_omitted": sum(len(history.down) for history in histories.values()) - len(longest),
        "coincidences": coincidences,
    }


def _log_file(file: LogFile, case: Case) -> LogFileResult:
    name = relative_name(file.file, case.path.parent)
    fields: LogFileResult = {"file": name, "format": file.format, "rows": file.rows}
    if file.columns_read:
        fields["columns_read"] = dict(file.columns_read)
        fields["columns_left_out"] = list(file.columns_left_out)
    if file.states:
        fields["states"] = dict(file.states)
    return fields


def _period(interval: Interval) -> Period:
    return {"from": iso_time(interval[0]), "to": iso_time(interval[1])}
