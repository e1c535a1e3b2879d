"""What the report and the terminal say of a routing analysis."""

import pytest

from netrel.report import routing
from tests.evaluators.routing.reference_router import as_yaml, random_case
from tests.evaluators.routing.test_routing import square
from tests.support import netrel_command, run_case, write_case


def test_the_worst_overload_the_growth_and_the_capacity_to_add(tmp_path):
    result = run_case(tmp_path, square(keys="target: 99.9%"))
    assert routing.findings("main", result) == [
        "2 of 4 single failures overload a link. At worst, losing AB takes AC from 75% to 150%.",
        "The target would be met if all traffic were to fall by 34%.",
    ]
    assert routing.advice("main", result)[0].startswith("Raise the capacity of AC to 6,")


def test_a_network_with_room_to_spare(tmp_path):
    result = run_case(tmp_path, square(3))
    assert routing.findings("main", result) == [
        "No single failure overloads a link. At worst, losing AB takes AC from 38% to 75%.",
        "Traffic can grow by 33% before a single failure overloads a link.",
    ]
    assert routing.advice("main", result) == []


def test_more_capacity_would_change_a_metric_from_the_reference_bandwidth(tmp_path):
    stated = square().replace("topology:", "topology:\n  reference_bandwidth: 40")
    derived = stated.replace("metric: 10, ", "").replace("[A, B]", "[A, B], metric: 10")
    for text, warned in (stated, False), (derived, True):
        (advice,) = routing.advice("main", run_case(tmp_path, text))
        assert ("State the metrics first" in advice) == warned


def test_a_bundle_that_cannot_lose_a_member_is_named(tmp_path):
    result = run_case(
        tmp_path,
        square(3)
        .replace("capacity: 4", "capacity: 2, members: 2")
        .replace("[data], ", "[data], max_utilization: 70%"),
    )
    assert routing.findings("main", result)[1].startswith(
        "AC overloads when it loses part of its own capacity"
    )


@pytest.mark.parametrize(
    ("utilization", "shown"), [(0.874, "87%"), (0.9, "90%"), (0.9004, "90.04%"), (12.5, "1,250%")]
)
def test_rounding_does_not_hide_an_overload(utilization, shown):
    assert routing.percentage(utilization, 0.9) == shown


def test_the_capacity_needed_is_rounded_up():
    assert routing.capacity_needed({"capacity_needed": 100.01e9}, "bit/s") == "101 Gb/s"
    assert routing.capacity_needed({"capacity_needed": 0.7}, None) == "0.7"


@pytest.mark.parametrize(
    ("seed", "keys"),
    [
        (0, {}),
        (1, {"explain": False}),
        (2, {"method": "sample", "effort": 1e-3}),
        (3, {"effort": 1e-7}),
        (4, {"target": 0.1}),
    ],
)
def test_the_report_answers_the_four_questions(tmp_path, seed, keys):
    case = random_case(seed, 100)
    case["analyses"]["main"] |= {"target": 0.9} | keys
    path = write_case(tmp_path, as_yaml(case).replace('"l0"', '"<b>l0"'))
    assert netrel_command("report", path, "--out", tmp_path / "out").exit_code == 0
    page = (tmp_path / "out/report.html").read_text()
    for heading in ("overloads which link", "each link needs", "traffic can grow", "worst flows"):
        assert f"{heading}</h4>" in page
    assert "<b>l0" not in page
