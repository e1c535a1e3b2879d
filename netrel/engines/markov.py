"""Absorbing Markov chains in which every step can fail, many of them in one sparse system.

A walker in a state first passes that state's gate. It then completes there, or picks an arc and passes the
arc's gate. A gate is down with a given probability, afresh at each passage.

Invariant: the chance of failing from each state solves f = loss + T f, and that of succeeding solves
s = done + T s. T, loss and done are sums and products of non-negative numbers, and I − T is eliminated
along its diagonal, so the only subtractions are in the pivots of loops. Where there are loops, the
solution is refined against a residual that has none of those. So neither chance is ever 1 minus the
other, and a small one keeps its digits.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices, ranges, run_numbers, sums

MAX_STEPS = 1e9  # the mean length of a walk; past it, a loop's pivot is mostly rounding
REFINEMENTS = 3  # each gains at least six digits, within MAX_STEPS
SMALL_LOOP = 32  # states; loops up to this size cause too little fill-in to need reordering
LEAK = 1e-3 / MAX_STEPS  # too slight to change a walk of MAX_STEPS
HUB = 1000  # arcs at one state; minimum-degree ordering takes quadratic time in them


@dataclass(frozen=True)
class Chains:
    """The states of a chain are consecutive, and so are its arcs."""

    count: int
    chain: Indices  # of each state
    start: Floats
    complete: Floats
    state_gate: Indices
    tail: Indices  # of each arc
    head: Indices
    share: Floats
    arc_gate: Indices

    @cached_property
    def state_offsets(self) -> Indices:
        """Where each chain's states begin, and where the last one's end."""
        return np.searchsorted(self.chain, np.arange(self.count + 1))

    @cached_property
    def arc_offsets(self) -> Indices:
        """Where each chain's arcs begin, and where the last one's end."""
        return np.searchsorted(self.chain[self.tail], np.arange(self.count + 1))

    @cached_property
    def sizes(self) -> Indices:
        """The states and arcs of each chain, as a measure of work."""
        return np.diff(self.state_offsets) + np.diff(self.arc_offsets)

    @cached_property
    def loops(self) -> Flags:
        """Whether a walker can come back to a state, for each chain."""
        inside = self.components[self.tail] == self.components[self.head]
        return np.bincount(self.chain[self.tail[inside]], minlength=self.count) > 0

    @cached_property
    def components(self) -> Indices:
        """The strongly connected component of each state, numbered after all those that it leads to."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        graph = csr_array((np.ones(len(self.tail)), (self.tail, self.head)), shape=(len(self.chain),) * 2)
        components: Indices = connected_components(graph, connection="strong")[1]
        return components

    def in_flow_order(self) -> "Chains":
        """The same chains, with the states numbered so that only the arcs of loops lead backwards."""
        order = np.lexsort((-self.components, self.chain))
        number = np.argsort(order)
        return replace(
            self,
            start=self.start[order],
            complete=self.complete[order],
            state_gate=self.state_gate[order],
            tail=number[self.tail],
            head=number[self.head],
        )

    def copies(self, chains: Indices, gate_shift: Indices) -> "Chains":
        """The given chains, repeats allowed, each with a number added to its gates."""
        state_counts, arc_counts = np.diff(self.state_offsets)[chains], np.diff(self.arc_offsets)[chains]
        states, of_state = ranges(self.state_offsets[chains], state_counts), run_numbers(state_counts)
        arcs, of_arc = ranges(self.arc_offsets[chains], arc_counts), run_numbers(arc_counts)
        moved = (np.searchsorted(of_state, np.arange(len(chains))) - self.state_offsets[chains])[of_arc]
        return Chains(
            count=len(chains),
            chain=of_state,
            start=self.start[states],
            complete=self.complete[states],
            state_gate=self.state_gate[states] + gate_shift[of_state],
            tail=self.tail[arcs] + moved,
            head=self.head[arcs] + moved,
            share=self.share[arcs],
            arc_gate=self.arc_gate[arcs] + gate_shift[of_arc],
        )

    def by_tail(self, values: Floats) -> Floats:
        """For each state, the sum of a value over the arcs that leave it."""
        return sums(self.tail, values, len(self.chain))

    def from_start(self, values: Floats) -> Floats:
        """For each chain, the mean of a value of the states over where walkers start."""
        return sums(self.chain, self.start * values, self.count)


