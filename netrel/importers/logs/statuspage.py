"""Statuspage's /api/v2/incidents.json. An incident is one row for each component that it affects."""

from typing import Any

from netrel.importers.clock import TimeParser
from netrel.importers.json_file import JsonList, as_text
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.logs.rows import DOWN, OPEN
from netrel.importers.tables import Source

PAGE_SIZE = 50  # the public API gives only this many, the latest

_COLUMNS = ["id", "name", "status", "impact", "component"]
_OVER = ("resolved", "postmortem", "completed")


def incident_lists(source: Source) -> list[JsonList]:
    """The file's lists of incidents and maintenances; none if it is not from Statuspage."""
    root = source.json
    if isinstance(root, dict):
        lists = [root.get(key) for key in ("incidents", "scheduled_maintenances")]
        if "page" in root:
            return [items for items in lists if isinstance(items, JsonList)]
    else:
        lists = [root]  # the management API gives a bare list
    return [
        items
        for items in lists
        if isinstance(items, JsonList) and _is_incident(next(iter(items), (0, None))[1])
    ]


def _is_incident(item: object) -> bool:
    return isinstance(item, dict) and (
        "incident_updates" in item or {"components", "resolved_at"} <= item.keys()
    )


def read_statuspage(source: Source, rules: LogRules) -> LogRecords:
    """Read each incident as an outage of each component that it affects."""
    records = LogRecords(source.path, "Statuspage incidents", rules.skip_unreadable, columns=_COLUMNS)
    parser = records.parser = TimeParser(rules.times)
    is_ignored = IgnoreFilter(rules, _COLUMNS, records)
    for line, incident in (entry for items in incident_lists(source) for entry in items.objects()):
        cells = [as_text(incident.get(column)) for column in _COLUMNS[:-1]]
        try:
            start, end = _times(incident, parser)
        except ValueError as error:
            records.unreadable(line, error, f"in the incident '{cells[1]}', ")
            continue
        records.take_time_warnings(parser, line)
        for component in _components(incident) or [""]:
            series = records.series_of(Subject(component), "", line)
            if cells[2] == "scheduled" or is_ignored([*cells, component]):
                records.ignored += 1
                continue
            records.periods.add(series, start, end, DOWN, line)
            if cells[3] == "maintenance":
                message = f"'{cells[1]}' is scheduled down time, and counts as down"
                records.warn(
                    "scheduled", line, f"{message}; to leave it out, use `ignore: {{impact: maintenance}}`"
                )
    if any(len(items.offsets) == PAGE_SIZE for items in incident_lists(source)):
        message = f"Statuspage gives only its latest {PAGE_SIZE} incidents, so this page is probably cut off"
        records.warn("page", 1, f"{message}; start `window` at the oldest, or add the earlier ones")
    return records


def _times(incident: dict[str, Any], parser: TimeParser) -> tuple[float, float]:
    start_text = as_text(
        incident.get("scheduled_for") or incident.get("started_at") or incident.get("created_at")
    )
    end_text = as_text(incident.get("resolved_at"))
    if not end_text and as_text(incident.get("status")) in _OVER:
        end_text = as_text(incident.get("scheduled_until"))
        if not end_text:
            raise ValueError("the status is over but `resolved_at` is empty; fill it in")
    start = parser.read(start_text)
    end = parser.read(end_text) if end_text else OPEN
    # An incident that is posted after the fact is resolved a moment before it is created.
    if end < start - 1:
        raise ValueError(f"the end ({end_text}) is before the start ({start_text}); correct one of them")
    return start, max(start, end)


def _components(incident: dict[str, Any]) -> list[str]:
    listed = _objects(incident.get("components")) or [
        component
        for update in _objects(incident.get("incident_updates"))
        for component in _objects(update.get("affected_components"))
    ]
    return list(dict.fromkeys(as_text(component.get("name")) for component in listed))


def _objects(value: object) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
