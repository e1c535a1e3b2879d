"""Chooses one database where a capture has several instances or topologies."""

from collections import Counter
from collections.abc import Sequence

from netrel.importers.link_state.capture import Capture
from netrel.importers.link_state.database import Database, Vertex
from netrel.model.problems import listing


def choose_database(databases: Sequence[Database], wanted: str | None, capture: Capture) -> Database:
    """The one that `wanted` names: a protocol, an instance and a topology, or some of them, joined by "/".

    Topologies of one instance that have the same links need no choice, and IPv4's is then read.
    """
    words = {word.strip().casefold() for word in wanted.split("/")} if wanted else set()
    matching = [each for each in databases if words <= {part.casefold() for part in _parts(each)}]
    if not matching:
        problem = f"this capture has no instance or topology '{wanted}'"
        remedy = f"set topology.instance to one of: {_choices(databases, databases)}"
        raise capture.error(databases[0].line, f"{problem}; {remedy}")
    first, *others = matching  # topologies are in alphabetical order, so IPv4 leads
    for other in others:
        if _parts(other)[:2] != _parts(first)[:2] or _links(other, False) != _links(first, False):
            problem = "this capture has several instances or topologies"
            remedy = f"set topology.instance to one of: {_choices(matching, databases)}"
            raise capture.error(other.line, f"{problem}; {remedy}")
    if differing := [other for other in others if _links(other, True) != _links(first, True)]:
        problem = f"the {first.topology} topology is read, and others have other metrics or overload bits"
        capture.warn(
            first.line, f"{problem}; to read one, set topology.instance to {_choices(differing, databases)}"
        )
    return first


def _parts(database: Database) -> tuple[str, str, str]:
    return database.protocol, database.instance, database.topology


def _choices(offered: Sequence[Database], databases: Sequence[Database]) -> str:
    """The shortest name for each: the protocol and the topology appear only where there is a choice."""
    names = []
    for database in offered:
        protocol, instance, topology = _parts(database)
        parts = [protocol] if any(each.protocol != protocol for each in databases) else []
        parts.append(instance)
        if sum(_parts(each)[:2] == (protocol, instance) for each in databases) > 1:
            parts.append(topology)
        names.append("/".join(parts))
    return listing(names, most=20)


def _links(database: Database, with_metrics: bool) -> Counter[tuple[str, Vertex, Vertex, object]]:
    return Counter(
        (name, vertex, adjacency.neighbour, with_metrics and (adjacency.metric, advertisement.overloaded))
        for name, area in database.areas.items()
        for vertex, advertisement in area.items()
        for adjacency in advertisement.adjacencies
    )
