"""A terminal capture of `show lldp neighbors` or `show cdp neighbors`, from one device or from many.

The prompt before each command names the device. ntc-templates parses the output. Its templates skip some
lines that they do not expect, so the entries are also counted here, and none goes missing in silence.
"""

import importlib.util
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.device_names import usual_spellings
from netrel.importers.graphs.neighbours import Listing, add_listings, short_names
from netrel.importers.headings import folded
from netrel.model.problems import SourceLocation, input_error

MAX_CAPTURE_LINES = 500_000
MAX_LINE_LENGTH = 300  # the templates' patterns are slow on long lines, which are only ever descriptions
IOS_NAME_WIDTH = 20  # where `show lldp neighbors` cuts a name short

_HOST = r"(?:RP/[\w/]+:|\*?[AB]:|[\w.-]+@|<)?([^\W_][\w.-]*)(?:\([\w./-]+\))?"
_PROMPT = re.compile(rf"{_HOST} ?[#>](?: *([a-z!].*))?", re.IGNORECASE)
_COMMAND = re.compile(r"(?:do |run )?sh(?:ow?)? +(?:lldp?|cdp?) +n[a-z-]*(?: .*)?", re.IGNORECASE)
# Other platforms' commands, such as `display lldp neighbor brief` and `show lldp info remote-device`.
_OTHER_COMMAND = re.compile(
    r"^[^\s#>$][^#>$]{0,80}[#>$] *((?:sh|dis|get|nv |net |sudo |lldpc).{0,40}"
    r"(?:(?:lldp|cdp|fdp).{0,30}(?:neigh|remote|entry|table)|show neigh).*|(?:sudo )?lldpctl.*)",
    re.IGNORECASE,
)
_IN_CAPTURE = re.compile(
    r"^[^\n,;]{0,80}[#>] *(?:do |run )?sh(?:ow?)? +(?:lldp?|cdp?) +n", re.IGNORECASE | re.MULTILINE
)
_PAGER = re.compile(r" ?--{1,2} ?\(?more[^\n()-]{0,10}\)? ?--{1,2} ?(?:\x08+ +\x08+)?|\x08", re.IGNORECASE)
_NOISE = re.compile(
    r"\{\w+(?::\w+)?\}|\*?\w{3} +[0-9]+ [0-9:.]+.*%\w+-[0-7]-.*"
)  # Junos's banner; console logs
_NO_NEIGHBOURS = re.compile(
    r"total (?:cdp )?entries displayed ?: *0|not enabled|no (?:lldp |cdp )?neighbou?r", re.IGNORECASE
)
_LAST_PORT = re.compile(r"(?<= )[A-Za-z-]+ ?[0-9][0-9/.:]*$")
_TOTAL = re.compile(r"Total (?:cdp )?entries displayed ?: *([0-9]+)", re.IGNORECASE)


@dataclass(frozen=True)
class _Layout:
    """`opening` finds the output's header, or its first entry; `entry` matches once for each neighbour."""

    command: str
    platforms: tuple[str, ...]
    opening: str
    entry: str


_HOLD_TIME = r"^.*\S +[0-9]+ +\S"
_LAYOUTS = (
    _Layout("show cdp neighbors", ("cisco_ios", "cisco_nxos"), r"^Device.ID +Local Intrfce", _HOLD_TIME),
    _Layout(
        "show lldp neighbors", ("cisco_nxos", "cisco_xr", "cisco_ios"), r"^Device ID +Local Intf", _HOLD_TIME
    ),
    _Layout("show lldp neighbors", ("arista_eos",), r"^Port +Neighbor Device ID", r"^(?!Port )\w\S* +\S"),
    _Layout("show lldp neighbors", ("juniper_junos",), r"^Local Interface +Parent", r"^(?!Local )\w\S* +\S"),
    _Layout(
        "show cdp neighbors detail", ("cisco_ios", "cisco_nxos", "cisco_xr"), r"^Device ID:", r"^Device ID:"
    ),
    _Layout(
        "show lldp neighbors detail",
        ("cisco_ios", "cisco_nxos", "cisco_xr"),
        r"^(?:-+\n)?(?:Local Int\w+: .*\n(?:Local Intf s.*\n)?)?Chassis id:",
        r"^Chassis id:",
    ),
    _Layout(
        "show lldp neighbors detail", ("arista_eos",), r"^Interface \S+ detected", r"^ +Neighbor .* age "
    ),
)


