"""Gathers a file's nodes and links, and gives each a name that no other element has."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from netrel.importers.graphs.attributes import Keys, element_keys, position_of
from netrel.importers.graphs.column_use import attribute_uses, lookalike_hints
from netrel.importers.headings import heading, is_blank, synonyms
from netrel.importers.records import ColumnUse, DemandRecord, ElementRecord, TopologyRecords
from netrel.importers.tables import RowErrors
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing

MAX_ELEMENTS = 200_000
SHOWN_EXAMPLES = 5  # in a warning that stands for many

_SERIAL = re.compile(r"e?[0-9]*")
_A_SPEED = re.compile(r"[0-9.]+ ?[MGT](?:b(?:it)?(?:/s|ps)?|b?E)?", re.IGNORECASE)
_IN_SERVICE = synonyms(
    "up, ok, active, live, in service, connected, installed, operational, production, online, enabled, "
    "in use, existing, up/up, aktiv, in betrieb"
)


@dataclass
class _Entry:
    name: str
    line: int
    keys: Keys
    ends: tuple[str, ...] = ()  # node ids
    is_reverse: bool = False  # the way back of the link before it


class TopologyBuilder:
    """Collects what a reader finds. Nodes are known by their ids in the file until `finish` names them."""

    def __init__(self, file: Path, format: str, directed: bool | None = None) -> None:
        self.file = file
        self.format = format
        self.directed = directed
        self.geographic = True
        self.has_split_ends = False
        self.errors = RowErrors(file)
        self.warnings: list[Problem] = []
        self.nodes: dict[str, _Entry] = {}
        self.links: list[_Entry] = []
        self.demands: list[DemandRecord] = []
        self.columns: tuple[ColumnUse, ...] | None = None  # a table's; a graph's follow from its attributes
        self._shared: list[_Entry] = []
        self._notes: dict[str, dict[tuple[int, str], None]] = {}
        # Each set of attribute names, with the line of its first use, for nodes and for links.
        self._attribute_names: dict[bool, dict[tuple[str, ...], int]] = {False: {}, True: {}}

    def warn(self, line: int, message: str) -> None:
        """Add a warning about a line of the file."""
        self.warnings.append(Problem(SourceLocation(self.file, line), message))

    def note(self, line: int, message: str, example: str) -> None:
        """Count one more case of a kind. Each kind gives one warning, with the cases in place of `{}`."""
        self._notes.setdefault(message, {})[line, example] = None

    def note_status(self, line: int, status: str) -> None:
        """Warn of a link whose status does not say that it is in service, since it is read as if it were."""
        if not is_blank(status) and heading(status).key not in _IN_SERVICE:
            message = (
                "a link counts as in service whatever its status ({}); remove those that carry no traffic"
            )
            self.note(line, message, f"'{status}'")

    def add_node(self, id: str, line: int, label: str = "", attributes: Mapping[str, str] = {}) -> None:
        """Add a node. It is named by its label, or by its id if it has none."""
        self._check_size(line)
        if not id:
            self.errors.add(line, "this node has no id; give it one")
        elif id in self.nodes:
            self.errors.add(line, f"the node '{id}' is already on line {self.nodes[id].line}; remove one")
        self._attribute_names[False].setdefault(tuple(attributes), line)
        keys = element_keys(attributes, link=False)
        if found := position_of(attributes):
            try:
                x, y = (float(text.replace(",", ".")) for text in found[0])
            except ValueError:
                x = y = math.nan
            if math.isfinite(x + y):
                keys["position"] = (repr(x), repr(y))
                self.geographic &= found[1] and abs(x) <= 180 and abs(y) <= 90
            else:
                self.errors.add(line, f"the position {', '.join(found[0])} is not two numbers; correct it")
        self.nodes[id] = _Entry(" ".join(label.split()) or id, line, keys)

    def describe_node(self, id: str, line: int, attributes: Mapping[str, str]) -> None:
        """Add to a node's keys, in a table that repeats them on each of its rows. The first value wins."""
        node = self.nodes[id]
        for key, value in element_keys(attributes, link=False).items():
            if node.keys.setdefault(key, value) != value:
                message = "the rows of a node disagree, and the first is used ({}); make them the same"
                self.note(line, message, f"the {key} of {node.name}")

    def add_link(self, a: str, b: str, line: int, name: str = "", attributes: Mapping[str, str] = {}) -> Keys:
        """Add a link between two node ids, and return its keys for the reader to add to."""
        self._check_size(line)
        self._attribute_names[True].setdefault(tuple(attributes), line)
        self.links.append(_Entry(" ".join(name.split()), line, element_keys(attributes, link=True), (a, b)))
        return self.links[-1].keys

    def add_way_back(self, line: int, name: str = "", attributes: Mapping[str, str] | None = None) -> None:
        """Make the last link two-way. A directed case gets a second link, by default with the same keys."""
        link = self.links[-1]
        keys = dict(link.keys) if attributes is None else element_keys(attributes, link=True)
        if isinstance(metric := link.keys.get("metric"), tuple):
            keys["metric"] = metric[::-1]
        self.links.append(_Entry(" ".join(name.split()), line, keys, link.ends[::-1], is_reverse=True))

    def add_shared(self, name: str, line: int, kind: str, keys: Keys) -> None:
        """Add a risk for a node or a link that several paths share. The paths name it in their `via`."""
        self._shared.append(_Entry(name, line, keys | {"stands_for": kind}))

    def add_edge(self, a: str, b: str, line: int, attributes: Mapping[str, str], id: str = "") -> None:
        """A link of a graph file, named by the most meaningful of its name, its id and its label.

        A number is no name, since networkx gives one to each parallel edge. Nor is e7 as an attribute,
        which the Topology Zoo leaves on some edges.
        """
        label = first_attribute(attributes, "label")
        meaningful = [each for each in (id, first_attribute(attributes, "id")) if not _SERIAL.fullmatch(each)]
        name = (
            first_attribute(attributes, "name")
            or next(iter(meaningful), label)
            or ("" if id.isdigit() else id)
        )
        keys = self.add_link(a, b, line, name, attributes)
        if label and label != name:
            keys["label"] = label
        if keys.get("candidate") != "true":
            self.note_status(line, first_attribute(attributes, "status", "state"))
        if "capacity" not in keys and _A_SPEED.fullmatch(label):
            self.note(line, "a label is not read as a capacity ({}); give it as `capacity` too", f"'{label}'")

    def add_link_and_ends(
        self, a: str, b: str, line: int, name: str = "", attributes: Mapping[str, str] = {}
    ) -> Keys:
        """Add a link, and a node for each end that is new, for formats that list no nodes."""
        for end in (a, b):
            if end not in self.nodes:
                self.add_node(end, line)
        return self.add_link(a, b, line, name, attributes)

    def add_demand(self, source: str, target: str, amount: str, line: int) -> None:
        """Add traffic between two node ids."""
        self.demands.append(DemandRecord(source, target, amount, SourceLocation(self.file, line)))

    def finish(self) -> TopologyRecords:
        """Check the links' ends, name every element and return the records."""
        self._check_ends()
        taken = _UniqueNames()
        names = self._node_names(taken)
        nodes = tuple(self._record(names[id], node) for id, node in self.nodes.items())
        taken.names |= {entry.name for entry in self._shared}
        links, reverse_links = self._named_links(names, taken)
        risks = {
            risk: ElementRecord(risk, record.location)
            for record in reversed(nodes + links)
            for risk in reversed(record.keys.get("via", ()))
            if risk not in taken.names
        } | {entry.name: self._record(entry.name, entry) for entry in self._shared}
        demands = tuple(
            DemandRecord(names[demand.source], names[demand.target], demand.amount, demand.location)
            for demand in self.demands
        )
        in_order = tuple(sorted(risks.values(), key=lambda risk: (risk.location.line, risk.name)))
        columns = self._graph_columns() if self.columns is None else self.columns
        return TopologyRecords(
            self.format,
            nodes,
            links,
            in_order,
            self.directed,
            demands,
            self.geographic,
            self._all_warnings(),
            _mirrored_link_warning(links),
            reverse_links,
            columns,
            self.has_split_ends,
        )

    def _all_warnings(self) -> tuple[Problem, ...]:
        noted = []
        for message, cases in self._notes.items():
            examples = listing(dict.fromkeys(example for _, example in cases), SHOWN_EXAMPLES)
            text = message.replace("{}", examples if len(cases) == 1 else f"{len(cases):,} such: {examples}")
            noted.append(Problem(SourceLocation(self.file, min(line for line, _ in cases)), text))
        return (*self.warnings, *noted)

    def _graph_columns(self) -> tuple[ColumnUse, ...]:
        """Graph files carry much that is only for drawing, so only what looks like a key gets a warning."""
        columns: list[ColumnUse] = []
        for link, kind in ((False, "node"), (True, "link")):
            first_lines = self._attribute_names[link]
            uses = attribute_uses(first_lines, link)
            if hints := lookalike_hints(uses, link):
                line = min(line for names, line in first_lines.items() if not hints.keys().isdisjoint(names))
                self.warn(
                    line,
                    f"{kind} attributes that are not read: {listing(hints)}; {'; '.join(hints.values())}",
                )
            columns += [ColumnUse(f"{use.name} ({kind})", use.meaning) for use in uses]
        return tuple(columns)

    def _check_size(self, line: int) -> None:
        if len(self.nodes) + len(self.links) >= MAX_ELEMENTS:
            raise too_large(SourceLocation(self.file, line))

    def _check_ends(self) -> None:
        uses = [(link.line, link.ends) for link in self.links]
        uses += [(demand.location.line, (demand.source, demand.target)) for demand in self.demands]
        for line, ends in uses:
            for end in dict.fromkeys(ends):
                if end not in self.nodes:
                    what = (
                        f"there is no node '{end}' in this file; add it"
                        if end
                        else "an end is missing; give both"
                    )
                    self.errors.add(line, what)
        self.errors.stop()
        if not self.nodes:
            reasons = [warning.message.partition(";")[0] for warning in self._all_warnings()]
            message = "; ".join([f"this {self.format} has no nodes or links", *reasons, "export it again"])
            raise input_error(SourceLocation(self.file), message)

    def _node_names(self, taken: "_UniqueNames") -> dict[str, str]:
        counts = Counter(node.name for node in self.nodes.values())
        names = {id: taken.claim(node.name) for id, node in self.nodes.items() if counts[node.name] == 1}
        return names | {
            id: taken.claim(f"{node.name}#{id}") for id, node in self.nodes.items() if id not in names
        }

    def _named_links(
        self, nodes: Mapping[str, str], taken: "_UniqueNames"
    ) -> tuple[tuple[ElementRecord, ...], tuple[ElementRecord, ...]]:
        """The links, and those that only a directed case has."""
        if loops := [link for link in self.links if link.ends[0] == link.ends[1]]:
            where = listing(dict.fromkeys(nodes[link.ends[0]] for link in loops))
            self.warn(
                loops[0].line, f"a link from a node to itself joins nothing, and is left out at {where}"
            )
        links = [link for link in self.links if link.ends[0] != link.ends[1]]
        counts = Counter(link.name for link in links)
        own = {link.name for link in links if link.name and counts[link.name] == 1} - taken.names
        taken.names |= own
        records: dict[bool, list[ElementRecord]] = {False: [], True: []}
        for link in sorted(links, key=lambda link: link.is_reverse):
            ends = link.keys["ends"] = tuple(nodes[end] for end in link.ends)
            if link.name and link.name not in own:  # a node or another link has it too
                link.keys.setdefault("label", link.name)
            records[link.is_reverse].append(
                self._record(link.name if link.name in own else taken.claim("--".join(ends)), link)
            )
        return tuple(records[False]), tuple(records[True])

    def _record(self, name: str, entry: _Entry) -> ElementRecord:
        return ElementRecord(name, SourceLocation(self.file, entry.line), entry.keys)


