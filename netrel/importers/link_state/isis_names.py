"""Which router an LSP or a neighbour's name stands for.

Cisco and FRR cut long host names short in LSP IDs. FRR also prints neighbours by system ID, but the LSPs
themselves by host name, so that nothing in its database joins the two directly.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.database import STANDARD_TOPOLOGY, Adjacency
from netrel.importers.link_state.isis_text import SYSTEM_ID, Lsp, Style, split_node

ROUTER = "00"  # the pseudonode number of a router itself

OwnedLsps = Sequence[tuple[str, Lsp]]  # each with its router's name
_Neighbours = Counter[tuple[str, int]]  # routers, each with its metric towards the router in question


def with_owners(lsps: Sequence[Lsp], hostnames: Mapping[str, str]) -> Iterator[tuple[str, Lsp]]:
    """Each LSP of one listing with its router's full name. A router's LSPs follow its first fragment."""
    groups: list[list[Lsp]] = []
    latest: dict[str, list[Lsp]] = {}
    for lsp in lsps:
        if lsp.system not in latest or (lsp.pseudonode, lsp.fragment) == (ROUTER, 0):
            latest[lsp.system] = []
            groups.append(latest[lsp.system])
        latest[lsp.system].append(lsp)
    for group in groups:
        # A purged LSP has the name of the router that purged it.
        stated = (lsp.hostname for lsp in group if lsp.hostname and not lsp.purged)
        name = next(stated, hostnames.get(group[0].system, group[0].system))
        yield from ((name, lsp) for lsp in group)


class RouterNames:
    """Resolves the neighbours' names in one instance."""

    def __init__(self, levels: Sequence[OwnedLsps], hostnames: Mapping[str, str], capture: Capture) -> None:
        self.capture = capture
        self.routers: dict[str, set[str]] = defaultdict(set)  # by any name that is printed for them
        self.address_owners: dict[str, set[str]] = defaultdict(set)
        self.matched_by_subnet: list[tuple[int, str]] = []
        lsps = [each for level in levels for each in level]
        for owner, lsp in lsps:
            self.routers[owner].add(owner)
            self.routers[lsp.system].add(owner)
            for _, _, adjacency in lsp.adjacencies:
                for address in adjacency.interface.local:
                    if not address.isdigit():  # an interface number is unique only within its router
                        self.address_owners[address].add(owner)
        for system_id, name in hostnames.items():
            self.routers.setdefault(system_id, self.routers.get(name, {name}))
        printed = {system for _, system, _, _ in _references(lsps)}
        if printed and all(re.fullmatch(SYSTEM_ID, system) for system in printed):
            self._match_system_ids(levels, printed)

    def router(self, system: str, adjacency: Adjacency) -> str:
        """The full name of the router that is printed as `system` in this adjacency."""
        routers = self.routers.get(system, {system})
        if len(routers) > 1 and len(by_address := routers & self._far_end(adjacency)) == 1:
            routers = by_address
        if len(routers) > 1:
            problem = f"'{system}' could be {' or '.join(sorted(routers)[:2])}, since names are cut short"
            remedy = "capture the verbose form, which has addresses, or capture on IOS XR or Junos"
            raise self.capture.error(adjacency.line, f"{problem}; {remedy}")
        return next(iter(routers))

    def _far_end(self, adjacency: Adjacency) -> set[str]:
        return {name for each in adjacency.interface.remote for name in self.address_owners.get(each, ())}

    def _match_system_ids(self, levels: Sequence[OwnedLsps], printed: set[str]) -> None:
        lsps = [each for level in levels for each in level]
        for _, system, pseudonode, adjacency in _references(lsps):
            if pseudonode == ROUTER and len(far_end := self._far_end(adjacency)) == 1:
                self.routers.setdefault(system, far_end)
        for level in levels:
            self._match_designated_routers(level)
            self._match_by_subnets(level, printed)
        unmatched = {owner for owner, *_ in _references(lsps)} - self._matched(printed)
        for _, system, _, adjacency in _references(lsps):
            if system not in self.routers and unmatched:
                problem = f"the system ID {system} cannot be matched to a host name"
                raise self.capture.error(
                    adjacency.line, f"{problem}; add the output of 'show isis hostname' to this file"
                )

    def _matched(self, printed: set[str]) -> set[str]:
        return {name for system in printed for name in self.routers.get(system, ())}

    def _match_designated_routers(self, lsps: OwnedLsps) -> None:
        """The router behind the pseudonode "r2.03" lists it by its own system ID, as "ID.03"."""
        lans: dict[tuple[str, str], set[str]] = defaultdict(set)
        for (owner, own_number), system, pseudonode, _ in _references_by_node(lsps):
            if own_number == ROUTER and pseudonode != ROUTER:
                lans[owner, pseudonode].add(system)
        for owner, lsp in lsps:
            members = {split_node(adjacency.neighbour.name)[0] for _, _, adjacency in lsp.adjacencies}
            if len(own_id := members & lans[owner, lsp.pseudonode]) == 1:
                self.routers.setdefault(own_id.pop(), {owner})

    def _match_by_subnets(self, lsps: OwnedLsps, printed: set[str]) -> None:
        """A system ID is the router that shares a subnet with exactly the routers that list the ID.

        IDs that are listed by the same routers at the same metrics can be swapped without changing the
        topology, so they are matched in any order.
        """
        if printed <= self.routers.keys():
            return
        sharing, matched = _subnet_neighbours(lsps), self._matched(printed)
        alike: dict[frozenset[tuple[tuple[str, int], int]], list[str]] = defaultdict(list)
        listed_by, lan_counts = self._listing_routers(lsps)
        for system, listing in listed_by.items():
            if system not in self.routers:
                alike[frozenset(listing.items())].append(system)
        for systems in alike.values():
            listing = listed_by[systems[0]]
            nearby = {name for router, _ in listing for name, _ in sharing[router]} - matched
            candidates = []
            for name in sorted(nearby):
                others = Counter({key: count for key, count in listing.items() if key[0] != name})
                # A router is among the members of each of its own LANs.
                if others == sharing[name] and listing.total() - others.total() == lan_counts[systems[0]]:
                    candidates.append(name)
            if len(candidates) == len(systems):
                matched.update(candidates)
                for system, name in zip(sorted(systems), candidates, strict=True):
                    self.routers[system] = {name}
                    self.matched_by_subnet.append((lsps[0][1].line, name))

    def _listing_routers(self, lsps: OwnedLsps) -> tuple[dict[str, _Neighbours], Counter[str]]:
        """For each system ID, the routers that reach it in one hop, and the number of LANs that it is on."""
        listed_by: dict[str, _Neighbours] = defaultdict(Counter)
        lan_members: dict[tuple[str, str], _Neighbours] = defaultdict(Counter)
        lan_counts: Counter[str] = Counter()
        references = list(_references_by_node(lsps))
        for (owner, own_number), system, pseudonode, adjacency in references:
            if pseudonode != ROUTER:
                lan_members[min(self.routers.get(system, {system})), pseudonode][owner, adjacency.metric] += 1
            elif own_number == ROUTER:
                listed_by[system][owner, adjacency.metric] += 1
        for node, system, _, _ in references:
            if node[1] != ROUTER:
                listed_by[system] += lan_members[node]
                lan_counts[system] += 1
        return listed_by, lan_counts


