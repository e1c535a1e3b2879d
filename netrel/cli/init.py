"""`netrel init`: a first case, from an example or from the user's own files."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from netrel.cli.command_context import command_context, warn
from netrel.model.problems import CaseError

Instance = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The IS-IS instance or OSPF process, in a capture of several."),
]


@contextmanager
def instance_as_option() -> Iterator[None]:
    """Reword errors that ask for the case key `topology.instance`, where there is no case yet."""
    try:
        yield
    except CaseError as error:
        problems = (
            replace(each, message=each.message.replace("topology.instance", "--instance"))
            for each in error.problems
        )
        raise CaseError(*problems) from None


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write case.yaml and its files.")],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="A case that comes with netrel.")
    ] = None,
    topology: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An edge list, a list of sites or circuits, or a graph file."),
    ] = None,
    outages: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="An outage log. May be repeated.")
    ] = None,
    traffic: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A demand matrix, for a routing analysis.")
    ] = None,
    instance: Instance = None,
) -> None:
    """Write a case that runs as it stands. No existing file is overwritten."""
    from netrel.case.scaffold.case_folder import start_case
    from netrel.case.scaffold.case_text import OwnFiles

    with command_context(), instance_as_option():
        started = start_case(folder, example, OwnFiles(topology, outages or [], traffic, instance))
    for assumption in started.assumptions:
        warn(f"assumed: {assumption}")
    for problem in started.warnings:
        warn(f"warning: {problem}")
    typer.echo(f"wrote {started.path}")
    typer.echo(f"next: netrel report {shlex.quote(str(started.path))}")
