from dataclasses import dataclass, replace

import pytest

import netrel
from netrel.insights import vary
from netrel.model.network import Element, Network
from tests.support import run_case, write_case

CASE = """
    netrel: 1
    topology:
      defaults: {link: {availability: 0.9, capacity: 1 Gb/s}}
      nodes: [A, B, C]
      links:
        a.1: {ends: [A, C], states: {0: 0.1, 1 Gb/s: 0.3, 2 Gb/s: 0.6}}
        b: {ends: [B, C], mtbf: 9 h, mttr: 1 h}
    demands:
      any: {from: [A, B], to: C, amount: 2 Gb/s}
      fixed: {from: {A: 1 Gb/s, B: 1 Gb/s}, to: C}
    analyses:
      main: {evaluator: capacity, demand: %s, vary: %s}
    """


def points(tmp_path, variation, demand="any"):
    return run_case(tmp_path, CASE % (demand, variation))["analyses"]["main"]["vary"][0]["points"]


@pytest.mark.parametrize(
    ("variation", "demand", "expected"),
    [
        ("{parameter: topology.links.b.availability, values: [0, 50%, 1]}", "any", [0.6, 0.75, 0.9]),
        (
            "{parameter: topology.links.a.1.unavailability, values: [0, 0.4]}",
            "any",
            [2 / 3 + 0.3, 0.4 + 0.18],
        ),
        ("{parameter: topology.links.*.availability, values: [0.6]}", "fixed", [0.36]),
        (
            "{parameter: topology.nodes.*.availability, range: {from: 0.5, to: 1, steps: 3}}",
            "fixed",
            [0.81 / 8, 0.81 * 0.75**3, 0.81],
        ),
        ("{parameter: topology.links.b.mttr, values: [0 h, 9 h]}", "fixed", [0.9, 0.45]),
        (
            "{parameter: demands.any.amount, range: {from: 1 Gb/s, to: 4 Gb/s, steps: 4}}",
            "any",
            [0.99, 0.87, 0.54, 0],
        ),
        ("{parameter: demands.fixed.from.A, values: [0, 1 Gb/s, 2 Gb/s]}", "fixed", [0, 0.81, 0.6]),
        ("{parameter: [topology, links, b, capacity], values: [2 Gb/s]}", "any", [0.96]),
    ],
)
def test_each_point_has_the_answer_for_its_value(tmp_path, variation, demand, expected):
    assert [point["reliability"] for point in points(tmp_path, variation, demand)] == pytest.approx(expected)


def test_a_log_scale_spaces_the_nines(tmp_path):
    found = points(
        tmp_path,
        "{parameter: topology.links.b.availability, range: {from: 90%, to: 99.99%, steps: 4, scale: log}}",
    )
    assert [(point["label"], point["value"]) for point in found] == [
        ("90%", 0.9),
        ("99%", 0.99),
        ("99.9%", 0.999),
        ("99.99%", 0.9999),
    ]


def test_points_that_change_only_probabilities_need_no_new_search(tmp_path, monkeypatch):
    monkeypatch.setattr(vary, "evaluators", None)
    assert (
        len(points(tmp_path, "{parameter: topology.links.b.availability, range: {from: 0.5, to: 0.99}}"))
        == 11
    )


@pytest.mark.parametrize(
    ("variation", "message"),
    [
        ("{parameter: topology.links.c.availability, values: [1]}", "'c'"),
        ("{parameter: topology.links.b.availabilty, values: [1]}", "did you mean 'availability'"),
        ("{parameter: topology.links.b.availability, values: [99]}", "99"),
        ("{parameter: topology.links.b.availability}", "'values' or 'range'"),
        ("{parameter: title, values: [1]}", "not a number that this analysis depends on"),
        ("{parameter: demands.fixed.from.A, values: [3 Gb/s]}", "no rest"),
        ("{parameter: demands.any.amount, values: [3]}", "unit"),
    ],
)
def test_a_bad_parameter_is_refused_at_its_line(tmp_path, variation, message):
    with pytest.raises(netrel.CaseError, match=f"case.yaml:12:.*{message}"):
        netrel.load(write_case(tmp_path, CASE % ("any", variation)))


@dataclass(frozen=True)
class ElementWithNewKey(Element):
    new_key: int = 0


@dataclass(frozen=True)
class NetworkWithNewKey(Network):
    new_key: int = 0


@pytest.mark.parametrize(
    ("of_link", "of_network", "evaluations"),
    [({}, {}, 0), ({"label": "x"}, {}, 0), ({"new_key": 1}, {}, 1), ({}, {"new_key": 1}, 1)],
)
def test_a_point_that_changes_a_new_field_is_evaluated_afresh(
    tmp_path, monkeypatch, of_link, of_network, evaluations
):
    case = netrel.load(
        write_case(tmp_path, CASE % ("any", "{parameter: topology.links.b.availability, values: [0.5]}"))
    )
    analysis = case.analyses["main"]
    (variation,) = analysis.vary
    (point,) = variation.points

    def extended(network, of_link, of_network):
        elements = {**network.elements, "b": ElementWithNewKey(**vars(network.links["b"]) | of_link)}
        return NetworkWithNewKey(elements, network.directed, network.has_units, **of_network)

    network = extended(case.network, {}, {})
    answer = vary.evaluators.answer(network, analysis)
    calls = []
    monkeypatch.setattr(vary.evaluators, "answer", lambda *given: calls.append(given) or answer)
    point = replace(point, network=extended(point.network, of_link, of_network))
    vary.vary(network, analysis, replace(variation, points=(point,)), answer)
    assert len(calls) == evaluations
