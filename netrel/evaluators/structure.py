"""An engine's model, which knows trials by number, as a Structure, which knows elements by name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.diagram import Diagram
from netrel.engines.minimal_cuts import likeliest_cuts
from netrel.engines.sampled_model import SampledModel
from netrel.evaluators.interface import Oracle, Sensitivity, Trials
from netrel.evaluators.ownership import Owned, Ownership
from netrel.evaluators.trials import TrialBook

CUT_WORK = 3e5  # sets carried through the diagram, at effort 1


@dataclass(frozen=True)
class ModelStructure(Owned):
    model: Diagram | SampledModel
    ownership: Ownership
    monotone = True

    @classmethod
    def of(
        cls, model: Diagram | SampledModel, book: TrialBook, names: Sequence[str | None]
    ) -> "ModelStructure":
        return cls(model, Ownership(names, [trial.down for trial in book.trials]))

    @property
    def work(self) -> int:
        return self.model.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        return self.model.failure(self.ownership.for_trials(down))

    def sensitivity(self, down: Floats) -> Sensitivity:
        ownership = self.ownership
        given = self.model.conditionals(ownership.by_trial(down))
        if_down, if_up = (
            ownership.given(forced, by_trial, down, lambda columns: self.model.failure(columns)[0])
            for forced, by_trial in ((1.0, given.if_down), (0.0, given.if_up))
        )
        slope = np.maximum(given.slope, 0)
        bounds = None
        if isinstance(self.model, Diagram) and self.model.is_pruned:
            least, most = np.maximum(slope - given.gap_if_up, 0), np.minimum(slope + given.gap_if_down, 1)
            bounds = ownership.summed(least), ownership.summed(most)
        return Sensitivity(if_down, if_up, ownership.summed(slope), bounds)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        by_trial = self.ownership.by_trial(down)
        if isinstance(self.model, Diagram):
            found, complete = likeliest_cuts(self.model, by_trial, count, CUT_WORK * effort)
        else:
            found, complete = self.model.cuts(by_trial, count), False
        owned = [(trial, owner) for trial, owner in enumerate(self.ownership.owners) if owner]
        cuts = [frozenset(owner for trial, owner in owned if mask >> trial & 1) for _, mask in found]
        return cuts, complete


def separate_trials(model: Diagram | SampledModel, book: TrialBook, is_down: Oracle) -> Trials | None:
    """None where each trial is simply an element."""
    if list(book.figures) == book.owners:
        return None
    return Trials(ModelStructure.of(model, book, list(book.figures)), book.figures, is_down)
