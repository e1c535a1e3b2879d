"""A user's copy of a template of format 1 still renders, whether they copied one or all."""

import shutil
from pathlib import Path

import pytest

import netrel
from netrel.report.pages.render import render
from netrel.runtime.shipped import shipped

FROZEN = Path(__file__).parents[2] / "format_1"
TEMPLATES = FROZEN / "templates"


@pytest.fixture(scope="module")
def results():
    return [
        netrel.evaluate(netrel.load(FROZEN / f"{name}.yaml")) for name in ("case", "others", "operations")
    ]


def test_each_still_has_its_name():
    names = {path.relative_to(TEMPLATES) for path in TEMPLATES.rglob("*.*")}
    assert len(names) == 34
    assert [name for name in names if not (shipped("templates") / name).is_file()] == []


@pytest.mark.parametrize("copied", ["**/*.*", "macros.html.j2", "report.*", "sections/*", "insights/*"])
def test_copies_render_beside_the_current_templates(results, tmp_path, copied):
    for path in TEMPLATES.glob(copied):
        copy = tmp_path / path.relative_to(TEMPLATES)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(path, copy)
    for result in results:
        page = render(result, tmp_path)["report.html"]
        assert all(name in page for name in result.analyses)
