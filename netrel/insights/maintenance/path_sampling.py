"""Samples the windows that the Markov chain leaves undecided: those with many failures at once.

Failures arrive as one Poisson process, and one that hits a member that is already down is ignored. To have
more than `order` down at once takes more than `order` arrivals, so only such windows are drawn.
"""

from bisect import insort
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats, run_numbers
from netrel.insights.maintenance.markov_chain import Components, Failures, poisson_weights

Judge = Callable[[Sequence[Failures]], Flags]  # states × columns: whether each service is down

TAIL = 0.005  # on each side of a 99% confidence interval
FEWEST_WINDOWS = 20


@dataclass(frozen=True)
class Sampled:
    """By column: the chance of an interruption that comes only after more than `order` failures at once."""

    estimate: Floats
    low: Floats
    high: Floats


def sample_remainder(components: Components, order: int, judge: Judge, states: float, seed: int) -> Sampled:
    """Draws as many windows as pass through about this many states in all."""
    from scipy.special import betaincinv

    random = np.random.default_rng(seed)
    weights = poisson_weights(components.total_rate, order)
    weights[: order + 1] = 0
    mass = float(weights.sum())
    mean_arrivals = float(weights @ np.arange(len(weights))) / mass
    draws = max(FEWEST_WINDOWS, int(states / mean_arrivals))
    arrivals = random.choice(len(weights), draws, p=weights / mass)

    numbers: dict[Failures, int] = {(): 0}
    visited: list[int] = []
    starts: list[int] = []  # of each path's states before it has more than `order` failures, and of the rest
    for path in _paths(components, arrivals.tolist(), random):
        beyond = next((place for place, state in enumerate(path) if len(state) > order), None)
        if beyond is not None:
            starts += len(visited), len(visited) + beyond
            visited += [numbers.setdefault(state, len(numbers)) for state in path]
    fails = judge(list(numbers))
    hits = np.zeros(fails.shape[1])
    if starts:
        met = np.logical_or.reduceat(fails[visited], starts, axis=0)
        hits += (met[1::2] & ~met[::2]).sum(axis=0)
    # Clopper and Pearson's interval.
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), draws - hits + 1, TAIL), 0)
    high = np.where(hits < draws, betaincinv(hits + 1, np.maximum(draws - hits, 1), 1 - TAIL), 1)
    return Sampled(mass * hits / draws, mass * low, mass * high)


def _paths(
    components: Components, arrivals: list[int], random: np.random.Generator
) -> Iterable[list[Failures]]:
    """For each window, its states in order, from everything up."""
    component_of = run_numbers(np.array(components.members))  # by member
    shares = components.failure_rates[component_of]
    members = random.choice(len(shares), sum(arrivals), p=shares / shares.sum())
    times = random.random(len(members))
    with np.errstate(divide="ignore"):
        ends = times + random.exponential(1, len(members)) / components.repair_rates[component_of[members]]
    drawn = list(
        zip(*(column.tolist() for column in (times, ends, members, component_of[members])), strict=True)
    )
    first = 0
    for count in arrivals:
        down_until: dict[int, float] = {}
        changes = []
        for start, end, member, component in sorted(drawn[first : first + count]):
            if down_until.get(member, 0) <= start:
                down_until[member] = end
                changes.append((start, False, component))
                if end < 1:
                    changes.append((end, True, component))
        first += count
        failed: list[int] = []
        path: list[Failures] = [()]
        for _, is_repair, component in sorted(changes):
            if is_repair:
                failed.remove(component)
            else:
                insort(failed, component)
            path.append(tuple(failed))
        yield path
