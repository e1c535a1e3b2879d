"""Tables, however they were saved: CSV with any delimiter, a spreadsheet, JSON or JSON Lines.

A reader says which headers it accepts. The delimiter and the header's row are those that give such a
header, so a title above it, or commas in a semicolon file, mislead nothing.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

from netrel.importers.json_file import JsonList, flattened, looks_like_json, parse_json
from netrel.importers.text import decode, read_bytes
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing

MAX_LINES = 5_000_000
MAX_TITLE_ROWS = 50
MAX_COLUMNS = 5000
MAX_ROW_ERRORS = 20

_A_TICKET = re.compile(r"#[^\s0-9]*[0-9]\S*")

Row = tuple[int, list[str]]  # its line, and its trimmed cells
Accepts = Callable[[list[str]], bool]

_DELIMITERS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Table:
    """A header, and a way to read the rows below it."""

    file: Path
    format: str
    header: list[str]
    line: int  # of the header
    below: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str = ""

    @property
    def location(self) -> SourceLocation:
        """Where the header is."""
        return SourceLocation(self.file, self.line)

    def rows(self) -> Iterator[Row]:
        """Each row with anything in it, as wide as the header. Every call starts again from the top."""
        header, width = self.header, len(self.header)
        for line, cells in self.below():
            if len(cells) != width:
                if len(cells) < width and is_a_comment(cells):
                    continue
                if any(cells[width:]):
                    message = f"this row has {len(cells)} cells, and the header has {width}"
                    remedy = f"put quotes around a cell that holds '{self.delimiter}'"
                    remedy = remedy if self.delimiter else "give every column a header"
                    raise input_error(SourceLocation(self.file, line), f"{message}; {remedy}")
                cells = (cells + [""] * width)[:width]
            if cells != header:  # as where two exports were joined
                yield line, cells


class Source:
    """A file that is read once, whichever format it turns out to have."""

    def __init__(self, path: Path, warnings: list[Problem]) -> None:
        self.path = path
        self.warnings = warnings
        self.sheets: dict[str, list[list[str]]] = {}
        self.text = ""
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
        root = parse_json(self.text, self.path) if looks_like_json(self.text) else None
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
        """For a message on a file with no accepted header: where its header seems to be, and what it says."""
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
        reader = csv.reader(lines_of(self.text), delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                last = reader.line_num
                if last > line and careful:
                    # A quote that is never closed would swallow the rows below it.
                    list(csv.reader(self._lines[line - 1 : last], reader.dialect, strict=True))
                cells = list(map(str.strip, cells))
                if any(cells):
                    yield line, cells
                line = last + 1
        except csv.Error:
            if careful:
                limit = f"or is past the limit of {csv.field_size_limit():,} characters"
                message = f"a cell in this row has no closing quote, {limit}; mend the row"
                raise input_error(SourceLocation(self.path, line), message) from None

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    def _table(
        self, rows: Callable[..., Iterator[Row]], accepts: Accepts, mark: str, sheet: str = ""
    ) -> Table | None:
        for index, (line, cells) in enumerate(islice(rows(careful=False), MAX_TITLE_ROWS + 1)):
            if len(cells) <= MAX_COLUMNS and accepts(cells):
                kind = "spreadsheet" if sheet else "TSV table" if mark == "\t" else "CSV table"
                return Table(self.path, kind, cells, line, partial(_after, rows, index + 1), mark, sheet)
        return None

    def _json_tables(self) -> Iterator[Table]:
        root = self.json
        if isinstance(root, dict):
            lists = [value for value in root.values() if isinstance(value, JsonList)]
            start = [self.text.index("{")]
            lists.append(JsonList(self.path, self.text, start, telling=start))  # JSON Lines of one line
        else:
            lists = [root] if root else []
        for records in lists:
            line, first = next(iter(records), (1, None))
            if isinstance(first, dict):
                yield _json_table(records, line)


def is_a_comment(cells: list[str]) -> bool:
    """A row of data may start with # too, as a ticket or circuit such as #12 or #INC-12 does."""
    return cells[0].startswith("#") and not (len(cells) > 1 and _A_TICKET.fullmatch(cells[0]))


def _json_table(records: JsonList, first_line: int) -> Table:
    location = SourceLocation(records.file, first_line)
    columns: dict[str, str] = {}
    for _, record in JsonList(records.file, records.text, records.telling).objects():
        columns |= flattened(record, location)
        if len(columns) > MAX_COLUMNS:
            raise input_error(
                location, f"these records are past the limit of {MAX_COLUMNS:,} keys; drop unused ones"
            )
    header = list(columns)

    def rows() -> Iterator[Row]:
        for line, record in records.objects():
            cells = flattened(record, location)
            if any(cells.values()):
                yield line, [cells.get(name, "") for name in header]

    return Table(records.file, "JSON table", header, first_line, rows)


def _sheet_rows(rows: list[list[str]], careful: bool = True) -> Iterator[Row]:
    for line, cells in enumerate(rows, 1):
        if any(trimmed := [cell.strip() for cell in cells]):
            yield line, trimmed


def _after(rows: Callable[[], Iterator[Row]], count: int) -> Iterator[Row]:
    return islice(rows(), count, None)


def _has_cells(least: int, cells: list[str]) -> bool:
    return sum(map(bool, cells)) >= least


def lines_of(text: str) -> Iterable[str]:
    """With their ends, and without a second copy of a large text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**16) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


@dataclass
class RowErrors:
    """Gathers the rows that cannot be read, up to a screenful."""

    file: Path
    problems: list[Problem] = field(default_factory=list)

    def add(self, line: int, message: object) -> None:
        """Record a row's error. One too many raises them all."""
        if len(self.problems) == MAX_ROW_ERRORS:
            more = "this row cannot be read either, and reading stops here; mend those above first"
            raise CaseError(*self.problems, Problem(SourceLocation(self.file, line), more))
        self.problems.append(Problem(SourceLocation(self.file, line), str(message)))

    def stop(self) -> None:
        """Raise the recorded errors, if there are any."""
        if self.problems:
            raise CaseError(*self.problems)
