"""The cables in a NetBox or Nautobot export, from a table or from the REST API's JSON."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from netrel.importers.graphs.builder import MAX_ELEMENTS, TopologyBuilder, too_large
from netrel.importers.graphs.column_use import table_uses
from netrel.importers.headings import find_column, is_blank, squeezed, synonyms
from netrel.importers.json_file import JsonList, as_text
from netrel.importers.quantities import decimal_mark_of, with_decimal_point
from netrel.importers.records import ColumnUse
from netrel.importers.tables import Table
from netrel.model.problems import CaseError, SourceLocation, input_error

_OF_A_SIDE = {
    "device": "device {0}, side {0} device, termination {0} device, termination {0} device name, "
    "termination {0} parent, {0} terminations object device name, side {0}",
    "port": "termination {0}, side {0} name, termination {0} name, {0} terminations object display, "
    "{0} terminations object name",
    "kind": "side {0} type, termination {0} type, {0} terminations object type",
    "site": "site {0}, side {0} site, termination {0} site",
    "role": "role {0}, device role {0}, device {0} role, side {0} role",
    "circuit": "{0} terminations object circuit cid",
}
_OF_THE_CABLE = {
    "label": "label",
    "status": "status value, status name, status",
    "type": "type value, type",
    "length": "length",
    "length unit": "length unit value, length unit",
}
_CIRCUIT_END = re.compile(r"(.+): Termination [AZ]")


@dataclass(frozen=True)
class Termination:
    """Where a cable ends. A provider's circuit counts as a device, between the two cables that reach it."""

    device: str
    port: str
    kind: str = ""  # such as dciminterface; empty where the export does not say
    site: str = ""  # or anything else that tells two devices of one name apart
    role: str = ""
    rear_port: str = ""  # of a front port, with its position there, where the export has them
    position: str = ""


@dataclass
class Cable:
    """A cable, with one termination or more on each side."""

    line: int
    sides: tuple[list[Termination], list[Termination]]
    label: str
    status: str
    type: str
    length: str


def is_netbox(header: list[str]) -> bool:
    """Whether the header names the two terminations of a cable, as NetBox does."""
    ports = (find_column(header, synonyms(_OF_A_SIDE["port"].format(side))) for side in "ab")
    return all(port is not None for port in ports) or (
        find_column(header, ("sideadevice", "terminationadevice", "terminationatype")) is not None
    )


def api_records(root: object) -> JsonList | None:
    """The list of cables, if this JSON holds the API's nested objects."""
    for records in root.values() if isinstance(root, dict) else [root]:
        if isinstance(records, JsonList):
            first = next(iter(records), (0, None))[1]
            if isinstance(first, dict) and (
                isinstance(first.get("a_terminations"), list) or isinstance(first.get("termination_a"), dict)
            ):
                return records
    return None


def table_cables(table: Table, builder: TopologyBuilder) -> list[Cable]:
    """The cables of the cable list's export, or of the bulk import form."""
    names = {f"{key} {side}": each.format(side) for key, each in _OF_A_SIDE.items() for side in "AB"}
    found = {key: find_column(table.header, synonyms(each)) for key, each in (names | _OF_THE_CABLE).items()}
    columns = {key: index for key, index in found.items() if index is not None}
    rows = list(islice(table.rows(), MAX_ELEMENTS))
    if len(rows) == MAX_ELEMENTS:
        raise too_large(table.location)
    if "device A" not in columns:
        raise _no_devices(table.location)
    builder.columns = table_uses(table, rows, {index: key for key, index in columns.items()})
    mark = decimal_mark_of(cells[columns["length"]] for _, cells in rows) if "length" in columns else None
    cables = []
    for line, cells in rows:
        row = dict.fromkeys(found, "") | {
            key: cells[at] for key, at in columns.items() if not is_blank(cells[at])
        }
        length = _length(with_decimal_point(row["length"], mark), row["length unit"])
        sides = _row_side(row, "A"), _row_side(row, "B")
        cables.append(Cable(line, sides, row["label"], row["status"], row["type"], length))
    return cables


