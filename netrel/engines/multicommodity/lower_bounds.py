"""Lower bounds on loss that need no LP solve: disconnected pairs, and Benders cuts from other states.

Invariant: each bound holds in every state, since a dual solution stays feasible when capacities change.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags, Floats, Indices, chunks
from netrel.engines.multicommodity.traffic import ROUNDING, Traffic

REACH_CELLS = 1 << 22  # nodes × sources × states at one time, which bounds the memory


@dataclass(frozen=True, eq=False)
class BendersCut:
    """In every state, loss ≥ constant + Σ slopes × `shortfall`. One bound, or many along a first axis."""

    constant: Floats
    slopes: Floats

    @classmethod
    def stacked(cls, traffic: Traffic, bounds: Sequence["BendersCut"]) -> "BendersCut":
        """The given cuts as one, along a first axis."""
        constants = np.hstack([np.zeros(0), *(bound.constant for bound in bounds)])
        return cls(constants, np.vstack([np.zeros((0, len(traffic.tails))), *(b.slopes for b in bounds)]))

    def loss(self, traffic: Traffic, capacities: Floats) -> Floats:
        """For each row of capacities, the best lower bound that any of the cuts gives."""
        from scipy.sparse import csr_array

        if not len(self.constant):
            return np.zeros(len(capacities))
        sums = csr_array(shortfall(traffic, capacities)) @ self.slopes.T
        return np.asarray((sums * (1 - ROUNDING) + self.constant).max(axis=1, initial=0.0))


def shortfall(traffic: Traffic, capacities: Floats) -> Floats:
    """The share of each arc that is gone. Delay is not linear in capacity, so it counts only dead arcs."""
    if traffic.has_delay:
        return np.where(capacities > 0, 0.0, 1.0)
    return 1 - np.minimum(capacities, 1.0) / traffic.scale


def disconnected_share(traffic: Traffic, capacities: Floats) -> Floats:
    """States × classes: the share of demand that has no path, along the arcs' directions."""
    lost = np.zeros((len(capacities), len(traffic.totals)))
    roots, trees = np.unique(traffic.sources, return_inverse=True)
    for batch in chunks(len(capacities), 1 + REACH_CELLS // (traffic.nodes * len(roots))):
        alive = capacities[batch] > 0
        missing = ~_reached(traffic, alive, roots)[traffic.targets, trees]
        states = np.flatnonzero(np.unpackbits(np.bitwise_or.reduce(missing, axis=0), count=len(alive)))
        pairs = np.flatnonzero(missing.any(axis=1))
        cut_off = np.unpackbits(missing[pairs], axis=1, count=len(alive))[:, states]
        for number, total in enumerate(traffic.totals):
            own = traffic.classes[pairs] == number
            amounts = (cut_off[own] * traffic.amounts[pairs[own], None]).sum(axis=0)
            lost[batch.start + states, number] = amounts / total
    return np.minimum(lost, 1.0)


def _reached(traffic: Traffic, alive: Flags, roots: Indices) -> NDArray[np.uint8]:
    """Nodes × roots × states, eight states to a byte: whether the root reaches the node."""
    order, starts, heads = traffic.arcs_by_head
    usable = ~np.packbits(~alive.T[order], axis=1)[:, None, :]  # the spare bits of a byte count as alive
    tails = traffic.tails[order]
    reached = np.zeros((traffic.nodes, len(roots), usable.shape[2]), np.uint8)
    reached[roots, np.arange(len(roots))] = 0xFF
    while True:
        fresh = np.bitwise_or.reduceat(reached[tails] & usable, starts, axis=0) & ~reached[heads]
        if not fresh.any():
            return reached
        reached[heads] |= fresh
