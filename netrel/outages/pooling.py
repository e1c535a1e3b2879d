"""Estimates each logged element's outage rate and lengths with the help of similar elements.

A short log says little about one element, and an element with no ticket yet is not perfect. So each rate
has a gamma prior (empirical Bayes), which the element's own outages update. The prior's mean is the
element's stated figure if it has one, and else the mean of its pool: its group, or its kind.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netrel.importers.quantities import HOUR
from netrel.model.log import OutageLog
from netrel.model.network import FailureData, Network
from netrel.model.time_intervals import Floats, as_spans
from netrel.outages.estimators import duration_text
from netrel.outages.pooling_priors import chance_stated_is_wrong, peer_factors, posterior, prior_shape

LOGGED_SOURCES = ("outages", "outage-free", "pooled")  # of failure data that comes from the log

PRIOR_OUTAGES = 0.5  # added to a pool's count (Jeffreys' prior), so that a quiet pool is not perfect
OWN_LENGTHS_PRIOR = 5.0  # an element's own lengths count for half once it has had this many outages
POOL_LENGTHS_PRIOR = 1.0  # and the pool's, once it has had this many
# Where a log shows no repair at all, lengths are log-normal with this median and σ.
DEFAULT_MEDIAN, DEFAULT_SIGMA = float(HOUR), 1.6
DEFAULT_MEAN = DEFAULT_MEDIAN * math.exp(DEFAULT_SIGMA**2 / 2)
OUT_OF_SERVICE = 0.5  # an element that was down for this share of its time says nothing of others' repairs
PEERS_WORTH_SAYING = 1.1  # a smaller factor from an element's peers goes unmentioned in its basis


@dataclass(frozen=True)
class Outages:
    """The outages of an element or a pool, each with its recency weight. Times are in seconds."""

    starts: Floats
    lengths: Floats
    weights: Floats

    @cached_property
    def count(self) -> float:
        """The weighted number of outages."""
        return float(self.weights.sum())

    @cached_property
    def seconds(self) -> float:
        """The weighted down time."""
        return float((self.weights * self.lengths).sum())


NO_OUTAGES = Outages(*np.empty((3, 0)))


@dataclass(frozen=True)
class Exposure:
    """An element's observed seconds under the recency weights, and under their squares."""

    seconds: float
    squared: float


@dataclass(frozen=True)
class PooledEstimate:
    """What the log and the prior together say of one element."""

    rate: float  # the posterior mean, in outages per second
    shape: float  # of the posterior gamma distribution
    own: Outages
    exposure: Exposure
    pool: Outages
    pool_name: str  # "links", or "links of 'lte'"
    pool_size: int
    stated: FailureData | None  # the prior, where the case states a figure
    peer_factor: float  # on the stated rate, where others with that figure failed more than it can explain
    overturned: float  # the probability that the element's own outages show the stated figure to be wrong

    @property
    def stated_repair(self) -> float | None:
        """The stated mean repair time in seconds, which replaces the pool's lengths unless `overturned`."""
        return _stated_repair(self.stated)

    @property
    def mean_length(self) -> float:
        """The expected seconds of an outage."""
        prior = _pool_mean_length(self.pool)
        if self.stated_repair:
            prior = self.overturned * prior + (1 - self.overturned) * self.stated_repair
        return (self.own.seconds + OWN_LENGTHS_PRIOR * prior) / (self.own.count + OWN_LENGTHS_PRIOR)


def pooled_network(network: Network, log: OutageLog, only: Collection[str] | None = None) -> Network:
    """The network with a pooled long-run figure for each element that the log covers, or `only` for these."""
    elements = dict(network.elements)
    for name, estimate in pooled_estimates(network, log).items():
        if only is None or name in only:
            elements[name] = replace(elements[name], failure_data=_failure_data(estimate))
    return replace(network, elements=elements)


def left_as_stated(network: Network, log: OutageLog) -> list[str]:
    """Elements with a stated figure that the log does not name, though it names most of their pool.

    They probably had no outage. They may also be new or unwatched, so only the case can say.
    """
    covered = pools(network, log)
    unnamed: dict[str, list[str]] = defaultdict(list)
    for name, pool_name in pool_names(network).items():
        data = network.failure_data[name]
        if name not in log.histories and data.source in ("given", "defaults") and 0 < data.unavailability < 1:
            unnamed[pool_name].append(name)
    return [
        name for pool, names in unnamed.items() if len(names) < len(covered.get(pool, ())) for name in names
    ]


