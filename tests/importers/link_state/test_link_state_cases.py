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


def routed(folder, topology):
    """100 Mb/s from ams to dub and 200 Mb/s back, where cph carries transit traffic."""
    text = f"""
        netrel: 1
        topology:
          file: lsdb.txt
          defaults: {{link: {{availability: 0.99}}}}
          nodes: {{cph: {{transit: true}}}}
          {topology}
        demands: {{data: {{matrix: [[ams, dub, 100M], [dub, ams, 200M]]}}}}
        analyses: {{main: {{evaluator: routing, classes: [data], explain: false}}}}
        """
    result = run_case(folder, text, **{"lsdb.txt": CAPTURE})
    assert not any("way back" in warning for warning in result["warnings"])
    links, elements = result["analyses"]["main"]["links"], result["elements"]
    loads = {name: link["utilization"] * elements[name]["capacity"] / 1e6 for name, link in links.items()}
    return {name: round(load, 6) for name, load in loads.items() if load}


@pytest.mark.parametrize("metric", ["30", "[30, 0]"])
def test_the_way_out_of_a_lan_stays_free_when_a_router_s_metric_changes(tmp_path, metric):
    """There, bru's 10 + 7 beats cph's 5 + 30. Back, cph's 9 + 0 + 5 still beats bru's 9 + 0 + 20."""
    assert routed(tmp_path, f"links: {{cph--lan-dub.02: {{metric: {metric}}}}}") == {
        "ams--bru": 100,
        "bru--lan-dub.02": 100,
        "dub--lan-dub.02": 200,
        "cph--lan-dub.02": 200,
        "ams--cph": 200,
    }


def test_the_way_into_a_lan_cannot_be_free(tmp_path):
    with pytest.raises(netrel.CaseError, match="positive whole number"):
        routed(tmp_path, "links: {cph--lan-dub.02: {metric: 0}}")


def test_a_directed_case_has_a_link_for_each_direction(tmp_path):
    assert routed(tmp_path, "directed: true") == {
        "ams--cph": 100,
        "cph--lan-dub.02": 100,
        "lan-dub.02--dub": 100,
        "dub--lan-dub.02": 200,
        "lan-dub.02--cph": 200,
        "cph--ams": 200,
    }
