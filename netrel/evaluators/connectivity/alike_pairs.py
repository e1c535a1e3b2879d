"""`pairs` with non-transit ends. Pairs that are wired alike share one decision diagram.

The sweep for all pairs lets every node relay, so it cannot serve here. But each pair needs only the transit
core and its own two ends, and a fabric's hosts are wired in few ways.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Structure
from netrel.evaluators.connectivity.reachability import reachability
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.network import Element, Network
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

Pair = tuple[str, str]

SHARED_TOLERANCE = 0.01  # of the usual one, so that a pair far better than the worst still meets that
MOST_ENUMERATED = 10  # elements of a pair's own; two hosts with four uplinks each
NEARLY_CERTAIN = 1 - 1e-6  # past this, 1 − failure has too few digits to be read off a shared diagram


def alike_pair_estimates(network: Network, analysis: Analysis, pairs: Sequence[Pair]) -> dict[Pair, Estimate]:
    """Each pair's estimate, in the order of `pairs`."""
    wiring, own = _wiring(network)
    groups: dict[Hashable, list[Pair]] = defaultdict(list)
    for first, second in pairs:
        groups[wiring[first], wiring[second]].append((first, second))
    found: dict[Pair, Estimate] = {}
    solved = parallel_map(partial(_estimates, network, analysis.figure_only(), own), list(groups.values()))
    for group, estimates in zip(groups.values(), solved, strict=True):
        found.update(zip(group, estimates, strict=True))
    return {pair: found[pair] for pair in pairs}


def _wiring(network: Network) -> tuple[dict[str, Hashable], dict[str, list[str]]]:
    """By node: a key that nodes wired alike share, and its own elements in the order of that key."""
    links: dict[str, list[Element]] = defaultdict(list)
    for link in network.links.values():
        for end in link.ends:
            links[end].append(link)
    wiring: dict[str, Hashable] = {name: name for name in network.nodes}
    own: dict[str, list[str]] = {name: [] for name in network.nodes}
    for name, node in network.nodes.items():
        others = (end for link in links[name] for end in link.ends if end != name)
        if not node.transit and all(network.nodes[other].transit for other in others):
            uplinks = sorted(
                (tuple("" if end == name else end for end in link.ends), link.via, link.name)
                for link in links[name]
            )
            wiring[name] = node.via, tuple(uplink[:2] for uplink in uplinks)
            own[name] = [name, *(uplink[2] for uplink in uplinks)]
    return wiring, own


def _estimates(
    network: Network, analysis: Analysis, own: Mapping[str, list[str]], pairs: Sequence[Pair]
) -> list[Estimate]:
    def alone(pair: Pair) -> Estimate:
        with progress.task(f"{pair[0]} to {pair[1]}"):
            return reachability(network, analysis, pair).estimate

    data = network.failure_data
    down = np.array([[data[name].unavailability for end in pair for name in own[end]] for pair in pairs]).T
    if (down == down[:, :1]).all():
        return [alone(pairs[0])] * len(pairs)
    # The diagram is made with each element at its worst, so that it leaves out none that fails for some pair.
    names = [name for end in pairs[0] for name in own[end]]
    worst = network.with_unavailability(
        dict(zip(names, np.minimum(down.max(axis=1), 0.5).tolist(), strict=True))
    )
    asked = replace(analysis, keep_structure=True, tolerance=analysis.tolerance * SHARED_TOLERANCE)
    shared = reachability(worst, asked, pairs[0])
    if shared.structure is None or shared.method == "sample":
        return [alone(pair) for pair in pairs]
    lows, highs = _failure(shared.structure, network, names, down)
    return [
        Estimate.between(low, high) if high < NEARLY_CERTAIN else alone(pair)
        for pair, low, high in zip(pairs, lows.tolist(), highs.tolist(), strict=True)
    ]


def _failure(
    structure: Structure, network: Network, names: Sequence[str], down: Floats
) -> tuple[Floats, Floats]:
    """Bounds for each column of `down`, which has the unavailabilities of the named elements."""
    if len(names) <= MOST_ENUMERATED and 2 ** len(names) < down.shape[1]:
        # Failure is linear in each, so the few states of these elements give it for any number of pairs.
        states = np.array(list(product([0.0, 1.0], repeat=len(names)))).T
        chances = np.ones((1, down.shape[1]))
        for row in down[::-1]:
            chances = np.concatenate([chances * (1 - row), chances * row])
        lows, highs = _failure(structure, network, names, states)
        return (lows[:, None] * chances).sum(axis=0), (highs[:, None] * chances).sum(axis=0)
    rows = dict(zip(names, down, strict=True))
    columns = np.empty((len(structure.elements), down.shape[1]))
    for column, name in zip(columns, structure.elements, strict=True):
        column[:] = rows.get(name, network.failure_data[name].unavailability)
    return structure.failure(columns)
