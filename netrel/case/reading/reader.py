"""Turns values into names and quantities, and gathers every problem instead of stopping at the first."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from netrel.importers.quantities import parse_capacity
from netrel.importers.yaml_tree import Value
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing, nearest

Parsed = TypeVar("Parsed")


@dataclass
class Reader:
    """The errors, warnings and files met while one case is read."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # every file that the case reads
    # The first capacity seen with a unit (True), and the first without (False).
    capacities: dict[bool, tuple[str, SourceLocation]] = field(default_factory=dict)
    _excused: frozenset[SourceLocation] = frozenset()
    _first: frozenset[Problem] = frozenset()

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Notes a CaseError raised inside, and goes on after the block."""
        try:
            yield
        except CaseError as error:
            self.errors.extend(error.problems)

    def error(self, location: SourceLocation | None, message: str) -> None:
        """Notes an error, and lets reading go on."""
        self.errors.append(Problem(location, message))

    def warn(self, location: SourceLocation | None, message: str) -> None:
        """Notes a warning."""
        self.warnings.append(Problem(location, message))

    def stop_on_errors(self) -> None:
        """Raises CaseError with the errors noted so far, if there are any."""
        if self.errors:
            raise CaseError(*(error for error in dict.fromkeys(self.errors) if self._stands(error)))

    def excuse(self, locations: Collection[SourceLocation]) -> None:
        """Later errors at these places only follow from those found so far, and are left out."""
        self._excused, self._first = frozenset(locations), frozenset(self.errors)

    def _stands(self, error: Problem) -> bool:
        return error.location not in self._excused or error in self._first

    def file(self, value: Value) -> Path:
        """The file that a value names, relative to the file in which it was typed."""
        path = value.location.file.parent / value.text.replace("\\", "/")
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
            remedy = file_remedy(path, "give its path from this file's folder")
            raise input_error(value.location, f"there is no file '{value.text}'; {remedy}")
        self.files.append(path)
        return path

    def capacity(self, text: str, location: SourceLocation) -> Fraction:
        """A capacity or an amount of traffic. `check_units` later finds a mix of plain ones and units."""
        amount, has_unit = parsed_text(parse_capacity, text, location)
        if amount:
            self.capacities.setdefault(has_unit, (text, location))
        return amount

    def check_units(self) -> None:
        """Notes an error if some capacities have a unit and others do not."""
        if len(self.capacities) == 2:
            (first, first_location), (second, location) = self.capacities.values()
            where = f"line {first_location.line} of {first_location.file.name}"
            message = f"'{second}' and '{first}' ({where}) mix a plain number with a unit"
            self.error(location, f"{message}; give every capacity and amount a unit, or none")


def entries_of(value: Value, key: str) -> dict[str, Value]:
    """The entries of a mapping that may be left out."""
    return value[key].entries if key in value.entries else {}


def file_remedy(missing: Path, otherwise: str) -> str:
    """Suggests the file in the same folder whose name is nearest to a missing one's."""
    try:
        close = nearest(missing.name, sorted(entry.name for entry in missing.parent.iterdir()), 1)
    except (OSError, ValueError):
        close = []
    return f"did you mean '{close[0]}'?" if close else otherwise


def parsed(parse: Callable[[str], Parsed], value: Value) -> Parsed:
    """A value's text, parsed. The parser's ValueError becomes an error at the value's location."""
    return parsed_text(parse, value.text, value.location)


def parsed_text(parse: Callable[[str], Parsed], text: str, location: SourceLocation) -> Parsed:
    """As `parsed`, for text that is not a whole value, such as a key."""
    try:
        amount: Parsed = _remembered(parse, text)
    except ValueError as error:
        raise input_error(location, str(error)) from None
    return amount


@lru_cache(maxsize=1 << 15)
def _remembered(parse: Callable[[str], Any], text: str) -> Any:
    """A default is read once for each element, and each element once for each scenario."""
    return parse(text)


def unknown(name: str, location: SourceLocation, known: Collection[str], what: str) -> Problem:
    """`what` is a noun such as "node"."""
    if close := nearest(name, known):
        remedy = "did you mean " + " or ".join(f"'{match}'" for match in close) + "?"
    else:
        remedy = f"declare it, or use one of {listing(known)}" if known else "declare it first"
    return Problem(location, f"there is no {what} '{name}'; {remedy}")


def known_name(value: Value, known: Collection[str], what: str) -> str:
    """A single name, which must be one of `known`."""
    return known_names(value, known, what)[0]


def known_names(value: Value, known: Collection[str], what: str) -> tuple[str, ...]:
    """One name, a list of names or a mapping's keys. Each must be known, and none may repeat."""
    if value.shape == "mapping":
        given = [(name, entry.head) for name, entry in value.entries.items()]
    else:
        given = [(item.text, item.location) for item in value.one_or_many()]
    problems = []
    names: dict[str, None] = {}
    for name, location in given:
        if name not in known:
            problems.append(unknown(name, location, known, what))
        elif name in names:
            problems.append(Problem(location, f"'{name}' is listed twice; remove one"))
        names[name] = None
    if problems:
        raise CaseError(*problems)
    return tuple(names)
