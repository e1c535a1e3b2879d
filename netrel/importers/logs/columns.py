"""Which column of an outage table holds what. Each list of names has the best first."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import itemgetter

from netrel.importers.headings import find_column, folded, heading, is_blank, squeezed, synonyms
from netrel.importers.link_ends import end_columns
from netrel.importers.zones import abbreviated_offset, named_zone

Cell = Callable[[list[str]], str]
Moment = tuple[int | None, int | None]  # the columns of a date and of its time

_STARTS = synonyms(
    "start, started, begin, began, outage start, outage started, outage begin, downtime start, down start, "
    "impact start, incident start, event start, problem start, actual start, down, went down, going down, "
    "down since, down from, since, starts, failed, failure, fail, from, opened, open, raised, occurred, "
    "detected, first occurrence, created, beginn, anfang, von, début, inicio"
)
_ENDS = synonyms(
    "end, ended, stop, stopped, finish, finished, outage end, outage ended, downtime end, down end, "
    "impact end, incident end, event end, problem end, actual end, ends, up again, back up, came up, "
    "down until, down to, recovery, recovered, restored, restore, restoration, repaired, fixed, resolved, "
    "cleared, came back, outage finish, r clock, ende, fin"
)
# These mean an end only beside a start.
_PAIRED_ENDS = synonyms("up, up since, until, to, bis, closed, close, clear, repair")
# The headers that such a word gives, as "start" gives "Start time" and "Date of start".
_TIME_FORMS = (
    *("{}datetime", "{}timestamp", "{}time", "{}at", "{}zeit", "{}ts", "{}dt"),
    *("time{}", "timeof{}", "{}ofoutage", "{}on", "{}"),
)
_DATE_FORMS = ("{}date", "date{}", "dateof{}", "{}datum", "{}day", "{}")
_TIME = synonyms("timestamp, date time, time, event time, clock, ts, when, zeitpunkt, zeit, uhrzeit")
_DATE = synonyms("date, event date, outage date, day, datum")
_DURATION = synonyms(
    "duration, outage duration, downtime, downtime duration, down duration, elapsed, time down, length, "
    "outage, time to repair, ttr, dauer, durée, duración, minutes, mins, seconds, hours, minutes down"
)
_STATE = synonyms(
    "state, status, new state, new status, current state, to state, oper status, if oper status, "
    "link state, link status, event, event type, transition, action, zustand, is up, up, online, "
    "reachable, available"
)
_ELEMENT = synonyms(
    "element, element name, link, link name, link id, circuit, circuit name, circuit id, cid, line, "
    "line id, component, component name, leitung, span, cable, edge"
)
_DEVICE = synonyms(
    "device hostname, hostname, host, host name, hosts host, hosts name, device, device name, node, "
    "node name, sys name, router, switch, gerät, knoten"
)
_INTERFACE = synonyms("interface, interface name, if name, port, port name, if descr")
_CHECK = synonyms("service, service name, service description, check, sensor, trigger, alertname, monitor")
_OTHER_NAMES = synonyms(
    "monitor, monitor name, asset, configuration item, cmdb ci, ci, resource, object, entity, equipment, "
    "service, service name, system, site, target, instance, name, device id, risk"
)
BARE_TIME = re.compile(r"[0-9]{1,2}(?::[0-9]{2}|\s*[AaPp][Mm]|[.h][0-9]{2}$)")
_HAS_ZONE = re.compile(r":[0-9]{2}(?:[.,][0-9]+)?(?:\s*[AaPp][Mm])?\s*(?![AaPp][Mm]\b)[-+A-Za-z]")


@dataclass(frozen=True)
class Layout:
    """Each time is a function of the row, since a date and its time may be in two columns."""

    start: Cell | None
    end: Cell | None
    time: Cell | None
    end_time: int | None  # where the end has no date column but the start's
    duration: int | None
    state: int | None
    message: int | None
    name: int | None
    device: int | None  # that has the interface in `name`
    problem: int | None  # what was watched on the host in `name`
    far_end: int | None  # of the link that starts at `name`

    @property
    def subject(self) -> tuple[int | None, ...]:
        """The columns of a Subject's fields."""
        return self.name, self.device, self.problem, self.far_end

    @property
    def has_outages(self) -> bool:
        given = [self.start or self.time, self.end, self.duration]
        return sum(each is not None for each in given) > 1

    @property
    def has_events(self) -> bool:
        return bool(self.time or self.start) and (self.state is not None or self.message is not None)


