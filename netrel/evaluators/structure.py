"""An engine's model, which knows trials by number, as a Structure, which knows elements by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.diagram import Diagram
from netrel.engines.minimal_cuts import likeliest_cuts
from netrel.engines.sampled_model import SampledModel
from netrel.evaluators.answer import Floats, Oracle, Sensitivity, Trials
from netrel.evaluators.trials import TrialBook

CUT_WORK = 3e5  # sets carried through the diagram, at effort 1


@dataclass(frozen=True)
class ModelStructure:
    model: Diagram | SampledModel
    owners: Sequence[str | None]  # of each trial; one with no owner keeps its own probability
    own_down: Sequence[float]
    monotone = True

    @classmethod
    def of_elements(cls, model: Diagram | SampledModel, book: TrialBook) -> "ModelStructure":
        return cls(model, book.owners, [trial.down for trial in book.trials])

    @cached_property
    def elements(self) -> tuple[str, ...]:
        return tuple(owner for owner in dict.fromkeys(self.owners) if owner is not None)

    @property
    def multilinear(self) -> bool:
        return len(self.elements) == sum(owner is not None for owner in self.owners)

    @property
    def work(self) -> int:
        return self.model.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        return self.model.failure(self._for_trials(down))

    def sensitivity(self, down: Floats) -> Sensitivity:
        given = self.model.conditionals(self._for_trials(down[:, None])[:, 0])
        slope = np.maximum(given.slope, 0)
        trials, rows = self._rows
        if_down, if_up = np.zeros((2, len(down)))
        if_down[rows], if_up[rows] = given.if_down[trials], given.if_up[trials]
        # An element with several trials is down when all of them are, which takes a pass of its own.
        several = np.flatnonzero(np.bincount(rows, minlength=len(down)) > 1)
        for figures, forced in ((if_down, 1.0), (if_up, 0.0)) if len(several) else ():
            columns = np.repeat(down[:, None], len(several), axis=1)
            columns[several, np.arange(len(several))] = forced
            figures[several] = self.failure(columns)[0]

        def summed(by_trial: Floats) -> Floats:
            return np.bincount(rows, by_trial[trials], len(down)).astype(np.float64)

        bounds = None
        if isinstance(self.model, Diagram) and self.model.is_pruned:
            bounds = (
                summed(np.maximum(slope - given.gap_if_up, 0)),
                summed(np.minimum(slope + given.gap_if_down, 1)),
            )
        return Sensitivity(if_down, if_up, summed(slope), bounds)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        by_trial = self._for_trials(down[:, None])[:, 0]
        if isinstance(self.model, Diagram):
            found, complete = likeliest_cuts(self.model, by_trial, count, CUT_WORK * effort)
        else:
            found, complete = self.model.cuts(by_trial, count), False
        names = [
            [owner for trial, owner in enumerate(self.owners) if owner and mask >> trial & 1]
            for _, mask in found
        ]
        return [frozenset(cut) for cut in names], complete

    @cached_property
    def _rows(self) -> tuple[list[int], list[int]]:
        """The trials that have an owner, and each one's row in `elements`."""
        row_of = {name: row for row, name in enumerate(self.elements)}
        owned = [(trial, row_of[owner]) for trial, owner in enumerate(self.owners) if owner is not None]
        return [trial for trial, _ in owned], [row for _, row in owned]

    def _for_trials(self, down: Floats) -> Floats:
        by_trial = np.repeat(np.array(self.own_down, np.float64)[:, None], down.shape[1], axis=1)
        trials, rows = self._rows
        by_trial[trials] = down[rows]
        return by_trial


def separate_trials(model: Diagram | SampledModel, book: TrialBook, is_down: Oracle) -> Trials | None:
    """None where each trial is simply an element."""
    if list(book.figures) == book.owners:
        return None
    structure = ModelStructure(model, list(book.figures), [trial.down for trial in book.trials])
    return Trials(structure, book.figures, is_down)
