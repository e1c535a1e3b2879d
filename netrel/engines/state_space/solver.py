"""What state-space decomposition asks of a solver.

Invariant: a task carries all that it needs, so its outcome does not depend on which worker runs it.

A solver bounds the *loss* of a state, from 0 to 1. Work is counted in steps of about a microsecond.
"""

from dataclasses import dataclass
from typing import Any, Protocol

from netrel.engines.arrays import Floats, Indices
from netrel.engines.state_space.boxes import Boxes


class Task(Protocol):
    """One batch of work for a worker."""

    def run(self) -> Any:
        """The outcome, which only the solver that made the task reads."""


class Splitter(Protocol):
    """Splits boxes, and bounds the loss of each new box from its parent's solution."""

    @property
    def events(self) -> int:
        """How many basic events there are."""

    def first_box(self) -> tuple[Boxes, float]:
        """The box that holds every state, and the work that it took."""

    def certain_loss(self, boxes: Boxes) -> Floats:
        """Boxes × curves: a lower bound on the loss that holds in the fringe as well as the core."""

    def batch_groups(self, boxes: Boxes, rows: Indices) -> Indices:
        """A number for each of the rows. Only boxes with the same number can share a task."""

    def child_work(self) -> float:
        """The work of making one new box."""

    def split_task(self, parents: Boxes) -> Task:
        """The task that splits these boxes."""

    def take_children(self, outcome: Any) -> Boxes:
        """The new boxes from a split task. Each one's `parent` is a row of the task's boxes."""


@dataclass(frozen=True, eq=False)
class SolveRequest:
    """What a round of the search wants to learn from its solves."""

    allowed: Floats  # the loss that each open level allows
    resolution: float  # the uncertainty in the expected loss that one box may keep
    batch_work: float  # the most for one task
    work_left: float  # in the whole search


class Refiner(Protocol):
    """Solves a box's best state afresh, where splitting left bounds on its loss that are too far apart."""

    @property
    def max_solves(self) -> int:
        """How often one state may be solved, each time with more effort."""

    def resolution(self, expected_loss: float) -> float:
        """The uncertainty in the expected loss that one box may keep."""

    def narrowable(self, boxes: Boxes) -> Floats:
        """For each box, how much of the distance between its bounds is worth another solve."""

    def solve_work(self, solves: Indices) -> Floats:
        """The estimated work of solving states that were solved this often before."""

    def solve_task(self, boxes: Boxes, request: SolveRequest) -> Task:
        """The task that solves the best states of these boxes."""

    def take_solved(self, before: Boxes, outcome: Any) -> tuple[Boxes, float]:
        """The first few or all of a solve task's boxes, with their new bounds, and the work done."""
