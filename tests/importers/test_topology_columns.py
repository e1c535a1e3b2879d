"""The columns and attributes of topology files. All data is invented."""

import json

import networkx
import openpyxl
import pytest

from netrel.importers.quantities import parse_capacity, parse_probability
from netrel.importers.topology import read_topology
from tests.topologies import pairs, read, warned


@pytest.mark.parametrize(
    ("header", "cells", "metric"),
    [
        ("metric", "10", "10"),
        ("IS-IS Metric", "10.0", "10"),
        ("OSPF cost", "10/20", ("10", "20")),
        ("igp_metric", '"[10,20]"', ("10", "20")),
        ("Metric A-Z,Metric Z-A", "10,20", ("10", "20")),
        ("metric,reverse metric", "10,", "10"),
        ("metric,reverse metric", "10,10", "10"),
        ("metric", "auto", "auto"),
        ("cost", "10", None),
    ],
)
def test_a_metric_or_one_each_way(tmp_path, header, cells, metric):
    [link] = read(tmp_path, f"from,to,{header}\na,b,{cells}").links
    assert link.keys.get("metric") == metric


def test_delays_bundles_and_candidates(tmp_path):
    content = "from,to,Latency (ms),LAG members,min-links,Candidate\na,b,2.5,4,3,Yes\nb,c,low,two,,maybe"
    good, bad = (dict(link.keys) for link in read(tmp_path, content).links)
    assert good == {
        "ends": ("a", "b"),
        "delay": "2.5 ms",
        "members": "4",
        "min_members": "3",
        "candidate": "true",
    }
    assert bad == {"ends": ("b", "c"), "delay": "low", "members": "two", "candidate": "maybe"}


def test_the_keys_of_a_node_in_a_graph_file(tmp_path):
    nodes = [{"id": "a", "transit": False, "users": 20, "target": "99.9%", "role": "branch"}, {"id": "b"}]
    topology = read(
        tmp_path, json.dumps({"nodes": nodes, "links": [{"source": "a", "target": "b", "metric": [5, 7]}]})
    )
    assert topology.nodes[0].keys == {"transit": "false", "users": "20", "target": "99.9%", "role": "branch"}
    assert topology.links[0].keys == {"ends": ("a", "b"), "metric": ("5", "7")}


def test_an_edge_list_describes_its_ends(tmp_path):
    topology = read(
        tmp_path, "from,to,from role,To transit,users,transit\ncore,a,router,no,5,x\ncore,b,router,no,7,x"
    )
    assert [dict(node.keys) for node in topology.nodes] == [
        {"role": "router"},
        {"transit": "false", "users": "5"},
        {"transit": "false", "users": "7"},
    ]
    assert "name it 'from transit' or 'to transit'" in warned(read(tmp_path, "from,to,transit\na,b,no"))


def test_every_column_is_accounted_for_in_one_warning(tmp_path):
    topology = read(tmp_path, "from,to,Speed,Owner,Duct,Notes,Empty\na,b,1G,x,north,fine,")
    assert [(use.name, use.meaning) for use in topology.columns] == [
        ("from", "end"),
        ("to", "end"),
        ("Speed", "capacity"),
        ("Owner", None),
        ("Duct", None),
        ("Notes", None),
    ]
    assert (
        warned(topology)
        == "1: the columns 'Owner', 'Duct' are not read; if 'Duct' gives `via`, name it 'via'"
    )


def test_warnings_of_one_kind_become_one(tmp_path):
    rows = "".join(f"n{n},hub\nn{n},hub\nN{n},hub\n" for n in range(40))
    [warning] = read(tmp_path, f"from,to\n{rows}").warnings
    assert warning.message.startswith("40 such: 'N0' is read as the node 'n0'")


@pytest.mark.parametrize(
    "attributes",
    ['LinkSpeed "622" LinkSpeedUnits "M"', 'speed 0.622 speed_unit "Gbps"', 'bandwidth 622000 unit "kb/s"'],
)
def test_a_speed_with_its_unit_in_another_attribute(tmp_path, attributes):
    [link] = read(
        tmp_path, f"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {attributes} ] ]"
    ).links
    assert parse_capacity(link.keys["capacity"]) == (622_000_000, True)


def test_a_graph_attribute_that_looks_like_a_key_is_pointed_out(tmp_path):
    topology = read(tmp_path, "graph { a -- b [weight=3, color=red] }")
    assert (
        warned(topology)
        == "1: link attributes that are not read: weight; if 'weight' gives `metric`, name it 'metric'"
    )


@pytest.mark.parametrize(
    ("value", "format"), [(0.001, "0.0%"), (0.001, "0%"), (0.1, "General"), (0.1, '0.0"%"')]
)
def test_a_percent_cell_is_read_as_it_is_shown(tmp_path, value, format):
    book = openpyxl.Workbook()
    book.active.append(["From", "To", "Unavailability (%)"])
    book.active.append(["A", "B", value])
    book.active["C2"].number_format = format
    book.create_sheet("Sites").append(["A", "York"])
    book.save(tmp_path / "net")
    topology = read_topology(tmp_path / "net")
    assert float(parse_probability(topology.links[0].keys["unavailability"])) == 0.001
    assert "not Sites" in warned(topology)


@pytest.mark.parametrize("content", ["ash fir 3\nfir yew 1.5", "ash,fir,3\nfir,yew,1"])
def test_a_weight_with_no_header_is_named_and_left_out(tmp_path, content):
    topology = read(tmp_path, content)
    assert pairs(topology) == ["ash-fir", "fir-yew"] and "is not read" in warned(topology)


def test_the_edge_list_that_networkx_writes(tmp_path):
    graph = networkx.Graph([("a", "b", {"capacity": "10 Gb/s", "availability": 0.99}), ("b", "c", {})])
    networkx.write_edgelist(graph, tmp_path / "net")
    assert [dict(link.keys) for link in read_topology(tmp_path / "net").links] == [
        {"ends": ("a", "b"), "capacity": "10 Gb/s", "availability": "0.99"},
        {"ends": ("b", "c")},
    ]


def test_a_second_list_in_json_is_named(tmp_path):
    content = {"devices": [{"name": "a", "availability": 0.9}], "cables": [{"from": "a", "to": "b"}]}
    assert "lists that are not read: devices" in warned(read(tmp_path, json.dumps(content)))


def test_containerlab_nodes_inherit_labels_and_hosts_get_a_role(tmp_path):
    content = """
        topology:
          defaults: {kind: linux, labels: {availability: "0.9", mttr: 4 h}}
          kinds: {linux: {labels: {availability: "0.99"}}}
          groups: {spines: {kind: ceos, labels: {availability: "0.999"}}}
          nodes: {h: , r: {image: "frrouting/frr", labels: {mttr: 1 h}}, s: {group: spines}}
    """
    assert [dict(node.keys) for node in read(tmp_path, content).nodes] == [
        {"availability": "0.99", "mttr": "4 h", "role": "host"},
        {"availability": "0.99", "mttr": "1 h"},
        {"availability": "0.999", "mttr": "4 h", "role": "spines"},
    ]


def test_sndlib_node_options_and_routing_units(tmp_path):
    content = "NODES (\n A ( 1 2 ) () ()\n B\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n)\nDEMANDS (\n D ( A B ) 155 2.00 UNLIMITED\n)"
    assert [demand.amount for demand in read(tmp_path, content).demands] == ["310"]
