"""The case's own facts, as they stand in a result: the elements and the account of the outage log."""

import heapq
from collections.abc import Mapping

from netrel.model.case import Case
from netrel.model.log import Interval, OutageLog, iso_time
from netrel.model.network import Element
from netrel.model.problems import relative_name
from netrel.model.result import Json

TIMELINE_OUTAGES = 2000


def element_fields(case: Case, intervals: Mapping[str, tuple[float, float]]) -> dict[str, Json]:
    return {
        name: _element(element, case.log, intervals.get(name))
        for name, element in case.network.elements.items()
    }


def _element(element: Element, log: OutageLog | None, interval: tuple[float, float] | None) -> Json:
    failure_data = element.failure_data
    history = log.histories.get(element.name) if log else None
    lengths = history.lengths if history else None
    if lengths is None and failure_data.source == "outage-free":
        lengths = ()
    states = [{"capacity": float(capacity), "probability": chance} for capacity, chance in element.states]
    fields = {
        "kind": element.kind,
        "availability": failure_data.availability,
        "unavailability": failure_data.unavailability,
        "source": failure_data.source,
        "basis": failure_data.basis,
        "label": element.label,
        "cost": None if element.cost is None else float(element.cost),
        "via": list(element.via) or None,
        "position": element.position and list(element.position),
        "ends": list(element.ends) or None,
        "capacity": None if element.capacity is None else float(element.capacity),
        "states": states if element.up_states else None,
        "length_km": element.length_km,
        "mtbf_hours": failure_data.mtbf_hours,
        "mttr_hours": failure_data.mttr_hours,
        "outages": None if lengths is None else len(lengths),
        "downtime_minutes": None if lengths is None else sum(lengths) / 60,
        "unavailability_interval": interval and list(interval),
    }
    return {key: value for key, value in fields.items() if value is not None}


def log_fields(case: Case, log: OutageLog) -> Json:
    histories = log.histories
    every = ((end - start, name, start, end) for name in histories for start, end in histories[name].down)
    timeline: dict[str, list[list[str]]] = {}
    longest = heapq.nlargest(TIMELINE_OUTAGES, every)
    for _, name, start, end in sorted(longest, key=lambda outage: outage[1:]):
        timeline.setdefault(name, []).append([iso_time(start), iso_time(end)])
    fields: Json = {"estimator": log.estimator}
    if log.window:
        fields["window"] = _period(log.window)
    return fields | {
        "observed_minutes": log.observed_seconds / 60,
        "unobserved": [_period(gap) for gap in log.unobserved],
        "files": [
            {"file": relative_name(f.file, case.path.parent), "format": f.format, "rows": f.rows}
            for f in log.files
        ],
        "rows": {"total": sum(log.rows.values()), **log.rows},
        "unknown_names": [
            {"name": u.name, "rows": u.rows, "nearest": list(u.nearest)} for u in log.unknown_names
        ],
        "timeline": timeline,
        "timeline_omitted": sum(len(history.down) for history in histories.values()) - len(longest),
    }


def _period(interval: Interval) -> Json:
    return {"from": iso_time(interval[0]), "to": iso_time(interval[1])}
