"""The incremental kernel against routing from scratch with networkx, on networks too large for brute force."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from netrel.engines.igp import tables
from netrel.engines.igp.problem import Gates, RoutingProblem, as_states
from netrel.engines.igp.router import Router


def random_problem(seed, nodes=25, links=70):
    """Event i takes down gate i: the nodes, and then the links."""
    random = np.random.default_rng(seed)
    first, second = random.integers(nodes, size=(2, links))  # with parallel links and loops
    sources, targets = random.integers(nodes, size=(2, 150))
    sources, targets = sources[sources != targets], targets[sources != targets]
    link_numbers = np.tile(np.arange(links), 2)
    return RoutingProblem(
        transit=random.random(nodes) > 0.1,
        capacities=random.uniform(8, 30, links),
        tails=np.append(first, second),
        heads=np.append(second, first),
        arc_links=link_numbers,
        metrics=random.integers(1, 4, 2 * links),
        delays=random.integers(1, 9, 2 * links) / 1000,
        sources=sources,
        targets=targets,
        amounts=random.uniform(0.1, 2, len(sources)),
        max_latencies=random.choice([np.inf, 0.0125, 0.0205], len(sources)),
        gates=Gates(np.zeros(nodes + links, np.intp), np.append(first, second), nodes + link_numbers),
        event_gates=np.arange(nodes + links),
        event_capacities=np.zeros(nodes + links),
    )


def with_lans(problem, lans):
    """Some nodes that are no neighbours of each other become LANs, whose ways out have a metric of 0."""
    graph = nx.Graph(zip(problem.tails.tolist(), problem.heads.tolist(), strict=True))
    graph.remove_nodes_from(list(nx.nodes_with_selfloops(graph)))
    chosen = nx.maximal_independent_set(graph, seed=0)[:lans]
    return replace(problem, metrics=np.where(np.isin(problem.tails, chosen), 0, problem.metrics))


def from_scratch(problem, down):
    """Each arc's utilization, and whether each flow is unserved."""
    nodes = len(problem.transit)
    arcs = [
        (arc, tail, head)
        for arc, (tail, head) in enumerate(zip(problem.tails, problem.heads, strict=True))
        if not {tail, head, nodes + problem.arc_links[arc]} & set(down)
    ]
    load, used, late = np.zeros(len(problem.tails)), {}, {}
    for target in set(problem.targets.tolist()):
        usable = [arc for arc in arcs if arc[2] == target or problem.transit[arc[2]]]
        graph = nx.MultiDiGraph((head, tail, {"weight": problem.metrics[arc]}) for arc, tail, head in usable)
        graph.add_node(target)
        distance = nx.single_source_dijkstra_path_length(graph, target)
        hops = {node: [] for node in distance}
        for arc, tail, head in usable:
            if head in distance and distance[tail] == distance[head] + problem.metrics[arc]:
                hops[tail].append((arc, head))
        traffic = np.bincount(problem.sources, problem.amounts * (problem.targets == target), nodes)
        next_hops = nx.DiGraph({node: [head for _, head in own] for node, own in hops.items()})
        farthest_first = list(nx.topological_sort(next_hops))
        for node in farthest_first:
            for arc, head in hops[node]:
                load[arc] += traffic[node] / len(hops[node])
                traffic[head] += traffic[node] / len(hops[node])
        for node in reversed(farthest_first):
            used[node, target] = set().union(*({arc} | used[head, target] for arc, head in hops[node]))
            late[node, target] = max(
                (problem.delays[arc] + late[head, target] for arc, head in hops[node]), default=0
            )
    utilization = load / problem.capacities[problem.arc_links]
    over = set(np.flatnonzero(utilization > 1))
    flows = zip(problem.sources, problem.targets, problem.max_latencies, strict=True)
    return utilization, [
        (a, b) not in used or bool(used[a, b] & over) or late[a, b] > most for a, b, most in flows
    ]


def random_states(seed, count=12):
    """Runs of states with a common start, some of them deeper than the kernel keeps levels for."""
    random, states = np.random.default_rng(seed), [[]]
    for _ in range(count):
        start = states[-1][: random.integers(len(states[-1]) + 1)]
        states.append(start + random.integers(15, 95, random.choice([1, 1, 2, 5])).tolist())
    deep = random.permutation(np.arange(25, 95))[: tables.MAX_LEVELS + 5].tolist()
    return [*states, deep, [*deep, 3], [*deep[:-1], 4], []]


@pytest.mark.parametrize("lans", [0, 6])
@pytest.mark.parametrize("seed", range(6))
def test_loads_and_served_flows_are_those_of_routing_from_scratch(seed, lans):
    problem, states = with_lans(random_problem(seed), lans), random_states(seed)
    routed = Router(problem).route(as_states(states), "flows")
    for row, state in enumerate(states):
        utilization, unserved = from_scratch(problem, state)
        assert routed.arc_utilization[row] == pytest.approx(utilization, rel=1e-12, abs=1e-14)
        assert routed.unserved[row].tolist() == unserved


@pytest.mark.parametrize("seed", range(4))
def test_a_state_has_the_same_bytes_whatever_came_before(monkeypatch, seed):
    monkeypatch.setattr(tables, "SPARE_UNDO", 0)  # so that the undo log runs short too
    problem, states = random_problem(seed), random_states(seed, 200)
    router = Router(problem)
    together = router.route(as_states(states), "flows")
    for row in range(0, len(states), 3):
        alone = router.route(as_states([states[row][::-1]]), "flows")
        assert alone.arc_utilization.tobytes() == together.arc_utilization[row].tobytes()
        assert alone.unserved[0].tolist() == together.unserved[row].tolist()


def test_a_hundred_overloaded_parallel_links_each_take_a_share():
    links = np.arange(101)
    tails = (links == 100).astype(np.intp)
    problem = replace(
        random_problem(0, nodes=3, links=101),
        transit=np.ones(3, np.bool_),
        capacities=np.ones(101),
        tails=tails,
        heads=tails + 1,
        arc_links=links,
        metrics=np.full(101, 2**32 - 1),
        delays=np.zeros(101),
        sources=np.array([0]),
        targets=np.array([2]),
        amounts=np.array([990.0]),
        max_latencies=np.array([np.inf]),
    )
    routed = Router(problem).route(as_states([[], [3]]), "flows", np.ones(2))
    assert routed.arc_utilization[:, 1] == pytest.approx([9.9, 10])
    assert routed.overload_mass.tolist() == [1] + [2] * 100
    assert routed.unserved.all()
