"""Which column of an outage table holds what."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import itemgetter

from netrel.importers.headings import find_column, folded, heading, is_blank, squeezed, synonyms
from netrel.importers.zones import named_zone

Cell = Callable[[list[str]], str]

_STARTS = (
    "start, started, begin, began, from, down, went down, going down, down since, since, outage start, "
    "outage started, downtime start, down start, incident start, event start, impact start, problem start, "
    "actual start, starts, failed, failure, fail, opened, open, raised, occurred, detected, first occurrence, "
    "created, beginn, anfang, von, début, inicio"
)
_ENDS = (
    "end, ended, stop, stopped, finish, finished, to, until, up, up again, back up, came up, outage end, "
    "outage ended, downtime end, down end, incident end, event end, impact end, problem end, actual end, ends, "
    "recovery, recovered, restored, restore, restoration, repaired, resolved, resolution, cleared, clear, "
    "closed, close, r clock, ende, bis, fin"
)
_TIME_WORDS = (
    "{}datetime",
    "{}timestamp",
    "{}",
    "{}at",
    "{}time",
    "{}zeit",
    "{}ts",
    "{}on",
    "time{}",
    "{}dt",
)
_DATE_WORDS = ("{}date", "date{}", "{}datum")
_TIME = synonyms("timestamp, date time, time, event time, clock, ts, when, zeitpunkt, zeit, uhrzeit")
_DATE = synonyms("date, event date, outage date, day, datum")
_DURATION = synonyms(
    "duration, outage duration, downtime, downtime duration, down duration, elapsed, time down, length, outage, "
    "time to repair, ttr, dauer, durée, duración, minutes, mins, seconds, hours, minutes down"
)
_STATE = synonyms(
    "state, status, new state, new status, oper status, if oper status, link state, link status, event, "
    "event type, transition, action, zustand, is up, up, online, reachable, available"
)
_ELEMENT = synonyms(
    "element, element name, link, link name, link id, circuit, circuit name, circuit id, cid, line, line id, "
    "component, component name, leitung, span, cable, risk, edge"
)
_DEVICE = synonyms(
    "device hostname, hostname, host, host name, hosts host, hosts name, device, device name, node, node name, "
    "sys name, router, switch, gerät, knoten"
)
_INTERFACE = synonyms("interface, interface name, if name, port, port name, if descr")
_OTHER_NAMES = synonyms(
    "monitor, monitor name, asset, configuration item, cmdb ci, ci, resource, object, entity, equipment, "
    "service, service name, system, site, target, instance, name, device id"
)


@dataclass(frozen=True)
class Layout:
    """Each time is a function of the row, since a date and its time may be in two columns."""

    start: Cell | None = None
    end: Cell | None = None
    time: Cell | None = None
    end_shares_date: bool = False
    duration: int | None = None
    state: int | None = None
    message: int | None = None
    name: int | None = None
    device: int | None = None
    problem: int | None = None  # Zabbix's

    @property
    def has_outages(self) -> bool:
        return bool(self.start or self.time or self.end) and (
            self.duration is not None or bool(self.end and (self.start or self.time))
        )

    @property
    def has_events(self) -> bool:
        return bool(self.time or self.start) and (self.state is not None or self.message is not None)


def layout_of(header: list[str], given: Mapping[str, str]) -> Layout:
    """`given` is the case's `columns`. A name that this header lacks is passed over."""
    chosen = {
        role: index for role, name in given.items() if (index := column_named(header, name)) is not None
    }
    free = ["" if index in chosen.values() else name for index, name in enumerate(header)]

    def take(role: str, names: tuple[str, ...]) -> int | None:
        index = chosen[role] if role in chosen else find_column(free, names)
        if index is not None:
            free[index] = ""
        return index

    def moment(role: str, words: str) -> tuple[int | None, int | None]:
        """The columns of its date and its time. Each word is tried in every form before the next."""
        if role in chosen:
            key = heading(header[chosen[role]]).key
            if "date" in key and (time := take("", (key.replace("date", "time"),))) is not None:
                return chosen[role], time
            return take("", (key.replace("time", "date"),)), chosen[role]
        for word in synonyms(words) if not {"time", "state"} <= chosen.keys() else ():
            found = tuple(
                take("", tuple(form.format(word) for form in forms)) for forms in (_DATE_WORDS, _TIME_WORDS)
            )
            if found != (None, None):
                return found[0], found[1]
        return None, None

    has_start = "start" in chosen or any(
        _is_form(heading(name).stem, _STARTS) for name in header if squeezed(name) != "downtime"
    )
    keys = [squeezed(name) for name in free]
    if "downtime" in keys and "uptime" not in keys:  # how long, not when
        chosen.setdefault("duration", keys.index("downtime"))
        free[keys.index("downtime")] = ""
    if "up" in keys and not has_start:  # whether, not when
        chosen.setdefault("state", keys.index("up"))
        free[keys.index("up")] = ""
    if "end" not in chosen and "duration" in given and "duration" in chosen:
        start, end = moment("start", _STARTS), (None, None)
    else:
        start, end = moment("start", _STARTS), moment("end", _ENDS)
    date, time, zone = take("", _DATE), take("time", _TIME), take("", ("timezone", "tz"))
    name, device, interface = take("element", _ELEMENT), take("", _DEVICE), take("", _INTERFACE)
    if name is None:
        name, device = (interface, device) if interface is not None else (device, None)
    else:
        device = None
    start_date = date if start[0] is None else start[0]
    return Layout(
        start=_joined(header, start_date, start[1], zone) if start != (None, None) else None,
        end=_joined(header, start_date if end[0] is None else end[0], end[1], zone, end[0] is None)
        if end != (None, None)
        else None,
        time=_joined(header, date, time, zone) if (date, time) != (None, None) else None,
        end_shares_date=end[0] is None and start_date is not None,
        duration=take("duration", _DURATION),
        state=take("state", _STATE),
        message=take("", ("message",)),
        name=take("", _OTHER_NAMES) if name is None else name,
        device=device,
        problem=take("", ("problem",)) if "recoverytime" in keys else None,
    )


