"""A containerlab topology file, with links in the brief or the extended form."""

import re
from pathlib import Path

from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.yaml_tree import Value, parse_yaml
from netrel.model.problems import input_error

_OPENING = re.compile(r"""^["']?topology["']?[ \t]*:[ \t]*(?:[{#&]|$)""", re.MULTILINE)
_OUTSIDE = ("host", "mgmt-net", "macvlan")  # ends that are not nodes of the lab
_HOST_KINDS = ("linux", "host", "ext-container", "k8s-kind", "generic_vm")
# A Linux node is a router if its image or its group says so.
_RELAYS = re.compile(r"frr|bird|quagga|gobgp|vyos|openwrt|vpp|holo|rout|switch|spine|leaf|core|firewall")


def is_containerlab(text: str) -> bool:
    """Whether the text is YAML with a top-level `topology` key."""
    return _OPENING.search(text) is not None


def read_containerlab(text: str, file: Path) -> TopologyBuilder:
    """Read the lab's nodes, and the links that join two of them."""
    root = parse_yaml(text, file)
    if root.get("netrel"):
        raise input_error(
            root.location, "this is a netrel case, not a topology file; name it under `extends`"
        )
    topology = root.get("topology") or root
    nodes, links = topology.get("nodes"), topology.get("links")
    if nodes is None or nodes.shape != "mapping":
        raise input_error(topology.head, "a containerlab file needs a mapping under topology.nodes; add it")
    if links is not None and not links.is_null and links.shape != "list":
        raise input_error(links.head, "containerlab's links are a list; start each with '- endpoints:'")
    builder = TopologyBuilder(file, "containerlab file")
    for name, node in nodes.entries.items():
        builder.add_node(name, node.head.line, attributes=_node_attributes(node, topology))
    leaving = []
    for link in links.items if links else ():
        line = link.location.line
        ends = [_node_of(end) for end in link["endpoints"].items] if link.get("endpoints") else []
        if link.get("endpoint") or any(end in _OUTSIDE and end not in builder.nodes for end in ends):
            leaving.append(line)
        elif len(ends) == 2:
            builder.add_link(ends[0], ends[1], line, attributes=_labels(link))
        else:
            builder.errors.add(line, 'a link needs two endpoints; write endpoints: ["a:eth1", "b:eth1"]')
    if leaving:
        builder.warn(
            leaving[0], f"links that join no two nodes of the lab are left out: {len(leaving)}, from here on"
        )
    return builder


def _node_attributes(node: Value, topology: Value) -> dict[str, str]:
    """A node inherits from its group, then from its kind, then from the defaults."""
    defaults = topology.get("defaults")
    group_name = _setting("group", [node, defaults])
    group = _entry(topology.get("groups"), group_name)
    kind = _setting("kind", [node, group, defaults])
    levels = [node, group, _entry(topology.get("kinds"), kind), defaults]
    labels = {key: text for level in reversed(levels) if level for key, text in _labels(level).items()}
    is_host = kind in _HOST_KINDS and not _RELAYS.search(f"{_setting('image', levels)} {group_name}".lower())
    role = "host" if is_host else group_name
    return ({"role": role} if role else {}) | labels


def _entry(section: Value | None, name: str) -> Value | None:
    return section.get(name) if section else None


def _setting(key: str, levels: list[Value | None]) -> str:
    return next((level[key].text for level in levels if level and level.get(key)), "")


def _node_of(end: Value) -> str:
    return end["node"].text if end.get("node") else end.text.partition(":")[0].strip()


def _labels(entry: Value) -> dict[str, str]:
    """Free-form labels can carry a capacity, an availability or a position."""
    holders = [holder for key in ("vars", "labels") if (holder := entry.get(key))]
    labels = {key: value.text for holder in holders for key, value in holder.entries.items()}
    return {key.removeprefix("graph-geoCoordinate"): text for key, text in labels.items()}
