"""Random traffic cases, and their answers by one optimisation for each state. Nothing here uses the engines."""

import itertools
import json
import math
from functools import cache

import networkx as nx
import numpy as np
from scipy.optimize import linprog, minimize

import netrel
from netrel import evaluators
from tests.support import write_case

LEVELS = (50, 60, 70, 80, 90, 100)
PACKET_MEGABITS = 1500 * 8 / 1e6


def random_case(rng, links=5, classes=2, extras=True, delay=False, **analysis):
    """Small whole numbers of Mb/s, so that shares often fall exactly on a level."""
    nodes = list("ABCD")
    ring = [[nodes[i], nodes[(i + 1) % 4]] for i in range(4)]
    table = {}
    for number, ends in enumerate(ring + [rng.sample(nodes, 2) for _ in range(links - 4)]):
        table[f"l{number}"] = {
            "ends": ends,
            "capacity": rng.randint(4, 14),
            "availability": rng.choice([0.6, 0.9, 0.99]),
        }
    topology = {
        "nodes": {node: {} for node in nodes},
        "links": table,
        "directed": extras and rng.random() < 0.3,
    }
    if extras:
        topology["nodes"][rng.choice(nodes)]["availability"] = 0.95
        if rng.random() < 0.5:
            topology["risks"] = {"duct": {"availability": 0.9}}
            for user in rng.sample([*table.values(), topology["nodes"]["A"]], 2):
                user["via"] = ["duct"]
        else:
            table["l0"] = {"ends": table["l0"]["ends"], "states": {0: 0.1, 2: 0.15, 5: 0.25, 10: 0.5}}
    demands = {}
    for number in range(classes):
        pairs = rng.sample(list(itertools.permutations(nodes, 2)), rng.randint(1, 3))
        demands[f"c{number}"] = {"matrix": [[*pair, rng.randint(1, 5)] for pair in pairs]}
        if delay and (number == classes - 1 or rng.random() < 0.7):
            demands[f"c{number}"]["max_delay"] = rng.choice([0.7, 1.5, 3]) * 2**number
    main = {"evaluator": "survivability", "classes": list(demands)} | analysis
    return {"netrel": 1, "topology": topology, "demands": demands, "analyses": {"main": main}}


def as_yaml(case):
    case = json.loads(json.dumps(case))
    for link in case["topology"]["links"].values():
        if "states" in link:
            link["states"] = {f"{size} Mb/s": chance for size, chance in link["states"].items()}
        else:
            link["capacity"] = f"{link['capacity']} Mb/s"
    for demand in case["demands"].values():
        demand["unit"] = "Mb/s"
        if "max_delay" in demand:
            demand["max_delay"] = f"{demand['max_delay']} ms"
    return json.dumps(case)


def answer_of(folder, case):
    loaded = netrel.load(write_case(folder, as_yaml(case)))
    return evaluators.answer(loaded.network, loaded.analyses["main"])


def states(case, down=None):
    """Each state as (probability, arcs, what is not at its best). `down` overrides unavailabilities."""
    topology = case["topology"]
    users = topology["nodes"] | topology["links"]
    independent = case["analyses"]["main"].get("shared_risks") == "independent"
    outcomes = {}
    for name, element in (users | topology.get("risks", {})).items():
        chances = element.get("states") or {
            0: 1 - element.get("availability", 1),
            math.inf: element.get("availability", 1),
        }
        if name in (down or {}):
            chances = {
                size: chance / (1 - chances[0]) * (1 - down[name]) for size, chance in chances.items()
            } | {0: down[name]}
        uses = [user for user in users if name in users[user].get("via", ())] if independent else []
        for key in [(name, user) for user in uses] or [(name, None)]:
            outcomes[key] = [
                (size, chance, size < max(chances)) for size, chance in chances.items() if chance
            ]
    for picked in itertools.product(*outcomes.values()):
        size = {key: outcome[0] for key, outcome in zip(outcomes, picked, strict=True)}
        arcs = []
        for name, link in topology["links"].items():
            parts = [name, *link["ends"]]
            keys = [(part, None) for part in parts]
            keys += [
                (risk, part if independent else None) for part in parts for risk in users[part].get("via", ())
            ]
            if capacity := min(link.get("capacity", math.inf), *(size[key] for key in keys)):
                ways = [link["ends"], link["ends"][::-1]][: 1 if topology.get("directed") else 2]
                arcs += [(*ends, capacity) for ends in ways]
        worse = [key[0] for key, outcome in zip(outcomes, picked, strict=True) if outcome[2]]
        yield math.prod(outcome[1] for outcome in picked), tuple(arcs), worse


def matrices_of(case):
    return tuple(tuple(map(tuple, demand["matrix"])) for demand in case["demands"].values())


