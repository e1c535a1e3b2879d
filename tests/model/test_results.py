"""The TypedDicts of a result and schemas/result.schema.json describe the same fields."""

import json
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from netrel.model.result import Result

SCHEMA = json.loads((Path(__file__).parents[2] / "schemas/result.schema.json").read_text())
JSON_TYPES = {str: "string", float: "number", int: "integer", bool: "boolean", list: "array", dict: "object"}


def resolved(schema):
    """With `$ref` merged in, and without the null that an `anyOf` allows."""
    if "anyOf" in schema:
        (schema,) = [option for option in schema["anyOf"] if option != {"type": "null"}]
    if "$ref" not in schema:
        return schema
    base = resolved(SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]])
    merged = base | schema
    if "properties" in base:
        merged["properties"] = base["properties"] | schema.get("properties", {})
    if "required" in schema:
        merged["required"] = base.get("required", []) + schema["required"]
    return merged | {"lists_required": "required" in schema or "properties" not in schema}


def differences(hint, schema, path):
    schema = resolved(schema)
    if get_origin(hint) in (Union, UnionType):
        options = [option for option in get_args(hint) if option is not NoneType]
        if len(options) > 1:
            return
        (hint,) = options
    if get_origin(hint) is Literal:
        if set(get_args(hint)) != set(schema.get("enum", ())) - {None}:
            yield f"{path}: other values"
        return
    kind = "object" if is_typeddict(hint) else JSON_TYPES[get_origin(hint) or hint]
    if kind not in schema.get("type", kind):
        yield f"{path}: {kind} in the type, {schema['type']} in the schema"
    elif is_typeddict(hint):
        if not path.endswith(".settings"):  # the case's schema describes those
            yield from field_differences(hint, schema, path)
    elif kind == "array":
        yield from differences(get_args(hint)[0], schema["items"], f"{path}[]")
    elif kind == "object":
        yield from differences(get_args(hint)[1], schema["additionalProperties"], f"{path}.*")


def field_differences(hint, schema, path):
    hints, properties = get_type_hints(hint), schema.get("properties", {})
    yield from (f"{path}.{key}: not in the schema" for key in hints.keys() - properties.keys())
    yield from (f"{path}.{key}: not in the type" for key in properties.keys() - hints.keys())
    required = set(schema.get("required", ()))
    yield from (f"{path}.{key}: only the schema requires it" for key in required - hint.__required_keys__)
    # An object with no `required` of its own promises readers nothing, and its type says what is written.
    if required and schema.get("lists_required", True):
        yield from (f"{path}.{key}: only the type requires it" for key in hint.__required_keys__ - required)
    for key in hints.keys() & properties.keys():
        yield from differences(hints[key], properties[key], f"{path}.{key}")


def test_the_types_and_the_schema_agree():
    hints = get_type_hints(Result)
    assert {"netrel", *hints} == SCHEMA["properties"].keys()
    found = [each for key in hints for each in differences(hints[key], SCHEMA["properties"][key], key)]
    assert sorted(each for each in found if not each.startswith("scenarios.*.analyses.*.")) == []


def test_a_difference_is_found_on_either_side():
    from netrel.model.results.insights import Cut

    schema = {"properties": {"elements": {"$ref": "#/$defs/names"}, "size": {}}, "required": ["size"]}
    assert sorted(differences(Cut, schema, "cut")) == [
        "cut.elements: only the type requires it",
        "cut.probability: not in the schema",
        "cut.probability: only the type requires it",
        "cut.size: not in the type",
        "cut.size: only the schema requires it",
    ]
