"""Lower bounds on loss that need no LP solve: disconnected pairs, and Benders cuts from other states.

Invariant: each bound holds in every state, since a dual solution stays feasible when capacities change.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.multicommodity.traffic import ROUNDING, Traffic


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

        sums = csr_array(shortfall(traffic, capacities)) @ self.slopes.T
        return np.asarray((sums * (1 - ROUNDING) + self.constant).max(axis=1, initial=0.0))


def shortfall(traffic: Traffic, capacities: Floats) -> Floats:
    """The share of each arc that is gone. Delay is not linear in capacity, so it counts only dead arcs."""
    if traffic.has_delay:
        return np.where(capacities > 0, 0.0, 1.0)
    return 1 - np.minimum(capacities, 1.0) / traffic.scale


def disconnected_share(traffic: Traffic, capacities: Floats) -> Floats:
    """States × classes: the share of demand whose two ends lie in different connected components."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    size = len(capacities) * traffic.nodes
    states, arcs = np.nonzero(capacities > 0)
    ends = states * traffic.nodes + traffic.tails[arcs], states * traffic.nodes + traffic.heads[arcs]
    graph = csr_array((np.ones(len(arcs)), ends), shape=(size, size))
    components = connected_components(graph, directed=False)[1].reshape(len(capacities), traffic.nodes)
    split = np.flatnonzero((components != components[:, :1]).any(axis=1))
    disconnected = components[split][:, traffic.sources] != components[split][:, traffic.targets]
    lost = np.zeros((len(capacities), len(traffic.totals)))
    for number, total in enumerate(traffic.totals):
        own = traffic.classes == number
        lost[split, number] = (disconnected[:, own] * traffic.amounts[own]).sum(axis=1) / total
    return np.minimum(lost, 1.0)
