"""Every pair of nodes, shaded by how often it is cut off."""

import bisect
import math
from collections.abc import Mapping

from netrel.model.results.figures import Figure
from netrel.model.rounding import significant
from netrel.report import numbers, text
from netrel.report.types import Drawing

MOST_NODES = 50
_FEWEST_NODES = 4  # fewer have so few pairs that a table says it all
_SHADES = 5
_FONT = 12


def suits_heat_map(pairs: Mapping[str, Mapping[str, Figure]]) -> bool:
    """Whether the pairs would fill much of the grid. A hub and its spokes fill only one row and column."""
    count = len({*pairs, *(other for row in pairs.values() for other in row)})
    return count >= _FEWEST_NODES and sum(map(len, pairs.values())) > count * (count - 1) / 2


def heat_map(pairs: Mapping[str, Mapping[str, Figure]]) -> Drawing:
    """Lay out the grid, starting with the node that is cut off most often."""
    names = list(dict.fromkeys([*pairs, *(other for row in pairs.values() for other in row)]))
    names.sort(
        key=lambda name: -significant(sum(at["unreliability"] for at in pairs.get(name, {}).values()), 9)
    )
    shown = names[:MOST_NODES]
    figures = {
        (row, column): pairs[first][second]
        for row, first in enumerate(shown)
        for column, second in enumerate(shown)
        if second in pairs.get(first, {})
    }
    limits = _limits([figure["unreliability"] for figure in figures.values()])
    labels = [text.shortened(name, 18) for name in shown]
    margin = round(max(text.width(label, _FONT) for label in labels)) + 8
    cell = max(14, min(36, 360 // len(shown)))
    side = margin + cell * len(shown)
    return {
        "template": "heat_map",
        "width": max(side + 2, 260),
        "height": side + 40 + 20 * (len(limits) + 1),
        "margin": margin,
        "cell": cell,
        "side": side,
        "labels": labels,
        "left_out": len(names) - len(shown),
        "cells": [
            {
                "x": margin + column * cell,
                "y": margin + row * cell,
                "shade": _shade(bisect.bisect_right(limits, figure["unreliability"]), limits),
                "tip": f"{shown[row]} to {shown[column]}\n{numbers.percent(figure)}",
            }
            for (row, column), figure in figures.items()
        ],
        "legend": _legend(limits, max(figure["unreliability"] for figure in figures.values())),
    }


def _limits(values: list[float]) -> list[float]:
    """The unreliabilities at which the shade changes. Over a wide range, the worst get most of the shades."""
    least, most = min((value for value in values if value > 0), default=0), max(values)
    if most <= least * 1.01:
        return [significant(most / 2, 1)] if most > 0 and 0 in values else []
    if most > 20 * least:
        return [significant(most * part, 2) for part in (0.01, 0.15, 0.4, 0.7)]
    digits = 2 if most > least * 2 else 4
    steps = (math.log(least) + (math.log(most) - math.log(least)) * n / _SHADES for n in range(1, _SHADES))
    return sorted({significant(math.exp(step), digits) for step in steps})


def _shade(band: int, limits: list[float]) -> int:
    return round(band * (_SHADES - 1) / len(limits)) if limits else _SHADES // 2


def _legend(limits: list[float], most: float) -> list[Drawing]:
    edges = [numbers.number(limit, 4) for limit in limits]
    labels = [f"under {edges[0]}" if edges else f"about {numbers.number(most, 2)}"]
    labels += [f"{edge} or more" for edge in edges]
    return [{"shade": _shade(band, limits), "label": label} for band, label in enumerate(labels)][::-1]
