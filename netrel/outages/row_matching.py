"""Puts the rows of every file together, by the element that they are about."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from netrel.importers.headings import folded
from netrel.importers.logs.records import LogRecords, Subject
from netrel.importers.logs.rows import IGNORED, NOT_A_ROW, ROW, STATE, UP, Rows, concatenated
from netrel.model.log import UnknownName
from netrel.model.problems import Problem, SourceLocation, input_error, listing, nearest
from netrel.model.time_intervals import Indices
from netrel.outages.names import NO_NAME, Names

MAX_UNKNOWN_NAMES = 1000  # that are listed; all their rows are counted
MAX_SUGGESTIONS = 30
NO_ELEMENT = -1

_A_PORT = re.compile(r"\bInterface .*: Link down")

_Elements = dict[Subject, list[str]]  # of each subject in a file; none for one that is unknown


@dataclass
class Matched:
    """Every file's rows. A series that goes on in the next file keeps its number.

    A row that names several elements is there once for each, and is counted under the first.
    """

    logs: Sequence[LogRecords]
    periods: Rows = field(init=False)
    events: Rows = field(init=False)
    scheduled: Rows = field(init=False)
    elements: dict[str, int] = field(default_factory=dict)  # those that the log names, numbered
    element_of_series: Indices = field(init=False)  # NO_ELEMENT for an unknown name
    subject_of_series: Indices = field(init=False)  # the same for an interface's link and its line protocol
    steps: dict[int, float] = field(default_factory=dict)  # by series: the seconds between its samples
    unknown: Counter[str] = field(default_factory=Counter)
    locations: dict[str, SourceLocation] = field(default_factory=dict)  # of each unknown name
    quiet: int = 0
    ignored: int = 0
    warnings: list[Problem] = field(default_factory=list)
    unknown_names: tuple[UnknownName, ...] = ()

    def warn(self, kind: str, rows: Rows, message: str) -> None:
        """One warning for all these rows, at the first. {name} in the message stands for its element."""
        if len(rows):
            rows = rows[np.lexsort((rows["line"], rows["file"]))]
            names = list(self.elements)
            numbers = dict.fromkeys(self.element_of_series[rows["series"]].tolist())
            first, *others = (f"'{names[number]}'" for number in numbers)
            log = self.logs[rows["file"][0]]
            log.warn(kind, int(rows["line"][0]), message.replace("{name}", first), first, len(rows))
            log.warnings[kind].add(0, *others)


def match_rows(logs: Sequence[LogRecords], names: Names, sole_element: str | None) -> Matched:
    """Find each row's element. `sole_element` takes the rows that name none."""
    matched = Matched(logs)
    numbers: dict[tuple[int, str, str], int] = {}  # by element, subject and what was watched
    stores: tuple[list[Rows], ...] = [], [], []
    known_rows = 0
    for file, log in enumerate(logs):
        elements = _elements_of_subjects(log, names, sole_element, matched.warnings)
        known_rows += _count_rows(log, elements, matched)
        keys = {
            subject: _series_keys(subject, found, subject in log.lines, matched)
            for subject, found in elements.items()
        }
        targets = [
            [numbers.setdefault((*key, watched), len(numbers)) for key in keys[subject]]
            for subject, watched in log.series
        ]
        matched.steps |= {target: step for series, step in log.steps.items() for target in targets[series]}
        for store, rows in zip(
            stores, (log.periods.array, log.events_in_order(), log.scheduled.array), strict=True
        ):
            store.append(_renumbered(rows, targets, file))
    matched.periods, matched.events, matched.scheduled = map(concatenated, stores)
    subjects: dict[tuple[int, str], int] = {}
    matched.element_of_series = np.array([key[0] for key in numbers], dtype=np.intp)
    matched.subject_of_series = np.array(
        [subjects.setdefault(key[:2], len(subjects)) for key in numbers], np.intp
    )
    if matched.unknown:
        _warn_of_unknown_names(matched, names, logs, known_rows)
    return matched


def _series_keys(
    subject: Subject, elements: list[str], is_named: bool, matched: Matched
) -> list[tuple[int, str]]:
    if is_named or subject.kind:  # a host is not named by its scheduled down time alone
        for element in elements:
            matched.elements.setdefault(element, len(matched.elements))
    name = folded(str(subject))
    return [(matched.elements.get(element, NO_ELEMENT), name) for element in elements] or [(NO_ELEMENT, name)]


def _renumbered(rows: Rows, targets: list[list[int]], file: int) -> Rows:
    """The rows under their series' common numbers, with a copy for each further element."""
    counts = np.array(list(map(len, targets)), dtype=np.intp)
    flat = np.array([target for each in targets for target in each], dtype=np.intp)
    position = (np.cumsum(counts) - counts)[rows["series"]]
    if len(flat) == len(targets):
        rows = rows.view(np.uint8).copy().view(ROW)
    else:
        copies = counts[rows["series"]]
        rank = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
        rows, position = np.repeat(rows, copies), np.repeat(position, copies) + rank
        rows["code"][rank > 0] |= NOT_A_ROW
    rows["series"], rows["file"] = flat[position], file
    return rows


