"""The topology, with each element's colour and weight set by its share of the failures."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from netrel.model.results.elements import ElementResult
from netrel.report import numbers, outline, text
from netrel.report.charts.labels import map_labels
from netrel.report.charts.layout import place_nodes
from netrel.report.types import Criticality, Drawing, Elements, ResultData

WIDTH = 1000
MOST_NODES = 2000
MOST_LINKS = 5000
_MOST_JOINED_MARKERS = 100  # uses of a risk; a line through more would only be a scribble


@dataclass(frozen=True)
class _Curve:
    start: complex
    control: complex
    end: complex

    def at(self, part: float) -> complex:
        return (1 - part) ** 2 * self.start + 2 * part * (1 - part) * self.control + part**2 * self.end

    def path(self) -> str:
        if self.start == self.end:
            rise = self.control - self.start
            wings = f"{_xy(self.start + rise * (0.67 + 0.5j))} {_xy(self.start + rise * (0.67 - 0.5j))}"
            return f"M{_xy(self.start)}C{wings} {_xy(self.end)}"
        return f"M{_xy(self.start)}Q{_xy(self.control)} {_xy(self.end)}"


def network_map(
    elements: Elements, importance: Mapping[str, Criticality], result: ResultData
) -> Drawing | None:
    """Lay out the map. Returns None for a network with no nodes, or too many to draw."""
    nodes = [name for name, element in elements.items() if element["kind"] == "node"]
    links = {name: element["ends"] for name, element in elements.items() if element["kind"] == "link"}
    if not 0 < len(nodes) <= MOST_NODES or len(links) > MOST_LINKS:
        return None
    number = {name: position for position, name in enumerate(nodes)}
    points, height, positioned = place_nodes(
        [elements[name].get("position") for name in nodes],
        [(number[first], number[second]) for first, second in links.values()],
        WIDTH,
    )
    places = dict(zip(nodes, map(complex, points), strict=True))
    scale = 1.0 if len(nodes) <= 60 else 0.7 if len(nodes) <= 200 else 0.5
    curves = _curves(links, places, scale)
    risk_markers = _risk_markers(elements, places, curves, scale)
    shares = {name: entry["criticality"] or 0.0 for name, entry in importance.items()}
    limits = _band_limits(max(shares.values(), default=0.0))

    def mark(name: str) -> Drawing:
        band = sum(shares.get(name, 0.0) >= limit for limit in limits)
        tip = _tip(name, elements[name], shares.get(name), outline.capacity_unit(result["topology"]))
        return {"name": name, "band": band, "tip": tip, "size": round(scale * (6 + 1.3 * band), 1)}

    marks = {name: mark(name) for name in elements}
    for name, curve in curves.items():
        marks[name] |= {"path": curve.path(), "arrow": _arrow(curve, marks[name]["size"])}
    for name, at in places.items():
        marks[name] |= {"x": round(at.real, 1), "y": round(at.imag, 1)}
    for name, row in risk_markers.items():
        tether = (
            "M" + "L".join(map(_xy, _nearest_neighbour_path(row)))
            if 1 < len(row) <= _MOST_JOINED_MARKERS
            else None
        )
        marks[name] |= {"tether": tether, "path": "".join(_diamond(at, marks[name]["size"]) for at in row)}
    spots = {name: [at] for name, at in places.items()} | risk_markers
    spots |= {name: [curve.at(step / 40) for step in range(1, 40)] for name, curve in curves.items()}
    return {
        "template": "map",
        "width": WIDTH,
        "height": height,
        "scale": scale,
        "directed": result["topology"].get("directed", False),
        "guessed": len(nodes) - positioned if positioned else None,
        "links": sorted((marks[name] for name in curves), key=lambda entry: entry["band"]),
        "nodes": [marks[name] for name in nodes],
        "risks": [marks[name] for name in risk_markers],
        "labels": map_labels(elements, marks, shares, spots, (0, 0, WIDTH, height)),
        "legend": _legend(limits),
    }


def _xy(at: complex) -> str:
    return f"{at.real:.1f} {at.imag:.1f}"


def _curves(links: Mapping[str, list[str]], places: Mapping[str, complex], scale: float) -> dict[str, _Curve]:
    """Parallel links fan out, and a link bends round a node that lies in its way."""
    bundles = defaultdict(list)
    for name, ends in links.items():
        bundles[min(ends), max(ends)].append(name)
    curves = {}
    for (first, second), names in bundles.items():
        start, end = places[first], places[second]
        length = abs(end - start)
        normal = (end - start) / length * 1j if length else -1j
        spacing = min(60 * scale, length * 0.5, 260 / len(names))
        bend = _detour(start, end, places) if length and len(places) <= 60 else 0.0
        for position, name in enumerate(names):
            offset = bend + spacing * (position - (len(names) - 1) / 2) if length else 76 + 20 * position
            one, other = (places[end] for end in links[name])
            curves[name] = _Curve(one, (start + end) / 2 + normal * offset, other)
    return curves


def _detour(start: complex, end: complex, places: Mapping[str, complex]) -> float:
    length = abs(end - start)
    for at in places.values():
        seen = (at - start) / (end - start) * length  # along the link, and to its side
        if 12 < seen.real < length - 12 and abs(seen.imag) < 12:
            return math.copysign(min(110, 40 + length / 8), -seen.imag)
    return 0.0


def _risk_markers(
    elements: Elements, places: Mapping[str, complex], curves: Mapping[str, _Curve], scale: float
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
    return f"M{_xy(at - size)}l{size} -{size} {size} {size} -{size} {size}z"


def _arrow(curve: _Curve, size: float) -> str:
    if curve.start == curve.end:
        return ""
    middle, ahead = curve.at(0.76), curve.at(0.78) - curve.at(0.76)
    corners = (middle + size * ahead / (abs(ahead) or 1) * turn for turn in (1.2, -0.8 + 0.9j, -0.8 - 0.9j))
    return f"M{' '.join(map(_xy, corners))}z"


def _band_limits(highest: float) -> list[float]:
    """Three round shares below the highest, so that a large network's small shares still differ."""
    if highest < 1e-6:
        return []
    ladder = [size / 10**power for power in range(1, 10) for size in (5, 2, 1)]
    return [limit for limit in ladder if limit <= 0.7 * highest][:5:2]


def _legend(limits: list[float]) -> list[Drawing]:
    labels = [f"≥ {numbers.number(100 * limit)}%" for limit in limits]
    starts = accumulate((40 + round(text.width(label, 13)) for label in labels), initial=122)
    entries = zip((3, 2, 1, 0), [*labels, "less"], starts, strict=False)
    return [{"band": band, "label": label, "x": x} for band, label, x in entries] if limits else []


def _tip(name: str, element: ElementResult, share: float | None, unit: numbers.Unit) -> str:
    lines = [f"{name} ({element['label']})" if element.get("label", name) != name else name]
    what = f"Link from {' to '.join(element['ends'])}" if "ends" in element else element["kind"].capitalize()
    lines.append(f"{what}, {numbers.amount(element['capacity'], unit)}" if element.get("capacity") else what)
    if element.get("via"):
        lines.append(f"Depends on {', '.join(element['via'])}")
    if element["unavailability"]:
        lines.append(f"Availability {numbers.percent(element)}")
    else:
        lines.append("Never fails by itself")
    if share is not None:
        lines.append(f"Share of failures {numbers.share(share)}")
    return "\n".join(lines)
