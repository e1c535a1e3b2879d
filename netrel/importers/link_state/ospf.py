"""OSPFv2 router and network LSAs as databases.

Cisco and FRR print `show ip ospf database router` and `network` alike. Junos has a layout of its own,
in `show ospf database detail` and `extensive`.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Address

from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.database import (
    CUT_OFF,
    DEFAULT_INSTANCE,
    STANDARD_TOPOLOGY,
    Adjacency,
    Advertisement,
    Area,
    Database,
    Notes,
    Vertex,
)

MAX_AGE = 3600  # seconds, at which an LSA is withdrawn (RFC 2328)
MAX_METRIC = 0xFFFF  # which a stub router gives all its links (RFC 6987)
_SIGN_BIT = 0x80000000  # sequence numbers are signed, and start at 0x80000001

_OCTET = r"(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_IP = rf"{_OCTET}(?:\.{_OCTET}){{3}}\b"
_PROCESS = re.compile(
    r"OSPF Router with ID ?\(\S+\)(?: \(Process ID ([^)]+)\))?(?:.*VRF ([^\s)]+))?", re.IGNORECASE
)
_FRR_INSTANCE = re.compile(r"(?:VRF Name|OSPF Instance): (\S+)")
_AREA = re.compile(rf"(?:.*Link States \(|OSPF (?:link state )?database, )Area ({_IP}|\d{{1,10}})", re.I)
_AGE = re.compile(r"LS age: (MAXAGE|\d{1,9})", re.IGNORECASE)
_JUNOS_LSA = re.compile(rf"(\w+) ?\*?({_IP}) ({_IP}) 0x([0-9a-f]{{8}}) (\d{{1,9}}) 0x")
_JUNOS_LINK = re.compile(rf"id ({_IP}), data ({_IP}), Type (\w+)")
_KIND = re.compile(r"LS Type: ([A-Za-z]+)")
_ID = re.compile(r"Link State ID: ([^\s(]+)")
_ORIGIN = re.compile(r"Advertising Router: (\S+)")
_SEQUENCE = re.compile(r"LS Seq Number: (?:0x)?([0-9a-fA-F]{1,8})\b")
_LINK_COUNT = re.compile(r"(?:Number of Links:|bits \w+, link count) (\d{1,9})", re.IGNORECASE)
_LINK = re.compile(r"Links? connected to: (.*)")
_LINK_FIELD = re.compile(r"\(Link (ID|Data)\) [^:]*: (\S+)")
_METRIC = re.compile(r"(?:TOS 0 Metrics?|.*Default metric|TOS count 0, TOS 0 metric):? (\d{1,9})\b", re.I)
_ATTACHED = re.compile(r"Attached Router:? (\S+)", re.IGNORECASE)

_VIRTUAL = "virtual links are left out, since they run over other links ({})"
_NO_NETWORK_LSA = (
    "LANs with no network LSA were built from the routers that name them ({}); "
    "add the output of 'show ip ospf database network', which also shows if the capture was cut off"
)
_STUB_ROUTER = (
    "stub routers give all their links the highest metric ({}), so OSPF uses them for transit only where "
    "there is no other path; set 'transit: false' on them to rule that out"
)


@dataclass
class _Link:
    kind: str  # as printed, in lower case
    line: int
    id: str = ""
    data: str = ""
    metric: int | None = None


@dataclass
class _Lsa:
    instance: str
    area: int
    line: int
    withdrawn: bool
    kind: str = ""
    id: str = ""
    origin: str = ""  # a host name, where the router looks names up
    sequence: int = 0
    link_count: int | None = None
    links: list[_Link] = field(default_factory=list)
    attached: list[str] = field(default_factory=list)

    @property
    def whole_links(self) -> list[_Link]:
        return [link for link in self.links if link.id and link.metric is not None]

    @property
    def freshness(self) -> tuple[int, bool, int]:
        return self.sequence ^ _SIGN_BIT, self.withdrawn, len(self.whole_links) + len(self.attached)


def ospf_databases(capture: Capture) -> Iterator[Database]:
    """One database for each OSPF process in the capture, from the newest copy of each LSA."""
    instances: dict[str, dict[int, dict[tuple[str, str], _Lsa]]] = defaultdict(lambda: defaultdict(dict))
    for lsa in _parse(capture):
        if lsa.kind in ("router", "network") and lsa.id:
            area = instances[lsa.instance][lsa.area]
            known = area.get((lsa.kind, lsa.id), lsa)
            if lsa.kind == "network" and known.origin != lsa.origin:  # the designated router was replaced
                area[lsa.kind, lsa.id] = known if lsa.withdrawn else lsa
            else:
                area[lsa.kind, lsa.id] = max(known, lsa, key=lambda each: each.freshness)
    for instance, lsas_by_area in instances.items():
        notes: dict[str, Notes] = defaultdict(list)
        areas = {
            f"area {number}": _area([lsa for lsa in lsas.values() if not lsa.withdrawn], notes)
            for number, lsas in sorted(lsas_by_area.items())
        }
        if any(each.adjacencies for area in areas.values() for each in area.values()):
            yield Database("ospf", instance, STANDARD_TOPOLOGY, areas, notes)


def _parse(capture: Capture) -> list[_Lsa]:
    lsas: list[_Lsa] = []
    instance = frr_instance = DEFAULT_INSTANCE
    area = 0
    for number, line in capture.lines():
        if line.startswith("OSPFv3 Router with ID") and "Link connected to" in capture.text:
            raise capture.error(number, "OSPFv3 databases are not read; capture the OSPFv2 or IS-IS database")
        if found := _FRR_INSTANCE.match(line):
            frr_instance = found[1]
        elif found := _PROCESS.match(line):
            instance = "-".join(" ".join(filter(None, found.groups())).split()) or frr_instance
        elif found := _AREA.match(line):
            area = int(IPv4Address(found[1])) if "." in found[1] else int(found[1])
        elif found := _AGE.match(line):
            lsas.append(_Lsa(instance, area, number, not found[1].isdigit() or int(found[1]) == MAX_AGE))
        elif found := _JUNOS_LSA.match(line):
            kind, id, origin, sequence, age = found.groups()
            lsas.append(
                _Lsa(instance, area, number, int(age) == MAX_AGE, kind.lower(), id, origin, int(sequence, 16))
            )
        elif lsas:
            _read_field(lsas[-1], line, number)
    return lsas


def _read_field(lsa: _Lsa, line: str, number: int) -> None:
    if found := _KIND.match(line):
        lsa.kind = lsa.kind or found[1].lower()
    elif found := _ID.match(line):
        lsa.id = lsa.id or found[1]
    elif found := _ORIGIN.match(line):
        lsa.origin = lsa.origin or found[1]
    elif found := _SEQUENCE.match(line):
        lsa.sequence = int(found[1], 16)
    elif found := _LINK_COUNT.match(line):
        lsa.link_count = int(found[1]) if lsa.link_count is None else lsa.link_count
    elif found := _ATTACHED.match(line):
        lsa.attached.append(found[1])
    elif len(lsa.links) >= (lsa.link_count or math.inf) and _LINK.match(line):
        lsa.links.append(_Link("surplus", number))  # of an LSA whose heading was lost
    elif found := _LINK.match(line):
        lsa.links.append(_Link(found[1].lower(), number))
    elif found := _JUNOS_LINK.match(line):
        lsa.links.append(_Link(found[3].lower(), number, found[1], found[2]))
    elif lsa.links and (found := _LINK_FIELD.match(line)):
        link = lsa.links[-1]
        link.id, link.data = (link.id or found[2], link.data) if found[1] == "ID" else (link.id, found[2])
    elif lsa.links and lsa.links[-1].metric is None and (found := _METRIC.match(line)):
        lsa.links[-1].metric = int(found[1])


def _area(lsas: Sequence[_Lsa], notes: dict[str, Notes]) -> Area:
    routers = [lsa for lsa in lsas if lsa.kind == "router"]
    names = {lsa.id: lsa.origin or lsa.id for lsa in routers}
    area = {Vertex(names[lsa.id]): _router(lsa, names, notes) for lsa in routers}
    confirmed = {
        Vertex(lsa.id, is_lan=True): Advertisement(
            lsa.line, [Adjacency(Vertex(names.get(id, id)), 0, lsa.line) for id in lsa.attached]
        )
        for lsa in lsas
        if lsa.kind == "network" and lsa.attached
    }
    inferred: Area = {}
    for router, advertisement in area.items():
        for adjacency in advertisement.adjacencies:
            if adjacency.neighbour.is_lan and adjacency.neighbour not in confirmed:
                lan = inferred.setdefault(adjacency.neighbour, Advertisement(adjacency.line))
                lan.adjacencies.append(Adjacency(router, 0, adjacency.line))
    notes[_NO_NETWORK_LSA] += [(lan.line, vertex.name) for vertex, lan in inferred.items()]
    return area | confirmed | inferred


def _router(lsa: _Lsa, names: dict[str, str], notes: dict[str, Notes]) -> Advertisement:
    name, links = names[lsa.id], lsa.whole_links
    if len(links) != lsa.link_count:
        stated = "its" if lsa.link_count is None else f"its {lsa.link_count}"
        notes[CUT_OFF].append((lsa.line, f"{name} lists {len(links)} of {stated} links"))
    adjacencies = []
    for link in links:
        assert link.metric is not None
        if "virtual" in link.kind:
            notes[_VIRTUAL].append((link.line, f"{name} to {names.get(link.id, link.id)}"))
        elif "transit" in link.kind or "point" in link.kind:
            is_lan = "transit" in link.kind
            neighbour = Vertex(link.id if is_lan else names.get(link.id, link.id), is_lan)
            adjacencies.append(Adjacency(neighbour, link.metric, link.line))
            adjacencies[-1].interface.local.add(link.data)
    if len(adjacencies) > 1 and all(adjacency.metric == MAX_METRIC for adjacency in adjacencies):
        notes[_STUB_ROUTER].append((lsa.line, name))
    return Advertisement(lsa.line, adjacencies)
