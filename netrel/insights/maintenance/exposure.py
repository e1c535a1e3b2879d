"""What planned work takes down for certain, and which single failures it exposes a service to."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netrel.engines.arrays import Flags
from netrel.insights.maintenance.planned_loss import WorkEffects, ends_of
from netrel.insights.maintenance.service import WHOLE, Event, Fault, Service, State, all_down
from netrel.insights.maintenance.subjects import Subject
from netrel.model.network import Element, FailureData


def is_outage_free(data: FailureData) -> bool:
    """Whether it counts as perfect only because the log shows no outage."""
    return not data.unavailability and data.source in ("outages", "outage-free")


def has_no_figure(element: Element) -> bool:
    """Whether a node counts as perfect only because the case says nothing of it."""
    return element.kind == "node" and element.failure_data.source == "never-fails"


@dataclass(frozen=True)
class SingleFailure:
    """An element that fails whole, or one part of it: a bundle's member, a fibre, a port."""

    label: str
    fault: Fault
    events: tuple[Event, ...]  # all of which fail
    is_whole: bool
    has_figure: bool = True


class SingleFailureNames(NamedTuple):
    """Some single failures by kind, each list sorted."""

    whole: list[str]
    parts: list[str]  # of any other elements
    without_figure: list[str]


@dataclass(frozen=True)
class Effect:
    """What some work does to one subject. Arrays have a column for each part of the subject's own service."""

    out: tuple[str, ...]
    service: Service | None  # without the planned loss; None if nothing is left
    base: State  # what is down throughout
    taken_down: set[str]  # with all that depends on it
    is_asked: Flags  # not a planned loss
    is_down: Flags
    was_down: Flags
    lost: list[str]  # the parts, terminals or flows that go down and were up before

    @property
    def is_interrupted(self) -> bool:
        """Whether something that worked goes down for certain."""
        return bool(self.lost or (self.is_down & ~self.was_down).any())

    @property
    def overloaded_count(self) -> int:
        """How many of `lost` would be served but for the load on a link."""
        if not (self.service and self.lost):
            return 0
        return len(self.service.overloaded(self.base).intersection(self.lost))

    @property
    def is_at_risk(self) -> Flags:
        """The parts that are asked about, and work at the start."""
        return self.is_asked & ~self.is_down


class Exposure:
    """One subject as it stands before any work. Build it once, and ask it for each piece of work."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.service = subject, subject.service()
        dead = [name for name, data in subject.network.failure_data.items() if not data.availability]
        ports = [e.name for e in self.service.events if e.element is None and not e.failure_data.availability]
        self.always_down = all_down(dead + ports)
        self.single_failures = _single_failures(self.service)

    def effect(self, out: Collection[str]) -> Effect:
        """What goes down for certain while these elements are out."""
        before, down = self.service, self._effects.taken_down(out)
        planned = self._ends.intersection(out)
        service = self.subject.service_without(planned, before) if planned else before
        base = list(dict.fromkeys([*all_down(out), *self.always_down]))
        left = set(service.parts if service else ())
        is_asked = np.array([part in left for part in before.parts])
        is_down = np.zeros(len(is_asked), bool)
        if service:
            is_down[is_asked] = service.fails(base, [()])[0]
        lost = []
        if before.parts != WHOLE:
            lost = [before.parts[part] for part in np.flatnonzero(is_down & ~self._was_down)]
        elif service:
            lost = service.lost(base) if is_down[0] else []
            if ends := (down & self._ends) - planned:
                lost += service.flows_at(ends)
            lost = [name for name in dict.fromkeys(lost) if name not in self._lost_before]
            is_down |= bool(lost)
        return Effect(
            tuple(out),
            service,
            base,
            down | self._effects.always_down,
            is_asked,
            is_down,
            self._was_down,
            lost,
        )

    def critical(self, effect: Effect) -> Flags:
        """Single failures × parts: whether it alone stops a part that works at the start."""
        found = np.zeros(self.critical_before.shape, bool)
        if effect.service and effect.is_at_risk.any():
            rows = [
                row
                for row, single in enumerate(self.single_failures)
                if single.events[0].element not in effect.taken_down
            ]
            states = [[self.single_failures[row].fault] for row in rows]
            found[np.ix_(np.array(rows, np.intp), effect.is_asked)] = effect.service.fails(
                effect.base, states
            )
        return found & effect.is_at_risk

    @cached_property
    def critical_before(self) -> Flags:
        """The same with nothing out, for the whole question."""
        return self.service.fails(self.always_down, [[single.fault] for single in self.single_failures])

    def named(self, rows: Flags) -> SingleFailureNames:
        """The names of the single failures that are flagged."""
        chosen = [self.single_failures[row] for row in np.flatnonzero(rows)]
        whole = {single.label for single in chosen if single.is_whole}
        parts = [single.label for single in chosen if single.events[0].element not in whole]
        without_figure = {single.label for single in chosen if not single.has_figure}
        return SingleFailureNames(sorted(whole - without_figure), sorted(parts), sorted(without_figure))

    @cached_property
    def _effects(self) -> WorkEffects:
        return WorkEffects(self.subject.network)

    @cached_property
    def _ends(self) -> set[str]:
        return ends_of(self.subject.question)

    @cached_property
    def _was_down(self) -> Flags:
        was_down: Flags = self.service.fails(self.always_down, [()])[0]
        return was_down

    @cached_property
    def _lost_before(self) -> set[str]:
        return set(self.service.lost(self.always_down) if self._was_down[0] else ())


def _single_failures(service: Service) -> list[SingleFailure]:
    """Includes what has not failed so far and what has no figure, but not what is stated never to fail."""
    by_element: dict[str, list[Event]] = defaultdict(list)
    parts = []
    without_figure = {name for name, element in service.network.elements.items() if has_no_figure(element)}
    for event in service.events:
        data = event.failure_data
        if event.element is not None and event.element in without_figure:
            by_element[event.element].append(event)
        if not (data.availability and (data.unavailability or is_outage_free(data))):
            continue
        if event.element is not None:
            by_element[event.element].append(event)
        if event.name != event.element:
            parts.append(SingleFailure(event.name, Fault(event.name), (event,), False))
        elif (fault := service.without_members(event, 1)) and fault.level:
            parts.append(SingleFailure(f"{event.name} (one member)", fault, (event,), False))
    wholes = [
        SingleFailure(name, Fault(name), tuple(own), True, name not in without_figure)
        for name, own in by_element.items()
    ]
    return wholes + parts
