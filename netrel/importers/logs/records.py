"""What an outage log holds, before its names are matched to elements. Each row is in exactly one place."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from netrel.importers.clock import NeedsKey, TimeParser, TimeRules
from netrel.importers.logs.rows import DOWN, IGNORED, NOT_A_ROW, OPEN, STATE, Rows, RowStore
from netrel.importers.tables import RowErrors
from netrel.model.problems import CaseError, Problem, SourceLocation

MAX_EXAMPLES = 4  # kept for each kind of warning

INLINE = "inline records"  # the format of those typed in the case, which are always mended and never skipped

_SKIP_REMEDY = "to skip and count such rows, set `skip_unreadable: true` under `outages`"


class Subject(NamedTuple):
    """What a row is about."""

    name: str
    device: str = ""  # that has the interface `name`
    detail: str = ""  # the problem, sensor or service of the host `name`
    far_end: str = ""  # of the link that starts at the node `name`
    # service: `detail` may be an element, but never stands for its host. sensor: it may be either.
    # pair: `device` and `name` are two columns that name one element together.
    kind: Literal["", "service", "sensor", "pair"] = ""

    def __str__(self) -> str:
        if self.far_end:
            return f"{self.name}--{self.far_end}"
        if self.kind == "service":
            return f"{self.name}:{self.detail}"
        return f"{self.device}:{self.name}" if self.device else self.name


@dataclass(frozen=True)
class LogRules:
    """The keys of the case's `outages` that say how to read a file."""

    times: TimeRules = field(default_factory=TimeRules)
    # By role, its header. The role "device" is the first of two columns that name the element.
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Mapping[str, Collection[str]] = field(default_factory=dict)  # column: values
    states: Mapping[str, Collection[str]] = field(default_factory=dict)  # down, up or unobserved: words
    messages: Mapping[str, Sequence[str]] = field(default_factory=dict)  # down or up: patterns
    skip_unreadable: bool = False


@dataclass
class RepeatedWarning:
    """The first warning of a kind, how often the kind came up, and what it was about."""

    first: Problem
    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, count: int, *examples: str) -> None:
        """Count more of the same kind."""
        self.count += count
        for example in examples:
            if example and len(self.examples) < MAX_EXAMPLES and example not in self.examples:
                self.examples.append(example)

    def summary(self) -> Problem:
        """One warning for them all."""
        if self.count < 2:
            return self.first
        others = f", such as {', '.join(self.examples[1:])}" if self.examples[1:] else ""
        return replace(self.first, message=f"{self.first.message} ({self.count - 1:,} more like it{others})")


