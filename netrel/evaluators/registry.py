"""Every evaluator, and what it can do. Insights read this, and never test for an evaluator by name.

What holds for all of an evaluator's questions is declared here. What depends on the question, such as
whether there is a structure to take importance from, is in each `Answer`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal

from netrel.evaluators.common.answer import Answer
from netrel.model.case import Analysis
from netrel.model.network import Network

Insight = Literal["cuts", "frequency", "uncertainty", "replay"]


@dataclass(frozen=True)
class Evaluator:
    # Has `evaluate(network, analysis)`. It is imported on first use, so a run loads only what it needs.
    module: str
    uses_capacity: bool = False  # a link that is up at reduced capacity can fail the service
    replay_states: int | None = None  # the most to replay at effort 1, where each state is slow to judge
    omits: Mapping[Insight, str] = field(default_factory=dict)  # insights that never apply, with the reason


EVALUATORS: Mapping[str, Evaluator] = {
    "application": Evaluator("netrel.evaluators.application.evaluator"),
    "capacity": Evaluator("netrel.evaluators.capacity.evaluator", uses_capacity=True),
    "connectivity": Evaluator("netrel.evaluators.connectivity.evaluator"),
    "dual-ring": Evaluator("netrel.evaluators.dual_ring.evaluator"),
    "routing": Evaluator(
        "netrel.evaluators.routing.evaluator",
        uses_capacity=True,
        omits={"cuts": "a failure can help here, so the likeliest failing states are listed instead"},
    ),
    "survivability": Evaluator(
        "netrel.evaluators.survivability.evaluator",
        uses_capacity=True,
        replay_states=2000,  # each takes a linear programme
    ),
}


def evaluator_of(analysis: Analysis) -> Evaluator:
    """The declaration of the evaluator that an analysis names."""
    return EVALUATORS[analysis.evaluator]


def answer(network: Network, analysis: Analysis) -> Answer:
    """Runs the analysis's evaluator on a network."""
    found: Answer = import_module(evaluator_of(analysis).module).evaluate(network, analysis)
    return found
