"""The text of a first case for a user's own files. Whatever they do not say is assumed, and said."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from netrel.case.scaffold import routing_text
from netrel.case.scaffold.host_text import write_host_group
from netrel.case.scaffold.outage_text import (
    Logs,
    read_logs,
    unlogged_links,
    write_alias_hints,
    write_covers,
    write_outages,
)
from netrel.case.scaffold.wan_text import wan_of, write_sites_analysis, write_wan_topology
from netrel.case.scaffold.yaml_text import YamlText, quoted, unused_name
from netrel.importers.graphs.site_table import SITE_FORMATS
from netrel.importers.headings import folded
from netrel.importers.matrix import read_matrix
from netrel.importers.records import DemandRecord, ElementRecord, TopologyRecords
from netrel.importers.topology import read_topology
from netrel.model.problems import listing
from netrel.outages.names import Names

# Round figures of the size that carriers' contracts state. The case says that they are assumed.
ASSUMED_AVAILABILITY = "99.9%"
ASSUMED_REPAIR = "4 h"


@dataclass(frozen=True)
class OwnFiles:
    """What the user gave `netrel init`."""

    topology: Path | None = None
    logs: Sequence[Path] = ()
    traffic: Path | None = None
    instance: str | None = None  # within a link-state capture


def case_text(title: str, files: OwnFiles, copies: Mapping[Path, str]) -> YamlText:
    """Read the files and write a case for them. `copies` gives each file's name beside the case."""
    topology = read_topology(files.topology, files.instance) if files.topology else None
    logs = read_logs(files.logs)
    text = YamlText(["netrel: 1", f"title: {quoted(title)}", "", "topology:"])
    if topology is None:
        _write_case_for_logs(text, logs, copies)
    else:
        _write_case_for_topology(text, topology, logs, files, copies)
    return text


def _write_case_for_topology(
    text: YamlText, topology: TopologyRecords, logs: Logs, files: OwnFiles, copies: Mapping[Path, str]
) -> None:
    assert files.topology is not None
    names = Names([each.name for each in (*topology.nodes, *topology.links, *topology.risks)], {})
    unknown = [subject for subject in logs.subjects if not names.elements_of(subject)[0]]
    has_log = bool(logs.records) and (len(unknown) < len(logs.subjects) or not unknown)
    logged = {element for subject in logs.subjects for element in names.elements_of(subject)[0]}
    unlogged = unlogged_links(topology, logged) if has_log else []
    watched = {*unlogged, *logged}
    demands = read_matrix(files.traffic) if files.traffic else ()
    wan = wan_of(topology) if topology.format in SITE_FORMATS else None

    size = f"{topology.format}: {len(topology.nodes)} nodes, {len(topology.links)} links"
    text.add(f"  file: {quoted(copies[files.topology])}  # {size}")
    if files.instance:
        text.add(f"  instance: {quoted(files.instance)}")
    if topology.directed:
        text.assume(
            "links are one-way, as the file has them; set `directed: false` if they carry traffic both ways"
        )
    _write_defaults(text, topology, logs if has_log else None, demands, watched)
    if wan:
        write_wan_topology(text, wan)
    else:
        if not has_log and not all(map(_has_failure_data, topology.nodes)):
            text.assume("nodes with no failure data never fail; `defaults.node` gives them one")
        write_host_group(text, topology)

    if logs.records:
        text.add("")
        if not has_log:
            text.assume(
                "the log is not used, since no row names an element; fill in this section and uncomment it",
                "",
            )
        section = YamlText()
        write_outages(section, logs, copies)
        if unlogged:
            write_covers(section, unlogged)
        write_alias_hints(section, unknown, names)
        if has_log:
            text.assumptions += section.assumptions
        else:
            section.comment_out(0)
        text.add(*section.lines)
    if files.traffic:
        routing_text.write_demands(text, copies[files.traffic], topology, demands)

    text.add("", "analyses:")
    if wan:
        write_sites_analysis(text, wan)
    else:
        _write_connectivity(text, topology)
    if files.traffic:
        routing_text.write_routing_analysis(text, topology)
    elif routing_text.has_metrics(topology):
        routing_text.write_routing_hint(text)


