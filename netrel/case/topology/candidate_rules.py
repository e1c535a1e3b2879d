"""`topology.candidates`: rules that offer the same candidate link to each of many nodes."""

from dataclasses import replace

from netrel.case.reading.layers import merge
from netrel.case.reading.reader import Reader, entries_of, known_name
from netrel.case.topology.element_tables import Table
from netrel.case.topology.groups import matching, names_or_groups
from netrel.importers.yaml_tree import Value
from netrel.model.problems import input_error

MAX_CANDIDATES = 20_000


def add_candidates(topology: Value, tables: dict[str, Table], reader: Reader) -> None:
    """Adds a link called NODE-RULE for each node of each rule. `links` may override its keys."""
    rules, nodes, links = entries_of(topology, "candidates"), tables["node"], tables["link"]
    if not rules:
        return
    groups = {
        group: [name for pattern in value["match"].one_or_many() for name in matching(pattern.text, nodes)]
        for group, value in entries_of(topology, "groups").items()
    }
    offered = 0
    for rule_name, rule in rules.items():
        with reader.gathering():
            far_end = known_name(rule["to"], nodes, "node")
            starts = [
                node for node in names_or_groups(rule["from"], nodes, "node", groups) if node != far_end
            ]
            if (offered := offered + len(starts)) > MAX_CANDIDATES:
                message = f"the rules offer more than {MAX_CANDIDATES:,} candidate links"
                raise input_error(rule.head, f"{message}; narrow their 'from'")
            for node in starts:
                name = f"{node}-{rule_name}"
                own = links.get(name)
                if name in nodes or name in tables["risk"] or (own and "ends" in own.entries):
                    message = f"this rule would add '{name}', which already names an element"
                    raise input_error(rule.head, f"{message}; rename the rule, or narrow its 'from'")
                link = _link(rule, node)
                links[name] = merge(link, own, ("topology", "links", name), False, reader) if own else link


def _link(rule: Value, node: str) -> Value:
    keys = {key: value for key, value in rule.entries.items() if key not in ("from", "to")}
    start = Value("scalar", rule["from"].location, node, quoted=True)
    ends = Value("list", rule.location, items=(start, rule["to"]))
    return replace(rule, entries=keys | {"ends": ends, "candidate": Value("scalar", rule.location, "true")})
