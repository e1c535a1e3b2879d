"""Plans by local search: for routing, and wherever the candidates are too many for one structure."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from netrel import evaluators
from netrel.evaluators.common.answer import Answer
from netrel.insights.plans.local_search import LocalSearch, Score, Scorer
from netrel.insights.plans.offers import Chosen, Offers, per_cost
from netrel.insights.plans.outcome import (
    MARGIN,
    NEXT_STEPS,
    Outcome,
    allowed_failure,
    other_prefixes,
    verdict_of,
)
from netrel.model.case import Analysis, PlanRequest
from netrel.model.estimate import Estimate
from netrel.model.rounding import significant
from netrel.runtime.workers import parallel_map

ROUNDS = 3  # of planning again where the planned network misses its target; each takes a full evaluation
EVALUATIONS = 300  # of sets of purchases, at effort 1
QUICK_EFFORT = 0.02  # of the analysis's, for each of those
QUICK_TOLERANCE = 1e-3  # enough to rank purchases that are worth making
CURVE_EFFORT = 0.5  # of the analysis's, shared between all the steps of the curve


def plan_by_search(
    offers: Offers, analysis: Analysis, request: PlanRequest, today: Answer, scorer: Scorer
) -> Outcome:
    """The scorer only chooses. Every figure comes from an evaluation, and none is worse than today's."""
    search = LocalSearch(_most_promising_first(offers, today), request.budget, scorer)
    asked = replace(analysis.figure_only(), target=request.target or analysis.target)
    chosen, planned, proven = frozenset[str](), today, True
    if request.budget is not None or verdict_of(request, today) != "met":
        for attempt in range(ROUNDS):
            found, proven = search.best()
            if found != chosen:
                chosen, planned = found, evaluators.answer(offers.planned(found), asked)
            proven = proven and not attempt
            if not search.meets(chosen) or verdict_of(request, planned) == "met":
                break
            # The scorer promised more than the evaluation confirms, so aim higher by at least that much.
            search.aim *= min(MARGIN, 1 / max(1.0, shortfall_of(request, planned)))
    if chosen and shortfall_of(request, planned) >= shortfall_of(request, today):
        chosen, planned, proven = frozenset(), today, False
    order = search.in_order(chosen)
    more = [] if request.budget is None else search.next_purchases(chosen, NEXT_STEPS)
    sets = other_prefixes(order, more)
    figures = curve_figures(offers, analysis, list(sets.values()))
    untried = 0 if proven else search.untried
    return Outcome(order, planned, proven, more, dict(zip(sets, figures, strict=True)), untried)


def curve_figures(offers: Offers, analysis: Analysis, sets: Sequence[Chosen]) -> list[Estimate]:
    """The figure with each set bought. Together they take a share of one evaluation's effort."""
    effort = analysis.effort * CURVE_EFFORT / max(NEXT_STEPS, len(sets))
    return parallel_map(partial(_estimate, offers, replace(analysis.figure_only(), effort=effort)), sets)


def evaluating_scorer(offers: Offers, analysis: Analysis, request: PlanRequest) -> Scorer:
    """Scores a set by a quick evaluation of the network with it."""
    quick = replace(
        analysis.figure_only(),
        effort=analysis.effort * QUICK_EFFORT,
        tolerance=max(analysis.tolerance, QUICK_TOLERANCE),
        level_targets=request.level_targets,
    )

    def scores(sets: Sequence[Chosen]) -> list[Score]:
        return parallel_map(partial(_score, offers, quick, request), sets)

    return Scorer(scores, int(EVALUATIONS * analysis.effort), exact=False)


def shortfall_of(request: PlanRequest, answer: Answer) -> float:
    """The failure over what the target allows, at the level where that is greatest."""
    by_level = [
        answer.levels[level].estimate.unreliability / allowed_failure(target)
        for level, target in request.level_targets.items()
    ]
    return max(by_level, default=answer.estimate.unreliability / allowed_failure(request.target))


def _score(offers: Offers, analysis: Analysis, request: PlanRequest, chosen: Chosen) -> Score:
    shortfall = shortfall_of(request, evaluators.answer(offers.planned(chosen), analysis))
    return Score(shortfall, shortfall)


def _estimate(offers: Offers, analysis: Analysis, chosen: Chosen) -> Estimate:
    return evaluators.answer(offers.planned(chosen), analysis).estimate


def _most_promising_first(offers: Offers, today: Answer) -> dict[str, Fraction]:
    """By the failures that an element causes or, for a candidate, that the links at its ends cause."""
    network = offers.network
    caused: dict[str, float] = defaultdict(float)
    if today.structure and today.structure.elements:
        names = today.structure.elements
        down = np.array([network.failure_data[name].unavailability for name in names])
        caused.update(zip(names, (today.structure.sensitivity(down).birnbaum * down).tolist(), strict=True))
    at_node: dict[str, float] = defaultdict(float)
    for link in network.links.values():
        for end in link.ends:
            at_node[end] += caused[link.name]
    for name in offers.links:
        caused[name] = sum(at_node[end] for end in network.candidates[name].ends) / 2
    return dict(
        sorted(offers.costs.items(), key=lambda offer: -significant(per_cost(caused[offer[0]], offer[1]), 9))
    )