def column_named(header: list[str], name: str) -> int | None:
    for same in (str, folded, squeezed):
        if same(name) and same(name) in (names := [same(cell) for cell in header]):
            return names.index(same(name))
    return None


def _is_form(key: str, words: str) -> bool:
    return any(key == form.format(word) for word in synonyms(words) for form in _TIME_WORDS + _DATE_WORDS)


_BARE_TIME = re.compile(r"[0-9]{1,2}(?::[0-9]{2}|\s*[AaPp][Mm]|[.h][0-9]{2}$)")
_HAS_ZONE = re.compile(r"^[0-9.,]+$|:[0-9]{2}(?:[.,][0-9]+)?(?:\s*[AaPp][Mm])?\s*(?![AaPp][Mm]\b)[-+A-Za-z]")


def is_bare_time(cell: str) -> bool:
    return _BARE_TIME.match(cell) is not None


def _joined(
    header: list[str], date: int | None, time: int | None, zone: int | None, borrowed: bool = False
) -> Cell:
    """`borrowed` says that the date column is the start's, so it says nothing where the time is blank."""
    main = date if time is None else time
    assert main is not None
    unit = heading(header[main]).unit
    stated = unit if named_zone(unit) else ""  # as in "Start (UTC)"
    if (date is None or time is None) and zone is None and not stated:
        return itemgetter(main)

    def cell(cells: list[str]) -> str:
        text = cells[main]
        if date is not None and time is not None:
            if is_bare_time(text):
                text = f"{cells[date].removesuffix(' 00:00:00')} {text}"
            elif is_blank(text) and not borrowed and not is_blank(cells[date]):
                text = cells[date] if ":" in cells[date] else f"{cells[date]} at no time"
        suffix = stated or ("" if zone is None else cells[zone])
        if suffix and ":" in text and not _HAS_ZONE.search(text):
            return f"{text} {suffix}"
        return text

    return cell
