"""Gathers a file's nodes and links, and gives each a name that no other element has."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from netrel.importers.graphs.attributes import Keys, element_keys, position_of
from netrel.importers.records import DemandRecord, ElementRecord, TopologyRecords
from netrel.importers.tables import RowErrors
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing

MAX_ELEMENTS = 200_000

_SERIAL = re.compile(r"e?[0-9]*")


@dataclass
class _Entry:
    name: str
    line: int
    keys: Keys
    ends: tuple[str, ...] = ()  # node ids


class TopologyBuilder:
    """Collects what a reader finds. Nodes are known by their ids in the file until `finish` names them."""

    def __init__(self, file: Path, format: str, directed: bool | None = None) -> None:
        self.file = file
        self.format = format
        self.directed = directed
        self.geographic = True
        self.errors = RowErrors(file)
        self.warnings: list[Problem] = []
        self.nodes: dict[str, _Entry] = {}
        self.links: list[_Entry] = []
        self.demands: list[DemandRecord] = []

    def warn(self, line: int, message: str) -> None:
        """Add a warning about a line of the file."""
        self.warnings.append(Problem(SourceLocation(self.file, line), message))

    def add_node(self, id: str, line: int, label: str = "", attributes: Mapping[str, str] = {}) -> None:
        """Add a node. It is named by its label, or by its id if it has none."""
        self._check_size(line)
        if not id:
            self.errors.add(line, "this node has no id; give it one")
        elif id in self.nodes:
            self.errors.add(line, f"the node '{id}' is already on line {self.nodes[id].line}; remove one")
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

    def add_link(self, a: str, b: str, line: int, name: str = "", attributes: Mapping[str, str] = {}) -> Keys:
        """Add a link between two node ids, and return its keys for the reader to add to."""
        self._check_size(line)
        self.links.append(_Entry(" ".join(name.split()), line, element_keys(attributes, link=True), (a, b)))
        return self.links[-1].keys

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
        links = self._named_links(names, taken)
        risks = {
            risk: ElementRecord(risk, record.location)
            for record in reversed(nodes + links)
            for risk in reversed(record.keys.get("via", ()))
            if risk not in taken.names
        }
        demands = tuple(
            DemandRecord(names[demand.source], names[demand.target], demand.amount, demand.location)
            for demand in self.demands
        )
        in_order = tuple(sorted(risks.values(), key=lambda risk: (risk.location.line, risk.name)))
        return TopologyRecords(
            self.format,
            nodes,
            links,
            in_order,
            self.directed,
            demands,
            self.geographic,
            tuple(self.warnings),
            _mirrored_link_warning(links),
        )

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
            raise input_error(
                SourceLocation(self.file), f"this {self.format} has no nodes or links; export it again"
            )

    def _node_names(self, taken: "_UniqueNames") -> dict[str, str]:
        counts = Counter(node.name for node in self.nodes.values())
        names = {id: taken.claim(node.name) for id, node in self.nodes.items() if counts[node.name] == 1}
        return names | {
            id: taken.claim(f"{node.name}#{id}") for id, node in self.nodes.items() if id not in names
        }

    def _named_links(self, nodes: Mapping[str, str], taken: "_UniqueNames") -> tuple[ElementRecord, ...]:
        if loops := [link for link in self.links if link.ends[0] == link.ends[1]]:
            where = listing(dict.fromkeys(nodes[link.ends[0]] for link in loops))
            self.warn(
                loops[0].line, f"a link from a node to itself joins nothing, and is left out at {where}"
            )
        links = [link for link in self.links if link.ends[0] != link.ends[1]]
        counts = Counter(link.name for link in links)
        own = {link.name for link in links if link.name and counts[link.name] == 1} - taken.names
        taken.names |= own
        records = []
        for link in links:
            ends = link.keys["ends"] = tuple(nodes[end] for end in link.ends)
            if link.name and link.name not in own:  # a node or another link has it too
                link.keys.setdefault("label", link.name)
            records.append(
                self._record(link.name if link.name in own else taken.claim("--".join(ends)), link)
            )
        return tuple(records)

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
