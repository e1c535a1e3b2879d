"""Priority queueing delay, and its convex envelope, which proves that a delay limit cannot hold.

Let x be the higher classes' utilization of an arc, and u the class's own. The class then has

    queue(x, u) = u (x + u) / ((1 − x) (1 − x − u))

packets waiting there, and its delay limit holds if their sum over the arcs is at most its budget times its
carried share. The queue rises with x and with u, and faster than u does. So a routing stays within its
limits when any class sheds traffic or any arc gains capacity.

The queue is not convex. But `surplus`, the most of price × u − weight × queue(x, u) over u, is convex in x:
with s = 1 − x, weight 1 and q = price + 1/s ≥ 1/s², it is 1 + 1/s + price × s − 2√q, whose second derivative
2/s³ × (1 − 1/√q) + 1/(2 s⁴ q^1.5) is positive, and it joins 0 smoothly. Over a range of x the most is
therefore at one of the two ends. That gives the convex envelope of the queue over the range in closed form.
"""

import numpy as np

from netrel.engines.arrays import Flags, Floats
from netrel.engines.multicommodity.traffic import TIE, Traffic

MIN_IDLE = 1e-150  # avoids dividing by 0, and its square is still a normal float


def queue_length(higher: Floats, own: Floats) -> Floats:
    """The mean number of a class's packets that wait, from the higher classes' utilization and its own."""
    idle = 1 - higher - own
    with np.errstate(divide="ignore", invalid="ignore"):
        waiting = np.where(idle > 0, own * (higher + own) / ((1 - higher) * idle), np.inf)
    return np.where(own > 0, waiting, 0.0)


def utilizations(loads: Floats, capacities: Floats) -> tuple[Floats, Floats]:
    """The higher classes' utilization of each arc, and each class's own. Axes: …, class, arc."""
    own = loads / np.where(capacities > 0, capacities, 1.0)[..., None, :]
    higher = np.zeros_like(own)
    np.cumsum(own[..., :-1, :], axis=-2, out=higher[..., 1:, :])
    return higher, own


def delay_ratios(traffic: Traffic, loads: Floats, capacities: Floats, carried: Floats) -> Floats:
    """Each class's mean delay over its limit; 0 for one that has no limit or carries nothing."""
    higher, own = utilizations(loads, capacities)
    limited = traffic.limited
    waiting = queue_length(higher[..., limited, :], own[..., limited, :]).sum(axis=-1)
    allowed = traffic.budgets[limited] * carried[..., limited]
    ratios = np.zeros(carried.shape)
    ratios[..., limited] = np.divide(waiting, allowed, out=np.zeros_like(waiting), where=allowed > 0)
    return ratios


def within_limits(ratios: Floats) -> Flags:
    """Whether every class meets its delay limit, from `delay_ratios`."""
    return np.asarray((ratios <= 1 + TIE).all(axis=-1))


def surplus(higher: Floats, price: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The most of price × u − weight × queue(higher, u), and the u that gives it."""
    idle = np.maximum(1 - higher, MIN_IDLE)
    root, floor = np.sqrt(price * idle**2 + weight * idle), np.sqrt(weight)
    with np.errstate(divide="ignore", invalid="ignore"):
        # root − floor, without the cancellation
        excess = np.where(root > floor, (price * idle**2 - weight * higher) / (root + floor), 0.0)
        return excess**2 / idle, np.where(root > floor, idle * excess / root, 0.0)


def max_higher_utilization(traffic: Traffic, capacities: Floats) -> Floats:
    """Classes × arcs: the most that the higher classes can use, by their totals and their own limits."""
    most = np.zeros((len(traffic.budgets), len(capacities)))
    for below in range(1, len(most)):
        higher, budget = most[below - 1], traffic.budgets[below - 1]
        utilization = np.minimum(
            1.0, higher + traffic.totals[below - 1] / np.where(capacities > 0, capacities, np.inf)
        )
        if np.isfinite(budget):
            # The queue is at least u² / (1 − x − u), which must stay within the budget.
            idle = 1 - higher
            utilization = np.minimum(utilization, higher + 2 * idle / (1 + np.sqrt(1 + 4 * idle / budget)))
        most[below] = np.minimum(1.0, utilization * (1 + TIE))
    return most
