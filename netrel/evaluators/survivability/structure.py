"""One level of a survivability search as a Structure, which knows elements by name."""

from collections.abc import Mapping, Sequence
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
    step_events: Mapping[
        str, Sequence[int]
    ]  # of each multi-state link: going down, then each step, worst first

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
        by_event = element_map.by_event(down)
        given = regions.conditionals(by_event)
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
        steps = {
            name: _state_steps(given.birnbaum[list(events)], 1 - by_event[list(events)])
            for name, events in self.step_events.items()
        }
        return Sensitivity(if_down, if_up, np.maximum(birnbaum, least), bounds, steps)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        usable = np.array([owner is not None for owner in self.element_map.owners], dtype=bool)
        found, complete = self._regions.cuts(self.element_map.by_event(down), usable, count)
        cuts = [frozenset(self.element_map.owners[event] or "" for event in cut) for cut in found]
        # Where a failure can help, a set that misses need not be the down set of any box.
        return cuts, complete and self.monotone and self.multilinear


def _state_steps(birnbaum: Floats, up: Floats) -> Floats:
    """How much likelier failure is in each state of a link than in the next better one.

    A step's Birnbaum importance compares its state with the mean of all better ones, and counts only while
    the worse steps are up.
    """
    reached = np.append(1, np.cumprod(up[:-1]))
    over_all_better = np.divide(birnbaum, reached, out=np.zeros(len(up)), where=reached > 0)
    return np.asarray(np.maximum(over_all_better - np.append((up * over_all_better)[1:], 0), 0))
