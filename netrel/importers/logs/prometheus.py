"""The answer to a Prometheus range query. A sample holds for one step, and a missing one is not observed."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from netrel.importers.json_file import JsonList, as_text
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.logs.rows import DOWN, STANDING, UNOBSERVED, UP, new_rows
from netrel.importers.logs.state_words import Meaning, StateWords, states_remedy
from netrel.importers.tables import Source
from netrel.model.problems import SourceLocation, input_error, listing
from netrel.model.time_intervals import Floats

FEW_SAMPLES = 10  # a series with fewer takes its step from the whole file
_TIMES = 1e8, 7.2e9  # in seconds: the years 1973 to 2198

_BOOLEAN = {"1": UP, "0": DOWN, "NaN": UNOBSERVED}
# IF-MIB (RFC 2863): up, down, testing, unknown, dormant, notPresent, lowerLayerDown. Only 1 carries traffic.
_OPER_STATUS = dict.fromkeys("23567", DOWN) | {"1": UP, "4": UNOBSERVED, "NaN": UNOBSERVED}
_GIVEN = {Meaning.UP: UP, Meaning.DOWN: DOWN, Meaning.UNOBSERVED: UNOBSERVED}
_ELEMENT_LABELS = ("element", "link", "circuit")
_HOST_LABELS = ("hostname", "host", "sysName", "target", "instance", "node", "monitor_name", "job")
_INTERFACE_LABELS = ("ifName", "ifDescr", "interface", "device", "ifIndex")


def is_prometheus(source: Source) -> bool:
    """Whether it is the HTTP API's answer, or a list of series as promtool and VictoriaMetrics write it."""
    root = source.json
    first = next(iter(root), (0, None))[1] if isinstance(root, JsonList) else root
    if not isinstance(first, dict):
        return False
    has_answer = isinstance(first.get("data"), dict) and "resultType" in first["data"]
    return has_answer or {"metric", "values"} <= first.keys() or {"status", "errorType"} <= first.keys()


def read_prometheus(source: Source, rules: LogRules) -> LogRecords:
    """Read each sample as an event."""
    records = LogRecords(source.path, "Prometheus range query", rules.skip_unreadable)
    words, steps = StateWords(rules.states), {}
    labels_seen: dict[str, str] = {}
    for line, item in _series(source, records):
        labels = {name: as_text(value) for name, value in item["metric"].items()}
        labels_seen |= labels
        location = SourceLocation(source.path, line)
        times, values = _samples(item, location)
        if not values or labels.get("ifOperStatus", "up") != "up":  # as a state set, it has a series for each
            records.ignored += len(values)
            continue
        subject = _subject(labels, rules.columns, records)
        series = records.series_of(subject, repr(sorted(labels.items())), line)
        rows = new_rows(len(values))
        rows["series"], rows["start"], rows["end"], rows["line"] = series, times, times, line
        if IgnoreFilter(rules, list(labels), records)(list(labels.values())):
            records.ignored += len(values)
            continue
        codes = _codes(labels, set(values), words, records, location)
        rows["code"] = np.fromiter(map(codes.__getitem__, values), np.uint8, len(values)) | STANDING
        records.events.extend(rows)
        steps[series] = np.diff(np.unique(times))
    records.columns = list(labels_seen)
    records.columns_left_out = [name for name in labels_seen if name not in records.columns_read]
    _set_steps(records, steps)
    if records.states and "up" not in records.states.values():
        message = "no sample says up, and the time between samples is not observed"
        records.warn("never up", 1, f"{message}; query the metric itself, with no filter such as `== 0`")
    return records


def _series(source: Source, records: LogRecords) -> Iterator[tuple[int, dict[str, Any]]]:
    root = source.json
    for line, item in root.objects() if isinstance(root, JsonList) else [(1, root or {})]:
        location = SourceLocation(source.path, line)
        if "errorType" in item:
            raise input_error(
                location, f"this query failed ({as_text(item.get('error'))[:200]}); run it again"
            )
        data = item.get("data") if "metric" not in item else {"resultType": "matrix", "result": [item]}
        if not isinstance(data, dict) or data.get("resultType") != "matrix":
            message = (
                "this is the answer to an instant query, which holds no history; use /api/v1/query_range"
            )
            raise input_error(location, message)
        for warning in _items(item.get("warnings")):
            records.warn("query", line, f"Prometheus warned of this answer: {as_text(warning)[:200]}")
        for series in _items(data.get("result")):
            if not (isinstance(series, dict) and isinstance(series.get("metric"), dict)):
                raise input_error(location, "a series here has no `metric`; save the query's answer as it is")
            yield line, series


