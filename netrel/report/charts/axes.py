"""Scales and ticks. A scale maps a value to a position from 0 to 1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from netrel.model.network import MINUTES_PER_YEAR
from netrel.report import numbers

_SMALLEST_AS_PERCENT = 1e-8
_MINUTES_IN = {"d": 1440, "h": 60, "min": 1, "s": 1 / 60}


@dataclass(frozen=True)
class Axis:
    """An axis's title, its scale and its ticks."""

    title: str
    place: Callable[[float], float]
    ticks: list[tuple[float, str]]  # value, label


def reliability_axis(unreliabilities: Sequence[float]) -> Axis:
    """The y axis, with better values higher. It takes unreliabilities, so no digit is lost near 100%."""
    least, most = min(unreliabilities), max(unreliabilities)
    in_nines = least > 0 and most / least > 50 and most < 0.2
    ticks = _powers_of_ten(least, most) if in_nines else _round_steps(least, most)
    place = _between(ticks[-1], ticks[0], _log if in_nines else float)
    if min(ticks[1] - ticks[0], ticks[0] or 1) < _SMALLEST_AS_PERCENT and most < 0.5:
        title, labels = "Probability of failure", [numbers.number(tick, 6) for tick in ticks]
    else:
        title = "Reliability"  # the template puts in the report's own word, which may be "Availability"
        labels = [f"{((1 - Decimal(f'{tick:.12g}')) * 100).normalize():f}%" for tick in ticks]
    return Axis(title + (" (log scale)" if in_nines else ""), place, list(zip(ticks, labels, strict=True)))


def downtime_axis(unreliabilities: Sequence[float]) -> Axis:
    """A y axis of down time a year, from zero upward. It takes unreliabilities."""
    minutes = max(unreliabilities) * MINUTES_PER_YEAR
    unit = next((unit for unit, size in _MINUTES_IN.items() if minutes >= 3 * size), "s")
    each = _MINUTES_IN[unit] / MINUTES_PER_YEAR
    ticks = [
        (count * each, f"{count:g} {unit}" if count else "0")
        for count in _round_steps(0, minutes / _MINUTES_IN[unit])
    ]
    return Axis("Down time a year", _between(0, ticks[-1][0], float), ticks)


def parameter_axis(title: str, points: Sequence[tuple[float, str]], even: bool) -> Axis:
    """Ticks at the points themselves. Unless `even`, values that span decades are spread out."""
    ticks = sorted(dict(points).items())
    least, most = ticks[0][0], ticks[-1][0]
    warp: Callable[[float], float] = float
    if not even and least >= 0.5 and most < 1 and (1 - least) / (1 - most) > 20:
        warp = _in_nines
    elif not even and least > 0 and most / least > 20:
        warp = _log
    return Axis(title + ("" if warp is float else " (log scale)"), _between(least, most, warp), ticks)


def _log(value: float) -> float:
    return math.log10(max(value, 1e-320))


def _in_nines(value: float) -> float:
    return -_log(1 - value)


def _between(start: float, end: float, warp: Callable[[float], float]) -> Callable[[float], float]:
    span = warp(end) - warp(start)
    return lambda value: min(1.0, max(0.0, (warp(value) - warp(start)) / span)) if span else 0.5


def _powers_of_ten(least: float, most: float) -> list[float]:
    first, last = math.floor(_log(least) + 1e-9), math.ceil(_log(most) - 1e-9)
    stride = math.ceil((last - first) / 6)
    return [10.0**power for power in range(last, first - stride, -stride)][::-1]


def _round_steps(least: float, most: float) -> list[float]:
    if most - least <= max(most * 1e-3, 1e-300):  # a flat line: show it against zero
        least, most = 0.0, most if most > 1e-300 else 0.01
    rough = (most - least) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough * (1 - 1e-9))
    first, last = math.floor(least / step + 1e-9), math.ceil(most / step - 1e-9)
    return [count * step for count in range(first, last + 1)]
