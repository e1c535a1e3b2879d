"""The LSPs in `show isis database` output from Cisco IOS, IOS XE, IOS XR, Junos and FRR.

The vendors' lines do not clash, so one parser reads them all, and a file may join several routers' output.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction

from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.database import (
    CUT_OFF,
    DEFAULT_INSTANCE,
    NOT_UNDERSTOOD,
    STANDARD_TOPOLOGY,
    Adjacency,
    Notes,
    Vertex,
)

SYSTEM_ID = r"[0-9a-fA-F]{4}\.[0-9a-fA-F]{4}\.[0-9a-fA-F]{4}"
_NODE = r"(?P<node>\S+\.[0-9a-fA-F]{2})"  # a router's name or system ID, then its pseudonode number
_METRIC = r"(?P<metric>\d{1,10})\b"
_OVERLOAD_BIT = 0x4  # in the attributes that Junos prints
_BITS_PER_SECOND = {"bps": 1, "kbps": 10**3, "mbps": 10**6, "gbps": 10**9, "tbps": 10**12}
_BITS_PER_SECOND |= {"kbits/sec": 10**3, "bytes/sec": 8}


class Style(IntEnum):
    """How an adjacency is listed. A router may list one in several styles, and the highest is read."""

    NARROW = 0  # the original 6-bit metric
    SUMMARY = 1  # the list that Junos prints above the TLVs
    WIDE = 2


_INSTANCE = re.compile(r"(?:Tag|Area) (\S+):$|ISIS instance: .*Routing Instance: (\S+)")
_LEVEL = re.compile(
    r"IS-IS (?:(?P<instance>\S+) \()?level[- ](?P<level>[12])\)? (?:link[- ]state database|LSP )", re.I
)
_LSP = re.compile(
    _NODE + r"-(?P<fragment>[0-9a-fA-F]{2}) ?(?:\* ?)?(?:\d+ |Sequence: )?0x(?P<sequence>[0-9a-fA-F]{1,8}),? "
    r"(?:Checksum: )?0x[0-9a-fA-F]+,? (?:Lifetime: )?(?P<lifetime>\(?\d*)"
)
_FLAGS = re.compile(r"(?:^| )[01]/[01]/([01])$")  # attached, partition repair, overload
_ATTRIBUTES = re.compile(r"Checksum: .*Attributes: 0x([0-9a-fA-F]+)")
_COUNT = re.compile(r"Total Level-[12] LSP count: (\d+)|(\d+) LSPs$")
_HOSTNAME = re.compile(r"Hostname: (\S+)")
_HOSTNAME_ROW = re.compile(rf"(?:[12,]+ )?(?:\* ?)?({SYSTEM_ID}) (\S+)(?: Dynamic| Static)?$")
_TOPOLOGY_OVERLOAD = re.compile(
    r"MT: (.+) [01]/[01]/1$|MT Router Info: (\S+) .*Overload|(?:Topology: )?(IPv6) \(0x\w+ .*OL"
)
_ADJACENCIES = [
    (re.compile(pattern), style)
    for pattern, style in (
        # IOS, IOS XE and IOS XR
        (rf"Metric: {_METRIC} (?:MT \((?P<topology>[^)]+)\) )?IS-Extended {_NODE}(?!\S)", Style.WIDE),
        (rf"Metric: {_METRIC} IS(?:-Extended)? \(MT-(?P<topology>[^)]+)\) {_NODE}(?!\S)", Style.WIDE),
        (rf"Metric: {_METRIC} IS {_NODE}(?!\S)", Style.NARROW),
        # Junos
        (rf"IS extended neighbor: {_NODE}, Metric: default {_METRIC}", Style.WIDE),
        (rf"(?:(?P<topology>IPV[46] \w+) )?IS neighbor: {_NODE} Metric: {_METRIC}", Style.SUMMARY),
        (rf"IS neighbor: {_NODE}, \w+, Metric: default {_METRIC}", Style.NARROW),
        # FRR
        (rf"(?:Extended|MT) Reachability: {_NODE} \(Metric: {_METRIC}\)(?: (?P<topology>\S+))?", Style.WIDE),
        (rf"IS Reachability: {_NODE} \(Metric: {_METRIC}\)", Style.NARROW),
    )
]
_SRLG_TLV = re.compile(rf"(?:MPLS|Application Specific) SRLG: {_NODE}")
_SRLG_VALUES = re.compile(r"\[\d+\]: (\d{1,10})\b")
_PREFIX = re.compile(rf"(?:Extended IP|IPv6) Reachability: (?P<prefix>\S+) \(Metric: {_METRIC}")
_OTHER_TLV = re.compile(r"Metric: |IP\S* (?:\w+ )?prefix: |Router Cap|L2 Bundle|.*Reachability", re.I)
_LOOKS_LIKE_A_LINK = re.compile(
    r"Metric: \S+ (?:MT \(.*\) )?IS\b|.*\bIS (?:extended )?neighbor|(?:Extended|MT|IS) Reachability:"
    r"|.*(?:SRLG|Shared Risk)|(?:Physical (?:LINK )?BW|Maximum bandwidth):",
    re.I,
)

_ADDRESS = r"(?:\(es\))?: ([0-9a-fA-F.:]+)"
_LOCAL_ADDRESS = re.compile(rf"(?:(?:Local )?Interface IP(?:[vV]6)? Address|IP(?:v6)? address){_ADDRESS}")
_REMOTE_ADDRESS = re.compile(rf"(?:Neighbor(?:'s)?|Remote Interface) IP(?:v6)? Address{_ADDRESS}", re.I)
_INTERFACE_NUMBER = re.compile(r"(Local|Remote) (?:Interface )?(?:ID|index): (\d+)", re.I)
_BANDWIDTH = re.compile(
    r"(?:Physical (?:LINK )?BW|Maximum bandwidth): (\d{1,15}(?:\.\d+)?(?:e\+\d\d)?) ?\(?([a-z/]+)", re.I
)
_DELAY = re.compile(
    r"(?:Link Average Delay: |\w+ Average Link Delay: |Unidirectional link delay: "
    r"|Uni Link Delay\(Avg\.\).*Value: ?)(\d{1,10})\b"
)


@dataclass
class Lsp:
    """One fragment. Its adjacencies name their neighbours as printed, such as "R2.00"."""

    system: str  # as printed: a system ID, or a host name that may be cut short
    pseudonode: str  # "00" for the router itself
    fragment: int
    sequence: int
    purged: bool
    line: int
    hostname: str = ""
    shows_flags: bool = False
    overloaded_in: set[str] = field(default_factory=set)  # topologies
    adjacencies: list[tuple[str, Style, Adjacency]] = field(default_factory=list)  # each with its topology
    srlg_tlvs: list[Adjacency] = field(default_factory=list)  # of which the metric means nothing
    prefixes: dict[str, int] = field(default_factory=dict)  # with their metrics; kept for FRR only


@dataclass
class Listing:
    """The LSPs under one heading."""

    instance: str
    level: str
    lsps: list[Lsp] = field(default_factory=list)
    needs_count: bool = False  # this vendor ends a whole listing with the number of LSPs


class IsisText:
    """Parses a capture into `listings`, `hostnames` (by system ID) and each instance's `notes`."""

    def __init__(self, capture: Capture) -> None:
        self.listings: list[Listing] = []
        self.hostnames: dict[str, str] = {}
        self.notes: dict[str, dict[str, Notes]] = defaultdict(lambda: defaultdict(list))
        self._instance = DEFAULT_INSTANCE
        self._lsp: Lsp | None = None
        self._link: Adjacency | None = None  # the one that the next lines describe
        self._in_srlg_tlv = False
        for number, line in capture.lines():
            if not self._read_heading(line, number) and self._lsp:
                self._read_tlv(self._lsp, line, number)
        for listing in self.listings:
            if listing.needs_count and listing.lsps:
                note = (listing.lsps[-1].line, f"level {listing.level} does not end with its count of LSPs")
                self.notes[listing.instance][CUT_OFF].append(note)

    def _read_heading(self, line: str, number: int) -> bool:
        if found := _LSP.match(line):
            self._start_lsp(found, number)
            return False  # the flags are on the same line
        if found := _LEVEL.match(line):
            is_xr = found["instance"] is not None
            self.listings.append(Listing(found["instance"] or self._instance, found["level"], [], is_xr))
        elif found := _INSTANCE.match(line):
            name = found[1] or found[2]
            self._instance = DEFAULT_INSTANCE if name in ("null", "master") else name
            if found[2] and self.listings and not self.listings[-1].lsps:  # Junos names it after the level
                self.listings[-1].instance = self._instance
        elif (found := _COUNT.match(line)) and self.listings:
            listing, count = self.listings[-1], int(found[1] or found[2])
            listing.needs_count = False
            if len(listing.lsps) < count:
                note = (number, f"level {listing.level} has {len(listing.lsps)} of its {count} LSPs")
                self.notes[listing.instance][CUT_OFF].append(note)
        elif found := _HOSTNAME_ROW.match(line):
            self.hostnames[found[1].lower()] = found[2]
        else:
            return False
        self._lsp = None
        return True

    def _start_lsp(self, found: re.Match[str], number: int) -> None:
        system, pseudonode = split_node(found["node"])
        purged = found["lifetime"] == "0" or found["lifetime"].startswith("(")
        fragment, sequence = int(found["fragment"], 16), int(found["sequence"], 16)
        self._lsp, self._link = Lsp(system, pseudonode, fragment, sequence, purged, number), None
        if not self.listings:  # the heading was not copied
            self.listings.append(Listing(self._instance, "2"))
        self.listings[-1].lsps.append(self._lsp)

    def _read_tlv(self, lsp: Lsp, line: str, number: int) -> None:
        if found := _TOPOLOGY_OVERLOAD.match(line):
            lsp.overloaded_in.add(_topology_name(found[1] or found[2] or found[3]))
        elif not lsp.shows_flags and (overloaded := _overload_bit(line)) is not None:
            lsp.shows_flags = True
            if overloaded:
                lsp.overloaded_in.add(STANDARD_TOPOLOGY)
        elif found := _HOSTNAME.match(line):
            lsp.hostname = found[1]
        elif found := _SRLG_TLV.match(line):
            self._link, self._in_srlg_tlv = Adjacency(Vertex(found["node"]), 0, number), True
            lsp.srlg_tlvs.append(self._link)
        elif self._link and self._in_srlg_tlv and line.startswith(("SRLGs:", "[")):
            self._link.srlgs.update(map(int, _SRLG_VALUES.findall(line)))
        elif self._start_adjacency(lsp, line, number) or (self._link and _read_sub_tlv(self._link, line)):
            pass
        elif _LOOKS_LIKE_A_LINK.match(line):
            self._link = None
            self.notes[self.listings[-1].instance][NOT_UNDERSTOOD].append((number, f"'{line}'"))
        elif _OTHER_TLV.match(line):
            self._link = None
            if found := _PREFIX.match(line):
                lsp.prefixes[found["prefix"]] = int(found["metric"])

    def _start_adjacency(self, lsp: Lsp, line: str, number: int) -> bool:
        if "Metric: " not in line:
            return False
        for pattern, style in _ADJACENCIES:
            if found := pattern.match(line):
                self._link = Adjacency(Vertex(found["node"]), int(found["metric"]), number)
                self._in_srlg_tlv = False
                lsp.adjacencies.append((_topology_name(found.groupdict().get("topology")), style, self._link))
                return True
        return False


