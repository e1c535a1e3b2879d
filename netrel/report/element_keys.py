"""An element's fields in words, for the table of elements and for `netrel diff`."""

import json
from typing import Any

from netrel.model.results.elements import ElementResult
from netrel.report import numbers
from netrel.report.text import joined

_NAMES = {"mttr_hours": "repair time", "length_km": "length", "delay_seconds": "delay"}


def field_name(key: str) -> str:
    """What to call a field. Most go by their key, which is also the case's."""
    return _NAMES.get(key, key)


def field_text(key: str, value: Any, unit: numbers.Unit) -> str:
    """A field's value for a reader. It may be of any JSON type, as a later release may have written it."""
    if value is None or value == []:
        return "none"
    if key == "states":
        return ", ".join(
            f"{numbers.amount(state.get('capacity', 0), unit)}: {state.get('probability', 0):.6g}"
            for state in value
        )
    if key == "mttr_hours":
        return numbers.duration(60 * value)
    if key in ("capacity", "delay_seconds"):
        return numbers.amount(value, unit if key == "capacity" else "s")
    if key == "target":
        return numbers.share_in_full(value)
    if key == "metric":
        return " / ".join(map(str, dict.fromkeys(value)))  # there and back, or one number if they are equal
    if isinstance(value, float):
        return numbers.number(value, 6) + (" km" if key == "length_km" else "")
    if isinstance(value, list):
        return ", ".join(item if isinstance(item, str) else json.dumps(item) for item in value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def rules(element: ElementResult) -> list[str]:
    """The keys that say how an element behaves, each as a phrase."""
    phrases = [] if element.get("transit", True) else ["no transit"]
    if "users" in element:
        phrases.append(f"{numbers.amount(element['users'])} {'user' if element['users'] == 1 else 'users'}")
    if "members" in element:
        phrases.append(
            f"needs {element.get('min_members', 1)} of {numbers.counted(element['members'], 'member')}"
        )
    if "of" in element:
        phrases.append(f"needs {element.get('at_least', 1)} of {joined(element['of'])}")
    keys = ("target", "metric", "delay_seconds")
    return phrases + [
        f"{field_name(key)} {field_text(key, element.get(key), None)}" for key in keys if key in element
    ]
