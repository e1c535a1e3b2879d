"""Bellman-Ford for many shortest-path trees at once, each with its own root and its own lengths.

Invariant: an arc enters a tree only by a strict gain. So arcs of length 0 never close a cycle, and a tree
does not depend on the others in its batch.
"""

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.multicommodity.traffic import Traffic

NO_ARC = -1


def shortest_trees(traffic: Traffic, lengths: Floats, roots: Indices) -> tuple[Floats, Indices]:
    """From lengths as arcs × trees: each node's distance and the arc that reaches it, as nodes × trees."""
    distances = np.full((traffic.nodes, len(roots)), np.inf)
    distances[roots, np.arange(len(roots))] = 0
    last_arcs = np.full(distances.shape, NO_ARC)
    groups = [(arcs, traffic.tails[arcs], traffic.heads[arcs], lengths[arcs]) for arcs in traffic.incoming]
    changed = True
    while changed:
        changed = False
        for arcs, tails, heads, length in groups:
            offered = distances.take(tails, axis=0)
            offered += length
            # Few entries gain in any one pass, so only those are written.
            gains = np.flatnonzero(offered < distances.take(heads, axis=0))
            if len(gains):
                changed = True
                rows, trees = np.divmod(gains, len(roots))
                entries = heads[rows] * len(roots) + trees
                distances.put(entries, offered.take(gains))
                last_arcs.put(entries, arcs[rows])
    return distances, last_arcs


def walk_back(traffic: Traffic, last_arcs: Indices, trees: Indices, ends: Indices) -> tuple[Indices, Indices]:
    """The path to each end in its tree, as a list of (number of the path, arc)."""
    paths = np.arange(len(ends))
    steps = [(paths[:0], paths[:0])]
    while len(paths):
        arcs = last_arcs[ends, trees[paths]]
        paths, arcs = paths[arcs != NO_ARC], arcs[arcs != NO_ARC]
        steps.append((paths, arcs))
        ends = traffic.tails[arcs]
    return np.concatenate([step[0] for step in steps]), np.concatenate([step[1] for step in steps])
