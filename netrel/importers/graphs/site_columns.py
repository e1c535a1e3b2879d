"""The columns of a site table: the one for the site, and a group for each of its circuits.

A group is known by what its headers share, such as `Primary` or `WAN 2`. Where the same headers simply
repeat, each repeat starts another group.
"""

import re
from dataclasses import dataclass, field

from netrel.importers.graphs.attributes import LINK_KEYS
from netrel.importers.headings import find_column, heading, squeezed, synonyms

_SITE = synonyms(
    "site, site id, site code, site name, branch, branch id, branch code, branch name, store, store id, "
    "store number, store no, store code, store name, office, office name, location, location id, "
    "location code, "
    "location name, shop, facility, campus, school, clinic, site no, site number, site ref, branch no, "
    "branch number, standort, filiale, niederlassung"
)
_CARRIER = synonyms(
    "carrier, carrier name, provider, provider name, service provider, network provider, isp, isp "
    "name, telco, "
    "operator, supplier, vendor, anbieter, netzbetreiber"
)
_NAME = synonyms(
    "circuit id, circuit, circuit ref, circuit reference, circuit number, circuit no, circuit name, "
    "cid, cct, "
    "cct id, cct ref, ckt id, service id, service ref, service reference, line id, link id, line "
    "ref, line, link, "
    "carrier ref, provider ref, reference, ref, id, leitung, leitungsnummer, leitungs id"
)
# Only a site table reads these, since an edge list that had them keeps its figures.
_MORE_NAMES = {
    "availability": synonyms(
        "sla availability, uptime sla, sla uptime, contracted availability, contracted sla, "
        "guaranteed uptime, "
        "service level, committed availability"
    ),
    "capacity": synonyms(
        "commit rate, cir, cdr, port speed, access speed, download speed, download, down speed"
    ),
}
_OTHER = (*(name for names in LINK_KEYS.values() for name in names), "cost", "status", "state", "unit")
_ATTRIBUTES = {name: name for name in _OTHER} | {
    name: key for key, names in _MORE_NAMES.items() for name in names
}
_FILLERS = ("circuit", "link", "line", "wan", "carrier", "provider", "isp", "service", "connection")
_ORDINALS = r"primary|pri|main|secondary|sec|backup|standby|failover|tertiary|first|second|third|haupt|ersatz"
_SERVICES = r"mpls|internet|broadband|dia|lte|cellular|mobile|dsl|fibre|fiber|satellite|vsat|[45]g"
_QUALIFIER = re.compile(rf"(?:{_ORDINALS}|{_SERVICES}|[1-9](?:st|nd|rd)?|[a-d])")
_WORD = re.compile(r"[45]G\b|[1-9](?:st|nd|rd)\b|[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])|[0-9]+")


@dataclass
class CircuitColumns:
    """The columns of one circuit. `titles` holds the others' headers as an edge list would have them."""

    qualifier: str
    carrier: int | None = None
    name: int | None = None
    titles: dict[int, str] = field(default_factory=dict)


def site_column(header: list[str]) -> int | None:
    """The column that names the site."""
    return find_column(header, _SITE)


def circuit_columns(header: list[str]) -> list[CircuitColumns]:
    """A group for each circuit that a row can hold. The list is empty unless one names a carrier."""
    site = site_column(header)
    stems: dict[tuple[str, int], dict[int, str]] = {}
    repeats: dict[str, int] = {}
    for index, title in enumerate(header):
        if index != site and title:
            qualifier, stem = _split(title)
            repeat = repeats[title] = repeats.get(title, -1) + 1
            stems.setdefault((qualifier, repeat), {})[index] = stem
    groups = [
        _group(qualifier or (f"#{repeat + 1}" if repeat else ""), each, header)
        for (qualifier, repeat), each in stems.items()
    ]
    if all(group.carrier is None for group in groups):
        return []
    return [
        group
        for group in groups
        if group.carrier is not None
        or (
            group.qualifier
            and group.name is not None
            and len(group.qualifier) > 1
            and not group.qualifier.startswith("#")
        )
    ]


def _split(title: str) -> tuple[str, str]:
    """`Backup SLA (%)` is the qualifier `backup` and the stem `sla`. `ISP 2 speed` is `2` and `ispspeed`."""
    words = [squeezed(word) for word in _WORD.findall(title[:100])]
    unit = squeezed(heading(title).unit)
    qualifiers = [
        word
        for word in words
        if _QUALIFIER.fullmatch(word) and not (len(word) == 1 and word in unit and "/" in title)
    ]
    stem = "".join(word for word in words if word not in qualifiers)
    if unit not in qualifiers:
        stem = stem.removesuffix(unit).removesuffix("percent").removesuffix("pct")
    return " ".join(qualifiers), stem


def _group(qualifier: str, stems: dict[int, str], header: list[str]) -> CircuitColumns:
    def column(names: tuple[str, ...]) -> int | None:
        spellings = (filler + name for name in names for filler in ("", *_FILLERS))
        return next((by_stem[each] for each in spellings if each in by_stem), None)

    by_stem = {stem: index for index, stem in reversed(stems.items())}
    group = CircuitColumns(qualifier, column(_CARRIER), column(_NAME))
    if group.carrier is None and qualifier and len(stems) > 1:  # as `WAN 1` beside `WAN 1 circuit`
        group.carrier = by_stem.get("", by_stem.get("wan"))
    for name, title in _ATTRIBUTES.items():
        index = column((name,))
        if index is not None and title not in map(_without_unit, group.titles.values()):
            unit = heading(header[index]).unit
            is_unit = unit and not _QUALIFIER.fullmatch(unit.lower())
            group.titles.setdefault(index, f"{title} ({unit})" if is_unit else title)
    return group


def _without_unit(title: str) -> str:
    return title.partition(" (")[0]
