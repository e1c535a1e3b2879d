"""From a file to a frozen Case: merge the layers, check the schema, then cross-check each section."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from netrel.case.analyses import read_analysis
from netrel.case.applications import read_applications
from netrel.case.demands import read_demand
from netrel.case.doubts import doubts
from netrel.case.elements import ElementReader
from netrel.case.layers import edits, merge_layers, read_layers, scenario_layers
from netrel.case.reader import Reader, file_remedy
from netrel.case.schema import schema_problems
from netrel.case.scope import Scope
from netrel.case.tables import element_tables
from netrel.case.variations import read_variation
from netrel.importers.records import TopologyRecords
from netrel.importers.yaml_tree import Value
from netrel.model.case import Analysis, Case
from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.model.problems import CaseError, Place, Problem, listing, refusal, relative_name
from netrel.model.questions import Question


def load_case(path: Path) -> Case:
    if not path.is_file():
        raise refusal(None, f"{path}: there is no such case file; {file_remedy(path, 'check the path')}")
    reader = Reader()
    layers = read_layers(path, reader)
    scenarios = scenario_layers(layers, reader)
    builder = _Builder(path)
    case = builder.case(layers, reader)
    built = {}
    for name, changes in scenarios.items():
        try:
            scenario = builder.case([*layers, *changes], Reader(files=reader.files), changes)
            built[name] = _scenario(scenario, case, changes)
        except CaseError as error:
            for problem in error.problems:
                reader.error(problem.place, f"in the scenario '{name}', {problem.message}")
    reader.stop_on_errors()
    inputs = {relative_name(file, path.parent): _sha256(file) for file in dict.fromkeys(reader.files)}
    return replace(case, scenarios=built, inputs=inputs)


def _scenario(scenario: Case, base: Case, changes: Sequence[Value]) -> Case:
    warnings = [warning for warning in scenario.warnings if warning not in base.warnings]
    unproven = [
        name
        for name, element in scenario.network.elements.items()
        if element.figure.source == "outage-free" and name not in base.network.elements
    ]
    if unproven:
        message = f"what this scenario adds has no figure and so never fails ({listing(unproven)})"
        warnings.append(Problem(None, f"{message}; give each an 'availability'"))
    typed = {key: text for layer in changes for key, text in edits(layer)}
    return replace(scenario, warnings=tuple(warnings), edits=typed)


@dataclass
class _Builder:
    """Builds a case and its variants, reading each imported file and each log only once.

    The readers of other tools' files are imported on need, which keeps the start of a run short.
    """

    path: Path
    imports: dict[str, TopologyRecords] = field(default_factory=dict)
    logs: dict[str, tuple[OutageLog, frozenset[str]]] = field(default_factory=dict)

    def case(self, layers: Sequence[Value], reader: Reader, scenario: Sequence[Value] = ()) -> Case:
        root, scope, log = self._sections(layers, reader)
        analyses = {}
        entries = root["analyses"].entries if "analyses" in root.entries else {}
        for name, value in entries.items():
            with reader.gathering():
                analyses[name] = read_analysis(name, value, scope)
        _check_units(reader)
        reader.stop_on_errors()
        for name, value in entries.items():
            if "vary" in value.entries and (not scenario or _sets_vary(scenario, name)):
                with reader.gathering():
                    analyses[name] = self._varied(analyses[name], layers, root, scope.network)
        reader.stop_on_errors()
        reader.warnings += doubts(scope.network, analyses)
        description = root["description"].text.strip() if "description" in root.entries else None
        case = Case(self.path, "", description, scope.network, analyses, log)
        title = root["title"].text if "title" in root.entries else case.name
        return replace(case, title=title, warnings=tuple(dict.fromkeys(reader.warnings)))

    def _sections(self, layers: Sequence[Value], reader: Reader) -> tuple[Value, Scope, OutageLog | None]:
        """Everything but the analyses."""
        root = merge_layers(layers, reader)
        problems, excused = schema_problems(root)
        reader.errors += problems
        if "topology" not in root.entries:
            reader.error(root.place, "the case has no 'topology'; add one, or 'extends'")
        if excused is None or len(reader.errors) > len(problems):
            reader.stop_on_errors()
        reader.excuse(excused or ())
        network, log, imported = self._network(root, layers, reader)
        demands = {}
        for name, value in (root["demands"].entries if "demands" in root.entries else {}).items():
            with reader.gathering():
                demands[name] = read_demand(
                    name, value, network, imported.demands if imported else (), reader
                )
        sound = not reader.errors
        applications = {}
        if sound:
            with reader.gathering():
                applications = read_applications(root, network, reader)
        scope = Scope(reader, network, demands, applications)
        if reader.errors:
            _check_other_analyses(root, scope, all(link.ends for link in network.links.values()))
            _check_units(reader)
            reader.stop_on_errors()
        return root, scope, log

    def _network(
        self, root: Value, layers: Sequence[Value], reader: Reader
    ) -> tuple[Network, OutageLog | None, TopologyRecords | None]:
        topology = root["topology"]
        try:
            imported = self._imported(topology, reader)
        except CaseError as error:
            raise CaseError(*reader.errors, *error.problems) from None
        before = len(reader.errors)
        tables = element_tables(layers, imported, reader)
        if len(reader.errors) > before:
            reader.stop_on_errors()
        log = None
        if "outages" in root.entries:
            # A stand-in, so that a log that cannot be read does not hide the faults in the elements.
            log = OutageLog("downtime", None, (), 0.0, {}, (), {}, ())
            with reader.gathering():
                log = self._log(
                    root["outages"], [name for table in tables.values() for name in table], reader
                )
        directed = topology["directed"].plain() if "directed" in topology.entries else None
        if directed is None:
            directed = bool(imported and imported.directed)
        if imported and not directed:
            reader.warnings += imported.if_undirected
        elements = ElementReader(
            tables, topology.get("defaults"), log, not imported or imported.geographic, reader
        )
        return elements.network(directed), log, imported

    def _imported(self, topology: Value, reader: Reader) -> TopologyRecords | None:
        file, catalog = topology.get("file"), topology.get("catalog")
        if file and catalog:
            raise refusal(catalog.head, "the topology has both 'file' and 'catalog'; keep one")
        if file:
            from netrel.importers.topology import read_topology

            path = reader.file(file)
            key, read = f"file {path}", partial(read_topology, path)
        elif catalog:
            from netrel.importers.catalog import read_catalog

            key, read = f"catalog {catalog.text}", partial(read_catalog, catalog.text, catalog.place)
        else:
            return None
        if key not in self.imports:
            self.imports[key] = read()
        reader.warnings += self.imports[key].warnings
        return self.imports[key]

    def _log(self, section: Value, names: Collection[str], reader: Reader) -> OutageLog:
        from netrel.case.outage_section import read_outage_section

        files = section["file"].one_or_many() if "file" in section.entries else ()
        key = f"{section.as_typed()} in {[file.place.file for file in files]}"
        log, known = self.logs.get(key, (None, frozenset()))
        # A scenario that deletes an element leaves the log as it was; one that adds may claim unknown rows.
        if log is None or (log.unknown_names and not known.issuperset(names)):
            log = read_outage_section(section, dict.fromkeys([*names, *sorted(known)]).keys(), reader)
            self.logs.setdefault(key, (log, frozenset(names)))
        return log

    def _varied(self, analysis: Analysis, layers: Sequence[Value], root: Value, network: Network) -> Analysis:
        def rebuild(layer: Value) -> tuple[Network, Question]:
            reader = Reader()
            varied, scope, _ = self._sections([*layers, layer], reader)
            question = read_analysis(analysis.name, varied["analyses"][analysis.name], scope).question
            _check_units(reader)
            reader.stop_on_errors()
            return scope.network, question

        values = root["analyses"][analysis.name]["vary"].one_or_many()
        return replace(
            analysis, vary=tuple(read_variation(value, root, network, analysis, rebuild) for value in values)
        )


def _check_other_analyses(root: Value, scope: Scope, links_are_sound: bool) -> None:
    """After a fault, also lists those of the analyses that do not merely follow from it."""
    declared = {
        key: len(root[key].entries) if key in root.entries else 0 for key in ("demands", "applications")
    }
    checkable = {"connectivity"}
    if len(scope.demands) == declared["demands"]:
        checkable |= {"capacity", "survivability"}
    if links_are_sound:
        checkable.add("dual-ring")
    for name, value in (root["analyses"].entries if "analyses" in root.entries else {}).items():
        if "evaluator" not in value.entries or value["evaluator"].text in checkable:
            with scope.reader.gathering():
                read_analysis(name, value, scope)


def _check_units(reader: Reader) -> None:
    if len(reader.capacities) == 2:
        (first, first_place), (second, place) = reader.capacities.values()
        message = f"'{second}' and '{first}' ({_short(first_place)}) mix a plain number with a unit"
        reader.error(place, f"{message}; give every capacity and amount a unit, or none")


def _short(place: Place) -> str:
    return f"line {place.line} of {place.file.name}"


def _sets_vary(layers: Sequence[Value], name: str) -> bool:
    sections = filter(None, (layer.get("analyses") for layer in layers))
    return any("vary" in section[name].entries for section in sections if name in section.entries)


def _sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
