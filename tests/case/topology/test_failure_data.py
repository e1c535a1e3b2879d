import math

import pytest

import netrel
from tests.support import run_case, write_case

CASE = """
    netrel: 1
    topology:
      defaults: {link: {%s}}
      nodes: {A: {position: [0, 0]}, B: {position: [90, 0]}}
      risks: {duct: {availability: 0.5}}
      links:
        AB: {ends: [A, B], %s}
    """
LOG = """
    outages:
      window: {from: 2026-01-01, to: 2026-01-02}
      records: [{element: %s, start: 2026-01-01 06:00, end: 2026-01-01 12:00}]
    """


def link(tmp_path, own, defaults="", log=""):
    return run_case(tmp_path, CASE % (defaults, own) + log)["elements"]["AB"]


@pytest.mark.parametrize(
    ("own", "down"),
    [
        ("availability: 0.999", 1e-3),
        ("availability: 99.9999999999999999%", 1e-18),
        ("unavailability: 1e-9", 1e-9),
        ("mtbf: 5.625 h, mttr: 15 min", 0.25 / 5.875),
        ("fit: 1000, mttr: 1 d", 24 / (1e6 + 24)),
        ("failures: 128, over: 720 h, mttr: 15 min", 0.25 / 5.875),
        ("failures: 0, over: 1 y, mttr: 4 h", 0),
        ("km_per_cut_year: 450, length: 900, mttr: 12 h", 12 / (4380 + 12)),
        ("km_per_cut_year: 450, mttr: 12 h", 12 / (8760 * 450 / (6371 * math.pi / 2) + 12)),
        ("mtbf: 40 y, mission: 20 y", 1 - math.exp(-0.5)),
        ("fit: 1e-9, mission: 1 h", 1e-18),
        ("states: {0: 0.001, 10: 0.019, 20: 0.98}", 1e-3),
    ],
)
def test_every_way_to_state_a_figure(tmp_path, own, down):
    found = link(tmp_path, own)
    assert (found["unavailability"], found["source"]) == (pytest.approx(down, rel=1e-12, abs=0), "given")
    assert found["availability"] == pytest.approx(1 - down)


@pytest.mark.parametrize(
    ("own", "defaults", "log", "source", "down"),
    [
        ("availability: 0.9", "availability: 0.8", LOG % "AB", "given", 0.1),
        ("", "availability: 0.8", LOG % "AB", "outages", 0.25),
        ("", "availability: 0.8", LOG % "A", "defaults", 0.2),
        ("via: [duct]", "availability: 0.8", "", "defaults", 0.2),
        ("", "", LOG % "A", "outage-free", 0),
        ("via: [duct]", "", "", "never-fails", 0),
        ("mtbf: 3 h", "mtbf: 1 y, mttr: 1 h", "", "given", 0.25),
        ("mttr: 3 h", "mtbf: 1 h, mttr: 1 h", "", "defaults", 0.75),
        ("availability: 0.9", "mtbf: 1 y, mission: 1 h", "", "given", 0.1),
    ],
)
def test_own_figure_then_the_log_then_the_defaults(tmp_path, own, defaults, log, source, down):
    found = link(tmp_path, own, defaults, log)
    assert (found["source"], found["unavailability"]) == (source, pytest.approx(down))


def test_logged_outages_that_a_figure_overrides_get_a_warning(tmp_path):
    assert (
        "using the stated availability, not the outage log, for 'AB'"
        in run_case(tmp_path, CASE % ("", "availability: 0.9") + LOG % "AB")["warnings"][0]
    )


def test_an_availability_with_a_repair_time_implies_the_up_time(tmp_path):
    assert link(tmp_path, "availability: 0.99, mttr: 2 h")["mtbf_hours"] == pytest.approx(198)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ("", "has no failure data"),
        ("availability: 99.9", "%"),
        ("availability: -0.1", "-0.1"),
        ("availability: .nan", "nan"),
        ("availability: ", "has no value"),
        ("availability: 0.9, unavailability: 0.1", "two figures"),
        ("availability: 0.9, mission: 1 y", "two figures"),
        ("mtbf: 1 y, mttr: 1 h, mission: 1 y", "two figures"),
        ("mtbf: 1 y", "add 'mttr'"),
        ("mttr: 1 h", "add 'mtbf'"),
        ("mtbf: 100, mttr: 1 h", "unit"),
        ("mtbf: 0 h, mttr: 1 h", "above 0"),
        ("failures: 3, mttr: 1 h", "'over'"),
        ("states: {0: 0.1, 1: 0.8}", "sum to 0.9"),
        ("states: {1G: 0.5, 1000M: 0.5}", "twice"),
        ("states: {0: 0.1, 2: 0.9}, capacity: 3", "best of its 'states'"),
        ("availability: 0.9, via: [dcut]", "did you mean 'duct'"),
        ("availability: 0.9, via: [duct, duct]", "twice"),
    ],
)
def test_a_bad_figure_is_refused_at_its_line(tmp_path, own, message):
    with pytest.raises(netrel.CaseError, match=f"case.yaml:7:.*{message}"):
        netrel.load(write_case(tmp_path, CASE % ("", own)))


def test_a_logged_link_takes_its_capacities_from_default_states(tmp_path):
    found = link(tmp_path, "", "states: {0: 0.2, 1: 0.2, 2: 0.6}", LOG % "AB")
    assert [state["probability"] for state in found["states"]] == pytest.approx(
        [0.25, 0.75 / 4, 0.75 * 3 / 4]
    )