def api_cables(records: JsonList, builder: TopologyBuilder) -> list[Cable]:
    """The cables of /api/dcim/cables/, with a list of terminations on each side or, before 3.3, with one."""
    if len(records.offsets) >= MAX_ELEMENTS:
        raise too_large(SourceLocation(records.file))
    cables = []
    keys: dict[str, None] = {}
    for line, record in records.objects():
        keys |= dict.fromkeys(key for key, value in record.items() if value and key != "custom_fields")
        keys |= dict.fromkeys(key for key, value in _object(record.get("custom_fields")).items() if value)
        sides = list(_api_side(record, "a")), list(_api_side(record, "b"))
        label, status, kind, unit = (
            _name(record.get(key)) for key in ("label", "status", "type", "length_unit")
        )
        cables.append(Cable(line, sides, label, status, kind, _length(as_text(record.get("length")), unit)))
    if not any(end.device for cable in cables for side in cable.sides for end in side):
        remedy = "from Nautobot, request the cables with ?depth=2"
        raise _no_devices(SourceLocation(records.file, cables[0].line), remedy)
    read = {key.replace(" ", "_"): key for key in _OF_THE_CABLE}
    builder.columns = tuple(
        ColumnUse(as_text(key), "end" if "termination" in key else read.get(key)) for key in keys
    )
    return cables


def _row_side(row: Mapping[str, str], side: str) -> list[Termination]:
    """The cable list joins the ports of one side with commas, and likewise their devices and sites."""
    ports = [port.strip() for port in row[f"port {side}"].split(",")]
    device = row[f"device {side}"] or row[f"circuit {side}"]
    if not device and (circuit := _CIRCUIT_END.fullmatch(row[f"port {side}"])):
        return [Termination(circuit[1], "", "circuittermination")]
    # With one port, a comma and a space are part of a name.
    devices = [name.strip() for name in re.split("," if len(ports) > 1 else ",(?! )", device)]
    if len(devices) == 1:
        devices *= len(ports)
    elif len(devices) != len(ports):
        ports = [""] * len(devices)
    site = "" if len(set(devices)) > 1 and "," in row[f"site {side}"] else row[f"site {side}"]
    kind, role = squeezed(row[f"kind {side}"]), row[f"role {side}"]
    ends = [Termination(device, port, kind, site, role) for device, port in zip(devices, ports, strict=True)]
    # The export gives them in no order.
    return sorted(ends, key=lambda end: (end.device, len(end.port), end.port))


def _api_side(record: Mapping[str, Any], side: str) -> Iterator[Termination]:
    entries = record.get(f"{side}_terminations")
    if not isinstance(entries, list):
        entries = [
            {
                "object_type": record.get(f"termination_{side}_type"),
                "object": record.get(f"termination_{side}"),
            }
        ]
    for entry in map(_object, entries):
        port = _object(entry.get("object", entry))
        device = _object(port.get("device"))
        yield Termination(
            _name(port.get("device")) or _name(_object(port.get("circuit")).get("cid")),
            _name(port),
            squeezed(as_text(entry.get("object_type"))),
            _name(device.get("site")) or as_text(device.get("id")),
            _name(device.get("role") or device.get("device_role")),
            _name(port.get("rear_port")),
            as_text(port.get("rear_port_position")),
        )


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _name(value: object) -> str:
    """A text, or the name of a nested object or of a choice."""
    if isinstance(value, dict):
        texts = (as_text(value.get(key)) for key in ("name", "value", "display", "display_name"))
        return next(filter(None, texts), "")
    return as_text(value)


def _length(length: str, unit: str) -> str:
    return f"{length} {unit or 'm'}" if length[-1:].isdigit() else length


def _no_devices(location: SourceLocation, remedy: str = "add the columns Device A and Device B") -> CaseError:
    return input_error(location, f"this export does not name the devices; {remedy}")
