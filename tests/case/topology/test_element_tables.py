"""A case that names a NetBox patch panel or power cable as the node or link that it is in the export."""

import pytest

from tests.support import run_case

CABLES = """
    Label,Device A,Termination A,Device B,Termination B
    c1,A,eth0,pp,Front 1
    c2,pp,Rear 1,B,eth0
    c3,A,eth1,pp,Front 2
    c4,pp,Rear 2,B,eth1
    cord,A,PS1,pdu,Outlet 4
"""


def run(tmp_path, topology):
    case = f"""
        netrel: 1
        topology: {{file: cables.csv, defaults: {{link: {{availability: 0.9}}}}, {topology}}}
        analyses: {{main: {{evaluator: connectivity, terminals: [A, B]}}}}
    """
    return run_case(tmp_path, case, **{"cables.csv": CABLES})


TWO_PATHS = 1 - (1 - 0.9**2) ** 2


@pytest.mark.parametrize(
    ("topology", "expected"),
    [
        ("nodes: {pp: {availability: 0.5}}", 0.5 * TWO_PATHS),
        ("risks: {pp: {availability: 0.5}}", 0.5 * TWO_PATHS),
        ("nodes: {pp: {via: [room]}}, risks: {room: {availability: 0.8}}", 0.8 * TWO_PATHS),
        ("nodes: {pp: null}", 0),
    ],
)
def test_a_shared_panel_can_be_overridden_as_a_node(tmp_path, topology, expected):
    assert run(tmp_path, topology)["analyses"]["main"]["reliability"] == pytest.approx(expected)


@pytest.mark.parametrize("entry", ["null", "{availability: 0.5}"])
def test_an_entry_for_a_cable_that_is_left_out_gets_a_warning(tmp_path, entry):
    result = run(tmp_path, f"links: {{cord: {entry}}}")
    assert result["analyses"]["main"]["reliability"] == pytest.approx(TWO_PATHS)
    assert any("'cord' is not among the imported links" in warning for warning in result["warnings"])
