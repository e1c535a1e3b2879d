"""The cells of an xlsx workbook that are formatted as percentages.

Such a cell shows 0.1% and holds 0.001. The library that reads values does not give formats, and the
value alone would be taken for 0.001% under a header such as `Unavailability (%)`.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from xml.parsers import expat

_BUILT_IN = {"9", "10"}  # the formats 0% and 0.00%
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # a % in quotes, or after a backslash, scales nothing


def percent_cells(archive: zipfile.ZipFile) -> dict[str, list[str]]:
    """The references of the percent cells, such as C2, by the name of their sheet."""
    members = set(archive.namelist())
    if not {"xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
        return {}
    styles = _percent_styles(archive)
    if not styles:
        return {}
    targets = {
        each.get("Id"): each.get("Target", "")
        for each in _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    cells = {}
    for sheet in _tags(archive, "xl/workbook.xml", "sheet"):
        id = next((value for key, value in sheet.items() if key.endswith(":id")), None)
        member = posixpath.normpath(posixpath.join("/xl", targets.get(id, ""))).lstrip("/")
        if member in members:
            found = _tags(archive, member, "c", lambda cell: cell.get("s", "0") in styles and "r" in cell)
            cells[sheet.get("name", "")] = [cell["r"] for cell in found]
    return cells


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    formats = _BUILT_IN | {
        each.get("numFmtId", "")
        for each in _tags(archive, "xl/styles.xml", "numFmt", parent="numFmts")
        if "%" in _LITERAL.sub("", each.get("formatCode", ""))
    }
    styles = _tags(archive, "xl/styles.xml", "xf", parent="cellXfs")
    return {str(index) for index, style in enumerate(styles) if style.get("numFmtId") in formats}


def _tags(
    archive: zipfile.ZipFile,
    member: str,
    name: str,
    wanted: Callable[[dict[str, str]], bool] = lambda _: True,
    parent: str | None = None,
) -> list[dict[str, str]]:
    """The attributes of each element with this name."""
    found: list[dict[str, str]] = []
    open_tags = [""]

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == name and parent in (None, open_tags[-1]) and wanted(attributes):
            found.append(attributes)
        open_tags.append(tag)

    def refuse_entity(*_: object) -> None:
        raise ValueError("XML entities are not read")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_tags.pop()
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(archive.read(member), True)
    except expat.ExpatError as error:
        raise ValueError(str(error)) from None
    return found
