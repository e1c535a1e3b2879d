"""One level of a survivability search as a Structure, which knows elements by name."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.traffic.boxes import Boxes
from netrel.engines.traffic.regions import Regions
from netrel.evaluators.interface import Sensitivity
from netrel.evaluators.ownership import Owned, Ownership


@dataclass(frozen=True, eq=False)
class LevelStructure(Owned):
    boxes: Boxes
    floor: Floats  # the loss throughout each box
    allowed: float
    ownership: Ownership  # a step of a multi-state link is a trial with no owner
    monotone: bool

    @cached_property
    def _regions(self) -> Regions:
        return Regions.at(self.boxes, self.floor, self.allowed)

    @property
    def work(self) -> int:
        return self._regions.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        by_trial = self.ownership.for_trials(down)
        low = self._regions.missed.mass(by_trial)
        return np.minimum(low, 1.0), np.minimum(low + self._regions.gap(by_trial), 1.0)

    def sensitivity(self, down: Floats) -> Sensitivity:
        by_trial = self.ownership.for_trials(down[:, None])
        given_down, given_up, slopes = self._regions.missed.conditionals(by_trial[:, 0])
        if_down = self.ownership.given(1.0, given_down, down, self._regions.missed.mass)
        if_up = self.ownership.given(0.0, given_up, down, self._regions.missed.mass)
        slope, uses = self.ownership.summed(slopes), self.ownership.uses
        least = 0 * uses if self.monotone else -uses
        bounds = None
        if gap := float(self._regions.gap(by_trial)[0]):
            # At worst, all of the gap lies where the element is up, or all where it is down.
            with np.errstate(divide="ignore", over="ignore"):
                bounds = (
                    np.maximum(slope - uses * np.minimum(gap / (1 - down), 1), least),
                    np.clip(slope + uses * np.minimum(gap / down, 1), least, uses),
                )
        return Sensitivity(if_down, if_up, np.maximum(slope, least), bounds)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        usable = np.array([owner is not None for owner in self.ownership.owners], dtype=bool)
        found, complete = self._regions.cuts(self.ownership.by_trial(down), usable, count)
        cuts = [frozenset(self.ownership.owners[trial] or "" for trial in cut) for cut in found]
        # Where a failure can help, a set that misses need not be the down set of any box.
        return cuts, complete and self.monotone and self.multilinear
