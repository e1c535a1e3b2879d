"""Capacity across a fabric that is too wide to sweep."""

import json
from itertools import combinations, product

import pytest

from tests.support import run_case


def test_a_fat_tree_has_proven_bounds_and_its_insights(tmp_path):
    ends = [(f"edge{pod}_{e}", f"agg{pod}_{a}") for pod, e, a in product(range(8), range(4), range(4))]
    ends += [(f"agg{pod}_{a}", f"core{a}_{c}") for pod, a, c in product(range(8), range(4), range(4))]
    topology = {
        "defaults": {"link": {"availability": 0.999, "capacity": 1}},
        "nodes": sorted({node for pair in ends for node in pair}),
        "links": {f"{a}-{b}": {"ends": [a, b]} for a, b in ends},
    }
    case = {
        "netrel": 1,
        "topology": topology,
        "demands": {"d": {"from": "edge0_0", "to": "edge7_0", "amount": 3}},
        "analyses": {"main": {"evaluator": "capacity", "demand": "d"}},
    }
    main = run_case(tmp_path, json.dumps(case))["analyses"]["main"]
    # Either end fails with two of its four uplinks down. Any other cut takes at least eight links.
    p, q = 0.999, 0.001
    one_end = 6 * q**2 * p**2 + 4 * q**3 * p + q**4
    low, high = main["unreliability_bounds"]
    assert (main["method"], main["accuracy"]) == ("boxes", "bounded")
    assert low <= one_end * (2 - one_end) <= high <= low * (1 + 1e-4)
    uplinks = [[f"edge{pod}_0-agg{pod}_{a}" for a in range(4)] for pod in (0, 7)]
    pairs = [list(pair) for own in uplinks for pair in combinations(own, 2)]
    assert len(main["cuts"]) == 10 and all(cut["elements"] in pairs for cut in main["cuts"])
    least, most = main["importance"][uplinks[0][0]]["birnbaum_bounds"]
    assert least <= 3 * q * p**2 * (1 - one_end) <= most
    assert most == pytest.approx(least, rel=1e-2)
