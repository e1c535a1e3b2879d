"""The mean queueing delay of priority classes, and the bound from below that proves a limit cannot hold.

Let the higher classes fill the share x of an arc, and the class itself u. The class then has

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


def queue(higher: Floats, own: Floats) -> Floats:
    room = 1 - higher - own
    with np.errstate(divide="ignore", invalid="ignore"):
        waiting = np.where(room > 0, own * (higher + own) / ((1 - higher) * room), np.inf)
    return np.where(own > 0, waiting, 0.0)


def fills(loads: Floats, capacities: Floats) -> tuple[Floats, Floats]:
    """The share of each arc that the higher classes fill, and each class's own. Axes: …, class, arc."""
    own = loads / np.where(capacities > 0, capacities, 1.0)[..., None, :]
    higher = np.zeros_like(own)
    np.cumsum(own[..., :-1, :], axis=-2, out=higher[..., 1:, :])
    return higher, own


def strain(traffic: Traffic, loads: Floats, capacities: Floats, carried: Floats) -> Floats:
    """Each class's mean delay over its limit; 0 for one that has no limit or carries nothing."""
    higher, own = fills(loads, capacities)
    limited = traffic.limited
    waiting = queue(higher[..., limited, :], own[..., limited, :]).sum(axis=-1)
    allowed = traffic.budgets[limited] * carried[..., limited]
    ratios = np.zeros(carried.shape)
    ratios[..., limited] = np.divide(waiting, allowed, out=np.zeros_like(waiting), where=allowed > 0)
    return ratios


def within_limits(strains: Floats) -> Flags:
    return np.asarray((strains <= 1 + TIE).all(axis=-1))


def surplus(higher: Floats, price: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The most of price × u − weight × queue(higher, u), and the u that gives it."""
    room = np.maximum(1 - higher, 1e-150)
    root, floor = np.sqrt(price * room**2 + weight * room), np.sqrt(weight)
    with np.errstate(divide="ignore", invalid="ignore"):
        # root − floor, without the cancellation
        excess = np.where(root > floor, (price * room**2 - weight * higher) / (root + floor), 0.0)
        return excess**2 / room, np.where(root > floor, room * excess / root, 0.0)


def most_higher_fill(traffic: Traffic, capacities: Floats) -> Floats:
    """Classes × arcs: the most that the higher classes can fill, by their totals and their own limits."""
    most = np.zeros((len(traffic.budgets), len(capacities)))
    for below in range(1, len(most)):
        higher, budget = most[below - 1], traffic.budgets[below - 1]
        fill = np.minimum(
            1.0, higher + traffic.totals[below - 1] / np.where(capacities > 0, capacities, np.inf)
        )
        if np.isfinite(budget):
            # The queue is at least u² / (1 − x − u), which must stay within the budget.
            room = 1 - higher
            fill = np.minimum(fill, higher + 2 * room / (1 + np.sqrt(1 + 4 * room / budget)))
        most[below] = np.minimum(1.0, fill * (1 + TIE))
    return most