def too_large(location: SourceLocation) -> CaseError:
    """The error for a topology with more than MAX_ELEMENTS nodes and links."""
    return input_error(
        location, f"this topology is past the limit of {MAX_ELEMENTS:,} nodes and links; model a part"
    )


def _mirrored_link_warning(links: tuple[ElementRecord, ...]) -> tuple[Problem, ...]:
    """Neighbour tables list each link from both its ends, which would pass for redundancy."""
    pairs = Counter(link.keys["ends"] for link in links)
    mirrored = sum(min(count, pairs[ends[::-1]]) for ends, count in pairs.items())
    # A neighbour that was not polled is listed once. One pair among others is a true parallel link.
    if 2 * mirrored <= len(links) or mirrored == 2 < len(links):
        return ()
    first = next(link for link in links if pairs[link.keys["ends"][::-1]])
    message = f"{mirrored} of {len(links)} links are listed in both directions, and fail separately"
    return (Problem(first.location, f"{message}; if each pair is one link, list it once"),)


@dataclass
class _UniqueNames:
    names: set[str] = field(default_factory=set)
    counts: Counter[str] = field(default_factory=Counter)

    def claim(self, wanted: str) -> str:
        """Reserve a name, with a suffix such as #2 if it is taken."""
        name = wanted
        while name in self.names:
            self.counts[wanted] += 1
            name = f"{wanted}#{self.counts[wanted] + 1}"
        self.names.add(name)
        return name


def first_attribute(attributes: Mapping[str, str], *names: str) -> str:
    """The first of these attributes that is given, in any letter case."""
    given = {name.lower(): text for name, text in attributes.items() if text}
    return next((given[name] for name in names if name in given), "")
