from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from netrel.insights.history.replay import replay
from netrel.model.network import FailureData
from tests.insights.simulated_logs import logged_case, merged
from tests.support import run_case


def at_least(count):
    return lambda states: [len(state) >= count for state in states]


def with_figure(case, name, down):
    element = replace(case.network.elements[name], failure_data=FailureData(1 - down, down, "given", ""))
    return replace(case, network=replace(case.network, elements={**case.network.elements, name: element}))


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_a_look_at_every_minute(seed):
    random = np.random.default_rng(seed)
    gaps = [(6000.0, 7200.0)] if seed % 2 else []
    outages = {}
    for name in "abcde":
        spans = merged(random.integers(0, 300, 8) * 60.0, random.integers(1, 30, 8) * 60.0, 18000.0)
        if gaps:
            spans = [
                part
                for start, end in spans
                for part in ((start, min(end, 6000.0)), (max(start, 7200.0), end))
            ]
        outages[name] = [(start, end) for start, end in spans if start < end]
    asked = []

    def fails(state):
        return "a" in state or {"b", "c"} <= state or {"d", "e"} <= state

    def oracle(states):
        asked.extend(states)
        return [fails(state) for state in states]

    found = replay(logged_case(outages, 18000.0, gaps), oracle, 0.5)
    moments = [
        second for second in range(0, 18000, 60) if not any(start <= second < end for start, end in gaps)
    ]
    states = [
        frozenset(
            name for name, spans in outages.items() if any(start <= second < end for start, end in spans)
        )
        for second in moments
    ]
    assert found["downtime_minutes"] == sum(map(fails, states))
    assert found["outages"] == sum(down for down, _ in groupby(states, fails))
    assert found["predicted_downtime_minutes"] == len(moments) / 2
    assert (found["complete"], found["covered_share"]) == (True, 1)
    assert sorted(asked, key=sorted) == sorted(set(states), key=sorted)


def test_a_handover_at_one_instant_is_no_outage():
    found = replay(logged_case({"a": [(0.0, 60.0)], "b": [(60.0, 120.0)]}), at_least(2), 0)
    assert (found["downtime_minutes"], found["outages"], found["intervals"]) == (0, 0, [])


def test_a_monitoring_gap_does_not_end_an_outage():
    found = replay(logged_case({"a": [(0.0, 60.0), (600.0, 720.0)]}, gaps=[(60.0, 600.0)]), at_least(1), 0)
    assert (found["downtime_minutes"], found["outages"], len(found["intervals"])) == (3, 1, 2)


def test_elements_with_their_own_figures():
    case = logged_case({"logged": [(0.0, 60.0)], "dead": [], "unseen": []})
    for name, down in [("logged", 0.01), ("dead", 1.0), ("unseen", 0.01)]:
        case = with_figure(case, name, down)
    found = replay(case, at_least(2), 0)
    assert (found["downtime_minutes"], found["unlogged"]) == (1, ["unseen"])


def test_a_log_with_no_outages_and_no_log():
    case = logged_case({"a": []})
    assert replay(case, at_least(1), 0)["downtime_minutes"] == 0
    assert replay(replace(case, log=None), at_least(1), 0) is None


def test_past_its_limit_the_replay_says_what_it_covers():
    case = logged_case({"a": [(0.0, 1800.0)], "b": [(3000.0, 3600.0)]}, window=6000.0)
    found = replay(case, at_least(1), 0, most_states=2)
    assert (found["complete"], found["covered_share"], found["downtime_minutes"]) == (False, 0.9, 30)


def test_the_longest_outages_are_listed_in_order():
    found = replay(logged_case({"a": [(at * 1000.0, at * 1001.0) for at in range(1, 251)]}), at_least(1), 0)
    assert (found["outages"], len(found["intervals"]), found["intervals_omitted"]) == (250, 200, 50)
    assert found["intervals"][0] == ["1970-01-01T14:10:00Z", "1970-01-01T14:10:51Z"]


def test_a_scenario_replays_the_log_without_a_removed_link(tmp_path):
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology: {nodes: [A, B], links: {east: {ends: [A, B]}, west: {ends: [A, B]}}}
        outages:
          window: {from: 2026-01-01, to: 2027-01-01}
          records:
            - {element: east, start: 2026-02-03 10:00, end: 2026-02-03 12:00}
            - {element: west, start: 2026-02-03 11:30, end: 2026-02-03 13:00}
        analyses: {main: {evaluator: connectivity, terminals: all}}
        scenarios: {east_alone: {topology: {links: {west: null}}}}
        """,
    )
    assert result["analyses"]["main"]["replay"]["downtime_minutes"] == 30
    assert result["scenarios"]["east_alone"]["analyses"]["main"]["replay"]["downtime_minutes"] == 120
