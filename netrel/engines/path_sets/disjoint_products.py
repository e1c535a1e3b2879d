"""The probability of a union of "at least this state" events, by the recursive sum of disjoint products.

P(A1 or … or An) is the sum over i of P(Ai) − P(Ai and any earlier one), and "Ai and Aj" is again such an
event. An event is a bit mask with a bit for each "this event has reached this level", so that "and" is a
bitwise or. The sum subtracts, so it runs in long decimals, and 1 − R keeps its digits.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from functools import cache
from itertools import accumulate, pairwise

from netrel.engines.graph import Graph
from netrel.engines.path_sets.minimal_paths import Budget, Point

DIGITS = 340  # past the smallest float
STEPS = 6_000_000  # at effort 1


def union_probability(graph: Graph, points: Sequence[Point], effort: float) -> tuple[float, float]:
    """The probability that the state is at or above one of the points, and that it is not."""
    first_bit = [0, *accumulate(len(event.shares) for event in graph.events)]
    budget = Budget(STEPS * effort, "too many terms in the sum of disjoint products")

    def event(point: Point) -> int:
        mask = sum(1 << first_bit[event] for event in graph.required)
        for edge, capacity in zip(graph.edges, point, strict=True):
            if capacity and edge.event is not None:
                mask |= ((2 << edge.capacities.index(capacity)) - 1) << first_bit[edge.event]
            for need in edge.needs if capacity else ():
                mask |= 1 << first_bit[need]
        return mask

    def least(events: Iterable[int]) -> tuple[int, ...]:
        kept: list[int] = []
        distinct = sorted(set(events))  # a subset is also the smaller number
        for mask in distinct:
            for smaller in kept:
                if smaller & mask == smaller:
                    break
            else:
                kept.append(mask)
        budget.spend(len(distinct) * (len(kept) + 8))
        kept.sort(key=int.bit_count)
        return tuple(kept)

    @cache
    def chance(mask: int) -> Decimal:
        product = Decimal(1)
        while mask:
            product *= steps_up[mask.bit_length() - 1]
            mask ^= 1 << mask.bit_length() - 1
        return product

    @cache
    def union(events: tuple[int, ...]) -> Decimal:
        # Given one event, the earlier ones only need what it does not already give.
        terms = (
            chance(mask) * (1 - union(least(other & ~mask for other in events[:index])))
            for index, mask in enumerate(events)
        )
        return sum(terms, Decimal(0))

    with localcontext(prec=DIGITS):
        steps_up = _steps_up(graph)
        reliability = union(least(map(event, points)))
        return float(reliability), max(0.0, float(1 - reliability))


def _steps_up(graph: Graph) -> list[Decimal]:
    """For each bit: the probability of its level, given the level below."""
    steps = []
    for event in graph.events:
        steps.append(1 - Decimal(event.down) if event.down < 0.5 else Decimal(event.up))
        tails = list(accumulate(map(Decimal, reversed(event.shares))))[::-1]
        steps += [above / here for here, above in pairwise(tails)]
    return steps
