import random
from fractions import Fraction

import pytest

from netrel.importers.quantities import (
    decimal_mark_of,
    parse_capacity,
    parse_duration,
    parse_length,
    parse_number,
    parse_probability,
    parse_share,
    parse_size,
    with_decimal_point,
)


def test_durations_round_trip():
    draw = random.Random(1)
    for _ in range(500):
        total = draw.randrange(10**7)
        days, hours, minutes, seconds = total // 86400, total // 3600 % 24, total // 60 % 60, total % 60
        for text in (
            f"{total} s",
            f"{total * 1000}ms",
            f"{days}d {hours}h {minutes}m {seconds}s",
            f"{days}d{hours}h{minutes}m{seconds}s",
            f"{days} days, {hours} hours, {minutes} mins and {seconds} seconds",
            f"{total // 3600}:{minutes:02}:{seconds:02}",
            f"{days}d {hours:02}:{minutes:02}:{seconds:02}",
            f"{days}.{hours:02}:{minutes:02}:{seconds:02}",
            f"P{days}DT{hours}H{minutes}M{seconds}S",
        ):
            assert parse_duration(text) == total, text


def test_capacities_round_trip():
    draw = random.Random(2)
    for _ in range(1000):
        whole, cents, power = draw.randrange(10**7), draw.randrange(100), draw.randrange(1, 5)
        grouping, mark = draw.choice([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")])
        number = f"{whole:,}".replace(",", grouping) + f"{mark}{cents:02}"
        unit = " kMGT"[power] + draw.choice(["b/s", "bps", "bit/s", "", "bit"])
        text = number + draw.choice(["", " "]) + unit
        assert parse_capacity(text) == (Fraction(100 * whole + cents, 100) * 1000**power, True), text


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (parse_duration, "5 y", 5 * 365 * 86400),
        (parse_duration, "1.5w", 907200),
        (parse_probability, "99.9%", Fraction(999, 1000)),
        (parse_probability, "99,999 %", Fraction(99999, 100000)),
        (parse_probability, "0,999", Fraction(999, 1000)),
        (parse_probability, "1e-17", Fraction(1, 10**17)),
        (parse_share, "150%", Fraction(3, 2)),
        (parse_capacity, "20", (20, False)),
        (parse_capacity, "10GE", (10**10, True)),
        (parse_size, "20 kB", 20_000),
        (parse_size, "8000 bit", 1000),
        (parse_length, "500 m", Fraction(1, 2)),
        (parse_length, "1 mi", Fraction(1609344, 10**6)),
        (parse_number, "1,000,000", 10**6),
    ],
)
def test_values(parse, text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    ("parse", "text", "words"),
    [
        (parse_probability, "99.9", "99.9%"),
        (parse_probability, "101%", "above 100%"),
        (parse_number, "-1", "negative"),
        (parse_number, "nan", "not a number"),
        (parse_number, "1e999999999", "exponent"),
        (parse_number, "9" * 5000, "limit"),
        (parse_number, "1,234", "1234 or 1.234"),
        (parse_number, "1.2.3", "not a number"),
        (parse_duration, "4", "no unit"),
        (parse_duration, "1:30", "hours or minutes"),
        (parse_duration, "1M 2d", "months"),
        (parse_duration, "P1M", "not a duration"),
        (parse_capacity, "100 MB/s", "bytes"),
        (parse_capacity, "10 km", "not a capacity"),
        (parse_size, "20 kb", "bits or bytes"),
    ],
)
def test_refusals(parse, text, words):
    with pytest.raises(ValueError, match=words):
        parse(text)


def test_other_cells_settle_a_mark_that_could_be_either():
    assert with_decimal_point("1.234", decimal_mark_of(["1.234", "2,5"])) == "1234"
    assert with_decimal_point("1,234 km", decimal_mark_of(["1,234 km", "99,999%"])) == "1.234 km"
    assert with_decimal_point("1,234", decimal_mark_of(["1,234", "2.5"])) == "1234"
    with pytest.raises(ValueError, match="thousands or decimals"):
        with_decimal_point("1.234", None, ";")
