"""Where each node goes on the map: at its coordinates, or where drawn distances best match hop counts.

Nothing here is random or goes through BLAS, so the same network always gives the same picture.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netrel.report.charts.map_coastlines import Points, Projection, is_geographic

Floats = NDArray[np.float64]
Positions = dict[int, tuple[float, float]]  # by node

_MARGIN = 44  # pixels, for the labels of the outermost nodes
_LEAST_EARTH_HEIGHT = 560  # pixels; a thin strip of coast could not be recognised
_MOST_ROOM_ON_EARTH = 76  # pixels between nodes: enough to click the links between them
_GOLDEN_ANGLE = 2.399963  # radians; successive turns by it never line up
_MOST_PAIR_UPDATES = 6e7  # over all rounds; keeps the largest map's layout to a few seconds


@dataclass(frozen=True)
class Layout:
    """Where the nodes go, in pixels."""

    points: Points
    height: int
    positioned: int  # how many nodes went by their coordinates
    projection: Projection | None = None  # if those are places on Earth
    true_points: dict[int, complex] = field(default_factory=dict)  # then where each of those really lies
    period: float = 0  # the picture's width, if it goes all round the globe and some link leaves by its side


def place_nodes(
    positions: Sequence[Sequence[float] | None], links: Sequence[tuple[int, int]], width: int
) -> Layout:
    """Lay out nodes, of which any may lack a position. Links are pairs of their numbers."""
    neighbours: list[list[int]] = [[] for _ in positions]
    for first, second in links:
        neighbours[first].append(second)
        neighbours[second].append(first)
    known = {node: (at[0], at[1]) for node, at in enumerate(positions) if at}
    if 2 * len(known) < len(positions) or len(set(known.values())) < 2:
        known, points = {}, _rotated_to_horizontal(_stress_layout(_hop_counts(len(positions), links)))
    elif is_geographic(known.values()):
        return _on_earth(known, links, neighbours, width)
    else:
        points = _beside_neighbours(_projected(known, links), neighbours)
    tallest, widest = min(780, 420 + 8 * len(points)), min(width - 4 * _MARGIN, 180 * len(points))
    if known and len(points) <= 70:  # names are wide, and the page has room to spare
        spare = widest / tallest * np.ptp(points.imag) / max(float(np.ptp(points.real)), 1e-9)
        points = points.real * min(1.3, max(1.0, spare)) + 1j * points.imag
    for _ in range(3 if known and len(points) <= 30 else 1):
        points, height = _fitted(points, width, widest, tallest)
        room = min(170, 0.4 * math.sqrt(width * max(height, 300) / len(points)))
        points = _pushed_apart(points, room)
        if known and len(points) <= 30:
            points = _widened(points)
    return Layout(*_fitted(points, width, widest, tallest), len(known))


def _on_earth(
    known: Positions, links: Sequence[tuple[int, int]], neighbours: list[list[int]], width: int
) -> Layout:
    """Nodes stay on their places, so that they agree with the coastlines, unless they would crowd."""
    west, wraps = _cut_longitude(known, links)
    degrees = np.array([complex(west + (x - west) % 360, y) for x, y in known.values()])
    narrowing = _narrowing(known)
    across, down = (max(float(np.ptp(part)), 1e-9) for part in (degrees.real, degrees.imag))
    tallest = min(800, 600 + 8 * len(neighbours))
    x_scale = width / 360 if wraps else (width - 5 * _MARGIN) / across
    y_scale = min(x_scale / narrowing, (tallest - 3 * _MARGIN) / down)
    x_scale = x_scale if wraps else y_scale * narrowing
    height = max(_LEAST_EARTH_HEIGHT, round(down * y_scale + 3 * _MARGIN))
    left = 0 if wraps else width / 2 - (degrees.real.min() + across / 2 - west) * x_scale
    equator = height / 2 + (degrees.imag.min() + down / 2) * y_scale
    projection = Projection(west, x_scale, y_scale, complex(left, equator))
    true_points = dict(zip(known, projection.pixels(degrees).tolist(), strict=True))
    room = min(_MOST_ROOM_ON_EARTH, 0.3 * math.sqrt(width * height / len(neighbours)))
    points = _pushed_apart(_beside_neighbours(true_points, neighbours), room)
    points = np.clip(points.real, 12, width - 12) + 1j * np.clip(points.imag, 12, height - 12)
    return Layout(points, height, len(known), projection, true_points, width if wraps else 0)


def _cut_longitude(known: Positions, links: Sequence[tuple[int, int]]) -> tuple[float, bool]:
    """Where to cut the globe open, and whether any link crosses there when it goes the short way.

    The cut is in the widest stretch with no node and no link, so that a Pacific network is not torn in two.
    If links go all round the globe, it is in the widest stretch with no node.
    """
    longitudes = np.unique([x % 360 for x, _ in known.values()])
    widths = np.diff(longitudes, append=longitudes[0] + 360)
    middles = longitudes + widths / 2
    crossed = np.zeros(len(middles), bool)
    for first, second in links:
        if first in known and second in known:
            eastward = (known[second][0] - known[first][0] + 180) % 360 - 180
            crossed |= (middles - known[first][0] - min(eastward, 0)) % 360 < abs(eastward)
    best = int(np.lexsort((-widths, crossed))[0])
    return (float(middles[best]) + 180) % 360 - 180, bool(crossed[best])


def _narrowing(known: Positions) -> float:
    """How much shorter a degree of longitude is than one of latitude, in the middle of the network."""
    return max(0.2, math.cos(math.radians(sum(y for _, y in known.values()) / len(known))))


def _widened(points: Points) -> Points:
    """Widen a network that lies nearly along one line, or its links would cover each other."""
    centred = points - points.mean()
    turn = np.exp(0.5j * np.angle((centred**2).sum()))
    flat = centred / turn
    length, breadth = flat.real.std(), flat.imag.std()
    if not 0.01 * length < breadth < 0.3 * length:
        return points
    thick: Points = (flat.real + 0.3j * length / breadth * flat.imag) * turn
    return thick


def _projected(known: Positions, links: Sequence[tuple[int, int]]) -> dict[int, complex]:
    if any(abs(x) > 180 or abs(y) > 90 for x, y in known.values()):
        return {node: complex(x, -y) for node, (x, y) in known.items()}
    west, narrowing = _cut_longitude(known, links)[0], _narrowing(known)
    return {node: complex((x - west) % 360 * narrowing, -y) for node, (x, y) in known.items()}


def _beside_neighbours(known: dict[int, complex], neighbours: list[list[int]]) -> Points:
    """A node with no coordinates goes to the middle of its neighbours."""
    points = np.full(len(neighbours), sum(known.values()) / len(known))
    points[list(known)] = list(known.values())
    unknown = [node for node, around in enumerate(neighbours) if around and node not in known]
    for _ in range(40):
        for node in unknown:
            points[node] = points[neighbours[node]].mean()
    return points


def _hop_counts(count: int, links: Sequence[tuple[int, int]]) -> Floats:
    """The fewest links between every two nodes."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    ends = np.array(links, dtype=np.int32).reshape(-1, 2).T
    graph = csr_array((np.ones(len(links)), (ends[0], ends[1])), shape=(count, count))
    hops: Floats = shortest_path(graph, method="D", directed=False, unweighted=True)
    connected = np.isfinite(hops)
    hops[~connected] = 0.4 * hops[connected].max() + 1  # separate pieces lie side by side
    return hops


