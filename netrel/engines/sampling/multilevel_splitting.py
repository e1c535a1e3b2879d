"""Multilevel splitting on the graph's creation process: Monte Carlo for rare failures.

Invariant: the estimate is unbiased. The stages are chosen by a separate pilot run, and every survivor of a
stage has the same expected number of clones.

Every event starts down and is repaired at a random time, so that at time t it is still down with probability
q ** t. At time 1 the states have the true distribution, and a graph that works never fails again. So the
failure probability is a product of conditional ones, "still failing at the next time", each large enough to
sample. The interval comes from the spread of independent replicas.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.graph import Graph
from netrel.engines.structure_function import Levels, best_levels, fails
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

FEWEST_REPLICAS = 64
STUDENT_99 = 2.656  # two-sided, at 63 degrees of freedom; with more it errs on the wide side
UNSEEN_99 = 5.3  # −ln 0.005: the upper limit on the mean of a Poisson count of 0
SURVIVAL = 0.4  # aimed at in each stage
WORK = 3e8  # states × edges at effort 1
FLOW_COST = 25  # a maximum flow, against a search for a path
PARTICLES = (64, 4096)  # in one replica: the fewest and the most; further effort buys more replicas
KEPT_STATES = 4096  # failing states, for the insights
PILOT_PARTICLES, FLOW_PILOT_PARTICLES = 512, 128  # enough to measure SURVIVAL roughly; flows cost more
STEP_SHRINK = 0.75  # the pilot shortens a step by this factor until enough states survive it
SHORTEST_STEP = 1e-9  # below this, any survivor will do


@dataclass(frozen=True)
class Sample:
    """An estimate of the failure probability, and some of the failing states behind it."""

    failure: float
    low: float  # a 99% confidence interval
    high: float
    states: Levels  # failing states, distributed as failures are
    weights: Floats  # which sum to `failure`, unless that is certain
    count: int  # of the states that were drawn; 0 where the outcome is certain
    seed: int


def sample(graph: Graph, seed: int, effort: float) -> Sample:
    """Estimate the probability that the graph fails. The same seed and effort give the same result."""
    extremes = np.concatenate(
        [_possible_levels(graph, worst=True), _possible_levels(graph, worst=False)], axis=1
    )
    at_worst, at_best = fails(graph, extremes)
    if at_best or not at_worst:
        certain = float(at_best)
        return Sample(certain, certain, certain, extremes[:, 1:], np.zeros(1), 0, seed)
    steps = _pilot(graph, np.random.default_rng([seed, 0]))
    cost = len(steps) * (len(graph.edges) + len(graph.events) / 2) * (FLOW_COST if graph.goal > 1 else 1)
    affordable = WORK * effort / cost
    particles = int(np.clip(affordable / FEWEST_REPLICAS, *PARTICLES))
    runs = max(FEWEST_REPLICAS, int(affordable / particles))
    replicas = parallel_map(partial(_replica, graph, steps, particles, runs, seed), range(1, runs + 1))
    estimates = np.array([estimate for estimate, _ in replicas])
    mean = float(estimates.mean())
    states = np.concatenate([kept for _, kept in replicas], axis=1)
    sizes = [kept.shape[1] for _, kept in replicas]
    weights = np.repeat(estimates / runs / np.maximum(sizes, 1), sizes)
    count = runs * particles * len(steps)
    if mean == 0:
        return Sample(0.0, 0.0, 1.0, states, weights, count, seed)
    margin = STUDENT_99 * float(estimates.std(ddof=1)) / math.sqrt(runs) / mean
    margin += UNSEEN_99 / (runs * particles)  # for an outcome so rare that no replica met it
    # The estimates lean to the right, so the upper end is taken on a log scale.
    low, high = max(0.0, mean * (1 - margin)), min(1.0, mean * math.exp(margin))
    return Sample(mean, low, high, states, weights, count, seed)


def crude_states(graph: Graph, down: Floats, count: int, seed: int) -> Levels:
    """States drawn directly from the given unavailabilities, whether they fail or not."""
    events = tuple(replace(e, down=q, up=1 - q) for e, q in zip(graph.events, down.tolist(), strict=True))
    draws = np.random.default_rng([seed, 0, 1]).random((len(events), count))
    return _repaired(np.zeros(draws.shape, np.uint16), _level_cdf(replace(graph, events=events)), draws, 1.0)


def _possible_levels(graph: Graph, worst: bool) -> Levels:
    levels = best_levels(graph, 1)
    for row, event in zip(levels, graph.events, strict=True):
        if worst:
            row[0] = event.down == 0
        elif event.up == 0:
            row[0] = 0
    return levels


def _level_cdf(graph: Graph) -> Floats:
    """By level and event: the probability of that level or a lower one."""
    table = np.ones((max(len(event.shares) for event in graph.events), len(graph.events)))
    for column, event in enumerate(graph.events):
        table[: len(event.shares), column] = event.down + event.up * np.cumsum((0, *event.shares[:-1]))
    return table


def _repaired(levels: Levels, level_cdf: Floats, draws: Floats, step: float) -> Levels:
    drawn = (draws >= level_cdf[:, :, None] ** step).sum(axis=0, dtype=np.uint16)
    repaired: Levels = np.maximum(levels, drawn)
    return repaired


def _cloned(levels: Levels, count: int, random: np.random.Generator) -> Levels:
    """`count` states, in which each survivor has the same expected number of copies."""
    picks = (np.arange(count) + random.random()) * levels.shape[1] / count
    clones: Levels = levels.take(picks.astype(np.intp), axis=1, mode="clip")
    return clones


def _pilot(graph: Graph, random: np.random.Generator) -> list[float]:
    """Steps in time that sum to 1, each of which leaves about SURVIVAL of the states failing."""
    level_cdf = _level_cdf(graph)
    levels = np.zeros(
        (len(graph.events), FLOW_PILOT_PARTICLES if graph.goal > 1 else PILOT_PARTICLES), np.uint16
    )
    steps: list[float] = []
    left = 1.0
    while left > 0:
        progress.note(f"sampling, planning stage {len(steps) + 1}")
        draws = random.random(levels.shape)
        step = left
        while True:
            repaired = _repaired(levels, level_cdf, draws, step)
            failing = fails(graph, repaired)
            if failing.mean() >= SURVIVAL or (step < SHORTEST_STEP and failing.any()):
                break
            step = min(step * STEP_SHRINK, 2 * steps[-1] if steps else 1.0)
        steps.append(step)
        left -= step
        levels = _cloned(repaired[:, failing], levels.shape[1], random)
    return steps


def _replica(
    graph: Graph, steps: list[float], particles: int, runs: int, seed: int, number: int
) -> tuple[float, Levels]:
    progress.note(f"sampling, replica {number} of {runs}")
    random = np.random.default_rng([seed, number])
    level_cdf = _level_cdf(graph)
    levels = np.zeros((len(graph.events), 1), np.uint16)
    estimate = 1.0
    for step in steps:
        levels = _cloned(levels, particles, random)
        levels = _repaired(levels, level_cdf, random.random(levels.shape), step)
        failing = fails(graph, levels)
        estimate *= float(failing.mean())
        levels = levels.compress(failing, axis=1)
        if not estimate:
            return 0.0, levels
    return estimate, _cloned(levels, max(1, KEPT_STATES // runs), random)
