"""A case's own form of message: plain text with {interface}, {host} and *.

No pattern can be slow. The pieces between the stars are found one after another, and neither they nor a
name in them are ever tried again, so the time is linear in the length of the line.
"""

import re

MAX_PATTERN_LENGTH = 300
MAX_NAME_LENGTH = 100

_NAMES = ("interface", "host")
_PLACEHOLDER = re.compile(r"\{(\w*)\}")


class MessagePattern:
    """Matches anywhere in a line, in any case. Raises ValueError for a pattern that is not valid."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_PATTERN_LENGTH:
            raise ValueError(
                f"this pattern is past the limit of {MAX_PATTERN_LENGTH} characters; shorten it with *"
            )
        names = _PLACEHOLDER.findall(text)
        for name in names:
            if name not in _NAMES:
                raise ValueError(
                    f"a pattern has no {{{name}}}; use {{interface}}, {{host}}, or * for any text"
                )
            if names.count(name) > 1:
                raise ValueError(f"{{{name}}} is in this pattern twice; write * for one of them")
        if re.search(r"\}\{|\}\*|\*\{", text):
            raise ValueError(
                "nothing shows where this pattern's name ends; put a space or text beside each {name}"
            )
        if not any(map(str.isalnum, _PLACEHOLDER.sub("", text))):
            raise ValueError("this pattern would match any line; add the words of the message")
        self.pieces = [_piece(piece.strip()) for piece in text.split("*") if piece.strip()]

    def search(self, line: str) -> tuple[int, dict[str, str]] | None:
        """Where the message starts in the line, and the names in it."""
        starts, end = [], 0
        names: dict[str, str] = {}
        for piece in self.pieces:
            if not (match := piece.search(line, end)):
                return None
            starts.append(match.start())
            end = match.end()
            names |= {name: value.strip("\"'").rstrip(".:)") for name, value in match.groupdict().items()}
        return starts[0], names


def _piece(text: str) -> re.Pattern[str]:
    first, *rest = _PLACEHOLDER.split(text)
    pattern = _literal(first) if first else r"(?<!\S)"
    if first[:1].isalpha():
        pattern = rf"(?<![^\W_]){pattern}"  # so that "connected" does not match in "disconnected"
    for name, after in zip(rest[::2], rest[1::2], strict=True):
        if after:
            pattern += rf"(?>(?P<{name}>\S{{1,{MAX_NAME_LENGTH}}}?){_literal(after)})"
        else:
            pattern += rf"(?P<{name}>[^\s,;]{{1,{MAX_NAME_LENGTH}}}+)"
    return re.compile(pattern + (r"(?![^\W_])" if text[-1].isalnum() else ""), re.IGNORECASE)


def _literal(text: str) -> str:
    return r"\s++".join(map(re.escape, re.split(r"\s+", text)))
