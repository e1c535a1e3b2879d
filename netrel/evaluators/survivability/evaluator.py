"""`survivability`: how likely each level of traffic is to be carried within its delay limits."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.engines.multicommodity.traffic import Traffic, allowed_losses
from netrel.engines.state_space.boxes import straddles
from netrel.engines.state_space.search import Search
from netrel.engines.state_space.single_states import not_met
from netrel.engines.state_space.traffic_batches import PaperKinds
from netrel.engines.state_space.traffic_solver import WORK, TrafficSolver
from netrel.evaluators.common.answer import Answer, BasicEventModel, Level
from netrel.evaluators.common.event_element_map import EventElementMap
from netrel.evaluators.survivability import details
from netrel.evaluators.survivability.structure import LevelStructure
from netrel.evaluators.survivability.traffic_problem import TrafficProblem
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.questions import SurvivabilityQuestion
from netrel.model.results.analysis import Details, Settings
from netrel.model.results.survivability import Intact

IDEAL_ROUTING = (
    "Routing is taken as ideal: after any failure, flows split freely over the best paths. "
    "A real IGP may do worse."
)
PROPORTIONAL = (
    "Every class carries the same share of its total. Within a class, some pairs may lose more than others."
)
PRIORITY = (
    "A class gets what the higher ones leave, so a lower class can gain from a failure. "
    "A level is met when every class reaches it."
)
DELAY = (
    "A delay limit applies to a class's mean queueing delay, with no propagation or transmission time. "
    "In cuts and in a replay, a state counts as down unless a routing within the limits is found."
)
ENDS_IGNORED = (
    "Traffic to or from a node that is down is left out, so that node's own outage does not count. "
    "Each level is a share of the traffic that remains."
)
PAPER = (
    "Only states with up to three links down, or one node and up to one link, are examined. "
    "A risk or a degraded link counts as one link. All other states are in the gap."
)


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """A figure for each level of traffic. The answer's own is that of the highest level."""
    question = analysis.question
    assert isinstance(question, SurvivabilityQuestion)
    problem = TrafficProblem(network, question, analysis.independent_risks)
    paper = None
    if question.failures == "paper":
        is_node = np.array([cause.element in network.nodes for cause in problem.causes], dtype=bool)
        paper = PaperKinds(is_node, np.array(problem.groups, dtype=np.intp))
    allowed = allowed_losses(np.array([float(share) for share in question.levels.values()]))
    solver = TrafficSolver(problem.traffic, allowed, paper, refine_mean=analysis.explain)
    search = Search(solver, solver, allowed, WORK * analysis.effort)
    if paper:
        search.run(tolerance=0.0)
    else:
        # A level matters less if it is neither the headline nor has a target.
        targeted = {*analysis.level_targets, *(analysis.plan.level_targets if analysis.plan else ())}
        minor = [name not in targeted for name in list(question.levels)[:-1]]
        search.run(analysis.tolerance, np.array([*minor, False]))
    tally = search.tally()

    owners = [None if cause.capacity else cause.element for cause in problem.causes]
    levels = {
        name: Level(estimate, _structure(problem, search, number, owners))
        for number, (name, estimate) in enumerate(details.estimates(question, tally, 0).items())
    }
    highest = list(levels)[-1]
    fields: Details = {
        "levels": {name: level.estimate.fields() for name, level in levels.items()},
        "classes": details.class_fields(question, tally),
        "intact": details.intact_fields(search),
        "states_solved": int((search.boxes.solves > 0).sum()),
        "states_examined": int(search.boxes.counted.sum()),
    }
    if analysis.explain:
        fields |= details.failure_fields(problem, solver, search.boxes)
    if paper:
        fields["state_kinds"] = details.kind_fields(question, problem.traffic, search, paper)
    is_down = None if _undecided_early(search) else _StructureFunction(problem, solver)
    return Answer(
        question=_in_words(highest, question, problem.traffic),
        method="boxes",
        estimate=levels[highest].estimate,
        structure=levels[highest].structure,
        is_down=is_down,
        settings=_settings(question),
        details=fields,
        gap_remedy="remove 'failures: paper'" if paper else None,
        assumptions=_assumptions(question, problem.traffic),
        warnings=_warnings(fields["intact"]),
        levels=levels,
        own_traffic_only=partial(_own_traffic_only, problem, solver, WORK * analysis.effort),
        events=_separate_events(problem, search, is_down),
    )


