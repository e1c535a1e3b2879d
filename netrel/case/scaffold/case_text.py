"""The text of a first case for a user's own files. Whatever they do not say is assumed, and said."""

import json
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from netrel.importers.clock import NeedsKey, TimeRules
from netrel.importers.headings import folded, is_total
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.outage_log import read_log
from netrel.importers.quantities import DAY
from netrel.importers.records import ElementRecord, TopologyRecords
from netrel.importers.topology import read_topology
from netrel.model.problems import CaseError, SourceLocation, input_error, listing, nearest
from netrel.outages.history import span_of
from netrel.outages.names import Names

ASSUMED_AVAILABILITY = "99.9%"
SHOWN_ALIASES = 10


@dataclass
class CaseText:
    title: str
    topology_file: Path | None
    log_files: Sequence[Path]
    copies: Mapping[Path, str]  # each file's name beside the case
    assumptions: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)

    def text(self) -> str:
        """Read the files and return the YAML. What it had to assume is left in `assumptions`."""
        topology = read_topology(self.topology_file) if self.topology_file else None
        logs, times = _read_logs(self.log_files)
        subjects = list(
            dict.fromkeys(subject for log in logs for subject in log.lines if not is_total(subject.name))
        )
        self.lines = ["netrel: 1", f"title: {_quoted(self.title)}", "", "topology:"]
        if topology:
            names = Names([each.name for each in (*topology.nodes, *topology.links, *topology.risks)], {})
            unknown = [subject for subject in subjects if names.element_of(subject) is None]
            is_usable = bool(logs) and (len(unknown) < len(subjects) or not subjects)
            self._imported(topology, is_usable)
            self._outages(logs, times, is_usable, self._alias_hints(unknown, names))
        else:
            sole_element = self._topology_from_log(subjects, logs)
            self._outages(logs, times, True, [f"  element: {_quoted(sole_element)}"] if sole_element else [])
        self.lines += ["", "analyses:", "  connected:", "    evaluator: connectivity"]
        self._terminals(topology)
        self.lines.append("    # target: 99.9%  # for `netrel check`")
        return "\n".join(self.lines) + "\n"

    def _assume(self, text: str, indent: str = "  ") -> None:
        self.assumptions.append(text)
        printable = "".join(character if character.isprintable() else "?" for character in text)
        comment = f"{indent}# "
        self.lines += textwrap.wrap(
            f"Assumed: {printable}.", 100, initial_indent=comment, subsequent_indent=comment
        )

    def _imported(self, topology: TopologyRecords, has_log: bool) -> None:
        assert self.topology_file is not None
        size = f"{topology.format}: {len(topology.nodes)} nodes, {len(topology.links)} links"
        self.lines.append(f"  file: {_quoted(self.copies[self.topology_file])}  # {size}")
        # A link that rides on risks takes its failures from them.
        plain = [link for link in topology.links if "via" not in link.keys]
        kinds = [
            kind
            for kind, group in (("link", plain), ("risk", topology.risks))
            if not all(map(_has_failure_data, group))
        ]
        if has_log:
            self._assume("what has no figure of its own and is not in the log never fails")
            self.lines.append(f"  # defaults: {{link: {{availability: {ASSUMED_AVAILABILITY}}}}}")
        elif kinds:
            what = " and ".join(f"{kind}s" for kind in kinds)
            self._assume(
                f"{what} with no figure are up {ASSUMED_AVAILABILITY} of the time; put in your own figure"
            )
            self.lines += [
                "  defaults:",
                *(f"    {kind}: {{availability: {ASSUMED_AVAILABILITY}}}" for kind in kinds),
            ]
        if not has_log and not all(map(_has_failure_data, topology.nodes)):
            self._assume("nodes with no figure never fail; `defaults.node` gives them one")

    def _topology_from_log(self, subjects: list[Subject], logs: list[LogRecords]) -> str | None:
        """A topology for a log alone. Returns the element for rows that name none, if one is needed."""
        spellings: dict[str, str] = {}
        for subject in subjects:
            if subject.name:
                spellings.setdefault(folded(str(subject)), str(subject))
        names, taken = list(spellings.values()), set(spellings)
        a, b, link, service = (_unused(name, taken) for name in ("A", "B", "path", "service"))
        is_nameless = not names or any(log.lines and not any(each.name for each in log.lines) for log in logs)
        names += [service] if is_nameless else []
        self._assume(
            "with no topology, one path needs everything that the log names; put in your own nodes and links"
        )
        self.lines += [f"  nodes: [{a}, {b}]", *_flow_list("  risks: &logged ", names)]
        self.lines += ["  links:", f"    {link}: {{ends: [{a}, {b}], via: *logged}}"]
        return service if is_nameless else None

    def _alias_hints(self, unknown: list[Subject], names: Names) -> list[str]:
        named = list(dict.fromkeys(str(subject) for subject in unknown if subject.name))
        if not named:
            return ["  # element: NAME  # for the rows that name none"] if unknown else []
        self.assumptions.append(
            f"the log's rows on {listing(named, 4)} are left out until `aliases` maps them to elements"
        )
        hints = [
            "  # These names in the log are not elements. Say which element each one is:",
            "  # aliases:",
        ]
        for name in named[:SHOWN_ALIASES]:
            hints.append(
                f"  #   {_quoted(name)}: {_quoted(next(iter(nearest(name, names.elements, 1)), 'NAME'))}"
            )
        return hints

    def _outages(self, logs: list[LogRecords], times: TimeRules, is_usable: bool, more: list[str]) -> None:
        if not logs:
            return
        span = span_of(logs)
        if span is None:
            raise input_error(
                SourceLocation(logs[0].file),
                "this log holds no time, so its window is unknown; use a log with rows",
            )
        self.lines.append("")
        if not is_usable:
            self._assume(
                "the log is not used, since no row names an element; fill in this section and uncomment it",
                "",
            )
        top, before = len(self.lines), list(self.assumptions)
        files = [_quoted(self.copies[log.file]) for log in logs]
        formats = ", ".join(dict.fromkeys(log.format for log in logs))
        shown = files[0] if len(files) == 1 else f"[{', '.join(files)}]"
        self.lines += ["outages:", f"  file: {shown}  # {formats}: {sum(log.rows for log in logs):,} rows"]
        first, last = (
            datetime.fromtimestamp(day * DAY, UTC).date() for day in (span[0] // DAY, span[1] // DAY + 1)
        )
        self._assume(
            "the log covers only the days from its first row to its last; set `window` to what was observed"
        )
        self.lines.append(f"  window: {{from: {first}, to: {last}}}")
        self._assume("times with no zone of their own are in UTC")
        self.lines.append("  timezone: UTC")
        if times.day_first is not None:
            order = "2 January" if times.day_first else "February 1"
            self._assume(f"02/01 is {order}, which the log does not show; check `day_first` and `window`")
            self.lines.append(f"  day_first: {str(times.day_first).lower()}")
        if times.year is not None:
            self._assume(
                f"the log has no year, and the file's date suggests {times.year}; check `year` and `window`"
            )
            self.lines.append(f"  year: {times.year}")
        self.lines += more
        if not is_usable:
            self.lines[top:] = [f"# {line}" for line in self.lines[top:]]
            self.assumptions = before

    def _terminals(self, topology: TopologyRecords | None) -> None:
        component = _largest_component(topology) if topology else []
        if topology and 1 < len(component) < len(topology.nodes):
            members = set(component)
            apart = [node.name for node in topology.nodes if node.name not in members]
            self._assume(
                f"only the largest connected part matters, which leaves out {listing(apart)}", "    "
            )
            self.lines += _flow_list("    terminals: ", component)
        else:
            if topology:
                self._assume("every node must reach every other; list `terminals` to ask about some", "    ")
            self.lines.append("    terminals: all")


def _read_logs(files: Sequence[Path]) -> tuple[list[LogRecords], TimeRules]:
    """Supplies each key that a log asks for, with the likeliest value."""
    times = TimeRules()
    while True:
        try:
            return _read(files, times), times
        except CaseError as error:
            key = error.__cause__.key if isinstance(error.__cause__, NeedsKey) else None
            if key == "day_first" and times.day_first is None:
                # The wrong order scatters a few days' rows over the months of a year.
                times = min(
                    (replace(times, day_first=order) for order in (True, False)),
                    key=lambda each: _span_length(files, each),
                )
            elif key == "year" and times.year is None:
                saved = max(file.stat().st_mtime for file in files)
                year = max(1972, datetime.fromtimestamp(saved, UTC).year)
                choices = [replace(times, year=year - back) for back in range(3)]
                times = next((each for each in choices if _span(files, each)[1] <= saved + DAY), choices[0])
            else:
                raise


def _read(files: Sequence[Path], times: TimeRules) -> list[LogRecords]:
    return [read_log(file, LogRules(times), []) for file in files]


def _span(files: Sequence[Path], times: TimeRules) -> tuple[float, float]:
    try:
        return span_of(_read(files, times)) or (0, 0)
    except CaseError:
        return 0, math.inf


def _span_length(files: Sequence[Path], times: TimeRules) -> float:
    first, last = _span(files, times)
    return last - first


def _has_failure_data(element: ElementRecord) -> bool:
    return any(key in element.keys for key in ("availability", "unavailability", "mtbf", "fit"))


def _largest_component(topology: TopologyRecords) -> list[str]:
    import networkx

    graph = networkx.Graph([link.keys["ends"] for link in topology.links])
    part: set[str] = max(networkx.connected_components(graph), key=len, default=set())
    return [node.name for node in topology.nodes if node.name in part]


def _unused(name: str, taken: set[str]) -> str:
    while folded(name) in taken:
        name += "_"
    return name


def _quoted(name: str) -> str:
    if re.fullmatch(r"[^\W\d][\w./-]*", name) and name.lower() not in ("null", "true", "false"):
        return name
    text = json.dumps(name, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)


def _flow_list(head: str, names: Iterable[str]) -> list[str]:
    indent = " " * (len(head) - len(head.lstrip()) + 2)
    lines = [f"{head}["]
    for name in map(_quoted, names):
        if len(lines[-1]) + len(name) > 100:
            lines.append(indent)
        lines[-1] += f"{name}, "
    lines[-1] = lines[-1].removesuffix(", ") + "]"
    return [line.rstrip() for line in lines]
