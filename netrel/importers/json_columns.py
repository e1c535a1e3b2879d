"""JSON records as the cells of a table: one record at a time, or a batch by column."""

import marshal
import re
from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from netrel.importers.text import MAX_DEPTH, too_deep
from netrel.model.problems import SourceLocation

# A batch with more keys than this, or nested deeper, is no regular table, and is read record by record.
MAX_BATCH_KEYS, MAX_BATCH_DEPTH = 200, 8

_HALF_A_PAIR = re.compile("[\ud800-\udfff]")
_NULL = type(None)
_ABSENT = ...  # unlike null, it gives no column
_UNSHARED = 2  # the last version of marshal that writes equal values alike


def flattened(
    record: dict[str, Any], location: SourceLocation, prefix: str = "", depth: int = 0
) -> dict[str, str]:
    """A record as cells. {"host": {"name": "a"}} has the column host.name; a list's items are joined by |."""
    if depth > MAX_DEPTH:
        raise too_deep(location)
    cells: dict[str, str] = {}
    for key, value in record.items():
        if not key.isascii():
            key = as_text(key)
        if type(value) is str and value.isascii():
            cells[prefix + key] = value.strip()
            continue
        if not isinstance(value, str | bool | dict | list | None):
            value = [item for _, item in value]  # a JsonList
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                inner = flattened(item, location, f"{prefix}{key}.", depth + 1)
            else:
                inner = {prefix + key: as_text(item)}
            for name, cell in inner.items():
                cells[name] = f"{cells[name]}|{cell}" if cells.get(name, cell) != cell else cell
    return cells


def as_text(value: Any) -> str:
    """A JSON value as a trimmed cell; null and objects give an empty one."""
    if isinstance(value, str):
        return _HALF_A_PAIR.sub("\ufffd", value).strip()
    if isinstance(value, list):  # networkx writes a node such as (0, 1) so
        return ",".join(as_text(item) for item in value if not isinstance(item, list))
    return str(value).lower() if isinstance(value, bool) else ""


def keys_of(records: Sequence[dict[str, Any]]) -> dict[str, None]:
    """Every key of any record, in order. Most often they all have the same."""
    keys = dict.fromkeys(records[0]) if records else {}
    return keys if set().union(*records) == keys.keys() else dict.fromkeys(chain.from_iterable(records))


def flattened_columns(
    records: Sequence[dict[str, Any]], location: SourceLocation, prefix: str = "", depth: int = 0
) -> dict[str, list[str]] | None:
    """What `flattened` gives for each record, by column. None if the records are too irregular."""
    keys = keys_of(records)
    if len(keys) > MAX_BATCH_KEYS or depth > MAX_BATCH_DEPTH:
        return None
    columns: dict[str, list[str]] = {}
    for key in keys:
        name = prefix + (key if key.isascii() else as_text(key))
        values: list[Any] = list(map(dict.get, records, repeat(key)))
        types = set(map(type, values))
        inner: dict[str, list[str]] | None
        if types == {str} and "".join(values).isascii():
            inner = {name: list(map(str.strip, values))}
        elif types == {str, _NULL} and "".join(filter(None, values)).isascii():
            inner = {name: [value.strip() if value else "" for value in values]}
        elif types <= {str, bool, _NULL}:
            texts = {value: as_text(value) for value in set(values)}
            inner = {name: list(map(texts.__getitem__, values))}
        elif types == {dict}:
            inner = flattened_columns(values, location, f"{name}.", depth + 1)
        else:
            values = list(map(dict.get, records, repeat(key), repeat(_ABSENT)))
            inner = _irregular_columns(key, values, location, prefix, depth)
        if inner is None or not columns.keys().isdisjoint(inner):
            return None
        columns |= inner
    return columns


def _irregular_columns(
    key: str, values: list[Any], location: SourceLocation, prefix: str, depth: int
) -> dict[str, list[str]] | None:
    """A list of hosts or tags repeats from record to record, so each distinct one is flattened once."""
    try:
        texts = list(map(marshal.dumps, values, repeat(_UNSHARED)))  # a key for each, far quicker than repr
    except ValueError:
        raise too_deep(location) from None
    distinct = dict(zip(texts, values, strict=True))
    fields = ({} if value is _ABSENT else {key: value} for value in distinct.values())
    columns = flattened_columns([flattened(each, location, prefix, depth) for each in fields], location)
    position = {text: index for index, text in enumerate(distinct)}
    rows = list(map(position.__getitem__, texts))
    return columns and {name: list(map(cells.__getitem__, rows)) for name, cells in columns.items()}
