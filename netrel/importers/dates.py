"""A date and a time as people write them, taken apart. Nothing that is missing is filled in here."""

import re
from datetime import date
from typing import NamedTuple

from netrel.importers.headings import squeezed

FIRST_YEAR, LAST_YEAR = 1970, 2200

_MONTH_NAMES = (
    "january januar janvier enero ene janv gennaio gen januari",
    "february februar fevrier febrero fevr fev febbraio februari",
    "march marz mars marzo mrz maart mrt",
    "april avril abril avr abr aprile",
    "may mai mayo maggio mag mei",
    "june juni juin junio giugno giu",
    "july juli juillet julio juil luglio lug",
    "august aout agosto ago augustus",
    "september septembre septiembre sept settembre set",
    "october oktober octobre octubre okt ottobre ott",
    "november novembre noviembre",
    "december dezember decembre diciembre dez dic dicembre",
)
MONTHS = {
    name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in (names[:3], *names.split())
}

_TIME = (
    r"(?P<hour>[0-9]{1,2})(?:[:.h](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2}(?:[.,][0-9]+)?))?|(?=\s*[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?|uhr)?\s*(?P<zone>.*)"
)
_TIME_ONLY = re.compile(_TIME, re.IGNORECASE)
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})(?:[T _-]?([0-9]{2})([0-9]{2})([0-9]{2})?\s*(\D.*)?)?")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DAY, _MONTH = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2}(?![:.][0-9]|\s*[ap]m))"
_DATES = [
    re.compile(rf"{_WEEKDAY}{pattern}(?![0-9])\.?(?:T|[\s,:_-]+(?:(?:at|@)\s+)?|$)", re.IGNORECASE)
    for pattern in (
        r"(?P<year>[0-9]{4})(?P<mark>[-/.年]) ?(?P<month>[0-9]{1,2})[-/.月] ?(?P<day>[0-9]{1,2})日?",
        r"(?P<day>[0-9]{1,2})(?P<mark>[-/.]) ?(?P<other>[0-9]{1,2})(?P=mark) ?(?P<year>[0-9]{4}|[0-9]{2})",
        rf"(?P<year>[0-9]{{4}})[ /-]+{_MONTH}[ /-]+{_DAY}",
        rf"{_DAY}\.?[ /-]*{_MONTH}(?:,?[ /-]*{_YEAR})?",
        rf"{_MONTH}[ /-]+{_DAY}(?:,?[ /-]+{_YEAR})?",
    )
]
_YEAR_LAST = re.compile(r"(.*?)\s*\b((?:19|2[012])[0-9]{2})")  # as `date` prints it: 10:00:00 CET 2026


class Stamp(NamedTuple):
    """The parts of a written date and time."""

    year: int | None
    month: int
    day: int
    either_way: str  # the separator of a date such as 02/01/2026, whose day and month may be swapped
    seconds: float  # since midnight
    zone: str


def split_stamp(text: str) -> Stamp:
    """Split a date and time into its parts. Raises ValueError if it is in no known form."""
    unreadable = ValueError(f"'{text[:60]}' is not a date and a time; write it like 2026-01-31 14:05")
    if len(text) > 100:
        raise unreadable
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, zone = compact.groups("")
        text = f"{year}-{month}-{day} {hour or '00'}:{minute or '00'}:{second or '00'} {zone}"
    match = next(filter(None, (pattern.match(text) for pattern in _DATES)), None)
    if match is None:
        raise unreadable
    parts, rest = match.groupdict(), text[match.end() :]
    month_number = (
        MONTHS.get(squeezed(parts["name"])) if "name" in parts else int(parts.get("month") or parts["other"])
    )
    time = split_time(rest) if rest else (0.0, "")
    if time is None and rest[0].isalpha():  # a bare date with a zone
        time = 0.0, rest
    if month_number is None or time is None:
        raise unreadable
    (seconds, zone), year = time, parts["year"]
    if not year and not zone.startswith(("+", "-")) and (last := _YEAR_LAST.fullmatch(zone)):
        zone, year = last.groups()
    number = int(year) if year else None
    if number is not None and len(year) == 2:
        number += 2000 if number < 70 else 1900
    mark = parts["mark"] if "other" in parts else ""
    return Stamp(number, month_number, int(parts["day"]), mark, seconds, zone)


def split_time(text: str) -> tuple[float, str] | None:
    """The seconds since midnight, and whatever follows the time."""
    match = _TIME_ONLY.fullmatch(text)
    if not match:
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    half = (match["half"] or "").lower()
    if half == "a" and hour > 12:
        return None
    if half and hour <= 12:  # people also write 22:01 PM
        hour = hour % 12 + (12 if half == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    return (seconds, match["zone"]) if minute < 60 and second < 61 and seconds <= 86400 else None


def midnight(year: int, month: int, day: int, text: str) -> int:
    """In seconds since 1970, on a clock that never changes."""
    try:
        days = date(year, month, day).toordinal() - date(1970, 1, 1).toordinal()
    except ValueError:
        raise ValueError(f"the date in '{text}' does not exist in {year}; correct it") from None
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"'{text}' is outside the years {FIRST_YEAR} to {LAST_YEAR}; correct it")
    return days * 86400
