"""`netrel inspect`: how a log, a topology or a demand matrix is understood, with no case."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from netrel.cli.command_context import command_context
from netrel.cli.init import Instance, instance_as_option
from netrel.model.problems import CaseError, Problem, input_error

SHOWN_NAMES = 20

# What each reader says of a file in which it recognises nothing, as opposed to one with a fault.
_NOT_RECOGNISED = ("this is not an outage log", "this is not a demand matrix", "this is not a topology")
# Under these headers, rows of from and to are traffic and not links.
_TRAFFIC_HEADERS = ("amount", "demand", "demandvalue", "traffic", "volume", "load", "flow")
# A table with one of these is more likely a log, even if it reads as a list of links or of sites.
_LOG_HEADERS = ("start", "opened", "resolved", "duration", "timestamp", "time")


class Kind(StrEnum):
    """What a file can be read as."""

    LOG = "log"
    TOPOLOGY = "topology"
    MATRIX = "matrix"


@dataclass(frozen=True)
class _Reading:
    title: str
    facts: list[tuple[str, str]]
    warnings: Sequence[Problem]
    is_doubtful: bool = False  # the file reads this way, but another kind would fit it better


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An outage log, a topology or a demand matrix.")
    ],
    kind: Annotated[
        Kind | None, typer.Option("--as", help="What the file is, if it could be two things.")
    ] = None,
    instance: Instance = None,
) -> None:
    """Show how a file is understood: its format, the columns read and left out, and every warning."""
    from netrel.report.text import one_line

    with command_context(), instance_as_option():
        if not file.is_file():
            raise input_error(None, f"{file}: there is no such file; check the path")
        readers: dict[Kind, Callable[[], _Reading]] = {
            Kind.LOG: lambda: _log(file),
            Kind.MATRIX: lambda: _matrix(file),
            Kind.TOPOLOGY: lambda: _topology(file, instance),
        }
        kind = kind or (Kind.TOPOLOGY if instance else None)
        reading = readers[kind]() if kind else _best_reading(readers)
    width = max(len(label) for label, _ in reading.facts)
    typer.echo(f"{one_line(str(file))}: {reading.title}")
    for label, text in reading.facts:
        typer.echo(f"  {label:{width}}  {one_line(text)}")
    for warning in dict.fromkeys(reading.warnings):
        typer.echo(f"warning: {one_line(str(warning))}")


def _best_reading(readers: dict[Kind, Callable[[], _Reading]]) -> _Reading:
    """The first reading that fits. If none does, the errors of the readers that recognised the file."""
    doubtful: dict[Kind, _Reading] = {}
    failures: dict[Kind, Sequence[Problem]] = {}
    for kind, read in readers.items():
        try:
            reading = read()
        except CaseError as error:
            failures[kind] = error.problems
            continue
        if not reading.is_doubtful:
            return reading
        doubtful[kind] = reading
    recognised = {
        kind: each for kind, each in failures.items() if not each[0].message.startswith(_NOT_RECOGNISED)
    }
    if doubtful and not recognised:
        return doubtful.get(Kind.TOPOLOGY) or doubtful[Kind.MATRIX]
    if not recognised:
        raise _unrecognised(failures[Kind.LOG][0])
    # The reader with the fewest complaints is likeliest to be the right one, so it comes first.
    # From and To are more often a link's ends than times.
    ranked = sorted(recognised.items(), key=lambda item: (len(item[1]), item[0] is not Kind.TOPOLOGY))
    by_problems = {tuple(problems): kind for kind, problems in ranked}
    # Almost any table of names and numbers passes for a matrix, so its errors say what it was taken for.
    if len(by_problems) == 1 and list(recognised) != [Kind.MATRIX]:
        raise CaseError(*next(iter(by_problems)))
    raise CaseError(
        *(
            Problem(each.location, f"as a {kind}, {each.message}")
            for rank, (problems, kind) in enumerate(by_problems.items())
            for each in (problems[:1] if rank else problems)
        )
    )


def _unrecognised(problem: Problem) -> CaseError:
    """One message in place of each reader's, which would all list the same header."""
    found = problem.message.partition(": ")[2].rpartition("; a table needs")[0]
    message = f"this is not an outage log, a topology or a demand matrix that is read: {found}"
    remedy = "`--as log`, `--as topology` or `--as matrix` says what each needs"
    return input_error(problem.location, f"{message}; {remedy}")


def _log(file: Path) -> _Reading:
    from netrel.outages.describe import describe_log

    log = describe_log(file)
    facts = [("Format", log.format), *log.facts, ("Names", f"{len(log.subjects):,}, most down time first")]
    for subject in log.subjects[:SHOWN_NAMES]:
        outages = f"{subject.outages:,} outage{'' if subject.outages == 1 else 's'}"
        facts.append(("", f"{subject.name}: {outages}, {subject.downtime_minutes:,.1f} min"))
    if len(log.subjects) > SHOWN_NAMES:
        facts.append(("", f"and {len(log.subjects) - SHOWN_NAMES:,} more"))
    return _Reading("an outage log", facts, log.warnings)


def _topology(file: Path, instance: str | None) -> _Reading:
    from netrel.importers.file_summary import refused_values, topology_facts
    from netrel.importers.headings import heading
    from netrel.importers.topology import read_topology

    topology = read_topology(file, instance)
    warnings = topology.warnings + (() if topology.directed else topology.if_undirected)
    is_doubtful = any(
        heading(use.name).stem in (*_TRAFFIC_HEADERS, *_LOG_HEADERS) for use in topology.columns
    )
    return _Reading(
        "a topology", topology_facts(topology), [*warnings, *refused_values(topology)], is_doubtful
    )


def _matrix(file: Path) -> _Reading:
    from netrel.importers.file_summary import matrix_facts
    from netrel.importers.headings import heading
    from netrel.importers.matrix import read_matrix_records
    from netrel.importers.tables import Source

    source = Source(file, [])
    matrix = read_matrix_records(source)
    amounts = [heading(use.name).stem for use in matrix.columns if use.meaning == "amount"]
    is_doubtful = any(name not in _TRAFFIC_HEADERS for name in amounts)
    return _Reading("a demand matrix", matrix_facts(matrix), source.warnings, is_doubtful)
