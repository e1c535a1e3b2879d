"""Tables, however they were saved: CSV with any delimiter, a spreadsheet, JSON or JSON Lines.

A reader says which headers it accepts. The delimiter and the header's row are those that give such a
header, so a title above it, or commas in a semicolon file, mislead nothing.
"""

import csv
import io
import math
from array import array
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

from netrel.importers.json_file import JsonList, OnBadLine, flattened, looks_like_json, parse_json
from netrel.importers.table_rows import BATCH_ROWS, Batch
from netrel.importers.table_rows import Row as Row
from netrel.importers.table_rows import Table as Table
from netrel.importers.table_rows import is_a_comment as is_a_comment
from netrel.importers.text import decode, read_bytes
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing

MAX_LINES = 5_000_000
MAX_TITLE_ROWS = 50
MAX_COLUMNS = 5000
MAX_ROW_ERRORS = 20


Accepts = Callable[[list[str]], bool]

_DELIMITERS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Source:
    """A file that is read once, whichever format it turns out to have."""

    def __init__(self, path: Path, warnings: list[Problem]) -> None:
        self.path = path
        self.warnings = warnings
        self.sheets: dict[str, list[list[str]]] = {}
        self.text = ""
        self.on_bad_line: OnBadLine | None = None  # set to skip the lines of JSON Lines that are not valid
        data = read_bytes(path)
        if data.startswith(_WORKBOOK_MARKS):
            from netrel.importers.workbook import read_sheets

            self.sheets = read_sheets(data, path, warnings)
        else:
            self.text = decode(data, path, warnings)
        if self.text.count("\n") > MAX_LINES:
            raise input_error(
                SourceLocation(path),
                f"this file is past the limit of {MAX_LINES:,} lines; filter or split it",
            )

    @cached_property
    def json(self) -> JsonList | dict[str, Any] | None:
        """The parsed content, or None if the file is not JSON."""
        root = parse_json(self.text, self.path, 1, self.on_bad_line) if looks_like_json(self.text) else None
        if isinstance(root, dict) and "results" in root and (root.get("next") or root.get("previous")):
            message = "this is one page of an API's answer, and the other pages are not read"
            self.warnings.append(
                Problem(SourceLocation(self.path), f"{message}; export all the records in one")
            )
        return root

    def tables(self, accepts: Accepts) -> list[Table]:
        """Those with an accepted header: one at most, but for a spreadsheet's sheets."""
        if self.json is not None:
            return list(islice((table for table in self._json_tables() if accepts(table.header)), 1))
        if self.sheets:
            sheets = ((name, partial(_sheet_rows, rows)) for name, rows in self.sheets.items())
            return [table for name, rows in sheets if (table := self._table(rows, accepts, "", name))]
        found = (self._table(partial(self.split, mark), accepts, mark) for mark in _DELIMITERS)
        return sorted(filter(None, found), key=lambda table: (-len(table.header), table.line))[:1]

    def table(self, accepts: Accepts) -> Table | None:
        """The first table with an accepted header. Further sheets get a warning."""
        tables = self.tables(accepts)
        if len(tables) > 1:
            message = (
                f"only the sheet '{tables[0].sheet}' is read, not {listing(t.sheet for t in tables[1:])}"
            )
            self.warnings.append(Problem(tables[0].location, f"{message}; put every row on one sheet"))
        return tables[0] if tables else None

    def likely_header(self) -> tuple[SourceLocation, str]:
        """For a message on a file with no accepted header: where its header seems to be, and what it says.

        Raises CaseError if that line opens JSON, since no advice on headers would help.
        """
        for line, (text, following) in enumerate(
            pairwise([*islice(lines_of(self.text), MAX_TITLE_ROWS), ""]), 1
        ):
            if self.json is None and text.strip() and looks_like_json(text + following):
                message = (
                    "JSON starts here, below other text such as a comment or a command; remove that text"
                )
                raise input_error(SourceLocation(self.path, line), message)
        for mark in _DELIMITERS:
            for line, cells in islice(self.split(mark, careful=False), MAX_TITLE_ROWS + 1):
                if len(cells) > MAX_COLUMNS and self.json is None:
                    return SourceLocation(self.path, line), f"it is past the limit of {MAX_COLUMNS:,} columns"
        for least in (3, 2, 1):
            if tables := self.tables(partial(_has_cells, least)):
                return tables[0].location, "its header has " + listing(
                    cell[:40] for cell in tables[0].header if cell
                )
        return SourceLocation(self.path), "it is empty"

    def split(self, delimiter: str, careful: bool = True) -> Iterator[Row]:
        """The text's rows, split at this delimiter. With `careful`, an unclosed quote is an error."""
        return self._split_lines(lines_of(self.text), 1, delimiter, careful)

    def _split_lines(
        self, lines: Iterable[str], first: int, delimiter: str, careful: bool, stop: float = math.inf
    ) -> Generator[Row, None, int]:
        """The rows that start before the line `stop`. Returns the number of the next line."""
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        line = first
        try:
            for cells in reader:
                last = first - 1 + reader.line_num
                if last > line and careful:
                    # A quote that is never closed would swallow the rows below it.
                    list(csv.reader(self._lines[line - 1 : last], reader.dialect, strict=True))
                cells = list(map(str.strip, cells))
                if any(cells):
                    yield line, cells
                line = last + 1
                if line >= stop:
                    break
        except csv.Error:
            if careful:
                limit = f"or is past the limit of {csv.field_size_limit():,} characters"
                message = f"a cell in this row has no closing quote, {limit}; mend the row"
                raise input_error(SourceLocation(self.path, line), message) from None
        return line

    def _blocks(self, delimiter: str, width: int, first: int) -> Iterator[Batch | list[Row]]:
        """The rows from the line `first` on. Lines that are one full row each are split in one call."""
        lines = islice(lines_of(self.text), first - 1, None)
        while block := list(islice(lines, BATCH_ROWS)):
            stop = first + len(block)
            if columns := _regular_columns(block, delimiter, width):
                yield Batch(range(first, stop), columns)
                first = stop
                continue
            rows, reader = [], self._split_lines(chain(block, lines), first, delimiter, True, stop)
            try:
                while True:
                    rows.append(next(reader))
            except StopIteration as end:
                first = end.value
            yield rows

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    def _table(
        self, rows: Callable[..., Iterator[Row]], accepts: Accepts, mark: str, sheet: str = ""
    ) -> Table | None:
        for index, (line, cells) in enumerate(islice(rows(careful=False), MAX_TITLE_ROWS + 1)):
            if len(cells) <= MAX_COLUMNS and accepts(cells):
                kind = "spreadsheet" if sheet else "TSV table" if mark == "\t" else "CSV table"
                below = partial(_after, rows, index + 1)
                is_one_line = mark and self._header_is_one_line(line, mark, cells)
                blocks = partial(self._blocks, mark, len(cells), line + 1) if is_one_line else None
                return Table(self.path, kind, cells, line, below, mark, sheet, blocks)
        return None

    def _header_is_one_line(self, line: int, mark: str, cells: list[str]) -> bool:
        text = next(islice(lines_of(self.text), line - 1, None))
        return text.count('"') % 2 == 0 and not any("\n" in cell for cell in cells)

    def _json_tables(self) -> Iterator[Table]:
        root = self.json
        if isinstance(root, dict):
            lists = [value for value in root.values() if isinstance(value, JsonList)]
            start = array("q", [self.text.index("{")])
            lists.append(JsonList(self.path, self.text, start, packed=None))  # JSON Lines of one line
        else:
            lists = [root] if root else []
        return filter(None, map(json_table, lists))


