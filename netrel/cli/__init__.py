"""The commands: arguments in, text out."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from netrel.model.version import VERSION


def application() -> typer.Typer:
    """The `netrel` command with its subcommands."""
    from netrel.cli import backtest, check, diff, init, inspect, run

    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_netrel)
    for command in (
        run.validate,
        run.run,
        run.report,
        check.check,
        diff.diff,
        backtest.backtest,
        init.init,
        inspect.inspect,
    ):
        app.command()(command)
    return app


def main() -> None:
    """The entry point of the `netrel` program."""
    # netrel spreads its own work over the cores, and idle BLAS threads only slow its start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large case is millions of small objects with no cycles, which the collector would keep rescanning.
    gc.set_threshold(200_000, 50, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show must not end the run
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # a last collection would take longer than a small case does
    application()(prog_name="netrel")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"netrel {VERSION}")
        raise typer.Exit


def _netrel(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """How often a network will fail its users, why, and what to fix first.

    Exit status: 0 done; 1 a target is missed or undecided, or a figure got worse; 2 bad input.
    """
