"""Minimal cut sets of a decision diagram, likeliest first, with a probability cut-off.

Invariant: no minimal cut above the threshold is lost. Sets of down events are carried forward through the
levels, and a set is dropped in only two cases: a subset of it has reached the same state, so both have the
same future; or its likeliest path on to failure falls below the threshold.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.frontier.decision_diagram import FAILS, FIRST_STATE, PRUNED, WORKS, Diagram
from netrel.engines.frontier.series_parallel import CutSet

_NOTHING_DOWN: list[list[CutSet]] = [[(1.0, 0)]]
THRESHOLD_STEP = 0.05  # each pass lowers the threshold this far, so that a few passes reach any cut
SETS_PER_CUT = 4  # kept in each block for each cut wanted, since some prove not to be minimal
SUBSET_TESTS_PER_WORK = 50  # a subset test costs this much less than extending a set
MANY_FOUND = 2000  # cuts in one pass, past which most can only be ties
SAME_PROBABILITY = 1e-9  # relative; products in a different order differ by rounding


def likeliest_cuts(diagram: Diagram, down: Floats, count: int, work: float) -> tuple[list[CutSet], bool]:
    """The cuts, likeliest first, and whether it is sure that no likelier one was missed."""
    by_block, likeliest_missed = diagram.blocks.cut_sets(down, SETS_PER_CUT * count)
    cut_sets = [_NOTHING_DOWN if level.block is None else by_block[level.block] for level in diagram.levels]
    search = _CutSearch(diagram, cut_sets, work)
    # With an event that is always down, a subset of a cut can be no likelier, and must not be passed over.
    enough = None if (down == 1).any() else SETS_PER_CUT * count
    cuts: list[CutSet] = []
    threshold = float(search.best[0][FIRST_STATE])
    while threshold > 0 and len(cuts) < count:
        found = search.above(threshold * THRESHOLD_STEP, enough)
        if found is None:
            return cuts, False
        cuts, threshold = minimal(found, count), search.passed_over
        enough = None if search.has_raised else enough  # if that left too few, it would do so again
    likeliest_missed = max(likeliest_missed, search.likeliest_pruned)
    return cuts, likeliest_missed == 0 or (
        len(cuts) == count and likeliest_missed <= cuts[-1][0] * (1 + SAME_PROBABILITY)
    )


def minimal(sets: Iterable[CutSet], most: int | None = None) -> list[CutSet]:
    """The sets that contain no other, likeliest first, and at most that many."""
    kept: list[CutSet] = []
    for weight, members in sorted(sets, key=lambda cut: (-cut[0], cut[1].bit_count(), cut[1])):
        if not any(smaller & members == smaller for _, smaller in kept):
            kept.append((weight, members))
            if len(kept) == most:
                break
    return kept


class _CutSearch:
    def __init__(self, diagram: Diagram, cut_sets: Sequence[list[list[CutSet]]], work: float) -> None:
        self.levels = diagram.levels
        self.cut_sets = cut_sets
        self.work = work
        self.passed_over = 0.0  # the likeliest cut that the last threshold may have hidden
        self.has_raised = False
        self.likeliest_pruned = 0.0  # the likeliest set that ran into a dropped state
        ends = np.ones(FIRST_STATE)
        ends[WORKS] = 0
        self.best = [ends]  # by level and child code: the likeliest way on to failure
        for level, outcomes in zip(reversed(self.levels), reversed(cut_sets), strict=True):
            weights = np.array([sets[0][0] if sets else 0.0 for sets in outcomes])
            self.best.append(
                np.concatenate([ends, (self.best[-1][level.children] * weights[:, None]).max(axis=0)])
            )
        self.best.reverse()

    def above(self, threshold: float, enough: int | None) -> list[CutSet] | None:
        """Every minimal cut this likely, among some that are not minimal. None if the work runs out.

        A symmetric network has thousands of equally likely cuts. So once very many are found, only the
        `enough` likeliest are kept, and the threshold rises to just above the last of them.
        """
        self.passed_over = 0.0
        found: list[CutSet] = []
        states = {FIRST_STATE: [(1.0, 0)]}
        for level, outcomes, best in zip(self.levels, self.cut_sets, self.best[1:], strict=True):
            reached: dict[int, list[CutSet]] = defaultdict(list)
            for state, sets in states.items():
                for child, additions in zip(
                    level.children[:, state - FIRST_STATE].tolist(), outcomes, strict=True
                ):
                    self._extend(sets, additions, float(best[child]), threshold, reached[child])
            found += reached.pop(FAILS, [])
            if enough and len(found) > MANY_FOUND and len(found := minimal(found, enough)) == enough:
                self.passed_over, self.has_raised = max(self.passed_over, found[-1][0]), True
                threshold = max(threshold, found[-1][0] * (1 + SAME_PROBABILITY))
            self.likeliest_pruned = max(
                [self.likeliest_pruned, *(weight for weight, _ in reached.pop(PRUNED, []))]
            )
            states = {state: minimal(sets) for state, sets in reached.items() if sets}
            self.work -= (
                sum(len(sets) + len(sets) ** 2 / SUBSET_TESTS_PER_WORK for sets in states.values())
                + len(found) / SUBSET_TESTS_PER_WORK
            )
            if self.work < 0:
                return None
        return found

    def _extend(
        self, sets: list[CutSet], additions: list[CutSet], onward: float, threshold: float, into: list[CutSet]
    ) -> None:
        for weight, members in sets:
            for factor, added in additions:
                if weight * factor * onward < threshold or not onward:
                    self.passed_over = max(self.passed_over, weight * factor * onward)
                    break
                into.append((weight * factor, members | added))