@dataclass
class LogRecords:
    """The rows of one file.

    Each row belongs to a series: a subject and what was watched on it, such as an interface's line
    protocol. Each series keeps its own state.
    """

    file: Path
    format: str
    skips_unreadable: bool = False
    series: dict[tuple[Subject, str], int] = field(default_factory=dict)  # numbered from 0, in order
    periods: RowStore = field(default_factory=RowStore)  # rows with a start and an end
    events: RowStore = field(default_factory=RowStore)  # rows with one time
    scheduled: RowStore = field(default_factory=RowStore)  # events: scheduled down time starts, or is over
    quiet: Counter[int] = field(default_factory=Counter)  # by series: rows with no time, for no outage
    ignored: int = 0  # rows that are about something else, and are kept nowhere
    skipped: int = 0  # rows that could not be read
    lines: dict[Subject, int] = field(default_factory=dict)  # where each subject but a service is first named
    steps: dict[int, float] = field(default_factory=dict)  # by series: the seconds between its samples
    only_changes: bool = False  # a row is written only when a state changes, so a repeat shows a lost row
    is_in_order: bool = False  # of two events at one time, the earlier is known to be kept first
    first: float = math.inf  # the span of the times in rows that are kept nowhere else
    last: float = -math.inf
    columns: list[str] = field(default_factory=list)  # that `ignore` can name
    # For each column under `ignore`: the values in it, and whether each is left out.
    values: dict[str, dict[str, bool]] = field(default_factory=dict)
    name_column: str = ""
    columns_read: dict[str, str] = field(default_factory=dict)  # header: role
    columns_left_out: list[str] = field(default_factory=list)
    states: dict[str, str] = field(default_factory=dict)  # each state word, and how it was read
    parser: TimeParser | None = None  # which knows how the dates were read
    warnings: dict[str, RepeatedWarning] = field(default_factory=dict)  # by kind

    def __post_init__(self) -> None:
        self.errors = RowErrors(self.file)

    @property
    def rows(self) -> int:
        """How many rows the file has."""
        kept = sum(int(np.count_nonzero(rows.array["code"] & NOT_A_ROW == 0)) for rows in self.stores)
        return kept + self.quiet.total() + self.ignored + self.skipped

    @property
    def stores(self) -> tuple[RowStore, RowStore]:
        """The periods and the events."""
        return self.periods, self.events

    def span(self) -> tuple[float, float]:
        """The earliest and the latest time in any row; infinite if there is none."""
        first, last = self.first, self.last
        for rows in (store.array for store in self.stores if len(store.array)):
            first = min(first, float(rows["start"].min()))
            last = max(last, float(np.where(rows["end"] == OPEN, rows["start"], rows["end"]).max()))
        return first, last

    def first_downs(self) -> list[tuple[Subject, int]]:
        """For each series with a down that is not ignored: its subject, and the line of the first."""
        subjects = [subject for subject, _ in self.series]
        found: list[tuple[Subject, int]] = []
        for rows in (store.array for store in self.stores):
            downs = np.flatnonzero(rows["code"] & (STATE | IGNORED) == DOWN)
            series, first = np.unique(rows["series"][downs], return_index=True)
            found += zip(
                (subjects[each] for each in series), rows["line"][downs[first]].tolist(), strict=True
            )
        return found

    def outage_lengths(self) -> list[float]:
        """The seconds of each row that is an outage with a start and a later end."""
        rows = self.periods.array
        seconds = (rows["end"] - rows["start"])[rows["code"] & (STATE | IGNORED) == DOWN]
        return list(seconds[(seconds > 0) & (seconds < OPEN)].tolist())

    def events_in_order(self) -> Rows:
        """The events in the file's order, or its reverse where the newest row is first."""
        rows = self.events.array
        is_reversed = len(rows) and not self.is_in_order and rows["start"][0] > rows["start"][-1]
        return rows[::-1].copy() if is_reversed else rows

    def series_of(self, subject: Subject, watched: str, line: int) -> int:
        """The number of a series, which is added if it is new."""
        if subject.kind != "service":
            self.lines.setdefault(subject, line)
        return self.series.setdefault((subject, watched), len(self.series))

    def note_times(self, *times: float) -> None:
        """Extend the log's span to these times."""
        for time in times:
            if time < self.first:
                self.first = time
            if self.last < time < OPEN:
                self.last = time

    def warn(self, kind: str, line: int, message: str, example: str = "", count: int = 1) -> None:
        """Record a warning. Only the first of each kind is kept, with a count and a few examples."""
        if kind not in self.warnings:
            self.warnings[kind] = RepeatedWarning(Problem(SourceLocation(self.file, line), message))
        self.warnings[kind].add(count, example)

    def take_time_warnings(self, parser: TimeParser, line: int) -> None:
        """Move the parser's warnings here, placed at this line."""
        for kind, message in parser.warnings:
            self.warn(kind, line, message)
        parser.warnings.clear()

    def unreadable(self, line: int, error: ValueError | str, where: str = "") -> None:
        """Record a row that cannot be read. A missing case key stops the reading at once."""
        if isinstance(error, NeedsKey):
            problem = Problem(SourceLocation(self.file, line), f"{where}{error}")
            raise CaseError(*self.errors.problems, problem) from error
        if self.skips_unreadable:
            self.skipped += 1
            message = f"this row is skipped, so any down time in it is not counted: {where}{error}"
            self.warn("skipped", line, message, f"line {line}")
        else:
            remedy = "" if self.errors.problems or self.format == INLINE else f"; or, {_SKIP_REMEDY}"
            self.errors.add(line, f"{where}{error}{remedy}")

    def stop_on_errors(self) -> None:
        """Raise the rows' errors. Skipping most of a file is one too: its layout was misread."""
        self.errors.stop()
        if 2 * self.skipped > self.rows:
            first = self.warnings["skipped"].first
            message = f"{self.skipped:,} of {self.rows:,} rows cannot be read, which is too many to skip"
            reason = first.message.partition(": ")[2]
            raise CaseError(Problem(first.location, f"{message}; this is the first: {reason}"))
