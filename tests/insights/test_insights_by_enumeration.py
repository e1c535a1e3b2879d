"""Every insight, under every method and evaluator, against a list of all states.

The cases have elements that never fail and elements that are always down.
"""

import json
import random
from itertools import combinations

import pytest

from tests.evaluators.application import test_application as application
from tests.state_enumeration import Enumeration
from tests.support import run_case

KINDS = [
    ("connectivity", "sweep"),
    ("connectivity", "sample"),
    ("capacity", "sweep"),
    ("capacity", "paths"),
    ("capacity", "sample"),
    ("dual-ring", "auto"),
    ("survivability", "auto"),
]
VARIED = (0, 0.3, 1)
MTTR_HOURS = 2
SEEDS = 6


def random_case(seed, evaluator, method):
    rng = random.Random(f"{seed} {evaluator}")

    def figure():
        return {
            "unavailability": rng.choice([0, 0, 1, *(round(rng.uniform(0.05, 0.5), 2) for _ in range(6))])
        }

    is_ring = evaluator == "dual-ring"
    names = list("ABC" if is_ring else "ABCD")
    ends = [[names[i - 1], names[i]] for i in range(not is_ring and rng.random() < 0.5, len(names))]
    ends += [rng.sample(names, 2) for _ in range(0 if is_ring else 5 - len(ends))]
    links = {f"l{i}": {"ends": pair, "capacity": rng.randint(1, 3)} | figure() for i, pair in enumerate(ends)}
    nodes = {name: {} for name in names} | {rng.choice(names): figure()}
    for user in rng.sample([*links.values(), nodes["B"]], 2):
        user["via"] = ["duct"]
    main = {"evaluator": evaluator, "plan": {"budget": 2}}
    main["vary"] = {"parameter": "topology.links.l0.unavailability", "values": VARIED}
    main["shared_risks"] = "independent" if rng.random() < 0.3 else "together"
    if method != "auto":
        main |= {"method": method, "effort": 0.02 if method == "sample" else 1}
    first, second, third = rng.sample(names, 3)
    demands = {}
    if evaluator == "connectivity":
        main |= (
            {"terminals": [first], "any_of": [second, third]}
            if seed % 3 == 0
            else {"terminals": [first, second]}
        )
    elif is_ring:
        main |= {"ring": names, "terminals": [first, second]}
    else:
        if rng.random() < 0.4:
            links["l1"] = {"ends": links["l1"]["ends"], "states": {0: 0.2, 1: 0.3, 3: 0.5}}
        if evaluator == "capacity":
            main["demand"], demands = "d", {"d": {"from": first, "to": second, "amount": rng.randint(1, 3)}}
        else:
            main |= {"classes": ["d"], "levels": [100]}
            demands = {"d": {"matrix": [[first, second, 1], [third, second, 1]]}}
    topology = {"nodes": nodes, "links": links, "risks": {"duct": figure()}}
    return {"netrel": 1, "topology": topology, "demands": demands, "analyses": {"main": main}}


def with_repair_times(case):
    """The same figures, stated as MTBF and MTTR wherever an element goes up and down."""
    case = json.loads(json.dumps(case))
    del case["analyses"]["main"]["vary"], case["analyses"]["main"]["plan"]
    for section in "nodes", "links", "risks":
        for element in case["topology"][section].values():
            if 0 < (q := element.get("unavailability", 0)) < 1:
                del element["unavailability"]
                element |= {"mtbf": f"{MTTR_HOURS * (1 - q) / q!r} h", "mttr": f"{MTTR_HOURS} h"}
    return case


def close(expected, accuracy, sampling_error=0.06):
    return pytest.approx(expected, rel=1e-9, abs=sampling_error if accuracy == "sampled" else 1e-12)


def check_figure(found, expected):
    assert found["accuracy"] != "bounded"
    assert found["unreliability"] == close(expected, found["accuracy"])


