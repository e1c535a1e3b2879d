"""The keys of a `connectivity` analysis."""

from itertools import combinations, permutations

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import known_names
from netrel.importers.yaml_tree import Value
from netrel.model.problems import input_error
from netrel.model.questions import ConnectivityQuestion

MAX_PAIR_NODES = 300
MAX_SITES = 20_000


def read(value: Value, scope: Scope) -> ConnectivityQuestion:
    """The terminals, sites or pairs that must be connected."""
    if pairs := value.get("pairs"):
        for other in filter(None, map(value.get, ("terminals", "any_of"))):
            message = "'pairs' does not go with 'terminals' or 'any_of'"
            raise input_error(other.head, f"{message}; make two analyses")
        for other in filter(None, map(value.get, ("sites", "at_least"))):
            raise input_error(other.head, "'pairs' does not go with 'sites' or 'at_least'; make two analyses")
        return ConnectivityQuestion(pairs=_pairs(pairs, scope))
    if not value.entries.keys() & {"terminals", "sites"}:
        message = "connectivity needs 'sites', 'terminals' or 'pairs'"
        raise input_error(value.head, f"{message}; add 'terminals: all', or a list")
    servers = scope.nodes_named(value["any_of"]) if "any_of" in value.entries else ()
    at_least = _quorum(value.get("at_least"), len(servers))
    if "sites" in value.entries:
        return ConnectivityQuestion(servers=servers, sites=_sites(value, servers, scope), at_least=at_least)
    terminals = _nodes(value["terminals"], scope)
    if scope.network.directed and not servers and (value["terminals"].text == "all" or len(terminals) > 2):
        message = "on a directed topology, it is not defined which way several terminals must be connected"
        remedy = "give two terminals (first to second), or use 'any_of' or 'pairs'"
        raise input_error(value["terminals"].location, f"{message}; {remedy}")
    return ConnectivityQuestion(terminals, servers, at_least=at_least)


def _nodes(value: Value, scope: Scope) -> tuple[str, ...]:
    if value.text != "all":
        return scope.nodes_named(value)
    if not scope.network.nodes:
        raise input_error(value.location, "the topology has no nodes; add some")
    return tuple(scope.network.nodes)


def _quorum(value: Value | None, servers: int) -> int:
    if value is None:
        return 1
    if not servers:
        raise input_error(value.head, "'at_least' counts the servers in 'any_of'; add 'any_of'")
    at_least = int(value.plain())
    if at_least > servers:
        message = f"'at_least' is {at_least}, but 'any_of' names only {servers}"
        raise input_error(value.location, f"{message}; lower it, or name more servers")
    return at_least


def _sites(value: Value, servers: tuple[str, ...], scope: Scope) -> tuple[str, ...]:
    named = value["sites"]
    if terminals := value.get("terminals"):
        raise input_error(terminals.head, "'sites' does not go with 'terminals'; make two analyses")
    if not servers:
        raise input_error(named.head, "'sites' needs 'any_of', the servers that each site must reach; add it")
    sites = _nodes(named, scope)
    if named.text == "all":
        sites = tuple(site for site in sites if site not in servers) or sites
    if len(sites) > MAX_SITES:
        message = f"there are {len(sites):,} sites, past the limit of {MAX_SITES:,}"
        raise input_error(named.location, f"{message}; share them among several analyses")
    if all(scope.network.nodes[site].users == 0 for site in sites):
        raise input_error(named.location, "no site has any 'users'; give at least one site some")
    return sites


def _pairs(value: Value, scope: Scope) -> tuple[tuple[str, str], ...]:
    shapes = {item.shape for item in value.items}
    if len(shapes) > 1:
        message = "'pairs' mixes nodes and pairs"
        raise input_error(value.location, f"{message}; list nodes, or write each as [from, to]")
    if shapes == {"list"}:
        sides = [_sides(item, scope) for item in value.items]
        nodes = tuple({node for pair in sides for side in pair for node in side})
    else:
        nodes = _nodes(value, scope)
    if not 2 <= len(nodes) <= MAX_PAIR_NODES:
        message = f"'pairs' takes from 2 to {MAX_PAIR_NODES} nodes, not {len(nodes)}"
        raise input_error(value.location, f"{message}; list the nodes that matter")
    if shapes == {"list"}:
        pairs = ((one, other) for starts, ends in sides for one in starts for other in ends if one != other)
        return tuple(dict.fromkeys(pairs))
    return tuple(permutations(nodes, 2) if scope.network.directed else combinations(nodes, 2))


def _sides(pair: Value, scope: Scope) -> list[tuple[str, ...]]:
    """The two ends of a `[from, to]`. Either may be a group, as in `[hub, branches]`."""
    if not scope.network.groups:
        return [(node,) for node in known_names(pair, scope.network.nodes, "node")]
    sides = [scope.nodes_named(item) for item in pair.items]
    if len({*sides[0], *sides[1]}) < 2:
        raise input_error(pair.location, f"'{sides[0][0]}' is at both ends of this pair; name another node")
    return sides
