"""The work of `netrel run`. It imports no Typer, so that the commonest command starts sooner."""

import sys
from pathlib import Path

import netrel
from netrel.cli.command_context import command_context, warn
from netrel.model.result import Result


def run_case(case: Path, as_json: bool, jobs: int | None = None, scheduler: str | None = None) -> None:
    """Evaluates a case, and prints its figures and its warnings."""
    with command_context(jobs, scheduler):
        result = netrel.evaluate(netrel.load(case))
    if as_json:
        show_warnings(result, everything=True)
        sys.stdout.buffer.write(result.to_json().encode())  # UTF-8, whatever the terminal's code page
        sys.stdout.buffer.flush()
    else:
        from netrel.report.terminal import print_summary

        print_summary(result)
        if result.maintenance or any(scenario.get("maintenance") for scenario in result.scenarios.values()):
            from netrel.report.maintenance_terminal import print_windows

            print_windows(result)
        show_warnings(result, everything=False)


def show_warnings(result: Result, everything: bool) -> None:
    """Unless `everything`, leave out a missed tolerance that changes no verdict and no printed digit."""
    from netrel.report.first_screen import split_warnings

    groups = [("", result.warnings, result.analyses)]
    groups += [
        (f"in the scenario '{name}', ", scenario["warnings"], scenario["analyses"])
        for name, scenario in result.scenarios.items()
    ]
    for where, warnings, analyses in groups:
        for warning in warnings if everything else split_warnings(warnings, analyses)[0]:
            warn(f"warning: {where}{warning}")
