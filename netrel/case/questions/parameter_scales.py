"""The kind of quantity that a varied parameter is, and evenly spaced values of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from netrel.case.reading.reader import parsed
from netrel.importers import quantities
from netrel.importers.yaml_tree import Value
from netrel.model.problems import input_error

DEFAULT_STEPS = 11

_DURATIONS = ("mtbf", "mttr", "mission", "over", "max_delay", "max_latency", "delay", "period")
_NUMBER_AND_UNIT = re.compile(r"([0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)(\s*[^0-9\s.,:]*)")


@dataclass(frozen=True)
class Scale:
    """How the values of a varied parameter are parsed and spaced."""

    parse: Callable[[str], Fraction]
    unit: str | None = None
    in_nines: bool = False  # a log scale spaces the distance from 1
    is_share: bool = False
    is_whole: bool = False

    def parse_part(self, text: str) -> Fraction:
        """Another part of the same split. An application's row may give traffic sizes for shares."""
        return quantities.parse_size(text) if self.is_share and text[-1:].isalpha() else self.parse(text)


def scale_of(path: tuple[str, ...], has_units: bool) -> Scale:
    """The scale of the parameter at a path of keys."""
    key = path[-1]
    if path[0] == "applications" and len(path) > 3:
        return Scale(quantities.parse_share, is_share=True)
    if key in ("capacity", "amount", "reference_bandwidth") or (path[0] == "demands" and len(path) > 3):
        return Scale(lambda text: quantities.parse_capacity(text)[0], "bit/s" if has_units else None)
    if key == "metric":
        return Scale(quantities.parse_number, is_whole=True)
    if key in _DURATIONS:
        return Scale(quantities.parse_duration, "s")
    if key in ("availability", "unavailability"):
        return Scale(quantities.parse_probability, in_nines=key == "availability")
    parsers = {"packet_size": quantities.parse_size, "length": quantities.parse_length}
    return Scale(parsers.get(key, quantities.parse_share))


def spaced_values(value: Value, scale: Scale) -> list[Value]:
    """The values of a `range`, written in the unit of its ends."""
    first, last = parsed(scale.parse, value["from"]), parsed(scale.parse, value["to"])
    steps = int(value["steps"].plain()) if "steps" in value.entries else DEFAULT_STEPS
    shares = [Fraction(step, steps - 1) for step in range(1, steps - 1)]
    if "scale" in value.entries and value["scale"].text == "log":
        start, end = (1 - first, 1 - last) if scale.in_nines else (first, last)
        if not start or not end:
            edge = "an availability of 1" if scale.in_nines else "0"
            raise input_error(
                value.location, f"a log scale cannot reach {edge}; move that end, or use 'scale: linear'"
            )
        spaced = [Fraction(f"{float(start) * float(end / start) ** float(share):.4g}") for share in shares]
        inner = [1 - amount for amount in spaced] if scale.in_nines else spaced
    else:
        inner = [first + (last - first) * share for share in shares]
    if scale.is_whole:
        inner = [Fraction(each) for each in dict.fromkeys(map(round, inner)) if each not in (first, last)]
    typed = _NUMBER_AND_UNIT.fullmatch(value["from" if first else "to"].text)
    suffix = typed[2] if typed else f" {scale.unit or ''}".rstrip()
    one = scale.parse(f"1{suffix}")
    texts = [f"{float(amount / one):.12g}{suffix}" for amount in inner]
    return [value["from"], *(replace(value["from"], text=text) for text in texts), value["to"]]
