"""`netrel diff`: what changed between two cases or results."""

from pathlib import Path
from typing import Annotated

import typer

import netrel
from netrel.cli.command_context import command_context, warn
from netrel.cli.options import Jobs, Scheduler

_MOST_NAMED = 10  # regressions on standard error; the Markdown lists more
_EITHER = "A case, a result.json, or the folder of a report."


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help=_EITHER)],
    new: Annotated[Path, typer.Argument(metavar="NEW", help=_EITHER)],
    fail_on_regression: Annotated[
        bool,
        typer.Option(
            "--fail-on-regression",
            help="Exit status 1 if any analysis, level, site, pair, application or flow got worse.",
        ),
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Print the inputs and the figures that changed, as Markdown for a pull request."""
    from netrel.pipeline import evaluate_all
    from netrel.report.diff.difference import compare
    from netrel.report.diff.stored_results import results_of

    with command_context(jobs, scheduler):
        difference = compare(*results_of([old, new], netrel.load, evaluate_all))
    typer.echo(difference.markdown().encode("utf-8", "replace"), nl=False)
    if fail_on_regression and difference.regressions:
        names = [row.name for row in difference.regressions]
        more = f"; and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        warn(f"worse beyond the bounds: {'; '.join(names[:_MOST_NAMED])}{more}")
        raise typer.Exit(1)
