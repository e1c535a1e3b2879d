"""A WAN as its operator lists it: a row for each site with its circuits, or a row for each circuit.

Each carrier becomes one node, and each circuit a link from its site to that node. Sites relay no traffic.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from netrel.importers.graphs.attributes import END_KEYS, LINK_KEYS, Keys, position_attributes
from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.column_use import left_out_warning, lookalike_hints, table_uses
from netrel.importers.graphs.device_names import usual_spellings
from netrel.importers.graphs.edge_list import table_rows
from netrel.importers.graphs.site_columns import CircuitColumns, circuit_columns, site_column
from netrel.importers.graphs.table_numbers import normalise_numbers
from netrel.importers.headings import find_column, folded, is_blank, is_total, squeezed, synonyms
from netrel.importers.quantities import parse_capacity, parse_duration, parse_number, parse_probability
from netrel.importers.tables import Row, Table

SITE_FORMATS = ("site table", "circuit table")
CARRIER_ROLE = "carrier"
UNKNOWN_CARRIER = "unknown carrier"

_SITE_KEYS = END_KEYS | {
    "target": END_KEYS["target"] + synonyms("site sla, site target, required availability, required sla"),
    "role": END_KEYS["role"][1:]
    + synonyms("site type, site role, site category, location type, standorttyp"),
}
_NO_CIRCUIT = ("no", "not applicable", "no backup", "keine", "kein", "nein")
_THOUSANDS = re.compile(r"[0-9]{1,3}(?:[,.' ][0-9]{3})+")
# Such sheets hold words where a number belongs: `Best effort`, `FTTC 80/20`.
_PARSERS: dict[str, Callable[[str], object]] = {
    "availability": parse_probability,
    "capacity": parse_capacity,
    "mtbf": parse_duration,
    "mttr": parse_duration,
    "cost": parse_number,
}


@dataclass
class _Circuit:
    line: int
    site: str
    carrier: str
    name: str
    attributes: dict[str, str] = field(default_factory=dict)


def is_site_table(header: list[str]) -> bool:
    """Whether the header has a column for the site, and one or more for a carrier."""
    return site_column(header) is not None and bool(circuit_columns(header))


def read_site_table(table: Table) -> TopologyBuilder:
    """Read the sites, their carriers and the circuits between them."""
    site, groups = site_column(table.header), circuit_columns(table.header)
    assert site is not None
    builder = TopologyBuilder(table.file, SITE_FORMATS[len(groups) == 1])
    rows = [row for row in table_rows(table, (site,), builder) if not is_total(row[1][site])]
    for line, cells in rows:
        if _is_a_remark(cells):
            builder.note(
                line,
                "a row with only one cell is taken as a heading or a footnote, and left out ({})",
                f"'{max(cells)}'",
            )
        elif is_blank(cells[site]):
            builder.errors.add(line, f"this row has no '{table.header[site]}'; fill it in")
    builder.errors.stop()
    rows = [row for row in rows if not _is_a_remark(row[1])]
    spelling = usual_spellings(((line, cells[site]) for line, cells in rows), builder)
    sites = [spelling[folded(cells[site])] for _, cells in rows]
    meanings = {site: "site"}
    circuits = [each for group in groups for each in _circuits(group, table, rows, sites, meanings, builder)]
    _add_sites(table, rows, sites, meanings, builder)
    _add_circuits(sorted(circuits, key=lambda circuit: circuit.line), builder)
    connected = {circuit.site for circuit in circuits}
    for (line, _), name in zip(rows, sites, strict=True):
        if name not in connected:
            builder.note(line, "a site has no circuit, so it is always down ({}); add one or remove it", name)
    builder.columns = table_uses(table, rows, meanings)
    builder.warnings += left_out_warning(
        table, builder.columns, lookalike_hints(builder.columns, True).values()
    )
    return builder


def _is_a_remark(cells: list[str]) -> bool:
    return sum(map(bool, cells)) == 1


def _circuits(
    group: CircuitColumns,
    table: Table,
    rows: list[Row],
    sites: list[str],
    meanings: dict[int, str],
    builder: TopologyBuilder,
) -> list[_Circuit]:
    """The circuits in one group of columns, such as those that start with `Backup`."""
    header = [group.titles.get(index, "") for index in range(len(table.header))]
    status = find_column(header, ("status", "state"))
    read = normalise_numbers(header, rows, table, builder)
    for index, meaning in (
        *read.items(),
        (group.carrier, "carrier"),
        (group.name, "name"),
        (status, "status"),
    ):
        if index is not None:
            meanings[index] = f"{meaning} of the {group.qualifier} circuit" if group.qualifier else meaning
    circuits = []
    for (line, cells), site in zip(rows, sites, strict=True):
        carrier, name = (_named(cells, index) for index in (group.carrier, group.name))
        attributes = {header[index]: cells[index] for index in read}
        if not (carrier or name):
            if not all(map(is_blank, attributes.values())):
                message = "a circuit with neither a carrier nor a name is left out ({}); give it one"
                builder.note(line, message, f"at {site}")
            continue
        if not carrier:
            carrier = UNKNOWN_CARRIER if group.carrier is not None else group.qualifier
            builder.note(line, f"a circuit names no carrier, and is put on '{carrier}' ({{}})", name)
        if status is not None:
            builder.note_status(line, cells[status])
        circuits.append(_Circuit(line, site, carrier, name, attributes))
    return circuits


def _named(cells: list[str], index: int | None) -> str:
    return (
        "" if index is None or is_blank(cells[index]) or cells[index].lower() in _NO_CIRCUIT else cells[index]
    )


def _add_sites(
    table: Table, rows: list[Row], sites: list[str], meanings: dict[int, str], builder: TopologyBuilder
) -> None:
    header = ["" if index in meanings else name for index, name in enumerate(table.header)]
    names = dict(_SITE_KEYS)
    if builder.format == SITE_FORMATS[0]:  # each circuit has its own columns, so these are the site's
        names["target"] += LINK_KEYS["availability"]
        names["role"] += synonyms("role, type, category")
    columns = {key: index for key in names if (index := find_column(header, names[key])) is not None}
    meanings |= {index: f"{key} of the site" for key, index in columns.items()}
    position = [header.index(name) for *pair, _ in position_attributes(tuple(header))[:1] for name in pair]
    meanings |= dict.fromkeys(position, "position")
    for (line, cells), site in zip(rows, sites, strict=True):
        if site not in builder.nodes:
            builder.add_node(site, line, attributes={header[index]: cells[index] for index in position})
        builder.describe_node(
            site, line, {key: _site_value(key, cells[index]) for key, index in columns.items()}
        )
    for node in builder.nodes.values():
        node.keys.setdefault("transit", "false")


def _site_value(key: str, text: str) -> str:
    if key == "users" and _THOUSANDS.fullmatch(text):  # people come in whole numbers
        return re.sub("[^0-9]", "", text)
    if key == "target" and re.fullmatch(r"[0-9]{2,3}(?:[.,][0-9]+)?", text):
        return f"{text}%"
    return text


def _add_circuits(circuits: list[_Circuit], builder: TopologyBuilder) -> None:
    # Two spellings of one carrier would pass for diversity, so punctuation does not count either.
    spelling = usual_spellings(((circuit.line, circuit.carrier) for circuit in circuits), builder, squeezed)
    counts = Counter(circuit.name for circuit in circuits)
    seen: dict[tuple[str, str, str], int] = {}
    for circuit in circuits:
        line, carrier = circuit.line, spelling[squeezed(circuit.carrier)]
        id = f"{CARRIER_ROLE} {carrier}"
        if id not in builder.nodes:
            builder.add_node(id, line, carrier, {"role": CARRIER_ROLE})
        if any(map(str.isdigit, circuit.name)) and counts[circuit.name] > 1:
            if (identity := (circuit.name, circuit.site, carrier)) in seen:
                message = (
                    f"the circuit '{circuit.name}' is already on line {seen[identity]}; rename or remove one"
                )
                builder.errors.add(line, message)
            seen[identity] = line
            message = "circuits that share a name fail separately, and no log can name them ({}); rename them"
            builder.note(line, message, circuit.name)
        keys = builder.add_link(circuit.site, id, line, circuit.name, circuit.attributes)
        _drop_unreadable(keys, line, builder)
    _drop_plain_capacities(builder)


def _drop_unreadable(keys: Keys, line: int, builder: TopologyBuilder) -> None:
    for key, parse in _PARSERS.items():
        if isinstance(text := keys.get(key), str):
            try:
                parse(text)
            except ValueError:
                del keys[key]
                message = f"a circuit's {key} cannot be read, and is left out ({{}}); correct it"
                builder.note(line, message, f"'{text}'")


def _drop_plain_capacities(builder: TopologyBuilder) -> None:
    """A case cannot mix 100 with 1 Gb/s."""
    links = [link for link in builder.links if "capacity" in link.keys]
    plain = [link for link in links if not parse_capacity(str(link.keys["capacity"]))[1]]
    for link in plain if len(plain) < len(links) else ():
        message = "a capacity with no unit is left out, since others have one ({}); add the unit"
        builder.note(link.line, message, f"'{link.keys.pop('capacity')}'")
