"""A first case's group of hosts. A server with two uplinks is no path between its two switches."""

import re

from netrel.case.scaffold.yaml_text import YamlText, group_patterns, unused_name
from netrel.importers.records import ElementRecord, TopologyRecords
from netrel.model.problems import listing

_HOST_ROLE = re.compile(
    r"(?<![a-z])(?:host|server|client|compute|storage|hypervisor|endpoint|workstation|pc|vm|esxi?|printer|phone"
    r"|camera|database|worker)s?(?![a-z])"
)
_NETWORK_ROLE = re.compile(r"switch|router|leaf|spine|tor\b|firewall|gateway|route.?server|balancer")
# A cable export gives no roles, so there a device's name has to do.
_HOST_NAME = re.compile(
    r"(?<![a-z])(?:srv|svr|server|host|esxi?|compute|hv|db|web|app|nas|pc|worker)(?![a-z])"
)
_NETWORK_NAME = re.compile(r"(?<![a-z])(?:sw|rtr|fw|gw|lb)(?![a-z])")


def write_host_group(text: YamlText, topology: TopologyRecords) -> None:
    """Write a non-transit group for the nodes that look like hosts, unless it would cut the network apart."""
    by_name = topology.format.startswith("NetBox")
    hosts = [node.name for node in topology.nodes if "transit" not in node.keys and _is_host(node, by_name)]
    if not hosts or len(hosts) == len(topology.nodes):
        return
    names = [each.name for each in (*topology.nodes, *topology.links, *topology.risks)]
    members = set(hosts)
    is_harmless = _stays_connected(topology, members)
    if is_harmless:
        text.assume(f"these are hosts, which relay no traffic: {listing(hosts, 5)}; correct the group if not")
    else:
        text.assume(
            f"hosts relay traffic, since some paths need them ({listing(hosts, 5)}); "
            "uncomment the group if not"
        )
    start = len(text.lines)
    text.add("  groups:", f"    {unused_name('hosts', names)}:")
    text.add_list("      match: ", group_patterns(hosts, (name for name in names if name not in members)))
    text.add("      transit: false")
    if not is_harmless:
        text.comment_out(start)


def _is_host(node: ElementRecord, by_name: bool) -> bool:
    if role := str(node.keys.get("role", "")).lower().replace("_", " "):
        return bool(_HOST_ROLE.search(role)) and not _NETWORK_ROLE.search(role)
    name = node.name.lower()
    return (
        by_name
        and bool(_HOST_NAME.search(name))
        and not (_NETWORK_ROLE.search(name) or _NETWORK_NAME.search(name))
    )


def _stays_connected(topology: TopologyRecords, hosts: set[str]) -> bool:
    """Whether each connected part keeps one connected core, which every one of its hosts touches."""
    import networkx

    graph = networkx.Graph([link.keys["ends"] for link in topology.links])
    for part in networkx.connected_components(graph):
        core = part - hosts
        if core and not (
            networkx.is_connected(graph.subgraph(core))
            and networkx.is_dominating_set(graph.subgraph(part), core)
        ):
            return False
    return True
