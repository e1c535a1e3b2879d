"""The `demands` section: single commodities here, and matrices in their own module."""

from collections.abc import Sequence
from fractions import Fraction

from netrel.case.reading.reader import Reader
from netrel.case.topology.groups import names_or_groups
from netrel.case.traffic.matrices import read_traffic_class
from netrel.importers.records import DemandRecord
from netrel.importers.yaml_tree import Value
from netrel.model.network import Network
from netrel.model.problems import input_error, listing
from netrel.model.questions import Demand, TrafficClass

_COMMODITY_KEYS = ("from", "to", "amount", "transit")


def read_demand(
    name: str, value: Value, network: Network, imported: Sequence[DemandRecord], reader: Reader
) -> Demand | TrafficClass:
    """One entry of `demands`: a single commodity, or a matrix."""
    is_matrix = "matrix" in value.entries
    for key, entry in value.entries.items():
        if (key in _COMMODITY_KEYS) == is_matrix:
            relation = "does not go with" if is_matrix else "needs"
            raise input_error(entry.head, f"in the demand '{name}', '{key}' {relation} 'matrix'; remove it")
    if is_matrix:
        return read_traffic_class(name, value, network, imported, reader)
    for key in ("from", "to"):
        if key not in value.entries:
            raise input_error(
                value.head, f"the demand '{name}' has no '{key}'; give 'from' and 'to', or a 'matrix'"
            )
    sources, sinks = _ends(value["from"], network, reader), _ends(value["to"], network, reader)
    if both := [node for node in sources if node in sinks]:
        raise input_error(
            value["to"].location, f"{listing(both)} is in both 'from' and 'to'; keep it on one side"
        )
    totals = {
        key: Fraction(sum(filter(None, ends.values())))
        for key, ends in (("from", sources), ("to", sinks))
        if value[key].shape == "mapping"
    }
    if amount := value.get("amount"):
        totals["amount"] = reader.capacity(amount.text, amount.location)
    if not totals:
        raise input_error(value.head, f"the demand '{name}' has no 'amount'; add one")
    if len(set(totals.values())) > 1:
        sums = " but ".join(f"'{key}' gives {float(total):.12g}" for key, total in totals.items())
        raise input_error(value.head, f"in the demand '{name}', {sums}; make them agree")
    transit = value["transit"].plain() if "transit" in value.entries else True
    return Demand(name, sources, sinks, next(iter(totals.values())), transit)


def _ends(value: Value, network: Network, reader: Reader) -> dict[str, Fraction | None]:
    nodes = names_or_groups(value, network.nodes, "node", network.groups)
    if value.shape != "mapping":
        return dict.fromkeys(nodes)
    return {node: reader.capacity(value[node].text, value[node].location) for node in nodes}
