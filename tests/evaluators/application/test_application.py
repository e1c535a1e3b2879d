import json
import pickle
from collections import defaultdict
from fractions import Fraction
from math import prod, sqrt
from random import Random

import numpy as np
import pytest

import netrel
from netrel.evaluators.application import structure as application_structure
from netrel.evaluators.application.evaluator import evaluate
from netrel.model.problems import CaseError
from netrel.runtime.shipped import shipped
from tests.support import run_case, write_case


def spec(nodes, links, applications, risks=None, directed=False, **analysis):
    """A node or a risk is an unavailability or its keys; a link is (from, to, unavailability, *via)."""

    def keys(entry):
        return entry if isinstance(entry, dict) else {"unavailability": entry}

    return {
        "netrel": 1,
        "topology": {
            "directed": directed,
            "nodes": {name: keys(entry) for name, entry in nodes.items()},
            "risks": {name: keys(entry) for name, entry in (risks or {}).items()},
            "links": {
                f"l{number}": {"ends": [tail, head], "unavailability": down, "via": via}
                for number, (tail, head, down, *via) in enumerate(links)
            },
        },
        "applications": applications,
        "analyses": {"main": {"evaluator": "application", **analysis}},
    }


def one(start, **request):
    return {"app": {"request": {"from": start, **request}}}


def load(tmp_path, case):
    return netrel.load(write_case(tmp_path, json.dumps(case)))


def answer_to(tmp_path, case):
    loaded = load(tmp_path, case)
    return evaluate(loaded.network, loaded.analyses["main"])


def entry_of(tmp_path, case):
    return answer_to(tmp_path, case).details["applications"]["app"]


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def random_case(seed):
    """Typed flows with loops and derived ones, over parallel links and shared risks."""
    random = Random(seed)
    names, risks = [f"n{number}" for number in range(6)], ["r0", "r1"]
    directed = seed % 3 == 0

    def down():
        return round(random.uniform(0, 0.08), 3)

    def split(among):
        return {name: f"{random.randint(1, 9)} kB" for name in among}

    pairs = [(names[at], names[at + 1]) for at in range(5)] + [random.sample(names, 2) for _ in range(4)]
    pairs += [pair[::-1] for pair in pairs] if directed else []
    links = [(*pair, down(), *random.sample(risks, random.choice([0, 0, 1, 2]))) for pair in pairs]
    near = {name: sorted({end for pair in pairs if name in pair for end in pair} - {name}) for name in names}

    def typed():
        return {
            "from": split(random.sample(names, 2)),
            "hops": {name: split(near[name]) for name in names[:-1]},
            "served": {random.choice(names[:-1]): 0.3},
        }

    derived = {"from": split(random.sample(names, 2)), "to": split(random.sample(names, 2))}
    applications = {
        "mirrored": {"users": 3, "request": typed()},
        "both": {"users": 2, "request": typed(), "response": typed()},
        "derived": {"users": 5, "request": derived},
    }
    nodes = {
        name: {"unavailability": down(), "via": random.sample(risks, random.randint(0, 1))} for name in names
    }
    return spec(nodes, links, applications, {risk: down() for risk in risks}, directed)


def shares(row):
    sizes = {name: int(size.split()[0]) for name, size in row.items()}
    return {name: size / sum(sizes.values()) for name, size in sizes.items()}


class Topology:
    """The case as typed, for the two independent methods below."""

    def __init__(self, case):
        self.nodes, self.risks = case["topology"]["nodes"], case["topology"]["risks"]
        self.links = defaultdict(list)
        for link in case["topology"]["links"].values():
            self.links[tuple(link["ends"])].append(link)
            if not case["topology"]["directed"]:
                self.links[tuple(link["ends"][::-1])].append(link)

    def up(self, element):
        return prod(1 - part["unavailability"] for part in [element, *map(self.risks.get, element["via"])])


def by_determinants(topology, flow, backwards=False):
    """The paper's equation 6, with a first state that hands the flow to its starts."""
    order = ["first", *topology.nodes, "complete"]
    q = np.zeros((len(order), len(order)))
    for node, share in shares(flow["from"]).items():
        q[0, order.index(node)] = share
    for node, keys in topology.nodes.items():
        served = flow["served"].get(node, 0) if node in flow["hops"] else 1
        q[order.index(node), -1] = topology.up(keys) * served
        for head, share in shares(flow["hops"].get(node, {})).items():
            link = np.mean(
                [topology.up(link) for link in topology.links[(head, node) if backwards else (node, head)]]
            )
            q[order.index(node), order.index(head)] = topology.up(keys) * link * share * (1 - served)
    w = np.eye(len(order)) - q
    return (-1) ** (len(order) - 1) * np.linalg.det(w[:-1, 1:]) / np.linalg.det(w)


