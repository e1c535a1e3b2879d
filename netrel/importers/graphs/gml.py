"""GML: nested lists of keys and values. Parallel edges need no `multigraph` flag."""

import html
import re
from dataclasses import dataclass, field
from pathlib import Path

from netrel.importers.graphs.arrows import DrawnEdge, add_drawn_edges
from netrel.importers.graphs.builder import TopologyBuilder, first_attribute
from netrel.importers.graphs.xml_tree import MAX_TAGS
from netrel.importers.text import MAX_DEPTH
from netrel.model.problems import SourceLocation, input_error

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_INTEGER = re.compile(r"\+?0*([0-9]+)")  # 1, +1 and 01 are one id
_OPENING = re.compile(r"(?:^|[ \t])graph\s*\[", re.MULTILINE | re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass
class _Block:
    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list["_Block"] = field(default_factory=list)

    def named(self, key: str) -> list["_Block"]:
        """The blocks directly inside this one that have this key."""
        return [block for block in self.blocks if block.key.lower() == key]


def is_gml(text: str) -> bool:
    """Whether a `graph [` block opens near the top of the text."""
    return _OPENING.search(text, 0, 20_000) is not None


def read_gml(text: str, file: Path) -> TopologyBuilder:
    """Read the one graph of a GML file."""
    root = _parse(text, file)
    graphs = root.named("graph")
    if len(graphs) != 1:
        location = SourceLocation(file, graphs[1].line if graphs else 1)
        raise input_error(location, f"this GML file has {len(graphs)} graphs; keep exactly one")
    graph = graphs[0]
    builder = TopologyBuilder(file, "GML file", first_attribute(graph.values, "directed") == "1")
    ends = {first_attribute(edge.values, end) for edge in graph.named("edge") for end in ("source", "target")}
    for node in graph.named("node"):
        id = first_attribute(node.values, "id")
        if node.values.get("isGroup") == "1" and id not in ends:
            continue  # a box that yEd drew around other nodes
        drawn = {key: shape.values.get(key, "") for shape in node.named("graphics") for key in "xy"}
        builder.add_node(id, node.line, first_attribute(node.values, "label", "name"), drawn | node.values)
    by_yed = "yfiles" in first_attribute(root.values, "creator").lower()
    add_drawn_edges(builder, [_edge(edge, bool(builder.directed), by_yed) for edge in graph.named("edge")])
    return builder


def _edge(edge: _Block, directed: bool, by_yed: bool) -> DrawnEdge:
    """yEd calls every graph directed, and names an arrowhead only where one was drawn."""
    at_source, at_target = False, directed
    for shape in edge.named("graphics") if directed else ():
        if arrow := shape.values.get("arrow"):
            at_source, at_target = arrow in ("first", "both"), arrow in ("last", "both")
        elif by_yed or {"sourceArrow", "targetArrow"} & shape.values.keys():
            at_source, at_target = (
                shape.values.get(key, "none") != "none" for key in ("sourceArrow", "targetArrow")
            )
    source, target = (first_attribute(edge.values, end) for end in ("source", "target"))
    return DrawnEdge(source, target, edge.line, edge.values, at_source, at_target)


def _parse(text: str, file: Path) -> _Block:
    open_blocks = [_Block("", 1)]
    key, line, counted = "", 1, 0
    for count, match in enumerate(_TOKEN.finditer(text)):
        token = match[0]
        line += text.count("\n", counted, match.start())
        counted = match.start()
        if len(open_blocks) > MAX_DEPTH or count > 2 * MAX_TAGS:
            limits = f"{MAX_DEPTH} levels or {MAX_TAGS:,} values"
            raise input_error(
                SourceLocation(file, line), f"this file is past the limit of {limits}; export less"
            )
        if token.startswith("#"):
            continue
        if not key and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif not key and _KEY.fullmatch(token):
            key = token
        elif not key or token in ("]", '"'):
            message = (
                f"this is not valid GML: '{token[:30]}' is out of place; check the quotes and the brackets"
            )
            raise input_error(SourceLocation(file, line), message)
        elif token == "[":
            open_blocks[-1].blocks.append(_Block(key, line))
            open_blocks.append(open_blocks[-1].blocks[-1])
            key = ""
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"')).strip()
            if key in ("id", "source", "target") and (number := _INTEGER.fullmatch(token)):
                value = number[1]
            values = open_blocks[-1].values
            # A key that repeats is a list, as of risks.
            values[key] = f"{values[key]}|{value}" if values.get(key, value) != value else value
            key = ""
    if key or len(open_blocks) > 1:
        raise input_error(
            SourceLocation(file, line), "this GML file ends before its brackets close; check that it is whole"
        )
    return open_blocks[0]
