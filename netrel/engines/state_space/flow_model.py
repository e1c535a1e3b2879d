"""Bounds on a wide flow's failure as functions of the events' probabilities, for the insights.

Invariant: each bound holds state by state, so it holds for any probabilities and given any event's state.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.frontier.decision_diagram import Conditionals, Diagram
from netrel.engines.frontier.minimal_cuts import likeliest_cuts
from netrel.engines.frontier.series_parallel import CutSet
from netrel.engines.state_space.regions import Regions


@dataclass(frozen=True, eq=False)
class BoxModel:
    """The boxes of a flow. The steps of multi-state links come after the graph's events, and never vary."""

    regions: Regions
    steps_down: Floats

    @property
    def work(self) -> int:
        """Multiply-adds for each column that `failure` is given."""
        return self.regions.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds for each column of event unavailabilities."""
        return self.regions.failure(np.vstack([down, np.repeat(self.steps_down[:, None], down.shape[1], 1)]))

    def conditionals(self, down: Floats) -> Conditionals:
        """The lower bound given that each event is down and up, and the gaps above those."""
        given = self.regions.conditionals(np.append(down, self.steps_down))
        rows = given.if_down, given.if_up, given.birnbaum, given.gap_if_down, given.gap_if_up
        if_down, if_up, birnbaum, gap_if_down, gap_if_up = (row[: len(down)] for row in rows)
        return Conditionals(if_down, if_up, birnbaum, gap_if_down, gap_if_up)

    def cuts(self, down: Floats, count: int) -> tuple[list[CutSet], bool]:
        """The likeliest minimal cuts, and whether it is sure that no likelier one was missed."""
        with_steps = np.append(down, self.steps_down)
        found, complete = self.regions.cuts(with_steps, np.arange(len(with_steps)) < len(down), count)
        return [(math.prod(down[cut]), sum(1 << event for event in cut.tolist())) for cut in found], complete


Model = BoxModel | Diagram


@dataclass(frozen=True, eq=False)
class BoundingPair:
    """Answers as a pruned Diagram does, with the lower bound from one model and the upper from another."""

    lower: Model
    upper: Model

    @property
    def work(self) -> int:
        """Multiply-adds for each column that `failure` is given."""
        return self.lower.work + (self.upper.work if self.upper is not self.lower else 0)

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds for each column of event unavailabilities."""
        low, high = self.lower.failure(down)
        return low, high if self.upper is self.lower else np.maximum(low, self.upper.failure(down)[1])

    def conditionals(self, down: Floats) -> Conditionals:
        """The lower bound given that each event is down and up, and the gaps above those."""
        low = self.lower.conditionals(down)
        if self.upper is self.lower:
            return low
        high = self.upper.conditionals(down)
        gap_if_down = np.maximum(high.if_down + high.gap_if_down - low.if_down, 0)
        gap_if_up = np.maximum(high.if_up + high.gap_if_up - low.if_up, 0)
        return replace(low, gap_if_down=gap_if_down, gap_if_up=gap_if_up)

    def cuts(self, down: Floats, count: int, work: float) -> tuple[list[CutSet], bool]:
        """Cuts of the network, and whether it is sure that they are minimal and the likeliest."""
        if isinstance(self.lower, BoxModel):
            return self.lower.cuts(down, count)
        return likeliest_cuts(self.lower, down, count, work)[0], False
