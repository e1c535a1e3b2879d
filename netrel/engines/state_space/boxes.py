"""State-space decomposition (Doulliez and Jamoulle): disjoint boxes of states.

Invariant: the boxes' cores, with the fringes of those not yet split, hold every state once.

A box has some events down, some up, and the rest free. Its best state has every free event up. A routing for
that state needs only some of the free events. So the box has a *core*, where those are up and the routing
holds, and a *fringe*, where at least one is down. Splitting the fringe gives a new box for each needed event:
that one down, and the needed ones before it up.

Sets of events are packed eight to a byte.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags, Floats, Indices

Bits = NDArray[np.uint8]

FEW_SETS = 64  # so few do not repay building a table of 256 entries for each byte
_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(bool)


@dataclass(eq=False)
class Boxes:
    """A table with a row for each box."""

    down: Bits
    up: Bits
    needed: Bits
    core: Floats  # probabilities
    fringe: Floats
    low: Floats  # by curve: bounds on the loss throughout the core
    high: Floats
    certain: (
        Floats  # by curve: a lower bound on the loss that more failures do not lower, if the demand stays
    )
    parent: Indices  # -1 for the first box
    routing: Indices  # the kept routing from which its own can be repaired
    solves: Indices  # how often its best state was solved
    is_split: Flags
    counted: Flags  # False for a kind of state that the question leaves out
    may_split: Flags

    @classmethod
    def whole(cls, events: int, curves: int) -> "Boxes":
        """The first box, which holds every state and of which nothing is known yet."""
        nothing = packed(np.zeros((1, events), dtype=bool))
        return cls(
            down=nothing,
            up=nothing.copy(),
            needed=nothing.copy(),
            core=np.ones(1),
            fringe=np.zeros(1),
            low=np.zeros((1, curves)),
            high=np.ones((1, curves)),
            certain=np.zeros((1, curves)),
            parent=np.full(1, -1, dtype=np.intp),
            routing=np.zeros(1, dtype=np.intp),
            solves=np.zeros(1, dtype=np.intp),
            is_split=np.array([False]),
            counted=np.array([True]),
            may_split=np.array([True]),
        )

    @property
    def depths(self) -> Indices:
        """How many events each box has down."""
        return sizes(self.down)

    def __len__(self) -> int:
        return len(self.parent)

    def rows(self, chosen: Indices) -> "Boxes":
        """A copy of the chosen rows."""
        return Boxes(**{name: column[chosen] for name, column in vars(self).items()})

    def set_rows(self, chosen: Indices, rows: "Boxes") -> None:
        """Overwrite the chosen rows."""
        for name, column in vars(self).items():
            column[chosen] = vars(rows)[name]

    @classmethod
    def concatenated(cls, parts: list["Boxes"]) -> "Boxes":
        """The tables, one after another."""
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})


def straddles(low: Floats, high: Floats, allowed: Floats) -> Flags:
    """Whether bounds on a loss leave each level undecided. Levels are the last axis."""
    return (low[..., None] <= allowed) & (high[..., None] > allowed)


def packed(flags: Flags) -> Bits:
    """Sets of events, from flags to bits."""
    return np.packbits(flags, axis=-1)


def unpacked(bits: Bits, events: int) -> Flags:
    """Sets of events, from bits to flags."""
    return np.unpackbits(bits, axis=-1, count=events).view(bool)


def sizes(bits: Bits) -> Indices:
    """How many events each set has."""
    counts: Indices = np.bitwise_count(bits).sum(axis=1, dtype=np.intp)
    return counts


def product(bits: Bits, factors: Floats) -> Floats:
    """Over each set, the product of its events' factors. `factors` may have columns."""
    return _fold(np.multiply, bits, factors)


def probability_of_any(bits: Bits, down: Floats) -> Floats:
    """For each set, the probability that at least one event is down, with all its digits."""
    with np.errstate(divide="ignore"):
        return -np.expm1(_fold(np.add, bits, np.log1p(-down))) + 0.0


def sums_by_event(bits: Bits, weights: Floats, events: int) -> Floats:
    """For each event, the total weight of the sets that hold it."""
    totals = np.zeros((bits.shape[1], 8))
    for byte in np.flatnonzero(np.bitwise_or.reduce(bits, axis=0)):
        totals[byte] = (np.bincount(bits[:, byte], weights, 256)[:, None] * _BYTES).sum(axis=0)
    return totals.ravel()[:events]


def _fold(operation: np.ufunc, bits: Bits, values: Floats) -> Floats:
    """A table for each byte does eight events at once."""
    if len(bits) <= FEW_SETS:
        members = unpacked(bits, len(values)).reshape(len(bits), len(values), *[1] * (values.ndim - 1))
        return np.asarray(operation.reduce(np.where(members, values, float(operation.identity)), axis=1))
    result = np.full((len(bits), *values.shape[1:]), float(operation.identity))
    for byte in np.flatnonzero(np.bitwise_or.reduce(bits, axis=0)):
        own = values[8 * byte : 8 * byte + 8]
        members = _BYTES[:, : len(own)].reshape(256, len(own), *[1] * (values.ndim - 1))
        table = operation.reduce(np.where(members, own, operation.identity), axis=1)
        operation(result, table.take(bits[:, byte], axis=0), out=result)
    return result
