"""Put names on the map where they cover no link, no mark and no other name."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, product

import numpy as np

from netrel.model.results.elements import ElementResult
from netrel.report import text
from netrel.report.charts.map_coastlines import Points
from netrel.report.types import Drawing, Elements

Box = tuple[float, float, float, float]  # left, top, right, bottom

_SIZES = {"wide": 16, "narrow": 30}  # a phone shrinks the map, so it gets fewer and larger names
_MOST_NODES = 70
_MOST_FOR_ALL_NAMES = 24
_CAUSES = 6
_LONGEST = 22
# Above, below, right and left are tried first, then the directions between them.
_DIRECTIONS = [cmath.rect(1, math.tau * step / 16) for step in (12, 4, 0, 8, 14, 10, 2, 6, *range(1, 16, 2))]
_GAPS = (3, 12, 26, 44, 66, 92)  # pixels between a mark and its name
_MOST_GAP_WITHOUT_LEADER = 12  # a name that is further off gets a line to its mark
_LINK_CLEARANCE = 9  # pixels from any other link, so that a link's name is not taken for its neighbour's
_LEAST_NEIGHBOUR_DISTANCE = 0.7  # from a name to any other node, over the distance to its own
_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78, 0.85, 0.15)


@dataclass(frozen=True)
class _LabelRequest:
    name: str
    label: str
    kind: str
    spots: Sequence[complex]
    radius: float
    required: bool  # may stand further off, if there is no clear place beside its mark


def map_labels(
    elements: Elements,
    marks: Mapping[str, Drawing],
    shares: Mapping[str, float],
    spots: Mapping[str, Sequence[complex]],
    page: Box,
) -> dict[str, list[Drawing]]:
    """Place labels for each screen size. `spots` are a node's place, a risk's marks, or points on a link."""
    ranked = sorted(
        (name for name in spots if not marks[name].get("candidate")), key=lambda name: -shares.get(name, 0.0)
    )
    nodes, risks = ([name for name in ranked if elements[name]["kind"] == kind] for kind in ("node", "risk"))
    if len(nodes) > _MOST_NODES:
        causes = [name for name in ranked if marks[name]["band"]][: 2 * _CAUSES]
        required = named = [end for name in causes for end in elements[name].get("ends", [name])]
    else:
        causes = [name for name in ranked if marks[name]["band"] == 3]
        causes = causes if len(causes) <= _CAUSES else []  # to name some of many equals would mislead
        required = nodes + [name for name in causes if name in risks]
        named = nodes + causes + risks[:20] + (ranked if len(ranked) <= _MOST_FOR_ALL_NAMES else [])
    requests = [
        _LabelRequest(
            name=name,
            label=map_label(name, elements[name]),
            kind=elements[name]["kind"],
            spots=spots[name],
            radius=marks[name]["size"],
            required=name in required,
        )
        for name in dict.fromkeys(named)
    ]
    obstacles = _Obstacles(elements, marks, spots)
    return {screen: _place_greedily(requests, obstacles, size, page) for screen, size in _SIZES.items()}


def map_label(name: str, element: ElementResult) -> str:
    """Links and risks go by name, as in the tables. So does a node whose label is really a description."""
    label = element.get("label", name) if element["kind"] == "node" else name
    return text.shortened(label if len(label) <= _LONGEST else min(label, name, key=len), _LONGEST)


def open_direction(towards: Sequence[complex]) -> complex:
    """The middle of the widest angle between a node's links, as a unit vector. Zooming does not change it."""
    angles = sorted(cmath.phase(direction) for direction in towards) or [math.pi / 2]
    width, start = max(
        (end - start, start) for start, end in zip(angles, [*angles[1:], angles[0] + math.tau], strict=True)
    )
    return cmath.rect(1, start + width / 2)


