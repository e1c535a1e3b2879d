"""Reliability against anything: a demand, a traffic level, a cost or a parameter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from netrel.report import numbers, text
from netrel.report.charts.axes import Axis, parameter_axis, reliability_axis
from netrel.report.types import AnyFigure, Drawing

WIDTH = 480
MOST_SERIES = 6  # one for each colour, dash and marker
_FONT = 13
_PLOT_HEIGHT = 200
_INSET = 10  # keeps the first and last markers off the frame
_MOST_MARKERS = 30

# A capacity's figure holds for the amounts before it; a purchase's holds for the budgets after it.
Steps = Literal["before", "after"] | None


@dataclass(frozen=True)
class Point:
    """A figure at one value of the x axis. `remark` is added to its tooltip."""

    value: float
    label: str
    figure: AnyFigure
    remark: str = ""


@dataclass(frozen=True)
class Series:
    """One line of a chart, with its name in the legend."""

    name: str
    points: Sequence[Point]


def line_chart(
    x_title: str,
    series: Sequence[Series],
    target: float | None = None,
    steps: Steps = None,
    even: bool = True,
    y_scale: Callable[[Sequence[float]], Axis] = reliability_axis,
) -> Drawing:
    """Lay out at most MOST_SERIES lines, each with at least one point."""
    points = [point for line in series for point in line.points]
    levels = [bound for point in points for bound in _extent(point.figure)]
    y_axis = y_scale(levels if target is None else [*levels, 1 - target])
    origin = [(0.0, "0")] if steps == "before" else []
    x_axis = parameter_axis(x_title, origin + [(point.value, point.label) for point in points], even)
    legend = _legend(series)
    top = 30 + (legend[-1]["y"] + 10 if legend else 0)
    left = round(max(text.width(label, _FONT) for _, label in y_axis.ticks)) + 10
    frame = _Frame(left, WIDTH - 16, top, top + _PLOT_HEIGHT, x_axis, y_axis)
    return {
        "template": "lines",
        "width": WIDTH,
        "height": frame.bottom + 48,
        "frame": frame,
        "legend": legend,
        "x_title": text.shortened(x_axis.title, 62),
        "x_ticks": _spaced_ticks(frame),
        "y_ticks": [{"y": frame.y(value), "label": label} for value, label in y_axis.ticks],
        "target": None if target is None else {"y": frame.y(1 - target), "value": target},
        "lines": [_line(line, frame, steps) for line in series],
    }


@dataclass(frozen=True)
class _Frame:
    left: int
    right: int
    top: int
    bottom: int
    x_axis: Axis
    y_axis: Axis

    def x(self, value: float) -> float:
        return round(self.left + _INSET + self.x_axis.place(value) * (self.right - self.left - 2 * _INSET), 1)

    def y(self, unreliability: float) -> float:
        return round(self.bottom - self.y_axis.place(unreliability) * (self.bottom - self.top), 1)


def _extent(figure: AnyFigure) -> tuple[float, float]:
    """A lower bound of zero has no place on a log scale; its whisker runs to the edge of the plot."""
    low, high = numbers.bounds(figure)
    return low or high / 2, high


def _legend(series: Sequence[Series]) -> list[Drawing]:
    entries: list[Drawing] = []
    x, y = 0.0, 12
    for line in series if len(series) > 1 else ():
        label = text.shortened(line.name, 48)
        needed = 38 + text.width(label, _FONT)
        if x and x + needed > WIDTH:
            x, y = 0, y + 20
        entries.append({"x": round(x), "y": y, "label": label})
        x += needed + 10
    return entries


def _spaced_ticks(frame: _Frame) -> list[Drawing]:
    """As many labels as fit without touching, always with the first and the last."""
    ticks: list[Drawing] = []
    for value, label in frame.x_axis.ticks:
        label = text.shortened(label, 16)
        half = text.width(label, _FONT) / 2
        x = frame.x(value)
        ticks.append({"x": x, "label": label, "at": round(min(x, WIDTH - half), 1), "half": half + 4})

    def clear(one: Drawing, other: Drawing) -> bool:
        return bool(one["at"] + one["half"] <= other["at"] - other["half"])

    kept = ticks[:1]
    for tick in ticks[1:-1]:
        if clear(kept[-1], tick) and clear(tick, ticks[-1]):
            kept.append(tick)
    return kept + ticks[1:][-1:]


def _line(series: Series, frame: _Frame, steps: Steps) -> Drawing:
    marks = []
    for point in sorted(series.points, key=lambda point: point.value):
        low, high = numbers.bounds(point.figure)
        tip = [series.name, f"{point.label}: {numbers.percent(point.figure)}", point.remark]
        marks.append(
            {
                "x": frame.x(point.value),
                "y": frame.y(point.figure.get("unreliability", high)),
                "best": frame.y(low),
                "worst": frame.y(high),
                "tip": "\n".join(line for line in tip if line),
            }
        )
    move = {None: "L{x} {y}", "before": "V{y}H{x}", "after": "H{x}V{y}"}[steps]
    start = frame.x(0) if steps == "before" else marks[0]["x"]
    path = f"M{start} {marks[0]['y']}" + "".join(move.format(**mark) for mark in marks)
    return {"path": path, "marks": marks, "crowded": len(marks) > _MOST_MARKERS}
