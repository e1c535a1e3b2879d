"""The commands: arguments in, text out."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from netrel.cli.command_context import INTERRUPTED
from netrel.model.version import VERSION


def application() -> typer.Typer:
    """The `netrel` command with its subcommands."""
    from netrel.cli import backtest, check, diff, init, inspect, run, what_if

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
        what_if.what_if,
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
    match sys.argv[1:]:
        case ["run", case, *flags] if flags in ([], ["--json"]) and not case.startswith("-"):
            _run_directly(Path(case), as_json=bool(flags))
        case _:
            application()(prog_name="netrel")


def _run_directly(case: Path, as_json: bool) -> None:
    """The commonest command, without Typer's parser, which takes as long to set up as a small case does."""
    from netrel.cli.run import run

    try:
        run(case, as_json)
    except typer.Exit as stop:
        sys.exit(stop.exit_code)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # as Typer does: the reader has gone, so nothing is left to say or flush
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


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
