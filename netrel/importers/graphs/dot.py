"""Graphviz DOT, parsed by pydot. This module applies the defaults, ports and subgraphs."""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from netrel.importers.graphs.arrows import DrawnEdge, add_drawn_edges
from netrel.importers.graphs.builder import MAX_ELEMENTS, TopologyBuilder, too_large
from netrel.model.problems import SourceLocation, input_error

# pydot reads about 5,000 tokens a second, and takes twice as long for each subgraph around a token.
MAX_DOT_TOKENS = 100_000

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = r"//[^\n]*+|#[^\n]*+|/\*.*?(?:\*/|\Z)"
_OPENING = re.compile(
    rf"(?>\s|{_COMMENT})*+(?:strict\s+)?(?:di)?graph\b\s*(?:{_QUOTED}|[\w.]+)?(?>\s|{_COMMENT})*+\{{",
    re.IGNORECASE | re.DOTALL,
)
_TOKEN = re.compile(rf"{_COMMENT}|{_QUOTED}|--|->|[\w.]+|\S", re.DOTALL)
_NODE_AND_PORT = re.compile(rf"({_QUOTED}|<.*>|[^:]*)(?::(.*))?", re.DOTALL)
_COMPASS = re.compile(r'(?:^|:)"?(?:[ns][ew]?|[ewc_])"?$')
_LINE_BREAK = re.compile(r"\\[nlr]|<br\b[^<>]*>|</t[dr]>", re.IGNORECASE)

Attributes = dict[str, str]


def is_dot(text: str) -> bool:
    """Whether the text opens with `graph {` or `digraph {`."""
    return _OPENING.match(text) is not None


def read_dot(text: str, file: Path) -> TopologyBuilder:
    """Read the one graph of a DOT file. A node is named by its id, which is what the edges use."""
    walk = _Walk(text, file)
    graph = _parse(text, file)
    walk.is_digraph = graph["type"] == "digraph"
    walk.statements(graph, {}, {})
    builder = TopologyBuilder(file, "Graphviz DOT file", walk.is_digraph)
    for id, attributes in walk.nodes.items():
        _add_node(builder, id, walk.first_lines.get(id, 1), attributes)
    for line, name in walk.repeats:
        builder.note(line, "an edge that repeats between the same two ports is read once ({})", name)
    add_drawn_edges(builder, _visible(walk.edges, graph["strict"], walk.is_digraph, builder))
    return builder


def _parse(text: str, file: Path) -> Mapping[str, Any]:
    from pydot.dot_parser import graphparser
    from pyparsing import ParseBaseException

    try:
        graphs = graphparser.parse_string(text, parse_all=True)
    except ParseBaseException as error:
        message = (
            "this DOT cannot be read from here on; check the quotes and brackets, or rewrite it with "
            "`dot -Tcanon`"
        )
        raise input_error(SourceLocation(file, error.lineno, error.column), message) from None
    except RecursionError:
        raise input_error(
            SourceLocation(file), "a label in this file is nested too deeply; simplify it"
        ) from None
    if len(graphs) != 1:
        raise input_error(SourceLocation(file), f"this DOT file has {len(graphs)} graphs; keep exactly one")
    graph: Mapping[str, Any] = graphs[0].obj_dict
    return graph


