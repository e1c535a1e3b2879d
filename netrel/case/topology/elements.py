"""Turns the tables of nodes, links and risks into a Network, settling whose failure data each one takes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from netrel.case.reading.reader import Reader, entries_of, known_name, parsed
from netrel.case.topology.element_keys import KeyReader
from netrel.case.topology.element_tables import Table
from netrel.case.topology.failure_data import (
    FAILURE_DATA_KEYS,
    read_failure_data,
    read_states,
    states_failure_data,
)
from netrel.case.topology.groups import Groups, names_or_groups, over_defaults
from netrel.case.topology.k_of_n_risks import check_nesting, with_inputs
from netrel.importers.quantities import parse_length, parse_number
from netrel.importers.yaml_tree import Value
from netrel.model.bundles import bundled
from netrel.model.geography import great_circle_km
from netrel.model.log import OutageLog
from netrel.model.network import NEVER_FAILS, Bundle, Element, FailureData, Kind, Network, Source
from netrel.model.problems import Problem, input_error, listing, nearest

OUTAGE_FREE = FailureData(1.0, 0.0, "outage-free", "not in the outage log, so taken as outage-free")
MOST_SUGGESTIONS = 20  # each compares a name with every other
MAX_BUNDLE_STATES = 5000  # total capacities that a bundle of multi-state members can have

_KINDS: tuple[Kind, ...] = ("node", "link", "risk")
# What to say of the elements that each remark applies to, once for all of them.
_STATED_OVER_LOG = (
    "using the stated availability, not the outage log, for {}; remove it to use the log, "
    "or set 'estimator: pooled' to let the log update it"
)
_HALF_STATED = "using the outage log for {}, since a repair time alone is not an availability; remove it"
_LOGGED_BUNDLE = (
    "the outage log is taken to record the whole bundle going down, and never a single member, for {}; "
    "state a member's availability to count the capacity that members lose"
)
_DEFAULT_ON_K_OF_N = (
    "a default availability applies on top of 'at_least' for {}; "
    "give 'availability: 1' to a risk that fails only through its 'of'"
)


@dataclass
class ElementReader:
    """Reads each element from its own keys, then the outage log, then its groups, then `defaults`."""

    tables: Mapping[str, Table]
    defaults: Value | None
    groups: Groups
    log: OutageLog | None
    geographic: bool
    keys: KeyReader
    reader: Reader
    _candidates: dict[str, Element] = field(default_factory=dict)
    _remarks: dict[str, list[Element]] = field(default_factory=dict)

    def network(self, directed: bool) -> Network:
        """Each element with a fault leaves a stand-in, so that the rest of the case can still be checked."""
        elements: dict[str, Element] = {}
        for kind in _KINDS:
            for name, entry in self.tables[kind].items():
                elements[name] = Element(name, kind, NEVER_FAILS, entry.head, capacity=Fraction(0))
                with self.reader.gathering():
                    self._add(elements[name], entry, elements)
        with self.reader.gathering():
            check_nesting(elements)
        self.keys.warn_of_unusable()
        for remark, named in self._remarks.items():
            names = listing((element.name for element in named), 5)
            subject = f"'{names}'" if len(named) == 1 else f"{len(named):,} elements ({names})"
            self.reader.warn(named[0].location, remark.format(subject))
        return Network(
            elements,
            directed,
            has_units=True in self.reader.capacities,
            groups=self.groups.members,
            candidates=self._candidates,
            unusable={key: tuple(problems) for key, problems in self.keys.unusable.items()},
        )

    def _add(self, stand_in: Element, entry: Value, elements: dict[str, Element]) -> None:
        name, kind = stand_in.name, stand_in.kind
        defaults = entries_of(self.defaults, kind) if self.defaults else {}
        if "stands_for" in entry.entries:  # an imported cable or panel that several paths share
            of_kind = entries_of(self.defaults, entry["stands_for"].text) if self.defaults else {}
            defaults = {key: value for key, value in of_kind.items() if key in FAILURE_DATA_KEYS}
            length = entry.get("length")
            stand_in = replace(stand_in, length_km=float(parsed(parse_length, length)) if length else None)
        of_groups = self.groups.keys_for(name, kind)
        keys = over_defaults(entry.entries, over_defaults(of_groups, defaults) if of_groups else defaults)
        element = self._with_common_keys(replace(stand_in, capacity=None), keys)
        if kind == "node":
            element = self.keys.node(element, keys)
        elif kind == "risk":
            element = with_inputs(element, keys, self.tables["risk"], self.groups.members)
        else:
            with self.reader.gathering():
                element = self.keys.link(self._with_route(element, keys, elements), keys)
        is_candidate = kind == "link" and self.keys.is_candidate(keys)
        if is_candidate and not self._can_be_offered(element, keys):
            del elements[name]
            return
        element = replace(element, failure_data=self._failure_data(element, entry, keys))
        if kind == "link":
            stated_capacity = entry.get("capacity") or (
                None if "states" in entry.entries else of_groups.get("capacity")
            )
            element = self._with_members(self._with_capacity(element, keys, stated_capacity), keys)
        if is_candidate:
            del elements[name]
        (self._candidates if is_candidate else elements)[name] = element

    def _with_common_keys(self, element: Element, keys: Mapping[str, Value]) -> Element:
        via: tuple[str, ...] = ()
        if "via" in keys:
            via = tuple(risk.text for risk in keys["via"].one_or_many())
            with self.reader.gathering():
                via = names_or_groups(keys["via"], self.tables["risk"], "risk", self.groups.members)
        return replace(
            element,
            label=keys["label"].text if "label" in keys else None,
            cost=parsed(parse_number, keys["cost"]) if "cost" in keys else None,
            position=_position(keys["position"]) if "position" in keys else None,
            via=via,
        )

    def _links_like(self, name: str) -> list[str]:
        """What an entry with no ends may be meant to change: `A--B` for `B--A`, or a near spelling."""
        whole = [other for other, entry in self.tables["link"].items() if "ends" in entry.entries]
        turned = "--".join(reversed(name.split("--")))
        return [turned] if turned in whole else nearest(name, whole, 1)

    def _with_route(self, link: Element, keys: Mapping[str, Value], nodes: Mapping[str, Element]) -> Element:
        if "ends" not in keys:
            remedy = "add 'ends: [A, B]'"
            if len(self.reader.errors) < MOST_SUGGESTIONS and (meant := self._links_like(link.name)):
                remedy = f"did you mean '{meant[0]}'? For a new link, {remedy}"
            raise input_error(link.location, f"the link '{link.name}' has no 'ends'; {remedy}")
        ends = tuple(known_name(end, self.tables["node"], "node") for end in keys["ends"].items)
        length = None
        if "length" in keys:
            length = float(parsed(parse_length, keys["length"]))
        elif self.geographic:
            length = great_circle_km(nodes[ends[0]].position, nodes[ends[1]].position)
        return replace(link, ends=ends, length_km=length)

    def _can_be_offered(self, link: Element, keys: Mapping[str, Value]) -> bool:
        """A candidate has no log to go by, so it must state its failure data as well as its cost."""
        if link.cost is None:
            lacks = "no 'cost'; give it one"
        elif not states_failure_data(keys):
            lacks = "no figure for how often it fails; give it an 'availability', or 'mtbf' and 'mttr'"
        else:
            return True
        problem = Problem(link.location, f"the candidate link '{link.name}' has {lacks}")
        if self.keys.is_imported(keys["candidate"]):
            self.keys.unusable.setdefault("candidate", []).append(problem)
        else:
            self.reader.errors.append(problem)
        return False

    def _failure_data(self, element: Element, entry: Value, keys: Mapping[str, Value]) -> FailureData:
        name = element.name
        # The pooled estimator starts from what is stated, and applies the log afterwards.
        pooled = self.log is not None and self.log.estimator == "pooled"
        history = self.log.histories.get(name) if self.log and not pooled else None
        own = states_failure_data(entry.entries)
        partly_own = any(key in entry.entries for key in FAILURE_DATA_KEYS)
        if history and not own:
            if partly_own:
                self._remark(_HALF_STATED, element)
            return history.failure_data
        if history and history.lengths:
            self._remark(_STATED_OVER_LOG, element)
        if states_failure_data(keys) or (partly_own and not pooled):
            if element.of and not own:
                self._remark(_DEFAULT_ON_K_OF_N, element)
            stated = {key: value for key, value in keys.items() if key in FAILURE_DATA_KEYS}
            source: Source = "given" if own else "defaults"
            return read_failure_data(stated, name, entry.head, source, self.reader, element.length_km)
        kind = entry["stands_for"].text if "stands_for" in entry.entries else element.kind
        if kind == "node" or element.via or element.of:
            return NEVER_FAILS
        if self.log:
            return OUTAGE_FREE
        remedy = f"give it an 'availability', set topology.defaults.{kind}, or add an outage log"
        raise input_error(entry.head, f"the {element.kind} '{name}' has no failure data; {remedy}")

    def _with_capacity(self, link: Element, keys: Mapping[str, Value], stated: Value | None) -> Element:
        """`stated` is the capacity of the link itself or of its group, as opposed to the default one."""
        # A logged link has its down time from the log, and may have its capacities from default states.
        if "states" not in keys or (link.failure_data.source == "outages" and stated):
            value = keys.get("capacity")
            return replace(link, capacity=self.reader.capacity(value.text, value.location) if value else None)
        up = {
            capacity: chance
            for capacity, chance in read_states(keys["states"], self.reader).items()
            if capacity
        }
        best = max(up, default=Fraction(0))
        if stated and self.reader.capacity(stated.text, stated.location) != best:
            message = f"'{link.name}' has the capacity {stated.text}, which is not the best of its 'states'"
            remedy = "give it states or an availability of its own, or no capacity"
            raise input_error(stated.location, f"{message}; {remedy}")
        total = sum(up.values())
        return replace(link, capacity=best, up_states=tuple((c, float(p / total)) for c, p in up.items()))

    def _with_members(self, link: Element, keys: Mapping[str, Value]) -> Element:
        """So far the link has been read as one member of its bundle."""
        members, min_members = self.keys.members(link.name, keys)
        if members == 1:
            return link
        if self._is_logged(link):
            self._remark(_LOGGED_BUNDLE, link)
        if link.failure_data.source == "outages":
            return replace(link, capacity=link.capacity and link.capacity * members, up_states=())
        states = link.up_states or (((link.capacity, 1.0),) if link.capacity else ())
        if math.comb(members + len(states), members) > MAX_BUNDLE_STATES:
            message = f"{members} members with {len(states)} states each give too many total capacities"
            raise input_error(keys["members"].location, f"{message}; give '{link.name}' fewer states")
        return bundled(link, Bundle(members, min_members, link.failure_data, states))

    def _is_logged(self, link: Element) -> bool:
        if self.log is None or link.name not in self.log.histories:
            return False
        return link.failure_data.source == "outages" or self.log.estimator == "pooled"

    def _remark(self, remark: str, element: Element) -> None:
        self._remarks.setdefault(remark, []).append(element)


def _position(value: Value) -> tuple[float, float]:
    x, y = (float(item.text) for item in value.items)
    if not (math.isfinite(x) and math.isfinite(y)):
        raise input_error(
            value.location, "this position is too large; give longitude and latitude in degrees"
        )
    return x, y
