"""The fields that a routing analysis adds to the result."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from netrel.engines.igp.problem import NO_EVENT, as_states, stacked
from netrel.engines.igp.router import Router
from netrel.evaluators.routing.figures import Figures
from netrel.evaluators.routing.growth import growth
from netrel.evaluators.routing.routed_network import RoutedNetwork, metric_of
from netrel.evaluators.routing.single_failures import SingleFailures, rounded, state_fields
from netrel.model.results.routing import FailingState, FlowFigure, LinkLoad, RoutingDetails
from netrel.model.rounding import significant

MOST_FLOWS = 2500
STATES_SHOWN = 20
CANDIDATE_STATES = 50 * STATES_SHOWN  # several states of events can be one state of a multi-state link


def load_fields(
    routed: RoutedNetwork, figures: Figures, singles: SingleFailures, target: Fraction | None
) -> RoutingDetails:
    """The figures of the links and the flows, and the room for growth."""
    listed, drawn, amounts = figures.outcome.listed, figures.drawn, routed.problem.amounts
    shares = amounts / amounts.sum()
    unserved = figures.estimate(*(float((shares * tally.unserved).sum()) for tally in (listed, drawn)))
    intact, worst = float(singles.intact.utilization.max(initial=0)), float(singles.worst.max(initial=0))
    fields: RoutingDetails = {
        "utilization": rounded(intact),
        "links": _links(routed, figures, singles),
        "traffic": rounded(float(amounts.sum())),
        "flows": _flows(routed, figures),
        "flows_omitted": max(0, len(amounts) - MOST_FLOWS),
        "max_latency_seconds": {
            each.name: each.max_latency_seconds
            for each in routed.question.classes
            if each.max_latency_seconds
        },
        "unserved_share": unserved.unreliability,
        "unserved_share_bounds": [unserved.low, unserved.high],
        "growth": growth(figures, routed.problem.max_utilization, intact, worst, target),
        "states_examined": listed.states,
    }
    if figures.outcome.sample:
        fields["states_sampled"] = figures.outcome.sample.draws
    return fields


def _links(routed: RoutedNetwork, figures: Figures, singles: SingleFailures) -> dict[str, LinkLoad]:
    overloads = figures.estimates(figures.outcome.listed.overload, figures.drawn.overload)
    needed = singles.worst * routed.problem.capacities / routed.problem.max_utilization
    return {
        name: {
            "utilization": rounded(float(singles.intact.utilization[0, link])),
            "metric": list(metric_of(routed.network, routed.network.links[name])),
            "overload_probability": overloads[link].unreliability,
            "overload_probability_bounds": [overloads[link].low, overloads[link].high],
            "worst_utilization": rounded(float(singles.worst[link])),
            "worst_failure": singles.worst_failures[link],
            "capacity_needed": rounded(float(needed[link])),
        }
        for link, name in enumerate(routed.links)
    }


def _flows(routed: RoutedNetwork, figures: Figures) -> dict[str, dict[str, dict[str, FlowFigure]]]:
    listed, drawn = figures.outcome.listed.unserved, figures.drawn.unserved
    worst = np.sort(np.lexsort((-routed.problem.amounts, -(listed + drawn)))[:MOST_FLOWS])
    flows: dict[str, dict[str, dict[str, FlowFigure]]] = {}
    for flow, estimate in zip(worst.tolist(), figures.estimates(listed[worst], drawn[worst]), strict=True):
        name, source, target = routed.flows[flow]
        figure: FlowFigure = {**estimate.fields(), "amount": float(routed.problem.amounts[flow])}
        flows.setdefault(name, {}).setdefault(source, {})[target] = figure
    return flows


def failure_fields(routed: RoutedNetwork, figures: Figures, singles: SingleFailures) -> RoutingDetails:
    """The likeliest failing states, and what each single failure does."""
    states, complete = _likeliest_failing(routed, figures)
    fields: RoutingDetails = {
        "failing_states": _described(routed, states),
        "failing_states_complete": complete,
        "single_failures": singles.described,
    }
    if not singles.intact.fails[0]:
        failure_data = routed.network.failure_data
        fields["single_points_of_failure"] = sorted(
            (name for name, failure in singles.described.items() if failure["fails"]),
            key=lambda name: (-failure_data[name].unavailability, name),
        )
        if own := _own_traffic_only(routed, fields["single_points_of_failure"]):
            fields["own_traffic_only"] = own
    return fields


def _own_traffic_only(routed: RoutedNetwork, single_points: list[str]) -> list[str]:
    """The nodes that fail the network only because `endpoints: count` counts their own flows."""
    nodes = [name for name in single_points if name in routed.network.nodes]
    if not (nodes and routed.problem.count_endpoints):
        return []
    ignoring = Router(replace(routed.problem, count_endpoints=False))
    fails = ignoring.route(routed.states([[name] for name in nodes])).fails
    return [name for name, stops_others in zip(nodes, fails, strict=True) if not stops_others]


def _likeliest_failing(routed: RoutedNetwork, figures: Figures) -> tuple[dict[tuple[int, ...], float], bool]:
    """Each with its probability, and whether it is sure that no likelier one was missed."""
    outcome, causes = figures.outcome, routed.causes
    space = outcome.space
    found = stacked(
        [outcome.listed.failing_states, *([figures.drawn.failing_states] if outcome.sample else [])]
    )
    likeliest = found[np.argsort(-space.odds.log_probabilities(found), kind="stable")[:CANDIDATE_STATES]]
    effective = {causes.effective(row[row != NO_EVENT].tolist()) for row in space.in_problem_terms(likeliest)}
    chances = {state: chance for state in effective if (chance := causes.probability(state))}
    ranked = sorted(
        chances,
        key=lambda state: (
            -significant(chances[state], 11),
            sorted(causes.all[event].name for event in state),
        ),
    )[:STATES_SHOWN]
    least = chances[ranked[-1]] if len(ranked) == STATES_SHOWN else 0.0
    missed = outcome.tree.likeliest_unreached(space.odds) if outcome.tree else 0.0
    return {state: chances[state] for state in ranked}, missed <= least * (1 + 1e-9)


def _described(routed: RoutedNetwork, states: dict[tuple[int, ...], float]) -> list[FailingState]:
    loads = routed.loads_in(as_states([list(state) for state in states]), with_flows=True)
    described = []
    for row, (state, probability) in enumerate(states.items()):
        causes = [routed.causes.all[event] for event in state]
        fields: FailingState = {
            "elements": sorted(cause.name for cause in causes),
            **state_fields(routed, loads, row, probability),
            "unserved_traffic": rounded(float(routed.problem.amounts[loads.unserved[row]].sum())),
            "unserved_flows": int(loads.unserved[row].sum()),
            "degraded": {cause.name: float(cause.capacity) for cause in causes if cause.capacity},
        }
        described.append(fields)
    return described
