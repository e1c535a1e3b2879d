"""What the map's script needs to know of a result. It is embedded in the page as JSON.

Elements go by their number in `elements`, so that a name is only ever text. Figures are formatted here, so
that they read as in the rest of the report.
"""

import heapq
from collections.abc import Iterator, Mapping
from itertools import islice

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.elements import ElementResult
from netrel.model.results.figures import Figure
from netrel.model.results.sites import SiteResult
from netrel.model.rounding import significant
from netrel.report import causes, numbers, outline, routing, sites
from netrel.report.charts.map_states import Numbers, failure_model
from netrel.report.charts.timeline import moment
from netrel.report.types import Drawing, Elements, ResultData, optional_field

MOST_ANALYSES = 40  # the worst first; each adds to the page's size
_MOST_FLOWS = 10_000  # with their figures, over all the analyses; the worst first
_MOST_CHANGES = 150_000  # link utilizations over all the routing analyses, at about 12 bytes each
_LATEST_OUTAGES = 5
_MOST_LEVELS = 4  # reduced capacities on offer for one link, the highest first
_KM_PER_SECOND = 200_000  # of light in fibre, as routing takes it


def band_limits(shares: Mapping[str, float]) -> list[float]:
    """Three round shares below the highest, so that a large network's small shares still differ."""
    highest = max(shares.values(), default=0.0)
    if highest < 1e-6:
        return []
    ladder = [size / 10**power for power in range(1, 10) for size in (5, 2, 1)]
    return [limit for limit in ladder if limit <= 0.7 * highest][:5:2]


def band(share: float, limits: list[float]) -> int:
    """How heavily to draw an element, from 0 to 3."""
    return sum(share >= limit for limit in limits)


def band_labels(limits: list[float]) -> list[str]:
    """The legend's words, from the heaviest band."""
    return [*(f"≥ {numbers.number(100 * limit)}%" for limit in limits), "less"] if limits else []


def map_data(drawn: Elements, marks: Mapping[str, Drawing], result: ResultData) -> Drawing:
    """`drawn` has the elements and then the candidate links."""
    number = {name: index for index, name in enumerate(drawn)}
    analyses = result["analyses"]
    offered = outline.worst_first(analyses)[:MOST_ANALYSES]
    most_changes = _MOST_CHANGES // max(1, sum("single_failures" in analyses[name] for name in offered))
    with_flows = sum(not {"pairs", "flows"}.isdisjoint(analyses[name]) for name in offered)
    most_flows = _MOST_FLOWS // max(1, with_flows)
    return {
        "directed": result["topology"].get("directed", False),
        "elements": [_element(drawn[name], marks[name], number, result) for name in drawn],
        "analyses": [
            _analysis(name, result, number, most_flows)
            | failure_model(analyses[name], result, number, most_changes)
            for name in offered
        ],
        "analysesLeftOut": len(analyses) - len(offered),
    }


def _element(element: ElementResult, mark: Drawing, number: Numbers, result: ResultData) -> Drawing:
    fields = {
        "name": mark["name"],
        "kind": "candidate" if mark["candidate"] else element["kind"],
        "facts": mark["facts"],
        "spots": [[round(at.real, 1), round(at.imag, 1)] for at in mark.get("spots", ())],
    }
    fields |= {
        key: [number[name] for name in optional_field(element, key)]
        for key in ("ends", "via", "of")
        if key in element
    }
    if "side" in mark:
        fields |= {"label": mark["label"], "side": [round(mark["side"].real, 2), round(mark["side"].imag, 2)]}
    if "of" in element:
        fields["atLeast"] = element.get("at_least", 1)
    if element.get("unavailability"):
        fields["unavailability"] = significant(element["unavailability"], 4)
    if not element.get("transit", True):
        fields["noTransit"] = True
    if element.get("availability") == 0:
        fields["alwaysDown"] = True
    if element.get("capacity"):
        fields |= _carrying(element, outline.capacity_unit(result["topology"]))
    if "outages" in element:
        spans = optional_field(result["outage_log"] or {}, "timeline", mark["name"]) or []
        fields["history"] = _history(element["outages"], element.get("downtime_minutes"), spans)
    return fields


