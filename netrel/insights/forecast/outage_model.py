"""Turns a case's stated figures and its log into the processes that a forecast simulates."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import NormalDist

import numpy as np

from netrel.engines.arrays import Floats
from netrel.importers.quantities import DAY, HOUR
from netrel.insights.forecast.burstiness import excess_dispersion
from netrel.insights.forecast.common_cause import CommonCause, CommonCauses
from netrel.insights.forecast.processes import LoggedProcess, OngoingOutage, Process, RepairableProcess
from netrel.model.log import OutageLog
from netrel.model.network import FailureData, Network
from netrel.model.time_intervals import inside, seconds_in
from netrel.outages import pooling
from netrel.outages.pooling import LOGGED_SOURCES, NO_OUTAGES, Outages, PooledEstimate

HALF_LIFE = 90.0 * DAY  # of an outage's weight: networks change, so recent outages say more
DRIFT_VARIANCE = 0.25  # however long the log, the next period's rate is uncertain by half of itself
LENGTH_SPREAD = 0.5  # σ of a log-normal factor on each past length, so that a new record can be set
MOSTLY_WATCHED = 0.9  # of the log's observed time
LENGTHS = 2000  # the equally likely lengths that stand for one distribution


class OutageModel:
    """The future outages of a network's elements, in a period of `seconds` that starts where the log ends."""

    def __init__(self, network: Network, log: OutageLog | None, seconds: float, seed: int) -> None:
        self.network, self.seconds = network, seconds
        estimates = pooling.pooled_estimates(network, log, HALF_LIFE) if log else {}
        self.logged: Mapping[str, PooledEstimate] = {
            name: own
            for name, own in estimates.items()
            if network.failure_data[name].source in LOGGED_SOURCES
        }
        # Under pooling, an element with only an availability takes its repair times from its pool's outages.
        self.borrowed = _borrowed_repairs(network, estimates) if log and log.estimator == "pooled" else {}
        self._causes = CommonCauses(network, log, self.logged) if log and self.logged else None
        self.open_since: Mapping[str, float] = _open_outages(log, self.logged) if log else {}
        self._dispersion = _dispersion_by_pool(log, estimates) if log else {}
        self._now = log.window[1] if log and log.window else 0.0
        self._levels = (np.arange(LENGTHS) + 0.5) / LENGTHS
        self._normal = _normal_quantiles(self._levels)
        self._spread = np.exp(LENGTH_SPREAD * np.random.default_rng(seed).permutation(self._normal))
        self._lengths: dict[str, Floats] = {}
        self._pool_lengths: dict[int, Floats] = {}

    def unavailability(self, name: str, data: FailureData) -> float:
        """Roughly the share of the period in which an element is down by itself, to rank cuts by."""
        if own := self.logged.get(name):
            return min(1.0, own.rate * min(own.mean_length, self.seconds))
        return data.unavailability

    def processes(self, data: Mapping[str, FailureData], cuts: Sequence[frozenset[str]]) -> list[Process]:
        """Of a service with these elements and likely cuts. Each element must have repair times."""
        causes = self._causes.of(data, cuts) if self._causes else []
        shared: dict[str, float] = defaultdict(float)
        for cause in causes:
            for name in cause.elements:
                shared[name] += cause.rate
        processes: list[Process] = []
        open_together: dict[float, list[str]] = defaultdict(list)
        for name, own in data.items():
            if name in self.borrowed:
                lengths = self._future_lengths(NO_OUTAGES, self._of_pool(self.borrowed[name]))
                outages = -math.log(own.availability) / float(lengths.mean())
                processes.append(LoggedProcess(frozenset([name]), outages, 1 / DRIFT_VARIANCE, lengths))
            elif name not in self.logged:
                mean_down = (own.mttr_hours or 0.0) * HOUR / self.seconds
                mean_up = mean_down * own.availability / own.unavailability
                processes.append(RepairableProcess(frozenset([name]), mean_up, mean_down))
            elif (alone := _rate_alone(self.logged[name], shared[name])) > 0:
                processes.append(self._alone(name, alone))
            if name in self.open_since:
                open_together[self.open_since[name]].append(name)
        processes += [self._together(cause) for cause in causes]
        for start, names in open_together.items():
            processes.append(OngoingOutage(frozenset(names), (self._now - start) / self.seconds))
        return processes

    def _alone(self, name: str, rate: float) -> LoggedProcess:
        estimate = self.logged[name]
        if name not in self._lengths:
            prior = self._of_pool(estimate.pool)
            if repair := estimate.stated_repair:
                # An evenly spread share of the pool's lengths stays, for the chance that the figure is wrong.
                stays = np.diff(np.floor(np.arange(LENGTHS + 1) * estimate.overturned)) > 0
                prior = np.where(stays, prior, -repair * np.log1p(-self._levels))
            self._lengths[name] = self._future_lengths(estimate.own, prior)
        bunching = self._dispersion[estimate.pool_name] / (estimate.rate * self.seconds)
        shape = 1 / (1 / estimate.shape + DRIFT_VARIANCE + bunching)
        return LoggedProcess(frozenset([name]), rate * self.seconds, shape, self._lengths[name])

    def _together(self, cause: CommonCause) -> LoggedProcess:
        assert self._causes is not None
        shape = 1 / (1 / (1 + cause.own.count) + max(DRIFT_VARIANCE, self._causes.rate_variance))
        lengths = self._future_lengths(cause.own, self._of_pool(self._causes.pool))
        return LoggedProcess(cause.elements, cause.rate * self.seconds, shape, lengths)

    def _of_pool(self, pool: Outages) -> Floats:
        if id(pool) not in self._pool_lengths:
            default = pooling.DEFAULT_MEDIAN * np.exp(pooling.DEFAULT_SIGMA * self._normal)
            self._pool_lengths[id(pool)] = self._mixture(pool, default, pooling.POOL_LENGTHS_PRIOR)
        return self._pool_lengths[id(pool)]

    def _future_lengths(self, own: Outages, prior: Floats) -> Floats:
        lengths = self._mixture(own, prior, pooling.OWN_LENGTHS_PRIOR)
        spread: Floats = np.minimum(lengths * self._spread / self.seconds, 1.0)
        return spread

    def _mixture(self, seen: Outages, prior: Floats, prior_worth: float) -> Floats:
        """Evenly spaced quantiles of the seen lengths and the prior's, which is worth so many outages."""
        lengths = np.concatenate([prior, seen.lengths])
        order = np.argsort(lengths, kind="stable")
        weights = np.concatenate([np.full(len(prior), prior_worth / len(prior)), seen.weights])
        passed = np.cumsum(weights[order])
        quantiles: Floats = lengths[order[np.searchsorted(passed, self._levels * passed[-1])]]
        return quantiles


