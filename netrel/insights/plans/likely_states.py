"""Scores a change to a routed network on a fixed list of failure states.

The list holds the likeliest states and a sample of the rest. Every change is judged on the same list, so
that the difference between two scores is not sampling noise. Where all the states are few, it holds them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.igp.problem import RoutingProblem, States, as_states, stacked
from netrel.engines.igp.router import Router
from netrel.engines.igp.state_space import Children, StateSpace, logs, row_sums
from netrel.engines.igp.strata import Strata
from netrel.evaluators.routing.events import Causes
from netrel.evaluators.routing.routed_network import RoutedNetwork
from netrel.insights.plans.local_search import Score, Scorer
from netrel.insights.plans.offers import Chosen, Offers, sets_within
from netrel.insights.plans.outcome import allowed_failure
from netrel.model.case import Analysis, PlanRequest
from netrel.model.questions import RoutingQuestion
from netrel.runtime.workers import parallel_map

WORK = 8e8  # for choosing purchases, at effort 1, in the router's units: about 40 s on one core
SETUP_WORK = 5e4  # of laying out a network's tables
SETUP_WORK_PER_FLOW = 150
MOST_STATES = 20_000
SAMPLED_SHARE = 0.2  # of the states in the list
UNREACHED_SHARE = 0.01  # of the failure aimed at; the list need not be longer than leaves this much
PAIRED_SHARE = 0.25  # of the states, at most, in which a new link fails too
SCORES_PER_OFFER = 6  # about what a greedy search with exchanges takes
STRAINED_STATES = 200  # the likeliest failing states, whose overloads are measured
STRAIN_WEIGHT = 0.1  # curing a state matters more than easing its overload


@dataclass(frozen=True)
class StateList:
    """Failure states, each with the probability that it stands for."""

    states: States
    weights: Floats


@dataclass(frozen=True)
class Judgement:
    """How a network does in a list of states."""

    failure: float
    guide: float  # the failure, plus a little for how badly the failing states are overloaded
    failing: StateList  # the likeliest of them
    arc_utilization: Floats  # in each of those
    work: float


def judge(problem: RoutingProblem, listed: StateList) -> Judgement:
    """Routes every state of the list."""
    router = Router(problem)
    routed = router.route(listed.states)
    rows = np.flatnonzero(routed.fails)
    failure = float(listed.weights[rows].sum())
    rows = np.sort(rows[np.argsort(-listed.weights[rows], kind="stable")[:STRAINED_STATES]])
    failing = StateList(listed.states[rows], listed.weights[rows])
    loads = router.route(failing.states, "links")
    excess = np.maximum(loads.arc_utilization / problem.max_utilization - 1, 0).sum(axis=1)
    strain = float((failing.weights * (excess + loads.lost * loads.broken)).sum())
    work = routed.work + loads.work + setup_work(problem)
    return Judgement(failure, failure + STRAIN_WEIGHT * strain, failing, loads.arc_utilization, work)


def setup_work(problem: RoutingProblem) -> float:
    """What it takes to be ready to route the first state."""
    return SETUP_WORK + SETUP_WORK_PER_FLOW * len(problem.amounts)


def state_work(routed: RoutedNetwork) -> float:
    """What it takes to route one state, judged from the single failures."""
    events = np.flatnonzero(routed.causes.events.down).tolist()
    states = as_states([[], *([event] for event in events)])
    return Router(routed.problem).route(states).work / len(states)


def likely_states(causes: Causes, most: float, failure: float, seed: int) -> StateList:
    """About `most` states, or fewer if they explain nearly all of `failure`. Every single failure is one."""
    most = min(most, MOST_STATES)
    space = StateSpace.likeliest_first(causes.events.down, causes.events.up)
    tree = space.singles()
    if tree.count < most and tree.unreached(space.odds) > UNREACHED_SHARE * failure:
        tree = space.grown(tree, UNREACHED_SHARE * failure, most * (1 - SAMPLED_SHARE))
    states = stacked([as_states([[]]), Children(tree.parents, tree.first, tree.end).states()])
    weights = np.exp(space.odds.log_probabilities(states))
    if tree.unreached(space.odds):
        draws = max(most * SAMPLED_SHARE if tree.unreached(space.odds) > UNREACHED_SHARE * failure else 0, 50)
        strata = Strata(tree, space.odds, np.ones(len(tree.parents), np.bool_))
        drawn = strata.draw(int(draws), np.random.default_rng(seed))
        states, weights = stacked([states, drawn.states]), np.concatenate([weights, drawn.weights])
    return StateList(space.in_problem_terms(states), weights)


def routing_scorer(
    routed: RoutedNetwork, offers: Offers, analysis: Analysis, request: PlanRequest, failure: float
) -> Scorer:
    """Scores sets of purchases for a network whose unreliability is `failure`."""
    work, each_state, setup = WORK * analysis.effort, state_work(routed), setup_work(routed.problem)
    expected = SCORES_PER_OFFER * (1 + len(offers.costs))
    listed = None
    scored = _exact_sets(routed, offers, request, work, each_state)
    if scored is None:
        aimed_at = min(failure, allowed_failure(request.target))
        listed = likely_states(routed.causes, work / expected / each_state, aimed_at, analysis.seed)
        scored = int(work / (len(listed.states) * each_state + setup))
    score = partial(_score, routed.causes, listed, offers, analysis, allowed_failure(request.target))

    def scores(sets: Sequence[Chosen]) -> list[Score]:
        return parallel_map(score, sets)

    return Scorer(scores, scored, exact=listed is None)


def _exact_sets(
    routed: RoutedNetwork, offers: Offers, request: PlanRequest, work: float, each_state: float
) -> int | None:
    """How many sets are within the budget, if the work allows every state of every one to be routed."""
    setup, candidates = setup_work(routed.problem), offers.network.candidates
    today = _complete_space(routed.causes).complete_count
    sets = sets_within(list(offers.costs.values()), request.budget, work / setup)
    if sets is None or today > work:
        return None
    factors = [math.log(len(candidates[name].states)) if name in candidates else 0.0 for name in offers.costs]
    states = float(np.exp(np.minimum(sets @ np.array(factors), math.log(work))).sum()) * today
    return len(sets) if states * each_state + len(sets) * setup <= work else None


def _complete_space(causes: Causes) -> StateSpace:
    return StateSpace.complete(causes.events.down, causes.events.up, causes.events.chains)


def _score(
    today: Causes,
    listed: StateList | None,
    offers: Offers,
    analysis: Analysis,
    allowed: float,
    chosen: Chosen,
) -> Score:
    assert isinstance(analysis.question, RoutingQuestion)
    routed = RoutedNetwork(offers.planned(chosen), analysis.question, analysis.independent_risks)
    if listed is None:
        space = _complete_space(routed.causes)
        states = space.every_state()
        listed = StateList(space.in_problem_terms(states), np.exp(space.odds.log_probabilities(states)))
    else:
        listed = _carried_over(listed, today, routed.causes)
    judged = judge(routed.problem, listed)
    return Score(judged.failure / allowed, judged.guide / allowed)


def _carried_over(listed: StateList, old: Causes, new: Causes) -> StateList:
    """Today's states in a planned network: reweighted for duplicates, and with the new links' failures."""
    number = {(cause.name, cause.capacity): event for event, cause in enumerate(new.all)}
    renumbered = np.array([*(number.pop((cause.name, cause.capacity)) for cause in old.all), -1], np.int32)
    log_odds = logs(new.events.down) - logs(new.events.up)
    change = log_odds[renumbered[:-1]] - (logs(old.events.down) - logs(old.events.up))
    weights = listed.weights * np.exp(row_sums(change, listed.states))
    states, weights = renumbered[listed.states], weights / weights.sum()
    # The new links fail one at a time, and only in the likeliest states. Each failure takes its weight from
    # the state that it joins, so a link that changes nothing leaves the score as it was.
    added = [event for event in number.values() if new.events.down[event]]
    shares = new.events.down[added] / max(1.0, new.events.down[added].sum())
    count = max(1, min(1 + len(old.all), int(len(weights) * PAIRED_SHARE)))
    rows = np.sort(np.argsort(-weights, kind="stable")[:count])
    more_states = [np.insert(states[rows], 0, event, axis=1) for event in added]
    more_weights = [share * weights[rows] for share in shares]
    weights[rows] *= max(0.0, 1 - shares.sum())
    return StateList(stacked([states, *more_states]), np.concatenate([weights, *more_weights]))
