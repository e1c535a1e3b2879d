"""An application's flow, drawn downward from where it starts."""

from collections import defaultdict
from statistics import fmean

from netrel.model.results.application import FlowResult, Hop
from netrel.report import numbers, text
from netrel.report.types import Drawing

MOST_NODES = 40
_FONT = 12
_ROW = 74
_HALF_BOX = 17
_BOW = 46  # how far out a hop swings when it cannot go straight down to the next row


def flow_diagram(flow: FlowResult) -> Drawing | None:
    """Lay out a flow in rows. Returns None if it is too large to read as a picture."""
    following: dict[str, list[str]] = defaultdict(list)
    for hop in flow["hops"]:
        following[hop["from"]].append(hop["to"])
    names = {*flow["from"], *following, *(hop["to"] for hop in flow["hops"])}
    if len(names) > MOST_NODES:
        return None
    rows = _rows([*flow["from"], *following], following)
    labels = {name: text.shortened(name, 18) for name in names}
    box = max(84, *(round(text.width(label, _FONT)) + 14 for label in labels.values()))
    depth = {name: number for number, row in enumerate(rows) for name in row}
    bowed = any(depth[hop["to"]] != depth[hop["from"]] + 1 for hop in flow["hops"])
    width = max(map(len, rows)) * (box + 22) + (2 * _BOW + 30 if bowed else 0)
    places = {
        name: (width / 2 + (column - (len(row) - 1) / 2) * (box + 22), _HALF_BOX + 2 + number * _ROW)
        for number, row in enumerate(rows)
        for column, name in enumerate(row)
    }
    return {
        "template": "flow",
        "width": width,
        "height": (len(rows) - 1) * _ROW + 2 * _HALF_BOX + 4,
        "box": box,
        "nodes": [
            {"name": name, "label": labels[name], "x": x, "y": y, "role": _role(name, flow)}
            for name, (x, y) in places.items()
        ],
        "hops": [_hop(hop, places[hop["from"]], places[hop["to"]], box, width) for hop in flow["hops"]],
    }


def _rows(starts: list[str], following: dict[str, list[str]]) -> list[list[str]]:
    """Each node goes below all that lead to it, but for the hops that close a loop."""
    finished: list[str] = []
    seen: set[str] = set()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for other in reversed(following.get(name, [])):
                visit(other)
            finished.append(name)

    for name in starts:
        visit(name)
    order = finished[::-1]
    depth = dict.fromkeys(order, 0)
    for position, name in enumerate(order):
        for other in following.get(name, []):
            if other in order[position + 1 :]:
                depth[other] = max(depth[other], depth[name] + 1)
    rows = [[name for name in order if depth[name] == number] for number in range(max(depth.values()) + 1)]
    rows[0].sort(key=starts.index)
    for number in range(1, len(rows)):
        rows[number] = _under(rows[number - 1], rows[number], following)
    return rows


def _under(above: list[str], row: list[str], following: dict[str, list[str]]) -> list[str]:
    """Order a row by where its traffic comes from, so that few hops cross."""
    return sorted(
        row, key=lambda name: fmean(n for n, parent in enumerate(above) if name in following.get(parent, []))
    )


def _role(name: str, flow: FlowResult) -> str:
    roles = [
        f"{verb} {numbers.share(shares[name])}" if shares[name] < 1 - 1e-9 else verb
        for verb, shares in (("starts", flow["from"]), ("ends", flow["completes"]))
        if shares.get(name)
    ]
    return ", ".join(roles)


def _hop(hop: Hop, start: tuple[float, float], end: tuple[float, float], box: int, width: int) -> Drawing:
    (x1, y1), (x2, y2) = start, end
    if y2 - y1 == _ROW:
        lean = max(-box / 3, min(box / 3, (x2 - x1) / 6))
        points = [(x1 + lean, y1 + _HALF_BOX), (x2 - lean, y2 - _HALF_BOX - 1)]
        points = [points[0], points[0], points[1], points[1]]
        at = 0.44
    else:
        side = 1 if x1 + x2 > width or (x1 + x2 == width and y2 <= y1) else -1
        outer = side * max(side * x1, side * x2) + side * (box / 2 + _BOW)
        points = [
            (x1 + side * box / 2, y1 + 6),
            (outer, y1 + 12),
            (outer, y2 - 12),
            (x2 + side * box / 2, y2 - 6),
        ]
        at = 0.5
    weights = ((1 - at) ** 3, 3 * at * (1 - at) ** 2, 3 * at**2 * (1 - at), at**3)
    x, y = (
        sum(weight * point[axis] for weight, point in zip(weights, points, strict=True)) for axis in (0, 1)
    )
    numbered = [f"{px:.1f} {py:.1f}" for px, py in points]
    tip = complex(*points[3])
    back = complex(*(points[0] if points[2] == points[3] else points[2])) - tip
    corners = [tip + 8 * back / abs(back) * turn for turn in (0, 1 + 0.45j, 1 - 0.45j)]
    return {
        "head": "M" + " ".join(f"{corner.real:.1f} {corner.imag:.1f}" for corner in corners),
        "path": f"M{numbered[0]}C{' '.join(numbered[1:])}",
        "x": round(x, 1),
        "y": round(y, 1),
        "label": numbers.share(hop["share"]) if hop["share"] < 1 - 1e-9 else "",
        "tip": f"{hop['from']} to {hop['to']}\n{numbers.share(hop['share'])} of what reaches {hop['from']}",
    }
