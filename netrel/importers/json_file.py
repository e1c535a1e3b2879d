"""JSON and JSON Lines, a record at a time, each with its line. Numbers stay as they were typed."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netrel.importers.text import MAX_DEPTH, too_deep
from netrel.model.problems import CaseError, SourceLocation, input_error

_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_NESTED = {dict, list}
_SPACE = re.compile(r"\s*")
_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_HALF_A_PAIR = re.compile("[\ud800-\udfff]")


def looks_like_json(text: str) -> bool:
    """Whether the text opens as a JSON object, or as a list of objects or lists."""
    return _OPENING.match(text) is not None


@dataclass(frozen=True)
class JsonList:
    """Decoded afresh on each pass, so that a large file is never in memory as objects."""

    file: Path
    text: str
    offsets: list[int] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)
    telling: list[int] = field(default_factory=list)  # the offsets of enough records to show every column

    def add(self, offset: int, item: object) -> None:
        """Note the record that starts at this offset."""
        self.offsets.append(offset)
        if isinstance(item, dict) and not (
            item.keys() <= self.keys and _NESTED.isdisjoint(map(type, item.values()))
        ):
            self.keys.update(item)
            self.telling.append(offset)

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        line, counted = 1, 0
        for offset in self.offsets:
            line += self.text.count("\n", counted, offset)
            counted = offset
            yield line, _DECODER.raw_decode(self.text, offset)[0]

    def objects(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each record with its line. One that is not an object is an error."""
        for line, item in self:
            if not isinstance(item, dict):
                raise input_error(
                    SourceLocation(self.file, line), 'this entry is not an object; write {"name": value, ...}'
                )
            yield line, item


def parse_json(text: str, file: Path) -> JsonList | dict[str, Any]:
    """A list, or the lines of JSON Lines; or one object, whose lists are JsonLists."""
    scanner = _Scanner(text, file)
    start = scanner.skip()
    root = scanner.items(JsonList(file, text)) if scanner.take("[") else scanner.members()
    if scanner.skip() == len(text):
        return root
    records, scanner.position = JsonList(file, text), start
    while scanner.skip() < len(text):
        if text[scanner.position] == "[":  # pages of a list, one after another
            scanner.take("[")
            scanner.items(records)
        else:
            records.add(scanner.position, scanner.value())
    return records


def flattened(
    record: dict[str, Any], location: SourceLocation, prefix: str = "", depth: int = 0
) -> dict[str, str]:
    """A record as cells. {"host": {"name": "a"}} has the column host.name; a list's items are joined by |."""
    if depth > MAX_DEPTH:
        raise too_deep(location)
    cells: dict[str, str] = {}
    for key, value in record.items():
        if not key.isascii():
            key = as_text(key)
        if type(value) is str and value.isascii():
            cells[prefix + key] = value.strip()
            continue
        if isinstance(value, JsonList):
            value = [item for _, item in value]
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                inner = flattened(item, location, f"{prefix}{key}.", depth + 1)
            else:
                inner = {prefix + key: as_text(item)}
            for name, cell in inner.items():
                cells[name] = f"{cells[name]}|{cell}" if cells.get(name, cell) != cell else cell
    return cells


def as_text(value: Any) -> str:
    """A JSON value as a trimmed cell; null and objects give an empty one."""
    if isinstance(value, str):
        return _HALF_A_PAIR.sub("\ufffd", value).strip()
    if isinstance(value, list):  # networkx writes a node such as (0, 1) so
        return ",".join(as_text(item) for item in value if not isinstance(item, list))
    return str(value).lower() if isinstance(value, bool) else ""


class _Scanner:
    """Walks the top two levels, to learn where each record starts. The json module reads the rest."""

    def __init__(self, text: str, file: Path) -> None:
        self.text = text
        self.file = file
        self.position = 0

    def members(self) -> dict[str, Any]:
        members: dict[str, Any] = {}
        self.expect("{")
        while not self.take("}"):
            key = as_text(self.value())
            if key in members:
                raise input_error(self.location(), f"the key '{key}' is repeated; remove one")
            self.expect(":")
            members[key] = self.items(JsonList(self.file, self.text)) if self.take("[") else self.value()
            if not self.take(","):
                self.expect("}")
                break
        return members

    def items(self, records: JsonList) -> JsonList:
        while not self.take("]"):
            records.add(self.position, self.value())
            if not self.take(","):
                self.expect("]")
                break
        return records

    def value(self) -> Any:
        try:
            value, self.position = _DECODER.raw_decode(self.text, self.position)
        except json.JSONDecodeError as error:
            self.position = error.pos
            raise self.invalid(error.msg.removesuffix(" at").removesuffix(" starting").lower()) from None
        except RecursionError:
            raise too_deep(self.location()) from None
        return value

    def skip(self) -> int:
        if space := _SPACE.match(self.text, self.position):
            self.position = space.end()
        return self.position

    def take(self, mark: str) -> bool:
        found = self.text.startswith(mark, self.skip())
        self.position += found
        return found

    def expect(self, mark: str) -> None:
        if not self.take(mark):
            raise self.invalid(f"expecting '{mark}'")

    def location(self) -> SourceLocation:
        line = self.text.count("\n", 0, self.position) + 1
        return SourceLocation(self.file, line, self.position - self.text.rfind("\n", 0, self.position))

    def invalid(self, what: str) -> CaseError:
        return input_error(self.location(), f"this is not valid JSON: {what}; check that the file is whole")
