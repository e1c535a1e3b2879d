"""Failure states from the likeliest down, and the exact probability of those not reached.

A state is a set of independent events. Its *cost* is the sum of its events' negative log odds, so the
likeliest states are those up to some cost. They form a tree, in which a child adds one later event to
its parent. Only the parents are stored: each one's children are a run of consecutive events. Every
subset of a listed state is listed too. No probability here is found by subtracting from 1.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Floats, Indices, ranges, run_numbers
from netrel.engines.igp.problem import NO_EVENT, States, stacked

LOG_ZERO = -1000.0  # stands for log 0; its exponential is exactly 0, and it can be subtracted again
COST_UNITS = 2**30  # in one unit of log odds; whole costs add up the same in any order
# Events that are alike get costs that differ by up to this, so that a limit can fall among equal states.
TIE_BREAK = 0.02
NEAR_ENOUGH = 1.01  # the search for a cost limit stops when its two ends list this nearly as many states


def logs(probabilities: Floats) -> Floats:
    """Natural logarithms, with LOG_ZERO for 0."""
    return np.log(probabilities, out=np.full(len(probabilities), LOG_ZERO), where=probabilities > 0)


def row_sums(by_event: Floats, states: States) -> Floats:
    """For each state, the sum of its events' values."""
    padded = np.append(by_event, 0.0)  # NO_EVENT reads the last entry
    total = np.zeros(len(states))
    for column in states.T:
        total += padded[column]
    return total


def suffix_log_sums(terms: Floats) -> Floats:
    """log Σ exp(terms[j:]) for each j, up to and including the empty sum."""
    return np.append(np.logaddexp.accumulate(terms[::-1])[::-1], -np.inf)


@dataclass(frozen=True)
class Odds:
    """The events' probabilities, as logarithms."""

    log_down: Floats
    log_up: Floats

    @cached_property
    def log_odds(self) -> Floats:
        return self.log_down - self.log_up

    def log_probabilities(self, states: States) -> Floats:
        """That exactly a state's events happen."""
        return float(self.log_up.sum()) + row_sums(self.log_odds, states)

    @cached_property
    def exactly_one(self) -> Floats:
        """From each event on: the log of the odds of exactly one event against none."""
        return suffix_log_sums(self.log_odds)

    @cached_property
    def two_or_more(self) -> Floats:
        """The same for two or more."""
        any_later = np.append(np.cumsum(-self.log_up[:0:-1])[::-1], 0.0)
        one_or_more = suffix_log_sums(self.log_odds + any_later)
        return suffix_log_sums(self.log_odds + one_or_more[1:])


@dataclass(frozen=True)
class Children:
    """Some states, as parents that each have a run of further events."""

    parents: States
    first: Indices
    end: Indices

    def masses(self, odds: Odds) -> Floats:
        """For each parent, the probability of its children."""
        own = odds.log_probabilities(self.parents)
        return np.exp(own + odds.exactly_one[self.first]) - np.exp(own + odds.exactly_one[self.end])

    def states(self) -> States:
        """The children, in their parents' order."""
        counts = self.end - self.first
        parent = run_numbers(counts)
        sizes = (self.parents != NO_EVENT).sum(axis=1)
        states = np.full((len(parent), int(sizes.max(initial=0)) + 1), NO_EVENT, np.int32)
        states[:, :-1] = self.parents[parent, : states.shape[1] - 1]
        states[np.arange(len(parent)), sizes[parent]] = ranges(self.first, counts)
        return states


@dataclass(frozen=True)
class Tree:
    """The intact state, every single event, and every other state up to a cost. Arrays are by parent."""

    limit: int
    parents: States
    costs: Indices
    first: Indices  # its children add an event from `first` to before `end`
    end: Indices
    leaves: Indices  # from this event on, its children have none of their own

    @property
    def count(self) -> int:
        return 1 + int((self.end - self.first).sum())

    def unreached(self, odds: Odds) -> float:
        """The probability of all the states that the tree lacks."""
        return min(1.0, float(self.unreached_by_parent(odds).sum()))

    def unreached_by_parent(self, odds: Odds) -> Floats:
        """The same, split by the longest parent that each of those states starts with."""
        own = odds.log_probabilities(self.parents)
        return np.exp(own + odds.exactly_one[self.end]) + np.exp(own + odds.two_or_more[self.leaves])

    def likeliest_unreached(self, odds: Odds) -> float:
        """The highest probability of a state that the tree lacks."""
        # Column j: the best that one more event from the j-th on can do, and the same for two or more.
        one = np.append(np.maximum.accumulate(odds.log_odds[::-1])[::-1], -np.inf)
        gains = np.maximum(odds.log_odds, 0).sum()  # of the events that are likelier to happen than not
        two = one + np.append(one[1:], -np.inf) + gains
        best = odds.log_probabilities(self.parents) + np.maximum(one[self.end], two[self.leaves])
        return float(np.exp(min(0.0, best.max())))

    def reached_given(self, odds: Odds) -> Floats:
        """For each event: the probability of the tree's states, given that the event happens."""
        own, count = odds.log_probabilities(self.parents), len(odds.log_odds)
        runs = np.bincount(self.first, np.exp(own), count + 1) - np.bincount(self.end, np.exp(own), count + 1)
        given: Floats = np.cumsum(runs)[:-1] / np.maximum(np.exp(odds.log_up), 1e-3)  # errs low near 0
        children = Children(self.parents, self.first, self.end).masses(odds)
        down = np.exp(odds.log_down)
        for column in self.parents.T:
            held = np.bincount(column[column != NO_EVENT], children[column != NO_EVENT], count)
            given += np.divide(held, down, out=np.zeros(count), where=down > 0)
        return np.clip(given, 0, 1)


