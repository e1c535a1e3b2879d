"""Syslog, or a monitor's event log, saved as a table with a column of messages."""

import math

import numpy as np

from netrel.importers.clock import TimeParser
from netrel.importers.headings import find_column, squeezed, synonyms
from netrel.importers.logs import column_names
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.message_cache import MessageCache
from netrel.importers.logs.message_events import COLUMNS, UNRELATED, Message, MessageEvents, could_be_a_host
from netrel.importers.logs.records import LogRecords
from netrel.importers.logs.rows import IGNORED
from netrel.importers.logs.survey import Survey
from netrel.importers.logs.syslog_times import STAMP
from netrel.importers.time_columns import TimeColumns

_NOT_OF_HOSTS = synonyms(
    "severity, level, priority, facility, program, tag, type, category, status, index, id"
)


def read_message_table(survey: Survey, records: LogRecords, parser: TimeParser) -> dict[int, str]:
    """Add the table's events to the records. Returns the role of each column that was read."""
    table, layout = survey.table, survey.layout
    time, text_column, host_column = layout.time or layout.start, layout.message or 0, _host_column(survey)
    assert time is not None
    own = [name for name in COLUMNS if name not in map(squeezed, table.header)]
    records.columns += own
    events = MessageEvents(survey.rules, survey.messages, records, own)
    is_ignored, columns = IgnoreFilter(survey.rules, table.header, records), TimeColumns(parser)
    previous = -math.inf

    def read(key: tuple[str, str], line: int) -> Message:
        host, text = key
        if not events.may_matter(text):
            return UNRELATED
        # A whole syslog line in the cell has its own header, which may name the host.
        bare, stamps = STAMP.subn(" ", text, count=2)
        return events.read(bare.strip(), line, host, "" if stamps else None)

    cache = MessageCache(read, survey.rules)
    for batch in table.batches(records.unreadable):
        hosts = [""] * len(batch.lines) if host_column is None else batch.columns[host_column]
        messages = cache.read_all(list(zip(hosts, batch.columns[text_column], strict=True)), batch.lines)
        if is_ignored:
            for index in np.flatnonzero(is_ignored.of_columns(batch.columns)).tolist():
                message = messages[index]
                messages[index] = (
                    message._replace(code=message.code | IGNORED) if message.series >= 0 else UNRELATED
                )
        texts = time.of_batch(batch)
        times = columns.read(texts)
        for index in np.flatnonzero(np.isnan(times)).tolist():
            previous = times[index - 1] if index and not math.isnan(times[index - 1]) else previous
            try:
                times[index] = previous = parser.read(texts[index], previous)
            except ValueError as error:
                if messages[index].series >= 0:
                    records.unreadable(batch.lines[index], error)
            records.take_time_warnings(parser, batch.lines[index])
        events.add(messages, times, batch.lines)
    events.finish()
    records.only_changes = True
    roles = dict.fromkeys(time.columns, "time") | {text_column: "message"}
    if host_column is not None:
        records.name_column, roles[host_column] = table.header[host_column], "device"
    return roles


def _host_column(survey: Survey) -> int | None:
    """By its header; or else the first before the message whose cells could be hosts."""
    layout, header = survey.layout, survey.table.header
    named = layout.name if layout.device is None else layout.device
    if named is not None and "element" in survey.rules.columns:
        return named
    known = find_column(header, column_names.DEVICE + column_names.SENDER)
    if known is not None or named is not None:
        return named if known is None else known
    times = {at for cell in (layout.time, layout.start) if cell for at in cell.columns}
    for column in range(layout.message or 0):
        cells = {cells[column] for cells in survey.rows}
        is_other = column in times or squeezed(header[column]).endswith(_NOT_OF_HOSTS)
        if not is_other and all(" " not in cell and could_be_a_host(cell) for cell in cells):
            return column
    return None
