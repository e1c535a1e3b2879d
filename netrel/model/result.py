"""The result of a case, in the shape of schemas/result.schema.json."""

import json
from dataclasses import dataclass, field, fields
from typing import Any

from netrel.model.version import FORMAT, VERSION

Json = dict[str, Any]


@dataclass(frozen=True)
class Result:
    """Each attribute is the field of the same name in the result JSON."""

    case: Json = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    topology: Json = field(default_factory=dict)
    elements: dict[str, Json] = field(default_factory=dict)
    outage_log: Json | None = None
    analyses: dict[str, Json] = field(default_factory=dict)
    scenarios: dict[str, Json] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    version: str = VERSION

    def to_dict(self) -> Json:
        return {"netrel": FORMAT} | {entry.name: getattr(self, entry.name) for entry in fields(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, ensure_ascii=False, allow_nan=False) + "\n"

    @classmethod
    def from_dict(cls, data: Json) -> "Result":
        return cls(**{entry.name: data[entry.name] for entry in fields(cls) if entry.name in data})
