"""Recursive sum of disjoint products (RSDP): the probability of a union of "at least this state" terms.

Invariant: P(A1 or … or An) is the sum over i of P(Ai) − P(Ai and any earlier term), and "Ai and Aj" is again
such a term. A term is a bit mask with a bit for each "this basic event has reached this level", so "and" is a
bitwise or. The sum subtracts, so it runs in long decimals, and 1 − R keeps its digits.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from functools import cache
from itertools import accumulate, pairwise

from netrel.engines.graph import Graph
from netrel.engines.path_sets.minimal_paths import Budget, Point

DIGITS = 340  # past the smallest float
STEPS = 6_000_000  # subset tests at effort 1: a few seconds


def union_probability(graph: Graph, points: Sequence[Point], effort: float) -> tuple[float, float]:
    """The probability that the state is at or above one of the points, and that it is not."""
    first_bit = [0, *accumulate(len(event.shares) for event in graph.events)]
    budget = Budget(STEPS * effort, "too many terms in the sum of disjoint products")

    def term(point: Point) -> int:
        mask = sum(1 << first_bit[event] for event in graph.required)
        for edge, capacity in zip(graph.edges, point, strict=True):
            if capacity and edge.event is not None:
                mask |= ((2 << edge.capacities.index(capacity)) - 1) << first_bit[edge.event]
            for dependency in edge.dependencies if capacity else ():
                mask |= 1 << first_bit[dependency]
        return mask

    def minimal_terms(terms: Iterable[int]) -> tuple[int, ...]:
        kept: list[int] = []
        distinct = sorted(set(terms))  # a subset is also the smaller number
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
    def probability(mask: int) -> Decimal:
        product = Decimal(1)
        while mask:
            product *= level_probabilities[mask.bit_length() - 1]
            mask ^= 1 << mask.bit_length() - 1
        return product

    @cache
    def union(terms: tuple[int, ...]) -> Decimal:
        # Given one term, the earlier ones only need what it does not already give.
        products = (
            probability(mask) * (1 - union(minimal_terms(other & ~mask for other in terms[:index])))
            for index, mask in enumerate(terms)
        )
        return sum(products, Decimal(0))

    with localcontext(prec=DIGITS):
        level_probabilities = _level_probabilities(graph)
        reliability = union(minimal_terms(map(term, points)))
        return float(reliability), max(0.0, float(1 - reliability))


def _level_probabilities(graph: Graph) -> list[Decimal]:
    """For each bit: the probability of its level, given the level below."""
    steps = []
    for event in graph.events:
        steps.append(1 - Decimal(event.down) if event.down < 0.5 else Decimal(event.up))
        tails = list(accumulate(map(Decimal, reversed(event.shares))))[::-1]
        steps += [above / here for here, above in pairwise(tails)]
    return steps
