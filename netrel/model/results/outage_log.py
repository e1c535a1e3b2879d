"""The account of the outage log in a result."""

from typing import Literal, NotRequired, Required, TypedDict

Period = TypedDict("Period", {"from": str, "to": str})


class LogFileResult(TypedDict):
    file: str
    format: str
    rows: int
    columns_read: NotRequired[dict[str, str]]  # each header, and its role
    columns_left_out: NotRequired[list[str]]
    states: NotRequired[dict[str, str]]  # each state word, and how it was read


class RowCounts(TypedDict, total=False):
    """Each row of the log is counted in `total` and in one other."""

    total: int
    used: int
    merged: int
    clipped: int
    outside_window: int
    ignored: int
    no_outage: int
    unknown_element: int
    unobserved: int
    unreadable: int


class UnknownNameResult(TypedDict):
    name: str
    rows: int
    nearest: list[str]


class Coincidence(TypedDict):
    """Two elements that were down together more than chance allows."""

    elements: list[str]
    times: int
    minutes_together: float
    minutes_expected: float
    p_value: float


class Window(TypedDict, total=False):
    window: Period


class OutageLogResult(Window, total=False):
    estimator: Required[Literal["downtime", "pooled", "longest-outage"]]
    observed_minutes: float
    unobserved: list[Period]
    files: list[LogFileResult]
    rows: Required[RowCounts]
    unknown_names: list[UnknownNameResult]
    timeline: dict[str, list[list[str]]]  # by element: the start and end of each outage
    timeline_omitted: int
    coincidences: list[Coincidence]
