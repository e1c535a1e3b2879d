"""A saved IS-IS or OSPF database as the nodes, links and risks of a topology."""

import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.choice import choose_database
from netrel.importers.link_state.database import CUT_OFF, Database, Notes, Vertex
from netrel.importers.link_state.isis import isis_databases
from netrel.importers.link_state.links import Link, Links, find_links
from netrel.importers.link_state.ospf import ospf_databases
from netrel.importers.records import TopologyRecords
from netrel.model.problems import listing

_FORMATS = {"isis": "IS-IS database", "ospf": "OSPF database"}
_ISIS = re.compile(r"\.[0-9a-fA-F]{2}-[0-9a-fA-F]{2}[ \t*]{1,40}(?:\d{1,5}[ \t]{1,20}|Sequence: )?0x\w+,?\s")
_OSPF = re.compile(
    r"OSPF(?:v3)? Router with ID|Router Link States \(Area|database, Area \d|LS Type: [Rr]outer"
)
_ISIS_HEADING = re.compile(r"IS-IS (?:\S{1,64} \()?[Ll]evel[- ][12]\)? [Ll]ink[- ][Ss]tate [Dd]atabase")
_COMMANDS = (
    "capture 'show isis database verbose' (Junos: extensive; FRR: detail), or 'show ip ospf database "
    "router' and 'network' (Junos: 'show ospf database extensive'), from Cisco IOS, XE or XR, Junos or FRR"
)


def is_link_state(text: str) -> bool:
    """Whether the text has a router's IS-IS or OSPF database in it."""
    return any(pattern.search(text) for pattern in (_ISIS_HEADING, _OSPF, _ISIS))


def read_link_state(text: str, path: Path, instance: str | None = None) -> TopologyRecords:
    """The topology in a terminal capture. `instance` chooses among several instances or topologies."""
    capture = Capture(path, text)
    databases = [*isis_databases(capture), *(ospf_databases(capture) if _OSPF.search(text) else ())]
    if not databases:
        raise capture.error(1, f"this link-state database shows no adjacency that can be read; {_COMMANDS}")
    database = choose_database(databases, instance, capture)
    found = find_links(database, capture)
    links = _without_lone_lans(found)
    if not links:
        problem = "no two routers in this database list each other"
        raise capture.error(database.line, f"{problem}; capture the whole database, not one router's part")
    _warn_of_gaps(database, found, capture)
    builder = TopologyBuilder(path, _FORMATS[database.protocol])
    _add_nodes(builder, database, links, capture)
    _add_links(builder, links, capture)
    builder.warnings += capture.warnings
    return builder.finish()


def _without_lone_lans(found: Links) -> list[Link]:
    """A LAN with one router joins nothing."""
    routers = Counter(lan for _, lan in {link.ends for link in found.links} if lan.is_lan)
    lone = [link for link in found.links if routers[link.ends[1]] == 1]
    found.one_way += [(link.there.line, f"{link.ends[0].name} to {link.ends[1].name}") for link in lone]
    return [link for link in found.links if routers[link.ends[1]] != 1]


def _warn_of_gaps(database: Database, found: Links, capture: Capture) -> None:
    cut_off = list(database.notes.get(CUT_OFF, ()))
    if capture.ends_at_pager():
        cut_off.append((capture.text.rstrip().count("\n") + 1, "it ends at a paging prompt"))
    for message, notes in (database.notes | {CUT_OFF: cut_off}).items():
        capture.warn_once(notes, message)
    capture.warn_once(
        found.missing,
        "some neighbours have no entry in the database ({}), so the one-way adjacencies to them are left "
        "out; if the capture was cut off, take it again",
    )
    capture.warn_once(
        found.one_way,
        "one-way adjacencies are left out, as the routers leave them out ({}); if those links are up, the "
        "capture was cut off or taken during a change, so take it again",
    )
    capture.warn_once(
        found.unusable, "links with the metric 16777215 are left out, as IS-IS never uses them ({})"
    )
    capture.warn_once(
        found.guessed,
        "parallel links have no addresses, so their directions were paired in the order listed ({}); "
        "check their metrics",
    )
    if len(database.areas) > 1:
        message = f"{listing(database.areas)} are read as one network, and inter-area rules are not modelled"
        capture.warn(
            database.line, f"{message}, so traffic may take paths here that the routers would not use"
        )


def _node_id(vertex: Vertex) -> str:
    return f"lan-{vertex.name}" if vertex.is_lan else vertex.name


def _add_nodes(builder: TopologyBuilder, database: Database, links: list[Link], capture: Capture) -> None:
    advertised = [each for area in database.areas.values() for each in area.items()]
    lines = {vertex: advertisement.line for vertex, advertisement in reversed(advertised)}
    overloaded = {vertex for vertex, advertisement in advertised if advertisement.overloaded}
    linked = {end for link in links for end in link.ends}
    routers = {vertex for vertex in lines if not vertex.is_lan}
    for vertex in sorted(routers | linked, key=lambda each: (each.is_lan, each.name)):
        builder.add_node(_node_id(vertex), lines[vertex])
        keys = builder.nodes[_node_id(vertex)].keys
        if vertex.is_lan:  # each key keeps out a default that is meant for routers
            keys.update(availability="1", via=(), transit="true")
        elif vertex in overloaded:
            keys["transit"] = "false"

    def notes(vertices: set[Vertex]) -> Notes:
        return [(lines[vertex], _node_id(vertex)) for vertex in sorted(vertices)]

    capture.warn_once(
        notes(routers - linked),
        "some routers have no two-way adjacency, so nothing reaches them ({}); a router that is down stays "
        "in the database for a while, so delete it in the case, or add its links there",
    )
    capture.warn_once(
        notes(overloaded),
        "routers with the overload bit carry no transit traffic ({}); if that is only for maintenance, "
        "set 'transit: true' on them",
    )
    capture.warn_once(
        notes(linked - routers),
        "each LAN is a node that never fails, with a link to each of its routers ({}); "
        "give it an availability if it is a switch that can fail",
    )


def _add_links(builder: TopologyBuilder, links: list[Link], capture: Capture) -> None:
    uneven: Notes = []
    for link in links:
        a, b = map(_node_id, link.ends)
        directions = [link.there] if link.ends[1].is_lan else [link.there, link.back]
        keys = builder.add_link(a, b, link.there.line)
        there, back = str(link.there.metric), "0" if link.ends[1].is_lan else str(link.back.metric)
        keys["metric"] = there if there == back else (there, back)
        if link.ends[1].is_lan and link.there.metric:
            keys["lan"] = "true"  # allows the 0 on the way out; any other 0 is refused where metrics are used
        if bandwidths := {each.bandwidth for each in directions if each.bandwidth}:
            keys["capacity"] = _rate(min(bandwidths))
            uneven += [(link.there.line, f"{a} to {b}")] if len(bandwidths) > 1 else []
        if delays := [each.delay for each in directions if each.delay is not None]:
            keys["delay"] = f"{max(delays)} us"
        if srlgs := link.there.srlgs | link.back.srlgs:
            keys["via"] = tuple(f"srlg-{number}" for number in sorted(srlgs))
        builder.add_way_back(link.back.line)
    capture.warn_once(uneven, "the two ends of a link state different bandwidths, and the lower is used ({})")


def _rate(bits_per_second: Fraction) -> str:
    unit, size = ("Gb/s", 10**9) if bits_per_second >= 10**9 else ("Mb/s", 10**6)
    return f"{float(bits_per_second / size):.15g} {unit}"