def json_table(records: JsonList) -> Table | None:
    """A table with a column for each key of the records. None if they are not objects."""
    first_line, first = next(iter(records), (1, None))
    if not isinstance(first, dict):
        return None
    location = SourceLocation(records.file, first_line)
    keys: dict[str, str] = {}
    one_by_one = (flattened(record, location) for _, record in records.objects())
    for columns in (columns for _, columns in records.packed) if records.packed else one_by_one:
        keys |= columns
        if len(keys) > MAX_COLUMNS:
            message = f"these records are past the limit of {MAX_COLUMNS:,} keys; drop unused ones"
            raise input_error(location, message)
    header = list(keys)

    def rows() -> Iterator[Row]:
        for line, record in records.objects():
            cells = flattened(record, location)
            if any(cells.values()):
                yield line, [cells.get(name, "") for name in header]

    def blocks() -> Iterator[Batch]:
        for lines, columns in records.packed_batches():
            yield Batch(lines, [columns.get(name) or [""] * len(lines) for name in header])

    return Table(
        records.file, "JSON table", header, first_line, rows, blocks=blocks if records.packed else None
    )


def _regular_columns(lines: list[str], delimiter: str, width: int) -> list[list[str]] | None:
    """The trimmed cells by column, if each line is one row of this width."""
    text = "".join(lines)
    is_whole = text.endswith("\n") and max(map(len, lines)) <= csv.field_size_limit()
    quotes = text.count('"')
    # Where no cell has quotes, or all have, one split does it. Each line's end becomes a cell, as a check.
    cells: list[str] = []
    if is_whole and not quotes:
        cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)[:-1]
    elif is_whole and quotes == 2 * width * len(lines) and text[0] == '"':
        between = f'"{delimiter}"'
        cells = f'{text[1:]}"'.replace('"\n"', f"{between}\n{between}").split(between)[:-1]
    step = width + 1
    if len(cells) != step * len(lines) or cells[width::step] != ["\n"] * len(lines):
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            return None
        if len(rows) != len(lines) or set(map(len, rows)) != {width}:
            return None
        cells, step = list(chain.from_iterable(rows)), width
    return [list(map(str.strip, cells[column::step])) for column in range(width)]


def _sheet_rows(rows: list[list[str]], careful: bool = True) -> Iterator[Row]:
    for line, cells in enumerate(rows, 1):
        if any(trimmed := list(map(str.strip, cells))):
            yield line, trimmed


def _after(rows: Callable[[], Iterator[Row]], count: int) -> Iterator[Row]:
    return islice(rows(), count, None)


def _has_cells(least: int, cells: list[str]) -> bool:
    return sum(map(bool, cells)) >= least


def lines_of(text: str) -> Iterator[str]:
    """With their ends, and without a second copy of a large text."""
    return chain.from_iterable(map(io.StringIO, chunks_of(text, 2**16)))


def chunks_of(text: str, size: int) -> Iterator[str]:
    """Whole lines, about `size` characters at a time."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end]
        start = end


@dataclass
class RowErrors:
    """Gathers the rows that cannot be read, up to a screenful."""

    file: Path
    problems: list[Problem] = field(default_factory=list)

    def add(self, line: int, message: object) -> None:
        """Record a row's error. One too many raises them all."""
        if any(
            each.location == SourceLocation(self.file, line) and each.message.startswith(str(message))
            for each in self.problems
        ):
            return  # as each cell of a wide table's row has the same bad time
        if len(self.problems) == MAX_ROW_ERRORS:
            more = "this row cannot be read either, and reading stops here; mend those above first"
            raise CaseError(*self.problems, Problem(SourceLocation(self.file, line), more))
        self.problems.append(Problem(SourceLocation(self.file, line), str(message)))

    def stop(self) -> None:
        """Raise the recorded errors, if there are any."""
        if self.problems:
            raise CaseError(*self.problems)
