"""The multicommodity flow problem that the traffic engines take, as arrays.

Everything that can go wrong is a basic event with two outcomes, and basic events are independent. One that is
down puts a limit on some arcs: 0 for a failed link, node or risk, and a lower capacity for one step of a
multi-state link. A *fault* is a basic event or a voting gate over other faults; the events are numbered
first. Amounts and capacities are shares of all the traffic.

The engines work with *loss*, which is 1 minus the carried share, since a small loss keeps its digits.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, batches_by, ranks_in_runs, sums

TIE = 1e-10  # relative; a load, a delay or a share this close to its limit is taken to equal it
ROUNDING = 1e-12  # relative; taken off every proof of loss
SOME_LOSS = 1e-300  # stands for a loss that is proven to be above 0, and no more


@dataclass(frozen=True)
class VotingGate:
    """A k-of-n fault. It is down when fewer than `at_least` of its inputs are up."""

    inputs: tuple[int, ...]  # faults before this one
    at_least: int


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
    limits: Floats  # faults × arcs; infinite where a fault has no effect
    down: Floats  # by event
    up: Floats
    gates: tuple[VotingGate, ...] = ()
    # Where a pair with an end that is down is left out of the demand: the nodes that each fault takes down.
    endpoint_faults: dict[int, tuple[int, ...]] = field(default_factory=dict)

    @cached_property
    def totals(self) -> Floats:
        """The demand of each class. One with none left counts as 1, so that the share it loses is 0."""
        totals = self.by_class(self.amounts)
        return np.where(totals > 0, totals, 1.0)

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

    @cached_property
    def arcs_by_head(self) -> tuple[Indices, Indices, Indices]:
        """The arcs sorted by head, where each head's run starts, and those heads."""
        order = np.argsort(self.heads, kind="stable")
        heads, starts = np.unique(self.heads[order], return_index=True)
        return order, starts, heads

    def by_class(self, by_pair: Floats) -> Floats:
        """The sum of a value over the pairs of each class."""
        return sums(self.classes, by_pair, len(self.budgets))

    @cached_property
    def endpoint_events(self) -> Flags:
        """By event: whether its failure can take traffic out of the demand."""
        flags = np.zeros((1, len(self.limits)), dtype=bool)
        flags[0, list(self.endpoint_faults)] = True
        return np.asarray(self._events_under(flags)[0])

    def faults(self, down: Flags) -> Flags:
        """States × faults, from states × events."""
        if not self.gates:
            return down
        faults = np.hstack([down, np.zeros((len(down), len(self.gates)), dtype=bool)])
        for number, gate in enumerate(self.gates, len(self.down)):
            faults[:, number] = (~faults[:, list(gate.inputs)]).sum(axis=1) < gate.at_least
        return faults

    def capacities(self, down: Flags) -> Floats:
        """States × arcs, from states × events."""
        capacities = np.tile(self.capacity, (len(down), 1))
        states, faults = np.nonzero(self.faults(down))
        ranks = ranks_in_runs(states)
        for rank in range(ranks.max(initial=-1) + 1):
            rows = states[ranks == rank]
            capacities[rows] = np.minimum(capacities[rows], self.limits[faults[ranks == rank]])
        return capacities

    def needed(self, loads: Floats, capacities: Floats) -> Flags:
        """States × events: those that could spoil a routing with these loads, or change the demand."""
        needed = np.zeros((len(self.limits), len(loads)), dtype=bool)
        loads, capacities = np.ascontiguousarray(loads.T), np.ascontiguousarray(capacities.T)
        for faults, arcs, limits in self._limit_groups:
            # Any cut in capacity lengthens a queue, even if the load still fits.
            needed[faults] |= (loads[arcs] > (0 if self.has_delay else limits)) & (limits < capacities[arcs])
        return self._events_under(needed.T) | self.endpoint_events

    def ends_down(self, down: Flags) -> frozenset[int]:
        """The nodes whose traffic is left out in one state of the events."""
        faults = self.faults(down[None])[0]
        return frozenset(
            node for fault, nodes in self.endpoint_faults.items() if faults[fault] for node in nodes
        )

    def without_ends(self, nodes: frozenset[int]) -> "Traffic":
        """The same arrays with no demand to or from these nodes, so that a warm start still fits."""
        if not nodes:
            return self
        left_out = np.isin(self.sources, list(nodes)) | np.isin(self.targets, list(nodes))
        amounts = np.where(left_out, 0.0, self.amounts)
        remaining = self.by_class(amounts) / self.totals
        return replace(self, amounts=amounts, budgets=self.budgets * np.where(remaining > 0, remaining, 1))

    @cached_property
    def _limit_groups(self) -> list[tuple[Indices, Indices, Floats]]:
        """The finite limits as (faults, arcs, a column of limits), with no fault twice in a group."""
        faults, arcs = np.nonzero(np.isfinite(self.limits))
        ranks = ranks_in_runs(faults)
        groups = batches_by(np.sort(ranks), np.argsort(ranks, kind="stable"))
        return [(faults[own], arcs[own], self.limits[faults[own], arcs[own], None]) for own in groups]

    def _events_under(self, faults: Flags) -> Flags:
        """From rows × faults to rows × events: each flagged gate stands for all the events below it."""
        faults = faults.copy()
        for number, gate in reversed(list(enumerate(self.gates, len(self.down)))):
            faults[:, list(gate.inputs)] |= faults[:, number, None]
        return faults[:, : len(self.down)]


def allowed_losses(levels: Floats) -> Floats:
    """The most loss that meets each level. All of the traffic means every pair, however small."""
    return np.where(levels < 1, 1 - levels + 2 * TIE * levels, 0.0)
