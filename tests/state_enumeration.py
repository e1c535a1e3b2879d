"""A case's true figures, by listing every state of its basic events. It reads the case as a plain dict.

Nothing here uses netrel. Every element states its `unavailability`, a link may have `states` or `members`
instead or besides, and a node with neither never fails.
"""

import math
from collections import Counter
from itertools import combinations, product

import networkx as nx

from tests.evaluators.survivability.traffic_reference import linear_shares


class Enumeration:
    """The analysis `main`. An event is (name, element); a state gives each event a capacity, 0 if down."""

    def __init__(self, case):
        self.case, self.main = case, case["analyses"]["main"]
        topology = case["topology"]
        self.nodes, self.links, self.risks = topology["nodes"], topology["links"], topology.get("risks", {})
        self.elements = self.nodes | self.links | self.risks
        self.down, self.up_states, self.owner = {}, {}, {}
        for name, element in (self.nodes | self.links).items():
            sides = [" (primary fibre)", " (secondary fibre)"] if self._is_span(name) else [""]
            for side in sides:
                self._add(name + side, name)
            for risk in self._risks_below(element.get("via", [])):
                self._add(self._use(risk, name), risk)
        self.events = list(self.down)
        self._shares = {}

    def failure(self, down=None, level=100, events=None):
        """`down` overrides the unavailability of elements, and `events` that of single events."""
        q = {event: (down or {}).get(self.owner[event], own) for event, own in self.down.items()}
        q |= events or {}
        outcomes = [
            [
                (size, p)
                for size, p in [(0, q[e]), *((s, (1 - q[e]) * p) for s, p in self.up_states[e].items())]
                if p
            ]
            for e in self.events
        ]
        missed = []
        for state in product(*outcomes):
            sizes = tuple(size for size, _ in state)
            if sizes not in self._shares:
                self._shares[sizes] = self.carried(dict(zip(self.events, sizes, strict=True)))
            if self._shares[sizes] < level / 100 - 1e-8:
                missed.append(math.prod(p for _, p in state))
        return math.fsum(missed)

    def birnbaum(self, event, level=100):
        return self.failure(None, level, {event: 1}) - self.failure(None, level, {event: 0})

    def best_but(self, events):
        """The state with just these events down, and the rest at their best."""
        return {event: 0 if event in events else max(self.up_states[event]) for event in self.events}

    def fails(self, events, level=100):
        return self.carried(self.best_but(events)) < level / 100 - 1e-8

    def minimal_cuts(self, level=100):
        fallible = [event for event in self.events if self.down[event]]
        cuts = []
        for size in range(len(fallible) + 1):
            for cut in map(frozenset, combinations(fallible, size)):
                if not any(smaller <= cut for smaller in cuts) and self.fails(cut, level):
                    cuts.append(cut)
        return {cut: math.prod(self.down[event] for event in cut) for cut in cuts}

    def carried(self, state):
        """The share of the service that works: 0 or 1, but for survivability."""
        nodes = {name for name in self.nodes if self._works(name, state)}
        if self.main["evaluator"] == "dual-ring":
            return self._ring_works(nodes, state)
        arcs = [
            (*ends, state.get(name, link.get("capacity")))
            for name, link in self.links.items()
            if self._works(name, state) and nodes.issuperset(link["ends"])
            for ends in [link["ends"], link["ends"][::-1]][
                : 1 if self.case["topology"].get("directed") else 2
            ]
        ]
        if self.main["evaluator"] == "survivability":
            return min(self.class_shares(nodes, arcs))
        graph = nx.DiGraph()
        graph.add_nodes_from(self.nodes)
        for (tail, head), size in sum((Counter({arc[:2]: arc[2]}) for arc in arcs), Counter()).items():
            graph.add_edge(tail, head, capacity=size)
        if self.main["evaluator"] == "capacity":
            demand = self.case["demands"]["d"]
            return nx.maximum_flow_value(graph, demand["from"], demand["to"]) >= demand["amount"]
        terminals, servers = self.main["terminals"], self.main.get("any_of")
        reached = [{name, *nx.descendants(graph, name)} & nodes for name in terminals]
        if servers:
            return nodes.issuperset(terminals) and all(each.intersection(servers) for each in reached)
        return reached[0].issuperset(terminals)

    def class_shares(self, nodes, arcs):
        """A class with no traffic left counts as wholly carried."""
        matrices = [
            tuple(tuple(row) for row in demand["matrix"] if self._counts(row, nodes))
            for demand in self.case["demands"].values()
        ]
        closed = frozenset(name for name, node in self.nodes.items() if node.get("transit") is False)
        left = tuple(filter(None, matrices))
        priority = self.main.get("shedding") == "priority"
        shares = iter(linear_shares(tuple(arcs), left, priority, closed) if left else ())
        return [next(shares) if matrix else 1 for matrix in matrices]

    def _counts(self, row, nodes):
        return self.main.get("endpoints") != "ignore" or nodes.issuperset(row[:2])

    def _ring_works(self, nodes, state):
        """The primary ring is whole, or spans with both fibres up join the terminals."""
        spans = {name: link["ends"] for name, link in self.links.items() if self._works(name, state)}
        up = {
            side: {n for n in spans if state.get(f"{n} ({side} fibre)", 1)}
            for side in ("primary", "secondary")
        }
        graph = nx.Graph([spans[name] for name in up["primary"] & up["secondary"]])
        graph.add_nodes_from(nodes)
        wrapped = any(
            each.issuperset(self.main["terminals"]) for each in nx.connected_components(graph.subgraph(nodes))
        )
        return wrapped or (len(up["primary"]) == len(self.links) and len(nodes) == len(self.nodes))

    def _works(self, name, state):
        return state.get(name, 1) and all(
            self._risk_works(r, name, state) for r in self.elements[name].get("via", [])
        )

    def _risk_works(self, risk, user, state):
        members = sum(
            bool(self._risk_works(member, user, state)) for member in self.risks[risk].get("of", [])
        )
        return state.get(self._use(risk, user), 1) and members >= self.risks[risk].get("at_least", 0)

    def _risks_below(self, risks):
        return [each for risk in risks for each in [risk, *self._risks_below(self.risks[risk].get("of", []))]]

    def _use(self, risk, user):
        return f"{risk} (under {user})" if self.main.get("shared_risks") == "independent" else risk

    def _is_span(self, name):
        return self.main["evaluator"] == "dual-ring" and name in self.links

    def _add(self, event, owner):
        element = self.elements[owner]
        if "states" in element:
            chances = element["states"]
        elif "unavailability" in element:
            q, members, size = (
                element["unavailability"],
                element.get("members", 1),
                element.get("capacity", 1),
            )
            if members == 1:
                self.down[event], self.up_states[event], self.owner[event] = q, {size: 1}, owner
                return
            chances = Counter()
            for up in product((0, 1), repeat=members):
                total = sum(up) * size if sum(up) >= element.get("min_members", 1) else 0
                chances[total] += math.prod(1 - q if each else q for each in up)
        else:
            return
        self.down[event], self.owner[event] = chances[0], owner
        self.up_states[event] = {size: p / (1 - chances[0]) for size, p in chances.items() if size}
