"""`extends` and scenarios: a case is a stack of layers, each merged over those below it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from netrel.case.reading.reader import Reader, unknown
from netrel.case.topology.failure_data import superseded_by
from netrel.importers.text import read_text
from netrel.importers.yaml_tree import Value, parse_yaml
from netrel.model.problems import input_error

MAX_EXTENDS = 32
TABLES = {"nodes": "node", "links": "link", "risks": "risk"}

_NAMED = {
    "demands": "demand",
    "services": "service",
    "applications": "application",
    "analyses": "analysis",
    "maintenance": "maintenance window",
}
# Leaving one of these empty loses nothing. Any other empty key is kept, for the schema to refuse.
_MAY_BE_EMPTY = {
    "title",
    "description",
    "label",
    "via",
    "defaults",
    "groups",
    "candidates",
    *TABLES,
    *TABLES.values(),
    *_NAMED,
}


def read_layers(path: Path, reader: Reader) -> list[Value]:
    """The file and those that it extends, the lowest first."""
    layers: list[Value] = []
    chain = [path]
    reader.files.append(path)
    while True:
        layer = parse_yaml(read_text(chain[-1], reader.warnings), chain[-1])
        if layer.shape != "mapping":
            raise input_error(layer.location, "this is not a case file; a case starts with 'netrel: 1'")
        layers.insert(0, layer)
        extends = layer.get("extends")
        if extends is None or extends.is_null:
            return layers
        if extends.shape != "scalar":
            raise input_error(extends.location, "'extends' takes one file; name a single case")
        base = reader.file(extends)
        if any(base.samefile(earlier) for earlier in chain):
            cycle = " → ".join(file.name for file in (*chain, base))
            raise input_error(
                extends.location, f"'extends' goes round in a cycle ({cycle}); remove one of them"
            )
        if len(chain) > MAX_EXTENDS:
            raise input_error(
                extends.location, f"'extends' goes past the limit of {MAX_EXTENDS} files; join some"
            )
        chain.append(base)


def scenario_layers(layers: Sequence[Value], reader: Reader) -> dict[str, list[Value]]:
    """Each scenario's own layers. They are not merged yet, since that would spend their nulls."""
    scenarios: dict[str, list[Value]] = {}
    for section in filter(None, (layer.get("scenarios") for layer in layers)):
        if section.is_null:
            scenarios.clear()
        elif section.shape != "mapping":
            reader.error(section.location, "'scenarios' must be a mapping; write each as 'name: {changes}'")
        for name, changes in section.entries.items():
            if changes.is_null and name in scenarios:
                del scenarios[name]
            elif changes.shape != "mapping":
                reader.error(changes.head, f"the scenario '{name}' must be a mapping of changes to the case")
            else:
                scenarios.setdefault(name, []).append(changes)
                for nested in filter(None, (changes.get("extends"), changes.get("scenarios"))):
                    reader.error(nested.head, "a scenario cannot hold 'extends' or 'scenarios'; move it out")
    return scenarios


def merge_layers(layers: Sequence[Value], reader: Reader) -> Value:
    """The case that the layers add up to, without its scenarios."""
    merged = None
    for number, layer in enumerate(layers):
        entries = {key: value for key, value in layer.entries.items() if key not in ("extends", "scenarios")}
        merged = merge(merged, replace(layer, entries=entries), (), number == 0, reader)
    assert merged is not None
    return merged


def merge(base: Value | None, over: Value, path: tuple[str, ...], lowest: bool, reader: Reader) -> Value:
    """Mappings merge key by key, anything else replaces, and null deletes."""
    if over.shape != "mapping":
        return over
    if base is not None and is_table(path):
        base = as_table(base)
    entries = dict(base.entries) if base is not None else {}
    if _holds_failure_data(path):
        for key in superseded_by(over):
            entries.pop(key, None)
    for key, value in over.entries.items():
        if not value.is_null:
            entries[key] = merge(entries.get(key), value, (*path, key), lowest, reader)
        elif key in entries:
            del entries[key]
        elif is_table(path):
            continue  # it may be an imported element, which only the topology knows
        elif len(path) == 1 and path[0] in _NAMED:
            if lowest:
                reader.error(value.head, f"the {_NAMED[path[0]]} '{key}' is empty; fill it in or remove it")
            else:
                reader.errors.append(unknown(key, value.head, entries, _NAMED[path[0]]))
        elif lowest and key not in _MAY_BE_EMPTY and not (value.text and path[:1] == ("topology",)):
            entries[key] = value
    # What a mapping lacks was left out where it was first typed.
    first = base if base is not None and base.shape == "mapping" and path else over
    return replace(first, entries=entries)


def as_table(value: Value) -> Value:
    """`nodes: [A, B]` as `nodes: {A: {}, B: {}}`."""
    if value.shape != "list":
        return value
    entries = {item.text: Value("mapping", item.location) for item in value.items}
    return Value("mapping", value.location, entries=entries, key_location=value.key_location)


def is_table(path: tuple[str, ...]) -> bool:
    """Whether a path of keys names the table of nodes, of links or of risks."""
    return len(path) == 2 and path[0] == "topology" and path[1] in TABLES


def _holds_failure_data(path: tuple[str, ...]) -> bool:
    return len(path) == 3 and (path[0] == "topology" or (path[0], path[2]) == ("analyses", "port"))


def edits(layer: Value, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str | None]]:
    """What a layer sets, by dotted key and as typed. None deletes."""
    for key, value in layer.entries.items():
        if value.entries:
            yield from edits(value, (*path, key))
        elif path or key not in ("title", "description"):
            yield ".".join((*path, key)), None if value.is_null else value.as_typed()
