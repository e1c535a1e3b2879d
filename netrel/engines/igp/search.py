"""State enumeration with proven bounds, and stratified sampling of the rest.

A failure can help, so no state's outcome is inferred from another's. The states that were routed and
fail give the lower bound. Adding all that were not routed gives the upper bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.igp.problem import NO_EVENT, RoutingProblem
from netrel.engines.igp.sampling import Sample, Sampler
from netrel.engines.igp.state_space import Children, StateSpace, Tree
from netrel.engines.igp.tally import Tally, Weighted, child_batches, listed_batches, summed, tally_of

WORK = 5.5e8  # at effort 1, in the router's units: about 20 s on one core
MOST_COMPLETE = 2**18  # a case with no more states than this has them all routed, and is exact
MOST_STATES = 30_000_000  # at any effort, since the tree takes up to 100 bytes for each
CHEAP_WORK = 5e6  # this much is spent even past the tolerance, since it sharpens importance unnoticed
CHEAP_TOLERANCE = 1e-9
GROWTH = 16  # each round has at most this many times the states so far, so it aims from a fresh lower bound
SAMPLED_SHARE = 0.1  # of the work, kept for sampling what enumeration does not reach


@dataclass(frozen=True)
class Events:
    """The probabilities of a problem's events."""

    down: Floats
    up: Floats
    chains: Indices  # neighbours with the same number are one link's reduced capacities, the lowest first


@dataclass(frozen=True)
class Aim:
    """When a search may stop."""

    tolerance: float
    effort: float = 1.0
    seed: int = 0
    sample: bool = False  # aim at a confidence interval, not at proven bounds
    allowed: float | None = None  # a target's unreliability, which the bounds should not straddle


@dataclass(frozen=True)
class Outcome:
    """What a search found."""

    space: StateSpace
    tree: Tree | None  # None where every state was routed
    listed: Tally
    unreached: float
    sample: Sample | None


def search(problem: RoutingProblem, events: Events, aim: Aim) -> Outcome:
    """Routes states until the aim is reached or the effort is spent."""
    budget = WORK * aim.effort
    space = StateSpace.likeliest_first(events.down, events.up)
    first = np.append(NO_EVENT, np.arange(len(space.events))).astype(np.int32)[:, None]
    listed = tally_of(problem, space, [Weighted(first, np.exp(space.odds.log_probabilities(first)))])

    complete = StateSpace.complete(events.down, events.up, events.chains)
    state_work = listed.work / listed.states
    if not aim.sample and complete.complete_count <= min(MOST_COMPLETE, budget / state_work):
        states = complete.every_state()
        weighted = Weighted(states, np.exp(complete.odds.log_probabilities(states)))
        return Outcome(
            complete,
            None,
            tally_of(problem, complete, listed_batches(problem, weighted, state_work)),
            0,
            None,
        )

    fails_alone = np.isin(np.arange(len(space.events)), listed.failing_states)
    if aim.sample:
        order = np.argsort(~fails_alone, kind="stable")
        positions = np.append(np.argsort(order), NO_EVENT).astype(np.int32)
        listed = replace(listed, failing_states=positions[listed.failing_states])
        space, fails_alone = space.reordered(order), fails_alone[order]
        tree = space.singles(int(fails_alone.sum()))
    else:
        tree, listed = _enumerate(problem, space, listed, aim)
    unreached = tree.unreached(space.odds)
    if not unreached:
        return Outcome(space, tree, listed, 0.0, None)
    sampler = Sampler(problem, space, state_work, aim.seed)
    # Where the bounds meet the tolerance, the first few draws only place the figure between them.
    sample = sampler.first(tree, fails_alone)
    if aim.sample or unreached > aim.tolerance * (listed.failing + unreached):
        left = budget - listed.work if aim.sample else budget * SAMPLED_SHARE
        sample = sampler.narrowed(sample, listed.failing, aim.tolerance, left)
    return Outcome(space, tree, listed, unreached, sample)


def _enumerate(problem: RoutingProblem, space: StateSpace, listed: Tally, aim: Aim) -> tuple[Tree, Tally]:
    tree, budget = space.singles(), WORK * aim.effort * (1 - SAMPLED_SHARE)
    while unreached := tree.unreached(space.odds):
        wanted, spendable = _wanted_gap(listed.failing, unreached, aim), budget
        if unreached <= wanted:
            wanted, spendable = CHEAP_TOLERANCE * listed.failing, min(budget, CHEAP_WORK)
        state_work = listed.work / listed.states
        most = min(tree.count * GROWTH, spendable / state_work, MOST_STATES)
        if unreached <= wanted or most < tree.count * 1.02:  # not worth another round
            break
        larger = space.grown(tree, wanted, most)
        if larger.count == tree.count:
            break
        listed = _with_states(problem, space, listed, space.added(tree, larger), unreached)
        tree = larger
    return tree, listed


def _wanted_gap(failing: float, unreached: float, aim: Aim) -> float:
    wanted = aim.tolerance * failing / (1 - aim.tolerance) if aim.tolerance < 1 else math.inf
    if aim.allowed is not None and failing < aim.allowed < failing + unreached:
        return min(wanted, (aim.allowed - failing) / 2, unreached / 2)
    return wanted * (1 - 1e-6)  # so that rounding cannot leave the gap a hair too wide


def _with_states(
    problem: RoutingProblem, space: StateSpace, listed: Tally, states: Children, unreached: float
) -> Tally:
    """The tally with more states. Progress takes the lower bound as it stood, so it overstates the gap."""
    parts = child_batches(problem, states, listed.work / listed.states)
    routed, failing, notes = listed.states, listed.failing, []
    for part in parts:
        gap = unreached / (failing + unreached) if unreached > 0 else 0
        notes.append(f"{routed:,} failure states routed, gap {gap:.2g}")
        routed, unreached = (
            routed + int((part.end - part.first).sum()),
            unreached - part.masses(space.odds).sum(),
        )
    return summed([listed, tally_of(problem, space, parts, notes)])
