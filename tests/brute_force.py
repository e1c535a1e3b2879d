"""Small random networks, and their answers by listing every state. Shares no code with the engines."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import networkx as nx

from netrel.model.network import NEVER_FAILS, Element, FailureData, Network
from netrel.model.questions import Demand


def figure(down):
    return FailureData(1 - down, down, "given", "")


def random_network(seed, *, nodes=(3, 6), links=(3, 8), capacities=False, directed=False, trials=9):
    """With failing nodes, risks, parallel links, self-loops, perfect and dead links, and loose pieces."""
    rng = random.Random(seed)
    names = [f"n{index}" for index in range(rng.randint(*nodes))]
    risks = [f"r{index}" for index in range(rng.randint(0, 2))]

    def some_risks(chance):
        return tuple(risk for risk in risks if rng.random() < chance)

    elements = [Element(name, "node", NEVER_FAILS, via=some_risks(0.12)) for name in names]
    for index in range(rng.randint(*links)):
        ends = rng.sample(names, 2) if rng.random() < 0.95 else [rng.choice(names)] * 2
        if index < len(names) - 1 and rng.random() < 0.8:
            ends = [rng.choice(names[: index + 1]), names[index + 1]]
        link = Element(f"l{index}", "link", NEVER_FAILS, via=some_risks(0.3), ends=tuple(ends))
        if capacities:
            link = replace(link, capacity=Fraction(rng.randint(1, 4)))
            if rng.random() < 0.25 and link.capacity > 1:
                link = replace(link, up_states=((Fraction(1), 0.25), (link.capacity, 0.75)))
        elements.append(link)
    elements += [Element(name, "risk", NEVER_FAILS) for name in risks]
    order = sorted(range(len(elements)), key=lambda i: rng.random() + 0.4 * (elements[i].kind == "node"))
    for index in order[:trials]:
        down = 1.0 if rng.random() < 0.02 else round(rng.uniform(0.02, 0.4), 3)
        elements[index] = replace(elements[index], failure_data=figure(down))
    return Network({element.name: element for element in elements}, directed)


def with_rules(seed, network, *, closed=0.4, feeds=3):
    """With non-transit nodes, and k-of-n risks that nest, share members and may fail by themselves."""
    rng = random.Random(f"rules {seed}")
    risks = dict(network.risks)
    for index in range(feeds):
        risks[f"f{index}"] = Element(f"f{index}", "risk", figure(round(rng.uniform(0.1, 0.5), 2)))
    for index in range(rng.randint(1, 3) if feeds else 0):
        members = tuple(rng.sample(list(risks), rng.randint(2, 3)))
        own = figure(0.07) if rng.random() < 0.25 else NEVER_FAILS
        at_least = rng.choice([1, 1, 2, len(members)])
        risks[f"k{index}"] = Element(f"k{index}", "risk", own, of=members, at_least=at_least)
    chances = {name: {"k": 0.2, "f": 0.03}.get(name[0], 0) for name in risks}
    elements = {}
    for name, element in (*network.nodes.items(), *network.links.items()):
        via = (*element.via, *(risk for risk in risks if rng.random() < chances[risk]))
        elements[name] = replace(element, via=via, transit=element.kind == "link" or rng.random() >= closed)
    return replace(network, elements=elements | risks)


def random_demand(seed, network):
    rng = random.Random(seed)
    nodes = list(network.nodes)
    if rng.random() < 0.5:
        rng.shuffle(nodes)
    amount = Fraction(rng.randint(1, 4))

    def side(names):
        if len(names) == 1 or rng.random() < 0.5:
            return dict.fromkeys(names)
        part = Fraction(rng.randint(0, int(amount)))
        return dict(zip(names, (part, amount - part), strict=True))

    sources = nodes[: rng.randint(1, 2)]
    sinks = nodes[len(sources) :][-rng.randint(1, 2) :]
    return Demand("d", side(sources), side(sinks), amount, transit=rng.random() < 0.6)


def states(network, by_capacity=False):
    """Each state's probability, the elements that are down, and the capacity of each multi-state link."""
    choices = []
    for element in network.elements.values():
        up = element.up_states if by_capacity and element.up_states else ((None, 1.0),)
        outcomes = [
            (element.name, capacity, element.failure_data.availability * share) for capacity, share in up
        ]
        choices.append(
            [o for o in [(element.name, 0, element.failure_data.unavailability), *outcomes] if o[2]]
        )
    for state in product(*choices):
        yield (
            math.prod(chance for *_, chance in state),
            frozenset(name for name, capacity, _ in state if capacity == 0),
            {name: capacity for name, capacity, _ in state if capacity},
        )


