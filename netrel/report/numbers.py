"""Figures as text: no more digits than the bounds support, and never 100% for less or 0% for more."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from netrel.model.network import MINUTES_PER_YEAR, unit_for_rate
from netrel.report.types import AnyFigure

# What a capacity is counted in: "bit/s", "s" for a delay, the bit/s of a case's own unit, or no unit.
Unit = str | float | None

NOTHING = "–"
_FEWEST_PLACES = 4  # of a probability, as the literature prints it
_MOST_PLACES = 10  # nobody counts more nines than these
_TIME_UNITS = ((72 * 60, 24 * 60, "d"), (100, 60, "h"), (1, 1, "min"), (1 / 60, 1 / 60, "s"))
_TIE = Decimal("1e-9")  # relative; a figure this close to its target differs only by rounding
_MILLISECOND = 1 / 60_000  # in minutes


def bounds(figure: AnyFigure) -> tuple[float, float]:
    """The bounds on the unreliability of a figure, an element or a bare point of a curve."""
    if "unreliability_bounds" in figure:
        low, high = figure["unreliability_bounds"]
        return low, high
    down = figure.get("unreliability", figure.get("unavailability"))
    if down is None:
        down = 1 - figure["reliability"]
    return down, down


def percent(figure: AnyFigure) -> str:
    """The reliability as `99.920%`, or as a range where the bounds are too far apart for one number."""
    return _reliability(figure, shift=2, unit="%")


def is_range(figure: AnyFigure) -> bool:
    """Whether the bounds are too far apart for `percent` to give one number."""
    return any(sign in percent(figure) for sign in "–≥<")


def probability(figure: AnyFigure) -> str:
    """The reliability as `0.99920`."""
    return _reliability(figure, shift=0, unit="")


def _reliability(figure: AnyFigure, shift: int, unit: str) -> str:
    def show(value: Decimal, places: int, rounding: str = ROUND_HALF_EVEN) -> str:
        return f"{_rounded(value, places, rounding).scaleb(shift):f}{unit}"

    low, high = bounds(figure)
    up: float = figure["reliability"] if "reliability" in figure else figure.get("availability", 1 - high)
    if high == 0:
        return show(Decimal(1), shift)
    if low == high and up < 1e-4:
        return number(up * 10**shift) + unit
    if high < 10.0 ** (1 - _MOST_PLACES):
        return "> " + show(1 - Decimal(10) ** (1 - _MOST_PLACES), _MOST_PLACES - 1)
    least, most = 1 - _decimal(high), 1 - _decimal(low)
    needed = max(2, _first_digit(min(high, 1 - low or 1)) + 1)
    supported = 15 if low == high else math.floor(-math.log10(high - low))
    if supported < needed or needed > _MOST_PLACES:
        places = min(_MOST_PLACES, needed)
        lower, upper = show(least, places, ROUND_FLOOR), show(most, places, ROUND_CEILING)
        if _rounded(most, places, ROUND_CEILING) == 1:
            return f"≥ {lower}"
        return f"{lower.removesuffix(unit)}–{upper}"
    middle = (least + most) / 2
    places = min(supported, max(_FEWEST_PLACES, needed))
    if (met := _meets_target(figure, least, most)) is not None:
        # Rounding must not carry a figure across its target.
        target = _decimal(figure["target"])
        sound = range(places, min(supported, _MOST_PLACES) + 1)
        places = next((count for count in sound if (_rounded(middle, count) >= target) == met), 0)
        if not places:
            return ("≥ " if met else "< ") + share_in_full(figure["target"], shift, unit)
    return show(middle, places)


def _meets_target(figure: AnyFigure, least: Decimal, most: Decimal) -> bool | None:
    """Which side of its target a figure is on, or None if that is open.

    An analysis's verdict may be that of another site or level, so it settles only a tie.
    """
    if "target" not in figure or "verdict" not in figure:
        return None
    target = _decimal(figure["target"])
    if max(abs(least - target), abs(most - target)) <= (1 - target) * _TIE:
        return bool(figure["verdict"] == "met")
    return True if least >= target else False if most < target else None


def percent_range(low: float, high: float) -> str:
    """The reliabilities between two unreliabilities, rounded outward."""
    if high < 10.0 ** (1 - _MOST_PLACES) or low == high:
        return percent({"unreliability_bounds": [low, high]})
    lower, upper = (
        _rounded(1 - _decimal(down), min(_MOST_PLACES, max(2, _first_digit(down or 1) + 1)), rounding)
        for down, rounding in ((high, ROUND_FLOOR), (low, ROUND_CEILING))
    )
    return f"≥ {lower.scaleb(2):f}%" if upper == 1 else f"{lower.scaleb(2):f}% to {upper.scaleb(2):f}%"


def from_share_bounds(low: float, high: float) -> AnyFigure:
    """Bounds on a share that is carried, as a figure."""
    return {"reliability": (low + high) / 2, "unreliability_bounds": [max(0.0, 1 - high), max(0.0, 1 - low)]}


def as_accurate(point: AnyFigure, figure: AnyFigure) -> AnyFigure:
    """Give a point that has no bounds the same relative bounds as the figure that it came from."""
    low, high = bounds(figure)
    if "unreliability_bounds" in point or low == high:
        return point
    down, slack = point["unreliability"], (high - low) / (high + low)
    return {**point, "unreliability_bounds": [down * (1 - slack), min(1.0, down * (1 + slack))]}


def _decimal(value: float) -> Decimal:
    return Decimal(f"{value:.15g}")


def _rounded(value: Decimal, places: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), rounding)


def _first_digit(value: float) -> int:
    """The decimal place of the first digit that is not zero."""
    return -_decimal(value).adjusted()


def _supported_digits(low: float, high: float, most: int = 3) -> int:
    """How many significant digits the bounds agree on, to within one in the last."""
    if high <= low:
        return most
    return min(most, _decimal(high).adjusted() + 1 + math.floor(-math.log10(high - low)))


def number(value: float | None, digits: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number to a few significant digits, with no trailing zeros."""
    if value is None:
        return NOTHING
    if value == 0:
        return "0"
    exact = _decimal(value)
    rounded = _rounded(exact, digits - 1 - exact.adjusted(), rounding).normalize()
    return f"{rounded:,f}" if -4 <= rounded.adjusted() < max(7, digits) else f"{rounded:e}".replace("e+", "e")


