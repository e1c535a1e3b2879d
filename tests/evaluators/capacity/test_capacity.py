import random
from dataclasses import replace
from fractions import Fraction

import pytest

import netrel
from netrel.evaluators import answer
from netrel.model.case import Analysis
from netrel.model.questions import CapacityQuestion, Demand
from netrel.runtime.shipped import shipped
from tests import brute_force as brute
from tests.support import run_case


def ask(network, demand, **options):
    return answer(network, Analysis("main", "capacity", CapacityQuestion(demand), **options))


def triangle(capacities):
    network = brute.from_ends("abc", [("a", "b"), ("b", "c"), ("a", "c")], 0.1)
    links = {name: replace(network.links[name], capacity=size) for name, size in capacities.items()}
    return replace(network, elements=network.elements | links)


def below(distribution, amount):
    return sum(chance for flow, chance in distribution.items() if flow < amount)


@pytest.mark.parametrize("seed", range(70))
def test_both_methods_and_the_curve_agree_with_brute_force(seed):
    network = brute.random_network(
        seed, nodes=(3, 5), links=(4, 8), capacities=True, directed=seed % 4 == 0, trials=6
    )
    demand = brute.random_demand(seed, network)
    distribution = brute.flow_distribution(network, demand)
    for method in ("sweep", "paths"):
        found = ask(network, demand, method=method)
        assert (found.method, found.estimate.accuracy) == (method, "exact")
        assert found.estimate.unreliability == pytest.approx(
            below(distribution, demand.amount), rel=1e-10, abs=0
        )
    curve = {point["amount"]: point["unreliability"] for point in found.details.get("curve", [])}
    assert curve.keys() >= distribution.keys() - {0}
    assert curve == pytest.approx({amount: below(distribution, amount) for amount in curve}, rel=1e-10, abs=0)
    rng = random.Random(seed)
    sets = [frozenset(rng.sample(list(network.elements), 2)) for _ in range(10)]
    assert found.is_down(sets) == [brute.max_flow(network, down, demand) < demand.amount for down in sets]


def test_capacities_with_many_digits_are_rounded_both_ways():
    odd = {"a-b": Fraction(10**20 + 1, 10**20), "b-c": Fraction(2), "a-c": Fraction(1, 3)}
    network = triangle(odd)
    estimate = ask(network, Demand("d", {"a": None}, {"c": None}, Fraction(5, 4))).estimate
    assert estimate.unreliability == pytest.approx(1 - 0.9**3)


def test_bounds_from_rounding_keep_the_assumption_of_independent_risks():
    """The two routes add up to the demand exactly, so only the rounding up carries it."""
    slight = Fraction(1, 10**25)
    odd = {"a-b": Fraction(1, 2) + slight, "a-c": Fraction(1, 2) - slight}
    network = triangle(odd)
    found = ask(network, Demand("d", {"a": None}, {"c": None}, Fraction(1)), shared_risks="independent")
    assert (found.estimate.low, found.estimate.high) == pytest.approx((1 - 0.9**3, 1))
    assert any("Each use of a risk fails by itself" in sentence for sentence in found.assumptions)


def test_paths_refuses_a_mesh_and_names_the_method_to_use():
    demand = Demand("d", {"0_0": None}, {"6_6": None}, Fraction(2))
    with pytest.raises(netrel.CaseError, match="use 'method: sweep'"):
        ask(brute.grid(7, 0.1), demand, method="paths")


def test_a_demand_of_nothing_is_always_carried_and_one_too_large_never():
    network = brute.from_ends("ab", [("a", "b")], 0.1)
    figures = [
        ask(network, Demand("d", {"a": None}, {"b": None}, Fraction(n))).estimate.reliability
        for n in (0, 1, 2)
    ]
    assert figures == [1, 0.9, 0]


@pytest.fixture(scope="module")
def twaren():
    return {
        name: netrel.evaluate(netrel.load(shipped("cases") / f"twaren_{name}_source.yaml")).analyses
        for name in ("single", "two")
    }


