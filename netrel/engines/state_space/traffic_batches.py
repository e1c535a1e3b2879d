"""The tasks of the traffic solver: splitting boxes, and solving their best states.

Invariant: each batch carries all that it needs and builds its own LP, so its outcome depends on it alone.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, chunks
from netrel.engines.multicommodity.loss_minimizer import EXACT, Goal
from netrel.engines.multicommodity.lower_bounds import BendersCut, disconnected_share
from netrel.engines.multicommodity.master_lp import WarmStart
from netrel.engines.multicommodity.rerouting import Routing, proven_loss, repaired
from netrel.engines.multicommodity.solver import Solution, Solver
from netrel.engines.multicommodity.traffic import SOME_LOSS, Traffic
from netrel.engines.state_space.boxes import Boxes, packed, probability_of_any, product, straddles, unpacked

CELLS = 1 << 18  # states × arcs at one time, which keeps the arrays in the cache
# The work of a new box, in about microseconds: fixed, for each arc, and for each arc and class.
BOX_WORK, ARC_WORK, CLASS_WORK = 5, 0.22, 0.06
DELAY_WORK = 3  # times CLASS_WORK, added for checking delay limits
NO_ROUTING = -1  # in place of a kept routing: one that carries nothing


@dataclass(frozen=True, eq=False)
class PaperKinds:
    """Keeps to up to three links down, or a node and up to one link. Nodes are the first events."""

    is_node: Flags  # by event; anything else counts as a link
    groups: Indices  # by event; the steps of one multi-state link share a number, worst step first

    def counts(self, down: Flags) -> tuple[Indices, Indices]:
        """How many nodes and how many links are down in each state."""
        return (down & self.is_node).sum(axis=1), (down & ~self.is_node).sum(axis=1)

    def distinct(self, down: Flags) -> Flags:
        """The events whose failure would make another state: not the milder steps of a degraded link."""
        hit = np.zeros(down.shape, dtype=bool)
        states, events = np.nonzero(down)
        hit[states, self.groups[events]] = True
        return np.asarray(~hit[:, self.groups])


@dataclass(frozen=True, eq=False)
class Context:
    """What a batch needs besides its boxes. They all have the same demand, which is that of `traffic`."""

    traffic: Traffic
    paper: PaperKinds | None
    start: WarmStart | None
    pool: BendersCut

    def set_needed_events(self, boxes: Boxes, loads: Floats, capacities: Floats) -> None:
        """Fills in what the routings with these loads on the arcs need, and the probabilities that follow."""
        traffic, events = self.traffic, len(self.traffic.down)
        needed = (
            self.paper.distinct(unpacked(boxes.down, events))
            if self.paper
            else traffic.needed(loads, capacities)
        )
        boxes.needed = packed(needed) & ~(boxes.down | boxes.up)
        mass = product(boxes.down, traffic.down) * product(boxes.up, traffic.up)
        boxes.core = mass * product(boxes.needed, traffic.up)
        boxes.fringe = mass * probability_of_any(boxes.needed, traffic.down)


def loss_throughout_box(traffic: Traffic, low: Floats) -> Floats:
    """What a state's lower bound says of every state with more failures.

    Under priority a lower class may gain, but the top class cannot, and traffic that does not all fit never
    will.
    """
    if not traffic.priority:
        return low
    certain = np.zeros(low.shape)
    certain[..., 1] = low[..., 1]
    certain[..., 0] = np.maximum(low[..., 1], np.where(low[..., 0] > 0, SOME_LOSS, 0))
    return certain


def split_work(traffic: Traffic) -> float:
    """The work of making one new box, in about microseconds."""
    return BOX_WORK + len(traffic.tails) * (
        ARC_WORK + CLASS_WORK * len(traffic.totals) * (1 + DELAY_WORK * traffic.has_delay)
    )


@dataclass(frozen=True, eq=False)
class SplitBatch:
    """Boxes to split, each with the routing from which its own can be repaired."""

    context: Context
    boxes: Boxes
    routings: Routing

    def run(self) -> tuple[Routing, Boxes]:
        """The boxes' own routings, and their children. A child's `parent` and `routing` are rows."""
        traffic, events = self.context.traffic, len(self.context.traffic.down)
        capacities = traffic.capacities(unpacked(self.boxes.down, events))
        routings = repaired(traffic, self.routings, capacities)
        parents, failed = np.nonzero(unpacked(self.boxes.needed, events))
        size = 1 + CELLS // max(len(traffic.tails), events)
        children = [
            self._children(parents[part], failed[part], routings, capacities)
            for part in chunks(len(parents), size)
        ]
        return routings, Boxes.concatenated(children)

    def _children(self, parents: Indices, failed: Indices, routings: Routing, capacities: Floats) -> Boxes:
        context, traffic = self.context, self.context.traffic
        boxes, order = self.boxes.rows(parents), np.arange(len(traffic.down))
        boxes.down |= packed(order == failed[:, None])
        boxes.up |= boxes.needed & packed(order < failed[:, None])
        boxes.parent, boxes.solves[:] = parents, 0
        capacities = np.minimum(capacities[parents], traffic.limits[failed])
        if traffic.gates:
            capacities = traffic.capacities(unpacked(boxes.down, len(order)))
        before = Routing(routings.loads[parents], routings.lost[parents])
        after = repaired(traffic, before, capacities)
        loss = proven_loss(traffic, after, capacities)
        if traffic.priority:
            _bound_by_priority(traffic, boxes, before, after, loss, capacities)
        else:
            boxes.high = loss[:, None]
            raise_certain_loss(context, boxes, capacities)
        loads = after.loads.sum(axis=1)
        # With another demand nothing carries over, and the core is one state until that is solved.
        other = traffic.endpoint_events[failed]
        boxes.certain[other], boxes.low[other], boxes.high[other], loads[other] = 0, 0, 1, np.inf
        boxes.routing = np.where(other, NO_ROUTING, parents)
        context.set_needed_events(boxes, loads, capacities)
        if context.paper:
            nodes, links = context.paper.counts(unpacked(boxes.down, len(order)))
            boxes.counted, boxes.may_split = 2 * nodes + links <= 3, 2 * nodes + links < 3
            boxes.low[~boxes.counted], boxes.high[~boxes.counted] = 0, 1
        return boxes


def raise_certain_loss(context: Context, boxes: Boxes, capacities: Floats) -> None:
    """Under proportional shedding, tries the proofs that need no solver."""
    traffic, low = context.traffic, boxes.certain[:, 0]
    loose = np.flatnonzero(boxes.high[:, 0] - low > EXACT * (low > 0))
    if len(loose):
        found = np.maximum(
            disconnected_share(traffic, capacities[loose]).max(axis=1),
            context.pool.loss(traffic, capacities[loose]),
        )
        low[loose] = np.maximum(low[loose], found)
    boxes.certain = np.minimum(boxes.certain, boxes.high)
    boxes.low = boxes.certain.copy()


def _bound_by_priority(
    traffic: Traffic, boxes: Boxes, before: Routing, after: Routing, loss: Floats, capacities: Floats
) -> None:
    """A routing that still carries what the parent's did is still the best, since nothing has got better.
    Any other says nothing of a class below one that lost traffic, since that one might have done better."""
    in_time = loss == after.lost.max(axis=1)
    changed = np.flatnonzero(~in_time | (after.lost != before.lost).any(axis=1))
    if not len(changed):
        return
    disconnected, lost = disconnected_share(traffic, capacities[changed]), after.lost[changed]
    certain = np.maximum(boxes.certain[changed], np.column_stack([disconnected.max(axis=1), disconnected]))
    at_best = np.cumprod(lost - certain[:, 1:] <= EXACT * (certain[:, 1:] > 0), axis=1)
    holds = np.column_stack([np.ones(len(lost)), at_best[:, :-1]]) * in_time[changed, None] > 0
    high = np.where(holds, lost, 1.0)
    boxes.high[changed] = np.column_stack([high.max(axis=1), high])
    boxes.certain[changed] = boxes.low[changed] = np.minimum(certain, boxes.high[changed])


@dataclass(frozen=True, eq=False)
class SolveBatch:
    """Boxes whose best states are to be solved, until `max_work` is spent."""

    context: Context
    boxes: Boxes
    goals: list[Goal]
    max_work: float

    def run(self) -> tuple[Boxes, list[Routing | None], list[BendersCut], float]:
        """The boxes that it got to, a new routing for some, proofs for other states, and the work done."""
        context, traffic = self.context, self.context.traffic
        solver = Solver(traffic, context.start)
        capacities = traffic.capacities(unpacked(self.boxes.down, len(traffic.down)))
        pooled = context.pool.loss(traffic, capacities)
        settled: list[Boxes] = []
        routings: list[Routing | None] = []
        bounds: list[BendersCut] = []
        for row, goal in enumerate(self.goals):
            if settled and solver.master.work > self.max_work:
                break
            box = self.boxes.rows(np.array([row]))
            settled.append(box)
            if not traffic.priority:
                box.low = box.certain = np.maximum(box.low, pooled[row]).clip(max=box.high)
                if (
                    not straddles(box.low, box.high, goal.allowed).any()
                    and (box.high - box.low).max() <= goal.precision
                ):
                    routings.append(None)
                    continue
            known = float(box.certain[0, int(traffic.priority)])
            solution = solver.solve(capacities[row], goal, known)
            if solution.bounds and solution.low[0] > known + EXACT:
                bounds += solution.bounds
                pooled = np.maximum(
                    pooled, BendersCut.stacked(traffic, solution.bounds).loss(traffic, capacities)
                )
            routings.append(
                solution.routing if adopt(context, box, solution, capacities[row], goal.allowed) else None
            )
        return Boxes.concatenated(settled), routings, bounds, solver.master.work


def adopt(context: Context, box: Boxes, solution: Solution, capacities: Floats, allowed: Floats) -> bool:
    """Puts a solution into its box, and says whether the box took its routing."""
    traffic = context.traffic
    box.solves += 1
    box.certain = np.maximum(box.certain, loss_throughout_box(traffic, solution.low))
    new = box.rows(np.array([0]))
    new.low, new.high = np.maximum(box.certain, solution.low), solution.high[None]
    loads = solution.routing.loads.sum(axis=0)
    if straddles(new.low, new.high, allowed).any():
        loads = loads + np.inf  # the core is this state alone, so a later attempt may route as it likes
    context.set_needed_events(new, loads[None], capacities[None])
    fits = not (box.is_split[0] and (new.needed & ~box.needed).any())
    if not fits or (not traffic.priority and new.high[0, 0] > box.high[0, 0] + EXACT * (box.high[0, 0] > 0)):
        box.certain = np.minimum(box.certain, box.high)
        box.low = np.maximum(box.low, box.certain)
        return False
    if not box.is_split[0]:
        box.needed, box.core, box.fringe = new.needed, new.core, new.fringe
    box.low, box.high = np.minimum(new.low, new.high), new.high
    box.certain = np.minimum(box.certain, new.high)
    return True
