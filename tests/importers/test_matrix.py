import pytest

from netrel.importers.matrix import read_matrix
from netrel.importers.quantities import parse_capacity
from netrel.model.problems import CaseError


def read(folder, content):
    (folder / "matrix").write_text(content)
    amounts = {
        (row.source, row.target): parse_capacity(row.amount)[0] for row in read_matrix(folder / "matrix")
    }
    return {pair: amount for pair, amount in amounts.items() if amount}


@pytest.mark.parametrize(
    "content",
    [
        "from,to,amount\nA,B,1500\nB,A,2.5",
        "A,B,1500\nB,A,2.5",
        "Busy hour, Monday\n\nDestination;Source;Erlangs\nB;A;1.500\nA;B;2,5\nTotal;;1.502,5",
        "src,dst,note,traffic (kb/s)\nA,B,x,1.5\nB,A,y,0.0025",
        ",A,B\nA,0,1500\nB,2.5,0",
        "Busy hour, Monday\nfrom\\to,b,a,Total\nA,1500,-,1500\nB,x,2.5,2.5\nTotal,1500,2.5,",
        "kb/s\tA\tB\nA\t\t1,5\nB\t0,0025\t",
        "A,B\nA,0,1500\nB,2.5,0",
    ],
)
def test_the_same_matrix_however_it_is_saved(tmp_path, content):
    assert read(tmp_path, content) == {("A", "B"): 1500, ("B", "A"): 2.5}


def test_numbered_nodes(tmp_path):
    expected = {("1", "2"): 3, ("2", "1"): 1}
    assert read(tmp_path, ",1,2\n1,0,3\n2,1,0") == read(tmp_path, "1,2,3\n2,1,1") == expected
    assert read(tmp_path, "node,1,2\n1,0,3\n2,1,0") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,amount\nA,B,1\nB,A,-2", "matrix:3:1: -2 is negative"),
        ("from,to,amount\nA,B,", "matrix:2:1: a demand needs"),
        ("from,to,x,y\nA,B,1,2", "name it 'amount'"),
        (",A,B\nA,0,1\nB,#N/A,0", "matrix:3:1: '#N/A' is not a number"),
        (",A,B\nA,0,1\nA,1,0", "matrix:3:1: 'A' is in this square table twice"),
        (",A,B,C\nA,0,1,2\nB,1", "matrix:3:1: this row has 2 cells"),
        ("from,to,amount\n", "no demands"),
        ("hello\n", "not a demand matrix"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(CaseError) as error:
        read(tmp_path, content)
    assert message in str(error.value)


def test_a_square_table_with_names_along_the_top_only(tmp_path):
    (tmp_path / "m").write_text("A,B,C\n0,1,2\n3,0,4\n5,6,0")
    demands = {each.source + each.target: each.amount for each in read_matrix(tmp_path / "m")}
    assert [demands[pair] for pair in ("AB", "AC", "BA", "BC", "CA", "CB")] == list("123456")


def test_a_short_row_of_a_square_table_is_refused_though_its_node_starts_with_a_hash(tmp_path):
    whole = ",#1,#2,#3\n# busy hour\n#1,0,5,7\n#2,3,0,0\n#3,1,0,0"
    assert read(tmp_path, whole) == {("#1", "#2"): 5, ("#1", "#3"): 7, ("#2", "#1"): 3, ("#3", "#1"): 1}
    with pytest.raises(CaseError, match="this row has 3 cells, and the header has 4"):
        read(tmp_path, whole.replace("#1,0,5,7", "#1,5,7"))


@pytest.mark.parametrize(
    ("content", "warnings"),
    [
        ("site,A,B,Notes\nA,0,5,9 am\nB,2,0,", []),
        ("site,Region,A,B\nA,north,0,5\nB,south,2,0", ["the column 'Region' is not read"]),
        ("from,to,amount,class\nA,B,5,voice\nB,A,2,data", ["the column 'class' is not read"]),
    ],
)
def test_columns_that_hold_no_traffic_are_left_out_and_named(tmp_path, content, warnings):
    assert read(tmp_path, content) == {("A", "B"): 5, ("B", "A"): 2}
    said = []
    read_matrix(tmp_path / "matrix", said)
    assert [warning.message for warning in said] == warnings
