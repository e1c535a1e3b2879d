"""The pooled estimator, against the formulas worked by hand on invented logs."""

import math
from dataclasses import replace

import pytest

from netrel.model.network import FailureData, Network
from netrel.model.problems import CaseError
from netrel.outages.pooling import pooled_estimates
from tests.insights.simulated_logs import DAY, HOUR, logged_case
from tests.support import run_case

HOURS = 2400  # in the window of 100 days
DEFAULT_HOURS = math.exp(1.6**2 / 2)


def pooled(folder, links, outages, groups="", keys=""):
    """`links` has each link's figure, and `outages` the hours of each one's outages, a day apart."""
    rows = [
        f"{{element: {name}, start: 2026-01-{day + 1:02} 00:00, duration: {hours} h}}"
        for name, lengths in outages.items()
        for day, hours in enumerate(lengths)
    ]
    table = ", ".join(f"{name}: {{ends: [A, B], {figure}}}" for name, figure in links.items())
    text = f"""
    netrel: 1
    topology: {{nodes: [A, B], links: {{{table}}}, groups: {{{groups}}}}}
    outages: {{estimator: pooled, window: {{from: 2026-01-01, to: 2026-04-11}}, records: [{", ".join(rows)}], {keys}}}
    """
    return run_case(folder, text)


def unavailability(count, hours, seen):
    expected = count * hours / HOURS
    return pytest.approx(expected / (1 - seen / HOURS + expected))


def test_counts_that_scatter_widely_give_a_weak_prior(tmp_path):
    found = pooled(tmp_path, dict.fromkeys("abcd", ""), {"a": [2] * 6, "b": [2] * 2})["elements"]
    mean = 8.5 / 4
    shape = mean**2 / (8 - mean)  # the counts 6, 2, 0, 0 have a variance of 8
    length = (16 + DEFAULT_HOURS) / 9
    assert found["c"]["unavailability"] == unavailability(shape / (1 + shape / mean), length, 0)
    assert found["a"]["unavailability"] == unavailability(
        (shape + 6) / (1 + shape / mean), (12 + 5 * length) / 11, 12
    )
    assert (found["c"]["source"], found["c"]["outages"]) == ("pooled", 0)
    assert found["c"]["basis"] == "no outage in 100 d, pooled over 4 links"
    assert found["A"]["source"] == "never-fails"


def test_counts_within_poisson_noise_give_the_strongest_prior(tmp_path):
    found = pooled(tmp_path, dict.fromkeys("ab", ""), {"a": [4]})["elements"]
    assert found["b"]["unavailability"] == unavailability(10 / (1 + 10 / 0.75), (4 + DEFAULT_HOURS) / 2, 0)


def test_a_group_is_pooled_apart_from_the_rest(tmp_path):
    links, outages = dict.fromkeys(["lte1", "lte2", "fibre"], ""), {"lte1": [2] * 9}
    found = pooled(tmp_path, links, outages, groups="lte: {match: ['lte*']}")["elements"]
    assert found["fibre"]["unavailability"] == unavailability(1 / (1 + 1 / 0.5), DEFAULT_HOURS, 0)
    assert "2 links of 'lte'" in found["lte2"]["basis"]


def test_a_stated_figure_is_the_prior(tmp_path):
    found = pooled(tmp_path, {"a": "mtbf: 2396 h, mttr: 4 h"}, {"a": [10] * 5})["elements"]["a"]
    # One outage was expected and five were seen, so three; and half the lengths are its own. Five outages
    # have a geometric probability, with a mean of 1 if the stated figure is right and of 5 if it is wrong.
    right, wrong = 0.95 / 2**6, 0.05 * 5**5 / 6**6
    hours = (10 + (4 * right + (50 + DEFAULT_HOURS) / 6 * wrong) / (right + wrong)) / 2
    assert found["unavailability"] == unavailability((3 * right + 5 * wrong) / (right + wrong), hours, 50)
    assert found["stated_unavailability"] == pytest.approx(4 / HOURS)
    assert found["mttr_hours"] == pytest.approx(hours)


@pytest.mark.parametrize("outages", [2, 20])
def test_a_log_overturns_a_stated_figure_that_it_contradicts(tmp_path, outages):
    found = pooled(tmp_path, {"a": "availability: 99.999%, mttr: 4 h"}, {"a": [4] * outages})["elements"]["a"]
    assert found["unavailability"] == pytest.approx(4 * outages / HOURS, rel=0.03)


FIVE_NINES = "availability: 99.999%, mttr: 4 h"


def quiet_among_peers(folder, outages):
    """The figures of ten links with one SLA, and of one with another. `l0` and `other` had no outage."""
    links = {f"l{number}": FIVE_NINES for number in range(10)} | {"other": "availability: 99.998%, mttr: 4 h"}
    return pooled(folder, links, outages, keys="covers: ['l*', other]")["elements"]


def test_a_quiet_element_is_judged_by_the_others_with_its_stated_figure(tmp_path):
    found = quiet_among_peers(tmp_path, {f"l{number}": [4] for number in range(1, 10)})
    # The nine had one outage each, so the prior is one outage, and its shape is 10.
    assert found["l0"]["unavailability"] == pytest.approx(10 / 11 * 4 / HOURS, rel=0.01)
    assert "worse record of other links with that figure" in found["l0"]["basis"]
    assert found["other"]["unavailability"] <= 2e-5


