"""The numbers in a table of links, rewritten so that each cell can be read by itself.

A cell may depend on its header for a unit, on the other cells for its decimal mark, and on its column for
whether it is a percentage.
"""

import re
from contextlib import suppress

from netrel.importers.graphs.attributes import is_unit_of, recognised_keys
from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.headings import find_column, heading, squeezed
from netrel.importers.quantities import decimal_mark_of, parse_number, with_decimal_point
from netrel.importers.tables import Row, Table
from netrel.model.problems import input_error

_MONEY = re.compile(
    r"(?:[$£€¥]|USD|EUR|GBP|CHF) ?([0-9][0-9.,' ]*)|([0-9][0-9.,' ]*?) ?(?:[$£€¥]|USD|EUR|GBP|CHF)"
)
_PLAIN_NUMBER_IS = {"length": "in km", "unavailability": "a probability", "capacity": "without a unit"}
_NUMERIC = ("availability", "unavailability", "mtbf", "mttr", "fit", "cost", "capacity", "length")
# Only some analyses use these, so a cell that cannot be read is left for the case to judge.
_OPTIONAL_NUMERIC = ("delay", "metric", "reverse metric")


def normalise_numbers(
    header: list[str], rows: list[Row], table: Table, builder: TopologyBuilder
) -> dict[int, str]:
    """Rewrite the header and the cells in place, and return the meaning of each column that is read."""
    _read_cost_as_price(header, table, builder)
    columns = {key: header.index(name) for key, name in recognised_keys(tuple(header), True).items()}
    for key, index in columns.items():
        if key in (*_NUMERIC, "via") and [*map(squeezed, header)].count(squeezed(header[index])) > 1:
            raise input_error(table.location, f"two columns give the {key}; rename or remove one")
    if "cost" in columns:
        for _, cells in rows:
            if money := _MONEY.fullmatch(cells[columns["cost"]]):  # which never has three decimals
                cells[columns["cost"]] = re.sub(r"[.,](?=[0-9]{3}(?![0-9]))", "", money[1] or money[2])
    meanings = {index: key for key, index in columns.items()}
    mark = decimal_mark_of(cells[columns[key]] for _, cells in rows for key in _NUMERIC if key in columns)
    for key, index in columns.items():
        if key in (*_NUMERIC, *_OPTIONAL_NUMERIC):
            _settle_decimal_marks(key, index, mark, rows, table, builder)
            _warn_of_an_unknown_unit(key, header[index], table, builder)
            if (unit := _unit_column(header, key, index, rows)) is not None:
                meanings[unit] = "unit"
                for _, cells in rows:
                    if cells[index][-1:].isdigit():
                        cells[index] = f"{cells[index]} {cells[unit]}".strip()
    if "unavailability" in columns:
        _warn_of_unknown_formats(header[columns["unavailability"]], table, builder)
    if "availability" in columns:
        _settle_percentages(header, columns["availability"], rows, table, builder)
    return meanings


def _read_cost_as_price(header: list[str], table: Table, builder: TopologyBuilder) -> None:
    cost = find_column(header, ("cost",))
    if cost is not None and "cost" not in recognised_keys(tuple(header), True):
        if not {"metric", "candidate"} & recognised_keys(tuple(header), True).keys():
            message = f"the column '{header[cost]}' is read as the price of duplicating a link"
            builder.warn(
                table.line, f"{message}; if it is a routing metric, rename it 'metric'; if not, 'price'"
            )
        header[cost] = "price"


def _settle_decimal_marks(
    key: str, index: int, mark: str | None, rows: list[Row], table: Table, builder: TopologyBuilder
) -> None:
    if key in ("availability", "unavailability"):  # 99.999 and 99,999 are never thousands
        return
    for line, cells in rows:
        try:
            cells[index] = with_decimal_point(cells[index], mark, table.delimiter)
        except ValueError as error:
            if key in _NUMERIC:
                builder.errors.add(line, error)
            else:
                cells[index] += " (thousands or decimals?)"  # so that no analysis takes it for a number


def _warn_of_an_unknown_unit(key: str, title: str, table: Table, builder: TopologyBuilder) -> None:
    stated = heading(title).unit
    if key == "delay" and re.search("rtt|round", stated, re.IGNORECASE):
        builder.warn(table.line, f"'{title}' is read as the delay one way; halve a round trip's")
    if stated and key in _PLAIN_NUMBER_IS and not is_unit_of(stated, key):
        message = f"'{stated}' is not a unit that is read, so a plain {key} is {_PLAIN_NUMBER_IS[key]}"
        builder.warn(table.line, f"{message}; if it is not, convert the column")


def _warn_of_unknown_formats(title: str, table: Table, builder: TopologyBuilder) -> None:
    """Only in xlsx can a cell that shows 0.1% be told from one that shows 0.001."""
    if table.sheet and heading(title).unit == "%" and table.file.suffix.lower() in (".xls", ".xlsb", ".ods"):
        message = f"a cell under '{title}' that is formatted as a percentage is read 100 times too small"
        builder.warn(table.line, f"{message}; save the file as .xlsx or CSV")


def _unit_column(header: list[str], key: str, index: int, rows: list[Row]) -> int | None:
    """`Speed unit` belongs to `Speed`, and a plain `Unit` to the quantity that its cells measure."""
    name = heading(header[index]).key
    if (own := find_column(header, (f"{name}unit", f"{name}units", f"{name}uom"))) is not None:
        return own
    plain = find_column(header, ("unit", "units", "uom", "einheit"))
    if plain is None or key in _OPTIONAL_NUMERIC:  # m would be minutes for a delay
        return None
    return plain if any(is_unit_of(cells[plain], key) for _, cells in rows) else None


def _settle_percentages(
    header: list[str], index: int, rows: list[Row], table: Table, builder: TopologyBuilder
) -> None:
    """A spreadsheet holds 99.9% as 0.999 whatever its header says, and people type 99.9 for it."""
    plain = []
    for _, cells in rows:
        with suppress(ValueError):
            plain.append(parse_number(cells[index].replace(",", ".")))
    if plain and min(plain) <= 1:
        header[index] = "availability"  # in a mix, those above 1 are refused, each with its line
    elif plain and heading(header[index]).unit != "%":
        message = "a column is read as percentages ({}); add (%) to its header"
        builder.note(table.line, message, f"'{table.header[index]}'")
        header[index] = "availability (%)"