def layout_of(header: list[str], given: Mapping[str, str]) -> Layout:
    """Find each role's column. `given` is the case's `columns`; a name that this header lacks is skipped."""
    columns = _Columns(header, given)
    keys = [heading(name).stem for name in header]
    if "downtime" in keys and "uptime" not in keys and not _is_down_time_a_start(header, keys):
        columns.choose("duration", keys.index("downtime"))
    start = columns.moment("start", _STARTS)
    has_start = start != (None, None)
    # A duration that the case names is not overruled by an end that only looks like one.
    ends = () if "duration" in given else _ENDS + _PAIRED_ENDS * has_start
    end = columns.moment("end", ends)
    date, time = columns.take(_DATE), columns.take(_TIME, "time")
    zone = columns.take(("timezone", "tz"))
    name, device, far_end = columns.names()
    duration = columns.take(_DURATION, "duration")
    problem = columns.take(("problem",)) if "recoverytime" in keys else None
    if end == (None, None) and duration is None:  # one check's OK must not end another's outage
        problem = columns.take(_CHECK)
    start_date = date if start[0] is None else start[0]
    shares_date = end[0] is None and end[1] is not None and start_date is not None
    return Layout(
        start=_time_reader(header, (start_date, start[1]), zone) if has_start else None,
        end=_time_reader(header, (start_date, end[1]) if shares_date else end, zone, shares_date),
        time=_time_reader(header, (date, time), zone),
        end_time=end[1] if shares_date else None,
        duration=duration,
        state=columns.take(_STATE, "state"),
        message=columns.take(("message",)),
        name=name,
        device=device,
        problem=problem,
        far_end=far_end,
    )


def _is_down_time_a_start(header: list[str], keys: list[str]) -> bool:
    """`Down time` says when, not how long, if it has no unit and nothing else could be the start."""
    index = keys.index("downtime")
    others = _Columns(header, {})
    others.choose("duration", index)
    has_start = others.moment("start", _STARTS) != (None, None) or others.take(_TIME) is not None
    has_end = others.moment("end", _ENDS) != (None, None)
    return has_end and not has_start and not heading(header[index]).unit


def column_named(header: list[str], name: str) -> int | None:
    """The index of the column with this name: exactly, or else ignoring case and punctuation."""
    for same in (str, folded, squeezed):
        if same(name) and same(name) in (names := [same(cell) for cell in header]):
            return names.index(same(name))
    return None


class _Columns:
    """Hands each column out once, those that the case names first."""

    def __init__(self, header: list[str], given: Mapping[str, str]) -> None:
        self.header = header
        self.free = list(header)
        self.chosen: dict[str, int] = {}
        for role, name in given.items():
            if (index := column_named(header, name)) is not None:
                self.choose(role, index)

    def choose(self, role: str, index: int) -> None:
        if role not in self.chosen and self.free[index]:
            self.chosen[role], self.free[index] = index, ""

    def take(self, names: tuple[str, ...], role: str = "") -> int | None:
        index = self.chosen[role] if role in self.chosen else find_column(self.free, names)
        if index is not None:
            self.free[index] = ""
        return index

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
            time = self.take(tuple(form.format(word) for form in _TIME_FORMS))
            date = self.take(tuple(form.format(word) for form in _DATE_FORMS))
            if (date, time) != (None, None):
                return date, time
        return None, None

    def names(self) -> tuple[int | None, int | None, int | None]:
        """The column that names the element; that of an interface's device; that of a link's far end."""
        if (element := self.take(_ELEMENT, "element")) is not None:
            return element, None, None
        device, interface = self.take(_DEVICE), self.take(_INTERFACE)
        if interface is not None:
            return interface, device, None
        if device is None and (ends := end_columns(self.free)):
            return ends[0], None, ends[1]
        return self.take(_OTHER_NAMES) if device is None else device, None, None


def _time_reader(header: list[str], moment: Moment, zone: int | None, borrowed: bool = False) -> Cell | None:
    """`borrowed` says that the date is the start's, so that it says nothing where the time is blank."""
    date, time = moment
    main = date if time is None else time
    if main is None:
        return None
    unit = heading(header[main]).unit
    is_zone = named_zone(unit) or abbreviated_offset(unit) is not None
    stated = unit if is_zone else ""  # as in "Start (UTC)"
    if None in moment and zone is None and not stated:
        return itemgetter(main)

    def cell(cells: list[str]) -> str:
        text = cells[main]
        if date is not None and time is not None:
            if BARE_TIME.match(text):
                text = f"{cells[date].removesuffix(' 00:00:00')} {text}"
            elif is_blank(text) and not borrowed and not is_blank(cells[date]):
                text = cells[date] if ":" in cells[date] else f"{cells[date]} (no time)"
        suffix = stated or ("" if zone is None else cells[zone])
        return f"{text} {suffix}" if suffix and ":" in text and not _HAS_ZONE.search(text) else text

    return cell
