"""Land for the map's background: Natural Earth's 1:50m outlines, which are in the public domain."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]  # x + iy, or longitude + i latitude

_LEAST_SPAN = 1.5  # degrees; the outlines are too coarse for a smaller area
_NEAR_COAST = 0.4  # degrees; a port can lie this far outside the coarse outline
_LEAST_ASHORE = 0.6  # of the nodes; small islands have no outline
_MOST_TESTED = 40  # nodes
_DETAIL = 2  # pixels; an outline keeps one point in each square of this size that it passes through
_LEAST_ISLAND = 4  # pixels across; smaller ones would be specks


@dataclass(frozen=True)
class Projection:
    """An equirectangular projection onto the map's pixels."""

    west: float  # the longitude at which the globe is cut open
    x_scale: float  # pixels a degree
    y_scale: float
    origin: complex  # the pixel of the equator at the cut

    def pixels(self, degrees: Points) -> Points:
        """Project points whose longitudes already lie east of the cut."""
        east, north = (degrees.real - self.west) * self.x_scale, degrees.imag * self.y_scale
        return np.asarray(self.origin + east - 1j * north, dtype=np.complex128)


def is_geographic(positions: Collection[tuple[float, float]]) -> bool:
    """Whether positions are places on Earth, far enough apart for coastlines, and not a drawing's points."""
    if any(abs(x) > 180 or abs(y) > 90 for x, y in positions):
        return False
    if all(0 <= value <= 100 and value % 0.25 == 0 for at in positions for value in at):
        return False  # small, round numbers are a drawing's grid, even where they fall on Africa
    points = np.array([complex(*at) for at in positions])
    if max(np.ptp(points.real), np.ptp(points.imag)) < _LEAST_SPAN:
        return False
    tested = points[:: 1 + len(points) // _MOST_TESTED]
    return sum(map(_is_ashore, tested)) >= _LEAST_ASHORE * len(tested)


def land_path(projection: Projection, width: int, height: int) -> str:
    """The SVG path of the land that lies within the picture."""
    return "".join(
        "M" + " ".join(f"{at.real:.1f} {at.imag:.1f}" for at in outline) + "z"
        for outline in _visible_outlines(projection, width, height)
    )


def _visible_outlines(projection: Projection, width: int, height: int) -> Iterator[list[complex]]:
    for ring in _rings():
        pixels = projection.pixels(ring)
        left, right, top, bottom = pixels.real.min(), pixels.real.max(), pixels.imag.min(), pixels.imag.max()
        if bottom < 0 or top > height or max(right - left, bottom - top) < _LEAST_ISLAND:
            continue
        thinned = pixels[np.flatnonzero(np.diff(np.round(pixels / _DETAIL)))]
        for shift in (turn * projection.x_scale for turn in (-360, 0, 360, 720)):
            if right + shift < 0 or left + shift > width:
                continue
            outline: list[complex] = (thinned + shift).tolist()
            # The frame is a little outside the picture, so that its edge is not drawn as a coast.
            for outward, reach in ((1, width + 4), (-1, 4), (1j, height + 4), (-1j, 4)):
                outline = _clipped(outline, outward, reach)
            if outline:
                yield outline


def _clipped(outline: list[complex], outward: complex, reach: float) -> list[complex]:
    """One step of Sutherland and Hodgman's method: the part of a polygon within `reach` in one direction."""
    beyond = [(at / outward).real - reach for at in outline]
    kept = []
    for index, at in enumerate(outline):
        before, now = beyond[index - 1], beyond[index]
        if (before > 0) != (now > 0):
            kept.append(at + (outline[index - 1] - at) * now / (now - before))
        if now <= 0:
            kept.append(at)
    return kept


def _is_ashore(at: complex) -> bool:
    starts, steps = _segments()
    at = complex(at.real % 360, at.imag)
    near = np.abs(starts.real - at.real) < np.abs(steps.real) + _NEAR_COAST
    starts, steps = starts[near], steps[near]
    along = np.clip(((at - starts) / steps).real, 0, 1)
    if np.abs(starts + along * steps - at).min(initial=np.inf) < _NEAR_COAST:
        return True
    # A point is inside if a ray to the north crosses the outlines an odd number of times.
    spans = (starts.real > at.real) != ((starts + steps).real > at.real)
    latitudes = starts.imag[spans] + (at.real - starts.real[spans]) * steps.imag[spans] / steps.real[spans]
    return bool((latitudes > at.imag).sum() % 2)


@cache
def _segments() -> tuple[Points, Points]:
    """The start of each piece of coast and the step to its end, for longitudes from 0 to 360 and beyond."""
    starts = np.concatenate([ring[:-1] for ring in _rings()])
    steps = np.concatenate([np.diff(ring) for ring in _rings()])
    return np.concatenate([starts, starts + 360, starts + 720]), np.tile(steps, 3)


@cache
def _rings() -> list[Points]:
    """docs/coastline_data.py writes the file, and describes it."""
    land = json.loads(files(__package__).joinpath("map_land.json").read_text(encoding="utf-8"))
    steps = (np.array(ring) / land["steps_a_degree"] for ring in land["rings"])
    return [np.cumsum(ring[::2] + 1j * ring[1::2]) for ring in steps]
