import os

import pytest

import netrel
from netrel.runtime.shipped import shipped
from tests.logs import utc
from tests.support import netrel_command

HOUR = "2026-01-02 10:00,2026-01-02 11:00"


def start(folder, **files):
    options = []
    for option, content in files.items():
        (folder / f"my {option}.csv").write_text(content, encoding="utf-8")
        os.utime(folder / f"my {option}.csv", (utc(2026, 3, 1),) * 2)
        options += [f"--{option}", folder / f"my {option}.csv"]
    done = netrel_command("init", folder / "new", *options)
    assert done.exit_code == 0, done.output
    case = netrel.load(folder / "new" / "case.yaml")
    return case, netrel.evaluate(case).to_dict()["analyses"]["connected"]["unreliability"], done.stderr


@pytest.mark.parametrize("example", sorted(path.stem for path in shipped("cases").glob("*.yaml")))
def test_an_example_comes_with_every_file_that_it_reads(tmp_path, example):
    assert netrel_command("init", tmp_path, "--example", example).exit_code == 0
    copy, original = netrel.load(tmp_path / "case.yaml"), netrel.load(shipped("cases") / f"{example}.yaml")
    assert copy.network == original.network
    assert {path.name for path in tmp_path.iterdir()} == {*copy.inputs, "case.schema.json"}
    text = (tmp_path / "case.yaml").read_text("utf-8")
    assert text.startswith("# yaml-language-server: $schema=case.schema.json\n") and "../schemas" not in text


def test_a_topology_alone_says_what_it_assumed(tmp_path):
    _, unreliability, said = start(tmp_path, topology="from,to,availability\nA,B,\nB,C,0.9\nX,Y,")
    assert unreliability == pytest.approx(1 - 0.999 * 0.9)
    assert "99.9%" in said and "leaves out X, Y" in said


def test_a_topology_with_its_log(tmp_path):
    files = {
        "topology": "name,from,to\nwan,A,B\nlan,B,C",
        "outages": f"link,start,end\nwan,{HOUR}\nlann,{HOUR}",
    }
    case, _, _ = start(tmp_path, **files)
    assert case.log.estimator == "pooled" and case.analyses["connected"].period.seconds == 365 * 86400 / 12
    assert (
        case.network.links["wan"].failure_data.unavailability
        > case.network.links["lan"].failure_data.unavailability
        > 0
    )
    assert "#   lann: lan" in (tmp_path / "new" / "case.yaml").read_text()


def test_a_log_that_names_no_element_is_left_to_fill_in(tmp_path):
    case, _, said = start(tmp_path, topology="from,to\nA,B", outages=f"link,start,end\nwan,{HOUR}")
    assert case.log is None and "the log is not used" in said


def test_a_log_alone_keeps_awkward_names(tmp_path):
    names = ["A", "path", "null", "007", "a: b #c", "[x]", "*y", "Zürich 'n'", "back\\slash", "x\x7fy"]
    case, _, _ = start(tmp_path, outages="link,start,end\n" + "\n".join(f"{name},{HOUR}" for name in names))
    assert list(case.log.histories) == names


@pytest.mark.parametrize(
    ("content", "key", "first_day"),
    [
        ("start,end\n01/02/2026 10:00,01/03/2026 10:00", "day_first", (2026, 1, 2)),
        ("link,start,end\nwan,Dec 30 10:00,Jan 2 10:00", "year", (2025, 12, 30)),
    ],
)
def test_what_a_log_does_not_say_is_assumed_aloud(tmp_path, content, key, first_day):
    case, unreliability, said = start(tmp_path, outages=content)
    assert case.log.window[0] == utc(*first_day) and unreliability > 0
    assert f"`{key}`" in said


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "twaren_outages.csv").write_text("mine")
    done = netrel_command("init", tmp_path, "--example", "twaren_two_source")
    assert done.exit_code == 2 and "already has twaren_outages.csv" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("twaren_outages.csv", "mine")]


def test_a_file_that_is_already_in_the_folder_stays(tmp_path):
    (tmp_path / "links.csv").write_text("from,to\nA,B")
    codes = [
        netrel_command("init", tmp_path, "--topology", tmp_path / "links.csv").exit_code for _ in range(2)
    ]
    assert codes == [0, 2]


def test_bad_input_writes_nothing(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("from,to,capacity\nA,B,fast")
    for options, words in (
        ([], "twaren_two_source"),
        (["--example", "nope"], "twaren_two_source"),
        (["--example", "branch_wan", "--topology", links], "either"),
        (["--outages", tmp_path / "none.csv"], "no such file"),
        (["--topology", links], f"{links}:2:1: 'fast'"),
    ):
        done = netrel_command("init", tmp_path / "new", *options)
        assert done.exit_code == 2 and words in done.stderr
        assert not (tmp_path / "new").exists()


def test_warnings_are_shown_and_a_total_is_no_element(tmp_path):
    case, _, said = start(tmp_path, outages=f"link,start,end\nwan,{HOUR}\nwan,2026-01-02 23:00,\nTotal,,")
    assert list(case.network.risks) == ["wan"]
    assert "my outages.csv:3:1: 'wan' goes down here" in said
