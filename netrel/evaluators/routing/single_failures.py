"""The intact network and each single failure: every link's load, and its worst case."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.engines.arrays import Floats, Indices, chunks
from netrel.engines.igp.problem import SLACK
from netrel.evaluators.routing.routed_network import Loads, RoutedNetwork
from netrel.model.dependencies import FailureEffects
from netrel.model.network import Element
from netrel.model.results.routing import RoutedState, SingleFailure
from netrel.model.rounding import significant

CELLS_AT_ONCE = 1 << 20  # states × links
MOST_CHANGES = 60_000  # link utilizations in the result, over all the failures
DIGITS = 12  # of a utilization; the rest would show only rounding
CHANGE_DECIMALS = 4  # of the utilizations that are listed for each failure

rounded = partial(significant, digits=DIGITS)


@dataclass(frozen=True)
class SingleFailures:
    """Arrays are by link."""

    intact: Loads
    worst: Floats
    worst_failures: list[str | None]
    described: dict[str, SingleFailure]  # empty unless asked for


def can_fail(element: Element) -> bool:
    """An element that a log has not yet seen failing still can."""
    return bool(element.failure_data.unavailability) or element.failure_data.source in (
        "outages",
        "outage-free",
    )


def single_failures(routed: RoutedNetwork, describe: bool) -> SingleFailures:
    """Takes each element that can fail wholly down, with all the others at their best."""
    names = [name for name, element in routed.network.elements.items() if can_fail(element)]
    intact = routed.loads([[]])
    worst = intact.utilization[0].copy()
    worst_failures: list[str | None] = [None] * len(worst)
    describer = _Describer(routed, intact, len(names)) if describe else None
    described = {}
    for part in chunks(len(names), max(1, CELLS_AT_ONCE // max(1, len(worst)))):
        loads = routed.loads([[name] for name in names[part]])
        for row, name in enumerate(names[part]):
            for link in np.flatnonzero(loads.utilization[row] > worst * (1 + SLACK)).tolist():
                worst[link], worst_failures[link] = loads.utilization[row, link], name
            if describer:
                described[name] = describer.failure(name, loads, row)
    return SingleFailures(intact, worst, worst_failures, described)


def state_fields(routed: RoutedNetwork, loads: Loads, row: int, probability: float) -> RoutedState:
    """What the state in one row of the loads does."""
    utilization = loads.utilization[row]
    overloaded = _busiest_first(utilization, np.flatnonzero(utilization > routed.problem.overload_threshold))
    return {
        "probability": probability,
        "utilization": rounded(float(utilization.max(initial=0))),
        "overloaded": {routed.links[link]: rounded(float(utilization[link])) for link in overloaded},
        "unserved_share": rounded(float(loads.unserved_share[row])),
        "broken": bool(loads.broken[row]),
    }


def _busiest_first(utilization: Floats, links: Indices) -> list[int]:
    ordered: list[int] = links[np.argsort(-utilization[links].round(DIGITS), kind="stable")].tolist()
    return ordered


class _Describer:
    def __init__(self, routed: RoutedNetwork, intact: Loads, failures: int) -> None:
        self.routed = routed
        self.before = intact.utilization[0].round(CHANGE_DECIMALS)
        self.most = MOST_CHANGES // max(1, failures)
        self.effects = FailureEffects(routed.network.elements.values())
        self.link_numbers = {name: number for number, name in enumerate(routed.links)}

    def failure(self, name: str, loads: Loads, row: int) -> SingleFailure:
        routed = self.routed
        down = sorted(link for link in self.effects.taken_down([name]) if link in self.link_numbers)
        after = loads.utilization[row].round(CHANGE_DECIMALS)
        differs = after != self.before
        differs[[self.link_numbers[link] for link in down]] = False
        changed = _busiest_first(after, np.flatnonzero(differs))
        shown = changed[: self.most]
        probability = routed.causes.probability(routed.causes.of_element.get(name, []))
        return {
            **state_fields(routed, loads, row, probability),
            "fails": bool(loads.fails[row]),
            "down": down,
            "links": dict(zip((routed.links[link] for link in shown), after[shown].tolist(), strict=True)),
            "links_omitted": len(changed) - len(shown),
        }
