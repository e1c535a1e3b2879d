"""Simulates many periods of a service, by importance sampling so that rare outages are seen.

Half the draws are plain. In each of the others, one likely cut is forced to be down at a random moment.
A draw's weight is the ratio of its true likelihood to its likelihood under that mixture, which follows from
how long each of those cuts is down in it. The weights are right for any list of cuts, complete or not, and
whether or not a failure can help; a good list only makes the estimate more precise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats, Indices, chunks, ranges, run_numbers, sums
from netrel.evaluators.common.answer import StructureFunction
from netrel.insights.forecast.processes import DrawnOutages, Process
from netrel.runtime import progress

FORCED_SHARE = 0.5  # no weight is then above 2, so the sample is never much worse than a plain one
BATCH = 5000  # sets in one call of the structure function

ProcessCut = tuple[int, ...]  # the numbers of processes that together take the service down


@dataclass(frozen=True)
class DowntimeSample:
    """The share of each simulated period in which the service was down, and that period's weight."""

    shares: Floats
    weights: Floats  # they sum to 1

    @property
    def mean(self) -> float:
        """The expected share of the period that is down."""
        return float((self.weights * self.shares).sum())

    def exceeds(self, share: float) -> tuple[float, float]:
        """The probability of more down time than this share, and its standard error."""
        over = self.shares > share
        probability = min(1.0, float(self.weights[over].sum()))
        return probability, math.sqrt(float(((self.weights * (over - probability)) ** 2).sum()))

    def quantiles(self, levels: Sequence[float]) -> list[float]:
        """The least share that is not exceeded with each of these probabilities."""
        order = np.argsort(self.shares, kind="stable")
        places = np.searchsorted(np.cumsum(self.weights[order]), levels)
        return [float(share) for share in self.shares[order[np.minimum(places, len(order) - 1)]]]


def simulate(
    processes: Sequence[Process],
    cuts: Sequence[ProcessCut],
    is_down: StructureFunction,
    draws: int,
    most_states: int,
    random: np.random.Generator,
) -> DowntimeSample:
    """Up to `draws` periods: fewer if they hold more than `most_states` distinct states of the processes."""
    loads = np.array([math.prod(processes[number].load for number in cut) for cut in cuts])
    # By the square root, a rare cut with long outages is not crowded out by a common one with short outages.
    shares = FORCED_SHARE * np.sqrt(loads) / np.sqrt(loads).sum() if len(cuts) else loads
    plain = 1 - float(shares.sum())
    chosen = random.choice(len(cuts) + 1, draws, p=[*shares, plain])
    members = np.zeros((len(processes), len(cuts) + 1), bool)
    for column, cut in enumerate(cuts):
        members[list(cut), column] = True
    moments = random.random(draws)
    drawn = [
        process.draw(random, moments, row[chosen]) for process, row in zip(processes, members, strict=True)
    ]

    steps = _Steps(drawn, draws, most_states)
    ratio = np.zeros(steps.states)
    for cut, share, load in zip(cuts, shares, loads, strict=True):
        states, ways = steps.all_in_progress(cut)
        np.add.at(ratio, states, share / load * ways)
    weights = 1 / (plain + steps.time_average(ratio))
    failed = _judge(steps.down_sets(processes), is_down)
    return DowntimeSample(np.minimum(steps.time_average(failed), 1.0), weights / weights.sum())


class _Steps:
    """The draws laid end to end on one time axis, cut into steps in which nothing changes.

    The part of an outage that overruns its period is wrapped round to the period's start. It takes nothing
    down there, but it counts in the weights, since a forced outage may be such a part.
    """

    def __init__(self, drawn: Sequence[DrawnOutages], draws: int, most_states: int) -> None:
        """Keeps the first draws that together have at most `most_states` distinct states."""
        empty = DrawnOutages(np.empty(0, np.intp), np.empty(0), np.empty(0))
        draw, start, end = (np.concatenate(column) for column in zip(empty, *drawn, strict=True))
        process = run_numbers([len(own.draws) for own in drawn])
        over = end > 1
        kinds = np.concatenate([2 * process, 2 * process[over] + 1])  # odd for a wrapped part
        starts = np.concatenate([draw + start, draw[over]])
        ends = np.concatenate([draw + np.minimum(end, 1.0), draw[over] + (end[over] - 1)])

        # A state's key is the sum of its outages' random 64-bit numbers, so that a change is one addition.
        numbers = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, 2 * len(drawn))[kinds]
        times = np.concatenate([starts, ends, np.arange(draws + 1)])
        order = np.argsort(times)
        keys = np.cumsum(np.concatenate([numbers, -numbers, np.zeros(draws + 1, np.int64)])[order])
        times = times[order]
        lasting = np.flatnonzero(times[1:] > times[:-1])
        times, lengths = times[lasting], np.diff(times)[lasting]
        _, state = np.unique(keys[lasting], return_inverse=True)

        # States are numbered in order of first appearance, so that the first draws need only the first ones.
        first = np.full(state.max() + 1, len(state))
        np.minimum.at(first, state, np.arange(len(state)))
        first_times = times[np.sort(first)]
        self.draws = max(1, int(first_times[most_states])) if len(first) > most_states else draws
        kept = slice(np.searchsorted(times, self.draws))
        self._draw, self._lengths = times[kept].astype(np.intp), lengths[kept]
        self._state = np.argsort(np.argsort(first))[state[kept]]
        first_times = first_times[first_times < self.draws]
        self.states = len(first_times)

        # An entry for each outage in progress in each state, in order of process and then of state.
        low, high = np.searchsorted(first_times, [starts, ends])
        spanned = np.maximum(high - low, 0)
        entry_kinds, entry_states = np.repeat(kinds, spanned), ranges(low, spanned)
        order = np.lexsort((entry_states, entry_kinds // 2))
        self._entry_kinds, self._entry_states = entry_kinds[order], entry_states[order]
        self._by_process = np.split(
            self._entry_states, np.searchsorted(self._entry_kinds // 2, np.arange(1, len(drawn)))
        )

    def all_in_progress(self, cut: ProcessCut) -> tuple[Indices, Floats]:
        """States, which may repeat, and the number of ways to pick an outage of each process in them."""
        states, *others = sorted((self._by_process[number] for number in cut), key=len)
        ways = np.ones(len(states))
        for other in others:
            ways *= np.searchsorted(other, states, side="right") - np.searchsorted(other, states)
        return states, ways

    def down_sets(self, processes: Sequence[Process]) -> list[frozenset[str]]:
        """The elements that are down in each state."""
        sets = [frozenset[str]()] * self.states
        elements = [process.elements for process in processes]
        real = self._entry_kinds % 2 == 0
        for state, number in zip(
            self._entry_states[real].tolist(), (self._entry_kinds[real] // 2).tolist(), strict=True
        ):
            sets[state] |= elements[number]
        return sets

    def time_average(self, by_state: Floats) -> Floats:
        """For each draw, the mean over its period of a value that depends on the state."""
        return sums(self._draw, self._lengths * by_state[self._state], self.draws)


def _judge(sets: Sequence[frozenset[str]], is_down: StructureFunction) -> Floats:
    """1 where the service is down, else 0. Each distinct set is asked about once."""
    distinct = list(dict.fromkeys(sets))
    failed: dict[frozenset[str], bool] = {}
    for part in chunks(len(distinct), BATCH):
        progress.note(f"forecasting, {len(failed):,} of {len(distinct):,} states")
        failed.update(zip(distinct[part], is_down(distinct[part]), strict=True))
    return np.array([failed[own] for own in sets], np.float64)
