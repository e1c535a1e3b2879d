"""A probability of failure, with its bounds and how far to trust them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction

from netrel.model.results.figures import Accuracy as Accuracy
from netrel.model.results.figures import Figure
from netrel.model.results.figures import Verdict as Verdict

ROUNDING = 1e-12  # relative; a figure that equals its target but for floating point meets it


def worst_verdict(verdicts: Collection[Verdict]) -> Verdict:
    """Missed if any is missed, else undecided if any is undecided, else met."""
    return "missed" if "missed" in verdicts else "undecided" if "undecided" in verdicts else "met"


@dataclass(frozen=True)
class Estimate:
    reliability: float
    unreliability: float
    low: float  # bounds on the unreliability
    high: float
    accuracy: Accuracy

    @classmethod
    def from_masses(cls, working: float, failing: float, undecided: float = 0.0) -> "Estimate":
        """From three probabilities that sum to 1. The figure is the middle of the bounds."""
        working, failing, undecided = float(working), float(failing), float(undecided)
        if undecided == 0 and 0 in (working, failing):  # certainty should not show a sum's rounding
            working, failing = float(working > 0), float(working == 0)
        return cls(
            reliability=min(1.0, working + undecided / 2),
            unreliability=min(1.0, failing + undecided / 2),
            low=min(1.0, failing),
            high=min(1.0, failing + undecided),
            accuracy="bounded" if undecided > 0 else "exact",
        )

    @classmethod
    def between(cls, low: float, high: float) -> "Estimate":
        """From proven bounds on the unreliability."""
        return cls.from_masses(max(0.0, 1 - high), low, max(0.0, high - low))

    @property
    def gap(self) -> float:
        """The width of the bounds over the upper one, which is what `tolerance` limits."""
        return (self.high - self.low) / self.high if self.high > 0 else 0.0

    def verdict(self, target: Fraction) -> Verdict:
        """Judges the bounds against a target for the reliability."""
        allowed = float(1 - target) * (1 + ROUNDING)
        if self.high <= allowed:
            return "met"
        return "missed" if self.low > allowed else "undecided"

    def fields(self) -> Figure:
        """The estimate as it stands in a result."""
        return {
            "accuracy": self.accuracy,
            "reliability": self.reliability,
            "unreliability": self.unreliability,
            "unreliability_bounds": [self.low, self.high],
        }

    def judged(self, target: Fraction | None) -> Figure:
        """The fields, with the target and the verdict where there is a target."""
        if target is None:
            return self.fields()
        return {**self.fields(), "target": float(target), "verdict": self.verdict(target)}


def least_accurate(estimates: Iterable[Estimate]) -> Accuracy:
    """The label of a figure that is worked out from all of these."""
    labels = {estimate.accuracy for estimate in estimates}
    return "sampled" if "sampled" in labels else "bounded" if "bounded" in labels else "exact"
