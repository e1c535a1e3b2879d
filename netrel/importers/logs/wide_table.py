"""Samples with a column for each element, as Grafana and spreadsheets save a chart's data."""

from collections.abc import Iterator
from itertools import chain, islice

from netrel.importers.headings import find_column, is_blank
from netrel.importers.logs import column_names
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.logs.rows import STANDING
from netrel.importers.logs.state_words import Meaning, StateWords
from netrel.importers.logs.table import read_tables
from netrel.importers.table_rows import Batch, Row, Table
from netrel.importers.tables import Source

ROWS_TRIED = 200  # to see that the cells are states

_NO_SAMPLE = "no data"


def wide_tables(source: Source, rules: LogRules) -> list[Table]:
    """The tables that have a column of times, and then only states."""
    words = StateWords(rules.states)
    return [table for table in source.tables(_starts_with_a_time) if _holds_states(table, words)]


def read_wide_tables(tables: list[Table], rules: LogRules) -> LogRecords:
    """Each cell counts as a row."""
    records = read_tables(list(map(_narrowed, tables)), rules)
    records.events.array["code"] |= STANDING
    header = tables[0].header
    records.columns_read = {header[0]: "time"} | dict.fromkeys(header[1:], "state")
    records.name_column = ""
    return records


def _narrowed(table: Table) -> Table:
    names = table.header[1:]

    def blocks() -> Iterator[Batch]:
        for batch in table.batches(table.refuse):
            for name, cells in zip(names, batch.columns[1:], strict=True):
                states = {cell: _NO_SAMPLE if is_blank(cell) else cell for cell in set(cells)}
                yield Batch(
                    batch.lines, [batch.columns[0], [name] * len(cells), [states[each] for each in cells]]
                )

    def rows() -> Iterator[Row]:
        return chain.from_iterable(batch.rows() for batch in blocks())

    header = [table.header[0], "element", "state"]
    format = f"{table.format} with a column for each element"
    return Table(table.file, format, header, table.line, rows, table.delimiter, table.sheet, blocks)


def _starts_with_a_time(header: list[str]) -> bool:
    return len(header) > 1 and all(header) and find_column(header[:1], column_names.TIME) is not None


def _holds_states(table: Table, words: StateWords) -> bool:
    cells = {cell for _, row in islice(table.below(), ROWS_TRIED) for cell in row[1:] if not is_blank(cell)}
    return bool(cells) and all(
        cell.removesuffix(".0") in ("0", "1", "2") or words.meaning(cell) is not Meaning.UNKNOWN
        for cell in cells
    )
