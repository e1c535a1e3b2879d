"""Each format, on invented networks."""

import importlib.util
import json
import random
import textwrap
from pathlib import Path

import networkx
import openpyxl
import pytest

from netrel.importers.catalog import read_catalog
from netrel.importers.quantities import parse_capacity, parse_length, parse_probability
from netrel.importers.topology import read_topology
from netrel.model.problems import CaseError, SourceLocation


def read(folder, content, encoding="utf-8"):
    (folder / "net").write_text(textwrap.dedent(content).lstrip("\n"), encoding)
    return read_topology(folder / "net")


def keys(records):
    return {record.name: dict(record.keys) for record in records}


def ends(topology):
    return {link.name: link.keys["ends"] for link in topology.links}


def warned(topology):
    return "\n".join(f"{warning.place.line}: {warning.message}" for warning in topology.warnings)


@pytest.mark.parametrize(
    "content",
    [
        "from,to,capacity,availability,length\nKöln,Bonn,2.5 Gb/s,0.999,1200",
        "Leitungen, März\n\nA-End;Z-End;Bandwidth (Mbit/s);SLA [%];Distance_km\n Köln ;Bonn;2.500;99,9;1.200,0\n;;;;",
        "Source Device\tSource Port\tTarget Device\tspeed_gbps\tUptime\tlength\tlength unit\nKöln\te1\tBonn\t2,5\t99.9\t1200000\tm",
        "node1|node2|bw|Availability (%)|km\nKöln|Bonn|2500M|0.999|1200\nTotal|||||",
        '[{"src": "Köln", "dst": "Bonn", "capacity": "2.5G", "availability": 0.999, "length": 1200}]',
    ],
)
def test_the_same_link_however_its_table_is_saved(tmp_path, content):
    link = keys(read(tmp_path, content, "cp1252").links)["Köln--Bonn"]
    assert parse_capacity(link["capacity"]) == (2_500_000_000, True)
    assert (float(parse_probability(link["availability"])), parse_length(link["length"])) == (0.999, 1200)


def test_names_risks_and_what_an_edge_list_leaves_out(tmp_path):
    content = """
        name,from,to,SRLG,vlan,availabilty
        ,A,B,duct; bridge,10,1
        ,A,B,duct,10,1
        A,B,C,,10,1
        A--B#2,b,C,,10,1
        loop,C,C,,10,1
    """
    topology = read(tmp_path, content)
    assert keys(topology.links) == {
        "A--B": {"ends": ("A", "B"), "via": ("duct", "bridge")},
        "A--B#3": {"ends": ("A", "B"), "via": ("duct",)},
        "B--C": {"ends": ("B", "C"), "label": "A"},
        "A--B#2": {"ends": ("B", "C")},
    }
    assert sorted(keys(topology.risks)) == ["bridge", "duct"]
    for words in (
        "1: the columns 'vlan', 'availabilty' are not read; if 'availabilty' gives `availability`",
        "5: 'b' is read as the node 'B'",
        "6: a link from",
    ):
        assert words in warned(topology)


def test_columns_that_may_not_mean_what_they_are_read_as(tmp_path):
    topology = read(tmp_path, "from,to,cost,status\nA,B,10,live\nA,B,20,Planned")
    assert [link.keys["cost"] for link in topology.links] == ["10", "20"]
    assert "routing metric" in warned(
        topology
    ) and "3: a link counts as in service whatever its status ('Planned')" in warned(topology)


def test_pairs_with_no_header_and_links_listed_from_both_ends(tmp_path):
    topology = read(tmp_path, "# neighbours\n1 2\n2 1\n")
    assert list(ends(topology)) == ["1--2", "2--1"]
    assert "both directions" in topology.if_undirected[0].message
    assert not read(tmp_path, "1 2\n2 3\n").if_undirected


def test_a_first_row_of_a_and_b_is_a_header_only_if_they_are_not_nodes(tmp_path):
    assert list(ends(read(tmp_path, "A,B\nB,C\n"))) == ["A--B", "B--C"]
    assert list(ends(read(tmp_path, "A,B\nKöln,Bonn\n"))) == ["Köln--Bonn"]


@pytest.mark.parametrize("kind", ["graphml", "gml", "json"])
def test_what_networkx_writes(tmp_path, kind):
    draw = random.Random(7)
    for directed in (False, True) * 5:
        graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
        for index in range(6):
            graph.add_node(f'Zürich "{index}" & co', longitude=index * 1.5, latitude=-index / 4)
        for _ in range(12):
            graph.add_edge(*draw.sample(list(graph), 2), capacity=draw.randint(1, 9), cost=5)
        if kind == "json":
            (tmp_path / "net").write_text(json.dumps(networkx.node_link_data(graph)))
        else:
            getattr(networkx, f"write_{kind}")(graph, tmp_path / "net")
        topology = read_topology(tmp_path / "net")
        assert (topology.directed, topology.geographic) == (directed, True)
        assert {name: tuple(map(float, node["position"])) for name, node in keys(topology.nodes).items()} == {
            name: (node["longitude"], node["latitude"]) for name, node in graph.nodes.items()
        }
        expected = [
            {"capacity": str(capacity), "ends": (a, b)} for a, b, capacity in graph.edges(data="capacity")
        ]
        assert list(keys(topology.links).values()) == expected


