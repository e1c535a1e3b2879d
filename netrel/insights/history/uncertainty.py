"""How far a figure could be from the truth because the log is short.

An element's down time is a sum of outages that arrive at random. For the lower limit, that sum is
replaced by a gamma variable with its mean and variance. The upper limit adds one outage that the log may
have just missed, as the exact Poisson interval does, and makes it a long one. Adding one to every element
would pile up along a series, so a network shares out as many as its cuts have elements. An element with
no outage gets as little as half of one, where the rest of its pool is quiet too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Structure
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis, Case
from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.model.results.insights import Uncertainty
from netrel.outages.pooling import LOGGED_SOURCES, OUT_OF_SERVICE, pools

CONFIDENCE = 0.9
TAIL = 0.05
DEFAULT_REPAIR = 4 * 3600.0  # seconds, for a log that shows no repair at all
SHORT_BY_CHANCE = 0.2  # the missed outage allows for seen repairs that were as short as this quantile
FEWEST_MISSED = 0.5  # outages; with less, the interval misses an element that is worse than its pool

DRAWS = 2000  # for each limit
FEWEST_DRAWS = 200
MOST_NUMBERS = 400_000  # elements times draws
WORK_BUDGET = 1e8  # multiply-adds for evaluating every draw, at effort 1
SCREENED = 16  # past that budget, the draws evaluated for each limit


@dataclass(frozen=True)
class _Evidence:
    """For each logged element, in shares of the observed time."""

    names: list[str]
    down: Floats
    typical: Floats  # Σ length² / Σ length: the outage in which a typical minute of down time falls
    missed: Floats  # the length of the outage that the log may have just missed
    most_missed: Floats  # how many such outages the element's pool makes plausible, up to 1
    assumed_repair_seconds: float  # that length, for an element with no outage

    @property
    def shape(self) -> Floats:
        """How many outages of equal length would say as much."""
        return np.divide(self.down, self.typical, out=np.zeros_like(self.down), where=self.typical > 0)

    def limits(self) -> tuple[Floats, Floats]:
        from scipy.special import gammaincinv

        low = self.typical * gammaincinv(np.maximum(self.shape, 1.0), TAIL)
        mean = self.down + self.most_missed * self.missed
        variance = self.down * self.typical + self.most_missed * self.missed**2
        high = variance / mean * gammaincinv(mean**2 / variance, 1 - TAIL)
        return np.minimum(low, 1.0), np.minimum(high, 1.0)


def element_intervals(case: Case) -> dict[str, tuple[float, float]]:
    """A 90% interval on the unavailability of each element whose figure comes from the log."""
    evidence = _evidence(case, list(case.network.elements))
    if evidence is None:
        return {}
    low, high = evidence.limits()
    own = np.array([case.network.failure_data[name].unavailability for name in evidence.names])
    low, high = np.minimum(low, own), np.maximum(high, own)  # a pooled figure may lie outside them
    return dict(zip(evidence.names, zip(low.tolist(), high.tolist(), strict=True), strict=True))


def uncertainty(case: Case, analysis: Analysis, structure: Structure) -> Uncertainty | None:
    """A 90% interval on the unreliability. None if it rests on no logged element."""
    evidence = _evidence(case, structure.elements)
    if evidence is None:
        return None
    model = _Model(case, structure, evidence.names)
    shares, birnbaum = _missed_shares(model, evidence)
    shares = np.minimum(shares, evidence.most_missed)
    if not birnbaum.any():
        return None
    draws = max(FEWEST_DRAWS, min(DRAWS, MOST_NUMBERS // len(structure.elements)))
    random = np.random.default_rng(analysis.seed)
    size = len(evidence.names), draws
    seen = evidence.typical[:, None] * random.standard_gamma(evidence.shape[:, None], size)
    with_missed = seen + evidence.missed[:, None] * random.standard_gamma(shares[:, None], size)
    screened = 2 * draws * structure.work > WORK_BUDGET * analysis.effort
    if screened:
        seen, with_missed = (
            _near_quantile(seen, birnbaum, TAIL),
            _near_quantile(with_missed, birnbaum, 1 - TAIL),
        )
    # Screened draws all stand near the limit; their outer quartile allows for the screen's own error.
    tail = 0.25 if screened else TAIL
    lows, highs = model.failure(np.column_stack([seen, model.own[model.rows], with_missed]))
    own = seen.shape[1]
    low = min(float(np.quantile(lows[:own], tail)), float(lows[own]))
    high = max(float(np.quantile(highs[own + 1 :], 1 - tail)), float(highs[own]))
    lowest, highest = evidence.limits()
    swing = birnbaum * (highest - lowest)
    fields: Uncertainty = {
        "confidence": CONFIDENCE,
        "unreliability_interval": [low, min(1.0, high)],
        "matters_most": evidence.names[int(np.argmax((swing / swing.max()).round(9)))],
        "draws": draws,
        "accuracy": "sampled",
        "method": "screened" if screened else "every-draw",
    }
    if np.any((evidence.down == 0) & (birnbaum > 0)):
        fields["assumed_repair_minutes"] = evidence.assumed_repair_seconds / 60
    return fields


class _Model:
    """The structure as a function of the logged elements alone; the rest keep their figures."""

    def __init__(self, case: Case, structure: Structure, logged: Sequence[str]) -> None:
        self.structure = structure
        self.own = unavailabilities(structure, case.network.failure_data)
        row = {name: number for number, name in enumerate(structure.elements)}
        self.rows = [row[name] for name in logged]

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        return self.structure.failure(self._columns(down))

    def birnbaum(self, down: Floats) -> Floats:
        birnbaum = self.structure.sensitivity(self._columns(down[:, None])[:, 0]).birnbaum
        return np.abs(np.nan_to_num(birnbaum[self.rows]))

    def _columns(self, down: Floats) -> Floats:
        columns = np.repeat(self.own[:, None], down.shape[1], axis=1)
        columns[self.rows] = np.minimum(down, 1.0)
        return columns


def _missed_shares(model: _Model, evidence: _Evidence) -> tuple[Floats, Floats]:
    """How much of a missed outage each element gets, and its Birnbaum importance near the log's figures.

    Failure that grows like the k-th power of the unavailabilities takes k missed outages, shared by what
    each would do. That is judged twice: with a whole outage added everywhere, which brings out the cuts of
    elements that never failed, and with a few spread thinly, so that many such cuts hide no smaller one.
    """
    count = len(evidence.names)
    # Kept away from 1, where one element that is always down would flatten every other derivative.
    most = (1 + np.minimum(evidence.down, 0.98)) / 2
    additions = dict.fromkeys([1.0, min(1.0, 3 / count)])
    points = [np.minimum(evidence.down + added * evidence.missed, most) for added in additions]
    floor, *failures = model.failure(np.column_stack([np.zeros(count), *points]))[0]
    shares, birnbaum = np.zeros(count), np.zeros(count)
    for down, failure in zip(points, failures, strict=True):
        birnbaum = model.birnbaum(down)
        if (effect := birnbaum * evidence.missed).any():
            rise = failure - floor
            power = max(1.0, (birnbaum * down).sum() / rise) if rise > 1e-12 * floor else 1.0
            # Shared by its square too, a large effect is not diluted by hundreds of slight ones.
            for weight in (effect, (effect / effect.max()) ** 2):
                shares = np.maximum(shares, np.minimum(1.0, power * weight / weight.sum()))
    return shares, birnbaum


def _near_quantile(draws: Floats, birnbaum: Floats, quantile: float) -> Floats:
    """The draws that a first-order model ranks nearest to a quantile."""
    order = np.argsort((birnbaum[:, None] * draws).sum(axis=0), kind="stable")
    first = round(quantile * len(order)) - SCREENED // 2
    return draws[:, order[first : first + SCREENED]]


def _evidence(case: Case, names: Sequence[str]) -> _Evidence | None:
    log, elements = case.log, case.network.elements
    if log is None or log.estimator == "longest-outage" or log.observed_seconds <= 0:
        return None
    logged = [
        name
        for name in names
        if elements[name].failure_data.source in LOGGED_SOURCES and log.observed_seconds_of(name) > 0
    ]
    if not logged:
        return None
    sums = {name: _sums(history.lengths) for name, history in log.histories.items()}
    assumed = _assumed_repair(log, {name: own for name, own in sums.items() if own.outages})
    count, seconds, typical, longest = np.array([sums.get(name, _Sums()) for name in logged]).T
    observed = np.array([log.observed_seconds_of(name) for name in logged])
    other_outages, other_seconds = _rest_of_pool(case.network, log, sums, logged)
    missed = np.maximum(longest * _allowance(np.maximum(count, 1)), assumed)
    # The posterior mean count of a quiet element, if the rest of its pool is a prior worth only one outage.
    expected = 1 / (1 + other_seconds / (other_outages + 1) / observed)
    most_missed = np.where(count > 0, 1.0, np.maximum(FEWEST_MISSED, expected))
    return _Evidence(logged, seconds / observed, typical / observed, missed / observed, most_missed, assumed)


def _rest_of_pool(
    network: Network, log: OutageLog, sums: Mapping[str, "_Sums"], names: Sequence[str]
) -> tuple[Floats, Floats]:
    """For each element, the outages and the observed seconds of the others in its pool."""
    others: dict[str, Floats] = {}
    for members in pools(network, log).values():
        own = np.array([(sums.get(name, _Sums()).outages, log.observed_seconds_of(name)) for name in members])
        others.update(zip(members, own.sum(axis=0) - own, strict=True))
    outages, seconds = np.array([others.get(name, np.zeros(2)) for name in names]).T
    return outages, seconds


class _Sums(NamedTuple):
    outages: int = 0
    seconds: float = 0.0
    typical: float = 0.0
    longest: float = 0.0


def _sums(lengths: Sequence[float]) -> _Sums:
    seconds = np.array(lengths, dtype=np.float64)
    total = float(seconds.sum())
    if not total:
        return _Sums()
    return _Sums(int(np.count_nonzero(seconds)), total, float((seconds**2).sum()) / total, seconds.max())


def _assumed_repair(log: OutageLog, sums: Mapping[str, _Sums]) -> float:
    """From the whole log. An element that was mostly down is out of service, and says nothing of repairs."""
    repaired = [
        (own.outages, own.typical)
        for name, own in sums.items()
        if own.seconds < OUT_OF_SERVICE * log.observed_seconds_of(name)
    ]
    if not repaired:
        return DEFAULT_REPAIR
    counts, typical = np.array(repaired).T
    pooled = np.sqrt((typical**2).mean())  # leans to the long repairs, yet no single one sets it
    return float(max(pooled * _allowance(counts.sum()), DEFAULT_REPAIR / (1 + counts.sum())))


def _allowance(count: Floats) -> Floats:
    """How much longer repairs may be than the few that were seen: 4.5 times after one, 1.2 after thirty."""
    from scipy.special import gammaincinv

    allowance: Floats = count / gammaincinv(count, SHORT_BY_CHANCE)
    return allowance