def _in_words(level: str, question: SurvivabilityQuestion, traffic: Traffic) -> str:
    share = "all" if level == "100" else f"at least {level}%"
    in_time = " within its delay limits" if traffic.has_delay else ""
    whose = " between working nodes" if question.endpoints == "ignore" else ""
    return f"{share} of the traffic{whose} is carried{in_time}"


def _assumptions(question: SurvivabilityQuestion, traffic: Traffic) -> tuple[str, ...]:
    assumptions = [IDEAL_ROUTING, PRIORITY if traffic.priority else PROPORTIONAL]
    if traffic.has_delay:
        assumptions.append(DELAY)
    if question.endpoints == "ignore":
        assumptions.append(ENDS_IGNORED)
    if question.failures == "paper":
        assumptions.append(PAPER)
    return tuple(assumptions)


def _structure(
    problem: TrafficProblem, search: Search, level: int, owners: Sequence[str | None]
) -> LevelStructure:
    traffic, allowed = problem.traffic, float(search.allowed[level])
    monotone = (not traffic.priority or allowed == 0) and not traffic.endpoint_faults
    return LevelStructure(
        search.boxes,
        search.floor()[:, 0],
        allowed,
        EventElementMap(owners, traffic.down),
        monotone,
        problem.step_events,
    )


def _undecided_early(search: Search) -> bool:
    """Whether a solve left the highest level undecided, intact or after a single failure."""
    boxes = search.boxes
    tried = (boxes.solves > 0) & (boxes.depths <= 1)
    return bool(straddles(boxes.low[tried, 0], boxes.high[tried, 0], search.allowed[-1:]).any())


@dataclass(frozen=True)
class _StructureFunction:
    problem: TrafficProblem
    solver: TrafficSolver

    def __call__(self, down_sets: Sequence[Collection[str]]) -> list[bool]:
        return not_met(self.solver, *self.problem.states(down_sets), self.solver.allowed[-1])


def _own_traffic_only(
    problem: TrafficProblem, solver: TrafficSolver, work: float, names: Sequence[str]
) -> list[str]:
    """Those of the names whose failure would not miss the highest level if their own traffic were left out.

    Each takes a linear program. Any that the work does not reach is not excused.
    """
    affordable = int(work / solver.solve_work(np.zeros(1, np.intp))[0])
    ends = [name for name in names if name in problem.ends][:affordable]
    capacities, ends_down = problem.states([[name, *problem.always_down] for name in ends])
    left_out = [down.union(problem.ends[name]) for name, down in zip(ends, ends_down, strict=True)]
    misses = not_met(solver, capacities, left_out, solver.allowed[-1])
    return [name for name, missed in zip(ends, misses, strict=True) if not missed]


def _separate_events(
    problem: TrafficProblem, search: Search, is_down: _StructureFunction | None
) -> BasicEventModel | None:
    """Each use of a risk under a name of its own, where they fail independently."""
    if is_down is None or all(cause.name == cause.element for cause in problem.causes):
        return None
    names = [None if cause.capacity else cause.name for cause in problem.causes]
    failure_data = {cause.name: cause.failure_data for cause in problem.causes if not cause.capacity}
    return BasicEventModel(_structure(problem, search, -1, names), failure_data, is_down)


def _settings(question: SurvivabilityQuestion) -> Settings:
    settings: Settings = {
        "classes": [each.name for each in question.classes],
        "levels": list(question.levels),
        "packet_size_bytes": question.packet_bits / 8,
        "shedding": question.shedding,
        "failures": question.failures,
    }
    if question.endpoints != "count":
        settings["endpoints"] = question.endpoints
    return settings


def _warnings(intact: Intact) -> tuple[str, ...]:
    if intact["fits"]:
        return ()
    least, most = intact["share_bounds"]
    # Rounded down, so that a share just short of all never reads as 100%.
    shown = min(math.floor(1e4 * least + 1e-5), 9999) / 100
    share = (
        f"{shown:g}%" if most - least < 1e-4 else f"between {shown:g}% and {math.ceil(1e4 * most) / 100:g}%"
    )
    verdict = "was not shown to fit" if most == 1 and least < 1 - 1e-9 else "does not fit"
    return (f"the traffic {verdict} even with nothing failed; the share that fits is {share}",)
