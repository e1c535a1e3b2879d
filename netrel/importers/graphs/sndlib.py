"""SNDlib networks, in the native text format or in XML, with their demands.

A link's capacity is its pre-installed one. The modules that could be bought are no part of the network.
"""

import re
from pathlib import Path

from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.xml_tree import Tag
from netrel.importers.quantities import as_decimal, parse_number

_OPENING = re.compile(r"^\?SNDlib native format|^[ \t]*NODES[ \t]*\(", re.MULTILINE)
_SECTION = re.compile(r"([A-Z_]+)\s*\(")
_NODE = re.compile(r"([^\s()]+)(?:\s*\(\s*(?:([^\s()]+)\s+([^\s()]+)\s*)?\)(?:\s*\([^()]*\)){0,2})?")
_PAIR = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)([^()]*)(?:\([^()]*\))?")
_SHAPES = {
    "NODES": "name ( longitude latitude )",
    "LINKS": "name ( source target ) capacity cost routing_cost setup_cost ( modules )",
    "DEMANDS": "name ( source target ) routing_unit value max_path_length",
}


def is_sndlib_text(text: str) -> bool:
    """Whether the text opens as SNDlib's native format does."""
    return _OPENING.search(text, 0, 20_000) is not None


def read_sndlib_text(text: str, file: Path) -> TopologyBuilder:
    """Read the NODES, LINKS and DEMANDS sections of the native format."""
    builder = TopologyBuilder(file, "SNDlib file")
    section, depth, line = "", 0, 1
    for line, raw in enumerate(text.split("\n"), 1):
        entry = raw.partition("#")[0].strip()
        if not entry or entry.startswith("?"):
            continue
        if depth == 0:
            opening = _SECTION.match(entry)
            section = opening[1] if opening else ""
            if not opening or (section in _SHAPES and entry[opening.end() :].strip(" )")):
                builder.errors.add(
                    line, "this line is outside any section; put each entry on a line of its own in one"
                )
                continue
        elif section in _SHAPES and entry != ")":
            if not _add_entry(builder, section, entry, line):
                builder.errors.add(line, f"this entry of {section} cannot be read; write {_SHAPES[section]}")
            continue
        depth += entry.count("(") - entry.count(")")
    if depth:
        builder.errors.add(line, f"the section {section} is never closed; check that the file is whole")
    return builder


def _add_entry(builder: TopologyBuilder, section: str, entry: str, line: int) -> bool:
    match = (_NODE if section == "NODES" else _PAIR).fullmatch(entry)
    if not match:
        return False
    if section == "NODES":
        builder.add_node(match[1], line, attributes={"longitude": match[2] or "", "latitude": match[3] or ""})
        return True
    numbers = match[4].split()
    if section == "LINKS":
        builder.add_link(match[2], match[3], line, match[1], _installed(numbers[0] if numbers else ""))
    elif len(numbers) > 1:
        builder.add_demand(match[2], match[3], _traffic(numbers[0], numbers[1]), line)
    return section == "LINKS" or len(numbers) > 1


def read_sndlib_xml(root: Tag, file: Path) -> TopologyBuilder:
    """Read the nodes, links and demands of the XML format."""
    builder = TopologyBuilder(file, "SNDlib file")
    for nodes in root.below("nodes"):
        across, up = ("x", "y") if nodes.get("coordinatesType") == "pixel" else ("longitude", "latitude")
        for node in nodes.named("node"):
            position = {across: node.text_below("x"), up: node.text_below("y")}
            builder.add_node(node.get("id"), node.line, attributes=position)
    for link in root.below("link"):
        capacity = "".join(module.text_below("capacity") for module in link.named("preInstalledModule"))
        a, b = link.text_below("source"), link.text_below("target")
        builder.add_link(a, b, link.line, link.get("id"), _installed(capacity))
    for demand in root.below("demand"):
        source, target, amount = (demand.text_below(name) for name in ("source", "target", "demandValue"))
        builder.add_demand(source, target, _traffic(demand.text_below("routingUnit"), amount), demand.line)
    return builder


def _traffic(routing_unit: str, value: str) -> str:
    """A demand's value counts routing units, each of which takes that much of a link's capacity."""
    try:
        unit = parse_number(routing_unit or "1")
        return value if unit == 1 else as_decimal(unit * parse_number(value))
    except ValueError:
        return f"{routing_unit} x {value}"  # refused by the case that uses the demands


def _installed(capacity: str) -> dict[str, str]:
    """0 stands for a link that is yet to be sized, so the case's default applies."""
    return {"capacity": capacity} if capacity.strip("0.") else {}
