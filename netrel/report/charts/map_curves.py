"""The line that each link takes on the map."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netrel.report.charts.layout import Layout
from netrel.report.charts.map_coastlines import Points

_SAMPLE_SPACING = 5  # pixels; close enough that no label fits between two samples
_MOST_NODES_TO_BEND = 60  # in a larger network nearly every link passes some node
_MOST_LINKS_TO_BEND = 150
_BENDS = (0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45, 0.6, -0.6)  # of the control point, over the link's length
_BEND_COST = 0.4  # against crowding, so that a link stays straight unless bending clearly helps
_CLEARANCE = 13  # pixels; a risk's mark fits between two lines this far apart
_CROSSINGS = 0.15  # the part of a link that may lie near others, as it does wherever it crosses one


def xy(at: complex) -> str:
    """A point as it is written in an SVG path."""
    return f"{at.real:.1f} {at.imag:.1f}"


@dataclass(frozen=True)
class Curve:
    """A quadratic Bézier curve. One that leaves by a side of the world comes back in at the other."""

    start: complex
    control: complex
    end: complex
    wrap: float = 0  # from where it leaves the picture to where it comes back; 0 if it stays within it

    def at(self, part: float) -> complex:
        """The point that is this part of the way along."""
        at = self._unwrapped(part)
        return complex(at.real % abs(self.wrap), at.imag) if self.wrap else at

    def _unwrapped(self, part: float) -> complex:
        return (1 - part) ** 2 * self.start + 2 * part * (1 - part) * self.control + part**2 * self.end

    def samples(self) -> list[complex]:
        """Points all along it."""
        length = abs(self.control - self.start) + abs(self.end - self.control)
        steps = 2 + int(length / _SAMPLE_SPACING)
        return [self.at(step / steps) for step in range(1, steps)]

    def path(self) -> str:
        """Its SVG path."""
        if self.start == self.end:
            rise = self.control - self.start
            wings = f"{xy(self.start + rise * (0.67 + 0.5j))} {xy(self.start + rise * (0.67 - 0.5j))}"
            return f"M{xy(self.start)}C{wings} {xy(self.end)}"
        return "".join(
            f"M{xy(self.start + shift)}Q{xy(self.control + shift)} {xy(self.end + shift)}"
            for shift in dict.fromkeys((0, self.wrap))
        )

    def arrow(self, size: float) -> str:
        """The SVG path of an arrowhead near its end."""
        if self.start == self.end:
            return ""
        middle, ahead = self.at(0.76), self._unwrapped(0.78) - self._unwrapped(0.76)
        turns = (1.2, -0.8 + 0.9j, -0.8 - 0.9j)
        return f"M{' '.join(xy(middle + size * ahead / (abs(ahead) or 1) * turn) for turn in turns)}z"


def link_curves(
    links: Mapping[str, Sequence[str]], places: Mapping[str, complex], layout: Layout, scale: float
) -> dict[str, Curve]:
    """Parallel links fan out. In a small network, a link bends away from the nodes and links in its way."""
    bundles = defaultdict(list)
    for name, ends in links.items():
        bundles[min(ends), max(ends)].append(name)
    may_bend = len(places) <= _MOST_NODES_TO_BEND and len(links) <= _MOST_LINKS_TO_BEND
    nodes, lines = np.array(list(places.values())), np.zeros(0, complex)
    curves = {}
    for first, second in sorted(bundles, key=lambda ends: round(abs(places[ends[0]] - places[ends[1]]), 3)):
        names = bundles[first, second]
        options = [
            _fan(places[first], places[second], len(names), bend, layout.period, scale)
            for bend in (_BENDS if may_bend else _BENDS[:1])
        ]
        fan = options[0]
        if may_bend:
            costs = [
                max(_crowding(curve, nodes, lines, layout.height) for curve in {*option[:1], *option[-1:]})
                + _BEND_COST * abs(bend)
                for option, bend in zip(options, _BENDS, strict=True)
            ]
            fan = options[costs.index(min(costs))]
            lines = np.concatenate([lines, *(curve.samples()[::2] for curve in fan)])
        for name, curve in zip(names, fan, strict=True):
            curves[name] = (
                curve if links[name][0] == first else replace(curve, start=curve.end, end=curve.start)
            )
    return {name: curves[name] for name in links}


def _fan(start: complex, end: complex, count: int, bend: float, period: float, scale: float) -> list[Curve]:
    """Curves for the links between two nodes. With a `period`, they go the short way round the globe."""
    wrap = period * round((end - start).real / period) if period else 0
    end -= wrap
    length = abs(end - start)
    if not length:
        return [Curve(start, start - 1j * (76 + 20 * position), end) for position in range(count)]
    spacing = min(60 * scale, length * 0.5, 260 / count)
    offsets = (bend * length + spacing * (position - (count - 1) / 2) for position in range(count))
    return [
        Curve(start, (start + end) / 2 + (end - start) / length * 1j * offset, end, wrap)
        for offset in offsets
    ]


def _crowding(curve: Curve, nodes: Points, lines: Points, height: int) -> float:
    """The part of a curve that runs beside other lines, plus 1 for passing a node or leaving the picture."""
    points = np.array([curve.at(step / 40) for step in range(4, 37)])[:, None]
    others = nodes[np.minimum(abs(nodes - curve.at(0)), abs(nodes - curve.at(1))) > 1]
    beside = (abs(points - lines) < _CLEARANCE).any(axis=1).mean()
    passes = (abs(points - others) < _CLEARANCE + 4).any()
    leaves = points.imag.min() < 8 or points.imag.max() > height - 8
    return float(max(0, beside - _CROSSINGS)) + int(passes) + int(leaves)