def _items(value: object) -> list[Any]:
    return (
        [item for _, item in value]
        if isinstance(value, JsonList)
        else value
        if isinstance(value, list)
        else []
    )


def _samples(series: dict[str, Any], location: SourceLocation) -> tuple[Floats, list[str]]:
    try:
        values = _items(series.get("values"))
        if "timestamps" in series:  # VictoriaMetrics, in milliseconds
            times = np.array(list(map(float, _items(series["timestamps"])))) / 1000
        else:
            pairs = list(chain.from_iterable(values))
            times, values = np.array(list(map(float, pairs[::2]))), pairs[1::2]
        are_times = ((_TIMES[0] < times) & (times < _TIMES[1])).all()
        if are_times and len(times) == len(values) and set(map(type, values)) <= {str}:
            return times, values
    except (TypeError, ValueError):
        pass
    raise input_error(
        location, 'a series has samples that are not like [1767225600, "1"]; save the answer as it is'
    )


def _subject(labels: Mapping[str, str], given: Mapping[str, str], records: LogRecords) -> Subject:
    def first(names: tuple[str, ...], role: str) -> str:
        for name in names:
            if labels.get(name):
                records.columns_read[name] = role
                return labels[name]
        return ""

    if "element" in given:
        device = first((given.get("device", ""),), "device")
        return Subject(first((given["element"],), "element"), device, kind="pair" if device else "")
    if name := first(_ELEMENT_LABELS, "element"):
        return Subject(name)
    # node_exporter's `device` is an interface, but on `up` it is more likely a label for the host.
    is_of_host = labels.get("__name__") in ("up", "probe_success")
    if not is_of_host and (interface := first(_INTERFACE_LABELS, "element")):
        return Subject(interface, first(_HOST_LABELS, "device"))
    return Subject(first(("device", *_HOST_LABELS), "element"))


def _codes(
    labels: Mapping[str, str],
    values: set[str],
    words: StateWords,
    records: LogRecords,
    location: SourceLocation,
) -> dict[str, int]:
    name = labels.get("__name__", "")
    if name == "ALERTS":
        message = "ALERTS has samples only while an alert is active, so up time and gaps look the same"
        raise input_error(location, f"{message}; query `up`, `probe_success` or `ifOperStatus`")
    is_status = "ifOperStatus" in name or (
        not name and bool({"ifIndex", "ifName"} & labels.keys()) and "0" not in values
    )
    known = _OPER_STATUS if is_status and "ifOperStatus" not in labels else _BOOLEAN
    codes = {}
    for value in sorted(values):
        given = words.given(value)
        if (code := _GIVEN[given] if given else known.get(value.removesuffix(".0"))) is not None:
            codes[value] = code
            records.states.setdefault(value, ("up", "down", "not observed")[code])
    if unknown := sorted(values - codes.keys()):
        message = f"{name or 'a series'} has the value {listing(unknown, 4)}, which is neither up nor down"
        remedy = f"query `up`, `probe_success` or `ifOperStatus`, or {states_remedy(unknown)}"
        raise input_error(location, f"{message}; {remedy}")
    is_known = is_status or name in ("", "up", "probe_success", "monitor_status") or name.endswith("_up")
    if not is_known and not all(map(words.given, values)):
        message = f"in {name}, 1 is read as up and 0 as down; list them under `outages.states` to be sure"
        records.warn("metric", location.line, message, name)
    return codes


def _set_steps(records: LogRecords, steps: dict[int, Floats]) -> None:
    """The answer does not say its step, so the usual time between samples is taken."""
    every = np.concatenate([np.empty(0), *steps.values()])
    if steps and not len(every):
        message = "no series has two samples, so the step is unknown; query a longer range"
        raise input_error(SourceLocation(records.file), message)
    shortest = float(every.min(initial=np.inf))
    for series, own in steps.items():
        records.steps[series] = (
            float(np.quantile(own, 0.25, method="lower")) if len(own) >= FEW_SAMPLES else shortest
        )
