"""Changes a few IGP metrics by local search, after Fortz and Thorup (INFOCOM 2000 and JSAC 2002).

A move gives one link a metric at which some flow's route changes in a failing state: just short of a tie
with the best other path, at the tie, so that ECMP splits the flow, or just past it. A move is first judged
on the states that fail now, and only if it helps there on the whole list. Settings already seen are skipped,
and a search that stalls starts again from the best with one change undone. Nothing here is a proof.
"""

import random
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.routing.routed_network import RoutedNetwork, metric_of
from netrel.insights.plans.likely_states import Judgement, StateList, judge, likely_states, state_work
from netrel.model.dependencies import FailureEffects
from netrel.model.network import Network
from netrel.model.rounding import significant
from netrel.runtime import progress

Metrics = Mapping[str, tuple[int, int]]  # of the links that change: there and back

WORK = 8e8  # at effort 1, in the router's units: about 40 s on one core
FULL_JUDGEMENTS = 200  # the list of states is short enough for the work to allow this many
STALLED = 120  # moves without a step forward, before starting again
RESTARTS = 10  # in a row without a better setting, at effort 1, before stopping
DIGITS = 3  # a smaller gain is not worth a change to a running network
HIGHEST_METRIC = 65_535  # that OSPF carries; exceeded only on a network that already does
NEAR_TIES = 3  # about how many ties away from its present metric a link is moved
PATH_WORK = 3  # of finding ties, for each pair of nodes


def with_metrics(network: Network, metrics: Metrics) -> Network:
    """A copy in which the named links have other metrics."""
    changed = {name: replace(network.links[name], metric=metric) for name, metric in metrics.items()}
    return replace(network, elements={**network.elements, **changed})


