"""How one figure, or one element, differs from another: for scenarios and for `netrel diff`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from netrel.model.result import Json
from netrel.report import numbers

Direction = Literal["better", "worse", "same", "within bounds"]

_ROUNDING = 1e-9  # relative; another order of summing, or another machine, may move a figure this far
_COMPARED = ("kind", "unavailability", "capacity", "states", "ends", "via", "cost", "mttr_hours", "length_km")


@dataclass(frozen=True)
class Change:
    direction: Direction
    text: str


def change(old: Json, new: Json) -> Change:
    """Better or worse only where the two figures' bounds do not overlap."""
    (old_low, old_high), (new_low, new_high) = numbers.bounds(old), numbers.bounds(new)
    if new_low > old_high * (1 + _ROUNDING):
        return Change("worse", _size(old, new))
    if new_high < old_low * (1 - _ROUNDING):
        return Change("better", _size(old, new))
    if (old_low == old_high and new_low == new_high) or (old_low, old_high) == (new_low, new_high):
        return Change("same", "no change")
    return Change("within bounds", "within the bounds")


def _size(old: Json, new: Json) -> str:
    before, after = old["unreliability"], new["unreliability"]
    if not before or not after:
        return "can now fail" if after else "no longer fails"
    rough = any(high - low > 0.02 * abs(after - before) for low, high in map(numbers.bounds, (old, new)))
    about, digits = ("about ", 1) if rough else ("", 2)
    if after >= 2 * before:
        return f"fails {about}{numbers.number(after / before, digits)} times as much"
    if before >= 10 * after:
        return f"fails {about}{numbers.number(before / after, digits)} times less"
    percentage = numbers.number(100 * abs(after - before) / before, digits)
    return f"fails {about}{percentage}% {'more' if after > before else 'less'}"


def element_changes(
    base: Mapping[str, Json], changed: Mapping[str, Json | None], unit: str | None
) -> list[tuple[str, str]]:
    """A scenario's elements that differ from the base in more than a label or an interval."""
    return [
        (name, how) for name, new in changed.items() if (how := element_change(base.get(name), new, unit))
    ]


def element_change(old: Json | None, new: Json | None, unit: str | None) -> str:
    """Empty if nothing that bears on a figure differs."""
    if new is None:
        return "removed"
    if old is None:
        ends = f" from {' to '.join(new['ends'])}" if "ends" in new else ""
        figure = f", availability {numbers.percent(new)}" if new["unavailability"] else ""
        return f"new {new['kind']}{ends}{figure}"
    return "; ".join(_field_change(key, old, new, unit) for key in _COMPARED if _differs(key, old, new))


def _differs(key: str, old: Json, new: Json) -> bool:
    return bool(old.get(key, []) != new.get(key, []))


def _field_change(key: str, old: Json, new: Json, unit: str | None) -> str:
    if key == "unavailability":
        before, after = numbers.percent(old), numbers.percent(new)
        if before != after:
            return f"availability {before} → {after}"
    name = {"mttr_hours": "repair time", "length_km": "length"}.get(key, key)
    return f"{name} {_field(key, old.get(key), unit)} → {_field(key, new.get(key), unit)}"


def _field(key: str, value: Any, unit: str | None) -> str:
    if value is None or value == []:
        return "none"
    if key == "states":
        return ", ".join(f"{numbers.amount(at['capacity'], unit)}: {at['probability']:.6g}" for at in value)
    if key == "mttr_hours":
        return numbers.duration(60 * value)
    if key == "capacity":
        return numbers.amount(value, unit)
    if isinstance(value, int | float):
        return numbers.number(value, 6) + (" km" if key == "length_km" else "")
    return ", ".join(value) if isinstance(value, list) else str(value)
