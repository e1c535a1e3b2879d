"""Finds likely cuts of a service from its structure function alone, to steer the simulation."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from netrel.evaluators.common.answer import StructureFunction

MOST_CUTS = 500
LARGEST_SEARCHED = 4  # larger cuts are found by bisection
NEGLIGIBLE = 1e-4  # of the likeliest cut's probability; a lesser cut would hardly ever be forced

Cut = frozenset[str]


def likely_cuts(
    unavailability: Mapping[str, float], is_down: StructureFunction, known: Iterable[Cut], most_states: int
) -> list[Cut]:
    """The likeliest minimal cuts among those `known` and those found with about `most_states` questions."""

    def probability(cut: Iterable[str]) -> float:
        return math.prod(sorted(unavailability[name] for name in cut))

    names = sorted(unavailability, key=lambda name: -unavailability[name])
    cuts = [cut for cut in known if cut and all(name in unavailability for name in cut)]
    found: set[Cut] = set()
    for size in range(1, LARGEST_SEARCHED + 1):
        if probability(names[:size]) < NEGLIGIBLE * max(map(probability, found), default=0.0):
            break
        limit = len(names) if size == 1 else most_states // (LARGEST_SEARCHED - 1)
        count = next((n for n in range(len(names), size, -1) if math.comb(n, size) <= limit), size)
        sets = [Cut(own) for own in combinations(names[:count], size) if not _holds_a_cut(own, found)]
        if sets:
            found.update(own for own, fails in zip(sets, is_down(sets), strict=True) if fails)
        names = [name for name in names if Cut([name]) not in found]
    if not (found or cuts):
        cuts = _one_cut(names, is_down)
    return sorted(found.union(cuts), key=lambda cut: (-probability(cut), sorted(cut)))[:MOST_CUTS]


def _holds_a_cut(names: Sequence[str], cuts: set[Cut]) -> bool:
    return any(Cut(part) in cuts for size in range(2, len(names)) for part in combinations(names, size))


def _one_cut(names: Sequence[str], is_down: StructureFunction) -> list[Cut]:
    """A cut of early names: the last of the shortest failing prefix is in it, and so on for the rest."""
    cut: list[str] = []
    high = len(names)
    if not is_down([names])[0]:
        return []
    while high and not is_down([cut])[0]:
        low = 0  # with `high` names the service is down, and with `low` it is not
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if is_down([[*cut, *names[:middle]]])[0] else (middle, high)
        high -= 1
        cut.append(names[high])
    return [Cut(cut)] if cut else []
