"""`topology.groups`: elements chosen by glob patterns, which share default keys and a name for lists."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import translate

from netrel.case.reading.reader import Reader, entries_of, known_names
from netrel.case.reading.schema import keys_of
from netrel.case.topology.element_tables import Table
from netrel.case.topology.failure_data import FAILURE_DATA_KEYS, completed
from netrel.importers.yaml_tree import Value
from netrel.model.problems import CaseError, Problem, input_error, listing

MAX_PATTERN_TESTS = 50_000_000  # patterns with a wildcard, times elements

_WILDCARD = re.compile(r"[*?[]")


@dataclass(frozen=True)
class Groups:
    """The groups of a case, in the order in which they were typed."""

    members: Mapping[str, tuple[str, ...]]
    keys: Mapping[str, Mapping[str, Value]]  # of each group, without `match`
    of_element: Mapping[str, list[str]]

    def keys_for(self, name: str, kind: str) -> dict[str, Value]:
        """The keys that an element's groups give it. The first group wins."""
        merged: dict[str, Value] = {}
        for group in reversed(self.of_element.get(name, ())):
            fitting = {key: value for key, value in self.keys[group].items() if key in keys_of(kind)}
            merged = over_defaults(fitting, merged)
        return merged


def over_defaults(keys: Mapping[str, Value], defaults: Mapping[str, Value]) -> dict[str, Value]:
    """The keys, and the defaults for whatever they leave out."""
    others = {key: value for key, value in {**defaults, **keys}.items() if key not in FAILURE_DATA_KEYS}
    return others | completed(keys, defaults)


def read_groups(
    topology: Value, tables: Mapping[str, Table], deleted: Collection[str], reader: Reader
) -> Groups:
    """A pattern that matches nothing is an error, unless a higher layer has deleted what it matched."""
    kinds = {name: kind for kind, table in tables.items() for name in table}
    entries = entries_of(topology, "groups")
    _check_size(entries, len(kinds))
    members, keys = {}, {}
    of_element: dict[str, list[str]] = {}
    for group, value in entries.items():
        if group == "all":
            reader.error(value.head, "'all' already means every node; give this group another name")
        matched: set[str] = set()
        for pattern in value["match"].one_or_many():
            found = matching(pattern.text, kinds)
            if not found and not matching(pattern.text, deleted):
                reader.error(pattern.location, _no_match(group, pattern.text, kinds))
            matched.update(found)
        members[group] = tuple(name for name in kinds if name in matched)
        keys[group] = {key: entry for key, entry in value.entries.items() if key != "match"}
        for name in members[group]:
            of_element.setdefault(name, []).append(group)
        _warn_of_unused_keys(group, keys[group], {kinds[name] for name in matched}, reader)
    return Groups(members, keys, of_element)


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """The names that a case-sensitive glob matches. A name such as `xe[0]` also matches itself."""
    if not _WILDCARD.search(pattern):
        return [pattern] if pattern in names else []
    matches = re.compile(translate(pattern)).match
    return [name for name in names if name == pattern or matches(name)]


def names_or_groups(
    value: Value, known: Collection[str], what: str, groups: Mapping[str, Iterable[str]]
) -> tuple[str, ...]:
    """One name or a list, where a group stands for those of its members that are among `known`."""
    if value.shape == "mapping" or not groups:
        return known_names(value, known, what)
    names: list[str] = []
    problems = []
    listed = known_names(value, dict.fromkeys([*known, *groups]), f"{what} or group")
    for name, item in zip(listed, value.one_or_many(), strict=True):
        members = [member for member in groups.get(name, ()) if member in known]
        if name in known and members and members != [name]:
            problems.append(Problem(item.location, f"'{name}' is both a {what} and a group; rename one"))
        elif name not in known and not members:
            problems.append(Problem(item.location, f"the group '{name}' has no {what}; check its 'match'"))
        names += members or [name]
    if problems:
        raise CaseError(*problems)
    return tuple(dict.fromkeys(names))


def _no_match(group: str, pattern: str, names: Collection[str]) -> str:
    message = f"the pattern '{pattern}' of the group '{group}' matches no element"
    by_folded = {name.casefold(): name for name in names}
    if near := [by_folded[name] for name in matching(pattern.casefold(), by_folded)]:
        return f"{message}; capitals count, so write it to match {listing(near, 3)}"
    return f"{message}; correct it or remove it (the names are such as {listing(names, 5)})"


def _warn_of_unused_keys(group: str, keys: Mapping[str, Value], kinds: set[str], reader: Reader) -> None:
    unused = [key for key in keys if kinds and not any(key in keys_of(kind) for kind in kinds)]
    if unused:
        held = " and ".join(f"{kind}s" for kind in sorted(kinds))
        message = f"the group '{group}' holds only {held}, so these keys do nothing: {listing(unused)}"
        reader.warn(keys[unused[0]].head, f"{message}; check its 'match'")


def _check_size(groups: Mapping[str, Value], elements: int) -> None:
    patterns = [item for value in groups.values() for item in value["match"].one_or_many()]
    tests = elements * (len(groups) + sum(bool(_WILDCARD.search(item.text)) for item in patterns))
    if tests > MAX_PATTERN_TESTS:
        message = f"patterns times elements come to {tests:,}, past the limit of {MAX_PATTERN_TESTS:,}"
        raise input_error(patterns[0].location, f"{message}; use fewer, wider patterns")
