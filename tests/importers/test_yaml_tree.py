from pathlib import Path

import pytest

from netrel.importers.yaml_tree import parse_yaml
from netrel.model.problems import CaseError

FILE = Path("case.yaml")
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30))
TOWER = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(100))


def test_scalars_read_as_yaml_1_2_reads_them():
    plain = parse_yaml("[1e-5, NO, on, 1:10, 010, true, '7', ~, 2026-01-01]", FILE).plain()
    assert plain == [1e-5, "NO", "on", "1:10", 10, True, "7", None, "2026-01-01"]


def test_own_keys_come_before_merged_ones_and_earlier_merges_before_later():
    root = parse_yaml("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}", FILE)
    assert root["c"].plain() == {"x": 3, "y": 1, "z": 2}
    assert root["c"]["z"].location.line == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "limit of 2,000,000 values"),
        (TOWER, "limit of 64 levels"),
        ("[" * 200 + "]" * 200, "limit of 64 levels"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: !!python/object/apply:os.getcwd []", "tag"),
        ("a: 1\n---\nb: 2", ":3:.*second YAML document"),
        ("a: 1\nb: \x07", ":2:.*U\\+0007"),
        ("a: [1\nb: 2", "not valid YAML"),
        ("? [a]\n: 1", "a key must be a name"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_read_is_refused(text, message):
    with pytest.raises(CaseError, match=message):
        parse_yaml(text, FILE)
