"""How a topology or a demand matrix was understood, as labelled lines for `netrel inspect`."""

from collections import Counter
from collections.abc import Callable, Sequence

from netrel.importers.quantities import parse_capacity, parse_duration, parse_length, parse_probability
from netrel.importers.records import ColumnUse, ElementRecord, MatrixRecords, TopologyRecords
from netrel.model.problems import Problem, listing

SHOWN_ELEMENTS = 10
SHOWN_COLUMNS = 100

_PARSERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("availability", "unavailability", "target"), parse_probability),
    **dict.fromkeys(("mtbf", "mttr", "delay"), parse_duration),
    "capacity": parse_capacity,
    "length": parse_length,
}

Facts = list[tuple[str, str]]  # a label, which is empty on a line that continues the one above, and a text


def topology_facts(topology: TopologyRecords) -> Facts:
    """The format, the columns, the elements and the connected parts."""
    facts = [("Format", topology.format), *_column_facts(topology.columns)]
    facts.append(("Direction", "links are one-way" if topology.directed else "links carry traffic both ways"))
    links = topology.as_directed().links if topology.directed else topology.links
    for label, elements in (("Nodes", topology.nodes), ("Links", links), ("Risks", topology.risks)):
        if elements or label != "Risks":
            facts += _element_facts(label, elements)
    facts.append(("Connected", _connected_parts(topology)))
    if topology.demands:
        facts.append(("Demands", f"{len(topology.demands):,}, which `matrix: topology` uses"))
    return facts


def refused_values(topology: TopologyRecords) -> list[Problem]:
    """A warning for each key with values that a case would refuse, unless it overrides them."""
    found: dict[str, list[Problem]] = {}
    for element in (*topology.nodes, *topology.links):
        for key, text in element.keys.items():
            try:
                if key in _PARSERS and isinstance(text, str):
                    _PARSERS[key](text)
            except ValueError as error:
                found.setdefault(key, []).append(Problem(element.location, str(error)))
    return [
        Problem(first.location, f"a case cannot use the {key} here{_and_more(len(others))}: {first.message}")
        for key, (first, *others) in found.items()
    ]


def _and_more(count: int) -> str:
    return f" and {count:,} more" if count else ""


def matrix_facts(matrix: MatrixRecords) -> Facts:
    """The layout, the columns, the total traffic and the largest demands."""
    amounts = [(parse_capacity(demand.amount), demand) for demand in matrix.demands]
    flowing = sorted((each for each in amounts if each[0][0]), key=lambda each: -each[0][0])
    pairs = {(demand.source, demand.target) for _, demand in flowing}
    nodes = dict.fromkeys(end for demand in matrix.demands for end in (demand.source, demand.target))
    totals = []
    for has_unit in dict.fromkeys(has_unit for (_, has_unit), _ in flowing):
        total = float(sum(amount for (amount, unit), _ in flowing if unit == has_unit))
        totals.append(f"{total / 10**6:,.10g} Mb/s" if has_unit else f"{total:,.10g} with no unit")
    one_way = sum(pair[::-1] not in pairs for pair in pairs)
    return [
        ("Format", matrix.format),
        *_column_facts(matrix.columns),
        ("Nodes", f"{len(nodes):,}: {listing(nodes, SHOWN_ELEMENTS)}"),
        ("Direction", f"each amount flows one way; {one_way:,} of {len(pairs):,} pairs have no traffic back"),
        ("Total", " and ".join(totals) or "0"),
        ("Demands", f"{len(flowing):,} above 0, largest first"),
        *(("", f"{each.source} to {each.target}: {each.amount}") for _, each in flowing[:SHOWN_ELEMENTS]),
    ]


def _column_facts(columns: Sequence[ColumnUse]) -> Facts:
    if not columns:
        return []
    read = [
        use.name if use.name == use.meaning else f"{use.name} as {use.meaning}"
        for use in columns
        if use.meaning
    ]
    left_out = [use.name for use in columns if not use.meaning]
    return [
        ("Read", listing(read, SHOWN_COLUMNS) or "none"),
        ("Left out", listing(left_out, SHOWN_COLUMNS) or "none"),
    ]


def _element_facts(label: str, elements: Sequence[ElementRecord]) -> Facts:
    counts = Counter(key for element in elements for key in element.keys if key != "ends")
    given = ", ".join(f"{key} for {count:,}" for key, count in counts.items())
    facts = [(label, f"{len(elements):,}" + (f", with {given}" if given else ""))]
    for element in elements[:SHOWN_ELEMENTS]:
        keys = sorted(element.keys.items(), key=lambda item: item[0] != "ends")
        values = (
            f"{key} {value if isinstance(value, str) else '[' + ', '.join(value) + ']'}"
            for key, value in keys
        )
        facts.append(("", f"{element.name}: {', '.join(values)}" if keys else element.name))
    if len(elements) > SHOWN_ELEMENTS:
        facts.append(("", f"and {len(elements) - SHOWN_ELEMENTS:,} more"))
    return facts


def _connected_parts(topology: TopologyRecords) -> str:
    import networkx

    graph = networkx.Graph([link.keys["ends"] for link in topology.links])
    graph.add_nodes_from(node.name for node in topology.nodes)
    parts = list(networkx.connected_components(graph))
    if len(parts) <= 1:
        return "yes, in one part"
    largest = max(parts, key=len)
    apart = (node.name for node in topology.nodes if node.name not in largest)
    return f"no, in {len(parts):,} parts; outside the largest are {listing(apart, SHOWN_ELEMENTS)}"