def with_assumed_repairs(network: Network, log: OutageLog) -> list[str]:
    """Elements whose pool has had outages, but so few and short that the default length outweighs them."""
    return [
        name
        for name, own in pooled_estimates(network, log).items()
        if (not own.stated_repair or own.overturned > 0.5)
        and 0 < own.pool.seconds < POOL_LENGTHS_PRIOR * DEFAULT_MEAN
    ]


def pooled_estimates(
    network: Network, log: OutageLog, half_life: float = math.inf
) -> dict[str, PooledEstimate]:
    """An estimate for each element that the log covers. An outage's weight halves each `half_life` seconds.

    The log covers the elements that it names, and those that count as outage-free for want of a figure.
    """
    if log.window is None:
        return {}
    estimates: dict[str, PooledEstimate] = {}
    for pool_name, names in pools(network, log).items():
        estimates |= _estimate_pool(pool_name, names, network.failure_data, log, half_life)
    return {name: estimates[name] for name in network.elements if name in estimates}


def pools(network: Network, log: OutageLog) -> dict[str, list[str]]:
    """The elements that the log covers, by the name of their pool."""
    found: dict[str, list[str]] = defaultdict(list)
    for name, pool_name in pool_names(network).items():
        if _is_covered(name, network.failure_data[name], log):
            found[pool_name].append(name)
    return found


def pool_names(network: Network) -> dict[str, str]:
    """Each element's pool, which is its kind within its first group: "links", or "links of 'lte'"."""
    group_of = {name: group for group, members in reversed(list(network.groups.items())) for name in members}
    return {
        name: f"{element.kind}s of '{group_of[name]}'" if name in group_of else f"{element.kind}s"
        for name, element in network.elements.items()
    }


def _is_covered(name: str, data: FailureData, log: OutageLog) -> bool:
    # A mission's figure is no share of time, and an availability of 0 says that the element is not there.
    is_fixed = not data.repaired or (data.availability == 0 and data.source not in ("outages", "pooled"))
    is_logged = name in log.histories or data.source in ("outage-free", "pooled")
    return is_logged and not is_fixed and log.observed_seconds_of(name) > 0


def _estimate_pool(
    pool_name: str, names: Sequence[str], data: Mapping[str, FailureData], log: OutageLog, half_life: float
) -> dict[str, PooledEstimate]:
    outages = [_outages(log, name, half_life) for name in names]
    whole_window = _exposure(log, None, half_life)
    exposures = [
        _exposure(log, name, half_life)
        if log.observed_seconds_of(name) < log.observed_seconds
        else whole_window
        for name in names
    ]
    pool = _together(
        [
            own
            for name, own in zip(names, outages, strict=True)
            if own.lengths.sum() < OUT_OF_SERVICE * log.observed_seconds_of(name)
        ]
    )
    counts = np.array([own.count for own in outages])
    seconds = np.array([exposure.seconds for exposure in exposures])
    pool_rate = (counts.sum() + PRIOR_OUTAGES) / seconds.sum()
    stated = [_stated(data[name]) for name in names]
    prior_rates = np.array([_stated_rate(figure, pool) if figure else pool_rate for figure in stated])
    # Evidence against a stated figure does not fade, so it is weighed on the whole log.
    whole = np.array([float(len(own.lengths)) for own in outages])
    observed = np.array([log.observed_seconds_of(name) for name in names])
    factors = _peer_factors(stated, outages, prior_rates, observed)
    prior_rates *= factors
    whole_shape = prior_shape(whole, prior_rates * observed, prior_rates * observed, is_fitted=False)
    squared = np.array([exposure.squared for exposure in exposures])
    shape = prior_shape(counts, prior_rates * seconds, prior_rates * squared, is_fitted=not any(stated))
    estimates = {}
    for name, own, exposure, figure, rate, factor, watched in zip(
        names,
        outages,
        exposures,
        stated,
        prior_rates.tolist(),
        factors.tolist(),
        observed.tolist(),
        strict=True,
    ):
        wrong = chance_stated_is_wrong(len(own.lengths), rate * watched, whole_shape) if figure else 0.0
        instead = len(own.lengths) * exposure.seconds / watched
        mean, own_shape = posterior(own.count, rate * exposure.seconds, shape, wrong, instead)
        estimates[name] = PooledEstimate(
            mean / exposure.seconds,
            own_shape,
            own,
            exposure,
            pool,
            pool_name,
            len(names),
            figure,
            factor,
            wrong,
        )
    return estimates


