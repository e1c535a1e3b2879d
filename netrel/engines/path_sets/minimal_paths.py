"""Minimal paths and lower boundary points (d-MPs) of a multi-state flow network, as in the TWAREN papers.

Invariant: the demand is carried just when the state is at or above some lower boundary point. Any flow splits
into simple paths, and with whole capacities into whole amounts, so the minimal loads of the flow vectors are
those points.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from netrel.engines.graph import Graph

# The method takes exponential time. These limits make it give up within seconds.
MAX_PATHS = 500
SEARCH_STEPS = 400_000  # at effort 1, as are the boundary points
MAX_POINTS = 400
COMPARISON_STEPS = 4 * SEARCH_STEPS  # comparing two points is cheaper than a step of a search

Path = tuple[int, ...]  # its edges, from the source
Point = tuple[int, ...]  # the capacity that each edge must have


class OutOfReach(Exception):
    """The problem is too large for this method. The message says what there is too much of."""


@dataclass
class Budget:
    """A count of steps, with the message to give when they run out."""

    steps: float
    what: str

    def spend(self, steps: int = 1) -> None:
        """Use up steps, and raise OutOfReach if none are left."""
        self.steps -= steps
        if self.steps < 0:
            raise OutOfReach(self.what)


def minimal_paths(graph: Graph, effort: float) -> list[Path]:
    """Every simple path from the source to the sink."""
    source, sink = graph.terminals
    arcs: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, edge in enumerate(graph.edges):
        if edge.capacities[-1] > 0:
            arcs[edge.tail].append((edge.head, index))
            if not edge.one_way:
                arcs[edge.head].append((edge.tail, index))
    budget = Budget(SEARCH_STEPS * effort, "too many paths to list")
    paths: list[Path] = []
    waiting: list[tuple[int, int, Path]] = [(source, 1 << source, ())]
    while waiting:
        node, visited, path = waiting.pop()
        budget.spend()
        if node != sink:
            waiting += [
                (head, visited | 1 << head, (*path, edge))
                for head, edge in reversed(arcs[node])
                if not visited >> head & 1
            ]
        elif len(paths) < MAX_PATHS:
            paths.append(path)
        else:
            raise OutOfReach(f"more than {MAX_PATHS} minimal paths")
    return paths


def flow_loads(graph: Graph, paths: Sequence[Path], effort: float) -> Iterator[list[int]]:
    """The load on each edge, for every flow vector that meets the goal within the best capacities."""
    best = [edge.capacities[-1] for edge in graph.edges]
    residual = list(best)
    budget = Budget(SEARCH_STEPS * effort, "too many flow vectors")

    def assign(first: int, left: int) -> Iterator[list[int]]:
        if not left:
            yield [full - free for full, free in zip(best, residual, strict=True)]
            return
        budget.spend(len(paths) - first + 1)
        fits = [min(map(residual.__getitem__, path)) for path in paths[first:]]
        for offset, most in enumerate(fits):
            if not most:
                continue
            # The later paths must be able to take what this one leaves.
            least = max(1, left - sum(fits[offset + 1 :]))
            for amount in range(min(most, left), least - 1, -1):
                budget.spend()
                for edge in paths[first + offset]:
                    residual[edge] -= amount
                yield from assign(first + offset + 1, left - amount)
                for edge in paths[first + offset]:
                    residual[edge] += amount

    return assign(0, graph.goal)


def as_point(graph: Graph, loads: Sequence[int]) -> Point:
    """Each load, raised to the next capacity that its edge can have."""
    return tuple(
        edge.capacities[bisect_left(edge.capacities, load)] if load else 0
        for edge, load in zip(graph.edges, loads, strict=True)
    )


def boundary_points(points: Iterable[Point], effort: float) -> list[Point]:
    """The points with no other below them."""
    budget = Budget(COMPARISON_STEPS * effort, "too many lower boundary points")
    kept: list[Point] = []
    for point in sorted(set(points), key=lambda point: (sum(point), point)):
        budget.spend(len(kept))
        if not any(all(map(int.__le__, lower, point)) for lower in kept):
            kept.append(point)
        if len(kept) > MAX_POINTS * effort:
            raise OutOfReach(budget.what)
    return kept