def is_neighbour_output(text: str) -> bool:
    """Whether the text has such a command after a prompt, or the header of its output."""
    head = text[:200_000]
    return bool(_IN_CAPTURE.search(head)) or any(
        re.search(each.opening, head, re.MULTILINE) for each in _LAYOUTS
    )


def refuse_other_platforms(text: str, file: Path) -> None:
    """Raise CaseError if the text has another platform's neighbour command."""
    for line, entry in enumerate(text[:200_000].split("\n"), 1):
        if other := _OTHER_COMMAND.match(entry[:MAX_LINE_LENGTH].rstrip()):
            message = f"the output of '{other[1]}' is not read; list its links in a table with their ports"
            raise input_error(SourceLocation(file, line), message)


def read_neighbour_output(text: str, file: Path) -> TopologyBuilder:
    """Read each device's neighbours, and join the two listings of each link."""
    if importlib.util.find_spec("ntc_templates") is None:
        message = (
            "LLDP and CDP output needs the ntc-templates package; install it with `pip install ntc-templates`"
        )
        raise input_error(SourceLocation(file), message)
    if text.count("\n") > MAX_CAPTURE_LINES:
        message = (
            f"this capture is past the limit of {MAX_CAPTURE_LINES:,} lines; "
            "use the brief commands, not `detail`"
        )
        raise input_error(SourceLocation(file), message)
    builder = TopologyBuilder(file, "LLDP or CDP output")
    builder.columns = ()
    polled: dict[str, int] = {}
    listings: list[Listing] = []
    for device, line, output in _outputs(text, builder):
        polled.setdefault(device, line)
        listings += _listings(device, line, output, builder)
    builder.errors.stop()
    names = _node_names(polled, listings, builder)
    for device, line in polled.items():
        if names[device] not in builder.nodes:
            builder.add_node(names[device], line)
    known = set(builder.nodes)
    for listing in listings:
        listing.device, listing.neighbour = names[listing.device], names[listing.neighbour]
        if listing.neighbour not in known:
            message = "neighbours with no output of their own may have more links ({}); capture them too"
            builder.note(listing.line, message, listing.neighbour)
            known.add(listing.neighbour)
    add_listings(builder, listings, discovered=True)
    return builder


def _outputs(text: str, builder: TopologyBuilder) -> Iterator[tuple[str, int, list[str]]]:
    """Each neighbour command's device, the line of its prompt, and the lines up to the next prompt."""
    sections: list[tuple[str, int, list[str]]] = [("", 0, [])]
    for line, raw in enumerate(text.split("\n"), 1):
        entry = _PAGER.sub("", raw[:MAX_LINE_LENGTH]).rstrip()
        prompt = _PROMPT.fullmatch(entry)
        if prompt and _COMMAND.fullmatch(prompt[2] or ""):
            sections.append((prompt[1], line, []))
        elif other := _OTHER_COMMAND.match(entry):
            message = "the output of a command is not read ({}); list its links in a table"
            builder.note(line, message, f"'{other[1]}'")
            sections.append(("", line, []))
        elif prompt:
            sections.append(("", line, []))
        else:
            sections[-1][2].append("" if _NOISE.fullmatch(entry) else entry)
    for device, line, output in sections:
        if device:
            yield device, line, output
        elif found := _layout("\n".join(output)):
            message = (
                "no prompt says whose neighbours these are; "
                "put a line such as 'core1#show lldp neighbors' above"
            )
            builder.errors.add(line + 1 + "\n".join(output).count("\n", 0, found[1]), message)


def _layout(output: str) -> tuple[_Layout, int] | None:
    found = ((each, re.search(each.opening, output, re.MULTILINE)) for each in _LAYOUTS)
    return next(((layout, match.start()) for layout, match in found if match), None)