def _peer_factors(
    stated: Sequence[FailureData | None], outages: Sequence[Outages], rates: Floats, observed: Floats
) -> Floats:
    """For each element of a pool, the factor on its prior from the others that have its stated figure."""
    peers: dict[float, list[int]] = defaultdict(list)
    for number, figure in enumerate(stated):
        if figure:
            peers[figure.unavailability].append(number)
    factors = np.ones(len(stated))
    for unavailability, rows in peers.items():
        counts, down = np.array([(len(outages[row].lengths), outages[row].lengths.sum()) for row in rows]).T
        factors[rows] = peer_factors(counts, (rates * observed)[rows], down, unavailability * observed[rows])
    return factors


def _stated(data: FailureData) -> FailureData | None:
    """The figure that the case states. One of 100% is no prior, since no log could move it."""
    if data.source == "pooled":
        return data.stated
    return data if data.source in ("given", "defaults") and data.unavailability > 0 else None


def _stated_repair(stated: FailureData | None) -> float | None:
    return stated.mttr_hours * HOUR if stated and stated.mttr_hours else None


def _stated_rate(stated: FailureData, pool: Outages) -> float:
    return stated.unavailability / (_stated_repair(stated) or _pool_mean_length(pool))


def _pool_mean_length(pool: Outages) -> float:
    return (pool.seconds + POOL_LENGTHS_PRIOR * DEFAULT_MEAN) / (pool.count + POOL_LENGTHS_PRIOR)


def _outages(log: OutageLog, name: str, half_life: float) -> Outages:
    history = log.histories.get(name)
    if history is None or log.window is None:
        return NO_OUTAGES
    spans, lengths = as_spans(history.down), np.array([length for length in history.lengths if length])
    first = np.arange(len(lengths))
    if len(spans) > len(lengths):  # a monitoring gap has split an outage; it starts with its first part
        parts_end = np.cumsum(spans[:, 1] - spans[:, 0])
        first = np.minimum(np.searchsorted(parts_end, np.cumsum(lengths) - lengths + 1e-3), len(spans) - 1)
    starts = spans[first, 0]
    return Outages(starts, lengths, np.exp2((starts - log.window[1]) / half_life))


def _together(parts: Sequence[Outages]) -> Outages:
    columns = [(part.starts, part.lengths, part.weights) for part in parts]
    return Outages(*np.concatenate([np.empty((3, 0)), *columns], axis=1))


def _exposure(log: OutageLog, name: str | None, half_life: float) -> Exposure:
    """Of one element, or with no name, of any that has no gaps of its own."""
    assert log.window is not None
    gaps = [*log.unobserved, *(log.histories[name].unobserved if name else ())]
    spans = np.array([log.window, *gaps]) - log.window[1]

    def weighted(half_life: float) -> float:
        scale = half_life / math.log(2)
        seconds = np.diff(spans if math.isinf(scale) else scale * np.exp(spans / scale))[:, 0]
        return max(1e-3, float(seconds[0] - seconds[1:].sum()))  # rounding must not leave it at 0

    return Exposure(weighted(half_life), weighted(half_life / 2))


def _failure_data(estimate: PooledEstimate) -> FailureData:
    own, observed, stated = estimate.own, estimate.exposure.seconds, estimate.stated
    seen = min(1.0, own.seconds / observed)
    # The rate is for each observed second, and an element can fail only in those in which it is up.
    expected = estimate.rate * estimate.mean_length
    down = expected / (1 - seen + expected)
    count = len(own.lengths)
    record = f"{count or 'no'} outage{'s' if count > 1 else ''} in {duration_text(observed)}"
    if stated:
        # The rate and the length are updated apart, so their product could overshoot both sources.
        down = sorted((seen, down, stated.unavailability * estimate.peer_factor))[1]
        basis = f"{stated.basis}, updated by {record}"
        if estimate.peer_factor > PEERS_WORTH_SAYING:
            basis += f" and by the worse record of other {estimate.pool_name} with that figure"
    elif estimate.pool_size > 1:
        basis = f"{record}, pooled over {estimate.pool_size:,} {estimate.pool_name}"
    else:
        basis = f"{record}, with no similar element to pool with"
    mttr = estimate.mean_length / HOUR
    return FailureData(1 - down, down, "pooled", basis, mttr * (1 - down) / down, mttr, stated=stated)
