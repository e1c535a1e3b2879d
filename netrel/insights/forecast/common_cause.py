"""How often logged elements fail together, as common-cause events (the Marshall–Olkin model).

Outages that overlap and begin close together are one *incident*. A service's own incidents say which of its
elements fail together. All the log's incidents say how often any few elements do, which is what a redundant
pair that has not yet failed together should expect.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from netrel.engines.arrays import Floats, run_numbers
from netrel.insights.forecast.burstiness import rate_variance
from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.outages.pooling import Outages, PooledEstimate

BEGIN_TOGETHER = 1800.0  # seconds; tickets for one fault are seldom opened further apart
POOL_WORTH = 2.0  # outages: what all the log shows counts as much as this many of the elements' own
EDGE_NODE_LINKS = 3  # a node with at most this many links is a site whose links back each other up

Names = frozenset[str]


@dataclass(frozen=True)
class CommonCause:
    """An event that takes several elements down at once."""

    elements: Names
    rate: float  # per second
    own: Outages  # the times that it was seen


@dataclass(frozen=True)
class _Incident:
    start: float
    weight: float
    lengths: Mapping[str, float]  # of each element's outage


class CommonCauses:
    """The incidents of a log, and the common-cause events that they imply for a service."""

    def __init__(self, network: Network, log: OutageLog, estimates: Mapping[str, PooledEstimate]) -> None:
        self._estimates = estimates
        self._incidents = _incidents(log, estimates)
        self._by_element: dict[str, list[int]] = defaultdict(list)
        for number, incident in enumerate(self._incidents):
            for name in incident.lengths:
                self._by_element[name].append(number)

        # That a link is down with its own node or duct says nothing about other elements.
        unexplained = [(own, _unexplained(own.lengths, network)) for own in self._incidents]
        unexplained = [(own, names) for own, names in unexplained if len(names) > 1]
        self._sizes = np.array([len(names) for _, names in unexplained], np.float64)
        self._weights = np.array([own.weight for own, _ in unexplained])
        self._counts = np.array([own.rate * own.exposure.seconds for own in estimates.values()])
        self._backups = _backup_pairs(network, estimates)
        self._backup_count = math.fsum(self._own_count(pair) for pair in self._backups)
        self._backups_together = math.fsum(
            self._incidents[number].weight
            for pair in self._backups
            for number, members in self._shared(pair).items()
            if members <= _unexplained(self._incidents[number].lengths, network)
        )
        # A large incident holds more pairs, so a given pair is likelier to have been in it.
        pairs = self._sizes * (self._sizes - 1)
        weighted = self._weights * pairs
        self.pool = Outages(
            np.array([own.start for own, _ in unexplained]),
            np.array([np.median([own.lengths[name] for name in names]) for own, names in unexplained]),
            weighted * self._weights.sum() / weighted.sum() if len(pairs) else weighted,
        )
        self.rate_variance = rate_variance(log, self.pool.starts, pairs)

    def of(self, elements: Iterable[str], cuts: Iterable[Names]) -> list[CommonCause]:
        """The events that the log shows among these elements, and those to be expected of these cuts."""
        seen: dict[Names, list[_Incident]] = defaultdict(list)
        for number, members in self._shared(elements).items():
            seen[members].append(self._incidents[number])
        logged = (Names(name for name in cut if name in self._estimates) for cut in cuts)
        pooled = self._pooled_shares([names for names in dict.fromkeys(logged) if len(names) > 1])
        causes = []
        for names in sorted({*seen, *pooled}, key=sorted):
            rows = [(own.start, min(own.lengths[name] for name in names), own.weight) for own in seen[names]]
            own = Outages(*np.array(rows).reshape(-1, 3).T)
            if rate := self._rate(names, own, pooled.get(names, 0.0)):
                causes.append(CommonCause(names, rate, own))
        return causes

    def _rate(self, names: Names, own: Outages, pooled_share: float) -> float:
        """A weighted mean of how often these elements failed together, and what the whole log suggests."""
        estimates = [self._estimates[name] for name in names]
        seen = own.count / max(estimate.exposure.seconds for estimate in estimates)
        rates = [estimate.rate for estimate in estimates]
        expected = min(pooled_share * _geometric_mean(rates), *rates)
        # One incident may never recur, so it counts for half; each repeat makes a lasting cause likelier.
        own_weight = len(own.starts) / (len(own.starts) + 1)
        # Many outages with none in common are evidence too, against the pool.
        pool_weight = min(1 - own_weight, POOL_WORTH / (self._own_count(names) + POOL_WORTH))
        return own_weight * seen + pool_weight * expected

    def _shared(self, elements: Iterable[str]) -> dict[int, Names]:
        """Each incident that took down several of these elements, and which ones."""
        members: dict[int, list[str]] = defaultdict(list)
        for name in elements:
            for number in self._by_element.get(name, ()):
                members[number].append(name)
        return {number: Names(members[number]) for number in sorted(members) if len(members[number]) > 1}

    def _own_count(self, names: Names) -> float:
        return _geometric_mean([self._estimates[name].own.count for name in names])

    def _pooled_shares(self, cuts: Sequence[Names]) -> dict[Names, float]:
        """For each cut, the share of its elements' outages that would take all of it, by the whole log."""
        sizes = Counter(len(cut) for cut in cuts)
        hits = {size: self._chance_of_holding(size) for size in sizes}
        # An incident that holds several cuts still takes the service down only once.
        held = np.maximum(1.0, sum(number * hits[size] for size, number in sizes.items()))
        by_size = {
            size: float(
                (self._weights * hits[size] / held).sum() / np.mean(self._counts ** (1 / size)) ** size
            )
            for size in sizes
        }
        shares = {cut: min(1.0, by_size[len(cut)]) for cut in cuts}
        for cut in self._backups.intersection(cuts):
            shares[cut] = (self._backups_together + POOL_WORTH * shares[cut]) / (
                self._backup_count + POOL_WORTH
            )
        return shares

    def _chance_of_holding(self, size: int) -> Floats:
        """For each incident, the chance that it holds `size` elements picked at random."""
        taken = np.arange(size)[:, None]
        chance: Floats = (np.maximum(self._sizes - taken, 0) / (len(self._estimates) - taken)).prod(axis=0)
        return chance


