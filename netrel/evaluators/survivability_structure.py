"""One level of a survivability search as a Structure, which knows elements by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.traffic.boxes import Boxes
from netrel.engines.traffic.regions import Regions
from netrel.evaluators.answer import Floats, Sensitivity


@dataclass(frozen=True, eq=False)
class LevelStructure:
    boxes: Boxes
    floor: Floats  # the loss throughout each box
    allowed: float
    owners: Sequence[str | None]  # of each trial; a step of a multi-state link has none, and keeps its figure
    own_down: Floats
    monotone: bool

    @cached_property
    def _regions(self) -> Regions:
        return Regions.at(self.boxes, self.floor, self.allowed)

    @cached_property
    def elements(self) -> tuple[str, ...]:
        return tuple(owner for owner in dict.fromkeys(self.owners) if owner is not None)

    @property
    def multilinear(self) -> bool:
        return len(self.elements) == len(self._rows[0])

    @property
    def work(self) -> int:
        return self._regions.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        by_trial = self._for_trials(down)
        low = self._regions.missed.mass(by_trial)
        return np.minimum(low, 1.0), np.minimum(low + self._regions.gap(by_trial), 1.0)

    def sensitivity(self, down: Floats) -> Sensitivity:
        by_trial = self._for_trials(down[:, None])
        given_down, given_up, slopes = self._regions.missed.conditionals(by_trial[:, 0])
        trials, rows = self._rows
        if_down, if_up = np.zeros((2, len(down)))
        if_down[rows], if_up[rows] = given_down[trials], given_up[trials]
        uses = np.bincount(rows, minlength=len(down))
        # An element with several trials is down when all of them are, which takes a pass of its own.
        several = np.flatnonzero(uses > 1)
        for figures, forced in (if_down, 1.0), (if_up, 0.0):
            columns = np.repeat(down[:, None], len(several), axis=1)
            columns[several, np.arange(len(several))] = forced
            figures[several] = self._regions.missed.mass(self._for_trials(columns))
        slope = np.bincount(rows, slopes[trials], len(down)).astype(np.float64)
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
        usable = np.array([owner is not None for owner in self.owners], dtype=bool)
        found, complete = self._regions.cuts(self._for_trials(down[:, None])[:, 0], usable, count)
        cuts = [frozenset(self.owners[trial] or "" for trial in cut) for cut in found]
        # Where a failure can help, a set that misses need not be the down set of any box.
        return cuts, complete and self.monotone and self.multilinear

    @cached_property
    def _rows(self) -> tuple[list[int], list[int]]:
        """The trials that have an owner, and each one's row in `elements`."""
        row_of = {name: row for row, name in enumerate(self.elements)}
        owned = [(trial, row_of[owner]) for trial, owner in enumerate(self.owners) if owner is not None]
        return [trial for trial, _ in owned], [row for _, row in owned]

    def _for_trials(self, down: Floats) -> Floats:
        by_trial = np.repeat(self.own_down[:, None], down.shape[1], axis=1)
        trials, rows = self._rows
        by_trial[trials] = down[rows]
        return by_trial
