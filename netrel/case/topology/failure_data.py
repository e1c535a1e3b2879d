"""Every way to state how often an element is down. The arithmetic is exact until the last step."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from netrel.case.reading.reader import Reader, parsed
from netrel.importers.quantities import parse_duration, parse_number, parse_probability
from netrel.importers.yaml_tree import Value
from netrel.model.network import HOURS_PER_YEAR, FailureData, Source
from netrel.model.problems import SourceLocation, input_error

DIRECT = ("availability", "unavailability", "states")
UP_TIME = ("mtbf", "fit", "failures", "km_per_cut_year")
REPAIR = ("mttr", "mission")
FAILURE_DATA_KEYS = (*DIRECT, *UP_TIME, "over", *REPAIR)

Keys = Mapping[str, Value]


def states_failure_data(keys: Keys) -> bool:
    """Whether the keys say how often the element is down, and not only how long a repair takes."""
    return any(key in keys for key in (*DIRECT, *UP_TIME))


def superseded_by(over: Value) -> set[str]:
    """The keys of a lower layer that give way when `over` states the same thing in another way."""
    given = {key for key, value in over.entries.items() if not value.is_null}
    dropped: set[str] = set()
    if given.intersection((*DIRECT, *UP_TIME)):
        dropped |= {"availability", "unavailability", *UP_TIME}
        dropped |= set() if "failures" in given else {"over"}
    if given.intersection(DIRECT):
        dropped.add("mission")
    if "states" in given:
        dropped.add("capacity")
    if given.intersection(REPAIR):
        dropped.update(REPAIR)
    return dropped - given


def completed(own: Keys, defaults: Keys) -> dict[str, Value]:
    """An element's figure keys, with the half that it leaves out taken from the defaults."""
    keys = {key: own[key] for key in FAILURE_DATA_KEYS if key in own}
    borrowed: list[str] = []
    if not states_failure_data(own):
        borrowed += [*DIRECT, *UP_TIME, "over"]
    if "failures" in own:
        borrowed.append("over")
    if not any(key in own for key in REPAIR):
        borrowed += ["mttr"] if any(key in own for key in DIRECT) else REPAIR
    return {key: defaults[key] for key in borrowed if key in defaults} | keys


def read_failure_data(
    keys: Keys,
    name: str,
    location: SourceLocation,
    source: Source,
    reader: Reader,
    length_km: float | None = None,
) -> FailureData:
    """The availability, MTBF and MTTR that the keys state. Raises CaseError if they conflict."""
    _check_combination(keys, name, location)
    basis = ", ".join(f"{key} {keys[key].text}".strip() for key in FAILURE_DATA_KEYS if key in keys)
    file = next(iter(keys.values())).location.file
    basis += "" if file.suffix in (".yaml", ".yml") else f", from {file.name}"
    mttr = _hours(keys["mttr"]) if "mttr" in keys else None
    if any(key in keys for key in DIRECT):
        down = _direct_unavailability(keys, reader)
        failure_data = FailureData(float(1 - down), float(down), source, basis)
        if mttr and down not in (0, 1):
            return replace(failure_data, mtbf_hours=float(mttr * (1 - down) / down), mttr_hours=float(mttr))
        return failure_data
    rate = _failures_per_hour(keys, name, location, length_km)
    mtbf = float(1 / rate) if rate else None
    if mttr is None:
        expected = float(rate * _hours(keys["mission"]))
        return FailureData(
            math.exp(-expected), -math.expm1(-expected) + 0.0, source, basis, mtbf, repaired=False
        )
    down = rate * mttr / (1 + rate * mttr)
    return FailureData(float(1 - down), float(down), source, basis, mtbf, float(mttr))


def read_states(value: Value, reader: Reader) -> dict[Fraction, Fraction]:
    """Each capacity with its probability, rising."""
    states: dict[Fraction, Fraction] = {}
    for text, probability in value.entries.items():
        capacity = reader.capacity(text, probability.head)
        if capacity in states:
            raise input_error(probability.head, f"the capacity {text} is in 'states' twice; join the two")
        states[capacity] = parsed(parse_probability, probability)
    total = sum(states.values())
    if abs(float(total - 1)) > 1e-9:
        raise input_error(
            value.location, f"the states' probabilities sum to {float(total):.10g}; make them sum to 1"
        )
    return {capacity: states[capacity] / total for capacity in sorted(states) if states[capacity]}


def _check_combination(keys: Keys, name: str, location: SourceLocation) -> None:
    for group in ((*DIRECT, *UP_TIME), REPAIR, (*DIRECT, "mission")):
        given = [key for key in keys if key in group]
        if len(given) > 1:
            both = " and ".join(f"'{key}'" for key in given)
            raise input_error(keys[given[-1]].head, f"'{name}' has {both}, which are two figures; keep one")
    if ("failures" in keys) != ("over" in keys):
        raise input_error(location, f"'{name}' needs 'failures' and 'over' together; add the other")
    if not states_failure_data(keys):
        raise input_error(location, f"'{name}' does not say how often it fails; add 'mtbf' or 'availability'")
    if not any(key in keys for key in (*DIRECT, *REPAIR)):
        raise input_error(
            location, f"'{name}' does not say how long a repair takes; add 'mttr', or 'mission'"
        )


def _direct_unavailability(keys: Keys, reader: Reader) -> Fraction:
    if "availability" in keys:
        return 1 - parsed(parse_probability, keys["availability"])
    if "unavailability" in keys:
        return parsed(parse_probability, keys["unavailability"])
    return read_states(keys["states"], reader).get(Fraction(0), Fraction(0))


def _failures_per_hour(keys: Keys, name: str, location: SourceLocation, length_km: float | None) -> Fraction:
    if "mtbf" in keys:
        return 1 / _positive(_hours(keys["mtbf"]), keys["mtbf"])
    if "fit" in keys:
        return parsed(parse_number, keys["fit"]) / 10**9
    if "failures" in keys:
        return parsed(parse_number, keys["failures"]) / _positive(_hours(keys["over"]), keys["over"])
    if length_km is None:
        remedy = "give it a 'length', or both its ends a 'position' in degrees"
        raise input_error(location, f"'{name}' has 'km_per_cut_year' but no length; {remedy}")
    per_cut = keys["km_per_cut_year"]
    return Fraction(length_km) / _positive(parsed(parse_number, per_cut), per_cut) / HOURS_PER_YEAR


def _hours(value: Value) -> Fraction:
    return parsed(parse_duration, value) / 3600


def _positive(amount: Fraction, value: Value) -> Fraction:
    if not amount:
        raise input_error(value.location, f"'{value.text}' cannot be used here; give a value above 0")
    return amount
