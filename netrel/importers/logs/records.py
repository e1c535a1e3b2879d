"""What an outage log holds, before its names are matched to elements. Each row is in exactly one place."""

import math
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from netrel.importers.clock import NeedsKey, TimeParser, TimeRules
from netrel.importers.headings import folded, squeezed
from netrel.importers.tables import RowErrors
from netrel.model.problems import CaseError, Problem, SourceLocation

OPEN = math.inf  # the end of an outage that has none


class Subject(NamedTuple):
    """What a row is about."""

    name: str
    device: str = ""  # that has the interface `name`
    detail: str = ""  # the problem that the host `name` has
    far_end: str = ""  # of the link that starts at the node `name`

    def __str__(self) -> str:
        if self.far_end:
            return f"{self.name}--{self.far_end}"
        return f"{self.device}:{self.name}" if self.device else self.name


class Outages:
    """One subject's rows, as columns. Tuples would lie scattered in memory, and slow every later pass."""

    __slots__ = ("ends", "lines", "starts")

    def __init__(self) -> None:
        self.starts, self.ends, self.lines = array("d"), array("d"), array("I")

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[tuple[float, float, int]]:
        return zip(self.starts, self.ends, self.lines, strict=True)

    def add(self, start: float, end: float, line: int) -> None:
        """Append one outage."""
        self.starts.append(start)
        self.ends.append(end)
        self.lines.append(line)


class Event(NamedTuple):
    """A report that something is up or down at one moment."""

    time: float
    down: bool
    line: int
    is_row: bool = True  # False for one that is counted elsewhere
    is_change: bool = True  # False for a report of the standing state


@dataclass(frozen=True)
class LogRules:
    """The keys of the case's `outages` that say how to read a file."""

    times: TimeRules = field(default_factory=TimeRules)
    columns: Mapping[str, str] = field(default_factory=dict)  # role: header
    ignore: Mapping[str, Collection[str]] = field(default_factory=dict)  # column: values


@dataclass
class LogRecords:
    """The rows of one file, grouped by subject."""

    file: Path
    format: str
    outages: defaultdict[Subject, Outages] = field(default_factory=lambda: defaultdict(Outages))
    # By subject and by what was watched on it, such as an interface's line protocol. Each has its own state.
    events: defaultdict[tuple[Subject, str], list[Event]] = field(default_factory=lambda: defaultdict(list))
    quiet: Counter[Subject] = field(default_factory=Counter)  # rows that say there was no outage
    ignored: Counter[Subject | None] = field(default_factory=Counter)
    lines: dict[Subject, int] = field(default_factory=dict)  # where each subject is first named
    # The first down that explains a later up without being its pair, such as an ignored one.
    first_down: dict[Subject, float] = field(default_factory=dict)
    first: float = math.inf  # the span of the times in rows that are kept nowhere else
    last: float = -math.inf
    columns: list[str] = field(default_factory=list)  # that `ignore` can name
    # For each column under `ignore`: the values in it, and whether each is left out.
    values: dict[str, dict[str, bool]] = field(default_factory=dict)
    name_column: str = ""
    # The first of each kind, and a count.
    warnings: dict[str, tuple[Problem, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.errors = RowErrors(self.file)

    @property
    def rows(self) -> int:
        """How many rows the file has."""
        return sum(count for _, count in self.row_counts()) + self.ignored.total()

    def row_counts(self) -> Iterator[tuple[Subject, int]]:
        """Of the rows that are not ignored. A subject may come more than once."""
        yield from ((subject, len(outages)) for subject, outages in self.outages.items())
        for (subject, _), events in self.events.items():
            yield subject, sum(event.is_row for event in events)
        yield from self.quiet.items()

    @cached_property
    def newest_first(self) -> bool:
        """Whether the file lists its events in reverse order of time."""
        by_line = [
            (event.line, event.time) for events in self.events.values() for event in (events[0], events[-1])
        ]
        return bool(by_line) and min(by_line)[1] > max(by_line)[1]

    def warn(self, kind: str, line: int, message: str) -> None:
        """Record a warning. Only the first of each kind is kept, with a count."""
        problem, count = self.warnings.get(kind) or (Problem(SourceLocation(self.file, line), message), 0)
        self.warnings[kind] = problem, count + 1

    def take_time_warnings(self, clock: TimeParser, line: int) -> None:
        """Move the parser's warnings here, placed at this line."""
        for kind, message in clock.warnings:
            self.warn(kind, line, message)
        clock.warnings.clear()

    def unreadable(self, line: int, error: ValueError, where: str = "") -> None:
        """Record a row that cannot be read. A missing case key stops the reading at once."""
        if isinstance(error, NeedsKey):
            raise CaseError(
                *self.errors.problems, Problem(SourceLocation(self.file, line), f"{where}{error}")
            ) from error
        self.errors.add(line, f"{where}{error}")

    def note_times(self, *times: float) -> None:
        """Extend the log's span to these times."""
        for time in times:
            if time < self.first:
                self.first = time
            if self.last < time < OPEN:
                self.last = time

    def note_down(self, subject: Subject, time: float) -> None:
        """Record a down that is not kept as an event."""
        self.first_down[subject] = min(time, self.first_down.get(subject, time))

    def add_event(self, subject: Subject, watched: str, event: Event, ignored: bool) -> None:
        """Keep an event, or count it as ignored."""
        self.lines.setdefault(subject, event.line)
        if ignored:
            self.ignored[subject] += 1
            self.note_times(event.time)
            if event.down:
                self.note_down(subject, event.time)
                return
            # It still ends an outage that is not ignored, which would otherwise run on to the next one.
            event = event._replace(is_row=False, is_change=False)
        self.events[subject, watched].append(event)


def ignore_filter(
    rules: LogRules, columns: list[str], records: LogRecords
) -> Callable[[list[str]], bool] | None:
    """Whether `ignore` leaves a row out, or None where it names none of these columns."""
    tests = [
        (index, _matcher(values, records.values.setdefault(name, {})))
        for name, values in rules.ignore.items()
        for index, column in enumerate(columns)
        if squeezed(column) == squeezed(name)
    ]
    return (lambda cells: sum(test(cells[index]) for index, test in tests) > 0) if tests else None


def _matcher(values: Collection[str], seen: dict[str, bool]) -> Callable[[str], bool]:
    exact = {folded(value) for value in values}
    patterns = [value.replace("[", "[[]") for value in exact if re.search(r"[*?]", value)]

    def matches(cell: str) -> bool:
        if cell not in seen:
            name = folded(cell)
            seen[cell] = name in exact or any(fnmatchcase(name, pattern) for pattern in patterns)
        return seen[cell]

    return matches
