"""Deletion and contraction bounds for a flow through a network too wide for one decision diagram.

Invariant: deleting links never helps a flow and merging nodes never harms one. So a subgraph fails at least
as often as the network, and a contraction of it at most as often, whichever nodes are chosen.

State-space decomposition runs first, and is enough where flows are short, as in a fabric. Otherwise its flows
show the *corridor*: the nodes that carry traffic in the likelier states. That is narrow enough to sweep, once
alone for an upper bound, and once with each region outside it merged into one node for a lower bound.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.frontier import adaptive_sweep
from netrel.engines.graph import Graph
from netrel.engines.state_space.flow_model import BoundingPair, BoxModel, Model
from netrel.engines.state_space.flow_network import flow_network
from netrel.engines.state_space.regions import Regions
from netrel.engines.state_space.search import Search

# Of the decomposition at effort 1, in about microseconds. A unit of work also keeps about 30 bytes of boxes.
FIRST_WORK, FULL_WORK = 1e6, 5e6
MAX_WORK = 3e7  # whatever the effort, for the sake of memory
# A node is in the corridor if flows use it at least this many times as often as the network fails.
CORRIDOR_THRESHOLDS = (1e-2, 1e-4, 1e-6)
SWEEP_EFFORT = 0.1  # for each sweep of a corridor, of which there are up to five
FINAL_SWEEP_EFFORT = 0.6  # for one more, where pruning and not the corridor's width causes the gap
TOLERANCE_SHARE = 0.25  # that each sweep may spend on pruning; the rest is for what lies outside the corridor
WIDE_FROM_EDGES = 200  # a smaller graph is swept first without asking
HOPELESS_GAP = 0.99  # after a first narrow sweep


@dataclass(frozen=True)
class FlowBounds:
    """Proven bounds on the probability of failure, and the models that prove each."""

    low: float
    high: float
    lower: Model | None
    upper: Model | None

    @property
    def gap(self) -> float:
        """The distance between the bounds, over the upper one."""
        return (self.high - self.low) / self.high if self.high else 0.0

    @property
    def model(self) -> BoundingPair | None:
        """Both bounds as functions of the events' probabilities."""
        return BoundingPair(self.lower, self.upper) if self.lower and self.upper else None

    def tightened(self, other: "FlowBounds") -> "FlowBounds":
        """The better of the two on each side."""
        below, above = (
            max(self, other, key=lambda each: each.low),
            min(self, other, key=lambda each: each.high),
        )
        return FlowBounds(min(below.low, above.high), above.high, below.lower, above.upper)


def is_flow_in_range(graph: Graph) -> bool:
    """Whether `bound_flow` takes this graph: a flow whose sums fit in 64 bits."""
    return graph.is_flow and graph.goal * (1 + len(graph.edges)) < 1 << 62


def is_too_wide_to_sweep(graph: Graph) -> bool:
    """Whether a first narrow sweep learns so little that a full one is unlikely to repay its time."""
    if len(graph.edges) < WIDE_FROM_EDGES:
        return False
    first = adaptive_sweep.solve(graph, 1.0, adaptive_sweep.FIRST_WORK / adaptive_sweep.FULL_WORK, False)
    return first is None or first.gap > HOPELESS_GAP * (first.failing + first.gap)


def bound_flow(graph: Graph, tolerance: float, effort: float, keep_model: bool) -> FlowBounds:
    """Bound the probability that a flow fails, until the tolerance is met or the effort is spent."""
    from netrel.engines.state_space.flow_solver import FlowSolver  # it imports numba

    solver = FlowSolver(flow_network(graph))
    search = Search(solver, None, np.zeros(1), min(FIRST_WORK * effort, MAX_WORK))

    def decomposed() -> FlowBounds:
        search.run(tolerance)
        tally, model = search.tally(), None
        if keep_model:
            regions = Regions.at(search.boxes, search.floor()[:, 0], 0.0)
            model = BoxModel(regions, solver.network.down[len(graph.events) :])
        low = min(1.0, float(tally.missed[0, 0]))
        return FlowBounds(low, min(1.0, low + float(tally.undecided[0, 0])), model, model)

    by_boxes = decomposed()
    best = _by_corridors(graph, solver.node_usage, by_boxes, tolerance, effort, keep_model)
    if best.gap > tolerance and best.high == by_boxes.high:  # no corridor did better than the boxes
        search.budget = min(FULL_WORK * effort, MAX_WORK)
        best = best.tightened(decomposed())
    return best


def _by_corridors(
    graph: Graph, node_usage: Floats, best: FlowBounds, tolerance: float, effort: float, keep_model: bool
) -> FlowBounds:
    """Tighten the bounds with wider and wider corridors."""

    def swept(changed: Graph, share: float) -> adaptive_sweep.FailureBounds | None:
        return adaptive_sweep.solve(changed, TOLERANCE_SHARE * tolerance, share * effort, keep_model)

    def with_upper(found: adaptive_sweep.FailureBounds | None) -> FlowBounds:
        if found is None:
            return best
        return best.tightened(
            FlowBounds(0.0, min(1.0, float(found.failing + found.gap)), None, found.diagram)
        )

    def with_lower(corridor: set[int]) -> FlowBounds:
        found = swept(_contracted(graph, corridor), SWEEP_EFFORT) if best.gap > tolerance else None
        return best.tightened(FlowBounds(float(found.failing), 1.0, found.diagram, None)) if found else best

    corridors: list[set[int]] = []
    for threshold in CORRIDOR_THRESHOLDS:
        used = node_usage > threshold * (best.low or best.high)
        corridor = {*graph.terminals, *np.flatnonzero(used).tolist()}
        if best.gap <= tolerance or corridor in corridors:
            continue
        inside = replace(graph, edges=tuple(e for e in graph.edges if corridor.issuperset((e.tail, e.head))))
        if (found := swept(inside, SWEEP_EFFORT)) is None:
            break
        best = with_upper(found)
        corridors.append(corridor)
        if len(corridors) == 1:  # the lower bound is usually close already with the narrowest
            best = with_lower(corridor)
        if best.gap > tolerance and 2 * found.gap > found.failing + found.gap - best.low:
            if found.gap < found.failing:  # else it is too wide for any effort
                best = with_upper(swept(inside, FINAL_SWEEP_EFFORT))
            break
    return with_lower(corridors[-1]) if len(corridors) > 1 else best


def _contracted(graph: Graph, corridor: Collection[int]) -> Graph:
    """The graph with each connected region outside the corridor as one node."""
    import networkx as nx

    outside = nx.Graph(
        [(e.tail, e.head) for e in graph.edges if e.tail not in corridor and e.head not in corridor]
    )
    merged = {node: min(region) for region in nx.connected_components(outside) for node in region}
    edges = (
        replace(e, tail=merged.get(e.tail, e.tail), head=merged.get(e.head, e.head)) for e in graph.edges
    )
    return replace(graph, edges=tuple(edge for edge in edges if edge.tail != edge.head))
