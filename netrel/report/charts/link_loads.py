"""The charts of a routing analysis: how far each link is loaded, and how far the traffic can grow."""

import math
from collections.abc import Sequence

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.routing import LinkLoad
from netrel.report import numbers, text
from netrel.report.charts.line_chart import WIDTH, Point, Series, line_chart
from netrel.report.types import Drawing

MOST_LINKS = 12
_FONT = 13
_ROW = 19
_TOP = 34  # room for the legend
_MOST_TICKS = 6
_LONGEST_NAME = 24
_COLLAPSED = 0.15  # an unreliability


def load_chart(links: Sequence[tuple[str, LinkLoad]], limit: float) -> Drawing:
    """For each of the first links, a line from its utilization with nothing failed to its worst."""
    links = links[:MOST_LINKS]
    labels = [text.shortened(name, _LONGEST_NAME) for name, _ in links]
    left, right = round(max(text.width(label, _FONT) for label in labels)) + 12, WIDTH - 26
    highest = max(limit, *(link["worst_utilization"] for _, link in links))
    power = 10 ** math.floor(math.log10(highest / _MOST_TICKS))
    step = next(power * digit for digit in (1, 2, 2.5, 5, 10, 20) if power * digit * _MOST_TICKS >= highest)
    steps = math.ceil(highest / step)

    def x(utilization: float) -> float:
        return round(left + (right - left) * utilization / float(steps * step), 1)

    bottom = _TOP + _ROW * len(links)
    return {
        "template": "link_loads",
        "width": WIDTH,
        "height": bottom + 44,
        "left": left,
        "right": right,
        "top": _TOP,
        "bottom": bottom,
        "limit": x(limit),
        "ticks": [
            {"x": x(step * count), "label": f"{numbers.number(100 * step * count)}%"}
            for count in range(steps + 1)
        ],
        "rows": [
            {
                "y": _TOP + _ROW * (row + 0.5),
                "label": labels[row],
                "intact": x(link["utilization"]),
                "worst": x(link["worst_utilization"]),
                "tip": _tip(name, link),
            }
            for row, (name, link) in enumerate(links)
        ],
    }


def _tip(name: str, link: LinkLoad) -> str:
    intact = f"{name}\n{link['utilization']:.1%} with nothing failed"
    if link["worst_failure"] is None:
        return intact
    return f"{intact}\n{link['worst_utilization']:.1%} without {link['worst_failure']}"


def growth_chart(analysis: AnalysisResult) -> Drawing:
    """Reliability against the traffic, as a percentage of today's."""
    # Once the intact network overloads, the curve drops to nothing and would flatten all the rest.
    shown = [
        at for at in analysis["growth"]["points"] if at["unreliability"] < _COLLAPSED or at["factor"] <= 1
    ]
    points = [Point(at["factor"], f"{numbers.number(100 * at['factor'], 4)}%", at) for at in shown]
    return line_chart("Traffic, against today's", [Series("", points)], analysis.get("target"))
