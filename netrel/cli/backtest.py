"""`netrel backtest`."""

import json
import sys
from typing import Annotated

import typer

import netrel
from netrel.cli.command_context import command_context, warn
from netrel.cli.options import CaseFile, Jobs, Scheduler
from netrel.model.case import Period
from netrel.model.network import HOURS_PER_YEAR

MONTH = Period(HOURS_PER_YEAR * 3600 / 12, "month")  # for an analysis with no `period`


def backtest(
    case: CaseFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the scores as JSON alone.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Forecast each past period of the log from those before it, and say how often the forecast held."""
    from netrel.insights.forecast.backtest import backtest as run_backtest

    with command_context(jobs, scheduler):
        loaded = netrel.load(case)
        result = run_backtest(loaded, MONTH)
    for warning in loaded.warnings:
        warn(f"warning: {warning}")
    if as_json:
        sys.stdout.buffer.write(json.dumps(result, indent=2, ensure_ascii=False).encode() + b"\n")
        sys.stdout.buffer.flush()
    else:
        from netrel.report.backtest import print_backtest

        print_backtest(result)
