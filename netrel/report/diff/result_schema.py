"""What `netrel diff` needs from schemas/result.schema.json: element defaults, and a lenient schema.

A stored result may come from an earlier or a later release. So it is checked only in the fields that a
comparison reads, and may use words (a new kind of element, say) that this release does not know.
"""

import json
from collections.abc import Collection
from functools import cache
from typing import Any

from netrel.model.result import Json
from netrel.runtime.shipped import shipped

# The schema requires these, but a comparison can do without them.
_OPTIONAL = {"scenarios", "warnings"}
_ROUNDING = 1e-9  # a sum of probabilities may pass 1 by this much
_LARGEST = 1e300  # JSON allows integers that no float can hold


@cache
def _schema() -> Json:
    schema: Json = json.loads((shipped("schemas") / "result.schema.json").read_text("utf-8"))
    return schema


def element_properties() -> dict[str, Json]:
    """The schema of each field that an element can have."""
    return dict(_schema()["$defs"]["element"]["properties"])


@cache
def element_defaults() -> Json:
    """What it means when an element lacks a field, for the fields whose schema has a `default`."""
    return {key: field["default"] for key, field in element_properties().items() if "default" in field}


def lenient_schema(fields: Collection[str]) -> Json:
    """The result's schema, cut down to the fields with these names at any depth."""

    def cut(schema: Any) -> Any:
        if not isinstance(schema, dict):
            return schema
        kept = {key: value for key, value in schema.items() if key != "enum"}
        for key in kept.keys() & {"items", "additionalProperties"}:
            kept[key] = cut(schema[key])
        if "$defs" in schema:
            kept["$defs"] = {name: cut(part) for name, part in schema["$defs"].items()}
        if "properties" in schema:
            kept["properties"] = {
                key: cut(part) for key, part in schema["properties"].items() if key in fields
            }
        if "required" in schema:
            kept["required"] = [key for key in schema["required"] if key in fields and key not in _OPTIONAL]
        if "enum" in schema and all(isinstance(word, str) for word in schema["enum"]):
            kept["type"] = "string"
        if schema.get("type") == "number":
            kept |= {"minimum": 0, "maximum": schema.get("maximum", _LARGEST) * (1 + _ROUNDING)}
        return kept

    lenient: Json = cut(_schema())
    # The schema's bounds serve for shares and coordinates too; those of a figure are probabilities.
    lenient["$defs"]["figure"]["properties"]["unreliability_bounds"]["items"] = {
        "$ref": "#/$defs/probability"
    }
    return lenient
