"""A table of outages, periods, up and down events or messages, as monitors and ticket tools export them."""

import math
import re
from collections.abc import Iterator

import numpy as np

from netrel.importers.clock import TimeParser
from netrel.importers.headings import is_total, squeezed
from netrel.importers.logs.columns import Layout, layout_of
from netrel.importers.logs.link_messages import LinkMessages
from netrel.importers.logs.message_table import read_message_table
from netrel.importers.logs.other_problems import warn_of_other_problems
from netrel.importers.logs.outage_times import OutageTimes, unless_blank
from netrel.importers.logs.period_shares import PeriodShares
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.logs.row_meanings import NO_STATE, NOT_A_STATE, RowMeaning, RowMeanings
from netrel.importers.logs.rows import IGNORED, as_lines, new_rows
from netrel.importers.logs.second_readings import better_layout, loose_layout
from netrel.importers.logs.survey import Survey
from netrel.importers.logs.unread_columns import warn_of_unread_columns
from netrel.importers.table_rows import Batch, Table
from netrel.importers.time_columns import TimeColumns
from netrel.model.problems import listing
from netrel.runtime import progress

_A_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b")
_A_SUMMARY = re.compile(r"(?:averages|sums) \(of", re.IGNORECASE)  # as PRTG ends its data


def is_log_header(header: list[str], rules: LogRules) -> bool:
    """Whether this row names the columns of outages or of events."""
    if len(header) < 2 or any(map(_A_DATE.match, header)):  # as in a title: Start, 2026-01-01, End, ...
        return False
    layout = layout_of(header, rules.columns)
    if layout.has_outages or layout.has_events or (layout.share is not None and layout.time):
        return True
    return loose_layout(header, rules.columns) is not None


def read_tables(tables: list[Table], rules: LogRules) -> LogRecords:
    """The tables are those of one file, such as a sheet for each month, and share one order of dates."""
    layouts = [layout_of(table.header, rules.columns) for table in tables]

    def every_time() -> Iterator[str]:
        for table, layout in zip(tables, layouts, strict=True):
            cells = [cell for cell in (layout.start, layout.time, layout.end) if cell]
            for batch in table.batches(lambda line, message: None):
                for times in zip(*(cell.of_batch(batch) for cell in cells), strict=True):
                    yield from times

    export = layouts[0].export
    records = LogRecords(tables[0].file, export.name or tables[0].format, rules.skip_unreadable)
    parser = records.parser = TimeParser(rules.times, every_time)
    messages = LinkMessages(rules.messages)
    surveys = [Survey(table, layout, rules, messages) for table, layout in zip(tables, layouts, strict=True)]
    layouts = [better_layout(survey, records) or survey.layout for survey in surveys]
    for table, layout, survey in zip(tables, layouts, surveys, strict=True):
        records.columns += table.header
        if layout is not survey.layout:
            survey = Survey(table, layout, rules, messages)
        if survey.kind == "messages":
            roles = read_message_table(survey, records, parser)
        else:
            roles = _TableReader(survey, records, parser).read()
            warn_of_unread_columns(survey, roles, records)
        records.columns_read |= {table.header[column]: role for column, role in sorted(roles.items())}
    headers = [name for table in tables for name in table.header]
    for name in headers:
        if any(squeezed(name) == squeezed(column) for column in rules.ignore):
            records.columns_read.setdefault(name, "ignore")
    records.columns_left_out = [
        name for name in dict.fromkeys(headers) if name and name not in records.columns_read
    ]
    if records.rows in export.row_limits:
        message = f"this export has {records.rows:,} rows, the size of one page, so it may be cut off"
        records.warn("page", tables[0].line, f"{message}; export the rest too, and list each under `file`")
    return records


