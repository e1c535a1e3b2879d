"""Plans under routing, where a new link or a duplicate can hurt, and metrics may help for nothing."""

from dataclasses import replace
from fractions import Fraction

from netrel import evaluators
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.routing.routed_network import RoutedNetwork, metric_of
from netrel.insights.plans.by_search import plan_by_search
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
    """Purchases alone or, if that does better, new metrics and then purchases."""
    bought = _purchases(offers, analysis, request, today)
    if not request.metrics:
        return bought
    plans = [bought]
    if metrics := _better_metrics(offers.network, analysis, request, today):
        retuned = replace(offers, network=with_metrics(offers.network, metrics))
        asked = replace(analysis.figure_only(keep_structure=True), target=request.target or analysis.target)
        answer = evaluators.answer(retuned.network, asked)
        if answer.estimate.unreliability < today.estimate.unreliability:
            plans.append(_purchases(retuned, analysis, request, answer))
            _add_metrics(plans[-1], offers.network, metrics, today)
    best = min(plans, key=lambda plan: _rank(plan, request))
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


def _better_metrics(network: Network, analysis: Analysis, request: PlanRequest, today: Answer) -> Metrics:
    routed, failure = _routed(network, analysis), today.estimate.unreliability
    return MetricSearch(routed, request.metrics, failure, analysis.effort, analysis.seed).best()


def _add_metrics(plan: Plan, network: Network, metrics: Metrics, today: Answer) -> None:
    """The plan started from the retuned network, so that becomes its first step."""
    plan["metrics"] = {
        name: {"old": list(metric_of(network, network.links[name])), "new": list(metric)}
        for name, metric in metrics.items()
    }
    plan["steps"][0]["action"] = "metrics"
    plan["steps"].insert(0, step_fields(None, Fraction(0), today.estimate))


def _rank(plan: Plan, request: PlanRequest) -> tuple[float, float]:
    """Of two plans that buy their way to the target the cheaper wins, and otherwise the more reliable."""
    return -1 if request.buys and plan.get("reached") else significant(plan["unreliability"], 9), plan["cost"]
