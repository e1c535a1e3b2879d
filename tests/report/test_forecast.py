"""What the report and the terminal say of SLA periods."""

import pytest

from netrel.report import forecast
from netrel.report.charts.period_grid import period_grid
from tests.support import netrel_command, write_case

CASE = """
netrel: 1
topology:
  nodes: [hub, "<b>site</b>"]
  links: {wan: {ends: [hub, "<b>site</b>"], availability: 99.99%}}
outages:
  estimator: pooled
  window: {from: 2026-01-01, to: 2026-04-11}
  records: [{element: wan, start: 2026-02-10 10:00, end: 2026-02-10 11:12}]
analyses: {main: {evaluator: connectivity, QUESTION, target: 99.9%, period: month, effort: 0.05}}
"""


def report_of(folder, question):
    path = write_case(folder, CASE.replace("QUESTION", question))
    assert netrel_command("report", path, "--out", folder / "out", "-j", 1).exit_code == 0
    return [(folder / "out" / name).read_text(encoding="utf-8") for name in ("report.html", "report.md")]


def test_a_month_that_breached_shows_though_the_average_is_met(tmp_path):
    _, markdown = report_of(tmp_path, "terminals: all")
    assert "The target was breached in 1 of the log's 4 months: 2026-02 (72 min)." in markdown
    assert "The chance of a breach in the next month (more than 43.8 min down) is" in markdown
    assert "The target is met on average" in markdown
    # 72 minutes in 100 days, of which 99.99% allows 14.4.
    row = next(
        line for line in markdown.split("Worse than their SLA")[1].splitlines() if line.startswith("| wan")
    )
    assert row.startswith("| wan | 99.990% | 99.950% |")
    assert row.endswith("| 1 | 57.6 min |")


def test_a_sites_name_stays_text(tmp_path):
    page, markdown = report_of(tmp_path, 'sites: ["<b>site</b>"], any_of: [hub]')
    assert "1 of 1 site breached" in markdown
    assert "<b>site" not in page + markdown


@pytest.mark.parametrize(
    ("probability", "low", "words"),
    [
        (0.123, 0.1, "12%"),
        (2.5e-5, 2e-5, "1 in 40,000"),
        (1e-4, 0, "under 1 in 10,000"),
        (1, 0.99, "over 99%"),
    ],
)
def test_a_chance_is_never_rounded_to_certainty(probability, low, words):
    assert (
        forecast.chance({"breach_probability": probability, "breach_probability_bounds": [low, 1]}) == words
    )


def test_the_grid_tells_an_unobserved_period_from_a_clear_one():
    rows = [(90, True, 1), (5, False, 1), (0, False, 0.5), (0, False, 0)]
    periods = [
        {"label": "2026", "downtime_minutes": minutes, "breached": breached, "observed_share": share}
        for minutes, breached, share in rows
    ]
    (row,) = period_grid([forecast.Timeline("", periods, None)])["rows"]
    assert [cell["kind"] for cell in row["cells"]] == ["breached", "down", "clear", "unobserved"]
    assert [cell["partial"] for cell in row["cells"]] == [False, False, True, False]


def test_the_forecast_names_an_outage_that_is_still_open(tmp_path):
    case = CASE.replace("QUESTION", "terminals: all").replace("2026-02-10 11:12", "2026-04-11 00:00")
    output = " ".join(netrel_command("run", write_case(tmp_path, case)).output.split())
    assert "wan is still down where the log ends" in output
