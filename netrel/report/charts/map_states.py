"""What the map's script needs to judge an analysis's failure states.

The script works out connectivity, rings, one demand's flow and routing itself. For the rest it has only what
the result proves, and it calls every other state unknown.
"""

from collections.abc import Iterable, Mapping
from itertools import islice

from netrel.model.network import unit_for_rate
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.routing import RoutedState
from netrel.model.results.survivability import FailureResult
from netrel.report import numbers, outline, routing
from netrel.report.types import Drawing, Elements, ResultData, optional_field

Numbers = Mapping[str, int]  # of each element, by name

_ROUNDING = 1e-9  # an exact probability this close to 1 is taken as 1
_CLEAR_OF_ONE = 1e-6  # and one this far below it is surely not


def failure_model(
    analysis: AnalysisResult, result: ResultData, number: Numbers, most_changes: int
) -> Drawing:
    """`model` names the function of page/map/outcomes.js that reads the other fields."""
    evaluator, settings = analysis["evaluator"], analysis.get("settings", {})
    if evaluator == "connectivity" and ({"terminals", "sites"} & set(settings) or "pairs" in analysis):
        return _connectivity(analysis, number)
    if evaluator == "dual-ring" and optional_field(settings, "port", "availability"):
        return _ring(analysis, result["elements"], number)
    if evaluator == "capacity" and settings.get("amount"):
        return _capacity(analysis, outline.capacity_unit(result["topology"]), number)
    if evaluator == "routing" and "links" in analysis:
        return _routing(analysis, number, most_changes)
    return _listed(analysis, result["elements"], number)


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


def _ring(analysis: AnalysisResult, elements: Elements, number: Numbers) -> Drawing:
    """While links fail only as a whole, a ring works just if its spans and drops join the terminals."""
    stations, terminals = (set(analysis["settings"][key]) for key in ("ring", "terminals"))
    spans = {span for circuit in analysis["circuits"] for span in circuit["spans"]}

    def is_drop(ends: set[str]) -> bool:
        return bool(ends & stations and ends & (terminals - stations))

    unused = [
        name
        for name, element in elements.items()
        if element["kind"] == "link" and name not in spans and not is_drop(set(element["ends"]))
    ]
    # A lone terminal must still reach the ring, at the one station of its circuit.
    servers = analysis["circuits"][0]["stations"] if len(terminals) == 1 else []
    return _connectivity(analysis, number) | {
        "unused": _numbered(unused, number),
        "servers": _numbered(servers, number),
    }


def _capacity(analysis: AnalysisResult, unit: numbers.Unit, number: Numbers) -> Drawing:
    settings = analysis["settings"]
    scale = unit if isinstance(unit, int | float) else 1
    size, unit_name = unit_for_rate(settings["amount"] * scale) if unit else (1, "")
    return {
        "model": "capacity",
        "demand": {
            "sources": [[number[name], part] for name, part in settings["from"].items()],
            "sinks": [[number[name], part] for name, part in settings["to"].items()],
            "amount": settings["amount"],
            "words": numbers.amount(settings["amount"], unit),
            "unit": [size / scale, unit_name],
            "transit": settings.get("transit", True),
        },
        "states": _cuts(analysis, number),
    }


def _routing(analysis: AnalysisResult, number: Numbers, most_changes: int) -> Drawing:
    links = analysis["links"]
    fields = {
        "model": "routing",
        "limit": routing.limit_of(analysis),
        "countsEnds": analysis["settings"].get("endpoints") == "count",
        "metrics": [[number[name], link["metric"]] for name, link in links.items()],
        "loads": _loads(((name, link["utilization"]) for name, link in links.items()), number),
        "worst": [
            [number[name], link["worst_utilization"], number.get(link["worst_failure"] or "")]
            for name, link in links.items()
        ],
        "states": [
            _routed_state(listed, True, number) | _degraded(listed["degraded"], listed["elements"], number)
            for listed in analysis.get("failing_states", ())
            if listed["elements"] and all(name in number for name in listed["elements"])
        ],
    }
    if analysis["flows_omitted"]:
        return fields | _stored_states(analysis, number, most_changes)
    traffic = [
        [number[source], number[target], flow["amount"], analysis["max_latency_seconds"].get(kind)]
        for kind, source, target, flow in routing.worst_flows(analysis)
    ]
    return fields | {"traffic": traffic}


def _loads(utilizations: Iterable[tuple[str, float]], number: Numbers) -> list[float]:
    """A link's number and then its utilization, in turn."""
    return [value for link, load in utilizations for value in (number[link], round(load, 10))]


def _routed_state(state: RoutedState, fails: bool, number: Numbers) -> Drawing:
    return {
        "fails": fails,
        "broken": state["broken"],
        "overloaded": _loads(state["overloaded"].items(), number),
        "unserved": state["unserved_share"],
    }


def _stored_states(analysis: AnalysisResult, number: Numbers, most_changes: int) -> Drawing:
    """The intact network and each single failure, for a result that lacks some of the flows."""
    limit, links = routing.limit_of(analysis), analysis["links"]
    singles = analysis.get("single_failures", {})
    most = most_changes // max(1, len(singles))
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
        "intact": {
            "failed": [],
            "fails": intact_fails,
            "overloaded": _loads(overloaded, number),
            "changes": [],
            "complete": True,
        },
        "singles": [
            _routed_state(single, single["fails"], number)
            | {
                "failed": [number[name]],
                "changes": _loads(islice(single["links"].items(), most), number),
                "complete": not single["links_omitted"] and len(single["links"]) <= most,
            }
            for name, single in singles.items()
        ],
    }


def _degraded(capacities: Mapping[str, float], names: list[str], number: Numbers) -> Drawing:
    """A link that keeps part of its capacity is not among the failed."""
    return {
        "failed": _numbered((name for name in names if name not in capacities), number),
        "degraded": [[number[name], capacity] for name, capacity in capacities.items()],
    }


def _listed(analysis: AnalysisResult, elements: Elements, number: Numbers) -> Drawing:
    settings = analysis.get("settings", {})
    chances = {name: chance for name, chance in _failure_given_down(analysis).items() if name in number}
    # Under the first two, a failure can help the rest of the traffic.
    monotone = (
        settings.get("shedding") != "priority"
        and settings.get("endpoints") != "ignore"
        and analysis["evaluator"] == "survivability"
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
