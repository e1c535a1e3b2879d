"""`netrel backtest`, on invented logs."""

import json

import pytest

from netrel.insights.forecast.backtest import log_before
from netrel.report.backtest import summary
from tests.insights.simulated_logs import logged_case
from tests.support import netrel_command, run_case, write_case

# January and March breach 99.9%, February does not, and half of April is observed.
ROWS = [("01-10 10:00", "01-10 12:00"), ("02-10 10:00", "02-10 10:10"), ("03-10 00:00", "03-13 00:00")]


def case_text(rows=ROWS, end="2026-04-16", question="terminals: all"):
    records = ", ".join(f"{{element: wan, start: 2026-{start}, end: 2026-{stop}}}" for start, stop in rows)
    return f"""
    netrel: 1
    topology: {{nodes: [A, B], links: {{wan: {{ends: [A, B]}}}}}}
    outages: {{window: {{from: 2026-01-01, to: {end}}}, records: [{records}]}}
    analyses: {{main: {{evaluator: connectivity, {question}, target: 99.9%, period: month, effort: 0.2}}}}
    """


def backtest_of(folder, text):
    return json.loads(netrel_command("backtest", write_case(folder, text), "--json", "-j", 1).stdout)[
        "analyses"
    ]["main"]


def test_each_whole_period_after_the_first_is_forecast_and_scored(tmp_path):
    found = backtest_of(tmp_path, case_text())
    february, march = found["periods"]
    assert [(own["label"], own["downtime_minutes"], own["breaches"]) for own in found["periods"]] == [
        ("2026-02", 10, 0),
        ("2026-03", 3 * 1440, 1),
    ]
    assert (found["forecasts"], found["under_p90"], found["breaches"], found["periods_skipped"]) == (
        2,
        0.5,
        1,
        2,
    )
    assert found["brier"] == pytest.approx(
        (february["expected_breaches"] ** 2 + (1 - march["expected_breaches"]) ** 2) / 2
    )
    # At face value, February has 28/31 outages of 2 h on average, and these exceed 40.3 min 49.5% of the time.
    assert february["face_value_brier"] ** 0.5 == pytest.approx(0.495, abs=0.02)


def test_a_forecast_sees_nothing_of_its_own_period(tmp_path):
    march = backtest_of(tmp_path, case_text())["periods"][1]
    then = run_case(tmp_path, case_text(ROWS[:2], "2026-03-01"))["analyses"]["main"]["forecast"]
    assert march["expected_breaches"] == pytest.approx(then["breach_probability"], rel=0.05)
    assert march["p90_minutes"] == pytest.approx(then["p90_minutes"], rel=0.08)


def test_an_outage_under_way_at_the_cut_is_open_and_keeps_its_parts():
    log = logged_case(
        {"e0": [(10.0, 20.0), (50.0, 90.0), (95.0, 99.0)]}, window=100.0, gaps=[(30.0, 40.0)]
    ).log
    earlier = log_before(log, 60.0)
    assert (earlier.window, earlier.observed_seconds) == ((0, 60), 50)
    assert (earlier.histories["e0"].down, earlier.histories["e0"].lengths) == (((10, 20), (50, 60)), (10, 10))


@pytest.mark.parametrize(
    ("question", "heading"),
    [("terminals: all", "Bad case (p90)"), ("sites: [A], any_of: [B]", "Sites within p90")],
)
def test_the_terminal_says_how_often_the_forecast_held(tmp_path, question, heading):
    run = netrel_command("backtest", write_case(tmp_path, case_text(question=question)), "-j", 1)
    assert run.exit_code == 0
    assert heading in run.stdout
    assert "in 1 of 2 forecasts: 50%" in run.stdout


# The gaps have t = 1.1 and t = 15.6, where three periods need 4.3.
@pytest.mark.parametrize(("scores", "differ"), [([0.1, 0.25, 0.05], False), ([0.1, 0.11, 0.12], True)])
def test_a_difference_in_the_scores_that_may_be_chance_is_called_so(scores, differ):
    periods = [{"brier": score, "face_value_brier": 0.2} for score in scores]
    tested = {"forecasts": 3, "under_p90": 1, "breaches": 0, "expected_breaches": 1, "periods": periods}
    tested |= {"brier": sum(scores) / 3, "face_value_brier": 0.2, "periods_skipped": 1, "unlogged": []}
    assert ("do not tell the two apart" not in " ".join(summary(tested))) == differ


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (case_text(ROWS[:1], "2026-02-10"), "use a longer log"),
        ("netrel: 1\ntopology: {nodes: [A]}", "needs an outage log"),
    ],
)
def test_a_case_with_nothing_to_test_is_refused(tmp_path, text, remedy):
    run = netrel_command("backtest", write_case(tmp_path, text), "-j", 1)
    assert run.exit_code == 2
    assert remedy in run.stderr
