"""What the map's script can know of an analysis's failure states.

The script works out connectivity itself. For the other evaluators it has only what the result proves, and it
calls every other state unknown.
"""

from collections.abc import Iterable, Mapping
from itertools import islice

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.routing import RoutedState
from netrel.model.results.survivability import FailureResult
from netrel.report import numbers, routing
from netrel.report.types import Drawing, Elements, optional_field

Numbers = Mapping[str, int]  # of each element, by name

_ROUNDING = 1e-9  # an exact probability this close to 1 is taken as 1
_CLEAR_OF_ONE = 1e-6  # and one this far below it is surely not


def failure_model(
    analysis: AnalysisResult, elements: Elements, number: Numbers, most_changes: int
) -> Drawing:
    """`model` names the function of page/map/outcomes.js that reads the other fields."""
    settings = analysis.get("settings", {})
    if analysis["evaluator"] == "connectivity" and (
        {"terminals", "sites"} & set(settings) or "pairs" in analysis
    ):
        return _connectivity(analysis, number)
    if analysis["evaluator"] == "routing":
        return _routing(analysis, number, most_changes)
    return _listed(analysis, elements, number)


def _numbered(names: Iterable[str], number: Numbers) -> list[int]:
    return [number[name] for name in names]


def _cuts(analysis: AnalysisResult, number: Numbers) -> list[Drawing]:
    """Without those that name a part of an element, such as a port or one use of a risk."""
    return [
        {"failed": _numbered(cut["elements"], number)}
        for cut in analysis.get("cuts", ())
        if all(name in number for name in cut["elements"])
    ]


def _connectivity(analysis: AnalysisResult, number: Numbers) -> Drawing:
    settings = analysis["settings"]
    return {
        "model": "connectivity",
        "terminals": _numbered(settings.get("sites") or settings.get("terminals", ()), number),
        "servers": _numbered(settings.get("any_of", ()), number),
        "atLeast": settings.get("at_least", 1),
        "pairs": [
            [number[first], _numbered(row, number)] for first, row in analysis.get("pairs", {}).items()
        ],
        "states": _cuts(analysis, number),
    }


def _routing(analysis: AnalysisResult, number: Numbers, most_changes: int) -> Drawing:
    limit = routing.limit_of(analysis)
    links, singles = analysis.get("links", {}), analysis.get("single_failures", {})
    most = most_changes // max(1, len(singles))

    def loads(utilizations: Iterable[tuple[str, float]]) -> list[float]:
        """A link's number and then its utilization, in turn."""
        return [value for link, load in utilizations for value in (number[link], round(load, 6))]

    def state(fields: RoutedState, failed: list[str], fails: bool) -> Drawing:
        return {
            "failed": _numbered(failed, number),
            "fails": fails,
            "broken": fields["broken"],
            "overloaded": loads(fields["overloaded"].items()),
            "unserved": numbers.share(fields["unserved_share"]) if fields["unserved_share"] else "",
        }

    overloaded = [
        (name, link["utilization"])
        for name, link in links.items()
        if routing.is_over(link["utilization"], limit)
    ]
    # The result lists single points of failure only if the intact network works.
    intact_fails = (
        False if "single_points_of_failure" in analysis else True if singles or overloaded else None
    )
    return {
        "model": "routing",
        "limit": limit,
        "loads": loads((name, link["utilization"]) for name, link in links.items()),
        "worst": [
            [number[name], round(link["worst_utilization"], 6), number.get(link["worst_failure"] or "")]
            for name, link in links.items()
        ],
        "intact": {
            "failed": [],
            "fails": intact_fails,
            "overloaded": loads(overloaded),
            "changes": [],
            "complete": True,
        },
        "singles": [
            state(single, [name], single["fails"])
            | {
                "changes": loads(islice(single["links"].items(), most)),
                "complete": not single["links_omitted"] and len(single["links"]) <= most,
            }
            for name, single in singles.items()
        ],
        "states": [
            state(listed, listed["elements"], True)
            | _degraded(listed["degraded"], listed["elements"], number)
            for listed in analysis.get("failing_states", ())
            if listed["elements"] and all(name in number for name in listed["elements"])
        ],
    }


def _degraded(capacities: Mapping[str, float], names: list[str], number: Numbers) -> Drawing:
    """A link that keeps part of its capacity is not among the failed."""
    return {
        "failed": _numbered((name for name in names if name not in capacities), number),
        "degraded": _numbered(capacities, number),
    }


def _listed(analysis: AnalysisResult, elements: Elements, number: Numbers) -> Drawing:
    settings = analysis.get("settings", {})
    chances = {name: chance for name, chance in _failure_given_down(analysis).items() if name in number}
    # Under the first two, a failure can help the rest of the traffic.
    monotone = (
        settings.get("shedding") != "priority"
        and settings.get("endpoints") != "ignore"
        and analysis["evaluator"] in ("capacity", "survivability", "dual-ring")
    )
    failing = [name for name in analysis.get("single_points_of_failure", ()) if name in number]
    working = []
    if monotone and "single_points_of_failure" in analysis:
        failing += [name for name, chance in chances.items() if chance > 1 - _ROUNDING]
        working = [name for name, chance in chances.items() if chance < 1 - _CLEAR_OF_ONE]
    if "single_points_of_failure" in analysis and analysis["evaluator"] != "dual-ring":
        # Each element with an importance was tried alone, but for a risk that was split into its uses.
        split = settings.get("shared_risks") == "independent"
        tried = [name for name in analysis.get("importance", {}) if name in number]
        working += [name for name in tried if not (split and elements[name]["kind"] == "risk")]
    losses = [*analysis.get("worst_single_failures", ()), *analysis.get("costliest_failures", ())]
    states = [_loss(loss, number) for loss in losses if all(name in number for name in loss["elements"])]
    works = [[number[name]] for name in dict.fromkeys(working) if name not in failing]
    return {
        "model": "listed",
        "monotone": monotone,
        "byChance": analysis["evaluator"] == "application",
        "fails": [[number[name]] for name in dict.fromkeys(failing)]
        + [cut["failed"] for cut in _cuts(analysis, number)]
        + ([[]] if optional_field(analysis, "intact", "fits") is False else []),
        "works": works + ([[]] if "single_points_of_failure" in analysis else []),
        "chances": [[number[name], f"{numbers.number(100 * chance)}%"] for name, chance in chances.items()],
        "states": states + _cuts(analysis, number),
    }


def _failure_given_down(analysis: AnalysisResult) -> dict[str, float]:
    """The probability of failure while each element is down, where that is known exactly."""
    if analysis["accuracy"] != "exact" or analysis.get("importance_accuracy") != "exact":
        return {}
    return {
        name: min(1.0, entry["raw"] * analysis["unreliability"])
        for name, entry in analysis.get("importance", {}).items()
        if entry["raw"] is not None
    }


def _loss(failure: FailureResult, number: Numbers) -> Drawing:
    low, high = (numbers.share(bound) for bound in failure["lost_share_bounds"])
    return {
        **_degraded(failure.get("degraded", {}), failure["elements"], number),
        "lost": low if low == high else f"{low} to {high}",
        "bottlenecks": _numbered(failure["bottlenecks"], number),
    }
