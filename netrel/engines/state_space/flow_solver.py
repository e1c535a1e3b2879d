"""The state-space solver for one flow (Doulliez and Jamoulle): branch only on the links that a flow uses.

Invariant: a box's best state either carries the goal, with a flow that holds throughout its core, or it
does not, and then no state of the box does. So every loss is exactly 0 or 1, and only fringes are undecided.

It suits networks too wide for a decision diagram, if few of the links under a flow are down at once.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats, Indices, run_numbers
from netrel.engines.state_space import flow_kernel
from netrel.engines.state_space.boxes import Boxes, sizes
from netrel.engines.state_space.flow_network import FlowNetwork

CHILD_WORK, EDGE_WORK = 2, 0.012  # of a new box, in about microseconds: fixed, and for each edge


class FlowSolver:
    """A Splitter. It needs no Refiner, since splitting settles each new box's best state."""

    def __init__(self, network: FlowNetwork) -> None:
        self.network, self.events = network, len(network.down)
        # By node: the total probability of the boxes whose flows enter it.
        self.node_usage = np.zeros(len(network.arcs_from.starts) - 1)

    def first_box(self) -> tuple[Boxes, float]:
        """The box of all states, with a flow through the intact network."""
        box = Boxes.whole(self.events, 1)
        return self.take_children(
            _solved(self.network, box.rows(np.zeros(0, np.intp)), box)
        ), self.child_work()

    def certain_loss(self, boxes: Boxes) -> Floats:
        """More failures never help a flow."""
        return boxes.certain

    def batch_groups(self, boxes: Boxes, rows: Indices) -> Indices:
        """Any boxes can share a task."""
        return np.zeros(len(rows), dtype=np.intp)

    def child_work(self) -> float:
        """The work of repairing a flow after one more failure."""
        return CHILD_WORK + EDGE_WORK * len(self.network.capacity)

    def split_task(self, parents: Boxes) -> "_SplitTask":
        """The task that splits these boxes."""
        return _SplitTask(self.network, parents)

    def take_children(self, outcome: tuple[Boxes, Floats]) -> Boxes:
        """Note which nodes the children's flows use."""
        children, usage = outcome
        self.node_usage += usage
        return children


@dataclass(frozen=True, eq=False)
class _SplitTask:
    network: FlowNetwork
    parents: Boxes

    def run(self) -> tuple[Boxes, Floats]:
        rows = run_numbers(sizes(self.parents.needed))
        children = self.parents.rows(rows)
        children.parent, children.needed[:] = rows, 0
        return _solved(self.network, self.parents, children)


def _solved(network: FlowNetwork, parents: Boxes, children: Boxes) -> tuple[Boxes, Floats]:
    """The children, filled in by the kernel, and their use of each node."""
    scratch, results = flow_kernel.Scratch.of(network), np.zeros((len(children), 3))
    flow_kernel.split(
        network,
        scratch,
        (parents.down, parents.up, parents.needed),
        (children.down, children.up, children.needed),
        results,
    )
    children.low = children.high = children.certain = results[:, :1]
    children.core, children.fringe = results[:, 1], results[:, 2]
    return children, scratch.usage
