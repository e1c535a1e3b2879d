import random
from functools import partial
from itertools import product

import pytest

import netrel
from netrel.evaluators import answer
from netrel.model.case import Analysis
from netrel.model.network import NEVER_FAILS
from netrel.model.questions import RingQuestion
from tests import brute_force as brute
from tests.support import run_case, write_case


def ring_case(size, terminals, node="{availability: 0.9}", extra_links="", port=0.995):
    stations = [f"D{index}" for index in range(size)]
    spans = ", ".join(f"s{i}: {{ends: [D{i}, D{(i + 1) % size}]}}" for i in range(size))
    return f"""
        netrel: 1
        topology:
          defaults: {{node: {node}, link: {{availability: 0.97}}}}
          nodes: [{", ".join(stations)}, S]
          links: {{{spans}, drop: {{ends: [S, D1]}}, {extra_links}}}
        analyses:
          main: {{evaluator: dual-ring, ring: [{", ".join(stations)}], port: {{availability: {port}}}, terminals: [{", ".join(terminals)}]}}
        """


def papers_formula(size, stops, p=0.9, dl=0.97, dp=0.995):
    if len(stops) == 1:
        return p * dp**2
    gaps = [(after - before) % size for before, after in zip(stops, stops[1:] + stops[:1], strict=True)]
    wrapped = sum(
        p ** (size - s + 1) * dl ** (2 * (size - s)) * dp ** (2 * (size - s + 1))
        - p**size * dl ** (2 * size - s) * dp ** (2 * size)
        for s in gaps
    )
    return p**size * dl**size * dp ** (2 * size) + wrapped


@pytest.mark.parametrize("stops", [[0], [0, 1], [0, 4], [0, 3, 6], [1, 2, 7], list(range(9))])
def test_equal_stations_follow_the_papers_equations(tmp_path, stops):
    main = run_case(tmp_path, ring_case(9, [f"D{stop}" for stop in reversed(stops)]))["analyses"]["main"]
    assert main["reliability"] == pytest.approx(papers_formula(9, stops), rel=1e-12)
    assert len(main["circuits"]) == (len(stops) + 1 if len(stops) > 1 else 1)


def test_a_single_attached_terminal_needs_itself_a_port_its_link_and_its_station(tmp_path):
    main = run_case(tmp_path, ring_case(5, ["S", "D3"]))["analyses"]["main"]
    assert main["reliability"] == pytest.approx(0.9 * 0.995 * 0.97 * papers_formula(5, [1, 3]), rel=1e-12)
    assert {"S", "S (port 1)", "drop", "D1", "D3 (port 2)"} < set(main["single_points_of_failure"])


def test_the_curves_make_each_kind_perfect_in_turn(tmp_path):
    curves = run_case(tmp_path, ring_case(6, ["D0"]))["analyses"]["main"]["terminal_curves"]
    perfect = {"stations": {"p": 1}, "fibres": {"dl": 1}, "ports": {"dp": 1}}
    assert len(curves) == 7
    for curve in curves:
        options = {key: 1 for kind in curve["perfect"] for key in perfect[kind]}
        expected = [papers_formula(6, list(range(count)), **options) for count in range(1, 7)]
        assert [point["reliability"] for point in curve["points"]] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_unequal_stations_and_a_shared_duct_agree_with_brute_force(tmp_path, seed):
    rng = random.Random(seed)
    stations, spans = ([round(rng.uniform(0.6, 0.99), 2) for _ in range(4)] for _ in range(2))
    stops = rng.sample(range(4), rng.randint(2, 3))
    in_duct = rng.sample(range(4), 2)
    nodes = ", ".join(f"D{i}: {{availability: {p}}}" for i, p in enumerate(stations))
    links = ", ".join(
        f"s{i}: {{ends: [D{i}, D{(i + 1) % 4}], availability: {p}, via: [{'duct' * (i in in_duct)}]}}"
        for i, p in enumerate(spans)
    )
    result = run_case(
        tmp_path,
        f"""
        netrel: 1
        topology: {{nodes: {{{nodes}}}, links: {{{links}}}, risks: {{duct: {{availability: 0.8}}}}}}
        analyses: {{main: {{evaluator: dual-ring, ring: [D0, D1, D2, D3], terminals: [{", ".join(f"D{s}" for s in stops)}]}}}}
        """,
    )
    truth = 0
    chances = [*stations, *spans, *spans, 0.8]
    for state in product([False, True], repeat=13):
        up = state[:4]
        primary, secondary = (
            [state[at + i] and (state[12] or i not in in_duct) for i in range(4)] for at in (4, 8)
        )
        works = all(up) and all(primary)
        for start, length in product(range(4), range(2, 5)):
            arc = [(start + step) % 4 for step in range(length)]
            works |= (
                set(arc) >= set(stops)
                and all(up[i] for i in arc)
                and all(primary[i] and secondary[i] for i in arc[:-1])
            )
        weight = 1
        for is_up, chance in zip(state, chances, strict=True):
            weight *= chance if is_up else 1 - chance
        truth += weight * works
    assert result["analyses"]["main"]["reliability"] == pytest.approx(truth, rel=1e-11)


