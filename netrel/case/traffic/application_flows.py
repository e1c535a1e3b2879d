"""A request or a response: typed hops checked against the topology, or hops derived from where it goes."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from netrel.case.reading.reader import Reader, entries_of, parsed, unknown
from netrel.case.traffic.application_routes import Router, endless_loop, reached
from netrel.importers.quantities import parse_probability, parse_share, parse_size
from netrel.importers.yaml_tree import Value
from netrel.model.application import Flow, Route
from netrel.model.network import Network
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing

ROUNDED_SUM = 0.0011  # shares this near to a sum of 1, such as three of 0.333, need no warning
MAX_HOP_PROBLEMS = 100  # looking for near names is slow in a large topology
MAX_DERIVED_NODES = 2_000_000  # over all derived routes


@lru_cache(maxsize=4096)
def _parse_part(text: str) -> tuple[Fraction, bool]:
    """A share or a traffic size, and whether it is a size."""
    is_size = text[:1].isdigit() and text[-1:].isalpha()
    return (parse_size if is_size else parse_share)(text), is_size


@dataclass
class FlowReader:
    """Reads the flows of all the applications of one case."""

    network: Network
    services: Mapping[str, str]
    router: Router
    reader: Reader
    derived_nodes: int = 0

    def read(self, value: Value, what: str) -> Flow:
        """One request or response. `what` names it in messages."""
        if ("to" in value.entries) == ("hops" in value.entries):
            raise input_error(value.head, f"{what} needs either 'to' or 'hops'; give one of them")
        starts: dict[str, float] = {}
        for _, node, share, _ in self._ends(value["from"], services_first=False):
            if share:
                starts[node] = starts.get(node, 0.0) + share
        if "hops" in value.entries:
            return Flow((self._typed(value, starts, what),), derived=False, location=value.head)
        if (served := value.get("served")) and served.entries:
            raise input_error(
                served.head, "'served' goes with 'hops'; with 'to', give each destination a share"
            )
        return Flow(self._derived(value["to"], starts, what), derived=True, location=value.head)

    def check_way_back(self, request: Flow, name: str) -> None:
        """Raises CaseError if a directed topology cannot carry the request's mirror image."""
        hops = ((tail, head) for route in request.routes for tail, row in route.hops.items() for head in row)
        for tail, head in hops:
            if not self.router.joins(head, tail):
                message = f"the response of '{name}' mirrors its request, but no link leads back"
                remedy = "add that link, or give a 'response' with its own 'from' and 'to'"
                raise input_error(request.location, f"{message} from '{head}' to '{tail}'; {remedy}")

    def check_size(self, location: SourceLocation) -> None:
        """Raises CaseError once the derived routes have passed their limit."""
        if self.derived_nodes > MAX_DERIVED_NODES:
            message = f"the derived routes together are past the limit of {MAX_DERIVED_NODES:,} nodes"
            raise input_error(location, f"{message}; share the applications among several cases")

    def _ends(self, value: Value, services_first: bool) -> list[tuple[str, str, float, SourceLocation]]:
        """Each name in a `from` or a `to`, with its node, its share and its place."""
        shares = self._shares(value) if value.shape == "mapping" else {value.text: 1.0}
        ends, problems = [], []
        for name, share in shares.items():
            location = value[name].head if value.shape == "mapping" else value.location
            if name in self.services and (services_first or name not in self.network.nodes):
                ends.append((name, self.services[name], share, location))
            elif name in self.network.nodes:
                ends.append((name, name, share, location))
            else:
                problems.append(
                    unknown(name, location, [*self.services, *self.network.nodes], "service or node")
                )
        if problems:
            raise CaseError(*problems)
        return ends

    def _shares(self, row: Value, served: Fraction = Fraction(0)) -> dict[str, float]:
        """Scaled to sum to what is not served."""
        parts = {name: parsed(_parse_part, part) for name, part in row.entries.items()}
        kinds = {is_size for amount, is_size in parts.values() if amount}
        if len(kinds) > 1:
            raise input_error(
                row.head, "this row mixes shares and traffic sizes; give every entry a unit, or none"
            )
        if not kinds:
            if served == 1:
                return dict.fromkeys(parts, 0.0)
            raise input_error(row.head, "these shares sum to zero, so the traffic goes nowhere; raise one")
        amounts = {name: float(amount) for name, (amount, _) in parts.items()}
        total, rest = sum(amounts.values()), float(1 - served) if served else 1.0
        if kinds == {False} and min(abs(total - 1), abs(total - rest)) > ROUNDED_SUM:
            message = f"these shares sum to {total:.6g}, so they are taken in proportion"
            self.reader.warn(row.head, f"{message}; make them sum to 1, or give traffic sizes such as 20 kB")
        return {name: amount / total * rest for name, amount in amounts.items()}

    def _derived(self, to: Value, starts: Mapping[str, float], what: str) -> tuple[Route, ...]:
        shares: dict[str, float] = {}
        problems = []
        for name, node, share, location in self._ends(to, services_first=True):
            distances = self.router.distances_to(node)
            if cut_off := [f"'{start}'" for start in starts if start not in distances]:
                target = f"the service '{name}' on '{node}'" if name in self.services else f"'{node}'"
                message = f"{what} cannot reach {target} from {listing(cut_off)}, even with everything up"
                problems.append(Problem(location, f"{message}; add a link, or move the service"))
            elif share:
                shares[node] = shares.get(node, 0.0) + share
        if problems:
            raise CaseError(*problems)
        routes = []
        for node, share in shares.items():
            routes.append(self.router.route({start: part * share for start, part in starts.items()}, node))
            self.derived_nodes += len(routes[-1].hops)
            if self.derived_nodes > MAX_DERIVED_NODES:
                break  # `check_size` refuses the case
        return tuple(routes)

    def _typed(self, value: Value, starts: Mapping[str, float], what: str) -> Route:
        rows = value["hops"].entries
        self._check_hops(rows, what)
        served = self._served(value, rows)
        typed = {node: self._shares(row, served.get(node, Fraction(0))) for node, row in rows.items()}
        used = {node: {head: share for head, share in row.items() if share} for node, row in typed.items()}
        nodes = reached(starts, used)
        ends = {node: float(served.get(node, 0)) if node in rows else 1.0 for node in nodes}
        hops = {node: used[node] for node in nodes if used.get(node)}
        route = Route(starts, hops, {node: share for node, share in ends.items() if share})
        if loop := endless_loop(route):
            message = f"{what} never completes once it is in the loop through {listing(loop)}"
            remedy = "give one of these nodes a 'served' share, or a hop to a node that has no row"
            raise input_error(rows[loop[0]].head, f"{message}; {remedy}")
        entered = {head for row in hops.values() for head in row}
        if relays := [node for node in hops if node in entered and node in self.router.non_transit]:
            message = f"{what} passes through {listing(relays)}, with 'transit: false'"
            raise input_error(rows[relays[0]].head, f"{message}; route it another way, or remove 'transit'")
        self._warn_of_strays(value, reached(starts, typed), what)
        return route

    def _check_hops(self, rows: Mapping[str, Value], what: str) -> None:
        nodes, problems = self.network.nodes, []
        for tail, row in rows.items():
            if tail not in nodes:
                problems.append(unknown(tail, row.head, nodes, "node"))
            for head, entry in row.entries.items():
                if head not in nodes:
                    problems.append(unknown(head, entry.head, nodes, "node"))
                elif tail in nodes and not self.router.joins(tail, head):
                    message = f"{what} hops from '{tail}' to '{head}', but no link leads that way"
                    others = listing(self.router.after[tail])
                    remedy = f"add the link, or hop to a neighbour ({others})" if others else "add the link"
                    problems.append(Problem(entry.head, f"{message}; {remedy}"))
            if len(problems) >= MAX_HOP_PROBLEMS:
                break
        if problems:
            raise CaseError(*problems)

    def _served(self, value: Value, rows: Mapping[str, Value]) -> dict[str, Fraction]:
        served = {}
        for node, entry in entries_of(value, "served").items():
            if node not in self.network.nodes:
                raise CaseError(unknown(node, entry.head, self.network.nodes, "node"))
            served[node] = parsed(parse_probability, entry)
            if node not in rows and served[node] < 1:
                message = f"'{node}' has no row in 'hops', so what it does not serve goes nowhere"
                raise input_error(entry.head, f"{message}; give it a row, or remove it from 'served'")
        return served

    def _warn_of_strays(self, value: Value, nodes: Mapping[str, int], what: str) -> None:
        """A row that no hop leads to usually means that the flow completes too early, at a forgotten row."""
        entries = entries_of(value, "served") | value["hops"].entries
        if strays := [node for node in entries if node not in nodes]:
            ends = listing(node for node in nodes if node not in value["hops"].entries)
            message = f"{what} never reaches {listing(strays)}"
            if ends:
                message += f", and completes at {ends}"
            self.reader.warn(entries[strays[0]].head, f"{message}; add the missing hop, or remove the entry")
