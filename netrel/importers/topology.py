"""A topology file, recognised from its content."""

from dataclasses import replace
from pathlib import Path

from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.containerlab import is_containerlab, read_containerlab
from netrel.importers.graphs.edge_list import header_is_a_link, read_bare_pairs, read_edge_list
from netrel.importers.graphs.gml import is_gml, read_gml
from netrel.importers.graphs.graphml import read_graphml
from netrel.importers.graphs.netbox import is_netbox, read_netbox
from netrel.importers.graphs.node_link import is_node_link, read_node_link
from netrel.importers.graphs.sndlib import is_sndlib_text, read_sndlib_text, read_sndlib_xml
from netrel.importers.graphs.xml_tree import parse_xml
from netrel.importers.link_ends import end_columns
from netrel.importers.link_state.reader import is_link_state, read_link_state
from netrel.importers.records import TopologyRecords
from netrel.importers.tables import Source
from netrel.model.problems import SourceLocation, input_error

_FORMATS = "GraphML, GML, node-link JSON, SNDlib, NetBox cables or containerlab"


def read_topology(path: Path, instance: str | None = None) -> TopologyRecords:
    """Read a topology file of any supported format. Raises CaseError if it is none of them."""
    source = Source(path, [])
    if is_link_state(source.text):
        records = read_link_state(source.text, path, instance)
    elif instance is None:
        records = _read_by_format(source).finish()
    else:
        message = "topology.instance chooses within an IS-IS or OSPF database, and this is not one; remove it"
        raise input_error(SourceLocation(path), message)
    return replace(records, warnings=(*source.warnings, *records.warnings))


def _read_by_format(source: Source) -> TopologyBuilder:
    text, path = source.text, source.path
    if text.lstrip().startswith("<"):
        root = parse_xml(text, path)
        if root.name == "graphml":
            return read_graphml(root, path)
        if root.named("networkStructure"):
            return read_sndlib_xml(root, path)
        raise input_error(
            SourceLocation(path, root.line),
            f"<{root.name}> is not a topology that is read; export {_FORMATS}",
        )
    if isinstance(source.json, dict) and is_node_link(source.json):
        return read_node_link(source.json, path)
    if source.json is None:
        if is_containerlab(text):
            return read_containerlab(text, path)
        if is_sndlib_text(text):
            return read_sndlib_text(text, path)
        if is_gml(text):
            return read_gml(text, path)
    table = source.table(lambda header: is_netbox(header) or end_columns(header) is not None)
    if table and not header_is_a_link(table, source):
        return read_netbox(table) if is_netbox(table.header) else read_edge_list(table)
    if source.json is None and (builder := read_bare_pairs(source)):
        return builder
    location, found = source.likely_header()
    remedy = f"name the columns of an edge list 'from' and 'to', or export {_FORMATS}"
    raise input_error(location, f"this is not a topology that is read: {found}; {remedy}")