def _write_defaults(
    text: YamlText,
    topology: TopologyRecords,
    logs: Logs | None,
    demands: Sequence[DemandRecord],
    watched: set[str],
) -> None:
    """`watched` holds the elements that the logs cover."""
    # A link that rides on risks takes its failures from them.
    kinds = {
        "link": [link for link in topology.links if "via" not in link.keys],
        "risk": [risk for risk in topology.risks if "stands_for" not in risk.keys],
    }
    kinds["link"] += [risk for risk in topology.risks if risk.keys.get("stands_for") == "link"]
    defaults: dict[str, list[str]] = {kind: [] for kind in kinds}
    if logs and all(map(_has_failure_data, kinds["link"])):
        text.assume("a node with no failure data and no outage never fails")
    elif logs:
        text.assume(
            "a link with no failure data and no outage is like the other links; "
            "a node with neither never fails"
        )
    elif lacking := [kind for kind, group in kinds.items() if not all(map(_has_failure_data, group))]:
        what = " and ".join(f"{kind}s" for kind in lacking)
        text.assume(f"{what} with no failure data are up {ASSUMED_AVAILABILITY} of the time; put in your own")
        for kind in lacking:
            defaults[kind].append(f"availability: {ASSUMED_AVAILABILITY}")
    # A forecast needs repair times. A log gives them to what it watches, or what has no stated figure.
    lacking = [
        kind
        for kind, group in kinds.items()
        if any(
            "mttr" not in each.keys and (not logs or _has_failure_data(each)) and each.name not in watched
            for each in group
        )
    ]
    if lacking:
        minutes = logs.mean_outage_minutes if logs else None
        repair, source = (f"{minutes} min", ", the log's mean,") if minutes else (ASSUMED_REPAIR, "")
        text.assume(f"a repair takes {repair}{source} where nothing else says; put in your own `mttr`")
        for kind in lacking:
            defaults[kind].append(f"mttr: {repair}")
    if demands and (assumed := routing_text.assumed_capacity(topology, demands)):
        text.assume(assumed[1])
        defaults["link"].append(f"capacity: {quoted(assumed[0])}")
    if any(defaults.values()):
        text.add(
            "  defaults:", *(f"    {kind}: {{{', '.join(keys)}}}" for kind, keys in defaults.items() if keys)
        )


def _write_case_for_logs(text: YamlText, logs: Logs, copies: Mapping[Path, str]) -> None:
    """With no topology, everything that the logs name is in series."""
    spellings: dict[str, str] = {}
    for subject in logs.subjects:
        if subject.name:
            spellings.setdefault(folded(str(subject)), str(subject))
    names = list(spellings.values())
    a, b, link, service = (unused_name(name, spellings) for name in ("A", "B", "path", "service"))
    is_nameless = not names or any(
        log.lines and not any(each.name for each in log.lines) for log in logs.records
    )
    text.assume(
        "with no topology, one path needs everything that the log names; put in your own nodes and links"
    )
    text.add(f"  nodes: [{a}, {b}]")
    text.add_list("  risks: &logged ", names + ([service] if is_nameless else []))
    text.add("  links:", f"    {link}: {{ends: [{a}, {b}], via: *logged}}", "")
    write_outages(text, logs, copies)
    if is_nameless:
        text.add(f"  element: {service}")
    text.add("", "analyses:")
    _write_connectivity(text, None)


def _write_connectivity(text: YamlText, topology: TopologyRecords | None) -> None:
    text.add("  connected:", "    evaluator: connectivity")
    component = _largest_component(topology) if topology else []
    if topology and 1 < len(component) < len(topology.nodes):
        members = set(component)
        apart = [node.name for node in topology.nodes if node.name not in members]
        text.assume(f"only the largest connected part matters, which leaves out {listing(apart)}", "    ")
        text.add_list("    terminals: ", component)
    else:
        if topology:
            text.assume("every node must reach every other; list `terminals` to ask about some", "    ")
        text.add("    terminals: all")
    text.add(
        "    period: month",
        "    # target: 99.9%  # for `netrel check`, and for the chance of missing it in a month",
    )


def _has_failure_data(element: ElementRecord) -> bool:
    return any(key in element.keys for key in ("availability", "unavailability", "mtbf", "fit"))


def _largest_component(topology: TopologyRecords) -> list[str]:
    import networkx

    built = (link for link in topology.links if link.keys.get("candidate") != "true")
    graph = networkx.Graph([link.keys["ends"] for link in built])
    part: set[str] = max(networkx.connected_components(graph), key=len, default=set())
    return [node.name for node in topology.nodes if node.name in part]
