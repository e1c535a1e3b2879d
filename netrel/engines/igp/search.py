"""State enumeration with proven bounds, and stratified sampling of the rest.

A failure can help, so no state's outcome is inferred from another's. The states that were routed and
fail give the lower bound. Adding all that were not routed gives the upper bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats, Indices, chunks
from netrel.engines.igp.problem import NO_EVENT, RoutingProblem
from netrel.engines.igp.state_space import Children, StateSpace, Tree
from netrel.engines.igp.strata import Strata, gamma_interval
from netrel.engines.igp.tally import Tally, Weighted, batches, summed, tally_of
from netrel.runtime import progress

WORK = 6e8  # at effort 1, in the router's units: about 20 s on one core
MOST_COMPLETE = 2**18  # a case with no more states than this has them all routed, and is exact
CHEAP_WORK = 5e6  # this much is spent even past the tolerance, since it sharpens importance unnoticed
CHEAP_TOLERANCE = 1e-9
GROWTH = 16  # each round has at most this many times the states so far, so it aims from a fresh lower bound
SAMPLED_SHARE = 0.1  # of the work, kept for sampling what enumeration does not reach
FIRST_DRAWS = 2000
FEW_DRAWS = 300  # where the bounds meet the tolerance, the sample only places the figure between them
MOST_DRAWS = 2_000_000  # in one round, for the sake of memory
DRAW_WORK = 10  # of drawing one failure of one state
BATCHES_PER_NOTE = 64  # progress is reported between groups of this many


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
class Sample:
    """An unbiased picture of the states that were not enumerated."""

    tally: Tally
    strata: Strata
    draws: int
    heaviest: float  # the most that one draw stands for
    failing_variance: float
    working_variance: float

    def interval(self, masses: Floats) -> tuple[Floats, Floats]:
        """A 99% interval around any masses that the sample estimates."""
        low, high = gamma_interval(masses, masses * self.heaviest, self.heaviest)
        return low, high + self.strata.undrawn

    def failing_interval(self) -> tuple[float, float]:
        """The same for the failing mass, but narrower."""
        failing, working = self.tally.failing, self.tally.working
        rarer, variance = min((failing, self.failing_variance), (working, self.working_variance))
        lows, highs = gamma_interval(np.array([rarer]), np.array([variance]), self.heaviest)
        low, high = float(lows[0]), float(highs[0])
        if rarer != failing:
            low, high = failing + working - high, failing + working - low
        return max(0.0, low), high + self.strata.undrawn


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
    tree = space.tree(0)
    assert tree is not None
    first = np.append(NO_EVENT, np.arange(len(space.events))).astype(np.int32)[:, None]
    listed = tally_of(problem, space, [Weighted(first, np.exp(space.odds.log_probabilities(first)))])

    complete = StateSpace.complete(events.down, events.up, events.chains)
    state_work = listed.work / listed.states
    if not aim.sample and complete.complete_count <= min(MOST_COMPLETE, budget / state_work):
        states = complete.every_state()
        weighted = Weighted(states, np.exp(complete.odds.log_probabilities(states)))
        return Outcome(
            complete, None, tally_of(problem, complete, batches(problem, weighted, state_work)), 0, None
        )

    if not aim.sample:
        tree, listed = _enumerate(problem, space, tree, listed, aim)
    unreached = tree.unreached(space.odds)
    if not unreached:
        return Outcome(space, tree, listed, 0.0, None)
    sampler = _Sampler(problem, space, Strata(tree, space.odds), state_work, aim.seed)
    if aim.sample:
        sample = sampler.narrowed(listed.failing, aim.tolerance, budget - listed.work)
    elif unreached <= aim.tolerance * (listed.failing + unreached):
        sample = sampler.extended(FEW_DRAWS)
    else:
        sample = sampler.narrowed(listed.failing, aim.tolerance, budget * SAMPLED_SHARE)
    return Outcome(space, tree, listed, unreached, sample)


def _enumerate(
    problem: RoutingProblem, space: StateSpace, tree: Tree, listed: Tally, aim: Aim
) -> tuple[Tree, Tally]:
    budget = WORK * aim.effort * (1 - SAMPLED_SHARE)
    while unreached := tree.unreached(space.odds):
        wanted, spendable = _wanted_gap(listed.failing, unreached, aim), budget
        if unreached <= wanted:
            wanted, spendable = CHEAP_TOLERANCE * listed.failing, min(budget, CHEAP_WORK)
        state_work = listed.work / listed.states
        most = min(tree.count * GROWTH, spendable / state_work)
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
    parts = batches(problem, states, listed.work / listed.states)
    for group in chunks(len(parts), BATCHES_PER_NOTE):
        gap = unreached / (listed.failing + unreached) if unreached > 0 else 0
        progress.note(f"{listed.states:,} failure states routed, gap {gap:.2g}")
        found = tally_of(problem, space, parts[group])
        unreached -= found.working + found.failing
        listed = summed([listed, found])
    return listed


class _Sampler:
    """Draws in rounds. The sample so far is the rounds' mean, weighted by their sizes."""

    def __init__(
        self, problem: RoutingProblem, space: StateSpace, strata: Strata, state_work: float, seed: int
    ) -> None:
        self.problem, self.space, self.strata = problem, space, strata
        self.state_work = state_work * strata.mean_failures
        self.random = np.random.default_rng(seed)
        self.sample: Sample | None = None

    def extended(self, draws: int) -> Sample:
        """The sample with one more round."""
        draw, old = self.strata.draw(draws, self.random), self.sample
        parts = batches(self.problem, Weighted(draw.states, draw.weights), self.state_work)
        share = draws / (draws + (old.draws if old else 0))
        tally, units = tally_of(self.problem, self.space, parts).scaled(share), draw.unit_weights * share
        failures = (tally.failing_states != NO_EVENT).sum(axis=1)
        failing = float((tally.failing_weights * units[failures]).sum())
        working = max(0.0, float((self.strata.masses * units).sum()) * share - failing)
        heaviest = float(units.max())
        if old:
            tally = summed([old.tally.scaled(1 - share), tally])
            failing += old.failing_variance * (1 - share) ** 2
            working += old.working_variance * (1 - share) ** 2
            heaviest, draws = max(heaviest, old.heaviest * (1 - share)), draws + old.draws
        self.sample = Sample(tally, self.strata, draws, heaviest, failing, working)
        return self.sample

    def narrowed(self, listed_failing: float, tolerance: float, budget: float) -> Sample:
        """Draws until the interval is within the tolerance, or the budget is spent."""
        sample = self.extended(int(min(FIRST_DRAWS, max(FEW_DRAWS, budget / self.state_work))))
        while True:
            low, high = sample.failing_interval()
            gap = (high - low) / (listed_failing + high)
            work_each = sample.tally.work / sample.draws + DRAW_WORK * self.strata.mean_failures
            affordable = budget / work_each - sample.draws
            if gap <= tolerance or affordable < sample.draws / 10:
                return sample
            progress.note(f"{sample.draws:,} failure states sampled, gap {gap:.2g}")
            # The width falls with the square root of the draws. A fifth more saves a last small round.
            needed = sample.draws * (1.2 * (gap / max(tolerance, 1e-9)) ** 2 - 1)
            sample = self.extended(math.ceil(min(needed, affordable, 3 * sample.draws, MOST_DRAWS)))
