"""How many outages a year a routed network has, counting those that a repair starts."""

from netrel.engines.igp.repairs import deciding_masses
from netrel.engines.igp.sensitivity import FailingStates
from netrel.evaluators.routing.events import Cause
from netrel.evaluators.routing.routed_network import RoutedNetwork
from netrel.model.estimate import Estimate
from netrel.model.network import HOURS_PER_YEAR, MINUTES_PER_YEAR, Element
from netrel.model.problems import listing
from netrel.model.results.insights import Frequency


def frequency(
    routed: RoutedNetwork, failing: FailingStates, estimate: Estimate, seed: int
) -> Frequency | str:
    """The outages a year and their mean length, or the reason why they are not known."""
    network = routed.network
    for link in network.links.values():
        if len(link.bundle.member_states if link.bundle else link.up_states) > 1:
            return "it is not known how often a multi-state link changes its capacity"
    causes = [routed.causes.all[event] for event in failing.outcome.space.events]
    rates = [_repairs_per_hour(cause, network.elements[cause.element]) for cause in causes]
    per_year, lacking = 0.0, []
    for cause, rate, mass in zip(causes, rates, deciding_masses(routed.problem, failing, seed), strict=True):
        if mass and rate is None:
            lacking.append(cause.element)
        per_year += float(mass) * (rate or 0) * HOURS_PER_YEAR
    if lacking:
        return f"no repair time is known for {listing(dict.fromkeys(lacking), 5)}; give each an 'mttr'"
    mean = estimate.unreliability * MINUTES_PER_YEAR / per_year if per_year else None
    return {"outages_per_year": per_year, "mean_outage_minutes": mean, "accuracy": estimate.accuracy}


def _repairs_per_hour(cause: Cause, element: Element) -> float | None:
    """The rate at which an event ends while it lasts, or None if that is not known."""
    if cause.capacity and (bundle := element.bundle):
        members_down = bundle.members - cause.capacity / bundle.member_states[0][0]
        return float(members_down) / bundle.member.mttr_hours if bundle.member.mttr_hours else None
    data = cause.failure_data
    if not data.availability:
        return 0.0
    if data.mtbf_hours and data.mttr_hours:
        return 1 / (data.mtbf_hours + data.mttr_hours) / data.unavailability
    return None
