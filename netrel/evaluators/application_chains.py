"""Lays the applications' flows on the topology as Markov chains, and reads their traffic back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel.engines.chains import Chains, Floats, Ints
from netrel.model.application import Application, Flow
from netrel.model.network import Network
from netrel.model.result import Json


@dataclass(frozen=True)
class Layout:
    """Each node and link is a gate, numbered as in `elements`."""

    elements: tuple[str, ...]  # what some flow passes, with the risks under it, in the network's order
    members: Any  # sparse, gates by elements: a gate is up when the element itself and its risks are
    chains: Chains
    flows: tuple[Flow, ...]  # of each chain
    requests: Ints  # the chain of each application
    responses: Ints
    weights: Floats  # sum to 1


def lay_out(network: Network, applications: Sequence[Application]) -> Layout:
    from scipy.sparse import csr_array

    builder = _Builder(network)
    requests, responses = [], []
    for application in applications:
        requests.append(builder.chain(application.request))
        if application.response:
            responses.append(builder.chain(application.response))
        else:  # the same walk backwards, which differs only where each direction has its own link
            responses.append(builder.chain(application.request, True) if network.directed else requests[-1])
    names = list(network.elements)
    passed = {names[number] for number in {*builder.state_gate, *builder.arc_gate}}
    risks = {risk for name in passed for risk in network.elements[name].via}
    kept = {name: place for place, name in enumerate(n for n in names if n in passed or n in risks)}
    pairs = [
        (gate, kept[member]) for name, gate in kept.items() for member in (name, *network.elements[name].via)
    ]
    members = csr_array((np.ones(len(pairs)), tuple(np.array(pairs).T)), shape=(len(kept),) * 2)
    weights = np.array([application.weight for application in applications])
    return Layout(
        tuple(kept),
        members,
        builder.chains(np.array([kept.get(name, -1) for name in names])),
        tuple(builder.flows),
        np.array(requests),
        np.array(responses),
        weights / weights.sum(),
    )


class _Builder:
    def __init__(self, network: Network) -> None:
        self.number = {name: number for number, name in enumerate(network.elements)}
        self.links: dict[tuple[str, ...], list[int]] = {}
        for name, link in network.links.items():
            parallel = self.links.setdefault(link.ends, [])
            parallel.append(self.number[name])
            if not network.directed:
                self.links[link.ends[::-1]] = parallel
        self.flows: list[Flow] = []
        self.alike: dict[object, list[int]] = defaultdict(list)
        self.sizes: list[int] = []
        self.start: list[float] = []
        self.complete: list[float] = []
        self.state_gate: list[int] = []
        self.tail: list[int] = []
        self.head: list[int] = []
        self.share: list[float] = []
        self.arc_gate: list[int] = []

    def chain(self, flow: Flow, backwards: bool = False) -> int:
        """The chain of a flow. Applications with equal flows share one."""
        ends = [(*route.starts.items(), *route.completes.items(), *route.hops) for route in flow.routes]
        alike = self.alike[backwards, *ends]
        for chain in alike[-8:]:
            if self.flows[chain] == flow:
                return chain
        before = len(self.start)
        for route in flow.routes:
            # A derived route lists its nodes by falling distance, which makes the matrix a triangle.
            nodes = {**route.hops, **route.completes}
            state = {node: number for number, node in enumerate(nodes, len(self.start))}
            self.start += [route.starts.get(node, 0.0) for node in nodes]
            self.complete += [route.completes.get(node, 0.0) for node in nodes]
            self.state_gate += [self.number[node] for node in nodes]
            for tail, row in route.hops.items():
                for head, share in row.items():
                    parallel = self.links[(head, tail) if backwards else (tail, head)]
                    for link in parallel:
                        self.tail.append(state[tail])
                        self.head.append(state[head])
                        self.share.append(share / len(parallel))
                        self.arc_gate.append(link)
        alike.append(len(self.flows))
        self.flows.append(flow)
        self.sizes.append(len(self.start) - before)
        return alike[-1]

    def chains(self, gate_of: Ints) -> Chains:
        return Chains(
            len(self.flows),
            np.repeat(np.arange(len(self.flows)), self.sizes),
            np.array(self.start),
            np.array(self.complete),
            gate_of[self.state_gate],
            np.array(self.tail, dtype=np.intp),
            np.array(self.head, dtype=np.intp),
            np.array(self.share),
            gate_of[self.arc_gate],
        )


def describe(layout: Layout, chain: int, arrivals: Floats, mirrored: bool) -> Json:
    """Where a flow's traffic goes while nothing fails, with its routes added together."""
    chains = layout.chains
    states = range(*chains.state_offsets[chain : chain + 2])
    node = {state: layout.elements[chains.state_gate[state]] for state in states}
    starts: dict[str, float] = defaultdict(float)
    ends: dict[str, float] = defaultdict(float)
    for state in states:
        starts[node[state]] += chains.start[state]
        ends[node[state]] += chains.complete[state] * arrivals[state]
    traffic: dict[tuple[str, str], float] = defaultdict(float)
    arcs = range(*chains.arc_offsets[chain : chain + 2])
    for arc in reversed(arcs) if mirrored else arcs:
        tail, head = node[chains.tail[arc]], node[chains.head[arc]]
        traffic[(head, tail) if mirrored else (tail, head)] += arrivals[chains.tail[arc]] * chains.share[arc]
    leaving: dict[str, float] = defaultdict(float)
    for (tail, _), amount in traffic.items():
        leaving[tail] += amount
    if mirrored:
        starts, ends = ends, starts
    return {
        "from": {name: _tidy(share) for name, share in starts.items() if share},
        "hops": [
            {"from": tail, "to": head, "share": _tidy(amount / leaving[tail]), "traffic": _tidy(amount)}
            for (tail, head), amount in traffic.items()
            if amount
        ],
        "completes": {name: _tidy(share) for name, share in ends.items() if share},
    }


def _tidy(share: float) -> float:
    """So that a share typed as 0.6 comes back as 0.6."""
    return float(f"{share:.12g}")
