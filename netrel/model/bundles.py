"""A bundle of independent members as one multi-state link, by the binomial distribution."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from netrel.model.network import Bundle, Element, FailureData


def bundled(link: Element, bundle: Bundle) -> Element:
    """The link with the failure data, the capacity and the states of the whole bundle."""
    up, down = bundle.member.availability, bundle.member.unavailability
    chance_of_working = [
        math.comb(bundle.members, count) * up**count * down ** (bundle.members - count)
        for count in range(bundle.members + 1)
    ]
    link = replace(link, bundle=bundle, failure_data=_failure_data(bundle, chance_of_working))
    if not bundle.member_states:
        return link
    best = bundle.members * bundle.member_states[-1][0]
    states = _up_states(bundle, chance_of_working)
    return replace(link, capacity=best, up_states=states if len(states) > 1 else ())


def _failure_data(bundle: Bundle, chance_of_working: list[float]) -> FailureData:
    member, least = bundle.member, bundle.min_members
    down, up = (min(1.0, math.fsum(part)) for part in (chance_of_working[:least], chance_of_working[least:]))
    basis = f"{least} of {bundle.members} members, each with {member.basis}"
    whole = FailureData(up, down, member.source, basis, repaired=member.repaired)
    if not (member.mtbf_hours and member.mttr_hours and chance_of_working[least]):
        return whole
    # The bundle goes down just when a member fails while exactly `min_members` are working.
    outages_per_hour = chance_of_working[least] * least / member.mtbf_hours
    return replace(whole, mtbf_hours=up / outages_per_hour, mttr_hours=down / outages_per_hour)


def _up_states(bundle: Bundle, chance_of_working: list[float]) -> tuple[tuple[Fraction, float], ...]:
    """Each total capacity, with its probability given that enough members work."""
    totals: dict[Fraction, float] = defaultdict(float)
    of_working = {Fraction(0): 1.0}  # the distribution of the total of `count` working members
    for count in range(1, bundle.members + 1):
        before, of_working = of_working, defaultdict(float)
        for total, chance in before.items():
            for capacity, share in bundle.member_states:
                of_working[total + capacity] += chance * share
        if count >= bundle.min_members and chance_of_working[count]:
            for total, chance in of_working.items():
                totals[total] += chance * chance_of_working[count]
    up = math.fsum(totals.values())
    return tuple((total, totals[total] / up) for total in sorted(totals)) if up else ()
