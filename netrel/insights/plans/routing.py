"""Plans under routing, where a new link or a duplicate can hurt, and metrics may help for nothing."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from netrel import evaluators
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.routing.routed_network import RoutedNetwork, metric_of
from netrel.insights.plans.by_search import curve_figures, plan_by_search
from netrel.insights.plans.likely_states import routing_scorer
from netrel.insights.plans.metrics import Metrics, MetricSearch, with_metrics
from netrel.insights.plans.offers import Offers
from netrel.insights.plans.outcome import Outcome, plan_fields, step_fields
from netrel.model.case import Analysis, PlanRequest
from netrel.model.network import Network
from netrel.model.questions import RoutingQuestion
from netrel.model.results.plans import Plan
from netrel.model.rounding import significant


def plan_routing(offers: Offers, analysis: Analysis, request: PlanRequest, today: Answer) -> Plan:
    """The best of: purchases alone, and purchases with metrics that suit today's or the planned network."""
    best = _purchases(offers, analysis, request, today)
    if not request.metrics:
        return best
    starts = {frozenset[str](): today.estimate.unreliability}
    # Where no link helps under today's metrics, some may under others.
    if links := best["build"] or offers.links:
        starts[frozenset([*links, *best["duplicate"]])] = best["unreliability"]
    tried: list[Metrics] = [{}]
    for bought, failure in starts.items():
        if best.get("reached") and not best["cost"] and request.buys:
            break
        if (metrics := _better_metrics(offers, bought, failure, analysis, request)) not in tried:
            tried.append(metrics)
            retuned = _with_new_metrics(offers, metrics, analysis, request, today)
            best = min(best, retuned, key=lambda plan: _rank(plan, request))
    best.setdefault("metrics", {})
    best["max_metric_changes"] = request.metrics
    best["optimal"] = False
    return best


def _routed(network: Network, analysis: Analysis) -> RoutedNetwork:
    assert isinstance(analysis.question, RoutingQuestion)
    return RoutedNetwork(network, analysis.question, analysis.independent_risks)


def _purchases(offers: Offers, analysis: Analysis, request: PlanRequest, start: Answer) -> Plan:
    outcome = Outcome((), start, proven=True)
    if offers.costs:
        routed = _routed(offers.network, analysis)
        scorer = routing_scorer(routed, offers, analysis, request, start.estimate.unreliability)
        outcome = plan_by_search(offers, analysis, request, start, scorer)
    return plan_fields(offers, request, start.estimate, outcome)


def _better_metrics(
    offers: Offers, bought: Collection[str], failure: float, analysis: Analysis, request: PlanRequest
) -> Metrics:
    """For today's links, to suit the network with `bought`, whose unreliability is about `failure`."""
    routed = _routed(offers.planned(bought), analysis)
    search = MetricSearch(routed, request.metrics, failure, analysis.effort, analysis.seed, offers.links)
    return search.best()


def _with_new_metrics(
    offers: Offers, metrics: Metrics, analysis: Analysis, request: PlanRequest, today: Answer
) -> Plan:
    """The metrics are the first step, or the last if they would do harm before the purchases."""
    network = offers.network
    retuned = replace(offers, network=with_metrics(network, metrics))
    asked = replace(analysis.figure_only(keep_structure=True), target=request.target or analysis.target)
    alone = evaluators.answer(retuned.network, asked)
    plan = _purchases(retuned, analysis, request, alone)
    plan["metrics"] = {
        name: {"old": list(metric_of(network, network.links[name])), "new": list(metric)}
        for name, metric in metrics.items()
    }
    steps = plan["steps"]
    if alone.estimate.unreliability <= today.estimate.unreliability:
        steps[0]["action"] = "metrics"
    else:
        order = [name for step in steps if (name := step["element"]) is not None]
        sets = [frozenset(order[: count + 1]) for count in range(len(order))]
        last = steps[-1].copy()
        last["element"], last["action"] = None, "metrics"
        for step, bought, figure in zip(steps[1:], sets, curve_figures(offers, analysis, sets), strict=True):
            step.update(step_fields(step["element"], offers.cost(bought), figure))
        steps = [*steps[1:], last]
    plan["steps"] = [step_fields(None, Fraction(0), today.estimate), *steps]
    return plan


def _rank(plan: Plan, request: PlanRequest) -> tuple[float, float]:
    """Of two plans that buy their way to the target the cheaper wins, and otherwise the more reliable."""
    return -1 if request.buys and plan.get("reached") else significant(plan["unreliability"], 9), plan["cost"]
