"""Writing a case as YAML text, with a comment for each assumption."""

import json
import re
import textwrap
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import takewhile

WIDTH = 100

_GLOB_SIGN = re.compile(r"[*?[]")


@dataclass
class YamlText:
    """The lines of a case so far, and the assumptions that they rest on."""

    lines: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def add(self, *lines: str) -> None:
        """Append lines, which bring their own indent."""
        self.lines += lines

    def assume(self, text: str, indent: str = "  ") -> None:
        """Record an assumption, and write it as a comment above the keys that follow."""
        self.assumptions.append(text)
        printable = "".join(character if character.isprintable() else "?" for character in text)
        comment = f"{indent}# "
        self.lines += textwrap.wrap(
            f"Assumed: {printable}.", WIDTH, initial_indent=comment, subsequent_indent=comment
        )

    def add_list(self, head: str, names: Iterable[str]) -> None:
        """Append `head` and a list of names in brackets, wrapped over as many lines as it needs."""
        indent = " " * (len(head) - len(head.lstrip()) + 2)
        lines = [f"{head}["]
        for name in map(quoted, names):
            if len(lines[-1]) + len(name) > WIDTH:
                lines.append(indent)
            lines[-1] += f"{name}, "
        lines[-1] = lines[-1].removesuffix(", ") + "]"
        self.lines += [line.rstrip() for line in lines]

    def comment_out(self, start: int) -> None:
        """Turn the lines from this index on into comments."""
        self.lines[start:] = [f"# {line}" for line in self.lines[start:]]


def quoted(name: str) -> str:
    """A name as a YAML scalar, in quotes unless it is safe without them."""
    if re.fullmatch(r"[^\W\d][\w./-]*", name) and name.lower() not in ("null", "true", "false"):
        return name
    text = json.dumps(name, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name, with underscores added until it differs from the taken ones in more than letter case."""
    folded = {each.casefold() for each in taken}
    while name.casefold() in folded:
        name += "_"
    return name


def group_patterns(members: list[str], others: Iterable[str]) -> list[str]:
    """Patterns that match the members and none of the others. A shared prefix also takes in later ones."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*members, strict=False))
    prefix = "".join(letters[0] for letters in shared).rstrip("0123456789")
    if len(members) > 1 and len(prefix) > 1 and not any(name.startswith(prefix) for name in others):
        return [literal_pattern(prefix) + "*"]
    return [literal_pattern(name) for name in members]


def literal_pattern(name: str) -> str:
    """A glob that matches this name alone."""
    return _GLOB_SIGN.sub(r"[\g<0>]", name)
