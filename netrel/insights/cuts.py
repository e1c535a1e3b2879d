"""The likeliest minimal cuts, and every single point of failure."""

import math
from collections.abc import Iterable, Mapping

from netrel.evaluators.common.answer import BasicEventModel, StructureFunction
from netrel.insights.importance import unavailabilities
from netrel.model.network import FailureData
from netrel.model.results.insights import Cut, Explanation

CUTS_SHOWN = 10


def fails_intact(events: BasicEventModel) -> bool:
    """Whether the service is down with everything up that ever is. It then has no cuts to list."""
    return events.is_down([_always_down(events)])[0]


def cuts(events: BasicEventModel, effort: float) -> Explanation:
    """The likeliest minimal cuts, whether that list is sure, and the single points of failure."""
    structure, failure_data = events.structure, events.failure_data
    always_down = _always_down(events)
    candidates = [name for name in structure.elements if name not in always_down]
    alone = events.is_down([[name, *always_down] for name in candidates])
    single = [name for name, fails in zip(candidates, alone, strict=True) if fails]
    found, complete = structure.cuts(unavailabilities(structure, failure_data), CUTS_SHOWN, effort)
    if not complete:
        # A search that missed some states may also have missed a subset of what it found.
        found = [_shrunk(cut, events.is_down, failure_data) for cut in found]
        found += [_shrunk(frozenset([name, *always_down]), events.is_down, failure_data) for name in single]
    rows: list[Cut] = [
        {"elements": sorted(cut), "probability": _probability(cut, failure_data)} for cut in set(found)
    ]
    ranked = sorted((row for row in rows if row["probability"]), key=_rank)
    single.sort(key=lambda name: (-failure_data[name].unavailability, name))
    return {"cuts": ranked[:CUTS_SHOWN], "cuts_complete": complete, "single_points_of_failure": single}


def _always_down(events: BasicEventModel) -> list[str]:
    return [name for name in events.structure.elements if events.failure_data[name].availability == 0]


def _shrunk(
    cut: frozenset[str], is_down: StructureFunction, failure_data: Mapping[str, FailureData]
) -> frozenset[str]:
    while len(cut) > 1:
        smaller = [
            cut - {name} for name in sorted(cut, key=lambda name: (failure_data[name].unavailability, name))
        ]
        still = [subset for subset, fails in zip(smaller, is_down(smaller), strict=True) if fails]
        if not still:
            break
        cut = still[0]
    return cut


def _probability(cut: Iterable[str], failure_data: Mapping[str, FailureData]) -> float:
    return math.prod(sorted(failure_data[name].unavailability for name in cut))


def _rank(row: Cut) -> tuple[float, list[str]]:
    return -row["probability"], row["elements"]
