"""What a first case needs for a routing analysis: the traffic, and a capacity for every link."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from netrel.case.scaffold.yaml_text import YamlText, quoted
from netrel.importers.quantities import parse_capacity
from netrel.importers.records import DemandRecord, TopologyRecords

ASSUMED_UNIT = "Mb/s"  # what traffic is most often exported in
LIGHT_TRAFFIC = 0.5  # of the smallest link; a whole matrix that is less is probably in a larger unit


def has_metrics(topology: TopologyRecords) -> bool:
    """Whether any link has an IGP metric."""
    return any("metric" in link.keys for link in topology.links)


def assumed_capacity(topology: TopologyRecords, demands: Sequence[DemandRecord]) -> tuple[str, str] | None:
    """A capacity for the links that state none, with the assumption in words. None if all state one."""
    if all("capacity" in link.keys for link in topology.links):
        return None
    if stated := _capacities(topology):
        least = min(stated, key=lambda text: stated[text][0])
        return least, f"links with no capacity carry {least}, the least that any other does; put in your own"
    amounts = [parse_capacity(demand.amount) for demand in demands]
    total = sum(amount for amount, _ in amounts)
    capacity = f"{math.ceil(total / Fraction(10**6))} Mb/s" if amounts[0][1] else str(math.ceil(total))
    return (
        capacity,
        f"the file gives no capacities, so each link carries all the traffic, {capacity}, and is "
        "never overloaded; put in your own",
    )


def write_demands(
    text: YamlText, file: str, topology: TopologyRecords, demands: Sequence[DemandRecord]
) -> None:
    """Write the `demands` section, with a unit if the links have one and the matrix has none."""
    text.add("", "demands:", "  traffic:", f"    matrix: {quoted(file)}  # {len(demands):,} demands")
    rates = [rate for rate, has_unit in _capacities(topology).values() if has_unit]
    amounts = [parse_capacity(demand.amount) for demand in demands]
    if rates and not all(has_unit for _, has_unit in amounts):
        unit = parse_capacity(f"1 {ASSUMED_UNIT}")[0]
        share = sum(amount if has_unit else amount * unit for amount, has_unit in amounts) / min(rates)
        doubt = (
            f", which makes all the traffic only {float(100 * share):.2g}% of the smallest link, so that "
            "nothing can be overloaded"
            if share < LIGHT_TRAFFIC
            else ""
        )
        text.assume(f"the matrix's plain numbers are in {ASSUMED_UNIT}{doubt}; check `unit`", "    ")
        text.add(f"    unit: {ASSUMED_UNIT}")


def write_routing_analysis(text: YamlText, topology: TopologyRecords) -> None:
    """Write the analysis that asks whether shortest-path routing serves all the traffic."""
    text.add("  routing:", "    evaluator: routing", "    classes: [traffic]")
    if not has_metrics(topology):
        text.assume(
            "the file gives no metrics, so paths count hops; "
            "add a `metric` column, or set `topology.reference_bandwidth`",
            "    ",
        )
    text.assume("a link may be filled to its capacity; lower `max_utilization` to keep headroom", "    ")
    text.add("    max_utilization: 100%", "    # target: 99.9%  # for `netrel check`")


def write_routing_hint(text: YamlText) -> None:
    """Say how to get a routing analysis, for a topology that has metrics and came with no traffic."""
    text.assume(
        "only connectivity is asked, since no traffic was given; "
        "run `init` with --traffic FILE for a routing analysis, or uncomment these lines"
    )
    text.add(
        "#   routing: {evaluator: routing, classes: [traffic]}",
        "# demands:",
        "#   traffic: {matrix: traffic.csv}",
    )


def _capacities(topology: TopologyRecords) -> dict[str, tuple[Fraction, bool]]:
    """Each capacity above 0 that is stated. One that cannot be read is refused when the case is loaded."""
    capacities = {}
    for text in dict.fromkeys(
        str(link.keys["capacity"]) for link in topology.links if "capacity" in link.keys
    ):
        with suppress(ValueError):
            capacities[text] = parse_capacity(text)
    return {text: capacity for text, capacity in capacities.items() if capacity[0]}