@dataclass(frozen=True)
class StateSpace:
    """The events that vary, the likeliest first. A state here holds positions in that order."""

    events: Indices  # the problem's number for each
    certain: Indices  # the problem's events that are in every state
    odds: Odds
    costs: Indices
    # Where every state is listed: the runs of positions of which a state holds at most one. Else empty.
    alternatives: tuple[range, ...] = ()

    @classmethod
    def likeliest_first(cls, down: Floats, up: Floats) -> "StateSpace":
        """From the probabilities of the problem's events."""
        varying = np.flatnonzero((down > 0) & (up > 0))
        rarity = np.maximum(logs(up[varying]) - logs(down[varying]), TIE_BREAK)
        order = np.argsort(rarity, kind="stable")
        costs = (rarity[order] + TIE_BREAK * np.arange(len(order)) / max(1, len(order))) * COST_UNITS
        events = varying[order]
        odds = Odds(logs(down[events]), logs(up[events]))
        return cls(events, np.flatnonzero(up == 0), odds, costs.astype(np.intp))

    @classmethod
    def complete(cls, down: Floats, up: Floats, chains: Indices) -> "StateSpace":
        """For listing every state. Neighbouring events of one chain hide each other: the first one counts."""
        events = np.flatnonzero(down > 0)
        starts = np.flatnonzero(np.diff(chains[events], prepend=-1)).tolist()
        alternatives = tuple(map(range, starts, [*starts[1:], len(events)]))
        log_down, log_up = logs(down[events]), logs(up[events])
        for run in alternatives:
            for position in run:  # whether the later ones happen makes no difference
                log_down[position] -= log_up[position + 1 : run.stop].sum()
        none = np.zeros(0, np.intp)
        return cls(events, none, Odds(log_down, log_up), np.zeros(len(events), np.intp), alternatives)

    @property
    def complete_count(self) -> int:
        return math.prod(len(run) + 1 for run in self.alternatives)

    def every_state(self) -> States:
        """All the states of a complete space, in depth-first order."""
        states = np.zeros((1, 0), np.int32)
        for run in reversed(self.alternatives):
            states = stacked([*(np.insert(states, 0, position, axis=1) for position in run), states])
        return states

    def in_problem_terms(self, states: States) -> States:
        """The same states, as the router takes them."""
        certain = np.broadcast_to(self.certain, (len(states), len(self.certain)))
        return np.hstack([certain, np.append(self.events, NO_EVENT)[states]], dtype=np.int32)

    def run_ends(self, limit: int, costs: Indices) -> Indices:
        """For states of these costs: the events before which one more stays within the limit."""
        return np.where(costs == 0, len(self.costs), np.searchsorted(self.costs, limit - costs, "right"))

    def reordered(self, order: Indices) -> "StateSpace":
        """The same events in another order, which suits `singles` but no larger tree."""
        odds = Odds(self.odds.log_down[order], self.odds.log_up[order])
        return StateSpace(self.events[order], self.certain, odds, self.costs[order])

    def singles(self, parents: int = 0) -> Tree:
        """The intact state and every single event. The first few are kept as parents with no children."""
        after = np.arange(1, parents + 1)
        states = np.append(NO_EVENT, after - 1).astype(np.int32)[:, None]
        first, end, leaves = (np.append(root, after) for root in (0, len(self.events), parents))
        return Tree(0, states, np.append(0, self.costs[:parents]), first, end, leaves)

    def tree(self, limit: int, most: float) -> Tree | None:
        """The states up to a cost, or None if they are more than `most`."""
        with_next = self.costs[:-1] + self.costs[1:]
        parents, costs, first = np.zeros((1, 0), np.int32), np.zeros(1, np.intp), np.zeros(1, np.intp)
        by_size, columns, count = [], [], 1
        while len(parents):
            end = np.maximum(first, self.run_ends(limit, costs))
            leaves = np.maximum(first, np.searchsorted(with_next, limit - costs, "right"))
            count += int((end - first).sum())
            if count > most:
                return None
            by_size.append(parents)
            columns.append((costs, first, end, leaves))
            parent, event = run_numbers(leaves - first), ranges(first, leaves - first)
            parents = np.column_stack([parents[parent], event.astype(np.int32)])
            costs, first = costs[parent] + self.costs[event], event + 1
        return Tree(limit, stacked(by_size), *map(np.concatenate, zip(*columns, strict=True)))

    def grown(self, tree: Tree, unreached: float, most: float) -> Tree:
        """About the smallest tree that leaves no more than `unreached`, or else the largest within `most`."""
        small, enough = tree, None
        step, too_far = COST_UNITS, None
        while too_far is None or too_far - small.limit > 1:
            limit = small.limit + step if too_far is None else (small.limit + too_far) // 2
            step *= 2
            tried = self.tree(limit, most)
            if tried and tried.unreached(self.odds) > unreached:
                small = tried
            else:
                too_far, enough = limit, tried
            if (enough.count if enough else most) <= small.count * NEAR_ENOUGH:
                break
        return enough or small

    def added(self, old: Tree, new: Tree) -> Children:
        """The states of a tree that a smaller one lacks."""
        first = np.maximum(new.first, self.run_ends(old.limit, new.costs))
        kept = first < new.end
        return Children(new.parents[kept], first[kept], new.end[kept])