def _carrying(link: ElementResult, unit: numbers.Unit) -> Drawing:
    """A link's capacity, its delay in seconds, and the capacities that it can fall to."""
    capacities = {state["capacity"] for state in link.get("states", ())} - {0, link["capacity"]}
    return {
        "capacity": link["capacity"],
        "delay": link.get("delay_seconds", link.get("length_km", 0) / _KM_PER_SECOND),
        "levels": [
            [level, numbers.amount(level, unit)] for level in heapq.nlargest(_MOST_LEVELS, capacities)
        ],
    }


def _history(outages: int, minutes: float | None, spans: list[list[str]]) -> Drawing:
    summary = f"{numbers.counted(outages, 'outage')} in the log, {numbers.duration(minutes)} in all."
    latest = [f"{moment(start)} to {moment(end)}" for start, end in heapq.nlargest(_LATEST_OUTAGES, spans)]
    if outages > len(latest) > 0:
        summary += " The latest:" if len(spans) >= outages else " Among them:"
    return {"summary": summary if outages else "No outage in the log.", "outages": latest}


def _analysis(name: str, result: ResultData, number: Numbers, most_flows: int) -> Drawing:
    analysis = result["analyses"][name]
    yearly = outline.is_yearly(analysis, result["outage_log"])
    shares = {element: entry["criticality"] or 0.0 for element, entry in outline.shares(analysis).items()}
    limits = band_limits(shares)
    return {
        "title": outline.title(name, analysis),
        "section": f"analysis-{list(result['analyses']).index(name) + 1}",
        "question": analysis.get("question", ""),
        "legend": band_labels(limits),
        "shares": [
            [number[element], band(share, limits), numbers.share(share)]
            for element, share in shares.items()
            if element in number
        ],
        "uncoloured": causes.beyond_elements(analysis),
        "countsUsers": sites.has_users(analysis),
        "sites": [_site(node, site, yearly, number) for node, site in sites.of(analysis).items()],
        "flows": list(islice(_flows(analysis, result, yearly, number), most_flows)),
    }


def _in_words(figure: Figure, yearly: bool) -> str:
    words = f"{numbers.percent(figure)} ({figure['accuracy']})"
    if yearly and figure["unreliability"]:
        words += f", down {numbers.downtime(figure)} a year"
    if "verdict" in figure:
        words += f". Target {numbers.share_in_full(figure['target'])}: {figure['verdict']}"
    return f"{words}."


def _site(node: str, site: SiteResult, yearly: bool, number: Numbers) -> Drawing:
    fields: Drawing = {
        "node": number[node],
        "users": site.get("users", 1),
        "figure": _in_words(site, yearly),
        "causes": [
            [number[cause["element"]], sites.share_in_words(cause["criticality"])]
            for cause in site.get("causes", ())
            if cause["element"] in number
        ],
        "singlePoints": [number[name] for name in sites.single_points(node, site) if name in number],
    }
    if replay := site.get("replay"):
        fields["history"] = _history(replay["outages"], replay["downtime_minutes"], replay["intervals"])
        if not replay["complete"]:
            fields["history"]["summary"] = (
                f"Only part of the log was replayed. {fields['history']['summary']}"
            )
    return fields


def _flows(analysis: AnalysisResult, result: ResultData, yearly: bool, number: Numbers) -> Iterator[Drawing]:
    """Pairs, routed flows and applications, the worst first."""
    unit = outline.capacity_unit(result["topology"])
    for first, second, figure in outline.pair_rows(analysis, result["topology"].get("directed", False)):
        yield {"ends": [number[first], number[second]], "figure": _in_words(figure, yearly)}
    for kind, source, target, flow in routing.worst_flows(analysis):
        words = f"{kind}, {numbers.amount(flow['amount'], unit)}: {_in_words(flow, yearly)}"
        yield {"ends": [number[source], number[target]], "figure": words}
    applications = analysis.get("applications", {}).items()
    for name, application in sorted(applications, key=lambda entry: -entry[1]["unreliability"]):
        flows = application.get("flows")
        hops = [*flows["request"]["hops"], *flows["response"]["hops"]] if flows else []
        yield {
            "name": name,
            "figure": f"{numbers.percent(application)} of its requests are answered.",
            "hops": [
                [number[hop["from"]], number[hop["to"]]]
                for hop in hops
                if hop["from"] in number and hop["to"] in number
            ],
            "causes": [
                [number[cause["element"]], numbers.share(cause["criticality"])]
                for cause in application.get("ranking", [])[:5]
                if cause["element"] in number and cause["criticality"]
            ],
        }