def split_node(node: str) -> tuple[str, str]:
    """The system and the pseudonode number of a name such as "core1.example.02"."""
    system, _, pseudonode = node.rpartition(".")
    return system.lower() if re.fullmatch(SYSTEM_ID, system) else system, pseudonode.lower()


def _topology_name(printed: str | None) -> str:
    """One spelling for "IPv6 Unicast", "IPv6" and "ipv6-unicast"."""
    name = (printed or STANDARD_TOPOLOGY).lower().replace(" ", "-").removesuffix("-unicast")
    return STANDARD_TOPOLOGY if name.startswith("standard") else name


def _overload_bit(line: str) -> bool | None:
    if found := _FLAGS.search(line):
        return found[1] == "1"
    if found := _ATTRIBUTES.match(line):
        return bool(int(found[1], 16) & _OVERLOAD_BIT)
    return None


def _read_sub_tlv(link: Adjacency, line: str) -> bool:
    """The first bandwidth and delay stand, since those that follow are for single applications."""
    if found := _LOCAL_ADDRESS.match(line):
        link.interface.local.add(found[1].lower())
    elif found := _REMOTE_ADDRESS.match(line):
        link.interface.remote.add(found[1].lower())
    elif numbers := _INTERFACE_NUMBER.findall(line):
        for side, number in numbers:
            if number != "0":  # which means unknown
                (link.interface.local if side.lower() == "local" else link.interface.remote).add(number)
    elif (found := _BANDWIDTH.match(line)) and found[2].lower() in _BITS_PER_SECOND:
        link.bandwidth = link.bandwidth or Fraction(found[1]) * _BITS_PER_SECOND[found[2].lower()] or None
    elif found := _DELAY.match(line):
        link.delay = int(found[1]) if link.delay is None else link.delay
    else:
        return False
    return True
