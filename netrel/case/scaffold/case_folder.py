"""A folder with a first case and every file that it reads. Nothing is written unless all of it can be."""

import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from netrel.case.loader import load_case
from netrel.case.scaffold.case_text import OwnFiles, case_text
from netrel.model.problems import CaseError, Problem, input_error, listing
from netrel.runtime.shipped import shipped

CASE, SCHEMA = "case.yaml", "case.schema.json"
SCHEMA_LINE = f"# yaml-language-server: $schema={SCHEMA}\n"

Content = Path | str  # a file to copy, or text to write


@dataclass(frozen=True)
class WrittenCase:
    """Where the case is, what it assumes, and what loading it warns of."""

    path: Path
    assumptions: tuple[str, ...]
    warnings: tuple[Problem, ...]


def start_case(folder: Path, example: str | None, own: OwnFiles) -> WrittenCase:
    """Write a case into `folder`, from a shipped example or from the user's files."""
    if (example is None) == (own.topology is None and not own.logs):
        choice = "give either --example NAME, or --topology FILE and/or --outages FILE"
        raise input_error(None, f"{choice}; the examples are {listing(_examples(), 50)}")
    if own.topology is None and (own.traffic or own.instance):
        raise input_error(None, "--traffic and --instance go with a topology; add --topology FILE")
    assumptions: list[str] = []
    warnings: list[Problem] = []
    if example is None:
        files, assumptions = _own_files(folder, own)
        warnings = _load_for_warnings(files)
    else:
        files = _example_files(example)
    _write(folder, {SCHEMA: shipped("schemas") / SCHEMA, **files})
    return WrittenCase(folder / CASE, tuple(assumptions), tuple(warnings))


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped("cases").glob("*.yaml"))}


def _example_files(name: str) -> dict[str, Content]:
    path = _examples().get(name.removesuffix(".yaml"))
    if path is None:
        raise input_error(None, f"there is no example '{name}'; use one of {listing(_examples(), 50)}")
    files: dict[str, Content] = {}
    for file in load_case(path).inputs:
        source = path.parent / file
        files[CASE if source == path else file] = (
            _with_schema_line(source) if file.endswith(".yaml") else source
        )
    return files


def _with_schema_line(case: Path) -> str:
    text = case.read_text("utf-8")
    return SCHEMA_LINE + (text.partition("\n")[2] if text.startswith("# yaml-language-server") else text)


def _own_files(folder: Path, own: OwnFiles) -> tuple[dict[str, Content], list[str]]:
    own = replace(own, logs=list({log.resolve(): log for log in own.logs}.values()))
    copies: dict[Path, str] = {}
    for file in filter(None, [own.topology, *own.logs, own.traffic]):
        if not file.is_file():
            raise input_error(None, f"{file}: there is no such file; check the path")
        name = file.name
        while name.lower() in (CASE, SCHEMA, *map(str.lower, copies.values())):
            name = f"{len(copies) + 1}-{name}"
        copies.setdefault(file, name)
    text = case_text(folder.resolve().name or "Network", own, copies)
    files: dict[str, Content] = {name: file for file, name in copies.items()}
    files[CASE] = SCHEMA_LINE + "\n".join(text.lines) + "\n"
    return files, text.assumptions


def _load_for_warnings(files: Mapping[str, Content]) -> list[Problem]:
    """The case's warnings. Some faults of a file, such as a mix of units, only show in a whole case."""
    with tempfile.TemporaryDirectory() as scratch:
        _write(Path(scratch), files)
        try:
            return [_in_the_original(each, files) for each in load_case(Path(scratch) / CASE).warnings]
        except CaseError as error:
            raise CaseError(*(_in_the_original(problem, files) for problem in error.problems)) from None


def _in_the_original(problem: Problem, files: Mapping[str, Content]) -> Problem:
    original = files.get(problem.location.file.name) if problem.location else None
    location = (
        replace(problem.location, file=original) if problem.location and isinstance(original, Path) else None
    )
    return replace(problem, location=location)


def _write(folder: Path, files: Mapping[str, Content]) -> None:
    if folder.exists() and not folder.is_dir():
        raise input_error(None, f"{folder} is a file; name a folder")
    present = [name for name in files if (folder / name).exists() or (folder / name).is_symlink()]
    if clashes := [name for name in present if name == CASE or not _is_same(folder / name, files[name])]:
        raise input_error(
            None, f"{folder} already has {listing(clashes)}; nothing was written, so choose another folder"
        )
    for name, content in files.items():
        if name not in present:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, Path):
                shutil.copyfile(content, folder / name)
            else:
                (folder / name).write_text(content, "utf-8")


def _is_same(file: Path, content: Content) -> bool:
    wanted = content.read_bytes() if isinstance(content, Path) else content.encode()
    return file.is_file() and file.read_bytes() == wanted
