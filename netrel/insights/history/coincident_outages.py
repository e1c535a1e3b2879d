"""Elements that were down together far more than chance allows, which is how a hidden shared risk shows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.common.risk_groups import down_together
from netrel.insights.history.overlap_statistics import (
    FALSE_ALARMS,
    HORIZONS,
    MOST_OVERLAPS,
    p_value,
    suspects,
)
from netrel.model.case import Case
from netrel.model.dependencies import dependencies
from netrel.model.log import OutageLog
from netrel.model.network import Network
from netrel.model.problems import listing
from netrel.model.results.outage_log import Coincidence
from netrel.model.time_intervals import (
    as_spans,
    merge_close_spans,
    merged,
    seconds_in,
    shared_time,
    time_before,
)

FLAPPING = 1800.0  # seconds; an element that fails again this soon is still in the same incident
MODELLED = 0.1  # a declared risk explains a pair if its own figure covers this share of their time together
LISTED = 100
MOST_WARNINGS = 10
MOST_EXAMINED = 5000


def coincidences(case: Case) -> tuple[list[Coincidence], list[str]]:
    """The striking pairs, most surprising first, and a warning for each group that they form."""
    log = case.log
    if log is None or log.window is None or log.observed_seconds <= 0:
        return [], []
    # Monitoring gaps are cut out of the clock, which also rejoins the outages that they split.
    gaps = as_spans(log.unobserved)
    resumed = np.append(log.window[0], gaps[:, 1] - time_before(gaps, gaps[:, 1]))
    spans = {name: as_spans(own.down) for name, own in log.histories.items() if name in case.network.elements}
    down = {name: own - time_before(gaps, own) for name, own in spans.items() if len(own)}
    if len(down) < 2:
        return [], []
    incidents = {name: merge_close_spans(own, FLAPPING) for name, own in down.items()}
    # Nor was a start seen where one element's own monitoring resumed.
    own_ends = np.array([end for history in log.histories.values() for _, end in history.unobserved])
    resumed = np.append(resumed, own_ends - time_before(gaps, own_ends))
    begun = [~np.isin(own[:, 0], resumed) for own in incidents.values()]
    found = suspects(list(incidents.values()), begun, log.observed_seconds)

    names = list(down)
    pair_test = _PairTest(case.network, down, incidents, resumed, log.observed_seconds)
    group = {name: [name] for name in names}
    entries: list[Coincidence] = []
    examined = 0
    for row, (one, other) in enumerate(zip(found.first.tolist(), found.second.tolist(), strict=True)):
        first, second = names[one], names[other]
        if (len(entries) >= LISTED and group[first] is group[second]) or pair_test.nested(first, second):
            continue
        if (examined := examined + 1) > MOST_EXAMINED:
            break
        if entry := pair_test.examine(first, second, found.expected[row], _crowding(log, first, second)):
            entries.append(entry)
            if group[first] is not group[second]:
                smaller, larger = sorted((group[second], group[first]), key=len)
                larger += smaller
                group.update(dict.fromkeys(smaller, larger))
    entries.sort(key=lambda entry: entry["p_value"])
    warnings = _warnings(case.network, entries, group)
    if len(entries) > LISTED or (len(entries) == LISTED and len(found.first) > examined):
        warnings.append(f"only the {LISTED} most striking pairs that were down together are listed")
    if not found.complete or examined > MOST_EXAMINED:
        limit = f"{MOST_EXAMINED:,} striking pairs" if found.complete else f"{MOST_OVERLAPS:,} overlaps"
        remedy = "leave out mass outages with 'unobserved', or shorten the window"
        warnings.append(f"the search for shared risks stopped at {limit}, and may have missed some; {remedy}")
    return entries[:LISTED], warnings


def _crowding(log: OutageLog, first: str, second: str) -> float:
    """How much likelier two elements are to meet by chance, for being watched in the same short time."""
    gaps = [*log.histories[first].unobserved, *log.histories[second].unobserved]
    if not gaps:
        return 1.0
    both = log.observed_seconds - seconds_in(merged(gaps))
    return max(
        1.0, both * log.observed_seconds / log.observed_seconds_of(first) / log.observed_seconds_of(second)
    )


@dataclass(frozen=True)
class _PairTest:
    network: Network
    down: Mapping[str, Floats]
    incidents: Mapping[str, Floats]
    resumed: Floats  # the moments when monitoring began, at which no start was really seen
    observed: float

    def nested(self, first: str, second: str) -> bool:
        """Whether the topology already says that one has a part in taking the other down."""
        return first in dependencies(self.network, second) or second in dependencies(self.network, first)

    def examine(self, first: str, second: str, expected: Floats, crowding: float) -> Coincidence | None:
        """Counts again with care: no incident twice, and none that something under both explains."""
        common = _common_dependencies(self.network, first, second)
        ours, theirs = self.down[first], self.down[second]
        seconds = [float((own[:, 1] - own[:, 0]).sum()) for own in (ours, theirs)]
        for cause in (self.down[name] for name in common if name in self.down):
            ours, theirs = ours[shared_time(ours, cause) <= 0], theirs[shared_time(theirs, cause) <= 0]
        shared = shared_time(ours, theirs)
        together = float(shared.sum())
        modelled = self._modelled(first, second, common)
        if together <= 0 or modelled * self.observed >= MODELLED * together:
            return None
        starts = (
            self._starts(first, ours[shared > 0]),
            self._starts(second, theirs[shared_time(theirs, ours) > 0]),
        )
        times = np.minimum(self._count_near(*starts), self._count_near(*starts[::-1]))
        chance = p_value(times, expected * crowding, len(self.down))
        if chance > FALSE_ALARMS:
            return None
        return {
            "elements": [first, second],
            "times": int(times[-1]),
            "minutes_together": together / 60,
            "minutes_expected": crowding * seconds[0] * seconds[1] / self.observed / 60,
            "p_value": chance,
        }

    def _modelled(self, first: str, second: str, common: list[str]) -> float:
        """The share of time for which risks with stated data take both down."""
        risks = [self.network.risks[name] for name in common if name in self.network.risks]
        stated = {
            risk.name: risk.failure_data.unavailability
            for risk in risks
            if risk.failure_data.source not in ("outages", "pooled")
        }
        under_either = (*dependencies(self.network, first), *dependencies(self.network, second))
        if stated and any(self.network.elements[name].of for name in under_either):
            return down_together(self.network, first, second, stated)
        return sum(stated.values())

    def _starts(self, name: str, outages: Floats) -> Floats:
        """Of the incidents that hold these outages."""
        starts = self.incidents[name][:, 0]
        return np.unique(starts[np.searchsorted(starts, outages[:, 0], side="right") - 1])

    def _count_near(self, starts: Floats, others: Floats) -> Floats:
        """For each horizon, how many of the starts have one of the others that near."""
        others = np.concatenate([[-np.inf], others[~np.isin(others, self.resumed)], [np.inf]])
        after = np.searchsorted(others, starts)
        distance = np.minimum(others[after] - starts, starts - others[after - 1])
        return np.array([np.count_nonzero(distance <= horizon) for horizon in HORIZONS], dtype=np.float64)


def _common_dependencies(network: Network, first: str, second: str) -> list[str]:
    theirs = dependencies(network, second)
    return [name for name in dependencies(network, first) if name in theirs]


def _warnings(network: Network, entries: list[Coincidence], group: Mapping[str, list[str]]) -> list[str]:
    """One for each group, told through its most striking pair."""
    leading: dict[str, Coincidence] = {}
    for entry in entries:
        leading.setdefault(group[entry["elements"][0]][0], entry)
    warnings = []
    for entry in list(leading.values())[:MOST_WARNINGS]:
        first, second = entry["elements"]
        times = "once" if entry["times"] == 1 else f"{entry['times']:,} times"
        text = (
            f"'{first}' and '{second}' were down together {times}, for {_minutes(entry['minutes_together'])} "
            f"where chance would give {_minutes(entry['minutes_expected'])}"
        )
        if rest := sorted(set(group[first]) - {first, second}):
            text += f", and {listing(rest)} failed with them"
        warnings.append(
            f"{text}; the figures take them to fail independently. {_remedy(network, first, second)}"
        )
    if len(leading) > MOST_WARNINGS:
        more = len(leading) - MOST_WARNINGS
        warnings.append(f"{more:,} more groups of elements were down together far more than chance allows")
    return warnings


def _remedy(network: Network, first: str, second: str) -> str:
    risks = [name for name in _common_dependencies(network, first, second) if name in network.risks]
    if risks:
        return (
            f"Their shared risk ({listing(risks)}) does not account for this: log these outages under it, or "
            "add another risk to the 'via' of each"
        )
    return (
        "If they have a shared risk, such as a duct or a power feed, add it to 'risks', name it in the 'via' "
        "of each, and log these outages under it"
    )


def _minutes(minutes: float) -> str:
    if minutes >= 10:
        return f"{minutes:,.0f} min"
    return f"{minutes:.2g} min" if minutes >= 0.01 else "under 0.01 min"
