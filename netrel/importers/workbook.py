"""A spreadsheet's sheets as rows of text, once its size is known to be safe."""

import datetime
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

from netrel.importers.percent_cells import percent_cells
from netrel.importers.text import MAX_BYTES
from netrel.model.problems import Problem, SourceLocation, input_error

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MAX_CELLS = 20_000_000  # in the rectangle around a sheet's cells, which is what takes memory

# A pattern that starts with a letter, and not with \b, is searched for several times faster.
_COLUMN = re.compile(rb"""r(?<!\wr)=["']([A-Za-z]{1,7})[0-9]""")
_CELL = re.compile(rb'r="([A-Z]{1,3}([0-9]{1,7}))"')
_NO_VALUE = re.compile(rb' t="e"|</f><v ?/>|</f><v></v>|</f></c>')
_ROW = re.compile(rb"""r(?<!\wr)=["'][A-Za-z]{0,7}([0-9]{1,12})["']""")


def read_sheets(data: bytes, path: Path, warnings: list[Problem]) -> dict[str, list[list[str]]]:
    """Each sheet's rows, by the sheet's name."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        percents: dict[str, list[str]] = {}
        if data.startswith(b"PK"):
            _check_archive(data, path, warnings)
            percents = percent_cells(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        return {name: _rows(sheet, percents.get(name, [])) for name, sheet in sheets.items()}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        message = "this is not a spreadsheet that can be opened; save it as .xlsx with no password, or as CSV"
        raise input_error(SourceLocation(path), message) from None


def _rows(sheet: "CalamineSheet", percents: list[str]) -> list[list[str]]:
    values = sheet.to_python(skip_empty_area=False)
    rows = [list(map(_text, row)) for row in values]
    for reference in percents:
        letters = reference.rstrip("0123456789")
        top, column = int(reference[len(letters) :]) - 1, _column_number(letters.encode()) - 1
        if 0 <= top < len(rows) and 0 <= column < len(rows[top]):
            value = values[top][column]
            if isinstance(value, int | float) and not isinstance(value, bool):
                rows[top][column] = f"{100 * value:.15g}%"
    # A cell that is merged downwards speaks for each row beside it.
    for (top, column), (bottom, right) in sheet.merged_cell_ranges or ():
        if column == right and top < len(rows) and column < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[column] = rows[top][column]
    return rows


def _check_archive(data: bytes, path: Path, warnings: list[Problem]) -> None:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        message = f"unpacked, this spreadsheet is past the limit of {MAX_BYTES // 2**20} MB; save it as CSV"
        raise input_error(SourceLocation(path), message)
    for member in archive.infolist():
        content = archive.read(member)  # fails if the member is larger than it claims
        if b"<!ENTITY" in content:
            raise input_error(
                SourceLocation(path),
                "this spreadsheet declares XML entities, which are not read; save it as CSV",
            )
        if b"sheetData" not in content:
            continue
        may_be_broken = b' t="e"' in content or b"</f>" in content
        if (
            may_be_broken
            and (broken := _NO_VALUE.search(content))
            and (cell := _CELL.search(content, content.rfind(b"<c ", 0, broken.start())))
        ):
            message = (
                f"the cell {cell[1].decode()} holds an error or a formula with no value, and is read as empty"
            )
            warnings.append(
                Problem(SourceLocation(path, int(cell[2])), f"{message}; mend it and any like it")
            )
        columns = max((_column_number(letters) for letters in set(_COLUMN.findall(content))), default=0)
        rows = max(map(int, set(_ROW.findall(content))), default=0)
        if rows * columns > MAX_CELLS:
            message = (
                f"a sheet spans {rows:,} rows by {columns:,} columns, past the limit of {MAX_CELLS:,} cells"
            )
            raise input_error(SourceLocation(path), f"{message}; delete the stray cells, or save it as CSV")


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    if isinstance(cell, float):
        return f"{cell:.15g}"  # the digits that a spreadsheet shows
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds():.3f} s"
    return str(cell)
