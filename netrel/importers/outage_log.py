"""An outage log, recognised from its content."""

from pathlib import Path

from netrel.importers.json_file import JsonList
from netrel.importers.logs.nagios import is_nagios, read_nagios
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.logs.statuspage import incident_lists, read_statuspage
from netrel.importers.logs.syslog import is_syslog, read_syslog
from netrel.importers.logs.table import is_log_header, read_tables
from netrel.importers.logs.zabbix import is_event_export, read_event_export
from netrel.importers.tables import Source
from netrel.model.problems import CaseError, Problem, input_error, listing


def read_log(path: Path, rules: LogRules, warnings: list[Problem]) -> LogRecords:
    """Read a log in any known format. Raises CaseError for an unknown format or unreadable rows."""
    records = _recognised(Source(path, warnings), rules)
    records.errors.stop()
    return records


def _recognised(source: Source, rules: LogRules) -> LogRecords:
    if incident_lists(source):
        return read_statuspage(source, rules)
    tables = source.tables(lambda header: is_event_export(header) or is_log_header(header, rules))
    if tables and is_event_export(tables[0].header) and not rules.columns:
        return read_event_export(tables[0], rules)
    if tables and is_log_header(tables[0].header, rules):
        records = read_tables(tables, rules)
        read = {table.sheet for table in tables}
        if unread := [name for name, rows in source.sheets.items() if name not in read and len(rows) > 1]:
            message = f"these sheets have no header of an outage log, and are not read: {listing(unread)}"
            records.warn("sheets", 1, message)
        if records.events or records.outages or records.quiet or not is_syslog(source.text):
            return records  # unless its messages are those of a syslog server, exported as a table
    if is_nagios(source.text):
        return read_nagios(source, rules)
    if is_syslog(source.text):
        return read_syslog(source, rules)
    if _is_an_empty_list(source):
        return LogRecords(source.path, "JSON table")
    raise _unrecognised(source, rules)


def _is_an_empty_list(source: Source) -> bool:
    values = source.json.values() if isinstance(source.json, dict) else [source.json]
    lists = [value for value in values if isinstance(value, JsonList)]
    return bool(lists) and not any(items.offsets for items in lists)


def _unrecognised(source: Source, rules: LogRules) -> CaseError:
    location, found = source.likely_header()
    needs = "a table needs a start and an end or a duration, or a time and a state"
    remedy = (
        "check the names under `columns`" if rules.columns else "name those columns under `outages.columns`"
    )
    return input_error(location, f"this is not an outage log that is read: {found}; {needs}, so {remedy}")
