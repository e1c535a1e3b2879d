"""What a table's row is about and what it says, apart from its times. Each distinct row is judged once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netrel.importers.headings import is_blank, squeezed
from netrel.importers.logs import column_names
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.records import LogRecords, Subject
from netrel.importers.logs.rows import DOWN, IGNORED, QUALIFIED, STANDING, STARTED, UNOBSERVED, UP
from netrel.importers.logs.state_words import Meaning, StateWords, states_remedy
from netrel.importers.logs.survey import Survey
from netrel.importers.table_rows import Batch
from netrel.model.problems import SourceLocation, input_error, listing
from netrel.model.time_intervals import Indices

MAX_STATE_WORDS = 30  # that are listed. A column with more, and none that is known, holds free text.

# In place of a row's code.
NOT_A_STATE, NO_STATE, NOT_UNDERSTOOD = -1, -2, -3

_AS_EVENT = {
    Meaning.DOWN: DOWN,
    Meaning.OPENED: DOWN,
    Meaning.STILL_OPEN: DOWN | STANDING,
    Meaning.UP: UP,
    Meaning.CLOSED: UP,
    Meaning.DEGRADED: UP | QUALIFIED | STANDING,
    Meaning.STARTED: UP | STARTED | STANDING,
    Meaning.UNOBSERVED: UNOBSERVED,
    Meaning.SCHEDULED: UNOBSERVED,
    Meaning.OTHER: NOT_A_STATE,
}
_FLAGS = {"1": UP, "true": UP, "yes": UP, "0": DOWN, "2": DOWN, "false": DOWN, "no": DOWN}
# The other entries of Icinga's history, which carry a state that they do not change.
_NOT_A_CHANGE = ("notif", "comment", "ack", "dt", "downtime", "flapping")
_READ_AS = {UP: "up", DOWN: "down", UNOBSERVED: "not observed"}
_PLANNED = re.compile(r"(?<!un-)(?<!not )(?<!non-)\b(?:planned|scheduled|maintenance|wartung|geplant)", re.I)
_NO_OUTAGE = re.compile(
    r"degrad|duplicate|false (?:alarm|positive)|^cancel+ed$|\bno (?:impact|outage|fault found|trouble found)"
    r"|\bno[nt].service|packet loss|latency|^slow",
    re.I,
)


class RowMeaning(NamedTuple):
    """A row's series and its code, or NOT_A_STATE, NO_STATE or NOT_UNDERSTOOD."""

    series: int
    code: int
    subject: Subject


class _Note(NamedTuple):
    kind: str
    word: str
    message: str


@dataclass
class _Group:
    meaning: RowMeaning
    line: int  # of its first row
    notes: list[_Note]
    rows: int = 0


