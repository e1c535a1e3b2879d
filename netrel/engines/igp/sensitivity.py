"""Birnbaum importance without monotony, from pairs of routed states that differ in one event.

An event is *critical* in a state of the others if it changes the outcome, for the worse or the better.
Birnbaum importance is the probability of the first less that of the second.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, batches_by, ranges, run_numbers, sums
from netrel.engines.igp.problem import NO_EVENT, States
from netrel.engines.igp.search import Outcome
from netrel.engines.igp.state_space import Odds, logs

PAIRS_AT_ONCE = 1 << 21  # for the sake of memory
CANCELLATION = 1e-3  # a difference under this share of its terms is summed afresh, to keep its digits


@dataclass(frozen=True)
class Critical:
    """For each event, the probability that the others are in a state where it decides the outcome."""

    harms: Floats
    helps: Floats


class FailingStates:
    """The failing states of a search, read at any probabilities. Events are positions in its space."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.states = outcome.listed.failing_states
        self.count = len(outcome.space.events)

    def listed_mass(self, odds: Odds) -> float:
        """The lower bound on failure."""
        return float(np.exp(odds.log_probabilities(self.states)).sum())

    def unreached(self, odds: Odds) -> float:
        """The width of the bounds."""
        return self.outcome.tree.unreached(odds) if self.outcome.tree else 0.0

    def sampled_mass(self, odds: Odds) -> float:
        """An estimate of the failing part of the unreached mass, by likelihood ratios."""
        if self.outcome.sample is None:
            return 0.0
        tally, own = self.outcome.sample.tally, self.outcome.space.odds
        ratios = odds.log_probabilities(tally.failing_states) - own.log_probabilities(tally.failing_states)
        return float(np.exp(np.minimum(logs(tally.failing_weights) + ratios, 0)).sum())

    def conditionals(self, odds: Odds) -> tuple[Floats, Floats]:
        """Lower bounds on failure, given that each event happens, and given that it does not."""
        own = odds.log_probabilities(self.states)
        rows, columns = np.nonzero(self.states != NO_EVENT)
        events = self.states[rows, columns].astype(np.intp)
        if_down = sums(events, np.exp(own[rows] - odds.log_down[events]), self.count)
        total = float(np.exp(own).sum())
        if_up = total - sums(events, np.exp(own[rows]), self.count)
        afresh = if_up <= CANCELLATION * total
        if_up[~afresh] /= np.exp(odds.log_up[~afresh])
        for event in np.flatnonzero(afresh):
            if_up[event] = np.exp(own[(self.states != event).all(axis=1)] - odds.log_up[event]).sum()
        return if_down, if_up

    def critical(self, odds: Odds) -> Critical:
        """From the enumerated states alone."""
        own = odds.log_probabilities(self.states)
        (harmed, harmful), (helped, helpful) = self._repairs_that_mend, self._failures_that_mend
        return Critical(
            sums(harmful, np.exp(own[harmed] - odds.log_down[harmful]), self.count),
            sums(helpful, np.exp(own[helped] - odds.log_up[helpful]), self.count),
        )

    def includes(self, states: States) -> Flags:
        """Whether each of some enumerated states fails."""
        if not len(self.states):
            return np.zeros(len(states), np.bool_)
        return ~self._works(self._event_keys[states].sum(axis=1))

    @cached_property
    def _event_keys(self) -> Indices:
        """A state's key is the sum of these. Among ten million look-ups, a false match has odds near 1e-6."""
        return np.append(np.random.default_rng(0).integers(-(2**63), 2**63 - 1, self.count), 0)

    @cached_property
    def _keys(self) -> Indices:
        keys: Indices = self._event_keys[self.states].sum(axis=1)
        return keys

    @cached_property
    def _sorted_keys(self) -> Indices:
        return np.sort(self._keys)

    def _works(self, keys: Indices) -> Flags:
        """For states that are known to have been routed."""
        places = np.minimum(np.searchsorted(self._sorted_keys, keys), len(self._keys) - 1)
        works: Flags = self._sorted_keys[places] != keys
        return works

    @cached_property
    def _repairs_that_mend(self) -> tuple[Indices, Indices]:
        """Each failing state and event of it, without which it works."""
        rows, columns = np.nonzero(self.states != NO_EVENT)
        events = self.states[rows, columns].astype(np.intp)
        mended = self._works(self._keys[rows] - self._event_keys[events])
        return rows[mended], events[mended]

    @cached_property
    def _failures_that_mend(self) -> tuple[Indices, Indices]:
        """Each failing state and further event, with which it was routed and works."""
        space, tree = self.outcome.space, self.outcome.tree
        ends = space.run_ends(tree.limit if tree else 0, np.append(space.costs, 0)[self.states].sum(axis=1))
        found = [np.zeros((2, 0), np.intp)]
        for part in batches_by(np.cumsum(ends) // PAIRS_AT_ONCE, np.arange(len(ends))):
            rows, events = part[run_numbers(ends[part])], ranges(np.zeros_like(part), ends[part])
            pairs = np.array([rows, events])[:, self._works(self._keys[rows] + self._event_keys[events])]
            found.append(pairs[:, (self.states[pairs[0]] != pairs[1][:, None]).all(axis=1)])
        rows, events = np.hstack(found)
        return rows, events