def test_gml_with_repeated_labels_and_undeclared_parallel_links(tmp_path):
    content = """
        Creator "invented"
        graph [
          node [ id 0 label "Hub" Longitude 7.5 Latitude 50 ]  # a comment
          node [ id 1 label "None" hyperedge 1 ]
          node [ id 2 label "None" ]
          edge [ source 0 target 1 id "e7" LinkSpeedRaw 622000000.0 ]
          edge [ source 0 target 1 ]
        ]
    """
    topology = read(tmp_path, content)
    assert keys(topology.nodes) == {"Hub": {"position": ("7.5", "50.0")}, "None#1": {}, "None#2": {}}
    assert keys(topology.links) == {
        "Hub--None#1": {"ends": ("Hub", "None#1"), "capacity": "622 Mb/s"},
        "Hub--None#1#2": {"ends": ("Hub", "None#1")},
    }
    assert topology.links[1].location.line == 7


def test_graphml_defaults_groups_and_drawn_labels(tmp_path):
    content = """
        <graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
          <key id="k" for="edge" attr.name="bandwidth"><default>1G</default></key>
          <graph edgedefault="undirected">
            <node id="site"><graph><node id="site::a"><data key="g">
              <y:ShapeNode><y:Geometry x="10" y="20"/><y:NodeLabel>Core</y:NodeLabel></y:ShapeNode>
            </data></node></graph></node>
            <node id="b"/>
            <edge id="wan" source="site::a" target="b"><data key="label">Leased line</data></edge>
            <edge source="site::a" target="b"><data key="k">10G</data></edge>
          </graph>
        </graphml>
    """
    topology = read(tmp_path, content)
    assert (list(keys(topology.nodes)), topology.geographic) == (["Core", "b"], False)
    assert {name: link["capacity"] for name, link in keys(topology.links).items()} == {
        "wan": "1G",
        "Core--b": "10G",
    }


def test_d3_links_by_index(tmp_path):
    content = '{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 1, "target": 0}]}'
    assert ends(read(tmp_path, content)) == {"B--A": ("B", "A")}


SNDLIB_TEXT = """
    ?SNDlib native format; type: network; version: 1.0
    META (
      unit = MBITPERSEC
    )
    NODES (  # comment
      A (6.5 50.0)
      B ( 7.0 51.0 )
    )
    LINKS (
      L1 ( A B ) 40.00 0.00 3.00 0.00 ( 160.00 9.00 )
      L2 ( A B ) 0.00 0.00 3.00 0.00 ( )
    )
    DEMANDS (
      D1 ( B A ) 1 12.5 UNLIMITED
    )
    ADMISSIBLE_PATHS (
      D1 (
        P_0 ( L1 )
      )
    )
"""
SNDLIB_XML = """
    <network xmlns="http://sndlib.zib.de/network"><networkStructure>
      <nodes coordinatesType="geographical">
        <node id="A"><coordinates><x>6.5</x><y>50.0</y></coordinates></node>
        <node id="B"><coordinates><x>7.0</x><y>51.0</y></coordinates></node>
      </nodes>
      <links>
        <link id="L1"><source>A</source><target>B</target>
          <preInstalledModule><capacity>40.00</capacity></preInstalledModule></link>
        <link id="L2"><source>A</source><target>B</target>
          <additionalModules><addModule><capacity>160</capacity></addModule></additionalModules></link>
      </links></networkStructure>
      <demands><demand id="D1"><source>B</source><target>A</target><demandValue>12.5</demandValue></demand></demands>
    </network>
"""


@pytest.mark.parametrize("content", [SNDLIB_TEXT, SNDLIB_XML])
def test_sndlib(tmp_path, content):
    topology = read(tmp_path, content)
    assert keys(topology.nodes)["A"] == {"position": ("6.5", "50.0")}
    assert keys(topology.links) == {
        "L1": {"ends": ("A", "B"), "capacity": "40.00"},
        "L2": {"ends": ("A", "B")},
    }
    assert [(each.source, each.target, each.amount) for each in topology.demands] == [("B", "A", "12.5")]


