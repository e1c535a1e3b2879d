"""What `netrel backtest` prints: each past period's forecast beside what happened, and the scores."""

import math
from statistics import fmean, stdev

from netrel.model.results.forecast import Backtest, BacktestPeriod, BacktestResult
from netrel.report import numbers
from netrel.report.forecast import minutes
from netrel.report.terminal import Row, console, print_table, safe_text
from netrel.report.text import joined

FEW_FORECASTS = 30  # with fewer, chance alone moves the share under the p90 by over 10 points
CHANCE = 0.05  # a difference that chance would give more often than this is not claimed


def print_backtest(result: BacktestResult) -> None:
    """Print a table and a summary for each analysis, and the reason for each one left out."""
    terminal = console()
    for name, tested in result["analyses"].items():
        terminal.print(safe_text(terminal, name, "bold"))
        print_table(terminal, [_row(period, bool(tested["sites"])) for period in tested["periods"]])
        for sentence in summary(tested):
            terminal.print(safe_text(terminal, sentence))
        terminal.print()
    for name, reason in result["omitted"].items():
        terminal.print(safe_text(terminal, f"{name} was not tested: {reason}."))


def summary(tested: Backtest) -> list[str]:
    """How often the forecast held, in sentences."""
    count = tested["forecasts"]
    held = round(tested["under_p90"] * count)
    sentences = [
        f"The down time stayed within the forecast's bad case (p90) in {held:,} of "
        f"{numbers.counted(count, 'forecast')}: {numbers.share(tested['under_p90'])}, where the aim is 90%."
    ]
    if "breaches" in tested:
        sentences += [
            f"Breaches: {numbers.number(tested['expected_breaches'], 3)} expected (sampled), and "
            f"{tested['breaches']:,} happened.",
            f"Brier score: {tested['brier']:.3f}, against {tested['face_value_brier']:.3f} for the log taken "
            "at face value. Lower is better"
            + ("." if _scores_differ(tested) else ", but these periods do not tell the two apart."),
        ]
    if count < FEW_FORECASTS:
        sentences.append("So few forecasts say little either way.")
    sentences.append(
        f"Left out as too early or partly observed: {numbers.counted(tested['periods_skipped'], 'period')}."
    )
    if tested["unlogged"]:
        sentences.append(f"The log does not cover {joined(tested['unlogged'])}, which this test takes as up.")
    return sentences


def _scores_differ(tested: Backtest) -> bool:
    """A paired t-test over the periods, since the sites of one period share its luck."""
    from scipy.special import stdtrit

    gaps = [period["brier"] - period["face_value_brier"] for period in tested["periods"] if "brier" in period]
    if len(gaps) < 2:
        return False
    return bool(
        abs(fmean(gaps)) > stdtrit(len(gaps) - 1, 1 - CHANCE / 2) * stdev(gaps) / math.sqrt(len(gaps))
    )


def _row(period: BacktestPeriod, has_sites: bool) -> Row:
    row = {"Period": period["label"]}
    if has_sites:
        row["Sites within p90"] = (
            f"{round(period['under_p90'] * period['forecasts']):,} of {period['forecasts']:,}"
        )
        if "breaches" in period:
            row["Breaches expected"] = numbers.number(period["expected_breaches"], 2)
            row["Breaches"] = f"{period['breaches']:,}"
        return row
    row["Bad case (p90)"] = minutes(period["p90_minutes"])
    row["Down time"] = minutes(period["downtime_minutes"])
    row["Held"] = "yes" if period["under_p90"] else "no"
    if "breaches" in period:
        row["Chance of a breach"] = numbers.share(period["expected_breaches"])
        row["Breached"] = "yes" if period["breaches"] else "no"
    return row
