"""Drawings and maps: yEd, DOT and GeoJSON. All are invented."""

import json
import math

import pytest

from netrel.importers.quantities import parse_length
from netrel.model.problems import CaseError
from tests.topologies import pairs, read, reliability, warned


def graphml(*arrows):
    edges = "".join(
        f'<edge source="{a}" target="{b}"><data key="d"><y:Arrows source="{s}" target="{t}"/></data></edge>'
        for (a, b), (s, t) in zip(("AB", "BC", "CA"), arrows, strict=False)
    )
    return f'<graphml xmlns:y="y"><graph edgedefault="directed"><node id="A"/><node id="B"/><node id="C"/>{edges}</graph></graphml>'


GML = 'Creator "yFiles" graph [ directed 1 node [ id 0 label "A" ] node [ id 1 label "B" ] node [ id 2 label "C" ] {} ]'
GML_EDGES = " ".join(
    f'edge [ source {a} target {b} graphics [ fill "#000000" ] ]' for a, b in ("01", "12", "20")
)


@pytest.mark.parametrize(
    "content",
    [
        graphml(*[("none", "none")] * 3),
        graphml(("standard", "standard"), ("none", "none"), ("delta", "delta")),
        GML.format(GML_EDGES),
        "digraph { edge [dir=none]; A -> B -> C -> A }",
        "digraph { A -> B [dir=both]; B -> C -> A [arrowhead=none] }",
        "/* a ring */ graph ring {\n graph [rankdir=LR]\n A -- {B C}; B:e1 -- C:e2:n }",
    ],
)
def test_lines_with_no_single_arrowhead_go_both_ways(tmp_path, content):
    assert reliability(tmp_path, content, "[A, B]") == pytest.approx(1 - 0.1 * (1 - 0.81))


def test_arrowheads_give_the_direction(tmp_path):
    topology = read(tmp_path, graphml(("standard", "none"), ("none", "standard"), ("none", "none")))
    assert topology.directed and [link.name for link in topology.as_directed().links] == [
        "B--A",
        "B--C",
        "C--A",
        "A--C",
    ]
    assert "some edges are one-way" in warned(topology)
    assert read(tmp_path, GML.format(GML_EDGES.replace("fill", 'targetArrow "standard" fill'))).directed


def test_a_nested_graph_has_its_own_direction(tmp_path):
    content = """<graphml><graph edgedefault="undirected"><node id="box"><graph edgedefault="directed">
        <node id="A"/><node id="B"/><edge source="A" target="B"/><edge source="B" target="A"/></graph></node></graph></graphml>"""
    assert read(tmp_path, content).directed


def test_dot_defaults_ports_labels_and_layout_edges(tmp_path):
    content = r"""
        graph {
          a -- b
          edge [capacity="10G"]
          subgraph cluster_x { edge [metric=5]; node [availability=0.99]
            "c:1":"swp1" -- a:swp2 [label="leased\nline"] }
          n7 [label=<<b>Core</b>>, pos="1,2!"]; a [label="Router A"]
          b -- {n7 "node"} -- a [capacity="1G"]
          b -- "c:1" [style=invis]
        }
    """
    topology = read(tmp_path, content)
    assert {node.name: dict(node.keys) for node in topology.nodes} == {
        "a": {"label": "Router A"},
        "b": {},
        "c:1": {"availability": "0.99"},
        "Core": {"position": ("1.0", "2.0")},
        "node": {},
    }
    links = {
        link.name: (link.location.line, link.keys.get("capacity"), link.keys.get("metric"))
        for link in topology.links
    }
    assert links == {
        "a--b": (2, None, None),
        "leased line": (5, "10G", "5"),
        **dict.fromkeys(("b--Core", "b--node", "Core--a", "node--a"), (7, "1G", None)),
    }
    assert "8: invisible edges are left out" in warned(topology)


def test_only_a_strict_dot_graph_merges_parallel_edges(tmp_path):
    assert len(read(tmp_path, "graph { a -- b; b -- a; a -- b }").links) == 3
    assert len(read(tmp_path, "strict graph { a -- b; b -- a; a -- b }").links) == 1


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


POINTS = [feature("Point", [x, 0], name=name) for x, name in enumerate("ABC")]


def test_geojson_lines_end_at_the_nearest_point_and_have_their_drawn_length(tmp_path):
    content = collection(
        feature("LineString", [[0.0001, 0], [0, 1], [0, 0, 30], [1, 0]], name="north", capacity="10G"),
        feature("MultiLineString", [[[1, 0], [1.5, 0]], [[1.5, 0], [2, 0]]], length_km=500),
        feature("LineString", [[5, 5], [6, 6]], **{"from": "c", "to": "A"}),
        feature("Polygon", []),
        *POINTS,
    )
    topology = read(tmp_path, content)
    assert pairs(topology) == ["A-B", "A-C", "B-C"]
    degree = 2 * math.pi * 6371 / 360
    assert [float(parse_length(link.keys["length"])) for link in topology.links[:2]] == pytest.approx(
        [3 * degree, 500], rel=1e-4
    )
    assert "left out (Polygon)" in warned(topology)


def test_geojson_with_lines_alone(tmp_path):
    topology = read(
        tmp_path, collection(*(feature("LineString", [[x, 0], [x + 1.00001, 0]]) for x in (0, 1)))
    )
    assert len(topology.nodes) == 3 and not topology.warnings


def test_geojson_lines_that_miss_or_pass_a_point(tmp_path):
    said = warned(read(tmp_path, collection(*POINTS, feature("LineString", [[0, 0], [1, 0], [2.01, 0]]))))
    assert "its end is a new node (2.0100,0.0000)" in said and "passes a node without ending there" in said


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph {\n a -- b\n c -- [ }", "this DOT cannot be read"),
        ("graph { a } graph { b }", "2 graphs"),
        ("graph " + "{" * 30 + "}" * 30, "past the limit"),
        (collection(*POINTS), "no lines"),
        (collection(feature("LineString", [[500000, 4000000], [500100, 4000000]])), "WGS 84"),
        (collection(feature("LineString", [[0, 0], "x"])), "not two numbers"),
        (
            '{"elements": [{"uid": "a"}], "connections": [{"from_node": "a", "to_node": "b"}]}',
            "GNPy network, a format that is not read",
        ),
        ('{"elements": {"nodes": [], "edges": []}}', "Cytoscape"),
        ('{"ietf-network:networks": {}}', "RFC 8345"),
        ("<mxfile/>", "draw.io"),
        ("graph TD\na --> b\nb --> c", "Mermaid"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2", "Pajek"),
        ("%%MatrixMarket matrix\n3 3 2\n1 2 1\n2 3 1", "Matrix Market"),
        ("0 1 1\n1 0 1\n1 1 0", "not a topology that is read"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(CaseError, match=message):
        read(tmp_path, content)
