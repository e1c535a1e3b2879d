"""JSON and JSON Lines, a record at a time, each with its line. Numbers stay as they were typed."""

import json
import re
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate, chain, repeat
from pathlib import Path
from typing import Any

from netrel.importers.json_columns import as_text, flattened, flattened_columns
from netrel.importers.text import too_deep
from netrel.model.problems import CaseError, SourceLocation, input_error

__all__ = ["JsonList", "as_text", "flattened", "looks_like_json", "parse_json"]

BATCH_RECORDS = 2048  # held as objects at one time
BATCH_CHARACTERS = 2**18  # decoded in one call

OnBadLine = Callable[[int, str], None]  # is given the line and the error

_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_SPACE = re.compile(r"\s*")
_BEFORE_AN_ITEM = re.compile(r"\s*,\s*(?=[^\]\s])")
_BEFORE_A_LINE = re.compile(r"\s*(?=\{)")
_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_BETWEEN_CELLS = "\0"


def looks_like_json(text: str) -> bool:
    """Whether the text opens as a JSON object, or as a list of objects or lists."""
    return _OPENING.match(text) is not None


@dataclass
class JsonList:
    """Decoded afresh on each pass, so that a large file is never in memory as objects."""

    file: Path
    text: str
    offsets: "array[int]" = field(default_factory=lambda: array("q"))
    keys: set[str] = field(default_factory=set)  # that any record has
    # For each batch of records: its size, and each column's cells as one string. A table is read from these,
    # so that its records are decoded only once. None if the records do not make a regular table.
    packed: list[tuple[int, dict[str, str]]] | None = field(default_factory=list)

    def add(self, offsets: list[int], items: list[Any]) -> None:
        """Note a batch of records, and where each starts."""
        self.offsets.extend(offsets)
        are_objects = set(map(type, items)) <= {dict}
        self.keys.update(*(items if are_objects else (item for item in items if isinstance(item, dict))))
        columns = None
        if self.packed is not None and are_objects:
            with suppress(CaseError):  # it is raised again if these records are read
                columns = flattened_columns(items, SourceLocation(self.file))
        joined = {name: _BETWEEN_CELLS.join(cells) for name, cells in (columns or {}).items()}
        if (
            self.packed is None
            or columns is None
            or any(cells.count(_BETWEEN_CELLS) >= len(items) for cells in joined.values())
        ):
            self.packed = None
        else:
            self.packed.append((len(items), joined))

    def packed_batches(self) -> Iterator[tuple[list[int], dict[str, list[str]]]]:
        """The lines and the columns of each batch in `packed`."""
        line, counted, done = 1, 0, 0
        for size, columns in self.packed or ():
            offsets = self.offsets[done : done + size]
            breaks = map(self.text.count, repeat("\n"), chain([counted], offsets), offsets)
            lines = list(accumulate(breaks, initial=line))[1:]
            line, counted, done = lines[-1], offsets[-1], done + size
            yield lines, {name: cells.split(_BETWEEN_CELLS) for name, cells in columns.items()}

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        line, counted, scanner = 1, 0, _Scanner(self.text, self.file)
        for offset in self.offsets:
            line += self.text.count("\n", counted, offset)
            counted = offset
            scanner.position = offset
            yield line, scanner.value()

    def objects(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each record with its line. One that is not an object is an error."""
        for line, item in self:
            if not isinstance(item, dict):
                raise input_error(
                    SourceLocation(self.file, line), 'this entry is not an object; write {"name": value, ...}'
                )
            yield line, item


def parse_json(
    text: str, file: Path, depth: int = 1, on_bad_line: OnBadLine | None = None
) -> JsonList | dict[str, Any]:
    """A list, or the lines of JSON Lines; or one object, whose lists are JsonLists down to `depth` levels.

    With `on_bad_line`, a line of JSON Lines that is not valid is reported there and skipped.
    """
    scanner = _Scanner(text, file)
    start = scanner.skip()
    root = scanner.items(JsonList(file, text)) if scanner.take("[") else scanner.members(depth)
    if scanner.skip() == len(text):
        return root
    records, scanner.position = JsonList(file, text), start
    while scanner.skip() < len(text):
        if scanner.take("["):  # pages of a list, one after another
            scanner.items(records)
            continue
        try:
            scanner.read_run(records, _BEFORE_A_LINE)
        except CaseError as error:
            if on_bad_line is None:
                raise
            scanner.position = scanner.record_start
            on_bad_line(scanner.location().line, error.problems[0].message)
            scanner.position = text.find("\n", scanner.position) + 1 or len(text)
    return records


class _Scanner:
    """Walks the top levels, to learn where each record starts. The json module reads the rest."""

    def __init__(self, text: str, file: Path) -> None:
        self.text = text
        self.file = file
        self.position = 0
        self.record_start = 0  # of the record that could not be decoded

    def members(self, depth: int) -> dict[str, Any]:
        members: dict[str, Any] = {}
        self.expect("{")
        while not self.take("}"):
            if not self.text.startswith('"', self.position):
                raise self.invalid("expecting a key in double quotes")
            key = as_text(self.value())
            if key in members:
                raise input_error(self.location(), f"the key '{key}' is repeated; remove one")
            self.expect(":")
            if self.take("["):
                members[key] = self.items(JsonList(self.file, self.text))
            elif depth > 1 and self.text.startswith("{", self.position):
                members[key] = self.members(depth - 1)
            else:
                members[key] = self.value()
            if not self.take(","):
                self.expect("}")
                break
        return members

    def items(self, records: JsonList) -> JsonList:
        while not self.take("]"):
            self.read_run(records, _BEFORE_AN_ITEM)
            if not self.take(","):
                self.expect("]")
                break
        return records

    def read_run(self, records: JsonList, separator: re.Pattern[str]) -> None:
        """Read up to a batch of records, for as long as this separator stands between them."""
        if self._read_alike(records, separator):
            return
        text, start, decode = self.text, self.position, _DECODER.raw_decode
        offsets, items = [], []
        try:
            for _ in range(BATCH_RECORDS):
                item, self.position = decode(text, start)
                offsets.append(start)
                items.append(item)
                if not (gap := separator.match(text, self.position)):
                    break
                start = gap.end()
        except (json.JSONDecodeError, RecursionError):
            self.position = self.record_start = start
            self.value()  # raises the error, with its place
        finally:
            if items:
                records.add(offsets, items)

    def _read_alike(self, records: JsonList, separator: re.Pattern[str]) -> bool:
        """Decode many objects in one call, if the same text stands between each and the next."""
        text, start = self.text, self.position
        if len(records.offsets) < BATCH_RECORDS or not text.startswith("{", start):
            return False
        with suppress(json.JSONDecodeError, RecursionError):
            gap = separator.match(text, _DECODER.raw_decode(text, start)[1])
            between = f"}}{gap[0]}{{" if gap else ""
            stop = text.rfind(between, start, start + BATCH_CHARACTERS) + 1 if gap else 0
            pieces = text[start:stop].split(between) if stop else []
            # An array's own text has its commas; lines need them put in.
            listed = f"[{text[start:stop] if ',' in between else '},{'.join(pieces)}]"
            items, end = _DECODER.raw_decode(listed)
            if pieces and end == len(listed) and len(items) == len(pieces):
                steps = map(len(between).__add__, map(len, pieces[:-1]))
                offsets = list(accumulate(steps, initial=start - 1))
                records.add([start, *offsets[1:]], items)
                self.position = stop
                return True
        return False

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
