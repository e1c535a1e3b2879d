"""The keys that say how an element takes part: transit, users, metrics, bundles and candidates.

Spreadsheets have columns with these names for other things too. So a bad value that was typed in the case
is an error, while one from an imported file is left out, with a warning or with an error where it is used.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from netrel.case.reading.reader import Reader, parsed
from netrel.importers.quantities import parse_duration, parse_number, parse_probability
from netrel.importers.yaml_tree import Value
from netrel.model.network import Element
from netrel.model.problems import CaseError, Problem, input_error

MAX_METRIC = 2**32 - 1  # the widest that an IGP carries; sums along a path stay exact in 64 bits
MAX_MEMBERS = 256  # routers allow up to 128 or 256 members in a bundle

Parsed = TypeVar("Parsed")
Keys = Mapping[str, Value]

_YES = {"true", "yes", "y", "1", "x", "ja", "oui"}
_NO = {"false", "no", "n", "0", "nein", "non"}
_CHECKED_WHERE_USED = ("metric", "delay")


@dataclass
class KeyReader:
    """Reads these keys for each element of a case, and keeps the bad values of imported files."""

    case_files: Collection[Path]
    reader: Reader
    unusable: dict[str, list[Problem]] = field(default_factory=dict)

    def node(self, node: Element, keys: Keys) -> Element:
        """The node with its `transit`, `users` and `target`."""
        return replace(
            node,
            transit=self._read(keys, "transit", _flag) is not False,
            users=self._read(keys, "users", lambda value: parsed(parse_number, value)),
            target=self._read(keys, "target", lambda value: parsed(parse_probability, value)),
        )

    def link(self, link: Element, keys: Keys) -> Element:
        """The link with its `metric` and `delay`."""
        if not keys.keys() & _CHECKED_WHERE_USED:
            return link
        return replace(
            link,
            metric=self._read(keys, "metric", lambda value: _metric(value, to_lan="lan" in keys)),
            delay_seconds=self._read(keys, "delay", lambda value: float(parsed(parse_duration, value))),
        )

    def is_candidate(self, keys: Keys) -> bool:
        """Whether a link exists only once a plan builds it."""
        return bool(self._read(keys, "candidate", _flag))

    def members(self, name: str, keys: Keys) -> tuple[int, int]:
        """How many members a link has, and how many must work."""
        members = (
            self._read(keys, "members", lambda value: whole_number(value, "members", 1, MAX_MEMBERS)) or 1
        )

        def within_members(value: Value) -> int:
            least = whole_number(value, "min_members", 1, MAX_MEMBERS)
            if least > members:
                message = f"'{name}' has 'min_members: {least}' but 'members' is {members}, so it is never up"
                raise input_error(value.location, f"{message}; lower 'min_members' or raise 'members'")
            return least

        return members, self._read(keys, "min_members", within_members) or 1

    def is_imported(self, value: Value) -> bool:
        """Whether a value came from a topology file, and was not typed in the case."""
        return value.location.file not in self.case_files

    def warn_of_unusable(self) -> None:
        """One warning for each key whose bad values were left out and that no later check covers."""
        for key, (first, *others) in self.unusable.items():
            if key not in _CHECKED_WHERE_USED:
                more = f" here and in {len(others):,} more rows" if others else ""
                self.reader.warn(first.location, f"'{key}' is left out{more}: {first.message}")

    def _read(self, keys: Keys, key: str, read: Callable[[Value], Parsed]) -> Parsed | None:
        if key not in keys:
            return None
        try:
            return read(keys[key])
        except CaseError as error:
            if not self.is_imported(keys[key]):
                raise
            self.unusable.setdefault(key, []).extend(error.problems)
            return None


def whole_number(value: Value, key: str, least: int, most: int) -> int:
    """A count or a metric. Raises CaseError if it is a fraction, or out of range."""
    try:
        number = parse_number(value.text)
    except ValueError:
        number = Fraction(-1)
    if number.denominator != 1 or not least <= number <= most:
        message = f"'{key}' cannot be '{value.text}'"
        raise input_error(value.location, f"{message}; give a positive whole number, up to {most:,}")
    return int(number)


def _metric(value: Value, to_lan: bool) -> tuple[int, int]:
    """Only a link-state reader makes a link to a LAN. One number is then the way in: the way out is free."""
    items = value.one_or_many()
    least = 0 if to_lan and len(items) > 1 else 1
    metrics = [whole_number(item, "metric", least, MAX_METRIC) for item in items]
    return metrics[0], 0 if to_lan and len(items) == 1 else metrics[-1]


def _flag(value: Value) -> bool:
    word = value.text.strip().casefold()
    if word not in _YES | _NO:
        raise input_error(value.location, f"'{value.text}' is neither true nor false; write one of them")
    return word in _YES