def walk(topology, flow, random):
    def pick(row):
        return random.choices(list(row), list(shares(row).values()))[0]

    node = pick(flow["from"])
    goal = pick(flow["to"]) if "to" in flow else None
    rings = [{goal}]
    while goal and node not in rings[-1]:
        rings.append({tail for tail, head in topology.links if head in rings[-1]} - set().union(*rings))
    while random.random() < topology.up(topology.nodes[node]):
        if goal:
            rings.pop()
            if not rings:
                return True
            head = random.choice(sorted(head for head in rings[-1] if (node, head) in topology.links))
        elif node not in flow["hops"] or random.random() < flow["served"].get(node, 0):
            return True
        else:
            head = pick(flow["hops"][node])
        if random.random() >= topology.up(random.choice(topology.links[node, head])):
            break
        node = head
    return False


@pytest.mark.parametrize(
    ("reliabilities", "users", "expected"),
    [((0.9, 0.8, 0.9), (6, 7, 7), 0.865), ((0.75433, 0.68800, 0.69499), (10, 15, 25), 0.704761)],
)
def test_the_papers_weighted_means(tmp_path, reliabilities, users, expected):
    links = [(f"lan{at}", "server", 1 - sqrt(reliability)) for at, reliability in enumerate(reliabilities)]
    applications = {
        f"a{at}": {"users": count, "request": {"from": f"lan{at}", "to": "server"}}
        for at, count in enumerate(users)
    }
    answer = answer_to(
        tmp_path, spec(dict.fromkeys(["lan0", "lan1", "lan2", "server"], 0), links, applications)
    )
    assert answer.estimate.reliability == close(expected)
    assert answer.estimate.accuracy == "exact"
    assert [entry["reliability"] for entry in answer.details["applications"].values()] == close(reliabilities)
    assert "independent trial" in answer.assumptions[0]


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_the_papers_determinant_formula(tmp_path, seed):
    case = random_case(seed)
    topology, flows = Topology(case), case["applications"]
    found = answer_to(tmp_path, case).details["applications"]
    assert found["mirrored"]["request"] == close(by_determinants(topology, flows["mirrored"]["request"]))
    assert found["mirrored"]["response"] == close(
        by_determinants(topology, flows["mirrored"]["request"], True)
    )
    both = by_determinants(topology, flows["both"]["request"]) * by_determinants(
        topology, flows["both"]["response"]
    )
    assert found["both"]["reliability"] == close(both)
    assert found["both"]["unreliability"] == close(1 - both)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_simulated_walks(tmp_path, seed):
    case, random, walks = random_case(seed), Random(seed), 6000
    topology = Topology(case)
    found = answer_to(tmp_path, case).details["applications"]
    for name, application in case["applications"].items():
        mean = sum(walk(topology, application["request"], random) for _ in range(walks)) / walks
        assert found[name]["request"] == pytest.approx(mean, abs=4 * sqrt(mean * (1 - mean) / walks))


def test_a_tiny_failure_keeps_its_digits(tmp_path):
    case = spec({"a": 1e-17, "b": 2e-17}, [("a", "b", 4e-17)], one("a", to="b"))
    assert answer_to(tmp_path, case).estimate.unreliability == close(14e-17)


def test_a_tiny_success_keeps_its_digits(tmp_path):
    nodes = {f"n{at}": 0.5 for at in range(80)}
    case = spec(nodes, [(f"n{at}", f"n{at + 1}", 0) for at in range(79)], one("n0", to="n79"))
    assert answer_to(tmp_path, case).estimate.reliability == close(0.5**160)


def test_a_loop_that_is_seldom_left_keeps_its_digits(tmp_path):
    request = one("a", hops={"a": {"b": 1}, "b": {"a": 1}}, served={"b": 1e-8})
    up, served = 1 - Fraction(1, 10**20), Fraction(1, 10**8)
    success = up * served / (1 - up**2 * (1 - served))
    entry = entry_of(tmp_path, spec({"a": 0, "b": 0}, [("a", "b", 1e-20)], request))
    assert entry["unreliability"] == close(float(1 - success**2))


@pytest.mark.parametrize(("served", "down"), [(1e-30, 0), (1e-12, 0), (1e-12, 0.01)])
def test_a_loop_that_is_all_but_endless_is_refused_with_its_place(tmp_path, served, down):
    request = one("a", hops={"a": {"b": 1}, "b": {"a": 1}}, served={"b": served})
    with pytest.raises(CaseError, match=r"case.yaml:1:\d+: .*never completes"):
        answer_to(tmp_path, spec({"a": 0, "b": 0}, [("a", "b", down)], request))


def test_a_hop_splits_evenly_over_parallel_links(tmp_path):
    case = spec({"a": 0, "b": 0}, [("a", "b", 0.1), ("b", "a", 0.3)], one("a", hops={"a": {"b": 1}}))
    assert entry_of(tmp_path, case)["request"] == close(0.8)


