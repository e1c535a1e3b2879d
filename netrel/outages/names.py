"""Resolves the names in a log to the case's elements, through `aliases`."""

import re
from collections.abc import Collection, Mapping
from fnmatch import translate

from netrel.importers.headings import folded
from netrel.importers.logs.records import Subject

NO_NAME = "(no name)"  # how a row with an empty name is shown, and what an alias calls it


class Names:
    """An exact name wins over one that differs in case or spaces, and that over a pattern."""

    def __init__(self, elements: Collection[str], aliases: Mapping[str, str]) -> None:
        self.elements = elements
        self.exact = {name: name for name in elements} | dict(aliases)
        self.aliases = _unambiguous(aliases)
        self.loose = _unambiguous({name: name for name in elements}) | self.aliases
        self.patterns = [
            (re.compile(translate(folded(pattern))), ":" in pattern, element)
            for pattern, element in aliases.items()
            if re.search(r"[*?\[]", pattern)
        ]

    def element_of(self, subject: Subject) -> str | None:
        """The element that a row is about, or None if no name or alias fits."""
        name, device, detail, far_end = subject
        if far_end:
            return self._link_between(name, far_end)
        if not (device or detail):
            return self._plain(name or NO_NAME) or self._by_pattern(name)
        whole, part = (device, name) if device else (name, detail)
        both = f"{whole}:{part}", f"{whole} {part}"
        return (
            self._plain(both[0])
            or self._plain(both[1])
            or self._by_pattern(both[0], with_colon=True)
            or self._plain(name)
            or self._by_pattern(name)
            or self._by_pattern(both[0])
            or self._by_pattern(both[1])
            # An interface that is down does not take its device down, unless an alias says so.
            or (self.aliases.get(folded(device)) or self._by_pattern(device) if device else None)
        )

    def needs_no_device(self, subject: Subject) -> bool:
        """Whether the interface would be the same element on any device."""
        return self.element_of(subject._replace(device="\0")) == self.element_of(subject)

    def _link_between(self, a: str, b: str) -> str | None:
        """Its ends do not say which of two parallel links is meant; an alias can."""
        names = f"{a}--{b}", f"{b}--{a}"
        aliased = (self.aliases.get(folded(name)) or self._by_pattern(name) for name in names)
        links = [link for name in (*names, *(f"{name}#2" for name in names)) if (link := self._plain(name))]
        return next(filter(None, aliased), links[0] if len(links) == 1 else None)

    def _plain(self, name: str) -> str | None:
        return self.exact.get(name) or self.loose.get(folded(name))

    def _by_pattern(self, name: str, with_colon: bool = False) -> str | None:
        if not (self.patterns and name):
            return None
        name = folded(name)
        found = (
            element
            for pattern, colon, element in self.patterns
            if colon >= with_colon and pattern.match(name)
        )
        return next(found, None)


def _unambiguous(meanings: Mapping[str, str]) -> dict[str, str]:
    elements: dict[str, set[str]] = {}
    for name, element in meanings.items():
        elements.setdefault(folded(name), set()).add(element)
    return {name: found.pop() for name, found in elements.items() if len(found) == 1}
