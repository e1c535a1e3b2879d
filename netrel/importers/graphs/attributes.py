"""A node's or a link's columns or attributes, as the keys of an element in a case.

Values are passed on as text, with their units. The case checks them, as it does its own.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from netrel.importers.headings import find_column, heading, is_blank, synonyms
from netrel.importers.quantities import LENGTH_UNITS, TIME_UNITS, parse_number, rate_unit

Keys = dict[str, str | tuple[str, ...]]

_METRICS = (
    "metric, igp metric, isis metric, ospf cost, ospf metric, igp cost, isis cost, routing metric, "
    "link metric, igp weight, metrik"
)


def _metric_names(forms: str) -> tuple[str, ...]:
    names = (form.format(metric) for metric in _METRICS.split(",") for form in forms.split(","))
    return synonyms(",".join(names))


_COMMON_KEYS = {
    "availability": synonyms(
        "availability, avail, availability sla, reliability, uptime, sla, verfügbarkeit"
    ),
    "unavailability": synonyms("unavailability, unreliability, failure probability"),
    "mtbf": synonyms("mtbf, mttf"),
    "mttr": synonyms("mttr, repair time"),
    "fit": synonyms("fit"),
    "cost": synonyms("price, duplication cost, cost to duplicate"),
    "via": synonyms("via, srlg, srlgs, risk, risks, shared risk, shared risks, risk group, risk groups"),
}
# What only a node has. An edge list gives these for one of a link's ends.
END_KEYS = {
    "transit": synonyms("transit, is transit"),
    "users": synonyms(
        "users, user count, number of users, no of users, headcount, staff, employees, seats, subscribers, "
        "benutzer, nutzer, mitarbeiter"
    ),
    "target": synonyms("target, sla target, target sla, availability target, target availability, slo"),
    "role": synonyms("role, device role, node role, role name, rolle"),
}
NODE_KEYS = _COMMON_KEYS | END_KEYS
LINK_KEYS = _COMMON_KEYS | {
    "capacity": synonyms(
        "capacity, bandwidth, speed, link speed, bw, rate, bit rate, cap, bandbreite, kapazität"
    ),
    "length": synonyms("length, distance, dist, km, länge"),
    "metric": _metric_names(
        "{}, {} ab, {} az, {} a to b, {} a to z, {} a, a {}, a end {}, {} forward, forward {}, {} fwd, "
        "local {}, source {}, from {}"
    ),
    "reverse metric": _metric_names(
        "reverse {}, {} reverse, {} rev, {} back, return {}, {} ba, {} za, {} b to a, {} z to a, {} b, {} z, "
        "b {}, z {}, b end {}, z end {}, remote {}, target {}, to {}"
    ),
    "delay": synonyms(
        "delay, latency, one way delay, one way latency, propagation delay, link delay, link latency, latenz"
    ),
    "members": synonyms(
        "members, lag members, bundle members, member links, member count, number of members"
    ),
    "min_members": synonyms("min members, minimum members, min links, minimum links, min active links"),
    "candidate": synonyms("candidate, is candidate, candidate link"),
}
_LONGITUDE = synonyms("longitude, lon, lng, long")
_LATITUDE = synonyms("latitude, lat")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x", "ja", "wahr"), "true") | dict.fromkeys(
    ("false", "no", "n", "0", "nein", "falsch"), "false"
)
_TWO_METRICS = re.compile(r"[\[(]?([0-9]+)(?:\s*[/|;]\s*|,\s+|(?<=[0-9]),(?=[0-9]+[\])]))([0-9]+)[\])]?")
_WHOLE_NUMBER = re.compile(r"([0-9]+)\.0*")  # as a graph file types a float


@lru_cache(maxsize=256)
def recognised_keys(names: tuple[str, ...], link: bool) -> dict[str, str]:
    """Each key of an element, with the attribute that gives it."""
    found = {key: find_column(names, known) for key, known in (LINK_KEYS if link else NODE_KEYS).items()}
    keys = {key: names[index] for key, index in found.items() if index is not None}
    if "metric" not in keys:
        keys.pop("reverse metric", None)
    return keys


def element_keys(attributes: Mapping[str, str], link: bool) -> Keys:
    """The case keys that these attributes give, each with the unit that its header states."""
    keys: Keys = {
        key: _value(key, attributes[name], _unit(attributes, name, key))
        for key, name in recognised_keys(tuple(attributes), link).items()
        if not is_blank(attributes[name])
    }
    if (back := keys.pop("reverse metric", None)) and isinstance(back, str):
        there = keys.get("metric", "")
        if isinstance(there, str) and there != back:
            keys["metric"] = (there, back)
    if link and (speed := attributes.get("LinkSpeedRaw")):  # the Topology Zoo's, in bit/s
        keys["capacity"] = _rate(speed)
    return keys


@lru_cache(maxsize=256)
def unit_attributes(names: tuple[str, ...], name: str) -> tuple[str, ...]:
    """Where the unit of an attribute may be: `LinkSpeedUnits` for `LinkSpeed`, or a plain `unit`."""
    key = heading(name).key
    wanted = (f"{key}unit", f"{key}units", f"{key}uom", "unit", "units")
    return tuple(names[index] for each in wanted if (index := find_column(names, (each,))) is not None)


def _unit(attributes: Mapping[str, str], name: str, key: str) -> str:
    units = (attributes[other] for other in unit_attributes(tuple(attributes), name))
    return next((unit for unit in units if is_unit_of(unit, key)), heading(name).unit)


def _value(key: str, text: str, unit: str) -> str | tuple[str, ...]:
    if key == "via":
        risks = text.replace(";", ",").replace("|", ",").split(",")
        return tuple(dict.fromkeys(risk.strip() for risk in risks if risk.strip()))
    if key in ("transit", "candidate"):
        return _FLAGS.get(text.lower(), text)
    if key == "metric" and (both := _TWO_METRICS.fullmatch(text)):
        return both.groups()
    if key in ("metric", "reverse metric", "members", "min_members", "users"):
        return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(text)) else text
    return f"{text} {unit}" if text[-1].isdigit() and is_unit_of(unit, key) else text


def is_unit_of(unit: str, key: str) -> bool:
    """Whether `unit` measures the quantity that the element key `key` holds."""
    if key == "capacity":
        return rate_unit(unit) is not None or unit.endswith("/s")
    if key == "length":
        return unit.lower() in LENGTH_UNITS
    return unit.lower() in TIME_UNITS if key in ("mtbf", "mttr", "delay") else unit == "%"


def _rate(bits_per_second: str) -> str:
    try:
        rate = parse_number(bits_per_second)
    except ValueError:
        return bits_per_second  # refused with the case's other capacities
    unit, size = ("Gb/s", 10**9) if rate >= 10**9 else ("Mb/s", 10**6)
    return f"{float(rate / Fraction(size)):.15g} {unit}"


@lru_cache(maxsize=256)
def position_attributes(names: tuple[str, ...]) -> tuple[tuple[str, str, bool], ...]:
    """Each pair of attributes that gives a position, best first, and whether it claims to be in degrees."""
    pairs = []
    for across, up, degrees in ((_LONGITUDE, _LATITUDE, True), (("x",), ("y",), False)):
        x, y = find_column(names, across), find_column(names, up)
        if x is not None and y is not None:
            pairs.append((names[x], names[y], degrees))
    return tuple(pairs)


def position_of(attributes: Mapping[str, str]) -> tuple[tuple[str, str], bool] | None:
    """The position, and whether it claims to be in degrees."""
    for x, y, degrees in position_attributes(tuple(attributes)):
        if not (is_blank(attributes[x]) or is_blank(attributes[y])):
            return (attributes[x], attributes[y]), degrees
    return None