def risk_works(network, down, name):
    risk = network.risks[name]
    return name not in down and sum(risk_works(network, down, member) for member in risk.of) >= risk.at_least


def working(network, down):
    """The nodes and the links that work."""
    down = down | {name for name in network.risks if not risk_works(network, down, name)}
    nodes = {name for name, node in network.nodes.items() if down.isdisjoint((name, *node.via))}
    links = [link for link in network.links.values() if down.isdisjoint((link.name, *link.via))]
    return nodes, [link for link in links if nodes.issuperset(link.ends)]


def connected(network, down, terminals, servers=(), at_least=1):
    nodes, links = working(network, down)
    if not nodes.issuperset(terminals):
        return False

    def reached(start):
        found = {start}
        for _ in nodes:
            relays = {name for name in found if name == start or network.nodes[name].transit}
            found |= {link.ends[1] for link in links if link.ends[0] in relays}
            found |= {link.ends[0] for link in links if link.ends[1] in relays and not network.directed}
        return found

    if servers:
        return all(len(reached(terminal).intersection(servers)) >= at_least for terminal in terminals)
    return all(reached(terminal).issuperset(terminals[index:]) for index, terminal in enumerate(terminals))


def max_flow(network, down, demand, capacities=None):
    graph = nx.DiGraph()
    graph.add_nodes_from(["from", "to"])
    for link in working(network, down)[1]:
        for tail, head in [link.ends] if network.directed else [link.ends, link.ends[::-1]]:
            may_leave = network.nodes[tail].transit or tail in demand.sources
            may_enter = network.nodes[head].transit or head in demand.sinks
            if may_leave and may_enter and tail != head and (demand.transit or head not in demand.sources):
                before = graph.get_edge_data(tail, head, {"capacity": 0})["capacity"]
                graph.add_edge(
                    tail, head, capacity=before + int((capacities or {}).get(link.name, link.capacity))
                )
    for name, part in demand.sources.items():
        graph.add_edge("from", name, capacity=10**15 if part is None else int(part))
    for name, part in demand.sinks.items():
        graph.add_edge(name, "to", capacity=10**15 if part is None else int(part))
    return nx.maximum_flow_value(graph, "from", "to", flow_func=nx.flow.edmonds_karp)


def failure(network, works):
    """`works` takes the set of elements that are down."""
    return sum(chance for chance, down, _ in states(network) if not works(down))


def flow_distribution(network, demand):
    distribution = {}
    for chance, down, capacities in states(network, by_capacity=True):
        flow = max_flow(network, down, demand, capacities)
        distribution[flow] = distribution.get(flow, 0) + chance
    return distribution


def minimal_cuts(network, works):
    """With their probabilities, likeliest first."""
    failing = [name for name, element in network.elements.items() if element.failure_data.unavailability]
    cuts = []
    for size in range(len(failing) + 1):
        for cut in map(frozenset, combinations(failing, size)):
            if not any(smaller <= cut for smaller in cuts) and not works(cut):
                cuts.append(cut)
    weighed = [
        (math.prod(network.elements[name].failure_data.unavailability for name in cut), cut) for cut in cuts
    ]
    return sorted(weighed, key=lambda entry: -entry[0])


def with_separate_risks(network):
    """Each use of a risk as a risk of its own."""
    elements = {}
    for element in (*network.nodes.values(), *network.links.values()):
        elements[element.name] = replace(element, via=tuple(f"{risk}/{element.name}" for risk in element.via))
        for risk, use in zip(element.via, elements[element.name].via, strict=True):
            elements[use] = replace(network.risks[risk], name=use)
    return replace(network, elements=elements)


def grid(size, down):
    nodes = [f"{x}_{y}" for x in range(size) for y in range(size)]
    ends = [(f"{x}_{y}", f"{x + 1}_{y}") for x in range(size - 1) for y in range(size)]
    ends += [(f"{x}_{y}", f"{x}_{y + 1}") for x in range(size) for y in range(size - 1)]
    return from_ends(nodes, ends, down)


def from_ends(nodes, ends, down):
    elements = [Element(name, "node", NEVER_FAILS) for name in nodes]
    elements += [
        Element(f"{a}-{b}", "link", figure(down), ends=(a, b), capacity=Fraction(1)) for a, b in ends
    ]
    return Network({element.name: element for element in elements})
