"""What a plan may buy: candidate links to build, and elements to duplicate."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrel.engines.arrays import Flags
from netrel.model.case import PlanRequest
from netrel.model.duplicates import with_duplicates
from netrel.model.network import Network

Chosen = frozenset[str]
WholeCosts = NDArray[Any]  # of 64-bit integers, or of Python's where those would overflow

TIE = 1e-12  # relative; figures this close differ only by rounding
FREE = 1e-30  # stands for a cost of 0, where gain is divided by it
MAX_CELLS = 20_000_000  # sets × offers listed at once, for the sake of memory


@dataclass(frozen=True)
class Offers:
    """Buying an offer lowers one unavailability: a candidate's from 1 to its own, or q to q²."""

    network: Network
    costs: Mapping[str, Fraction]

    @classmethod
    def of(cls, network: Network, request: PlanRequest) -> "Offers":
        """Whatever has a cost. If nothing has one, every element is offered at 1."""
        candidates = {**network.candidates, **request.new_links} if request.builds else {}
        priced = {name: each.cost for name, each in network.elements.items() if each.cost is not None}
        if not priced and not candidates:
            priced = dict.fromkeys(network.elements, Fraction(1))
        costs = {
            name: cost
            for name, cost in priced.items()
            if 0 < network.failure_data[name].unavailability < 1 and name not in network.duplicated
        }
        costs |= {
            name: link.cost
            for name, link in candidates.items()
            if link.cost is not None and link.failure_data.availability
        }
        return cls(replace(network, candidates=candidates), costs if request.buys else {})

    @property
    def links(self) -> list[str]:
        """The candidate links on offer."""
        return [name for name in self.costs if name in self.network.candidates]

    def cost(self, chosen: Iterable[str]) -> Fraction:
        """The price of some offers together."""
        return sum((self.costs[name] for name in chosen), Fraction(0))

    def down(self, name: str, bought: bool) -> float:
        """The unavailability of an element or a candidate. A link that is not built is always down."""
        if name in self.network.candidates:
            return self.network.candidates[name].failure_data.unavailability if bought else 1.0
        return self.network.failure_data[name].unavailability ** (2 if bought else 1)

    def planned(self, chosen: Collection[str]) -> Network:
        """The network with these bought."""
        duplicates = [name for name in chosen if name in self.network.elements]
        return with_duplicates(self.network.with_candidates(chosen), duplicates)

    def with_every_link(self) -> Network:
        """Each candidate is there half the time, so that one structure describes every plan."""
        return self.planned(set(self.links)).with_unavailability(dict.fromkeys(self.links, 0.5))


def per_cost(gain: float, cost: Fraction) -> float:
    """Gain for the money, by which what is free comes first."""
    return gain / max(float(cost), FREE)


def whole_costs(costs: Sequence[Fraction]) -> tuple[WholeCosts, int]:
    """The costs as whole numbers, which add up exactly, and how many of those make a cost of 1."""
    scale = math.lcm(*(cost.denominator for cost in costs))
    whole = [int(cost * scale) for cost in costs]
    return np.array(whole, np.int64 if sum(whole) < 2**62 else object), scale


def sets_within(costs: Sequence[Fraction], limit: Fraction | None, most: float) -> Flags | None:
    """A row for each set that costs at most `limit`, those with the first offers first. None past `most`."""
    whole, scale = whole_costs(costs)
    room = int(whole.sum()) if limit is None else min(math.floor(limit * scale), int(whole.sum()))
    sets, spent = np.zeros((1, len(costs)), np.bool_), np.zeros(1, whole.dtype)
    for offer in reversed(range(len(costs))):
        fits = spent + whole[offer] <= room
        if len(sets) + fits.sum() > min(most, MAX_CELLS / len(costs)):
            return None
        larger = sets[fits]
        larger[:, offer] = True
        sets, spent = np.concatenate([larger, sets]), np.concatenate([spent[fits] + whole[offer], spent])
    return sets


def members(names: Sequence[str], row: Flags) -> Chosen:
    """One row of `sets_within`, by name."""
    return frozenset(names[offer] for offer in np.flatnonzero(row).tolist())
