"""Plans where one structure, of the network with every candidate link, gives the figure of any purchase."""

from collections.abc import Sequence
from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import Answer
from netrel.insights.plans.branch_and_bound import Goal, Planner
from netrel.insights.plans.local_search import LocalSearch, Score, Scorer
from netrel.insights.plans.offers import Chosen, Offers
from netrel.insights.plans.outcome import (
    MARGIN,
    NEXT_STEPS,
    Outcome,
    allowed_failure,
    other_prefixes,
    verdict_of,
)
from netrel.model.case import Analysis, PlanRequest
from netrel.model.estimate import Estimate, least_accurate

ROUNDS = 12  # of planning again, where the planned network turns out worse than its structure said
FEW_LINKS = 12  # past this, candidates make a structure that was already inexact too loose to plan with
TIGHTER = 0.01  # the gap is relative to a failure that a good plan may cut a hundredfold
LOOSE_GAP = 0.1  # bounds wider than this cannot tell good plans from bad
MOST_SCORED = 20_000  # sets, at effort 1, where no bound applies because a failure can help


def plan_by_structure(
    offers: Offers, analysis: Analysis, request: PlanRequest, today: Answer
) -> Outcome | None:
    """None where there is no structure, or the candidates make it too loose."""
    exact = _is_exact(today, request)
    if len(offers.links) > FEW_LINKS and not exact:
        return None
    asked = analysis.figure_only(keep_structure=today.worst_pair is not None)
    whole = _with_every_link(offers, analysis, request, today)
    goals = _goals(request, whole)
    if not goals or (offers.links and whole.estimate.accuracy == "sampled"):
        return None
    if offers.links and _is_loose(Planner(goals, offers, analysis.effort), frozenset(), today):
        return None
    exact, settled = exact and _is_exact(whole, request), False
    for _ in range(ROUNDS):
        planner = Planner(goals, offers, analysis.effort)
        chosen, proven = _best(planner, offers, analysis, request)
        planned = evaluators.answer(offers.planned(chosen), asked) if chosen else today
        foreseen = planner.shortfalls([chosen])[0] * goals[0].allowed
        settled = planned.estimate.low <= foreseen * (1 + 1e-9)
        if today.worst_pair and not settled:
            # With `pairs`, mending the worst pair can leave another as the worst; it becomes a goal too.
            other = _with_every_link(offers, analysis, request, planned)
            goals = goals + _goals(request, other)
            exact = exact and _is_exact(other, request)
        elif request.budget is None and planner.meets(chosen) and verdict_of(request, planned) != "met":
            # A sample promised more than a fresh one confirms, so aim higher.
            goals = [replace(goal, allowed=goal.allowed * MARGIN) for goal in goals]
            exact = False
        else:
            break
    if offers.links and _is_loose(planner, chosen, planned):
        return None
    order = planner.in_order(chosen)
    # With `pairs`, the goals cover only the pairs that this plan had to mend.
    more = [] if request.budget is None or today.worst_pair else planner.next_purchases(chosen, NEXT_STEPS)
    sets = other_prefixes(order, more)
    if today.worst_pair:  # a step's worst pair may be none of the goals
        figures = [
            evaluators.answer(offers.planned(each), analysis.figure_only()).estimate for each in sets.values()
        ]
    else:
        figures = _figures(planner, list(sets.values()), whole)
    proven = proven and exact and (settled or today.worst_pair is None)
    return Outcome(order, planned, proven, more, dict(zip(sets, figures, strict=True)))


def structure_analysis(analysis: Analysis, exact: bool) -> Analysis:
    """How to ask for the structure with every link. What is exact today stays so, as a proof needs."""
    return replace(analysis.figure_only(keep_structure=True), tolerance=0.0 if exact else analysis.tolerance)


def _with_every_link(offers: Offers, analysis: Analysis, request: PlanRequest, answer: Answer) -> Answer:
    """An answer to the question that `answer.structure` is about, with the candidates in its structure."""
    if not offers.links:
        return answer
    tighter = replace(analysis, tolerance=analysis.tolerance * TIGHTER)
    asked = replace(
        structure_analysis(tighter, _is_exact(answer, request)),
        question=answer.worst_pair or analysis.question,
        level_targets=request.level_targets,
    )
    return evaluators.answer(offers.with_every_link(), asked)


def _best(planner: Planner, offers: Offers, analysis: Analysis, request: PlanRequest) -> tuple[Chosen, bool]:
    if not offers.links or all(goal.structure.monotone for goal in planner.goals):
        return planner.best(request.budget)

    def scores(sets: Sequence[Chosen]) -> list[Score]:
        return [Score(shortfall, shortfall) for shortfall in planner.shortfalls(sets)]

    set_work = sum(1 + goal.structure.work for goal in planner.goals)
    scorer = Scorer(scores, int(min(MOST_SCORED * analysis.effort, planner.work / set_work)), exact=True)
    return LocalSearch(planner.costs, request.budget, scorer).best()


def _goals(request: PlanRequest, answer: Answer) -> list[Goal]:
    if request.level_targets:
        return [
            Goal(answer.levels[level].structure, allowed_failure(target))
            for level, target in request.level_targets.items()
        ]
    return [] if answer.structure is None else [Goal(answer.structure, allowed_failure(request.target))]


def _is_exact(answer: Answer, request: PlanRequest) -> bool:
    estimates = [answer.levels[level].estimate for level in request.level_targets] or [answer.estimate]
    return least_accurate(estimates) == "exact"


def _is_loose(planner: Planner, chosen: Chosen, afresh: Answer) -> bool:
    """Whether the structure says much less about a set than an evaluation of its own does."""
    bounds = [planner.failures(goal, [chosen]) for goal in planner.goals]
    gap = max(Estimate.between(low[0], high[0]).gap for low, high in bounds)
    return gap > max(LOOSE_GAP, 2 * afresh.estimate.gap)


def _figures(planner: Planner, sets: Sequence[Chosen], whole: Answer) -> list[Estimate]:
    if not sets:
        return []
    assert whole.structure is not None
    estimates = list(map(Estimate.between, *planner.failures(Goal(whole.structure, 1.0), sets)))
    sampled = whole.estimate.accuracy == "sampled"
    return [replace(estimate, accuracy="sampled") if sampled else estimate for estimate in estimates]
