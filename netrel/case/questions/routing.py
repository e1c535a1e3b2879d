"""The keys of a `routing` analysis."""

from fractions import Fraction

from netrel.case.questions.scope import Scope
from netrel.case.questions.survivability import read_classes
from netrel.case.reading.reader import parsed
from netrel.importers.quantities import as_decimal, parse_share
from netrel.importers.yaml_tree import Value
from netrel.model.network import Element
from netrel.model.problems import input_error, listing
from netrel.model.questions import RoutingQuestion, TrafficClass

DEFAULT_TOLERANCE = 0.01  # each further digit takes about one more simultaneous failure
MAX_NODES = 8_000
MAX_LINKS = 20_000
MAX_ROUTES = 4_000_000  # nodes times destinations: the size of the routing tables
MOST_UTILIZATION = 2  # a plain number past this is more likely a percentage without its sign


def read(value: Value, scope: Scope) -> RoutingQuestion:
    """The traffic classes that the IGP must serve, and what counts as serving them."""
    classes = read_classes(value["classes"], scope)
    scope.require_usable("metric")
    scope.require_capacities()
    links = [*scope.network.links.values(), *scope.network.candidates.values()]
    _check_size(classes, links, value, scope)
    _check_metrics(links, scope)
    if scope.network.directed:
        _warn_of_unused_metrics(links, scope)
    if limited := [each.name for each in classes if each.max_latency_seconds]:
        scope.require_usable("delay")
        _check_delays(links, limited)
    if queued := [each.name for each in classes if each.max_delay_seconds]:
        message = f"routing does not apply 'max_delay' ({listing(queued)}), which limits queueing"
        scope.reader.warn(value.head, f"{message}; use 'max_latency' to limit a path's delay")
    if empty := [link for link in links if link.capacity == 0]:
        message = (
            f"routing takes a link with a capacity of 0 as down ({listing(link.name for link in empty)})"
        )
        scope.reader.warn(empty[0].location, message)
    counted = "endpoints" in value.entries and value["endpoints"].text == "count"
    return RoutingQuestion(
        classes, _max_utilization(value.get("max_utilization")), "count" if counted else "ignore"
    )


def _max_utilization(value: Value | None) -> Fraction:
    if value is None:
        return Fraction(1)
    limit = parsed(parse_share, value)
    if not limit:
        raise input_error(value.location, "no traffic fits a max_utilization of 0; give one such as 90%")
    if limit > MOST_UTILIZATION and "%" not in value.text:
        ways = f"{value.text}%, or {as_decimal(100 * limit)}% if you mean that much"
        raise input_error(value.location, f"a max_utilization of {value.text} is ambiguous; write {ways}")
    return limit


def _check_size(classes: tuple[TrafficClass, ...], links: list[Element], value: Value, scope: Scope) -> None:
    nodes = len(scope.network.nodes)
    destinations = len({target for each in classes for _, target in each.matrix})
    for what, size, limit in (
        ("nodes", nodes, MAX_NODES),
        ("links", len(links), MAX_LINKS),
        ("routes (nodes times destinations)", nodes * destinations, MAX_ROUTES),
    ):
        if size > limit:
            remedy = "merge sites, or analyse the backbone alone"
            raise input_error(value.head, f"routing takes up to {limit:,} {what}, not {size:,}; {remedy}")


def _check_metrics(links: list[Element], scope: Scope) -> None:
    free = [
        (link, link.ends[way], link.ends[1 - way])
        for link in links
        for way in ((0,) if scope.network.directed else (0, 1))
        if link.metric and not link.metric[way]
    ]
    lans = {tail for _, tail, _ in free}
    for link, _, head in free:
        if head in lans:
            message = f"'{link.name}' has a metric of 0, which is only for the way from a LAN to a router"
            raise input_error(link.location, f"{message}; give a positive whole number")
    lacking = [link for link in links if link.metric is None]
    if 0 < len(lacking) < len(links) and scope.network.reference_bandwidth is None:
        message = f"some links have no metric, so theirs is 1 ({listing(link.name for link in lacking)})"
        scope.reader.warn(
            lacking[0].location, f"{message}; give each one, or set topology.reference_bandwidth"
        )


def _warn_of_unused_metrics(links: list[Element], scope: Scope) -> None:
    """A directed link has no way back, so only a link in the other direction can carry its second metric."""
    metrics = {(link.ends, link.metric[0]) for link in links if link.metric}
    unused = [
        link
        for link in links
        if link.metric and len(set(link.metric)) > 1 and (link.ends[::-1], link.metric[1]) not in metrics
    ]
    if unused:
        names = listing(link.name for link in unused)
        message = f"the topology is directed, so the metric for the way back is not used ({names})"
        scope.reader.warn(unused[0].location, f"{message}; give it to a link in the other direction")


def _check_delays(links: list[Element], limited: list[str]) -> None:
    if lacking := [link for link in links if link.delay_seconds is None and link.length_km is None]:
        message = f"'{limited[0]}' has a max_latency, but some links have neither 'delay' nor 'length'"
        remedy = "give each one, or set topology.defaults.link.delay"
        raise input_error(
            lacking[0].location, f"{message} ({listing(link.name for link in lacking)}); {remedy}"
        )
