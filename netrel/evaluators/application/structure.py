"""The failure of weighted applications, as a function of the elements' unavailabilities.

A change to an element touches only the flows that pass it, so only those are solved again. A flow that
passes an element at most once is linear in it, and needs no further solve at all.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netrel.engines.arrays import Floats, Indices, batches_by, chunks, run_numbers, sums
from netrel.engines.markov import Walks
from netrel.evaluators.application.markov_model import Layout
from netrel.evaluators.common.answer import Sensitivity
from netrel.runtime import progress

BATCH = 400_000  # states and arcs in one sparse system
WORK_PER_ENTRY = 40  # a state or an arc of a sparse solve, in multiply-adds
SOLVE_BUDGET = 6e6  # states and arcs solved again for one sensitivity, at effort 1
CANCELLATION = 1e-3  # a difference below this share of its terms is solved for instead


@dataclass(frozen=True)
class Effects:
    """What each element does to each chain that passes it. The pairs are sorted by chain, then element."""

    offsets: Indices
    element: Indices
    birnbaum: Floats

    def of(self, chain: int) -> slice:
        """Where one chain's pairs lie."""
        return slice(self.offsets[chain], self.offsets[chain + 1])


class ApplicationStructure:
    multilinear = False
    monotone = True

    def __init__(self, layout: Layout, down: Floats, effort: float) -> None:
        self.layout, self.down, self.effort = layout, down, effort
        self.elements = layout.elements
        self.work = WORK_PER_ENTRY * int(layout.chains.sizes.sum())

    def walks(self, down: Floats) -> Walks:
        """Solves every chain at these unavailabilities."""
        return Walks(self.layout.chains, self._log_up(down), bool(self.layout.chains.loops.any()))

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        weights, failure = self.layout.weights[:, None], np.zeros(down.shape[1])
        width = max(1, BATCH // max(len(self.elements), len(weights)))
        for batch in chunks(down.shape[1], width):
            columns = down[:, batch]
            chain, column = np.nonzero(self._passes @ (columns != self.down[:, None]))
            of_chains = np.repeat(self._own_failure[:, None], columns.shape[1], axis=1)
            of_chains[chain, column] = self._solve(chain, column, columns)
            of_applications = either(of_chains[self.layout.requests], of_chains[self.layout.responses])
            failure[batch] = np.minimum(1.0, (weights * of_applications).sum(axis=0))
        return failure, failure

    def sensitivity(self, down: Floats) -> Sensitivity:
        down, layout = down.reshape(-1), self.layout
        walks = self.walks(down)
        effects = self.effects(walks, down)
        birnbaum = np.zeros(len(down))
        for weight, (elements, slopes) in zip(
            layout.weights, self.birnbaum_by_application(walks, effects), strict=True
        ):
            birnbaum[elements] += weight * slopes
        given = self._conditional(walks, effects, down, birnbaum * down)
        totals = np.zeros((2, len(down)))
        request, response = np.empty_like(totals), np.empty_like(totals)
        for weight, *chains in zip(layout.weights, layout.requests, layout.responses, strict=True):
            for failure, chain in zip((request, response), chains, strict=True):
                failure[:] = walks.failure[chain]
                failure[:, effects.element[effects.of(chain)]] = given[:, effects.of(chain)]
            if weight:
                totals += weight * either(request, response)
        if_down, if_up = np.minimum(1.0, totals)
        return Sensitivity(if_down, if_up, birnbaum)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        """A walk fails by chance and does not reroute, so no set of elements is a cut."""
        return [], False

    def effects(self, walks: Walks, down: Floats) -> Effects:
        """The derivative of each chain's failure in each element that it passes."""
        passes = self._passes
        chain = run_numbers(np.diff(passes.indptr))
        slopes = self._by_gate(*walks.derivatives()) @ self._gate_slopes(down)
        slopes.sum_duplicates()  # also sorts each row, without which every look-up scans it
        return Effects(passes.indptr, passes.indices, np.asarray(slopes[chain, passes.indices]).reshape(-1))

    def birnbaum_by_application(self, walks: Walks, effects: Effects) -> Iterator[tuple[Indices, Floats]]:
        """For each application: the elements that it passes, and the derivative of its failure in each."""
        for request, response in zip(self.layout.requests, self.layout.responses, strict=True):
            there, back = effects.of(request), effects.of(response)
            both = np.concatenate([effects.element[there], effects.element[back]])
            elements, place = np.unique(both, return_inverse=True)
            parts = (
                effects.birnbaum[there] * walks.success[response],
                effects.birnbaum[back] * walks.success[request],
            )
            yield elements, sums(place, np.concatenate(parts), len(elements))

    def _conditional(self, walks: Walks, effects: Effects, down: Floats, priority: Floats) -> Floats:
        """Each pair's failure with its element always down (row 0) and always up (row 1)."""
        chains, element = self.layout.chains, effects.element
        chain = run_numbers(np.diff(effects.offsets))
        failure, own = walks.failure[chain], down[element]
        given = np.stack([failure + (1 - own) * effects.birnbaum, failure - own * effects.birnbaum])
        curved = chains.loops[chain] | (self._passes.data > 1)
        unsure = np.stack([curved & (own < 1), (own > 0) & (curved | (given[1] < CANCELLATION * failure))])
        given[unsure] = np.nan
        row, pair = np.nonzero(unsure)
        # The most critical elements first, while the budget lasts.
        order = np.lexsort((row, element[pair], -priority[element[pair]]))
        row, pair = row[order], pair[order]
        change = np.cumsum(np.diff(2 * element[pair] + row, prepend=-1) != 0) - 1
        spent = np.cumsum(chains.sizes[chain[pair]]) + change * (len(down) // WORK_PER_ENTRY)
        affordable = change[: np.searchsorted(spent, SOLVE_BUDGET * self.effort, side="right")]
        width = max(1, BATCH // len(down))
        for first in range(0, affordable[-1] + 1 if len(affordable) else 0, width):
            batch = slice(*np.searchsorted(affordable, [first, first + width]))
            progress.note(f"importance, {batch.start:,} of {len(affordable):,} flows solved again")
            column = change[batch] - first
            columns = np.repeat(down[:, None], column[-1] + 1, axis=1)
            columns[element[pair[batch]], column] = 1 - row[batch]
            given[row[batch], pair[batch]] = self._solve(chain[pair[batch]], column, columns)
        return np.clip(given, 0.0, 1.0)

    def _solve(self, chain: Indices, column: Indices, down: Floats) -> Floats:
        """The failure of each given chain under its own column of `down`."""
        chains = self.layout.chains
        log_up = self._log_up(down).T.ravel()
        failure = np.empty(len(chain))
        batch_of = np.cumsum(chains.sizes[chain]) // BATCH
        for batch in batches_by(batch_of, np.arange(len(chain))):
            copies = chains.copies(chain[batch], column[batch] * len(self.elements))
            failure[batch] = Walks(copies, log_up, bool(chains.loops[chain[batch]].any())).failure
        return failure

    def _log_up(self, down: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            log_up: Floats = self.layout.members @ np.log1p(-down)
        return log_up

    def _gate_slopes(self, down: Floats) -> Any:
        """Sparse, gates by elements: the chance that the gate's other members are all up."""
        members = self.layout.members
        gate, member = run_numbers(np.diff(members.indptr)), members.indices
        dead = (down == 1).astype(np.float64)
        log_up = np.log1p(dead - down)  # 0 for the dead, which are counted apart
        slopes = members.copy()
        no_other_dead = (members @ dead)[gate] == dead[member]
        slopes.data = np.exp((members @ log_up)[gate] - log_up[member]) * no_other_dead
        return slopes

    def _by_gate(self, of_states: Floats, of_arcs: Floats) -> Any:
        """Sparse, chains by gates."""
        from scipy.sparse import csr_array

        chains = self.layout.chains
        chain = np.concatenate([chains.chain, chains.chain[chains.tail]])
        gate = np.concatenate([chains.state_gate, chains.arc_gate])
        values = np.concatenate([of_states, of_arcs])
        return csr_array((values, (chain, gate)), shape=(chains.count, len(self.elements)))

    @cached_property
    def _own_failure(self) -> Floats:
        return self.walks(self.down).failure

    @cached_property
    def _passes(self) -> Any:
        """Sparse, chains by elements: how many of the chain's gates the element belongs to."""
        chains = self.layout.chains
        gates = self._by_gate(np.ones(len(chains.chain)), np.ones(len(chains.tail)))
        gates.data[:] = 1
        passes = gates @ self.layout.members
        passes.sort_indices()
        return passes


def either(request: Floats, response: Floats) -> Floats:
    """The chance that one of two independent events fails, with no digits lost when both are small."""
    return request + (1 - request) * response
