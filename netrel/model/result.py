"""The result of a case, in the shape of schemas/result.schema.json."""

import json
from dataclasses import dataclass, field, fields
from typing import Any

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import CaseSummary, ScenarioResult, TopologySummary
from netrel.model.results.elements import ElementResult
from netrel.model.results.maintenance import RemovalSafety, WindowResult
from netrel.model.results.outage_log import OutageLogResult
from netrel.model.version import FORMAT, VERSION

Json = dict[str, Any]

_ONLY_WHERE_USED = ("maintenance", "removal_safety")


@dataclass(frozen=True)
class Result:
    """Each attribute is the field of the same name in the result JSON."""

    case: CaseSummary = field(default_factory=CaseSummary)
    inputs: dict[str, str] = field(default_factory=dict)
    topology: TopologySummary = field(default_factory=TopologySummary)
    elements: dict[str, ElementResult] = field(default_factory=dict)
    outage_log: OutageLogResult | None = None
    analyses: dict[str, AnalysisResult] = field(default_factory=dict)
    scenarios: dict[str, ScenarioResult] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    version: str = VERSION
    maintenance: dict[str, WindowResult] = field(default_factory=dict)
    removal_safety: RemovalSafety | None = None

    def to_dict(self) -> Json:
        """The result as plain JSON data."""
        data = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return {"netrel": FORMAT} | {
            key: own for key, own in data.items() if own or key not in _ONLY_WHERE_USED
        }

    def to_json(self) -> str:
        """The text of the result file."""
        return json.dumps(self.to_dict(), indent=1, ensure_ascii=False, allow_nan=False) + "\n"

    @classmethod
    def from_dict(cls, data: Json) -> "Result":
        """The reverse of `to_dict`. Fields that this version does not know are passed over."""
        return cls(**{entry.name: data[entry.name] for entry in fields(cls) if entry.name in data})
