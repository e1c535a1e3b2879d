import json
import os
import subprocess
import sys

import pytest

from netrel.runtime.shipped import shipped
from tests.support import netrel_command, write_case

CASE = """
    netrel: 1
    topology: {nodes: [A, Zürich], links: {wan: {ends: [A, Zürich], availability: %s}}}
    analyses: {main: {evaluator: connectivity, terminals: all, target: 99%%}}
    """


def test_run_prints_the_json_alone_and_a_missed_target_is_no_failure(tmp_path):
    run = netrel_command("run", write_case(tmp_path, CASE % 0.9), "--json")
    main = json.loads(run.stdout_bytes)["analyses"]["main"]
    assert (run.exit_code, main["reliability"], main["verdict"]) == (0, 0.9, "missed")
    assert main["downtime_minutes_per_year"] == pytest.approx(52560)


def test_a_mission_is_not_turned_into_down_time(tmp_path):
    case = write_case(tmp_path, (CASE % 1).replace("availability: 1", "mtbf: 9 y, mission: 1 y"))
    assert "downtime_minutes_per_year" not in netrel_command("run", case, "--json").stdout


def test_validate_goes_through_every_case(tmp_path):
    bad, good = write_case(tmp_path, CASE % 99.9, "bad.yaml"), write_case(tmp_path, CASE % 0.9)
    run = netrel_command("validate", bad, tmp_path / "missing.yaml", good)
    assert (run.exit_code, run.stdout) == (2, f"{good}: valid\n")
    first, second = run.stderr.splitlines()
    assert first.startswith(f"{bad}:2:79: ")
    assert "missing.yaml: there is no such case file" in second


def test_report_writes_to_the_cases_name_and_bad_input_leaves_it_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert netrel_command("report", write_case(tmp_path, CASE % 0.9, "wan.yaml")).exit_code == 0
    before = {
        name: (tmp_path / "reports/wan" / name).read_bytes()
        for name in ("report.html", "report.md", "result.json")
    }
    assert netrel_command("report", write_case(tmp_path, CASE % 99.9, "wan.yaml")).exit_code == 2
    assert all((tmp_path / "reports/wan" / name).read_bytes() == content for name, content in before.items())


def test_a_folder_that_cannot_be_written_is_bad_input(tmp_path):
    case = write_case(tmp_path, CASE % 0.9)
    run = netrel_command("report", case, "--out", case)
    assert run.exit_code == 2
    assert "case.yaml" in run.stderr


def test_a_name_cannot_drive_the_terminal(tmp_path):
    case = write_case(tmp_path, (CASE % 0.9).replace("ends: [A,", 'ends: ["\\e[2J\\n::error::x",'))
    (line,) = netrel_command("run", case).stderr.splitlines()
    assert "'\\x1b[2J\\n::error::x'" in line


def test_the_run_command_with_no_options_loads_no_parser(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "netrel", "run", write_case(tmp_path, CASE % 0.9)]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in loaded
    assert "typer" not in loaded


def test_a_plain_run_loads_no_heavy_library():
    script = "import sys, netrel; netrel.evaluate(netrel.load(sys.argv[1])); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, shipped("cases") / "twaren_two_source.yaml"],
        capture_output=True,
        text=True,
    )
    loaded = set(run.stdout.split())
    assert "numpy" in loaded
    assert loaded.isdisjoint({"scipy", "networkx", "highspy", "jinja2", "distributed", "python_calamine"})


def test_a_terminal_that_knows_only_ascii_still_gets_its_table_and_utf_8_json(tmp_path):
    command = [sys.executable, "-m", "netrel", "run", write_case(tmp_path, CASE % 0.9 + "title: Zürich")]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    table, data = (
        subprocess.run([*command, *flags], env=environment, capture_output=True, check=True)
        for flags in ([], ["--json"])
    )
    assert b"Z\\xfcrich" in table.stdout
    assert json.loads(data.stdout)["case"]["title"] == "Zürich"