@pytest.mark.parametrize("outages", [{"l1": [4] * 30}, {f"l{number}": [0.01] for number in range(1, 10)}])
def test_neither_one_bad_peer_nor_brief_flaps_condemn_a_quiet_element(tmp_path, outages):
    assert quiet_among_peers(tmp_path, outages)["l0"]["unavailability"] <= 1e-5


def test_a_stated_figure_stays_overturned_under_recency_weights():
    # Two outages a year for three years weigh 0.6 in all, which by itself would prove little.
    spans = [(day * DAY, day * DAY + 4 * HOUR) for day in range(90, 1095, 182)]
    case = logged_case({"e0": spans}, window=1095 * DAY)
    stated = replace(case.network.links["e0"], failure_data=FailureData(1 - 1e-5, 1e-5, "given", "", None, 4))
    found = pooled_estimates(Network({**case.network.elements, "e0": stated}), case.log, 90 * DAY)["e0"]
    assert found.rate * 365 * DAY == pytest.approx(2, rel=0.1)


def test_an_overturned_figure_lends_no_repair_time(tmp_path):
    found = pooled(tmp_path, {"a": FIVE_NINES}, {"a": [0.5] * 20})["elements"]["a"]
    assert found["mttr_hours"] == pytest.approx((10 + 5 * (10 + DEFAULT_HOURS) / 21) / 25)


def test_a_quiet_log_leaves_a_good_stated_figure_nearly_as_it_is(tmp_path):
    found = pooled(tmp_path, {"a": "availability: 99.999%, mttr: 4 h"}, {}, keys="covers: [a]")["elements"]
    assert found["a"]["unavailability"] == unavailability(0.006 / 1.006, 4, 0)


@pytest.mark.parametrize(("hours", "warns"), [(0.5, True), (4, False)])
def test_a_repair_time_that_is_mostly_assumed_gets_a_warning(tmp_path, hours, warns):
    warnings = pooled(tmp_path, {"a": ""}, {"a": [hours]})["warnings"]
    assert any("of a rests mostly on an assumed 3.6 h" in warning for warning in warnings) == warns


@pytest.mark.parametrize("lengths", [[0.1] * 20, [20], [1, 1]])
@pytest.mark.parametrize("figure", ["availability: 99.9%", "availability: 99.9%, mttr: 20 h"])
def test_the_estimate_lies_between_the_stated_figure_and_the_log(tmp_path, figure, lengths):
    found = pooled(tmp_path, {"a": figure}, {"a": lengths})["elements"]["a"]["unavailability"]
    low, high = sorted([0.001, sum(lengths) / HOURS])
    assert low * (1 - 1e-9) <= found <= high * (1 + 1e-9)


SLAS = dict.fromkeys(["nf1", "nf2", "nf3"], "availability: 99%")


def test_an_element_that_the_log_does_not_name_keeps_its_stated_figure(tmp_path):
    result = pooled(tmp_path, SLAS, {"nf1": [1], "nf2": [1]})
    assert (result["elements"]["nf3"]["source"], result["elements"]["nf3"]["unavailability"]) == (
        "given",
        0.01,
    )
    assert any("nf3" in warning and "'covers'" in warning for warning in result["warnings"])


def test_a_link_built_since_the_log_is_not_advised_to_be_covered(tmp_path):
    result = pooled(tmp_path, SLAS | {"nf3": "availability: 99%, candidate: false"}, {"nf1": [1], "nf2": [1]})
    assert not any("'covers'" in warning for warning in result["warnings"])


def test_a_covered_element_with_no_row_had_no_outage(tmp_path):
    result = pooled(tmp_path, SLAS, {"nf1": [1], "nf2": [1]}, keys="covers: ['nf*']")
    assert (
        0 < result["elements"]["nf3"]["unavailability"] < result["elements"]["nf1"]["unavailability"] < 0.01
    )
    assert not any("'covers'" in warning for warning in result["warnings"])
    with pytest.raises(CaseError, match="'sc\\*' matches no element"):
        pooled(tmp_path, SLAS, {"nf1": [1]}, keys="covers: ['sc*']")


def test_an_element_that_was_never_up_stays_down_and_lends_no_repair_time(tmp_path):
    found = pooled(tmp_path, dict.fromkeys("ab", ""), {"a": [HOURS]})["elements"]
    assert found["a"]["unavailability"] == 1
    assert found["b"]["mttr_hours"] == pytest.approx(DEFAULT_HOURS)


def test_recency_weighs_the_outages_and_the_observed_time_alike():
    spans = [(0.0, HOUR), (90 * DAY - HOUR, 90 * DAY), (135 * DAY, 135 * DAY + HOUR)]
    case = logged_case({"e0": spans}, window=180 * DAY, gaps=[(90 * DAY, 135 * DAY)])
    found = pooled_estimates(case.network, case.log, 45 * DAY)["e0"]
    assert found.own.weights == pytest.approx([1 / 16, 1 / 4, 1 / 2], rel=1e-3)
    assert found.exposure.seconds == pytest.approx(45 * DAY / math.log(2) * (1 - 1 / 2 + 1 / 4 - 1 / 16))