class _Obstacles:
    """What is already on the map, as points that each reach a little way."""

    def __init__(
        self, elements: Elements, marks: Mapping[str, Drawing], spots: Mapping[str, Sequence[complex]]
    ) -> None:
        counts = [len(row) for row in spots.values()]
        self.number = {name: number for number, name in enumerate(spots)}
        self.owner = np.repeat(np.arange(len(spots)), counts)
        self.points = np.array([at for row in spots.values() for at in row])
        reach = [
            2.5 + marks[name]["band"] if elements[name]["kind"] == "link" else marks[name]["size"] - 1
            for name in spots
        ]
        self.reach = np.repeat(reach, counts)
        self.nodes = np.array([row[0] for name, row in spots.items() if elements[name]["kind"] == "node"])

    def are_clear(self, boxes: Sequence[Box], request: _LabelRequest) -> list[bool]:
        """Whether each box covers nothing."""
        left, top, right, bottom = np.array(boxes).T[:, :, None]
        reach = self.reach
        if request.kind == "link":
            reach = reach + _LINK_CLEARANCE * (self.owner != self.number[request.name])
        x, y = self.points.real, self.points.imag
        near = (left.min() < x + reach) & (x - reach < right.max())
        near &= (top.min() < y + reach) & (y - reach < bottom.max())
        x, y, reach = x[near], y[near], reach[near]
        covers = (left < x + reach) & (x - reach < right) & (top < y + reach) & (y - reach < bottom)
        clear: list[bool] = (~covers.any(axis=1)).tolist()
        return clear

    def misleads(self, box: Box, node: complex) -> bool:
        """Whether a node's name would stand so much nearer to another node that it seems to be that one's."""

        def distance(at: Points) -> float:
            nearest = np.clip(at.real, box[0], box[2]) + 1j * np.clip(at.imag, box[1], box[3])
            return float(np.abs(at - nearest).min())

        return distance(self.nodes) < _LEAST_NEIGHBOUR_DISTANCE * distance(np.array([node]))


@dataclass(frozen=True)
class _Place:
    box: Box
    spot: complex
    direction: complex
    gap: float


def _place_greedily(
    requests: Sequence[_LabelRequest], obstacles: _Obstacles, size: int, page: Box
) -> list[Drawing]:
    """Give each label in turn the nearest clear place. One that finds none is left out."""
    taken: list[Box] = []
    placed = []
    for request in requests:
        places = list(_places(request, size))
        clear = obstacles.are_clear([place.box for place in places], request)
        for place in compress(places, clear):
            if request.kind == "node" and obstacles.misleads(place.box, place.spot):
                continue
            if _inside(place.box, page) and not any(_overlap(place.box, other) for other in taken):
                taken.append(place.box)
                placed.append(_drawn(request, place, size))
                break
    return placed


def _places(request: _LabelRequest, size: int) -> Iterator[_Place]:
    """Boxes all round the mark, the nearest first."""
    half = complex(
        text.width(request.label, size) * (0.54 if request.kind == "node" else 0.5) + 2, 0.55 * size
    )
    spots, radius = request.spots[:6], request.radius
    if request.kind == "link":
        spots, radius = [request.spots[int(part * len(request.spots))] for part in _ALONG], 5
    gaps = _GAPS if request.required and request.kind != "link" else _GAPS[:2]
    for gap, spot, direction in product(gaps, spots, _DIRECTIONS):
        # The box touches the end of the gap with a side, or on a diagonal with a corner.
        across, down = (max(-1, min(1, 1.42 * part)) for part in (direction.real, direction.imag))
        middle = spot + direction * (radius + gap) + complex(across * half.real, down * half.imag)
        box = (middle - half).real, (middle - half).imag, (middle + half).real, (middle + half).imag
        yield _Place(box, spot, direction, gap)


def _drawn(request: _LabelRequest, place: _Place, size: int) -> Drawing:
    # The text hangs from its near end, as its true width is not known.
    left, _, right, bottom = place.box
    anchors = {1: (left, "start"), -1: (right, "end"), 0: ((left + right) / 2, "middle")}
    x, anchor = anchors[round(place.direction.real)]
    start, end = (place.spot + place.direction * (request.radius + gap) for gap in (1, place.gap))
    leader = f"M{start.real:.1f} {start.imag:.1f}L{end.real:.1f} {end.imag:.1f}"
    return {
        "label": request.label,
        "kind": request.kind,
        "x": round(x, 1),
        "y": round(bottom - 0.25 * size, 1),
        "anchor": anchor,
        "box": [round(side) for side in place.box],
        "leader": leader if place.gap > _MOST_GAP_WITHOUT_LEADER else None,
    }


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _inside(box: Box, page: Box) -> bool:
    return page[0] <= box[0] and page[1] <= box[1] and box[2] <= page[2] and box[3] <= page[3]
