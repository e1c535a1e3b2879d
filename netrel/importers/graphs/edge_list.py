"""A table with a row for each link."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise

from netrel.importers.graphs.attributes import LINK_KEYS, is_unit_of, recognised_keys
from netrel.importers.graphs.builder import MAX_ELEMENTS, TopologyBuilder, too_large
from netrel.importers.headings import find_column, folded, heading, is_blank, is_total, squeezed, synonyms
from netrel.importers.link_ends import end_columns
from netrel.importers.quantities import decimal_mark_of, parse_number, with_decimal_point
from netrel.importers.tables import Row, Source, Table
from netrel.model.problems import input_error

_NAME = synonyms(
    "name, link, link name, link id, circuit, circuit id, circuit name, cid, line, edge, id, leitung"
)
_LABEL = synonyms("label, description")
_NOT_IN_SERVICE = (
    "plan",
    "order",
    "decom",
    "deprov",
    "ceased",
    "cancel",
    "inactive",
    "retired",
    "disconnected",
)
_MONEY = re.compile(
    r"(?:[$£€¥]|USD|EUR|GBP|CHF) ?([0-9][0-9.,' ]*)|([0-9][0-9.,' ]*?) ?(?:[$£€¥]|USD|EUR|GBP|CHF)"
)
_COMMENT = re.compile(r"#(?![0-9])")
_DEFAULT_UNITS = {"length": "in km", "unavailability": "a probability"}
_RISK_HEADER = re.compile(r"(?<!pro)duct|conduit|trench|risk|srlg|shared")
_NUMERIC = ("availability", "unavailability", "mtbf", "mttr", "fit", "cost", "capacity", "length")


def header_is_a_link(table: Table, source: Source) -> bool:
    """Whether a header such as A,B is in fact a link, in a file with no header or an unknown one."""
    ends = end_columns(table.header) or ()
    names = {table.header[end] for end in ends}
    if not names or max(map(len, names)) > 1:
        return False
    above = source.tables(lambda cells: sum(map(bool, cells)) >= sum(map(bool, table.header)))
    return above[0].line < table.line or any(cells[end] in names for _, cells in table.rows() for end in ends)


def read_edge_list(table: Table) -> TopologyBuilder:
    """Read a table whose header names the two ends of a link."""
    ends = end_columns(table.header)
    assert ends is not None
    builder = TopologyBuilder(table.file, "edge list")
    rows = [
        (line, cells)
        for line, cells in islice(table.rows(), MAX_ELEMENTS + 1)
        if all(cells[end] for end in ends) or not any(map(is_total, cells))
    ]
    if len(rows) >= MAX_ELEMENTS:
        raise too_large(table.location)
    rows = _without_comments(rows, builder)
    header = [name if index not in ends else "" for index, name in enumerate(table.header)]
    _normalise_columns(header, rows, table, builder)
    spelling = _usual_spellings(((line, cells[end]) for line, cells in rows for end in ends), builder)
    name_column, label_column = find_column(header, _NAME), find_column(header, _LABEL)
    named_by_label = name_column is None  # a label, unlike a name, may repeat
    if named_by_label:
        name_column, label_column = find_column(header, ("label",)), find_column(header, ("description",))
    _warn_of_idle_links(header, rows, builder)
    if table.format != "JSON table":
        _warn_of_a_second_table(ends, rows, builder)
    named: dict[str, int] = {}
    for line, cells in rows:
        a, b = (spelling[folded(cells[end])] for end in ends)
        name = "" if name_column is None or cells[name_column] in ("-", "N/A") else cells[name_column]
        if not (a and b) or "-" in (a, b):
            builder.errors.add(
                line,
                f"a link needs both '{table.header[ends[0]]}' and '{table.header[ends[1]]}'; fill them in",
            )
            continue
        if name in named and not named_by_label:
            builder.errors.add(
                line, f"the link '{name}' is already on line {named[name]}; rename or remove one"
            )
        if name:
            named[name] = line
        keys = builder.add_link_and_ends(a, b, line, name, dict(zip(header, cells, strict=True)))
        if label_column is not None and not is_blank(cells[label_column]):
            keys["label"] = cells[label_column]
    return builder


def read_bare_pairs(source: Source) -> TopologyBuilder | None:
    """Two names on each line and no header, as networkx writes. A header would name no node again."""
    for delimiter in ",;\t ":
        rows = source.split(delimiter, careful=False)
        named = ((line, [cell for cell in cells if cell not in ("", "{}")]) for line, cells in rows)
        pairs = list(islice((row for row in named if row[1] and row[1][0][0] != "#"), MAX_ELEMENTS + 1))
        if len(pairs) > 1 and all(len(cells) == 2 for _, cells in pairs):
            if not any(name in cells for name in pairs[0][1] for _, cells in pairs[1:]):
                return None
            builder = TopologyBuilder(source.path, "edge list")
            for line, (a, b) in pairs:
                builder.add_link_and_ends(a, b, line)
            return builder
    return None


def _without_comments(rows: list[Row], builder: TopologyBuilder) -> list[Row]:
    """A row that starts with # is commented out, unless that is a number such as #12, or all do."""
    comments = {line for line, cells in rows if _COMMENT.match(cells[0])}
    if len(comments) in (0, len(rows)):
        return rows
    message = f"a row that starts with # is left out ({len(comments)} such)"
    builder.warn(min(comments), f"{message}; if it is a link, remove the #")
    return [row for row in rows if row[0] not in comments]


