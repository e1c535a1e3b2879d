"""The restricted master LP of column generation, kept in HiGHS from one state to the next.

Invariant: nothing that the solver returns is trusted. Routings are checked and bounds are recomputed from the
duals, so a solver that is inexact or gives up can widen the gap but cannot make a figure wrong.

The LP minimises loss over the paths found so far. For a class with a delay limit, each arc also takes a
convex combination of breakpoints (higher utilization, own utilization, queue length) on the true curve, which
must cover the arc's loads. That can understate the queue, so the LP is a relaxation; narrowing the range of
the higher utilization tightens it.
"""

from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from netrel.engines.arrays import Floats, Indices, sums
from netrel.engines.multicommodity.queueing_delay import queue_length
from netrel.engines.multicommodity.traffic import Traffic

LOSS_COST = 1e6  # far above the band costs, so that loss is minimised first
PRIORITY_VIOLATION_COST = 1e9  # for taking traffic from a higher class
# Among routings with the least loss, one that leaves room on the arcs is easier to repair.
# So each arc's capacity is split into bands, whose costs rise with utilization.
BANDS = np.array([0.4, 0.25, 0.2, 0.15])
BAND_COSTS = np.array([1.0, 2.0, 5.0, 12.0])
MARGIN_REWARD, MAX_MARGIN = 50.0, 0.8  # for delay below the limits
ITERATION_LIMIT = 200_000  # stops a simplex that cycles, at the same point on every machine
MIN_ENTRY, MAX_ENTRY = 1e-12, 1e12  # HiGHS drops smaller matrix entries, and refuses much larger ones
# The work of a run, in about microseconds: to start, for each row or column, and for each simplex step.
RUN_WORK, SETUP_WORK, STEP_WORK, ROWS_PER_STEP_WORK = 1500, 0.5, 5, 40

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,  # primal after new columns, dual after new bounds
    "simplex_scale_strategy": 0,  # rows and columns are shares already
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # it would swamp the small costs
    "primal_feasibility_tolerance": 1e-10,
    "small_matrix_value": MIN_ENTRY,
    "simplex_iteration_limit": ITERATION_LIMIT,
}
# The program is always feasible and bounded, and has no limit but on iterations. So every other status
# means numerical trouble or a spoilt basis, which a cold start may cure.
REACTIONS = {
    "kOptimal": "use",
    "kUnknown": "use",  # optimal but for a tolerance; what it gives is checked like any other
    "kNotset": "retry",
    "kInfeasible": "retry",
    "kUnbounded": "retry",
    "kUnboundedOrInfeasible": "retry",
    "kPresolveError": "retry",
    "kSolveError": "retry",
    "kPostsolveError": "retry",
    "kObjectiveBound": "retry",
    "kObjectiveTarget": "retry",
    "kIterationLimit": "give up",
    "kTimeLimit": "give up",
    "kSolutionLimit": "give up",
    "kLoadError": "give up",
    "kModelError": "give up",
    "kModelEmpty": "give up",
    "kMemoryLimit": "out of memory",
    "kInterrupt": "interrupted",
    "kHighsInterrupt": "interrupted",
}

Entries = tuple[Any, Any, Any]  # rows, columns and values that broadcast together


def _no_indices() -> Indices:
    return np.zeros(0, dtype=np.intp)


@dataclass
class Paths:
    """Path columns: the pair of each, and their arcs end to end."""

    pairs: Indices = field(default_factory=_no_indices)
    owners: Indices = field(default_factory=_no_indices)  # with `arcs`: each step, and its path
    arcs: Indices = field(default_factory=_no_indices)


@dataclass
class Breakpoints:
    """Columns of the piecewise-linear delay model: the utilizations of a queue at one capacity."""

    queues: Indices = field(default_factory=_no_indices)  # number among the limited classes × arcs + arc
    higher: Floats = field(default_factory=lambda: np.zeros(0))
    own: Floats = field(default_factory=lambda: np.zeros(0))
    capacity: Floats = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True)
class WarmStart:
    """The columns and the basis of a solved program, from which others begin."""

    paths: Paths
    breakpoints: Breakpoints
    columns: list[int]
    rows: list[int]


