"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from netrel.model.version import VERSION

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        min=1,
        max=1024,
        metavar="N",
        help="Local processes. By default, every core once the work repays their start.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, such as tcp://HOST:8786.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"netrel {VERSION}")
        raise typer.Exit


def global_options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """How often a network will fail its users, why, and what to fix first.

    Exit status: 0 done; 1 a target is missed or undecided, or a figure got worse; 2 bad input.
    """
