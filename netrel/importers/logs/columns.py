"""Which column of an outage table holds what."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Literal

from netrel.importers.headings import find_column, folded, heading, is_blank, squeezed
from netrel.importers.link_ends import end_columns
from netrel.importers.logs import column_names as names
from netrel.importers.logs.exports import Export, export_of
from netrel.importers.table_rows import Batch
from netrel.importers.time_columns import shapes_of
from netrel.importers.zones import abbreviated_offset, named_zone

Moment = tuple[int | None, int | None]  # the columns of a date and of its time

BARE_TIME = re.compile(r"[0-9]{1,2}(?::[0-9]{2}|\s*[AaPp][Mm]|[.h][0-9]{2}$)")
_HAS_ZONE = re.compile(r":[0-9]{2}(?:[.,][0-9]+)?(?:\s*[AaPp][Mm])?\s*(?![AaPp][Mm]\b)[-+A-Za-z]")
# What an API wraps around a field: labels.instance, fields.status.name, cmdb_ci.display_value.
_WRAPPING = re.compile(
    r"^(?:labels|fields|_source|attributes|attrs|result|metric_set)\.|\.(?:name|display_value|summary|state)$"
)
_SUBJECT = re.compile(
    r"^(?:service|ticket|case|fault|alarm|alert|incident|problem|event|outage|impact|circuit|link|trouble)"
    r"[ _.-]*(?!(?:name|id)$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class TimeCell:
    """A time in a row. Its date, its time of day and its zone may each have a column."""

    columns: tuple[int, ...]  # the main one first
    of: Callable[[list[str]], str]
    of_columns: Callable[[Batch], Sequence[str] | None] | None = None  # the same, if all rows are ordinary

    def of_batch(self, batch: Batch) -> Sequence[str]:
        """The time of each row."""
        return (self.of_columns and self.of_columns(batch)) or [self.of(row) for _, row in batch.rows()]


@dataclass(frozen=True)
class Layout:
    """The columns of each role, by index. Which of them are read depends on what the rows hold."""

    export: Export
    start: TimeCell | None
    end: TimeCell | None
    later_end: TimeCell | None  # such as Closed, for a row whose Resolved is empty
    time: TimeCell | None
    end_time: int | None  # where the end has no date column but the start's
    duration: int | None
    state: int | None
    state_type: int | None
    last_change: TimeCell | None  # of a ticket, which may be all that shows when it was closed
    message: int | None
    name: int | None
    more_names: tuple[int, ...]  # with the same header as `name`, as Jira writes a list
    device: int | None  # that has the interface in `name`
    far_end: int | None  # of the link that starts at `name`
    kind: Literal["", "sensor", "pair"]
    check: int | None  # of events: what was watched on the host in `name`
    problem: int | None  # of outages: which problem that host had
    share: int | None  # that may hold a period's down or up time in percent
    coverage: int | None
    categories: tuple[int, ...]

    @property
    def has_outages(self) -> bool:
        """Whether a row can give a start and an end."""
        given = [self.start or self.time, self.end, self.duration]
        return sum(each is not None for each in given) > 1

    @property
    def has_events(self) -> bool:
        """Whether a row can give a time and a state."""
        return bool(self.time or self.start) and (self.state is not None or self.message is not None)


def layout_of(header: list[str], given: Mapping[str, str], loosely: bool = False) -> Layout:
    """Find each role's column. `given` is the case's `columns`; a name that this header lacks is skipped.

    `loosely` also finds a header after a word such as Service or Ticket, as in "Service Restored".
    """
    columns = _Columns(header, given, loosely)
    export = columns.export
    keys = [heading(name).stem for name in header]
    share = find_column(header, names.DOWN_SHARE + names.UP_SHARE)
    if share is not None and heading(header[share]).unit == "%":
        columns.choose("share", share)
    if "downtime" in keys and "uptime" not in keys and not _is_down_time_a_start(header, keys):
        columns.choose("duration", keys.index("downtime"))
    start = columns.moment("start", names.STARTS)
    has_start = start != (None, None)
    # A duration that the case names is not overruled by an end that only looks like one.
    ends = () if "duration" in given else names.ENDS + names.PAIRED_ENDS * has_start
    end = columns.moment("end", ends)
    if ends and has_start and end == (None, None):
        end = None, columns.take(names.OTHER_ENDS)
    date, time = columns.take(names.DATE), columns.take(names.TIME, "time")
    zone = columns.take(("timezone", "tz"))
    name, device, far_end = columns.names()
    duration = columns.take(names.DURATION, "duration")
    problem = columns.chosen.get("check", columns.chosen.get("problem"))
    problem = _zabbix_problem(header, columns, start, end, name) if problem is None else problem
    check = columns.take(names.CHECK, "check")
    is_problem = check is not None and squeezed(columns.short[check]) in names.PROBLEM
    start_date = date if start[0] is None else start[0]
    shares_date = end[0] is None and end[1] is not None and start_date is not None
    state = columns.take(names.STATE, "state")
    later_end = None if "end" in given or end == (None, None) else columns.moment("later end", ("closed",))
    return Layout(
        export=export,
        start=_time_cell(header, (start_date, start[1]), zone) if has_start else None,
        end=_time_cell(header, (start_date, end[1]) if shares_date else end, zone, shares_date),
        later_end=later_end and _time_cell(header, later_end, zone),
        time=_time_cell(header, (date, time), zone),
        end_time=end[1] if shares_date else None,
        duration=duration,
        state=state,
        state_type=columns.take(names.STATE_TYPE, "state type"),
        last_change=_time_cell(header, columns.moment("last change", names.LAST_CHANGES), zone),
        message=columns.take(names.MESSAGE + names.OTHER_MESSAGES, "message"),
        name=name,
        more_names=() if name is None else tuple(columns.repeats_of(name)),
        device=device,
        far_end=far_end,
        kind="pair" if "device" in columns.chosen else "sensor" if columns.has_sensors else "",
        check=check,
        problem=check if problem is None and is_problem else problem,
        share=share,
        coverage=columns.take(names.COVERAGE),
        categories=columns.all_named(names.CATEGORY + names.PLANNED_FLAG),
    )


def _zabbix_problem(
    header: list[str], columns: "_Columns", start: Moment, end: Moment, name: int | None
) -> int | None:
    """In any language, Zabbix writes Time, Recovery time, Status, Host and Problem in this order."""
    if "recoverytime" in map(squeezed, header):
        return columns.take(("problem",))
    if name is None or not {"start", "time", "end"} & columns.chosen.keys():
        return None
    begins = start[1] if start[1] is not None else columns.chosen.get("time")
    is_in_order = (begins, end[1]) == (name - 3, name - 2) and len(header) > name + 2
    if is_in_order and (name == 4 or not header[name].isascii()):
        return name + 1
    return columns.take(names.ZABBIX_PROBLEM) if is_in_order or not "".join(header).isascii() else None


def _is_down_time_a_start(header: list[str], keys: list[str]) -> bool:
    """`Down time` says when, not how long, if it has no unit and nothing else could be the start."""
    index = keys.index("downtime")
    others = _Columns(header, {})
    others.choose("duration", index)
    has_start = others.moment("start", names.STARTS) != (None, None) or others.take(names.TIME) is not None
    has_end = others.moment("end", names.ENDS) != (None, None)
    return has_end and not has_start and not heading(header[index]).unit


def column_named(header: list[str], name: str) -> int | None:
    """The index of the column with this name: exactly, or else ignoring case and punctuation."""
    for same in (str, folded, squeezed):
        if same(name) and same(name) in (cells := [same(cell) for cell in header]):
            return cells.index(same(name))
    return None


class _Columns:
    """Hands each column out once: first those that the case names, then those of a known export."""

    def __init__(self, header: list[str], given: Mapping[str, str], loosely: bool = False) -> None:
        self.header = header
        self.short = [_WRAPPING.sub("", name) for name in header]
        nested = {
            name.rpartition(".")[0] for name, short in zip(header, self.short, strict=True) if name != short
        }
        # An object that is null in some records leaves an empty column under its own name. PRTG repeats
        # each column as (RAW).
        self.free = ["" if name in nested or name.endswith("(RAW)") else name for name in header]
        self.chosen: dict[str, int] = {}
        for role, name in given.items():
            if (index := column_named(header, name)) is not None and index not in self.chosen.values():
                self.chosen[role], self.free[index] = index, ""
        self.export = export_of([*header, *self.short])
        if loosely:
            self.short = [_SUBJECT.sub("", name) for name in self.short]
        self.has_sensors = self.export.has_sensors and "element" not in self.chosen
        for role, listed in self.export.roles.items():
            if (index := self._find(listed.split())) is not None:
                self.choose(role, index)

    def choose(self, role: str, index: int) -> None:
        if role not in self.chosen and self.free[index]:
            self.chosen[role], self.free[index] = index, ""

    def take(self, wanted: Sequence[str], role: str = "") -> int | None:
        index = self.chosen[role] if role in self.chosen else self._find(wanted)
        if index is not None:
            self.free[index] = ""
        return index

    def _find(self, wanted: Sequence[str]) -> int | None:
        index = find_column(self.free, wanted)
        if index is None and self.short != self.header:
            return find_column(
                [free and short for free, short in zip(self.free, self.short, strict=True)], wanted
            )
        return index

    def all_named(self, wanted: Sequence[str]) -> tuple[int, ...]:
        return tuple(at for at, name in enumerate(self.short) if self.free[at] and squeezed(name) in wanted)

    def repeats_of(self, index: int) -> list[int]:
        return [at for at, name in enumerate(self.free) if at != index and name == self.header[index]]

    def moment(self, role: str, words: tuple[str, ...]) -> Moment:
        if role in self.chosen:
            index = self.chosen[role]
            key = heading(self.header[index]).key
            if "date" in key and (time := self.take((key.replace("date", "time"),))) is not None:
                return index, time
            return self.take((key.replace("time", "date"),)), index
        if "time" in self.chosen and (role == "start" or "state" in self.chosen):
            return None, None
        present = "".join(map(squeezed, self.free))
        for word in (word for word in words if word in present):
            time = self.take([form.format(word) for form in names.TIME_FORMS])
            date = self.take([form.format(word) for form in names.DATE_FORMS])
            if (date, time) != (None, None):
                return date, time
        return None, None

    def names(self) -> tuple[int | None, int | None, int | None]:
        """The column that names the element; that of an interface's device; that of a link's far end."""
        if (element := self.take(names.ELEMENT, "element")) is not None:
            return element, self.chosen.get("device"), None
        device, interface = self.take(names.DEVICE), self.take(names.INTERFACE)
        if interface is not None:
            if device is None and self.short != self.header:
                device = self.take(("instance",))  # as Prometheus labels an interface's device
            return interface, device, None
        if device is None and (ends := end_columns(self.free)):
            return ends[0], None, ends[1]
        return self.take(names.OTHER_NAMES) if device is None else device, None, None


def _time_cell(
    header: list[str], moment: Moment, zone: int | None, borrowed: bool = False
) -> TimeCell | None:
    """`borrowed` says that the date is the start's, so that it says nothing where the time is blank."""
    date, time = moment
    main = date if time is None else time
    if main is None:
        return None
    unit = heading(header[main]).unit
    is_zone = named_zone(unit) or abbreviated_offset(unit) is not None
    stated = unit if is_zone else ""  # as in "Start (UTC)"
    if None in moment and zone is None and not stated:
        return TimeCell((main,), itemgetter(main), lambda batch: batch.columns[main])

    def cell(cells: list[str]) -> str:
        text = cells[main]
        if date is not None and time is not None:
            if BARE_TIME.match(text):
                text = f"{cells[date].removesuffix(' 00:00:00')} {text}"
            elif is_blank(text) and not borrowed and not is_blank(cells[date]):
                text = cells[date] if ":" in cells[date] else f"{cells[date]} (no time)"
        suffix = stated or ("" if zone is None else cells[zone])
        return f"{text} {suffix}" if suffix and ":" in text and not _HAS_ZONE.search(text) else text

    def column(batch: Batch) -> list[str] | None:
        shapes, parts = shapes_of(batch.columns[main]), [batch.columns[main]]
        if date is not None and time is not None:
            if not all(map(BARE_TIME.match, shapes)) or ":" in "".join(batch.columns[date]):
                return None
            parts.insert(0, batch.columns[date])
        if stated or zone is not None:
            parts.append([stated] * len(batch.lines) if stated or zone is None else batch.columns[zone])
            if not all(parts[-1]) or any(":" not in shape or _HAS_ZONE.search(shape) for shape in shapes):
                return None
        return list(map(" ".join, zip(*parts, strict=True)))

    return TimeCell(tuple(dict.fromkeys(at for at in (main, date, zone) if at is not None)), cell, column)
