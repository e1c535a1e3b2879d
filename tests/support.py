"""Writing a case to disk and running it."""

import textwrap

from typer.testing import CliRunner

import netrel
from netrel.cli import application


def write_case(folder, text, name="case.yaml", **files):
    """Each further keyword is a file to write beside the case."""
    for file_name, content in files.items():
        (folder / file_name).write_text(textwrap.dedent(content).lstrip("\n"), encoding="utf-8")
    path = folder / name
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def run_case(folder, text, **files):
    return netrel.evaluate(netrel.load(write_case(folder, text, **files))).to_dict()


def netrel_command(*arguments):
    return CliRunner().invoke(
        application(), [str(argument) for argument in arguments], catch_exceptions=False
    )
