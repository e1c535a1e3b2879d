"""What a result says of the case itself, and of each scenario."""

from typing import Literal, Required, TypedDict

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.elements import ElementResult
from netrel.model.results.maintenance import WindowResult


class Description(TypedDict, total=False):
    title: str
    description: str


class CaseSummary(Description, total=False):
    name: str


class CapacityUnit(TypedDict):
    bits_per_second: float


class TopologySummary(TypedDict, total=False):
    directed: bool
    capacity_unit: Literal["bit/s"] | None
    unit: CapacityUnit  # what a plain capacity of 1 stands for, if the case says
    candidates: dict[str, ElementResult]  # links that do not exist until a plan builds them


class Edit(TypedDict):
    key: str
    value: str | None  # as typed; None deletes


class ScenarioResult(Description, total=False):
    edits: list[Edit]
    changes: dict[str, ElementResult | None]  # each element that differs from the base; None if deleted
    analyses: Required[dict[str, AnalysisResult]]
    warnings: list[str]
    maintenance: dict[str, WindowResult]
