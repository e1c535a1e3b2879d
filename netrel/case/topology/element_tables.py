"""The tables of nodes, links and risks: what was imported, with each layer's entries merged over it."""

from collections.abc import Sequence
from dataclasses import replace

from netrel.case.reading.layers import TABLES, as_table, merge
from netrel.case.reading.reader import Reader, unknown
from netrel.case.reading.schema import keys_of
from netrel.importers.records import ElementRecord, TopologyRecords
from netrel.importers.yaml_tree import Value
from netrel.model.problems import listing

Table = dict[str, Value]


def element_tables(
    layers: Sequence[Value], imported: TopologyRecords | None, reader: Reader
) -> dict[str, Table]:
    """By kind, then by name."""
    # These readers leave out power cables, or join a link's two listings, which a case may still name.
    may_lack = imported is not None and ("NetBox" in imported.format or bool(imported.reverse_links))
    tables = {
        kind: _table(section, layers, _records(imported, section), may_lack, reader)
        for section, kind in TABLES.items()
    }
    if imported:
        _settle_shared(imported, tables)
        _drop_orphans(imported, tables, reader)
    kinds: dict[str, str] = {}
    for kind, table in tables.items():
        for name, entry in table.items():
            if not name.strip():
                reader.error(entry.head, f"this {kind} has an empty name; give it one")
            if kinds.setdefault(name, kind) != kind:
                reader.error(entry.head, f"'{name}' names both a {kinds[name]} and a {kind}; rename one")
    return tables


def _records(imported: TopologyRecords | None, section: str) -> list[ElementRecord]:
    """A shared panel or cable is a risk, but a case may also override it as the node or link that it is."""
    if imported is None:
        return []
    shared = [risk for risk in imported.risks if risk.keys.get("stands_for") == TABLES[section]]
    return [*getattr(imported, section), *shared]


def _settle_shared(imported: TopologyRecords, tables: dict[str, Table]) -> None:
    """Moves what the case says of a shared panel or cable to its risk, and to the paths over it."""
    for record in imported.risks:
        if not isinstance(kind := record.keys.get("stands_for"), str):
            continue
        table, stated = tables[kind], tables[kind].pop(record.name, None)
        if stated == _as_value(record):
            continue
        paths = [name for name, entry in table.items() if record.name in _via(entry)]
        if stated is None:
            tables["risk"].pop(record.name, None)
            for name in paths:
                del table[name]
            continue
        of_risk = {
            key: value for key, value in stated.entries.items() if key in keys_of("risk") | record.keys.keys()
        }
        tables["risk"][record.name] = replace(stated, entries=of_risk)
        for name in paths:
            of_path = {
                key: value for key, value in stated.entries.items() if key not in of_risk and key != "ends"
            }
            if via := of_path.get("via"):
                of_path["via"] = Value(
                    "list", via.location, items=(*table[name]["via"].one_or_many(), *via.one_or_many())
                )
            table[name] = replace(table[name], entries=table[name].entries | of_path)


def _via(entry: Value) -> list[str]:
    return [risk.text for risk in entry["via"].one_or_many()] if "via" in entry.entries else []


def _table(
    section: str, layers: Sequence[Value], records: Sequence[ElementRecord], may_lack: bool, reader: Reader
) -> Table:
    imported = {record.name: _as_value(record) for record in records}
    table = dict(imported)
    for number, layer in enumerate(layers):
        topology = layer.get("topology")
        inline = topology if topology is None or topology.is_null else topology.get(section)
        if inline is None:
            continue
        if inline.shape != "mapping":  # a list replaces the inline entries below it, and null deletes them
            table = dict(imported)
            _check_repeats(inline, reader)
        for name, entry in as_table(inline).entries.items():
            # `A:` with nothing after it is how people list a node that has no keys.
            bare = section != "links" and (number == 0 or not entry.text)
            overrides = (
                bool(entry.text) if entry.is_null else section == "links" and "ends" not in entry.entries
            )
            if may_lack and overrides and name not in table:
                message = f"'{name}' is not among the imported {section}, so this entry does nothing"
                reader.warn(entry.head, f"{message}; `netrel inspect` shows what the file gives")
            elif not entry.is_null:
                table[name] = merge(table.get(name), entry, ("topology", section, name), False, reader)
            elif name in table and (entry.text or number > 0):
                del table[name]
            elif bare and not (imported and entry.text):
                table.setdefault(name, replace(entry, shape="mapping", text=""))
            elif number == 0 and not entry.text:
                reader.error(entry.head, f"the link '{name}' is empty; add 'ends: [A, B]'")
            else:
                reader.errors.append(unknown(name, entry.head, table, TABLES[section]))
    return table


def _check_repeats(names: Value, reader: Reader) -> None:
    seen = set()
    for item in names.items:
        if item.text in seen:
            reader.error(item.location, f"'{item.text}' is listed twice; remove one")
        seen.add(item.text)


def _as_value(record: ElementRecord) -> Value:
    def scalar(text: str) -> Value:
        return Value("scalar", record.location, text, quoted=True)

    def value(text: str | Sequence[str]) -> Value:
        if isinstance(text, str):
            return scalar(text)
        return Value("list", record.location, items=tuple(map(scalar, text)))

    entries = {key: value(text) for key, text in record.keys.items()}
    return Value("mapping", record.location, entries=entries)


def _drop_orphans(imported: TopologyRecords, tables: dict[str, Table], reader: Reader) -> None:
    """An imported link goes with a deleted node, since the case has no line of it to mend."""
    deleted = {node.name for node in imported.nodes} - tables["node"].keys()
    links = tables["link"]
    orphans = [
        record.name
        for record in imported.links
        if record.name in links
        and (ends := links[record.name].get("ends"))
        and deleted.intersection(end.text for end in ends.items)
    ]
    for name in orphans:
        del links[name]
    if orphans:
        reader.warn(None, f"imported links were deleted with their nodes: {listing(orphans)}")
