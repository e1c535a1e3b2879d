"""How many outages a year the service has, and how long they last.

The service goes down just when an element fails while it is critical. So its outage rate is the sum of
each element's own rate times its Birnbaum importance, whatever the distributions of up and repair times.
"""

from collections.abc import Mapping, Sequence

from netrel.engines.arrays import Floats
from netrel.model.network import HOURS_PER_YEAR, MINUTES_PER_YEAR, FailureData
from netrel.model.results.figures import Accuracy
from netrel.model.results.insights import Frequency


def without_repair_time(
    names: Sequence[str], failure_data: Mapping[str, FailureData], birnbaum: Floats
) -> list[str]:
    """The elements that matter, go up and down, and do not say how often."""
    return [
        name
        for name, importance in zip(names, birnbaum, strict=True)
        if importance
        and failure_data[name].unavailability
        and failure_data[name].availability
        and not failure_data[name].mttr_hours
    ]


def frequency(
    names: Sequence[str],
    failure_data: Mapping[str, FailureData],
    birnbaum: Floats,
    failure: float,
    accuracy: Accuracy,
) -> Frequency:
    """The service's outages a year and their mean length, from each element's Birnbaum importance."""
    per_year = 0.0
    for name, importance in zip(names, birnbaum.tolist(), strict=True):
        mtbf, mttr = failure_data[name].mtbf_hours, failure_data[name].mttr_hours
        if mtbf and mttr:
            per_year += importance * HOURS_PER_YEAR / (mtbf + mttr)
    mean = failure * MINUTES_PER_YEAR / per_year if per_year else None
    return {"outages_per_year": per_year, "mean_outage_minutes": mean, "accuracy": accuracy}