class _TableReader:
    """Reads each batch's ordinary rows by column, and the others one by one."""

    def __init__(self, survey: Survey, records: LogRecords, parser: TimeParser) -> None:
        self.table, self.layout, self.kind = survey.table, survey.layout, survey.kind
        self.records, self.parser = records, parser
        self.meanings = RowMeanings(survey, records)
        self.columns = TimeColumns(parser)
        self.times = OutageTimes(survey.table, survey.layout, parser, survey.rows)
        self.shares = PeriodShares(survey.table, survey.layout, parser) if self.kind == "shares" else None
        self.time = self.layout.time or self.layout.start
        self.previous = -math.inf  # the time of the last event
        self.where = f"on the sheet '{self.table.sheet}', " if self.table.sheet else ""

    def read(self) -> dict[int, str]:
        """Add the rows to the records. Returns the role of each column that was read."""
        table, records, layout = self.table, self.records, self.layout
        records.name_column = "" if layout.name is None else table.header[layout.name]
        for batch in table.batches(lambda line, message: records.unreadable(line, message, self.where)):
            self._read_batch(batch)
            progress.note(f"reading line {batch.lines[-1]:,} of {table.file.name}")
        self.meanings.report()
        if self.shares:
            self.shares.add_periods(records)
        elif self.kind == "periods":
            self._warn_of_split_durations()
        if self.meanings.check is not None:
            warn_of_other_problems(records, table.header[self.meanings.check])
        return _roles(layout, self.kind, self.meanings)

    def _read_batch(self, batch: Batch) -> None:
        numbers, group_of_row = np.unique(self.meanings.groups_of(batch), return_inverse=True)
        groups = [self.meanings.groups[number] for number in numbers.tolist()]
        codes = np.array([group.meaning.code for group in groups])[group_of_row]
        if self.kind == "events" and self.time:
            starts = ends = self.columns.read(self.time.of_batch(batch))
        elif self.kind == "periods":
            starts, ends = self.times.read_ordinary(batch, self.columns)
        else:
            starts = ends = np.full(len(codes), np.nan)
        is_kept = (codes >= 0) & ~np.isnan(ends)
        for index in np.flatnonzero(~is_kept).tolist():
            if index and is_kept[index - 1]:
                self.previous = starts[index - 1]
            if times := self._read_row(
                batch.lines[index], batch.row(index), groups[group_of_row[index]].meaning
            ):
                starts[index], ends[index], is_kept[index] = *times, True
        if is_kept[-1]:
            self.previous = starts[-1]
        counts = np.bincount(group_of_row[is_kept | (codes < 0)], minlength=len(groups))
        for group, count in zip(groups, counts.tolist(), strict=True):
            group.rows += count
        rows = new_rows(int(is_kept.sum()))
        rows["series"] = np.array([group.meaning.series for group in groups])[group_of_row[is_kept]]
        rows["start"], rows["end"], rows["code"] = starts[is_kept], ends[is_kept], codes[is_kept]
        rows["line"] = as_lines(batch.lines)[is_kept]
        (self.records.events if self.kind == "events" else self.records.periods).extend(rows)

    def _read_row(self, line: int, cells: list[str], meaning: RowMeaning) -> tuple[float, float] | None:
        """The row's times. A row that has none to keep is counted here."""
        records, times = self.records, None
        is_ignored = meaning.code == NOT_A_STATE or (meaning.code >= 0 and meaning.code & IGNORED)
        try:
            if meaning.code == NOT_A_STATE:
                records.ignored += 1
            elif self.shares and not is_ignored:
                self.shares.read(line, cells, meaning.series)
            elif (
                times := self._event_time(cells, meaning) if self.kind == "events" else self.times.read(cells)
            ):
                pass
            elif is_ignored or is_total(meaning.subject.name):
                records.ignored += 1
            else:
                records.quiet[meaning.series] += 1
        except ValueError as error:
            first = next(filter(None, cells), "")
            if self.kind != "events" and (is_ignored or is_total(first) or _A_SUMMARY.match(first)):
                records.ignored += 1
            else:
                records.unreadable(line, error, self.where)
        if self.parser.warnings:
            records.take_time_warnings(self.parser, line)
        return times

    def _event_time(self, cells: list[str], meaning: RowMeaning) -> tuple[float, float] | None:
        text = unless_blank(self.time.of(cells)) if self.time else ""
        if meaning.code == NO_STATE and text:
            raise ValueError("this event has no state; fill it in")
        if meaning.code < 0 or (meaning.code & IGNORED and not text):
            return None
        self.previous = self.parser.read(text, self.previous)
        return self.previous, self.previous

    def _warn_of_split_durations(self) -> None:
        """Hours and Minutes may be the parts of one duration, or the same one twice."""
        header, column = self.table.header, self.layout.duration
        units = [name for name in header if squeezed(name) in ("days", "hours", "minutes", "mins", "seconds")]
        if column is None or self.layout.end or "duration" in self.meanings.survey.rules.columns:
            return
        if len(units) > 1 and header[column] in units:
            message = f"of the columns {listing(units)}, only '{header[column]}' is read"
            remedy = "add them up in one column, or name the whole duration under `columns`"
            self.records.warn("units", self.table.line, f"{message}; {remedy}")


def _roles(layout: Layout, kind: str, meanings: RowMeanings) -> dict[int, str]:
    columns = {"element": layout.name, "device": layout.device, "far end": layout.far_end}
    columns |= {"check": meanings.check if meanings.watched is None else meanings.watched}
    columns |= {"state": meanings.state, "state type": layout.state_type}
    times = {"time": layout.time or layout.start}
    if kind != "events":
        times = {"end, if there is no other": layout.later_end, "end": layout.end}
        times["start"] = layout.start or layout.time
        columns |= {"duration": layout.duration} if kind == "periods" else {"coverage": layout.coverage}
    if kind == "shares":
        columns["share of the period"] = layout.share
    roles = {column: role for role, cell in times.items() if cell for column in cell.columns}
    roles |= dict.fromkeys(meanings.subject_columns, "check") | dict.fromkeys(layout.more_names, "element")
    return roles | {column: role for role, column in columns.items() if column is not None}
