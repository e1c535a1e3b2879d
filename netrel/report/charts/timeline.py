"""The outage log as strips of time, one for each element."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from netrel.model.results.insights import Replay
from netrel.model.results.outage_log import OutageLogResult
from netrel.report import numbers, text
from netrel.report.types import Drawing, Elements

MOST_STRIPS = 20
_STRIP = 32  # pixels; across the page, positions are percentages, so that text keeps its size on a phone
_MOST_TICKS = 6
_MINUTES = (1, 5, 15, 30, 60, 180, 360, 720, 1440, 2880, 7 * 1440, 14 * 1440)
_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 24000)
_MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"  # strftime would follow the locale


def moment(iso: str) -> str:
    """An ISO time as a date, with the time of day unless it is midnight."""
    return f"{datetime.fromisoformat(iso):%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def timeline(log: OutageLogResult, elements: Elements, service: str, replay: Replay | None) -> Drawing | None:
    """Lay out the strips: the service first, then elements that were down together, then the longest down."""
    logged = {name: spans for name, spans in log.get("timeline", {}).items() if spans}
    if not logged:
        return None
    times = [datetime.fromisoformat(iso) for spans in logged.values() for span in spans for iso in span]
    if log.get("window"):
        times += [datetime.fromisoformat(log["window"][end]) for end in ("from", "to")]
    start, end = min(times), max(max(times), min(times) + timedelta(minutes=1))

    def across(time: datetime) -> float:
        return round(min(100.0, max(0.0, 100 * ((time - start) / (end - start)))), 3)

    def bars(name: str, spans: Sequence[Sequence[str]]) -> list[Drawing]:
        found = []
        for span in spans:
            began, ended = map(datetime.fromisoformat, span)
            length = numbers.duration((ended - began) / timedelta(minutes=1))
            tip = f"{name}\n{began:%Y-%m-%d %H:%M} UTC, for {length}"
            found.append({"x": across(began), "width": round(across(ended) - across(began), 3), "tip": tip})
        return found

    def strip(name: str, spans: Sequence[Sequence[str]], minutes: float | None, kind: str) -> Drawing:
        total = numbers.duration(minutes) if minutes else ""
        label = text.shortened(name, 44)
        return {"label": label, "total": total, "kind": kind, "bars": bars(name, spans)}

    together = list(dict.fromkeys(name for pair in log.get("coincidences", ()) for name in pair["elements"]))
    downtimes = {name: element.get("downtime_minutes", 0) for name, element in elements.items()}
    longest = sorted(logged, key=lambda name: -downtimes.get(name, 0))
    order = [name for name in dict.fromkeys(together + longest) if name in logged]
    strips = []
    if replay:
        strips.append(
            strip(f"Service: {service}", replay.get("intervals", ()), replay["downtime_minutes"], "service")
        )
    strips += [strip(name, logged[name], downtimes.get(name), "element") for name in order[:MOST_STRIPS]]
    return {
        "template": "timeline",
        "height": len(strips) * _STRIP + 26,
        "pitch": _STRIP,
        "strips": strips,
        "left_out": max(0, len(order) - MOST_STRIPS),
        "gaps": bars("Not observed", [(gap["from"], gap["to"]) for gap in log.get("unobserved", ())]),
        "ticks": [
            {"x": across(time), "label": label} for time, label in _ticks(start, end) if across(time) < 88
        ],
    }


def _ticks(start: datetime, end: datetime) -> list[tuple[datetime, str]]:
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    for minutes in _MINUTES:
        step = timedelta(minutes=minutes)
        if (end - start) / step <= _MOST_TICKS:
            steps = range(-((midnight - start) // step), (end - midnight) // step + 1)
            times = [midnight + step * n for n in steps]
            return [(time, _hour_or_day(time)) for time in times]
    first, last = (time.year * 12 + time.month - 1 for time in (start, end))
    stride = next(months for months in _MONTHS if (last - first) / months <= _MOST_TICKS)
    times = [midnight.replace(n // 12, n % 12 + 1, 1) for n in range(first, last + 1) if n % stride == 0]
    return [(time, str(time.year) if time.month == 1 else _month(time)) for time in times if time >= start]


def _hour_or_day(time: datetime) -> str:
    return f"{time:%H:%M}" if time.hour or time.minute else f"{time.day} {_month(time)}"


def _month(time: datetime) -> str:
    return _MONTH_NAMES.split()[time.month - 1]
