"""A demand matrix in a file: rows of from, to and amount, or a square table with a row for each source."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from netrel.importers.graphs.column_use import NOTES, left_out_warning, table_uses
from netrel.importers.headings import find_column, folded, heading, is_blank, is_total, synonyms
from netrel.importers.quantities import (
    as_decimal,
    decimal_mark_of,
    parse_capacity,
    parse_share,
    rate_unit,
    with_decimal_point,
)
from netrel.importers.records import DemandRecord, MatrixRecords
from netrel.importers.tables import Row, RowErrors, Source, Table, is_a_comment
from netrel.model.problems import Problem, SourceLocation, input_error

_A_TIME = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}[ T][0-9]{1,2}:")
_FROM = synonyms(
    "from, source, src, origin, ingress, from node, source node, src node, from site, a end, von, quelle"
)
_TO = synonyms(
    "to, target, destination, dst, dest, sink, egress, to node, target node, destination node, dst node, "
    "to site, z end, b end, nach, ziel"
)
_AMOUNT = synonyms(
    "amount, demand, traffic, demand value, bandwidth, rate, volume, load, value, bw, flow, capacity"
)


def read_matrix(path: Path, warnings: list[Problem] | None = None) -> tuple[DemandRecord, ...]:
    """Read the demands in a file. What is doubtful about it is added to `warnings`."""
    return read_matrix_records(Source(path, [] if warnings is None else warnings)).demands


def read_matrix_records(source: Source) -> MatrixRecords:
    """Read the demands, with the layout that they were found in and the use of each column."""
    meanings: dict[int, str] = {}
    layout = "rows of demands"
    if table := source.table(_names_both_ends):
        cells = list(_row_demands(table, meanings))
    elif table := _unlabelled_square(source) or _square_table(source):
        table, layout = _with_corner(table), "square matrix"
        cells = list(_square_demands(table, meanings))
    elif table := source.table(_is_a_demand):
        _warn_of_an_unknown_header(source, table)
        rows = [(table.line, table.header), *table.below()]
        table = replace(table, header=["from", "to", "amount"], below=rows.__iter__)
        cells = list(_row_demands(table, meanings))
    else:
        location, found = source.likely_header()
        remedy = "give it the columns from, to and amount, or the same nodes along the top and down the side"
        raise input_error(location, f"this is not a demand matrix: {found}; {remedy}")
    mark = decimal_mark_of(cell.amount for cell in cells)
    errors = RowErrors(source.path)
    demands = []
    for cell in cells:
        amount = cell.amount
        try:
            if table.sheet and amount.endswith("%"):  # a cell's format, which leaves its value as it is
                amount = as_decimal(parse_share(amount))
            amount = with_decimal_point(amount, mark, table.delimiter)
            if not (cell.source and cell.target and amount):
                raise ValueError("a demand needs a source, a destination and an amount; fill in the row")
            parse_capacity(amount)
        except ValueError as error:
            errors.add(cell.location.line, error)
        demands.append(cell if amount == cell.amount else replace(cell, amount=amount))
    errors.stop()
    if not demands:
        raise input_error(table.location, "this matrix has no demands; add some below the header")
    columns = table_uses(table, list(table.rows()), meanings)
    source.warnings += left_out_warning(table, columns)
    return MatrixRecords(f"{layout}, in a {table.format}", tuple(demands), columns)


def _names_both_ends(header: list[str]) -> bool:
    return None not in (find_column(header, _FROM), find_column(header, _TO))


def _is_a_demand(cells: list[str]) -> bool:
    """The first row of a file with no header."""
    return len(cells) == 3 and all(cells) and _is_an_amount(cells[2]) and not any(map(_A_TIME.match, cells))


def _warn_of_an_unknown_header(source: Source, table: Table) -> None:
    """It may give a unit, or put the destination first."""
    above = source.tables(lambda cells: len(cells) == 3 and all(cells) and not is_a_comment(cells))
    if above and above[0].line < table.line:
        message = (
            "this header is not understood, so the columns are read as from, to and amount, with no unit"
        )
        source.warnings.append(Problem(above[0].location, f"{message}; head them so, as in `amount (Mb/s)`"))


def _row_demands(table: Table, meanings: dict[int, str]) -> Iterator[DemandRecord]:
    header = table.header
    source, target, amount = (find_column(header, names) for names in (_FROM, _TO, _AMOUNT))
    assert source is not None and target is not None
    unit_column = find_column(header, ("unit", "units"))
    if amount is None:
        others = [
            index
            for index, name in enumerate(header)
            if name and index not in (source, target, unit_column) and heading(name).key not in NOTES
        ]
        if len(others) != 1:
            raise input_error(
                table.location, "it is not clear which column holds the traffic; name it 'amount'"
            )
        amount = others[0]
    unit = _unit_in(header[amount])
    meanings |= {source: "from", target: "to", amount: "amount"}
    meanings |= {} if unit_column is None else {unit_column: "unit"}
    for line, cells in table.rows():
        text = _with_unit(cells[amount], unit if unit_column is None else cells[unit_column])
        if (cells[source] and cells[target]) or not any(map(is_total, cells)):
            yield DemandRecord(cells[source], cells[target], text, SourceLocation(table.file, line))


def _unlabelled_square(source: Source) -> Table | None:
    """Names along the top only. The empty diagonal shows that the rows are in the same order."""
    for table in source.tables(lambda cells: len(cells) > 1 and all(cell[:1].isalpha() for cell in cells)):
        names = table.header
        rows = list(islice(table.below(), len(names) + 1))
        if len(rows) == len(names) and all(
            len(cells) == len(names) and not cells[index].strip("0.,-") and not cells[0][:1].isalpha()
            for index, (_, cells) in enumerate(rows)
        ):
            labelled = [(line, [name, *cells]) for name, (line, cells) in zip(names, rows, strict=True)]
            return replace(table, header=["", *names], below=labelled.__iter__)
    return None


def _square_table(source: Source) -> Table | None:
    """Its header is a row of names, of which one or more also start a row below."""
    tried: list[list[str]] = []

    def untried(cells: list[str]) -> bool:
        return len(cells) > 1 and any(cells[1:]) and cells not in tried

    for _ in range(5):  # titles with a delimiter in them
        tables = source.tables(untried)
        for table in tables:
            top = {folded(name) for name in table.header[1:] if name}
            rows = [cells for _, cells in table.below() if len(cells) > 1]
            side = {folded(cells[0]) for cells in rows}
            if _is_a_demand(table.header) and not top <= side:
                return None
            if rows and (top & side or not table.header[0]):
                if len(table.header) == 3 and len(side) < len(rows) and table.header[0]:
                    return None  # numbered nodes in rows of from, to and amount
                return table
            tried.append(table.header)
    return None


def _with_corner(table: Table) -> Table:
    """R leaves the corner out of the header."""
    top = [name for name in table.header if name]
    rows = list(table.below())
    if table.header[0] and [cells[0] for _, cells in rows] == top and len(rows[0][1]) > len(table.header):
        return replace(table, header=["", *table.header])
    return table


def _text_columns(table: Table, rows: list[Row]) -> set[int]:
    """A square table's columns of notes or labels: no row has their name, and no cell a number."""
    side = {folded(cells[0]) for _, cells in rows}
    return {
        index
        for index, name in enumerate(table.header[1:], 1)
        if folded(name) not in side
        and (
            heading(name).key in NOTES
            or not any(_is_an_amount(cells[index]) for _, cells in rows if index < len(cells))
        )
    }