def _spiral(count: int) -> Points:
    """Small, distinct nudges that part nodes which start at one spot."""
    turn = np.arange(count)
    spiral: Points = np.sqrt((turn + 1) / count) * np.exp(1j * _GOLDEN_ANGLE * turn)
    return spiral


def _stress_layout(hops: Floats) -> Points:
    """Stress majorisation, started from the distances to four far-apart nodes so that it does not fold."""
    west = int(hops[0].argmax())
    east = int(hops[west].argmax())
    north = int(np.minimum(hops[west], hops[east]).argmax())
    south = int((hops[north] + np.minimum(hops[west], hops[east])).argmax())
    points: Points = (hops[west] - hops[east] + 1j * (hops[north] - hops[south])) / 2
    points = points + 0.3 * _spiral(len(hops))
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0)
    totals = np.maximum(weights.sum(axis=1), 1e-12)
    for _ in range(_rounds(len(hops), 200)):
        apart = points[:, None] - points
        pull = weights * (hops / np.maximum(np.abs(apart), 1e-9) - 1)
        points = points + 0.9 * (pull * apart).sum(axis=1) / totals
    return points


def _rounds(count: int, most: int) -> int:
    return max(5, min(most, int(_MOST_PAIR_UPDATES * most / 200 / count**2)))


def _rotated_to_horizontal(points: Points) -> Points:
    """Turn the long axis across the page, with the first node to the left."""
    points = points - points.mean()
    turned: Points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    return -turned if turned[0].real > 0 else turned


def _pushed_apart(points: Points, room: float) -> Points:
    """Sites in one city would hide each other and the links between them."""
    points = points + 0.05 * _spiral(len(points))
    for _ in range(_rounds(len(points), 30)):
        apart = points[:, None] - points
        distance = np.maximum(np.abs(apart), 1e-9)
        overlap = np.maximum(room - distance, 0)
        points = points + 0.7 * (apart * overlap / distance).sum(axis=1) / (overlap > 0).sum(axis=1)
    return points


def _fitted(points: Points, width: int, widest: int, tallest: int) -> tuple[Points, int]:
    across, down = (max(float(np.ptp(part)), 1e-9) for part in (points.real, points.imag))
    scale = min(widest / across, (tallest - 2 * _MARGIN) / down)
    height = max(200, round(down * scale + 2 * _MARGIN))
    middle = complex(points.real.min() + across / 2, points.imag.min() + down / 2)
    if len(points) == 1:
        return np.array([complex(width, 120) / 2]), 120
    return (points - middle) * scale + complex(width, height) / 2, height
