"""How one figure, or one element, differs from another: for scenarios and for `netrel diff`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from netrel.model.result import Json
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.elements import ElementResult
from netrel.model.results.sites import SiteResult
from netrel.report import forecast, numbers, sites
from netrel.report.diff.result_schema import element_defaults
from netrel.report.element_keys import field_name, field_text, rules
from netrel.report.types import Analyses, AnyFigure, Elements

Direction = Literal["better", "worse", "same", "within bounds"]

_ROUNDING = 1e-9  # relative; another order of summing, or another machine, may move a figure this far

_HOW_DRAWN = ("label", "position")
# Where the failure data came from. A change that matters shows in `unavailability` or `mttr_hours`.
_PROVENANCE = ("source", "basis", "outages", "downtime_minutes", "observed_minutes", "stated_unavailability")
_DERIVED = ("availability", "mtbf_hours", "unavailability_interval")
# An element's fields that never count as a change. Every other field does, including any added later.
COSMETIC_FIELDS = frozenset((*_HOW_DRAWN, *_PROVENANCE, *_DERIVED))
# The compared fields that every release has written, in the order in which changes are listed.
ORIGINAL_FIELDS = (
    "kind",
    "unavailability",
    "capacity",
    "states",
    "ends",
    "via",
    "cost",
    "mttr_hours",
    "length_km",
)


@dataclass(frozen=True)
class Change:
    """The direction of a change in a figure, and its size in words."""

    direction: Direction
    text: str


def change(old: AnyFigure, new: AnyFigure) -> Change:
    """Compare two figures. One is better or worse only where their bounds do not overlap."""
    (old_low, old_high), (new_low, new_high) = numbers.bounds(old), numbers.bounds(new)
    if new_low > old_high * (1 + _ROUNDING):
        return Change("worse", _size(old, new))
    if new_high < old_low * (1 - _ROUNDING):
        return Change("better", _size(old, new))
    if (old_low == old_high and new_low == new_high) or (old_low, old_high) == (new_low, new_high):
        return Change("same", "no change")
    return Change("within bounds", "within the bounds")


def _size(old: AnyFigure, new: AnyFigure) -> str:
    before, after = (figure.get("unreliability", 1 - figure["reliability"]) for figure in (old, new))
    if not before or not after:
        return "can now fail" if after else "no longer fails"
    rough = any(high - low > 0.02 * abs(after - before) for low, high in map(numbers.bounds, (old, new)))
    about, digits = ("about ", 1) if rough else ("", 2)
    if after >= 2 * before:
        return f"fails {about}{numbers.number(after / before, digits)} times as much"
    if before >= 10 * after:
        return f"fails {about}{numbers.number(before / after, digits)} times less"
    percentage = numbers.number(100 * abs(after - before) / before, digits)
    return f"fails {about}{percentage}% {'more' if after > before else 'less'}"


def changed_sites(base: AnalysisResult, scenario: AnalysisResult) -> list[tuple[str, SiteResult]]:
    """A scenario's sites that are new, better or worse, in the order of its table of sites."""
    before = sites.of(base)
    return [
        (name, site)
        for name, site in sites.of(scenario).items()
        if name not in before or change(before[name], site).direction in ("better", "worse")
    ]


def caveats(old: Analyses, new: Analyses) -> list[str]:
    """Warnings on the changes that rest on an element being perfect because the log shows no outage of it."""
    found = []
    for name in (name for name in new if name in old):
        before = sites.services(old[name])
        for site, fields in sites.services(new[name]).items():
            if site in before and (caveat := forecast.outage_free_caveat(before[site], fields)):
                found.append(f"{name}{site and f', site {site}'}: {caveat}")
    return found


def element_changes(
    base: Elements, changed: Mapping[str, ElementResult | None], unit: numbers.Unit
) -> list[tuple[str, str]]:
    """A scenario's elements that differ from the base in more than a label or an interval."""
    return [
        (name, how) for name, new in changed.items() if (how := element_change(base.get(name), new, unit))
    ]


def element_change(
    old: ElementResult | None, new: ElementResult | None, unit: numbers.Unit, ignored: Collection[str] = ()
) -> str:
    """Describe how an element changed. The text is empty if only cosmetic fields differ."""
    if new is None:
        return "removed"
    if old is None:
        ends = f" from {' to '.join(new['ends'])}" if "ends" in new else ""
        figure = f", availability {numbers.percent(new)}" if new["unavailability"] else ""
        return f"new {new['kind']}{ends}{figure}" + "".join(f", {rule}" for rule in rules(new))
    before, after = ({**element_defaults(), **element} for element in (old, new))
    keys = [
        key
        for key in dict.fromkeys([*ORIGINAL_FIELDS, *after, *before])
        if key not in COSMETIC_FIELDS and key not in ignored
    ]
    return "; ".join(
        _field_change(key, before, after, unit) for key in keys if before.get(key, []) != after.get(key, [])
    )


def _field_change(key: str, old: Json, new: Json, unit: numbers.Unit) -> str:
    if key == "unavailability":
        before, after = numbers.percent(old), numbers.percent(new)
        if before != after:
            return f"availability {before} → {after}"
    return f"{field_name(key)} {field_text(key, old.get(key), unit)} → {field_text(key, new.get(key), unit)}"
