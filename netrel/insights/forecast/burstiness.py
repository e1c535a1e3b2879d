"""How much more a log's monthly counts vary than those of a Poisson process would.

A link that flaps, or a season of weekly mass outages, gives many outages in one month and none in the next.
Taken as independent arrivals, they would make an outage in the next period look nearly certain.
"""

from collections.abc import Sequence

import numpy as np

from netrel.engines.arrays import Floats
from netrel.importers.quantities import DAY
from netrel.model.log import OutageLog
from netrel.model.time_intervals import as_spans, time_before

MONTH = 30.0 * DAY
FEWEST_MONTHS, MOST_MONTHS = 3, 12  # the latest are used; with fewer, a variance says nothing
STEADY_OUTAGES = 10.0  # the prior is that outages do not bunch, and it is worth this many


def excess_dispersion(log: OutageLog, starts: Sequence[Floats], drift_variance: float) -> float:
    """Over several elements: the variance of a monthly count, beyond Poisson and drift, over its mean."""
    counts = [_by_month(log, own, np.ones(len(own))) for own in starts if len(own)]
    if not counts or len(counts[0]) < FEWEST_MONTHS:
        return 0.0
    months, means = len(counts[0]), np.mean(counts, axis=1)
    explained = means + drift_variance * np.maximum(means**2 - means / months, 0)
    excess = float((np.var(counts, axis=1, ddof=1) - explained).sum())
    return max(0.0, excess / (float(means.sum()) + STEADY_OUTAGES / months))


def rate_variance(log: OutageLog, starts: Floats, sizes: Floats) -> float:
    """For incidents of these sizes: the variance of their monthly rate, over its squared mean."""
    totals = _by_month(log, starts, sizes)
    if len(totals) < FEWEST_MONTHS or not totals.any():
        return 0.0
    poisson = _by_month(log, starts, sizes**2).mean()
    excess = float((totals.var(ddof=1) - poisson) / totals.mean() ** 2)
    return max(0.0, excess * len(starts) / (len(starts) + STEADY_OUTAGES))


def _by_month(log: OutageLog, starts: Floats, values: Floats) -> Floats:
    """The sum of the values in each of the latest months of observed time."""
    assert log.window is not None
    months = min(MOST_MONTHS, int(log.observed_seconds // MONTH))
    ages = log.observed_seconds - (starts - log.window[0] - time_before(as_spans(log.unobserved), starts))
    month = np.maximum(np.ceil(ages / MONTH) - 1, 0).astype(np.intp)
    return np.bincount(month, values, months)[:months].astype(np.float64)
