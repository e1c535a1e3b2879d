"""A demand with a `matrix`: one class of traffic."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from netrel.case.reading.reader import Reader, parsed, parsed_text, unknown
from netrel.importers.quantities import parse_capacity, parse_duration, parse_share, rate_unit
from netrel.importers.records import DemandRecord
from netrel.importers.yaml_tree import Value
from netrel.model.network import Network
from netrel.model.problems import CaseError, Problem, input_error, listing
from netrel.model.questions import TrafficClass

MAX_PROBLEMS = 20  # a wrong file would otherwise give one for each row
_IMPORTED = ("topology", "catalog")


def read_traffic_class(
    name: str, value: Value, network: Network, imported: Sequence[DemandRecord], reader: Reader
) -> TrafficClass:
    """A demand matrix from rows, a file or the imported topology, with its limits on delay."""
    rows = _rows(value["matrix"], network, imported, reader)
    share = parsed(parse_share, value["share"]) if "share" in value.entries else Fraction(1)
    if not share:
        raise input_error(
            value["share"].location, f"a share of 0 leaves '{name}' no traffic; give one above 0"
        )
    amounts = _amounts(rows, _unit(value.get("unit")), network, reader)
    matrix = _matrix(name, rows, amounts if share == 1 else [amount * share for amount in amounts], reader)
    if not matrix:
        message = f"the matrix of '{name}' is empty; give it an amount above 0 between two different nodes"
        raise input_error(value["matrix"].location, message)
    max_delay, max_latency = (
        _max_delay(value.get("max_delay"), network),
        _max_latency(value.get("max_latency")),
    )
    return TrafficClass(name, matrix, max_delay, max_latency)


def _rows(
    value: Value, network: Network, imported: Sequence[DemandRecord], reader: Reader
) -> Sequence[DemandRecord]:
    if value.shape == "list":
        return [
            DemandRecord(row.items[0].text, row.items[1].text, row.items[2].text, row.location)
            for row in value.items
        ]
    if value.text in _IMPORTED:
        if not imported:
            remedy = "give rows or a CSV file, or use a network that has them, such as sndlib/germany50"
            raise input_error(value.location, f"the topology came with no demands; {remedy}")
        return imported
    from netrel.importers.headings import folded
    from netrel.importers.matrix import read_matrix

    # A spreadsheet may spell a node with other capitals or spaces. Where two nodes fit, neither is taken.
    counts = Counter(folded(node) for node in network.nodes)
    spelt = {folded(node): node for node in network.nodes if counts[folded(node)] == 1}
    return [
        row
        if row.source in network.nodes and row.target in network.nodes
        else replace(
            row,
            source=spelt.get(folded(row.source), row.source),
            target=spelt.get(folded(row.target), row.target),
        )
        for row in read_matrix(reader.file(value), reader.warnings)
    ]


def _unit(value: Value | None) -> str | None:
    if value is not None and rate_unit(value.text) is None:
        raise input_error(
            value.location, f"'{value.text}' is not a unit of traffic; use b/s, kb/s, Mb/s or Gb/s"
        )
    if value is not None:
        parsed_text(parse_capacity, f"1 {value.text}", value.location)  # refuses bytes
    return value.text if value else None


def _amounts(
    rows: Sequence[DemandRecord], unit: str | None, network: Network, reader: Reader
) -> list[Fraction]:
    """Each row's amount, once every row is known to be sound."""
    problems: list[Problem] = []
    strangers: set[str] = set()
    amounts = []
    for row in rows:
        for node in (row.source, row.target):
            if node not in network.nodes and node not in strangers:
                strangers.add(node)
                problems.append(unknown(node, row.location, network.nodes, "node"))
        try:
            _, has_unit = parsed_text(parse_capacity, row.amount, row.location)
            text = f"{row.amount} {unit}" if unit and not has_unit else row.amount
            amounts.append(reader.capacity(text, row.location))
        except CaseError as error:
            problems += error.problems
        if len(problems) >= MAX_PROBLEMS:
            problems.append(Problem(row.location, "the rest of this matrix was not checked; fix these first"))
            break
    if problems:
        raise CaseError(*problems)
    return amounts


def _matrix(
    name: str, rows: Sequence[DemandRecord], amounts: Sequence[Fraction], reader: Reader
) -> dict[tuple[str, str], Fraction]:
    matrix: dict[tuple[str, str], Fraction] = {}
    local, repeated = [], []
    for row, amount in zip(rows, amounts, strict=True):
        pair = row.source, row.target
        if amount and row.source == row.target:
            local.append(row)
        elif amount and pair in matrix:
            repeated.append(row)
            matrix[pair] += amount
        elif amount:
            matrix[pair] = amount
    if local:
        nodes = listing(dict.fromkeys(row.source for row in local))
        message = f"'{name}' has traffic from a node to itself ({nodes}), which crosses no link"
        reader.warn(local[0].location, f"{message} and is left out of its total")
    if repeated:
        pairs = listing(dict.fromkeys(f"{row.source} to {row.target}" for row in repeated))
        reader.warn(repeated[0].location, f"'{name}' repeats a pair ({pairs}); the amounts are added")
    return matrix


def _max_delay(value: Value | None, network: Network) -> float | None:
    if value is None:
        return None
    seconds = parsed(parse_duration, value)
    if not seconds:
        raise input_error(
            value.location, "no traffic can meet a max_delay of 0; give a longer one, or remove it"
        )
    if not network.has_units and any(link.capacity for link in network.links.values()):
        remedy = "give capacities and amounts a unit such as Mb/s, or remove max_delay"
        raise input_error(value.location, f"a delay limit needs capacities with units; {remedy}")
    return float(seconds)


def _max_latency(value: Value | None) -> float | None:
    if value is None:
        return None
    seconds = parsed(parse_duration, value)
    if not seconds:
        raise input_error(
            value.location, "no path can meet a max_latency of 0; give a longer one, or remove it"
        )
    return float(seconds)
