"""How many outages a year the service has, and how long they last.

The service goes down just when an element fails while it is critical. So its outage rate is the sum of
each element's own rate times its Birnbaum importance, whatever the distributions of up and repair times.
"""

from collections.abc import Iterable, Mapping, Sequence

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Sensitivity
from netrel.model.network import HOURS_PER_YEAR, MINUTES_PER_YEAR, Element, FailureData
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


def without_state_rates(links: Iterable[Element], sensitivity: Sensitivity) -> list[str]:
    """The multi-state links that change capacity at an unknown rate. A bundle's is that of its members."""
    return [
        link.name
        for link in links
        if len(link.up_states) > 1
        and (link.bundle is None or len(link.bundle.member_states) > 1 or sensitivity.state_steps is None)
    ]


def frequency(
    names: Sequence[str],
    failure_data: Mapping[str, FailureData],
    birnbaum: Floats,
    failure: float,
    accuracy: Accuracy,
    bundles: Sequence[tuple[Element, Floats]] = (),
) -> Frequency:
    """The service's outages a year and their mean length. `bundles` has each bundle's `state_steps`."""
    per_year = sum((_outages_from_members(link, steps) for link, steps in bundles), 0.0)
    lowest_step = {link.name: float(steps[0]) for link, steps in bundles}  # the only one to take it down
    for name, importance in zip(names, birnbaum.tolist(), strict=True):
        mtbf, mttr = failure_data[name].mtbf_hours, failure_data[name].mttr_hours
        if mtbf and mttr:
            per_year += lowest_step.get(name, importance) * HOURS_PER_YEAR / (mtbf + mttr)
    mean = failure * MINUTES_PER_YEAR / per_year if per_year else None
    return {"outages_per_year": per_year, "mean_outage_minutes": mean, "accuracy": accuracy}


def _outages_from_members(link: Element, steps: Floats) -> float:
    """A year's outages that start when a bundle loses a member and stays up."""
    if link.bundle is None or not link.bundle.member.mtbf_hours:
        return 0.0
    ((member_capacity, _),) = link.bundle.member_states
    failures_per_year = HOURS_PER_YEAR / link.bundle.member.mtbf_hours  # of a member that is up
    return sum(
        chance * float(capacity / member_capacity) * failures_per_year * rise
        for (capacity, chance), rise in zip(link.states[2:], steps[1:].tolist(), strict=True)
    )
