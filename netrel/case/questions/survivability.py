"""The keys of a `survivability` analysis."""

from fractions import Fraction

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import known_names, parsed, parsed_text
from netrel.importers.quantities import as_decimal, parse_number, parse_size
from netrel.importers.yaml_tree import Value
from netrel.model.problems import input_error, listing
from netrel.model.questions import SurvivabilityQuestion, TrafficClass

DEFAULT_LEVELS = (50, 60, 70, 80, 90, 100)
DEFAULT_PACKET_BYTES = 1500
# The linear program has a column for each class, source and arc.
MAX_COLUMNS = 400_000


def read(value: Value, scope: Scope) -> SurvivabilityQuestion:
    """The traffic classes, and the levels of them that must be carried."""
    classes = read_classes(value["classes"], scope)
    scope.require_capacities()
    if limited := [each.name for each in classes if each.max_latency_seconds]:
        message = f"survivability does not apply 'max_latency' ({listing(limited)})"
        scope.reader.warn(value.head, f"{message}; use 'evaluator: routing' to check it")
    _check_size(classes, value, scope)
    packet_bytes = Fraction(DEFAULT_PACKET_BYTES)
    if size := value.get("packet_size"):
        packet_bytes = parsed(parse_size, size)
        if not packet_bytes:
            raise input_error(size.location, "a packet has a size above 0; give one such as 1500 B")
    return SurvivabilityQuestion(
        classes,
        levels=_levels(value.get("levels")),
        packet_bits=float(8 * packet_bytes),
        shedding=value["shedding"].text if "shedding" in value.entries else "proportional",
        failures=value["failures"].text if "failures" in value.entries else "likeliest",
        endpoints="ignore"
        if "endpoints" in value.entries and value["endpoints"].text == "ignore"
        else "count",
    )


def read_classes(value: Value, scope: Scope) -> tuple[TrafficClass, ...]:
    """The demand matrices that an analysis names in `classes`."""
    classes = []
    for name, item in zip(known_names(value, scope.demands, "demand"), value.one_or_many(), strict=True):
        demand = scope.demands[name]
        if not isinstance(demand, TrafficClass):
            remedy = "write it as 'matrix: [[from, to, amount]]'"
            raise input_error(
                item.location, f"the demand '{name}' has no 'matrix', so it is no class; {remedy}"
            )
        classes.append(demand)
    return tuple(classes)


def _check_size(classes: tuple[TrafficClass, ...], value: Value, scope: Scope) -> None:
    arcs = len(scope.network.links) * (1 if scope.network.directed else 2)
    columns = arcs * sum(len({source for source, _ in each.matrix}) for each in classes)
    if columns > MAX_COLUMNS:
        size = f"sources times link directions, over all classes, come to {columns:,}"
        remedy = "merge sites or classes, or analyse the backbone alone"
        raise input_error(value.head, f"{size}, past the limit of {MAX_COLUMNS:,}; {remedy}")


def _levels(value: Value | None) -> dict[str, Fraction]:
    if value is None:
        return {str(level): Fraction(level, 100) for level in DEFAULT_LEVELS}
    percents: list[Fraction] = []
    for item in value.items:
        percent = parsed_text(parse_number, item.text.strip().removesuffix("%").strip(), item.location)
        if not 0 < percent <= 100:
            raise input_error(
                item.location, f"a level is a percentage above 0 and up to 100, not {item.text}"
            )
        if percent <= 1 and "%" not in item.text:
            ways = f"{as_decimal(percent * 100)}, or {item.text}% if you mean that little"
            raise input_error(
                item.location, f"levels are percentages, so {item.text} is ambiguous; write {ways}"
            )
        if percent in percents:
            raise input_error(item.location, f"the level {item.text} is listed twice; remove one")
        percents.append(percent)
    return {as_decimal(percent): percent / 100 for percent in sorted(percents)}