def test_derived_hops_split_among_nodes_before_links(tmp_path):
    links = [("a", "b", 0), ("a", "b", 0), ("a", "c", 0), ("b", "d", 0), ("c", "d", 0), ("b", "c", 0.5)]
    case = spec({"a": 0, "b": 0.2, "c": 0, "d": 0}, links, one("a", to="d"))
    assert entry_of(tmp_path, case)["request"] == close(0.9)


def test_a_packet_keeps_to_its_destination(tmp_path):
    # Both destinations are reached through c, but only the traffic for y may come by way of b.
    links = [("a", "b", 0), ("a", "m", 0), ("b", "c", 0), ("m", "c", 0), ("m", "x", 0), ("c", "y", 0.5)]
    nodes = dict.fromkeys("amcxy", 0) | {"b": 0.4}
    entry = entry_of(tmp_path, spec(nodes, links, one("a", to={"x": 0.5, "y": 0.5})))
    assert entry["request"] == close(0.5 + 0.5 * 0.8 * 0.5)


def test_a_risk_counts_at_each_traversal(tmp_path):
    nodes = {"a": 0, "b": {"via": ["duct"]}, "c": 0}
    case = spec(nodes, [("a", "b", 0, "duct"), ("b", "c", 0, "duct")], one("a", to="c"), {"duct": 0.1})
    entry = entry_of(tmp_path, case)
    assert entry["reliability"] == close(0.9**6)
    assert [(row["element"], row["birnbaum"]) for row in entry["ranking"]] == [("duct", close(6 * 0.9**5))]


def test_a_mirrored_response_takes_the_links_that_lead_back(tmp_path):
    case = spec({"a": 0, "b": 0}, [("a", "b", 0.1), ("b", "a", 0.3)], one("a", to="b"), directed=True)
    entry = entry_of(tmp_path, case)
    assert (entry["request"], entry["response"]) == close((0.9, 0.7))


def test_a_service_on_the_users_own_node(tmp_path):
    entry = entry_of(tmp_path, spec({"a": 0.1}, [], one("a", to="a")))
    assert entry["reliability"] == close(0.81)
    assert entry["flows"]["request"] == {"from": {"a": 1}, "hops": [], "completes": {"a": 1}}


@pytest.mark.parametrize(("down", "reliability"), [(0, 1), (1, 0)])
def test_certain_outcomes(tmp_path, down, reliability):
    case = spec({"a": 0, "b": 0}, [("a", "b", down)], one("a", to="b"))
    result = run_case(tmp_path, json.dumps(case))["analyses"]["main"]
    assert (result["reliability"], result["unreliability"]) == (reliability, 1 - reliability)
    json.dumps(result, allow_nan=False)


def test_the_flows_show_traffic_and_the_mirror_runs_backwards(tmp_path):
    request = one("a", hops={"a": {"s": 1}, "s": {"x": 0.5, "y": 0.5}, "x": {"s": 1}}, served={"x": 0.5})
    case = spec(dict.fromkeys("asxy", 0.1), [("a", "s", 0), ("s", "x", 0), ("s", "y", 0)], request)
    flows = entry_of(tmp_path, case)["flows"]
    # A quarter of what leaves s comes back, so s is passed 4/3 times.
    assert flows["request"]["completes"] == flows["response"]["from"] == close({"x": 1 / 3, "y": 2 / 3}, 1e-9)
    traffic = {(hop["from"], hop["to"]): hop["traffic"] for hop in flows["request"]["hops"]}
    assert traffic == close({("a", "s"): 1, ("s", "x"): 2 / 3, ("s", "y"): 2 / 3, ("x", "s"): 1 / 3}, 1e-9)
    back = {(hop["from"], hop["to"]): hop["share"] for hop in flows["response"]["hops"]}
    assert back == {("s", "a"): 0.75, ("s", "x"): 0.25, ("x", "s"): 1, ("y", "s"): 1}


def test_past_fifty_applications_the_lightest_say_why_they_have_no_flows(tmp_path):
    applications = {f"a{at}": {"users": at + 1, "request": {"from": "a", "to": "b"}} for at in range(51)}
    answer = answer_to(tmp_path, spec({"a": 0, "b": 0}, [("a", "b", 0.1)], applications))
    entries = answer.details["applications"]
    assert [name for name, entry in entries.items() if "flows" not in entry] == ["a0"]
    assert "heaviest" in entries["a0"]["flows_omitted"]
    assert answer.structure.layout.chains.count == 1


