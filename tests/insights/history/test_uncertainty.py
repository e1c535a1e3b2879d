from dataclasses import replace

import pytest

from netrel.insights.history import uncertainty as module
from netrel.insights.history.uncertainty import element_intervals, uncertainty
from netrel.model.network import FailureData
from tests.insights.simulated_logs import (
    ANALYSIS,
    DAY,
    HOUR,
    NETWORKS,
    POOLED_NETWORKS,
    YEAR,
    Formula,
    coverage,
    logged_case,
    parallel,
    series,
    spur_and_ring,
)
from tests.support import run_case


def hourly(count, length=HOUR):
    return [(day * DAY, day * DAY + length) for day in range(count)]


def given(case, name, down):
    element = replace(case.network.elements[name], failure_data=FailureData(1 - down, down, "given", ""))
    return replace(case, network=replace(case.network, elements={**case.network.elements, name: element}))


@pytest.mark.parametrize("law", ["exponential", "log-normal 1"])
@pytest.mark.parametrize("network", NETWORKS)
def test_the_interval_covers_the_truth(network, law, monkeypatch):
    monkeypatch.setattr(module, "DRAWS", 300)
    logs = 200 if len(NETWORKS[network][1]) <= 2 else 40
    covered, _ = coverage(network, law, logs)
    assert covered >= 0.9 - 1.5 * (0.09 / logs) ** 0.5


@pytest.mark.parametrize("network", [name for name in POOLED_NETWORKS if "as long as" not in name])
def test_the_interval_covers_the_truth_under_pooling(network, monkeypatch):
    monkeypatch.setattr(module, "DRAWS", 300)
    covered, _ = coverage(network, "log-normal 1", 60, estimator="pooled")
    assert covered >= 0.9 - 1.5 * (0.09 / 60) ** 0.5


@pytest.mark.parametrize("network", [name for name in NETWORKS if name.startswith("one element")])
def test_an_elements_own_interval_covers_the_truth(network):
    assert coverage(network, "log-normal 1", 400, work=None)[0] >= 0.89


def test_a_long_series_gets_a_narrow_interval():
    assert coverage("series of 100, 2 each", "exponential", 5)[1] < 1.5


def test_no_outage_gives_the_rule_of_three():
    case = logged_case({"e0": []})
    assert element_intervals(case) == {"e0": (0, pytest.approx(2.9957 * 4 * HOUR / YEAR, rel=1e-4))}
    assert uncertainty(case, ANALYSIS, Formula(series, 1))["assumed_repair_minutes"] == 240


def test_a_series_with_no_outages_is_as_uncertain_as_one_element():
    case = logged_case({f"e{number}": [] for number in range(100)})
    interval = uncertainty(case, ANALYSIS, Formula(series, 100))["unreliability_interval"]
    assert interval == [0, pytest.approx(3 * 4 * HOUR / YEAR, rel=0.1)]


def test_a_parallel_pair_with_no_outages_is_not_perfect():
    # Each quiet element halves the other's missed outage. A gamma of shape ½ is Z² / 2, and the product of
    # two normal variables exceeds 2.182 in size one time in twenty.
    found = uncertainty(logged_case({"e0": [], "e1": []}), ANALYSIS, Formula(parallel, 2))
    assert found["unreliability_interval"] == [
        0,
        pytest.approx(2.182**2 / 4 * (4 * HOUR / YEAR) ** 2, rel=0.15),
    ]


def test_a_quiet_pool_narrows_an_elements_interval_to_half_a_missed_outage():
    case = logged_case({f"e{number}": [] for number in range(30)})
    assert element_intervals(case)["e0"] == (0, pytest.approx(1.96**2 / 2 * 4 * HOUR / YEAR, rel=1e-3))


def test_a_pooled_figure_lies_inside_its_interval():
    case = logged_case({"e0": [], "e1": hourly(200), "e2": hourly(200)}, estimator="pooled")
    low, high = uncertainty(case, ANALYSIS, Formula(series, 1))["unreliability_interval"]
    assert low <= case.network.failure_data["e0"].unavailability <= high
    assert element_intervals(case)["e0"][1] >= case.network.failure_data["e0"].unavailability > 0


