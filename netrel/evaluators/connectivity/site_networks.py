"""The part of a network that matters to one site: the transit core, the servers, and its own links.

No path passes through a non-transit node, so the other non-transit sites drop out. Two sites that hang on
the core in the same way then have the same structure function, up to the names of their own elements.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, replace

from netrel.model.dependencies import dependencies
from netrel.model.network import Element, Network


@dataclass(frozen=True)
class SiteNetwork:
    """What one site needs of a network."""

    site: str
    network: Network
    own: tuple[str, ...]  # its elements outside the core; sites of one shape list them in the same order
    shape: Hashable  # equal for sites whose networks differ only in those names and in failure probabilities


def site_networks(network: Network, sites: Iterable[str], servers: Collection[str]) -> list[SiteNetwork]:
    """Each site's network. A site that relays traffic or is a server is part of the core."""
    core_nodes = {name for name, node in network.nodes.items() if node.transit or name in servers}
    core_links = []
    uplinks: dict[str, list[Element]] = defaultdict(list)
    for link in network.links.values():
        outside = [end for end in link.ends if end not in core_nodes]
        if not outside:
            core_links.append(link.name)
        elif len(outside) == 1:
            uplinks[outside[0]].append(link)
    in_core = set(_with_dependencies(network, [*core_nodes, *core_links]))
    elements = {name: element for name, element in network.elements.items() if name in in_core}
    core = replace(network, elements=elements, groups={}, candidates={})
    found = []
    for site in sites:
        if site in core_nodes:
            found.append(SiteNetwork(site, core, (), shape=site))
            continue
        links = sorted(uplinks[site], key=lambda link: [end for end in link.ends if end != site])
        needed = _with_dependencies(network, [site, *(link.name for link in links)])
        own = {name: network.elements[name] for name in needed if name not in in_core}
        found.append(SiteNetwork(site, _with_elements(core, own), tuple(own), _shape(own)))
    return found


def _with_dependencies(network: Network, names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(each for name in names for each in (name, *dependencies(network, name))))


def _with_elements(core: Network, own: dict[str, Element]) -> Network:
    added = Network(own)
    elements = {**core.nodes, **added.nodes, **core.links, **added.links, **core.risks, **added.risks}
    return replace(core, elements=elements)


def _shape(own: dict[str, Element]) -> Hashable:
    """A site's own elements, with numbers for their names."""
    number = {name: index for index, name in enumerate(own)}

    def numbered(names: Iterable[str]) -> tuple[str | int, ...]:
        return tuple(number.get(name, name) for name in names)

    return tuple(
        (
            element.kind,
            *map(numbered, (element.ends, element.via, element.of)),
            element.at_least,
            # An element that never fails, or never works, may be simplified out of a diagram.
            element.failure_data.unavailability == 0,
            element.failure_data.availability == 0,
        )
        for element in own.values()
    )
