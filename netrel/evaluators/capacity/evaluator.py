"""`capacity`: can the demand be carried?"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from netrel.engines.frontier.adaptive_sweep import flow_distribution
from netrel.engines.structure_function import MaxFlow
from netrel.evaluators.capacity.flow_graph import common_unit, exact_unit, fixed_parts, flow_graph
from netrel.evaluators.capacity.light_paths import by_paths
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.basic_events import ElementStructureFunction
from netrel.evaluators.common.graph_problem import GraphProblem, graph_problem, swept, swept_or_sampled
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.network import Network, unit_for_rate
from netrel.model.problems import input_error, listing
from netrel.model.questions import CapacityQuestion, Demand
from netrel.model.results.analysis import Settings
from netrel.model.results.capacity import CurvePoint

MAX_UNITS = 1 << 61  # so that two capacities add up inside 64 bits
CURVE_POINTS = 60


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """The probability that the demand can be carried, with the curve for other amounts."""
    assert isinstance(analysis.question, CapacityQuestion)
    demand = analysis.question.demand
    unit = exact_unit(network, demand)
    problem = _problem(network, analysis, demand, unit, math.floor)
    if not demand.amount:
        answer = problem.answer("sweep", Estimate.from_masses(1, 0), None)
    elif problem.graph.goal > MAX_UNITS:
        answer = _rounded(network, analysis, demand)
    elif analysis.method == "paths":
        answer = by_paths(problem, analysis, demand, unit)
    else:
        answer = swept_or_sampled(problem, analysis)
    if analysis.explain and answer.method in ("sweep", "paths"):
        curve = _curve(problem, analysis, demand, unit, answer.estimate)
        if curve:
            answer = replace(answer, details={"curve": curve, **answer.details})
    return replace(
        answer, settings=_settings(demand), own_traffic_only=partial(_own_traffic_only, network, demand)
    )


def _problem(
    network: Network, analysis: Analysis, demand: Demand, unit: Fraction, rounded: Callable[[Fraction], int]
) -> GraphProblem:
    def side(ends: Mapping[str, Fraction | None]) -> str:
        parts = [
            name if part is None else f"{name} ({_amount(part, network)})" for name, part in ends.items()
        ]
        return " and ".join(parts) if len(parts) == 2 else listing(parts)

    route = f"from {side(demand.sources)} to {side(demand.sinks)}"
    question = f"a demand of {_amount(demand.amount, network)} can be carried {route}"
    return graph_problem(network, analysis, question, partial(flow_graph, demand, unit, rounded))


def _amount(amount: Fraction, network: Network) -> str:
    if network.unit_bits_per_second and not network.has_units:
        amount *= network.unit_bits_per_second
    elif not network.has_units:
        return f"{float(amount):.12g}"
    size, unit = unit_for_rate(amount)
    return f"{float(amount / size):.12g} {unit}"


def _rounded(network: Network, analysis: Analysis, demand: Demand) -> Answer:
    """For capacities with too many digits: bounds from rounding them down and up to a unit that fits."""
    whole = common_unit([demand.amount, *fixed_parts(demand)])
    if demand.amount / whole <= MAX_UNITS:
        unit = whole / (MAX_UNITS * whole // demand.amount)
        worse, better = (
            swept(_problem(network, analysis, demand, unit, way), analysis) for way in (math.floor, math.ceil)
        )
        if worse and better:
            if worse.estimate == better.estimate:
                return worse
            between = Estimate.between(better.estimate.low, worse.estimate.high)
            # Neither rounding's diagram is that of the true capacities, so neither can explain the figure.
            return replace(worse, estimate=between, structure=None, is_down=None, events=None)
    raise input_error(
        analysis.location, f"the amounts of '{analysis.name}' have too many digits; round them to 12 or fewer"
    )


def _curve(
    problem: GraphProblem, analysis: Analysis, demand: Demand, unit: Fraction, at_demand: Estimate
) -> list[CurvePoint]:
    """The probability of carrying at least each amount. A fixed split limits each end to its part."""
    graph = problem.graph
    best = [edge.capacities[-1] for edge in graph.edges]
    most = MaxFlow(graph).solve(best, sum(best))[0]
    distribution = flow_distribution(graph, most, analysis.effort) if 0 < most <= MAX_UNITS else None
    if distribution is None:
        return []
    flows = sorted(flow for flow, mass in distribution.flows.items() if flow and mass)
    stride = max(1, math.ceil(len(flows) / CURVE_POINTS))
    flows = flows[::-stride]  # from the top, so that the largest flow is always shown
    points = {flow * unit: Estimate.from_masses(*distribution.split_at(flow)) for flow in flows}
    points[demand.amount] = at_demand
    return [{"amount": float(amount), **points[amount].fields()} for amount in sorted(points)]


def _own_traffic_only(network: Network, demand: Demand, names: Sequence[str]) -> list[str]:
    """A sole end has all the traffic. An end with a fixed part counts if the other parts fit without it."""
    always_down = [name for name, data in network.failure_data.items() if data.availability == 0]

    def rest_fits(name: str) -> bool:
        side = demand.sources if name in demand.sources else demand.sinks
        if len(side) == 1 or not (part := side[name]):
            return len(side) == 1
        rest = replace(demand, amount=demand.amount - part)
        build_graph = partial(flow_graph, rest, exact_unit(network, demand), math.floor)
        return (
            not rest.amount or not ElementStructureFunction(network, build_graph)([[name, *always_down]])[0]
        )

    return [name for name in names if (name in demand.sources or name in demand.sinks) and rest_fits(name)]


def _settings(demand: Demand) -> Settings:
    def side(ends: Mapping[str, Fraction | None]) -> dict[str, float | None]:
        return {name: None if part is None else float(part) for name, part in ends.items()}

    return {
        "demand": demand.name,
        "from": side(demand.sources),
        "to": side(demand.sinks),
        "amount": float(demand.amount),
        "transit": demand.transit,
    }
