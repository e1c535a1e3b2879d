"""Routes given failure states of a RoutingProblem. This is the way in to the compiled kernel."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from netrel.engines.arrays import Flags, Floats
from netrel.engines.igp.problem import RoutingProblem, States
from netrel.engines.igp.tables import lay_out

# How much to find out. Each includes those before it, and costs more time or memory.
Detail = Literal["verdict", "totals", "links", "flows"]

# Work is counted in routes changed. Each state also passes over all arcs and all destinations, at about
# this many of them for the cost of one route.
SCANNED_PER_ROUTE = 24
WORK_PER_STATE = 35  # for listing a state and weighing it


@dataclass(frozen=True)
class Routed:
    """What some states come to. An array that needs more detail than was asked for is empty."""

    fails: Flags  # by state: some flow that counts is not served
    broken: Flags  # by state: some flow that counts has no path or is too slow, whatever the load
    peak: Floats  # by state: the highest utilization
    lost: Floats  # "totals", by state: the share of the traffic that is not served, ends counted
    overload_mass: Floats  # "totals", by link: the weight of the states that overload it
    unserved_mass: Floats  # "totals", by flow: the weight of the states that do not serve it
    arc_utilization: Floats  # "links": states × arcs
    unserved: Flags  # "flows": states × flows
    work: int


class Router:
    """Keeps the intact network's routes between calls. One router serves one thread."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self._tables = lay_out(problem)

    def route(self, states: States, detail: Detail = "verdict", weights: Floats | None = None) -> Routed:
        """Routes each state. It is quickest where neighbouring rows start with the same events."""
        from netrel.engines.igp.kernel import route_states
        from netrel.engines.igp.service import Findings

        problem, tables, count = self.problem, self._tables, len(states)
        arcs, flows = len(problem.tails), len(problem.amounts)
        totals = detail != "verdict"
        found = Findings(
            peak=np.zeros(count),
            broken=np.zeros(count, np.bool_),
            lost=np.zeros(count * totals),
            overload_mass=np.zeros(len(problem.capacities) * totals),
            unserved_mass=np.zeros(flows * totals),
            utilization=np.zeros((count if detail in ("links", "flows") else 0, arcs)),
            unserved=np.zeros((count if detail == "flows" else 0, flows), np.bool_),
        )
        tables.routes.counts["work"] = 0
        route_states(
            tables.graph,
            tables.failures,
            tables.routes,
            tables.levels,
            np.array(states, np.int32, order="C"),
            np.zeros(count) if weights is None else np.array(weights, np.float64),
            float(problem.overload_threshold),
            bool(problem.count_endpoints),
            found,
        )
        scans = WORK_PER_STATE + (arcs + 4 * len(tables.graph.destinations)) // SCANNED_PER_ROUTE
        return Routed(
            fails=found.broken | (found.peak > problem.overload_threshold),
            broken=found.broken,
            peak=found.peak,
            lost=np.minimum(found.lost, 1.0),
            overload_mass=found.overload_mass,
            unserved_mass=found.unserved_mass,
            arc_utilization=found.utilization[:, np.argsort(tables.arc_order)],
            unserved=found.unserved,
            work=int(tables.routes.counts["work"][0]) + count * scans,
        )

    def link_utilization(self, routed: Routed) -> Floats:
        """States × links: each link's utilization in its busier direction."""
        by_link = np.zeros((len(self.problem.capacities), len(routed.arc_utilization)))
        np.maximum.at(by_link, self.problem.arc_links, routed.arc_utilization.T)
        return by_link.T
