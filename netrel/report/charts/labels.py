"""Put names on the map where they cover neither each other nor a node, and as few links as can be."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from netrel.model.results.elements import ElementResult
from netrel.report import text
from netrel.report.types import Drawing, Elements

Box = tuple[float, float, float, float]  # left, top, right, bottom

_SIZES = {"wide": 14, "narrow": 30}  # a phone shrinks the map, so it gets fewer and larger names
_MOST_NODES = 70
_MOST_FOR_ALL_NAMES = 24
_CAUSES = 6
_LONGEST = 22
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78, 0.85, 0.15)


@dataclass(frozen=True)
class _LabelRequest:
    name: str
    label: str
    kind: str
    spots: Sequence[complex]
    radius: float
    required: bool  # may cover other marks, if there is no clear place


def map_labels(
    elements: Elements,
    marks: Mapping[str, Drawing],
    shares: Mapping[str, float],
    spots: Mapping[str, Sequence[complex]],
    page: Box,
) -> dict[str, list[Drawing]]:
    """Place labels for each screen size. `spots` are a node's place, a risk's marks, or points on a link."""
    ranked = sorted(spots, key=lambda name: -shares.get(name, 0.0))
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
            label=_label(name, elements[name]),
            kind=elements[name]["kind"],
            spots=spots[name],
            radius=marks[name]["size"],
            required=name in required,
        )
        for name in dict.fromkeys(named)
    ]
    obstacles = _Obstacles(elements, marks, spots)
    return {screen: _place_greedily(requests, obstacles, size, page) for screen, size in _SIZES.items()}


def _label(name: str, element: ElementResult) -> str:
    """Links and risks go by name, as in the tables. So does a node whose label is really a description."""
    label = element.get("label", name) if element["kind"] == "node" else name
    return text.shortened(label if len(label) <= _LONGEST else min(label, name, key=len), _LONGEST)


class _Obstacles:
    """What is already on the map."""

    def __init__(
        self, elements: Elements, marks: Mapping[str, Drawing], spots: Mapping[str, Sequence[complex]]
    ) -> None:
        owners = [name for name, row in spots.items() for _ in row]
        self.number = {name: number for number, name in enumerate(spots)}
        self.owner = np.array([self.number[name] for name in owners])
        self.weight = [1 + 2 * marks[name]["band"] for name in spots]
        self.points = np.array([at for row in spots.values() for at in row])
        self.solid = np.array([elements[name]["kind"] != "link" for name in owners])
        self.reach = np.where(self.solid, [marks[name]["size"] - 1 for name in owners], 3)

    def under(self, box: Box, name: str) -> tuple[int, int]:
        """How many marks a box covers, and the weight of the links that it covers, but for its own."""
        x, y, reach = self.points.real, self.points.imag, self.reach
        hit = (box[0] < x + reach) & (x - reach < box[2]) & (box[1] < y + reach) & (y - reach < box[3])
        links = set(self.owner[hit & ~self.solid]) - {self.number[name]}
        return int((hit & self.solid).sum()), sum(self.weight[link] for link in links)


def _place_greedily(
    requests: Sequence[_LabelRequest], obstacles: _Obstacles, size: int, page: Box
) -> list[Drawing]:
    """Give each label in turn the free place that covers least."""
    taken: list[Box] = []
    placed = []
    for request in requests:
        free = [
            (obstacles.under(box, request.name), box, across)
            for box, across in _candidates(request, size)
            if _inside(box, page) and not any(_overlap(box, other) for other in taken)
        ]
        if not free:
            continue
        (marks, links), box, across = min(free, key=lambda candidate: 3 * candidate[0][0] + candidate[0][1])
        if request.required or not (marks or (links and request.kind == "link")):
            taken.append(box)
            # The text hangs from its near end, as its true width is not known.
            anchors = {1: (box[0], "start"), -1: (box[2], "end"), 0: ((box[0] + box[2]) / 2, "middle")}
            x, anchor = anchors[across]
            y = box[3] - 0.25 * size
            placed.append(
                {
                    "label": request.label,
                    "kind": request.kind,
                    "x": round(x, 1),
                    "y": round(y, 1),
                    "anchor": anchor,
                    "box": [round(side) for side in box],
                }
            )
    return placed


def _candidates(request: _LabelRequest, size: int) -> Iterator[tuple[Box, int]]:
    """A link's name sits on the link, so that it cannot be taken for a neighbour's."""
    half = complex(
        text.width(request.label, size) * (0.54 if request.kind == "node" else 0.5) + 2, 0.55 * size
    )
    if request.kind == "link":
        middles = [(request.spots[int(part * len(request.spots))], 0) for part in _ALONG]
    else:
        middles = []
        for at, (across, down) in product(request.spots[:6], _SIDES):
            gap = request.radius + (0 if across and down else 4)
            middles.append((at + complex(across * (gap + half.real), down * (gap + half.imag)), across))
    for middle, across in middles:
        yield ((middle - half).real, (middle - half).imag, (middle + half).real, (middle + half).imag), across


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _inside(box: Box, page: Box) -> bool:
    return page[0] <= box[0] and page[1] <= box[1] and box[2] <= page[2] and box[3] <= page[3]
