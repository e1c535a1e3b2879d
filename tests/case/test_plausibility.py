import pytest

from tests.support import run_case

CASE = """
    netrel: 1
    topology:
      defaults: {link: {availability: 0.5}}
      nodes: [A, B]
      risks: {duct: {availability: 0.99}}
      links: {wan: {ends: [A, B], availability: 0.999, via: [duct]}}
    analyses: {main: {evaluator: connectivity, terminals: all, target: 0.9}}
    """


def test_a_sound_case_has_no_warning(tmp_path):
    assert run_case(tmp_path, CASE)["warnings"] == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (", via: [duct]", "", "case.yaml:5: nothing depends on these risks, so they change no figure: duct"),
        ("0.999,", "0.999%,", "case.yaml:6: an availability is under 1% (wan)"),
        ("0.9}}", "0.9%}}", "case.yaml:7: the target of 'main' is under 1%"),
        (
            "target: 0.9",
            "vary: {parameter: topology.defaults.link.availability, values: [0.8, 0.9]}",
            "changes nothing",
        ),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, old, new, words):
    (warning,) = run_case(tmp_path, CASE.replace(old, new))["warnings"]
    assert words in warning
