"""Estimators of an element's availability, MTBF and MTTR from its logged outages."""

import math
from collections.abc import Sequence
from fractions import Fraction

from netrel.importers.quantities import DAY, HOUR, MINUTE
from netrel.model.network import FailureData


def downtime_estimate(lengths: Sequence[float], observed: float) -> FailureData:
    """Down time over observed time. The MTBF is the mean up time, so that mtbf / (mtbf + mttr) agrees."""
    if not lengths:
        return FailureData(1.0, 0.0, "outages", f"no outage in {duration_text(observed)}")
    count, down = len(lengths), min(math.fsum(lengths), observed)
    up = observed - down
    basis = f"{count:,} outage{'s' if count > 1 else ''}, {minutes_text(down)} in {duration_text(observed)}"
    return FailureData(
        up / observed, down / observed, "outages", basis, up / count / HOUR, down / count / HOUR
    )


def longest_outage_estimate(lengths: Sequence[float], period: Fraction, decimals: int | None) -> FailureData:
    """One minus the longest outage over the period. A half rounds up, as it does on paper."""
    longest = max(lengths, default=0.0)
    availability = 1 - Fraction(repr(longest)) / period
    basis = (
        f"longest outage {minutes_text(longest)} in {minutes_text(float(period))}" if lengths else "no outage"
    )
    if decimals is not None and lengths:
        availability = Fraction(math.floor(availability * 10**decimals + Fraction(1, 2)), 10**decimals)
        basis += f", rounded to {decimals} decimal{'' if decimals == 1 else 's'}"
    return FailureData(float(availability), float(1 - availability), "outages", basis)


def minutes_text(seconds: float) -> str:
    """A duration for a message, in minutes, or in seconds if it is under one."""
    return f"{_short(seconds / MINUTE)} min" if seconds >= MINUTE else f"{seconds:.3g} s"


def duration_text(seconds: float) -> str:
    """A duration for a message, in days, hours or minutes as fits its size."""
    if seconds >= 2 * DAY:
        return f"{_short(seconds / DAY)} d"
    return f"{_short(seconds / HOUR)} h" if seconds >= 2 * HOUR else minutes_text(seconds)


def _short(number: float) -> str:
    return f"{number:,.1f}".removesuffix(".0")
