"""Random routing cases, and their figures by brute force. It reads the case's own keys, not netrel's model."""

import itertools
import json
import math
import random
from collections import defaultdict
from fractions import Fraction

MTTR_HOURS = 6


def random_case(seed, most_states=400, downs=(0.02, 0.1, 0.3, 0.6), extremes=True):
    """A small case that mixes the rules. Every element that can fail has a repair time."""
    draw = random.Random(seed)
    names = [f"n{index}" for index in range(draw.randint(3, 7))]
    nodes = {name: {"transit": False} if draw.random() < 0.15 else {} for name in names}
    risks = {name: {"availability": 1} for name in ("a", "b", "c")}
    risks["vote"] = {"at_least": draw.randint(1, 3), "of": ["a", "b", "c"]}
    risks["nest"] = {"at_least": draw.randint(1, 2), "of": ["vote", "a"]}
    directed = draw.random() < 0.25
    pairs = [*zip(names, names[1:] + names[:1], strict=True)]
    pairs += [draw.sample(names, 2) for _ in range(draw.randint(1, 5) * (1 + directed))]
    links = {}
    for number, ends in enumerate(pairs):
        metric = [draw.randint(1, 3), draw.randint(1, 3)] if draw.random() < 0.3 else draw.randint(1, 2)
        link = {"ends": list(ends), "capacity": draw.choice([6, 9, 12, 20]), "availability": 1}
        link |= (
            {"delay": f"{draw.randint(1, 4)} ms"}
            if draw.random() < 0.7
            else {"length": 200 * draw.randint(1, 4)}
        )
        links[f"l{number}"] = link | ({"metric": metric} if draw.random() < 0.8 else {})
    for element in (*links.values(), *nodes.values()):
        if draw.random() < 0.15:
            element["via"] = draw.sample(sorted(risks), draw.randint(1, 2))

    elements, states = [*nodes.values(), *links.values(), *risks.values()], 1
    for element in draw.sample(elements, len(elements)):
        kind = draw.random() if "ends" in element else 1
        if states * (4 if kind < 0.25 else 2) > most_states:
            break
        element.pop("availability", None)
        if kind < 0.07:
            best = element.pop("capacity")
            element["states"] = {0: 0.1, best // 3: 0.2, best: 0.7}
        elif extremes and draw.random() < 0.06:
            element["availability"] = 0
        else:
            down = draw.choice(downs)
            element |= {"mtbf": f"{MTTR_HOURS * (1 - down) / down!r} h", "mttr": f"{MTTR_HOURS} h"}
        if 0.07 <= kind < 0.25:
            element |= {"members": 3, "min_members": draw.randint(1, 2), "capacity": draw.choice([2, 3, 5])}
        states *= 4 if kind < 0.25 else 2

    demands = {}
    for name in ("voice", "data"):
        flows = sorted({tuple(draw.sample(names, 2)) for _ in range(draw.randint(1, 3))})
        demands[name] = {"matrix": [[*pair, draw.randint(1, 4)] for pair in flows]}
        if draw.random() < 0.35:
            demands[name]["max_latency"] = f"{draw.randint(4, 10)} ms"
    analysis = {
        "evaluator": "routing",
        "classes": ["voice", "data"],
        "endpoints": draw.choice(["count", "ignore"]),
    }
    analysis["max_utilization"] = draw.choice(["100%", "100%", "75%"])
    topology = {"directed": directed, "nodes": nodes, "risks": risks, "links": links}
    topology |= {"reference_bandwidth": 20} if draw.random() < 0.5 else {}
    return {"netrel": 1, "topology": topology, "demands": demands, "analyses": {"main": analysis}}


def as_yaml(case):
    return json.dumps(case, indent=1)


def _number(text):
    return Fraction(str(text).rstrip("%hms ")) / (100 if "%" in str(text) else 1)


class ReferenceRouter:
    """An element's level is 0 when it is down. Otherwise it is a link's capacity, or 1."""

    def __init__(self, case):
        self.topology, self.analysis = case["topology"], case["analyses"]["main"]
        self.nodes, self.links = self.topology["nodes"], self.topology["links"]
        self.elements = self.nodes | self.links | self.topology.get("risks", {})
        self.limit = _number(self.analysis.get("max_utilization", 1))
        self.flows = {
            (name, source, target): (Fraction(amount), _number(demand.get("max_latency", 10**9)))
            for name, demand in case["demands"].items()
            for source, target, amount in demand["matrix"]
        }
        self.levels = {name: self._levels(element) for name, element in self.elements.items()}
        self.best = {name: max(levels) for name, levels in self.levels.items()}

    def _levels(self, element):
        if "states" in element:
            return dict(element["states"])
        down = 1 - element.get("availability", 1)
        if "mtbf" in element:
            down = MTTR_HOURS / (MTTR_HOURS + float(_number(element["mtbf"])))
        members, levels = element.get("members", 1), defaultdict(float)
        for up in range(members + 1):
            level = up * element.get("capacity", 1) if up >= element.get("min_members", 1) else 0
            levels[level] += math.comb(members, up) * (1 - down) ** up * down ** (members - up)
        return dict(levels)

    def states(self):
        """Each state with its probability. Those of probability 0 are kept where an element is always down."""
        choices = [
            [(level, chance) for level, chance in levels.items() if chance or level == self.best[name]]
            for name, levels in self.levels.items()
        ]
        for picks in itertools.product(*choices):
            yield (
                dict(zip(self.levels, (level for level, _ in picks), strict=True)),
                math.prod(chance for _, chance in picks),
            )

    def works(self, name, state):
        element = self.elements[name]
        needs = all(self.works(other, state) for other in (*element.get("via", ()), *element.get("ends", ())))
        votes = sum(self.works(member, state) for member in element.get("of", ()))
        return bool(state[name]) and needs and votes >= element.get("at_least", 0)

    def _arcs(self, state):
        for name, link in self.links.items():
            if self.works(name, state):
                default = max(1, self.topology.get("reference_bandwidth", 1) // self.best[name])
                metric = link.get("metric", default)
                delay = _number(link["delay"]) if "delay" in link else Fraction(link.get("length", 0), 200)
                for way in (0,) if self.topology.get("directed") else (0, 1):
                    cost = metric[way] if isinstance(metric, list) else metric
                    yield (name, way), link["ends"][way], link["ends"][1 - way], cost, delay

    def _paths(self, arcs, source, target):
        """Each shortest path, with the share of the flow that takes it."""
        arcs = [arc for arc in arcs if arc[2] == target or self.nodes[arc[2]].get("transit", True)]
        distance = defaultdict(lambda: math.inf, {target: 0})
        for _ in self.nodes:
            for _, tail, head, cost, _ in arcs:
                distance[tail] = min(distance[tail], distance[head] + cost)

        def walk(node, path, share):
            if node == target:
                yield path, share
                return
            hops = [
                arc
                for arc in arcs
                if arc[1] == node and distance[node] == distance[arc[2]] + arc[3] < math.inf
            ]
            for arc in hops:
                yield from walk(arc[2], [*path, arc], share / len(hops))

        return list(walk(source, [], Fraction(1)))

    def route(self, state, factor=1):
        """Whether the network fails, each link's utilization, and the flows that are not served."""
        arcs, load = list(self._arcs(state)), defaultdict(Fraction)
        paths = {flow: self._paths(arcs, *flow[1:]) for flow in self.flows}
        for flow, (amount, _) in self.flows.items():
            for path, share in paths[flow]:
                for arc in path:
                    load[arc[0]] += amount * share * factor / state[arc[0][0]]
        unserved = {
            flow
            for flow, (_, latency) in self.flows.items()
            if not paths[flow]
            or any(load[arc[0]] > self.limit for path, _ in paths[flow] for arc in path)
            or any(sum(arc[4] for arc in path) > latency for path, _ in paths[flow])
        }
        counts = self.analysis.get("endpoints") == "count"
        fails = any(counts or all(self.works(end, state) for end in flow[1:]) for flow in unserved)
        return fails, {name: max(load[name, 0], load[name, 1]) for name in self.links}, unserved

    def figures(self):
        """The result fields that a brute force can give."""
        found = {
            "unreliability": 0.0,
            "overload": defaultdict(float),
            "flows": defaultdict(float),
            "failing": [],
        }
        fails_in, given = {}, defaultdict(float)
        for state, chance in self.states():
            fails, utilization, unserved = self.route(state)
            fails_in[tuple(state.values())] = fails
            for name in self.links:
                found["overload"][name] += chance * (utilization[name] > self.limit)
            for flow in unserved:
                found["flows"][flow] += chance
            if fails:
                found["unreliability"] += chance
                found["failing"].append(chance)
                for name, level in state.items():
                    others = math.prod(self.levels[other][state[other]] for other in state if other != name)
                    up = 1 - self.levels[name].get(0, 0)
                    given[name, bool(level)] += others * (
                        self.levels[name][level] / up if level and up > 1e-12 else 1
                    )
        total = sum(amount for amount, _ in self.flows.values())
        found["unserved_share"] = sum(
            float(self.flows[flow][0] / total) * mass for flow, mass in found["flows"].items()
        )
        return found | {"given": given, "outages_per_year": self._outages_per_year(fails_in)}

    def _outages_per_year(self, fails_in):
        """Sums every transition of the Markov chain that leads from a working state to a failing one."""
        if any("states" in element for element in self.elements.values()):
            return None
        per_hour = 0.0
        for state, chance in self.states():
            if not fails_in[tuple(state.values())]:
                for name in self.elements:
                    for level, rate in self._transitions(name, state[name]):
                        per_hour += chance * rate * fails_in[tuple((state | {name: level}).values())]
        return per_hour * 365 * 24

    def _transitions(self, name, level):
        element = self.elements[name]
        if "mtbf" not in element:
            return
        members, least, each = (
            element.get("members", 1),
            element.get("min_members", 1),
            element.get("capacity", 1),
        )
        mtbf, up = float(_number(element["mtbf"])), level // each
        if not level:  # only from one member short does a repair bring it back
            down = MTTR_HOURS / (MTTR_HOURS + mtbf)
            one_short = (
                math.comb(members, least - 1) * (1 - down) ** (least - 1) * down ** (members - least + 1)
            )
            yield least * each, one_short / self.levels[name][0] * (members - least + 1) / MTTR_HOURS
            return
        yield (level - each if up > least else 0), up / mtbf
        if up < members:
            yield level + each, (members - up) / MTTR_HOURS
