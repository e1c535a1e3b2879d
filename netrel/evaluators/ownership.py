"""Engines know trials by number, and a Structure knows elements by name. This ties the two together."""

from collections.abc import Callable, Sequence

import numpy as np

from netrel.engines.arrays import Floats, sums


class Ownership:
    def __init__(self, owners: Sequence[str | None], own_down: Sequence[float] | Floats) -> None:
        """`owners` has the element behind each trial. One with none keeps its `own_down`."""
        self.owners = owners
        self.own_down = np.array(own_down, np.float64)
        self.elements = tuple(owner for owner in dict.fromkeys(owners) if owner is not None)
        row_of = {name: row for row, name in enumerate(self.elements)}
        self._trials = [trial for trial, owner in enumerate(owners) if owner is not None]
        self._rows = np.array([row_of[owner] for owner in owners if owner is not None], np.intp)
        self.uses = self.summed(np.ones(len(owners)))  # how many trials each element is

    def for_trials(self, down: Floats) -> Floats:
        """From a row for each element to a row for each trial."""
        by_trial = np.repeat(self.own_down[:, None], down.shape[1], axis=1)
        by_trial[self._trials] = down[self._rows]
        return by_trial

    def by_trial(self, down: Floats) -> Floats:
        """The same for a single set of unavailabilities."""
        return self.for_trials(down[:, None])[:, 0]

    def summed(self, by_trial: Floats) -> Floats:
        return sums(self._rows, by_trial[self._trials], len(self.elements))

    def given(
        self, forced: float, by_trial: Floats, down: Floats, failure: Callable[[Floats], Floats]
    ) -> Floats:
        """Failure with each element's unavailability forced to 1 or 0, from the same for each trial.

        An element with several trials has them all forced at once, which takes a pass of `failure`.
        """
        figures = self.summed(by_trial)
        several = np.flatnonzero(self.uses > 1)
        if len(several):
            columns = np.repeat(down[:, None], len(several), axis=1)
            columns[several, np.arange(len(several))] = forced
            figures[several] = failure(self.for_trials(columns))
        return figures


class Owned:
    """The part of a Structure that follows from its ownership."""

    ownership: Ownership

    @property
    def elements(self) -> tuple[str, ...]:
        return self.ownership.elements

    @property
    def multilinear(self) -> bool:
        return bool((self.ownership.uses == 1).all())
