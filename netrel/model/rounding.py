"""Rounding, so that figures which are equal but for floating point compare as equal."""


def significant(value: float, digits: int) -> float:
    """The value, rounded to that many significant digits."""
    return float(f"{value:.{digits}g}")
