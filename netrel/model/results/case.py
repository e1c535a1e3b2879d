"""What a result says of the case itself, and of each scenario."""

from typing import Literal, Required, TypedDict

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.elements import ElementResult


class CaseSummary(TypedDict, total=False):
    name: str
    title: str
    description: str


class TopologySummary(TypedDict, total=False):
    directed: bool
    capacity_unit: Literal["bit/s"] | None


class Edit(TypedDict):
    key: str
    value: str | None  # as typed; None deletes


class ScenarioResult(TypedDict, total=False):
    title: str
    description: str
    edits: list[Edit]
    changes: dict[str, ElementResult | None]  # each element that differs from the base; None if deleted
    analyses: Required[dict[str, AnalysisResult]]
    warnings: list[str]
