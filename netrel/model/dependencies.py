"""What takes an element down, apart from its own failure. Every evaluator and insight asks here.

A node or a link needs each risk in its `via`, and a link also needs the nodes at its ends. A k-of-n risk
needs `at_least` of the risks in its `of`. Those may be k-of-n themselves, and may be used elsewhere too.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from netrel.model.network import Element, Network


@dataclass(frozen=True)
class Requirement:
    """An element is down unless `at_least` of these members work."""

    at_least: int
    members: tuple[str, ...]


def requirements(element: Element) -> Iterator[Requirement]:
    """Everything that an element needs directly. The rest of this module follows from it."""
    for name in dict.fromkeys([*element.via, *element.ends]):
        yield Requirement(1, (name,))
    if element.of:
        yield Requirement(element.at_least, element.of)


def risks_under(network: Network, name: str) -> tuple[str, ...]:
    """The risks that an element names. Each may be k-of-n, and so be down without having failed itself."""
    return network.elements[name].via


def dependencies(network: Network, name: str) -> list[str]:
    """Every other element whose failure can have a part in taking this one down, the nearest first."""
    found = [name]
    seen = {name}
    for user in found:
        for requirement in requirements(network.elements[user]):
            found += [member for member in requirement.members if member not in seen]
            seen.update(requirement.members)
    return found[1:]


class FailureEffects:
    """Follows failures up through the elements that depend on them. Build it once, and ask it often."""

    def __init__(self, elements: Iterable[Element]) -> None:
        self._users: dict[str, list[tuple[str, Requirement]]] = defaultdict(list)
        for element in elements:
            for requirement in requirements(element):
                for member in requirement.members:
                    self._users[member].append((element.name, requirement))

    def taken_down(self, failed: Collection[str]) -> set[str]:
        """Everything that is out of service when these elements have failed, themselves included."""
        down = set(failed)
        waiting = list(down)
        lost: Counter[tuple[str, Requirement]] = Counter()
        while waiting:
            for user, requirement in self._users.get(waiting.pop(), ()):
                lost[user, requirement] += 1
                working = len(requirement.members) - lost[user, requirement]
                if working < requirement.at_least and user not in down:
                    down.add(user)
                    waiting.append(user)
        return down


def taken_down(network: Network, failed: Collection[str]) -> set[str]:
    """`FailureEffects.taken_down`, for a single question."""
    return FailureEffects(network.elements.values()).taken_down(failed)
