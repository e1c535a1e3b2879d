"""The columns and attributes that give routing, bundles and sites. All data is invented."""

import json

import pytest

from netrel.importers.topology import read_topology


def read(folder, content):
    (folder / "net").write_text(content)
    return read_topology(folder / "net")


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