def test_many_redundant_elements_do_not_hide_a_spur():
    case = logged_case({f"e{number}": [] for number in range(200)}, window=30 * DAY)
    found = uncertainty(case, ANALYSIS, Formula(spur_and_ring, 200))
    assert found["matters_most"] == "e0"
    assert found["unreliability_interval"][1] >= 0.9 * element_intervals(case)["e0"][1]


def test_equal_outages_come_near_the_exact_poisson_interval():
    low, high = element_intervals(logged_case({"e0": hourly(30)}))["e0"]
    assert low * YEAR / HOUR == pytest.approx(21.594, rel=1e-4)
    assert 40.691 < high * YEAR / HOUR < 41.2


def test_an_element_with_its_own_figure_only_shifts_the_interval():
    case = given(logged_case({"e0": [], "e1": hourly(3)}), "e1", 0.1)
    assert list(element_intervals(case)) == ["e0"]
    low, high = uncertainty(case, ANALYSIS, Formula(series, 2))["unreliability_interval"]
    assert low == pytest.approx(0.1)
    assert high - 0.1 == pytest.approx(0.9 * element_intervals(case)["e0"][1], rel=0.1)


def test_the_element_with_the_least_data_matters_most():
    case = logged_case({"e0": hourly(100), "e1": hourly(2)})
    assert uncertainty(case, ANALYSIS, Formula(parallel, 2))["matters_most"] == "e1"


def test_an_element_out_of_service_does_not_set_the_repair_time():
    intervals = element_intervals(logged_case({"dead": [(0.0, YEAR)], "quiet": [], "busy": hourly(20)}))
    assert intervals["dead"][1] == 1
    assert intervals["quiet"][1] < 4 * HOUR / YEAR


def test_an_element_that_was_always_down_still_gives_an_interval():
    found = uncertainty(logged_case({"e0": [(0.0, YEAR)], "e1": [(0.0, YEAR)]}), ANALYSIS, Formula(series, 2))
    assert 0 < found["unreliability_interval"][0] < found["unreliability_interval"][1] == 1


def test_a_costly_structure_is_screened():
    case = logged_case({"e0": hourly(3), "e1": hourly(5)})
    costly = Formula(parallel, 2, work=10**7)
    full, screened = uncertainty(case, ANALYSIS, Formula(parallel, 2)), uncertainty(case, ANALYSIS, costly)
    assert (full["method"], screened["method"]) == ("every-draw", "screened")
    assert costly.columns < 40
    assert screened["unreliability_interval"] == pytest.approx(full["unreliability_interval"], rel=0.3)
    assert coverage("ring of 20, 1 each", "log-normal 1", 60, work=10**7)[0] >= 0.85


def test_the_seed_decides_the_draws():
    case, structure = logged_case({"e0": hourly(3)}), Formula(series, 1)
    first, again, other = (uncertainty(case, replace(ANALYSIS, seed=seed), structure) for seed in (0, 0, 1))
    assert first == again != other


def test_nothing_is_claimed_without_logged_down_time():
    case = logged_case({"e0": hourly(3)})
    for other in (logged_case({"e0": hourly(3)}, estimator="longest-outage"), given(case, "e0", 0.1)):
        assert element_intervals(other) == {}
        assert uncertainty(other, ANALYSIS, Formula(series, 1)) is None


def test_a_case_keeps_the_interval_apart_from_the_bounds(tmp_path):
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology: {nodes: [A, B], links: {east: {ends: [A, B]}, west: {ends: [A, B]}}}
        outages:
          window: {from: 2026-01-01, to: 2026-02-01}
          records: [{element: east, start: 2026-01-05 10:00, end: 2026-01-05 12:00}]
        analyses: {main: {evaluator: connectivity, terminals: all}}
        """,
    )
    main = result["analyses"]["main"]
    assert main["unreliability_bounds"] == [0, 0]
    assert main["uncertainty"]["unreliability_interval"][1] > (2 / 744) ** 2
    assert result["elements"]["west"]["unavailability_interval"][1] > 2 / 744
