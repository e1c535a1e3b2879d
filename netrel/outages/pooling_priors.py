"""The gamma prior on an element's count of outages: how strong it is, and what a log makes of it."""

import math

import numpy as np
from numpy.typing import NDArray

from netrel.model.time_intervals import Floats

# The prior's gamma shape is how many outages it is worth. A few counts cannot fix it more closely.
WEAKEST_PRIOR, STRONGEST_PRIOR = 0.3, 10.0
STATED_IS_WRONG = 0.05  # the prior probability that an element fails more than its stated figure can explain


def prior_shape(counts: Floats, expected: Floats, variances: Floats, is_fitted: bool) -> float:
    """By the method of moments: the more the counts scatter beyond their Poisson `variances`, the weaker.

    `is_fitted` says that the prior's mean came from these same counts, which costs a degree of freedom.
    """
    if len(counts) == 1:
        return 1.0
    noise = variances.mean()
    excess = (counts - expected).var(ddof=1) if is_fitted else ((counts - expected) ** 2).mean()
    if excess <= noise:
        return STRONGEST_PRIOR
    return float(np.clip((expected**2).mean() / (excess - noise), WEAKEST_PRIOR, STRONGEST_PRIOR))


def posterior_counts(counts: Floats, expected: Floats, shape: float, is_stated: NDArray[np.bool_]) -> Floats:
    """Each element's mean count after the log. Where `is_stated`, the expected count may be too hopeful."""
    means: Floats = (shape + counts) / (shape / expected + 1)
    for number in np.flatnonzero(is_stated & (counts > means)):
        wrong = _chance_stated_is_wrong(counts[number], expected[number], shape)
        means[number] += wrong * (counts[number] - means[number])
    return means


def _chance_stated_is_wrong(count: float, expected: float, shape: float) -> float:
    """The posterior weight of a second, exponential prior whose mean is the log's own count.

    A gamma prior that expects 0.01 outages is worth a hundred logs, so by itself no log could overturn it.
    """
    log_ratio = _log_likelihood(count, expected, shape) - _log_likelihood(count, count, 1.0)
    return STATED_IS_WRONG / (STATED_IS_WRONG + (1 - STATED_IS_WRONG) * math.exp(log_ratio))


def _log_likelihood(count: float, mean: float, shape: float) -> float:
    """Of a Poisson count whose mean has a gamma distribution, but for the factor 1 / count!."""
    return (
        math.lgamma(count + shape)
        - math.lgamma(shape)
        + shape * math.log(shape / (shape + mean))
        + count * math.log(mean / (shape + mean))
    )
