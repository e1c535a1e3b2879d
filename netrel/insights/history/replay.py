"""Runs the outage log through the topology, to find the down time that the service really had."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from netrel.engines.arrays import Floats, Indices, ranges, run_numbers
from netrel.evaluators.common.answer import StructureFunction
from netrel.insights.history.periods import LoggedPeriods
from netrel.insights.history.service import Service
from netrel.model.case import Case
from netrel.model.log import Interval, OutageLog, iso_time
from netrel.model.results.insights import Replay
from netrel.model.time_intervals import as_spans, merge_close_spans, merged, shared_time
from netrel.runtime import progress

MOST_STATES = 20_000
MEAN_STATE_SIZE = 250  # larger sets of elements use up `most_states` sooner
BATCH = 1000  # sets in one call of the structure function
LISTED = 200


def replay(
    case: Case, is_down: StructureFunction, unreliability: float, *, most_states: int = MOST_STATES
) -> Replay | None:
    """Judges the `most_states` sets of failed elements that lasted longest, and says if there were more."""
    return replay_service(case, Service(tuple(case.network.elements), is_down), unreliability, most_states)


def replay_service(
    case: Case,
    service: Service,
    unreliability: float,
    most_states: int = MOST_STATES,
    periods: LoggedPeriods | None = None,
) -> Replay | None:
    """The replay of a service's own elements, with its down time in each of the `periods`."""
    log, is_down = case.log, service.is_down
    if log is None or log.window is None or log.observed_seconds <= 0:
        return None
    elements = {name: case.network.elements[name] for name in service.elements}
    always = [
        name
        for name, element in elements.items()
        if element.failure_data.unavailability == 1
        and element.failure_data.source not in ("outages", "pooled")
    ]
    names = [name for name in elements if name in log.histories and name not in always]
    histories = {name: log.histories[name] for name in names}
    run = partial(_run, log, always, is_down, most_states)
    found = run({name: as_spans(own.down) for name, own in histories.items()})
    spells = found.spells
    listed = np.sort(np.argsort(spells[:, 0] - spells[:, 1], kind="stable")[:LISTED])
    fields: Replay = {
        "downtime_minutes": float((spells[:, 1] - spells[:, 0]).sum()) / 60,
        "outages": found.outages,
        "predicted_downtime_minutes": unreliability * log.observed_seconds / 60,
        "complete": found.complete,
        "covered_share": found.covered_share,
        "intervals": [[iso_time(start), iso_time(end)] for start, end in spells[listed].tolist()],
        "intervals_omitted": len(spells) - len(listed),
        "unlogged": [
            name
            for name, element in elements.items()
            if 0 < element.failure_data.unavailability < 1 and name not in log.histories
        ],
    }
    if partly := [name for name, own in histories.items() if own.unobserved]:
        fields["partly_observed"] = partly
    if periods:
        if partly:
            # The service was not observed while elements that nobody watched could have taken it down.
            worst = run(
                {name: as_spans(merged([*own.down, *own.unobserved])) for name, own in histories.items()}
            )
            unknown = shared_time(periods.spans, worst.spells) - shared_time(periods.spans, spells)
            periods = replace(periods, observed=np.clip(periods.observed - unknown, 0, periods.observed))
        fields["periods"] = periods.rows(spells, service.target)
        if periods.omitted:
            fields["periods_omitted"] = periods.omitted
    return fields


class _Run(NamedTuple):
    spells: Floats  # in which the service was down
    outages: int
    complete: bool
    covered_share: float


def _run(
    log: OutageLog,
    always: Sequence[str],
    is_down: StructureFunction,
    most_states: int,
    spans: Mapping[str, Floats],
) -> _Run:
    """When the service was down, given when each element was."""
    assert log.window is not None
    names, outages = list(spans), list(spans.values())
    steps, keys, sizes = _steps(outages, log.window, as_spans(log.unobserved))
    seconds = steps[:, 1] - steps[:, 0]

    _, state = np.unique(keys, return_inverse=True)
    example = np.empty(state.max() + 1, dtype=np.intp)
    example[state] = np.arange(len(state))
    longest = np.argsort(-np.bincount(state, seconds), kind="stable")[: max(1, most_states)]
    asked = longest[np.cumsum(sizes[example[longest]]) <= len(names) + most_states * MEAN_STATE_SIZE]
    asked = asked[np.argsort(example[asked])]
    answers: list[bool] = []
    for batch in _sets(names, outages, steps[example[asked], 0]):
        progress.note(f"replaying the log, {len(answers):,} of {len(asked):,} states")
        answers += is_down([frozenset((*always, *down)) for down in batch])
    judged, failed = np.zeros((2, len(example)), dtype=bool)
    judged[asked], failed[asked] = True, answers

    down = failed[state]
    # Neither a monitoring gap nor a step left unjudged ends an outage.
    known = down[judged[state]]
    return _Run(
        merge_close_spans(steps[down], 0.0),
        int(np.count_nonzero(known & ~np.append(False, known[:-1]))),
        bool(judged.all()),
        1 - float(seconds[~judged[state]].sum() / seconds.sum()),
    )


def _steps(outages: Sequence[Floats], window: Interval, gaps: Floats) -> tuple[Floats, Indices, Indices]:
    """The observed spans in which nothing changes; for each, a key for the set that is down, and its size.

    A set's key is the sum of its elements' random 64-bit numbers, so that a change is one addition. Among
    a million sets, the chance that two share a key is under 1e-7.
    """
    numbers = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, len(outages) + 2)
    spans = [*outages, gaps, np.array([window], dtype=np.float64)]
    times = np.concatenate(spans).ravel()
    order = np.argsort(times)
    owner = run_numbers([len(own) for own in spans])[order // 2]
    step, times = 1 - 2 * (order % 2), times[order]
    unobserved = np.cumsum(step * (owner == len(outages)))
    kept = np.flatnonzero((times[1:] > times[:-1]) & (unobserved[:-1] == 0))
    keys, sizes = np.cumsum(step * numbers[owner])[kept], np.cumsum(step)[kept] - 1
    return np.column_stack([times[kept], times[kept + 1]]), keys, sizes


def _sets(names: Sequence[str], outages: Sequence[Floats], moments: Floats) -> Iterator[list[list[str]]]:
    """The elements that are down at each of the rising moments, in batches."""
    first, last = np.searchsorted(moments, np.concatenate([np.empty((0, 2)), *outages])).T
    moment = ranges(first, last - first)
    element = np.repeat(run_numbers([len(own) for own in outages]), last - first)
    order = np.argsort(moment, kind="stable")
    down = np.array(names, dtype=object)[element[order]]
    bounds = np.searchsorted(moment[order], np.arange(len(moments) + 1))
    for start in range(0, len(moments), BATCH):
        yield [
            down[bounds[at] : bounds[at + 1]].tolist()
            for at in range(start, min(start + BATCH, len(moments)))
        ]
