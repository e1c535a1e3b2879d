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
        return self._regions.failure(self.element_map.for_events(down))

    def sensitivity(self, down: Floats) -> Sensitivity:
        element_map, regions = self.element_map, self._regions
        given = regions.conditionals(element_map.by_event(down))
        if_down = element_map.given(1.0, given.if_down, down, regions.missed.mass)
        if_up = element_map.given(0.0, given.if_up, down, regions.missed.mass)
        birnbaum, uses = element_map.summed(given.birnbaum), element_map.uses
        least = 0 * uses if self.monotone else -uses
        bounds = None
        if given.gap_if_down.any() or given.gap_if_up.any():
            bounds = (
                np.maximum(birnbaum - element_map.summed(given.gap_if_up), least),
                np.clip(birnbaum + element_map.summed(given.gap_if_down), least, uses),
            )
        return Sensitivity(if_down, if_up, np.maximum(birnbaum, least), bounds)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        usable = np.array([owner is not None for owner in self.element_map.owners], dtype=bool)
        found, complete = self._regions.cuts(self.element_map.by_event(down), usable, count)
        cuts = [frozenset(self.element_map.owners[event] or "" for event in cut) for cut in found]
        # Where a failure can help, a set that misses need not be the down set of any box.
        return cuts, complete and self.monotone and self.multilinear
