"""Formats that are known and not read. Each is refused by name, since a part of it could pass for a table."""

import re

from netrel.importers.json_file import JsonList
from netrel.importers.tables import Source
from netrel.model.problems import CaseError, SourceLocation, input_error

_AS_A_TABLE = "list its links in a table with the columns from and to"
_AS_GRAPHML = "export it as GraphML"

# By the name of the root element.
_XML = {
    "gexf": ("a GEXF file", _AS_GRAPHML),
    "mxfile": ("a draw.io diagram", _AS_A_TABLE),
    "mxGraphModel": ("a draw.io diagram", _AS_A_TABLE),
    "kml": ("a KML file", "convert it to GeoJSON"),
    "lab": ("an EVE-NG lab", _AS_A_TABLE),
    "svg": ("an SVG picture", "use the file that it was drawn from"),
    "html": ("a web page", "download the file itself"),
    "graph": ("an XGMML file", _AS_GRAPHML),
    "VisioDocument": ("a Visio drawing", _AS_A_TABLE),
}
# By keys that the top-level object has.
_JSON = (
    (
        {"elements", "connections"},
        "a GNPy network",
        "its connections join fibres and amplifiers, so " + _AS_A_TABLE,
    ),
    ({"gnpy-network-topology:topology"}, "a GNPy network", _AS_A_TABLE),
    ({"ietf-network:networks"}, "an RFC 8345 network", _AS_A_TABLE),
    ({"network-topology"}, "an OpenDaylight topology", _AS_A_TABLE),
    ({"project_id", "topology"}, "a GNS3 project", _AS_A_TABLE),
    ({"arcs", "objects"}, "a TopoJSON file", "convert it to GeoJSON"),
    ({"geometryType", "features"}, "an Esri JSON layer", "export it as GeoJSON"),
    ({"nodes", "adjacency"}, "networkx's adjacency JSON", "write it with node_link_data"),
    ({"elements"}, "a Cytoscape JSON file", _AS_GRAPHML),
)
# By a line near the top.
_TEXT = (
    (r"\*vertices +[0-9]", "a Pajek file", _AS_GRAPHML),
    (r"%%MatrixMarket", "a Matrix Market file", _AS_A_TABLE),
    (r"p (?:edge|sp|max|min) [0-9]+ [0-9]+$", "a DIMACS graph", _AS_A_TABLE),
    (r"NODES [0-9]+\nlabel ", "a REPETITA graph", _AS_A_TABLE),
    (r"Topology: \( *[0-9]+ Nodes", "a BRITE file", _AS_A_TABLE),
    (r"INTERFACES_TABLE", "a pyNTM model", _AS_A_TABLE),
    (r"@nodes$", "a LEMON graph", _AS_A_TABLE),
    (r"\A(?:[0-9]+ .*\n)+#\n[0-9]+ [0-9]", "a TGF graph", _AS_GRAPHML),
    (r"NODE \S+\n\s+(?:LABEL|POSITION|ICON) ", "a Network Weathermap", _AS_A_TABLE),
    (r"Id,Name,Shape Library,", "a Lucidchart diagram", _AS_A_TABLE),
    (r"nodedef> ?name", "a GDF file", _AS_GRAPHML),
    (r"(?:graph|flowchart) (?:TB|TD|BT|LR|RL);?$", "a Mermaid diagram", _AS_A_TABLE),
    (r"@start(?:uml|nwdiag)", "a PlantUML diagram", _AS_A_TABLE),
    (r"(?:- | +)n1: n[0-9]+$|lab:\n +\w+:", "a Cisco Modeling Labs file", _AS_A_TABLE),
    (
        r"nodes:(?: *\[.*)?$",
        "a YAML list of nodes, as netlab has",
        "put it under `topology` in the case, or " + _AS_A_TABLE,
    ),
    (
        r"\?SNDlib native format; type: (?:model|solution)",
        "an SNDlib model or solution",
        "use the network file",
    ),
)


def unread_xml(root: str, location: SourceLocation, formats: str) -> CaseError:
    """The error for XML that is neither GraphML nor SNDlib."""
    if root in _XML:
        return _refusal(location, *_XML[root])
    return input_error(location, f"<{root}> is not a topology that is read; export {formats}")


def refuse_unread_formats(source: Source) -> None:
    """Raise CaseError if the JSON or the text has the marks of a format that is not read."""
    location = SourceLocation(source.path)
    if isinstance(source.json, dict):
        for keys, name, remedy in _JSON:
            if keys <= source.json.keys() and not (
                len(keys) == 1 and isinstance(source.json[min(keys)], JsonList)
            ):
                raise _refusal(location, name, remedy)
    elif source.json is None:
        for pattern, name, remedy in _TEXT:
            if re.search(f"^(?:{pattern})", source.text[:5000], re.MULTILINE | re.IGNORECASE):
                raise _refusal(location, name, remedy)


def _refusal(location: SourceLocation, name: str, remedy: str) -> CaseError:
    return input_error(location, f"this is {name}, a format that is not read; {remedy}")
