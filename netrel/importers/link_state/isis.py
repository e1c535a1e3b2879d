"""IS-IS LSPs as databases: the newest copy of each, with fragments joined and neighbours named."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.database import (
    CUT_OFF,
    STANDARD_TOPOLOGY,
    Adjacency,
    Advertisement,
    Area,
    Database,
    Notes,
    Vertex,
)
from netrel.importers.link_state.isis_names import ROUTER, OwnedLsps, RouterNames, with_owners
from netrel.importers.link_state.isis_text import IsisText, Listing, Lsp, Style, split_node

_NO_FLAGS = (
    "this output does not show the overload bit (of {}), so every router is taken to carry transit traffic; "
    "capture 'show isis database extensive'"
)
_BY_SUBNET = (
    "system IDs were matched to host names by the subnets that routers share ({}); "
    "add the output of 'show isis hostname' to be sure"
)


def isis_databases(capture: Capture) -> Iterator[Database]:
    """One database for each topology of each instance in the capture."""
    text = IsisText(capture)
    for instance in dict.fromkeys(listing.instance for listing in text.listings):
        listings = [listing for listing in text.listings if listing.instance == instance]
        notes = text.notes[instance]
        levels = {
            f"level {level}": lsps
            for level in "21"
            if (lsps := _newest([each for each in listings if each.level == level], text.hostnames, capture))
        }
        names = RouterNames(list(levels.values()), text.hostnames, capture)
        notes[_BY_SUBNET] = names.matched_by_subnet
        nodes = {level: _fragments_by_node(lsps, notes[CUT_OFF]) for level, lsps in levels.items()}
        of_routers = [each for lsps in levels.values() for each in lsps if each[1].pseudonode == ROUTER]
        notes[_NO_FLAGS] = [(lsp.line, owner) for owner, lsp in of_routers if not lsp.shows_flags]
        for topology in sorted({name for _, lsp in of_routers for name, _, _ in lsp.adjacencies}):
            areas = {level: _area(fragments, topology, names) for level, fragments in nodes.items()}
            yield Database("isis", instance, topology, areas, notes)


def _newest(listings: Sequence[Listing], hostnames: Mapping[str, str], capture: Capture) -> OwnedLsps:
    """Of the copies of an LSP, the one with the highest sequence number, and then the most detail."""
    newest: dict[tuple[str, str, int], Lsp] = {}
    for listing in listings:
        seen: dict[tuple[str, str, int], Lsp] = {}
        for owner, lsp in with_owners(listing.lsps, hostnames):
            key = owner, lsp.pseudonode, lsp.fragment
            if not lsp.purged and lsp.adjacencies:
                first = seen.setdefault(key, lsp)
                if _neighbour_names(first) != _neighbour_names(lsp):
                    problem = f"two routers are called '{owner}': here, and on line {first.line}"
                    raise capture.error(lsp.line, f"{problem}; give each its own host name")
            newest[key] = max(newest.get(key, lsp), lsp, key=_freshness)
    # A listing without details has only the names that are cut short.
    cut_short = {lsp.system for (owner, _, _), lsp in newest.items() if owner != lsp.system}
    return [
        (owner, lsp)
        for (owner, _, _), lsp in newest.items()
        if not lsp.purged and (lsp.adjacencies or lsp.hostname or owner not in cut_short)
    ]


def _neighbour_names(lsp: Lsp) -> list[str]:
    return [adjacency.neighbour.name for _, _, adjacency in lsp.adjacencies]


def _freshness(lsp: Lsp) -> tuple[int, bool, int, int]:
    has_bandwidth = sum(adjacency.bandwidth is not None for _, _, adjacency in lsp.adjacencies)
    return lsp.sequence, lsp.purged, len(lsp.adjacencies), has_bandwidth + len(lsp.srlg_tlvs)


def _vertex(router: str, pseudonode: str) -> Vertex:
    return Vertex(router) if pseudonode == ROUTER else Vertex(f"{router}.{pseudonode}", is_lan=True)


def _fragments_by_node(lsps: OwnedLsps, cut_off: Notes) -> dict[Vertex, list[Lsp]]:
    """Routers ignore a node whose first fragment is missing, and so does this."""
    nodes: dict[Vertex, list[Lsp]] = defaultdict(list)
    for owner, lsp in sorted(lsps, key=lambda each: each[1].fragment):
        vertex = _vertex(owner, lsp.pseudonode)
        if lsp.fragment == 0 or vertex in nodes:
            nodes[vertex].append(lsp)
        else:
            cut_off.append((lsp.line, f"the first fragment of {vertex.name} is missing"))
    return nodes


def _area(nodes: Mapping[Vertex, Sequence[Lsp]], topology: str, names: RouterNames) -> Area:
    area: Area = {}
    for vertex, fragments in nodes.items():
        # All topologies share a LAN's pseudonode (RFC 5120), whose overload bit means nothing.
        listed = _adjacencies(fragments, STANDARD_TOPOLOGY if vertex.is_lan else topology)
        overloaded = not vertex.is_lan and topology in fragments[0].overloaded_in
        area[vertex] = Advertisement(fragments[0].line, overloaded=overloaded)
        for adjacency in listed:
            system, pseudonode = split_node(adjacency.neighbour.name)
            neighbour = _vertex(names.router(system, adjacency), pseudonode)
            area[vertex].adjacencies.append(replace(adjacency, neighbour=neighbour))
    return area


def _adjacencies(fragments: Sequence[Lsp], topology: str) -> Iterator[Adjacency]:
    """Each link once, with its SRLGs, however many styles it is listed in."""
    listed: dict[Vertex, dict[Style, list[Adjacency]]] = defaultdict(lambda: defaultdict(list))
    srlg_tlvs: dict[Vertex, list[Adjacency]] = defaultdict(list)
    summary_topologies = set()
    for lsp in fragments:
        for name, style, adjacency in lsp.adjacencies:
            if name == topology:
                listed[adjacency.neighbour][style].append(adjacency)
            if style == Style.SUMMARY:
                summary_topologies.add(name)
        for tlv in lsp.srlg_tlvs:
            srlg_tlvs[tlv.neighbour].append(tlv)
    for neighbour, styles in listed.items():
        parallel = styles[max(styles)]
        if summary_topologies - {STANDARD_TOPOLOGY}:
            # Only Junos's summary is known to name the topology, so it says how many links there are.
            parallel = parallel[: len(styles[Style.SUMMARY])]
        for tlv in srlg_tlvs[neighbour]:
            # An SRLG that cannot be placed on one of the parallel links is put on all: the cautious reading.
            named = [each for each in parallel if each.interface.local & tlv.interface.local]
            for adjacency in named or parallel:
                adjacency.srlgs |= tlv.srlgs
        yield from parallel
