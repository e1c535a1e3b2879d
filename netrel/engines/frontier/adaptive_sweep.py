"""Frontier-based decision diagram with adaptive width: sweep until the bounds meet the tolerance.

Invariant: every pass gives proven bounds, and the pass with the smallest gap is the one returned.

A narrow first pass gives a lower bound on failure. That bound says how large a gap the tolerance allows, so
the next pass prunes just that much probability and takes whatever width it needs, within the effort.
"""

from dataclasses import dataclass

from netrel.engines.frontier.cut_tables import MAX_FRONTIER, CutTables
from netrel.engines.frontier.decision_diagram import Diagram
from netrel.engines.frontier.graph_reduction import ReducedGraph, as_connectivity, reduced
from netrel.engines.frontier.link_ordering import (
    Order,
    frontier_sizes,
    order_cost,
    quick_orders,
    searched_orders,
)
from netrel.engines.frontier.partitions import Partitions
from netrel.engines.frontier.reach_sets import ReachSets
from netrel.engines.frontier.sweep import StateRules, SweepLimits, SweepResult, sweep, sweep_steps
from netrel.engines.graph import Graph

# Work is counted in branches of small states, as in SweepLimits.
FIRST_WORK = 1.2e6  # a fraction of a second, and enough to solve most real backbones exactly
FULL_WORK = 1e8  # for the widest pass, at effort 1
MIDDLE_PASS_DIVISOR = 12  # a middle pass has this much less work, so it adds little if the full one follows
TRIAL_WORK = 1.5e5  # for each link order that is tried; enough to rank them by their gaps
ORDERS_TRIED = 3  # of the quick orders; those with wider frontiers seldom win
BEAM_WORK = 1e5  # node placements in the search for an order
MAX_ORDERING_EFFORT = 30  # further effort is better spent on the sweep than on its order
REORDER_PAST = 30  # a gap of this many tolerances repays the search for a better order
GAP_MARGIN = 0.98  # of the tolerance is spent on pruning, so that rounding cannot push the gap over it
MIN_WIDTH_DIVISOR = 4  # a table this much narrower than the last pass's widest is too cheap to prune
EXACT_UP_TO_LINKS = 30  # up to here the tolerance is ignored and the answer is exact, if the effort allows
CURVE_GAP = 1e-4  # a smaller gap would not show on a chart of the flow distribution


@dataclass(frozen=True)
class FailureBounds:
    """The probability proven to work, proven to fail and left undecided, with the diagram if kept."""

    working: float
    failing: float
    gap: float
    widest: int
    diagram: Diagram | None
    work: float  # of the best pass


class Sweeper:
    """A reduced graph with the best order found for it."""

    def __init__(self, graph: ReducedGraph, min_flow: int) -> None:
        self.graph = graph
        self.min_flow = min_flow
        self.probabilities = graph.blocks.nominal_probabilities()
        self.orders = self._narrow_enough(quick_orders(graph))
        if not self.orders:
            self.orders = self._narrow_enough(searched_orders(graph, BEAM_WORK))

    def run(self, limits: SweepLimits, order: Order | None = None) -> SweepResult:
        """One pass, in the given link order or else the best one known."""
        order = self.orders[0] if order is None else order
        graph = self.graph
        rules: StateRules
        if graph.is_flow:
            rules = CutTables(graph, order, self.min_flow)
        elif graph.needs_reach_sets:
            rules = ReachSets(graph, order)
        else:
            rules = Partitions(graph, order)
        return sweep(graph, sweep_steps(order, graph.votes), rules, self.probabilities, limits)

    def improve_order(self, effort: float) -> None:
        """Try the best few orders and keep the one with the smallest gap; frontier size is only a guide."""
        searched = self._narrow_enough(
            searched_orders(self.graph, BEAM_WORK * min(effort, MAX_ORDERING_EFFORT) ** 0.5)
        )
        candidates = list(dict.fromkeys(self.orders[:ORDERS_TRIED] + searched))
        if self.graph.needs_reach_sets:  # its states cost so much that a trial is too narrow to judge by
            self.orders = [min(candidates, key=lambda order: order_cost(self.graph, order))]
        elif len(candidates) > 1:
            limits = SweepLimits(TRIAL_WORK * min(effort, MAX_ORDERING_EFFORT))
            self.orders = [min(candidates, key=lambda order: self.run(limits, order).gap)]

    def _narrow_enough(self, orders: list[Order]) -> list[Order]:
        if not self.graph.is_flow:
            return orders
        return [
            order
            for order in orders
            if all(size <= MAX_FRONTIER for size, _ in frontier_sizes(self.graph, order))
        ]


def solve(graph: Graph, tolerance: float, effort: float, keep_diagram: bool) -> FailureBounds | None:
    """Bound the probability that the graph fails. None if no link order has a narrow enough frontier."""
    graph = as_connectivity(graph)
    sweeper = Sweeper(reduced(graph), graph.goal)
    if not sweeper.orders:
        return None
    if len(sweeper.graph.links) <= EXACT_UP_TO_LINKS:
        tolerance = 0.0
    full = FULL_WORK * effort
    best = sweeper.run(SweepLimits(min(FIRST_WORK, full), keep_diagram=keep_diagram))
    levels = best.levels
    for work in (full / MIDDLE_PASS_DIVISOR, full):
        _, failing, gap = best.split_at(graph.goal)
        if gap <= tolerance * (failing + gap) or work <= FIRST_WORK:
            continue
        if work < full and gap < failing:
            continue  # the lower bound is already good enough to set the gap budget
        if len(sweeper.orders) > 1 and gap > REORDER_PAST * tolerance * failing:
            sweeper.improve_order(effort)
        min_width = best.widest // MIN_WIDTH_DIVISOR + 1
        wider = sweeper.run(SweepLimits(work, min_width, GAP_MARGIN * tolerance * failing, keep_diagram))
        if wider.gap < best.gap:
            best = wider
            levels = wider.levels or levels
    diagram = Diagram(sweeper.graph.blocks, levels) if levels else None
    return FailureBounds(*best.split_at(graph.goal), best.widest, diagram, best.work)


def flow_distribution(graph: Graph, flow_cap: int, effort: float) -> SweepResult | None:
    """The probability of each maximum flow up to `flow_cap`. None if the frontier is too wide."""
    sweeper = Sweeper(reduced(graph, flow_cap), min_flow=1)
    if not sweeper.orders:
        return None
    result = sweeper.run(SweepLimits(FIRST_WORK * min(1.0, effort)))
    if result.gap > 0 and (result.gap > CURVE_GAP or len(sweeper.graph.links) <= EXACT_UP_TO_LINKS):
        result = sweeper.run(SweepLimits(FULL_WORK / MIDDLE_PASS_DIVISOR * effort))
    return result
