"""The log's SLA periods, on invented outages whose minutes can be added up by hand."""

from dataclasses import replace

import pytest

from netrel.insights.history.periods import logged_periods
from netrel.insights.history.replay import replay_service
from netrel.insights.history.service import Service
from netrel.model.case import Period
from tests.insights.simulated_logs import DAY, logged_case
from tests.support import run_case


def periods_of(folder, period, window, outages, keys="", target="99.95%"):
    records = ", ".join(f"{{element: wan, start: {start}, end: {end}}}" for start, end in outages)
    text = f"""
    netrel: 1
    topology: {{nodes: [A, B], links: {{wan: {{ends: [A, B]}}}}}}
    outages: {{window: {{from: {window[0]}, to: {window[1]}}}, records: [{records}], {keys}}}
    analyses:
      main: {{evaluator: connectivity, terminals: all, target: {target}, period: {period}, effort: 0.01, explain: false}}
    """
    return run_case(folder, text)["analyses"]["main"]["replay"]


def column(replay, key):
    return [period[key] for period in replay["periods"]]


def test_months_follow_the_logs_time_zone(tmp_path):
    outages = [("2026-01-10 10:00", "2026-01-10 10:12"), ("2026-02-28 23:39", "2026-03-01 00:05")]
    found = periods_of(tmp_path, "month", ("2026-01-01", "2026-04-01"), outages, "timezone: Europe/Berlin")
    assert column(found, "label") == ["2026-01", "2026-02", "2026-03"]
    assert column(found, "from")[0] == "2025-12-31T23:00:00Z"
    assert column(found, "downtime_minutes") == [12, 21, 5]
    # March loses an hour to summer time.
    assert column(found, "allowed_minutes") == pytest.approx([22.32, 20.16, 22.29])
    assert column(found, "breached") == [False, True, False]


def test_down_time_that_equals_the_allowance_is_no_breach(tmp_path):
    outages = [("2026-01-10 10:00:00", "2026-01-10 10:43:12"), ("2026-02-10 10:00:00", "2026-02-10 10:43:13")]
    found = periods_of(tmp_path, "30 d", ("2026-01-01", "2026-03-02"), outages, target="99.9%")
    assert column(found, "breached") == [False, True]


def test_a_partly_observed_period_says_so_and_keeps_its_whole_allowance(tmp_path):
    outages = [("2026-02-10 10:00", "2026-02-10 11:00")]
    gap = "unobserved: [{from: 2026-04-01, to: 2026-07-01}]"
    found = periods_of(tmp_path, "quarter", ("2026-02-01", "2026-07-24"), outages, gap)
    assert column(found, "label") == ["2026 Q1", "2026 Q2", "2026 Q3"]
    assert column(found, "observed_share") == pytest.approx([59 / 90, 0, 23 / 92])
    assert column(found, "allowed_minutes")[0] == pytest.approx(64.8)
    assert column(found, "breached") == [False, False, False]


def test_an_outage_over_the_new_year_is_shared_between_the_years(tmp_path):
    found = periods_of(
        tmp_path, "year", ("2025-01-01", "2027-01-01"), [("2025-12-31 22:00", "2026-01-01 05:00")]
    )
    assert column(found, "label") == ["2025", "2026"]
    assert column(found, "downtime_minutes") == [120, 300]


def test_of_very_many_periods_the_latest_are_kept_and_the_rest_counted(tmp_path):
    found = periods_of(
        tmp_path, "1 h", ("2026-01-01", "2026-03-02"), [("2026-03-01 23:30", "2026-03-01 23:40")]
    )
    assert (len(found["periods"]), found["periods_omitted"]) == (1000, 60 * 24 - 1000)
    assert column(found, "downtime_minutes")[-2:] == [0, 10]


@pytest.mark.parametrize(("rule", "shares"), [(any, [0.1, 0.5, 1]), (all, [0.9, 1, 1])])
def test_a_period_is_unobserved_where_an_unwatched_element_could_decide_it(rule, shares):
    case = logged_case({"late": [(25 * DAY, 26 * DAY)], "old": [(3 * DAY, 4 * DAY)]}, 30 * DAY)
    late = replace(case.log.histories["late"], unobserved=((0.0, 15 * DAY),))
    case = replace(case, log=replace(case.log, histories={**case.log.histories, "late": late}))
    service = Service(("late", "old"), lambda sets: [rule(n in own for n in ("late", "old")) for own in sets])
    found = replay_service(case, service, 0, periods=logged_periods(case.log, Period(10 * DAY)))
    assert column(found, "observed_share") == pytest.approx(shares)
