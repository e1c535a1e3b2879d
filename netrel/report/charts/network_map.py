"""The topology, with each element's colour and weight set by its share of the failures."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from itertools import accumulate
from typing import cast

from netrel.model.results.elements import ElementResult
from netrel.report import element_keys, numbers, outline, text
from netrel.report.charts.labels import map_label, map_labels, open_direction
from netrel.report.charts.layout import Layout, place_nodes
from netrel.report.charts.map_coastlines import land_path
from netrel.report.charts.map_curves import Curve, link_curves, xy
from netrel.report.charts.map_data import band, band_labels, band_limits, map_data
from netrel.report.types import Criticality, Drawing, Elements, ResultData, optional_field

WIDTH = 1000
MOST_NODES = 2000
MOST_LINKS = 5000
MOST_CANDIDATES = 600  # more would hide the network
_MOST_JOINED_MARKERS = 100  # uses of a risk; a line through more would only be a scribble
_LEAST_SHOWN_MOVE = 12  # pixels; a node that was moved further gets a line to its true place


def network_map(
    elements: Elements, importance: Mapping[str, Criticality], result: ResultData
) -> Drawing | None:
    """Lay out the map. Returns None for a network with no nodes, or too many to draw."""
    nodes = [name for name, element in elements.items() if element["kind"] == "node"]
    links = {name: element["ends"] for name, element in elements.items() if element["kind"] == "link"}
    if not 0 < len(nodes) <= MOST_NODES or len(links) > MOST_LINKS:
        return None
    offered, built = _candidates(result)
    candidates = {name: offered[name] for name in sorted(offered, key=lambda name: name not in built)}
    candidates = dict(list(candidates.items())[:MOST_CANDIDATES])
    drawn = {**elements, **candidates}
    layout = _layout(nodes, drawn, links, candidates)
    places = dict(zip(nodes, map(complex, layout.points), strict=True))
    scale = 1.0 if len(nodes) <= 60 else 0.7 if len(nodes) <= 200 else 0.5
    ends = links | {name: link["ends"] for name, link in candidates.items()}
    curves = link_curves(ends, places, layout, scale)
    risk_markers = _risk_markers(elements, places, curves, scale)
    shares = {name: entry["criticality"] or 0.0 for name, entry in importance.items()}
    limits = band_limits(shares)
    unit, measure = outline.capacity_unit(result["topology"]), outline.measure(result["analyses"])

    def mark(number: int, name: str) -> Drawing:
        level = band(shares.get(name, 0.0), limits)
        facts = list(
            _facts(name, drawn[name], unit, measure, built.get(name, []) if name in candidates else None)
        )
        share = [f"Share of failures {numbers.share(shares[name])}"] if name in shares else []
        return {
            "number": number,
            "name": name,
            "band": level,
            "facts": facts,
            "tip": "\n".join(facts + share),
            "size": round(scale * (6 + 1.3 * level), 1),
            "candidate": name in candidates,
        }

    marks = {name: mark(number, name) for number, name in enumerate(drawn)}
    _add_links(marks, curves, built)
    _add_nodes(marks, drawn, places, curves)
    _add_risks(marks, risk_markers, {risk for node in nodes for risk in elements[node].get("via", ())})
    spots = {name: [at] for name, at in places.items()} | risk_markers
    spots |= {name: curve.samples() for name, curve in curves.items()}
    labels = map_labels(drawn, marks, shares, spots, (0, 0, WIDTH, layout.height))
    moved = [
        (at, true)
        for node, true in layout.true_points.items()
        if abs((at := places[nodes[node]]) - true) > _LEAST_SHOWN_MOVE
    ]
    return {
        "template": "map",
        "width": WIDTH,
        "height": layout.height,
        "scale": scale,
        "directed": result["topology"].get("directed", False),
        "guessed": len(nodes) - layout.positioned if layout.positioned else None,
        "land": land_path(layout.projection, WIDTH, layout.height) if layout.projection else "",
        "moves": [{"line": f"M{xy(at)}L{xy(true)}", "dot": f"M{xy(true)}h0"} for at, true in moved],
        "links": sorted((marks[name] for name in links), key=lambda entry: entry["band"]),
        "candidates": [marks[name] for name in reversed(candidates)],
        "candidates_left_out": len(offered) - len(candidates),
        "nodes": [marks[name] for name in nodes],
        "risks": [marks[name] for name in risk_markers],
        "labels": labels,
        "legend": _legend(limits),
        "data": map_data(drawn, marks, result),
    }


def _candidates(result: ResultData) -> tuple[dict[str, ElementResult], dict[str, list[str]]]:
    """The links that could be built, and for those that a plan builds, the titles of its analyses."""
    offered = dict(result["topology"].get("candidates", {}))
    built = defaultdict(list)
    for name, analysis in result["analyses"].items():
        for link in optional_field(analysis, "plan", "build") or ():
            built[link].append(outline.title(name, analysis))
        for link, new in (optional_field(analysis, "plan", "new_links") or {}).items():
            # The result has no failure data for a link that a plan proposed, and the map shows none.
            offered.setdefault(
                link, cast(ElementResult, {"kind": "link", "ends": new["ends"], "cost": new["cost"]})
            )
    return offered, dict(built)


def _layout(
    nodes: list[str], drawn: Elements, links: Mapping[str, list[str]], candidates: Elements
) -> Layout:
    """A candidate shapes the layout only if it leads to a node with no link yet."""
    number = {name: position for position, name in enumerate(nodes)}
    linked = {end for ends in links.values() for end in ends}
    needed = [link["ends"] for link in candidates.values() if not linked.issuperset(link["ends"])]
    pairs = [(number[first], number[second]) for first, second in (*links.values(), *needed)]
    return place_nodes([drawn[name].get("position") for name in nodes], pairs, WIDTH)


def _add_links(marks: dict[str, Drawing], curves: Mapping[str, Curve], built: Container[str]) -> None:
    for name, curve in curves.items():
        marks[name] |= {
            "path": curve.path(),
            "arrow": curve.arrow(marks[name]["size"]),
            "spots": [curve.at(0.5)],
            "built": name in built,
        }


def _add_nodes(
    marks: dict[str, Drawing], drawn: Elements, places: Mapping[str, complex], curves: Mapping[str, Curve]
) -> None:
    leaving = defaultdict(list)
    for name, curve in curves.items():
        for node, end in zip(drawn[name]["ends"], (curve.start, curve.end), strict=True):
            leaving[node].append(curve.control - end)
    for name, at in places.items():
        marks[name] |= {
            "x": round(at.real, 1),
            "y": round(at.imag, 1),
            "spots": [at],
            "label": map_label(name, drawn[name]),
            "side": open_direction(leaving[name]),
        }


def _add_risks(
    marks: dict[str, Drawing], risk_markers: Mapping[str, list[complex]], under_nodes: Container[str]
) -> None:
    """A line from node to node would look like a link, so it shows only while its risk is picked out."""
    for name, row in risk_markers.items():
        joined = 1 < len(row) <= _MOST_JOINED_MARKERS
        diamonds = [_diamond(at, marks[name]["size"]) for at in row]
        marks[name] |= {
            "tether": "M" + "L".join(map(xy, _nearest_neighbour_path(row))) if joined else None,
            "hides_tether": name in under_nodes,
            "diamonds": diamonds,
            "path": "".join(diamonds),
            "spots": row,
        }


def _risk_markers(
    elements: Elements, places: Mapping[str, complex], curves: Mapping[str, Curve], scale: float
) -> dict[str, list[complex]]:
    """A risk is marked on each link, and beside each node, that it takes down."""
    risk_markers = defaultdict(list)
    taken: list[complex] = []
    for name, element in elements.items():
        via = element.get("via", ())
        for position, risk in enumerate(via):
            if name in curves:
                parts = (
                    0.1 + 0.8 * (position + 1 + slide) / (len(via) + 1) for slide in (0, 0.2, -0.2, 0.4, -0.4)
                )
                taken.append(_least_crowded([curves[name].at(part) for part in parts], taken[-200:]))
                risk_markers[risk].append(taken[-1])
            elif name in places:
                risk_markers[risk].append(places[name] + 20 * scale * 1j ** (0.5 + 0.7 * position))
    return risk_markers


def _least_crowded(spots: list[complex], taken: list[complex]) -> complex:
    return max(spots, key=lambda spot: min([22, *(abs(spot - other) for other in taken)]))


def _nearest_neighbour_path(spots: list[complex]) -> list[complex]:
    """Each spot followed by the nearest of the rest, so that a risk's dotted line stays short."""
    chain = [min(spots, key=lambda at: (at.real, at.imag))]
    rest = list(spots)
    rest.remove(chain[0])
    while rest:
        chain.append(rest.pop(min(range(len(rest)), key=lambda n: abs(rest[n] - chain[-1]))))
    return chain


