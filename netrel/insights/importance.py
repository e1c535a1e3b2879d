"""How much each element matters: Birnbaum, criticality, risk achievement worth and risk reduction worth."""

import math
from collections.abc import Mapping

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Sensitivity, Structure
from netrel.model.network import FailureData
from netrel.model.results.insights import Importance
from netrel.model.rounding import significant


def unavailabilities(structure: Structure, failure_data: Mapping[str, FailureData]) -> Floats:
    """The unavailability of each of a structure's elements, in its order."""
    return np.array([failure_data[name].unavailability for name in structure.elements], np.float64)


def importance(
    structure: Structure, down: Floats, sensitivity: Sensitivity, failure: float
) -> dict[str, Importance]:
    """By element, the most critical first. A ratio that is infinite or undefined is None."""
    rows: dict[str, Importance] = {}
    for index, name in enumerate(structure.elements):
        birnbaum = float(sensitivity.birnbaum[index])
        criticality = _ratio(birnbaum * down[index], failure)
        if criticality is not None and structure.multilinear:
            criticality = min(criticality, 1.0)
        if_down, if_up = sensitivity.if_down[index], sensitivity.if_up[index]
        if structure.monotone:  # rounding must not put a ratio under 1
            if_down, if_up = np.maximum(if_down, failure), np.minimum(if_up, failure)
        rows[name] = {
            "birnbaum": birnbaum,
            "criticality": criticality,
            "raw": _ratio(if_down, failure),
            "rrw": _ratio(failure, if_up),
        }
        if sensitivity.birnbaum_bounds:
            rows[name]["birnbaum_bounds"] = [float(bound[index]) for bound in sensitivity.birnbaum_bounds]
    return dict(sorted(rows.items(), key=lambda row: _rank(*row)))


def _rank(name: str, row: Importance) -> tuple[float, float, str]:
    """Equal but for rounding counts as equal, so that the names decide."""
    return -significant(row["criticality"] or 0, 11), -significant(row["birnbaum"], 11), name


def _ratio(numerator: float, denominator: float) -> float | None:
    ratio = float(numerator) / float(denominator) if denominator else math.inf
    return ratio if math.isfinite(ratio) else None
