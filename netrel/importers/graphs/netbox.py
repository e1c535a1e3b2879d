"""NetBox cables as a network: each data cable in service is a link.

A path through patch panels keeps a link for each of its cables, and a node for each panel that it passes. A
cable or a panel that carries several paths becomes a risk that they share, so that they fail together and
yet are not joined.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from netrel.importers.graphs.attributes import Keys, recognised_keys
from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.graphs.column_use import lookalike_hints
from netrel.importers.graphs.device_names import names_by_site
from netrel.importers.graphs.neighbours import MANAGEMENT_NOTE
from netrel.importers.graphs.netbox_cables import Cable, api_cables, table_cables
from netrel.importers.graphs.patch_panels import Hop, Panels
from netrel.importers.graphs.ports import is_management, is_power_or_console
from netrel.importers.json_file import JsonList
from netrel.importers.tables import Table
from netrel.model.problems import SourceLocation, listing

_NOT_IN_SERVICE = ("planned", "decommissioning", "false")
_OPTICAL = re.compile(r"smf|mmf|dac|aoc|.*fiber")  # no power or console cable is one of these
_SERVER_PORT = re.compile(r"en[opsx][0-9].*|vmnic[0-9]+|nic ?[0-9].*|idrac.*|ilo.*|ipmi|bmc|cimc")
_NEVER_FAILS: Keys = {"availability": "1"}


def read_netbox(export: Table | JsonList) -> TopologyBuilder:
    """Read a table of cables, or the API's list of them."""
    builder = TopologyBuilder(export.file, "NetBox cable export")
    cables = table_cables(export, builder) if isinstance(export, Table) else api_cables(export, builder)
    left_out = tuple(use.name for use in builder.columns or () if use.meaning is None)
    figures = recognised_keys(left_out, True).values()
    if unread := dict.fromkeys([*figures, *lookalike_hints(builder.columns or (), link=True)]):
        builder.warn(1, f"fields that are not read: {listing(unread)}; give such figures in the case")
    cables = _with_unique_devices([cable for cable in cables if _carries_data(cable, builder)], builder)
    # A cable that is not in service still shows which ports a panel has.
    panels = Panels(cables, SourceLocation(export.file))
    usable = [_is_in_service(cable, builder) for cable in cables]
    paths = panels.paths(usable)
    _add_devices(cables, usable, panels, builder)
    _add_paths(paths, cables, builder)
    for panel, line in panels.matched_by_name.items():
        builder.note(line, "a patch panel's front and rear ports are matched by their names ({})", panel)
    traced = {hop.cable for path in paths for hop in path}
    for index, cable in enumerate(cables):
        if usable[index] and index not in traced:
            message = (
                "cables that lead through no patch panel to a device at each end are left out ({}); "
                "if they do, give each front port the number of its rear port"
            )
            builder.note(cable.line, message, _described(cable))
    return builder


def _described(cable: Cable) -> str:
    return cable.label or "--".join(side[0].device or "?" if side else "?" for side in cable.sides)


def _carries_data(cable: Cable, builder: TopologyBuilder) -> bool:
    ends = [end for side in cable.sides for end in side]
    by_kind = any("power" in end.kind or "console" in end.kind for end in ends)
    by_name = not _OPTICAL.match(cable.type.lower()) and any(
        is_power_or_console(end.device, end.port) for end in ends if not end.kind
    )
    if by_kind or by_name or cable.type.lower() == "power":
        builder.note(cable.line, "power and console cables are left out ({})", _described(cable))
        return False
    if not all(cable.sides) or not all(end.device for end in ends):
        message = "cables with no device or circuit at one end are left out ({})"
        builder.note(cable.line, message, _described(cable))
        return False
    return True


def _is_in_service(cable: Cable, builder: TopologyBuilder) -> bool:
    if cable.status.lower() in _NOT_IN_SERVICE:
        message = "cables that are planned or being decommissioned are left out ({})"
        builder.note(cable.line, message, _described(cable))
        return False
    builder.note_status(cable.line, "" if cable.status.lower() == "true" else cable.status)
    return True


def _with_unique_devices(cables: list[Cable], builder: TopologyBuilder) -> list[Cable]:
    """NetBox lets each site have a device of the same name."""
    devices = (
        (cable.line, end.device, "" if "circuit" in end.kind else end.site)
        for cable in cables
        for side in cable.sides
        for end in side
    )
    names = names_by_site(devices, builder)
    for cable in cables:
        for side in cable.sides:
            side[:] = [replace(end, device=names.get((end.device, end.site), end.device)) for end in side]
    return cables


