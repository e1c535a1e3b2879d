"""Cases whose topology is a link-state database."""

from pathlib import Path

import pytest

import netrel
from tests.support import run_case, write_case

CAPTURE = (Path(__file__).parent / "captures/isis_ios.txt").read_text("utf-8")


def case(topology=""):
    return f"""
        netrel: 1
        topology:
          file: lsdb.txt
          defaults: {{node: {{availability: 0.9}}, link: {{availability: 1}}}}
          {topology}
        analyses: {{main: {{evaluator: connectivity, terminals: [bru, dub]}}}}
        """


@pytest.mark.parametrize(
    ("topology", "reliability"),
    [("instance: core", 0.9 * 0.9), ("nodes: {lan-dub.02: {availability: 0.5}}", 0.9 * 0.9 * 0.5)],
)
def test_a_lan_fails_only_if_the_case_says_so(tmp_path, topology, reliability):
    result = run_case(tmp_path, case(topology), **{"lsdb.txt": CAPTURE})
    assert result["analyses"]["main"]["reliability"] == pytest.approx(reliability)


def test_metrics_and_the_overload_bit_reach_the_network(tmp_path):
    elements = netrel.load(write_case(tmp_path, case(), **{"lsdb.txt": CAPTURE})).network.elements
    assert elements["ams--bru"].metric == (10, 20)
    assert elements["ams--bru"].delay_seconds == pytest.approx(0.00095)
    assert elements["bru--lan-dub.02"].metric == (7, 0)
    assert not elements["cph"].transit


@pytest.mark.parametrize(
    ("content", "message"),
    [(CAPTURE, "no instance or topology 'edge'"), ("from,to\nbru,dub\n", "is not one")],
)
def test_an_instance_that_is_not_there_is_an_error(tmp_path, content, message):
    with pytest.raises(netrel.CaseError, match=message):
        run_case(tmp_path, case("instance: edge"), **{"lsdb.txt": content})