class _Walk:
    """Gathers the nodes and edges in the order of the text. pydot keeps no lines, so a scan finds them."""

    def __init__(self, text: str, file: Path) -> None:
        self.file = file
        self.is_digraph = False
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[DrawnEdge] = []
        self.first_lines: dict[str, int] = {}
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.cables: dict[frozenset[tuple[str, str]], int] = {}  # by both ends and their ports: the edge
        self.repeats: list[tuple[int, str]] = []
        edge_lines = []
        line, counted, depth, work = 1, 0, 0, 0
        for match in _TOKEN.finditer(text):
            line += text.count("\n", counted, match.start())
            counted, token = match.start(), match[0]
            depth += (token == "{") - (token == "}")
            work += 2 ** max(depth - 1, 0)
            if work > MAX_DOT_TOKENS:
                limit = f"{MAX_DOT_TOKENS:,} words and signs, which count double in each subgraph"
                message = f"this DOT file is past the limit of {limit}; flatten it, or convert it with gv2gml"
                raise input_error(SourceLocation(file, line), message)
            if token in ("--", "->"):
                edge_lines.append(line)
            self.first_lines.setdefault(_unquoted(token), line)
        self.edge_lines = iter(edge_lines)

    def statements(self, graph: Mapping[str, Any], of_nodes: Attributes, of_edges: Attributes) -> list[str]:
        """Read a graph or a subgraph under these defaults, and return the nodes that it names."""
        defaults = {"node": dict(of_nodes), "edge": dict(of_edges), "graph": {}}
        members = self.subgraphs.setdefault(graph["name"], {}) if graph["name"] else {}
        read: dict[int, list[str]] = {}  # a subgraph in the middle of a chain ends two edges
        for each in sorted(_entries(graph), key=lambda entry: entry["sequence"]):
            attributes = {
                _unquoted(key): _unquoted(value or "true") for key, value in each["attributes"].items()
            }
            if each["type"] == "edge":
                ends = []
                for point in each["points"]:
                    if isinstance(point, str):
                        ends.append([self._node(point, defaults["node"])])
                    else:
                        if hash(point) not in read:
                            read[hash(point)] = self.statements(point, defaults["node"], defaults["edge"])
                        ends.append(read[hash(point)])
                    members |= dict.fromkeys(ends[-1])
                ports = tuple(map(_port_of, each["points"]))
                self._add_edges(ends[0], ends[1], defaults["edge"] | attributes, ports)
            elif each["type"] != "node":
                members |= dict.fromkeys(self.statements(each, defaults["node"], defaults["edge"]))
            elif each["name"].lower() in defaults:
                defaults[each["name"].lower()] |= attributes
            else:
                id = self._node(each["name"], defaults["node"])
                self.nodes[id] |= attributes
                members[id] = None
        return list(members)

    def _node(self, text: str, defaults: Attributes) -> str:
        match = _NODE_AND_PORT.fullmatch(text)
        id = _unquoted(match[1] if match else text)
        self.nodes.setdefault(id, dict(defaults))
        return id

    def _add_edges(
        self, sources: list[str], targets: list[str], attributes: Attributes, ports: tuple[str, ...]
    ) -> None:
        line = next(self.edge_lines, 1)
        if all(ports) and not self.is_digraph:
            cable = frozenset(zip((*sources, *targets), ports, strict=True))
            if (first := self.cables.setdefault(cable, len(self.edges))) < len(self.edges):
                edge = self.edges[first]
                self.edges[first] = replace(edge, attributes={**attributes, **edge.attributes})
                self.repeats.append((line, f"{edge.source}--{edge.target}"))
                return
        if len(self.edges) + len(sources) * len(targets) > MAX_ELEMENTS:
            raise too_large(SourceLocation(self.file, line))
        # In an undirected graph an arrowhead is only decoration.
        way = attributes.get("dir", "forward") if self.is_digraph else "none"
        at_source = way in ("back", "both") and attributes.get("arrowtail") != "none"
        at_target = way in ("forward", "both") and attributes.get("arrowhead") != "none"
        attributes = attributes | {"label": _plain(attributes.get("label", ""))}
        for a, b in product(sources, targets):
            self.edges.append(DrawnEdge(a, b, line, attributes, at_source, at_target))


def _port_of(point: object) -> str:
    """The port at an edge's end. A compass point only says where the line is drawn."""
    match = _NODE_AND_PORT.fullmatch(point) if isinstance(point, str) else None
    return _unquoted(_COMPASS.sub("", match[2] or "")) if match else ""


def _entries(graph: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    for kind in ("nodes", "edges", "subgraphs"):
        for entries in graph[kind].values():
            yield from entries


def _add_node(builder: TopologyBuilder, id: str, line: int, attributes: Attributes) -> None:
    label = _plain(attributes.get("label", "").replace("\\N", id))
    if position := re.fullmatch(r"([-+0-9.e]+), ?([-+0-9.e]+)!?", attributes.get("pos", "")):
        attributes = {"x": position[1], "y": position[2]} | {
            k: v for k, v in attributes.items() if k != "pos"
        }
    # A generated file numbers its nodes, and puts their names in the labels.
    is_serial = re.fullmatch(r"(?:n|node)?[0-9]+", id) is not None
    builder.add_node(id, line, label if is_serial else "", attributes)
    if label and label != id and not is_serial:
        builder.nodes[id].keys["label"] = label


def _visible(
    edges: list[DrawnEdge], strict: bool, is_digraph: bool, builder: TopologyBuilder
) -> list[DrawnEdge]:
    """A strict graph merges the edges between two nodes. An invisible edge only steers the layout."""
    merged: dict[object, DrawnEdge] = {}
    for index, edge in enumerate(edges):
        ends = (edge.source, edge.target)
        first = merged.setdefault((ends if is_digraph else frozenset(ends)) if strict else index, edge)
        if first is not edge:
            given = {key: value for key, value in edge.attributes.items() if value}
            key = ends if is_digraph else frozenset(ends)
            merged[key] = replace(first, attributes={**first.attributes, **given})
            builder.note(
                edge.line, "the graph is `strict`, so an edge that repeats is read once ({})", "--".join(ends)
            )
    visible = []
    for edge in merged.values():
        if "invis" in edge.attributes.get("style", ""):
            builder.note(edge.line, "invisible edges are left out ({})", f"{edge.source}--{edge.target}")
        else:
            visible.append(edge)
    return visible


def _unquoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1].replace("\\\n", "").replace('\\"', '"').strip()
    return text


def _plain(label: str) -> str:
    """A label on one line, without its markup."""
    text = _LINE_BREAK.sub(" ", label)
    if label.startswith("<") and label.endswith(">"):
        text = html.unescape(re.sub(r"<[^<>]*>", "", text[1:-1]))
    return " ".join(text.split())
