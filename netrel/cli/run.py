"""`netrel validate`, `run` and `report`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import netrel
from netrel.cli.command_context import BAD_INPUT, Jobs, Scheduler, command_context, show_problems, warn
from netrel.model.problems import CaseError
from netrel.model.result import Result

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.")]


def validate(cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="Case files.")]) -> None:
    """List every problem in the cases, without evaluating them."""
    sound = True
    with command_context():
        for path in cases:
            try:
                case = netrel.load(path)
            except CaseError as error:
                show_problems(error)
                sound = False
                continue
            for variant in (case, *case.scenarios.values()):
                for warning in variant.warnings:
                    warn(f"warning: {warning}")
            typer.echo(f"{path}: valid")
    if not sound:
        raise typer.Exit(BAD_INPUT)


def run(
    case: CaseFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result JSON alone.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Evaluate a case and print its figures."""
    with command_context(jobs, scheduler):
        result = netrel.evaluate(netrel.load(case))
    if as_json:
        _show_warnings(result, everything=True)
        sys.stdout.buffer.write(result.to_json().encode())  # UTF-8, whatever the terminal's code page
        sys.stdout.buffer.flush()
    else:
        from netrel.report.maintenance_terminal import print_windows
        from netrel.report.terminal import print_summary

        print_summary(result)
        print_windows(result)
        _show_warnings(result, everything=False)


def report(
    case: CaseFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. By default, reports/<case name>.")
    ] = None,
    templates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Templates that override the built-in ones.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Write report.html, report.md with its images, result.json, and tables as CSV."""
    from netrel.report.pages.csv_tables import TABLES
    from netrel.report.pages.files import write_report
    from netrel.report.plan_cases import plan_cases
    from netrel.report.types import result_data

    with command_context(jobs, scheduler):
        loaded = netrel.load(case)
        result = netrel.evaluate(loaded)
        folder = out or Path("reports") / loaded.name
        write_report(result, folder, templates, case)
    _show_warnings(result, everything=False)
    others = (
        "report.md, result.json and CSV tables"
        if any((folder / TABLES).glob("*.csv"))
        else "report.md and result.json"
    )
    typer.echo(f"wrote {folder / 'report.html'}, with {others} beside it")
    for name in plan_cases(result_data(result), case, folder):
        typer.echo(f"wrote {folder / name}, the case with its plan carried out")


def _show_warnings(result: Result, everything: bool) -> None:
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
