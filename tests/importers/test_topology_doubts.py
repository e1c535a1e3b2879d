"""What a topology file says that could be missed or counted twice. All are invented."""

import json

import pytest

from tests.topologies import read, reliability, warned

LLDP = """core1#show lldp neighbors
Device ID           Local Intf     Hold-time  Capability      Port ID
{:20}Gi0/1          120        R               Gi1/0/1

Total entries displayed: 1
"""


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ('b:"swp2" -- a:swp1', 0.9),
        ("a:swp1:n -- b:swp2:s", 0.9),
        ("a:swp3 -- b:swp4", 0.99),
        ("a -- b", 0.99),
    ],
)
def test_dot_edges_between_the_same_ports_are_one_link(tmp_path, second, expected):
    assert reliability(tmp_path, f"graph {{ a:swp1 -- b:swp2; {second} }}", "all") == pytest.approx(expected)


def test_compass_points_are_no_ports(tmp_path):
    assert reliability(tmp_path, "graph { a:e -- b:w; a:e -- b:w }", "all") == pytest.approx(0.99)


def test_a_graph_s_planned_link_and_a_speed_in_a_label_are_named(tmp_path):
    warnings = warned(read(tmp_path, 'graph { a -- b [status=planned]; b -- c [label="10G", status=up] }'))
    assert "whatever its status ('planned')" in warnings
    assert "a label is not read as a capacity ('10G')" in warnings


@pytest.mark.parametrize(
    ("length", "is_doubted"), [(111_000, True), (1.0, True), (150, False), ("111000 m", False)]
)
def test_a_length_far_from_its_line_s_is_doubted(tmp_path, length, is_doubted):
    degree = {"type": "LineString", "coordinates": [[0, 0], [0, 1]]}
    features = [{"type": "Feature", "properties": {"length": length}, "geometry": degree}]
    topology = read(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}))
    assert ("against 111.2 km" in warned(topology)) == is_doubted


def test_a_netbox_field_that_holds_a_figure_is_named(tmp_path):
    table = "Termination A,Termination B,Device A,Device B,Availability\nGi0/1,Gi0/1,a,b,99.5%"
    assert "fields that are not read: Availability" in warned(read(tmp_path, table))


@pytest.mark.parametrize(
    "command",
    [
        "<hw1>display lldp neighbor brief",
        "sw1# show lldp info remote-device",
        "A:pe1# show system lldp neighbor",
        "admin@leaf1:~$ sudo lldpctl",
    ],
)
def test_another_platform_s_neighbours_are_not_dropped_in_silence(tmp_path, command):
    pytest.importorskip("ntc_templates")
    topology = read(tmp_path, f"{LLDP.format('core2')}{command}\nGE0/0/1   core1   Gi0/9   101\n")
    assert "6: the output of a command is not read" in warned(topology)


def test_a_neighbour_s_name_that_fills_its_column_may_be_several_devices(tmp_path):
    pytest.importorskip("ntc_templates")
    assert "may be cut short" in warned(read(tmp_path, LLDP.format("distribution-switch-")))
