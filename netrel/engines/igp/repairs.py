"""How often one repair changes the outcome, among the enumerated states and in a sample of the rest.

In the steady state each repair is as frequent as the failure that it undoes. So outages start as often
as a repair changes the outcome, in either direction, whether or not a failure can help.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, batches_by, chunks, sums
from netrel.engines.igp.problem import NO_EVENT, RoutingProblem, States, stacked
from netrel.engines.igp.router import Router
from netrel.engines.igp.search import Outcome
from netrel.engines.igp.sensitivity import Critical, FailingStates
from netrel.engines.igp.state_space import Children, StateSpace
from netrel.engines.igp.tally import Weighted
from netrel.runtime.workers import threaded_map

FEWEST_DRAWS = 200
EFFORT = 0.25  # the states routed here, as a share of those in the sample itself
ROUTED_AT_ONCE = 1000  # states in one worker's batch
LISTED_AT_ONCE = 200_000  # for the sake of memory


@dataclass(frozen=True)
class _Repairs:
    """The repairs that some states allow: each one's state, the event that it ends, and what follows."""

    rows: Indices
    events: Indices
    after: States


def _repairs(space: StateSpace, groups: Indices, states: States) -> _Repairs:
    """The events of one group are one link's levels. Only its lowest counts, and gives way to the next."""
    order = np.argsort(space.events)
    better = np.full(len(order), NO_EVENT, np.int32)
    better[order[:-1]] = np.where(groups[order[:-1]] == groups[order[1:]], order[1:], NO_EVENT)
    rows, columns = np.nonzero(states != NO_EVENT)
    events, held = states[rows, columns].astype(np.intp), states[rows]
    alike = (held != NO_EVENT) & (groups[held] == groups[events][:, None])
    lowest = ~(alike & (space.events[held] < space.events[events][:, None])).any(axis=1)
    after = np.where(alike, NO_EVENT, held).astype(np.int32)
    after[np.arange(len(rows)), columns] = better[events]
    after.view(np.uint32).sort(axis=1)  # which puts NO_EVENT last
    return _Repairs(rows[lowest], events[lowest], after[lowest])


def deciding_masses(problem: RoutingProblem, failing: FailingStates, seed: int) -> Floats:
    """For each event: the probability that it has happened, and that its repair would change the outcome."""
    outcome = failing.outcome
    space, groups = outcome.space, problem.event_gates[outcome.space.events]
    if len(np.unique(groups)) == len(groups):  # the same, but quicker
        critical = failing.critical(space.odds)
        masses = (critical.harms + critical.helps) * np.exp(space.odds.log_down)
    else:
        masses = np.zeros(len(groups))
        for states in _enumerated(outcome):
            repairs = _repairs(space, groups, states)
            decides = failing.includes(states)[repairs.rows] != failing.includes(repairs.after)
            if (
                outcome.tree
            ):  # where members are mostly down, a repair can lead to a state too rare to be routed
                costs = np.append(space.costs, 0)[repairs.after].sum(axis=1)
                decides &= (costs <= outcome.tree.limit) | ((repairs.after != NO_EVENT).sum(axis=1) <= 1)
            weights = np.exp(space.odds.log_probabilities(states))[repairs.rows]
            masses += sums(repairs.events, weights * decides, len(groups))
    mended, broken = _sampled(problem, outcome, groups, seed)
    return masses + mended + broken


def sampled_critical(problem: RoutingProblem, outcome: Outcome, seed: int) -> Critical:
    """The part of each event's criticality that lies in the states that were not enumerated."""
    mended, broken = _sampled(problem, outcome, np.arange(len(outcome.space.events)), seed)
    down = np.exp(outcome.space.odds.log_down)
    return Critical(mended / down, broken / down)


def _enumerated(outcome: Outcome) -> Iterator[States]:
    tree = outcome.tree
    if tree is None:
        states = outcome.space.every_state()
        yield from (states[part] for part in chunks(len(states), LISTED_AT_ONCE))
        return
    counts = tree.end - tree.first
    for part in batches_by(np.cumsum(counts) // LISTED_AT_ONCE, np.arange(len(counts))):
        yield Children(tree.parents[part], tree.first[part], tree.end[part]).states()


def _sampled(problem: RoutingProblem, outcome: Outcome, groups: Indices, seed: int) -> tuple[Floats, Floats]:
    """By event, the unreached mass in which its repair ends an outage, and that in which it starts one."""
    space, sample = outcome.space, outcome.sample
    if sample is None:
        return np.zeros(len(groups)), np.zeros(len(groups))
    random = np.random.default_rng([seed, 1])
    draws = [
        part.strata.draw(
            max(FEWEST_DRAWS, int(EFFORT * part.tally.states / (1 + part.strata.mean_failures))), random
        )
        for part in sample.parts
    ]
    draw = Weighted(
        stacked([each.states for each in draws]), np.concatenate([each.weights for each in draws])
    )
    repairs = _repairs(space, groups, draw.states)
    states = space.in_problem_terms(stacked([draw.states, repairs.after]))
    order = np.lexsort(states.T[::-1])
    parts = [states[order[part]] for part in chunks(len(states), ROUTED_AT_ONCE)]
    fails = np.empty(len(states), np.bool_)
    fails[order] = np.concatenate(threaded_map(partial(_fails, problem), parts))
    before, after, weights = fails[repairs.rows], fails[len(draw.states) :], draw.weights[repairs.rows]
    mended, broken = (
        sums(repairs.events, weights * flags, len(groups)) for flags in (before > after, before < after)
    )
    return mended, broken


def _fails(problem: RoutingProblem, states: States) -> Flags:
    return Router(problem).route(states).fails
