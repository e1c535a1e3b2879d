"""XML as a tree that keeps each element's line. Entities are refused, and nothing is ever fetched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from netrel.importers.text import MAX_DEPTH, too_deep
from netrel.model.problems import SourceLocation, input_error

MAX_TAGS = 2_000_000


@dataclass(slots=True)
class Tag:
    name: str  # without its namespace prefix
    line: int
    attributes: dict[str, str]
    children: list["Tag"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The element's own text, trimmed."""
        return "".join(self.pieces).strip()

    def get(self, attribute: str) -> str:
        """An attribute's value, or an empty string."""
        return self.attributes.get(attribute, "").strip()

    def named(self, name: str) -> list["Tag"]:
        """The children with this name."""
        return [child for child in self.children if child.name == name]

    def below(self, name: str) -> Iterator["Tag"]:
        """The descendants with this name, at any depth."""
        for child in self.children:
            if child.name == name:
                yield child
            yield from child.below(name)

    def text_below(self, name: str) -> str:
        """The first text in a descendant with this name."""
        return next((tag.text for tag in self.below(name) if tag.text), "")


def parse_xml(text: str, file: Path) -> Tag:
    """Parse the text, within the limits on depth and size, and return the root element."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    open_tags = [Tag("", 1, {})]
    count = 0

    def location() -> SourceLocation:
        return SourceLocation(file, parser.CurrentLineNumber + skipped)

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(open_tags) > MAX_DEPTH:
            raise too_deep(location())
        if count > MAX_TAGS:
            raise input_error(
                location(), f"this file is past the limit of {MAX_TAGS:,} XML elements; export less"
            )
        tag = Tag(name.rpartition(":")[2], parser.CurrentLineNumber + skipped, attributes)
        open_tags[-1].children.append(tag)
        open_tags.append(tag)

    def entity(name: str, *_: object) -> None:
        raise input_error(
            location(), f"the XML entity '{name}' is not read; write its text out, and remove the DOCTYPE"
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_tags.pop()
    parser.CharacterDataHandler = lambda piece: open_tags[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        message = f"this is not valid XML: {expat.ErrorString(error.code)}; check that the file is whole"
        raise input_error(SourceLocation(file, error.lineno + skipped, error.offset + 1), message) from None
    return open_tags[0].children[0]
