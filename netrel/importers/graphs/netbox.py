"""NetBox cables: the cable list's CSV export, the bulk import form, or the REST API's JSON."""

import re
from collections import defaultdict
from itertools import islice

from netrel.importers.graphs.builder import MAX_ELEMENTS, TopologyBuilder, too_large
from netrel.importers.headings import find_column, is_blank, squeezed, synonyms
from netrel.importers.quantities import decimal_mark_of, with_decimal_point
from netrel.importers.tables import Table
from netrel.model.problems import input_error

_DEVICE = "device {0}, side {0} device, termination {0} device, {0} terminations object device name, side {0}"
_PORT = (
    "termination {0}, side {0} name, termination {0} name, {0} terminations object display, "
    "{0} terminations object name"
)
_KIND = "side {0} type, termination {0} type, {0} terminations object type"
_CIRCUIT = "{0} terminations object circuit cid"
_CIRCUIT_END = re.compile(r"(.+): Termination [AZ]")
_NOT_IN_SERVICE = ("planned", "decommissioning", "false")


def is_netbox(header: list[str]) -> bool:
    """Whether the header names the two terminations of a cable, as NetBox does."""
    return all(find_column(header, synonyms(_PORT.format(side))) is not None for side in "ab") or (
        find_column(header, ("sideadevice", "terminationadevice", "terminationatype")) is not None
    )


def read_netbox(table: Table) -> TopologyBuilder:
    """Read the data cables that are in service as links between their devices."""
    builder = TopologyBuilder(table.file, "NetBox cable export")
    columns: dict[str, int | None] = {}

    def cell(cells: list[str], names: str) -> str:
        if names not in columns:
            columns[names] = find_column(table.header, synonyms(names))
        index = columns[names]
        return "" if index is None or is_blank(cells[index]) else cells[index]

    rows = list(islice(table.rows(), MAX_ELEMENTS))
    if len(rows) == MAX_ELEMENTS:
        raise too_large(table.location)
    if find_column(table.header, synonyms(_DEVICE.format("a"))) is None:
        raise input_error(
            table.location, "this export does not name the devices; add the columns Device A and Device B"
        )
    mark = decimal_mark_of(cell(cells, "length") for _, cells in rows)
    noted: dict[str, list[int]] = defaultdict(list)
    for line, cells in rows:
        kinds = squeezed(" ".join(cell(cells, _KIND.format(side)) for side in "ab"))
        ports = [cell(cells, _PORT.format(side)) for side in "ab"]
        # A provider's circuit becomes a node between the two cables that reach it.
        ends = [
            cell(cells, _DEVICE.format(side))
            or cell(cells, _CIRCUIT.format(side))
            or (circuit[1] if (circuit := _CIRCUIT_END.fullmatch(port)) else "")
            for side, port in zip("ab", ports, strict=True)
        ]
        if cell(cells, "status value, status").lower() in _NOT_IN_SERVICE:
            noted["cables that are planned or being decommissioned are left out"].append(line)
        elif (
            "power" in kinds
            or "console" in kinds
            or cell(cells, "type").lower() == "power"
            or _has_console_or_power_port(ports)
        ):
            noted["power and console cables are left out"].append(line)
        elif not all(ends):
            noted["cables with no device or circuit at one end are left out"].append(line)
        else:
            if "frontport" in kinds or "rearport" in kinds or any(map(_is_panel_port, ports)):
                noted["a patch panel is read as one node that joins all its cables"].append(line)
            length = with_decimal_point(cell(cells, "length"), mark)
            if length[-1:].isdigit():
                length += " " + (cell(cells, "length unit value, length unit") or "m")
            builder.add_link_and_ends(ends[0], ends[1], line, cell(cells, "label"), {"length": length})
    for message, lines in noted.items():
        builder.warn(lines[0], f"{message}: {len(lines)} of {len(rows)} cables, from here on")
    return builder


def _has_console_or_power_port(ports: list[str]) -> bool:
    """The cable list does not give the kind of a port, only its name."""
    return any(re.fullmatch(r"(console|con|psu|power)[ -]?[0-9]*", port.lower()) for port in ports)


def _is_panel_port(port: str) -> bool:
    return port.lower().startswith(("front", "rear"))
