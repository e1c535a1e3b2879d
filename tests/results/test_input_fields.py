"""`diff` and scenarios see an element only through its result, so the result must show every field."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path

from netrel.model.case import Case
from netrel.model.network import NEVER_FAILS, Bundle, Element, FailureData, Network
from netrel.results.input_fields import element_fields

NOT_SHOWN = {"name", "location"}  # the name is the key of its fields
CHANGED_VALUES = {
    "kind": "node",
    "failure_data": FailureData(0.5, 0.5, "given", "availability 0.5"),
    "label": "a label",
    "cost": Fraction(0),
    "via": ("duct",),
    "position": (0.0, 0.0),
    "ends": ("A", "B"),
    "length_km": 0.0,
    "capacity": Fraction(0),
    "up_states": ((Fraction(1), 0.5), (Fraction(2), 0.5)),
    "bundle": Bundle(2, 1, NEVER_FAILS),
    "metric": (1, 1),
    "delay_seconds": 0.0,
    "transit": False,
    "users": Fraction(0),
    "target": Fraction(0),
    "of": ("feed",),
    "at_least": 1,
}


def unseen_fields(element, values):
    """The fields that have no value to try, or whose change leaves the result the same."""

    def result(element):
        return element_fields(Case(Path(), "", None, Network({element.name: element}), {}), {})

    return [
        name
        for name in (field.name for field in fields(element) if field.name not in NOT_SHOWN)
        if name not in values or result(replace(element, **{name: values[name]})) == result(element)
    ]


def test_a_change_to_any_field_shows_in_the_result():
    unseen = unseen_fields(Element("e", "link", NEVER_FAILS), CHANGED_VALUES)
    assert unseen == [], "write these in results/input_fields.py, and give each a value in CHANGED_VALUES"


def test_a_new_field_is_noticed():
    @dataclass(frozen=True)
    class Extended(Element):
        new_key: int = 0

    for values in (CHANGED_VALUES, CHANGED_VALUES | {"new_key": 1}):
        assert "new_key" in unseen_fields(Extended("e", "link", NEVER_FAILS), values)
