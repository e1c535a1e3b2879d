"""`diff` where one element's change moves the pooled estimates of the others."""

import netrel
from netrel.report.diff.difference import compare
from tests.support import write_case

LINKS = [f"l{number}" for number in range(30)]


def result_of(folder, links, longer=""):
    table = ", ".join(f"{name}: {{ends: [A, B]}}" for name in links)
    rows = ", ".join(
        f"{{element: {name}, start: 2026-01-{day + 1:02} 00:00, duration: {2 + day % 2 + (name == longer)} h}}"
        for day, name in enumerate(LINKS)
        if name in links
    )
    folder.mkdir()
    text = f"""
    netrel: 1
    topology: {{nodes: [A, B], links: {{{table}}}}}
    outages: {{estimator: pooled, window: {{from: 2026-01-01, to: 2026-04-11}}, records: [{rows}]}}
    """
    return netrel.evaluate(netrel.load(write_case(folder, text)))


def test_the_real_changes_are_not_buried_under_those_of_the_pool(tmp_path):
    difference = compare(result_of(tmp_path / "old", LINKS), result_of(tmp_path / "new", LINKS[1:], "l1"))
    assert {what for what, _ in difference.inputs if what.startswith("Link")} == {"Link l0", "Link l1"}
    assert "The pooled estimates of 28 elements moved" in difference.markdown()
