"""An edge list with no header, as networkx writes: two names on each line, then any weight or attributes."""

import re
from itertools import islice

from netrel.importers.graphs.builder import MAX_ELEMENTS, TopologyBuilder
from netrel.importers.graphs.end_columns import link_end_columns
from netrel.importers.records import ColumnUse
from netrel.importers.tables import Row, Source, Table, lines_of

_WITH_DATA = re.compile(r"(\S+) (\S+) \{(.*)\}")
_ITEM = re.compile(r"'([^']*)': (?:'([^']*)'|([^,]*))")
_WEIGHT = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")


def header_is_a_link(table: Table, source: Source) -> bool:
    """Whether a header such as A,B is in fact a link, in a file with no header or an unknown one."""
    ends = link_end_columns(table.header) or ()
    names = {table.header[end] for end in ends}
    if not names or max(map(len, names)) > 1:
        return False
    if len(table.header) == 3 and _WEIGHT.fullmatch(table.header[2]):
        return True
    above = source.tables(lambda cells: sum(map(bool, cells)) >= sum(map(bool, table.header)))
    return above[0].line < table.line or any(cells[end] in names for _, cells in table.rows() for end in ends)


def read_bare_pairs(source: Source) -> TopologyBuilder | None:
    """Read the links, or return None if the file is not such a list. A header would name no node again."""
    if builder := _read_pairs_with_data(source):
        return builder
    for delimiter in ",;\t ":
        split = source.split(delimiter, careful=False)
        named = ((line, [cell for cell in cells if cell not in ("", "{}")]) for line, cells in split)
        rows = list(islice((row for row in named if row[1] and row[1][0][0] != "#"), MAX_ELEMENTS + 1))
        weighted = _are_weighted(rows)
        if len(rows) < 2 or not (weighted or all(len(cells) == 2 for _, cells in rows)):
            continue
        if not weighted and not any(name in cells for name in rows[0][1] for _, cells in rows[1:]):
            return None
        builder = TopologyBuilder(source.path, "edge list")
        builder.columns = (ColumnUse("column 1", "end"), ColumnUse("column 2", "end"))
        for line, cells in rows:
            builder.add_link_and_ends(cells[0], cells[1], line)
        if weighted:
            builder.columns += (ColumnUse("column 3", None),)
            remedy = (
                "to use it, save the file as CSV with a header such as from,to,metric or from,to,capacity"
            )
            builder.warn(rows[0][0], f"the number after each pair of names is not read; {remedy}")
        return builder
    return None


def _read_pairs_with_data(source: Source) -> TopologyBuilder | None:
    """Lines such as `a b {'capacity': 10}`, which networkx writes by default."""
    if " {'" not in source.text:
        return None
    builder = TopologyBuilder(source.path, "edge list")
    for line, text in enumerate(lines_of(source.text), 1):
        if match := _WITH_DATA.fullmatch(text.strip()):
            attributes = {key: quoted or plain.strip() for key, quoted, plain in _ITEM.findall(match[3])}
            builder.add_link_and_ends(match[1], match[2], line, attributes=attributes)
        elif text.strip() and not text.startswith("#"):
            return None
    return builder


def _are_weighted(rows: list[Row]) -> bool:
    """Three rows of three numbers could as well be an adjacency matrix, so they are not taken for links."""
    if len(rows) == 3 and all(cell in ("0", "1") for _, cells in rows for cell in cells):
        return False
    return all(len(cells) == 3 and _WEIGHT.fullmatch(cells[2]) for _, cells in rows)
