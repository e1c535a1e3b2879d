"""Services by SLA periods: each past period's down time, and the chance that the next one breaches."""

from collections.abc import Sequence

from netrel.model.results.forecast import ReplayedPeriod
from netrel.report import forecast, numbers, text
from netrel.report.forecast import Timeline
from netrel.report.types import Drawing

ALWAYS_SHOWN = 10  # rows
MOST_ROWS = 60
MOST_PERIODS = 36  # the latest
MOST_WIDE = 12  # up to this many periods, each cell has room for its down time
_FONT = 12
_WIDE, _NARROW, _ROW, _HEAD, _NEXT = 60, 20, 22, 20, 150  # pixels
_LEGEND = {
    "breached": "Breached",
    "down": "Some down time",
    "clear": "No down time",
    "unobserved": "Not observed",
}
_PARTLY = "Only partly observed"


def period_grid(timelines: Sequence[Timeline]) -> Drawing | None:
    """Lay out a row for each service. One that has no name gives a plain strip."""
    logged = [own for own in timelines if own.periods]
    quiet = [own for own in logged if not any(period["downtime_minutes"] for period in own.periods)]
    # The first rows are always drawn. After them, a row with no down time would only make the page longer.
    dropped = {own.name for own in quiet} - {own.name for own in logged[:ALWAYS_SHOWN]}
    shown = [own for own in logged if own.name not in dropped][:MOST_ROWS]
    if not shown:
        return None
    periods = shown[0].periods[-MOST_PERIODS:]
    is_wide = len(periods) <= MOST_WIDE
    cell = _WIDE if is_wide else _NARROW
    labels = [text.shortened(own.name, 24) for own in shown]
    margin = round(max(text.width(label, _FONT) for label in labels)) + 8 if any(labels) else 0
    rows = [
        {
            "label": label,
            "y": _HEAD + number * _ROW,
            "cells": [_cell(own.name, period, is_wide) for period in own.periods[-MOST_PERIODS:]],
            "next": forecast.chance(own.forecast) if own.forecast and own.breach_probability else "",
        }
        for number, (own, label) in enumerate(zip(shown, labels, strict=True))
    ]
    stride = int(text.width(periods[0]["label"], _FONT) + 4) // cell + 1
    kinds = {_kind(period) for own in shown for period in own.periods[-MOST_PERIODS:]}
    legend: list[Drawing] = [
        {"kind": kind, "label": label} for kind, label in _LEGEND.items() if kind in kinds
    ]
    if any(0 < period["observed_share"] < 1 for own in shown for period in own.periods[-MOST_PERIODS:]):
        legend.append({"kind": "clear", "label": _PARTLY, "partial": True})
    right, bottom = margin + cell * len(periods), _HEAD + _ROW * len(rows)
    return {
        "template": "period_grid",
        "width": right + _NEXT,
        "height": bottom + 12 + 18 * len(legend),
        "margin": margin,
        "cell": cell,
        "pitch": _ROW,
        "right": right,
        "bottom": bottom,
        "heads": [
            {"x": margin + column * cell, "label": period["label"]}
            for column, period in enumerate(periods)
            if column % stride == 0 and column + stride <= max(stride, len(periods))
        ],
        "rows": rows,
        "legend": legend,
        "rows_left_out": len(logged) - len(dropped) - len(shown),
        "quiet_left_out": len(dropped),
        "periods_left_out": len(shown[0].periods) - len(periods),
    }


def _kind(period: ReplayedPeriod) -> str:
    if not period["observed_share"]:
        return "unobserved"
    return "breached" if period.get("breached") else "down" if period["downtime_minutes"] else "clear"


def _cell(name: str, period: ReplayedPeriod, is_wide: bool) -> Drawing:
    kind, down = _kind(period), period["downtime_minutes"]
    told = f"{numbers.duration(down)} down" if down else "no down time"
    if "allowed_minutes" in period:
        told += f", {numbers.duration(period['allowed_minutes'])} allowed"
    if period["observed_share"] < 1:
        told += f"; {numbers.share(period['observed_share'])} observed"
    sign = "✗" if kind == "breached" else ""
    return {
        "kind": kind,
        "partial": 0 < period["observed_share"] < 1,
        "text": numbers.duration(down, 2) if is_wide and down else sign,
        "tip": f"{name} {period['label']}\n{'not observed' if kind == 'unobserved' else told}".strip(),
    }
