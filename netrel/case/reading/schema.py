"""Checks the shape of a case against its JSON Schema, and words each fault for the person who typed it."""

import json
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from netrel.case.reading.quick_check import fits
from netrel.importers.yaml_tree import Value
from netrel.model.problems import Problem, SourceLocation, listing, nearest
from netrel.model.version import FORMAT
from netrel.runtime.shipped import shipped

if TYPE_CHECKING:
    from jsonschema import ValidationError

_TYPES = {
    "object": "a mapping",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
}


@cache
def _schema() -> dict[str, Any]:
    schema: dict[str, Any] = json.loads((shipped("schemas") / "case.schema.json").read_text("utf-8"))
    return schema


@cache
def keys_of(kind: str) -> frozenset[str]:
    """The keys that a node, a link or a risk may have."""
    return frozenset(_schema()["$defs"][kind]["properties"])


def schema_problems(root: Value) -> tuple[list[Problem], set[SourceLocation] | None]:
    """The problems and, if checking can go on past them, the places where other errors would only echo them.

    It can go on past a stray key, unless that key may have held something that the rest depends on.
    """
    plain = root.plain()
    if fits(plain, _schema(), _schema()):
        return [], set()
    from jsonschema import Draft202012Validator

    problems: list[Problem] = []
    echoes: set[SourceLocation] = set()
    contained = True
    for error in Draft202012Validator(_schema()).iter_errors(plain):
        value = root
        for step in error.absolute_path:
            value = value.items[step] if isinstance(step, int) else value[step]
        found = list(_worded(error, value))
        problems += found
        locations = {problem.location for problem in found}
        strays = [entry for entry in value.entries.values() if entry.head in locations]
        echoes |= {value.head, *(stray.head for stray in strays)}
        path = list(error.absolute_path)
        shared = path[:1] == ["topology"] and (len(path) < 3 or path[1] == "defaults")
        whole_section = not path and any(stray.shape != "scalar" for stray in strays)
        contained &= error.validator == "additionalProperties" and not shared and not whole_section
    problems.sort(
        key=lambda p: (str(p.location.file), p.location.line, p.location.column) if p.location else ()
    )
    return problems, echoes if contained else None


def _worded(error: "ValidationError", value: Value) -> Iterator[Problem]:
    keys = [step for step in error.absolute_path if isinstance(step, str)]
    subject = f"'{keys[-1]}'" if keys else "the case"
    if error.absolute_path and isinstance(error.absolute_path[-1], int):
        subject = f"each entry of {subject}"
    rule = error.validator_value
    assert isinstance(error.schema, dict)
    match error.validator:
        case "additionalProperties":
            allowed = list(error.schema["properties"])
            for key in (key for key in value.entries if key not in allowed):
                close = nearest(key, allowed, 1)
                remedy = f"did you mean '{close[0]}'?" if close else f"its keys are {listing(allowed, 30)}"
                yield Problem(value[key].head, f"'{key}' is not a key of {subject}; {remedy}")
        case "required" if isinstance(rule, list):
            for key in (key for key in rule if key not in value.entries):
                remedy = f"start it with 'netrel: {FORMAT}'" if key == "netrel" else "add it"
                yield Problem(value.head, f"{subject} has no '{key}'; {remedy}")
        case "enum" if keys == ["netrel"]:
            message = f"this netrel reads format {FORMAT}, not '{value.text}'"
            yield Problem(value.location, f"{message}; write 'netrel: {FORMAT}', or upgrade netrel")
        case "enum" if isinstance(rule, list):
            yield Problem(
                value.location, f"{subject} cannot be {_shown(value)}; use one of {', '.join(rule)}"
            )
        case "type" if value.is_null:
            yield Problem(value.head, f"{subject} has no value; give it one, or remove it")
        case "type":
            types = [rule] if isinstance(rule, str) else rule
            assert isinstance(types, list)
            wanted = [_TYPES[t] for t in types if t in _TYPES and (t != "boolean" or len(types) == 1)]
            yield Problem(value.location, f"{subject} is {_shown(value)}; make it {' or '.join(wanted)}")
        case "minItems" | "minProperties":
            yield Problem(value.location, f"{subject} has too few entries; give it at least {rule}")
        case "maxItems":
            yield Problem(value.location, f"{subject} has too many entries; give it at most {rule}")
        case _:
            limit = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most"}
            yield Problem(
                value.location, f"{subject} is {value.text}; make it {limit[str(error.validator)]} {rule}"
            )


def _shown(value: Value) -> str:
    return f"'{value.text}'" if value.shape == "scalar" else f"a {value.shape}"
