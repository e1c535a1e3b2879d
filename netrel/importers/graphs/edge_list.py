"""A table with a row for each link, or for each neighbour that a device sees."""

import re
from collections import Counter, defaultdict
from itertools import islice, pairwise

from netrel.importers.graphs.attributes import END_KEYS, element_keys
from netrel.importers.graphs.builder import MAX_ELEMENTS, TopologyBuilder, too_large
from netrel.importers.graphs.column_use import left_out_warning, lookalike_hints, table_uses
from netrel.importers.graphs.device_names import names_by_site, usual_spellings
from netrel.importers.graphs.end_columns import (
    is_neighbour_table,
    link_end_columns,
    port_columns,
    side_columns,
)
from netrel.importers.graphs.neighbours import Listing, add_listings, short_names
from netrel.importers.graphs.patch_panels import is_a_panel
from netrel.importers.graphs.ports import (
    device_and_port,
    is_interface,
    is_power_or_console,
    is_power_or_console_cable,
)
from netrel.importers.graphs.table_numbers import normalise_numbers
from netrel.importers.headings import find_column, folded, heading, is_blank, is_total, synonyms
from netrel.importers.tables import Row, Table

_NAME = synonyms(
    "name, link, link name, link id, circuit, circuit id, circuit name, cid, line, edge, id, leitung"
)
_LABEL = synonyms("label, description")
_NOT_FOR_DATA = "power and console cables are left out ({})"
_COMMENT = re.compile(r"#(?![0-9])")
_DEVICE_HEADER = re.compile(r"device|switch|router|host")


def read_edge_list(table: Table, keep_ends: bool = False) -> TopologyBuilder:
    """Read a table whose header names the two ends of a link. With `keep_ends`, r1:Gi0/1 is a node."""
    return _EdgeList(table).read(keep_ends)


def table_rows(table: Table, key_columns: tuple[int, ...], builder: TopologyBuilder) -> list[Row]:
    """The rows that hold data: not totals, and not rows that are commented out."""
    rows = [
        (line, cells)
        for line, cells in islice(table.rows(), MAX_ELEMENTS + 1)
        if all(cells[index] for index in key_columns) or not any(map(is_total, cells))
    ]
    if len(rows) >= MAX_ELEMENTS:
        raise too_large(table.location)
    # A row that starts with # is commented out, unless that is a number such as #12, or all do.
    comments = {line for line, cells in rows if _COMMENT.match(cells[0])}
    if len(comments) in (0, len(rows)):
        return rows
    message = f"a row that starts with # is left out ({len(comments)} such)"
    builder.warn(min(comments), f"{message}; if it is a link, remove the #")
    return [row for row in rows if row[0] not in comments]


