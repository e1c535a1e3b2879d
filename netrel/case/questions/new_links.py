"""`plan.new_links`: candidate links between nodes that have positions, priced by their length."""

import heapq
from collections.abc import Callable
from dataclasses import replace

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import parsed
from netrel.case.topology.element_keys import whole_number
from netrel.importers.quantities import as_decimal, parse_length, parse_number
from netrel.importers.yaml_tree import Value
from netrel.model.case import PlanRequest
from netrel.model.geography import great_circle_km
from netrel.model.network import Network
from netrel.model.problems import SourceLocation, input_error, listing
from netrel.model.questions import Question

NEAREST = 3  # for each node; a longer link costs more, and seldom protects more
MAX_NODES = 1_000
MAX_NEW_LINKS = 2_000
_OWN_KEYS = ("cost_per_km", "fixed_cost", "between", "nearest", "max_length")

Pair = tuple[str, str]


def with_new_links(
    request: PlanRequest, value: Value, scope: Scope, rebuild: Callable[[Value], tuple[Network, Question]]
) -> PlanRequest:
    """The request with the links that `value` proposes.

    `rebuild` reads the case again under one more layer. So defaults, groups and checks apply to these
    links just as they will once a plan has written them into a case.
    """
    per_km = parsed(parse_number, value["cost_per_km"])
    fixed = parsed(parse_number, value["fixed_cost"]) if "fixed_cost" in value.entries else 0
    keys = {key: entry for key, entry in value.entries.items() if key not in _OWN_KEYS}
    network, at = scope.network, value.head
    taken = {*network.elements, *network.candidates, *network.groups}
    links = {}
    for ends, km in _pairs(value, scope).items():
        name = "--".join(ends)
        while name in taken:
            name += "-new"
        taken.add(name)
        length = max(1, round(km))
        own = {
            "ends": Value("list", at, items=tuple(Value("scalar", at, end, quoted=True) for end in ends)),
            "length": Value("scalar", at, str(length)),
            "cost": Value("scalar", at, str(as_decimal(fixed + per_km * length))),
            "candidate": Value("scalar", at, "true"),
        }
        links[name] = _mapping(keys | own, at)
    layer = _mapping({"topology": _mapping({"links": _mapping(links, at)}, at)}, at)
    offered = rebuild(layer)[0].candidates
    return replace(
        request,
        new_links={name: offered[name] for name in links},
        new_link_keys={key: entry.plain() for key, entry in keys.items()},
    )


def _mapping(entries: dict[str, Value], at: SourceLocation) -> Value:
    return Value("mapping", at, entries=entries)


def _pairs(value: Value, scope: Scope) -> dict[Pair, float]:
    """Each node with the nearest ones that it has no link to, and the distance in km."""
    network, nodes = scope.network, _placed_nodes(value, scope)
    nearest = NEAREST
    if "nearest" in value.entries:
        nearest = whole_number(value["nearest"], "nearest", 1, MAX_NODES)
    longest = float(parsed(parse_length, value["max_length"])) if "max_length" in value.entries else None
    joined = {link.ends for link in (*network.links.values(), *network.candidates.values())}
    joined |= set() if network.directed else {ends[::-1] for ends in joined}
    pairs: dict[Pair, float] = {}
    for node in nodes:
        distances = (
            (great_circle_km(network.nodes[node].position, network.nodes[other].position) or 0.0, other)
            for other in nodes
            if other != node and (node, other) not in joined
        )
        for km, other in heapq.nsmallest(nearest, distances):
            if (longest is None or km <= longest) and (network.directed or (other, node) not in pairs):
                pairs[node, other] = km
        if len(pairs) > MAX_NEW_LINKS:
            remedy = "lower 'nearest' or 'max_length', or narrow 'between'"
            raise input_error(value.head, f"this proposes more than {MAX_NEW_LINKS:,} links; {remedy}")
    if not pairs:
        why = "every two nodes within 'max_length' have one" if longest else "every two of its nodes have one"
        scope.reader.warn(value.head, f"'new_links' proposes no link, since {why}")
    return pairs


def _placed_nodes(value: Value, scope: Scope) -> list[str]:

    names = scope.nodes_named(value["between"]) if "between" in value.entries else tuple(scope.network.nodes)
    positions = {name: scope.network.nodes[name].position for name in names}
    placed = [name for name, at in positions.items() if great_circle_km(at, at) is not None]
    if len(placed) < 2 or not scope.network.geographic:
        remedy = "give them 'position: [longitude, latitude]', or list candidate links by hand"
        raise input_error(value.head, f"'new_links' needs at least two nodes with a position; {remedy}")
    if len(placed) > MAX_NODES:
        message = f"'new_links' takes up to {MAX_NODES:,} nodes, not {len(placed):,}"
        raise input_error(value.head, f"{message}; name the ones to join in 'between'")
    if unplaced := sorted(positions.keys() - placed):
        message = f"no new link is proposed at nodes that have no position ({listing(unplaced, 5)})"
        scope.reader.warn(value.head, f"{message}; give each one, or leave them out of 'between'")
    return placed
