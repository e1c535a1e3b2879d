"""Likelihood-ratio estimates of importance, cuts and failure, from a sample of failing states.

Invariant: the weighted states are distributed as failures are. So the share of them in which repairing one
event would restore the service estimates that event's criticality, and likelihood ratios carry the sample
over to other probabilities.
"""

import math
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.frontier.decision_diagram import Conditionals
from netrel.engines.frontier.minimal_cuts import minimal
from netrel.engines.frontier.series_parallel import CutSet
from netrel.engines.graph import Graph
from netrel.engines.sampling.multilevel_splitting import Sample
from netrel.engines.structure_function import best_levels, fails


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
        """The estimate for each column, twice: there are no proven bounds."""
        estimates = np.array([min(1.0, self._weights(column).sum()) for column in down.T])
        return estimates, estimates

    def conditionals(self, down: Floats) -> Conditionals:
        """Estimates of failure given that each event is down and up."""
        weights = self._weights(down)
        events, states = np.nonzero(self.sample.states == 0)
        repaired = self.sample.states[:, states]
        repaired[events, np.arange(len(states))] = best_levels(self.graph, 1)[events, 0]
        critical = np.bincount(events, weights[states] * ~fails(self.graph, repaired), len(down))
        birnbaum = np.divide(critical, down, out=np.zeros(len(down)), where=down > 0)
        if_up = np.maximum(weights.sum() - critical, 0)
        return Conditionals(
            np.minimum(if_up + birnbaum, 1), if_up, birnbaum, np.zeros(len(down)), np.zeros(len(down))
        )

    def cuts(self, down: Floats, count: int) -> list[CutSet]:
        """The minimal cuts inside the sampled states, found by repairing whatever is not needed."""
        best = best_levels(self.graph, 1)
        levels = np.unique(np.where(self.sample.states == 0, 0, best).astype(np.uint16), axis=1)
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
