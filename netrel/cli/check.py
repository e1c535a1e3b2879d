"""`netrel check`: the gate on the targets."""

import os
from pathlib import Path
from typing import Annotated

import typer

import netrel
from netrel.cli.command_context import command_context, show_problems, warn
from netrel.cli.options import Jobs, Scheduler
from netrel.model.problems import CaseError


def check(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="Case files.")],
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML here.")] = None,
    github: Annotated[
        bool | None,
        typer.Option(
            "--github/--no-github",
            help="Print annotations and add to the job summary. By default, only under GitHub Actions.",
        ),
    ] = None,
    summary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add a Markdown summary to the end of this file.")
    ] = None,
    require_target: Annotated[
        bool, typer.Option("--require-target", help="Fail a case that has no target.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Check every target. Exit status 1 if one is missed or undecided, 2 for bad input."""
    from netrel.insights.maintenance.case_windows import with_interruption_warnings
    from netrel.pipeline import evaluate_all
    from netrel.report.gate import output as gate_output
    from netrel.report.gate import targets as gate

    if github is None:
        github = os.environ.get("GITHUB_ACTIONS") == "true"
    if github and summary is None and os.environ.get("GITHUB_STEP_SUMMARY"):
        summary = Path(os.environ["GITHUB_STEP_SUMMARY"])
    with command_context(jobs, scheduler):
        checked = gate.check_cases(
            cases, lambda path: with_interruption_warnings(netrel.load(path)), evaluate_all, require_target
        )
    for case in checked.cases:
        show_problems(CaseError(*case.problems))
        for warning in case.warnings:
            if warning.startswith(f"{case.path.name}:"):  # it is at a line of the case itself
                warn(f"warning: {case.path}{warning.removeprefix(case.path.name)}")
            else:
                warn(f"warning: {case.path}: {warning}")
    gate_output.print_gate(checked)
    if github:
        for line in gate_output.annotations(checked, Path(os.environ.get("GITHUB_WORKSPACE", "."))):
            typer.echo(line.encode("utf-8", "replace"))
    with command_context():
        gate_output.write_files(checked, junit, summary)
    raise typer.Exit(checked.status)