@pytest.mark.parametrize(
    ("case", "suffix", "figures"),
    [
        ("single", "_published", [0.9986, 0.9710, 0.7815, 0.2887]),
        ("single", "", [0.9567, 0.9346, 0.6454, 0.4456]),
        ("two", "_published", [0.9999, 0.9976, 0.9707, 0.8195, 0.4140]),
        ("two", "", [0.9763, 0.9739, 0.8579, 0.6806, 0.5473]),
    ],
)
def test_twaren_gives_the_papers_figures_and_the_corrected_ones(twaren, case, suffix, figures):
    found = [point["reliability"] for point in twaren[case][f"d{4 * len(figures)}{suffix}"]["curve"]]
    assert found == pytest.approx(figures, abs=5e-5)


def test_twarens_working_has_the_papers_counts(twaren):
    def counts(analysis):
        splits = analysis["working"]["splits"]
        return {tuple(row["split"].values()): (row["flow_vectors"], row["boundary_points"]) for row in splits}

    single = {}
    for amount in (4, 8, 12, 16):
        single |= counts(twaren["single"][f"d{amount}_published"])
    assert single == {(4,): (10, 10), (8,): (23, 18), (12,): (16, 10), (16,): (2, 1)}
    twenty = twaren["two"]["d20_published"]
    assert counts(twenty) == {
        (0, 20): (0, 0),
        (4, 16): (4, 1),
        (8, 12): (24, 8),
        (12, 8): (30, 9),
        (16, 4): (2, 1),
        (20, 0): (0, 0),
    }
    assert [path["source"] for path in twenty["working"]["paths"]] == ["TP"] * 10 + ["HC"] * 10


def test_units_mix_freely(tmp_path):
    result = run_case(
        tmp_path,
        """
        netrel: 1
        topology:
          nodes: [A, B]
          links:
            fast: {ends: [A, B], capacity: 10G, availability: 99.9%}
            slow: {ends: [A, B], capacity: 2.5 Gbps, unavailability: 1e-2}
            stm1: {ends: [A, B], capacity: 155 Mb/s, mtbf: 99 h, mttr: 60 min}
        demands: {backup: {from: A, to: B, amount: 2.6 Gb/s}}
        analyses: {sweep: {evaluator: capacity, demand: backup}, paths: {evaluator: capacity, demand: backup, method: paths}}
        """,
    )
    for analysis in result["analyses"].values():
        assert analysis["unreliability"] == pytest.approx(0.001 * (1 - 0.99**2), rel=1e-12)
        assert analysis["settings"]["amount"] == 2.6e9


@pytest.mark.parametrize("seed", range(30))
def test_a_demand_that_fits_on_every_link_agrees_with_brute_force(seed):
    network = brute.random_network(
        seed, nodes=(4, 6), links=(6, 9), capacities=True, directed=seed % 3 == 0, trials=6
    )
    demand = brute.random_demand(seed, network)
    demand = Demand(
        "d", dict.fromkeys(demand.sources), dict.fromkeys(demand.sinks), Fraction(1), demand.transit
    )
    truth = below(brute.flow_distribution(network, demand), 1)
    assert ask(network, demand).estimate.unreliability == pytest.approx(truth, rel=1e-10, abs=0)


def test_such_a_demand_keeps_proven_bounds_on_a_mesh_too_wide_for_cut_tables():
    demand = Demand("d", {"0_0": None}, {"16_16": None}, Fraction(1))
    estimate = ask(brute.grid(17, 1e-4), demand).estimate
    assert estimate.accuracy == "bounded"
    assert estimate.unreliability == pytest.approx(2e-8, rel=1e-3)  # either corner's two links


def test_thirds_that_a_spreadsheet_printed_stay_exact(tmp_path):
    text = """
        netrel: 1
        topology:
          defaults: {link: {availability: 0.9}}
          nodes: [A, B]
          links: {a: {ends: [A, B], capacity: 0.3333333333333333}, b: {ends: [A, B], capacity: 0.6666666666666667}}
        demands: {d: {from: A, to: B, amount: 1}}
        analyses: {main: {evaluator: capacity, demand: d}}
        """
    main = run_case(tmp_path, text)["analyses"]["main"]
    assert (main["accuracy"], main["reliability"]) == ("exact", pytest.approx(0.81))
