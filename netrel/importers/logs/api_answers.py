"""JSON as APIs give it: lists of rows nested inside other records, and signs that there are more pages."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice
from typing import Any

from netrel.importers.headings import squeezed
from netrel.importers.json_file import BATCH_RECORDS, JsonList, as_text, parse_json
from netrel.importers.table_rows import Table
from netrel.importers.tables import Accepts, Source, json_table
from netrel.model.problems import SourceLocation, input_error

MAX_LIST_DEPTH = 3  # of objects around the list, as in {"data": {"search": {"events": [...]}}}
RECORDS_TRIED = 100  # to find the key that holds each record's rows

_Entry = tuple[int, int, dict[str, Any]]  # a row's offset in the text, its line, and its fields

# A record that has such a list is a monitor, a notification or a page, and the list has its rows.
_LISTS_OF_ROWS = (
    "logs",
    "alerts",
    "heartbeats",
    "outages",
    "incidents",
    "states",
    "events",
    "results",
    "result",
)
_TOTALS = (
    "total",
    "totalcount",
    "totalrows",
    "totalresults",
    "totalentries",
    "totalitems",
    "count",
    "treesize",
    "odatacount",
)
_MORE = ("more", "hasmore", "hasmoredata", "hasnext", "hasnextpage", "truncated", "istruncated")
_NEXT = (
    "next",
    "nextpage",
    "nextpagetoken",
    "nextpagekey",
    "nextpageurl",
    "nextpagecursor",
    "nexttoken",
    "nextcursor",
    "nextlink",
    "odatanextlink",
    "nexturl",
    "after",
)
_PAGES = ("pages", "totalpages", "lastpage", "pagecount", "numpages")
_PAGING = (
    "",
    "metapage",
    "pagination",
    "paging",
    "meta",
    "metadata",
    "links",
    "metapagination",
    "pageinfo",
    "hits",
)


def nested_table(source: Source, accepts: Accepts) -> Table | None:
    """The rows that stand in a list inside each record, each with its record's other fields."""
    root = source.json
    lists = [root] if isinstance(root, JsonList) else list((root or {}).values())
    for records in (each for each in lists if isinstance(each, JsonList)):
        first = [item for _, (_, item) in zip(range(RECORDS_TRIED), records, strict=False)]
        for key in _LISTS_OF_ROWS:
            if any(isinstance(item, dict) and _holds_records(item.get(key)) for item in first):
                table = json_table(_GatheredList(source, partial(_nested_rows, records, key)))
                if table and accepts(table.header):
                    return table
    return None


def deep_table(source: Source, accepts: Accepts) -> Table | None:
    """The rows of a list that stands below the top level, or of one such list for each monitor."""
    if not isinstance(source.json, dict) or not any(
        isinstance(value, dict) for value in source.json.values()
    ):
        return None
    root = parse_json(source.text, source.path, MAX_LIST_DEPTH)
    for group in _objects_in(root):
        lists = {key: value for key, value in group.items() if isinstance(value, JsonList) and value.offsets}
        tables = [table for table in map(json_table, lists.values()) if table and accepts(table.header)]
        if len(tables) > 1:  # as Uptime Kuma lists heartbeats by monitor
            return json_table(_GatheredList(source, partial(_keyed_rows, lists)))
        if tables:
            return tables[0]
    return None


def sign_of_more_pages(root: JsonList | dict[str, Any] | None) -> str:
    """What in an answer shows that it is not the whole list, such as "total is 900"; or nothing."""
    if not isinstance(root, dict) or ("results" in root and (root.get("next") or root.get("previous"))):
        return ""  # Source has warned of the latter
    lists = [
        value for group in _objects_in(root) for value in group.values() if isinstance(value, JsonList | list)
    ]
    size = max((len(each.offsets if isinstance(each, JsonList) else each) for each in lists), default=0)
    for place, key, value in _fields_in(root):
        inner = value.get("value", value.get("href")) if isinstance(value, dict) else value
        name, text = squeezed(key), as_text(inner)
        number = int(text) if text.isascii() and text.isdigit() and len(text) < 20 else 0
        parent = squeezed(place)
        is_of_paging = parent in _PAGING or parent.endswith("pageinfo")  # as GraphQL nests it
        if is_of_paging and (
            (name in _TOTALS and number > size)
            or (name in _PAGES and number > 1)
            or (name in _MORE and text == "true")
            or (name == "islast" and text == "false")
            or (name in _NEXT and (place or name != "after") and text not in ("", "false", "0"))
            or (name in ("offset", "startat") and number > 0)
        ):
            return (
                f"`{key}` is {text[:40]}, and it holds {size:,}"
                if name in _TOTALS
                else f"`{key}` is {text[:40]}"
            )
    return ""


def _objects_in(root: object, depth: int = MAX_LIST_DEPTH) -> Iterator[dict[str, Any]]:
    if isinstance(root, dict) and depth:
        yield root
        for value in root.values():
            yield from _objects_in(value, depth - 1)


def _fields_in(
    root: dict[str, Any], place: str = "", depth: int = MAX_LIST_DEPTH + 1
) -> Iterator[tuple[str, str, Any]]:
    for key, value in root.items():
        if not isinstance(value, JsonList | list):
            yield place, key, value
        if isinstance(value, dict) and depth > 1:
            yield from _fields_in(value, place + key, depth - 1)


def _holds_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _nested_rows(records: JsonList, key: str) -> Iterator[_Entry]:
    for offset, (line, record) in zip(records.offsets, records.objects(), strict=True):
        shared = {name: value for name, value in record.items() if isinstance(value, str)}
        for item in record[key] if isinstance(record.get(key), list) else ():
            if not isinstance(item, dict):
                message = f"an entry of `{key}` in this record is not an object; correct it"
                raise input_error(SourceLocation(records.file, line), message)
            yield offset, line, shared | item


def _keyed_rows(lists: Mapping[str, JsonList]) -> Iterator[_Entry]:
    for key, records in lists.items():
        for offset, (line, record) in zip(records.offsets, records.objects(), strict=True):
            yield offset, line, {"monitor": key} | record


class _GatheredList(JsonList):
    """Records that are gathered from several places in the file."""

    def __init__(self, source: Source, entries: Callable[[], Iterator[_Entry]]) -> None:
        super().__init__(source.path, source.text)
        self.entries = entries
        remaining = entries()
        while batch := list(islice(remaining, BATCH_RECORDS)):
            self.add([offset for offset, _, _ in batch], [record for _, _, record in batch])

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        return ((line, record) for _, line, record in self.entries())
