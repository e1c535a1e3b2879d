"""GraphML, with the labels and positions that yEd keeps in its own tags."""

from collections.abc import Iterator
from pathlib import Path

from netrel.importers.graphs.arrows import DrawnEdge, add_drawn_edges
from netrel.importers.graphs.builder import TopologyBuilder, first_attribute
from netrel.importers.graphs.xml_tree import Tag
from netrel.model.problems import SourceLocation, input_error


def read_graphml(root: Tag, file: Path) -> TopologyBuilder:
    """Read the one graph of a GraphML file, with nested graphs flattened."""
    graphs = root.named("graph")
    if len(graphs) != 1:
        location = SourceLocation(file, graphs[1].line if graphs else root.line)
        raise input_error(location, f"this GraphML file has {len(graphs)} graphs; keep exactly one")
    graph = graphs[0]
    if hyperedge := next(graph.below("hyperedge"), None):
        raise input_error(
            SourceLocation(file, hyperedge.line),
            "a hyperedge is not read; draw it as a node with a link to each end",
        )
    keys = {key.get("id"): key for key in root.named("key")}
    edges = list(_edges(graph, keys, False))
    builder = TopologyBuilder(file, "GraphML file", graph.get("edgedefault") == "directed")
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    for node in graph.below("node"):
        if node.named("graph") and node.get("id") not in ends:
            continue  # a box drawn around other nodes
        attributes = _attributes(node, keys)
        drawn = Tag("", node.line, {}, node.named("data"))
        if shape := next(drawn.below("Geometry"), None):
            attributes = {"x": shape.get("x"), "y": shape.get("y")} | attributes
        label = first_attribute(attributes, "label", "name") or drawn.text_below("NodeLabel")
        builder.add_node(node.get("id"), node.line, label, attributes)
    add_drawn_edges(builder, edges)
    return builder


def _edges(graph: Tag, keys: dict[str, Tag], directed: bool) -> Iterator[DrawnEdge]:
    """A nested graph may have a default direction of its own."""
    directed = graph.get("edgedefault") == "directed" if graph.get("edgedefault") else directed
    for child in graph.children:
        if child.name == "edge":
            attributes = _attributes(child, keys)
            attributes.setdefault("label", child.text_below("EdgeLabel"))
            at_source, at_target = _arrowheads(child, directed)
            ends = child.get("source"), child.get("target")
            yield DrawnEdge(*ends, child.line, attributes, at_source, at_target, child.get("id"))
        if child.children:
            yield from _edges(child, keys, directed)


def _arrowheads(edge: Tag, default: bool) -> tuple[bool, bool]:
    """yEd calls every graph directed, and keeps what was drawn in its own tag."""
    directed = edge.get("directed") in ("true", "1") if edge.get("directed") else default
    arrows = next(edge.below("Arrows"), None)
    if arrows is None or not directed:
        return False, directed
    return arrows.get("source") not in ("", "none"), arrows.get("target") not in ("", "none")


def _attributes(tag: Tag, keys: dict[str, Tag]) -> dict[str, str]:
    values = {
        id: key.text_below("default")
        for id, key in keys.items()
        if key.children and key.get("for") in (tag.name, "all", "")
    }
    values |= {data.get("key"): data.text for data in tag.named("data")}
    return {
        (keys[id].get("attr.name") if id in keys else "") or id: text for id, text in values.items() if text
    }
