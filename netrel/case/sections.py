"""Everything in a case but its analyses: the layers merged, the schema checked, and each section read."""

from collections.abc import Sequence
from dataclasses import dataclass

from netrel.case.questions.analyses import read_analysis
from netrel.case.questions.scope import Scope
from netrel.case.reading.file_cache import FileCache
from netrel.case.reading.layers import merge_layers
from netrel.case.reading.reader import Reader, entries_of
from netrel.case.reading.schema import schema_problems
from netrel.case.topology.candidate_rules import add_candidates
from netrel.case.topology.element_tables import element_tables
from netrel.case.topology.network import is_directed, read_network
from netrel.case.traffic.applications import read_applications
from netrel.case.traffic.demands import read_demand
from netrel.importers.records import TopologyRecords
from netrel.importers.yaml_tree import Value
from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.model.problems import CaseError

# Stands in for a log that cannot be read, so that its faults do not hide those in the elements.
_NO_LOG = OutageLog(
    estimator="downtime",
    window=None,
    unobserved=(),
    observed_seconds=0.0,
    histories={},
    files=(),
    rows={},
    unknown_names=(),
)


@dataclass(frozen=True)
class Sections:
    """A case with everything read but its analyses."""

    root: Value
    scope: Scope
    log: OutageLog | None


def read_sections(layers: Sequence[Value], files: FileCache, reader: Reader) -> Sections:
    """Raises CaseError with every fault that does not merely follow from another."""
    root = _checked_root(layers, reader)
    topology = root["topology"]
    try:
        imported = files.topology(topology, reader)
    except CaseError as error:
        raise CaseError(*reader.errors, *error.problems) from None

    if imported and is_directed(topology, imported):
        imported = imported.as_directed()

    errors_before = len(reader.errors)
    tables = element_tables(layers, imported, reader)
    add_candidates(topology, tables, reader)
    if len(reader.errors) > errors_before:
        reader.stop_on_errors()

    log = None
    if outages := root.get("outages"):
        log = _NO_LOG
        with reader.gathering():
            log = files.log(outages, [name for table in tables.values() for name in table], reader)

    network = read_network(topology, layers, imported, tables, log, reader)
    scope = _scope(root, network, imported, reader)
    if reader.errors:
        _check_unaffected_analyses(root, scope)
        reader.check_units()
        reader.stop_on_errors()
    return Sections(root, scope, log)


def _checked_root(layers: Sequence[Value], reader: Reader) -> Value:
    """The merged case. Reading goes on past the schema's faults only if nothing else can depend on them."""
    root = merge_layers(layers, reader)
    problems, excused = schema_problems(root)
    reader.errors += problems
    if "topology" not in root.entries:
        reader.error(root.location, "the case has no 'topology'; add one, or 'extends'")
    if excused is None or len(reader.errors) > len(problems):
        reader.stop_on_errors()
    reader.excuse(excused or ())
    return root


def _scope(root: Value, network: Network, imported: TopologyRecords | None, reader: Reader) -> Scope:
    imported_demands = imported.demands if imported else ()
    demands = {}
    for name, value in entries_of(root, "demands").items():
        with reader.gathering():
            demands[name] = read_demand(name, value, network, imported_demands, reader)
    applications = {}
    if not reader.errors:  # routes can only be followed in a sound network
        with reader.gathering():
            applications = read_applications(root, network, reader)
    return Scope(reader, network, demands, applications)


def _check_unaffected_analyses(root: Value, scope: Scope) -> None:
    """After a fault, also lists those of the analyses that do not merely follow from it."""
    checkable = {"connectivity"}
    if len(scope.demands) == len(entries_of(root, "demands")):
        checkable |= {"capacity", "survivability", "routing"}
    if all(link.ends for link in scope.network.links.values()):
        checkable.add("dual-ring")
    for name, value in entries_of(root, "analyses").items():
        if "evaluator" not in value.entries or value["evaluator"].text in checkable:
            with scope.reader.gathering():
                read_analysis(name, value, scope)
