"""`services` and `applications`, checked against the topology."""

from collections.abc import Mapping

from netrel.case.reading.reader import Reader, entries_of, known_name, parsed
from netrel.case.traffic.application_flows import FlowReader
from netrel.case.traffic.application_routes import Router
from netrel.importers.quantities import parse_share
from netrel.importers.yaml_tree import Value
from netrel.model.application import Application
from netrel.model.network import Network
from netrel.model.problems import SourceLocation, input_error, listing


def read_applications(root: Value, network: Network, reader: Reader) -> dict[str, Application]:
    """The `applications` section, by name."""
    errors_before = len(reader.errors)
    services = _services(root, network, reader)
    entries = entries_of(root, "applications")
    if not entries or len(reader.errors) > errors_before:
        return {}
    flows = FlowReader(network, services, Router(network), reader)
    applications = {}
    for name, value in entries.items():
        weight, location, request, response = 1.0, value.head, None, None
        with reader.gathering():
            weight, location = _weight(value)
        with reader.gathering():
            request = flows.read(value["request"], f"the request of '{name}'")
            if network.directed and "response" not in value.entries:
                flows.check_way_back(request, name)
        with reader.gathering():
            if "response" in value.entries:
                response = flows.read(value["response"], f"the response of '{name}'")
        if request:
            applications[name] = Application(name, weight, request, response, location)
        flows.check_size(value.head)
    _warn_of_mixed_weights(entries, reader)
    return applications


def _services(root: Value, network: Network, reader: Reader) -> dict[str, str]:
    services = {}
    for name, value in entries_of(root, "services").items():
        with reader.gathering():
            services[name] = known_name(value, network.nodes, "node")
            if name in network.nodes and services[name] != name:
                message = f"'{name}' is both a service and another node"
                reader.warn(value.head, f"{message}: 'to' means the service, 'from' the node; rename one")
    return services


def _weight(value: Value) -> tuple[float, SourceLocation]:
    users, weight = value.get("users"), value.get("weight")
    if users and weight:
        raise input_error(weight.head, "an application has 'users' or a 'weight', not both; remove one")
    given = users or weight
    return (float(parsed(parse_share, given)), given.location) if given else (1.0, value.head)


def _warn_of_mixed_weights(entries: Mapping[str, Value], reader: Reader) -> None:
    kinds: dict[str, list[str]] = {}
    for name, value in entries.items():
        kinds.setdefault(next((key for key in ("users", "weight") if value.get(key)), ""), []).append(name)
    if "" in kinds and len(kinds) > 1:
        message = f"with no 'users' or 'weight', an application counts as 1 ({listing(kinds[''])})"
        reader.warn(entries[kinds[""][0]].head, f"{message}; give each its own")
    if "users" in kinds and "weight" in kinds:
        message = "some applications have 'users' and others a 'weight', so a weight of 1 counts as one user"
        reader.warn(entries[kinds["weight"][0]]["weight"].head, f"{message}; use the same key for all")