def interval(low: float, high: float) -> str:
    """Two bounds, rounded outward, with enough digits to tell them apart."""
    digits = max(2, _supported_digits(low, high, most=8) + 1)
    return f"{number(low, digits, ROUND_FLOOR)} to {number(high, digits, ROUND_CEILING)}"


def unreliability(figure: AnyFigure) -> str:
    """The probability of failure, as one number or as a range if the bounds are wide."""
    low, high = bounds(figure)
    digits = _supported_digits(low, high)
    if digits < 2:
        return interval(low, high) if low else f"≤ {number(high, 2, ROUND_CEILING)}"
    text = number((low + high) / 2, digits)
    return "> 0.999" if text == "1" and figure.get("reliability", 1 - low) > 0 else text


def nines(figure: AnyFigure) -> str:
    """The number of nines, rounded down so that 99.899% is not three nines."""
    low, high = bounds(figure)
    if high == 0:
        return "∞"
    least, most = _nines(high), _nines(low) if low else None
    if most is None:
        return f"≥ {least:.1f}"
    return f"{least:.1f}" if most - least < 0.15 else f"{least:.1f}–{most:.1f}"


def _nines(down: float) -> float:
    return math.floor(-10 * math.log10(down) + 1e-9) / 10


def duration(minutes: float | None, digits: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    """Minutes in the unit that reads best, as `2.5 h`."""
    if minutes is None:
        return NOTHING
    if minutes == 0:
        return "0"
    if minutes >= 2 * MINUTES_PER_YEAR:
        return f"{number(minutes / MINUTES_PER_YEAR, digits, rounding)} y"
    for start, size, unit in _TIME_UNITS:
        if minutes >= start:
            return f"{number(minutes / size, max(digits, 3) if unit == 'd' else digits, rounding)} {unit}"
    return "< 1 ms" if minutes < _MILLISECOND else f"{number(minutes * 60_000, 2, rounding)} ms"


def downtime(figure: AnyFigure) -> str:
    """The down time in a year."""
    low, high = bounds(figure)
    digits = _supported_digits(low, high)
    if digits >= 2 or high * MINUTES_PER_YEAR < _MILLISECOND:
        return duration((low + high) / 2 * MINUTES_PER_YEAR, max(2, digits))
    most = duration(high * MINUTES_PER_YEAR, 2, ROUND_CEILING)
    if low * MINUTES_PER_YEAR < _MILLISECOND:
        return f"≤ {most}"
    least = duration(low * MINUTES_PER_YEAR, 2, ROUND_FLOOR)
    return f"{least.removesuffix(' ' + most.split()[-1])} to {most}"


def time_or_chance(probability: float, yearly: bool) -> str:
    """How likely a failure is: as time in a year where that can be said, and otherwise as a percentage."""
    return downtime({"unreliability": probability}) if yearly else f"{number(100 * probability)}%"


def share(value: float | None) -> str:
    """A part of a whole, as `62%`."""
    if value is None:
        return NOTHING
    if 0 < abs(value) < 0.001:
        return "< 0.1%" if value > 0 else "> −0.1%"
    if 0.999 < value < 1 - 1e-12:
        return "> 99.9%"
    return f"{number(100 * value, 3 if abs(value) > 0.99 else 2)}%"


def share_in_full(value: float, shift: int = 2, unit: str = "%") -> str:
    """A figure that somebody typed, such as a target, with all its digits."""
    return f"{Decimal(repr(value)).scaleb(shift).normalize():f}{unit}"


def amount(value: float, unit: Unit = None) -> str:
    """A capacity, a cost or a parameter's value."""
    if isinstance(unit, int | float):
        value, unit = value * unit, "bit/s"
    if unit == "s":
        return f"{number(value * 1000, 6)} ms" if value < 1 else f"{number(value, 6)} s"
    if unit == "bit/s" and value:
        size, name = unit_for_rate(value)
        return f"{number(value / size, 6)} {name}"
    return number(value, 12)


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """A count with its noun, as `1 link` or `3 links`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
