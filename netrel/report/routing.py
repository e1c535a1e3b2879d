"""What a routing analysis tells a planner: overloads, capacity needed, room for growth, worst flows."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR

from netrel.model.network import HOURS_PER_YEAR
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.routing import FlowFigure, LinkLoad
from netrel.report import numbers, outline
from netrel.report.text import joined
from netrel.report.types import AnyFigure, Elements, ResultData

_MOST_NAMED = 3  # in one sentence
_SLACK = 1e-9  # relative; a link that is at its limit but for rounding is not over it


@dataclass(frozen=True)
class Overload:
    """A single failure that overloads some links."""

    element: str
    links: dict[str, float]  # each one's utilization, the busiest first
    unserved_share: float
    unavailability: float
    per_year: float | None  # how often the element fails, if that is known


def percentage(utilization: float, limit: float = 1.0) -> str:
    """A utilization as `87%`, with more digits where rounding would carry it across the limit."""
    over = is_over(utilization, limit)
    for places in range(8):
        if is_over(round(100 * utilization, places) / 100, limit) == over:
            break
    return f"{100 * utilization:,.{places}f}%"


def is_over(utilization: float, limit: float) -> bool:
    """Whether a link at this utilization is overloaded."""
    return utilization > limit * (1 + _SLACK)


def limit_of(analysis: AnalysisResult) -> float:
    """The utilization above which a link is overloaded."""
    return analysis.get("settings", {}).get("max_utilization", 1.0)


def limits_latency(analysis: AnalysisResult) -> bool:
    """Whether a flow can be too slow."""
    return bool(analysis.get("max_latency_seconds"))


def busiest_links(analysis: AnalysisResult) -> list[tuple[str, LinkLoad]]:
    """The links, those that a single failure loads most first."""
    return sorted(analysis.get("links", {}).items(), key=lambda entry: -entry[1]["worst_utilization"])


def short_links(analysis: AnalysisResult) -> list[tuple[str, LinkLoad]]:
    """The links that at most one failure overloads, those that are overloaded most often first."""
    limit = limit_of(analysis)
    short = [entry for entry in busiest_links(analysis) if is_over(entry[1]["worst_utilization"], limit)]
    return sorted(short, key=lambda entry: -entry[1]["overload_probability"])


def overload_figure(link: LinkLoad) -> AnyFigure:
    """A link's chance of being overloaded, as a figure."""
    return {
        "unreliability": link["overload_probability"],
        "unreliability_bounds": link["overload_probability_bounds"],
    }


def unserved(analysis: AnalysisResult) -> str:
    """The expected share of the traffic that is not served, as a percentage or a range of them."""
    low, high = analysis["unserved_share_bounds"]
    if high - low <= 0.05 * high:
        return f"{numbers.number(100 * analysis['unserved_share'], 2)}%"
    return f"{numbers.number(100 * low, 2, ROUND_FLOOR)}% to {numbers.number(100 * high, 2, ROUND_CEILING)}%"


def capacity_needed(link: LinkLoad, unit: numbers.Unit) -> str:
    """Rounded up to three digits, so that the amount shown is enough."""
    scale = unit if isinstance(unit, int | float) else 1
    needed = link["capacity_needed"] * scale
    step = 10.0 ** (math.floor(math.log10(needed)) - 2) if needed else 1
    return numbers.amount(math.ceil(needed / step * (1 - _SLACK)) * step / scale, unit)


def overloads(analysis: AnalysisResult, elements: Elements) -> list[Overload]:
    """The single failures that overload a link further than it already is, those that cost most first."""
    found = []
    for name, failure in analysis.get("single_failures", {}).items():
        worse = {
            link: utilization
            for link, utilization in failure["overloaded"].items()
            if is_over(utilization, analysis["links"][link]["utilization"])
        }
        if worse:
            element = elements[name]
            cycle = element.get("mtbf_hours", 0) + element.get("mttr_hours", 0)
            per_year = (
                HOURS_PER_YEAR / cycle if element.get("mtbf_hours") and element.get("mttr_hours") else None
            )
            found.append(
                Overload(name, worse, failure["unserved_share"], element["unavailability"], per_year)
            )
    return sorted(found, key=lambda each: (-each.unavailability * each.unserved_share, -each.unserved_share))


def worst_flows(analysis: AnalysisResult) -> list[tuple[str, str, str, FlowFigure]]:
    """Each flow's class, source, destination and figure, the least available first."""
    flows = [
        (name, source, target, figure)
        for name, sources in analysis.get("flows", {}).items()
        for source, targets in sources.items()
        for target, figure in targets.items()
    ]
    return sorted(flows, key=lambda flow: (-flow[3]["unreliability"], -flow[3]["amount"]))


def change(factor: float) -> str:
    """A largest factor on the traffic as `grow by 12%` or `fall by 8%`, rounded to the safe side."""
    if factor >= 1:
        return f"grow by {numbers.number(100 * round(factor - 1, 12), 3 if factor >= 2 else 2, ROUND_FLOOR)}%"
    return f"fall by {numbers.number(100 * round(1 - factor, 12), 3 if factor < 0.01 else 2, ROUND_CEILING)}%"


