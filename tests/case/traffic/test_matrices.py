from fractions import Fraction

import pytest

import netrel
from netrel.model.problems import CaseError
from tests.support import write_case


def load(folder, demand, keys="", capacity="10 Mb/s", **files):
    """The demand is on line 6, and the analysis on line 8."""
    text = f"""
        netrel: 1
        topology:
          nodes: [A, B]
          links: {{x: {{ends: [A, B], capacity: {capacity}, availability: 0.9}}}}
        demands:
          voice: {{{demand}}}
        analyses:
          main: {{evaluator: survivability, classes: [voice], {keys}}}
        """
    return netrel.load(write_case(folder, text, **files))


def matrix_of(case):
    return case.analyses["main"].question.classes[0].matrix


def test_share_and_unit_scale_the_amounts(tmp_path):
    case = load(tmp_path, "matrix: [[A, B, 5], [B, A, 1 Gb/s]], unit: Mb/s, share: 20%, max_delay: 5 ms")
    assert matrix_of(case) == {("A", "B"): 10**6, ("B", "A"): 2 * 10**8}
    assert case.analyses["main"].question.classes[0].max_delay_seconds == 0.005


@pytest.mark.parametrize("table", ["from,to,amount\nA,B,3\nb,a,4\n", ",A,B\nA,,3\nB,4,\n"])
def test_a_file_holds_rows_or_a_square_table(tmp_path, table):
    case = load(tmp_path, "matrix: m.csv", capacity="10", **{"m.csv": table})
    assert matrix_of(case) == {("A", "B"): 3, ("B", "A"): 4}


@pytest.mark.parametrize("word", ["topology", "catalog"])
def test_a_catalog_network_brings_its_own_demands(tmp_path, word):
    text = f"""
        netrel: 1
        topology: {{catalog: sndlib/germany50, defaults: {{link: {{capacity: 200, availability: 0.999}}}}}}
        demands: {{half: {{matrix: {word}, share: 0.5}}}}
        analyses: {{main: {{evaluator: survivability, classes: half}}}}
        """
    matrix = matrix_of(netrel.load(write_case(tmp_path, text)))
    assert (len(matrix), sum(matrix.values())) == (662, Fraction(2365, 2))


def test_repeated_pairs_and_self_pairs_are_warned_of(tmp_path):
    case = load(tmp_path, "matrix: [[A, B, 1M], [A, B, 2M], [B, B, 1M], [A, A, 0]]")
    assert matrix_of(case) == {("A", "B"): 3 * 10**6}
    messages = " ".join(warning.message for warning in case.warnings)
    assert "repeats a pair (A to B)" in messages and "to itself (B)" in messages


def test_levels_are_sorted_percentages(tmp_path):
    levels = (
        load(tmp_path, "matrix: [[A, B, 1M]]", "levels: [100, 99.50%, 0.5%, 80.0]")
        .analyses["main"]
        .question.levels
    )
    assert list(levels.items()) == [
        ("0.5", Fraction(1, 200)),
        ("80", Fraction(4, 5)),
        ("99.5", Fraction(199, 200)),
        ("100", 1),
    ]


@pytest.mark.parametrize(
    ("demand", "keys", "line", "words"),
    [
        ("matrix: [[A, B, 1]], max_delay: 5 ms", "", 6, "needs capacities with units"),
        ("matrix: [[A, B, 1]], max_delay: 0 ms", "", 6, "max_delay of 0"),
        ("matrix: [[A, B, -1]]", "", 6, "-1 is negative"),
        ("matrix: [[A, Z, 1]]", "", 6, "no node 'Z'"),
        ("matrix: [[A, B, 0]]", "", 6, "is empty"),
        ("matrix: [[A, B, 1]], share: 0", "", 6, "share of 0"),
        ("matrix: [[A, B, 1]], unit: km", "", 6, "not a unit of traffic"),
        ("matrix: [[A, B, 1]], unit: MB/s", "", 6, "counts bytes"),
        ("matrix: topology", "", 6, "came with no demands"),
        ("from: A, to: B, amount: 1", "", 8, "has no 'matrix'"),
        ("matrix: [[A, B, 1]]", "levels: [0.8]", 8, "write 80"),
        ("matrix: [[A, B, 1]]", "levels: [120]", 8, "up to 100"),
        ("matrix: [[A, B, 1]]", "levels: [80, 80%]", 8, "listed twice"),
        ("matrix: [[A, B, 1]]", "packet_size: 0", 8, "size above 0"),
    ],
)
def test_bad_input_is_refused_at_its_line(tmp_path, demand, keys, line, words):
    with pytest.raises(CaseError) as caught:
        load(tmp_path, demand, keys, capacity="10")
    assert any(words in each.message and each.location.line == line for each in caught.value.problems)


def test_a_fault_in_a_file_points_into_that_file(tmp_path):
    with pytest.raises(CaseError) as caught:
        load(tmp_path, "matrix: m.csv", capacity="10", **{"m.csv": "from,to,amount\nA,B,3\nA,Z,4\n"})
    place = caught.value.problems[0].location
    assert (place.file.name, place.line) == ("m.csv", 3)
