import math
import random
from itertools import product

import pytest
import yaml

from netrel.evaluators.connectivity import sites as module
from tests.support import run_case

MINUTES = 365 * 24 * 60


def random_topology(seed):
    """Four sites on three core nodes. Few elements can fail, so that every state can be tried."""
    rng = random.Random(seed)
    nodes = {"X": {}, "Y": {}, "S1": {"transit": seed % 2 == 0}, "S2": {"transit": False}}
    risks = {"a": {}, "b": {}, "power": {"at_least": 1, "of": ["a", "b"]}}
    ends = [("X", "Y"), ("X", "S1"), ("Y", "S2"), ("Y", "S1")]
    for number in range(4):
        site = f"B{number}"
        nodes[site] = {"transit": rng.random() < 0.2, "users": rng.randint(1, 9)}
        ends += [
            (site, end) for end in rng.choice([["X"], ["X", "Y"], ["X", "Y"], ["X", "B0"]]) if end != site
        ]
    links = {f"{one}-{other}": {"ends": [one, other]} for one, other in ends}
    for entry in [*nodes.values(), *links.values()]:
        entry["via"] = rng.choice([[]] * 8 + [["a"], ["power"]])
    elements = nodes | links | risks
    for entry in elements.values():
        entry["unavailability"] = 0
    for name in [*rng.sample(sorted(elements.keys() - {"a", "b"}), 7), "a", "b"]:
        elements[name]["unavailability"] = rng.choice(
            [0.01, 0.1, 0.25, 0.4, 0.4, 1 if seed % 5 == 4 else 0.5]
        )
    return {"directed": seed % 4 == 3, "nodes": nodes, "links": links, "risks": risks}


def is_served(topology, site, failed, quorum):
    nodes, risks = topology["nodes"], topology["risks"]

    def works(name, entry):
        inputs = sum(works(each, risks[each]) for each in entry.get("of", ()))
        under = all(works(each, risks[each]) for each in entry.get("via", ()))
        return name not in failed and under and inputs >= entry.get("at_least", 0)

    arcs = [link["ends"] for name, link in topology["links"].items() if works(name, link)]
    arcs += [] if topology["directed"] else [ends[::-1] for ends in arcs]
    reached = [site] if works(site, nodes[site]) else []
    for node in reached:
        if node == site or nodes[node].get("transit", True):
            for tail, head in arcs:
                if tail == node and head not in reached and works(head, nodes[head]):
                    reached.append(head)
    return len({"S1", "S2"}.intersection(reached)) >= quorum


def failing_states(topology, site, quorum):
    elements = topology["nodes"] | topology["links"] | topology["risks"]
    down = {name: entry["unavailability"] for name, entry in elements.items() if entry["unavailability"]}
    for flags in product((False, True), repeat=len(down)):
        failed = {name for name, flag in zip(down, flags, strict=True) if flag}
        if not is_served(topology, site, failed, quorum):
            yield failed, math.prod(q if name in failed else 1 - q for name, q in down.items())


@pytest.mark.parametrize("seed", range(20))
def test_each_site_and_its_causes_agree_with_brute_force(tmp_path, seed):
    topology, quorum, names = random_topology(seed), 1 + seed % 3 // 2, ["B0", "B1", "B2", "B3"]
    question = {"evaluator": "connectivity", "sites": names, "any_of": ["S1", "S2"], "at_least": quorum}
    case = yaml.safe_dump({"netrel": 1, "topology": topology, "analyses": {"main": question}})
    found = run_case(tmp_path, case)["analyses"]["main"]
    lost, saved = {}, {}
    for name in names:
        site, users = found["sites"][name], topology["nodes"][name]["users"]
        states = list(failing_states(topology, name, quorum))
        failure = sum(chance for _, chance in states)
        assert (site["accuracy"], site["unreliability"]) == ("exact", pytest.approx(failure, abs=1e-13))
        lost[name] = users * failure
        cured = {}  # by element: the failures that repairing it alone would end
        for failed, chance in states:
            for element in failed:
                if chance and is_served(topology, name, failed - {element}, quorum):
                    cured[element] = cured.get(element, 0) + chance
                    saved[element] = saved.get(element, 0) + users * chance * MINUTES
        shares = sorted((mass / failure for mass in cured.values()), reverse=True)[:5]
        assert [cause["criticality"] for cause in site.get("causes", ())] == pytest.approx(shares)
    assert found["unreliability"] == pytest.approx(
        max(site["unreliability"] for site in found["sites"].values())
    )
    users = sum(topology["nodes"][name]["users"] for name in names)
    assert found["mean_unreliability"] == pytest.approx(sum(lost.values()) / users)
    assert {row["element"]: row["user_minutes_per_year"] for row in found["site_causes"]} == pytest.approx(
        saved
    )


WAN = """
    netrel: 1
    topology:
      groups: {branches: {match: ["B?"], transit: false}}
      nodes: {DC: {}, hub: {mtbf: 999 h, mttr: 1 h}, B1: {users: 10}, B2: {target: 0.8}, B3: {}}
      links:
        core: {ends: [DC, hub]}
        B1-hub: {ends: [B1, hub], mtbf: 99 h, mttr: 1 h}
        B2-hub: {ends: [B2, hub], mtbf: 9 h, mttr: 1 h}
        B3-hub: {ends: [B3, hub]}
    outages:
      window: {from: 2026-01-01, to: 2026-01-21}
      records: [{element: B3-hub, start: 2026-01-02 00:00, duration: 24 h}]
    analyses: {sla: {evaluator: connectivity, sites: branches, any_of: [DC], target: 0.98}}
"""


def test_sites_run_worst_first_and_the_verdict_is_the_worst_of_theirs(tmp_path):
    found = run_case(tmp_path, WAN)["analyses"]["sla"]
    assert [(name, site["verdict"]) for name, site in found["sites"].items()] == [
        ("B2", "met"),  # its own target is lower
        ("B3", "missed"),
        ("B1", "met"),
    ]
    assert (found["verdict"], found["reliability"]) == ("missed", pytest.approx(0.9 * 0.999))


def test_each_site_has_its_own_single_points_frequency_and_history(tmp_path):
    sites = run_case(tmp_path, WAN)["analyses"]["sla"]["sites"]
    assert sites["B1"]["single_points_of_failure"] == ["B1-hub", "hub", "core"]
    assert sites["B1"]["main_cause"]["element"] == "B1-hub"
    per_hour = 0.99 * 0.999 * (1 / 99 + 1 / 999)
    assert sites["B1"]["frequency"]["outages_per_year"] == pytest.approx(8760 * per_hour)
    assert [sites[name]["replay"]["downtime_minutes"] for name in ("B1", "B2", "B3")] == [0, 0, 1440]


def test_sites_of_one_shape_share_a_diagram(tmp_path, monkeypatch):
    asked = []
    answer = module.answer
    monkeypatch.setattr(
        module, "answer", lambda network, analysis: asked.append(analysis) or answer(network, analysis)
    )
    run_case(tmp_path, WAN.replace("[DC, hub]", "[DC, hub], availability: 1"))
    assert [analysis.question.terminals for analysis in asked] == [
        ("B1",),
        ("B2",),
    ]  # all three, then the worst


def test_a_site_with_no_path_is_named(tmp_path):
    result = run_case(tmp_path, WAN.replace("[B1, hub]", "[B1, B2]"))
    assert result["analyses"]["sla"]["sites"]["B1"]["reliability"] == 0
    assert any("no path ever leads from B1" in warning for warning in result["warnings"])
