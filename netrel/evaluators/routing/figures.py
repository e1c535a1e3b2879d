"""From a search's sums to probabilities with their bounds: of the network, a link, a flow or a factor."""

from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.igp.search import Outcome
from netrel.engines.igp.tally import Tally
from netrel.model.estimate import Accuracy, Estimate


@dataclass(frozen=True)
class Figures:
    """The bounds are proven, unless a confidence interval was asked for."""

    outcome: Outcome
    wants_interval: bool

    @property
    def accuracy(self) -> Accuracy:
        if self.outcome.sample is None:
            return "exact"
        return "sampled" if self.wants_interval else "bounded"

    @property
    def drawn(self) -> Tally:
        """The sample's sums, which are all 0 where there is none."""
        return self.outcome.sample.tally if self.outcome.sample else self.outcome.listed.scaled(0)

    @property
    def proven_bounds(self) -> list[float]:
        failing = self.outcome.listed.failing
        return [min(1.0, failing), min(1.0, failing + self.outcome.unreached)]

    def headline(self) -> Estimate:
        """That every flow is served."""
        listed, sample = self.outcome.listed, self.outcome.sample
        if sample is None:
            return Estimate.from_masses(listed.working, listed.failing)
        low, high = self.proven_bounds
        if self.wants_interval:
            low, high = (min(high, low + extra) for extra in sample.failing_interval())
        # An outcome that no state showed counts as half a draw, so that the figure claims no certainty.
        unseen = min(max(part.heaviest for part in sample.parts), high - low) / 2
        failing = min(max(listed.failing + sample.tally.failing or unseen, low), high)
        working = 1 - failing
        if failing > 0.5:  # 1 − failing would lose its digits
            working = listed.working + sample.tally.working or unseen
            failing = min(max(1 - working, low), high)
        return Estimate(working, failing, low, high, self.accuracy)

    def estimates(self, listed: Floats, drawn: Floats) -> list[Estimate]:
        """For any outcomes, from their masses among the enumerated states and in the sample."""
        sample, unreached = self.outcome.sample, self.outcome.unreached
        least, most = np.zeros(len(listed)), np.full(len(listed), unreached)
        if sample and self.wants_interval:
            least, most = sample.interval(drawn)
        columns = (
            np.minimum(listed + np.minimum(extra, unreached), 1).tolist() for extra in (drawn, least, most)
        )
        accuracy = self.accuracy
        return [
            Estimate(1 - mass, mass, low, high, accuracy) for mass, low, high in zip(*columns, strict=True)
        ]

    def estimate(self, listed: float, drawn: float) -> Estimate:
        """The same for one outcome."""
        return self.estimates(np.array([listed]), np.array([drawn]))[0]
