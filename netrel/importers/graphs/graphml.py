"""GraphML, with the labels and positions that yEd keeps in its own tags."""

from pathlib import Path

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
    edges = list(graph.below("edge"))
    builder = TopologyBuilder(file, "GraphML file", _is_directed(graph, edges, file))
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    for node in graph.below("node"):
        if node.named("graph") and node.get("id") not in ends:
            continue  # a box drawn around other nodes
        attributes = _attributes(node, keys)
        drawn = Tag("", node.line, {}, node.named("data"))
        if shape := next(drawn.below("Geometry"), None):
            attributes = {"x": shape.get("x"), "y": shape.get("y")} | attributes
        label = first_attribute(attributes, "label", "name") or drawn.text_below("NodeLabel")
        builder.add_node(node.get("id"), node.line, label, attributes)
    for edge in edges:
        attributes = _attributes(edge, keys)
        attributes.setdefault("label", edge.text_below("EdgeLabel"))
        builder.add_edge(edge.get("source"), edge.get("target"), edge.line, attributes, edge.get("id"))
    return builder


def _is_directed(graph: Tag, edges: list[Tag], file: Path) -> bool:
    default = graph.get("edgedefault") == "directed"
    kinds = [edge.get("directed") in ("true", "1") if edge.get("directed") else default for edge in edges]
    if len(set(kinds)) > 1:
        location = SourceLocation(file, edges[kinds.index(not kinds[0])].line)
        raise input_error(
            location, "this graph mixes directed and undirected edges; make them all of one kind"
        )
    return kinds[0] if kinds else default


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