def _listings(device: str, line: int, lines: list[str], builder: TopologyBuilder) -> list[Listing]:
    output = "\n".join(lines)
    found = _layout(output)
    if found is None:
        if _NO_NEIGHBOURS.search(output) or not output.strip():
            builder.note(line, "a device lists no neighbours ({}); check that LLDP or CDP runs there", device)
        else:
            remedy = (
                "use that of Cisco IOS, IOS XR or NX-OS, Arista EOS or Junos, or list the links in a table"
            )
            builder.errors.add(line, f"the output of this command has a layout that is not read; {remedy}")
        return []
    layout, start = found
    body = _junos_rows(output[start:]) if "juniper_junos" in layout.platforms else output[start:]
    first = line + 1 + output.count("\n", 0, start)
    entry_lines = [
        number
        for number, text in enumerate(body.split("\n"), first)
        if re.search(layout.entry, text) and not _TOTAL.match(text)
    ]
    entries = max((_parsed(platform, layout.command, body) for platform in layout.platforms), key=_merit)
    stated = _TOTAL.search(body)
    expected = max(len(entry_lines), int(stated[1]) if stated else 0)
    if len(entries) < expected:
        message = f"only {len(entries)} of the {expected} neighbours of '{device}' can be read"
        builder.errors.add(
            line, f"{message}; capture it whole, with `terminal length 0` or `detail`, or mend it"
        )
    numbers = entry_lines if len(entry_lines) == len(entries) else [line] * len(entries)
    return [Listing(number, device, *entry) for number, entry in zip(numbers, entries, strict=True)]


def _junos_rows(table: str) -> str:
    """Junos prints a port's description, spaces and all, where the template expects one word."""
    header, *rows = table.split("\n")
    name_column = header.find("System Name")
    for index, row in enumerate(rows):
        words = row.split()
        if len(words) > 3:
            name = words.pop() if len(row) > name_column and len(words) > 4 else words[2]  # or the chassis
            rows[index] = " ".join([*words[:3], "_".join(words[3:]), name])
    return "\n".join([header, *rows])


def _parsed(platform: str, command: str, output: str) -> list[tuple[str, str, str]]:
    """The local port, the neighbour and its port, for each whole entry that the template finds."""
    from ntc_templates.parse import ParsingException, parse_output
    from textfsm import TextFSMError

    try:
        records = parse_output(platform=platform, command=command, data=output + "\n\n")
    except (ParsingException, TextFSMError):
        return []
    entries = []
    for record in records:
        name = record.get("neighbor_name") or record.get("neighbor") or record.get("chassis_id") or ""
        port = record.get("neighbor_port_id") or record.get("neighbor_interface") or ""
        if "cdp" in command and (last := _LAST_PORT.search(port.strip())):
            port = last[0]  # a platform of two words spills into the port
        entries.append((record["local_interface"].strip(), name.strip(), port.strip()))
    return [entry for entry in entries if entry[0] and entry[1]]


def _merit(entries: list[tuple[str, str, str]]) -> tuple[int, int]:
    """A template for another platform finds fewer entries, or splits a port from its type."""
    return len(entries), sum(port[0].isalpha() + far[:1].isalpha() for port, _, far in entries)


def _node_names(polled: dict[str, int], listings: list[Listing], builder: TopologyBuilder) -> dict[str, str]:
    """A node for each name. A neighbour is the device with that prompt, whatever was added or cut off."""
    seen = {listing.neighbour: listing.line for listing in reversed(listings)}
    prompts = {folded(name): name for name in reversed(polled)}
    spelling = usual_spellings(
        ((line, name) for name, line in seen.items() if folded(name) not in prompts), builder
    )
    spelling |= prompts
    short = short_names(spelling.values())
    names = {}
    for name, line in (seen | polled).items():
        names[name] = short.get(spelling[folded(name)], spelling[folded(name)])
        if len(name) == IOS_NAME_WIDTH and names[name] not in polled:
            longer = [device for device in polled if folded(device).startswith(folded(name))]
            if len(longer) > 1:
                builder.errors.add(
                    line, f"'{name}' is cut short, and fits several devices; capture with `detail`"
                )
            if not longer:
                message = "a name may be cut short, and stand for several devices ({}); capture with `detail`"
                builder.note(line, message, f"'{name}'")
            names[name] = short.get(longer[0], longer[0]) if longer else names[name]
        if folded(names[name]) != folded(name):
            builder.note(
                line,
                "a neighbour is matched to a device by its host name ({})",
                f"'{name}' as '{names[name]}'",
            )
    return names
