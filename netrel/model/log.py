"""An outage log once it is read: what each element went through, and what became of each row."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from netrel.model.network import FailureData

Interval = tuple[float, float]  # start and end, in seconds since 1970 UTC


def iso_time(seconds: float) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z")


@dataclass(frozen=True)
class History:
    """One element that the log names."""

    failure_data: FailureData
    # Sorted and disjoint, inside the window. Monitoring gaps are cut out, which can split an outage in two.
    down: tuple[Interval, ...]
    lengths: tuple[float, ...]  # the observed seconds of each outage


@dataclass(frozen=True)
class LogFile:
    file: Path
    format: str  # as recognised from its content, such as "Nagios log"
    rows: int


@dataclass(frozen=True)
class UnknownName:
    name: str
    rows: int
    nearest: tuple[str, ...]


@dataclass(frozen=True)
class OutageLog:
    estimator: Literal["downtime", "longest-outage"]
    window: Interval | None  # None only where no window is given and no row has a time
    unobserved: tuple[Interval, ...]  # sorted and disjoint, inside the window
    observed_seconds: float
    histories: Mapping[str, History]
    files: tuple[LogFile, ...]
    # Every row is counted once: used, merged, clipped, outside_window, ignored, no_outage, unknown_element.
    rows: Mapping[str, int]
    unknown_names: tuple[UnknownName, ...]
