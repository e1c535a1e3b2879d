"""Types that the report shares, beside those of a result's fields in `netrel.model.results`."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict, cast

from netrel.model.result import Result
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import ScenarioResult, TopologySummary
from netrel.model.results.elements import ElementResult
from netrel.model.results.maintenance import WindowResult
from netrel.model.results.outage_log import OutageLogResult

Analyses = Mapping[str, AnalysisResult]
Elements = Mapping[str, ElementResult]
# Anything with a `reliability` or an `unavailability`: a figure, an element, or a bare point of a curve.
AnyFigure = Mapping[str, Any]
# The variables of a chart's template.
Drawing = dict[str, Any]


class Criticality(TypedDict):
    """The part of an element's importance that the map and the element table show."""

    criticality: float | None


class ResultData(TypedDict):
    """A result as templates see it, and as they pass it to functions."""

    topology: TopologySummary
    elements: dict[str, ElementResult]
    outage_log: OutageLogResult | None
    analyses: dict[str, AnalysisResult]
    scenarios: dict[str, ScenarioResult]
    warnings: list[str]
    maintenance: NotRequired[dict[str, WindowResult]]


def result_data(result: Result) -> ResultData:
    """The result as a typed dictionary."""
    return cast(ResultData, result.to_dict())


def optional_field(fields: Mapping[str, object], *path: str) -> Any:
    """A nested field, or None if any step of the path is missing, as it may be in a stored result."""
    found: Any = fields
    for key in path:
        found = found.get(key) if isinstance(found, Mapping) else None
    return found
