"""The `topology` section as a Network: its groups, its elements and the keys that hold for all of them."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from netrel.case.reading.layers import TABLES, as_table
from netrel.case.reading.reader import Reader, parsed
from netrel.case.topology.duplicates import read_duplicates
from netrel.case.topology.element_keys import KeyReader
from netrel.case.topology.element_tables import Table
from netrel.case.topology.elements import ElementReader
from netrel.case.topology.groups import read_groups
from netrel.case.topology.unwatched_links import new_links, without_new_links
from netrel.importers.quantities import parse_capacity
from netrel.importers.records import TopologyRecords
from netrel.importers.yaml_tree import Value
from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.model.problems import input_error


def read_network(
    topology: Value,
    layers: Sequence[Value],
    imported: TopologyRecords | None,
    tables: dict[str, Table],
    log: OutageLog | None,
    reader: Reader,
) -> Network:
    """`topology` is the merged section, and `tables` holds the imported and inline elements by kind."""
    directed = is_directed(topology, imported)
    if imported and not directed:
        reader.warnings += imported.if_undirected
    declared = _ever_declared(layers, imported) if "groups" in topology.entries else set()
    groups = read_groups(topology, tables, declared, reader)
    keys = KeyReader({layer.location.file for layer in layers}, reader)
    new = new_links(tables["link"], groups, keys) if log else set()
    log = log and without_new_links(log, new)
    geographic = not imported or imported.geographic
    elements = ElementReader(tables, topology.get("defaults"), groups, log, geographic, keys, reader)
    network = replace(elements.network(directed), geographic=geographic)
    if log and log.estimator == "pooled" and not reader.errors:
        from netrel.case.log_coverage import warn_of_uncovered
        from netrel.outages.pooling import pooled_network

        warn_of_uncovered(network, log, new, topology, reader)
        network = pooled_network(network, log)
    with reader.gathering():
        network = read_duplicates(network, tables, topology.get("defaults"))
    with reader.gathering():
        if bandwidth := topology.get("reference_bandwidth"):
            network = replace(network, reference_bandwidth=_reference_bandwidth(bandwidth, reader))
        if unit := topology.get("unit"):
            network = replace(network, unit_bits_per_second=_unit(unit, network))
    return network


def is_directed(topology: Value, imported: TopologyRecords | None) -> bool:
    """What the case says, or else what its file says."""
    stated: bool | None = topology["directed"].plain() if "directed" in topology.entries else None
    return bool(imported and imported.directed) if stated is None else stated


def _ever_declared(layers: Sequence[Value], imported: TopologyRecords | None) -> set[str]:
    """The names of the elements in every layer, including those that a higher layer deletes."""
    names = {record.name for section in TABLES for record in getattr(imported, section, ())}
    for topology in filter(None, (layer.get("topology") for layer in layers)):
        for table in filter(None, map(topology.get, TABLES)):
            names.update(as_table(table).entries)
    return names


def _reference_bandwidth(value: Value, reader: Reader) -> Fraction:
    bandwidth = reader.capacity(value.text, value.location)
    if not bandwidth:
        raise input_error(value.location, "'reference_bandwidth' is 0; give one such as 100G")
    return bandwidth


def _unit(value: Value, network: Network) -> Fraction:
    rate, has_unit = parsed(parse_capacity, value)
    if not rate or not has_unit:
        raise input_error(
            value.location, "'unit' is what a capacity of 1 stands for; give one such as 155 Mb/s"
        )
    if network.has_units:
        raise input_error(value.location, "the capacities already have units; remove 'unit'")
    return rate
