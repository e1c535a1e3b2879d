"""A service's chance of an interruption, from its elements' failure and repair rates."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netrel.engines.arrays import Flags
from netrel.insights.maintenance.first_passage import TOLERANCE, Chance, first_passage
from netrel.insights.maintenance.markov_chain import Components, Failures
from netrel.insights.maintenance.service import Event, Service, State, all_down
from netrel.model.network import Element, FailureData
from netrel.model.results.maintenance import Interruption

UNKNOWN = Chance(0.0, 0.0, 1.0, "bounded")
MOST_FAILURES = 20_000  # expected in one window; past this, even a few sampled windows take too long


@dataclass(frozen=True)
class Risk:
    """One part's chance of an interruption. If it is not known, only its bounds mean anything."""

    chance: Chance
    missing_rates: tuple[str, ...] = ()
    is_known: bool = True

    def fields(self) -> Interruption:
        """As it stands in a result."""
        return {
            "interruption_probability": self.chance.value if self.is_known else None,
            "interruption_bounds": [self.chance.low, self.chance.high],
            "accuracy": self.chance.accuracy,
        }


def rates(data: FailureData, hours: float) -> tuple[float, float] | None:
    """The failure and the repair rate, in units of the window. None if the data does not give them."""
    if not data.unavailability:
        return 0.0, 0.0
    if data.mtbf_hours and not data.repaired:
        return hours / data.mtbf_hours, 0.0
    return (hours / data.mtbf_hours, hours / data.mttr_hours) if data.mtbf_hours and data.mttr_hours else None


def has_states(link: Element) -> bool:
    """Whether a link, or each member of a bundle, works at several capacities."""
    return len(link.bundle.member_states if link.bundle else link.up_states) > 1


def risks(
    service: Service, base: State, taken_down: Set[str], hours: float, work: float, seed: int
) -> list[Risk]:
    """Each part's risk in a window throughout which `base` is down."""
    events: list[Event] = []
    members, own_rates, missing = [], [], []
    for event in service.events:
        if event.element in taken_down or not event.failure_data.availability:
            continue
        bundle = service.bundle_of(event)
        found = rates(bundle.member if bundle else event.failure_data, hours)
        if found is None or _changes_capacity_at_unknown_rate(service, event):
            missing.append(event)
        if found and found[0]:
            events.append(event)
            members.append(bundle.members if bundle else 1)
            own_rates.append(found)
    components = Components(tuple(members), *np.array(own_rates).reshape(-1, 2).T)
    names = tuple(dict.fromkeys(event.element or event.name for event in missing))
    if (missing and not service.monotone) or components.total_rate > MOST_FAILURES:
        return [Risk(UNKNOWN, names, is_known=False)] * len(service.parts)

    def chances(down: State) -> list[Chance]:
        judge = partial(_fails, service, down, events)
        return first_passage(components, judge, service.work_per_state, work, seed)

    if not missing:
        return [Risk(chance) for chance in chances(base)]
    # Whatever their rates, the truth lies between their never failing and their being down throughout.
    at_best, at_worst = chances(base), chances([*base, *all_down(event.name for event in missing)])
    return [_between(best, worst, names) for best, worst in zip(at_best, at_worst, strict=True)]


def worst_of(found: Sequence[Risk]) -> tuple[int, Risk]:
    """The highest risk and its place. Any other whose bounds reach higher widens it."""
    place = max(range(len(found)), key=lambda index: (float(f"{found[index].chance.value:.9g}"), -index))
    worst = found[place]
    rivals = [worst, *(risk for risk in found if risk.chance.high > worst.chance.high * (1 + 1e-8))]
    if len(rivals) == 1:
        return place, worst
    is_sampled = any(risk.chance.accuracy == "sampled" for risk in rivals)
    high = max(risk.chance.high for risk in rivals)
    chance = replace(worst.chance, high=high, accuracy="sampled" if is_sampled else "bounded")
    missing = tuple(dict.fromkeys(name for risk in rivals for name in risk.missing_rates))
    return place, Risk(chance, missing, all(risk.is_known for risk in rivals))


def _between(best: Chance, worst: Chance, missing: tuple[str, ...]) -> Risk:
    high = max(best.high, worst.high)
    is_sampled = "sampled" in (best.accuracy, worst.accuracy)
    chance = Chance(
        best.value, best.low, high, "sampled" if is_sampled else "bounded" if high > best.low else "exact"
    )
    return Risk(chance, missing, is_known=worst.value <= best.value * (1 + TOLERANCE))


def _changes_capacity_at_unknown_rate(service: Service, event: Event) -> bool:
    link = service.network.links.get(event.element or "")
    return link is not None and service.uses_capacity and has_states(link)


def _fails(service: Service, base: State, events: Sequence[Event], states: Sequence[Failures]) -> Flags:
    """Judges states of the Markov chain, in which a bundle appears once for each failed member."""
    failed = {(number, state.count(number)) for state in states for number in state}
    faults = {key: service.without_members(events[key[0]], key[1]) for key in failed}
    return service.fails(
        base,
        [
            [fault for number in dict.fromkeys(state) if (fault := faults[number, state.count(number)])]
            for state in states
        ],
    )
