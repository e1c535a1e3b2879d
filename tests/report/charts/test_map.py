"""The map's picture: coastlines, links round the globe, labels and candidates."""

import re

import numpy as np
import pytest

from netrel.report.charts.layout import place_nodes
from netrel.report.charts.map_coastlines import is_geographic
from netrel.report.charts.map_curves import link_curves
from netrel.report.charts.network_map import network_map

LONDON, TOKYO, SEATTLE, NEW_YORK = (-0.1, 51.5), (139.7, 35.7), (-122.3, 47.6), (-74.0, 40.7)


@pytest.mark.parametrize(
    ("positions", "on_earth"),
    [
        ([LONDON, TOKYO, SEATTLE], True),
        (
            [(87.6, 43.8), (-104.9, 39.7), (133.9, -23.7)],
            True,
        ),  # Ürümqi, Denver and Alice Springs, far inland
        ([(-30.1, 30.2), (-140.3, 10.1), (80.2, -30.3)], False),  # mid-ocean
        ([(10, 10), (20, 10), (20, 20)], False),  # a drawing's grid
        ([(120.5, 340.1), (20.2, 10.7)], False),  # pixels
        ([LONDON, (-0.2, 51.6)], False),  # one city
    ],
)
def test_only_places_on_earth_get_coastlines(positions, on_earth):
    assert is_geographic(positions) == on_earth


def test_links_round_the_globe_each_go_the_short_way():
    cities = [LONDON, TOKYO, SEATTLE, NEW_YORK]
    layout = place_nodes(cities, [(0, 1), (1, 2), (2, 3), (3, 0)], 1000)
    places = dict(zip("ltsn", map(complex, layout.points), strict=True))
    curves = link_curves({name: name for name in ("lt", "ts", "sn", "nl")}, places, layout, 1)
    degrees = {name: (curve.end - curve.start).real * 360 / 1000 for name, curve in curves.items()}
    assert degrees == pytest.approx({"lt": 139.8, "ts": 98.0, "sn": 48.3, "nl": 73.9}, abs=1)
    assert sorted(curve.path().count("M") for curve in curves.values()) == [1, 1, 1, 2]


def drawing_of(example, name):
    result = example(name)[0]
    return network_map(result.elements, {}, result.to_dict())


@pytest.mark.parametrize("name", ["branch_wan", "twaren_two_source", "leaf_spine", "campus_dual_ring"])
def test_no_label_covers_a_link(example, name):
    drawing = drawing_of(example, name)
    part = np.linspace(0, 1, 500)
    for link in drawing["links"]:
        start, control, end = np.array(re.findall(r"-?[\d.]+", link["path"]), float).view(complex)
        line = (1 - part) ** 2 * start + 2 * part * (1 - part) * control + part**2 * end
        for label in (*drawing["labels"]["wide"], *drawing["labels"]["narrow"]):
            left, top, right, bottom = label["box"]
            covered = (left < line.real) & (line.real < right) & (top < line.imag) & (line.imag < bottom)
            assert not covered.any(), (label["label"], link["name"])
    named = [label for label in drawing["labels"]["wide"] if label["kind"] == "node"]
    assert len(named) == len(drawing["nodes"])


def test_candidates_are_drawn_apart_from_the_links_and_coastlines_are_credited(example):
    result, files = example("branch_wan_backups")
    drawing = drawing_of(example, "branch_wan_backups")
    offered = set(result.to_dict()["topology"]["candidates"])
    assert offered and offered <= {link["name"] for link in drawing["candidates"]}
    assert offered.isdisjoint(link["name"] for link in drawing["links"])
    assert len(re.findall(r'class="b0 candidate[^"]*" data-n', files["report.html"])) == len(
        drawing["candidates"]
    )
    assert drawing["land"] and "Natural Earth" in files["report.html"]
