"""Each guide, followed from top to bottom in an empty folder.

A block with a title is a file to save. In a `console` block, the lines under a command are excerpts of
its output. The commands run in this process, since starting each would take longer than its work.
"""

import os
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from netrel.cli import application
from tests.test_docs import FENCE, ROOT, blocks

GUIDES = sorted((ROOT / "docs/guides").glob("*.md"))
# A percentage, a duration or a price.
FIGURE = re.compile(r"(?<![\d.,])(?:\d+(?:\.\d+)?(?:%| h\b| min\b)|\d+,\d{3}\b)")


def single_spaced(text):
    return " ".join(text.split())


def run_command(command):
    """What the command prints, once its exit status is the one that the guide gives."""
    program, *arguments = shlex.split(command, comments=True)
    assert program == "netrel"
    run = CliRunner().invoke(application(), arguments, catch_exceptions=False)
    assert run.exit_code == int(command.endswith("# exit status 1")), f"{command}\n{run.output}"
    return run.output


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    for name in [name for name in os.environ if name.startswith("GITHUB_")]:
        monkeypatch.delenv(name)


@pytest.mark.usefixtures("empty_folder")
@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_works_as_written(guide):
    commands = 0
    for language, title, text in blocks(guide):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "csv":
            assert any(text in file.read_text("utf-8") for file in Path().rglob("*.csv"))
        else:
            assert language == "console"
            for session in re.split(r"^\$ ", text, flags=re.M)[1:]:
                command, *excerpts = session.splitlines()
                output = run_command(command)
                missing = [line for line in excerpts if single_spaced(line) not in single_spaced(output)]
                assert missing == [], f"{command}\n{output}"
                commands += 1
    assert commands >= 4


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guides_prose_quotes_only_figures_that_its_blocks_show(guide):
    text = guide.read_text("utf-8")
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", text))
    shown = "\n".join(block for _, _, block in blocks(guide))
    assert set(FIGURE.findall(prose)) <= set(FIGURE.findall(shown))