class Walks:
    """The chains, factored once for one set of gates. `log_up` is the log of each gate's availability."""

    def __init__(self, chains: Chains, log_up: Floats, loops: bool) -> None:
        self.chains, self.loops = chains, loops
        up, down = np.exp(log_up), -np.expm1(log_up)
        self.state_up, self.arc_up = up[chains.state_gate], up[chains.arc_gate]
        self.step = self.state_up[chains.tail] * chains.share * self.arc_up
        self.done = self.state_up * chains.complete
        on_arcs = chains.by_tail(chains.share * down[chains.arc_gate])
        self.loss = down[chains.state_gate] + self.state_up * on_arcs

    @cached_property
    def _factors(self) -> Any:
        return _factor(self.chains, self.step, 1.0)

    def surely_short(self) -> bool:
        """Whether no chain can be `too_long`, shown without a second factorisation.

        If from every state a walker succeeds with chance s or more, and stops after m steps or fewer on
        average, it completes within 2m/s steps with chance s/2. With no failures it needs at most 4m/s².
        """
        try:
            steps = self._factors.solve(np.ones(len(self.chains.chain)))
        except RuntimeError:  # singular: the way out of a loop rounds to nothing
            return False
        return bool(4 * np.abs(steps).max() < MAX_STEPS * min(1.0, self._state_success.min()) ** 2)

    @cached_property
    def failure(self) -> Floats:
        """The probability that a walk fails, for each chain."""
        return np.clip(self.chains.from_start(self._solve_refined(self.loss)), 0.0, 1.0)

    @cached_property
    def success(self) -> Floats:
        """The probability that a walk completes, for each chain."""
        return np.clip(self.chains.from_start(self._state_success), 0.0, 1.0)

    @cached_property
    def arrivals(self) -> Floats:
        """How often a walker reaches each state, on average."""
        arrivals: Floats = self._factors.solve(self.chains.start, trans="T")
        return arrivals

    def derivatives(self) -> tuple[Floats, Floats]:
        """The derivative of a chain's failure in the unavailability of each state's and each arc's gate.

        It is the number of walkers that come to the gate, times their success once they are past it.
        """
        chains = self.chains
        beyond = chains.share * self._state_success[chains.head]
        of_states = self.arrivals * (chains.complete + chains.by_tail(self.arc_up * beyond))
        return of_states, (self.arrivals * self.state_up)[chains.tail] * beyond

    @cached_property
    def _state_success(self) -> Floats:
        return self._solve_refined(self.done)

    def _solve_refined(self, gain: Floats) -> Floats:
        """Solves x = gain + T x."""
        chains = self.chains
        x: Floats = self._factors.solve(gain)
        for _ in range(REFINEMENTS if self.loops else 0):
            moving = chains.by_tail(self.step * (x[chains.tail] - x[chains.head]))
            x = x + self._factors.solve(gain - (self.loss + self.done) * x - moving)
        return np.maximum(x, 0.0)


def too_long(chains: Chains) -> Indices:
    """The chains in which, from some state, a walker needs more than MAX_STEPS to complete."""
    looping = np.flatnonzero(chains.loops)
    if not len(looping):
        return looping
    copies = chains.copies(looping, np.zeros_like(looping))
    # A slight leak keeps the matrix regular even where the way out of a loop rounds to nothing.
    steps = _factor(copies, copies.share, 1 + LEAK).solve(np.ones(len(copies.chain)))
    return np.unique(looping[copies.chain[steps > MAX_STEPS]])


def _factor(chains: Chains, step: Floats, diagonal: float) -> Any:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    count = len(chains.chain)
    states = np.arange(count)
    places = np.concatenate([states, chains.tail]), np.concatenate([states, chains.head])
    matrix = csc_array((np.concatenate([np.full(count, diagonal), -step]), places), shape=(count, count))
    options = {"SymmetricMode": True}
    return splu(matrix, _ordering(chains), diag_pivot_thresh=0.0, relax=1, panel_size=1, options=options)


def _ordering(chains: Chains) -> str:
    """Any order gives the same answer; a good one keeps the factors sparse."""
    downstream = chains.components[chains.tail] != chains.components[chains.head]
    if np.bincount(chains.components).max() <= SMALL_LOOP and np.all((chains.tail < chains.head)[downstream]):
        return "NATURAL"  # nearly a triangle already
    degree = np.bincount(np.append(chains.tail, chains.head), minlength=1)
    return "COLAMD" if degree.max() > HUB else "MMD_AT_PLUS_A"
