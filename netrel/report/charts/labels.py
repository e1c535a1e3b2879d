"""Put names on the map where they cover neither each other nor a node."""

from collections.abc import Sequence
from dataclasses import dataclass

from netrel.model.result import Json
from netrel.report import text

Box = tuple[float, float, float, float]  # left, top, right, bottom

# Above, below, right, left, then the corners.
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))


@dataclass(frozen=True)
class Wish:
    label: str
    at: complex
    radius: float
    kind: str
    urgent: bool  # may cover a node, if there is no other place


def place_labels(
    wishes: Sequence[Wish],
    marks: Sequence[tuple[complex, float]],
    lines: Sequence[complex],
    size: int,
    page: Box,
) -> list[Json]:
    """First come, first served. `lines` are points along the links, which a label avoids if it can."""
    solid = [(at.real - r, at.imag - r, at.real + r, at.imag + r) for at, r in marks]
    taken: list[Box] = []
    placed = []
    for wish in wishes:
        label = text.shortened(wish.label, 22)
        free = [
            box
            for box in _candidates(wish, text.width(label, size), size)
            if _inside(box, page) and not any(_overlap(box, other) for other in taken)
        ]
        reach = text.width(label, size) + 3 * size
        near_marks = [box for box in solid if abs(complex(*box[:2]) - wish.at) < reach + 2 * size]
        near_lines = [(at.real, at.imag) * 2 for at in lines if abs(at - wish.at) < reach]
        covered = [
            (sum(_overlap(box, mark) for mark in near_marks), sum(_overlap(box, at) for at in near_lines), n)
            for n, box in enumerate(free)
        ]
        if covered and (wish.urgent or min(covered)[0] == 0):
            box = free[min(covered)[2]]
            taken.append(box)
            x, anchor = _anchor(box, wish)
            placed.append(
                {
                    "label": label,
                    "kind": wish.kind,
                    "y": round(box[3] - 0.25 * size, 1),
                    "x": x,
                    "anchor": anchor,
                }
            )
    return placed


def _anchor(box: Box, wish: Wish) -> tuple[float, str]:
    """Tie the text to its near end, as its true width is not known."""
    if box[0] > wish.at.real:
        return round(box[0], 1), "start"
    if box[2] < wish.at.real:
        return round(box[2], 1), "end"
    return round(wish.at.real, 1), "middle"


def _candidates(wish: Wish, width: float, size: int) -> list[Box]:
    boxes = []
    for across, down in _SIDES:
        gap = wish.radius + (1 if across and down else 4)
        x = wish.at.real + across * (gap + width / 2)
        y = wish.at.imag + down * (gap + 0.55 * size)
        boxes.append((x - width / 2, y - 0.55 * size, x + width / 2, y + 0.55 * size))
    return boxes


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _inside(box: Box, page: Box) -> bool:
    return page[0] <= box[0] and page[1] <= box[1] and box[2] <= page[2] and box[3] <= page[3]
