"""`vary`: the answer at each value of a parameter."""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import partial

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, Structure
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis, Point, Variation
from netrel.model.estimate import Estimate
from netrel.model.network import Element, Network
from netrel.model.results.variations import ExtraFigures, PointFigures, VariationPoint, VariationResult
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

# Fields that no structure depends on. Any other, a new one too, makes a point be evaluated afresh.
# A link's length acts only through what the loader works out from it, such as its failure data.
COSMETIC_ELEMENT_FIELDS = frozenset({"location", "label", "cost", "position", "length_km"})
COSMETIC_NETWORK_FIELDS = frozenset({"has_units"})
MIN_REUSED_RELIABILITY = 1e-6  # below this, 1 − failure has too few digits


def vary(network: Network, analysis: Analysis, variation: Variation, answer: Answer) -> VariationResult:
    """Where a point changes only probabilities, a structure answers it with no new search."""
    points = variation.points
    asked = analysis.figure_only(keep_structure=True)
    found = [_reused(network, analysis, answer, point) for point in points]
    missing = [index for index, figures in enumerate(found) if figures is None]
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
    evaluated = dict(zip(missing, afresh, strict=True))
    rows: list[VariationPoint] = []
    for index, point in enumerate(points):
        figures = found[index] or evaluated[index]
        rows.append({"label": point.label, "value": point.value, **figures})
    return {"parameter": variation.parameter, "unit": variation.unit, "points": rows}


def _afresh(analysis: Analysis, point: Point) -> PointFigures:
    with progress.task(f"at {point.label}"):
        return _fields(evaluators.answer(point.network, replace(analysis, question=point.question)))


def _fields(answer: Answer) -> PointFigures:
    levels = {name: level.estimate for name, level in answer.levels.items()}
    return {**answer.estimate.fields(), **_level_fields(levels), **answer.extra_figures}


def _level_fields(levels: Mapping[str, Estimate]) -> ExtraFigures:
    return {"levels": {name: estimate.fields() for name, estimate in levels.items()}} if levels else {}


def _reused(network: Network, analysis: Analysis, answer: Answer, point: Point) -> PointFigures | None:
    """The point's fields, read off the answer's structure. None where it must be evaluated afresh."""
    structure = answer.structure
    if structure is None or not _is_reusable(answer) or not _same_shape(network, analysis, point):
        return None
    if answer.extra_figures:
        return None
    known = set(structure.elements)
    for name, failure_data in point.network.failure_data.items():
        if name not in known and failure_data.unavailability != network.failure_data[name].unavailability:
            return None
    headline = _read_off(structure, point.network)
    levels = {name: _read_off(level.structure, point.network) for name, level in answer.levels.items()}
    # A small case must stay exact.
    tolerance = 0 if answer.estimate.accuracy == "exact" else analysis.tolerance
    if any(
        estimate.gap > tolerance or estimate.reliability < MIN_REUSED_RELIABILITY
        for estimate in (headline, *levels.values())
    ):
        return None
    return {**headline.fields(), **_level_fields(levels)}


def _is_reusable(answer: Answer) -> bool:
    """The worst pair may be another at other figures, and a sample says little about them.

    That holds too for a sample whose outcome was certain, although its own figure is exact.
    """
    return answer.worst_pair is None and answer.method != "sample" and answer.estimate.accuracy != "sampled"


def _read_off(structure: Structure, network: Network) -> Estimate:
    low, high = structure.failure(unavailabilities(structure, network.failure_data)[:, None])
    return Estimate.between(float(low[0]), float(high[0]))


def _same_shape(network: Network, analysis: Analysis, point: Point) -> bool:
    """Whether the point differs only in how often its elements fail, or in what no figure depends on."""
    elements = point.network.elements
    return (
        point.question == analysis.question
        and _equal_except(network, point.network, COSMETIC_NETWORK_FIELDS | {"elements"})
        and elements.keys() == network.elements.keys()
        and all(
            _equal_except(element, elements[name], COSMETIC_ELEMENT_FIELDS | {"failure_data"})
            for name, element in network.elements.items()
        )
    )


def _equal_except(old: Element | Network, new: Element | Network, ignored: frozenset[str]) -> bool:
    names = (field.name for field in fields(old) if field.name not in ignored)
    return all(getattr(old, name) == getattr(new, name) for name in names)


def _total_down(network: Network) -> float:
    return sum(
        min(element.failure_data.unavailability, element.failure_data.availability)
        for element in network.elements.values()
    )