def _is_an_amount(cell: str) -> bool:
    return cell.lstrip("-+.,")[:1].isdigit()


def _square_demands(table: Table, meanings: dict[int, str]) -> Iterator[DemandRecord]:
    rows = list(table.below())
    text = _text_columns(table, rows)
    corner, *targets = header = ["" if index in text else name for index, name in enumerate(table.header)]
    meanings |= {index: "total" if is_total(name) else "to" for index, name in enumerate(header) if name} | {
        0: "from"
    }
    for line, cells in rows:
        if any(header[len(cells) :]) and not is_a_comment(cells):
            message = (
                f"this row has {len(cells)} cells, and the header has {len(table.header)}; fill it up with 0"
            )
            raise input_error(SourceLocation(table.file, line), message)
    unit = _unit_in(corner)
    _refuse_repeats([(table.line, name) for name in targets if name], table)
    _refuse_repeats([(line, cells[0]) for line, cells in table.rows()], table)
    sources = {cells[0]: cells[0] for _, cells in table.rows()}
    sources = {folded(name): name for name in sources} | sources  # a header is often in capitals
    targets = [sources.get(name) or sources.get(folded(name), name) for name in targets]
    for line, (source, *amounts) in table.rows():
        for index, (target, amount) in enumerate(zip(targets, amounts, strict=True), 1):
            is_empty = not amount.strip("-–—") or (source == target and (is_blank(amount) or amount in "xX"))
            if not (is_empty or index in text or is_total(source) or is_total(target)):
                yield DemandRecord(source, target, _with_unit(amount, unit), SourceLocation(table.file, line))


def _refuse_repeats(names: list[tuple[int, str]], table: Table) -> None:
    seen = set()
    for line, name in names:
        if name in seen:
            remedy = "give each node one row and one column, or use the header from, to, amount"
            raise input_error(
                SourceLocation(table.file, line), f"'{name}' is in this square table twice; {remedy}"
            )
        seen.add(name)


def _unit_in(title: str) -> str:
    unit = heading(title).unit or (title if len(title) > 2 else "")
    if rate_unit(unit) or unit.endswith("/s"):  # a rate that is not known is refused with its cell
        return unit
    return ""


def _with_unit(amount: str, unit: str) -> str:
    return f"{amount} {unit}" if unit and amount[-1:].isdigit() else amount
