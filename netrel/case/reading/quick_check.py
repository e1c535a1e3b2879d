"""Whether data fits the case schema, for the few JSON Schema keywords that it uses.

jsonschema takes longer to import than a small case takes to answer, and 0.1 ms for each link of a large
one. So it is asked only about a case that fails here, to say what is wrong. A test keeps the two in step.
"""

from collections.abc import Mapping
from typing import Any

Schema = Mapping[str, Any] | bool

_TYPES = {
    dict: ("object",),
    list: ("array",),
    str: ("string",),
    int: ("number", "integer"),
    float: ("number",),
    bool: ("boolean",),
    type(None): ("null",),
}


def fits(data: Any, schema: Schema, root: Mapping[str, Any]) -> bool:
    """Whether plain dicts, lists and scalars fit `schema`, which is a part of `root`."""
    if isinstance(schema, bool):
        return schema
    for keyword, rule in schema.items():
        if keyword != "description" and not _obeys(data, keyword, rule, schema, root):
            return False
    return True


def _obeys(data: Any, keyword: str, rule: Any, schema: Mapping[str, Any], root: Mapping[str, Any]) -> bool:
    kind = type(data)
    match keyword:
        case "$ref":
            target = root
            for step in rule.split("/")[1:]:
                target = target[step]
            return fits(data, target, root)
        case "type":
            allowed = [rule] if isinstance(rule, str) else rule
            is_whole = kind is float and data.is_integer() and "integer" in allowed
            return is_whole or any(name in allowed for name in _TYPES[kind])
        case "properties":
            return kind is not dict or all(fits(data[key], rule[key], root) for key in data if key in rule)
        case "additionalProperties":
            named = schema.get("properties", ())
            return kind is not dict or all(fits(data[key], rule, root) for key in data if key not in named)
        case "items":
            return kind is not list or all(fits(item, rule, root) for item in data)
        case "required":
            return kind is not dict or all(key in data for key in rule)
        case "enum" | "const":
            return kind is not bool and data in (rule if keyword == "enum" else [rule])
        case "minItems":
            return kind is not list or len(data) >= rule
        case "maxItems":
            return kind is not list or len(data) <= rule
        case "minProperties":
            return kind is not dict or len(data) >= rule
        case "minimum":
            return kind not in (int, float) or data >= rule
        case "exclusiveMinimum":
            return kind not in (int, float) or data > rule
        case "maximum":
            return kind not in (int, float) or data <= rule
        case "allOf":
            return all(fits(data, each, root) for each in rule)
        case "if":
            return fits(data, schema.get("then" if fits(data, rule, root) else "else", True), root)
        case "then" | "else" | "default" | "title" | "$schema" | "$defs":
            return True
    return False  # a keyword that is not known here is left to jsonschema
