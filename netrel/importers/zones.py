"""Time zones: by name, as an offset, or as the abbreviation that a device prints."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache

from netrel.model.problems import nearest

_OFFSET = re.compile(
    r"(?:UTC|GMT)?\s*([-+−])([01]?[0-9])(?::?([0-5][0-9]))?(?:\s*(?:\(.*\)|[A-Z]{3,4}))?", re.IGNORECASE
)
# CST and IST are left out: each is the name of several zones.
_ABBREVIATIONS = {
    name: hours
    for hours, names in {
        -10: "HST",
        -9: "AKST",
        -8: "PST AKDT",
        -7: "MST PDT",
        -6: "MDT",
        -5: "EST CDT",
        -4: "EDT",
        -3: "BRT",
        0: "Z UT UTC GMT WET",
        1: "CET MET MEZ WEST BST WAT",
        2: "CEST MEST MESZ EET SAST",
        3: "EEST MSK EAT",
        8: "HKT SGT AWST",
        9: "JST KST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}


def parse_zone(text: str) -> tzinfo:
    """The case's `timezone`."""
    if zone := named_zone(text.strip()):
        return zone
    from zoneinfo import available_timezones

    known = sorted(available_timezones())
    wanted = text.strip().lower().replace(" ", "_")
    close = [name for name in known if f"/{name}".lower().endswith(f"/{wanted}")] or nearest(text, known, 1)
    remedy = (
        f"did you mean '{close[0]}'?"
        if close
        else "use a name such as Europe/Berlin, or an offset such as +01:00"
    )
    raise ValueError(f"there is no time zone '{text}'; {remedy}")


@lru_cache(maxsize=256)
def named_zone(text: str) -> tzinfo | None:
    """The zone for an IANA name or an offset such as +01:00, or None."""
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if offset := _OFFSET.fullmatch(text):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    if not re.fullmatch(r"[A-Za-z][\w/+-]{1,60}", text) or text == "localtime":
        return None
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        return None


def abbreviated_offset(text: str) -> int | None:
    """In seconds east of UTC."""
    hours = _ABBREVIATIONS.get(text.upper())
    return None if hours is None else hours * 3600