def check_importance(main, truth):
    failure, accuracy = truth.failure(), main["importance_accuracy"]
    assert accuracy == "exact" or main["method"] == "sample"
    for element in set(truth.owner.values()):
        events = [event for event in truth.events if truth.owner[event] == element]
        birnbaum = sum(map(truth.birnbaum, events))
        if element not in main["importance"]:
            assert birnbaum == close(0, "exact"), element
            continue
        row = main["importance"][element]
        assert row["birnbaum"] == close(birnbaum, accuracy, 0.1), element
        assert 0 <= row["birnbaum"] <= len(events) * (1 + 1e-12)
        if_down, if_up = truth.failure({element: 1}), truth.failure({element: 0})
        assert (row["rrw"] is None) == (if_up == 0), element
        if not failure:
            assert (row["criticality"], row["raw"]) == (None, None)
            continue
        assert row["criticality"] == close(birnbaum * truth.down[events[0]] / failure, accuracy, 0.15), (
            element
        )
        assert row["raw"] * failure == close(if_down, accuracy, 0.15), element
        assert not if_up or failure / row["rrw"] == close(if_up, accuracy), element


def check_cuts(main, truth):
    dead = {event for event in truth.events if truth.down[event] == 1}
    if truth.fails(dead):
        assert "cuts" not in main and "never works" in main["omitted"]["cuts"]
        return
    single = {event for event in truth.events if event not in dead and truth.fails({event, *dead})}
    assert set(main["single_points_of_failure"]) == single
    cuts, listed = (
        truth.minimal_cuts(),
        {frozenset(row["elements"]): row["probability"] for row in main["cuts"]},
    )
    assert listed == pytest.approx({cut: cuts.get(cut) for cut in listed})
    assert main["cuts_complete"] or main["method"] == "sample"
    if main["cuts_complete"]:
        assert list(listed.values()) == pytest.approx(sorted(cuts.values(), reverse=True)[:10])


def check_plan(plan, truth):
    down = {truth.owner[event]: q for event, q in truth.down.items()}

    def doubled(chosen):
        return truth.failure({name: down[name] ** 2 for name in chosen})

    check_figure(plan, doubled(plan["duplicate"]))
    for count, step in enumerate(plan["steps"]):
        check_figure(step, doubled(plan["duplicate"][:count]))
    assert doubled(plan["duplicate"]) == close(min(map(doubled, combinations(down, 2))), plan["accuracy"])


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize(("evaluator", "method"), KINDS)
def test_every_insight_agrees_with_a_list_of_all_states(tmp_path, evaluator, method, seed):
    case = random_case(seed, evaluator, method)
    truth = Enumeration(case)
    main = run_case(tmp_path, json.dumps(case))["analyses"]["main"]
    check_figure(main, truth.failure())
    check_importance(main, truth)
    check_cuts(main, truth)
    check_plan(main["plan"], truth)
    for point, value in zip(main["vary"][0]["points"], VARIED, strict=True):
        check_figure(point, truth.failure({"l0": value}))
    for site in main.get("server_sites", []):
        case["analyses"]["main"]["any_of"][2:] = [site["node"]]
        check_figure(site, Enumeration(case).failure())
    for cause in main.get("other_causes", []):
        case["topology"]["links"]["l1"]["states"] = {0: 0.2, 3: 0.8}
        share = 1 - Enumeration(case).failure() / truth.failure()
        assert cause["criticality"] == close(share, cause["accuracy"])


