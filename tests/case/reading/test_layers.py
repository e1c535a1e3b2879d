import pytest

import netrel
from tests.support import run_case, write_case

BRIDGE = """
    netrel: 1
    topology:
      defaults: {link: {availability: 0.9}}
      nodes: [S, A, B, T]
      links: {SA: {ends: [S, A]}, SB: {ends: [S, B]}, AB: {ends: [A, B]}, AT: {ends: [A, T]}, BT: {ends: [B, T]}}
    analyses:
      pair: {evaluator: connectivity, terminals: [S, T], target: 98%}
      everyone: {evaluator: connectivity, terminals: all}
    """
IMPORTED = "netrel: 1\ntopology: {file: links.csv, %s}\nanalyses: {pair: {evaluator: connectivity, terminals: [S, T]}}"
LINKS = {"links.csv": "source,target,availability\nS,A,0.9\nA,T,0.9\nS,T,0.5\n"}


def scenario(tmp_path, changes):
    result = run_case(tmp_path, f"extends: base.yaml\nscenarios:\n  try: {changes}", **{"base.yaml": BRIDGE})
    assert result["analyses"]["pair"]["reliability"] == pytest.approx(0.97848)
    return result["scenarios"]["try"]


@pytest.mark.parametrize(
    ("changes", "reliability"),
    [
        ("{topology: {links: {ST: {ends: [S, T]}}}}", 0.997848),
        ("{topology: {links: {AB: null}}}", 1 - 0.19**2),
        ("{topology: {nodes: {S: {availability: 0.5}}}}", 0.97848 / 2),
        ("{topology: {defaults: {link: {mtbf: 1 h, mttr: 1 h}}}}", 0.5),
        ("{analyses: {pair: {terminals: [S]}}}", 1),
    ],
)
def test_a_scenario_is_merged_over_the_case(tmp_path, changes, reliability):
    pair = scenario(tmp_path, changes)["analyses"]["pair"]
    assert pair["reliability"] == pytest.approx(reliability)
    assert pair["verdict"] == ("met" if reliability > 0.98 else "missed")


def test_a_scenario_lists_the_elements_that_it_changes(tmp_path):
    changes = scenario(tmp_path, "{topology: {links: {AB: null, SA: {availability: 1}}}}")["changes"]
    assert (changes.keys(), changes["AB"], changes["SA"]["availability"]) == ({"AB", "SA"}, None, 1)


def test_paths_are_relative_to_the_file_that_holds_them_and_its_scenarios_are_inherited(tmp_path):
    (tmp_path / "base").mkdir()
    write_case(
        tmp_path / "base",
        IMPORTED % "" + "\nscenarios: {cut: {topology: {links: {S--T: null}}}, gone: {}}",
        **LINKS,
    )
    result = run_case(tmp_path, "extends: base/case.yaml\nscenarios: {gone: null}")
    assert list(result["inputs"]) == ["case.yaml", "base/case.yaml", "base/links.csv"]
    assert list(result["scenarios"]) == ["cut"]
    assert result["scenarios"]["cut"]["analyses"]["pair"]["reliability"] == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("inline", "reliability"),
    [
        ("nodes: [spare]", 1 - 0.19 * 0.5),
        ("links: {S--T: {mtbf: 9 h, mttr: 1 h}}", 1 - 0.19 * 0.1),
        ("nodes: {A: {availability: 0}}", 0.5),
        ("nodes: {A: null}", 0.5),
    ],
)
def test_inline_entries_add_to_imported_ones_and_override_them(tmp_path, inline, reliability):
    result = run_case(tmp_path, IMPORTED % inline, **LINKS)
    assert result["analyses"]["pair"]["reliability"] == pytest.approx(reliability)
    assert any("S--A, A--T" in warning for warning in result["warnings"]) == ("null" in inline)


def test_a_scenario_keeps_the_log_and_warns_of_what_it_adds_without_a_figure(tmp_path):
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology: {nodes: [A, B], links: {wan: {ends: [A, B]}}}
        outages:
          window: {from: 2026-01-01, to: 2026-01-02}
          records: [{element: wan, start: 2026-01-01 06:00, end: 2026-01-01 12:00}]
        analyses: {main: {evaluator: connectivity, terminals: all}}
        scenarios: {replaced: {topology: {links: {wan: null, fibre: {ends: [A, B]}}}}}
        """,
    )
    (warning,) = result["scenarios"]["replaced"]["warnings"]
    assert "never fails (fibre)" in warning


@pytest.mark.parametrize(
    ("text", "base", "where"),
    [
        ("extends: base.yaml", BRIDGE.replace("0.9}", "9}"), r"base\.yaml:3:"),
        ("extends: base.yaml\ntopology: {links: {AB: {availability: 9}}}", BRIDGE, r"case\.yaml:2:"),
        (
            "extends: base.yaml\nscenarios:\n  s: {topology: {links: {BA: null}}}",
            BRIDGE,
            r"case\.yaml:3:.*scenario 's'.*'BA'",
        ),
        (
            "extends: base.yaml\nscenarios:\n  s: {topology: {nodes: {A: null}}}",
            BRIDGE,
            "scenario 's', there is no node 'A'",
        ),
        ("extends: base.yaml\nscenarios:\n  s: {topolgy: {}}", BRIDGE, r"case\.yaml:3:.*'topology'"),
        ("extends: base.yaml\nanalyses: {piar: null}", BRIDGE, "did you mean 'pair'"),
        ("extends: base.yaml", "netrel: 1\nextends: case.yaml", r"base\.yaml:2:.*cycle"),
    ],
)
def test_an_error_points_into_the_file_where_the_value_was_typed(tmp_path, text, base, where):
    with pytest.raises(netrel.CaseError, match=where):
        netrel.load(write_case(tmp_path, text, **{"base.yaml": base}))