@cache
def linear_shares(arcs, matrices, priority=False, non_transit=frozenset()):
    """Each class's share, from a flow for each pair on each arc."""
    pairs = [(rank, *row) for rank, matrix in enumerate(matrices) for row in matrix]
    nodes = sorted(
        {node for arc in arcs for node in arc[:2]} | {node for pair in pairs for node in pair[1:3]}
    )
    flows, count = len(pairs) * len(arcs), len(matrices) if priority else 1
    balance = np.zeros((len(pairs) * len(nodes) + len(matrices), flows + len(pairs) + count))
    loads = np.zeros((len(arcs) + 1, balance.shape[1]))
    for number, (rank, source, target, amount) in enumerate(pairs):
        row = {node: number * len(nodes) + index for index, node in enumerate(nodes)}
        for arc, (tail, head, _) in enumerate(arcs):
            balance[[row[tail], row[head]], number * len(arcs) + arc] = 1, -1
            loads[arc, number * len(arcs) + arc] = 1
        balance[[row[source], row[target], rank - len(matrices)], flows + number] = -1, 1, 1
        balance[rank - len(matrices), flows + len(pairs) + rank * priority] -= amount
    bounds = [(0, 0 if arc[0] in non_transit - {pair[1]} else None) for pair in pairs for arc in arcs]
    bounds += [(0, pair[3]) for pair in pairs] + [(0, 1)] * count
    shares = []
    for column in range(-count, 0):
        cost = -np.eye(balance.shape[1])[column]
        solved = linprog(cost, loads, [arc[2] for arc in arcs] + [0], balance, 0 * balance[:, 0], bounds)
        shares.append(-solved.fun)
        bounds[column] = (max(0, shares[-1] - 1e-11), 1)
    return shares if priority else shares * len(matrices)


def share_within_delays(arcs, case, rng, starts=4):
    """The best common share that SLSQP finds over all simple paths, with the paper's formula as typed.

    None if it finds no routing at all. It is a local search, so the true share may be higher.
    """
    graph = nx.MultiDiGraph([(tail, head, number, {}) for number, (tail, head, _) in enumerate(arcs)])
    graph.add_nodes_from(case["topology"]["nodes"])
    matrices = matrices_of(case)
    pairs = [(rank, *row) for rank, matrix in enumerate(matrices) for row in matrix]
    paths = [
        (n, path) for n, pair in enumerate(pairs) for path in nx.all_simple_edge_paths(graph, *pair[1:3])
    ]
    on_arc = np.zeros((len(matrices), len(arcs), len(paths) + 1))
    of_pair, of_class = np.zeros((len(pairs), len(paths) + 1)), np.zeros((len(matrices), len(paths) + 1))
    for column, (number, path) in enumerate(paths):
        on_arc[pairs[number][0], [step[2] for step in path], column] = 1
        of_pair[number, column] = of_class[pairs[number][0], column] = 1
    if not of_class.any(axis=1).all():
        return 0.0
    totals = np.array([sum(row[2] for row in matrix) for matrix in matrices])
    of_class[:, -1] = -totals
    capacity, demand = np.array([arc[2] for arc in arcs]), np.array([pair[3] for pair in pairs])
    limits = np.array([each.get("max_delay", math.inf) / 1000 for each in case["demands"].values()])

    def slack(x):
        own = on_arc @ x
        upto = own.cumsum(axis=0)
        waiting = own * upto / (np.maximum(capacity - upto + own, 1e-9) * np.maximum(capacity - upto, 1e-9))
        ratio = PACKET_MEGABITS * waiting.sum(axis=1) / (x[-1] * totals) / limits
        spare = 1 / (1 + np.abs(ratio)) - 0.5  # the same limit, in a form that stays finite near saturation
        return np.concatenate([spare, capacity - upto[-1], demand - of_pair @ x])

    rules = [
        {"type": "ineq", "fun": slack},
        {"type": "eq", "fun": lambda x: of_class @ x, "jac": lambda x: of_class},
    ]
    cost, best = -np.eye(len(paths) + 1)[-1], None
    for _ in range(starts):
        found = np.array([rng.random() / 20 for _ in range(len(paths))] + [0.05])
        bounds = [(0, None)] * len(paths) + [(1e-3, 1)]
        for _ in range(2):  # a second run gets out of most stalls
            found = minimize(
                lambda x: cost @ x,
                found,
                jac=lambda x: cost,
                method="SLSQP",
                bounds=bounds,
                constraints=rules,
                options={"ftol": 1e-11, "maxiter": 200},
            ).x
            if slack(found).min() > -1e-8 and np.abs(of_class @ found).max() < 1e-8:
                best = max(best or 0, found[-1])
    return best


def failure_at(case, level, down=None, rank=None):
    """The probability that a class, or by default the worst, gets less than the level. No delay limits."""
    priority = case["analyses"]["main"].get("shedding") == "priority"
    total = 0.0
    for chance, arcs, _ in states(case, down):
        shares = linear_shares(arcs, matrices_of(case), priority)
        total += chance * ((min(shares) if rank is None else shares[rank]) < level / 100 - 1e-8)
    return total
