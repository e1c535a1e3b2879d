"""The fields that a survivability analysis adds to the result."""

from dataclasses import replace

import numpy as np

from netrel.engines.multicommodity.traffic import SOME_LOSS, Traffic
from netrel.engines.state_space.boxes import Boxes, unpacked
from netrel.engines.state_space.search import Search, Tally
from netrel.engines.state_space.single_states import Failure, Ranking
from netrel.engines.state_space.traffic_batches import PaperKinds
from netrel.engines.state_space.traffic_solver import TrafficSolver
from netrel.evaluators.survivability.traffic_problem import TrafficProblem
from netrel.model.estimate import Estimate
from netrel.model.questions import SurvivabilityQuestion
from netrel.model.results.analysis import Details
from netrel.model.results.survivability import ClassResult, DelayLimit, FailureResult, Intact, StateKind

# The nodes and the links that are down in each of the paper's kinds of state.
KINDS = {
    "no failure": (0, 0),
    "one link": (0, 1),
    "one node": (1, 0),
    "two links": (0, 2),
    "a link and a node": (1, 1),
    "three links": (0, 3),
}


def estimates(question: SurvivabilityQuestion, tally: Tally, curve: int) -> dict[str, Estimate]:
    """The figure of each level. Curve 0 is for all classes together, and the rest for one each."""
    masses = zip(tally.met[curve], tally.missed[curve], tally.undecided[curve], strict=True)
    found = {level: Estimate.from_masses(*each) for level, each in zip(question.levels, masses, strict=True)}
    if question.failures != "paper":
        return found
    # The paper's index counts only what it saw being met, which is one end of the bounds.
    return {
        level: replace(each, reliability=1 - each.high, unreliability=each.high)
        for level, each in found.items()
    }


def class_fields(question: SurvivabilityQuestion, tally: Tally) -> dict[str, ClassResult]:
    """Each class's own levels and expected share."""
    classes: dict[str, ClassResult] = {}
    for rank, each in enumerate(question.classes):
        curve = rank + 1 if len(tally.met) > 1 else 0
        least, most = (float(np.clip(1 - loss[curve], 0, 1)) for loss in (tally.most_loss, tally.least_loss))
        limit: DelayLimit = {"max_delay_seconds": each.max_delay_seconds} if each.max_delay_seconds else {}
        classes[each.name] = {
            "total": float(sum(each.matrix.values())),
            **limit,
            "levels": {
                level: estimate.fields() for level, estimate in estimates(question, tally, curve).items()
            },
            "expected_share": (least + most) / 2,
            "expected_share_bounds": [least, most],
        }
    return classes


def intact_fields(search: Search) -> Intact:
    """The share is that of the class that loses most."""
    low, high = float(search.boxes.low[0, 0]), float(search.boxes.high[0, 0])
    return {"fits": high == 0, "share_bounds": [1 - high, 1 - low]}


def failure_fields(problem: TrafficProblem, solver: TrafficSolver, boxes: Boxes) -> Details:
    """The worst single failures, and the failures that lose most traffic on average."""
    ranking = Ranking(solver, boxes, problem.groups)
    return {
        "worst_single_failures": [_failure(problem, each) for each in ranking.worst_singles()],
        "costliest_failures": [_failure(problem, each) for each in ranking.costliest()],
        "failure_lists_complete": ranking.complete,
    }


def _failure(problem: TrafficProblem, failure: Failure) -> FailureResult:
    causes = [problem.causes[event] for event in np.flatnonzero(failure.down)]
    low = failure.low if failure.low > SOME_LOSS else 0.0
    fields: FailureResult = {
        "elements": sorted(cause.name for cause in causes),
        "probability": failure.probability,
        "lost_share": failure.lost,
        "lost_share_bounds": [low, failure.high],
        "expected_loss": failure.probability * failure.lost,
        "bottlenecks": sorted({problem.arc_links[arc] for arc in np.flatnonzero(failure.bottlenecks)}),
    }
    degraded = {cause.name: float(cause.capacity) for cause in causes if cause.capacity}
    if degraded:
        fields["degraded"] = degraded
    return fields


def kind_fields(
    question: SurvivabilityQuestion, traffic: Traffic, search: Search, paper: PaperKinds
) -> list[StateKind]:
    """A kind's count and probability cover all its states, whether the effort reached them or not."""
    boxes = search.boxes
    counts, chances = np.zeros((2, 2, 4))  # by nodes down and links down
    counts[0, 0] = chances[0, 0] = 1
    for group in np.unique(paper.groups):
        events = np.flatnonzero(paper.groups == group)
        stays_up = np.cumprod(traffic.up[events])
        fails = float((traffic.down[events] * np.append(1, stays_up[:-1])).sum())
        for table, good, bad in (counts, 1, len(events)), (chances, stays_up[-1], fails):
            before = table.copy()
            table *= good
            if paper.is_node[group]:
                table[1:] += bad * before[:-1]
            else:
                table[:, 1:] += bad * before[:, :-1]
    nodes, links = paper.counts(unpacked(boxes.down, len(traffic.down)))
    kinds: list[StateKind] = []
    for kind, down in KINDS.items():
        own = (nodes == down[0]) & (links == down[1])
        met = [float(boxes.core[own & (boxes.high[:, 0] <= allowed)].sum()) for allowed in search.allowed]
        levels = dict(zip(question.levels, met, strict=True))
        kinds.append(
            {"kind": kind, "states": int(counts[down]), "probability": float(chances[down]), "levels": levels}
        )
    return kinds
