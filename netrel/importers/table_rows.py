"""A table once it is found: its header, and its rows one at a time or in batches."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from netrel.importers.json_file import OnBadLine
from netrel.model.problems import SourceLocation, input_error

BATCH_ROWS = 4096  # enough to spread the cost of each numpy call, and few enough to stay in the cache

_A_TICKET = re.compile(r"#[^\s0-9]*[0-9]\S*")

Row = tuple[int, list[str]]  # its line, and its trimmed cells


@dataclass(frozen=True)
class Batch:
    """Consecutive rows of a table, by column, which is the quicker way through many."""

    lines: Sequence[int]
    columns: Sequence[Sequence[str]]

    def row(self, index: int) -> list[str]:
        """The cells of one row."""
        return [column[index] for column in self.columns]

    def rows(self) -> Iterator[Row]:
        """Each row with its line."""
        return zip(self.lines, map(list, zip(*self.columns, strict=True)), strict=True)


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
    # The same rows as `below`, in blocks: a Batch where all are regular, and otherwise a list.
    blocks: Callable[[], Iterator[Batch | list[Row]]] | None = None

    @property
    def location(self) -> SourceLocation:
        """Where the header is."""
        return SourceLocation(self.file, self.line)

    def rows(self) -> Iterator[Row]:
        """Each row with anything in it, as wide as the header. Every call starts again from the top."""
        return self._fitted(self.below(), self.refuse)

    def rows_with_header(self) -> Iterator[Row]:
        """The rows as they stand, from the header on: for a table whose first row turns out to be data."""
        return chain([(self.line, self.header)], self.below())

    def batches(self, on_bad_row: OnBadLine) -> Iterator[Batch]:
        """The same rows in batches. One with too many cells goes to `on_bad_row`."""
        for block in self.blocks() if self.blocks else _in_lists(self.below()):
            if isinstance(block, Batch):
                if self._is_all_data(block):
                    yield block
                    continue
                block = [row for row in block.rows() if any(row[1])]
            if rows := list(self._fitted(block, on_bad_row)):
                lines, cells = zip(*rows, strict=True)
                yield Batch(lines, list(zip(*cells, strict=True)))

    def _is_all_data(self, batch: Batch) -> bool:
        first = batch.columns[0]
        return self.header[0] not in first and (all(first) or all(map(any, zip(*batch.columns, strict=True))))

    def _fitted(self, rows: Iterable[Row], on_bad_row: OnBadLine) -> Iterator[Row]:
        header, width = self.header, len(self.header)
        for line, cells in rows:
            if len(cells) != width:
                if len(cells) < width and is_a_comment(cells):
                    continue
                if any(cells[width:]):
                    message = f"this row has {len(cells)} cells, and the header has {width}"
                    remedy = f"put quotes around a cell that holds '{self.delimiter}'"
                    remedy = remedy if self.delimiter else "give every column a header"
                    on_bad_row(line, f"{message}; {remedy}")
                    continue
                cells = (cells + [""] * width)[:width]
            if cells != header:  # as where two exports were joined
                yield line, cells

    def refuse(self, line: int, message: str) -> None:
        """Raise the error of a row."""
        raise input_error(SourceLocation(self.file, line), message)


def is_a_comment(cells: list[str]) -> bool:
    """A row of data may start with # too, as a ticket or circuit such as #12 or #INC-12 does."""
    return cells[0].startswith("#") and not (len(cells) > 1 and _A_TICKET.fullmatch(cells[0]))


def _in_lists(rows: Iterator[Row]) -> Iterator[list[Row]]:
    while block := list(islice(rows, BATCH_ROWS)):
        yield block
