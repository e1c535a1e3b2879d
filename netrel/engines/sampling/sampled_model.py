"""Likelihood-ratio estimates of importance, cuts and failure, from a sample of failing states.

Invariant: the weighted states are distributed as failures are. So the share of them in which repairing one
event would restore the service estimates that event's criticality, and likelihood ratios carry the sample
over to other probabilities.

An event that is down far less often than the service is seldom in that sample, however much it matters. Its
Birnbaum importance is also measured by crude Monte Carlo, and the two estimates are combined with the balance
heuristic of multiple importance sampling. That of a single point of failure needs neither.
"""

import math
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, chunks, sums
from netrel.engines.frontier.decision_diagram import Conditionals
from netrel.engines.frontier.minimal_cuts import minimal
from netrel.engines.frontier.series_parallel import CutSet
from netrel.engines.graph import Graph
from netrel.engines.sampling.multilevel_splitting import FLOW_COST, KEPT_STATES, Sample, crude_states
from netrel.engines.structure_function import Levels, best_levels, fails

CRUDE_WORK = 3e8  # states × events × edges, which is about the work of the sample itself
FEWEST_CRUDE_STATES = 16  # even a rough figure shows an event that nearly always matters
ENOUGH_FAILURES = 25  # among crude states, for a standard error of a fifth
CELLS = 1 << 22  # events × states at one time, which bounds the memory


