"""Lays the applications' flows on the topology as Markov chains, and reads their traffic back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from netrel.engines.arrays import Floats, Indices, ranges, run_numbers
from netrel.engines.markov import Chains, Walks
from netrel.model.application import Application, Flow
from netrel.model.dependencies import risks_under
from netrel.model.network import Network
from netrel.model.results.application import FlowResult
from netrel.model.rounding import significant


@dataclass(frozen=True)
class Layout:
    """Each node and link is a gate, numbered as in `elements`."""

    elements: tuple[str, ...]  # what some flow passes, with the risks under it, in the network's order
    members: Any  # sparse, gates by elements: a gate is up when the element itself and its risks are
    chains: Chains
    flows: tuple[Flow, ...]  # of each chain
    requests: Indices  # the chain of each application
    responses: Indices
    weights: Floats  # sum to 1


def lay_out(network: Network, applications: Sequence[Application]) -> Layout:
    """Builds a chain for each distinct request and response."""
    from scipy.sparse import csr_array

    builder = _Builder(network)
    requests, responses = [], []
    for application in applications:
        requests.append(builder.chain(application.request))
        if application.response:
            responses.append(builder.chain(application.response))
        else:  # the same walk backwards, which differs only where each direction has its own link
            mirror = builder.chain(application.request, backwards=True) if network.directed else requests[-1]
            responses.append(mirror)
    chains, number = builder.chains().in_flow_order(), builder.number
    exposed = number if network.risks else ()
    under = [(number[name], number[risk]) for name in exposed for risk in risks_under(network, name)]
    gate, risk = np.array(under, dtype=np.intp).reshape(-1, 2).T
    passed = np.zeros(len(number), dtype=bool)
    passed[chains.state_gate] = passed[chains.arc_gate] = True
    gate, risk = gate[passed[gate]], risk[passed[gate]]
    passed[risk] = True
    place, itself = np.cumsum(passed) - 1, np.flatnonzero(passed)
    pairs = place[np.append(itself, gate)], place[np.append(itself, risk)]
    weights = np.array([application.weight for application in applications])
    return Layout(
        elements=tuple(compress(number, passed.tolist())),
        members=csr_array((np.ones(len(pairs[0])), pairs), shape=(len(itself),) * 2),
        chains=replace(chains, state_gate=place[chains.state_gate], arc_gate=place[chains.arc_gate]),
        flows=tuple(builder.flows),
        requests=np.array(requests),
        responses=np.array(responses),
        weights=weights / weights.sum(),
    )


class _Builder:
    """Numbers the gates as the network numbers its elements."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.number = {name: number for number, name in enumerate(network.elements)}
        self.flows: list[Flow] = []
        self.alike: dict[object, int] = {}
        self.backwards: list[bool] = []
        self.sizes: list[int] = []
        self.start: list[float] = []  # of each state
        self.complete: list[float] = []
        self.node: list[int] = []
        self.degree: list[int] = []
        self.head: list[int] = []  # of each hop
        self.share: list[float] = []

    def chain(self, flow: Flow, backwards: bool = False) -> int:
        """The chain of a flow. Applications with equal flows share one."""
        ends = [(*route.starts.items(), *route.completes.items(), *route.hops) for route in flow.routes]
        chain = self.alike.get((backwards, *ends))
        if chain is not None and self.flows[chain] == flow:
            return chain
        before = len(self.start)
        for route in flow.routes:
            nodes = {**route.hops, **route.completes}
            state = {node: number for number, node in enumerate(nodes, len(self.start))}
            rows = route.hops.values()
            self.start += [route.starts.get(node, 0.0) for node in nodes]
            self.complete += [route.completes.get(node, 0.0) for node in nodes]
            self.node += [self.number[node] for node in nodes]
            self.degree += [*map(len, rows), *[0] * (len(nodes) - len(rows))]
            self.head += [state[head] for row in rows for head in row]
            self.share += [share for row in rows for share in row.values()]
        self.alike[backwards, *ends] = len(self.flows)
        self.flows.append(flow)
        self.backwards.append(backwards)
        self.sizes.append(len(self.start) - before)
        return len(self.flows) - 1

    def chains(self) -> Chains:
        """A hop becomes an arc for each link under it, with an even part of its share."""
        chain, node = run_numbers(self.sizes), np.array(self.node)
        tail, head = run_numbers(self.degree), np.array(self.head, dtype=np.intp)
        backwards = np.array(self.backwards)[chain[tail]]
        hops = self._key(node[np.where(backwards, head, tail)], node[np.where(backwards, tail, head)])
        links = self.network.links
        ends = np.array([self.number[end] for link in links.values() for end in link.ends], dtype=np.intp)
        keys = self._key(ends[::2], ends[1::2])
        order = np.argsort(keys, kind="stable")
        first = np.searchsorted(keys[order], hops)
        parallel = np.searchsorted(keys[order], hops, side="right") - first
        link, hop = ranges(first, parallel), run_numbers(parallel)
        gates = np.array([self.number[name] for name in links], dtype=np.intp)[order[link]]
        return Chains(
            count=len(self.flows),
            chain=chain,
            start=np.array(self.start),
            complete=np.array(self.complete),
            state_gate=node,
            tail=tail[hop],
            head=head[hop],
            share=(self.share / parallel)[hop],
            arc_gate=gates,
        )

    def _key(self, tail: Indices, head: Indices) -> Indices:
        if not self.network.directed:
            tail, head = np.minimum(tail, head), np.maximum(tail, head)
        return tail * len(self.number) + head


def describe(layout: Layout, chain: int, mirrored: bool) -> FlowResult:
    """Where a flow's traffic goes while nothing fails, with its routes added together."""
    own = layout.chains.copies(np.array([chain]), np.array([0]))
    arrivals = Walks(own, np.zeros(len(layout.elements)), loops=False).arrivals
    nodes = [layout.elements[gate] for gate in own.state_gate.tolist()]
    starts: dict[str, float] = defaultdict(float)
    ends: dict[str, float] = defaultdict(float)
    for node, start, end in zip(nodes, own.start.tolist(), (own.complete * arrivals).tolist(), strict=True):
        starts[node] += start
        ends[node] += end
    tails, heads = (own.head, own.tail) if mirrored else (own.tail, own.head)
    arcs = list(zip(tails.tolist(), heads.tolist(), (arrivals[own.tail] * own.share).tolist(), strict=True))
    traffic: dict[tuple[str, str], float] = defaultdict(float)
    for first, second, amount in reversed(arcs) if mirrored else arcs:
        traffic[nodes[first], nodes[second]] += amount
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
    return significant(share, 12)
