"""The multicommodity flow problem that the traffic engines take, as arrays.

Everything that can go wrong is a basic event with two outcomes, and basic events are independent. One that is
down puts a limit on some arcs: 0 for a failed link, node or risk, and a lower capacity for one step of a
multi-state link. Amounts and capacities are shares of all the traffic.

The engines work with *loss*, which is 1 minus the carried share, since a small loss keeps its digits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, ranks_in_runs, sums

TIE = 1e-10  # relative; a load, a delay or a share this close to its limit is taken to equal it
ROUNDING = 1e-12  # relative; taken off every proof of loss
SOME_LOSS = 1e-300  # stands for a loss that is proven to be above 0, and no more


@dataclass(frozen=True, eq=False)
class Traffic:
    """The arcs, the demand of each pair of nodes, and the basic events."""

    nodes: int
    tails: Indices  # by arc
    heads: Indices
    capacity: Floats  # at its best, above 0
    classes: Indices  # by pair; class 0 has the highest priority
    sources: Indices
    targets: Indices
    amounts: Floats
    budgets: Floats  # by class: max_delay × total / packet size, or infinity
    priority: bool  # whether a class gets only what the higher ones leave
    limits: Floats  # events × arcs; infinite where a basic event has no effect, which is never everywhere
    down: Floats  # by event
    up: Floats

    @cached_property
    def totals(self) -> Floats:
        """The demand of each class."""
        return self.by_class(self.amounts)

    @cached_property
    def limited(self) -> Indices:
        """The classes that have a delay limit."""
        return np.flatnonzero(np.isfinite(self.budgets))

    @property
    def has_delay(self) -> bool:
        """Whether any class has a delay limit."""
        return len(self.limited) > 0

    @property
    def curves(self) -> int:
        """Curve 0 is the loss of the class that loses most. Under priority, each class adds its own."""
        return 1 + len(self.budgets) if self.priority else 1

    @cached_property
    def scale(self) -> Floats:
        """The most that each arc can be asked to carry."""
        return np.minimum(self.capacity, 1.0)

    @cached_property
    def incoming(self) -> list[Indices]:
        """The arcs in groups, so that no two in a group have the same head."""
        order = np.argsort(self.heads, kind="stable")
        ranks = ranks_in_runs(self.heads[order])
        return [order[ranks == rank] for rank in range(ranks.max() + 1)]

    def by_class(self, by_pair: Floats) -> Floats:
        """The sum of a value over the pairs of each class."""
        return sums(self.classes, by_pair, len(self.budgets))

    def capacities(self, down: Flags) -> Floats:
        """States × arcs, from states × events."""
        capacities = np.tile(self.capacity, (len(down), 1))
        states, events = np.nonzero(down)
        ranks = ranks_in_runs(states)
        for rank in range(ranks.max(initial=-1) + 1):
            rows = states[ranks == rank]
            capacities[rows] = np.minimum(capacities[rows], self.limits[events[ranks == rank]])
        return capacities

    def needed(self, loads: Floats, capacities: Floats) -> Flags:
        """States × events: those whose failure could spoil a routing with these loads on the arcs."""
        events, arcs = np.nonzero(np.isfinite(self.limits))
        limits = self.limits[events, arcs]
        # Any cut in capacity lengthens a queue, even if the load still fits.
        hurts = (loads[:, arcs] > (0 if self.has_delay else limits)) & (limits < capacities[:, arcs])
        return np.logical_or.reduceat(hurts, np.flatnonzero(ranks_in_runs(events) == 0), axis=1)


def allowed_losses(levels: Floats) -> Floats:
    """The most loss that meets each level. All of the traffic means every pair, however small."""
    return np.where(levels < 1, 1 - levels + 2 * TIE * levels, 0.0)


def straddles(low: Floats, high: Floats, allowed: Floats) -> Flags:
    """Whether bounds on a loss leave each level undecided. Levels are the last axis."""
    return (low[..., None] <= allowed) & (high[..., None] > allowed)
