"""An outage log, recognised from its content."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from netrel.importers.headings import squeezed
from netrel.importers.json_file import JsonList
from netrel.importers.logs.api_answers import deep_table, nested_table, sign_of_more_pages
from netrel.importers.logs.columns import layout_of
from netrel.importers.logs.nagios import is_nagios, read_nagios
from netrel.importers.logs.prometheus import is_prometheus, read_prometheus
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.logs.statuspage import incident_lists, read_statuspage
from netrel.importers.logs.syslog import is_syslog, read_syslog
from netrel.importers.logs.table import is_log_header, read_tables
from netrel.importers.logs.wide_table import read_wide_tables, wide_tables
from netrel.importers.logs.zabbix import is_event_export, read_event_export
from netrel.importers.table_rows import Table
from netrel.importers.tables import MAX_TITLE_ROWS, Source, json_table
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing


def read_log(path: Path, rules: LogRules, warnings: list[Problem]) -> LogRecords:
    """Read a log in any known format. Raises CaseError for an unknown format or unreadable rows."""
    source = Source(path, warnings)
    bad_lines: dict[int, str] = {}
    source.on_bad_line = bad_lines.__setitem__
    try:
        records = _recognised(source, rules)
    except CaseError:
        if bad_lines and not rules.skip_unreadable:  # whatever else is wrong may follow from that
            line, error = next(iter(bad_lines.items()))
            raise input_error(SourceLocation(path, line), error) from None
        raise
    for line, error in bad_lines.items():
        records.unreadable(line, error)
    records.stop_on_errors()
    if sign := sign_of_more_pages(source.json):
        records.warnings.pop("page", None)
        message = f"this is one page of a longer answer ({sign}), so outages may be missing"
        records.warn("page", 1, f"{message}; fetch the other pages, and list each under `file`")
    if records.parser:
        records.parser.every_time = tuple  # it holds the file's text
    return records


def _recognised(source: Source, rules: LogRules) -> LogRecords:
    if incident_lists(source):
        return read_statuspage(source, rules)
    if is_prometheus(source):
        return read_prometheus(source, rules)
    if tables := _tables(source, rules):
        if is_event_export(tables[0].header) and not rules.columns:
            return read_event_export(tables[0], rules)
        if is_log_header(tables[0].header, rules):
            return _read_tables(source, tables, rules)
    if is_nagios(source.text):
        return read_nagios(source, rules)
    if is_syslog(source.text, rules):
        return read_syslog(source, rules)
    if not rules.columns and (wide := wide_tables(source, rules)):
        return read_wide_tables(wide, rules)
    if _is_an_empty_list(source):
        return LogRecords(source.path, "JSON table")
    raise _unrecognised(source, rules)


def _tables(source: Source, rules: LogRules) -> list[Table]:
    def accepts(header: list[str]) -> bool:
        return is_event_export(header) or is_log_header(header, rules)

    if source.json is not None:
        table = nested_table(source, accepts)
        tables = [] if table else source.tables(accepts)
        # The whole answer as one record would join its rows' cells, so a list further down comes first.
        if not table and (
            not tables or (any("." in name for name in tables[0].header) and not tables[0].blocks)
        ):
            table = deep_table(source, accepts)
        return [table] if table else tables
    numbers = [
        int(name) for name in rules.columns.values() if name.isascii() and name.isdigit() and len(name) < 9
    ]
    if (
        numbers
        and len(numbers) == len(rules.columns)
        and (tables := _by_position(source, rules, max(numbers)))
    ):
        return tables
    return source.tables(accepts)


def _by_position(source: Source, rules: LogRules, least_width: int) -> list[Table]:
    """A table whose columns the case names by number. It starts at the first row with digits in a time."""
    times = [int(rules.columns[role]) - 1 for role in ("start", "time", "end") if role in rules.columns]

    def is_a_row(cells: list[str]) -> bool:
        is_wide = bool(times) and len(cells) >= least_width - 1 and len(cells) > min(times) >= 0
        return is_wide and sum(map(str.isdigit, cells[min(times)])) > 3  # the last cell may be left off

    tables = []
    for table in source.tables(is_a_row):
        below = islice(table.below(), MAX_TITLE_ROWS)
        width = max(least_width, len(table.header), *(len(cells) for _, cells in below))
        header = [str(number) for number in range(1, width + 1)]
        tables.append(replace(table, header=header, below=table.rows_with_header, blocks=None))
    return tables


def _read_tables(source: Source, tables: list[Table], rules: LogRules) -> LogRecords:
    """A syslog server's export is read as plain lines if its columns give no link message."""
    layout = layout_of(tables[0].header, rules.columns)
    is_of_messages = not layout.has_outages and layout.state is None and layout.message is not None
    try:
        records = read_tables(tables, rules)
        records.errors.stop()
    except CaseError:
        with suppress(CaseError):
            if not layout.has_outages and len((lines := read_syslog(source, rules)).events.array):
                lines.errors.stop()
                return lines
        raise
    read = {table.sheet for table in tables}
    if unread := [name for name, rows in source.sheets.items() if name not in read and len(rows) > 1]:
        records.warn(
            "sheets", 1, f"these sheets have no header of an outage log, and are not read: {listing(unread)}"
        )
    _warn_of_other_lists(source, rules, records)
    if records.series or records.warnings.keys() & {"unread", "port"}:
        return records
    if is_syslog(source.text, rules) and len((lines := read_syslog(source, rules)).events.array):
        return lines
    is_plainly_a_log = not is_of_messages or squeezed(tables[0].header[layout.message or 0]).endswith(
        ("message", "msg")
    )
    if not (is_plainly_a_log or is_syslog(source.text, rules)):
        raise _unrecognised(source, rules)
    return records


def _warn_of_other_lists(source: Source, rules: LogRules, records: LogRecords) -> None:
    """Only the first list of rows is read, and an answer may have several, such as `open` and `closed`."""
    members = source.json.items() if isinstance(source.json, dict) else ()
    lists = {key: value for key, value in members if isinstance(value, JsonList) and value.keys}
    tables = {key: json_table(value) for key, value in lists.items()} if len(lists) > 1 else {}
    logs = [f"`{key}`" for key, table in tables.items() if table and is_log_header(table.header, rules)]
    if logs[1:]:
        message = f"only the rows under {logs[0]} are read, not those under {listing(logs[1:])}"
        records.warn("lists", 1, f"{message}; save each list in a file of its own")


def _is_an_empty_list(source: Source) -> bool:
    values = source.json.values() if isinstance(source.json, dict) else [source.json]
    lists = [value for value in values if isinstance(value, JsonList)]
    return bool(lists) and not any(items.offsets for items in lists)


def _unrecognised(source: Source, rules: LogRules) -> CaseError:
    location, found = source.likely_header()
    needs = "a table needs a start and an end or a duration, or a time and a state"
    remedy = "check the names under `columns`"
    if not rules.columns:
        remedy = "name those columns under `outages.columns`, by number if there is no header"
    return input_error(location, f"this is not an outage log that is read: {found}; {needs}, so {remedy}")