def _diamond(at: complex, size: float) -> str:
    return f"M{xy(at - size)}l{size} -{size} {size} {size} -{size} {size}z"


def _legend(limits: list[float]) -> list[Drawing]:
    labels = band_labels(limits)
    starts = accumulate((40 + round(text.width(label, 13)) for label in labels), initial=122)
    entries = zip((3, 2, 1, 0), labels, starts, strict=False)
    return [{"band": level, "label": label, "x": x} for level, label, x in entries]


def _facts(
    name: str, element: ElementResult, unit: numbers.Unit, measure: str, built_by: list[str] | None
) -> Iterator[str]:
    """The lines of an element's tip. `built_by` is None unless it is a candidate."""
    yield f"{name} ({element['label']})" if element.get("label", name) != name else name
    what = element["kind"].capitalize() if built_by is None else "Candidate link"
    what += f" from {' to '.join(element['ends'])}" if "ends" in element else ""
    yield f"{what}, {numbers.amount(element['capacity'], unit)}" if element.get("capacity") else what
    if element.get("via"):
        yield f"Depends on {', '.join(element['via'])}"
    if rules := element_keys.rules(element):
        sentence = "; ".join(rules)
        yield sentence[0].upper() + sentence[1:]
    if element.get("unavailability"):
        yield f"{measure} {numbers.percent(element)}"
    elif "unavailability" in element:
        yield "No outage in the log" if element["source"] == "outage-free" else "Never fails by itself"
    if built_by is not None and "cost" in element:
        yield f"Costs {numbers.amount(element['cost'])}"
    if built_by:
        yield f"Built by the plan of {text.joined(built_by, 3)}"