def _normalise_columns(header: list[str], rows: list[Row], table: Table, builder: TopologyBuilder) -> None:
    """Rewrites the header and the cells so that each number can be read by itself."""
    if (cost := find_column(header, ("cost",))) is not None and "cost" not in recognised_keys(
        tuple(header), True
    ):
        header[cost] = "price"
        remedy = "if it is a routing metric, rename it 'metric'; if not, 'price'"
        builder.warn(
            table.line,
            f"the column '{table.header[cost]}' is read as the price of duplicating a link; {remedy}",
        )
    columns = {key: header.index(name) for key, name in recognised_keys(tuple(header), True).items()}
    for key, index in columns.items():
        if key in (*_NUMERIC, "via") and [*map(squeezed, header)].count(squeezed(header[index])) > 1:
            raise input_error(table.location, f"two columns give the {key}; rename or remove one")
    if "cost" in columns:
        for _, cells in rows:
            if money := _MONEY.fullmatch(cells[columns["cost"]]):  # which never has three decimals
                cells[columns["cost"]] = re.sub(r"[.,](?=[0-9]{3}(?![0-9]))", "", money[1] or money[2])
    _normalise_numbers(header, columns, rows, table, builder)
    if "availability" in columns:
        _normalise_percentages(header, columns["availability"], rows, table, builder)
    _warn_of_unread_columns(header, columns, table, builder)


def _normalise_numbers(
    header: list[str], columns: dict[str, int], rows: list[Row], table: Table, builder: TopologyBuilder
) -> None:
    numeric = {key: index for key, index in columns.items() if key in _NUMERIC}
    mark = decimal_mark_of(cells[index] for _, cells in rows for index in numeric.values())
    for key, index in numeric.items():
        unit, stated = _unit_column(header, key, index, rows), heading(header[index]).unit
        if stated and key in _DEFAULT_UNITS and not is_unit_of(stated, key):
            message = f"'{stated}' is not a unit that is read, so a plain {key} is {_DEFAULT_UNITS[key]}"
            builder.warn(table.line, f"{message}; if it is not, convert the column")
        for line, cells in rows:
            try:
                if key not in ("availability", "unavailability"):  # 99.999 and 99,999 are never thousands
                    cells[index] = with_decimal_point(cells[index], mark, table.delimiter)
            except ValueError as error:
                builder.errors.add(line, error)
            if unit is not None and cells[index][-1:].isdigit():
                cells[index] = f"{cells[index]} {cells[unit]}".strip()


