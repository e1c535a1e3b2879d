"""Turns the tables of nodes, links and risks into a Network, settling whose figure each element takes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from netrel.case.reading.reader import Reader, entries_of, known_name, known_names, parsed
from netrel.case.topology.element_tables import Table
from netrel.case.topology.failure_data import (
    FAILURE_DATA_KEYS,
    completed,
    read_failure_data,
    read_states,
    states_failure_data,
)
from netrel.importers.quantities import parse_length, parse_number
from netrel.importers.yaml_tree import Value
from netrel.model.log import OutageLog
from netrel.model.network import NEVER_FAILS, Element, FailureData, Kind, Network
from netrel.model.problems import input_error

EARTH_RADIUS_KM = 6371.0
OUTAGE_FREE = FailureData(1.0, 0.0, "outage-free", "not in the outage log, so taken as outage-free")
_KINDS: tuple[Kind, ...] = ("node", "link", "risk")


@dataclass
class ElementReader:
    tables: Mapping[str, Table]
    defaults: Value | None
    log: OutageLog | None
    geographic: bool
    reader: Reader

    def network(self, directed: bool) -> Network:
        """Each element with a fault leaves a stand-in, so that the rest of the case can still be checked."""
        elements: dict[str, Element] = {}
        for kind in _KINDS:
            for name, entry in self.tables[kind].items():
                elements[name] = Element(name, kind, NEVER_FAILS, entry.head, capacity=Fraction(0))
                with self.reader.gathering():
                    elements[name] = self._element(name, kind, entry, elements)
        return Network(elements, directed, has_units=True in self.reader.capacities)

    def _element(self, name: str, kind: Kind, entry: Value, earlier: Mapping[str, Element]) -> Element:
        defaults = entries_of(self.defaults, kind) if self.defaults else {}
        keys = {key: value for key, value in defaults.items() if key not in FAILURE_DATA_KEYS} | entry.entries
        element = Element(
            name,
            kind,
            NEVER_FAILS,
            entry.head,
            label=keys["label"].text if "label" in keys else None,
            cost=parsed(parse_number, keys["cost"]) if "cost" in keys else None,
            position=_position(keys["position"]) if "position" in keys else None,
        )
        if "via" in keys:
            element = replace(element, via=tuple(risk.text for risk in keys["via"].one_or_many()))
            with self.reader.gathering():
                known_names(keys["via"], self.tables["risk"], "risk")
        if kind == "link":
            with self.reader.gathering():
                element = self._with_route(element, keys, earlier)
        figure_keys = completed(entry.entries, defaults)
        element = replace(element, failure_data=self._figure(element, entry, figure_keys))
        if kind != "link":
            return element
        # A logged link has its down time from the log, and may have its capacities from default states.
        logged_with_capacity = element.failure_data.source == "outages" and "capacity" in entry.entries
        if "states" in figure_keys and not logged_with_capacity:
            return self._with_states(element, entry, figure_keys["states"])
        capacity = keys.get("capacity")
        return replace(
            element, capacity=self.reader.capacity(capacity.text, capacity.location) if capacity else None
        )

    def _with_route(self, link: Element, keys: Mapping[str, Value], nodes: Mapping[str, Element]) -> Element:
        if "ends" not in keys:
            raise input_error(link.location, f"the link '{link.name}' has no 'ends'; add 'ends: [A, B]'")
        ends = tuple(known_name(end, self.tables["node"], "node") for end in keys["ends"].items)
        length = None
        if "length" in keys:
            length = float(parsed(parse_length, keys["length"]))
        elif self.geographic:
            length = _great_circle(nodes[ends[0]].position, nodes[ends[1]].position)
        return replace(link, ends=ends, length_km=length)

    def _figure(self, element: Element, entry: Value, keys: Mapping[str, Value]) -> FailureData:
        name = element.name
        history = self.log.histories.get(name) if self.log else None
        own = states_failure_data(entry.entries)
        if history and not own:
            if any(key in entry.entries for key in FAILURE_DATA_KEYS):
                self.reader.warn(entry.head, f"'{name}' has only half a figure, so it takes the outage log's")
            return history.failure_data
        if history and history.lengths:
            message = f"'{name}' has a figure of its own, which comes before its outages in the log"
            self.reader.warn(entry.head, f"{message}; remove the figure to use them")
        if states_failure_data(keys) or any(key in entry.entries for key in FAILURE_DATA_KEYS):
            return read_failure_data(
                keys, name, entry.head, "given" if own else "defaults", self.reader, element.length_km
            )
        if element.kind == "node" or element.via:
            return NEVER_FAILS
        if self.log:
            return OUTAGE_FREE
        remedy = f"give it an 'availability', set topology.defaults.{element.kind}, or add an outage log"
        raise input_error(entry.head, f"the {element.kind} '{name}' has no figure; {remedy}")

    def _with_states(self, link: Element, entry: Value, value: Value) -> Element:
        up = {capacity: chance for capacity, chance in read_states(value, self.reader).items() if capacity}
        best = max(up, default=Fraction(0))
        own = entry.get("capacity")
        if own and self.reader.capacity(own.text, own.location) != best:
            message = f"'{link.name}' has the capacity {own.text}, which is not the best of its 'states'"
            raise input_error(
                own.location, f"{message}; give it states or an availability of its own, or no capacity"
            )
        total = sum(up.values())
        return replace(link, capacity=best, up_states=tuple((c, float(p / total)) for c, p in up.items()))


def _position(value: Value) -> tuple[float, float]:
    x, y = (float(item.text) for item in value.items)
    if not (math.isfinite(x) and math.isfinite(y)):
        raise input_error(
            value.location, "this position is too large; give longitude and latitude in degrees"
        )
    return x, y


def _great_circle(start: tuple[float, float] | None, end: tuple[float, float] | None) -> float | None:
    if not start or not end or any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in (start, end)):
        return None
    lon1, lat1, lon2, lat2 = map(math.radians, (*start, *end))
    haversine = (
        math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
