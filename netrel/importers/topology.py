"""A topology file, recognised from its content."""

import re
from dataclasses import replace
from pathlib import Path

from netrel.importers.graphs.bare_pairs import header_is_a_link, read_bare_pairs
from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.containerlab import is_containerlab, read_containerlab
from netrel.importers.graphs.dot import is_dot, read_dot
from netrel.importers.graphs.edge_list import read_edge_list
from netrel.importers.graphs.end_columns import link_end_columns
from netrel.importers.graphs.geojson import is_geojson, read_geojson
from netrel.importers.graphs.gml import is_gml, read_gml
from netrel.importers.graphs.graphml import read_graphml
from netrel.importers.graphs.neighbour_output import (
    is_neighbour_output,
    read_neighbour_output,
    refuse_other_platforms,
)
from netrel.importers.graphs.netbox import read_netbox
from netrel.importers.graphs.netbox_cables import api_records, is_netbox
from netrel.importers.graphs.node_link import is_node_link, read_node_link, warn_of_unread_lists
from netrel.importers.graphs.site_table import is_site_table, read_site_table
from netrel.importers.graphs.sndlib import is_sndlib_text, read_sndlib_text, read_sndlib_xml
from netrel.importers.graphs.unread_formats import refuse_unread_formats, unread_xml
from netrel.importers.graphs.xml_tree import parse_xml
from netrel.importers.headings import heading
from netrel.importers.json_file import JsonList
from netrel.importers.link_state.reader import is_link_state, read_link_state
from netrel.importers.records import TopologyRecords
from netrel.importers.tables import Source, Table
from netrel.model.problems import SourceLocation, input_error, listing

_FORMATS = (
    "GraphML, GML, DOT, node-link JSON, GeoJSON, SNDlib, NetBox cables, containerlab, "
    "or the output of `show lldp neighbors`, or of an IS-IS or OSPF database"
)
# Not syslog's priority, <134>, nor Huawei's prompt, <core1>display.
_XML = re.compile(r"\s*<(?![0-9]+>|[\w.-]+> ?(?:dis|scr|sys))")
# DOT comes before GML, whose opening `graph [` is also a statement of DOT.
_TEXT_READERS = (
    (is_dot, read_dot),
    (is_containerlab, read_containerlab),
    (is_sndlib_text, read_sndlib_text),
    (is_gml, read_gml),
    (is_neighbour_output, read_neighbour_output),
)


def read_topology(path: Path, instance: str | None = None, keep_ends: bool = False) -> TopologyRecords:
    """Read a topology file of any supported format. Raises CaseError if it is none of them."""
    source = Source(path, [])
    if is_link_state(source.text):
        records = read_link_state(source.text, path, instance)
    elif instance is None:
        records = _read_by_format(source, keep_ends).finish()
    else:
        message = "topology.instance chooses within an IS-IS or OSPF database, and this is not one; remove it"
        raise input_error(SourceLocation(path), message)
    return replace(records, warnings=(*source.warnings, *records.warnings))


def _read_by_format(source: Source, keep_ends: bool) -> TopologyBuilder:
    if _XML.match(source.text):
        return _read_xml(source)
    builder = _read_text(source) if source.json is None else _read_json(source)
    builder = builder or _read_table(source, keep_ends)
    if builder is None and source.json is None:
        builder = read_bare_pairs(source)
    if builder is None:
        refuse_other_platforms(source.text, source.path)
        location, found = source.likely_header()
        remedy = f"head a table's columns 'from' and 'to', or 'site' and 'carrier', or export {_FORMATS}"
        raise input_error(location, f"this is not a topology that is read: {found}; {remedy}")
    return builder


def _read_xml(source: Source) -> TopologyBuilder:
    root = parse_xml(source.text, source.path)
    if root.name == "graphml":
        return read_graphml(root, source.path)
    if root.named("networkStructure"):
        return read_sndlib_xml(root, source.path)
    raise unread_xml(root.name, SourceLocation(source.path, root.line), _FORMATS)


def _read_text(source: Source) -> TopologyBuilder | None:
    if not is_containerlab(source.text):
        refuse_unread_formats(source)
    readers = (read for recognises, read in _TEXT_READERS if recognises(source.text))
    return next((read(source.text, source.path) for read in readers), None)


def _read_json(source: Source) -> TopologyBuilder | None:
    root = source.json
    if isinstance(root, dict) and is_node_link(root):
        return read_node_link(root, source.path)
    if isinstance(root, dict) and is_geojson(root):
        return read_geojson(root, source.path)
    refuse_unread_formats(source)
    cables = api_records(root)
    return read_netbox(cables) if cables else None


def _read_table(source: Source, keep_ends: bool) -> TopologyBuilder | None:
    table = source.table(lambda header: is_netbox(header) or _is_edge_list(header))
    if table is None or header_is_a_link(table, source):
        table = source.table(is_site_table)
    if table is None:
        return None
    if is_netbox(table.header):
        builder = read_netbox(table)
    else:
        builder = read_edge_list(table, keep_ends) if _is_edge_list(table.header) else read_site_table(table)
    _warn_of_other_sheets(source, table, builder)
    ends = {
        use.name.partition(".")[0]
        for use in builder.columns or ()
        if use.meaning in ("end", "site", "device A")
    }
    _warn_of_other_lists(source, ends, builder)
    return builder


def _is_edge_list(header: list[str]) -> bool:
    """In a list of sites and carriers, `Start` and `End` are the dates of a contract."""
    ends = link_end_columns(header)
    return ends is not None and not (heading(header[ends[0]]).key == "start" and is_site_table(header))


def _warn_of_other_sheets(source: Source, table: Table, builder: TopologyBuilder) -> None:
    others = [name for name, rows in source.sheets.items() if name != table.sheet and any(map(any, rows))]
    if others and not any("only the sheet" in warning.message for warning in source.warnings):
        builder.warn(table.line, f"only the sheet '{table.sheet}' is read, not {listing(others)}")


def _warn_of_other_lists(source: Source, end_keys: set[str], builder: TopologyBuilder) -> None:
    """The list that was read is the first whose records have these keys."""
    members = source.json.items() if isinstance(source.json, dict) else ()
    lists = {name: each.keys for name, each in members if isinstance(each, JsonList) and each.keys}
    if read := next((name for name, keys in lists.items() if end_keys <= keys), None):
        warn_of_unread_lists(builder, [name for name in lists if name != read])