class RowMeanings:
    """Classifies the rows of one table, and afterwards warns of the words that it was unsure of."""

    def __init__(self, survey: Survey, records: LogRecords) -> None:
        layout, table = survey.layout, survey.table
        self.survey, self.layout, self.header, self.records = survey, layout, table.header, records
        self.is_events = survey.kind == "events"
        is_monitored = self.is_events or survey.has_up_periods
        self.check = layout.check if is_monitored and layout.problem is None else layout.problem
        self.state = None if survey.kind == "shares" else layout.state
        names = (layout.name, *layout.more_names, layout.device, layout.far_end, self.check)
        self.subject_columns = [column for column in names if column is not None]
        taken = {*self.subject_columns, layout.state or 0, layout.state_type or 0}
        taken |= {at for cell in (layout.time, layout.start, layout.end) if cell for at in cell.columns}
        self.watched = survey.column_of_checks(self.subject_columns, taken) if self.is_events else None
        others = (self.state, layout.state_type, self.watched)
        self.key_columns = self.subject_columns + [column for column in others if column is not None]
        self.is_ignored = IgnoreFilter(survey.rules, table.header, records)
        self.service_words = StateWords(
            survey.rules.states, layout.export.service_states or layout.export.states
        )
        self.groups: list[_Group] = []
        self._group_of: dict[object, int] = {}

    def groups_of(self, batch: Batch) -> Indices:
        """For each row, its index in `groups`."""
        ignored = self.is_ignored.of_columns(batch.columns) if self.is_ignored else [False] * len(batch.lines)
        categories = [(at, self._doubtful_cells(at, batch.columns[at])) for at in self.layout.categories]
        doubtful = [(at, cells) for at, cells in categories if cells]
        parts: list[Sequence[object]] = [batch.columns[at] for at in self.key_columns]
        parts += [ignored] if self.is_ignored or not parts else []
        parts += [[cell in cells and (at, cell) for cell in batch.columns[at]] for at, cells in doubtful]
        keys = parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
        found = list(map(self._group_of.get, keys))
        if None in found:
            for index, key in enumerate(keys):
                if key not in self._group_of:
                    self._group_of[key] = len(self.groups)
                    marked = [at for at, cells in doubtful if batch.columns[at][index] in cells]
                    self.groups.append(
                        self._group(batch.lines[index], batch.row(index), ignored[index], marked)
                    )
            found = list(map(self._group_of.get, keys))
        return np.array(found, dtype=np.intp)

    def report(self) -> None:
        """One warning for each kind of doubt. An event's state that is not understood is an error."""
        unknown: dict[str, int] = {}
        for group in (group for group in self.groups if group.rows):
            for kind, word, message in group.notes:
                if kind == "unknown state":
                    unknown.setdefault(word, group.line)
                else:
                    self.records.warn(kind, group.line, message, word and f"'{word}'", group.rows)
        if self.watched is not None:
            message = f"each value in the column '{self.header[self.watched]}' keeps its own state"
            remedy = "if another column tells a host's checks apart, name it under `columns: {check: ...}`"
            self.records.warn("checks", self.survey.table.line, f"{message}; {remedy}")
        if not unknown:
            return
        words, line = listing((f"'{word[:40]}'" for word in unknown), 8), min(unknown.values())
        what = f"the state {words} is" if len(unknown) == 1 else f"the states {words} are"
        if self.is_events:
            remedy = f"{states_remedy(unknown)}, or leave such rows out with `ignore`"
            raise input_error(
                SourceLocation(self.records.file, line), f"{what} neither up nor down; {remedy}"
            )
        if len(unknown) <= MAX_STATE_WORDS or len(self.survey.meanings) > 1:
            message = f"{what} not understood, and such rows count as outages"
            self.records.warn("unknown state", line, f"{message}; {states_remedy(unknown)}")

    def _doubtful_cells(self, column: int, cells: Sequence[str]) -> set[str]:
        """Those that say an outage was planned, or was none."""
        says: Callable[[str], object] = _PLANNED.search
        if squeezed(self.header[column]) in column_names.PLANNED_FLAG:
            return {
                cell for cell in set(cells) if cell.lower() in ("1", "true", "yes", "y", "x") or says(cell)
            }
        return {cell for cell in set(cells) if says(cell) or _NO_OUTAGE.search(cell)}

    def _group(self, line: int, cells: list[str], ignored: bool, marked: list[int]) -> _Group:
        subject = self._subject(cells)
        watched = subject.detail.lower() + ("" if self.watched is None else f"\0{cells[self.watched]}")
        notes: list[_Note] = []
        code = DOWN if self.state is None else self._code(cells[self.state], bool(subject.detail), notes)
        state_type = "" if self.layout.state_type is None else squeezed(cells[self.layout.state_type])
        if self.is_events and state_type.startswith(_NOT_A_CHANGE):
            code, notes = NOT_A_STATE, []
        elif state_type in ("soft", "softstate", "0"):
            # A soft problem is still being rechecked, but a soft recovery ends a hard problem.
            code = UP | STANDING | QUALIFIED if code == UP else NOT_A_STATE
        if ignored:
            code, notes = NOT_A_STATE if code < 0 else code | IGNORED, []
        elif code == DOWN:
            notes += [self._category_note(column, cells[column]) for column in marked[:1]]
        return _Group(RowMeaning(self.records.series_of(subject, watched, line), code, subject), line, notes)

    def _subject(self, cells: list[str]) -> Subject:
        layout = self.layout
        name, device, detail, far_end = (
            "" if column is None else cells[column]
            for column in (layout.name, layout.device, self.check, layout.far_end)
        )
        name = "|".join(filter(None, [name, *(cells[column] for column in layout.more_names)]))
        if device and is_blank(name):  # about the device itself
            name, device = device, ""
        return Subject(name, device, detail, far_end, layout.kind)

    def _code(self, word: str, is_service: bool, notes: list[_Note]) -> int:
        words = self.service_words if is_service else self.survey.words
        meaning = words.meaning(word)
        if words.given(word):
            code = _AS_EVENT[meaning]
        elif self.is_events:
            code = self._event_code(word, meaning, notes)
        else:
            code = self._period_code(word, meaning, notes)
        read_as = meaning.value if code < 0 else _READ_AS[code & (DOWN | UNOBSERVED)]
        if word and len(self.records.states) < MAX_STATE_WORDS:
            is_guess = any(note.kind == "unknown state" for note in notes) and code >= 0
            self.records.states.setdefault(word[:100], f"{read_as} (not understood)" if is_guess else read_as)
        if meaning in (Meaning.DEGRADED, Meaning.SCHEDULED):
            what = "is scheduled down time, and " if meaning is Meaning.SCHEDULED else ""
            remedy = (
                f"to change that, list it under `outages.states` or `ignore: {{{self._state_header}: ...}}`"
            )
            notes.append(_Note(meaning.name, word, f"'{word}' {what}counts as {read_as}; {remedy}"))
        return code

    def _event_code(self, word: str, meaning: Meaning, notes: list[_Note]) -> int:
        if squeezed(word) == "started" and self.survey.meanings & {Meaning.UP, Meaning.DOWN}:
            meaning = Meaning.STARTED  # beside up and down, it is the monitor that started
        if meaning is Meaning.DOWN and "acknowledged" in word.lower():
            meaning = Meaning.STILL_OPEN
        if meaning in _AS_EVENT:
            return _AS_EVENT[meaning]
        word = word.removesuffix(".0")
        if word.lower() in _FLAGS:
            if word.isdigit():
                message = "the state 1 is read as up, and 0 or 2 as down; list them under `states` to be sure"
                notes.append(_Note("digits", "", message))
            return _FLAGS[word.lower()]
        if is_blank(word):
            return NO_STATE
        notes.append(_Note("unknown state", word, ""))
        return NOT_UNDERSTOOD

    def _period_code(self, word: str, meaning: Meaning, notes: list[_Note]) -> int:
        survey = self.survey
        if meaning is Meaning.UP:
            return UP if survey.is_timeline else self._lone_up_code(word, notes)
        if meaning is Meaning.UNOBSERVED and not survey.lists_outages:
            return UNOBSERVED
        if survey.has_up_periods:
            if meaning in (Meaning.DEGRADED, Meaning.STARTED, Meaning.SCHEDULED):
                return UNOBSERVED if meaning is Meaning.SCHEDULED else UP
            if is_blank(word):  # Checkmk's N/A
                return UNOBSERVED
        if meaning is Meaning.OTHER:
            return NOT_A_STATE
        is_unexpected = meaning in (Meaning.UNKNOWN, Meaning.STARTED, Meaning.UNOBSERVED)
        if is_unexpected and not is_blank(word) and squeezed(word) != "pending":  # as a ticket may be
            notes.append(_Note("unknown state", word, ""))
        return DOWN

    def _lone_up_code(self, word: str, notes: list[_Note]) -> int:
        """In a table that is no timeline, "up" may be how an outage stands today, and not how it was then."""
        if word.lower() != "ok":
            remedy = f"if it is none, use `ignore: {{{self._state_header}: ['{word}']}}`"
            notes.append(
                _Note("up", word, f"this row says '{word}', and still counts as an outage; {remedy}")
            )
        elif not self.survey.lists_outages:  # there, OK marks a problem that is over
            remedy = f"if it is an outage that is over, set `states: {{down: ['{word}']}}`"
            notes.append(_Note("ok", word, f"this row says '{word}', so it is no outage; {remedy}"))
            return UP | QUALIFIED
        return DOWN

    @property
    def _state_header(self) -> str:
        return self.header[self.state or 0]

    def _category_note(self, column: int, cell: str) -> _Note:
        title = self.header[column]
        is_planned = _PLANNED.search(cell) or not _NO_OUTAGE.search(cell)
        what = "looks like scheduled down time" if is_planned else "may be no outage"
        message = f"this row {what} ({title}: {cell[:60]}), and counts as down"
        remedy = f"to leave it out, use `ignore: {{{title}: ['{cell[:60]}']}}`"
        return _Note("scheduled" if is_planned else "no outage", cell[:60], f"{message}; {remedy}")
