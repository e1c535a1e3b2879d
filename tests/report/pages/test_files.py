import os
import re
import subprocess
import sys

import pytest

from tests.report.samples import AWKWARD, two_links
from tests.support import netrel_command, write_case


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def report(folder, case=None, overrides=None):
    options = [] if overrides is None else ["--templates", folder / "mine"]
    for name, text in (overrides or {}).items():
        (folder / "mine" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "mine" / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return netrel_command(
        "report", write_case(folder, case or two_links()), "--out", folder / "out", *options
    )


def test_the_same_input_gives_the_same_bytes_in_any_process(tmp_path):
    case = write_case(tmp_path, AWKWARD)
    for seed in "12":
        subprocess.run(
            [
                sys.executable,
                "-m",
                "netrel",
                "report",
                case,
                "--out",
                seed,
            ],
            env=os.environ | {"PYTHONHASHSEED": seed},
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
    assert contents(tmp_path / "1") == contents(tmp_path / "2") != {}


def test_a_rerun_removes_its_stale_images_and_nothing_else(tmp_path):
    report(tmp_path, two_links(analysis="plan: {budget: 1}"))
    images = tmp_path / "out" / "report-images"
    (images / "kept-copy.svg").write_bytes((images / "main-plan.svg").read_bytes())
    (images / "logo.svg").write_text("<svg/>")
    report(tmp_path)
    assert sorted(contents(images)) == ["kept-copy.svg", "logo.svg", "map.svg"]


def test_a_file_that_cannot_be_written_leaves_the_others_as_they_were(tmp_path):
    report(tmp_path)
    (tmp_path / "out" / "result.json").unlink()
    (tmp_path / "out" / "result.json").mkdir()
    before = contents(tmp_path / "out")
    outcome = report(tmp_path, two_links(0.5))
    assert outcome.exit_code == 2 and "result.json: cannot write" in outcome.stderr
    assert contents(tmp_path / "out") == before


def test_one_partial_changes_both_reports(tmp_path):
    report(tmp_path, overrides={"evaluators/connectivity.html.j2": "<p>Ours: {{ analysis | percent }} *</p>"})
    written = contents(tmp_path / "out")
    assert b"<p>Ours: 99.00% *</p>" in written["report.html"]
    assert b"\nOurs: 99.00% \\*\n" in written["report.md"]


def test_an_override_can_extend_the_template_that_it_replaces(tmp_path):
    footer = '{%% extends "netrel/%s" %%}{%% block footer %%}For {{ case.title }}{%% endblock %%}'
    overrides = {name: footer % name for name in ("report.html.j2", "report.md.j2")}
    report(tmp_path, two_links(more="title: <R*D>"), overrides)
    written = contents(tmp_path / "out")
    assert b"For &lt;R*D&gt;" in written["report.html"] and b"99.00%" in written["report.html"]
    assert b"For &lt;R\\*D&gt;" in written["report.md"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sections/map.html.j2": "\n{% if %}"}, r"map\.html\.j2:2:1: Expected an expression"),
        ({"report.md.j2": "\n\n{{ analysis_count }}"}, r"report\.md\.j2:3:1: 'analysis_count' is undefined"),
        ({"report.html.j2": "{{ 1 / 0 }}"}, r"report\.html\.j2:1:1: ZeroDivisionError"),
        (
            {"report.html.j2": '{% include "lost.j2" %}'},
            r"report\.html\.j2:1:1: there is no template lost\.j2",
        ),
        ({"report.html.j2": '{% extends "report.html.j2" %}'}, "includes itself"),
        ({"report.html.j2": b"caf\xe9"}, "not in UTF-8"),
        ({"report.html": "x"}, r"no file here overrides a template.*report\.html\.j2"),
        ({}, "not a folder"),
    ],
)
def test_a_broken_override_is_bad_input_and_writes_nothing(tmp_path, overrides, message):
    outcome = report(tmp_path, overrides=overrides)
    assert outcome.exit_code == 2
    assert re.search(message, outcome.stderr), outcome.stderr
    assert not (tmp_path / "out").exists()
