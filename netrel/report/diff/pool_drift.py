"""Pooled estimates that moved only because their pool did, as when a circuit is retired with its tickets."""

from netrel.model.results.elements import ElementResult
from netrel.report import numbers
from netrel.report.types import Elements

SLIGHT = 0.1  # relative; an element that moved further is listed by itself

# The fields that pooling works out.
_POOLED = ("availability", "unavailability", "unavailability_interval", "mtbf_hours", "mttr_hours", "basis")


def pool_drift(old: Elements, new: Elements) -> dict[str, float]:
    """How far each estimate moved, relatively, of the elements whose own record and keys are as they were."""
    moved = {name: _drift(old[name], element) for name, element in new.items() if name in old}
    return {name: size for name, size in moved.items() if 0 < size <= SLIGHT}


def drift_caveats(drift: dict[str, float]) -> list[str]:
    """Why figures far from the change have moved."""
    if not drift:
        return []
    return [
        f"The pooled estimates of {numbers.counted(len(drift), 'element')} moved by up to "
        f"{numbers.number(100 * max(drift.values()), 2)}% with no change in their own outages or stated "
        "availability. Each draws on its whole pool, so figures far from the change can move slightly too."
    ]


def _drift(old: ElementResult, new: ElementResult) -> float:
    before, after = (
        {key: value for key, value in element.items() if key not in _POOLED} for element in (old, new)
    )
    if new["source"] != "pooled" or before != after:
        return 0.0
    pairs = [
        (old["unavailability"], new["unavailability"]),
        (old.get("mttr_hours", 0.0), new.get("mttr_hours", 0.0)),
    ]
    return max(abs(now - was) / (was or now or 1.0) for was, now in pairs)
