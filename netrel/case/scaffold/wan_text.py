"""What a first case adds to a table of sites or circuits: the data centres, and a question for each site."""

import re
from dataclasses import dataclass

from netrel.case.scaffold.yaml_text import YamlText, group_patterns, quoted, unused_name
from netrel.importers.graphs.site_table import CARRIER_ROLE
from netrel.importers.records import ElementRecord, TopologyRecords
from netrel.model.problems import listing

ASSUMED_TARGET = "99.9%"  # the commonest SLA for a branch

_DATA_CENTRE = re.compile(r"(?<![a-z])(?:dc|colo|hub)(?![a-z])|data ?cent|rechenzentrum|head.?end")


@dataclass(frozen=True)
class Wan:
    """The sites, and the data centres that they must reach. `unreached` carriers lead to none of those."""

    group: str
    branches: list[ElementRecord]
    data_centres: list[str]
    is_invented: bool  # the file lists no data centre
    unreached: list[str]
    taken: list[str]


def wan_of(topology: TopologyRecords) -> Wan:
    """Tell the data centres from the branches by their role, or else by their name."""
    taken = [each.name for each in (*topology.nodes, *topology.links, *topology.risks)]
    carriers = [node.name for node in topology.nodes if node.keys.get("role") == CARRIER_ROLE]
    sites = [node for node in topology.nodes if node.keys.get("role") != CARRIER_ROLE]
    centres = [
        site.name for site in sites if _DATA_CENTRE.search(str(site.keys.get("role", site.name)).lower())
    ]
    if 2 * len(centres) > len(sites):  # DC is then a district, or Washington
        centres = []
    served = {link.keys["ends"][1] for link in topology.links if link.keys["ends"][0] in centres}
    return Wan(
        unused_name("branches", taken),
        [site for site in sites if site.name not in centres],
        centres or [unused_name("DC", taken)],
        not centres,
        [carrier for carrier in carriers if carrier not in served],
        taken,
    )


def write_wan_topology(text: YamlText, wan: Wan) -> None:
    """Write the group of branches, and a link from a data centre to each carrier that lacks one."""
    names = [site.name for site in wan.branches]
    members = set(names)
    text.add("  groups:", f"    {wan.group}:")
    others = [name for name in (*wan.taken, *wan.data_centres) if name not in members]
    added = [unused_name(f"{wan.data_centres[0]}--{carrier}", wan.taken) for carrier in wan.unreached]
    text.add_list("      match: ", group_patterns(names, others + added))
    text.add("      transit: false")
    text.assume(
        "each carrier's own network never fails, apart from its circuits; "
        "`defaults.node` or `nodes` can give it an availability"
    )
    centre = quoted(wan.data_centres[0])
    if wan.is_invented:
        text.assume(
            f"one data centre, {wan.data_centres[0]}, is on every carrier by links that never fail, "
            "which flatters every "
            "site; fill in your data centres under `nodes` and `any_of`, and their circuits to the "
            "carriers under `links`"
        )
        text.add("  nodes:", f"    {centre}: {{transit: false}}")
    elif wan.unreached:
        text.assume(
            f"{wan.data_centres[0]} reaches {listing(wan.unreached)} by links that never fail, since "
            "the file gives it "
            "no circuit there; fill in their availability under `links`, or remove those that do not exist"
        )
    if wan.unreached:
        text.add("  links:")
    for name, carrier in zip(added, wan.unreached, strict=True):
        text.add(f"    {quoted(name)}: {{ends: [{centre}, {quoted(carrier)}], availability: 100%}}")


def write_sites_analysis(text: YamlText, wan: Wan) -> None:
    """Write the analysis that asks whether each branch reaches a data centre."""
    text.add("  sla:", "    evaluator: connectivity", f"    sites: {wan.group}")
    if not wan.is_invented:
        text.assume(
            f"the data centres are {listing(wan.data_centres)}, and a site needs any one; check `any_of`",
            "    ",
        )
    text.add_list("    any_of: ", wan.data_centres)
    if not all("target" in site.keys for site in wan.branches):
        text.assume(
            f"a site with no target of its own must be up {ASSUMED_TARGET} of the time; put in your SLA",
            "    ",
        )
        text.add(f"    target: {ASSUMED_TARGET}")
    text.add("    period: month")
