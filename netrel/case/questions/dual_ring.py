"""The keys of a `dual-ring` analysis, and the spans and drops that it finds in the topology."""

from collections import defaultdict

from netrel.case.questions.scope import Scope
from netrel.case.topology.failure_data import read_failure_data
from netrel.importers.yaml_tree import Value
from netrel.model.network import NEVER_FAILS
from netrel.model.problems import input_error, listing
from netrel.model.questions import RingQuestion

MAX_STATIONS = 200

LinksBetween = dict[frozenset[str], list[str]]


def read(value: Value, scope: Scope) -> RingQuestion:
    """The ring's stations and spans, its terminals and its ports."""
    network = scope.network
    if network.directed:
        raise input_error(
            value.head, "a span of a dual ring is one link with both fibres; set 'directed: false'"
        )
    stations = scope.nodes_named(value["ring"])
    if len(stations) < 2:
        raise input_error(value["ring"].location, "'ring' has too few entries; give it at least 2")
    if len(stations) > MAX_STATIONS:
        raise input_error(value["ring"].location, f"a ring has at most {MAX_STATIONS} stations; split it")
    between: LinksBetween = defaultdict(list)
    for link in network.links.values():
        between[frozenset(link.ends)].append(link.name)
    spans = _spans(value["ring"], stations, between)
    attachments = {
        node: [
            (link, station) for station in stations for link in between.get(frozenset((node, station)), ())
        ]
        for node in network.nodes
        if node not in stations
    }
    if value["terminals"].text == "all":
        terminals = (*stations, *(node for node, links in attachments.items() if links))
    else:
        terminals = scope.nodes_named(value["terminals"])
    drops = {}
    for terminal in (terminal for terminal in terminals if terminal in attachments):
        if len(attachments[terminal]) != 1:
            message = f"'{terminal}' is not on the ring and has {len(attachments[terminal])} links to it"
            raise input_error(
                value["terminals"].location, f"{message}; a single-attached station has exactly one"
            )
        drops[terminal] = attachments[terminal][0]
    on_ring = set(stations)
    chords = [
        link.name for link in network.links.values() if on_ring >= set(link.ends) and link.name not in spans
    ]
    if chords:
        remedy = "use 'evaluator: connectivity' to count them"
        scope.reader.warn(None, f"a dual ring uses only its spans, not {listing(chords)}; {remedy}")
    port = NEVER_FAILS
    if failure_data := value.get("port"):
        port = read_failure_data(failure_data.entries, "port", failure_data.head, "given", scope.reader)
    return RingQuestion(stations, spans, terminals, drops, port)


def _spans(ring: Value, stations: tuple[str, ...], between: LinksBetween) -> tuple[str, ...]:
    wanted = 2 if len(stations) == 2 else 1  # two stations are neighbours on both sides
    spans = []
    for index, station in enumerate(stations):
        following = stations[(index + 1) % len(stations)]
        links = between.get(frozenset((station, following)), [])
        if len(links) != wanted:
            needed = "one link" if wanted == 1 else "two links"
            message = f"the ring needs {needed} between '{station}' and '{following}', and has {len(links)}"
            remedy = "list the stations in ring order, with one link for each span, standing for both fibres"
            raise input_error(
                (ring.items[index] if len(ring.items) == len(stations) else ring).location,
                f"{message}; {remedy}",
            )
        spans.append(links[index % wanted])
    return tuple(spans)