@dataclass(frozen=True)
class SampledModel:
    """A sample that answers the same questions as a Diagram."""

    graph: Graph
    sample: Sample

    @property
    def work(self) -> int:
        """Multiply-adds for each column that `failure` is given."""
        return int(self.sample.states.size)

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """The estimate for each column, twice: there are no proven bounds, unless the outcome was certain."""
        if not self.sample.count:
            # It stays certain unless an event that was always down can be up, or the other way round.
            if self.sample.failure:
                holds = (down[[event.up == 0 for event in self.graph.events]] == 1).all(axis=0)
                return 1.0 * holds, np.ones(len(holds))
            holds = (down[[event.down == 0 for event in self.graph.events]] == 0).all(axis=0)
            return np.zeros(len(holds)), 1.0 * ~holds
        estimates = np.array([self._estimate(column) for column in down.T])
        return estimates, estimates

    def conditionals(self, down: Floats) -> Conditionals:
        """Estimates of failure given that each event is down and up."""
        failure, weights = float(self.failure(down[:, None])[0][0]), self._weights(down)
        events, states = np.nonzero((self.sample.states == 0) & (weights > 0))
        restored = self._chance_of_working(self.sample.states, events, states)
        critical = sums(events, weights[states] * restored, len(down))
        birnbaum = np.divide(critical, down, out=np.zeros(len(down)), where=down > 0)
        # Summed directly, so that it is exactly 0 where every failure needs the event.
        if_up = sums(events, weights[states] * (1 - restored), len(down))
        if_up += np.array([weights[row > 0].sum() for row in self.sample.states])

        # The sample says as much of an event's Birnbaum importance as this many crude states would.
        worth = down * KEPT_STATES / failure if weights.any() else np.zeros(len(down))
        count = self._crude_count()
        rare = worth < count
        single = self._fails_alone() & (down < 1)
        measured = np.flatnonzero(rare & ~single)
        crude = self._crude_birnbaum(down, measured, count)
        birnbaum[measured] = (birnbaum[measured] * worth[measured] + crude * count) / (
            worth[measured] + count
        )
        # Failure given that an event is down is failure + (1 − down) × Birnbaum, and is at most 1.
        ceiling = np.minimum(np.divide(1 - failure, 1 - down, out=np.ones(len(down)), where=down < 1), 1)
        birnbaum = np.where(single, ceiling, np.minimum(birnbaum, ceiling))
        derived = rare & ((if_up > 0) | (not weights.any()))
        if_up[derived] = np.maximum(failure - down * birnbaum, 0)[derived]
        if_down = np.where(single, 1.0, np.minimum(failure + (1 - down) * birnbaum, 1))
        return Conditionals(if_down, if_up, birnbaum, np.zeros(len(down)), np.zeros(len(down)))

    def cuts(self, down: Floats, count: int) -> list[CutSet]:
        """The minimal cuts inside the sampled states, found by repairing whatever is not needed."""
        best = best_levels(self.graph, 1)
        states_down = (self.sample.states == 0) & (down > 0)[:, None]
        levels = np.unique(np.where(states_down, 0, best).astype(np.uint16), axis=1)
        levels = levels.compress(fails(self.graph, levels), axis=1)
        for event in np.argsort(down, kind="stable"):
            states = np.flatnonzero(levels[event] == 0)
            if len(states):
                levels[event, states] = best[event]
                levels[event, states[~fails(self.graph, levels[:, states])]] = 0
        sets = {tuple(np.flatnonzero(column == 0).tolist()) for column in levels.T}
        return minimal((math.prod(down[list(cut)]), sum(1 << event for event in cut)) for cut in sets)[:count]

    def _weights(self, down: Floats) -> Floats:
        weights = self.sample.weights.copy()
        for row, event, changed in zip(self.sample.states, self.graph.events, down, strict=True):
            if changed != event.down and event.down > 0 and event.up > 0:
                weights *= np.where(row == 0, changed / event.down, (1 - changed) / event.up)
        return weights

    def _estimate(self, down: Floats) -> float:
        """The sample has few states with an event down that `down` holds down, so crude ones may say more."""
        if any(q == 1 and event.up > 0 for q, event in zip(down, self.graph.events, strict=True)):
            failing = fails(self.graph, crude_states(self.graph, down, KEPT_STATES, self.sample.seed))
            if failing.sum() >= ENOUGH_FAILURES:
                return float(failing.mean())
        return min(1.0, float(self._weights(down).sum()))

    def _crude_count(self) -> int:
        graph = self.graph
        work = (1 + len(graph.events) * len(graph.edges)) * (FLOW_COST if graph.goal > 1 else 1)
        return int(np.clip(CRUDE_WORK / work, FEWEST_CRUDE_STATES, KEPT_STATES))

    def _crude_birnbaum(self, down: Floats, chosen: Indices, count: int) -> Floats:
        """The share of `count` random states in which each chosen event decides the outcome."""
        if not len(chosen):
            return np.zeros(0)
        drawn = crude_states(self.graph, down, count, self.sample.seed)
        levels, copies = np.unique(drawn, axis=1, return_counts=True)
        rows, states = np.divmod(np.arange(len(chosen) * len(copies)), len(copies))
        failing = self._fails_with(levels, chosen[rows], states, 0)
        rows, states = rows[failing], states[failing]
        restored = self._chance_of_working(levels, chosen[rows], states)
        return sums(rows, copies[states] * restored, len(chosen)) / count

    def _fails_alone(self) -> Flags:
        events = np.arange(len(self.graph.events))
        return self._fails_with(best_levels(self.graph, 1), events, 0 * events, 0)

    def _chance_of_working(self, levels: Levels, events: Indices, states: Indices) -> Floats:
        """For each event and state: the chance that the graph works once that event is up, at any level."""
        shares = [event.shares for event in self.graph.events]
        failing, total = np.zeros((2, len(events)))
        for level in range(max(map(len, shares), default=0)):
            share = np.array([own[level] if level < len(own) else 0.0 for own in shares])[events]
            rows = np.flatnonzero(share)
            failing[rows] += share[rows] * self._fails_with(levels, events[rows], states[rows], level + 1)
            total += share
        return np.asarray(1 - failing / total)

    def _fails_with(self, levels: Levels, events: Indices, states: Indices, level: int) -> Flags:
        """For each event and state: whether that state fails with that event set to `level`."""
        verdicts = np.zeros(len(events), dtype=bool)
        for batch in chunks(len(events), 1 + CELLS // (1 + len(levels) + len(self.graph.edges))):
            changed = levels[:, states[batch]]
            changed[events[batch], np.arange(changed.shape[1])] = level
            verdicts[batch] = fails(self.graph, changed)
        return verdicts
