"""YAML as a tree that keeps each value's position and its text as typed.

The tree is built from the parser's events, so no tag ever constructs an object, and the limits apply
before anything is expanded.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import yaml

from netrel.importers.text import MAX_DEPTH, too_deep
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error

MAX_VALUES = 2_000_000  # with every alias expanded

_NULLS = {"", "~", "null", "Null", "NULL"}
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")
}


@dataclass(frozen=True, slots=True)
class Value:
    """A scalar, a list or a mapping, with where it was typed."""

    shape: Literal["scalar", "list", "mapping"]
    location: SourceLocation
    text: str = ""
    quoted: bool = False
    items: tuple["Value", ...] = ()
    entries: dict[str, "Value"] = field(default_factory=dict)
    key_location: SourceLocation | None = None  # of the key that holds this value

    @property
    def is_null(self) -> bool:
        """Whether it is empty, `~` or `null`."""
        return self.shape == "scalar" and not self.quoted and self.text in _NULLS

    @property
    def head(self) -> SourceLocation:
        """Where a reader would look for this value: at its key, if it has one."""
        return self.key_location or self.location

    def get(self, key: str) -> "Value | None":
        """The value under a key of a mapping, if there is one."""
        return self.entries.get(key)

    def __getitem__(self, key: str) -> "Value":
        return self.entries[key]

    def one_or_many(self) -> tuple["Value", ...]:
        """The items of a list, or else the value itself."""
        return self.items if self.shape == "list" else (self,)

    def as_typed(self) -> str:
        """On one line, in YAML's flow style."""
        if self.shape == "mapping":
            return "{" + ", ".join(f"{key}: {value.as_typed()}" for key, value in self.entries.items()) + "}"
        return (
            "[" + ", ".join(item.as_typed() for item in self.items) + "]"
            if self.shape == "list"
            else self.text
        )

    def plain(self) -> Any:
        """As dicts, lists and scalars, typed by the YAML 1.2 core schema."""
        if self.shape == "mapping":
            return {key: value.plain() for key, value in self.entries.items()}
        if self.shape == "list":
            return [item.plain() for item in self.items]
        if self.quoted:
            return self.text
        if self.is_null:
            return None
        if _INTEGER.fullmatch(self.text):
            return int(self.text)
        if _FLOAT.fullmatch(self.text):
            return float(self.text)
        return _BOOLEANS.get(self.text, self.text)


def parse_yaml(text: str, file: Path) -> Value:
    """The file's one document. Raises CaseError for bad syntax, repeated keys, or a size past the limits."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    builder = _Builder(yaml.parse(text, Loader=loader), file)
    try:
        root = builder.document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except yaml.reader.ReaderError as error:
        code = error.character if isinstance(error.character, int) else ord(error.character)
        line = text.count("\n", 0, max(0, text.find(chr(code)))) + 1
        raise input_error(
            SourceLocation(file, line), f"YAML cannot hold the character U+{code:04X}; remove it"
        ) from None
    if builder.problems:
        raise CaseError(*builder.problems)
    return root


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: Path) -> CaseError:
    mark = error.problem_mark or error.context_mark
    location = SourceLocation(file, mark.line + 1, mark.column + 1) if mark else SourceLocation(file)
    line = "".join(text.split("\n")[location.line - 1 : location.line])
    if "\t" in line[: len(line) - len(line.lstrip())]:
        return input_error(location, "this line is indented with a tab; YAML needs spaces")
    since = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
    remedy = "check the indentation and the brackets, and put quotes around text that holds : # * or ,"
    return input_error(location, f"this is not valid YAML: {error.problem}{since}; {remedy}")


class _Builder:
    def __init__(self, events: Iterator[Any], file: Path) -> None:
        self.events = events
        self.file = file
        self.problems: list[Problem] = []
        self.anchors: dict[str, tuple[Value, int, int]] = {}  # with its size and its height
        self.size = 0
        self.deepest = 0

    def document(self) -> Value:
        root = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, 0)
                if root is not None and not value.is_null:
                    raise input_error(
                        value.location, "a second YAML document starts here; keep one in a file"
                    )
                root = root or value
        return root or Value("scalar", SourceLocation(self.file))

    def value(self, event: Any, depth: int, key_location: SourceLocation | None = None) -> Value:
        location = SourceLocation(self.file, event.start_mark.line + 1, event.start_mark.column + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                remedy = f"define &{event.anchor} above it, or put quotes around text that starts with *"
                raise input_error(location, f"the alias *{event.anchor} has no finished anchor; {remedy}")
            value, size, height = self.anchors[event.anchor]
            self.grow(size, depth + height, location)
            return replace(value, key_location=key_location)
        if event.tag not in (None, "!") and event.tag not in _STANDARD_TAGS:
            raise input_error(location, f"the YAML tag {event.tag} is not read; remove it")
        size_before, deepest_before, self.deepest = self.size, self.deepest, depth
        self.grow(1, depth, location)
        if isinstance(event, yaml.ScalarEvent):
            quoted = bool(event.style) or event.tag in ("!", "tag:yaml.org,2002:str")
            value = Value("scalar", location, event.value, quoted, key_location=key_location)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = tuple(self.value(child, depth + 1) for child in self.until(yaml.SequenceEndEvent))
            value = Value("list", location, items=items, key_location=key_location)
        else:
            value = Value("mapping", location, entries=self.entries(depth + 1), key_location=key_location)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.size - size_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def entries(self, depth: int) -> dict[str, Value]:
        own: dict[str, Value] = {}
        merged: dict[str, Value] = {}
        for event in self.until(yaml.MappingEndEvent):
            key = self.value(event, depth)
            value = self.value(next(self.events), depth, key.location)
            if key.shape != "scalar":
                self.problems.append(Problem(key.location, "a key must be a name, not a list or a mapping"))
            elif key.text == "<<" and not key.quoted:
                for source in value.one_or_many():
                    if source.shape != "mapping":
                        self.problems.append(Problem(key.location, "<< merges mappings only; give it one"))
                    merged = source.entries | merged
            elif key.text in own:
                message = f"the key '{key.text}' is already on line {own[key.text].head.line}"
                self.problems.append(Problem(key.location, f"{message}; rename or remove one"))
            else:
                own[key.text] = value
        return merged | own

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def grow(self, size: int, depth: int, location: SourceLocation) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise too_deep(location)
        if self.size > MAX_VALUES:
            message = f"with its aliases expanded, the file is past the limit of {MAX_VALUES:,} values"
            raise input_error(location, f"{message}; use fewer aliases, and keep large tables in CSV files")
