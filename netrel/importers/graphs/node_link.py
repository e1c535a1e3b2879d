"""Node-link JSON, as networkx and D3 write it."""

from pathlib import Path
from typing import Any

from netrel.importers.graphs.builder import TopologyBuilder, first_attribute
from netrel.importers.json_file import JsonList, as_text, flattened
from netrel.model.problems import SourceLocation, listing


def is_node_link(root: object) -> bool:
    """Whether the JSON has a list of `nodes`, and one of `links` or `edges`."""
    return isinstance(root, dict) and isinstance(root.get("nodes"), JsonList) and _links(root) is not None


def _links(root: dict[str, Any]) -> JsonList | None:
    lists = [root[key] for key in ("links", "edges") if isinstance(root.get(key), JsonList)]
    return max(lists, key=lambda items: len(items.offsets), default=None)


def warn_of_unread_lists(builder: TopologyBuilder, names: list[str]) -> None:
    """Name the lists of records in a JSON file that were left out."""
    if names:
        builder.warn(1, f"lists that are not read: {listing(names)}; give what they hold in the case")


def read_node_link(root: dict[str, Any], file: Path) -> TopologyBuilder:
    """Read the nodes, the links and any demands under `graph.demands`."""
    directed = root.get("directed")
    builder = TopologyBuilder(file, "node-link JSON", directed if isinstance(directed, bool) else None)
    by_index = {}  # D3 knows nodes with no id by their place in the list
    for index, (line, node) in enumerate(root["nodes"]):
        node = node if isinstance(node, dict) else {"id": node}
        attributes = flattened(node, SourceLocation(file, line))
        position = node.get("pos") or node.get("position")
        if (
            isinstance(position, list)
            and len(position) == 2
            and not first_attribute(attributes, "longitude", "lon")
        ):
            attributes |= {"longitude": as_text(position[0]), "latitude": as_text(position[1])}
        label = first_attribute(attributes, "label", "name")
        id = as_text(node.get("id")) or first_attribute(attributes, "name", "label") or str(index)
        if "id" not in node:
            by_index[str(index)] = id
        builder.add_node(id, line, label, attributes)
    links = _links(root)
    assert links is not None
    for line, link in links.objects():
        attributes = flattened(link, SourceLocation(file, line))
        ends = (link.get("source", link.get("from")), link.get("target", link.get("to")))
        ids = (as_text(end.get("id") if isinstance(end, dict) else end) for end in ends)
        a, b = (id if id in builder.nodes else by_index.get(id, id) for id in ids)
        builder.add_edge(a, b, line, attributes, first_attribute(attributes, "id", "key"))
    lists = ((name, each) for name, each in root.items() if isinstance(each, JsonList) and each.keys)
    warn_of_unread_lists(builder, [name for name, each in lists if name != "nodes" and each is not links])
    graph = root.get("graph")
    demands = graph.get("demands") if isinstance(graph, dict) else None
    for source, row in demands.items() if isinstance(demands, dict) else ():
        for target, amount in row.items() if isinstance(row, dict) else ():
            builder.add_demand(as_text(source), as_text(target), as_text(amount), 1)
    return builder
