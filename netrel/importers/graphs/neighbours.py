"""Neighbour listings as links. A device lists each of its links, so most links are listed from both ends.

Counting both listings would pass for redundancy. They are joined by their ports, which keeps true parallel
links apart.
"""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from netrel.importers.graphs.attributes import Keys, element_keys
from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.ports import is_aggregate, is_interface, is_management, port_key
from netrel.importers.headings import folded

_HOST_AND_SUFFIX = re.compile(
    r"(?![0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}$)([\w-]+)((?:\.[^\W\d][\w.-]*|\.)?)(\(\w+\))?"
)

MANAGEMENT_NOTE = (
    "a cable on a management port counts as a link ({}); if it carries no user traffic, remove it, "
    "or give the management switch `transit: false`"
)


@dataclass
class Listing:
    """One row: a device, its port, and what it sees there."""

    line: int
    device: str
    port: str
    neighbour: str
    neighbour_port: str
    name: str = ""
    attributes: Mapping[str, str] = field(default_factory=dict)
    label: str = ""


def short_names(names: Collection[str]) -> dict[str, str]:
    """The names that are another of these with a domain or a serial number added, each with that other.

    CDP and LLDP give a neighbour as core.example.net or core(FOC123), where the device calls itself core.
    A host name that comes with two different domains may be two devices, and is left alone.
    """
    known = {folded(name): name for name in names}
    domains: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        if (match := _HOST_AND_SUFFIX.fullmatch(folded(name))) and (match[2] or match[3]):
            domains[match[1]][name] = match[2]
    short: dict[str, str] = {}
    for host, of_name in domains.items():
        longest = max(of_name, key=lambda name: len(of_name[name]))
        # A narrow column cuts a domain short.
        if all(of_name[longest].startswith(domain) for domain in of_name.values()):
            short |= {name: known.get(host, longest) for name in of_name if name != known.get(host, longest)}
    return short


def add_listings(builder: TopologyBuilder, listings: Sequence[Listing], discovered: bool) -> None:
    """Add a link for each listing, or for each pair that lists one link from its two ends.

    `discovered` says that the devices reported these themselves, so each end lists every link between two.
    """
    partners: dict[int, int] = {}
    if any(listing.port for listing in listings):
        listings = _without_repeats(_without_aggregates(listings, builder), builder)
        _note_shared_segments(listings, builder)
        partners = _partners(listings, discovered, builder)
    second = set(partners.values())
    for index, first in enumerate(listings):
        if index in second:
            continue
        ends = first.device, first.neighbour
        keys = builder.add_link_and_ends(*ends, first.line, first.name, first.attributes)
        if first.label:
            keys["label"] = first.label
        if is_management(first.port) or is_management(first.neighbour_port):
            builder.note(first.line, MANAGEMENT_NOTE, "--".join(ends))
        if index in partners:
            back = listings[partners[index]]
            builder.add_way_back(back.line, "" if back.name == first.name else back.name, back.attributes)
            _merge_keys(keys, back, builder)


def _without_aggregates(listings: Sequence[Listing], builder: TopologyBuilder) -> list[Listing]:
    """A bundle that is listed beside its members is not one more link."""
    on_members = {(each.device, each.neighbour) for each in listings if is_interface(each.port)}
    kept = []
    for each in listings:
        if is_aggregate(each.port) and (each.device, each.neighbour) in on_members:
            message = "a bundle that is listed beside single ports is taken to consist of them ({})"
            builder.note(each.line, message, f"{each.device} {each.port}")
        else:
            kept.append(each)
    return kept


def _note_shared_segments(listings: Sequence[Listing], builder: TopologyBuilder) -> None:
    first_seen: dict[tuple[str, str], str] = {}
    for each in listings:
        if (port := port_key(each.port)) and first_seen.setdefault(
            (each.device, port), each.neighbour
        ) != each.neighbour:
            message = (
                "a port reaches several neighbours, and each gets a link that fails separately ({}); "
                "if a switch or a carrier lies between them, add it as a node"
            )
            builder.note(each.line, message, f"{each.device} {each.port}")


def _without_repeats(listings: Sequence[Listing], builder: TopologyBuilder) -> list[Listing]:
    """CDP and LLDP, or two polls, list the same neighbour on the same port again."""
    kept: dict[object, Listing] = {}
    for index, listing in enumerate(listings):
        port = port_key(listing.port)
        far_port = port_key(listing.neighbour_port) if is_interface(listing.neighbour_port) else ""
        identity = (listing.device, port, listing.neighbour, listing.name) if port else index
        first = kept.setdefault(identity, listing)
        if first is listing:
            continue
        if far_port and is_interface(first.neighbour_port) and far_port != port_key(first.neighbour_port):
            kept.setdefault((identity, far_port), listing)  # a breakout, or a shared segment
            if kept[identity, far_port] is listing:
                continue
        message = "a neighbour that is listed again on the same port is read once ({})"
        builder.note(listing.line, message, f"{listing.device} {listing.port}")
    return list(kept.values())


def _partners(listings: Sequence[Listing], discovered: bool, builder: TopologyBuilder) -> dict[int, int]:
    """The later listing of each link that is listed twice, by the earlier one."""
    near = [port_key(listing.port) for listing in listings]
    far = [port_key(listing.neighbour_port) for listing in listings]
    partners: dict[int, int] = {}
    unmatched = dict.fromkeys(range(len(listings)))

    def match(
        indices: Iterable[int], offers: Callable[[int], object], seeks: Callable[[int], object]
    ) -> list[int]:
        """Pair listings of opposite directions where what one seeks is what the other offers."""
        indices, found = list(indices), []
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for index in indices:
            if offers(index):
                waiting[listings[index].device, listings[index].neighbour, offers(index)].append(index)
        for index in indices:
            queue = waiting.get((listings[index].neighbour, listings[index].device, seeks(index)))
            while queue and index in unmatched:
                if (other := queue.popleft()) in unmatched and other != index:
                    del unmatched[index], unmatched[other]
                    partners[min(index, other)] = max(index, other)
                    found.append(min(index, other))
        return found

    match(unmatched, lambda i: near[i] and far[i] and (near[i], far[i]), lambda i: (far[i], near[i]))
    match(unmatched, near.__getitem__, far.__getitem__)
    if discovered:
        # A neighbour may give its port as an index, a MAC address or a description.
        vague = [index for index in unmatched if not is_interface(listings[index].neighbour_port)]
        vague = [index for index in vague if not (near[index].isdigit() and far[index].isdigit())]
        for index in match(vague, lambda _: True, lambda _: True):
            message = (
                "two devices list each other with ports that do not match, and are taken to list one "
                "link ({})"
            )
            builder.note(
                listings[index].line, message, f"{listings[index].device}--{listings[index].neighbour}"
            )
    return partners


def _merge_keys(keys: Keys, back: Listing, builder: TopologyBuilder) -> None:
    """Each end gives the metric of its own direction. For the other keys the first listing wins."""
    for key, value in element_keys(back.attributes, link=True).items():
        mine = keys.setdefault(key, value[::-1] if key == "metric" and isinstance(value, tuple) else value)
        if key == "metric":
            if isinstance(mine, str) and isinstance(value, str) and mine != value:
                keys[key] = (mine, value)
        elif key == "via":
            keys[key] = tuple(dict.fromkeys((*mine, *value)))
        elif mine != value:
            message = "the two listings of a link disagree, and the first is used ({}); make them the same"
            builder.note(back.line, message, f"the {key} of {back.neighbour}--{back.device}")
