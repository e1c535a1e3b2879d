"""The gamma prior on an element's count of outages: how strong it is, and when a log overturns it.

A prior that expects 0.01 outages is worth a hundred logs, so by itself no log could move it. A stated figure
therefore has a small chance of being wrong, and the log decides between the two.
"""

import math

import numpy as np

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


def peer_factors(counts: Floats, expected: Floats, down: Floats, allowed: Floats) -> Floats:
    """For elements with one stated figure: by how much the others' record raises each one's prior.

    It rests on how many of the others failed at all, less one, so that one bad circuit does not condemn the
    rest. Nor do brief flaps: it is at most their `down` time over what the figure has `allowed`.
    """

    def of_others(values: Floats) -> list[float]:
        others: list[float] = (values.sum() - values).tolist()
        return others

    factors, peers = np.ones(len(counts)), len(counts) - 1
    columns = np.minimum(counts, 1), -np.expm1(-expected), expected, down, allowed
    for number, (failed, likely, outages, seconds, due) in enumerate(
        zip(*map(of_others, columns), strict=True)
    ):
        failed -= 1
        if failed > likely > 0 and seconds > due > 0:
            implied = -math.log1p(-failed / (peers + 1)) * peers / outages
            wrong = chance_stated_is_wrong(failed, likely, STRONGEST_PRIOR)
            factors[number] += wrong * max(0.0, min(implied, seconds / due) - 1)
    return factors


def chance_stated_is_wrong(count: float, expected: float, shape: float) -> float:
    """The posterior weight of a second, exponential prior whose mean is the log's own count."""
    if count <= expected:
        return 0.0
    log_ratio = _log_likelihood(count, expected, shape) - _log_likelihood(count, count, 1.0)
    return STATED_IS_WRONG / (STATED_IS_WRONG + (1 - STATED_IS_WRONG) * math.exp(log_ratio))


def posterior(
    count: float, expected: float, shape: float, wrong: float, instead: float
) -> tuple[float, float]:
    """The mean and the gamma shape of an element's count after the log.

    With probability `wrong` the prior is the second one, which expects `instead`.
    """
    mean = (shape + count) / (shape / expected + 1)
    if not wrong:
        return mean, shape + count
    other = (1 + count) / (1 / instead + 1)
    within = (1 - wrong) * mean**2 / (shape + count) + wrong * other**2 / (1 + count)
    between = wrong * (1 - wrong) * (other - mean) ** 2
    mean += wrong * (other - mean)
    return mean, mean**2 / (within + between)


def _log_likelihood(count: float, mean: float, shape: float) -> float:
    """Of a Poisson count whose mean has a gamma distribution, but for the factor 1 / count!."""
    return (
        math.lgamma(count + shape)
        - math.lgamma(shape)
        + shape * math.log(shape / (shape + mean))
        + count * math.log(mean / (shape + mean))
    )
