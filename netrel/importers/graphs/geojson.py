"""GeoJSON: each point is a node, and each line a link between the nodes at its two ends."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from netrel.importers.graphs.attributes import recognised_keys
from netrel.importers.graphs.builder import TopologyBuilder, first_attribute
from netrel.importers.headings import folded
from netrel.importers.json_file import JsonList, as_text, flattened
from netrel.importers.link_ends import end_columns
from netrel.importers.quantities import parse_length
from netrel.model.geography import EARTH_RADIUS_KM, Position, great_circle_km
from netrel.model.problems import SourceLocation, input_error

SNAP_KM = 0.05  # ends this close are at one place: a building's size, and more than rounding to 4 decimals
MAX_IN_ONE_CELL = 1000  # nodes within SNAP_KM of each other, each of which a line's end is measured against
LENGTH_RATIO = 10  # no detour explains this, but a GIS's length in metres or degrees does

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_NAMES = ("name", "title", "label", "site", "node")


@dataclass
class _Line:
    line: int
    id: str
    attributes: dict[str, str]
    points: list[Position]


def is_geojson(root: object) -> bool:
    """Whether the JSON is a collection of features."""
    return (
        isinstance(root, dict)
        and root.get("type") == "FeatureCollection"
        and isinstance(root.get("features"), JsonList)
    )


def read_geojson(root: dict[str, Any], file: Path) -> TopologyBuilder:
    """Read the points and the lines. A line's ends are those that it names, or else those where it ends."""
    builder = TopologyBuilder(file, "GeoJSON file")
    places = _Places(builder)
    lines: list[_Line] = []
    for line, feature in root["features"].objects():
        location = SourceLocation(file, line)
        properties, geometry = feature.get("properties"), feature.get("geometry")
        attributes = flattened(properties, location) if isinstance(properties, dict) else {}
        id = as_text(feature.get("id")) or first_attribute(attributes, "id")
        kind, coordinates = (
            geometry.get(key) if isinstance(geometry, dict) else None for key in ("type", "coordinates")
        )
        if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
            kind, coordinates = "Point", coordinates[0]
        if kind == "Point":
            places.add(_position(coordinates, location), line, id, attributes)
        elif kind in ("LineString", "MultiLineString"):
            parts = _parts([coordinates] if kind == "LineString" else coordinates, location)
            lines += [_Line(line, id, attributes, part) for part in parts]
            if len(parts) > 1:
                message = "a line in separate parts is a link for each part, and these fail separately ({})"
                builder.note(line, message, first_attribute(attributes, *_NAMES) or f"line {line}")
        elif not kind and end_columns(list(attributes)):
            lines.append(_Line(line, id, attributes, []))
        else:
            builder.note(
                line,
                "features that are not points or lines are left out ({})",
                as_text(kind) or "no geometry",
            )
    if not lines:
        raise input_error(
            SourceLocation(file), "this GeoJSON has no lines, so it has no links; export the lines too"
        )
    has_points = bool(builder.nodes)
    ends = [places.ends_of(line, has_points) for line in lines]
    for each, (a, b) in zip(lines, ends, strict=True):
        _add_link(builder, each, a, b)
        for point in each.points[1:-1]:
            if (passed := places.nearest(point)) not in (None, a, b):
                message = (
                    "a line passes a node without ending there, so they are not joined ({}); "
                    "split it if they are"
                )
                builder.note(each.line, message, builder.nodes[str(passed)].name)
    return builder


def _add_link(builder: TopologyBuilder, line: _Line, a: str, b: str) -> None:
    attributes = line.attributes
    measured = sum(great_circle_km(*pair) or 0 for pair in pairwise(line.points))
    if line.points and "length" not in recognised_keys(tuple(attributes), True):
        attributes = attributes | {"length": f"{measured:.3f} km"}
    builder.add_edge(a, b, line.line, attributes, line.id)
    with suppress(ValueError):  # the case reports a length that cannot be read
        stated = float(parse_length(str(builder.links[-1].keys.get("length", ""))))
        if measured > SNAP_KM and not measured / LENGTH_RATIO < stated < measured * LENGTH_RATIO:
            message = "a stated length is used, though far from the line's ({}); give its unit, if not km"
            builder.note(line.line, message, f"{stated:,.6g} km against {measured:,.1f} km")


