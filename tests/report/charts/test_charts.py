import itertools
import random

import numpy as np
import pytest

from netrel.report.charts.axes import reliability_axis
from netrel.report.charts.flow_diagram import flow_diagram
from netrel.report.charts.heat_map import heat_map
from netrel.report.charts.layout import place_nodes
from netrel.report.charts.line_chart import Point, Series, line_chart
from netrel.report.charts.network_map import network_map
from netrel.report.charts.timeline import timeline
from tests.report.samples import figure


def test_any_figures_get_a_few_distinct_ticks_with_better_higher():
    draw = random.Random(2)
    for _ in range(500):
        base = draw.choice([0, 1, draw.random(), 10 ** -draw.uniform(0, 30)])
        values = [min(1, base * draw.choice([0, 1, 1 + 1e-12, 1.01, 3, 1e4])) for _ in range(3)]
        axis = reliability_axis(values)
        labels = [label for _, label in axis.ticks]
        assert 2 <= len(set(labels)) == len(labels) <= 8, values
        assert not any(label.startswith("-") for label in labels)
        assert axis.ticks[0][0] <= min(values) * (1 + 1e-6) and max(values) <= axis.ticks[-1][0] * (1 + 1e-6)
        assert axis.place(min(values)) >= axis.place(max(values))


def test_labels_on_a_crowded_axis_do_not_touch():
    points = [Point(amount, f"{amount} Mb/s", figure(amount / 1000)) for amount in range(1, 200)]
    ticks = line_chart("Amount", [Series("", points)])["x_ticks"]
    assert (ticks[0]["label"], ticks[-1]["label"]) == ("1 Mb/s", "199 Mb/s")
    assert all(right["at"] - left["at"] > 50 for left, right in itertools.pairwise(ticks))


def test_a_map_keeps_north_up_and_does_not_tear_the_pacific():
    taipei, honolulu, seattle = place_nodes(
        [(121, 25), (-158, 21), (-122, 47)], [(0, 1), (1, 2)], 1000
    ).points
    assert taipei.real < honolulu.real < seattle.real
    assert seattle.imag < honolulu.imag


def test_a_grid_with_no_coordinates_is_laid_out_flat():
    links = [
        (n, n + step) for n in range(64) for step in (1, 8) if n + step < 64 and (step == 8 or n % 8 < 7)
    ]
    layout = place_nodes([None] * 64, links, 1000)
    points, positioned = layout.points, layout.positioned
    lengths = [abs(points[a] - points[b]) for a, b in links]
    closest = min(abs(a - b) for a, b in itertools.combinations(points, 2))
    assert positioned == 0 and max(lengths) < 1.5 * closest


@pytest.mark.parametrize(
    "positions",
    [
        [None],
        [None] * 5,
        [(1, 1)] * 5,
        [(0, 0), (0, 0), (5, 0), None],
        [(0, 0), (0, 9)],
        [(-1e9, 5), (1e9, 7)],
    ],
)
def test_nodes_never_cover_each_other_or_leave_the_page(positions):
    layout = place_nodes(positions, [], 1000)
    points, height = layout.points, layout.height
    assert np.all((points.real > 0) & (points.real < 1000) & (points.imag > 0) & (points.imag < height))
    assert all(abs(a - b) > 24 for a, b in itertools.combinations(points, 2))


def test_a_map_parts_parallel_links_marks_shared_risks_and_keeps_names_apart(example):
    result = example("twaren_two_source")[0]
    drawing = network_map(result.elements, result.analyses["d20"]["importance"], result.to_dict())
    assert len({link["path"] for link in drawing["links"]}) == len(drawing["links"]) == 12
    risks = {risk["name"]: risk for risk in drawing["risks"]}
    assert risks["P12"]["path"].count("M") == 2 and risks["P12"]["tether"]  # under LP10 and LP13
    assert (risks["P8"]["band"], risks["P13"]["band"]) == (3, 0)
    for labels in drawing["labels"].values():
        assert {"Taipei", "Hsinchu", "New York"} <= {label["label"] for label in labels}
        for a, b in itertools.combinations((label["box"] for label in labels), 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_the_heat_map_starts_with_the_worst_node_and_says_what_it_leaves_out():
    pairs = {f"n{a}": {f"n{b}": figure((a + b) * 1e-4) for b in range(60) if a != b} for a in range(60)}
    drawing = heat_map(pairs)
    assert (drawing["labels"][0], drawing["left_out"]) == ("n59", 10)
    assert (drawing["cells"][0]["shade"], drawing["cells"][-1]["shade"]) == (4, 0)


def test_a_flow_with_a_loop_runs_downward():
    hops = [("a", "b", 1), ("b", "b", 0.2), ("b", "a", 0.3), ("b", "c", 0.5)]
    flow = {
        "from": {"a": 1},
        "completes": {"c": 1},
        "hops": [dict(zip(("from", "to", "share"), hop, strict=True)) for hop in hops],
    }
    drawing = flow_diagram(flow)
    assert [node["name"] for node in sorted(drawing["nodes"], key=lambda node: node["y"])] == ["a", "b", "c"]
    assert [hop["label"] for hop in drawing["hops"]] == ["", "20%", "30%", "50%"]
    assert all(0 < hop["x"] < drawing["width"] for hop in drawing["hops"])


@pytest.mark.parametrize(
    "end", ["2026-01-01T04:00:00Z", "2026-02-01T00:00:00Z", "2027-01-01T00:00:00Z", "2041-01-01T00:00:00Z"]
)
def test_a_timeline_of_any_length_has_a_few_ticks(end):
    log = {
        "window": {"from": "2026-01-01T00:00:00Z", "to": end},
        "timeline": {"a": [["2026-01-01T00:00:00Z", end]]},
    }
    drawing = timeline(log, {}, "", None)
    assert 2 <= len(drawing["ticks"]) <= 7
    assert [(bar["x"], bar["width"]) for bar in drawing["strips"][0]["bars"]] == [(0, 100)]
