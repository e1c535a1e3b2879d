"""Runs the sweep until its bounds meet the tolerance or the effort is spent.

A narrow first pass gives a lower bound on failure. That bound says how much gap the tolerance allows, so
the next pass drops just that much and takes the width it needs, with no blind doubling.
"""

from dataclasses import dataclass

from netrel.engines.frontier.cut_tables import MAX_FRONTIER, CutTables
from netrel.engines.frontier.decision_diagram import Diagram
from netrel.engines.frontier.graph_reduction import Reduced, as_connectivity, reduced
from netrel.engines.frontier.link_ordering import Order, frontier_sizes, quick_orders, searched_orders
from netrel.engines.frontier.partitions import Partitions
from netrel.engines.frontier.sweep import Limits, Pass, Rules, steps_of, sweep
from netrel.engines.graph import Graph

FIRST_WORK = 1.2e6
FULL_WORK = 1e8  # at effort 1
TRIAL_WORK = 1.5e5  # for each order that is tried out
ORDERS_TRIED = 3
BEAM_WORK = 1e5
SMALL = 30  # links; up to here the tolerance is ignored and the answer is exact, if the effort allows


@dataclass(frozen=True)
class Swept:
    working: float
    failing: float
    gap: float
    widest: int
    diagram: Diagram | None


class Sweeper:
    """A reduced graph with the best order found for it."""

    def __init__(self, graph: Reduced, floor: int) -> None:
        self.graph = graph
        self.floor = floor
        self.chances = graph.parts.own_chances()
        self.orders = self._within_reach(quick_orders(graph))
        if not self.orders:
            self.orders = self._within_reach(searched_orders(graph, BEAM_WORK))

    def run(self, limits: Limits, order: Order | None = None) -> Pass:
        order = self.orders[0] if order is None else order
        graph = self.graph
        rules: Rules = CutTables(graph, order, self.floor) if graph.is_flow else Partitions(graph, order)
        return sweep(graph, steps_of(order), rules, self.chances, limits)

    def improve_order(self, effort: float) -> None:
        """Frontier size is only a guide, so the best few orders are tried, and the smallest gap wins."""
        searched = self._within_reach(searched_orders(self.graph, BEAM_WORK * min(effort, 30) ** 0.5))
        candidates = list(dict.fromkeys(self.orders[:ORDERS_TRIED] + searched))
        if len(candidates) > 1:
            limits = Limits(TRIAL_WORK * min(effort, 30))
            self.orders = [min(candidates, key=lambda order: self.run(limits, order).gap)]

    def _within_reach(self, orders: list[Order]) -> list[Order]:
        if not self.graph.is_flow:
            return orders
        return [
            order
            for order in orders
            if all(size <= MAX_FRONTIER for size, _ in frontier_sizes(self.graph, order))
        ]


def solve(graph: Graph, tolerance: float, effort: float, keep: bool) -> Swept | None:
    """None where the frontier is too wide for a single state to fit."""
    graph = as_connectivity(graph)
    sweeper = Sweeper(reduced(graph), graph.goal)
    if not sweeper.orders:
        return None
    if len(sweeper.graph.links) <= SMALL:
        tolerance = 0.0
    full = FULL_WORK * effort
    best = sweeper.run(Limits(min(FIRST_WORK, full), keep=keep))
    levels = best.levels
    for work in (full / 12, full):
        _, failing, gap = best.split_at(graph.goal)
        if gap <= tolerance * (failing + gap) or work <= FIRST_WORK:
            continue
        if work < full and gap < failing:
            continue  # the lower bound is already good enough to set the allowance
        if len(sweeper.orders) > 1 and gap > 30 * tolerance * failing:
            sweeper.improve_order(effort)
        wider = sweeper.run(Limits(work, best.widest // 4 + 1, 0.98 * tolerance * failing, keep))
        if wider.gap < best.gap:
            best = wider
            levels = wider.levels or levels
    diagram = Diagram(sweeper.graph.parts, levels) if levels else None
    return Swept(*best.split_at(graph.goal), best.widest, diagram)


def flow_distribution(graph: Graph, top: int, effort: float) -> Pass | None:
    """The probability of each maximum flow up to `top`."""
    sweeper = Sweeper(reduced(graph, top), floor=1)
    if not sweeper.orders:
        return None
    result = sweeper.run(Limits(FIRST_WORK * min(1.0, effort)))
    if result.gap > 0 and (result.gap > 1e-4 or len(sweeper.graph.links) <= SMALL):
        result = sweeper.run(Limits(FULL_WORK / 12 * effort))
    return result