def _references(lsps: OwnedLsps) -> Iterator[tuple[str, str, str, Adjacency]]:
    """Each adjacency, after its router and its neighbour's printed system and pseudonode number."""
    for owner, lsp in lsps:
        for _, _, adjacency in lsp.adjacencies:
            yield owner, *split_node(adjacency.neighbour.name), adjacency


def _references_by_node(lsps: OwnedLsps) -> Iterator[tuple[tuple[str, str], str, str, Adjacency]]:
    """As `_references`, with the lister's pseudonode number, and each link in one style and topology."""
    for owner, lsp in lsps:
        standard = [(style, each) for name, style, each in lsp.adjacencies if name == STANDARD_TOPOLOGY]
        best = max((style for style, _ in standard), default=Style.WIDE)
        for style, adjacency in standard:
            if style == best:
                yield (owner, lsp.pseudonode), *split_node(adjacency.neighbour.name), adjacency


def _subnet_neighbours(lsps: OwnedLsps) -> dict[str, _Neighbours]:
    """For each router, the others that advertise one of its subnets, with their metrics for it."""
    subnets: dict[str, dict[str, int]] = defaultdict(dict)
    for owner, lsp in lsps:
        for prefix, metric in lsp.prefixes.items():
            if not prefix.endswith(("/0", "/128")) and (":" in prefix or not prefix.endswith("/32")):
                subnets[prefix][owner] = metric
    shared = {prefix: routers for prefix, routers in subnets.items() if len(routers) > 1}
    ipv4 = [routers for prefix, routers in shared.items() if ":" not in prefix]
    neighbours: dict[str, _Neighbours] = defaultdict(Counter)
    for routers in ipv4 or shared.values():  # one family, or each link would count twice
        for name in routers:
            neighbours[name].update(other for other in routers.items() if other[0] != name)
    return neighbours
