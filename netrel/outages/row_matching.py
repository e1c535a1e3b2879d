"""Sorts the rows of every file by the element that they are about."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from netrel.importers.headings import folded
from netrel.importers.logs.records import Event, LogRecords, Outages, Subject
from netrel.model.log import UnknownName
from netrel.model.problems import Problem, SourceLocation, input_error, listing, nearest
from netrel.outages.names import NO_NAME, Names

MAX_UNKNOWN_NAMES = 1000  # that are listed; all their rows are counted
MAX_SUGGESTIONS = 30

_A_PORT = re.compile(r"\bInterface .*: Link down")


@dataclass
class ElementRows:
    """The rows of every file that are about one element."""

    outages: list[tuple[LogRecords, Outages]] = field(default_factory=list)
    # By source: each interface or host keeps its own state, and may go on in the next file.
    events: dict[tuple[str, str], list[tuple[LogRecords, list[Event]]]] = field(default_factory=dict)
    first_down: dict[str, float] = field(default_factory=dict)  # of each interface or host


@dataclass
class Matched:
    """The rows by element, and those that name no known element."""

    elements: defaultdict[str, ElementRows] = field(default_factory=lambda: defaultdict(ElementRows))
    unknown: Counter[str] = field(default_factory=Counter)
    locations: dict[str, SourceLocation] = field(default_factory=dict)  # of each unknown name
    quiet: int = 0
    warnings: list[Problem] = field(default_factory=list)
    unknown_names: tuple[UnknownName, ...] = ()


def match_rows(logs: Sequence[LogRecords], names: Names, sole_element: str | None) -> Matched:
    """Group the rows by element. `sole_element` takes the rows that name none."""
    matched = Matched()
    for log in logs:
        meanings = _elements_of_subjects(log, names, sole_element, matched.warnings)
        for subject, count in log.row_counts():
            if meanings[subject] is None and count:
                name = str(subject) or NO_NAME
                matched.unknown[name] += count
                if name not in matched.locations and len(matched.locations) < 100 * MAX_UNKNOWN_NAMES:
                    matched.locations[name] = SourceLocation(log.file, log.lines[subject])
        rows = {
            subject: matched.elements[element] for subject, element in meanings.items() if element is not None
        }
        matched.quiet += sum(count for subject, count in log.quiet.items() if subject in rows)
        for subject, outages in log.outages.items():
            if subject in rows:
                rows[subject].outages.append((log, outages))
        for (subject, watched), events in log.events.items():
            if subject in rows:
                rows[subject].events.setdefault((folded(str(subject)), watched), []).append((log, events))
        for subject, time in log.first_down.items():
            if subject in rows:
                first_down, source = rows[subject].first_down, folded(str(subject))
                first_down[source] = min(time, first_down.get(source, time))
    if matched.unknown:
        _warn_of_unknown_names(matched, names, logs)
    return matched


def _elements_of_subjects(
    log: LogRecords, names: Names, sole: str | None, warnings: list[Problem]
) -> dict[Subject, str | None]:
    meanings = {subject: names.element_of(subject) for subject in log.lines}
    if sole is not None:
        named = list(dict.fromkeys(str(subject) for subject in meanings if subject.name))
        if any(meanings.values()):
            return {subject: element if subject.name else sole for subject, element in meanings.items()}
        if len(named) > 1:
            message = (
                f"`element` makes every row an outage of '{sole}', though the log names {listing(named, 4)}"
            )
            warnings.append(
                Problem(SourceLocation(log.file), f"{message}; to count only some, use `aliases`")
            )
        return dict.fromkeys(meanings, sole)
    if meanings and not any(subject.name or element for subject, element in meanings.items()):
        remedy = (
            "name its column under `outages.columns.element`, or set `outages.element` if it is all about one"
        )
        raise input_error(
            SourceLocation(log.file, min(log.lines.values())),
            f"this log does not say which element a row is about; {remedy}",
        )
    _warn_of_shared_interfaces(log, meanings, names, warnings)
    _warn_of_port_problems(log, meanings)
    return meanings


def _warn_of_port_problems(log: LogRecords, meanings: dict[Subject, str | None]) -> None:
    """Zabbix files a port's problem under its host, and a port does not take its host down."""
    for subject, outages in log.outages.items():
        element = meanings[subject]
        if (
            element
            and subject.detail
            and folded(element) == folded(subject.name)
            and _A_PORT.search(subject.detail)
        ):
            message = f"'{subject.detail}' counts as an outage of all of '{element}'"
            remedy = f"if it is a link's, map '{subject.name}:{subject.detail}' to that link under `aliases`"
            log.warn("port problem", outages.lines[0], f"{message}; {remedy}")


def _warn_of_shared_interfaces(
    log: LogRecords, meanings: dict[Subject, str | None], names: Names, warnings: list[Problem]
) -> None:
    devices: dict[str, list[Subject]] = defaultdict(list)
    for subject, element in meanings.items():
        if element and subject.device and names.needs_no_device(subject):
            devices[subject.name].append(subject)
    for name, same in devices.items():
        if len(same) > 1:
            message = (
                f"{name} is read as '{meanings[same[0]]}' on each of {listing(each.device for each in same)}"
            )
            remedy = f"if only one is meant, use the alias '{same[0]}'"
            warnings.append(Problem(SourceLocation(log.file, log.lines[same[1]]), f"{message}; {remedy}"))


def _warn_of_unknown_names(matched: Matched, names: Names, logs: Sequence[LogRecords]) -> None:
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
    if not matched.quiet and not any(rows.outages or rows.events for rows in matched.elements.values()):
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
