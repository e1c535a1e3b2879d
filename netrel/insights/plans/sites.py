"""Plans for `sites`: a budget buys the most user-minutes, and every target is met at least cost."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from netrel import evaluators
from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Answer
from netrel.insights.plans.by_structure import structure_analysis
from netrel.insights.plans.offers import Chosen, Offers
from netrel.insights.plans.outcome import MARGIN, NEXT_STEPS, Outcome, allowed_failure, plan_fields
from netrel.insights.plans.site_curve import SiteCurve
from netrel.insights.plans.site_search import SiteSearch
from netrel.insights.plans.site_tables import SiteTables
from netrel.model.case import Analysis, PlanRequest
from netrel.model.estimate import ROUNDING, Estimate, least_accurate, worst_verdict
from netrel.model.results.plans import Plan, PlanStep, SiteOutOfReach
from netrel.model.rounding import significant

ROUNDS = 4  # of planning again, where a site turns out worse than its structure said
NEAR_ITS_BEST = 1.1  # a site that cannot meet its target is brought within this factor of its least failure
CAUSES_NAMED = 3
LEAST_CAUSE = 0.1  # of the greatest cause's share; a smaller one does not explain a miss


def plan_sites(offers: Offers, analysis: Analysis, request: PlanRequest, today: Answer) -> Plan | None:
    """None where some site has no structure."""
    whole = today
    if offers.links:
        whole = evaluators.answer(
            offers.with_every_link(), structure_analysis(analysis, _accuracy(today) == "exact")
        )
    if any(site.structure is None for site in whole.sites.values()):
        return None
    nodes = offers.network.nodes
    tables = SiteTables(offers, {name: whole.sites[name] for name in today.sites}, request.budget)
    users = np.array([1.0 if (count := nodes[name].users) is None else float(count) for name in tables.names])
    weights = users / users.sum()
    fallback = analysis.target if request.target is None else request.target
    targets = {name: fallback if nodes[name].target is None else nodes[name].target for name in tables.names}

    if request.budget is None:
        chosen, planned, proven = _meet_targets(tables, analysis, targets, today)
    else:
        chosen, proven = SiteSearch(tables, weights, request.budget, analysis.effort).best()
        planned = _evaluated(offers, analysis, chosen, today)

    curve = SiteCurve(tables, weights, _accuracy(whole) == "sampled")
    order, more = curve.buy(chosen, len(chosen), only_gains=False), []
    if request.budget is not None:  # as far again, so that the curve shows what a larger budget would buy
        others = [name for name, sites in tables.bears_on.items() if sites and name not in chosen]
        more = curve.buy(others, max(NEXT_STEPS, len(order)), only_gains=True)
    outcome = Outcome(
        order, planned, proven and _accuracy(whole) == "exact", more, dict(enumerate(curve.worst, 1))
    )
    fields = plan_fields(offers, request, today.estimate, outcome)

    means = [_mean(today, tables, weights), *curve.means]
    means[len(order)] = _mean(planned, tables, weights)
    for step, mean in zip([*fields["steps"], *fields.get("next_steps", ())], means, strict=True):
        _add_mean(step, mean)
    _add_mean(fields, means[len(order)])
    fields["sites"] = {name: site.estimate.judged(targets[name]) for name, site in planned.sites.items()}
    if request.budget is None:
        fields["verdict"] = worst_verdict(
            [site["verdict"] for site in fields["sites"].values() if "verdict" in site]
        )
        fields["reached"] = fields["verdict"] == "met"
        if not fields["reached"] and (beyond := _out_of_reach(tables, analysis, targets, today)):
            fields["out_of_reach"] = beyond
    return fields


def _accuracy(answer: Answer) -> str:
    return least_accurate(site.estimate for site in answer.sites.values())


def _evaluated(offers: Offers, analysis: Analysis, chosen: Chosen, today: Answer) -> Answer:
    return evaluators.answer(offers.planned(chosen), analysis.figure_only()) if chosen else today


def _meet_targets(
    tables: SiteTables, analysis: Analysis, targets: Mapping[str, Fraction | None], today: Answer
) -> tuple[Chosen, Answer, bool]:
    everything = frozenset(tables.offers.costs)
    least = tables.failures([(site, everything) for site in range(len(targets))])[1] * (1 + ROUNDING)
    allowed = np.array([allowed_failure(target) for target in targets.values()]) * (1 + ROUNDING)
    within_reach = least <= allowed * (1 + ROUNDING)
    aims = np.where(within_reach, np.maximum(allowed, least), least * NEAR_ITS_BEST)
    for attempt in range(ROUNDS):  # noqa: B007 (the last value is used)
        chosen, proven = SiteSearch(tables, aims, None, analysis.effort).best()
        planned = _evaluated(tables.offers, analysis, chosen, today)
        short = within_reach & np.array(
            [
                target is not None and planned.sites[name].estimate.verdict(target) != "met"
                for name, target in targets.items()
            ]
        )
        tighter = np.where(short, np.maximum(aims * MARGIN, least), aims)
        if (tighter == aims).all():
            break
        aims = tighter
    return chosen, planned, proven and not attempt


def _out_of_reach(
    tables: SiteTables, analysis: Analysis, targets: Mapping[str, Fraction | None], today: Answer
) -> dict[str, SiteOutOfReach]:
    """The sites that miss their target with everything bought, by an evaluation of that network."""
    everything = frozenset(name for name, sites in tables.bears_on.items() if sites)
    number = {name: site for site, name in enumerate(tables.names)}
    found: dict[str, SiteOutOfReach] = {}
    for name, site in _evaluated(tables.offers, analysis, everything, today).sites.items():
        figure = site.estimate.judged(targets[name])
        if figure.get("verdict") == "missed":
            found[name] = {**figure, "causes": _causes(tables, number[name], everything)}
    return found


def _causes(tables: SiteTables, site: int, chosen: Chosen) -> list[str]:
    structure, down = tables.structures[site], tables.down(site, chosen)
    if not structure.elements:
        return []
    caused = dict(
        zip(structure.elements, (structure.sensitivity(down).birnbaum * down).tolist(), strict=True)
    )
    ranked = sorted(caused, key=lambda name: (-significant(caused[name], 9), name))[:CAUSES_NAMED]
    return [name for name in ranked if caused[name] > LEAST_CAUSE * caused[ranked[0]]]


def _mean(answer: Answer, tables: SiteTables, weights: Floats) -> Estimate:
    estimates = [answer.sites[name].estimate for name in tables.names]
    failure, low, high = (
        min(1.0, math.fsum(weights * values))
        for values in np.array([(each.unreliability, each.low, each.high) for each in estimates]).T
    )
    return Estimate(1 - failure, failure, low, high, least_accurate(estimates))


def _add_mean(fields: Plan | PlanStep, mean: Estimate) -> None:
    fields["mean_unreliability"] = mean.unreliability
    fields["mean_unreliability_bounds"] = [mean.low, mean.high]