def room_for_target(analysis: AnalysisResult) -> str | None:
    """How far the traffic can grow before the target is missed, or must fall to meet it."""
    growth = analysis["growth"]
    if "max_factor" not in growth:
        return None
    sure, possible = growth["max_factor"], growth["max_factor_limit"]
    if sure is None:
        return "The target is met however much the traffic grows."
    if possible == 0:
        slow = ", or are too slow," if limits_latency(analysis) else ""
        return f"Less traffic would not meet the target: flows lose their path{slow} too often."
    if sure >= 1:
        vague = possible is None or change(possible) != change(sure)
        rise = change(sure).replace("by", "by at least") if vague else change(sure)
        return f"Traffic can {rise} and still meet the target."
    if analysis.get("verdict") != "missed" or not sure:
        return "The bounds are too wide to say how much traffic the target allows."
    return f"The target would be met if all traffic were to {change(sure)}."


def room_for_failures(analysis: AnalysisResult) -> str | None:
    """How far the traffic can grow before a single failure overloads a link."""
    factor = analysis["growth"]["single_failure_factor"]
    if factor is None:
        return None
    if not is_over(1 / factor, 1):
        return f"Traffic can {change(max(1, factor))} before a single failure overloads a link."
    return f"No single failure would overload a link if all traffic were to {change(factor)}."


def findings(name: str, result: ResultData) -> list[str]:
    """What the first screen says: the worst overload, and the room for growth."""
    analysis = result["analyses"][name]
    if "growth" not in analysis:
        return []
    found = [
        worst_case(analysis, result["elements"]),
        reduced_capacity(analysis, result["elements"]),
        room_for_target(analysis) or room_for_failures(analysis),
    ]
    return [sentence for sentence in found if sentence]


def worst_case(analysis: AnalysisResult, elements: Elements) -> str | None:
    """The busiest link with nothing failed if that is overloaded, and else after any single failure."""
    links, limit = busiest_links(analysis), limit_of(analysis)
    if not links:
        return None
    if is_over(analysis["utilization"], limit):
        over = sorted(links, key=lambda entry: -entry[1]["utilization"])
        named = [
            f"{name} ({percentage(link['utilization'], limit)})"
            for name, link in over
            if is_over(link["utilization"], limit)
        ]
        verb = "are" if named[1:] else "is"
        return f"Even with nothing failed, {joined(named, _MOST_NAMED)} {verb} overloaded."
    name, link = links[0]
    before, after = (percentage(link[key], limit) for key in ("utilization", "worst_utilization"))
    if link["worst_failure"] is None:
        return f"No single failure overloads a link. The busiest is {name}, at {before} with nothing failed."
    worst = (
        f"losing {outline.labelled(link['worst_failure'], elements)} takes {name} from {before} to {after}"
    )
    if not is_over(link["worst_utilization"], limit):
        return f"No single failure overloads a link. At worst, {worst}."
    if count := len(overloads(analysis, elements)):
        verb = "overloads" if count == 1 else "overload"
        failures = numbers.counted(len(analysis["single_failures"]), "single failure")
        return f"{count:,} of {failures} {verb} a link. At worst, {worst}."
    return f"A single failure can overload a link. At worst, {worst}."


def reduced_capacity(analysis: AnalysisResult, elements: Elements) -> str | None:
    """The links that overload as soon as they lose part of their own capacity, such as a bundle's member."""
    limit, short = limit_of(analysis), []
    for name, link in busiest_links(analysis):
        levels = sorted(state["capacity"] for state in elements[name].get("states", ()) if state["capacity"])
        if (
            len(levels) > 1
            and not is_over(link["utilization"], limit)
            and is_over(link["utilization"] * levels[-1] / levels[-2], limit)
        ):
            short.append(name)
    if not short:
        return None
    verb = "overload when they lose part of their" if short[1:] else "overloads when it loses part of its"
    return (
        f"{joined(short, _MOST_NAMED)} {verb} own capacity, such as one member. "
        "That is in the figure, but not among the single failures."
    )


def advice(name: str, result: ResultData) -> list[str]:
    """The capacity to add, so that no single failure overloads a link."""
    analysis = result["analyses"][name]
    if "growth" not in analysis or not (short := short_links(analysis)):
        return []
    unit = outline.capacity_unit(result["topology"])
    named = [f"{link} to {capacity_needed(load, unit)}" for link, load in short[:_MOST_NAMED]]
    named += (
        [f"that of {numbers.counted(len(short) - _MOST_NAMED, 'more link')}"] if short[_MOST_NAMED:] else []
    )
    them = "them" if short[1:] else "it"
    text = (
        f"Raise the capacity of {joined(named, _MOST_NAMED + 1)}, or steer traffic off {them} with metrics. "
        "With that capacity and today's metrics, no single failure overloads a link."
    )
    if any("metric" not in result["elements"][link] and load["metric"] != [1, 1] for link, load in short):
        text += " State the metrics first, or the reference bandwidth will lower them and draw more traffic."
    return [text]
