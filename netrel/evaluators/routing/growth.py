"""Reliability against a factor on all traffic.

Routing does not depend on load, so each state's loads grow in proportion. A state that serves every
flow therefore does so up to the factor `max_utilization` / its highest utilization, and no new state
needs routing.
"""

import bisect
import math
from fractions import Fraction

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.igp.problem import SLACK
from netrel.engines.igp.tally import Tally
from netrel.evaluators.routing.figures import Figures
from netrel.model.estimate import Estimate
from netrel.model.results.routing import Growth, GrowthPoint
from netrel.model.rounding import significant

MOST_POINTS = 40
LEAST_RANGE = 1.25  # the curve runs at least to this factor


class _Curve:
    """Failure where a state fails once its highest utilization today is over a given level."""

    def __init__(self, figures: Figures) -> None:
        self.figures = figures
        self.tallies = figures.outcome.listed, figures.drawn
        self.above = [_mass_from_each_peak(tally) for tally in self.tallies]

    def at(self, level: float) -> Estimate:
        listed, drawn = (
            float(above[np.searchsorted(tally.peaks, level * (1 + SLACK), "right")])
            for tally, above in zip(self.tallies, self.above, strict=True)
        )
        return self.figures.estimate(listed, drawn)


def growth(figures: Figures, limit: float, intact: float, worst: float, target: Fraction | None) -> Growth:
    """`intact` and `worst` are the highest utilizations with everything up and after any one failure."""
    curve = _Curve(figures)
    points: list[GrowthPoint] = [
        {"factor": factor, **(figures.headline() if factor == 1 else curve.at(limit / factor)).fields()}
        for factor in _factors(max(LEAST_RANGE, _factor(limit, intact) or 0))
    ]
    fields: Growth = {
        "points": points,
        "intact_factor": _factor(limit, intact),
        "single_failure_factor": _factor(limit, worst),
    }
    if target is not None:
        levels = np.unique(np.concatenate([[0.0], *(tally.peaks for tally in curve.tallies)]))
        met = bisect.bisect_left(levels, True, key=lambda level: curve.at(level).verdict(target) == "met")
        open_ = bisect.bisect_left(
            levels, True, key=lambda level: curve.at(level).verdict(target) != "missed"
        )
        fields["max_factor"], fields["max_factor_limit"] = (
            _factor(limit, float(levels[index])) if index < len(levels) else 0.0 for index in (met, open_)
        )
    return fields


def _mass_from_each_peak(tally: Tally) -> Floats:
    return np.cumsum(np.append(tally.peak_weights, tally.broken)[::-1])[::-1]


def _factor(limit: float, utilization: float) -> float | None:
    return significant(limit / utilization, 12) if utilization else None


def _factors(largest: float) -> list[float]:
    """Round numbers up to just past the largest, with 1 among them."""
    power = 10 ** math.floor(math.log10(largest / MOST_POINTS))
    step = next(power * digit for digit in (1, 2, 5, 10) if power * digit * MOST_POINTS >= largest)
    return sorted(
        {1.0, *(significant(step * count, 12) for count in range(1, math.floor(largest / step) + 2))}
    )
