import re

import numpy as np
import pytest

import netrel
from netrel.insights.history import overlap_statistics as overlaps
from netrel.insights.history.coincident_outages import coincidences
from tests.insights.simulated_logs import (
    DAY,
    HABITS,
    HOUR,
    YEAR,
    ducts_found,
    false_alarms,
    independent_outages,
    logged_case,
    merged,
)
from tests.support import write_case

CUTS = [(day * DAY + 137 * day, day * DAY + 137 * day + HOUR) for day in (20, 150, 290)]


def declared(tmp_path, logged, via="[]", risks="[]"):
    """Two links between A and B. Each name in `logged` was down on the same three days."""
    records = ", ".join(
        f"{{element: {name}, start: 2026-0{month}-03 10:1{month}, end: 2026-0{month}-03 12:00}}"
        for name in logged
        for month in (1, 4, 7)
    )
    text = f"""
        netrel: 1
        topology:
          nodes: [A, B]
          risks: {risks}
          links: {{east: {{ends: [A, B], via: {via}}}, west: {{ends: [A, B], via: {via}}}}}
        outages: {{window: {{from: 2026-01-01, to: 2027-01-01}}, records: [{records}]}}
    """
    return coincidences(netrel.load(write_case(tmp_path, text)))


def test_a_hidden_duct_is_named_with_its_remedy(tmp_path):
    [entry], [warning] = declared(tmp_path, ["east", "west"])
    minutes = 109 + 106 + 103
    assert (entry["elements"], entry["times"], entry["minutes_together"]) == (["east", "west"], 3, minutes)
    assert entry["minutes_expected"] == pytest.approx(minutes**2 / 525600)
    assert all(word in warning for word in ("'east'", "'west'", "shared risk", "'via'"))


@pytest.mark.parametrize(
    "case",
    [
        {"logged": ["east", "A"]},
        {"logged": ["east", "west", "A"]},
        {"logged": ["east", "west", "duct"], "via": "[duct]", "risks": "[duct]"},
        {"logged": ["east", "west"], "via": "[duct]", "risks": "{duct: {availability: 0.9995}}"},
    ],
)
def test_what_the_topology_explains_is_not_reported(tmp_path, case):
    assert declared(tmp_path, **case) == ([], [])


@pytest.mark.parametrize("risks", ["[duct]", "{duct: {unavailability: 1e-7}}"])
def test_a_declared_risk_that_does_not_account_for_it_is_named(tmp_path, risks):
    _, [warning] = declared(tmp_path, ["east", "west"], "[duct]", risks)
    assert "(duct) does not account" in warning


@pytest.mark.parametrize("habit", HABITS)
def test_false_alarms_stay_rare(habit):
    assert false_alarms(300, 4, habit, logs=20) <= 1 / 20
    assert false_alarms(8, 4, habit, logs=200) <= 0.025


def test_a_duct_is_found_among_hundreds_of_elements():
    assert ducts_found(300, 5, cuts=3, logs=10) == 1


def test_overlaps_with_staggered_starts_are_found():
    later = [(start + 1500, end) for start, end in CUTS]
    assert coincidences(logged_case({"a": CUTS, "b": later}))[0][0]["times"] == 3
    assert coincidences(logged_case({"a": CUTS[:1], "b": later[:1]})) == ([], [])


def test_many_outages_within_one_long_one_count_once():
    burst = [(20 * DAY + hour * HOUR + 1000, 20 * DAY + hour * HOUR + 1100) for hour in range(20)]
    assert coincidences(logged_case({"long": [(20 * DAY, 21 * DAY)], "short": burst})) == ([], [])


def test_outages_already_running_when_monitoring_began_did_not_begin_together():
    assert coincidences(logged_case({"a": [(0.0, HOUR)], "b": [(0.0, DAY)]})) == ([], [])
    after_gap = {"a": [(2 * DAY, 3 * DAY)], "b": [(2 * DAY, 4 * DAY)]}
    assert coincidences(logged_case(after_gap, gaps=[(DAY, 2 * DAY)])) == ([], [])


def test_a_monitoring_gap_does_not_make_one_overlap_into_two():
    split = {"a": [(HOUR, 3 * HOUR), (DAY, DAY + HOUR)], "b": [(2 * HOUR, 3 * HOUR), (DAY, DAY + HOUR)]}
    assert coincidences(logged_case(split, gaps=[(3 * HOUR, DAY)])) == ([], [])


def stormy(storms, struck):
    outages = independent_outages(np.random.default_rng(0), 300, 3)
    for name in list(outages)[:struck]:
        spans = np.array(outages[name] + CUTS[:storms])
        outages[name] = merged(spans[:, 0], spans[:, 1] - spans[:, 0], YEAR)
    return logged_case(outages)


def test_storms_give_one_warning_for_all_that_they_struck():
    entries, warnings = coincidences(stormy(3, 200))
    assert len(entries) == 100
    assert len(warnings) == 2
    unnamed = int(re.search(r"and (\d+) more failed with them", warnings[0])[1])
    assert 185 <= unnamed <= 190
    assert len(coincidences(stormy(1, 200))[1]) <= 2


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(overlaps, "MOST_OVERLAPS", 2000)
    assert "may have missed some" in coincidences(stormy(3, 200))[1][-1]
