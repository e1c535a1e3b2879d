"""A probability of failure as it stands in a result."""

from typing import Literal, NotRequired, TypedDict

Accuracy = Literal["exact", "bounded", "sampled"]
Verdict = Literal["met", "missed", "undecided"]
Bounds = list[float]  # the lower, then the upper


class Figure(TypedDict):
    """A probability with its bounds, and its verdict where it has a target."""

    accuracy: Accuracy
    reliability: float
    unreliability: float
    unreliability_bounds: Bounds
    target: NotRequired[float]
    verdict: NotRequired[Verdict]
