"""The commands: arguments in, text out."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from netrel.cli.command_context import INTERRUPTED

if TYPE_CHECKING:
    import typer


def application() -> "typer.Typer":
    """The `netrel` command with its subcommands."""
    import typer

    from netrel.cli import backtest, check, diff, init, inspect, options, run, what_if

    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(options.global_options)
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
    """The commonest command, without Typer, which takes as long to load as a small case does to solve."""
    from netrel.cli.run_case import run_case

    try:
        run_case(case, as_json)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # as Typer does: the reader has gone, so nothing is left to say or flush
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