class _EdgeList:
    """One reading of a table. `meanings` gathers what each column is read as."""

    def __init__(self, table: Table) -> None:
        ends = link_end_columns(table.header)
        assert ends is not None
        self.table, self.ends = table, ends
        self.ports = port_columns(table.header, ends)
        self.discovered = is_neighbour_table(table.header, ends)
        self.builder = TopologyBuilder(table.file, "neighbour table" if self.discovered else "edge list")
        self.rows = table_rows(table, ends, self.builder)
        self.meanings = dict.fromkeys(ends, "end") | {port: "port" for port in self.ports if port is not None}
        self.header = ["" if index in self.meanings else name for index, name in enumerate(table.header)]

    def read(self, keep_ends: bool) -> TopologyBuilder:
        builder, table = self.builder, self.table
        self.meanings |= normalise_numbers(self.header, self.rows, table, builder)
        if table.format != "JSON table":
            self._warn_of_a_second_table()
        self._split_off_ports(keep_ends)
        self.rows = self._data_links()
        nodes = self._node_names()
        listings = self._listings(nodes)
        add_listings(builder, listings, self.discovered and self.ports[0] is not None)
        self._warn_of_panels(listings)
        hints = self._read_end_keys(nodes)
        builder.columns = table_uses(table, self.rows, self.meanings)
        hints += lookalike_hints(builder.columns, link=True).values()
        builder.warnings += left_out_warning(table, builder.columns, hints)
        return builder

    def _column(self, names: tuple[str, ...], meaning: str) -> int | None:
        if (index := find_column(self.header, names)) is not None:
            self.meanings[index] = meaning
        return index

    def _split_off_ports(self, keep_ends: bool) -> None:
        """Ends such as r1:Gi0/1 would each be a node of their own. Their ports get two more columns."""
        found = [[device_and_port(cells[end]) for end in self.ends] for _, cells in self.rows]
        pairs = [(a, b) for a, b in found if a and b and a[0] != b[0]]
        # A link between two ports of one device shows that the ports are meant to be nodes.
        if self.ports != (None, None) or len(pairs) < len(found):
            return
        if sum(is_interface(port) for pair in pairs for _, port in pair) <= len(pairs):
            return
        line, cells = self.rows[0]
        if keep_ends:
            message = f"an end such as '{cells[self.ends[0]]}' is a node of its own, as the case names it so"
            self.builder.warn(line, f"{message}; to join a device's ports, name the device in the case")
            return
        self.builder.has_split_ends = True
        message = f"an end such as '{cells[self.ends[0]]}' is read as a port of the node '{pairs[0][0][0]}'"
        self.builder.warn(line, f"{message}; to be sure, give the ports their own columns")
        self.ports = len(self.header), len(self.header) + 1
        self.header += ["", ""]
        for (_, cells), (a, b) in zip(self.rows, pairs, strict=True):
            cells[self.ends[0]], cells[self.ends[1]] = a[0], b[0]
            cells += [a[1], b[1]]

    def _warn_of_panels(self, listings: list[Listing]) -> None:
        ports: dict[str, list[str]] = defaultdict(list)
        for each in listings:
            ports[each.device].append(each.port)
            ports[each.neighbour].append(each.neighbour_port)
        panels = {name for name, its in ports.items() if len(its) > 2 and is_a_panel(name, its)}
        message = (
            "a node that is named like a patch panel joins all its cables, as a switch would ({}); to trace "
            "its ports, head the columns Device A, Termination A, Device B and Termination B"
        )
        for each in listings:
            for name in panels.intersection((each.device, each.neighbour)):
                self.builder.note(each.line, message, name)
                panels.remove(name)

    def _data_links(self) -> list[Row]:
        """The rows with both ends, less the power and console cables of a cable schedule."""
        kind = find_column(self.header, synonyms("cable type, type, link type, media"))
        rows = []
        for line, cells in self.rows:
            a, b = (cells[end] for end in self.ends)
            ports = [_cell(cells, port) for port in self.ports]
            if not (a and b) or "-" in (a, b):
                first, second = (self.table.header[end] for end in self.ends)
                self.builder.errors.add(line, f"a link needs both '{first}' and '{second}'; fill them in")
            elif kind is not None and any(ports) and is_power_or_console_cable(cells[kind]):
                self.meanings[kind] = "cable type"
                self.builder.note(line, _NOT_FOR_DATA, f"{a}--{b}")
            elif any(map(is_power_or_console, (a, b), ports)):
                self.builder.note(line, _NOT_FOR_DATA, f"{a}--{b}")
            else:
                rows.append((line, cells))
        return rows

    def _node_names(self) -> list[tuple[str, str]]:
        """The two nodes of each row."""
        builder, ends = self.builder, self.ends
        spelling = usual_spellings(((line, cells[end]) for line, cells in self.rows for end in ends), builder)
        short = short_names(spelling.values())
        is_cabling = self.discovered or None not in self.ports
        sites = side_columns(self.table.header, ends, ("site", "sitename"))
        if None in sites or not _DEVICE_HEADER.search(heading(self.table.header[ends[0]]).key):
            sites = (None, None)
        self.meanings |= {site: "site" for site in sites if site is not None}
        devices = []
        for line, cells in self.rows:
            for end, site in zip(ends, sites, strict=True):
                name = spelling[folded(cells[end])]
                if name in short and is_cabling:
                    message = "a name with a domain is read as the device without it ({})"
                    builder.note(line, message, f"'{name}' as '{short[name]}'")
                    name = short[name]
                elif name in short:
                    message = "names that differ only by a domain are separate nodes ({}); if not, use one"
                    builder.note(line, message, f"'{name}' and '{short[name]}'")
                devices.append((line, name, _cell(cells, site)))
        by_site = names_by_site(devices, builder)
        names = [by_site[name, site] for _, name, site in devices]
        return list(zip(names[::2], names[1::2], strict=True))

    def _listings(self, nodes: list[tuple[str, str]]) -> list[Listing]:
        name_column = self._column(_NAME, "name")
        is_unique = name_column is not None  # a label, unlike a name, may repeat
        label_column = self._column(_LABEL if is_unique else ("description",), "label")
        name_column = name_column if is_unique else self._column(("label",), "name")
        status = self._column(("status", "state"), "status")
        listings = []
        named: dict[str, Listing] = {}
        for (line, cells), (a, b) in zip(self.rows, nodes, strict=True):
            name = "" if name_column is None or cells[name_column] in ("-", "N/A") else cells[name_column]
            near, far = (_cell(cells, port) for port in self.ports)
            attributes = dict(zip(self.header, cells, strict=True))
            listings.append(Listing(line, a, near, b, far, name, attributes, _cell(cells, label_column)))
            first = named.setdefault(name, listings[-1])
            is_way_back = near and far and (first.device, first.neighbour) == (b, a)
            if name and is_unique and first is not listings[-1] and not is_way_back:
                message = f"the link '{name}' is already on line {first.line}; rename or remove one"
                self.builder.errors.add(line, message)
            if status is not None and element_keys(attributes, link=True).get("candidate") != "true":
                self.builder.note_status(line, cells[status])
        return listings

    def _read_end_keys(self, nodes: list[tuple[str, str]]) -> list[str]:
        """Give the nodes the keys in columns such as `from role`. Returns advice on those with no side."""
        hints = []
        for key, names in END_KEYS.items():
            columns = side_columns(self.table.header, self.ends, names[1:] if key == "target" else names)
            plain = find_column(self.header, names)
            if columns == (None, None) and plain is not None:
                side = self._side_described_by(plain, nodes) if key == "users" else None
                if side is None:
                    hints.append(
                        f"if '{self.header[plain]}' is about an end, name it 'from {key}' or 'to {key}'"
                    )
                    continue
                columns = (None, plain) if side else (plain, None)
            for side, column in enumerate(columns):
                if column is not None and column not in self.meanings:
                    self.meanings[column] = f"{key} of '{self.table.header[self.ends[side]]}'"
                    for (line, cells), pair in zip(self.rows, nodes, strict=True):
                        self.builder.describe_node(pair[side], line, {key: cells[column]})
        return hints

    def _side_described_by(self, column: int, nodes: list[tuple[str, str]]) -> int | None:
        """The end whose nodes each have one value in this column. If both do, the one with more nodes."""
        fitting = {}
        for side in (0, 1):
            values = defaultdict(set)
            for (_, cells), pair in zip(self.rows, nodes, strict=True):
                if not is_blank(cells[column]):
                    values[pair[side]].add(cells[column])
            if all(len(each) == 1 for each in values.values()):
                fitting[side] = len(values)
        return max(fitting, key=fitting.__getitem__, default=None)

    def _warn_of_a_second_table(self) -> None:
        """Its header comes after an empty row, and reads as a link that touches no other."""
        uses = Counter(folded(cells[end]) for _, cells in self.rows for end in self.ends)
        for (above, _), (line, cells) in pairwise(self.rows):
            a, b = (cells[end] for end in self.ends)
            if line > above + 1 and uses[folded(a)] == uses[folded(b)] == 1:
                message = f"this row is read as a link between '{a}' and '{b}', which no other link reaches"
                self.builder.warn(line, f"{message}; if another table starts here, move it out of this file")
                return


def _cell(cells: list[str], index: int | None) -> str:
    return "" if index is None or is_blank(cells[index]) else cells[index]