def _count_rows(log: LogRecords, elements: _Elements, matched: Matched) -> int:
    """Count the rows that are ignored, quiet or of an unknown name. Returns how many name an element."""
    counts = np.zeros(len(log.series), dtype=np.intp)
    for rows in (store.array for store in log.stores):
        flags = rows["code"] & (NOT_A_ROW | IGNORED)
        counts += np.bincount(rows["series"][flags == 0], minlength=len(counts))
        matched.ignored += int(np.count_nonzero(flags == IGNORED))
    matched.ignored += log.ignored
    # An ignored up still shows that the log is about this network.
    events, subjects = log.events.array, [subject for subject, _ in log.series]
    ups = np.unique(events["series"][events["code"] & (STATE | IGNORED) == UP | IGNORED])
    known = sum(1 for series in ups.tolist() if elements[subjects[series]])
    for series, ((subject, _), count) in enumerate(zip(log.series, counts.tolist(), strict=True)):
        count += log.quiet[series]
        if elements[subject]:
            known += count
            matched.quiet += log.quiet[series]
        elif subject.kind == "service":
            matched.ignored += count
        elif count:
            name = str(subject) or NO_NAME
            matched.unknown[name] += count
            if name not in matched.locations and len(matched.locations) < 100 * MAX_UNKNOWN_NAMES:
                matched.locations[name] = SourceLocation(log.file, log.lines[subject])
    return known


def _elements_of_subjects(
    log: LogRecords, names: Names, sole: str | None, warnings: list[Problem]
) -> _Elements:
    elements: _Elements = {}
    for subject in dict.fromkeys(subject for subject, _ in log.series):
        elements[subject], unknown = names.elements_of(subject)
        for name in unknown:
            message = f"this row counts for {listing(elements[subject], 4)}"
            message += f", but also names '{name}', which is no element"
            remedy = "correct it, or map it under `outages.aliases`"
            log.warn("partly unknown", log.lines.get(subject, 1), f"{message}; {remedy}", f"'{name}'")
    _warn_of_problems_misplaced(log, elements)
    own = {subject: elements[subject] for subject in log.lines}
    if sole is not None:
        named = list(dict.fromkeys(str(subject) for subject in own if subject.name))
        if any(own.values()):
            return elements | {subject: [sole] for subject in own if not subject.name}
        if len(named) > 1:
            message = (
                f"`element` makes every row an outage of '{sole}', though the log names {listing(named, 4)}"
            )
            warnings.append(
                Problem(SourceLocation(log.file), f"{message}; to count only some, use `aliases`")
            )
        return elements | {subject: [sole] for subject in own}
    if own and not any(subject.name or found for subject, found in own.items()):
        remedy = (
            "name its column under `outages.columns.element`, or set `outages.element` if it is all about one"
        )
        raise input_error(
            SourceLocation(log.file, min(log.lines.values())),
            f"this log does not say which element a row is about; {remedy}",
        )
    _warn_of_shared_interfaces(log, own, names)
    return elements


def _warn_of_problems_misplaced(log: LogRecords, elements: _Elements) -> None:
    """A link is often watched as a service or a problem of its router, and an alias must say so."""
    if not any(subject.detail for subject in elements):
        return
    lines = dict(reversed(log.first_downs()))
    for subject, line in sorted(lines.items(), key=lambda entry: entry[1]):
        found, both = elements[subject], f"'{subject.name}:{subject.detail}'"
        if subject.kind == "service" and not found:
            message = f"the service {both} fails here, and is left out"
            remedy = "if it watches a link, map it under `aliases`; if not, use `ignore: {service: ...}`"
            log.warn("service left out", line, f"{message}; {remedy}", both)
        elif found and folded(found[0]) == folded(subject.name) and _A_PORT.search(subject.detail):
            message = f"'{subject.detail}' counts as an outage of all of '{found[0]}'"
            remedy = f"if it is a link's, map {both} to that link under `aliases`"
            log.warn("port problem", line, f"{message}; {remedy}", both)


def _warn_of_shared_interfaces(log: LogRecords, elements: _Elements, names: Names) -> None:
    devices: dict[str, dict[str, Subject]] = defaultdict(dict)
    for subject, found in elements.items():
        if found and subject.device and names.needs_no_device(subject):
            devices[subject.name].setdefault(subject.device, subject)
    for name, same in devices.items():
        if len(same) > 1:
            first, second, *_ = same.values()
            message = f"{name} is read as '{elements[first][0]}' on each of {listing(same)}"
            remedy = f"if only one is meant, use the alias '{first}'"
            log.warn("shared interface", log.lines[second], f"{message}; {remedy}", name)


def _warn_of_unknown_names(
    matched: Matched, names: Names, logs: Sequence[LogRecords], known_rows: int
) -> None:
    matched.unknown_names = tuple(
        UnknownName(name, rows, _nearest(name, names) if rank < MAX_SUGGESTIONS else ())
        for rank, (name, rows) in enumerate(matched.unknown.most_common(MAX_UNKNOWN_NAMES))
    )
    shown = [
        f"'{each.name}'" + (f" (did you mean '{each.nearest[0]}'?)" if each.nearest else "")
        for each in matched.unknown_names[:10]
    ]
    more = len(matched.unknown) - len(shown)
    found = ", ".join(shown) + (f" and {more:,} more" if more else "")
    location = matched.locations.get(matched.unknown_names[0].name, SourceLocation(logs[0].file))
    remedy = "correct the names, or map them to elements under `outages.aliases`"
    if not known_rows:
        column = next((log.name_column for log in logs if log.file == location.file), "")
        hint = f"; if the column '{column}' is the wrong one, set `outages.columns.element`" if column else ""
        raise input_error(location, f"every row of the log names an unknown element: {found}; {remedy}{hint}")
    rows = matched.unknown.total()
    count = (
        "1 row names no known element and is" if rows == 1 else f"{rows:,} rows name no known element and are"
    )
    matched.warnings.append(Problem(location, f"{count} left out: {found}; {remedy}"))


def _nearest(name: str, names: Names) -> tuple[str, ...]:
    short = folded(name.partition(".")[0])  # a host without its domain
    same = [element for element in names.elements if folded(element) == short]
    return tuple(dict.fromkeys(same + nearest(name[:200], names.exact)))[:3]
