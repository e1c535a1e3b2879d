"""Reads each distinct message once, whatever counters and addresses it carries.

A message's shape is its text with every digit as 0. Messages of one shape match the same form at the same
places, so they can differ only in the host and the interface that stand there.
"""

import re
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Generic, TypeVar

from netrel.importers.headings import squeezed
from netrel.importers.logs.message_events import UNREAD_OF_ANOTHER_LAYER, UNRELATED, Message
from netrel.importers.logs.records import LogRules

MAX_REMEMBERED = 100_000  # distinct messages

Key = TypeVar("Key", bound=tuple[str, ...])  # the parts of a message

_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_NO_NAMES = itemgetter(slice(0))


class MessageCache(Generic[Key]):
    """`read` is given a message and its line."""

    def __init__(self, read: Callable[[Key, int], Message], rules: LogRules) -> None:
        self.read = read
        # A case's own patterns may tell messages apart by any digit.
        self.digits_matter = bool(rules.messages) or "message" in map(squeezed, rules.ignore)
        self.known: dict[Key, Message] = {}
        # By shape: what cuts the names out of a text, and the message for each set of names.
        self.shapes: dict[bytes, tuple[Callable[[str], object], dict[object, Message]]] = {}
        self.size = 0

    def clear(self) -> None:
        """Forget every message."""
        self.known.clear()
        self.shapes.clear()
        self.size = 0

    def read_all(self, keys: Sequence[Key], lines: Sequence[int]) -> list[Message]:
        """What each message says."""
        if self.size > MAX_REMEMBERED:
            self.clear()
        known, shapes = self.known, self.shapes
        messages = [known.get(key, UNRELATED) for key in keys]
        new = [index for index, message in enumerate(messages) if message is UNRELATED]
        texts = ["\t".join(keys[index]) for index in new]
        for index, text, shape in zip(new, texts, self._shapes_of(texts), strict=True):
            alike = shapes.get(shape)
            message = alike[1].get(alike[0](text)) if alike else None
            messages[index] = message or self._read(keys[index], lines[index], text, shape)
        return messages

    def _read(self, key: Key, line: int, text: str, shape: bytes) -> Message:
        if key in self.known:
            return self.known[key]
        message = self.read(key, line)
        self.size += 1
        if message is not UNRELATED:
            self.known[key] = message
        # "0 messages dropped" is no loss, so that shape says too little.
        is_unrelated = message is UNRELATED and b"messages" not in shape.lower()
        if message.series >= 0 or message.series == UNREAD_OF_ANOTHER_LAYER or is_unrelated:
            if shape not in self.shapes:
                self.shapes[shape] = _names_in(text, message), {}
            names_in, messages = self.shapes[shape]
            messages[names_in(text)] = message
        return message

    def _shapes_of(self, texts: list[str]) -> list[bytes]:
        if not self.digits_matter:
            together = "\0".join(texts).replace("IPv6", "IPv_")  # whose line protocol is not the link's
            shapes = together.encode().translate(_DIGITS_AS_ZERO).split(b"\0")
            if len(shapes) == len(texts):
                return shapes
        return [text.encode() for text in texts]


def _names_in(text: str, message: Message) -> Callable[[str], object]:
    """Cuts out every place where this message's host or interface stands. The true one is among them."""
    if message.series < 0:
        return _NO_NAMES
    if message.text not in text:
        return str
    places = [
        slice(found.start(), found.start() + len(name))
        for name in filter(None, (message.text, message.host))
        for found in re.finditer(f"(?={re.escape(name)})", text)
    ]
    return itemgetter(*places) if places else _NO_NAMES