def _incidents(log: OutageLog, estimates: Mapping[str, PooledEstimate]) -> list[_Incident]:
    """Those of several elements, in time order."""
    outages = [estimate.own for estimate in estimates.values()]
    columns = np.concatenate(
        [np.empty((3, 0)), *((own.starts, own.lengths, own.weights) for own in outages)], 1
    )
    owners = np.array(list(estimates), object)[run_numbers([len(own.starts) for own in outages])]
    # An outage that was already under way when monitoring began has no start to compare.
    resumed = [end for _, end in log.unobserved] + list(log.window or ())
    resumed += [end for history in log.histories.values() for _, end in history.unobserved]
    order = np.argsort(columns[0], kind="stable")
    order = order[~np.isin(columns[0, order], resumed)]
    incidents, closes = [], -math.inf
    current = _Incident(0.0, 0.0, lengths := dict[str, float]())
    for name, (start, length, weight) in zip(owners[order], columns[:, order].T.tolist(), strict=True):
        if start >= closes:
            current, closes = _Incident(start, weight, lengths := {}), start + min(length, BEGIN_TOGETHER)
        if name not in lengths and len(lengths) == 1:
            incidents.append(current)
        lengths.setdefault(name, length)
    return incidents


def _unexplained(down: Mapping[str, float], network: Network) -> Names:
    """Those of an incident's elements that do not depend on another of them."""
    return Names(
        name
        for name in down
        if not any(other in down for other in (*network.elements[name].ends, *network.elements[name].via))
    )


def _backup_pairs(network: Network, estimates: Mapping[str, PooledEstimate]) -> set[Names]:
    """The pairs of logged links that meet at an edge node. They share its power, its entry and its staff."""
    links: dict[str, list[str]] = defaultdict(list)
    for name, link in network.links.items():
        for end in dict.fromkeys(link.ends):
            links[end].append(name)
    return {
        Names(pair)
        for names in links.values()
        if len(names) <= EDGE_NODE_LINKS
        for pair in combinations([name for name in names if name in estimates], 2)
    }


def _geometric_mean(values: Sequence[float]) -> float:
    return math.exp(math.fsum(map(math.log, values)) / len(values)) if all(values) else 0.0
