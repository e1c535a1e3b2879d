"""A duplicate: a standby that is as good as the original, fails independently and takes over at once."""

from collections.abc import Collection
from dataclasses import replace

from netrel.model.network import FailureData, Network


def with_duplicates(network: Network, names: Collection[str]) -> Network:
    """A copy in which each named element is down only when its duplicate is too. No capacity is added."""
    elements = dict(network.elements)
    for name in names:
        # A duplicated bundle keeps its capacities, but its members no longer explain its down time.
        elements[name] = replace(elements[name], failure_data=_pair(elements[name].failure_data), bundle=None)
    return replace(network, elements=elements, duplicated=network.duplicated.union(names))


def _pair(one: FailureData) -> FailureData:
    down = one.unavailability**2
    if not down:
        return one
    pair = FailureData(1 - down, down, "given", f"duplicated, each with {one.basis}", repaired=one.repaired)
    if not (one.mtbf_hours and one.mttr_hours):
        return pair
    mttr = one.mttr_hours / 2  # the first of two repairs ends the outage
    return replace(pair, mtbf_hours=mttr * (1 - down) / down, mttr_hours=mttr)