class _Places:
    """The nodes, found by name or by position. A grid of cubes through the globe keeps each search local."""

    def __init__(self, builder: TopologyBuilder) -> None:
        self.builder = builder
        self.by_name: dict[str, list[str]] = defaultdict(list)
        self.grid: dict[tuple[int, ...], list[tuple[Position, str]]] = defaultdict(list)

    def add(self, position: Position | None, line: int, id: str, attributes: dict[str, str]) -> str:
        label = first_attribute(attributes, *_NAMES) or id
        if position:
            label = label or f"{position[0]:.4f},{position[1]:.4f}"
            attributes = attributes | {"longitude": repr(position[0]), "latitude": repr(position[1])}
        node = id or str(len(self.builder.nodes) + 1)
        while node in self.builder.nodes:
            node += "'"
        self.builder.add_node(node, line, label, attributes)
        for name in dict.fromkeys(map(folded, filter(None, (id, label)))):
            self.by_name[name].append(node)
        if position:
            cell = self.grid[_cell(position)]
            cell.append((position, node))
            if len(cell) > MAX_IN_ONE_CELL:
                message = f"this is past the limit of {MAX_IN_ONE_CELL:,} points at one place; export fewer"
                raise input_error(SourceLocation(self.builder.file, line), message)
        return node

    def nearest(self, position: Position) -> str | None:
        cells = product(*((index - 1, index, index + 1) for index in _cell(position)))
        near = (
            (great_circle_km(position, at) or 0, node)
            for cell in cells
            for at, node in self.grid.get(cell, ())
        )
        distance, node = min(near, default=(math.inf, ""))
        return node if distance <= SNAP_KM else None

    def ends_of(self, line: _Line, has_points: bool) -> tuple[str, str]:
        columns = end_columns(list(line.attributes))
        values = list(line.attributes.values())
        names = [values[column] for column in columns] if columns else ["", ""]
        names = ["" if _DATE.match(name) else name for name in names]  # as under `start` and `end`
        positions = (line.points[0], line.points[-1]) if line.points else (None, None)
        a, b = (self._end(name, at, line.line, has_points) for name, at in zip(names, positions, strict=True))
        return a, b

    def _end(self, name: str, position: Position | None, line: int, has_points: bool) -> str:
        named = self.by_name.get(folded(name), [])
        if len(named) == 1:
            return named[0]
        # Where there are no points, two names are two nodes, however close they are.
        if position and (has_points or not name) and (near := self.nearest(position)):
            return near
        if not (name or position):
            return ""
        node = self.add(position, line, "", {"name": name})
        if has_points:
            message = (
                f"a line ends over {SNAP_KM * 1000:.0f} m from any point, so its end is a new node "
                f"({{}}); snap it to one"
            )
            self.builder.note(line, message, self.builder.nodes[node].name)
        return node


def _cell(position: Position) -> tuple[int, ...]:
    longitude, latitude = map(math.radians, position)
    unit = (
        math.cos(latitude) * math.cos(longitude),
        math.cos(latitude) * math.sin(longitude),
        math.sin(latitude),
    )
    return tuple(math.floor(EARTH_RADIUS_KM * each / SNAP_KM) for each in unit)


def _position(coordinates: Any, location: SourceLocation) -> Position:
    try:
        longitude, latitude = (float(number) for number in coordinates[:2])
    except (TypeError, ValueError, KeyError):
        raise input_error(
            location, "a position here is not two numbers; write [longitude, latitude]"
        ) from None
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        message = "a position here is not a longitude and a latitude; export the layer as WGS 84 (EPSG:4326)"
        raise input_error(location, message)
    return longitude, latitude


def _parts(coordinates: Any, location: SourceLocation) -> list[list[Position]]:
    """The parts of a line, with those that follow on from each other joined, as at the 180th meridian."""
    parts: list[list[Position]] = []
    for part in _lists(coordinates, location):
        points = [_position(point, location) for point in _lists(part, location)]
        if len(points) < 2:
            raise input_error(location, "this line has fewer than two points; draw it again or remove it")
        if parts and (great_circle_km(parts[-1][-1], points[0]) or 0) <= SNAP_KM:
            parts[-1] += points
        else:
            parts.append(points)
    return parts


def _lists(value: Any, location: SourceLocation) -> Iterator[Any]:
    if not isinstance(value, list) or not value:
        raise input_error(location, "this line has no list of coordinates; export it again")
    return iter(value)
