"""Resolves the names in a log to the case's elements, through `aliases`."""

import re
from collections.abc import Collection, Mapping
from fnmatch import translate

from netrel.importers.headings import folded
from netrel.importers.logs.records import Subject

NO_NAME = "(no name)"  # how a row with an empty name is shown, and what an alias calls it

_SEPARATOR = re.compile(r"[,;|\n]")
_BETWEEN_NAMES = re.compile(r" ?[,;|\n] *| (?:and|&|\+) ")
_HOST_AND_PORT = re.compile(r"([^:\s]+):[0-9]{3,5}")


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
        name, device, detail, far_end, kind = subject
        if far_end:
            return self._link_between(name, far_end)
        if not (device or detail):
            return self._plain(name or NO_NAME) or self._by_pattern(name) or self._without_port(name)
        whole, part = (device, name) if device else (name, detail)
        both = f"{whole}:{part}", f"{whole} {part}"
        if (
            found := self._plain(both[0])
            or self._plain(both[1])
            or self._by_pattern(both[0], with_colon=True)
        ):
            return found
        if kind == "service":  # a service that fails does not take its host down
            return self._plain(detail)
        if kind == "sensor" and (found := self._plain(detail) or self._by_pattern(detail)):
            return found
        if kind == "pair":
            joined = (self._plain(f"{device}{mark}{name}") for mark in "-/_")
            if found := self._link_between(device, name) or next(filter(None, joined), None):
                return found
            if self._plain(device) and folded(name) not in self.aliases:
                return None  # they may be a link's ends, and the link is not the node at its far end
        return (
            self._plain(name)
            or self._by_pattern(name)
            or self._by_pattern(both[0])
            or self._by_pattern(both[1])
            # An interface that is down does not take its device down, unless an alias says so.
            or (self.aliases.get(folded(device)) or self._by_pattern(device) if device else None)
            or (self._on_host_without_port(subject) if device else self._without_port(name))
        )

    def elements_of(self, subject: Subject) -> tuple[list[str], list[str]]:
        """The elements of a row that may name several, as in "A, B"; and the names in it that are unknown."""
        parts = [part for part in _BETWEEN_NAMES.split(subject.name) if part]
        if len(parts) > 1 and not self._plain(subject.name) and not self._plain(str(subject)):
            found = {part: self.element_of(subject._replace(name=part)) for part in parts}
            is_listed = _SEPARATOR.search(subject.name) and not self.element_of(subject)
            if all(found.values()) or (is_listed and any(found.values())):
                unknown = [part for part, element in found.items() if element is None]
                return list(dict.fromkeys(filter(None, found.values()))), unknown
        element = self.element_of(subject)
        return [element] if element else [], []

    def needs_no_device(self, subject: Subject) -> bool:
        """Whether the interface would be the same element on any device."""
        return self.element_of(subject._replace(device="\0")) == self.element_of(subject)

    def _link_between(self, a: str, b: str) -> str | None:
        """Its ends do not say which of two parallel links is meant; an alias can."""
        names = f"{a}--{b}", f"{b}--{a}"
        aliased = (self.aliases.get(folded(name)) or self._by_pattern(name) for name in names)
        links = [link for name in (*names, *(f"{name}#2" for name in names)) if (link := self._plain(name))]
        return next(filter(None, aliased), links[0] if len(links) == 1 else None)

    def _without_port(self, name: str) -> str | None:
        """Prometheus names an instance by its host and port."""
        return self._plain(host[1]) if (host := _HOST_AND_PORT.fullmatch(name)) else None

    def _on_host_without_port(self, subject: Subject) -> str | None:
        host = _HOST_AND_PORT.fullmatch(subject.device)
        return self.element_of(subject._replace(device=host[1])) if host else None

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