class MetricSearch:
    """Looks for at most `most` links, none of them `fixed`, whose metrics, changed, lower `failure`."""

    def __init__(
        self,
        routed: RoutedNetwork,
        most: int,
        failure: float,
        effort: float,
        seed: int,
        fixed: Collection[str],
    ) -> None:
        self.routed, self.most, self.effort, self.fixed = routed, most, effort, set(fixed)
        self.work = WORK * effort
        states = self.work / FULL_JUDGEMENTS / state_work(routed)
        self.listed = likely_states(routed.causes, states, failure, seed)
        self.random = random.Random(seed)
        links = routed.network.links
        self.today = {name: metric_of(routed.network, links[name]) for name, _ in routed.arcs}
        self.highest = max(HIGHEST_METRIC, *map(max, self.today.values()), 0)
        self.effects = FailureEffects(routed.network.elements.values())

    def best(self) -> dict[str, tuple[int, int]]:
        """The best changes found, with none that makes no difference. Empty if none helps."""
        best: Metrics = {}
        at_best = self._judge(best, self.listed)
        current, now, seen = best, at_best, {frozenset(best.items())}
        stalled = restarts = 0
        while self.work > 0 and at_best.failure and self.today and restarts <= RESTARTS * self.effort:
            if stalled == STALLED or not now.failure:
                stalled, restarts = 0, restarts + 1
                # Every other time it starts from today's metrics, to find another valley altogether.
                current = self._without_one(best) if restarts % 2 else {}
                now = self._judge(current, self.listed)
                seen = {frozenset(current.items())}
                progress.note(f"plan, {len(best)} metrics changed, unreliability {at_best.failure:.3g}")
                continue
            stalled += 1
            moved = self._moved(current, now)
            if frozenset(moved.items()) in seen:
                continue
            seen.add(frozenset(moved.items()))
            if self._judge(moved, now.failing).guide >= self._guide_when_failing(now) * (1 - 1e-9):
                continue
            judged = self._judge(moved, self.listed)
            if _rank(judged, moved) < _rank(at_best, best):
                restarts = 0 if _rank(judged, moved)[0] < _rank(at_best, best)[0] else restarts
                best, at_best = moved, judged
            if judged.guide < now.guide * (1 - 10.0**-DIGITS):
                current, now, stalled = moved, judged, 0
        return self._trimmed(best, at_best)

    @staticmethod
    def _guide_when_failing(now: Judgement) -> float:
        """The guide over `now.failing` alone, which leaves out the least likely failing states."""
        return now.guide - now.failure + float(now.failing.weights.sum())

    def _judge(self, metrics: Metrics, listed: StateList) -> Judgement:
        judged = judge(self.routed.with_metrics(metrics).problem, listed)
        self.work -= judged.work
        return judged

    def _trimmed(self, metrics: Metrics, judged: Judgement) -> dict[str, tuple[int, int]]:
        for name in sorted(metrics):
            fewer = {other: metric for other, metric in metrics.items() if other != name}
            if _rank(without := self._judge(fewer, self.listed), fewer) < _rank(judged, metrics):
                metrics, judged = fewer, without
        return dict(sorted(metrics.items()))

    def _without_one(self, metrics: Metrics) -> Metrics:
        undone = self.random.choice(sorted(metrics)) if metrics else None
        return {name: metric for name, metric in metrics.items() if name != undone}

    def _moved(self, metrics: Metrics, now: Judgement) -> Metrics:
        """One link moved to relieve a failing state. At the limit, another change is undone for it."""
        (row,) = self.random.choices(range(len(now.failing.weights)), now.failing.weights.tolist())
        name, upward = self._link_to_move(now.arc_utilization[row])
        if name in self.fixed:
            return metrics
        if name not in metrics and len(metrics) == self.most:
            metrics = self._without_one(metrics)
        events = now.failing.states[row]
        causes = [self.routed.causes.all[event] for event in events[events >= 0]]
        down = self.effects.taken_down([cause.element for cause in causes if not cause.capacity])
        present = metrics.get(name, self.today[name])
        shifts = self._shifts(name, metrics, down)
        shifts = shifts[shifts > 0] if upward else shifts[shifts < 0][::-1]
        shifts = shifts[(shifts + min(filter(None, present)) >= 1) & (shifts + max(present) <= self.highest)]
        if not len(shifts):
            return metrics
        shift = int(shifts[int(self.random.expovariate(1 / (3 * NEAR_TIES))) % len(shifts)])
        there, back = (metric and metric + shift for metric in present)  # the way out of a LAN stays free
        moved = {**metrics, name: (there, back)}
        return {link: metric for link, metric in moved.items() if metric != self.today[link]}

    def _link_to_move(self, utilization: Floats) -> tuple[str, bool]:
        """An overloaded link to raise, a link beside it to lower, or any link to move either way."""
        problem, arcs = self.routed.problem, self.routed.arcs
        overloaded = np.flatnonzero(utilization > problem.overload_threshold).tolist()
        kind = self.random.choice(("raise", "lower", "any")) if overloaded else "any"
        if kind == "any":
            return self.random.choice(arcs)[0], self.random.random() < 0.5
        arc = self.random.choice(overloaded)
        if kind == "lower":
            beside = (problem.tails == problem.tails[arc]) | (problem.heads == problem.heads[arc])
            arc = self.random.choice(np.flatnonzero(beside).tolist())
        return arcs[arc][0], kind == "raise"

    def _shifts(self, name: str, metrics: Metrics, down: set[str]) -> Floats:
        """The changes to a link's metric, rising, at and beside which it ties with a flow's other paths."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        problem, nodes = self.routed.with_metrics(metrics).problem, len(self.routed.network.nodes)
        self.work -= PATH_WORK * nodes**2
        usable = np.array([link != name and link not in down for link, _ in self.routed.arcs])
        lengths = np.full((nodes, nodes), np.inf)
        np.minimum.at(lengths, (problem.tails[usable], problem.heads[usable]), problem.metrics[usable])
        joined = np.isfinite(lengths)  # a LAN's metric of 0 is kept as an arc
        starts = np.append(0, joined.sum(axis=1).cumsum())
        distance = dijkstra(csr_matrix((lengths[joined], np.nonzero(joined)[1], starts), lengths.shape))
        ties = []
        for arc in (arc for arc, (link, _) in enumerate(self.routed.arcs) if link == name):
            others = distance[problem.sources, problem.targets]
            through = (
                distance[problem.sources, problem.tails[arc]] + distance[problem.heads[arc], problem.targets]
            )
            known = np.isfinite(others) & np.isfinite(through)
            ties.append(others[known] - through[known] - problem.metrics[arc])
        return np.unique(np.concatenate(ties)[:, None] + np.array([-1.0, 0.0, 1.0]))


def _rank(judged: Judgement, metrics: Metrics) -> tuple[float, int, float]:
    return significant(judged.failure, DIGITS), len(metrics), significant(judged.failure, 9)
