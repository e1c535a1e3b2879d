"""An outage log once it is read: what each element went through, and what became of each row."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Literal

from netrel.model.network import FailureData

Interval = tuple[float, float]  # start and end, in seconds since 1970 UTC
# Under "pooled" the histories are those of "downtime"; the pooling is done from them.
Estimator = Literal["downtime", "pooled", "longest-outage"]


def iso_time(seconds: float) -> str:
    """A time in seconds since 1970, as text such as 2026-01-31T14:05:00Z."""
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z")


@dataclass(frozen=True)
class History:
    """One element that the log names."""

    failure_data: FailureData
    # Sorted and disjoint, inside the window. Monitoring gaps are cut out, which can split an outage in two.
    down: Sequence[Interval]
    lengths: tuple[float, ...]  # the observed seconds of each outage
    # When this element alone was not watched: before it was added, or while its monitor was paused.
    # Sorted and disjoint, inside the window, and outside both `down` and the log's own `unobserved`.
    unobserved: tuple[Interval, ...] = ()


@dataclass(frozen=True)
class LogFile:
    """One file of the log, and how it was read."""

    file: Path
    format: str  # as recognised from its content, such as "Nagios log"
    rows: int
    columns_read: Mapping[str, str] = field(default_factory=dict)  # each header, and its role
    columns_left_out: tuple[str, ...] = ()
    states: Mapping[str, str] = field(default_factory=dict)  # each state word, and how it was read


@dataclass(frozen=True)
class UnknownName:
    """A name in the log that matches no element, with the elements that it is closest to."""

    name: str
    rows: int
    nearest: tuple[str, ...]


@dataclass(frozen=True)
class OutageLog:
    """All the case's logs together: the observed window, and each element's history."""

    estimator: Estimator
    window: Interval | None  # None only where no window is given and no row has a time
    unobserved: tuple[Interval, ...]  # sorted and disjoint, inside the window
    observed_seconds: float
    histories: Mapping[str, History]
    files: tuple[LogFile, ...]
    # Every row is counted once: used, merged, clipped, outside_window, ignored, no_outage, unknown_element;
    # and, where there are any, unobserved and unreadable.
    rows: Mapping[str, int]
    unknown_names: tuple[UnknownName, ...]
    timezone: tzinfo = UTC  # the case's, in which calendar months are counted

    def observed_seconds_of(self, name: str) -> float:
        """How long one element was watched: the log's observed time, less the element's own gaps."""
        gaps = self.histories[name].unobserved if name in self.histories else ()
        return max(0.0, self.observed_seconds - math.fsum(end - start for start, end in gaps))
