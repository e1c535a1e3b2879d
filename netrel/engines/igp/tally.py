"""Routes states in batches, spread over the workers, and adds up what they find.

The batches do not depend on the number of workers, and are added in their own order. So the sums have
the same bytes on any machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

import numpy as np

from netrel.engines.arrays import Floats, batches_by, chunks
from netrel.engines.igp.problem import RoutingProblem, States, stacked
from netrel.engines.igp.router import Router
from netrel.engines.igp.state_space import Children, StateSpace
from netrel.runtime import progress
from netrel.runtime.workers import threaded_map

BATCH_WORK = 4e6  # a small fraction of a second
BATCHES_AT_ONCE = 256  # whose sums are held in memory together
SETUP_WORK = 100  # a batch also does at least this much for each flow, to repay laying out its tables


@dataclass(frozen=True)
class Tally:
    """Sums over some states, each weighed by its probability or by what it stands for in a sample."""

    states: int
    work: int
    working: float
    broken: float  # with a flow that has no path or is too slow
    overload: Floats  # by link
    unserved: Floats  # by flow
    failing_states: States
    failing_weights: Floats
    peaks: Floats  # of the states that are not broken: each highest utilization, rising
    peak_weights: Floats

    @property
    def failing(self) -> float:
        return float(self.failing_weights.sum())

    def scaled(self, factor: float) -> "Tally":
        """The same states with every weight multiplied."""
        weighed = ("working", "broken", "overload", "unserved", "failing_weights", "peak_weights")
        return replace(self, **{name: getattr(self, name) * factor for name in weighed})


@dataclass(frozen=True)
class Weighted:
    """States that are given one by one."""

    states: States
    weights: Floats


def summed(tallies: Sequence[Tally]) -> Tally:
    """One tally for the states of several."""
    if len(tallies) == 1:
        return tallies[0]
    peaks, peak_weights = _merged(
        np.concatenate([each.peaks for each in tallies]),
        np.concatenate([each.peak_weights for each in tallies]),
    )
    return Tally(
        states=sum(each.states for each in tallies),
        work=sum(each.work for each in tallies),
        working=sum(each.working for each in tallies),
        broken=sum(each.broken for each in tallies),
        overload=np.sum([each.overload for each in tallies], axis=0),
        unserved=np.sum([each.unserved for each in tallies], axis=0),
        failing_states=stacked([each.failing_states for each in tallies]),
        failing_weights=np.concatenate([each.failing_weights for each in tallies]),
        peaks=peaks,
        peak_weights=peak_weights,
    )


def listed_batches(problem: RoutingProblem, states: Weighted, state_work: float) -> list[Weighted]:
    """The states in parts of about equal work, given what one state is expected to take."""
    parts = chunks(len(states.states), _batch_size(problem, state_work))
    return [Weighted(states.states[rows], states.weights[rows]) for rows in parts]


def child_batches(problem: RoutingProblem, states: Children, state_work: float) -> list[Children]:
    """The same for states that the workers will spell out themselves."""
    counts = states.end - states.first
    parts = batches_by(np.cumsum(counts) // _batch_size(problem, state_work), np.arange(len(counts)))
    return [Children(states.parents[rows], states.first[rows], states.end[rows]) for rows in parts]


def _batch_size(problem: RoutingProblem, state_work: float) -> int:
    return max(1, int(max(BATCH_WORK, SETUP_WORK * len(problem.amounts)) / state_work))


def tally_of(
    problem: RoutingProblem,
    space: StateSpace,
    parts: Sequence[Children | Weighted],
    notes: Sequence[str] = (),
) -> Tally:
    """Routes every batch. A batch's note is shown as progress when it starts."""
    route, jobs = partial(_route_batch, problem, space), list(zip_longest(parts, notes))
    return summed([summed(threaded_map(route, jobs[group])) for group in chunks(len(jobs), BATCHES_AT_ONCE)])


def _route_batch(
    problem: RoutingProblem, space: StateSpace, job: tuple[Children | Weighted, str | None]
) -> Tally:
    batch, note = job
    if note:
        progress.note(note)
    if isinstance(batch, Weighted):
        states, weights = batch.states, batch.weights
    else:
        states = batch.states()
        weights = np.exp(space.odds.log_probabilities(states))
    routed = Router(problem).route(space.in_problem_terms(states), "totals", weights)
    peaks, peak_weights = _merged(routed.peak[~routed.broken], weights[~routed.broken])
    return Tally(
        states=len(states),
        work=routed.work,
        working=float(weights[~routed.fails].sum()),
        broken=float(weights[routed.broken].sum()),
        overload=routed.overload_mass,
        unserved=routed.unserved_mass,
        failing_states=states[routed.fails],
        failing_weights=weights[routed.fails],
        peaks=peaks,
        peak_weights=peak_weights,
    )


def _merged(peaks: Floats, weights: Floats) -> tuple[Floats, Floats]:
    distinct, which = np.unique(peaks, return_inverse=True)
    return distinct, np.bincount(which, weights, len(distinct)).astype(np.float64)
