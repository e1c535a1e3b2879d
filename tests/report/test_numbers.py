import random
import re
from decimal import Decimal

import pytest

from netrel.report import numbers
from netrel.report.diff.changes import change
from tests.report.samples import figure


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (figure(0.586), "41.40%"),
        (figure(0.000123), "99.988%"),
        (figure(0.001004, target=0.999, verdict="missed"), "99.8996%"),
        (figure(0.001 + 1e-14, target=0.999, verdict="missed"), "< 99.9%"),
        (figure(0.00012, target=0.999879, verdict="met"), "99.988%"),
        (figure(0.0001251, target=0.999874, verdict="met"), "99.9875%"),
        (figure(0.002, 0.008), "99.20–99.80%"),
        (figure(0, 0.008), "≥ 99.20%"),
        (figure(0.12341, 0.12389), "87.6%"),
        (figure(1e-27), "> 99.9999999%"),
        (figure(0), "100%"),
        (figure(1), "0%"),
        (figure(1.0, reliability=1e-20), "1e-18%"),
        (figure(0, 1), "≥ 0%"),
    ],
)
def test_percent(given, shown):
    assert numbers.percent(given) == shown


def test_a_probability_has_the_four_places_of_the_literature():
    assert numbers.probability(figure(1 - 0.41401)) == "0.4140"


def test_whatever_the_bounds_the_text_agrees_with_them():
    draw = random.Random(1)
    for _ in range(3000):
        high = draw.choice([10 ** -draw.uniform(0, 14), 1 - 10 ** -draw.uniform(0, 14), 1.0])
        low = draw.choice([high, 0, high * (1 - 10 ** -draw.uniform(0, 9))])
        text = numbers.percent(figure(low, high))
        shown = [Decimal(part) for part in re.findall(r"[\d.]+(?:e-\d+)?", text)]
        least, most = (100 * (1 - Decimal(bound)) for bound in (high, low))
        noise = Decimal("1e-12")
        assert all(value < 100 for value in shown), text
        assert text != "0%" or low == 1
        if text[0] in ">≥":
            assert shown[0] <= least + noise
        elif text[0] in "<≤":
            assert shown[0] >= most - noise
        elif len(shown) == 2:
            assert shown[0] - noise <= least <= most <= shown[1] + noise
        else:
            last_place = Decimal(1).scaleb(shown[0].as_tuple().exponent) + noise
            assert abs(shown[0] - least) <= last_place and abs(shown[0] - most) <= last_place, text


@pytest.mark.parametrize(
    ("given", "nines", "downtime", "failure"),
    [
        (figure(0.001), "3.0", "8.76 h", "0.001"),
        (figure(0.00101), "2.9", "8.85 h", "0.00101"),
        (figure(1e-5), "5.0", "5.26 min", "1e-5"),
        (figure(1e-27), "27.0", "< 1 ms", "1e-27"),
        (figure(0.0001, 0.001), "3.0–4.0", "52 min to 8.8 h", "0.0001 to 0.001"),
        (figure(0, 0.001), "≥ 3.0", "≤ 8.8 h", "≤ 0.001"),
        (figure(0), "∞", "0", "0"),
        (figure(1), "0.0", "365 d", "1"),
        (figure(0.99999), "0.0", "365 d", "> 0.999"),
    ],
)
def test_other_forms(given, nines, downtime, failure):
    assert (numbers.nines(given), numbers.downtime(given), numbers.unreliability(given)) == (
        nines,
        downtime,
        failure,
    )


def test_a_share_is_all_or_nothing_only_if_it_is():
    shares = [numbers.share(value) for value in (0, 1e-9, 0.62, 0.996, 0.99996, 1, None)]
    assert shares == ["0%", "< 0.1%", "62%", "99.6%", "> 99.9%", "100%", "–"]


def test_amounts_take_their_unit():
    assert numbers.amount(2.5e9, "bit/s") == "2.5 Gb/s"
    assert numbers.amount(0.005, "s") == "5 ms"
    assert numbers.amount(14000.0) == "14,000"
    assert numbers.amount(25_000_000) == "25,000,000"


@pytest.mark.parametrize(
    ("old", "new", "direction", "text"),
    [
        (figure(0.01), figure(0.03), "worse", "fails 3 times as much"),
        (figure(0.01), figure(0.0075), "better", "fails 25% less"),
        (figure(1e-20), figure(2e-20), "worse", "fails 2 times as much"),
        (figure(0.01), figure(0.01 * (1 + 1e-14)), "same", "no change"),
        (figure(0.01, 0.02), figure(0.019, 0.05), "within bounds", "within the bounds"),
        (figure(0.01, 0.02), figure(0.04, 0.05), "worse", "fails about 3 times as much"),
        (figure(0), figure(1e-9), "worse", "can now fail"),
    ],
)
def test_a_change_counts_only_beyond_the_bounds(old, new, direction, text):
    assert (change(old, new).direction, change(old, new).text) == (direction, text)
