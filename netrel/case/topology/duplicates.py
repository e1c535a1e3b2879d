"""The key `duplicated`, by which a case says that an element has the standby that a plan would buy."""

from collections.abc import Mapping

from netrel.case.reading.reader import entries_of
from netrel.case.topology.element_tables import Table
from netrel.importers.yaml_tree import Value
from netrel.model.duplicates import with_duplicates
from netrel.model.network import Network
from netrel.model.problems import input_error


def read_duplicates(network: Network, tables: Mapping[str, Table], defaults: Value | None) -> Network:
    """Applies `duplicated` to failure data that is otherwise final, whether stated, logged or pooled."""
    names = []
    for kind, table in tables.items():
        default = entries_of(defaults, kind).get("duplicated") if defaults else None
        for name, entry in table.items():
            flag = entry.get("duplicated") or default
            if flag is None or flag.plain() is not True:
                continue
            if name in network.candidates:
                remedy = "give it 'members: 2', or 'duplicated: false'"
                raise input_error(flag.head, f"the candidate link '{name}' cannot be duplicated; {remedy}")
            if name in network.elements:
                names.append(name)
    return with_duplicates(network, names) if names else network
