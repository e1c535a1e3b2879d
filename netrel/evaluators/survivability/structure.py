"""One level of a survivability search as a Structure, which knows elements by name."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.state_space.boxes import Boxes
from netrel.engines.state_space.regions import Regions
from netrel.evaluators.common.answer import Sensitivity
from netrel.evaluators.common.event_element_map import EventElementMap, MappedStructure


@dataclass(frozen=True, eq=False)
class LevelStructure(MappedStructure):
    boxes: Boxes
    floor: Floats  # the loss throughout each box
    allowed: float
    element_map: EventElementMap  # a step of a multi-state link is a basic event with no owner
    monotone: bool

    @cached_property
    def _regions(self) -> Regions:
        return Regions.at(self.boxes, self.floor, self.allowed)

    @property
    def work(self) -> int:
        return self._regions.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        by_event = self.element_map.for_events(down)
        low = self._regions.missed.mass(by_event)
        return np.minimum(low, 1.0), np.minimum(low + self._regions.gap(by_event), 1.0)

    def sensitivity(self, down: Floats) -> Sensitivity:
        by_event = self.element_map.for_events(down[:, None])
        given_down, given_up, event_birnbaum = self._regions.missed.conditionals(by_event[:, 0])
        if_down = self.element_map.given(1.0, given_down, down, self._regions.missed.mass)
        if_up = self.element_map.given(0.0, given_up, down, self._regions.missed.mass)
        birnbaum, uses = self.element_map.summed(event_birnbaum), self.element_map.uses
        least = 0 * uses if self.monotone else -uses
        bounds = None
        if gap := float(self._regions.gap(by_event)[0]):
            # At worst, all of the gap lies where the element is up, or all where it is down.
            with np.errstate(divide="ignore", over="ignore"):
                bounds = (
                    np.maximum(birnbaum - uses * np.minimum(gap / (1 - down), 1), least),
                    np.clip(birnbaum + uses * np.minimum(gap / down, 1), least, uses),
                )
        return Sensitivity(if_down, if_up, np.maximum(birnbaum, least), bounds)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        usable = np.array([owner is not None for owner in self.element_map.owners], dtype=bool)
        found, complete = self._regions.cuts(self.element_map.by_event(down), usable, count)
        cuts = [frozenset(self.element_map.owners[event] or "" for event in cut) for cut in found]
        # Where a failure can help, a set that misses need not be the down set of any box.
        return cuts, complete and self.monotone and self.multilinear