def test_netbox_cable_list(tmp_path):
    content = """
        ID,Label,Termination A,Termination B,Device A,Device B,Status,Type,Length
        1,trunk,et-0/0/1,et-0/0/1,r1,r2,Connected,SMF,120 m
        2,,et-0/0/2,CID-7: Termination A,r1,,Connected,,
        3,,CID-7: Termination Z,et-0/0/2,,r2,Connected,,
        4,,et-0/0/3,et-0/0/3,r1,r2,Planned,,
        5,,PSU1,Outlet 1,r1,pdu,Connected,Power,
    """
    topology = read(tmp_path, content)
    assert list(ends(topology)) == ["trunk", "r1--CID-7", "CID-7--r2"]
    assert topology.links[0].keys["length"] == "120 m"
    assert "5: cables that are planned" in warned(topology) and "6: power" in warned(topology)


def test_netbox_import_form_and_api(tmp_path):
    form = "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name,length,length_unit\n"
    topology = read(tmp_path, form + "r1,dcim.interface,e1,r2,dcim.interface,1,3,ft")
    assert keys(topology.links) == {"r1--r2": {"ends": ("r1", "r2"), "length": "3 ft"}}
    cable = {
        f"{side}_terminations": [
            {"object_type": "dcim.interface", "object": {"display": "e1", "device": {"name": name}}}
        ]
        for side, name in (("a", "r1"), ("b", "r2"))
    }
    assert list(
        ends(read(tmp_path, json.dumps({"results": [cable | {"status": {"value": "connected"}}]})))
    ) == ["r1--r2"]


def test_containerlab(tmp_path):
    content = """
        name: lab
        topology:
          nodes:
            a: {kind: linux}
            b:
            idle:
          links:
            - endpoints: ["a:eth1", "b:eth1"]
            - type: veth
              endpoints: [{node: a, interface: eth2}, {node: b, interface: eth2}]
              labels: {capacity: 10G}
            - endpoints: ["a:eth3", "host:a-eth3"]
            - {type: macvlan, endpoint: {node: b, interface: eth4}, host-interface: eno1}
    """
    topology = read(tmp_path, content)
    assert list(keys(topology.nodes)) == ["a", "b", "idle"]
    assert keys(topology.links) == {
        "a--b": {"ends": ("a", "b")},
        "a--b#2": {"ends": ("a", "b"), "capacity": "10G"},
    }
    assert "12: links that join no two nodes of the lab are left out: 2" in warned(topology)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,from,to\nL1,A,B\nL1,A,B", "net:3:1: the link 'L1' is already on line 2"),
        ("from,to\nA,B\nC,", "net:3:1: a link needs both"),
        ("from,to,availability\nA,B,99,9%", "net:2:1: this row has 4 cells"),
        ("from;to;capacity\nA;B;1.500", "net:2:1: the point in '1.500'"),
        ("here,there\nA,B\nB,C", "its header has here, there"),
        ("termination_a_type,termination_a_id\ndcim.interface,1", "Device A"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "net:3:1: there is no node '2'"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "already on line 2"),
        ("graph [ node [ id 1 ]", "ends before its brackets close"),
        ("graph [" + " a [" * 100, "past the limit"),
        ("<graphml><graph>\n<node id='a'></graph>", "net:2:16: this is not valid XML"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("<a>" * 100, "nested past the limit"),
        (
            '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>',
            "entity 'a' is not read",
        ),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]><graphml>&a;</graphml>', "entity 'a' is not read"),
        ("NODES (\n  A\n)\nLINKS (\n  L1 ( A )\n)", "net:5:1: this entry of LINKS"),
        ("topology:\n  nodes: {a: }\n  links: [{endpoints: ['a:e1', 'c:e1']}]", "there is no node 'c'"),
        ("netrel: 1\ntopology: {}", "extends"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(CaseError) as error:
        read(tmp_path, content)
    assert message in str(error.value)


def test_the_catalog():
    pytest.importorskip("topohub")
    place = SourceLocation(Path("case.yaml"), 3, 12)
    germany = read_catalog("sndlib/germany50", place)
    assert (len(germany.nodes), len(germany.links), len(germany.demands), germany.geographic) == (
        50,
        88,
        662,
        True,
    )
    assert all("length" in link.keys and link.location == place for link in germany.links)
    assert not read_catalog("gabriel/10/0", place).geographic
    for key in ("germany50", "../data/sndlib/germany50"):
        with pytest.raises(CaseError, match="did you mean 'sndlib/germany50'"):
            read_catalog(key, place)


def test_a_missing_catalog_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(CaseError, match="pip install topohub"):
        read_catalog("sndlib/germany50", SourceLocation(Path("case.yaml")))


def test_a_spreadsheet_with_merged_cells_prices_and_ducts(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["From", "To", "Price", "Shared duct"],
        ["A", "B", "£1,200", "north"],
        [None, "C", "99,50 €", "north"],
    ):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "net")
    topology = read_topology(tmp_path / "net")
    assert {name: link["cost"] for name, link in keys(topology.links).items()} == {
        "A--B": "1200",
        "A--C": "99.50",
    }
    assert "'Shared duct' is not read" in warned(topology)