@pytest.mark.parametrize("seed", range(8))
def test_the_structure_agrees_with_evaluating_afresh(tmp_path, seed, monkeypatch):
    monkeypatch.setattr(application_structure, "BATCH", 200 if seed % 2 else 400_000)
    case = load(tmp_path, random_case(seed))
    analysis = case.analyses["main"].figure_only()
    structure = pickle.loads(pickle.dumps(evaluate(case.network, analysis).structure))
    down = np.random.default_rng(seed).uniform(0, 0.1, len(structure.elements))
    down[seed], down[-1 - seed] = (0, 1) if seed < 4 else (0.5, 0)

    def afresh(name, value):
        changes = dict(zip(structure.elements, down.tolist(), strict=True)) | {name: value}
        return evaluate(case.network.with_unavailability(changes), analysis).estimate.unreliability

    found = structure.sensitivity(down)
    if_down = [afresh(name, 1.0) for name in structure.elements]
    assert found.if_down == close(if_down, 1e-10)
    assert found.if_up == close([afresh(name, 0.0) for name in structure.elements], 1e-10)
    own = np.eye(len(down))
    assert structure.failure(np.where(own, 1.0, down[:, None]))[0] == close(if_down, 1e-10)
    above, below = (np.clip(down[:, None] + step * own, 0, 1) for step in (1e-7, -1e-7))
    rise = structure.failure(above)[0] - structure.failure(below)[0]
    assert found.birnbaum == pytest.approx(rise / (above - below).diagonal(), abs=1e-5)


def test_failure_without_the_dominant_element_keeps_its_digits(tmp_path):
    answer = answer_to(tmp_path, spec({"a": 0.1, "b": 0}, [("a", "b", 1e-18)], one("a", to="b")))
    assert answer.structure.sensitivity(np.array([0.1, 0, 1e-18])).if_up[0] == close(2e-18)


def test_effort_goes_to_the_most_critical_elements_first(tmp_path):
    request = one("a", hops={"a": {"b": 1}, "b": {"a": 1}}, served={"b": 0.5})
    case = spec({"a": 0.01, "b": 0.1}, [("a", "b", 0.001)], request, effort=1.5e-6)
    found = answer_to(tmp_path, case).structure.sensitivity(np.array([0.01, 0.1, 0.001]))
    assert np.isnan(found.if_up).tolist() == [True, False, True]
    assert np.all(found.birnbaum > 0)


def test_the_campus_case():
    result = netrel.evaluate(netrel.load(shipped("cases") / "campus_applications.yaml")).to_dict()
    campus = result["analyses"]["campus"]
    link = 0.9995
    to_switch4 = link * 0.999 * link**2 * (0.997 + 0.9995) / 2 * 0.999
    assert campus["applications"]["browsing"]["request"] == close(to_switch4 * 0.999 * 0.998 * link * 0.997)
    assert (campus["verdict"], result["warnings"]) == ("met", [])
    moved = result["scenarios"]["web_on_server1"]["analyses"]["campus"]["applications"]
    assert moved["browsing"]["request"] == close(to_switch4 * link * 0.9995)
    # The paper's experiments: reliability rises with each availability, and with the better server's share.
    for sweep in campus["vary"][:5]:
        figures = [point["reliability"] for point in sweep["points"]]
        assert figures == sorted(set(figures))


def test_k_of_n_risks_that_share_a_member_count_once_at_each_step(tmp_path):
    risks = {
        "x": 0.1,
        "y": 0.2,
        "z": 0.3,
        "xy": {"at_least": 1, "of": ["x", "y"]},
        "two": {"at_least": 2, "of": ["x", "y", "z"], "unavailability": 0.05},
    }
    case = spec(
        {"a": {"via": ["x"]}, "b": {"via": ["xy", "z"]}},
        [("a", "b", 0.01, "xy", "two")],
        one("a", to="b"),
        risks,
    )

    def failure(x=0.1, y=0.2, z=0.3, two=0.05, l0=0.01):
        two_of_three = (1 - x) * (1 - y) + (1 - z) * (x * (1 - y) + y * (1 - x))
        return 1 - ((1 - x) * (1 - x * y) * (1 - z) * two_of_three * (1 - two) * (1 - l0)) ** 2

    main = run_case(tmp_path, json.dumps(case))["analyses"]["main"]
    assert main["unreliability"] == close(failure())
    ranking = {row["element"]: row["birnbaum"] for row in main["applications"]["app"]["ranking"]}
    for name, down in {"x": 0.1, "y": 0.2, "z": 0.3, "two": 0.05, "l0": 0.01}.items():
        derivative = (failure(**{name: down + 1e-6}) - failure(**{name: down - 1e-6})) / 2e-6
        row = main["importance"][name]
        assert (row["birnbaum"], ranking[name]) == close((derivative, derivative), 1e-7)
        assert (row["raw"], row["rrw"]) == close(
            (failure(**{name: 1}) / failure(), failure() / failure(**{name: 0}))
        )
