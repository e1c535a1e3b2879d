"""What `netrel diff` says of planned work."""

from collections.abc import Iterator

from netrel.model.results.maintenance import WindowAnalysis
from netrel.report.maintenance_text import Windows, all_exposed, chance, down, headline, work
from netrel.report.text import joined


def measures(windows: Windows) -> dict[tuple[str, ...], str]:
    """What `netrel diff` compares of each window, as text."""
    found: dict[tuple[str, ...], str] = {}
    for key, window in windows.items():
        for name, fields in window["analyses"].items():
            where = f"Maintenance {key}", name
            found[*where, "outcome"] = fields["outcome"]
            found[*where, "chance of an interruption"] = chance(fields) + _outage_free(fields)
            found[*where, "down for certain"] = down(fields, 10) or "none"
            found[*where, "exposed"] = joined(all_exposed(fields), 20) or "none"
    return found


def _outage_free(fields: WindowAnalysis) -> str:
    names = fields.get("outage_free")
    if not names or fields["interruption_bounds"][0] == 1:
        return ""
    return f" (takes {joined(names, 3)} as never failing; see “estimator: pooled”)"


def window_changes(old: Windows, new: Windows) -> Iterator[tuple[str, str]]:
    """The windows that were added, removed or edited, for `netrel diff`."""
    for key in {**new, **old}:
        if key not in old:
            yield f"Maintenance {key}", f"added, {work(new[key])}: {headline(new[key])}"
        elif key not in new:
            yield f"Maintenance {key}", "removed"
        elif any(old[key][field] != new[key][field] for field in ("out", "duration_minutes")):
            yield f"Maintenance {key}", f"{work(old[key])} → {work(new[key])}"
