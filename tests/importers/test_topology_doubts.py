"""What a topology file says that could be missed or counted twice. All are invented."""

import json

import pytest

from netrel.model.problems import CaseError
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


@pytest.mark.parametrize("end", ["{}:{}", "{} {}", "{}[{}]"])
def test_ends_with_their_ports_are_devices(tmp_path, end):
    cables = [("a", "Gi1", "b", "Gi1"), ("b", "Gi1", "a", "Gi1"), ("a", "Gi2", "b", "Gi2")]
    table = "A End,B End\n" + "".join(f"{end.format(*row[:2])},{end.format(*row[2:])}\n" for row in cables)
    assert reliability(tmp_path, table, "all") == pytest.approx(0.99)
    assert "a port of the node 'a'" in warned(read(tmp_path, table))


@pytest.mark.parametrize("rows", ["a:e1,b:e1\nb:e1,b:e2", "New York,Los Angeles\nLos Angeles,San Jose"])
def test_ends_that_only_look_like_ports_stay_nodes(tmp_path, rows):
    assert len(read(tmp_path, f"from,to\n{rows}").nodes) == 3


def test_a_patch_panel_in_a_plain_list_is_named_and_its_remedy_traces_it(tmp_path):
    rows = "a,Eth1,PP-01,1\nb,Eth1,PP-01,2\nPP-01,1,c,Eth1\nPP-01,2,d,Eth1"
    plain = read(tmp_path, f"From Device,From Port,To Device,To Port\n{rows}")
    assert "joins all its cables, as a switch would (PP-01)" in warned(plain)
    traced = f"Device A,Termination A,Device B,Termination B\n{rows}"
    assert reliability(tmp_path, traced, "[a, c]") == pytest.approx(0.81)
    assert reliability(tmp_path, traced, "[a, d]") == 0


@pytest.mark.parametrize("kind", ["C13-C14", "Power cord", "Rollover"])
def test_a_cable_s_type_says_that_it_carries_no_traffic(tmp_path, kind):
    table = f"SrcNodeName,SrcPort,DestNodeName,DestPort,Cable Type\na,1,b,1,SMF\na,2,b,2,{kind}"
    assert reliability(tmp_path, table, "all") == pytest.approx(0.9)


def test_a_round_trip_is_not_taken_for_one_way_in_silence(tmp_path):
    assert "halve a round trip's" in warned(read(tmp_path, "from,to,Latency (RTT)\na,b,10 ms"))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("1 a\n2 b\n3 c\n#\n1 2\n2 3", "a TGF graph"),
        ("NODE a\n\tPOSITION 1 1\nLINK ab\n\tNODES a b", "a Network Weathermap"),
        ("Id,Name,Shape Library,Line Source,Line Destination\n1,Line,,2,3", "a Lucidchart diagram"),
        ("<a>display lldp neighbor brief\nGE0/0/1   b   GE0/0/1   101", "'display lldp neighbor brief'"),
        ("me@a:~$ sudo lldpcli show neighbors\nInterface: swp1, via: LLDP", "'sudo lldpcli show neighbors'"),
    ],
)
def test_more_formats_are_refused_by_name(tmp_path, text, named):
    with pytest.raises(CaseError, match=named):
        read(tmp_path, text)
