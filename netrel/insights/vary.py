"""`vary`: the answer at each value of a parameter."""

from dataclasses import replace
from functools import partial

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, Structure
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis, Point, Variation
from netrel.model.estimate import Estimate
from netrel.model.network import Network
from netrel.model.result import Json
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map


def vary(network: Network, analysis: Analysis, variation: Variation, answer: Answer) -> Json:
    """Where a point changes only probabilities, a structure answers it with no new search."""
    points = variation.points
    asked = analysis.figure_only(keep_structure=True)
    found = [_reused(network, analysis, answer, point) for point in points]
    missing = [index for index, fields in enumerate(found) if fields is None]
    alike = [index for index in missing if _same_shape(network, analysis, points[index])]
    if len(alike) > 1 and _is_reusable(answer):
        # The elements that vary may be new to the structure; the point where they fail most has them all.
        worst = points[max(alike, key=lambda index: _total_down(points[index].network))]
        second = evaluators.answer(worst.network, asked)
        for index in alike:
            found[index] = (
                _fields(second)
                if points[index] is worst
                else _reused(worst.network, analysis, second, points[index])
            )
        missing = [index for index in missing if found[index] is None]
    afresh = parallel_map(partial(_afresh, analysis.figure_only()), [points[index] for index in missing])
    for index, fields in zip(missing, afresh, strict=True):
        found[index] = fields
    rows = [
        {"label": point.label, "value": point.value} | (fields or {})
        for point, fields in zip(points, found, strict=True)
    ]
    return {"parameter": variation.parameter, "unit": variation.unit, "points": rows}


def _afresh(analysis: Analysis, point: Point) -> Json:
    with progress.task(f"at {point.label}"):
        return _fields(evaluators.answer(point.network, replace(analysis, question=point.question)))


def _fields(answer: Answer) -> Json:
    fields = answer.estimate.fields()
    if answer.levels:
        fields["levels"] = {name: level.estimate.fields() for name, level in answer.levels.items()}
    if applications := answer.details.get("applications"):
        fields["applications"] = {
            name: {"reliability": row["reliability"]} for name, row in applications.items()
        }
    return fields


def _reused(network: Network, analysis: Analysis, answer: Answer, point: Point) -> Json | None:
    """The point's fields, read off the answer's structure. None where it must be evaluated afresh."""
    structure = answer.structure
    if structure is None or not _is_reusable(answer) or not _same_shape(network, analysis, point):
        return None
    if "applications" in answer.details:  # the structure gives only their weighted figure
        return None
    known = set(structure.elements)
    for name, failure_data in point.network.failure_data.items():
        if name not in known and failure_data.unavailability != network.failure_data[name].unavailability:
            return None
    headline = _read_off(structure, point.network)
    levels = {name: _read_off(level.structure, point.network) for name, level in answer.levels.items()}
    # A small case must stay exact, and 1 − failure has few digits where failure is nearly certain.
    tolerance = 0 if answer.estimate.accuracy == "exact" else analysis.tolerance
    if any(
        estimate.gap > tolerance or estimate.reliability < 1e-6 for estimate in (headline, *levels.values())
    ):
        return None
    fields = headline.fields()
    if levels:
        fields["levels"] = {name: estimate.fields() for name, estimate in levels.items()}
    return fields


def _is_reusable(answer: Answer) -> bool:
    """The worst pair may be another at other figures, and a sample says little about them."""
    return not answer.partial and answer.estimate.accuracy != "sampled"


def _read_off(structure: Structure, network: Network) -> Estimate:
    low, high = structure.failure(unavailabilities(structure, network.failure_data)[:, None])
    return Estimate.between(float(low[0]), float(high[0]))


def _same_shape(network: Network, analysis: Analysis, point: Point) -> bool:
    """Whether the point differs in the elements' figures alone."""
    elements = point.network.elements
    return (
        point.question == analysis.question
        and point.network.directed == network.directed
        and elements.keys() == network.elements.keys()
        and all(
            (old.ends, old.via, old.capacity, old.up_states)
            == (new.ends, new.via, new.capacity, new.up_states)
            for old, new in ((element, elements[name]) for name, element in network.elements.items())
        )
    )


def _total_down(network: Network) -> float:
    return sum(
        min(element.failure_data.unavailability, element.failure_data.availability)
        for element in network.elements.values()
    )
