"""Joins adjacencies into links: the two-way check within each area, then the areas into one network."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from ipaddress import ip_address

from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.database import Adjacency, Area, Database, Notes, Vertex

MAX_PARALLEL = 256  # links between two routers; pairing them takes time in the square of their number
UNUSABLE_METRIC = 2**24 - 1  # IS-IS leaves such a link out of its shortest paths (RFC 5305)

Ends = tuple[Vertex, Vertex]


@dataclass(frozen=True)
class Link:
    """Both directions of a link. A LAN is always the second end."""

    ends: Ends
    there: Adjacency
    back: Adjacency


@dataclass
class Links:
    """A database's links, and the adjacencies that gave none or gave a doubtful one."""

    links: list[Link] = field(default_factory=list)
    one_way: Notes = field(default_factory=list)
    missing: Notes = field(default_factory=list)  # neighbours that advertise nothing
    unusable: Notes = field(default_factory=list)
    guessed: Notes = field(default_factory=list)  # parallel links whose directions may be paired wrongly


def find_links(database: Database, capture: Capture) -> Links:
    """Every link of the database once, in an order that does not depend on the router that printed it."""
    found = Links()
    for area in database.areas.values():
        links = list(_two_way_links(area, found, capture))
        # An IS-IS link may be in both levels. An OSPF interface is in one area, unless it says otherwise.
        if database.protocol == "isis":
            links = _with_known_lans(links, found.links)
        found.links += _not_yet_known(links, found.links, alike_are_same=database.protocol == "isis")
    found.links.sort(key=lambda link: (link.ends, sorted(link.there.interface.local), link.there.metric))
    return found


def _ordered(a: Vertex, b: Vertex) -> Ends:
    return (a, b) if (a.is_lan, a.name) <= (b.is_lan, b.name) else (b, a)


def _two_way_links(area: Area, found: Links, capture: Capture) -> Iterator[Link]:
    listed: dict[Ends, list[Adjacency]] = defaultdict(list)
    for vertex, advertisement in area.items():
        for adjacency in advertisement.adjacencies:
            if adjacency.neighbour not in area:
                found.missing.append((adjacency.line, adjacency.neighbour.name))
            elif adjacency.neighbour != vertex:
                listed[vertex, adjacency.neighbour].append(adjacency)
    for a, b in dict.fromkeys(_ordered(*ends) for ends in listed):
        there, back = listed.get((a, b), []), listed.get((b, a), [])
        if max(len(there), len(back)) > MAX_PARALLEL:
            problem = f"{a.name} and {b.name} are past the limit of {MAX_PARALLEL} parallel links"
            raise capture.error((there or back)[0].line, f"{problem}; describe them as a bundle in the case")
        if b.is_lan and there and back:  # a LAN lists a router once, however many ports it has there
            back = back[:1] * len(there)
        pairs = _pair_directions(there, back)
        for side, (start, end, adjacencies) in enumerate(((a, b, there), (b, a, back))):
            paired = {pair[side] for pair in pairs}
            unpaired = [each for index, each in enumerate(adjacencies) if index not in paired]
            found.one_way += [(each.line, f"{start.name} to {end.name}") for each in unpaired]
        for i, j in pairs:
            note = (there[i].line, f"{a.name} to {b.name}")
            if UNUSABLE_METRIC in (there[i].metric, back[j].metric):
                found.unusable.append(note)
                continue
            differ = len({each.metric for each in there}) > 1 and len({each.metric for each in back}) > 1
            if differ and there[i].metric != back[j].metric and not any(_evidence(there[i], back[j])):
                found.guessed.append(note)
            yield Link((a, b), there[i], back[j])


def _pair_directions(there: Sequence[Adjacency], back: Sequence[Adjacency]) -> list[tuple[int, int]]:
    """Which adjacencies are one link, as indices: by their addresses, then equal metrics, then order."""
    if len(there) == len(back) == 1:
        return [(0, 0)]

    def likeness(pair: tuple[int, int]) -> tuple[int, int, bool]:
        one, other = there[pair[0]], back[pair[1]]
        return *_evidence(one, other), one.metric == other.metric

    candidates = [(i, j) for i in range(len(there)) for j in range(len(back))]
    partners: dict[int, int] = {}
    for i, j in sorted(candidates, key=likeness, reverse=True):
        if i not in partners and j not in partners.values():
            partners[i] = j
    return sorted(partners.items())


def _evidence(there: Adjacency, back: Adjacency) -> tuple[int, int]:
    """How often each names the other's interface, and how many leading bits their addresses share."""
    one, other = there.interface, back.interface
    named = len(one.remote & other.local) + len(other.remote & one.local)
    return named, max((_shared_bits(a, b) for a in one.local for b in other.local), default=0)


def _shared_bits(one: str, other: str) -> int:
    try:
        a, b = ip_address(one), ip_address(other)
    except ValueError:  # an interface number
        return 0
    if a.version != b.version or one.startswith("0."):  # OSPF prints an interface number as 0.0.0.N
        return 0
    return a.max_prefixlen - (int(a) ^ int(b)).bit_length()


def _not_yet_known(links: Sequence[Link], known: Sequence[Link], alike_are_same: bool) -> list[Link]:
    """The links that no earlier area has. `alike_are_same` settles those with no address to tell by."""
    unclaimed: dict[Ends, list[Link]] = defaultdict(list)
    for link in known:
        unclaimed[link.ends].append(link)

    def claim(link: Link, by_interface: bool) -> bool:
        for index, other in enumerate(unclaimed[link.ends]):
            ours, theirs = link.there.interface.local, other.there.interface.local
            if bool(ours & theirs) if by_interface else not (ours and theirs):
                del unclaimed[link.ends][index]
                return True
        return False

    new = [link for link in links if not claim(link, by_interface=True)]
    return [link for link in new if not (alike_are_same and claim(link, by_interface=False))]


def _with_known_lans(links: Sequence[Link], known: Sequence[Link]) -> list[Link]:
    """Renames each LAN that the other level has too. Each level elects its own router to speak for a LAN."""
    in_both = {link.ends[0] for link in links} & {link.ends[0] for link in known}
    ours, theirs = _lan_ports(links, in_both), _lan_ports(known, in_both)
    by_routers: dict[frozenset[Vertex], list[Vertex]] = defaultdict(list)
    for lan, ports in theirs.items():
        if lan not in ours:
            by_routers[frozenset(ports)].append(lan)
    renamed: dict[Vertex, Vertex] = {}
    for lan, ports in ours.items():
        if lan in theirs:
            continue
        for other in by_routers[frozenset(ports)]:
            compared = [(ports[router], theirs[other][router]) for router in ports]
            addresses_agree = [bool(a & b) for a, b in compared if a and b]
            if all(addresses_agree) and (addresses_agree or len(ports) > 1):
                renamed[lan] = other
                by_routers[frozenset(ports)].remove(other)
                break
    return [replace(link, ends=(link.ends[0], renamed.get(link.ends[1], link.ends[1]))) for link in links]


def _lan_ports(links: Sequence[Link], routers: set[Vertex]) -> dict[Vertex, dict[Vertex, set[str]]]:
    """For each LAN, those of the routers that are on it, with their interfaces."""
    ports: dict[Vertex, dict[Vertex, set[str]]] = defaultdict(dict)
    for link in links:
        router, lan = link.ends
        if lan.is_lan and router in routers:
            ports[lan].setdefault(router, set()).update(link.there.interface.local)
    return dict(ports)
