"""Merges an element's reported outages, clips them to its observed time, and counts each row's outcome."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netrel.model.time_intervals import Floats, Indices, clip_spans, complement_of_spans, overlapping_range

RARE_OUTCOMES = ("unobserved", "unreadable")  # listed only where some row has them
ROW_OUTCOMES = (
    "used",
    "merged",
    "clipped",
    "outside_window",
    "ignored",
    "no_outage",
    "unknown_element",
    *RARE_OUTCOMES,
)


class ElementOutages(NamedTuple):
    """An element's outages as its rows tell them. They may overlap, and are in any order."""

    spans: Floats
    rows: Indices  # that give each one's start and end
    repeats: Indices  # the rows that only say again that it is down


@dataclass
class Timeline:
    """Clips outages to the observed time, and keeps the count of rows by outcome."""

    observed: Floats  # the window without the case's gaps
    rows: Counter[str] = field(default_factory=Counter)

    def outages(
        self, reported: ElementOutages, observed: Floats, excused: Floats | None
    ) -> tuple[Floats, tuple[float, ...]]:
        """The down spans in observed time, less what is `excused`; and each outage's length."""
        spans, rows, repeats = reported
        is_instant = spans[:, 0] == spans[:, 1]
        if is_instant.any():
            self.count_idle(spans[is_instant, 0], (rows + repeats)[is_instant])
        is_seen = ~is_instant & (overlapping_range(spans, observed)[1] > 0)
        self._count("outside_window", (rows + repeats)[~is_instant & ~is_seen])
        if excused is not None:
            observed = clip_spans(complement_of_spans(excused), observed)[0]
            is_excused = is_seen & (overlapping_range(spans, observed)[1] <= 0)
            self._count("ignored", (rows + repeats)[is_excused])
            is_seen &= ~is_excused
        if not is_seen.any():
            return np.empty((0, 2)), ()
        # The longest first among those that start together, so that the others are the merged ones.
        order = np.flatnonzero(is_seen)
        order = order[np.lexsort((-spans[order, 1], spans[order, 0]))]
        spans, rows = spans[order], rows[order]
        reach = np.maximum.accumulate(spans[:, 1])
        opens = np.append(True, spans[1:, 0] > reach[:-1])
        period = observed[overlapping_range(spans, observed)[0]]
        is_whole = (period[:, 0] <= spans[:, 0]) & (spans[:, 1] <= period[:, 1])
        self._count("used", rows[opens & is_whole])
        self._count("clipped", rows[opens & ~is_whole])
        self._count("merged", np.append(rows[~opens], repeats[order]))
        down, outage = clip_spans(
            np.column_stack([spans[opens, 0], reach[np.append(opens[1:], True)]]), observed
        )
        # To the microsecond: a float keeps no more of a time since 1970.
        lengths = np.bincount(outage, np.rint((down[:, 1] - down[:, 0]) * 1e6) / 1e6)
        return down, tuple(lengths.tolist())

    def count_idle(self, times: Floats, rows: Indices) -> None:
        """Count rows at one moment that give no down time."""
        period = np.searchsorted(self.observed[:, 1], times)
        is_observed = np.append(self.observed[:, 0], np.inf)[period] <= times
        self._count("no_outage", rows[is_observed])
        self._count("outside_window", rows[~is_observed])

    def _count(self, outcome: str, rows: Indices) -> None:
        self.rows[outcome] += int(rows.sum())
