"""From a file to a frozen Case: read its layers, then build the base case and each scenario alike."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from netrel.case.maintenance import read_window
from netrel.case.plausibility import plausibility_warnings
from netrel.case.questions.analyses import read_analysis
from netrel.case.questions.new_links import with_new_links
from netrel.case.questions.variations import read_variation
from netrel.case.reading.file_cache import FileCache
from netrel.case.reading.layers import edits, read_layers, scenario_layers
from netrel.case.reading.reader import Reader, entries_of, file_remedy
from netrel.case.sections import read_sections
from netrel.importers.yaml_tree import Value
from netrel.model.case import Case
from netrel.model.network import Network
from netrel.model.problems import CaseError, Problem, input_error, listing, relative_name
from netrel.model.questions import Question


def load_case(path: Path) -> Case:
    """Reads and checks a case with its scenarios. Raises CaseError with every problem found."""
    if not path.is_file():
        raise input_error(None, f"{path}: there is no such case file; {file_remedy(path, 'check the path')}")
    files = FileCache()
    try:
        return _load(path, files)
    except CaseError as error:
        if not files.has_split_ends:
            raise
        # A case of format 1 may name whole ends, such as r1:Gi0/1, as its nodes.
        try:
            return _load(path, FileCache(keep_ends=True))
        except CaseError as other:
            raise min(error, other, key=lambda each: len(each.problems)) from None


def _load(path: Path, files: FileCache) -> Case:
    reader = Reader()
    layers = read_layers(path, reader)
    scenarios = scenario_layers(layers, reader)
    case = _case(path, layers, files, reader)
    built = {}
    for name, changes in scenarios.items():
        try:
            scenario = _case(path, layers, files, Reader(files=reader.files), changes)
            built[name] = _scenario(scenario, case, changes)
        except CaseError as error:
            for problem in error.problems:
                reader.error(problem.location, f"in the scenario '{name}', {problem.message}")
    reader.stop_on_errors()
    inputs = {relative_name(file, path.parent): _sha256(file) for file in dict.fromkeys(reader.files)}
    return replace(case, scenarios=built, inputs=inputs)


def _scenario(scenario: Case, base: Case, changes: Sequence[Value]) -> Case:
    warnings = [warning for warning in scenario.warnings if warning not in base.warnings]
    unproven = [
        name
        for name, element in scenario.network.elements.items()
        if element.failure_data.source == "outage-free" and name not in base.network.elements
    ]
    if unproven:
        message = f"what this scenario adds has no failure data and so never fails ({listing(unproven)})"
        warnings.append(Problem(None, f"{message}; give each an 'availability'"))
    typed = {key: text for layer in changes for key, text in edits(layer)}
    return replace(scenario, warnings=tuple(warnings), edits=typed)


def _case(
    path: Path, layers: Sequence[Value], files: FileCache, reader: Reader, changes: Sequence[Value] = ()
) -> Case:
    """The base case or, with `changes`, a scenario. A scenario varies only what it sets `vary` for."""
    layers = [*layers, *changes]
    sections = read_sections(layers, files, reader)
    root, scope = sections.root, sections.scope
    entries = entries_of(root, "analyses")
    analyses = {}
    for name, value in entries.items():
        with reader.gathering():
            analyses[name] = read_analysis(name, value, scope)
    maintenance = {}
    for name, value in entries_of(root, "maintenance").items():
        with reader.gathering():
            maintenance[name] = read_window(name, value, scope.network)
    reader.check_units()
    reader.stop_on_errors()

    for name, value in entries.items():
        rebuild = partial(_rebuilt, name, layers, files)
        if (plan := analyses[name].plan) and (new_links := value["plan"].get("new_links")):
            with reader.gathering():
                analyses[name] = replace(analyses[name], plan=with_new_links(plan, new_links, scope, rebuild))
        if "vary" in value.entries and (not changes or _sets_vary(changes, name)):
            with reader.gathering():
                variations = [
                    read_variation(each, root, scope.network, analyses[name], rebuild)
                    for each in value["vary"].one_or_many()
                ]
                analyses[name] = replace(analyses[name], vary=tuple(variations))
    reader.stop_on_errors()

    reader.warnings += plausibility_warnings(scope.network, analyses)
    case = Case(
        path,
        title="",
        description=root["description"].text.strip() if "description" in root.entries else None,
        network=scope.network,
        analyses=analyses,
        log=sections.log,
        maintenance=maintenance,
        warnings=tuple(dict.fromkeys(reader.warnings)),
    )
    return replace(case, title=root["title"].text if "title" in root.entries else case.name)


def _rebuilt(name: str, layers: Sequence[Value], files: FileCache, layer: Value) -> tuple[Network, Question]:
    """The network and the question of one analysis, with one more layer over the case."""
    reader = Reader()
    sections = read_sections([*layers, layer], files, reader)
    analysis = read_analysis(name, sections.root["analyses"][name], sections.scope)
    reader.check_units()
    reader.stop_on_errors()
    return sections.scope.network, analysis.question


def _sets_vary(layers: Sequence[Value], name: str) -> bool:
    sections = filter(None, (layer.get("analyses") for layer in layers))
    return any("vary" in section[name].entries for section in sections if name in section.entries)


def _sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
