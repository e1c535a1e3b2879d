"""Write netrel/report/charts/map_land.json from land-50m.json of the npm package world-atlas.

python docs/coastline_data.py land-50m.json
"""

import json
import sys
from itertools import accumulate, groupby, pairwise
from pathlib import Path

TARGET = Path(__file__).resolve().parent.parent / "netrel" / "report" / "charts" / "map_land.json"
SOURCE = "Natural Earth 1:50m land (public domain), by way of world-atlas 2.0.2"
STEPS_A_DEGREE = 40  # about 3 km, which is finer than the source is accurate
SOUTHERNMOST = -60  # degrees; Antarctica does not close into a ring on a flat map


def rings(topology: dict) -> list[list[int]]:
    """Each outline as x, y, x, y…: its first point, and then the step to each next one."""
    (x_scale, y_scale), (x_shift, y_shift) = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [
        [
            (at.real * x_scale + x_shift, at.imag * y_scale + y_shift)
            for at in accumulate(complex(*step) for step in arc)
        ]
        for arc in topology["arcs"]
    ]
    found = []
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for ring in polygon:
            points = [at for arc in ring for at in (arcs[arc] if arc >= 0 else arcs[~arc][::-1])]
            if max(y for _, y in points) < SOUTHERNMOST:
                continue
            # A ring that crosses the date line carries on past 180°, so that it stays in one piece.
            xs = accumulate((x for x, _ in points), lambda last, x: last + (x - last + 180) % 360 - 180)
            grid = (
                (round(x * STEPS_A_DEGREE), round(y * STEPS_A_DEGREE))
                for x, (_, y) in zip(xs, points, strict=True)
            )
            kept = [(0, 0), *(at for at, _ in groupby(grid))]
            if len(kept) > 4:  # the start, and a closed triangle
                found.append(
                    [b - a for one, other in pairwise(kept) for a, b in zip(one, other, strict=True)]
                )
    return found


if __name__ == "__main__":
    land = rings(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")))
    data = {"source": SOURCE, "steps_a_degree": STEPS_A_DEGREE, "rings": land}
    TARGET.write_text(json.dumps(data, separators=(",", ":")) + "\n", encoding="utf-8")
