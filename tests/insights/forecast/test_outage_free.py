"""The warning where a verdict or a change rests on an element that is perfect for want of an outage."""

import math

import pytest

from tests.support import netrel_command, run_case, write_case

LTE = ", lte: {ends: [A, B]}"


def case_text(target, backup=LTE, estimator="downtime", question="terminals: [A, B]"):
    return f"""
    netrel: 1
    topology: {{nodes: [A, B, C], links: {{wan: {{ends: [A, B]}}{backup}}}}}
    outages:
      estimator: {estimator}
      window: {{from: 2026-01-01, to: 2026-02-01}}
      records: [{{element: wan, start: 2026-01-10 10:00, end: 2026-01-10 14:00}}]
    analyses: {{main: {{evaluator: connectivity, {question}, target: {target}}}}}
    """


def test_a_verdict_that_rests_on_a_quiet_backup_is_warned_of(tmp_path):
    result = run_case(tmp_path, case_text("99.999%"))
    main, (warning,) = result["analyses"]["main"], result["warnings"]
    assert (main["unreliability"], main["verdict"]) == (0, "met")
    backup = 10 / (1 + 10 / 0.75) * (4 + math.exp(1.6**2 / 2)) / 2 / 744
    assert main["outage_free"]["pooled_unreliability"] == pytest.approx(4 / 744 * backup / (1 + backup))
    assert main["outage_free"]["elements"] == ["lte"]
    assert warning.startswith("main: lte counts as perfect")
    assert "would not be met; set 'estimator: pooled'" in warning


def test_a_target_that_holds_either_way_is_said_to(tmp_path):
    assert "would still be met" in run_case(tmp_path, case_text("99.9%"))["warnings"][0]


def test_a_site_is_named_with_its_quiet_link(tmp_path):
    result = run_case(tmp_path, case_text("99.999%", question="sites: [A], any_of: [B]"))
    assert result["analyses"]["main"]["sites"]["A"]["outage_free"]["elements"] == ["lte"]
    assert "A would not meet the target" in result["warnings"][0]


@pytest.mark.parametrize("keys", [{"backup": ", spur: {ends: [B, C]}"}, {"estimator": "pooled"}])
def test_nothing_is_said_where_no_perfect_element_matters(tmp_path, keys):
    result = run_case(tmp_path, case_text("99%", **keys))
    assert "outage_free" not in result["analyses"]["main"]
    assert result["warnings"] == []


def test_a_diff_that_rests_on_a_new_link_says_so(tmp_path):
    old = write_case(tmp_path, case_text("99%", backup=""), "old.yaml")
    new = write_case(tmp_path, case_text("99%"), "new.yaml")
    changed, same = (" ".join(netrel_command("diff", one, new, "-j", 1).output.split()) for one in (old, new))
    assert "This change rests on lte being perfect" in changed
    assert "This change rests" not in same
