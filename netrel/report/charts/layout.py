"""Where each node goes on the map: at its coordinates, or where drawn distances best match hop counts.

Nothing here is random or goes through BLAS, so the same network always gives the same picture.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]  # x + iy
Floats = NDArray[np.float64]

_MARGIN = 44  # pixels, for the labels of the outermost nodes
_GOLDEN_ANGLE = 2.399963  # radians; successive turns by it never line up
_MOST_PAIR_UPDATES = 6e7  # over all rounds; keeps the largest map's layout to a few seconds


def place_nodes(
    positions: Sequence[Sequence[float] | None], links: Sequence[tuple[int, int]], width: int
) -> tuple[Points, int, int]:
    """Pixels for each node, the height of the picture, and how many nodes went by their coordinates."""
    neighbours: list[list[int]] = [[] for _ in positions]
    for first, second in links:
        neighbours[first].append(second)
        neighbours[second].append(first)
    known = {node: (at[0], at[1]) for node, at in enumerate(positions) if at}
    if 2 * len(known) < len(positions) or len(set(known.values())) < 2:
        known, points = {}, _rotated_to_horizontal(_stress_layout(_hop_counts(len(positions), links)))
    else:
        points = _beside_neighbours(_projected(known), neighbours)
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
    return *_fitted(points, width, widest, tallest), len(known)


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


def _projected(known: dict[int, tuple[float, float]]) -> dict[int, complex]:
    if any(abs(x) > 180 or abs(y) > 90 for x, y in known.values()):
        return {node: complex(x, -y) for node, (x, y) in known.items()}
    # Cut the globe at the widest stretch with no node, so that a Pacific network is not torn in two.
    longitudes = sorted(x for x, _ in known.values())
    stretches = [(x - longitudes[n - 1] + (0 if n else 360), x) for n, x in enumerate(longitudes)]
    _, west = max(stretches)
    narrowing = max(0.2, math.cos(math.radians(sum(y for _, y in known.values()) / len(known))))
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
