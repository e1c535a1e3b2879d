"""The keys of a `connectivity` analysis."""

from itertools import combinations, permutations

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import known_names
from netrel.importers.yaml_tree import Value
from netrel.model.network import Network
from netrel.model.problems import input_error
from netrel.model.questions import ConnectivityQuestion

MAX_PAIR_NODES = 300


def read(value: Value, scope: Scope) -> ConnectivityQuestion:
    network = scope.network
    if pairs := value.get("pairs"):
        for other in filter(None, (value.get("terminals"), value.get("any_of"))):
            raise input_error(
                other.head, "'pairs' does not go with 'terminals' or 'any_of'; make two analyses"
            )
        return ConnectivityQuestion(pairs=_pairs(pairs, network))
    if "terminals" not in value.entries:
        raise input_error(
            value.head, "connectivity needs 'terminals' or 'pairs'; add 'terminals: all', or a list"
        )
    terminals = _nodes(value["terminals"], network)
    servers = known_names(value["any_of"], network.nodes, "node") if "any_of" in value.entries else ()
    if network.directed and not servers and (value["terminals"].text == "all" or len(terminals) > 2):
        message = "on a directed topology, it is not defined which way several terminals must be connected"
        remedy = "give two terminals (first to second), or use 'any_of' or 'pairs'"
        raise input_error(value["terminals"].location, f"{message}; {remedy}")
    return ConnectivityQuestion(terminals, servers)


def _nodes(value: Value, network: Network) -> tuple[str, ...]:
    if value.text != "all":
        return known_names(value, network.nodes, "node")
    if not network.nodes:
        raise input_error(value.location, "the topology has no nodes; add some")
    return tuple(network.nodes)


def _pairs(value: Value, network: Network) -> tuple[tuple[str, str], ...]:
    shapes = {item.shape for item in value.items}
    if len(shapes) > 1:
        raise input_error(
            value.location, "'pairs' mixes nodes and pairs; list nodes, or write each as [from, to]"
        )
    if shapes == {"list"}:
        listed = [known_names(item, network.nodes, "node") for item in value.items]
        nodes = tuple({node for pair in listed for node in pair})
    else:
        nodes = _nodes(value, network)
    if not 2 <= len(nodes) <= MAX_PAIR_NODES:
        message = f"'pairs' takes from 2 to {MAX_PAIR_NODES} nodes, not {len(nodes)}"
        raise input_error(value.location, f"{message}; list the nodes that matter")
    if shapes == {"list"}:
        return tuple(dict.fromkeys((first, second) for first, second in listed))
    return tuple(permutations(nodes, 2) if network.directed else combinations(nodes, 2))