def _add_devices(cables: list[Cable], usable: list[bool], panels: Panels, builder: TopologyBuilder) -> None:
    """Every device with a data cable in service, even one whose cables lead nowhere."""
    cable_on_port: dict[tuple[str, str], int] = {}
    roles: dict[str, set[str]] = defaultdict(set)
    for index, cable in enumerate(cables):
        for side, ends in enumerate(cable.sides):
            for place, end in enumerate(ends):
                if not usable[index] or (index, side, place) in panels.faces:
                    continue
                if end.device not in builder.nodes:
                    builder.add_node(end.device, cable.line)
                if end.role or (_SERVER_PORT.fullmatch(end.port.lower()) and not roles[end.device]):
                    roles[end.device].add(end.role)
                    builder.nodes[end.device].keys["role"] = end.role or "server"
                if is_management(end.port):
                    builder.note(cable.line, MANAGEMENT_NOTE, _described(cable))
                if end.port and cable_on_port.setdefault((end.device, end.port), index) != index:
                    message = (
                        "a port has two cables, so its device may be a patch panel, or two devices "
                        "of one name "
                        "({}); it is read as one node, so export the ports' types and the sites too"
                    )
                    builder.note(cable.line, message, f"{end.device} {end.port}")


def _add_paths(paths: list[list[Hop]], cables: Sequence[Cable], builder: TopologyBuilder) -> None:
    cable_uses = Counter(hop.cable for path in paths for hop in path)
    panel_uses = Counter(hop.end.device for path in paths for hop in path[:-1])
    names = _Names({*builder.nodes, *panel_uses}, Counter(cable.label for cable in cables))
    shared_cables: dict[int, str] = {}
    shared_panels: dict[str, str] = {}
    for path in paths:
        nodes = [path[0].start.device]
        for hop in path[:-1]:
            panel, line = hop.end.device, cables[hop.cable].line
            is_also_a_device = panel in builder.nodes
            if panel_uses[panel] == 1 and not is_also_a_device:
                nodes.append(panel)
                builder.add_node(panel, line)
                continue
            if panel not in shared_panels:
                shared_panels[panel] = names.unused(f"{panel} ports") if is_also_a_device else panel
                builder.add_shared(shared_panels[panel], line, "node", {})
            nodes.append(names.unused(f"{panel}:{hop.end.port}"))
            builder.add_node(nodes[-1], line)
            builder.nodes[nodes[-1]].keys |= _NEVER_FAILS | {"via": (shared_panels[panel],)}
        nodes.append(path[-1].end.device)
        for hop, a, b in zip(path, nodes, nodes[1:], strict=False):
            cable = cables[hop.cable]
            if hop.start not in cable.sides[0]:  # a link is named from its A side
                a, b = b, a
            if cable_uses[hop.cable] == 1:
                builder.add_link(a, b, cable.line, cable.label, {"length": cable.length})
                continue
            if hop.cable not in shared_cables:
                shared_cables[hop.cable] = names.for_cable(cable)
                builder.add_shared(
                    shared_cables[hop.cable],
                    cable.line,
                    "link",
                    {"length": cable.length} if cable.length else {},
                )
                message = (
                    "a breakout or trunk cable is a risk that its links share, and takes a link's figure ({})"
                )
                builder.note(cable.line, message, shared_cables[hop.cable])
            keys = builder.add_link(a, b, cable.line, attributes={"length": cable.length})
            keys |= _NEVER_FAILS | {"via": (shared_cables[hop.cable],)}


class _Names:
    """Names for the nodes and risks that tracing adds, unlike those of the devices and the cables."""

    def __init__(self, taken: set[str], labels: Counter[str]) -> None:
        self.taken = taken
        self.labels = labels
        self.counts: Counter[str] = Counter()

    def unused(self, wanted: str) -> str:
        name = wanted
        while name in self.taken or name in self.labels:
            self.counts[wanted] += 1
            name = f"{wanted}#{self.counts[wanted] + 1}"
        self.taken.add(name)
        return name

    def for_cable(self, cable: Cable) -> str:
        if cable.label and self.labels[cable.label] == 1 and cable.label not in self.taken:
            return cable.label
        a, b = ("+".join(dict.fromkeys(end.device for end in side)) for side in cable.sides)
        return self.unused(f"{a}--{b}")
