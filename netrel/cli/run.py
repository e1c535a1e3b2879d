"""`netrel validate`, `run` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

import netrel
from netrel.cli.command_context import BAD_INPUT, command_context, show_problems, warn
from netrel.cli.options import CaseFile, Jobs, Scheduler
from netrel.cli.run_case import run_case, show_warnings
from netrel.model.problems import CaseError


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
    run_case(case, as_json, jobs, scheduler)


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
    show_warnings(result, everything=False)
    others = (
        "report.md, result.json and CSV tables"
        if any((folder / TABLES).glob("*.csv"))
        else "report.md and result.json"
    )
    typer.echo(f"wrote {folder / 'report.html'}, with {others} beside it")
    for name in plan_cases(result_data(result), case, folder):
        typer.echo(f"wrote {folder / name}, the case with its plan carried out")
