"""`vary`: each value of a parameter becomes one more layer over the case, checked like any other."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from netrel.case.questions.parameter_scales import Scale, scale_of, spaced_values
from netrel.case.reading.layers import is_table
from netrel.case.reading.reader import parsed_text, unknown
from netrel.importers.quantities import as_decimal
from netrel.importers.yaml_tree import Value
from netrel.model.bundles import bundled
from netrel.model.case import Analysis, Point, Variation
from netrel.model.network import Element, FailureData, Network
from netrel.model.problems import CaseError, SourceLocation, input_error
from netrel.model.questions import Question

KeyPath = tuple[str, ...]
# Gives the network and the question of the case with one more layer.
Rebuild = Callable[[Value], tuple[Network, Question]]

_SPLITS = ("from", "to", "states")
_ANALYSIS_KEYS = (("port",), ("packet_size",), ("max_utilization",), ("at_least",))


def read_variation(
    value: Value, root: Value, network: Network, analysis: Analysis, rebuild: Rebuild
) -> Variation:
    """One `vary` entry, with the network and the question at each of its values."""
    parameter = value["parameter"]
    steps = [item.text for item in parameter.items] or parameter.text.split(".")
    paths = list(_paths(steps, (), root, network, parameter.location))
    if not paths or not _can_matter(paths[0], analysis):
        message = f"'{'.'.join(steps)}' is not a number that this analysis depends on"
        raise input_error(
            parameter.location, f"{message}; give a path such as topology.links.NAME.availability"
        )
    scale = scale_of(paths[0], network.has_units)
    if ("values" in value.entries) == ("range" in value.entries):
        raise input_error(value.location, "'vary' needs either 'values' or 'range'; give one of them")
    values = value["values"].items if "values" in value.entries else spaced_values(value["range"], scale)
    points = []
    for item in values:
        amount = parsed_text(scale.parse, item.text, item.location)
        if _is_availability(paths[0]):
            varied = _with_availability(network, paths, amount, item.text), analysis.question
        else:
            changes = [change for path in paths for change in _changes(path, item, amount, root, scale)]
            varied = rebuild(_as_layer(changes, parameter.location))
        points.append(Point(item.text, float(amount), *varied))
    return Variation(".".join(steps), scale.unit, tuple(points))


def _paths(
    steps: Sequence[str], path: KeyPath, here: Value | None, network: Network, location: SourceLocation
) -> Iterator[KeyPath]:
    """Follows the steps through the case. Names may hold dots, so the longest name that fits is taken."""
    if not steps:
        yield path
        return
    keys = list(here.entries) if here else []
    if is_table(path):
        keys = list(getattr(network, path[1]))
    length = next((n for n in range(len(steps), 1, -1) if ".".join(steps[:n]) in keys), 1)
    step = ".".join(steps[:length])
    # A last key may be new, and so may a part of the topology that was imported or left to its default.
    may_be_new = len(steps) == 1 or path in (("topology",), ("topology", "defaults"))
    if step != "*" and step not in keys and (not may_be_new or _is_split((*path, step))):
        raise CaseError(unknown(step, location, keys, f"entry of '{'.'.join(path) or 'the case'}' called"))
    for key in keys if step == "*" else [step]:
        yield from _paths(steps[length:], (*path, key), here.get(key) if here else None, network, location)


def _can_matter(path: KeyPath, analysis: Analysis) -> bool:
    if path[0] == "analyses":
        return path[1:2] == (analysis.name,) and path[2:3] in _ANALYSIS_KEYS
    return path[0] in ("topology", "demands", "applications", "outages") and len(path) > 1


def _is_availability(path: KeyPath) -> bool:
    return len(path) == 4 and is_table(path[:2]) and path[3].endswith("availability")


def _is_split(path: KeyPath) -> bool:
    """Whether the path names one part of a whole, such as a node's share of the traffic."""
    return len(path) > 3 and (path[-2] in _SPLITS or (path[0], path[-3]) == ("applications", "hops"))


def _with_availability(network: Network, paths: Sequence[KeyPath], amount: Fraction, text: str) -> Network:
    """Set directly, so that a multi-state link keeps its other states in proportion."""
    key = paths[0][3]
    down = amount if key == "unavailability" else 1 - amount
    failure_data = FailureData(float(1 - down), float(down), "given", f"{key} {text}")
    changed = {path[2]: _with_failure_data(network.elements[path[2]], failure_data) for path in paths}
    return replace(network, elements={**network.elements, **changed})


def _with_failure_data(element: Element, failure_data: FailureData) -> Element:
    """A bundle's stated availability is each member's."""
    if element.bundle:
        return bundled(element, replace(element.bundle, member=failure_data))
    return replace(element, failure_data=failure_data)


def _changes(
    path: KeyPath, item: Value, amount: Fraction, root: Value, scale: Scale
) -> Iterator[tuple[KeyPath, Value]]:
    """The value itself and, in a split, the other parts rescaled so that the whole stays the same."""
    yield path, item
    if not _is_split(path):
        return
    row = root
    for key in path[:-1]:
        row = row[key]
    parts = {
        key: parsed_text(scale.parse_part, part.text, part.location) for key, part in row.entries.items()
    }
    whole = sum(parts.values()) if path[0] == "demands" else 1
    del parts[path[-1]]
    if amount > whole or not parts:
        remedy = "use smaller values" if parts else "vary a split of two or more"
        raise input_error(
            item.location, f"{item.text} leaves no rest to share among the other parts; {remedy}"
        )
    rest = whole - amount
    total = sum(parts.values())
    for number, (key, part) in enumerate(parts.items(), 1):
        exact = (whole - amount) * (part / total if total else Fraction(1, len(parts)))
        # The last part takes what rounding left over.
        share = rest if number == len(parts) else min(rest, Fraction(f"{float(exact):.15g}"))
        rest -= share
        text = f"{as_decimal(share)} {scale.unit or ''}".strip()
        yield (*path[:-1], key), replace(item, text=text)


def _as_layer(changes: Sequence[tuple[KeyPath, Value]], location: SourceLocation) -> Value:
    layer = Value("mapping", location)
    for path, value in changes:
        here = layer
        for key in path[:-1]:
            here = here.entries.setdefault(key, Value("mapping", location))
        here.entries[path[-1]] = value
    return layer
