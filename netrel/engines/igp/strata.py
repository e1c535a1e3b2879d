"""Stratified sampling of the states that a Tree lacks, by their number of failures.

Each stratum's probability is exact, from elementary symmetric polynomials of the odds. A state is drawn
directly from its stratum (conditional Poisson sampling), so no draw is rejected.
"""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags, Floats
from netrel.engines.igp.problem import NO_EVENT, States, stacked
from netrel.engines.igp.state_space import Odds, Tree, suffix_log_sums

NEGLIGIBLE = 1e-9  # strata with under this share of the unreached mass are not drawn from, but bounded
TAIL = 0.005  # on each side of a 99% interval


@dataclass(frozen=True)
class Draw:
    """Distinct states, each with the probability that it stands for."""

    states: States
    weights: Floats
    unit_weights: Floats  # by number of failures: what one draw stands for


class Strata:
    """The unreached states of a tree, split by their number of failures."""

    def __init__(self, tree: Tree, odds: Odds, chosen: Flags) -> None:
        """Only the states under the `chosen` parents are taken."""
        self._tree = tree
        self._own = np.where(chosen, odds.log_probabilities(tree.parents), -np.inf)
        self._sizes = (tree.parents != NO_EVENT).sum(axis=1)
        # Row r, column j: the log of the odds of exactly r events from the j-th on, against none.
        rows = [np.zeros(len(odds.log_odds) + 1)]
        unreached, masses = float(tree.unreached_by_parent(odds)[chosen].sum()), [0.0]
        while sum(masses) < unreached * (1 - NEGLIGIBLE) and len(rows) <= len(odds.log_odds):
            rows.append(suffix_log_sums(odds.log_odds + rows[-1][1:]))
            self._exactly = np.array(rows)
            masses.append(float(self._by_parent(len(masses)).sum()))
        self.masses = np.where(np.array(masses) > unreached * NEGLIGIBLE, masses, 0.0)
        self.undrawn = max(0.0, unreached - float(self.masses.sum()))

    def _by_parent(self, failures: int) -> Floats:
        """The mass of a stratum under each parent."""
        more = failures - self._sizes
        start = np.where(more == 1, self._tree.end, self._tree.leaves)
        return np.exp(np.where(more > 0, self._own + self._exactly[np.maximum(more, 0), start], -np.inf))

    @property
    def mean_failures(self) -> float:
        return float(np.average(np.arange(len(self.masses)), weights=self.masses))

    def draw(self, count: int, random: np.random.Generator) -> Draw:
        """About `count` states. A stratum's share grows with its failures, since more of its states fail."""
        shares = self.masses * np.arange(len(self.masses))
        counts = np.ceil(count * (shares / shares.sum())).astype(int)
        unit_weights = self.masses / np.maximum(counts, 1)
        parts, weights = [], []
        for failures in np.flatnonzero(counts).tolist():
            states = self._from_stratum(failures, counts[failures], random)
            states = states[np.lexsort(states.T[::-1])]
            distinct = np.flatnonzero(np.append(True, (states[1:] != states[:-1]).any(axis=1)))
            parts.append(states[distinct])
            weights.append(np.diff(distinct, append=len(states)) * unit_weights[failures])
        return Draw(stacked(parts), np.concatenate(weights), unit_weights)

    def _from_stratum(self, failures: int, count: int, random: np.random.Generator) -> States:
        tree, masses = self._tree, self._by_parent(failures)
        parent = random.choice(len(masses), count, p=masses / masses.sum())
        states = np.full((count, failures), NO_EVENT, np.int32)
        width = min(failures, tree.parents.shape[1])
        states[:, :width] = tree.parents[parent, :width]
        start = np.where(self._sizes[parent] == failures - 1, tree.end[parent], tree.leaves[parent])
        for column in range(failures):
            # The next event is at i or later with probability exp(odds[i] − odds[start]).
            odds, rows = self._exactly[failures - column], np.flatnonzero(self._sizes[parent] <= column)
            drawn = odds[start[rows]] - random.standard_exponential(len(rows))
            states[rows, column] = np.searchsorted(-odds, -drawn, "right") - 1
            start[rows] = states[rows, column] + 1
        return states


def gamma_interval(total: Floats, variance: Floats, heaviest: float) -> tuple[Floats, Floats]:
    """A 99% interval for a weighted count (Fay and Feuer). It holds even where nothing was counted."""
    from scipy.special import gammaincinv

    # In units of the heaviest draw, so that tiny probabilities can be squared.
    total, variance = total / heaviest, variance / heaviest / heaviest
    seen = (total > 0) & (variance > 0)
    scale = np.divide(variance, total, out=np.ones(len(total)), where=seen)
    low = np.where(seen, scale * gammaincinv(np.where(seen, total / scale, 1), TAIL), 0)
    scale = (variance + 1) / (total + 1)
    return low * heaviest, scale * gammaincinv((total + 1) / scale, 1 - TAIL) * heaviest
