"""`capacity` with `method: paths`: the papers' method, with its working for each split of the demand."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, compress, islice

from netrel.engines.graph import Edge, Graph
from netrel.engines.path_sets.disjoint_products import union_probability
from netrel.engines.path_sets.minimal_paths import (
    Budget,
    OutOfReach,
    Point,
    as_point,
    boundary_points,
    flow_loads,
    minimal_paths,
)
from netrel.evaluators.capacity.flow_graph import usable_links
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.graph_problem import GraphProblem, swept
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.problems import input_error
from netrel.model.questions import Demand
from netrel.model.results.capacity import MinimalPath, SplitWorking, Working

SPLITS_SHOWN = 40
POINTS_SHOWN = 20
VOTE_STEPS = 100_000  # sets of members listed, at effort 1: about a second

Split = tuple[int, ...]  # the units that each source sends


def by_paths(problem: GraphProblem, analysis: Analysis, demand: Demand, unit: Fraction) -> Answer:
    """Answers by minimal paths, boundary points and a sum of disjoint products."""
    try:
        estimate, working = _worked(problem, demand, unit, analysis.effort)
    except (OutOfReach, RecursionError) as error:
        reason = error if isinstance(error, OutOfReach) else "too many terms in the sum of disjoint products"
        message = f"'{analysis.name}' is past the reach of 'method: paths', with {reason}"
        raise input_error(
            analysis.location, f"{message}; use 'method: sweep', which answers the same question"
        ) from None
    # The insights need a diagram, which only the sweep makes.
    answer = swept(problem, analysis) if analysis.needs_structure else None
    answer = answer or problem.answer("paths", estimate, None)
    return replace(answer, method="paths", estimate=estimate, details={"working": working})


def _worked(problem: GraphProblem, demand: Demand, unit: Fraction, effort: float) -> tuple[Estimate, Working]:
    graph = problem.graph
    links = [link.name for link, *_ in usable_links(problem.event_index.network, demand)]
    names = [*links, *demand.sources, *demand.sinks]  # of the graph's edges
    paths = minimal_paths(graph, effort)
    by_split: dict[Split, list[Point]] = defaultdict(list)
    for loads in flow_loads(graph, paths, effort):
        split = tuple(loads[len(links) : len(links) + len(demand.sources)])
        by_split[split].append(as_point(graph, loads[: len(links)] + [0] * (len(names) - len(links))))
    overall = boundary_points((point for points in by_split.values() for point in points), effort)
    estimate = Estimate.from_masses(*_union(graph, overall, effort))

    splits = _splits_shown(demand, unit, graph.goal, feasible=by_split)
    rows: list[SplitWorking] = []
    for split in splits:
        points = boundary_points(by_split.get(split, ()), effort)
        shown = [
            {name: float(c * unit) for name, c in zip(names, point, strict=True) if c}
            for point in points[:POINTS_SHOWN]
        ]
        reliability = estimate.reliability if points == overall else _union(graph, points, effort)[0]
        rows.append(
            {
                "split": {name: float(part * unit) for name, part in zip(demand.sources, split, strict=True)},
                "flow_vectors": len(by_split.get(split, ())),
                "boundary_points": len(points),
                "reliability": reliability,
                "points": shown,
            }
        )
    routes: list[MinimalPath] = [
        {"source": names[path[0]], "sink": names[path[-1]], "links": [names[edge] for edge in path[1:-1]]}
        for path in paths
    ]
    omitted = len(by_split.keys() - set(splits))
    return estimate, {
        "paths": routes,
        "splits": rows,
        "splits_omitted": omitted,
        "boundary_points": len(overall),
    }


def _union(graph: Graph, points: Sequence[Point], effort: float) -> tuple[float, float]:
    """`union_probability`, with a point repeated for each minimal way in which its k-of-n risks can be up."""
    if not graph.votes:
        return union_probability(graph, points, effort)
    budget = Budget(VOTE_STEPS * effort, "too many ways for the k-of-n risks to work")

    def path_sets(needs: Collection[int]) -> set[frozenset[int]]:
        found = {frozenset(number for number in needs if number >= 0)}
        for vote in (graph.votes[~number] for number in set(needs) if number < 0):
            budget.spend(math.comb(len(vote.members), vote.at_least))
            ways = {
                way for members in combinations(vote.members, vote.at_least) for way in path_sets(members)
            }
            budget.spend(len(found) * len(ways))
            found = {before | way for before in found for way in ways}
        return found

    # One more edge for each event lets a point ask for that event alone.
    edges = [replace(edge, dependencies=frozenset()) for edge in graph.edges]
    edges += [Edge(0, 0, (1,), event) for event in range(len(graph.events))]
    expanded = [
        (*point, *(int(event in way) for event in range(len(graph.events))))
        for point in points
        for way in path_sets(
            graph.required.union(*(edge.dependencies for edge in compress(graph.edges, point)))
        )
    ]
    return union_probability(replace(graph, edges=tuple(edges), required=frozenset()), expanded, effort)


def _splits_shown(demand: Demand, unit: Fraction, goal: int, feasible: Iterable[Split]) -> list[Split]:
    """The demand's own split, or every split, or if those are too many the first that some flow has."""
    if fixed := tuple(int(part / unit) for part in demand.sources.values() if part is not None):
        return [fixed]
    every = list(islice(_splits(goal, len(demand.sources)), SPLITS_SHOWN + 1))
    return every if len(every) <= SPLITS_SHOWN else sorted(feasible)[:SPLITS_SHOWN]


def _splits(total: int, count: int) -> Iterator[Split]:
    if count == 1:
        yield (total,)
        return
    for first in range(total + 1):
        yield from ((first, *rest) for rest in _splits(total - first, count - 1))