def _rate_alone(estimate: PooledEstimate, shared: float) -> float:
    """An element's rate without its common-cause events, which were counted before pooling lowered it."""
    seen = estimate.own.count / estimate.exposure.seconds if estimate.own.count else 0.0
    return estimate.rate * (1 - shared / max(estimate.rate, seen))


def _borrowed_repairs(network: Network, estimates: Mapping[str, PooledEstimate]) -> dict[str, Outages]:
    """For each element with neither a log nor a repair time, the outages of its pool, if that has any."""
    seen = {own.pool_name: own.pool for own in estimates.values() if own.pool.count}
    return {
        name: seen[pool_name]
        for name, pool_name in pooling.pool_names(network).items()
        if pool_name in seen
        and name not in estimates
        and network.failure_data[name].repaired
        and not network.failure_data[name].mttr_hours
    }


def _dispersion_by_pool(log: OutageLog, estimates: Mapping[str, PooledEstimate]) -> dict[str, float]:
    starts: dict[str, list[Floats]] = {own.pool_name: [] for own in estimates.values()}
    for name, own in estimates.items():
        # An element that was watched for only part of the log would seem to bunch its outages there.
        if log.observed_seconds_of(name) >= MOSTLY_WATCHED * log.observed_seconds:
            starts[own.pool_name].append(own.own.starts)
    return {pool: excess_dispersion(log, own, DRIFT_VARIANCE) for pool, own in starts.items()}


def _normal_quantiles(levels: Floats) -> Floats:
    return np.array([NormalDist().inv_cdf(level) for level in levels.tolist()])


def _open_outages(log: OutageLog, logged: Mapping[str, PooledEstimate]) -> dict[str, float]:
    """When each outage began that is still open where the log ends.

    One that runs into a last monitoring gap is likelier open than not if it had lasted longer than the gap.
    """
    end = log.window[1] if log.window else math.inf
    found = {}
    for name, own in logged.items():
        if len(own.own.starts):
            history, start = log.histories[name], float(own.own.starts[-1])
            last_seen = history.down[-1][1]
            unwatched = seconds_in(inside((last_seen, end), sorted([*log.unobserved, *history.unobserved])))
            if math.isclose(unwatched, end - last_seen, abs_tol=1e-3) and unwatched <= last_seen - start:
                found[name] = start
    return found
