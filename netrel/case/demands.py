"""The `demands` section: single commodities here, and matrices in their own module."""

from collections.abc import Sequence
from fractions import Fraction

from netrel.case.matrices import read_traffic_class
from netrel.case.reader import Reader, known_names
from netrel.importers.records import DemandRecord
from netrel.importers.yaml_tree import Value
from netrel.model.network import Network
from netrel.model.problems import listing, refusal
from netrel.model.questions import Demand, TrafficClass

_COMMODITY_KEYS = ("from", "to", "amount", "transit")


def read_demand(
    name: str, value: Value, network: Network, imported: Sequence[DemandRecord], reader: Reader
) -> Demand | TrafficClass:
    is_matrix = "matrix" in value.entries
    for key, entry in value.entries.items():
        if (key in _COMMODITY_KEYS) == is_matrix:
            relation = "does not go with" if is_matrix else "needs"
            raise refusal(entry.head, f"in the demand '{name}', '{key}' {relation} 'matrix'; remove it")
    if is_matrix:
        return read_traffic_class(name, value, network, imported, reader)
    for key in ("from", "to"):
        if key not in value.entries:
            raise refusal(
                value.head, f"the demand '{name}' has no '{key}'; give 'from' and 'to', or a 'matrix'"
            )
    sources, sinks = _ends(value["from"], network, reader), _ends(value["to"], network, reader)
    if both := [node for node in sources if node in sinks]:
        raise refusal(value["to"].place, f"{listing(both)} is in both 'from' and 'to'; keep it on one side")
    totals = {
        key: Fraction(sum(filter(None, ends.values())))
        for key, ends in (("from", sources), ("to", sinks))
        if value[key].shape == "mapping"
    }
    if amount := value.get("amount"):
        totals["amount"] = reader.capacity(amount.text, amount.place)
    if not totals:
        raise refusal(value.head, f"the demand '{name}' has no 'amount'; add one")
    if len(set(totals.values())) > 1:
        sums = " but ".join(f"'{key}' gives {float(total):.12g}" for key, total in totals.items())
        raise refusal(value.head, f"in the demand '{name}', {sums}; make them agree")
    transit = value["transit"].plain() if "transit" in value.entries else True
    return Demand(name, sources, sinks, next(iter(totals.values())), transit)


def _ends(value: Value, network: Network, reader: Reader) -> dict[str, Fraction | None]:
    nodes = known_names(value, network.nodes, "node")
    if value.shape != "mapping":
        return dict.fromkeys(nodes)
    return {node: reader.capacity(value[node].text, value[node].place) for node in nodes}
