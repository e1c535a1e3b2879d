"""`netrel inspect`, on invented files."""

import pytest

from tests.support import netrel_command


def inspect(folder, content, *options):
    (folder / "file").write_text(content, "utf-8")
    done = netrel_command("inspect", folder / "file", *options)
    return done.exit_code, " ".join(done.output.split())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "from,to,Bandwidth,Owner\nA,B,1G,x\nC,D,,y",
            [
                "a topology",
                "Bandwidth as capacity",
                "Left out Owner",
                "Links 2, with capacity for 1",
                "A--B: ends [A, B], capacity 1G",
                "in 2 parts",
                "'Owner' is not read",
            ],
        ),
        ("digraph { a -> b [color=red] }", ["Graphviz DOT", "links are one-way", "Left out color (link)"]),
        ("from,to,speed\na,b,T1\nb,c,2x1G\nc,d,1G", ["a case cannot use the capacity here and 1 more: 'T1'"]),
        ("Receiver,Sender,Gbps\na,b,3\nb,a,1", ["a demand matrix", ":1:1: this header is not understood"]),
        ("a b 3\nb c 1", ["a topology", "Left out column 3"]),
        (
            "from,to,traffic (Mb/s)\nA,B,5\nB,C,20\nC,B,0.5",
            ["a demand matrix", "Total 25.5 Mb/s", "1 of 3 pairs", "first B to C: 20 Mb/s"],
        ),
        (",A,B\nA,0,5\nB,2,0", ["square matrix", "Total 7 with no unit"]),
        (
            "link,start,end,owner\nwan,2026-01-02 10:00,2026-01-02 11:30,x",
            ["an outage log", "owner", "wan: 1 outage, 90.0 min"],
        ),
    ],
)
def test_each_kind_of_file_is_recognised_and_described(tmp_path, content, words):
    code, said = inspect(tmp_path, content)
    assert code == 0 and [each for each in words if each not in said] == []


def test_a_table_that_could_be_two_things(tmp_path):
    content = "from,to,bandwidth\nA,B,5"
    assert "a topology" in inspect(tmp_path, content)[1]
    assert "a demand matrix" in inspect(tmp_path, content, "--as", "matrix")[1]


@pytest.mark.parametrize(
    ("content", "words", "not_words"),
    [
        ("name,from,to\nL,A,B\nL,B,C", "the link 'L' is already on line 2", "outage log"),
        ("from,to,amount\nA,B,-1", "-1 is negative", "a topology"),
        (
            '{"elements": [{"uid": "a"}], "connections": [{"from_node": "a", "to_node": "b"}]}',
            "GNPy",
            "outage log",
        ),
        ("link,start,end\nwan,2026-01-02 10:00,soon", "soon", "a topology"),
        ("hello\nworld", "not an outage log, a topology or a demand matrix", "Format"),
    ],
)
def test_a_fault_is_reported_by_the_reader_that_recognises_the_file(tmp_path, content, words, not_words):
    code, said = inspect(tmp_path, content)
    assert code == 2 and words in said and not_words not in said


def test_an_instance_is_asked_for_as_an_option(tmp_path):
    code, said = inspect(tmp_path, "from,to\nA,B", "--instance", "core")
    assert code == 2 and "--instance chooses" in said


def test_a_name_cannot_steer_the_terminal(tmp_path):
    code, said = inspect(tmp_path, '{"nodes": [{"id": "a\\u001b[2J"}], "links": []}')
    assert code == 0 and "\x1b" not in said
