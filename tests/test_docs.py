"""The manual's commands, cases and links, as they are written."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

import netrel
from docs.case_reference import reference
from netrel.cli import application

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.M | re.S)


def blocks(page):
    return FENCE.findall(page.read_text("utf-8"))


def test_the_case_reference_is_what_make_docs_writes():
    assert (ROOT / "docs/case-reference.md").read_text("utf-8") == reference()


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"]({path})" not in readme] == []


def test_the_commands_page_lists_every_command_and_example():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    commands = [f"| `netrel {name} " for name in get_command(application()).commands]
    examples = [f"`{case.stem}`" for case in (ROOT / "cases").glob("*.yaml")]
    assert [entry for entry in commands + examples if entry not in page] == []


WHOLE_CASES = [
    pytest.param(text, id=page.stem)
    for page in PAGES
    for language, title, text in blocks(page)
    if language == "yaml" and not title and re.search(r"^netrel: 1", text, re.M)
]


@pytest.mark.parametrize("text", WHOLE_CASES)
def test_each_whole_case_runs(tmp_path, text):
    (tmp_path / "case.yaml").write_text(text, "utf-8")
    result = netrel.evaluate(netrel.load(tmp_path / "case.yaml"))
    assert result.analyses and not result.warnings


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (code,) = (text for language, _, text in blocks(ROOT / "docs/commands.md") if language == "python")
    exec(code, {})
    assert capsys.readouterr().out.endswith("missed\n")


def test_the_rings_inputs_are_those_that_the_papers_page_gives():
    result = netrel.evaluate(netrel.load(ROOT / "cases/campus_dual_ring.yaml"))
    station, fibre = (result.elements[name]["availability"] for name in ("D1", "span1"))
    port = result.analyses["whole_ring"]["settings"]["port"]["availability"]
    page = (ROOT / "docs/papers.md").read_text("utf-8")
    assert all(f"| {figure} |" in page for figure in (f"{station:.5f}", f"{fibre:.4f}", f"{port:.4f}"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    broken = []
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text("utf-8"))
    ):
        file = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M) if anchor and file.exists() else []
        anchors = {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}
        if not file.exists() or (anchor and anchor not in anchors):
            broken.append(f"{target}#{anchor}")
    assert broken == []