def _unit_column(header: list[str], key: str, index: int, rows: list[Row]) -> int | None:
    """`Speed unit` belongs to `Speed`, and a plain `Unit` to the quantity that its cells measure."""
    name = heading(header[index]).key
    if (own := find_column(header, (f"{name}unit", f"{name}units"))) is not None:
        return own
    plain = find_column(header, ("unit", "units", "uom", "einheit"))
    return plain if plain is not None and any(is_unit_of(cells[plain], key) for _, cells in rows) else None


def _warn_of_unread_columns(
    header: list[str], columns: dict[str, int], table: Table, builder: TopologyBuilder
) -> None:
    for index, name in enumerate(header):
        stem = heading(name).stem
        close = difflib.get_close_matches(stem, LINK_KEYS, 1, 0.8) or [
            key for key in _NUMERIC if len(key) > 4 and key in stem
        ]
        close = close or (["via"] if _RISK_HEADER.search(stem) else [])
        if close and close[0] not in columns and index not in columns.values():
            builder.warn(
                table.line, f"the column '{name}' is not read; if it gives `{close[0]}`, name it '{close[0]}'"
            )


def _normalise_percentages(
    header: list[str], index: int, rows: list[Row], table: Table, builder: TopologyBuilder
) -> None:
    """A spreadsheet holds 99.9% as 0.999 whatever its header says, and people type 99.9 for it."""
    plain = []
    for _, cells in rows:
        try:
            plain.append(parse_number(cells[index].replace(",", ".")))
        except ValueError:
            continue
    if plain and min(plain) <= 1:
        header[index] = "availability"  # in a mix, those above 1 are refused, each with its line
    elif plain and heading(header[index]).unit != "%":
        builder.warn(
            table.line, f"the column '{header[index]}' is read as percentages; add (%) to its header"
        )
        header[index] = "availability (%)"


def _warn_of_idle_links(header: list[str], rows: list[Row], builder: TopologyBuilder) -> None:
    if (status := find_column(header, ("status", "state"))) is not None:
        idle = [
            (line, cells[status]) for line, cells in rows if cells[status].lower().startswith(_NOT_IN_SERVICE)
        ]
        if idle:
            message = f"this link is '{idle[0][1]}', and counts as in service ({len(idle)} such)"
            builder.warn(idle[0][0], f"{message}; remove the rows of links that carry no traffic")


def _warn_of_a_second_table(ends: tuple[int, int], rows: list[Row], builder: TopologyBuilder) -> None:
    """Its header comes after an empty row, and reads as a link that touches no other."""
    uses = Counter(folded(cells[end]) for _, cells in rows for end in ends)
    for (above, _), (line, cells) in pairwise(rows):
        a, b = (cells[end] for end in ends)
        if line > above + 1 and uses[folded(a)] == uses[folded(b)] == 1:
            message = f"this row is read as a link between '{a}' and '{b}', which no other link reaches"
            builder.warn(line, f"{message}; if another table starts here, move it out of this file")
            return


def _usual_spellings(names: Iterable[tuple[int, str]], builder: TopologyBuilder) -> dict[str, str]:
    """The commonest way that each node is spelt, so that a stray capital does not split it in two."""
    counts: Counter[str] = Counter()
    lines: dict[str, int] = {}
    for line, name in names:
        name = " ".join(name.split())
        counts[name] += 1
        lines.setdefault(name, line)
    spelling: dict[str, str] = {}
    for name, _ in counts.most_common():
        if (usual := spelling.setdefault(folded(name), name)) != name:
            builder.warn(lines[name], f"'{name}' is read as the node '{usual}'; if it is another, rename it")
    return spelling