class MasterLP:
    """The LP of one network. A state changes only its bounds, so each solve starts from the last basis."""

    def __init__(self, traffic: Traffic, start: WarmStart | None = None) -> None:
        self.traffic = traffic
        self.work = 0.0
        self.steps = 0  # of the last run
        self.highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        self._add_rows()
        self._add_fixed_columns()
        self.paths, self.path_columns = Paths(), _no_indices()
        self.breakpoints, self.breakpoint_columns, self.breakpoint_queue_lengths = (
            Breakpoints(),
            _no_indices(),
            np.zeros(0),
        )
        self.values, self.duals = np.zeros(0), np.zeros(0)
        self.is_solved = False
        if start:
            self.add_paths(start.paths)
            self.add_breakpoints(start.breakpoints)
            basis = highspy.HighsBasis()
            statuses = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
            basis.col_status = [statuses[code] for code in start.columns]
            basis.row_status = [statuses[code] for code in start.rows]
            self.highs.setBasis(basis)

    def _add_rows(self) -> None:
        traffic = self.traffic
        queues = len(traffic.limited) * len(traffic.tails)
        sizes = [
            len(traffic.amounts),
            len(traffic.totals),
            len(traffic.tails),
            len(traffic.limited),
            *[queues] * 3,
        ]
        rows = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self.pair_rows, self.class_rows, self.arc_rows, self.delay_rows = rows[:4]
        self.own_rows, self.higher_rows, self.mix_rows = rows[4:]
        lower, upper = np.full(sum(sizes), -np.inf), np.zeros(sum(sizes))
        lower[self.pair_rows] = upper[self.pair_rows] = upper[self.delay_rows] = upper[self.mix_rows] = 1
        self.highs.addRows(len(lower), lower, upper, 0, _no_indices(), _no_indices(), np.zeros(0))

    def _add_fixed_columns(self) -> None:
        traffic = self.traffic
        pairs, classes = np.arange(len(traffic.amounts)), np.arange(len(traffic.totals))
        shares = traffic.amounts / traffic.totals[traffic.classes]
        self.unmet = self._add(
            len(pairs), (self.pair_rows, pairs, 1), (self.class_rows[traffic.classes], pairs, shares)
        )
        own = classes if traffic.priority else 0 * classes
        self.losses = self._add(
            own[-1] + 1, (self.class_rows, own, -1), (self.delay_rows, own[traffic.limited], 1)
        )
        self.violations = self._add(len(classes), (self.class_rows, classes, -1))
        self.set_costs(self.violations, PRIORITY_VIOLATION_COST * traffic.priority)
        self.set_bounds(self.violations, 0, np.inf if traffic.priority else 0)
        bands = np.arange(len(traffic.tails) * len(BANDS))
        self.bands = self._add(len(bands), (np.repeat(self.arc_rows, len(BANDS)), bands, -1))
        self.margin = self._add(1, (self.delay_rows, 0, 1))

    def _add(self, count: int, *entries: Entries) -> Indices:
        parts = [np.broadcast_arrays(*entry) for entry in entries]
        rows, columns, values = (np.concatenate([part[axis] for part in parts]) for axis in range(3))
        values = values.clip(-MAX_ENTRY, MAX_ENTRY)
        order = np.argsort(columns, kind="stable")
        order = order[np.abs(values[order]) > MIN_ENTRY]
        starts = np.searchsorted(columns[order], np.arange(count))
        first, zeros = self.highs.getNumCol(), np.zeros(count)
        if count:
            self.highs.addCols(
                count, zeros, zeros, zeros + np.inf, len(order), starts, rows[order], values[order]
            )
        return np.arange(first, first + count)

    def add_paths(self, new: Paths) -> None:
        """Add path columns. A path's value is the share of its pair's demand that it carries."""
        traffic, arcs = self.traffic, len(self.traffic.tails)
        pairs = new.pairs[new.owners]
        loads, classes = traffic.amounts[pairs] / traffic.scale[new.arcs], traffic.classes[pairs]
        entries: list[Entries] = [
            (self.pair_rows[new.pairs], np.arange(len(new.pairs)), 1),
            (self.arc_rows[new.arcs], new.owners, loads),
        ]
        for number, limited in enumerate(traffic.limited):
            for rows, steps in (self.own_rows, classes == limited), (self.higher_rows, classes < limited):
                entries.append((rows[number * arcs + new.arcs[steps]], new.owners[steps], loads[steps]))
        self.path_columns = np.append(self.path_columns, self._add(len(new.pairs), *entries))
        old = self.paths
        owners = np.append(old.owners, new.owners + len(old.pairs))
        self.paths = Paths(np.append(old.pairs, new.pairs), owners, np.append(old.arcs, new.arcs))

    def add_breakpoints(self, new: Breakpoints) -> None:
        """Add breakpoint columns. A breakpoint's value is its weight in its queue's convex combination."""
        traffic = self.traffic
        if not len(new.queues):
            return
        numbers, arcs = np.divmod(new.queues, len(traffic.tails))
        size = new.capacity / traffic.scale[arcs]
        columns, waiting = np.arange(len(arcs)), queue_length(new.higher, new.own)
        added = self._add(
            len(columns),
            (self.own_rows[new.queues], columns, -new.own * size),
            (self.higher_rows[new.queues], columns, -new.higher * size),
            (self.mix_rows[new.queues], columns, 1),
            (self.delay_rows[numbers], columns, waiting / traffic.budgets[traffic.limited[numbers]]),
        )
        self.breakpoint_columns = np.append(self.breakpoint_columns, added)
        self.breakpoint_queue_lengths = np.append(self.breakpoint_queue_lengths, waiting)
        self.breakpoints = Breakpoints(
            *(np.append(old, vars(new)[name]) for name, old in vars(self.breakpoints).items())
        )

    def drop_breakpoints(self, kept: int) -> None:
        """Drop all but the first `kept` breakpoints and the basic ones. Pricing brings back any needed."""
        basic = self.highs.getBasicVariables()[1]
        stays = np.isin(self.breakpoint_columns, basic) | (np.arange(len(self.breakpoint_columns)) < kept)
        dropped = self.breakpoint_columns[~stays]
        self.highs.deleteCols(len(dropped), dropped)
        self.path_columns = self.path_columns - np.searchsorted(dropped, self.path_columns)
        self.breakpoint_columns = (
            self.breakpoint_columns - np.searchsorted(dropped, self.breakpoint_columns)
        )[stays]
        self.breakpoint_queue_lengths = self.breakpoint_queue_lengths[stays]
        self.breakpoints = Breakpoints(*(column[stays] for column in vars(self.breakpoints).values()))

    def set_costs(self, columns: Indices, costs: Floats | float) -> None:
        """Set the objective coefficients of some columns."""
        self.highs.changeColsCost(len(columns), columns, costs + np.zeros(len(columns)))

    def set_bounds(self, columns: Indices, lower: Floats | float, upper: Floats | float) -> None:
        """Set the bounds of some columns."""
        if len(columns):
            zeros = np.zeros(len(columns))
            self.highs.changeColsBounds(len(columns), columns, lower + zeros, upper + zeros)

    def set_capacities(self, capacities: Floats) -> None:
        """Move to the state with these capacities, and close the paths over its dead arcs."""
        self.set_bounds(
            self.bands, 0, np.outer(np.minimum(capacities, 1) / self.traffic.scale, BANDS).ravel()
        )
        dead = sums(self.paths.owners, 1.0 * (capacities[self.paths.arcs] == 0), len(self.paths.pairs))
        self.set_bounds(self.path_columns, 0, np.where(dead > 0, 0, np.inf))

    def set_ranges(self, capacities: Floats, lower: Floats, upper: Floats) -> None:
        """Keep each queue to the breakpoints whose higher utilization lies in its range."""
        breakpoints = self.breakpoints
        inside = (breakpoints.higher >= lower[breakpoints.queues]) & (
            breakpoints.higher <= upper[breakpoints.queues]
        )
        inside &= breakpoints.capacity == capacities[breakpoints.queues % len(capacities)]
        self.set_bounds(self.breakpoint_columns, 0, np.where(inside, np.inf, 0))

    def set_goal(self, fixed: Floats) -> None:
        """Minimises the loss whose entry is NaN, and holds the others at theirs."""
        sought = np.isnan(fixed)
        self.set_costs(self.losses, LOSS_COST * sought)
        self.set_bounds(self.losses, np.where(sought, 0, fixed), np.where(sought, 1, fixed))
        if self.traffic.priority:
            for row, number in zip(self.delay_rows, self.traffic.limited, strict=True):
                self.highs.changeRowBounds(int(row), -np.inf, 2.0 if fixed[number] == 1 else 1.0)

    def prefer_headroom(self, wanted: bool) -> None:
        """Turn the band costs on or off. They blur the duals, so a proof to the last digit needs them off."""
        self.set_costs(self.bands, wanted * np.outer(self.traffic.scale, BAND_COSTS).ravel())
        self.set_costs(self.margin, -MARGIN_REWARD * wanted)
        self.set_bounds(self.margin, 0, MAX_MARGIN)

    def run(self) -> bool:
        """Solve the LP, and say whether `values` and `duals` now hold a solution."""
        self.is_solved = self._run()
        return self.is_solved

    def _run(self) -> bool:
        for _ in range(2):
            self.highs.run()
            info = self.highs.getInfo()  # after an error its count means nothing
            self.steps = info.simplex_iteration_count if info.valid else 0
            rows = self.highs.getNumRow()
            step_work = STEP_WORK + rows / ROWS_PER_STEP_WORK
            self.work += RUN_WORK + SETUP_WORK * (rows + self.highs.getNumCol()) + self.steps * step_work
            reaction = REACTIONS.get(self.highs.getModelStatus().name, "retry")
            if reaction == "use" and (solution := self.highs.getSolution()).dual_valid:
                self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
                if np.isfinite(self.values).all() and np.isfinite(self.duals).all():
                    return True
            if reaction == "out of memory":
                raise MemoryError("the linear program of a failure state does not fit in memory")
            if reaction == "interrupted":
                raise KeyboardInterrupt
            self.highs.clearSolver()
            if reaction == "give up":
                break
        return False

    def start(self) -> WarmStart | None:
        """A warm start for other copies of the LP, if this one is solved."""
        if not self.is_solved:
            return None
        basis = self.highs.getBasis()
        codes = np.array([int(status) for status in basis.col_status])
        fixed = np.arange(self.margin[0] + 1)
        columns = codes[np.concatenate([fixed, self.path_columns, self.breakpoint_columns])]
        return WarmStart(
            self.paths, self.breakpoints, columns.tolist(), [int(status) for status in basis.row_status]
        )
