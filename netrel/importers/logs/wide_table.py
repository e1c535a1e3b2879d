"""Samples with a column for each element, as Grafana and spreadsheets save a chart's data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from netrel.importers.headings import find_column, is_blank, is_total
from netrel.importers.logs import column_names
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.logs.rows import STANDING
from netrel.importers.logs.state_words import Meaning, StateWords
from netrel.importers.logs.table import read_tables
from netrel.importers.table_rows import Batch, Row, Table
from netrel.importers.tables import Source
from netrel.model.problems import listing

ROWS_TRIED = 200  # to see which columns hold states
STATE_SHARE = 0.75  # of such a column's cells. The others are errors when they are read.

_NO_SAMPLE = "no data"


@dataclass(frozen=True)
class WideTable:
    """A table, with its column of times and those of states."""

    table: Table
    time: int
    states: list[int]

    def narrowed(self) -> Table:
        """The same samples, with a row for each."""
        header = [self.table.header[self.time], "element", "state"]
        name = f"{self.table.format} with a column for each element"
        return replace(self.table, format=name, header=header, below=self._rows, blocks=self._blocks)

    def _blocks(self) -> Iterator[Batch]:
        for batch in self.table.batches(self.table.refuse):
            if is_total(batch.columns[self.time][-1]):
                batch = Batch(batch.lines[:-1], [cells[:-1] for cells in batch.columns])
            for column in self.states if batch.lines else ():
                cells = batch.columns[column]
                words = {cell: _NO_SAMPLE if is_blank(cell) else cell for cell in set(cells)}
                names = [self.table.header[column]] * len(cells)
                yield Batch(batch.lines, [batch.columns[self.time], names, [words[each] for each in cells]])

    def _rows(self) -> Iterator[Row]:
        return chain.from_iterable(batch.rows() for batch in self._blocks())


def wide_tables(source: Source, rules: LogRules) -> list[WideTable]:
    """The tables that have a column of times, and states in most of their other columns."""
    words, found = StateWords(rules.states), []
    for table in source.tables(lambda header: find_column(header, column_names.TIME) is not None):
        time = find_column(table.header, column_names.TIME) or 0
        rows = [cells for _, cells in islice(table.below(), ROWS_TRIED) if not any(map(is_total, cells))]
        others = [at for at, name in enumerate(table.header) if name and at != time]
        filled = {at: [row[at] for row in rows if at < len(row) and not is_blank(row[at])] for at in others}
        states = [at for at in others if _are_states(filled[at], words)]
        if 2 * len(states) > len(others) and any(filled[at] for at in states):
            found.append(WideTable(table, time, states))
    return found


def read_wide_tables(tables: list[WideTable], rules: LogRules) -> LogRecords:
    """Each cell counts as a row."""
    records = read_tables([wide.narrowed() for wide in tables], rules)
    records.events.array["code"] |= STANDING
    records.name_column, records.columns_read = "", {}
    for wide in tables:
        header = wide.table.header
        records.columns_read |= {header[wide.time]: "time"} | {header[at]: "state" for at in wide.states}
    names = dict.fromkeys(name for wide in tables for name in wide.table.header)
    records.columns_left_out = [name for name in names if name and name not in records.columns_read]
    if records.columns_left_out:
        message = f"these columns hold no states, and are not read: {listing(records.columns_left_out)}"
        records.warn("columns", tables[0].table.line, f"{message}; list their values under `states`")
    return records


def _are_states(cells: list[str], words: StateWords) -> bool:
    known = {
        cell
        for cell in set(cells)
        if cell.removesuffix(".0") in ("0", "1", "2") or words.meaning(cell) is not Meaning.UNKNOWN
    }
    return sum(cell in known for cell in cells) >= STATE_SHARE * len(cells)