def test_a_link_across_the_ring_is_not_ignored_in_silence(tmp_path):
    result = run_case(tmp_path, ring_case(5, ["D0", "D2"], extra_links="chord: {ends: [D0, D2]}"))
    assert "chord" in result["warnings"][0]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("twin: {ends: [D0, D1]}", "between 'D0' and 'D1', and has 2"),
        ("second: {ends: [S, D3]}", "has 2 links to it"),
    ],
)
def test_what_is_not_a_dual_ring_is_refused(tmp_path, extra, message):
    with pytest.raises(netrel.CaseError, match=message):
        netrel.load(write_case(tmp_path, ring_case(5, ["S", "D0"], extra_links=extra)))


def test_a_ring_with_perfect_fibres_and_ports_still_has_cuts(tmp_path):
    text = ring_case(4, ["D0", "D2"], port=1).replace("0.97", "1")
    cuts = run_case(tmp_path, text)["analyses"]["main"]["cuts"]
    assert [cut["elements"] for cut in cuts] == [["D0"], ["D2"], ["D1", "D3"]]


@pytest.mark.parametrize("seed", range(10))
def test_k_of_n_risks_agree_with_brute_force(seed):
    stations = ("D0", "D1", "D2", "D3")
    plain = brute.from_ends(stations, list(zip(stations, (*stations[1:], "D0"), strict=True)), 0)
    network = brute.with_rules(seed, plain, closed=0, feeds=4)
    terminals = stations[: 2 + seed % 2]
    question = RingQuestion(stations, tuple(network.links), terminals, {}, NEVER_FAILS)
    found = answer(network, Analysis("main", "dual-ring", question))
    # Only risks fail, and each cuts both fibres, so the ring works just when its terminals are connected.
    works = partial(brute.connected, network, terminals=terminals)
    assert found.estimate.unreliability == pytest.approx(brute.failure(network, works), rel=1e-12)
    sets = [down for _, down, _ in brute.states(network)]
    assert found.is_down(sets) == [not works(down) for down in sets]
    whole = brute.failure(network, lambda down: len(brute.working(network, down)[1]) == 4)
    assert found.details["circuits"][0]["reliability"] == pytest.approx(1 - whole)


def test_a_ring_station_must_carry_transit(tmp_path):
    case = ring_case(4, ["D0", "S"]).replace(
        "nodes: [", "groups: {closed: {match: [NAME], transit: false}}\n          nodes: ["
    )
    assert run_case(tmp_path, case.replace("NAME", "S"))["analyses"]["main"]["own_traffic_only"] == [
        "D0",
        "S",
    ]
    with pytest.raises(netrel.CaseError, match="'transit: false' cannot hold for D2"):
        run_case(tmp_path, case.replace("NAME", "D2"))


def test_a_long_ring_lists_ten_of_its_thousands_of_equal_cuts(tmp_path):
    main = run_case(
        tmp_path, ring_case(70, [f"D{index}" for index in range(70)], node="{availability: 1}", port=1)
    )["analyses"]["main"]
    assert main["reliability"] == pytest.approx(papers_formula(70, list(range(70)), p=1, dp=1))
    assert main["cuts_complete"]
    assert [cut["probability"] for cut in main["cuts"]] == pytest.approx([0.03**2] * 10)
    for first, second in (cut["elements"] for cut in main["cuts"]):
        assert first.split()[0] != second.split()[0] and "primary" in first + second