@pytest.mark.parametrize("seed", range(SEEDS // 2))
@pytest.mark.parametrize(("evaluator", "method"), KINDS)
def test_outages_start_as_often_as_a_state_that_works_loses_one_more_event(tmp_path, evaluator, method, seed):
    case = random_case(seed, evaluator, method)
    case["topology"]["links"]["l1"].pop("states", None)
    case["topology"]["links"]["l1"] |= {"unavailability": 0.2, "capacity": 2}
    truth = Enumeration(case)
    main = run_case(tmp_path, json.dumps(with_repair_times(case)))["analyses"]["main"]
    if truth.failure() > 1 - 1e-12:
        assert "frequency" not in main
        return
    per_hour = sum(truth.birnbaum(event) * q / MTTR_HOURS for event, q in truth.down.items() if q < 1)
    assert main["frequency"]["outages_per_year"] / 8760 == close(per_hour, main["frequency"]["accuracy"])


@pytest.mark.parametrize("seed", range(SEEDS // 2))
@pytest.mark.parametrize(("evaluator", "method"), KINDS)
def test_a_replay_counts_the_days_on_which_the_logged_outages_fail_the_service(
    tmp_path, evaluator, method, seed
):
    rng, case = random.Random(seed), random_case(seed, evaluator, method)
    del case["analyses"]["main"]["vary"], case["analyses"]["main"]["plan"]
    topology = case["topology"]
    for element in (topology["nodes"] | topology["links"] | topology["risks"]).values():
        if element.get("unavailability") == 1:
            element["unavailability"] = 0
    truth = Enumeration(case)
    days = {day: rng.sample(sorted(set(truth.owner.values())), 2) for day in range(1, 9)}
    records = [
        {"element": name, "start": f"2026-01-0{day}", "end": f"2026-01-0{day + 1}"}
        for day, names in days.items()
        for name in names
    ]
    case["outages"] = {"window": {"from": "2026-01-01", "to": "2026-01-09"}, "records": records}
    main = run_case(tmp_path, json.dumps(case))["analyses"]["main"]
    down = [truth.fails({e for e in truth.events if truth.owner[e] in names}) for names in days.values()]
    assert main["replay"]["downtime_minutes"] == 1440 * sum(down)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_an_applications_insights_agree_with_the_determinant_formula(tmp_path, seed):
    rng, case = random.Random(seed), application.random_case(seed)
    flows = case["applications"] = {"both": case["applications"]["both"]}
    elements = case["topology"]["nodes"] | case["topology"]["links"] | case["topology"]["risks"]
    for name, down in zip(rng.sample(sorted(elements), 4), (0, 0, 1, 1), strict=True):
        elements[name]["unavailability"] = down
    case["analyses"]["main"]["vary"] = {"parameter": "topology.links.l0.unavailability", "values": VARIED}
    main = run_case(tmp_path, json.dumps(case))["analyses"]["main"]

    def failure_with(name, down):
        before, elements[name]["unavailability"] = elements[name]["unavailability"], down
        topology = application.Topology(case)
        request, response = (
            application.by_determinants(topology, flows["both"][way]) for way in ("request", "response")
        )
        elements[name]["unavailability"] = before
        return 1 - request * response

    for point, value in zip(main["vary"][0]["points"], VARIED, strict=True):
        check_figure(point, failure_with("l0", value))
    for name, element in elements.items():
        down, step = element["unavailability"], 1e-6
        slope = (failure_with(name, down + step) - failure_with(name, down - step)) / (2 * step)
        row = main["importance"].get(name, {"birnbaum": 0, "raw": 1, "rrw": 1})
        assert row["birnbaum"] == pytest.approx(slope, abs=1e-7), name
        assert row["raw"] * main["unreliability"] == close(failure_with(name, 1), "exact"), name
        assert main["unreliability"] / row["rrw"] == close(failure_with(name, 0), "exact"), name


def two_in_series(tmp_path, first, second, **keys):
    links = {
        "l": {"ends": ["A", "B"], "unavailability": first},
        "m": {"ends": ["B", "C"], "unavailability": second},
    }
    main = {"evaluator": "connectivity", "terminals": ["A", "C"], "method": "sample", "effort": 0.01} | keys
    case = {"netrel": 1, "topology": {"nodes": list("ABC"), "links": links}, "analyses": {"main": main}}
    return run_case(tmp_path, json.dumps(case))["analyses"]["main"]


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_knows_a_single_point_of_failure_that_it_never_saw_fail(tmp_path, seed):
    importance = two_in_series(tmp_path, 1e-3, 1e-12, seed=seed)["importance"]
    assert importance["m"]["birnbaum"] == pytest.approx(0.999, abs=1e-3)
    assert 0.999 < importance["l"]["birnbaum"] <= 1


def test_the_sole_cause_of_a_sampled_failure_has_no_finite_risk_reduction_worth(tmp_path):
    assert two_in_series(tmp_path, 0.013, 0)["importance"]["l"]["rrw"] is None
