import math
from collections import defaultdict
from fractions import Fraction
from itertools import product

import pytest

from netrel.model.bundles import bundled
from netrel.model.network import NEVER_FAILS, Bundle, Element, FailureData

LINK = Element("lag", "link", NEVER_FAILS, ends=("A", "B"))


@pytest.mark.parametrize("up", [0.0, 0.7, 1.0])
@pytest.mark.parametrize(("members", "least"), [(2, 1), (4, 3), (3, 3)])
@pytest.mark.parametrize("states", [((10, 1.0),), ((4, 0.25), (10, 0.75))])
def test_the_states_are_those_of_every_combination_of_members(up, members, least, states):
    outcomes = [(0, 1 - up), *((capacity, up * share) for capacity, share in states)]
    expected = defaultdict(float)
    for each in product(outcomes, repeat=members):
        working = [capacity for capacity, _ in each if capacity]
        expected[sum(working) if len(working) >= least else 0] += math.prod(chance for _, chance in each)
    member = FailureData(up, 1 - up, "given", "")
    link = bundled(LINK, Bundle(members, least, member, tuple((Fraction(c), p) for c, p in states)))
    assert link.capacity == 10 * members
    assert {c: p for c, p in link.states if p} == pytest.approx({c: p for c, p in expected.items() if p})


def test_a_pair_is_repaired_twice_as_fast_and_a_series_fails_twice_as_often():
    member = FailureData(0.99, 0.01, "given", "", mtbf_hours=396, mttr_hours=4)
    assert bundled(LINK, Bundle(2, 1, member)).failure_data.mttr_hours == pytest.approx(2)
    assert bundled(LINK, Bundle(2, 2, member)).failure_data.mtbf_hours == pytest.approx(198)


def test_a_tiny_unavailability_keeps_its_digits():
    link = bundled(LINK, Bundle(4, 1, FailureData(1 - 1e-9, 1e-9, "given", "")))
    assert link.failure_data.unavailability == pytest.approx(1e-36, rel=1e-12, abs=0)
