"""`plan`: what to build or duplicate, to reach a target at least cost or to gain the most within a budget."""

from netrel.evaluators.common.answer import Answer
from netrel.insights.plans.by_search import evaluating_scorer, plan_by_search
from netrel.insights.plans.by_structure import plan_by_structure
from netrel.insights.plans.offers import Offers
from netrel.insights.plans.outcome import plan_fields
from netrel.insights.plans.sites import plan_sites
from netrel.model.case import Analysis, PlanRequest
from netrel.model.network import Network
from netrel.model.problems import listing
from netrel.model.questions import RoutingQuestion
from netrel.model.results.plans import Plan

_OFFER_MORE = "offer more candidate links, or give more elements a 'cost'"


def plan(network: Network, analysis: Analysis, request: PlanRequest, answer: Answer) -> Plan | None:
    """The figures of the plan come from evaluating the planned network afresh. None without a structure."""
    offers = Offers.of(network, request)
    if answer.sites:
        return plan_sites(offers, analysis, request, answer)
    if isinstance(analysis.question, RoutingQuestion):
        from netrel.insights.plans.routing import plan_routing  # only routing needs the IGP engine

        return plan_routing(offers, analysis, request, answer)
    outcome = plan_by_structure(offers, analysis, request, answer)
    if outcome is None and offers.links:
        scorer = evaluating_scorer(offers, analysis, request)
        outcome = plan_by_search(offers, analysis, request, answer, scorer)
    return None if outcome is None else plan_fields(offers, request, answer.estimate, outcome)


def plan_warnings(planned: Plan | None, analysis: Analysis) -> list[str]:
    """Warnings where there is no plan, it is not sure to reach its target, or some offers went untried."""
    if planned is None:
        return ["there is no plan, since this answer kept no diagram to plan with"]
    warnings = []
    if analysis.max_breach_probability is not None and planned.get("reached"):
        warnings.append(
            "the plan meets the long-run target, and takes no account of 'max_breach_probability'; run "
            "'netrel check' on the plan's case, which 'netrel report' writes"
        )
    if untried := planned.get("untried"):
        warnings.append(
            f"the plan left {untried:,} of its {planned['offered']:,} offers untried; raise 'effort'"
        )
    if beyond := planned.get("out_of_reach"):
        warnings.append(
            f"the target is out of reach for {listing(beyond, 5)}, whatever the plan buys; {_OFFER_MORE}"
        )
    elif planned.get("verdict") == "missed":
        warnings.append(_missed(planned))
    elif planned.get("verdict") == "undecided":
        warnings.append("the bounds do not settle whether the plan reaches its target; raise 'effort'")
    return warnings


def _missed(planned: Plan) -> str:
    if "metrics" in planned and not planned["offered"]:
        return (
            "no metrics were found that reach the target; offer candidate links and give the plan a 'target'"
        )
    if not planned["optimal"]:
        return f"no plan was found that reaches the target; {_OFFER_MORE}"
    return (
        "the plan's target is out of reach, and the plan shown is the best there is; "
        "offer candidate links or, if some elements have a 'cost', give one to others to offer them too"
    )
