"""A node's or a link's columns or attributes, as the keys of an element in a case."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from netrel.importers.headings import find_column, heading, is_blank, synonyms
from netrel.importers.quantities import LENGTH_UNITS, TIME_UNITS, parse_number, rate_unit

Keys = dict[str, str | tuple[str, ...]]

NODE_KEYS = {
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
LINK_KEYS = NODE_KEYS | {
    "capacity": synonyms(
        "capacity, bandwidth, speed, link speed, bw, rate, bit rate, cap, bandbreite, kapazität"
    ),
    "length": synonyms("length, distance, dist, km, länge"),
}
_LONGITUDE = synonyms("longitude, lon, lng, long")
_LATITUDE = synonyms("latitude, lat")


@lru_cache(maxsize=256)
def recognised_keys(names: tuple[str, ...], link: bool) -> dict[str, str]:
    """Each key of an element, with the attribute that gives it."""
    found = {key: find_column(names, known) for key, known in (LINK_KEYS if link else NODE_KEYS).items()}
    return {key: names[index] for key, index in found.items() if index is not None}


def element_keys(attributes: Mapping[str, str], link: bool) -> Keys:
    """The case keys that these attributes give, each with the unit that its header states."""
    keys: Keys = {}
    for key, name in recognised_keys(tuple(attributes), link).items():
        text, unit = attributes[name], heading(name).unit
        if is_blank(text):
            continue
        if key == "via":
            risks = text.replace(";", ",").replace("|", ",").split(",")
            keys[key] = tuple(dict.fromkeys(risk.strip() for risk in risks if risk.strip()))
        else:
            keys[key] = f"{text} {unit}" if text[-1].isdigit() and is_unit_of(unit, key) else text
    if link and (speed := attributes.get("LinkSpeedRaw")):  # the Topology Zoo's, in bit/s
        keys["capacity"] = _rate(speed)
    return keys


def is_unit_of(unit: str, key: str) -> bool:
    """Whether `unit` measures the quantity that the element key `key` holds."""
    if key == "capacity":
        return rate_unit(unit) is not None or unit.endswith("/s")
    if key == "length":
        return unit.lower() in LENGTH_UNITS
    return unit.lower() in TIME_UNITS if key in ("mtbf", "mttr") else unit == "%"


def _rate(bits_per_second: str) -> str:
    try:
        rate = parse_number(bits_per_second)
    except ValueError:
        return bits_per_second  # refused with the case's other capacities
    unit, size = ("Gb/s", 10**9) if rate >= 10**9 else ("Mb/s", 10**6)
    return f"{float(rate / Fraction(size)):.15g} {unit}"


def position_of(attributes: Mapping[str, str]) -> tuple[tuple[str, str], bool] | None:
    """The position, and whether it claims to be in degrees."""
    names = list(attributes)
    for across, up, degrees in ((_LONGITUDE, _LATITUDE, True), (("x",), ("y",), False)):
        x, y = find_column(names, across), find_column(names, up)
        if x is not None and y is not None:
            pair = attributes[names[x]], attributes[names[y]]
            if not any(map(is_blank, pair)):
                return pair, degrees
    return None
