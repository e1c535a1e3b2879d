import csv
import json

import pytest

from tests.report.samples import two_links
from tests.support import netrel_command, write_case


def table(folder, case, name):
    assert netrel_command("report", write_case(folder, case), "--out", folder / "out").exit_code == 0
    with (folder / "out" / "report-tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def one_link(name):
    topology = {"nodes": ["A", "B"], "links": {name: {"ends": ["A", "B"], "availability": 0.9}}}
    return json.dumps({"netrel": 1, "topology": topology})


def test_links_run_worst_first_with_plain_numbers(tmp_path):
    case = """
        netrel: 1
        topology:
          nodes: [A, B, C]
          links: {good: {ends: [A, B], availability: 0.99, capacity: 10G}, poor: {ends: [B, C], availability: 0.9}}
        analyses: {main: {evaluator: connectivity, terminals: all}}
    """
    poor, good = table(tmp_path, case, "links")
    assert [poor[key] for key in ("link", "from", "to", "availability")] == ["poor", "B", "C", "0.9"]
    assert float(poor["share_of_failures"]) == pytest.approx(0.1 * 0.99 / (1 - 0.9 * 0.99))
    assert float(good["capacity_bits_per_second"]) == 1e10


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+44 line", "'+44 line"),
        ("-a", "'-a"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("a;=1+1", "a;'=1+1"),
        ('Zürich, "east"', 'Zürich, "east"'),
    ],
)
def test_a_name_stays_text_in_a_spreadsheet(tmp_path, name, cell):
    assert table(tmp_path, one_link(name), "links")[0]["link"] == cell


def test_a_rerun_removes_its_stale_table_and_keeps_a_users(tmp_path):
    table(tmp_path, two_links(), "links")
    tables = tmp_path / "out" / "report-tables"
    (tables / "sites.csv").write_text("mine")
    netrel_command(
        "report", write_case(tmp_path, "netrel: 1\ntopology: {nodes: [A]}"), "--out", tmp_path / "out"
    )
    assert [path.name for path in tables.iterdir()] == ["sites.csv"]
