"""The Markov chain of the states with at most some number of failures, solved by uniformization.

Invariant: a path counts as interrupted only if it meets a failing state before it leaves these states, and
every path that leaves them first is counted as undecided. Only non-negative terms are summed, so a small
probability keeps its digits. Nothing assumes that the service is monotone.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, sums

Failures = tuple[int, ...]  # the failed components, rising; a bundle appears once for each failed member

MOST_DENSE_STATES = 600  # past this, squaring the transition matrix takes seconds
DENSE_SPEED = 20  # multiply-adds of a dense product that take as long as one of a sparse product
STEP_OVERHEAD = 20_000  # of one step, in sparse multiply-adds


@dataclass(frozen=True)
class Components:
    """Things that fail and are repaired independently. Rates are a member's, in units of the window."""

    members: tuple[int, ...]
    failure_rates: Floats
    repair_rates: Floats  # 0 where there is no repair

    @property
    def total_rate(self) -> float:
        """The rate of failures while everything is up."""
        return float(self.failure_rates @ np.array(self.members))


@dataclass(frozen=True)
class StateSpace:
    """The states, those with the fewest failures first, and each pair of them that one failure parts."""

    states: list[Failures]
    first_of_top: int  # the first state with the most failures
    is_complete: bool  # no state has more failures
    before: Indices  # by pair
    after: Indices
    component: Indices
    failed: Indices  # how many of that component's members are down in `after`


def state_count(members: tuple[int, ...], order: int) -> float:
    """How many states have at most `order` failures."""
    counts = np.ones(1)
    for size in members:
        counts = np.convolve(counts, np.ones(min(size, order) + 1))[: order + 1]
    return float(counts.sum())


@lru_cache(maxsize=16)
def state_space(members: tuple[int, ...], order: int) -> StateSpace:
    """The states with at most `order` failures. Those of a lower order keep their numbers."""
    states: list[Failures] = [()]
    pairs: list[tuple[int, int, int, int]] = []
    first = 0
    for _ in range(order):
        number = {state: index for index, state in enumerate(states[first:], first)}
        first = len(states)
        for state in number:
            for added in range(state[-1] if state else 0, len(members)):
                if state.count(added) < members[added]:
                    states.append((*state, added))
        for index, state in enumerate(states[first:], first):
            pairs += [
                (number[state[:place] + state[place + 1 :]], index, component, state.count(component))
                for place, component in enumerate(state)
                if place == 0 or state[place - 1] != component
            ]
    columns = np.array(pairs, np.intp).reshape(-1, 4).T
    return StateSpace(states, first, order >= sum(members), *columns)


def solving_work(components: Components, order: int, states: float, columns: int) -> float:
    """About how many multiply-adds `absorption` takes."""
    fastest = np.sort(np.repeat(components.repair_rates, components.members))[::-1][:order]
    return min(_costs(components.total_rate + float(fastest.sum()), order, states, columns))


def absorption(components: Components, space: StateSpace, fails: Flags) -> tuple[Floats, Floats]:
    """For each column of `fails`: the chances of an interruption, and of leaving the states before one."""
    order, count = len(space.states[-1]), len(space.states)
    step, leaves, rate = _uniformized(components, space)
    by_steps, by_squaring = _costs(rate, order, count, fails.shape[1])
    if by_squaring < by_steps:
        found = np.array([_by_squaring(step.toarray(), leaves, rate, order, own) for own in fails.T])
        return found[:, 0], found[:, 1]
    mass = np.zeros(fails.shape)
    mass[0] = 1
    interrupted, undecided = np.zeros((2, fails.shape[1]))
    # A step counts if the window holds at least that many steps.
    reached = np.append(np.cumsum(poisson_weights(rate, order)[::-1])[::-1], 0)
    for this, following in zip(reached[:-1].tolist(), reached[1:].tolist(), strict=True):
        absorbed = mass * fails
        interrupted += this * absorbed.sum(axis=0)
        mass -= absorbed
        undecided += following * (leaves @ mass)
        mass = step @ mass
    return np.minimum(interrupted, 1.0), undecided


def poisson_weights(mean: float, order: int) -> Floats:
    """Poisson probabilities from 0 up, until the rest is negligible even beside that of `order`."""
    counts = np.arange(_terms(mean, order))
    log_factorials = np.append(0, np.cumsum(np.log(counts[1:])))
    weights: Floats = np.exp(counts * math.log(mean) - mean - log_factorials)
    return weights / float(weights.sum())


def _terms(mean: float, order: int) -> int:
    return math.ceil(mean + 9 * math.sqrt(mean)) + order + 12


def _costs(rate: float, order: int, states: float, columns: int) -> tuple[float, float]:
    """The work of stepping, which grows with the fastest rate, and that of squaring, which hardly does."""
    by_steps = _terms(rate, order) * (STEP_OVERHEAD + states * (2 * order + 5) * columns)
    if states > MOST_DENSE_STATES:
        return by_steps, math.inf
    products = math.log2(2 + rate) + _terms(1, order)
    return by_steps, columns * products * (STEP_OVERHEAD + states**3 / DENSE_SPEED)


def _uniformized(components: Components, space: StateSpace) -> tuple[Any, Floats, float]:
    """One step as a sparse matrix (to, from), each state's chance of leaving in it, and the steps' rate."""
    from scipy.sparse import csr_array

    count, each = len(space.states), components.failure_rates[space.component]
    failing = (np.array(components.members)[space.component] - space.failed + 1) * each
    repairing = space.failed * components.repair_rates[space.component]
    leaving = np.zeros(count)
    if not space.is_complete:
        still_to_fail = components.total_rate - sums(space.after, space.failed * each, count)
        leaving[space.first_of_top :] = np.maximum(still_to_fail[space.first_of_top :], 0)
    out = leaving + sums(space.before, failing, count) + sums(space.after, repairing, count)
    rate, own = float(out.max()), np.arange(count)
    places = (
        np.concatenate([space.after, space.before, own]),
        np.concatenate([space.before, space.after, own]),
    )
    chances = np.concatenate([failing, repairing, rate - out]) / rate
    return csr_array((chances, places), shape=(count, count)), leaving / rate, rate


def _by_squaring(step: Floats, leaves: Floats, rate: float, order: int, fails: Flags) -> tuple[float, float]:
    """For repairs that are very quick beside the window: solves a short time, and doubles it repeatedly."""
    count = len(fails)
    whole = np.eye(count + 1)  # a failing state, and the extra one for "left", keep what they get
    working = np.flatnonzero(~fails)
    whole[:count, working], whole[count, working] = step[:, working], leaves[working]
    doublings = max(0, math.ceil(math.log2(rate)))
    power, total = np.eye(count + 1), np.zeros_like(whole)
    for weight in poisson_weights(rate / 2**doublings, order):
        total += weight * power
        power = whole @ power
    for _ in range(doublings):
        total = total @ total
        total /= total.sum(axis=0)  # rounding would otherwise double each time
    return min(1.0, float(total[:count, 0][fails].sum())), float(total[count, 0])
